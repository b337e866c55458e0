//! Operations on values that the evaluator has no type for, and calls of builtins.
//!
//! A formula makes an `unsigned long` from a few integers. Its C text and the same computation in
//! Rust stand side by side. It is defined for all values, and names each operand once.

mod builtin;
mod complex;
mod extended;
mod statement;
mod text;
mod vector;
mod wide;

pub(super) use builtin::{Bits, Classify, Overflow};
pub(super) use complex::Complex;
pub(super) use extended::Extended;
pub(super) use statement::Braced;
pub(super) use text::WideText;
pub(super) use vector::Vector;
pub(super) use wide::Wide;

use super::expression::{Binary, Relation};

/// Stands for the next operand in a formula's text. Each is printed as a cast's operand.
pub(super) const OPERAND: char = '$';
pub(super) const MOST_OPERANDS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) enum Operator {
    Binary(Binary),
    Compare(Relation),
}

impl Operator {
    fn symbol(self) -> &'static str {
        match self {
            Operator::Binary(operator) => operator.symbol(),
            Operator::Compare(relation) => relation.symbol(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Formula {
    Bits(Bits),
    Braced(Braced),
    Classify(Classify),
    Complex(Complex),
    Extended(Extended),
    Overflow(Overflow),
    Vector(Vector),
    Wide(Wide),
    WideText(WideText),
}

impl Formula {
    pub(super) fn operand_count(self) -> usize {
        match self {
            Formula::Bits(_) | Formula::WideText(_) => 1,
            Formula::Braced(_)
            | Formula::Classify(_)
            | Formula::Extended(_)
            | Formula::Overflow(_) => 2,
            Formula::Complex(_) | Formula::Vector(_) | Formula::Wide(_) => MOST_OPERANDS,
        }
    }

    /// A cast expression, with an [`OPERAND`] for each operand.
    pub(super) fn text(self) -> String {
        let text = match self {
            Formula::Bits(bits) => bits.text(),
            Formula::Braced(braced) => braced.text(),
            Formula::Classify(classify) => classify.text(),
            Formula::Complex(complex) => complex.text(),
            Formula::Extended(extended) => extended.text(),
            Formula::Overflow(overflow) => overflow.text(),
            Formula::Vector(vector) => vector.text(),
            Formula::Wide(wide) => wide.text(),
            Formula::WideText(text) => text.text(),
        };
        format!("(unsigned long){text}")
    }

    pub(super) fn apply(self, operands: [i128; MOST_OPERANDS]) -> u64 {
        let [first, second, ..] = operands;
        match self {
            Formula::Bits(bits) => bits.apply(first as u64),
            Formula::Braced(braced) => braced.apply(first as u64, second as u64),
            Formula::Classify(classify) => classify.apply(first, second),
            Formula::Complex(complex) => complex.apply(operands),
            Formula::Extended(extended) => extended.apply(first, second),
            Formula::Overflow(overflow) => overflow.apply(first, second),
            Formula::Vector(vector) => vector.apply(operands),
            Formula::Wide(wide) => wide.apply(operands),
            Formula::WideText(text) => text.apply(first),
        }
    }
}
