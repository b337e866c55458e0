//! Stores to one base with no other access between them, which can therefore be made in any order.

use super::{Merger, byte_order, swapped_if};
use crate::ir::BinaryOp::{AShr, LShr};
use crate::ir::Conversion::Truncate;
use crate::ir::Operand::Imm;
use crate::ir::{Block, Body, Inst, Operand, Type, Value};
use crate::opt::fold;

/// Each store of a run is compared with those before it.
const MAX_RUN: usize = 16;
/// How many shifts and truncations are followed from a byte to the value that it is a part of.
const MAX_DEPTH: usize = 4;

#[derive(Clone, Copy)]
struct Piece {
    position: usize,
    base: Operand<Value>,
    offset: i64,
    ty: Type,
    value: Operand<Value>,
}

impl Piece {
    fn end(&self) -> i64 {
        self.offset + i64::from(self.ty.size())
    }
}

impl Merger {
    pub(super) fn merge_stores(&mut self, body: &mut Body<Value>, block: Block) {
        let mut run: Vec<Piece> = Vec::new();
        for position in body.blocks[block].insts.range() {
            match body.insts[position] {
                Inst::Store { ty, volatile: false, address, offset, value } => {
                    let (base, offset) = address.split_offset(offset);
                    let new = Piece { position, base, offset, ty, value };
                    let is_apart = |old: &Piece| {
                        old.base == base && (old.end() <= offset || new.end() <= old.offset)
                    };
                    if run.len() == MAX_RUN || !run.iter().all(is_apart) {
                        self.finish_run(body, block, &mut run);
                    }
                    run.push(new);
                }
                ref inst if fold::is_pure(inst) || *inst == Inst::Nop => {}
                _ => self.finish_run(body, block, &mut run),
            }
        }
        self.finish_run(body, block, &mut run);
    }

    fn finish_run(&mut self, body: &mut Body<Value>, block: Block, run: &mut Vec<Piece>) {
        run.sort_unstable_by_key(|piece| piece.offset);
        let mut rest = &run[..];
        while rest.len() > 1 {
            let mut counts = (2..=rest.len().min(8)).rev();
            let merged =
                counts.find(|&count| self.store_together(body, block, &rest[..count]).is_some());
            rest = &rest[merged.unwrap_or(1)..];
        }
        run.clear();
    }

    /// Puts the wide store where the last narrow one is.
    fn store_together(
        &mut self,
        body: &mut Body<Value>,
        block: Block,
        pieces: &[Piece],
    ) -> Option<()> {
        let Piece { base: address, offset: start, .. } = pieces[0];
        let size = pieces.last()?.end() - start;
        let is_whole = matches!(size, 2 | 4 | 8)
            && pieces.windows(2).all(|pair| pair[0].end() == pair[1].offset);
        let offset = i32::try_from(start).ok().filter(|_| is_whole)?;
        let (ty, last) =
            (Type::widest_within(size as u32), pieces.iter().map(|it| it.position).max()?);
        let value = constant(pieces, ty).or_else(|| self.whole_value(body, block, pieces, last))?;
        pieces.iter().for_each(|piece| body.insts[piece.position] = Inst::Nop);
        body.insts[last] = Inst::Store { ty, volatile: false, address, offset, value };
        self.changed = true;
        Some(())
    }

    /// The value that the pieces are the bytes of, computed before the position `last`.
    fn whole_value(
        &mut self,
        body: &mut Body<Value>,
        block: Block,
        pieces: &[Piece],
        last: usize,
    ) -> Option<Operand<Value>> {
        pieces.iter().all(|piece| piece.ty == Type::I8).then_some(())?;
        let sources: Vec<_> = pieces.iter().map(|piece| self.source(body, piece.value)).collect();
        let whole = sources[0].0.reg().filter(|_| sources.iter().all(|it| it.0 == sources[0].0))?;
        let (is_reversed, shift) = byte_order(&sources.iter().map(|it| it.1).collect::<Vec<_>>())?;
        let (from, to) = (body.regs[whole], Type::widest_within(pieces.len() as u32));
        Some(body.before(block, last, &mut self.added, |body| {
            let lowered = body.binary(LShr, from, Operand::Reg(whole), Imm(shift));
            let cut = body.convert(Truncate, from, to, lowered);
            swapped_if(body, is_reversed, to, cut)
        }))
    }

    /// The value that a byte is a part of, and how many bits up in it.
    fn source(&self, body: &Body<Value>, mut value: Operand<Value>) -> (Operand<Value>, i64) {
        let mut shift = 0;
        for _ in 0..MAX_DEPTH {
            match self.definition(body, value) {
                Inst::Convert { op: Truncate, src, .. } => value = src,
                Inst::Binary { op: LShr | AShr, ty, lhs, rhs: Imm(count @ 0..64), .. }
                    if shift + count + 8 <= ty.bits().into() =>
                {
                    (value, shift) = (lhs, shift + count)
                }
                _ => break,
            }
        }
        (value, shift)
    }
}

/// A constant of more than 32 bits takes an instruction of its own, so two stores do as well.
fn constant(pieces: &[Piece], ty: Type) -> Option<Operand<Value>> {
    let bits = pieces.iter().try_fold(0, |bits, piece| {
        let Imm(value) = piece.value else { return None };
        Some(bits | piece.ty.unsigned(value) << (8 * (piece.offset - pieces[0].offset)))
    })?;
    let value = ty.normalize(bits as i64);
    (pieces.len() > 2 || i32::try_from(value).is_ok()).then_some(Imm(value))
}
