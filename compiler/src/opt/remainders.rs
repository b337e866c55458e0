//! Computes a remainder from the quotient of the same operands, where a block needs both.

use crate::hash::FastMap;
use crate::ir::BinaryOp::*;
use crate::ir::{Body, Inst, Operand, Value};

pub(crate) fn run(body: &mut Body<Value>) -> bool {
    let (mut seen, mut added) = (FastMap::default(), Vec::new());
    for block in body.blocks.keys() {
        for index in body.blocks[block].insts.range() {
            let Inst::Binary { op, ty, lhs, rhs: rhs @ Operand::Reg(_), .. } = body.insts[index]
            else {
                continue;
            };
            let twin = match op {
                SDiv => SRem,
                SRem => SDiv,
                UDiv => URem,
                URem => UDiv,
                _ => continue,
            };
            let Some(earlier) = seen.remove(&(block, twin, lhs, rhs)) else {
                seen.insert((block, op, lhs, rhs), index);
                continue;
            };
            // The two trap alike, so the division may take the place of whichever comes first.
            let (division, remainder) =
                if matches!(op, SRem | URem) { (earlier, index) } else { (index, earlier) };
            let Some((quotient, dst)) =
                body.insts[division].result().zip(body.insts[remainder].result())
            else {
                continue;
            };
            if remainder < division {
                added.push((
                    block,
                    remainder,
                    std::mem::replace(&mut body.insts[division], Inst::Nop),
                ));
            }
            let multiple = body.before(block, remainder, &mut added, |body| {
                body.binary(Mul, ty, Operand::Reg(quotient), rhs)
            });
            body.insts[remainder] =
                Inst::Binary { op: Sub, ty, checked: false, dst, lhs, rhs: multiple };
        }
    }
    body.insert_before(&mut added);
    !added.is_empty()
}
