//! Storage that is made and given up at run time, and blocks that are left by `longjmp`.

use super::Builder;
use super::effects::{self, Effects};
use super::function::Exits;
use super::place::FOREVER;
use super::scope::Usage;
use crate::generate::c::feature::Feature;
use crate::generate::c::program::{
    Action, Initializer, Name, Placement, Qualifier, Storage, Variable, VariableId,
};
use crate::generate::c::types::Type;

/// Storage from `alloca` lasts until the function returns, however often a loop asks for more.
const LARGEST_ALLOCA: u32 = 256;

impl Builder<'_, '_> {
    /// Now and then gives a local that has an initializer another kind of storage.
    pub(super) fn vary_placement(&mut self, id: VariableId) {
        let variable = self.unit.variable(id);
        let is_array = matches!(variable.ty, Type::Array(..));
        let is_copyable = variable.storage == Storage::Automatic
            && variable.qualifier == Qualifier::None
            && self.allows(Feature::MemoryFunctions);
        let is_small = self.unit.types.size(variable.ty) <= LARGEST_ALLOCA;
        let may_vary =
            is_copyable && is_array && self.context.exits_by != Some(Exits::ComputedGoto);
        let placement = if may_vary && self.chance(Feature::VariableArrays, 30) {
            self.context.exits_by = Some(Exits::WithWork);
            Placement::VariableLength
        } else if is_copyable
            && is_small
            && self.chance(Feature::Alloca, if is_array { 15 } else { 2 })
        {
            let is_flexible = is_array && self.chance(Feature::Structs, 50);
            if is_flexible { Placement::Flexible } else { Placement::Alloca }
        } else if self.chance(Feature::OverAligned, 2) {
            Placement::Aligned(self.choices.pick(&[16, 32, 64, 128]))
        } else {
            return;
        };
        self.unit.variables[id.0 as usize].placement = placement;
    }

    /// A block with a variable whose cleanup runs on every way out.
    pub(super) fn guarded_block(&mut self) -> Option<()> {
        if self.context.is_pure || self.context.exits_by == Some(Exits::ComputedGoto) {
            return None;
        }
        self.context.exits_by = Some(Exits::WithWork);
        self.touched |= Effects::writing(effects::CHECKSUM);
        self.begin();
        let value = self.integer();
        let variable = self.automatic('c', Type::SIZE, Initializer::Value(value));
        let block = self.nested(|this| {
            this.bind(variable, Usage::Writable);
            this.statements(3);
        });
        self.emit(Action::Guarded(variable, block));
        Some(())
    }

    /// C17 7.13.2.1p3: of the function's own variables, the block may change only volatile ones.
    pub(super) fn long_jump(&mut self) -> Option<()> {
        let is_literal =
            |it: &Variable| it.storage == Storage::Automatic && matches!(it.name, Name::Anonymous);
        let has_aliases = self.unit.variables[self.context.first_variable..].iter().any(is_literal)
            || self.scope.iter().any(|it| it.lifetime != FOREVER && it.usage == Usage::Exposed);
        if self.context.is_pure || has_aliases {
            return None;
        }
        let (label, outer) = (self.label(), self.scope.clone());
        for binding in &mut self.scope {
            if binding.lifetime != FOREVER
                && binding.location != effects::VOLATILE
                && binding.is_writable()
            {
                binding.usage = Usage::ReadOnly;
            }
        }
        let block = self.unobserved(|this| {
            this.sealed(|this| this.statements(2));
            this.leave_if(true, Action::Throw(label));
            this.sealed(Self::statement);
            if this.choices.percent(70) {
                this.emit(Action::Throw(label));
            }
        });
        self.scope = outer;
        self.emit(Action::Catch(label, block));
        Some(())
    }
}
