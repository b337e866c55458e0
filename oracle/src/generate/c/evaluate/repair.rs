//! Rewrites of an operation that went wrong.
//!
//! The first attempt changes as little as it can, often just the operator, and so leaves code
//! that is valid for these inputs only: the kind that an optimizer can get wrong. The next is
//! valid for all values. The nodes of a repair inherit its count, and past [`MAX_REPAIRS`] an
//! operation becomes a constant, so repairing ends.

use std::ops::Range;

use super::Machine;
use super::arithmetic::Fault;
use crate::generate::c::expression::{Binary, ExpressionId, Kind, Relation, Unary};
use crate::generate::c::feature::Feature;
use crate::generate::c::types::{Integer, Type};

const MAX_REPAIRS: u8 = 6;
/// Every repair costs another run, so after this one only lasting repairs are made.
const LAST_GENTLE_RUN: u32 = 2;
/// An index that misses by less is shifted rather than masked.
const NEAR_MISS: i128 = 32;
/// Fits the significand of a `float` with room for sums and products.
const SMALL_MASK: i64 = 0x3ff;

fn opposite(operator: Binary) -> Binary {
    if operator == Binary::Add { Binary::Subtract } else { Binary::Add }
}

impl Machine<'_> {
    /// Overwrites `id` with `replacement`, keeping its promoted type.
    pub(super) fn replace(&mut self, id: ExpressionId, replacement: ExpressionId) {
        let replacement = self.expressions.coerce(replacement, self.expressions[id].ty);
        let replacement = match self.expressions[id].ty {
            Type::BitField(..) => replacement,
            _ => self.expressions.without_bit_field(replacement),
        };
        self.expressions[id] = self.expressions[replacement];
        self.has_changed = true;
    }

    /// Replaces `id` by what `rewrite` builds, and counts the repair in all the new nodes.
    fn rewrite(&mut self, id: ExpressionId, rewrite: impl FnOnce(&mut Self) -> ExpressionId) {
        let repairs = self.expressions[id].repairs.saturating_add(1);
        let first_new = self.expressions.nodes.len();
        let replacement = rewrite(self);
        self.replace(id, replacement);
        self.expressions[id].repairs = repairs;
        self.expressions.nodes[first_new..].iter_mut().for_each(|node| node.repairs = repairs);
    }

    fn is_gentle(&self, id: ExpressionId) -> bool {
        self.expressions[id].repairs == 0 && self.run <= LAST_GENTLE_RUN
    }

    fn is_beyond_repair(&self, id: ExpressionId) -> bool {
        self.expressions[id].repairs >= MAX_REPAIRS
    }

    /// Repairs the operator at `id`.
    #[cold]
    pub(super) fn repair_operation(&mut self, id: ExpressionId, fault: Fault) {
        self.rewrite(id, |this| match this.expressions[id].kind {
            Kind::Update(operator, target, value) => {
                this.safer_update(id, fault, operator, target, value)
            }
            Kind::Step { operator, target, is_prefix } if this.is_gentle(id) => {
                this.expressions.step(opposite(operator), target, is_prefix)
            }
            Kind::Step { operator, target, .. } => {
                let one = this.expressions.int(1);
                this.safer_update(id, fault, operator, target, one)
            }
            Kind::Assign(target, value) => {
                let computed = this.expressions.unary(Unary::Plus, value);
                this.expressions.assign(target, computed)
            }
            Kind::Compare(_, left, right) | Kind::Distance(left, right) => {
                this.expressions.compare(Relation::NotEqual, left, right)
            }
            Kind::Unary(_, operand) => this.expressions.unary(Unary::Complement, operand),
            Kind::Binary(operator, left, right) if !this.is_beyond_repair(id) => {
                this.safer_binary(id, fault, operator, left, right)
            }
            _ => this.expressions.int(1),
        });
    }

    fn safer_binary(
        &mut self,
        id: ExpressionId,
        fault: Fault,
        operator: Binary,
        left: ExpressionId,
        right: ExpressionId,
    ) -> ExpressionId {
        let is_additive = matches!(operator, Binary::Add | Binary::Subtract);
        let Type::Integer(integer) = self.expressions[id].ty else {
            return if is_additive {
                left
            } else {
                self.expressions.binary(Binary::Add, left, right)
            };
        };
        if fault != Fault::Range {
            let right = self.safer_right_operand(id, fault, right, integer);
            return self.expressions.binary(operator, left, right);
        }
        if is_additive && self.is_gentle(id) {
            return self.expressions.binary(opposite(operator), left, right);
        }
        let has_half = integer.size() == 8 || self.features.contains(Feature::NarrowIntegers);
        // The parity of the node is as good as a coin, and takes no bytes from the choices.
        if operator == Binary::Multiply && has_half && id.0.is_multiple_of(2) {
            let [left, right] = [left, right].map(|factor| self.halved(factor, integer));
            let left = self.expressions.coerce(left, Type::Integer(integer));
            return self.expressions.binary(operator, left, right);
        }
        let left = self.expressions.cast(left, Type::Integer(integer.with_sign(false)));
        self.expressions.binary(operator, left, right)
    }

    /// `factor` as a signed value of at most half the width of `product`.
    fn halved(&mut self, factor: ExpressionId, product: Integer) -> ExpressionId {
        let half = if product.size() == 8 { Integer::Int } else { Integer::Short };
        match (self.expressions[factor].kind, self.expressions[factor].ty) {
            (Kind::Constant(bits), _) => self.expressions.integer(bits, half),
            (_, Type::Integer(own)) if own == half || own.size() < half.size() => factor,
            _ => self.expressions.cast(factor, Type::Integer(half)),
        }
    }

    /// A divisor or shift count for an operation in the type `integer`.
    fn safer_right_operand(
        &mut self,
        id: ExpressionId,
        fault: Fault,
        right: ExpressionId,
        integer: Integer,
    ) -> ExpressionId {
        if fault == Fault::ShiftCount {
            self.masked(right, i64::from(integer.width()) - 1)
        } else if self.expressions[id].repairs == 0 {
            self.expressions.with_int(Binary::Or, right, 1)
        } else {
            let small = self.masked(right, SMALL_MASK);
            self.expressions.with_int(Binary::Add, small, 1)
        }
    }

    /// `operand & mask`, without piling one mask on another.
    fn masked(&mut self, operand: ExpressionId, mask: i64) -> ExpressionId {
        match self.expressions[operand].kind {
            _ if mask == 0 => self.expressions.int(0),
            Kind::Constant(bits) => self.expressions.int(bits as i64 & mask),
            Kind::Binary(Binary::And, inner, old)
                if matches!(self.expressions[old].kind, Kind::Constant(_)) =>
            {
                self.expressions.with_int(Binary::And, inner, mask)
            }
            _ => self.expressions.with_int(Binary::And, operand, mask),
        }
    }

    fn safer_update(
        &mut self,
        id: ExpressionId,
        fault: Fault,
        operator: Binary,
        target: ExpressionId,
        value: ExpressionId,
    ) -> ExpressionId {
        let ty = self.expressions[target].ty;
        let is_additive = matches!(operator, Binary::Add | Binary::Subtract);
        if is_additive && self.is_gentle(id) {
            return self.expressions.update(opposite(operator), target, value);
        }
        if !ty.is_arithmetic() {
            let zero = self.expressions.int(0);
            return self.expressions.update(operator, target, zero);
        }
        let Type::Integer(integer) = operator.result(ty, self.expressions[value].ty) else {
            return match is_additive {
                true => self.expressions.assign(target, value),
                false => self.expressions.update(Binary::Add, target, value),
            };
        };
        let (operator, value) = match (fault, operator) {
            _ if self.is_beyond_repair(id) => (Binary::Xor, value),
            (Fault::Range, Binary::ShiftLeft) => (Binary::ShiftRight, value),
            (Fault::Range, _) => {
                (operator, self.expressions.cast(value, Type::Integer(integer.with_sign(false))))
            }
            _ => (operator, self.safer_right_operand(id, fault, value, integer)),
        };
        self.expressions.update(operator, target, value)
    }

    /// Repairs the operand `id`, whose `value` cannot be converted to `to`.
    #[cold]
    pub(super) fn repair_conversion(
        &mut self,
        id: ExpressionId,
        value: u64,
        to: Type,
        fault: Fault,
    ) {
        self.rewrite(id, |this| {
            if this.is_beyond_repair(id) {
                return this.expressions.int(1);
            }
            let (operand, from) = (this.expressions.duplicate(id), this.expressions[id].ty);
            let real = f64::from_bits(value);
            let is_signed = to.integer().is_some_and(|integer| this.rules.is_signed(integer));
            if !from.is_floating() {
                this.masked(operand, SMALL_MASK)
            } else if fault == Fault::Inexact {
                let whole = this.expressions.cast(operand, Type::LONG);
                this.masked(whole, SMALL_MASK)
            } else if real < 0.0 && !is_signed && this.is_gentle(id) {
                this.expressions.unary(Unary::Negate, operand)
            } else if Integer::Long.holds(real as i128) {
                // Through an integer: narrowing that is defined for every value.
                let whole = this.expressions.cast(operand, Type::LONG);
                let width = match to {
                    Type::BitField(_, width) => u32::from(width),
                    _ => to.integer().map_or(1, Integer::width),
                };
                this.masked(whole, (1 << (width - 1).min(f32::MANTISSA_DIGITS)) - 1)
            } else {
                let scale =
                    this.expressions.floating(1.0 / SMALL_MASK.wrapping_add(1) as f64, from);
                this.expressions.binary(Binary::Multiply, operand, scale)
            }
        });
    }

    /// Repairs the `Element` or `Offset` at `id`, whose `count` was not in `reach`.
    #[cold]
    pub(super) fn repair_index(&mut self, id: ExpressionId, count: i128, reach: Range<i128>) {
        self.rewrite(id, |this| {
            let node = this.expressions[id];
            let kind = match node.kind {
                Kind::Element(base, index) => {
                    Kind::Element(base, this.safer_index(id, index, count, reach))
                }
                Kind::Offset(Binary::Add, base, index) => {
                    Kind::Offset(Binary::Add, base, this.safer_index(id, index, count, reach))
                }
                Kind::Offset(_, base, index) => Kind::Offset(Binary::Add, base, index),
                other => other,
            };
            this.expressions.add(kind, node.ty)
        });
    }

    fn safer_index(
        &mut self,
        id: ExpressionId,
        index: ExpressionId,
        count: i128,
        reach: Range<i128>,
    ) -> ExpressionId {
        let nearest = count.clamp(reach.start, reach.end - 1);
        let excess = count - nearest;
        if self.is_beyond_repair(id) {
            self.expressions.int(0)
        } else if let Kind::Constant(_) = self.expressions[index].kind {
            self.expressions.int(if self.is_gentle(id) { nearest as i64 } else { 0 })
        } else if excess.abs() < NEAR_MISS && self.is_gentle(id) {
            let operator = if excess > 0 { Binary::Subtract } else { Binary::Add };
            self.expressions.with_int(operator, index, excess.abs() as i64)
        } else {
            self.masked(index, (1 << reach.end.ilog2()) - 1)
        }
    }
}
