//! Vector operations as scalar code, one lane after the other. Integers are computed as `i64`.

use super::{Selector, Transit};
use crate::backend::mir::{Address, Base, Extend, MInst};
use crate::ir::Type::{F32, I8, I32, I64};
use crate::ir::{BinaryOp, Condition, Conversion, Operand, Simd, Type, UnaryOp, VReg, VectorOp};

/// In a permutation, stands for a zero.
const NOWHERE: u8 = 0x80;

/// For an operation that only moves the bytes of one vector, where each of the result comes from.
pub(super) fn permutation(simd: Simd) -> Option<[u8; 16]> {
    use VectorOp::*;
    let (n, size) = (simd.immediate, simd.lane.size() as u8);
    let shuffled = |first: u8, byte: u8| match (byte / size).checked_sub(first) {
        Some(place @ 0..4) => (first + (n >> (2 * place) & 3)) * size + byte % size,
        _ => byte,
    };
    let source = |byte: u8| match simd.op {
        Shuffle | ShuffleLow => Some(shuffled(0, byte)),
        ShuffleHigh => Some(shuffled(4, byte)),
        BytesUp => byte.checked_sub(n),
        _ => byte.checked_add(n).filter(|&from| from < 16),
    };
    matches!(simd.op, Shuffle | ShuffleLow | ShuffleHigh | BytesUp | BytesDown)
        .then(|| std::array::from_fn(|byte| source(byte as u8).unwrap_or(NOWHERE)))
}

/// An operation whose operands are in memory.
#[derive(Clone, Copy)]
pub(super) struct Expansion {
    pub(super) simd: Simd,
    pub(super) a: Address<VReg>,
    pub(super) b: Address<VReg>,
    pub(super) result: Address<VReg>,
}

