//! The attributes and pragmas that speak to the linker.

use super::{Checker, Declaration};
use crate::c::globals::{Definition, Global, GlobalId, Linking, Origin};
use crate::c::names::Name;
use crate::c::token::Position;
use crate::c::types::Type;
use crate::c::unit::Checked;
use crate::ir::Visibility;

/// What pragmas have said about declarations that may still be to come.
#[derive(Default)]
pub(crate) struct Pragmas {
    /// The stack of `#pragma GCC visibility`.
    pub(crate) visibilities: Vec<Visibility>,
    /// Each `#pragma weak`, and what the name is an alias of.
    weak: Vec<(Name, Option<Name>, Position)>,
    /// The same for the attribute `symver`, whose definitions may be to come.
    versions: Vec<(GlobalId, Name, Position)>,
}

impl Checker<'_> {
    pub(super) fn apply_linking(&mut self, id: GlobalId, declaration: &Declaration) -> Checked<()> {
        let Declaration { name, position: at, attributes, .. } = *declaration;
        let (mut linking, global) = (attributes.linking, &mut self.unit.globals[id]);
        linking.visibility = linking.visibility.or(self.pragmas.visibilities.last().copied());
        linking.is_weak |= self.pragmas.weak.iter().any(|it| it.0 == name)
            && matches!(global.origin, Origin::External(_));
        let clashes =
            linking.section.zip(global.linking.section).is_some_and(|(new, old)| new != old);
        let is_hook = linking.constructor.or(linking.destructor).is_some();
        global.linking.merge(linking);
        global.is_unused &= !is_hook;
        if linking.is_weak && !matches!(global.origin, Origin::External(_)) {
            return self.unit.fail_about(at, "'{}' is static, so it cannot be weak", name);
        }
        if clashes {
            return self.unit.fail_about(at, "'{}' has been declared in another section", name);
        }
        if is_hook && !self.unit.types.is_function(global.ty) {
            return self.unit.fail_about(
                at,
                "'{}' is not a function, so it cannot be called at the start or end",
                name,
            );
        }
        self.pragmas.versions.extend(attributes.version.map(|version| (id, version, at)));
        match attributes.alias {
            target if linking.is_weak_reference => self.refer_weakly(id, target, at),
            Some(target) => self.define_alias(id, target, at),
            None => Ok(()),
        }
    }

    fn refer_weakly(&mut self, id: GlobalId, target: Option<Name>, at: Position) -> Checked<()> {
        let (Origin::Internal(_), Some(target)) = (self.unit.globals[id].origin, target) else {
            return self.unit.fail(at, "a weak reference must be 'static', and name its target");
        };
        let label = self.unit.text(target).into();
        let global = &mut self.unit.globals[id];
        (global.assembler_name, global.linking.is_weak, global.is_unused) =
            (Some(label), true, false);
        Ok(())
    }

    /// The linker takes a symbol called `NAME@VERSION` for that version of `NAME`.
    fn define_version(&mut self, id: GlobalId, version: Name, at: Position) -> Checked<()> {
        let global = &self.unit.globals[id];
        let is_exported = matches!(global.origin, Origin::External(_)) && global.is_defined();
        if !is_exported || !self.unit.text(version).contains('@') {
            return self.unit.fail(at, "'symver' needs NAME@VERSION, and an external definition");
        }
        let mut alias = Global::new(Origin::External(version), global.ty, at);
        alias.linking = Linking { constructor: None, destructor: None, ..global.linking };
        let target = self.unit.symbol_name(global).unwrap_or_default().to_owned();
        alias.definition = Definition::Alias(self.unit.source.names_mut().intern(&target));
        self.unit.globals.push(alias);
        Ok(())
    }

    fn define_alias(&mut self, id: GlobalId, target: Name, at: Position) -> Checked<()> {
        self.begin_definition(id, at)?;
        self.unit.globals[id].definition = Definition::Alias(target);
        Ok(())
    }

    /// `#pragma weak name [= target]`
    pub(crate) fn weaken(&mut self, name: Name, target: Option<Name>, at: Position) {
        self.pragmas.weak.push((name, target, at));
        if let Some(global) = self.linked(name).map(|id| &mut self.unit.globals[id]) {
            global.linking.is_weak |= matches!(global.origin, Origin::External(_));
        }
    }

    /// Defines the aliases that pragmas have asked for, and checks that every alias leads somewhere.
    pub(super) fn finish_linking(&mut self) {
        for (name, target, at) in std::mem::take(&mut self.pragmas.weak) {
            let Some(target) = target else { continue };
            let id = self.linked(name).unwrap_or_else(|| {
                let ty = self.linked(target).map_or(Type::CHAR, |id| self.unit.globals[id].ty);
                self.unit.globals.push(Global::new(Origin::External(name), ty, at))
            });
            self.unit.globals[id].linking.is_weak = true;
            self.define_alias(id, target, at).ok();
        }
        for (id, version, at) in std::mem::take(&mut self.pragmas.versions) {
            self.define_version(id, version, at).ok();
        }
        for id in self.unit.globals.keys() {
            let Global { definition: Definition::Alias(name), position, .. } =
                self.unit.globals[id]
            else {
                continue;
            };
            match self.unit.aliased(id) {
                Some(target) => {
                    let target = &mut self.unit.globals[target];
                    (target.is_unused, target.linking.is_common) = (false, Some(false));
                }
                None => {
                    _ = self.unit.fail_about::<()>(
                        position,
                        "the alias does not lead to a definition of '{}' in this file",
                        name,
                    )
                }
            }
        }
    }
}
