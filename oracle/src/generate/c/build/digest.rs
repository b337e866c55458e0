//! Code that brings values to the checksum, so that what a program computes is also checked.

use super::Builder;
use super::effects::{self, Effects};
use crate::generate::c::expression::{Binary, ExpressionId, Relation};
use crate::generate::c::program::{Action, Initializer};
use crate::generate::c::types::Type;

/// Of a longer array only a sample of the elements is observed.
const LONGEST_OBSERVED: u32 = 16;
/// How many integers share one call of `mix`.
const INTEGERS_PER_MIX: usize = 4;

impl Builder<'_, '_> {
    /// A pure function has no access to the checksum; it collects values for its result instead.
    pub(super) fn observe_value(&mut self, value: ExpressionId) {
        self.charge(1);
        if let Some(total) = self.context.total {
            let value = match self.nodes[value].ty.is_floating() {
                true => self.nodes.cast(value, Type::LONG),
                false => value,
            };
            let total = self.name(total);
            let sum = self.nodes.update(Binary::Add, total, value);
            self.emit(Action::Evaluate(sum));
        } else {
            self.touched |= Effects::writing(effects::CHECKSUM);
            self.emit(Action::Mix(value));
        }
    }

    /// Observes the current value of an lvalue that has no side effects.
    pub(super) fn observe_place(&mut self, place: ExpressionId) {
        // A repair of the value must not reach the node where it serves as an lvalue.
        let copy = self.nodes.duplicate(place);
        self.observe_objects(&[copy]);
    }

    /// Observes the variables from position `first` in the scope on.
    pub(super) fn observe_variables(&mut self, first: usize) {
        let mut objects = Vec::new();
        for position in first..self.scope.len() {
            let binding = self.scope[position];
            if !binding.is_writable() {
                continue;
            }
            self.touched |= Effects::reading(binding.location);
            let name = self.name(binding.id);
            match binding.location {
                effects::VOLATILE => self.observe_objects(&[name]),
                _ => objects.push(name),
            }
        }
        self.observe_objects(&objects);
    }

    fn observe_objects(&mut self, objects: &[ExpressionId]) {
        let mut integers = Vec::new();
        for &object in objects {
            self.gather(object, &mut integers);
        }
        for group in integers.chunks(INTEGERS_PER_MIX) {
            let values = group.iter().copied();
            let sum = values.reduce(|sum, value| self.nodes.binary(Binary::Xor, sum, value));
            sum.into_iter().for_each(|sum| self.observe_value(sum));
        }
    }

    /// Adds the integers in `object` to `integers`, and observes its other numbers.
    fn gather(&mut self, object: ExpressionId, integers: &mut Vec<ExpressionId>) {
        match self.nodes[object].ty {
            Type::Record(index) => {
                let record = self.unit.types.record(index);
                for field in 0..if record.is_union { 1 } else { record.fields.len() as u32 } {
                    let member = self.member(object, field);
                    self.gather(member, integers);
                }
            }
            ty @ Type::Array(_, length) => self.observe_array(object, ty, length),
            ty if ty.is_floating() => self.observe_value(object),
            ty if ty.is_arithmetic() => integers.push(self.value_of(object)),
            _ => {}
        }
    }

    fn observe_array(&mut self, array: ExpressionId, ty: Type, length: u32) {
        if !self.unit.types.has_scalar(ty, Type::is_arithmetic) {
            return;
        }
        let zero = self.nodes.int(0);
        let counter = self.automatic('i', Type::INT, Initializer::Value(zero));
        let stride = length.div_ceil(LONGEST_OBSERVED);
        let body = self.repeated(length / stride, |this| {
            this.unobserved(|this| {
                let index = this.name(counter);
                let element = this.element(array, index);
                this.observe_objects(&[element]);
            })
        });
        let name = self.name(counter);
        let condition = self.nodes.compare_int(Relation::Less, name, length.into());
        let step = self.advance(counter, stride.into());
        self.emit_for(counter, condition, step, body);
    }
}
