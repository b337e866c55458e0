//! Control flow that goes backward. Every loop has a counter that its body cannot write.

use super::value::{I32, Value};
use super::{Feature, Writer};

/// How often a block may run in one call of its function.
const MAX_REPEATS: usize = 40;

impl Writer<'_, '_> {
    /// The most times that a new loop may go round.
    fn trip_limit(&mut self) -> usize {
        self.choices.pick(&[3, 1, 2, 4, 4, 5, 8, 9]).min(self.most_trips())
    }

    pub(super) fn most_trips(&self) -> usize {
        (MAX_REPEATS / self.body.repeats).max(1)
    }

    /// A loop that tests at the top, with a counter that is written twice.
    pub(super) fn counted_loop(&mut self) {
        let [head, body, latch, exit] =
            ["head", "body", "next", "exit"].map(|name| self.name(name));
        let (ty, trips) = (self.integer_type(), self.trip_limit());
        let step: i64 = self.choices.pick(&[1, 1, 1, -1, -1, 2, 3, -4, 8]);
        let (start, end, condition) = match self.choices.below(3) {
            // The counter may wrap on its way.
            0 => {
                let start = self.operand_or_constant(ty);
                let end = self.immediate("add", &start, (step * trips as i64) as u64);
                (start, end, "ne")
            }
            kind => {
                let mut span = ty.literal(step.unsigned_abs() * trips as u64);
                if kind == 1 {
                    let opaque = self.operand(ty);
                    span = self.immediate("urem", &opaque, step.unsigned_abs() * trips as u64 + 1);
                }
                match step > 0 {
                    true => (ty.literal(0), span, self.choices.pick(&["slt", "ult"])),
                    false => (span, ty.literal(0), "sgt"),
                }
            }
        };
        // The bound is copied because it may be a variable, which the body can write.
        let (counter, end) = (self.unary("copy", &start), self.unary("copy", &end));
        self.bind(&head);
        self.line(format!("branch {condition} {ty} {counter}, {end}, {body}, {exit}"));
        self.bind(&body);
        self.body.exits.extend([latch.clone(), exit.clone()]);
        self.repeated(trips, |writer| {
            writer.scoped(|writer| {
                writer.offer(counter.clone());
                writer.statements();
                if writer.uses(Feature::Break, 30) {
                    writer.leave_loop();
                    writer.simple_statement();
                }
            });
        });
        self.body.exits.truncate(self.body.exits.len() - 2);
        self.bind(&latch);
        self.line(format!("{counter} = add {ty} {counter}, {step}"));
        self.line(format!("jump {head}"));
        self.bind(&exit);
        self.offer(counter);
    }

    /// A loop in SSA form that tests at the bottom. Its phis read each other, and are read after
    /// it, when their next values have been computed already.
    pub(super) fn phi_loop(&mut self) {
        let (head, exit) = (self.name("head"), self.name("exit"));
        let (ty, trips, count) =
            (self.number_type(), self.trip_limit(), self.choices.between(1, 4));
        let mut phis: Vec<Value> = (0..count).map(|_| self.register(ty)).collect();
        let mut first: Vec<Value> = (0..count).map(|_| self.operand_or_constant(ty)).collect();
        let (counter, before) = (self.register(I32), self.body.block.clone());
        first.push(I32.spelled(trips));
        if self.choices.percent(50) {
            let opaque = self.operand(I32);
            first[count] = self.immediate("urem", &opaque, trips as u64 + 1);
        }
        self.bind(&head);
        let position = self.body.lines.len();
        let mut next =
            self.repeated(trips, |writer| writer.scoped(|writer| writer.next_round(&phis)));
        next.push(self.immediate("sub", &counter, 1));
        let tested = if self.choices.percent(50) { (&counter, 1) } else { (&next[count], 0) };
        self.line(format!("branch sgt i32 {}, {}, {head}, {exit}", tested.0, tested.1));
        phis.push(counter);
        let latch = &self.body.block;
        let lines = phis.iter().zip(first).zip(next).map(|((phi, first), next)| {
            format!("  {phi} = phi {} [{before}: {first}, {latch}: {next}]", phi.ty)
        });
        self.body.lines.splice(position..position, lines);
        self.bind(&exit);
        phis.into_iter().take(count).for_each(|phi| self.offer(phi));
    }

    /// Writes the body of a loop, and gives the values of its `phis` for the next round.
    fn next_round(&mut self, phis: &[Value]) -> Vec<Value> {
        if self.choices.percent(60) {
            self.offer(phis[0].clone());
            self.statements();
        }
        let mut next = phis.to_vec();
        next.rotate_left(self.choices.pick(&[1, 1, 0, 2]) % phis.len());
        for value in &mut next {
            if phis.len() == 1 || self.choices.percent(35) {
                *value = self.operate_on(value);
            }
        }
        next
    }

    /// Blocks that jump among each other, entered at two of them: a loop with no single header.
    pub(super) fn tangle(&mut self) {
        let knots: Vec<String> =
            (0..self.choices.between(2, 4)).map(|_| self.name("knot")).collect();
        let (exit, trips) = (self.name("exit"), self.trip_limit());
        let fuel = self.unary("copy", &I32.spelled(trips + 1));
        let condition = self.condition();
        self.line(format!("branch {condition}, {}, {}", knots[0], knots[1]));
        for (index, knot) in knots.iter().enumerate() {
            self.bind(knot);
            self.repeated(trips, Self::block);
            self.line(format!("{fuel} = sub i32 {fuel}, 1"));
            let forks = self.choices.percent(50);
            let following = &knots[(index + 1) % knots.len()];
            let onward = if forks { self.name("fork") } else { following.clone() };
            self.line(format!("branch sgt i32 {fuel}, 0, {onward}, {exit}"));
            if forks {
                self.bind(&onward);
                let (condition, other) = (self.condition(), self.choices.below(knots.len()));
                self.line(format!("branch {condition}, {following}, {}", knots[other]));
            }
        }
        self.bind(&exit);
    }

    /// `break` or `continue`, of any enclosing loop.
    pub(super) fn leave_loop(&mut self) {
        if !self.body.exits.is_empty() {
            let target = self.one_of(|writer| &writer.body.exits);
            let (condition, stay) = (self.rare_condition(), self.name("stay"));
            self.line(format!("branch {condition}, {target}, {stay}"));
            self.bind(&stay);
        }
    }
}
