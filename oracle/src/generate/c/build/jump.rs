//! `switch` and `goto`. The statements between labels are sealed, so no jump skips a declaration.

use super::Builder;
use super::function::Exits;
use super::scope::Usage;
use crate::generate::c::expression::{Binary, ExpressionId, Kind};
use crate::generate::c::feature::Feature;
use crate::generate::c::program::{Action, Label, Loop, LoopForm, Switch};
use crate::generate::c::types::{Integer, Type};

/// The controlling expression of a `switch`, and constants that it is likely to equal.
type Dispatch = (ExpressionId, Vec<ExpressionId>);

impl Builder<'_, '_> {
    pub(super) fn label(&mut self) -> Label {
        Label(self.next_name())
    }

    pub(super) fn switch(&mut self) -> Option<()> {
        self.begin();
        self.room = self.room.min(2);
        let (value, candidates) = self.apply(&[
            (5, None, |this| Some(this.dense_dispatch())),
            (3, None, |this| Some(this.sparse_dispatch())),
            (2, None, |this| Some(this.open_dispatch())),
        ])?;
        let mut labels: Vec<Option<ExpressionId>> = Vec::new();
        let mut taken = Vec::new();
        for constant in candidates {
            let number = self.constant_value(constant);
            if !taken.contains(&number) {
                taken.push(number);
                labels.push(Some(constant));
            }
        }
        let rotation = if self.choices.percent(30) { self.choices.below(labels.len()) } else { 0 };
        labels.rotate_left(rotation);
        if self.choices.percent(70) {
            let is_early = self.choices.percent(30);
            labels.insert(
                if is_early { self.choices.below(labels.len()) } else { labels.len() },
                None,
            );
        }
        let mut switch = Switch { value, cases: Vec::new(), default: None, body: Vec::new() };
        let outer = std::mem::replace(&mut self.context.may_break, true);
        switch.body = self.arm(|this| this.cases(&labels, &mut switch));
        self.context.may_break = outer;
        self.emit(Action::Switch(switch));
        Some(())
    }

    /// Emits `case constant:` or `default:`, and enters it in `switch`.
    fn case(&mut self, constant: Option<ExpressionId>, switch: &mut Switch) {
        let label = self.label();
        match constant {
            Some(constant) => switch.cases.push((constant, label)),
            None => switch.default = Some(label),
        }
        self.emit(Action::Case(label, constant));
    }

    fn cases(&mut self, labels: &[Option<ExpressionId>], switch: &mut Switch) {
        let sharing = (6 * labels.len() as u32).min(70);
        for (position, &constant) in labels.iter().enumerate() {
            self.case(constant, switch);
            let is_last = position + 1 == labels.len();
            if is_last || !self.choices.percent(sharing) {
                self.sealed(Self::statement);
                if !is_last && self.choices.percent(60) {
                    self.emit(Action::Break);
                }
            } else if let [Some(this), Some(next)] = [constant, labels[position + 1]]
                && self.constant_value(this).wrapping_add(1) == self.constant_value(next)
            {
                self.unit.has_case_ranges |= self.chance(Feature::CaseRanges, 50);
            }
        }
    }

    /// Nearly consecutive cases, as for a jump table, with values on both sides of them.
    fn dense_dispatch(&mut self) -> Dispatch {
        let (value, span) =
            (self.integer(), self.choices.pick(&[4, 4, 4, 4, 4, 8, 8, 8, 8, 8, 8, 16, 16, 16, 32]));
        let mut value = self.nodes.with_int(Binary::And, value, span - 1);
        let mut base = 0;
        if self.choices.percent(40) {
            base = self.choices.pick(&[-2, -5, 1, 100, 0x7fff_ff00, -0x7fff_ffff]);
            value = self.nodes.with_int(Binary::Add, value, base);
        }
        let integer = self.nodes[value].ty.promoted_integer();
        let (first, last) = (self.choices.below(2) as i64, span - 1 - self.choices.below(2) as i64);
        let mut constants = Vec::new();
        for offset in first..=last {
            if offset == first || !self.choices.percent(12) {
                constants.push(self.nodes.integer((base + offset) as u64, integer));
            }
        }
        (value, constants)
    }

    /// Cases far apart: the combinations of a few scattered bits.
    fn sparse_dispatch(&mut self) -> Dispatch {
        let (value, integer) = (self.integer(), self.wide_integer());
        let value = self.nodes.coerce(value, Type::Integer(integer));
        let top = integer.width() - 1;
        let bits =
            [self.between(0, 2), self.between(3, 9), self.choices.pick(&[top, top - 1, 12, 20])];
        let spread = |set: u64| (0..3).map(|index| (set >> index & 1) << bits[index]).sum::<u64>();
        let mask = self.nodes.integer(spread(7), integer);
        let (first, count) = (self.choices.bits(3), self.between(3, 7));
        let sets = (0..u64::from(count)).map(|index| (first + 3 * index) % 8);
        let constants = sets.map(|set| self.nodes.integer(spread(set), integer)).collect();
        (self.nodes.binary(Binary::And, value, mask), constants)
    }