impl Selector<'_> {
    pub(super) fn by_lanes(&mut self, simd: Simd, dst: VReg, operands: [Operand<VReg>; 2]) {
        use VectorOp::*;
        let (first, second) = simd.operand_types();
        let a = self.in_memory(first, operands[0], Transit::First);
        let b = second.map_or(a, |ty| self.in_memory(ty, operands[1], Transit::Second));
        let mut job = Expansion { simd, a, b, result: self.vector_transit(Transit::Result) };
        match simd.op {
            Extract => {
                job.result =
                    self.displaced(a, (simd.lane.size() * u32::from(simd.immediate)) as i32)
            }
            Signs => self.gather_signs(job),
            AesEncrypt | AesEncryptLast | AesDecrypt | AesDecryptLast | AesUnmix | AesKeyAssist => {
                self.aes(job)
            }
            CarrylessMul => self.carryless_product(job),
            Crc32 => self.crc32(job),
            _ => {
                let ty = result_lane(simd);
                for index in 0..Type::V128.size() / ty.size() {
                    let value = self.result_lane(job, index);
                    self.store(ty, job.result, index * ty.size(), value);
                }
            }
        }
        match simd.result_type() {
            Type::V128 => self.load_vector(dst, job.result),
            ty => self.load_into(ty, false, dst, job.result),
        }
    }

    /// A float as it is, or an integer extended to an `i64`.
    pub(super) fn lane(&mut self, of: Address<VReg>, ty: Type, index: u32, extend: Extend) -> VReg {
        if ty.is_float() || ty == I64 {
            return self.load(ty, of, index * ty.size());
        }
        let address = self.displaced(of, (index * ty.size()) as i32);
        self.compute(I64, |dst| MInst::Load { ty, extend, volatile: false, dst, address })
    }

    fn result_lane(&mut self, job: Expansion, index: u32) -> VReg {
        use Extend::{Sign, Zero};
        use VectorOp::*;
        let Expansion { simd, a, b, .. } = job;
        let (ty, count) = (simd.lane, simd.lanes());
        if let Some(bytes) = permutation(simd) {
            return match u32::from(bytes[(index * ty.size()) as usize]) {
                from @ 0..16 => self.lane(a, ty, from / ty.size(), Zero),
                _ => self.reg(I64, Operand::Imm(0)),
            };
        }
        let side = |second: bool| if second { b } else { a };
        match simd.op {
            Splat => self.lane(a, ty, 0, Zero),
            Pair => self.lane(side(index == 1), ty, 0, Zero),
            Insert if index == simd.immediate.into() => self.lane(b, ty, 0, Zero),
            Insert => self.lane(a, ty, index, Zero),
            ZipLow => self.lane(side(index % 2 == 1), ty, index / 2, Zero),
            ZipHigh => self.lane(side(index % 2 == 1), ty, (count + index) / 2, Zero),
            SPack | UPack => {
                let wide = self.lane(side(index >= count), ty, index % count, Sign);
                self.saturate(wide, result_lane(simd), simd.op == SPack)
            }
            MulEven => self.lane_by_lane(
                Expansion { simd: Simd::new(UMulHigh, ty), ..job },
                2 * index,
                true,
            ),
            MulAdd | Distance => {
                let group = result_lane(simd).size() / ty.size();
                let mut sum = self.lane_by_lane(job, group * index, false);
                for other in 1..group {
                    let term = self.lane_by_lane(job, group * index + other, false);
                    sum = self.operate(BinaryOp::Add, I64, sum, term);
                }
                sum
            }
            Lookup => self.look_up(job, index),
            Shl | LShr | AShr => self.shift_lane(job, index),
            _ if ty.is_float() => self.float_lane(job, index),
            _ => self.lane_by_lane(job, index, false),
        }
    }

    /// What two integers of the same lane give. With `whole`, a product keeps its low half too.
    fn lane_by_lane(
        &mut self,
        Expansion { simd, a, b, .. }: Expansion,
        index: u32,
        whole: bool,
    ) -> VReg {
        use VectorOp::*;
        let is_signed = matches!(
            simd.op,
            Gt | SAddSaturating | SSubSaturating | SMin | SMax | SMulHigh | MulAdd | ToFloat
        );
        let extend = if is_signed { Extend::Sign } else { Extend::Zero };
        let [x, y] = [a, b].map(|of| self.lane(of, simd.lane, index, extend));
        let op = match simd.op {
            ToFloat => {
                let (op, from, to) = (Conversion::SignedToFloat, I64, F32);
                return self.compute(to, |dst| MInst::Convert { op, from, to, dst, src: x });
            }
            Eq => return self.mask(Condition::Eq, I64, x, y),
            Gt => return self.mask(Condition::SGt, I64, x, y),
            SMin | UMin => return self.pick(Condition::SLt, x, Operand::Reg(y), x, y),
            SMax | UMax => return self.pick(Condition::SGt, x, Operand::Reg(y), x, y),
            AndNot => {
                let either = self.operate(BinaryOp::Or, I64, x, y);
                return self.operate(BinaryOp::Xor, I64, either, x);
            }
            Add | SAddSaturating | UAddSaturating | Average => BinaryOp::Add,
            Sub | SSubSaturating | USubSaturating | Distance => BinaryOp::Sub,
            And => BinaryOp::And,
            Or => BinaryOp::Or,
            Xor => BinaryOp::Xor,
            _ => BinaryOp::Mul,
        };
        let exact = self.operate(op, I64, x, y);
        match simd.op {
            SAddSaturating | UAddSaturating | SSubSaturating | USubSaturating => {
                self.saturate(exact, simd.lane, is_signed)
            }
            SMulHigh | UMulHigh if !whole => {
                self.operate_with(BinaryOp::AShr, I64, exact, simd.lane.bits().into())
            }
            Average => {
                let raised = self.operate_with(BinaryOp::Add, I64, exact, 1);
                self.operate_with(BinaryOp::LShr, I64, raised, 1)
            }
            Distance => {
                let opposite = self.operate(BinaryOp::Sub, I64, y, x);
                self.pick(Condition::SLt, exact, Operand::Imm(0), opposite, exact)
            }
            _ => exact,
        }
    }

    fn float_lane(&mut self, Expansion { simd, a, b, .. }: Expansion, index: u32) -> VReg {
        let ty = simd.lane;
        let [x, y] = [a, b].map(|of| self.lane(of, ty, index, Extend::Any));
        match simd.op {
            VectorOp::Add => self.operate(BinaryOp::FAdd, ty, x, y),
            VectorOp::Sub => self.operate(BinaryOp::FSub, ty, x, y),
            VectorOp::Mul => self.operate(BinaryOp::FMul, ty, x, y),
            VectorOp::Div => self.operate(BinaryOp::FDiv, ty, x, y),
            VectorOp::Eq => self.mask(Condition::FEq, ty, x, y),
            VectorOp::Gt => self.mask(Condition::FGt, ty, x, y),
            VectorOp::Ge => self.mask(Condition::FGe, ty, x, y),
            _ => self.compute(ty, |dst| MInst::SquareRoot { ty, dst, src: x }),
        }
    }

    fn shift_lane(&mut self, Expansion { simd, a, b, .. }: Expansion, index: u32) -> VReg {
        let (op, extend) = match simd.op {
            VectorOp::Shl => (BinaryOp::Shl, Extend::Zero),
            VectorOp::LShr => (BinaryOp::LShr, Extend::Zero),
            _ => (BinaryOp::AShr, Extend::Sign),
        };
        let (value, count) = (self.lane(a, simd.lane, index, extend), self.load(I64, b, 0));
        let shifted = self.operate(op, I64, value, count);
        let emptied = match op {
            BinaryOp::AShr => self.operate_with(op, I64, value, 63),
            _ => self.reg(I64, Operand::Imm(0)),
        };
        self.pick(Condition::UGt, count, Operand::Imm(63), emptied, shifted)
    }

    fn look_up(&mut self, Expansion { a, b, .. }: Expansion, index: u32) -> VReg {
        let selector = self.lane(b, I8, index, Extend::Sign);
        let (start, offset) =
            (self.address_in_reg(a), self.operate_with(BinaryOp::And, I64, selector, 15));
        let address = Address::new(Base::Reg(self.operate(BinaryOp::Add, I64, start, offset)), 0);
        let (byte, zero) =
            (self.lane(address, I8, 0, Extend::Zero), self.reg(I64, Operand::Imm(0)));
        self.pick(Condition::SLt, selector, Operand::Imm(0), zero, byte)
    }

    fn gather_signs(&mut self, Expansion { simd, a, result, .. }: Expansion) {
        let mut signs = self.reg(I64, Operand::Imm(0));
        for index in (0..simd.lanes()).rev() {
            let lane = self.lane(a, simd.lane, index, Extend::Sign);
            let sign = self.operate_with(BinaryOp::LShr, I64, lane, 63);
            let earlier = self.operate_with(BinaryOp::Shl, I64, signs, 1);
            signs = self.operate(BinaryOp::Or, I64, earlier, sign);
        }
        self.store(I32, result, 0, signs);
    }

    /// An `i64` of all ones if the condition holds, else of zeros.
    fn mask(&mut self, condition: Condition, ty: Type, lhs: VReg, rhs: VReg) -> VReg {
        let test = self.test(condition, ty, Operand::Reg(lhs), Operand::Reg(rhs));
        let holds = self.compute(I32, |dst| MInst::Set { dst, test });
        let wide = self.extended(Conversion::ZeroExtend, I32, I64, Operand::Reg(holds));
        let mask = self.regs.push(I64);
        self.unary(UnaryOp::Neg, I64, mask, wide);
        mask
    }

    fn pick(
        &mut self,
        condition: Condition,
        lhs: VReg,
        rhs: Operand<VReg>,
        then: VReg,
        otherwise: VReg,
    ) -> VReg {
        let test = self.test(condition, I64, Operand::Reg(lhs), rhs);
        self.compute(I64, |dst| MInst::Select { ty: I64, dst, test, then, otherwise })
    }

    /// The value of `ty` that is nearest to `value`.
    fn saturate(&mut self, value: VReg, ty: Type, is_signed: bool) -> VReg {
        let greatest = ty.unsigned(-1) as i64 >> u32::from(is_signed);
        let least = if is_signed { !greatest } else { 0 };
        [(Condition::SLt, least), (Condition::SGt, greatest)].into_iter().fold(
            value,
            |value, (beyond, limit)| {
                let limit = self.reg(I64, Operand::Imm(limit));
                self.pick(beyond, value, Operand::Reg(limit), limit, value)
            },
        )
    }
}

/// The type in which each lane of the result is stored.
fn result_lane(simd: Simd) -> Type {
    use VectorOp::*;
    match simd.op {
        SPack | UPack => Type::widest_within(simd.lane.size() / 2),
        MulEven | Distance => I64,
        MulAdd => I32,
        ToFloat => F32,
        Eq | Gt | Ge => simd.lane.as_integer(),
        _ => simd.lane,
    }
}
