//! The attributes of symbols, aliases, constructors and destructors.

use super::Lowering;
use crate::c::globals::{Definition, GlobalId, Linking, Origin};
use crate::c::types::POINTER_SIZE;
use crate::c::unit::Checked;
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
            true if linking.is_weak => Strength::Weak,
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
            section,
        };
        // A built-in function shares the symbol of the program's own declaration, and must leave it be.
        if attributes != SymbolAttributes::default() || global.is_defined() {
            self.builder.set_attributes(symbol, attributes);
        }
    }

    /// Describes what else there is to a global at the end of the unit, when all about it is known.
    pub(super) fn describe_linking(&mut self, id: GlobalId, symbol: Symbol) -> Checked<()> {
        self.describe_attributes(id, symbol);
        let global = &self.unit.globals[id];
        let (linking, is_defined, at) = (global.linking, global.is_defined(), global.position);
        if let Some(target) = self.unit.aliased(id).filter(|&target| target != id) {
            let target = self.symbol(target, at)?;
            self.builder.define_alias(symbol, target);
        }
        for (hook, priority) in
            [(Hook::Constructor, linking.constructor), (Hook::Destructor, linking.destructor)]
        {
            if let Some(priority) = priority.filter(|_| is_defined) {
                self.register(hook, priority, symbol);
            }
        }
        Ok(())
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
