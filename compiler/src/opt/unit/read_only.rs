//! Makes read-only the local data that is only ever loaded or copied from, so that loads of it fold.

use super::Unit;
use crate::entity::Table;
use crate::ir::{Inst, Linkage, Module, Operand, Symbol};

/// Read-only zeros take room in the file, where writable ones do not.
const MAX_SIZE: u64 = 4096;

pub(crate) fn run(module: &mut Module) -> bool {
    let unit = Unit::new(module);
    let mut reads: Table<Symbol, u32> = Table::filled(module.declarations.symbols.len(), 0);
    for inst in module.functions.iter().flat_map(|function| function.body.all_insts()) {
        if let Inst::Load { volatile: false, address: Operand::Symbol(symbol, _), .. }
        | Inst::MemCopy { from: Operand::Symbol(symbol, _), .. } = *inst
        {
            reads[symbol] += 1;
        }
    }
    let mut changed = false;
    for (symbol, data) in &mut module.declarations.data {
        let is_local = module.declarations.symbols[*symbol].linkage == Linkage::Local;
        let is_only_read = reads[*symbol] > 0 && reads[*symbol] == unit.references(*symbol);
        if is_local && is_only_read && data.size <= MAX_SIZE {
            changed |= std::mem::replace(&mut data.writable, false);
        }
    }
    changed
}
