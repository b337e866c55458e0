//! Turns an `asm` statement into text for the assembler, and the registers to tie its operands to.
//!
//! Every operand that needs a register gets one here, before allocation. The allocators then see an
//! instruction like any other with fixed registers: operands are tied, and all the chosen and
//! clobbered registers are forbidden to the values that live through it.

mod constraint;
mod dialect;
mod registers;
mod template;

pub(crate) use constraint::Constraint;
pub(crate) use dialect::{Dialect, Letter, Place};

use super::{PReg, RegSet};
use crate::ir::Asm;
use crate::target::Target;

/// Stands in the text for a number that differs in each copy of the statement.
pub(super) const UNIQUE: char = '\0';

/// A statement as far as it can be settled before allocation.
pub(super) struct Plan {
    /// Empty if there is nothing for the assembler.
    pub(super) text: String,
    /// For each operand that has one, and then for the number of the label.
    pub(super) registers: Vec<Option<PReg>>,
    /// Those, and the ones that the statement names.
    pub(super) clobbers: RegSet,
}

/// `known` has the value of each operand that is a constant. An error is a message for the user.
pub(super) fn plan(target: Target, asm: &Asm, known: &[Option<Place>]) -> Result<Plan, String> {
    let choice = registers::choose(target, asm, known)?;
    let text = template::expand(target.asm_dialect(), asm, &choice)?;
    Ok(Plan { text, registers: choice.tied, clobbers: choice.clobbers })
}

/// Finds the mistakes that do not depend on which inputs turn out to be constants.
pub(crate) fn check(target: Target, asm: &Asm) -> Result<(), String> {
    let known = asm.operands.iter().map(|operand| {
        let constraint = Constraint::parse(target, &operand.constraint).ok()?;
        (0..=64).chain([0xff, 0x1_0000, -1]).map(Place::Number).find(|it| constraint.accepts(*it))
    });
    let known: Vec<_> = known.collect();
    // A modifier may suit only the register that a variable gets, or only a constant.
    plan(target, asm, &known).or_else(|first| plan(target, asm, &[]).map_err(|_| first)).map(drop)
}

/// No fewer bytes than the assembler is likely to make of `text`, so that branches over it are given
/// a form that reaches. Should it make more, it refuses a branch that then falls short.
pub(super) fn size_bound(text: &str) -> usize {
    const INSTRUCTION: usize = 32;
    const DIRECTIVE: usize = 256;
    let statements = text.split(['\n', ';']).map(str::trim).filter(|it| !it.is_empty());
    statements.map(|it| if it.starts_with('.') { DIRECTIVE } else { INSTRUCTION }).sum()
}
