//! Objects: finding, reading, writing and initializing them.
//!
//! The value of an array or record is its address. Every pointer that a program stores or passes
//! points at an element, so index 0 is always a valid repair.

use super::Machine;
use super::memory::Pointer;
use crate::generate::c::expression::{Binary, ExpressionId, Kind, Role};
use crate::generate::c::program::{Initializer, Storage, VariableId};
use crate::generate::c::types::Type;

impl Machine<'_> {
    #[inline]
    pub(super) fn variable_address(&self, id: VariableId) -> u32 {
        let variable = self.unit.variable(id);
        variable.offset + if variable.storage == Storage::Automatic { self.frame.base } else { 0 }
    }

    /// The address of an lvalue, or of a record that an expression yields.
    pub(super) fn address(&mut self, id: ExpressionId) -> u32 {
        match self.expressions[id].kind {
            Kind::Variable(variable) => self.variable_address(variable),
            Kind::Literal(variable) => self.initialize_variable(variable),
            Kind::Member(base, field) => {
                let address = self.address(base);
                address + self.unit.types.part(self.expressions[base].ty, field).0
            }
            Kind::Element(..) => self.displaced(id).address,
            Kind::Dereference(pointer) => self.pointer(pointer).address,
            _ => self.value(id) as u32,
        }
    }

    pub(super) fn pointer(&mut self, id: ExpressionId) -> Pointer {
        Pointer::from_bits(self.value(id))
    }

    /// A pointer that is confined to the object that `id` designates.
    pub(super) fn whole_object(&mut self, id: ExpressionId) -> Pointer {
        Pointer::to_object(self.address(id), self.unit.types.size(self.expressions[id].ty))
    }

    /// `&id`, which may move about the array that it is an element of.
    pub(super) fn address_of(&mut self, id: ExpressionId) -> Pointer {
        match self.expressions[id].kind {
            Kind::Element(..) => self.displaced(id),
            Kind::Dereference(pointer) => self.pointer(pointer),
            _ => self.whole_object(id),
        }
    }

    /// Where an `Element` or `Offset` node points.
    pub(super) fn displaced(&mut self, id: ExpressionId) -> Pointer {
        loop {
            let (operator, base, index) = match self.expressions[id].kind {
                Kind::Element(base, index) => (Binary::Add, base, index),
                Kind::Offset(operator, base, index) => (operator, base, index),
                _ => return self.pointer(id),
            };
            let (pointer, count) = (self.pointer(base), self.number(index));
            match self.moved(id, pointer, self.expressions[base].ty, operator, count) {
                Some(moved) => return moved,
                None => {
                    let reach = pointer.reach(self.stride(self.expressions[base].ty));
                    self.repair_index(id, count, reach);
                }
            }
        }
    }

    /// `pointer operator count` as computed by node `id`, if that is within bounds.
    pub(super) fn moved(
        &self,
        id: ExpressionId,
        pointer: Pointer,
        ty: Type,
        operator: Binary,
        count: i128,
    ) -> Option<Pointer> {
        let stride = self.stride(ty);
        let elements = if operator == Binary::Subtract { -count } else { count };
        let mut reach = pointer.reach(stride);
        reach.end += i128::from(self.expressions[id].role == Role::OnlyCompared);
        reach.contains(&elements).then(|| pointer.moved(elements, stride))
    }

    pub(super) fn stride(&self, pointer: Type) -> u32 {
        self.unit.types.size(self.unit.types.target(pointer))
    }

    #[inline]
    pub(super) fn load(&mut self, address: u32, ty: Type) -> u64 {
        self.last_load = (address, ty);
        match (ty.integer(), ty) {
            (Some(integer), _) => {
                self.memory.read(address, integer.size(), self.rules.is_signed(integer))
            }
            (_, Type::Float) => {
                f64::from(f32::from_bits(self.memory.read(address, 4, false) as u32)).to_bits()
            }
            _ if ty.is_aggregate() => address.into(),
            _ => self.memory.read(address, 8, false),
        }
    }

    pub(super) fn store(&mut self, address: u32, ty: Type, value: u64) {
        let size = self.unit.types.size(ty);
        if ty.is_aggregate() {
            self.memory.copy(address, value as u32, size);
        } else if ty == Type::Float {
            self.memory.write(address, size, (f64::from_bits(value) as f32).to_bits().into());
        } else {
            self.memory.write(address, size.min(8), value);
        }
    }

    /// Gives the variable's address.
    pub(super) fn initialize_variable(&mut self, id: VariableId) -> u32 {
        let variable = self.unit.variable(id);
        let address = self.variable_address(id);
        if !matches!(variable.initializer, Initializer::Value(_)) {
            self.memory.slice(address, self.unit.types.size(variable.ty)).fill(0);
        }
        self.initialize(address, variable.ty, &variable.initializer);
        address
    }

    fn initialize(&mut self, address: u32, ty: Type, initializer: &Initializer) {
        match initializer {
            Initializer::Zero => {}
            Initializer::Value(value) => {
                let value = self.converted(*value, ty);
                self.store(address, ty, value);
            }
            Initializer::Text(text) => {
                self.memory.slice(address, text.len() as u32).copy_from_slice(text);
            }
            Initializer::List { entries, .. } => {
                for (index, entry) in entries {
                    let (offset, part) = self.unit.types.part(ty, *index);
                    self.initialize(address + offset, part, entry);
                }
            }
        }
    }
}
