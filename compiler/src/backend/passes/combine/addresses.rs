//! Takes sums, shifts and extensions into the addresses that they compute.

use super::Line;
use crate::backend::mir::{Address, Base, Extend, MInst, Source};
use crate::ir::{BinaryOp, Type, VReg};

/// A sum that more instructions than this use is computed once rather than in each address.
const MAX_SHARED_USES: u32 = 2;
/// How far from the address of a symbol or slot an offset may lead.
const MAX_OFFSET: u32 = 1 << 24;
const MAX_EXTENDED_SHIFT: u8 = 4;

impl Line<'_> {
    /// Takes into an address the arithmetic that computed its base.
    pub(super) fn widen_address(
        &self,
        address: Address<VReg>,
        access: Option<Type>,
    ) -> Address<VReg> {
        let Address { base: Base::Reg(base), index: None, offset, .. } = address else {
            return address;
        };
        let wider = match self.definition(base, MAX_SHARED_USES) {
            Some(MInst::Lea { address, .. }) => self.displaced(address, offset, access),
            Some(MInst::Binary { op: BinaryOp::Add, ty: Type::I64, lhs, rhs, .. }) => match rhs {
                Source::Reg(rhs) => self.sum(lhs, rhs, offset, access),
                Source::Imm(more) => {
                    self.displaced(Address::new(Base::Reg(lhs), more), offset, access)
                }
            },
            _ => None,
        };
        wider.map_or(address, |wider| self.narrow_index(wider))
    }

    /// Lets the address do the extension that made its index.
    pub(super) fn narrow_index(&self, address: Address<VReg>) -> Address<VReg> {
        let index = address.index.filter(|_| {
            self.target.machine().extends_indices
                && address.extend == Extend::Any
                && address.shift <= MAX_EXTENDED_SHIFT
        });
        match index.and_then(|index| self.definition(index, u32::MAX)) {
            Some(MInst::Convert { op, from: Type::I32, to: Type::I64, src, .. }) => Extend::of(op)
                .map_or(address, |extend| Address { index: Some(src), extend, ..address }),
            _ => address,
        }
    }

    /// `address` moved by `bytes`, if the target has that form.
    fn displaced(
        &self,
        address: Address<VReg>,
        bytes: i32,
        access: Option<Type>,
    ) -> Option<Address<VReg>> {
        let offset = address.offset.checked_add(bytes)?;
        let base_allows = match address.base {
            Base::Reg(_) => true,
            _ => !address.follows_stack_pointer() && offset.unsigned_abs() <= MAX_OFFSET,
        };
        let with_offset = offset != 0 || matches!(address.base, Base::Frame(_));
        let index_allowed = address.index.is_none()
            || (!matches!(address.base, Base::Symbol(_))
                && self.target.accepts_index(access, address.shift, with_offset));
        (base_allows && index_allowed).then_some(Address { offset, ..address })
    }

    /// The best address for `lhs + rhs + offset`.
    pub(super) fn sum(
        &self,
        lhs: VReg,
        rhs: VReg,
        offset: i32,
        access: Option<Type>,
    ) -> Option<Address<VReg>> {
        let scaled = |reg: VReg| match self.definition(reg, MAX_SHARED_USES)? {
            MInst::Binary {
                op: BinaryOp::Shl,
                ty: Type::I64,
                lhs,
                rhs: Source::Imm(shift),
                ..
            } => Some((lhs, shift as u8)),
            _ => None,
        };
        let indexed = |base: VReg, (index, shift): (VReg, u8)| {
            let with = |base| {
                self.displaced(Address { index: Some(index), shift, ..base }, offset, access)
            };
            let in_frame = match self.definition(base, u32::MAX) {
                Some(MInst::Lea { address, .. }) if address.index.is_none() => with(address),
                _ => None,
            };
            in_frame.or_else(|| with(Address::new(Base::Reg(base), 0)))
        };
        (scaled(rhs).and_then(|index| indexed(lhs, index)))
            .or_else(|| indexed(rhs, scaled(lhs)?))
            .or_else(|| indexed(lhs, (rhs, 0)))
    }
}
