//! Finds the extensions and truncations that have nothing to do.
//!
//! This knows more of a register than the machine IR promises: a target that does not keep words
//! sign-extended clears the upper half whenever it computes an `i32`. Moves and spills keep that.

use super::Line;
use crate::backend::mir::{Extend, MInst, Source};
use crate::ir::{BinaryOp, Conversion, Type, VReg};

const UNKNOWN: u32 = 64;

fn significant_bits(value: i64) -> u32 {
    UNKNOWN - value.leading_zeros()
}

impl Line<'_> {
    /// The index of the write that a read of `reg` sees here, if there is only one and it is past.
    fn origin(&self, reg: VReg) -> Option<usize> {
        let usage = self.usage[reg];
        self.position(reg).or((usage.written as usize).checked_sub(1).filter(|_| usage.writes == 1))
    }

    /// The number of bits above which the register is all zeros.
    pub(super) fn width(&self, reg: VReg) -> u32 {
        UNKNOWN - self.origin(reg).map_or(0, |_| self.usage[reg].zeros.into())
    }

    pub(super) fn zeros_of_result(&self, inst: &MInst<VReg>) -> u8 {
        let width = match *inst {
            MInst::Const { ty, bits, .. } if ty.is_integer() => significant_bits(bits),
            MInst::Move { src, .. } => self.width(src),
            MInst::Set { .. } => 1,
            MInst::Convert { op: Conversion::ZeroExtend, from, src, .. } => {
                from.bits().min(self.width(src))
            }
            MInst::Convert { op: Conversion::SignExtend, from: narrow, src, .. }
            | MInst::Convert { op: Conversion::Truncate, to: narrow, src, .. }
                if self.width(src) < narrow.bits() =>
            {
                self.width(src)
            }
            MInst::Binary { op, ty, lhs, rhs, .. } if ty.is_integer() => {
                self.width_of_operation(op, ty, lhs, rhs)
            }
            _ => UNKNOWN,
        };
        (UNKNOWN - width) as u8
    }

    fn width_of_operation(&self, op: BinaryOp, ty: Type, lhs: VReg, rhs: Source<VReg>) -> u32 {
        use BinaryOp::*;
        let left = self.width(lhs).min(ty.bits());
        let right = match rhs {
            Source::Reg(rhs) => self.width(rhs),
            Source::Imm(value) => significant_bits(value.into()),
        };
        let width = match (op, rhs) {
            // These may leave their register as it is.
            (_, Source::Imm(0)) | (Shl | LShr | AShr | RotateRight, Source::Reg(_)) => {
                return UNKNOWN;
            }
            (And, _) => left.min(right),
            (Or | Xor, _) => left.max(right),
            (Add, _) => left.max(right) + 1,
            (Mul, _) => left + right,
            (Shl, Source::Imm(count)) => left + count as u32,
            (LShr, Source::Imm(count)) => left.saturating_sub(count as u32),
            _ => UNKNOWN,
        };
        match width < ty.bits() {
            true => width,
            false if self.target.machine().sign_extends_words => UNKNOWN,
            false => ty.bits(),
        }
    }

    /// Whether `src` already holds the result of the conversion, or its load can be made to give it.
    pub(super) fn is_converted(&mut self, op: Conversion, from: Type, to: Type, src: VReg) -> bool {
        let width = self.width(src);
        match op {
            Conversion::Truncate => width < to.bits(),
            Conversion::SignExtend => {
                width < from.bits() || self.extend_load(Extend::Sign, from, src)
            }
            Conversion::ZeroExtend => {
                width <= from.bits() || self.extend_load(Extend::Zero, from, src)
            }
            _ => false,
        }
    }

    /// Has the load that wrote `src` do an extension. False if there is no such load.
    fn extend_load(&mut self, wanted: Extend, from: Type, src: VReg) -> bool {
        let Some(index) = self.origin(src) else { return false };
        let MInst::Load { ty, extend, .. } = &mut self.insts[index] else { return false };
        // Other readers of an `i32` may count on its being sign-extended.
        let free_to_change = from != Type::I32
            || !self.target.machine().sign_extends_words
            || self.usage[src].reads == 1;
        if *extend == Extend::Any && *ty == from && free_to_change {
            *extend = wanted;
        }
        match ty.size().cmp(&from.size()) {
            std::cmp::Ordering::Less => *extend == Extend::Zero || *extend == wanted,
            std::cmp::Ordering::Equal => *extend == wanted,
            std::cmp::Ordering::Greater => false,
        }
    }

    /// A register that has the same low bits as `reg`, as many as a `ty` has, without a conversion.
    pub(super) fn low_part(&self, reg: VReg, ty: Type) -> VReg {
        use Conversion::{SignExtend, Truncate, ZeroExtend};
        match self.definition(reg, u32::MAX) {
            Some(MInst::Convert {
                op: SignExtend | ZeroExtend | Truncate, from, to, src, ..
            }) if ty.size() <= from.size().min(to.size()) => src,
            _ => reg,
        }
    }
}
