//! Bytes that are loaded, shifted to their places and joined.

use super::{Merger, byte_order, swapped_if};
use crate::ir::BinaryOp::{Add, Or, Shl, Xor};
use crate::ir::Conversion::ZeroExtend;
use crate::ir::{Block, Body, Inst, Operand, Type, Value};
use crate::opt::fold;

const MAX_BYTES: usize = 8;
/// How many instructions may lie between the first load and the last.
const MAX_SPREAD: usize = 64;

#[derive(Clone, Copy)]
struct Byte {
    base: Operand<Value>,
    offset: i64,
    shift: i64,
    position: usize,
}

impl Merger {
    /// Going backward meets a whole expression before its parts, which it leaves unused.
    pub(super) fn merge_loads(&mut self, body: &mut Body<Value>, block: Block) {
        let mut bytes = Vec::new();
        for index in body.blocks[block].insts.range().rev() {
            let Inst::Binary { op: Or | Add | Xor, ty, dst, .. } = body.insts[index] else {
                continue;
            };
            bytes.clear();
            let found = self.gather(body, Operand::Reg(dst), MAX_BYTES, &mut bytes);
            if let Some(src) = found.and_then(|()| self.load_together(body, block, ty, &mut bytes))
            {
                (body.insts[index], self.changed) = (Inst::Copy { ty, dst, src }, true);
            }
        }
    }

    fn gather(
        &self,
        body: &Body<Value>,
        value: Operand<Value>,
        depth: usize,
        bytes: &mut Vec<Byte>,
    ) -> Option<()> {
        let (extended, shift) = match self.definition(body, value) {
            Inst::Binary { op: Or | Add | Xor, lhs, rhs, .. } if depth > 0 => {
                // A chain leans to the left, so a wrong leaf is soonest found on the right.
                self.gather(body, rhs, depth - 1, bytes)?;
                return self.gather(body, lhs, depth - 1, bytes);
            }
            Inst::Binary { op: Shl, lhs, rhs: Operand::Imm(shift @ 0..64), .. } => (lhs, shift),
            _ => (value, 0),
        };
        let Inst::Convert { op: ZeroExtend, from: Type::I8, src, .. } =
            self.definition(body, extended)
        else {
            return None;
        };
        let Inst::Load { volatile: false, address, offset, .. } = self.definition(body, src) else {
            return None;
        };
        let (base, offset) = address.split_offset(offset);
        bytes.push(Byte { base, offset, shift, position: self.position(src)? });
        (bytes.len() <= MAX_BYTES).then_some(())
    }

    /// Puts the wide load where the last narrow one is.
    fn load_together(
        &mut self,
        body: &mut Body<Value>,
        block: Block,
        ty: Type,
        bytes: &mut [Byte],
    ) -> Option<Operand<Value>> {
        let count = bytes.len() as u32;
        (count.is_power_of_two() && count <= ty.size()).then_some(())?;
        bytes.sort_unstable_by_key(|byte| byte.offset);
        let is_beside =
            |pair: &[Byte]| (pair[0].base, pair[0].offset + 1) == (pair[1].base, pair[1].offset);
        let shifts: Vec<i64> = bytes.iter().map(|byte| byte.shift).collect();
        let (is_reversed, 0) = byte_order(&shifts).filter(|_| bytes.windows(2).all(is_beside))?
        else {
            return None;
        };
        let positions = || bytes.iter().map(|byte| byte.position);
        let (first, last, range) =
            (positions().min()?, positions().max()?, body.blocks[block].insts.range());
        let is_quiet = |inst: &Inst<Value>| {
            fold::is_pure(inst) || matches!(inst, Inst::Nop | Inst::Load { volatile: false, .. })
        };
        let is_near = range.contains(&first) && range.contains(&last) && last - first <= MAX_SPREAD;
        (is_near && body.insts[first..last].iter().all(is_quiet)).then_some(())?;
        let (address, offset, whole) =
            (bytes[0].base, bytes[0].offset.try_into().ok()?, Type::widest_within(count));
        Some(body.before(block, last, &mut self.added, |body| {
            let loaded = body.compute(whole, |dst| Inst::Load {
                ty: whole,
                volatile: false,
                dst,
                address,
                offset,
            });
            let ordered = swapped_if(body, is_reversed, whole, Operand::Reg(loaded));
            body.convert(ZeroExtend, whole, ty, ordered)
        }))
    }
}
