//! Makes one access of narrow ones that lie side by side: bytes that are loaded and put together, in
//! either order, the bytes of one value that are stored, and constants.

mod loads;
mod stores;

use crate::entity::Table;
use crate::ir::{Block, Body, Inst, Operand, Type, UnaryOp, Value};
use crate::opt::traits::Traits;

struct Merger {
    /// The position of each value's definition in [`Body::insts`].
    positions: Table<Value, Option<u32>>,
    added: Vec<(Block, usize, Inst<Value>)>,
    changed: bool,
}

pub(crate) fn run(body: &mut Body<Value>, traits: Traits) -> bool {
    let is_narrow = |inst: &&Inst<Value>| match inst {
        Inst::Load { ty, .. } => *ty == Type::I8,
        Inst::Store { ty, .. } => ty.size() < 8,
        _ => false,
    };
    if !traits.moves_bytes || body.all_insts().filter(is_narrow).nth(1).is_none() {
        return false;
    }
    let mut merger = Merger { positions: body.positions(), added: Vec::new(), changed: false };
    for block in body.blocks.keys() {
        merger.merge_loads(body, block);
        merger.merge_stores(body, block);
    }
    body.insert_before(&mut merger.added);
    merger.changed
}

impl Merger {
    fn position(&self, operand: Operand<Value>) -> Option<usize> {
        Some((*self.positions.get(operand.reg()?)?)? as usize)
    }

    fn definition(&self, body: &Body<Value>, operand: Operand<Value>) -> Inst<Value> {
        self.position(operand).map_or(Inst::Nop, |position| body.insts[position])
    }
}

/// Whether bytes that lie side by side, and are these many bits up in a value, are in reverse order.
/// Nothing if they are in neither order. Also gives the least of the shifts.
fn byte_order(shifts: &[i64]) -> Option<(bool, i64)> {
    let moves_by = |step| shifts.windows(2).all(|pair| pair[1] - pair[0] == step);
    match (moves_by(8), moves_by(-8)) {
        (true, _) => Some((false, shifts[0])),
        (_, true) => Some((true, shifts[shifts.len() - 1])),
        _ => None,
    }
}

/// Appends a byte swap, if one is wanted.
fn swapped_if(
    body: &mut Body<Value>,
    is_reversed: bool,
    ty: Type,
    src: Operand<Value>,
) -> Operand<Value> {
    match is_reversed {
        true => {
            Operand::Reg(body.compute(ty, |dst| Inst::Unary { op: UnaryOp::Bswap, ty, dst, src }))
        }
        false => src,
    }
}
