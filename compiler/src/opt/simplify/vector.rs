//! Rules for putting lanes into vectors and taking them out.

use super::Rules;
use crate::entity::Entity;
use crate::ir::Operand::Imm;
use crate::ir::VectorOp::{Extract, Insert, Pair, Splat};
use crate::ir::{Inst, Operand, Simd, Type};

impl<R: Entity> Rules<'_, R> {
    pub(super) fn vector(
        &self,
        simd: Simd,
        dst: R,
        [vector, scalar]: [Operand<R>; 2],
    ) -> Option<Inst<R>> {
        let (lane, start) = (simd.lane, u32::from(simd.immediate) * simd.lane.bits());
        let mask = u128::from(lane.unsigned(-1));
        let constant = |bits: u128| match [bits as i64, (bits >> 64) as i64] {
            [low, high] if low == high => self.copy(dst, Imm(low)),
            halves => pair(dst, halves.map(Imm)),
        };
        match (simd.op, self.vector_bits(vector), scalar) {
            (Splat, ..) => {
                let Imm(value) = vector else { return None };
                Some(constant(u128::MAX / mask * u128::from(lane.unsigned(value))))
            }
            (Extract, Some(bits), _) => {
                Some(self.copy(dst, Imm(lane.normalize((bits >> start) as i64))))
            }
            (Insert, Some(bits), Imm(value)) => {
                let placed = u128::from(lane.unsigned(value)) << start;
                Some(constant(bits & !(mask << start) | placed))
            }
            (Extract | Insert, ..) => self.through_insertion(simd, dst, [vector, scalar]),
            _ => None,
        }
    }

    fn vector_bits(&self, vector: Operand<R>) -> Option<u128> {
        let [low, high] = match (vector, self.definition(vector)) {
            (Imm(half), _) => [half; 2],
            (_, Inst::Vector { simd, operands: [Imm(low), Imm(high)], .. }) if simd.op == Pair => {
                [low, high]
            }
            _ => return None,
        };
        Some(u128::from(high as u64) << 64 | u128::from(low as u64))
    }

    /// Extracts from, or inserts into, a vector that was itself made of lanes of this type.
    fn through_insertion(
        &self,
        simd: Simd,
        dst: R,
        [vector, scalar]: [Operand<R>; 2],
    ) -> Option<Inst<R>> {
        let Inst::Vector { simd: made, operands, .. } = self.definition(vector) else {
            return None;
        };
        let (index, is_same) = (usize::from(simd.immediate), made.immediate == simd.immediate);
        Some(match (simd.op, made.op) {
            _ if made.lane != simd.lane => return None,
            (Extract, Splat) => self.copy(dst, operands[0]),
            (Extract, Pair) => self.copy(dst, operands[index]),
            (Extract, Insert) if is_same => self.copy(dst, operands[1]),
            (Extract, Insert) => Inst::Vector { simd, dst, operands: [operands[0], scalar] },
            (Insert, Insert) if is_same => {
                Inst::Vector { simd, dst, operands: [operands[0], scalar] }
            }
            (Insert, Insert) if simd.lane == Type::I64 => {
                let mut halves = [operands[1]; 2];
                halves[index] = scalar;
                pair(dst, halves)
            }
            _ => return None,
        })
    }
}

fn pair<R>(dst: R, operands: [Operand<R>; 2]) -> Inst<R> {
    Inst::Vector { simd: Simd::new(Pair, Type::I64), dst, operands }
}
