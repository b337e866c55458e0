//! Groups of statements that aim at one part of an optimizer or register allocator.

use super::Builder;
use super::effects::{self, Effects};
use super::integer::is_integer;
use super::place::{Access, Place};
use super::scope::Usage;
use crate::generate::c::expression::{Binary, Kind, Relation, Unary};
use crate::generate::c::feature::Feature;
use crate::generate::c::program::{Action, Initializer, Loop, LoopForm};
use crate::generate::c::types::{Integer, Type};

impl Builder<'_, '_> {
    /// A store and a load of one place, often narrow, perhaps with a store between that may alias.
    pub(super) fn store_and_reload(&mut self) -> Option<()> {
        self.begin();
        let room = std::mem::take(&mut self.room);
        let widest = self.choices.pick(&[2, 4, 8]);
        let place = self.place(Access::Modify, &|types, ty| {
            is_integer(types, ty) && types.size(ty) <= widest
        })?;
        self.room = room;
        let store = self.store(place);
        self.emit(Action::Evaluate(store));
        if self.choices.percent(50) {
            self.begin();
            let other = self.assignment(&|_, ty| ty == place.ty);
            self.block.extend(other.map(|other| Action::Evaluate(other).into()));
        }
        self.observe_place(place.node);
        Some(())
    }

    /// A store to one member of a union and a load from another.
    pub(super) fn union_reload(&mut self) -> Option<()> {
        self.begin();
        self.room = 0;
        let union = self.place(
            Access::Modify,
            &|types, ty| matches!(ty, Type::Record(index) if types.record(index).is_union),
        )?;
        let field = self.between(0, self.unit.types.part_count(union.ty) - 1);
        let mut node = self.member(union.node, field);
        if let Type::Array(_, length) = self.nodes[node].ty {
            let index = self.index(length);
            node = self.element(node, index);
        }
        self.room = 2;
        let store = self.store(Place { node, ty: self.nodes[node].ty, ..union });
        self.emit(Action::Evaluate(store));
        self.room = 0;
        let load = self.integer_inside(union.node)?;
        self.observe_value(load);
        Some(())
    }

    /// A truth value that decides a branch and is needed again after it.
    pub(super) fn reused_truth(&mut self) -> Option<()> {
        self.begin();
        let (truth, ty) = (self.truth(), self.integer_type());
        let flag = self.declare('v', ty, truth);
        self.bind(flag, Usage::Writable);
        // Testing it twice invites jump threading.
        for _ in 0..self.between(1, 2) {
            let condition = self.name(flag);
            let condition = self.nodes.add(Kind::Steered { condition, wanted: true }, Type::INT);
            let then = self.arm(|this| this.statements(2));
            self.emit_if(condition, then);
        }
        Some(())
    }

    /// A variable that has no value on some paths, and is read only on the others.
    pub(super) fn late_initialization(&mut self) -> Option<()> {
        let (condition, ty) = (self.steered(true), self.arithmetic_type());
        let truth = self.nodes.unary(Unary::Not, condition);
        let is_unset = self.declare('v', Type::INT, truth);
        let variable = self.automatic('v', ty, Initializer::Zero);
        self.emit(Action::Declare(variable));
        let if_set = |this: &mut Self, then| {
            let flag = this.name(is_unset);
            let test = this.nodes.unary(Unary::Not, flag);
            this.emit_if(test, then);
        };
        let setting = self.arm(|this| {
            this.begin();
            let (target, value) = (this.name(variable), this.value(ty, this.depth));
            let assignment = this.nodes.assign(target, value);
            this.emit(Action::Evaluate(assignment));
        });
        if_set(self, setting);
        self.statement();
        let using = self.arm(|this| {
            this.bind(variable, Usage::Writable);
            this.statement();
        });
        if_set(self, using);
        Some(())
    }

    /// A one-block loop that passes values from variable to variable. Leaving SSA form, it needs
    /// a cycle of copies, or a copy of a value that is still live after the loop.
    pub(super) fn rotating_variables(&mut self) -> Option<()> {
        let (trips, ty) = (self.trips()?, self.arithmetic_type());
        let mut ring = Vec::new();
        for _ in 0..self.between(2, 4) {
            self.begin();
            let value = self.within(0, |this| this.value(ty, this.depth));
            ring.push(self.declare('v', ty, value));
        }
        let fill = |this: &mut Self| {
            for pair in ring.windows(2) {
                let (target, source) = (this.name(pair[0]), this.name(pair[1]));
                let copy = this.nodes.assign(target, source);
                this.emit(Action::Evaluate(copy));
            }
            let (last, mut value) = (this.name(ring[ring.len() - 1]), this.name(ring[0]));
            if ring.len() == 2 || this.choices.percent(50) {
                this.begin();
                let change = this.within(0, Self::operand);
                value = this.nodes.binary(Binary::Add, value, change);
            }
            let closing = this.nodes.assign(last, value);
            this.emit(Action::Evaluate(closing));
            this.charge(ring.len() as u32);
        };
        if self.chance(Feature::DoWhile, 60) {
            let (_, test) = self.bottom_test(trips);
            let body = self.loop_body(trips, false, fill);
            self.emit(Action::Loop(Loop::new(LoopForm::DoWhile, Some(test), body)));
        } else {
            let bound = self.nodes.int(trips.into());
            self.count_up(trips, bound, |this, _| fill(this));
        }
        ring.into_iter().for_each(|variable| self.bind(variable, Usage::Writable));
        Some(())
    }

