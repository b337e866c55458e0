//! Integer expressions that use the less common parts of C, and gcc's extensions.

use super::Builder;
use crate::generate::c::expression::{Binary, ExpressionId, GENERIC_TYPES, Kind, Relation};
use crate::generate::c::feature::Feature;
use crate::generate::c::formula::{
    Bits, Braced, Classify, Complex, Extended, Formula, Operator, Overflow, Vector, Wide, WideText,
};
use crate::generate::c::types::Type;

impl Builder<'_, '_> {
    pub(super) fn exotic_operation(&mut self) -> Option<ExpressionId> {
        self.apply(&[
            (2, Some(Feature::Generic), Self::generic_selection),
            (2, Some(Feature::ShortConditional), |this| {
                let (left, right) = this.ordered(Self::integer, Self::operand);
                let ty = this.nodes[left].ty.common(this.nodes[right].ty);
                Some(this.nodes.add(Kind::OrElse(left, right), ty))
            }),
            (3, Some(Feature::StatementExpressions), |this| {
                let braced = this.apply(&[
                    (1, None, |_| Some(Braced::Loop)),
                    (1, Some(Feature::Conditional), |_| Some(Braced::Maximum)),
                    (1, Some(Feature::Switch), |_| Some(Braced::Switch)),
                ])?;
                this.formula(Formula::Braced(braced))
            }),
            (4, Some(Feature::Builtins), |this| {
                let (function, bit) = (this.position_in(&Bits::NAMES), this.between(0, 31) as u8);
                let is_long = this.choices.percent(50);
                this.formula(Formula::Bits(Bits { function, is_long, bit }))
            }),
            (3, Some(Feature::Builtins), |this| {
                this.needs(&[Feature::StatementExpressions])?;
                let operator =
                    this.choices.pick(&[Binary::Add, Binary::Subtract, Binary::Multiply]);
                let result = this.sized_integer(25);
                this.formula(Formula::Overflow(Overflow { operator, result }))
            }),
            (1, Some(Feature::Builtins), |this| {
                this.needs(&[Feature::Float, Feature::NonFinite, Feature::Division])?;
                let ty = this.floating_type();
                let function = this.position_in(&Classify::NAMES);
                this.formula(Formula::Classify(Classify { function, ty }))
            }),
            (2, Some(Feature::Complex), |this| {
                this.needs(&[Feature::Float, Feature::Division])?;
                let parts = [(); 2].map(|()| this.floating_type());
                let form = this.position_in(&Complex::FORMS);
                let gives_imaginary_part = this.choices.percent(50);
                this.formula(Formula::Complex(Complex { form, parts, gives_imaginary_part }))
            }),
            (3, Some(Feature::LongDouble), |this| {
                this.needs(&[Feature::Float, Feature::Division, Feature::NarrowIntegers])?;
                let arithmetic = [Binary::Add, Binary::Subtract, Binary::Multiply, Binary::Divide];
                let operator = match this.choices.percent(20) {
                    true => Operator::Compare(this.choices.pick(&Relation::ALL)),
                    false => Operator::Binary(this.choices.pick(&arithmetic)),
                };
                let is_narrowed = this.choices.percent(40);
                this.formula(Formula::Extended(Extended { operator, is_narrowed }))
            }),
            (1, Some(Feature::Vectors), |this| {
                let (operator, lane) = (this.any_operator(), this.sized_integer(50));
                let half = this.between(0, 1) as u8;
                this.formula(Formula::Vector(Vector { operator, lane, half }))
            }),
            (1, Some(Feature::WideStrings), |this| {
                let prefix = this.position_in(&WideText::PREFIXES);
                let characters = [(); 3].map(|()| this.choices.bits(3) as u8);
                this.formula(Formula::WideText(WideText { prefix, characters }))
            }),
        ])
    }

    pub(super) fn wide_operation(&mut self) -> Option<ExpressionId> {
        let operator = self.any_operator();
        let shift = match operator {
            Operator::Compare(_) => 0,
            Operator::Binary(_) => self.choices.pick(&[64, 0, 1, 35]),
        };
        let is_signed = self.choices.percent(50);
        self.formula(Formula::Wide(Wide { operator, is_signed, shift }))
    }

    /// Records `features` as used, if all are allowed.
    fn needs(&mut self, features: &[Feature]) -> Option<()> {
        let are_allowed = features.iter().all(|&feature| self.allows(feature));
        are_allowed.then(|| features.iter().for_each(|&feature| self.used.insert(feature)))
    }

    fn any_operator(&mut self) -> Operator {
        match self.choices.percent(12) {
            true => Operator::Compare(self.choices.pick(&Relation::ALL)),
            false => Operator::Binary(self.binary_operator()),
        }
    }

    fn position_in(&mut self, names: &[&str]) -> u8 {
        self.choices.below(names.len()) as u8
    }

    fn formula(&mut self, formula: Formula) -> Option<ExpressionId> {
        let count = formula.operand_count();
        let varying = self.choices.below(count);
        // Builtins and wide types have folders of their own.
        let is_wide = matches!(formula, Formula::Wide(_) | Formula::Extended(_));
        let folds = self.chance(Feature::ConstantExpressions, if is_wide { 50 } else { 15 });
        let operand = |position| match position == varying {
            _ if folds => self.integer_constant(),
            true => self.integer(),
            false => self.operand(),
        };
        let operands: Vec<ExpressionId> = (0..count).map(operand).collect();
        let operands = self.nodes.add_arguments(&operands);
        Some(self.nodes.add(Kind::Formula(formula, operands), Type::SIZE))
    }

    fn generic_selection(&mut self) -> Option<ExpressionId> {
        let mut arguments = vec![self.unevaluated_sum()];
        for _ in 0..=GENERIC_TYPES.len() {
            let ((), arm) = self.ordered(|_| (), |this| this.within(1, Self::operand));
            arguments.push(self.nodes.without_bit_field(arm));
        }
        let arguments = self.nodes.add_arguments(&arguments);
        let ty = self.nodes[self.nodes.selected_arm(arguments)].ty.promoted();
        Some(self.nodes.add(Kind::Generic(arguments), ty))
    }
}
