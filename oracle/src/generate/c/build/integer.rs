//! Integer expressions, conditions and assignments.

use super::Builder;
use super::effects::Effects;
use super::place::{Access, Place, TEMPORARY, Wanted};
use crate::generate::c::expression::{Binary, ExpressionId, Kind, Relation, Role, Unary};
use crate::generate::c::feature::Feature;
use crate::generate::c::types::{Type, Types};

pub(super) fn is_integer(_: &Types, ty: Type) -> bool {
    ty.integer().is_some()
}

impl Builder<'_, '_> {
    /// An expression of any integer type.
    pub(super) fn integer(&mut self) -> ExpressionId {
        let cost = self.context.cost;
        let (made, effects) = self.watched(Self::integer_operation);
        let Some(id) = made else { return self.integer_leaf() };
        if effects.writes == 0 && cost == self.context.cost && self.room <= 2 {
            self.repeatable.push((id, effects));
        }
        id
    }

    fn integer_operation(&mut self) -> Option<ExpressionId> {
        self.operator(&[
            (12, None, |_| None),
            (44, None, |this| Some(this.binary())),
            (9, None, |this| {
                let (operand, ty) = (this.integer(), this.integer_type());
                Some(this.nodes.cast(operand, ty))
            }),
            (4, None, |this| {
                let operand = this.integer();
                Some(
                    this.nodes
                        .unary(this.choices.pick(&[Unary::Complement, Unary::Negate]), operand),
                )
            }),
            (4, None, Self::truth_in_sum),
            (5, Some(Feature::Conditional), |this| Some(this.selection(&Self::integer))),
            (2, Some(Feature::Comma), |this| {
                let (effect, value) = this.ordered(Self::side_effect, Self::integer);
                Some(effect.map_or(value, |effect| this.nodes.comma(effect, value)))
            }),
            (5, Some(Feature::NestedAssignments), Self::nested_assignment),
            (8, Some(Feature::RepeatedExpressions), Self::repetition),
            (14, Some(Feature::Idioms), Self::idiom),
            (9, None, |this| this.call(&is_integer, TEMPORARY)),
            (3, Some(Feature::Float), |this| {
                let (real, ty) = (this.real(), this.integer_type());
                Some(this.nodes.cast(real, ty))
            }),
            (2, Some(Feature::Int128), Self::wide_operation),
            (5, None, Self::exotic_operation),
            (2, Some(Feature::ConstantExpressions), |this| Some(this.constant_expression(2))),
            (1, Some(Feature::Sizeof), Self::size_of_expression),
            (2, Some(Feature::StructCopies), Self::member_of_value),
            (2, Some(Feature::PointerCasts), Self::byte_read),
            (2, Some(Feature::PointerArithmetic), Self::pointer_query),
            (2, Some(Feature::Strings), Self::string_query),
        ])
    }

    /// A variable if there is one: constants come in as right operands.
    pub(super) fn integer_leaf(&mut self) -> ExpressionId {
        self.read(&is_integer).unwrap_or_else(|| self.integer_constant())
    }

    /// The second operand of something whose first is not constant.
    pub(super) fn operand(&mut self) -> ExpressionId {
        if self.choices.percent(25) { self.integer_constant() } else { self.integer() }
    }

    pub(super) fn binary_operator(&mut self) -> Binary {
        use Binary::*;
        if self.chance(Feature::Division, 13) {
            return self.choices.pick(&[Divide, Remainder]);
        }
        let weights = [(6, Add), (5, Subtract), (5, Xor), (4, Multiply), (2, And), (2, Or)];
        match self.choices.percent(15) {
            true => self.choices.pick(&[ShiftRight, ShiftLeft]),
            false => self.choices.weighted(&weights),
        }
    }

    /// What suits `operator` on the right of a value of type `left`.
    fn right_operand(&mut self, operator: Binary, left: Type) -> ExpressionId {
        if operator.is_shift() && self.choices.percent(65) {
            let most =
                if self.choices.percent(50) { left.promoted_integer().width() - 1 } else { 8 };
            self.int_between(1, most)
        } else if operator.is_division() && self.choices.percent(60) {
            self.divisor(left.promoted_integer())
        } else {
            self.operand()
        }
    }

    fn binary(&mut self) -> ExpressionId {
        let (operator, left) = (self.binary_operator(), self.integer());
        let right = self.right_operand(operator, self.nodes[left].ty);
        let is_swapped =
            !operator.is_shift() && !operator.is_division() && self.choices.percent(15);
        let (left, right) = if is_swapped { (right, left) } else { (left, right) };
        let id = self.nodes.binary(operator, left, right);
        let decays = operator.is_division() || matches!(operator, Binary::And | Binary::Or);
        if decays && self.choices.percent(70) { self.nodes.with_role(id, Role::Lively) } else { id }
    }

    /// A truth value alone would throw away most of what its operands computed.
    fn truth_in_sum(&mut self) -> Option<ExpressionId> {
        let truth = self.truth();
        let other = self.integer_leaf();
        Some(self.nodes.binary(self.choices.pick(&[Binary::Add, Binary::Xor]), other, truth))
    }

    fn repetition(&mut self) -> Option<ExpressionId> {
        let recent = self.repeatable.len().saturating_sub(8);
        let index = recent + self.choices.below(self.repeatable.len() - recent);
        let &(id, effects) = self.repeatable.get(index).filter(|entry| self.permits(entry.1))?;
        self.perform(effects);
        Some(id)
    }

    /// The operand is not evaluated, so its side effects must not happen.
    fn size_of_expression(&mut self) -> Option<ExpressionId> {
        let operand = self.unevaluated_sum();
        Some(self.nodes.add(Kind::SizeOf(operand), Type::SIZE))
    }

