//! Finds the data whose address the program never lets out: local, and only ever indexed, loaded from
//! and stored to. No pointer of unknown origin can lead to it.

use crate::entity::Table;
use crate::ir::{BinaryOp, Body, Inst, Module, Operand, Symbol, VReg};

/// What the functions of a unit do with a symbol.
#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    /// How many operands name it.
    names: u32,
    /// Whether an address made from it goes anywhere but into a plain access.
    escapes: bool,
    pub(super) is_written: bool,
}

impl Usage {
    /// Whether the accesses that have been seen are all that a local symbol has.
    pub(super) fn is_complete(self, references: u32) -> bool {
        !self.escapes && self.names == references
    }
}

pub(super) fn survey(module: &Module) -> Table<Symbol, Usage> {
    let mut all = Table::filled(module.declarations.symbols.len(), Usage::default());
    for body in module.functions.iter().map(|function| &function.body) {
        let origins = origins(body);
        let mut note = |operand: Operand<VReg>, escapes: bool, is_written: bool| {
            if let Some(usage) = origin(&origins, operand).map(|symbol| &mut all[symbol]) {
                usage.names += u32::from(operand.reg().is_none());
                usage.escapes |= escapes;
                usage.is_written |= is_written;
            }
        };
        for inst in body.all_insts() {
            match *inst {
                Inst::Load { volatile: false, address, .. } => note(address, false, false),
                Inst::Store { volatile: false, address, value, .. } => {
                    note(address, false, true);
                    note(value, true, false);
                }
                Inst::MemCopy { to, from, .. } => {
                    note(to, false, true);
                    note(from, false, false);
                }
                Inst::MemFill { to, .. } => note(to, false, true),
                Inst::Binary { op: BinaryOp::PtrAdd, dst, lhs, .. } => {
                    note(lhs, origins[dst].is_none(), false)
                }
                _ => inst.visit_operands(&body.pools, |&operand| note(operand, true, false)),
            }
        }
        for block in body.blocks.values() {
            block.terminator.visit_operands(|&operand| note(operand, true, false));
        }
    }
    all
}

/// The symbol that each register is an address in, if its one definition shows that.
fn origins(body: &Body<VReg>) -> Table<VReg, Option<Symbol>> {
    let (mut origins, writes) = (Table::filled(body.regs.len(), None), body.write_counts());
    for inst in body.all_insts() {
        if let Inst::Binary { op: BinaryOp::PtrAdd, dst, lhs, .. } = *inst {
            origins[dst] = origin(&origins, lhs).filter(|_| writes[dst] == 1);
        }
    }
    origins
}

fn origin(origins: &Table<VReg, Option<Symbol>>, operand: Operand<VReg>) -> Option<Symbol> {
    match operand {
        Operand::Symbol(symbol, _) => Some(symbol),
        Operand::Reg(reg) => origins[reg],
        Operand::Imm(_) | Operand::Slot(..) => None,
    }
}
