//! Loops. Each has a counter that only its own step writes, and that the step cannot overflow.

use super::Builder;
use super::effects;
use super::place::{Access, Place};
use super::scope::Usage;
use crate::generate::c::expression::{Binary, ExpressionId, Relation, Role};
use crate::generate::c::feature::Feature;
use crate::generate::c::program::{Action, Block, Initializer, Loop, LoopForm, VariableId};
use crate::generate::c::types::{Integer, Type};

/// The most times that a statement runs in one call of its function.
const MOST_REPEATS: u32 = 36;

impl Builder<'_, '_> {
    /// Runs `make` for code that is executed up to `trips` times.
    pub(super) fn repeated<T>(&mut self, trips: u32, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.context.repeats;
        self.context.repeats *= trips.max(1);
        let result = make(self);
        self.context.repeats = outer;
        result
    }

    /// A number of iterations, unless another loop here would take too long.
    pub(super) fn trips(&mut self) -> Option<u32> {
        let most = MOST_REPEATS / self.context.repeats;
        let wish = self.choices.pick(&[2, 3, 3, 4, 4, 5, 6, 8, 9, 17, 1]);
        (most >= 2 && !self.context.is_overspent()).then_some(wish.min(most))
    }

    /// `counter++`, `counter -= 3` and so on.
    pub(super) fn advance(&mut self, counter: VariableId, amount: i64) -> ExpressionId {
        let operator = if amount < 0 { Binary::Subtract } else { Binary::Add };
        let name = self.name(counter);
        if amount.abs() == 1 {
            return self.nodes.step(operator, name, false);
        }
        let amount = self.nodes.int(amount.abs());
        self.nodes.update(operator, name, amount)
    }

    /// `trips`, or a value in `1..=trips` that the compiler cannot know.
    fn bound(&mut self, trips: u32) -> ExpressionId {
        if trips < 2 || self.choices.percent(55) {
            return self.nodes.int(trips.into());
        }
        self.begin();
        let mask = (1 << trips.min(4).ilog2()) - 1;
        let value = self.within(0, Self::integer);
        let varying = self.nodes.with_int(Binary::And, value, mask);
        self.nodes.with_int(Binary::Add, varying, i64::from(trips) - mask)
    }

    /// Declares a counter that starts at 0. Gives it and the test `++counter < trips`.
    pub(super) fn bottom_test(&mut self, trips: u32) -> (VariableId, ExpressionId) {
        let (ty, zero) = (Type::Integer(self.sized_integer(15)), self.nodes.int(0));
        let counter = self.declare('i', ty, zero);
        let (name, bound) = (self.name(counter), self.bound(trips));
        let next = self.nodes.step(Binary::Add, name, true);
        (counter, self.nodes.compare(Relation::Less, next, bound))
    }

    /// The body that `fill` makes for a loop of `trips` iterations.
    pub(super) fn loop_body(
        &mut self,
        trips: u32,
        may_continue: bool,
        fill: impl FnOnce(&mut Self),
    ) -> Block {
        let outer = (self.context.may_break, self.context.may_continue);
        (self.context.may_break, self.context.may_continue) = (true, may_continue);
        let body = self.repeated(trips, |this| this.nested(fill));
        (self.context.may_break, self.context.may_continue) = outer;
        body
    }

    fn counted_body(
        &mut self,
        trips: u32,
        may_continue: bool,
        counter: VariableId,
        usage: Usage,
    ) -> Block {
        self.loop_body(trips, may_continue, |this| {
            this.bind(counter, usage);
            this.statements(4);
        })
    }

    pub(super) fn emit_for(
        &mut self,
        counter: VariableId,
        test: ExpressionId,
        step: ExpressionId,
        body: Block,
    ) {
        let plain = Loop::new(LoopForm::For, Some(test), body);
        self.emit(Action::Loop(Loop { counter: Some(counter), step: Some(step), ..plain }));
    }