    /// Any value, with cases that the evaluator moves onto the values that it takes.
    fn open_dispatch(&mut self) -> Dispatch {
        let value = self.integer();
        let ty = self.nodes[value].ty.promoted();
        let integer = ty.promoted_integer();
        let mut constants = vec![self.constant_of(integer)];
        if integer == Integer::Int {
            constants.extend(self.enumerator());
        }
        for _ in 0..self.between(2, 3) {
            let bits = integer.wrap(self.choices.boundary_bits(integer.width()));
            constants.push(self.nodes.add(Kind::Provisional { bits, changes: 0 }, ty));
        }
        (value, constants)
    }

    pub(super) fn conditional_goto(&mut self) -> Option<()> {
        let &label = self.context.exits.get(self.choices.below(self.context.exits.len()))?;
        self.leave_if(true, Action::Goto(label))
    }

    /// Statements that may jump, from any depth, to a label after them.
    pub(super) fn forward_region(&mut self) -> Option<()> {
        let label = self.label();
        self.context.exits.push(label);
        self.sealed(Self::statement);
        self.leave_if(true, Action::Goto(label));
        self.sealed(|this| this.statements(2));
        self.context.exits.pop();
        self.emit(Action::Label(label));
        Some(())
    }

    pub(super) fn goto_loop(&mut self) -> Option<()> {
        let (trips, label) = (self.trips()?, self.label());
        let (counter, test) = self.bottom_test(trips);
        self.emit(Action::Label(label));
        self.repeated(trips, |this| {
            this.sealed(|this| {
                this.bind(counter, Usage::Counter { limit: trips });
                this.statements(3);
            });
        });
        self.emit_if(test, vec![Action::Goto(label).into()]);
        Some(())
    }

    /// Four pieces of code that computed jumps lead to, and lead to again, as in an interpreter.
    pub(super) fn threaded_code(&mut self) -> Option<()> {
        let is_open = self.context.exits_by != Some(Exits::WithWork);
        let trips = self.trips().filter(|_| is_open && self.chance(Feature::Goto, 100))?;
        self.context.exits_by = Some(Exits::ComputedGoto);
        let ((counter, test), labels) = (self.bottom_test(trips), [(); 4].map(|()| self.label()));
        let first = self.computed_goto(labels);
        self.emit(first);
        self.repeated(trips, |this| {
            for (position, label) in labels.into_iter().enumerate() {
                this.emit(Action::Label(label));
                this.sealed(|this| {
                    this.bind(counter, Usage::Counter { limit: trips });
                    this.statement();
                });
                let later = &labels[position + 1..];
                if !later.is_empty() && this.choices.percent(40) {
                    let skip = this.computed_goto([0, 1, 2, 3].map(|it| later[it % later.len()]));
                    this.emit(skip);
                }
            }
        });
        let again = self.computed_goto(labels);
        self.emit_if(test, vec![again.into()]);
        Some(())
    }

    fn computed_goto(&mut self, labels: [Label; 4]) -> Action {
        self.begin();
        let value = self.within(2, Self::integer);
        Action::ComputedGoto(self.nodes.with_int(Binary::And, value, 3), labels)
    }

    /// A loop with several entries, by `goto` or in the manner of Duff's device.
    pub(super) fn irreducible_loop(&mut self) -> Option<()> {
        let trips = self.trips().filter(|_| self.allows(Feature::DoWhile))?;
        let by_switch = self.chance(Feature::Switch, 40);
        if !by_switch && !self.chance(Feature::Goto, 100) {
            return None;
        }
        self.used.insert(Feature::DoWhile);
        let ((counter, test), label) = (self.bottom_test(trips), self.label());
        self.begin();
        let value = self.within(1, Self::integer);
        let value = self.nodes.with_int(Binary::And, value, 1);
        let mut switch = Switch { value, cases: Vec::new(), default: None, body: Vec::new() };
        let body = self.loop_body(trips, true, |this| {
            this.bind(counter, Usage::Counter { limit: trips });
            for entry in 0..2 {
                if by_switch {
                    let constant = this.nodes.int(entry);
                    this.case(Some(constant), &mut switch);
                } else if entry == 1 {
                    this.emit(Action::Label(label));
                }
                this.sealed(|this| this.statements(2));
            }
        });
        let repetition = Action::Loop(Loop::new(LoopForm::DoWhile, Some(test), body));
        if by_switch {
            self.emit(Action::Switch(Switch { body: vec![repetition.into()], ..switch }));
        } else {
            self.emit_if(value, vec![Action::Goto(label).into()]);
            self.emit(repetition);
        }
        Some(())
    }
}
