//! `asm` statements, whose operands the parser has made plain values and locals.

use super::Lowering;
use crate::backend::asm;
use crate::c::ast::ExpressionKind::Intrinsic;
use crate::c::ast::Intrinsic::Trap;
use crate::c::ast::{AsmStatement, Statement};
use crate::c::globals::GlobalId;
use crate::c::unit::Checked;
use crate::ir::{Inlining, Symbol};

impl Lowering<'_, '_, '_> {
    /// Constraints are checked only here, since headers have statements for other compilers and
    /// processors in functions that are never used.
    #[inline(never)]
    pub(super) fn asm(&mut self, statement: &AsmStatement) -> Checked<()> {
        let AsmStatement { description, inputs, results, position } = statement;
        if let Err(problem) = asm::check(self.unit.target, description) {
            return self.unit.fail(*position, problem);
        }
        inputs.iter().try_for_each(|&input| self.value(input))?;
        self.builder.asm(description.clone());
        let types: Vec<_> = description.results().collect();
        for (&local, ty) in results.iter().zip(types).rev() {
            self.local_address(local)?;
            self.builder.swap();
            if ty.is_wide() { self.copy(ty.size().into()) } else { self.builder.store() }
        }
        Ok(())
    }

    /// It has no frame, so it can hold nothing but statements without operands.
    pub(super) fn naked_function(&mut self, id: GlobalId, symbol: Symbol) -> Checked<()> {
        self.describe_attributes(id, symbol);
        self.builder.set_inlining(symbol, Inlining::Never);
        let (signature, body) = (self.builder.signature(&[], None), self.body);
        self.builder.begin_function(symbol, signature);
        for statement in &body.statements[body.code.range()] {
            match *statement {
                Statement::Asm(index) if self.needs_no_frame(&body.asms[index as usize]) => {
                    self.asm(&body.asms[index as usize])?;
                }
                Statement::Locate(..) => {}
                Statement::Evaluate(id)
                    if matches!(self.expression(id).kind, Intrinsic(Trap, _)) => {}
                _ => {
                    let at = self.unit.globals[id].position;
                    return self.unit.fail(at, "a 'naked' function can hold nothing but 'asm'");
                }
            }
        }
        self.builder.trap();
        self.builder.end_function();
        Ok(())
    }

    fn needs_no_frame(
        &mut self,
        AsmStatement { description, inputs, results, .. }: &AsmStatement,
    ) -> bool {
        let mut is_constant =
            |&input| self.unit.evaluator(self.body).defined_value(input).is_some();
        results.is_empty() && description.clobbers.is_empty() && inputs.iter().all(&mut is_constant)
    }
}