    /// More values than there are registers, all live across the statements that follow.
    pub(super) fn register_pressure(&mut self) -> Option<()> {
        if self.context.repeats > 4 || self.context.is_pure {
            return None;
        }
        let count = self.choices.pick(&[8, 12, 16, 20, 34]);
        let floating = self.choices.pick(&[0, 0, 30, 100]);
        self.context.budget = self.context.budget.saturating_sub(count / 4);
        self.charge(count);
        for _ in 0..count {
            let is_real = self.chance(Feature::Float, floating);
            let ty =
                if is_real { self.floating_type() } else { Type::Integer(self.sized_integer(15)) };
            self.begin();
            let value = self.within(1, |this| this.value(ty, this.depth));
            let id = self.declare('v', ty, value);
            self.bind(id, Usage::Writable);
        }
        self.repetition_statement();
        self.statement();
        Some(())
    }

    /// A pointer that may be null, so that its load must not be hoisted above its test.
    pub(super) fn nullable_pointer(&mut self) -> Option<()> {
        let ty = self.sometimes(100, |palette| &palette.pointers)?;
        let condition = self.steered(true);
        let (valid, null) = (
            self.within(0, |this| this.value(ty, this.depth)),
            self.nodes.add(Kind::Constant(0), ty),
        );
        let pointer = self.declare('p', ty, null);
        let name = self.name(pointer);
        let setting = self.nodes.assign(name, valid);
        self.emit_if(condition, vec![Action::Evaluate(setting).into()]);
        let guarded = |this: &mut Self| {
            let name = this.name(pointer);
            let test = if this.choices.percent(50) {
                name
            } else {
                this.nodes.compare(Relation::NotEqual, name, null)
            };
            let then = this.arm(|this| {
                this.bind(pointer, Usage::ReadOnly);
                this.begin();
                let (binding, access) =
                    (this.scope[this.scope.len() - 1], Access::Read(this.depth));
                if let Some(place) = this.place_in(binding, access, &is_integer) {
                    let value = this.value_of(place.node);
                    this.observe_value(value);
                }
                this.statement();
            });
            this.emit_if(test, then);
        };
        match self.trips().filter(|_| self.choices.percent(50)) {
            Some(trips) => {
                let bound = self.nodes.int(trips.into());
                self.count_up(trips, bound, |this, _| guarded(this));
            }
            None => guarded(self),
        }
        Some(())
    }

    /// Code that never runs, behind a test of an input that the compiler cannot decide.
    pub(super) fn dead_code(&mut self) -> Option<()> {
        let inputs = self.inputs.filter(|_| !self.context.is_pure)?;
        self.touched |= Effects::reading(effects::VOLATILE);
        let [row, column] = [(); 2].map(|()| self.nodes.int(0));
        let input = self.input(inputs, row, column);
        let expected = self.nodes.integer(inputs.first, Integer::LongLong);
        let relation = self.choices.pick(&[Relation::NotEqual, Relation::Less, Relation::Greater]);
        let never = self.nodes.compare(relation, input, expected);
        let cost = self.context.cost;
        let then = self.arm(|this| this.statements(3));
        self.context.cost = cost;
        self.emit_if(never, then);
        Some(())
    }

    /// An array that puts other locals beyond the reach of a short offset from the stack pointer.
    pub(super) fn large_frame(&mut self) {
        let element = Type::Integer(self.sized_integer(25));
        let bytes = self.choices.pick(&[2048, 2048, 4096, 4096, 8192, 33_000, 66_000])
            + self.between(0, 64) * 8
            - 256;
        let ty = self.unit.types.array_of(element, bytes / self.unit.types.size(element));
        self.begin();
        let initializer = self.braced(ty, Some(self.depth));
        let id = self.automatic('v', ty, initializer);
        self.emit(Action::Declare(id));
        self.bind(id, Usage::Writable);
        self.charge(bytes / 8);
    }
}
