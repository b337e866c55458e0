//! Checks what the IR's own verifier leaves to SSA form: every block is reachable, and every value has
//! one definition, which dominates its uses.

use crate::analysis::Analyses;
use crate::entity::Table;
use crate::ir::{Block, Body, Inst, Operand, Value};

/// The body must have passed [`crate::ir::verify::verify`].
pub(crate) fn verify(body: &Body<Value>, analyses: &mut Analyses) -> Result<(), String> {
    let Analyses { cfg, dominators, .. } = analyses.of(body).with_dominators();
    if let Some(block) = body.blocks.keys().find(|&block| !cfg.is_reachable(block)) {
        return Err(format!("b{} cannot be reached", block.0));
    }
    // A block, and how many of its instructions have run.
    let mut definitions: Table<Value, Option<(Block, usize)>> =
        Table::filled(body.regs.len(), None);
    body.parameter_regs().for_each(|reg| definitions[reg] = Some((Block::ENTRY, 0)));
    for block in body.blocks.keys() {
        for (index, inst) in body.block_insts(block).iter().enumerate() {
            if let Some(value) = inst.result()
                && definitions[value].replace((block, index + 1)).is_some()
            {
                return Err(format!("%{} is defined twice", value.0));
            }
        }
    }
    let mut outcome = Ok(());
    let mut check = |operand: Operand<Value>, block: Block, index: usize| {
        let Some(value) = operand.reg() else { return };
        let reaches = |(above, done)| {
            if above == block { done <= index } else { dominators.dominates(above, block) }
        };
        if !definitions[value].is_some_and(reaches) {
            outcome = Err(format!("b{}: no definition of %{} dominates its use", block.0, value.0));
        }
    };
    for (block, data) in body.blocks.iter() {
        for (index, inst) in body.block_insts(block).iter().enumerate() {
            if let Inst::Phi { incoming, .. } = inst {
                let entries = &body.pools.incoming[incoming.range()];
                entries.iter().for_each(|entry| check(entry.value, entry.block, usize::MAX));
            } else {
                inst.visit_operands(&body.pools, |&operand| check(operand, block, index));
            }
        }
        data.terminator.visit_operands(|&operand| check(operand, block, usize::MAX));
    }
    outcome
}
