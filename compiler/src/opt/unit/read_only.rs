//! Makes read-only the local data that is only ever loaded or copied from, so that loads of it fold.

use super::{Unit, hidden};
use crate::ir::{Linkage, Module};

/// Read-only zeros take room in the file, where writable ones do not.
const MAX_SIZE: u64 = 4096;

pub(crate) fn run(module: &mut Module) -> bool {
    let unit = Unit::new(module);
    let usages = hidden::survey(module);
    let mut changed = false;
    for (symbol, data) in &mut module.declarations.data {
        let is_local = module.declarations.symbols[*symbol].linkage == Linkage::Local;
        let (usage, references) = (usages[*symbol], unit.references(*symbol));
        let is_only_read = references > 0 && usage.is_complete(references) && !usage.is_written;
        if is_local && is_only_read && data.size <= MAX_SIZE {
            changed |= std::mem::replace(&mut data.writable, false);
        }
    }
    changed
}
