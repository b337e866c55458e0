//! Interprocedural constant propagation: a local function that is only ever called directly takes as a
//! constant each parameter for which all those calls pass the same one.

use super::Unit;
use crate::entity::Table;
use crate::ir::{Block, Inst, Linkage, Module, Operand, Parameter, Symbol, VReg};

/// The calls to one function so far, and the constants that they agree on.
#[derive(Clone, Default)]
struct Calls {
    count: u32,
    constants: Vec<Option<Operand<VReg>>>,
}

pub(crate) fn run(module: &mut Module) -> bool {
    let unit = Unit::new(module);
    let calls = survey(module, &unit);
    let mut changed = false;
    for function in &mut module.functions {
        let (body, calls) = (&mut function.body, &calls[function.symbol]);
        let is_local = module.declarations.symbols[function.symbol].linkage == Linkage::Local;
        if !is_local || calls.count != unit.references(function.symbol) {
            continue;
        }
        let mut copies = Vec::new();
        // The destination of an aggregate result comes before the arguments.
        for (parameter, &constant) in body.params.iter_mut().rev().zip(calls.constants.iter().rev())
        {
            if let (Parameter::Reg(reg), Some(src)) = (parameter, constant) {
                let ty = body.regs[*reg];
                copies.push(Inst::Copy {
                    ty,
                    dst: std::mem::replace(reg, body.regs.push(ty)),
                    src,
                });
            }
        }
        if !copies.is_empty() {
            changed = true;
            body.rewrite(|body, block, inst| {
                if block == Block::ENTRY {
                    body.insts.append(&mut copies);
                }
                body.insts.extend(inst);
            });
        }
    }
    changed
}

fn survey(module: &Module, unit: &Unit) -> Table<Symbol, Calls> {
    let mut all = Table::filled(module.declarations.symbols.len(), Calls::default());
    for body in module.functions.iter().map(|function| &function.body) {
        for inst in body.all_insts() {
            let Inst::Call { signature, callee: Operand::Symbol(callee, 0), args, .. } = *inst
            else {
                continue;
            };
            let defined =
                unit.symbols[callee].function.map(|(index, _)| &module.functions[index as usize]);
            if defined.is_none_or(|function| function.signature != signature) {
                continue;
            }
            let constant = |&arg: &Operand<VReg>| {
                matches!(arg, Operand::Imm(_) | Operand::Symbol(..)).then_some(arg)
            };
            let (given, calls) =
                (body.pools.args[args.range()].iter().map(constant), &mut all[callee]);
            if calls.count == 0 {
                calls.constants.extend(given);
            } else {
                calls
                    .constants
                    .iter_mut()
                    .zip(given)
                    .for_each(|(known, new)| *known = known.filter(|_| *known == new));
            }
            calls.count += 1;
        }
    }
    all
}
