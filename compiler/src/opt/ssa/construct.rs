//! SSA construction after Cytron and others, for the registers that need it.
//!
//! A register with one definition that dominates its uses is left alone. The others are *variables*:
//! they get phis on the iterated dominance frontiers of their definitions, where they are live, and a new
//! name at each. The function may have phis already, so a pass can make variables freely and then
//! [`repair`] the form. Where a variable has no definition, it reads as zero.

use crate::analysis::{Analyses, Groups, frontiers};
use crate::entity::{List, Table};
use crate::ir::{Block, Body, Incoming, Inst, Operand, VReg, Value};

pub(crate) fn enter(flat: &Body<VReg>, body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    body.copy_from(flat);
    body.prune(&analyses.of(body).cfg);
    repair(body, analyses);
    true
}

/// Every block must be reachable.
pub(crate) fn repair(body: &mut Body<Value>, analyses: &mut Analyses) {
    let analyses = analyses.of(body).with_dominators();
    let mut early_reads = Vec::new();
    let variables = find_variables(body, analyses, &mut early_reads);
    early_reads.retain(|read| variables[read.0].is_variable);
    if !early_reads.is_empty() {
        place_phis(body, analyses, &Groups::new(variables.len(), &early_reads));
    }
    rename(body, analyses, &variables);
}

#[derive(Clone, Copy, Default)]
struct Variable {
    is_variable: bool,
    written_in: Option<Block>,
}

/// Also lists the blocks that may read each register before they write it.
fn find_variables(
    body: &Body<Value>,
    analyses: &Analyses,
    early_reads: &mut Vec<(Value, Block)>,
) -> Table<Value, Variable> {
    let mut variables = Table::filled(body.regs.len(), Variable::default());
    body.parameter_regs().for_each(|reg| variables[reg].written_in = Some(Block::ENTRY));
    let mut read =
        |variables: &mut Table<Value, Variable>, operand: Operand<Value>, block: Block| {
            if let Operand::Reg(reg) = operand {
                let variable = &mut variables[reg];
                let dominated = |above| analyses.dominators.dominates(above, block);
                variable.is_variable |= !variable.written_in.is_some_and(dominated);
                early_reads.extend((variable.written_in != Some(block)).then_some((reg, block)));
            }
        };
    let mut phi_inputs = Vec::new();
    for &block in analyses.cfg.order() {
        for inst in body.block_insts(block) {
            match inst {
                Inst::Phi { incoming, .. } => {
                    phi_inputs.extend(&body.pools.incoming[incoming.range()])
                }
                _ => inst.visit_operands(&body.pools, |&it| read(&mut variables, it, block)),
            }
            if let Some(variable) = inst.result().map(|reg| &mut variables[reg]) {
                variable.is_variable |= variable.written_in.replace(block).is_some();
            }
        }
        body.blocks[block].terminator.visit_operands(|&it| read(&mut variables, it, block));
    }
    for Incoming { block, value } in phi_inputs {
        read(&mut variables, value, block);
    }
    variables
}

/// Each new phi reads and writes the variable itself, until renaming.
fn place_phis(body: &mut Body<Value>, analyses: &Analyses, early_reads: &Groups<Value, Block>) {
    let mut writes = Vec::new();
    for block in body.blocks.keys() {
        let results = body.block_insts(block).iter().filter_map(Inst::result);
        writes.extend(results.filter(|&reg| !early_reads[reg].is_empty()).map(|reg| (reg, block)));
    }
    let writes = Groups::new(body.regs.len(), &writes);
    let frontiers = frontiers(&analyses.cfg, &analyses.dominators);
    // Each of these holds the latest variable for which it is true of a block.
    let [mut is_written, mut is_live, mut has_phi] =
        [(); 3].map(|()| Table::filled(body.blocks.len(), None));
    let (mut phis, mut pending) = (Vec::new(), Vec::<Block>::new());
    for dst in body.regs.keys() {
        writes[dst].iter().for_each(|&block| is_written[block] = Some(dst));
        pending.extend(&early_reads[dst]);
        while let Some(block) = pending.pop() {
            if is_live[block].replace(dst) != Some(dst) {
                let earlier = analyses.cfg.predecessors(block).iter();
                pending.extend(earlier.filter(|&&it| is_written[it] != Some(dst)));
            }
        }
        pending.extend(&writes[dst]);
        pending.dedup();
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block] {
                if is_live[join] == Some(dst) && has_phi[join].replace(dst) != Some(dst) {
                    let value = Operand::Reg(dst);
                    let entries = analyses
                        .cfg
                        .predecessors(join)
                        .iter()
                        .map(|&block| Incoming { block, value });
                    let incoming = List::append(&mut body.pools.incoming, entries);
                    phis.push((join, Inst::Phi { ty: body.regs[dst], dst, incoming }));
                    pending.push(join);
                }
            }
        }
    }
    body.insert(&phis);
}

fn rename(body: &mut Body<Value>, analyses: &Analyses, variables: &Table<Value, Variable>) {
    let mut phi_inputs = Vec::new();
    for inst in body.all_insts() {
        if let Inst::Phi { incoming, .. } = inst {
            phi_inputs
                .extend(incoming.range().map(|index| (body.pools.incoming[index].block, index)));
        }
    }
    let phi_inputs = Groups::new(body.blocks.len(), &phi_inputs);
    let mut current = Table::filled(variables.len(), Operand::Imm(0));
    body.parameter_regs().for_each(|reg| current[reg] = Operand::Reg(reg));
    let read = |current: &Table<Value, Operand<Value>>, operand: &mut Operand<Value>| {
        if let Some(reg) = operand.reg().filter(|&reg| variables[reg].is_variable) {
            *operand = current[reg];
        }
    };
    // The names that the blocks on the way down the dominator tree have replaced.
    let mut replaced: Vec<(Block, Value, Operand<Value>)> = Vec::new();
    for &block in analyses.dominators.order() {
        while let Some((_, reg, old)) =
            replaced.pop_if(|it| !analyses.dominators.dominates(it.0, block))
        {
            current[reg] = old;
        }
        let data = &mut body.blocks[block];
        for inst in &mut body.insts[data.insts.range()] {
            if !matches!(inst, Inst::Phi { .. }) {
                inst.visit_operands_mut(&mut body.pools, |operand| read(&current, operand));
            }
            if let Some(dst) = inst.result_mut().filter(|dst| variables[**dst].is_variable) {
                let variable = std::mem::replace(dst, body.regs.push(body.regs[*dst]));
                let old = std::mem::replace(&mut current[variable], Operand::Reg(*dst));
                replaced.push((block, variable, old));
            }
        }
        data.terminator.visit_operands_mut(|operand| read(&current, operand));
        for &index in &phi_inputs[block] {
            read(&current, &mut body.pools.incoming[index].value);
        }
    }
}