    pub(super) fn repetition_statement(&mut self) -> Option<()> {
        self.apply(&[
            (8, None, Self::counting_loop),
            (5, None, Self::strided_loop),
            (6, Some(Feature::Arrays), Self::array_loop),
            (4, Some(Feature::PointerArithmetic), Self::pointer_loop),
            (5, Some(Feature::While), Self::while_loop),
            (4, Some(Feature::DoWhile), Self::do_loop),
            (2, Some(Feature::Break), Self::endless_loop),
            (2, Some(Feature::Goto), Self::goto_loop),
        ])
    }

    /// A `for` loop from 0 up to `bound`, whose body `fill` makes from the counter.
    pub(super) fn count_up(
        &mut self,
        trips: u32,
        bound: ExpressionId,
        fill: impl FnOnce(&mut Self, VariableId),
    ) {
        let (ty, zero) = (Type::Integer(self.sized_integer(12)), self.nodes.int(0));
        let counter = self.automatic('i', ty, Initializer::Value(zero));
        let (name, step) = (self.name(counter), self.advance(counter, 1));
        let test = self.nodes.compare(Relation::Less, name, bound);
        let body = self.loop_body(trips, true, |this| {
            this.bind(counter, Usage::Counter { limit: trips });
            fill(this, counter);
        });
        self.emit_for(counter, test, step, body);
    }

    fn counting_loop(&mut self) -> Option<()> {
        let trips = self.trips()?;
        let mut bound = self.bound(trips);
        if self.choices.percent(10) {
            // This loop sometimes does not run at all.
            let value = self.within(0, Self::integer);
            bound = self.nodes.with_int(Binary::And, value, trips.into());
        }
        self.count_up(trips, bound, |this, _| this.statements(4));
        Some(())
    }

    /// Any start, stride and direction, up to the ends of the counter's type or around them.
    fn strided_loop(&mut self) -> Option<()> {
        let (trips, integer) = (self.trips()?, self.sized_integer(30));
        let stride = self.choices.pick(&[-1, -1, 1, 2, 3, 4, 7, -2, -5]);
        let span = i128::from(stride) * i128::from(trips);
        let edge = integer.number(integer.wrap(self.choices.boundary_bits(integer.width())));
        let mut start = if self.choices.percent(50) { edge } else { edge - span };
        let may_wrap = !integer.is_signed() && integer.holds(start);
        let wraps = !integer.holds(start) || !integer.holds(start + span);
        if wraps && !may_wrap {
            start = if stride < 0 { -span } else { 0 };
        }
        let (limit, relation) = match (self.choices.below(3), stride > 0) {
            _ if wraps && may_wrap => (start + span, Relation::NotEqual),
            (0, _) => (start + span, Relation::NotEqual),
            (1, true) => (start + span, Relation::Less),
            (1, false) => (start + span, Relation::Greater),
            (_, true) => (start + span - 1, Relation::LessOrEqual),
            (_, false) => (start + span + 1, Relation::GreaterOrEqual),
        };
        let [start, limit] =
            [start, limit].map(|number| self.nodes.integer(number as u64, integer));
        let counter = self.automatic('i', Type::Integer(integer), Initializer::Value(start));
        let (name, step) = (self.name(counter), self.advance(counter, stride));
        let test = self.nodes.compare(relation, name, limit);
        let body = self.counted_body(trips, true, counter, Usage::ReadOnly);
        self.emit_for(counter, test, step, body);
        Some(())
    }

    /// An array of few enough elements to loop over, which can be named again and again.
    fn short_array(&mut self, access: Access) -> Option<(Place, u32)> {
        self.trips()?;
        let most = MOST_REPEATS / self.context.repeats;
        self.begin();
        self.room = 0;
        let array =
            self.place(access, &|_, ty| matches!(ty, Type::Array(_, length) if length <= most))?;
        Some((array, self.unit.types.part_count(array.ty)))
    }

