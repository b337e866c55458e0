//! The text of an `asm` instruction:
//! `asm "template" ("constraint" type [input], …) [clobber ("name", …)] [goto N] [into destination]`.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use super::cursor::{Cursor, Parsed, mistake};
use super::parse_function::FunctionParser;
use super::print_unit::Quoted;
use crate::entity::List;
use crate::ir::{Asm, AsmOperand, Signature, Type};

/// All but the destination. `input` gives the text of each argument in turn.
pub(super) fn write_asm<T: Display>(
    out: &mut Formatter<'_>,
    asm: &Asm,
    mut input: impl FnMut(Type) -> Option<T>,
) -> fmt::Result {
    write!(out, "asm {} (", Quoted(asm.template.as_bytes()))?;
    for (index, operand) in asm.operands.iter().enumerate() {
        let comma = if index == 0 { "" } else { ", " };
        write!(out, "{comma}{} {}", Quoted(operand.constraint.as_bytes()), operand.ty.name())?;
        let value = (!operand.is_output()).then(|| input(operand.argument_type())).flatten();
        value.map_or(Ok(()), |value| write!(out, " {value}"))?;
    }
    for (index, name) in asm.clobbers.iter().enumerate() {
        write!(
            out,
            "{}{}",
            if index == 0 { ") clobber (" } else { ", " },
            Quoted(name.as_bytes())
        )?;
    }
    out.write_str(")")?;
    if asm.labels > 0 { write!(out, " goto {}", asm.labels) } else { Ok(()) }
}

impl Cursor<'_> {
    pub(super) fn quoted_text(&mut self) -> Parsed<Box<str>> {
        let offset = self.offset();
        let text = String::from_utf8(self.string()?);
        text.map(Into::into).or_else(|_| mistake(offset, "the string must be UTF-8"))
    }
}

impl FunctionParser<'_, '_> {
    /// What follows `asm`. Gives the call's signature and arguments.
    pub(super) fn asm(&mut self) -> Parsed<(Signature, List)> {
        let mut asm = Asm { template: self.unit.cursor.quoted_text()?, ..Asm::default() };
        let start = self.body.pools.args.len();
        let mut first = true;
        self.unit.cursor.expect(b'(')?;
        while self.unit.cursor.next_item(&mut first, b')')? {
            let cursor = &mut self.unit.cursor;
            if asm.operands.len() == Asm::MAX_OPERANDS {
                return cursor.expected(&format!("at most {} operands", Asm::MAX_OPERANDS));
            }
            let constraint = cursor.quoted_text()?;
            let operand = AsmOperand { constraint, ty: cursor.any_type()? };
            if !operand.is_output() {
                let input = self.operand(operand.argument_type())?;
                self.body.pools.args.push(input);
            }
            asm.operands.push(operand);
        }
        let cursor = &mut self.unit.cursor;
        if cursor.accept_keyword("clobber") {
            cursor.expect(b'(')?;
            first = true;
            while cursor.next_item(&mut first, b')')? {
                asm.clobbers.push(cursor.quoted_text()?);
            }
        }
        if cursor.accept_keyword("goto") {
            asm.labels = cursor.integer()?;
        }
        let signature = self.unit.module.declarations.asm_signature(Arc::new(asm));
        if self.unit.module.declarations.signatures[signature].returns_aggregate() {
            self.destination(start)?;
        }
        Ok((signature, List::since(start, &self.body.pools.args)))
    }
}
