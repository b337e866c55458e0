//! The table of macros.
//!
//! A definition is never changed or removed: `#undef` only unbinds the name. So an expansion in progress, or
//! `#pragma push_macro`, can hold on to a [`MacroId`].

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use super::builtin::Builtin;
use crate::c::names::Name;
use crate::c::token::{Position, Token};
use crate::entity::{List, Table, entity};

entity! {
    /// One definition of a macro.
    pub(super) struct MacroId
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    Builtin(Builtin),
    /// Not parsed yet. Most of the thousands of macros in system headers are never used, and stay so.
    Unparsed,
    Object,
    /// `parameters` counts the variable one.
    Function {
        parameters: u32,
        is_variadic: bool,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Macro {
    pub(super) name: Name,
    pub(super) position: Position,
    pub(super) form: Form,
    /// The source text from just after the name to the end of the line, inclusive.
    pub(super) text: List,
    /// The replacement, in [`Macros::bodies`].
    pub(super) body: List,
    /// Whether its expansion is being rescanned, so that its name is not replaced.
    pub(super) is_active: bool,
}

#[derive(Default)]
pub(super) struct Macros {
    definitions: Table<MacroId, Macro>,
    /// Indexed by name. Names past the end are not macros.
    bindings: Vec<Option<MacroId>>,
    /// The replacement lists, with `#` and `##` turned into flags. A position is a distance into [`Macro::text`].
    pub(super) bodies: Vec<Token>,
    /// Indexed by name: which parameter it is in the definition that is being parsed.
    pub(super) parameter_numbers: Vec<Option<u32>>,
    /// The parameters of that definition.
    pub(super) parameters: Vec<Name>,
    pushed: BTreeMap<Name, Vec<Option<MacroId>>>,
}

impl Macros {
    #[inline]
    pub(super) fn lookup(&self, name: Name) -> Option<MacroId> {
        *self.bindings.get(name.index())?
    }

    pub(super) fn define(
        &mut self,
        name: Name,
        position: Position,
        form: Form,
        text: List,
    ) -> MacroId {
        let id = self.definitions.push(Macro {
            name,
            position,
            form,
            text,
            body: List::default(),
            is_active: false,
        });
        self.bind(name, Some(id));
        id
    }

    pub(super) fn bind(&mut self, name: Name, definition: Option<MacroId>) {
        *entry_for(&mut self.bindings, name) = definition;
    }

    pub(super) fn push(&mut self, name: Name) {
        let definition = self.lookup(name);
        self.pushed.entry(name).or_default().push(definition);
    }

    pub(super) fn pop(&mut self, name: Name) {
        if let Some(definition) = self.pushed.get_mut(&name).and_then(Vec::pop) {
            self.bind(name, definition);
        }
    }

    /// The macros that are defined now, in the order of their definitions.
    pub(super) fn defined(&self) -> Vec<Macro> {
        let current = self
            .definitions
            .iter()
            .filter(|(id, definition)| self.lookup(definition.name) == Some(*id));
        current.map(|(_, definition)| *definition).collect()
    }
}

/// The entry for `name` in a table that grows on demand.
pub(super) fn entry_for<T: Copy>(table: &mut Vec<Option<T>>, name: Name) -> &mut Option<T> {
    if table.len() <= name.index() {
        table.resize((name.index() + 1).next_power_of_two(), None);
    }
    &mut table[name.index()]
}

impl Index<MacroId> for Macros {
    type Output = Macro;

    #[inline]
    fn index(&self, id: MacroId) -> &Macro {
        &self.definitions[id]
    }
}

impl IndexMut<MacroId> for Macros {
    #[inline]
    fn index_mut(&mut self, id: MacroId) -> &mut Macro {
        &mut self.definitions[id]
    }
}
