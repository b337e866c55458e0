//! The attributes of symbols, aliases, constructors and destructors.

use super::Lowering;
use crate::c::globals::{Definition, GlobalId, Linking, Origin};
use crate::c::types::POINTER_SIZE;
use crate::ir::{Data, Hook, Strength, Symbol, SymbolAttributes, SymbolKind, Visibility};

impl Lowering<'_, '_, '_> {
    /// Passes on what the declarations so far say.
    pub(super) fn describe_attributes(&mut self, id: GlobalId, symbol: Symbol) {
        let global = &self.unit.globals[id];
        let (linking, is_external) = (global.linking, matches!(global.origin, Origin::External(_)));
        let is_common = linking.is_common.unwrap_or(self.output.is_common)
            && matches!(global.definition, Definition::Tentative)
            && !linking.is_thread_local
            && linking.section.is_none();
        let strength = match is_external {
            _ if linking.is_weak => Strength::Weak,
            true if is_common => Strength::Common,
            _ => Strength::Strong,
        };
        let visibility = match linking.visibility {
            Some(stated) if is_external => stated,
            None if is_external && global.is_defined() => self.output.visibility,
            _ => Visibility::Default,
        };
        let section = linking.section.map(|name| self.unit.text(name).into());
        let (used, thread_local) = (global.is_kept, linking.is_thread_local);
        let (returns_twice, naked) = (self.unit.returns_twice(global), linking.is_naked);
        let attributes = SymbolAttributes {
            strength,
            visibility,
            used,
            thread_local,
            returns_twice,
            naked,
            far: false,
            section,
        };
        // A built-in function shares the symbol of the program's own declaration, and must leave it be.
        if attributes != SymbolAttributes::default() || global.is_defined() {
            self.builder.set_attributes(symbol, attributes);
        }
    }

    /// Describes what else there is to a global at the end of the unit, when all about it is known.
    pub(super) fn describe_linking(&mut self, id: GlobalId, symbol: Symbol) {
        self.describe_attributes(id, symbol);
        let global = &self.unit.globals[id];
        let (linking, is_defined) = (global.linking, global.is_defined());
        let referred = self.referred(id).into_iter().find(|&it| self.unit.globals[it].is_defined());
        if let Some(target) = referred {
            self.symbol(target);
        }
        if let Some(target) = self.unit.aliased(id).filter(|&target| target != id) {
            let target = self.symbol(target);
            self.builder.define_alias(symbol, target);
        }
        for (hook, priority) in
            [(Hook::Constructor, linking.constructor), (Hook::Destructor, linking.destructor)]
        {
            if let Some(priority) = priority.filter(|_| is_defined) {
                self.register(hook, priority, symbol);
            }
        }
    }

    /// If `id` is a weak reference, the unit's own declarations of its symbol.
    fn referred(&self, id: GlobalId) -> Vec<GlobalId> {
        let global = &self.unit.globals[id];
        let name = self.unit.symbol_name(global).filter(|_| global.linking.is_weak_reference);
        name.into_iter().flat_map(|name| self.unit.with_symbol(name)).collect()
    }

    /// A symbol is not weak for the sake of a weak reference if it is also used in another way.
    pub(super) fn settle_weak_references(&mut self) {
        for target in self.unit.globals.keys().flat_map(|id| self.referred(id)).collect::<Vec<_>>()
        {
            if let Some(&Some(symbol)) = self.output.symbols.get(target) {
                self.builder.set_attributes(symbol, SymbolAttributes::default());
                self.describe_attributes(target, symbol);
            }
        }
    }

    fn register(&mut self, hook: Hook, priority: u16, function: Symbol) {
        let section = match priority {
            Linking::LAST_PRIORITY => hook.section().into(),
            _ => format!("{}.{priority:05}", hook.section()).into(),
        };
        let entry = self.builder.declare_unique("hook", SymbolKind::Data);
        let mut data = Data::new(POINTER_SIZE, POINTER_SIZE as u32, Vec::new());
        data.set_address(0, function, 0);
        self.builder.define_data(entry, data);
        let attributes =
            SymbolAttributes { used: true, section: Some(section), ..Default::default() };
        self.builder.set_attributes(entry, attributes);
    }
}
