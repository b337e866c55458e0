//! Reading and writing bit-fields.
//!
//! The bytes of a field are nearly always one integer. In a packed record or an `__int128` they can be any number up to
//! 17, and are then accessed in pieces. In a big-endian record each byte is a piece.

use super::Lowering;
use super::access::Access;
use crate::c::types::{BitField, Type as CType};
use crate::ir::{BinaryOp, Type};

/// One access, which holds `width` bits of the field from bit `shift` up.
struct Piece {
    offset: u32,
    ty: Type,
    shift: u32,
    width: u32,
    /// Where those bits are in the field's value.
    position: u32,
}

fn pieces(field: BitField) -> impl Iterator<Item = Piece> {
    let (bytes, first) = (u32::from(field.bytes), u32::from(field.shift));
    let (end, mut next) = (first + u32::from(field.width), 0);
    std::iter::from_fn(move || {
        let (offset, ty) =
            (next, Type::widest_within(bytes.checked_sub(next).filter(|&it| it > 0)?));
        next += ty.size();
        let (low, high) = (first.max(8 * offset), end.min(8 * next));
        Some(Piece {
            offset,
            ty,
            shift: low - 8 * offset,
            width: high - low,
            position: low - first,
        })
    })
}

fn ordered_pieces(field: BitField, is_reversed: bool) -> impl Iterator<Item = Piece> {
    let reversed =
        is_reversed.then(|| field.reversed_pieces()).into_iter().flatten().map(|it| Piece {
            offset: it.offset.into(),
            ty: Type::I8,
            shift: it.field.shift.into(),
            width: it.field.width.into(),
            position: it.position.into(),
        });
    reversed.chain(pieces(field).filter(move |_| !is_reversed))
}

fn mask(width: u32) -> u128 {
    u128::MAX >> (128 - width)
}

impl Lowering<'_, '_, '_> {
    /// `[integer] -> [its bits from shift up, extended]`
    pub(super) fn extract(&mut self, ty: Type, shift: u32, width: u32, is_signed: bool) {
        if is_signed {
            self.with_constant(BinaryOp::Shl, ty, (ty.bits() - shift - width).into());
            self.with_constant(BinaryOp::AShr, ty, (ty.bits() - width).into());
        } else {
            self.with_constant(BinaryOp::LShr, ty, shift.into());
            self.builder.wide_constant(ty, mask(width));
            self.builder.binary(BinaryOp::And);
        }
    }

    /// `[address] -> [value]`
    pub(super) fn load_bits(&mut self, field: BitField, ty: Type, place: CType, access: Access) {
        let (mut count, mut pieces) = (0, ordered_pieces(field, place.is_reversed()).peekable());
        while let Some(piece) = pieces.next() {
            // Only the highest piece has the sign.
            let is_highest = piece.position + piece.width == field.width.into();
            let (is_signed, work) =
                (is_highest && self.types().is_signed(place), piece.ty.max(Type::I32));
            if pieces.peek().is_none() {
                self.builder.roll(count)
            } else {
                self.builder.pick(count)
            }
            self.builder.offset(piece.offset.into());
            self.load_as(piece.ty, access);
            self.resize(piece.ty, work, false);
            self.extract(work, piece.shift, piece.width, is_signed);
            self.resize(work, ty, is_signed);
            self.with_constant(BinaryOp::Shl, ty, piece.position.into());
            if count > 0 {
                self.builder.binary(BinaryOp::Or);
            }
            count = 1;
        }
    }

    /// `[address, value] -> []`
    pub(super) fn store_bits(&mut self, field: BitField, ty: Type, place: CType, access: Access) {
        for piece in ordered_pieces(field, place.is_reversed()) {
            let bits = (mask(piece.width) << piece.shift) as i64;
            self.builder.pick(1);
            self.builder.offset(piece.offset.into());
            self.builder.pick(1);
            self.with_constant(BinaryOp::LShr, ty, piece.position.into());
            self.resize(ty, piece.ty, false);
            if piece.width < piece.ty.bits() {
                self.with_constant(BinaryOp::Shl, piece.ty, piece.shift.into());
                self.with_constant(BinaryOp::And, piece.ty, bits);
                self.builder.pick(1);
                self.load_as(piece.ty, access);
                self.with_constant(BinaryOp::And, piece.ty, !bits);
                self.builder.binary(BinaryOp::Or);
            }
            self.store_as(piece.ty, access);
        }
        self.builder.pop();
        self.builder.pop();
    }
}
