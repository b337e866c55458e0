//! Makes a random program.
//!
//! The builder sees no values. It guarantees what follows from a program's shape: loops and
//! recursion have counters that nothing else writes, side effects are ordered ([`effects`]), every
//! object is initialized, and no pointer outlives its object ([`place`]). Functions are made
//! callees first, so that a call's effects and cost are known.

mod call;
mod constant;
mod digest;
mod effects;
mod entry;
mod exotic;
mod function;
mod idiom;
mod integer;
mod jump;
mod lifetime;
mod loops;
mod memory;
mod pattern;
mod place;
mod scope;
mod shape;
mod statement;
mod value;

use super::expression::{ExpressionId, Expressions};
use super::feature::Feature;
use super::program::{Action, Block, Tree, Unit};
use super::types::Type;
use crate::generate::{Choices, FeatureSet, Settings};
use call::Callee;
use effects::{Effects, Sequence};
use function::Context;
use scope::Binding;
use shape::Palette;

/// No object has the evaluator's address 0, which stands for the null pointer.
const FIRST_ADDRESS: u32 = 8;

/// A program that uses only `allowed` features, and the ones that it does use.
pub(super) fn build(
    choices: &mut Choices<'_>,
    settings: &Settings,
    allowed: FeatureSet<Feature>,
) -> (Tree, FeatureSet<Feature>) {
    let mut builder = Builder {
        choices,
        allowed,
        used: FeatureSet::empty(),
        unit: Unit { static_size: FIRST_ADDRESS, ..Unit::default() },
        nodes: Expressions::default(),
        palette: Palette::default(),
        scope: Vec::new(),
        depth: 0,
        callees: Vec::new(),
        inputs: None,
        names: 0,
        context: Context::new(Type::Void),
        block: Vec::new(),
        repeatable: Vec::new(),
        room: 0,
        sequence: Sequence::default(),
        touched: Effects::default(),
    };
    builder.program(settings);
    (Tree { unit: builder.unit, expressions: builder.nodes }, builder.used)
}

/// One way to make something: its weight, the feature that it needs, and the method, which gives
/// `None` if what it needs is not at hand.
type Rule<B, T> = (u32, Option<Feature>, fn(&mut B) -> Option<T>);

struct Builder<'a, 'b> {
    choices: &'a mut Choices<'b>,
    allowed: FeatureSet<Feature>,
    used: FeatureSet<Feature>,
    unit: Unit,
    nodes: Expressions,
    palette: Palette,
    /// The visible variables, innermost last.
    scope: Vec<Binding>,
    /// The nesting of the current block, as a [`place::Lifetime`].
    depth: place::Lifetime,
    callees: Vec<Callee>,
    inputs: Option<entry::Inputs>,
    /// How many variables and labels have been named.
    names: u32,
    context: Context,
    /// The statements of the current block so far.
    block: Block,
    /// Earlier integer expressions without side effects, and what each reads.
    repeatable: Vec<(ExpressionId, Effects)>,
    /// How many more levels of operators the current expression may have.
    room: u32,
    sequence: Sequence,
    /// Everything that the current function accesses.
    touched: Effects,
}

impl Builder<'_, '_> {
    fn allows(&self, feature: Feature) -> bool {
        self.allowed.contains(feature)
    }

    /// Decides whether to use `feature` here, and records it if so.
    fn chance(&mut self, feature: Feature, percent: u32) -> bool {
        let is_chosen = self.allows(feature) && self.choices.percent(percent);
        if is_chosen {
            self.used.insert(feature);
        }
        is_chosen
    }

    /// Tries one of the allowed `rules`, chosen by weight.
    fn apply<T>(&mut self, rules: &[Rule<Self, T>]) -> Option<T> {
        let allowed = self.allowed;
        let mut open = rules.iter().filter(|rule| rule.1.is_none_or(|need| allowed.contains(need)));
        let total: u32 = open.clone().map(|rule| rule.0).sum();
        let (point, mut sum) = (self.choices.below(total as usize) as u32, 0);
        let &(_, feature, make) = open.find(|rule| {
            sum += rule.0;
            point < sum
        })?;
        let result = make(self)?;
        if let Some(feature) = feature {
            self.used.insert(feature);
        }
        Some(result)
    }

    /// Runs `make` with at most `room` levels of operators.
    fn within<T>(&mut self, room: u32, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.room;
        self.room = outer.min(room);
        let result = make(self);
        self.room = outer;
        result
    }

    /// Tries one of `rules` for an expression, if there is room for another operator.
    fn operator(&mut self, rules: &[Rule<Self, ExpressionId>]) -> Option<ExpressionId> {
        self.within(self.room.checked_sub(1)?, |this| this.apply(rules))
    }

    /// Begins a full expression: nothing before it is unordered with it.
    fn begin(&mut self) {
        self.sequence = Sequence::default();
        self.room = self.choices.pick(&[1, 2, 2, 2, 3, 3, 3, 4]);
    }

    fn emit(&mut self, action: Action) {
        self.block.push(action.into());
    }

    fn between(&mut self, low: u32, high: u32) -> u32 {
        self.choices.between(low as usize, high as usize) as u32
    }

    /// An `int` constant in `low..=high`.
    fn int_between(&mut self, low: u32, high: u32) -> ExpressionId {
        let value = self.between(low, high);
        self.nodes.int(value.into())
    }

    fn next_name(&mut self) -> u32 {
        self.names += 1;
        self.names
    }
}