    /// An expression for its type, which no repair changes.
    pub(super) fn unevaluated_sum(&mut self) -> ExpressionId {
        let (right, left) = self.ordered(Self::integer_leaf, |this| this.within(1, Self::integer));
        self.nodes.binary(Binary::Add, left, right)
    }

    /// `condition ? arm : arm`
    pub(super) fn selection(&mut self, arm: &dyn Fn(&mut Self) -> ExpressionId) -> ExpressionId {
        let (condition, (then, otherwise)) =
            self.ordered(Self::condition, |this| this.ordered(arm, arm));
        self.nodes.conditional(condition, then, otherwise)
    }

    /// A scalar to test against zero, with a fair chance of either outcome.
    pub(super) fn condition(&mut self) -> ExpressionId {
        let made = self.operator(&[
            (12, None, |this| Some(this.truth())),
            (5, None, |this| {
                let value = this.integer();
                Some(this.nodes.with_int(Binary::And, value, 1 << this.choices.below(4)))
            }),
            (2, Some(Feature::Idioms), Self::truncated_condition),
            (1, None, |this| Some(this.integer())),
            (1, Some(Feature::Float), |this| Some(this.real())),
        ]);
        made.unwrap_or_else(|| self.comparison())
    }

    /// A full condition whose first evaluation gives `wanted`.
    pub(super) fn steered(&mut self, wanted: bool) -> ExpressionId {
        self.begin();
        let condition = self.condition();
        self.nodes.add(Kind::Steered { condition, wanted }, Type::INT)
    }

    /// An `int` that is 0 or 1.
    pub(super) fn truth(&mut self) -> ExpressionId {
        let made = self.apply(&[
            (12, None, |_| None),
            (5, Some(Feature::Logical), |this| {
                let (left, right) = this.ordered(Self::condition, Self::condition);
                Some(this.nodes.logical(this.choices.percent(50), left, right))
            }),
            (1, None, |this| {
                let operand = this.condition();
                Some(this.nodes.unary(Unary::Not, operand))
            }),
            (2, Some(Feature::Float), |this| Some(this.real_comparison())),
            (4, Some(Feature::Idioms), Self::comparison_idiom),
        ]);
        made.unwrap_or_else(|| self.comparison())
    }

    fn comparison(&mut self) -> ExpressionId {
        let left = self.integer();
        if self.choices.percent(35) {
            return self.compare_at_edge(left);
        }
        let right = self.operand();
        let relations = &Relation::ALL[..if self.choices.percent(15) { 6 } else { 4 }];
        self.nodes.compare(self.choices.pick(relations), left, right)
    }

    /// Compares `left` with a value that it really takes, where `<` and `<=` differ.
    pub(super) fn compare_at_edge(&mut self, left: ExpressionId) -> ExpressionId {
        let kind = Kind::Provisional { bits: 0, changes: self.between(1, 3) as u8 };
        let right = self.nodes.add(kind, self.nodes[left].ty.promoted());
        self.nodes.compare(self.choices.pick(&Relation::ALL), left, right)
    }

    fn nested_assignment(&mut self) -> Option<ExpressionId> {
        let id = self.assignment(&|types, ty| is_integer(types, ty) && !ty.is_long_bit_field())?;
        Some(self.nodes.without_bit_field(id))
    }

    /// An assignment or a call, for its effect alone.
    pub(super) fn side_effect(&mut self) -> Option<ExpressionId> {
        let call = self.choices.percent(25).then(|| self.call(&is_integer, TEMPORARY));
        call.flatten().or_else(|| {
            self.apply(&[(1, Some(Feature::NestedAssignments), Self::nested_assignment)])
        })
    }

    /// Any kind of assignment to a place of a wanted arithmetic type.
    pub(super) fn assignment(&mut self, wanted: Wanted<'_>) -> Option<ExpressionId> {
        // An update keeps what earlier statements computed on its way to the checksum.
        if self.choices.percent(30) {
            let place = self.place(Access::Store, wanted)?;
            return Some(self.store(place));
        }
        let place = self.place(Access::Modify, wanted)?;
        Some(self.modify(place))
    }

    /// Makes an assignment to `place` with `make`, whose operands then leave the place alone.
    pub(super) fn writing<T>(&mut self, place: Place, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.sequence.pending;
        self.sequence.pending |= place.location;
        let result = make(self);
        self.sequence.pending = outer;
        self.perform(Effects::writing(place.location));
        result
    }

    pub(super) fn store(&mut self, place: Place) -> ExpressionId {
        let value = self.writing(place, |this| this.value(place.ty, place.contents));
        self.nodes.assign(place.node, value)
    }

    pub(super) fn modify(&mut self, place: Place) -> ExpressionId {
        use Binary::*;
        if place.ty.is_long_bit_field() {
            return self.store(place);
        }
        self.writing(place, |this| {
            let additive = this.choices.pick(&[Add, Subtract]);
            if this.choices.percent(12) {
                return this.nodes.step(additive, place.node, this.choices.percent(50));
            }
            if place.ty.is_floating() || this.chance(Feature::Float, 3) {
                let operator = if this.choices.percent(20) { Multiply } else { additive };
                let value = this.real();
                return this.nodes.update(operator, place.node, value);
            }
            // Promotions show most in a narrow target's division and right shift.
            let variety = if place.ty != place.ty.promoted() { 60 } else { 35 };
            let operator = match this.choices.percent(variety) {
                true => this.binary_operator(),
                false => this.choices.pick(&[Xor, additive]),
            };
            let value = this.right_operand(operator, place.ty);
            this.nodes.update(operator, place.node, value)
        })
    }
}
