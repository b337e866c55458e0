//! Loops whose ends are close to each other and to a value at which a type wraps.

use super::Writer;
use super::arithmetic::INTEGER_CONDITIONS;
use super::bounds::{Bounded, holds};
use super::value::{I32, I64, Type, Value};

/// The bottom of a loop, which goes on while its counter stands in a relation to a limit.
struct Test {
    step: i64,
    condition: &'static str,
    /// Whether it looks at the counter as it was before the step.
    is_early: bool,
}

impl Test {
    fn ends_within(&self, trips: usize, ty: Type, start: i64, limit: i64) -> bool {
        let steps = (1..=trips as i64).map(|trip| trip - i64::from(self.is_early));
        let mut tested = steps.map(|steps| ty.signed(start.wrapping_add(steps * self.step)));
        tested.any(|counter| !holds(self.condition, ty, counter, limit))
    }
}

fn pairs<'a>(start: &'a Bounded, limit: &'a Bounded) -> impl Iterator<Item = (i64, i64)> + 'a {
    start.numbers.iter().flat_map(|&from| limit.numbers.iter().map(move |&to| (from, to)))
}

impl Writer<'_, '_> {
    /// Its test and its guard may be any. Where they would let it run long, a second counter stops it.
    pub(super) fn marginal_loop(&mut self) {
        let [head, latch, exit] = ["head", "next", "exit"].map(|name| self.name(name));
        let ty = if self.choices.percent(45) { I32 } else { self.integer_type() };
        let (test, trips) = (self.marginal_test(), self.most_trips().min(26));
        let [mut start, mut limit] = self.marginal_ends(ty, test.step, trips);
        let (guard, entering) = self.marginal_guard(&test, &start, &limit);
        if ty == I32 && self.choices.percent(35) {
            let extension = self.choices.pick(&["sext", "zext"]);
            [start, limit] = [start, limit].map(|end| self.converted(end, extension, I64));
        }
        let ty = start.value.ty;
        let ends = pairs(&start, &limit)
            .zip(entering)
            .all(|((from, to), enters)| !enters || test.ends_within(trips, ty, from, to));
        let (counter, distance) =
            (self.unary("copy", &start.value), self.unary("copy", &I64.literal(0)));
        let invariant = self.operand(ty);
        if let Some(guard) = guard {
            self.line(format!("branch {guard}, {head}, {exit}"));
        }
        self.bind(&head);
        self.repeated(trips, |writer| {
            writer.use_counter(&counter, &limit, &invariant);
            if !ends {
                let most = 8 * (trips.min(7) - 1);
                writer.line(format!("branch uge i64 {distance}, {most}, {exit}, {latch}"));
                writer.bind(&latch);
            }
            let old = writer.unary("copy", &counter);
            writer.line(format!("{distance} = add i64 {distance}, 8"));
            writer.line(format!("{counter} = add {ty} {counter}, {}", test.step));
            let (tested, limit) = (if test.is_early { &old } else { &counter }, &limit.value);
            writer
                .line(format!("branch {} {ty} {tested}, {limit}, {head}, {exit}", test.condition));
        });
        self.bind(&exit);
        self.offer(distance);
    }

    fn marginal_test(&mut self) -> Test {
        let step = self.choices.pick(&[1, 1, 1, 1, -1, -1, -1, 2, -2, 3, -3]);
        let suited =
            if step > 0 { ["slt", "sle", "ult", "ule"] } else { ["sgt", "sge", "ugt", "uge"] };
        let (suited, any) = (self.choices.pick(&suited), self.choices.pick(&INTEGER_CONDITIONS));
        let condition = self.choices.pick(&[suited, suited, suited, suited, "ne", "ne", any]);
        Test { step, condition, is_early: self.choices.percent(10) }
    }

    /// The start and the limit. Half of the time, the start is some trips before the limit.
    fn marginal_ends(&mut self, ty: Type, step: i64, trips: usize) -> [Bounded; 2] {
        let sign = 1 << (ty.width() - 1);
        let edge: i64 = self.choices.pick(&[0, 0, 8, sign, sign, sign >> 1]);
        let [mut start, limit] =
            [(); 2].map(|()| edge.wrapping_sub(self.choices.pick(&[4, 4, 0, 0, 1, 2, 3, 6])));
        if self.choices.percent(50) {
            let lead = self.choices.pick(&[1, 3, 4, 18, 20, 21]).min(trips as i64);
            start = limit.wrapping_sub(step * lead);
        }
        let are_constant = self.choices.percent(20);
        [start, limit].map(|low| {
            let count = if are_constant { 1 } else { self.choices.pick(&[4, 4, 2, 1]) };
            self.bounded_run(ty, ty.signed(low), count)
        })
    }

    /// The condition of a branch past the loop, if any, and which [`pairs`] of ends may get by it.
    fn marginal_guard(
        &mut self,
        test: &Test,
        start: &Bounded,
        limit: &Bounded,
    ) -> (Option<String>, Vec<bool>) {
        let (ty, any) = (start.value.ty, self.choices.pick(&INTEGER_CONDITIONS));
        let condition = self.choices.pick(&[test.condition, test.condition, any]);
        let (mut ends, flaw) = ([start.value.clone(), limit.value.clone()], self.choices.below(10));
        if let Some(end) = ends.get_mut(flaw) {
            *end = self.operand(ty);
        }
        let (is_missing, is_sound) = ((2..5).contains(&flaw), flaw >= 5);
        let entering = pairs(start, limit).map(|(a, b)| !is_sound || holds(condition, ty, a, b));
        let guard = format!("{condition} {ty} {}, {}", ends[0], ends[1]);
        ((!is_missing).then_some(guard), entering.collect())
    }

    /// Some of what the compiler may rewrite once it believes that it knows the counter's course.
    fn use_counter(&mut self, counter: &Value, limit: &Bounded, invariant: &Value) {
        self.line("%sum = mul i64 %sum, 5");
        for _ in 0..self.choices.pick(&[0, 0, 1, 1, 2]) {
            let offset = self.choices.pick(&[0, 0, 1, -1i64, 2, -3, 1 << 30]) as u64;
            let near = match self.choices.below(4) {
                0 => {
                    let bound = counter.ty.literal((limit.numbers[0] as u64).wrapping_add(offset));
                    let condition = self.choices.pick(&INTEGER_CONDITIONS);
                    self.compare(condition, counter, &bound)
                }
                1 => self.linear_in(counter, invariant),
                _ => self.immediate("add", counter, offset),
            };
            let wide = self.convert(&near, I64);
            self.line(format!("%sum = add i64 %sum, {wide}"));
        }
    }

    /// A value that changes by the same amount in each trip, or nearly does.
    fn linear_in(&mut self, counter: &Value, invariant: &Value) -> Value {
        (0..self.choices.between(1, 3)).fold(counter.clone(), |value, _| {
            let operation = self.choices.pick(&["add", "sub", "mul", "mul", "shl", "xor"]);
            let other = match self.choices.below(5) {
                _ if operation == "shl" => return self.immediate("shl", &value, 5),
                0 => counter.clone(),
                1 | 2 => invariant.clone(),
                _ => self.constant(value.ty),
            };
            match self.choices.percent(30) {
                true => self.binary(operation, &other, &value),
                false => self.binary(operation, &value, &other),
            }
        })
    }
}
