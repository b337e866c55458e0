//! Variables and blocks.

use super::Builder;
use super::effects::{self, Locations};
use super::place::{FOREVER, Lifetime};
use crate::generate::c::expression::{ExpressionId, Kind};
use crate::generate::c::feature::Feature;
use crate::generate::c::program::{
    Action, Block, Initializer, Item, Name, Placement, Qualifier, Storage, Variable, VariableId,
};
use crate::generate::c::types::Type;

/// What random code may do with a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Usage {
    ReadOnly,
    /// Read-only, and known to be in `0..limit`.
    Counter {
        limit: u32,
    },
    Writable,
    /// Writable, and pointers may point to it.
    Exposed,
}

/// A variable that random code can see.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binding {
    pub(super) id: VariableId,
    pub(super) ty: Type,
    pub(super) usage: Usage,
    pub(super) location: Locations,
    pub(super) lifetime: Lifetime,
    /// The pointers stored in it point to objects that last at least this long.
    pub(super) contents: Lifetime,
}

impl Binding {
    pub(super) fn is_writable(self) -> bool {
        matches!(self.usage, Usage::Writable | Usage::Exposed)
    }
}

impl Builder<'_, '_> {
    /// Makes a variable, without a declaration or a binding.
    pub(super) fn add_variable(
        &mut self,
        name: Name,
        ty: Type,
        storage: Storage,
        initializer: Initializer,
    ) -> VariableId {
        let area = match storage {
            Storage::Automatic => &mut self.context.frame_size,
            _ => &mut self.unit.static_size,
        };
        let offset = *area;
        *area += self.unit.types.size(ty);
        let (qualifier, placement) = (Qualifier::None, Placement::Plain);
        let variable = Variable { name, ty, storage, qualifier, placement, initializer, offset };
        self.unit.variables.push(variable);
        VariableId(self.unit.variables.len() as u32 - 1)
    }

    pub(super) fn automatic(&mut self, letter: char, ty: Type, value: Initializer) -> VariableId {
        let name = Name::Numbered(letter, self.next_name());
        self.add_variable(name, ty, Storage::Automatic, value)
    }

    /// Declares a local that random code cannot see until it is bound.
    pub(super) fn declare(&mut self, letter: char, ty: Type, value: ExpressionId) -> VariableId {
        let id = self.automatic(letter, ty, Initializer::Value(value));
        self.emit(Action::Declare(id));
        id
    }

    pub(super) fn bind(&mut self, id: VariableId, usage: Usage) {
        let variable = self.unit.variable(id);
        let is_automatic = variable.storage == Storage::Automatic;
        let class = match usage {
            _ if variable.qualifier == Qualifier::Volatile => effects::VOLATILE,
            Usage::Exposed => effects::EXPOSED,
            _ if is_automatic => effects::PRIVATE,
            _ => effects::STATIC,
        };
        let lifetime = if is_automatic { self.depth } else { FOREVER };
        let location = effects::location(class, id.0);
        let ty = variable.ty;
        self.scope.push(Binding { id, ty, usage, location, lifetime, contents: lifetime });
    }

    /// A new node that names `id`. The caller accounts for the access.
    pub(super) fn name(&mut self, id: VariableId) -> ExpressionId {
        self.nodes.add(Kind::Variable(id), self.unit.variable(id).ty)
    }

    /// Binds `id` for general use, perhaps with a qualifier.
    pub(super) fn bind_freely(&mut self, id: VariableId) {
        let variable = self.unit.variable(id);
        let is_number = self.unit.types.innermost(variable.ty).is_arithmetic();
        let has_value = !matches!(variable.initializer, Initializer::Zero);
        let exposure = if variable.storage == Storage::Automatic { 25 } else { 50 };
        let (qualifier, usage) = if self.context.is_pure {
            (Qualifier::None, Usage::Writable)
        } else if is_number && self.chance(Feature::Volatile, 7) {
            (Qualifier::Volatile, Usage::Writable)
        } else if has_value && self.chance(Feature::Const, 8) {
            (Qualifier::Const, Usage::ReadOnly)
        } else if self.allows(Feature::Pointers) && self.choices.percent(exposure) {
            (Qualifier::None, Usage::Exposed)
        } else {
            (Qualifier::None, Usage::Writable)
        };
        self.unit.variables[id.0 as usize].qualifier = qualifier;
        self.bind(id, usage);
    }

    fn with_static_storage(&mut self, letter: char, ty: Type, storage: Storage) -> VariableId {
        let may_be_zero = !self.unit.types.has_pointer(ty) && self.choices.percent(8);
        let initializer = if may_be_zero { Initializer::Zero } else { self.initializer(ty, None) };
        let name = Name::Numbered(letter, self.next_name());
        self.add_variable(name, ty, storage, initializer)
    }

    /// Defines a variable at file scope, without a binding.
    pub(super) fn global(&mut self, ty: Type) -> VariableId {
        let storage = self.choices.pick(&[Storage::External, Storage::Static]);
        let id = self.with_static_storage('g', ty, storage);
        self.unit.items.push(Item::Variable(id));
        id
    }

    /// Declares and binds a local with a random initializer.
    pub(super) fn local(&mut self, ty: Type) {
        let id = if !self.context.is_pure && self.chance(Feature::StaticLocals, 6) {
            self.with_static_storage('s', ty, Storage::Static)
        } else {
            self.begin();
            let initializer = self.initializer(ty, Some(self.depth));
            self.automatic('v', ty, initializer)
        };
        self.emit(Action::Declare(id));
        self.bind_freely(id);
        self.vary_placement(id);
    }

    /// The block that `fill` makes, and then code that adds the block's variables to the checksum.
    pub(super) fn nested(&mut self, fill: impl FnOnce(&mut Self)) -> Block {
        self.unobserved(|this| {
            let first = this.scope.len();
            fill(this);
            this.observe_variables(first);
        })
    }

    /// The block that `fill` makes in a scope of its own.
    pub(super) fn unobserved(&mut self, fill: impl FnOnce(&mut Self)) -> Block {
        let outer = std::mem::take(&mut self.block);
        let (variables, expressions) = (self.scope.len(), self.repeatable.len());
        self.depth += 1;
        fill(self);
        self.depth -= 1;
        self.scope.truncate(variables);
        self.repeatable.truncate(expressions);
        std::mem::replace(&mut self.block, outer)
    }

    /// Adds what `fill` makes so that a jump over it skips no declaration.
    pub(super) fn sealed(&mut self, fill: impl FnOnce(&mut Self)) {
        let block = self.nested(fill);
        if block
            .iter()
            .any(|statement| matches!(statement.action, Action::Declare(_) | Action::Catch(..)))
        {
            self.emit(Action::Scope(block));
        } else {
            self.block.extend(block);
        }
    }
}
