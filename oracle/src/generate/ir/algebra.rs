//! Expressions that have a simpler form or one instruction, near misses of them, and operations on
//! constants alone.

use std::mem;

use super::Writer;
use super::arithmetic::{DIVISIONS, INTEGER_CONDITIONS, SHIFTS, TOTAL_OPERATIONS};
use super::value::Value;

/// In prefix notation, over [`LEAVES`], [`COUNTS`] and two divisors: `p`, a power of two, and `d`, a small number.
const SHAPES: [&str; 46] = [
    "xor and a b and a c",
    "or and b a and c a",
    "and or a b or c a",
    "sub mul a b mul a c",
    "or and a b and not a c",
    "xor and b not a and c a",
    "add sub a b b",
    "sub add a b a",
    "xor b xor a b",
    "add a neg b",
    "sub a neg b",
    "neg sub a b",
    "not not a",
    "sub 0 a",
    "mul add a k l",
    "shl mul a k s",
    "shl add a k s",
    "lshr ashr a s top",
    "and lshr a s k",
    "and shl a s k",
    "and or a k l",
    "sdiv and a k p",
    "urem a p",
    "udiv and a 1 d",
    "udiv and a k d",
    "urem lshr a s d",
    "add a shl b s",
    "sub a mul b c",
    "and a not b",
    "eq sub a b 0",
    "ne xor a b 0",
    "eq srem a p 0",
    "ne and a p 0",
    "eq and a b 0",
    "ult and a k l",
    "ult add a k l",
    "slt lshr a s k",
    "add a mul b c",
    "xor a lshr b s",
    "or a not b",
    "mul a add p 1",
    "and lshr a s sub p 1",
    "bswap bswap a",
    "ugt a 0",
    "slt sub a b 0",
    "sub a add a b",
];
/// Three registers, two constants, zero and one.
const LEAVES: [&str; 7] = ["a", "b", "c", "k", "l", "0", "1"];
/// Any shift count, and the largest.
const COUNTS: [&str; 2] = ["s", "top"];
const UNARY: [&str; 3] = ["neg", "not", "bswap"];
/// A word may be replaced by any other of its class, and the expression stays defined.
const CLASSES: [&[&str]; 7] =
    [&LEAVES, &COUNTS, &UNARY, &DIVISIONS, &SHIFTS, &TOTAL_OPERATIONS, &INTEGER_CONDITIONS];

impl Writer<'_, '_> {
    pub(super) fn identity(&mut self) {
        let mut words: Vec<&str> = self.choices.pick(&SHAPES).split(' ').collect();
        while self.choices.percent(40) {
            let index = self.choices.below(words.len());
            if let Some(class) = CLASSES.iter().find(|class| class.contains(&words[index])) {
                words[index] = self.choices.pick(class);
            }
        }
        let mut first = self.any_integer();
        // Equality, and a remainder of zero, are likely only among small numbers.
        if INTEGER_CONDITIONS.contains(&words[0]) && self.choices.percent(50) {
            first = self.immediate("ashr", &first, u64::from(first.ty.width()) - 3);
        }
        let result = self.prefix_expression(&mut words.into_iter(), &mut vec![("a", first)]);
        self.offer(result);
    }

    /// `leaves` are those that have a value so far, of which there is at least one.
    fn prefix_expression(
        &mut self,
        words: &mut dyn Iterator<Item = &'static str>,
        leaves: &mut Vec<(&str, Value)>,
    ) -> Value {
        let (word, ty) = (words.next().expect("a shape is complete"), leaves[0].1.ty);
        if let Some((_, known)) = leaves.iter().find(|leaf| leaf.0 == word) {
            return known.clone();
        }
        let width = ty.width() as usize;
        let leaf = match word {
            "b" | "c" => self.operand(ty),
            "k" | "l" => self.constant(ty),
            "0" | "1" => ty.spelled(word),
            "s" => ty.spelled(self.choices.below(width)),
            "d" => ty.spelled(self.choices.between(3, 30)),
            "top" => ty.spelled(width - 1),
            "p" => {
                let most = self.choices.pick(&[4, width - 2]);
                ty.literal(1 << self.choices.between(1, most))
            }
            _ => {
                let left = self.prefix_expression(words, leaves);
                if UNARY.contains(&word) {
                    return self.unary(word, &left);
                }
                let right = self.prefix_expression(words, leaves);
                return match INTEGER_CONDITIONS.contains(&word) {
                    true => self.compare(word, &left, &right),
                    false => self.binary(word, &left, &right),
                };
            }
        };
        leaves.push((word, leaf.clone()));
        leaf
    }

    /// A few operations that see no register but those which hold constants, and so fold away.
    pub(super) fn constant_expression(&mut self) {
        let last = if self.uses(super::Feature::Float, 50) {
            self.float_type()
        } else {
            self.integer_type()
        };
        let types = [self.integer_type(), self.number_type(), last];
        let constants = types.map(|ty| {
            let constant = self.constant(ty);
            self.unary("copy", &constant)
        });
        let variables = mem::replace(&mut self.body.variables, constants.into());
        let values = mem::take(&mut self.body.values);
        for _ in 0..self.choices.between(2, 6) {
            match self.choices.below(9) {
                8 => {
                    let value = self.any_operand();
                    let names = if value.ty.is_float() { &["fneg", "fabs"][..] } else { &UNARY };
                    let name = self.choices.pick(names);
                    let result = self.unary(name, &value);
                    self.offer(result);
                }
                0 if self.uses(super::Feature::Division, 100) => self.division(),
                1 if self.uses(super::Feature::BitOperations, 100) => self.bit_operation(),
                2 => {
                    let truth = self.truth_value();
                    self.offer(truth);
                }
                _ => self.arithmetic(),
            }
        }
        self.retire(0);
        (self.body.variables, self.body.values) = (variables, values);
    }
}
