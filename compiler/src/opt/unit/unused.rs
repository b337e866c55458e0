//! Drops the local functions and data that nothing global or `used` leads to.

use super::Unit;
use crate::entity::Table;
use crate::ir::{Linkage, Module, Symbol};

pub(crate) fn run(module: &mut Module) -> bool {
    let symbols = &module.declarations.symbols;
    let globals = symbols
        .iter()
        .filter(|(_, data)| data.linkage != Linkage::Local || data.attributes.used)
        .map(|it| it.0);
    // Generated code may call these on its own account.
    let roots = globals.chain([Symbol::MEMCPY, Symbol::MEMSET]);
    let mut used = Table::filled(symbols.len(), false);
    Unit::new(module).reach(roots).into_iter().for_each(|symbol| used[symbol] = true);
    module.functions.retain(|function| used[function.symbol]);
    module.declarations.data.retain(|data| used[data.0]);
    let mut changed = false;
    for (symbol, &used) in module.declarations.symbols.values_mut().iter_mut().zip(used.values()) {
        changed |= symbol.defined && !used;
        symbol.defined &= used;
        symbol.alias = symbol.alias.filter(|_| used);
    }
    changed
}
