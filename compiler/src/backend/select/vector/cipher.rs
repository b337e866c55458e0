//! AES, carry-less multiplication and CRC-32C as scalar code.
//!
//! No branch or address depends on the data, so neither does the time. AES works on eight bytes at
//! once, and computes its S-box.

use super::lanes::Expansion;
use super::{Selector, Transit};
use crate::backend::mir::{Extend, MInst};
use crate::ir::BinaryOp::{self, AShr, Add, And, LShr, Mul, Or, Shl, Xor};
use crate::ir::Type::{I8, I32, I64};
use crate::ir::{Condition, Operand, VReg, VectorOp};

const CRC32C: i64 = 0x82f6_3b78;

const fn each_byte(byte: u8) -> i64 {
    i64::from_ne_bytes([byte; 8])
}

impl Selector<'_> {
    fn with(&mut self, value: VReg, op: BinaryOp, constant: i64) -> VReg {
        self.operate_with(op, I64, value, constant)
    }

    fn join(&mut self, lhs: VReg, op: BinaryOp, rhs: VReg) -> VReg {
        self.operate(op, I64, lhs, rhs)
    }

    /// O0 writes a register only once, so all that `round` keeps or reads must be in memory.
    fn repeat(&mut self, times: u32, round: impl FnOnce(&mut Self)) {
        let (counter, top) = (self.vector_transit(Transit::Counter), self.labels.fresh());
        self.store_operand(I64, false, counter, Operand::Imm(times.into()));
        self.push(MInst::Label(top));
        round(self);
        let old = self.load(I64, counter, 0);
        let left = self.with(old, Add, -1);
        self.store(I64, counter, 0, left);
        let test = self.test(Condition::Ne, I64, Operand::Reg(left), Operand::Imm(0));
        self.push(MInst::Branch { test, target: top });
    }

    pub(super) fn crc32(&mut self, Expansion { simd, a, b, result }: Expansion) {
        let (crc, data) =
            (self.lane(a, I32, 0, Extend::Zero), self.lane(b, simd.lane, 0, Extend::Zero));
        let start = self.join(crc, Xor, data);
        self.store(I64, result, 0, start);
        self.repeat(simd.lane.bits(), |this| {
            let old = this.load(I64, result, 0);
            let (lowest, rest) = (this.with(old, And, 1), this.with(old, LShr, 1));
            let divisor = this.with(lowest, Mul, CRC32C);
            let new = this.join(rest, Xor, divisor);
            this.store(I64, result, 0, new);
        });
    }

    pub(super) fn carryless_product(&mut self, Expansion { simd, a, b, result }: Expansion) {
        let (work, choice) = (self.vector_transit(Transit::Work), u32::from(simd.immediate));
        let multiplier = self.lane(b, I64, choice >> 4 & 1, Extend::Any);
        self.store(I64, work, 0, multiplier);
        self.store_vector(result, Operand::Imm(0));
        self.repeat(I64.bits(), |this| {
            let [low, high] = [0, 8].map(|offset| this.load(I64, result, offset));
            let (factor, bits) =
                (this.lane(a, I64, choice & 1, Extend::Any), this.load(I64, work, 0));
            let (is_set, rest) = (this.with(bits, AShr, 63), this.with(bits, Shl, 1));
            let (carry, term) = (this.with(low, LShr, 63), this.join(factor, And, is_set));
            for (offset, half, added) in [(0, low, term), (8, high, carry)] {
                let doubled = this.with(half, Shl, 1);
                let sum = this.join(doubled, Xor, added);
                this.store(I64, result, offset, sum);
            }
            this.store(I64, work, 0, rest);
        });
    }

    pub(super) fn aes(&mut self, Expansion { simd, a, b, result }: Expansion) {
        use VectorOp::{AesDecrypt, AesDecryptLast, AesEncrypt, AesKeyAssist, AesUnmix};
        let (op, decrypts) = (simd.op, matches!(simd.op, AesDecrypt | AesDecryptLast));
        for byte in 0..16 {
            let from = match op {
                AesUnmix => byte,
                AesKeyAssist => (byte & 8) + 4 + (byte + (byte >> 2 & 1)) % 4,
                _ => (byte + if decrypts { 12 } else { 4 } * (byte % 4)) % 16,
            };
            let value = self.lane(a, I8, from, Extend::Zero);
            self.store(I8, result, byte, value);
        }
        for offset in [0, 8] {
            let mut half = self.load(I64, result, offset);
            if decrypts {
                half = self.affine(half, &[1, 3, 6], 0x05);
                half = self.field_inverse(half);
            } else if op != AesUnmix {
                half = self.field_inverse(half);
                half = self.affine(half, &[0, 1, 2, 3, 4], 0x63);
            }
            half = match op {
                AesEncrypt => self.mix_columns(half),
                AesDecrypt | AesUnmix => self.unmix_columns(half),
                AesKeyAssist => self.with(half, Xor, i64::from(simd.immediate) << 32),
                _ => half,
            };
            if simd.operand_count() == 2 {
                let key = self.load(I64, b, offset);
                half = self.join(half, Xor, key);
            }
            self.store(I64, result, offset, half);
        }
    }

    /// Rotates each group of `width` bits left.
    fn rotate_groups(&mut self, value: VReg, width: u32, by: u32) -> VReg {
        let low = (u64::MAX / ((1 << width) - 1) * ((1 << by) - 1)) as i64;
        let (raised, lowered) =
            (self.with(value, Shl, by.into()), self.with(value, LShr, (width - by).into()));
        let (raised, lowered) = (self.with(raised, And, !low), self.with(lowered, And, low));
        self.join(raised, Or, lowered)
    }

    /// For each byte, the sum of a constant and of some of its rotations.
    fn affine(&mut self, value: VReg, rotations: &[u32], constant: u8) -> VReg {
        let start = self.reg(I64, Operand::Imm(each_byte(constant)));
        rotations.iter().fold(start, |sum, &by| {
            let term = self.rotate_groups(value, 8, by);
            self.join(sum, Xor, term)
        })
    }

    /// For each byte, its bit number `bit` times `factor`.
    fn bits_times(&mut self, value: VReg, bit: i64, factor: i64) -> VReg {
        let lowered = self.with(value, LShr, bit);
        let bits = self.with(lowered, And, each_byte(1));
        self.with(bits, Mul, factor)
    }

    fn field_double(&mut self, value: VReg) -> VReg {
        let (overflow, rest) =
            (self.bits_times(value, 7, 0x1b), self.with(value, And, each_byte(0x7f)));
        let raised = self.with(rest, Shl, 1);
        self.join(raised, Xor, overflow)
    }

    fn field_product(&mut self, a: VReg, b: VReg) -> VReg {
        let term = |this: &mut Self, bit| {
            let mask = this.bits_times(b, bit, 0xff);
            this.join(a, And, mask)
        };
        let highest = term(self, 7);
        (0..7).rev().fold(highest, |sum, bit| {
            let (doubled, term) = (self.field_double(sum), term(self, bit));
            self.join(doubled, Xor, term)
        })
    }

    /// The power 254, as the product of the powers 2, 4, … 128.
    fn field_inverse(&mut self, value: VReg) -> VReg {
        let work = self.vector_transit(Transit::Work);
        let one = self.reg(I64, Operand::Imm(each_byte(1)));
        self.store(I64, work, 0, value);
        self.store(I64, work, 8, one);
        self.repeat(7, |this| {
            let power = this.load(I64, work, 0);
            let squared = this.field_product(power, power);
            this.store(I64, work, 0, squared);
            let so_far = this.load(I64, work, 8);
            let product = this.field_product(so_far, squared);
            this.store(I64, work, 8, product);
        });
        self.load(I64, work, 8)
    }

    /// Each byte is replaced by the one `rows` further down its column.
    fn below(&mut self, value: VReg, rows: u32) -> VReg {
        self.rotate_groups(value, 32, 32 - 8 * rows)
    }

    fn mix_columns(&mut self, value: VReg) -> VReg {
        let next = self.below(value, 1);
        let pairs = self.join(value, Xor, next);
        let (doubled, far) = (self.field_double(pairs), self.below(pairs, 2));
        let near = self.join(doubled, Xor, next);
        self.join(near, Xor, far)
    }

    /// The inverse of the mixing polynomial is that polynomial times 4x² + 5.
    fn unmix_columns(&mut self, value: VReg) -> VReg {
        let opposite = self.below(value, 2);
        let sum = self.join(value, Xor, opposite);
        let quadrupled = (0..2).fold(sum, |it, _| self.field_double(it));
        let product = self.join(value, Xor, quadrupled);
        self.mix_columns(product)
    }
}