    /// Visits every element of an array: the indices in the body favour the counter.
    fn array_loop(&mut self) -> Option<()> {
        let (array, length) = self.short_array(Access::Modify)?;
        let (sequence, bound) = (self.sequence, self.nodes.int(length.into()));
        self.count_up(length, bound, |this, counter| {
            let ty = this.unit.types.target(array.ty);
            if ty.is_arithmetic() {
                this.begin();
                this.sequence = sequence;
                let index = this.name(counter);
                let node = this.element(array.node, index);
                let update = this.modify(Place { node, ty, ..array });
                this.emit(Action::Evaluate(update));
            }
            this.statements(2);
        });
        Some(())
    }

    /// `for (T *p = array; p < array + length; p++)`
    fn pointer_loop(&mut self) -> Option<()> {
        let (array, length) = self.short_array(Access::Address(self.depth))?;
        // The body could redirect a pointer that the array is reached through.
        if array.location == effects::EXPOSED {
            return None;
        }
        let (first, count) = (self.decay(array.node), self.nodes.int(length.into()));
        let end = self.nodes.offset(Binary::Add, first, count);
        let pointer = self.automatic('p', self.nodes[first].ty, Initializer::Value(first));
        let (name, step) = (self.name(pointer), self.advance(pointer, 1));
        self.nodes.with_role(end, Role::OnlyCompared);
        self.nodes.with_role(step, Role::OnlyCompared);
        let test =
            self.nodes.compare(self.choices.pick(&[Relation::Less, Relation::NotEqual]), name, end);
        let body = self.loop_body(length, true, |this| {
            this.bind(pointer, Usage::ReadOnly);
            this.begin();
            let cursor = this.scope[this.scope.len() - 1];
            if let Some(place) = this.place_in(cursor, Access::Modify, &|_, ty| ty.is_arithmetic())
            {
                let update = this.modify(place);
                this.emit(Action::Evaluate(update));
            }
            this.statements(2);
        });
        self.emit_for(pointer, test, step, body);
        Some(())
    }

    /// Counts down in its test or at the end of its body. The last value is used afterwards.
    fn while_loop(&mut self) -> Option<()> {
        let trips = self.trips()?;
        let (ty, start) = (Type::Integer(self.sized_integer(15)), self.bound(trips));
        let counter = self.declare('i', ty, start);
        let (name, step) = (self.name(counter), self.advance(counter, -1));
        let steps_in_test = self.choices.percent(50);
        let mut test =
            if steps_in_test { step } else { self.nodes.compare_int(Relation::Greater, name, 0) };
        if self.chance(Feature::Logical, 25) {
            let also = self.repeated(trips, |this| this.steered(true));
            test = self.nodes.logical(true, test, also);
        }
        let usage = Usage::Counter { limit: trips + u32::from(!steps_in_test) };
        let mut body = self.counted_body(trips, steps_in_test, counter, usage);
        if !steps_in_test {
            body.push(Action::Evaluate(step).into());
        }
        self.emit(Action::Loop(Loop::new(LoopForm::While, Some(test), body)));
        self.bind(counter, Usage::ReadOnly);
        Some(())
    }

    fn do_loop(&mut self) -> Option<()> {
        let trips = self.trips()?;
        let (counter, test) = self.bottom_test(trips);
        let body = self.counted_body(trips, true, counter, Usage::Counter { limit: trips });
        self.emit(Action::Loop(Loop::new(LoopForm::DoWhile, Some(test), body)));
        self.bind(counter, Usage::ReadOnly);
        Some(())
    }

    /// `for (;;)` with its exit in the middle.
    fn endless_loop(&mut self) -> Option<()> {
        let trips = self.trips()?;
        let zero = self.nodes.int(0);
        let counter = self.declare('i', Type::Integer(Integer::Int), zero);
        let step = self.advance(counter, 1);
        let is_done = self.nodes.compare_int(Relation::GreaterOrEqual, step, trips.into());
        let body = self.loop_body(trips + 1, false, |this| {
            this.bind(counter, Usage::Counter { limit: trips + 1 });
            this.statements(2);
            this.emit_if(is_done, vec![Action::Break.into()]);
            this.context.may_continue = true;
            this.statements(2);
        });
        self.emit(Action::Loop(Loop::new(LoopForm::For, None, body)));
        Some(())
    }
}
