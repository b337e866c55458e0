//! Deletes the instructions that no effect of the function depends on, dead cycles included.
//!
//! Outside SSA form a register that is needed at all keeps every definition.

use crate::analysis::Groups;
use crate::entity::{Entity, Table};
use crate::ir::{Body, Inst, Operand};

pub(crate) fn run<R: Entity>(body: &mut Body<R>) -> bool {
    let mut needed = Table::filled(body.regs.len(), false);
    let (mut pending, mut definitions) = (Vec::new(), Vec::new());
    let mut need = |operand: &Operand<R>, pending: &mut Vec<R>| {
        pending.extend(operand.reg().filter(|&reg| !std::mem::replace(&mut needed[reg], true)));
    };
    for block in body.blocks.values() {
        for index in block.insts.range() {
            let inst = &body.insts[index];
            match inst.result().filter(|_| inst.is_removable()) {
                Some(reg) => definitions.push((reg, index)),
                None => inst.visit_operands(&body.pools, |operand| need(operand, &mut pending)),
            }
        }
        block.terminator.visit_operands(|operand| need(operand, &mut pending));
    }
    let writers = Groups::new(body.regs.len(), &definitions);
    while let Some(reg) = pending.pop() {
        for &index in &writers[reg] {
            body.insts[index].visit_operands(&body.pools, |operand| need(operand, &mut pending));
        }
    }
    definitions.retain(|&(reg, _)| !needed[reg]);
    definitions.iter().for_each(|&(_, index)| body.insts[index] = Inst::Nop);
    !definitions.is_empty()
}
