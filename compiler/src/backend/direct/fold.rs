//! Takes into a new instruction those just before it whose results nothing else reads.
//!
//! A temporary is written once, so a computation can always be put off until its use.

use crate::backend::mir::{Address, Base, Code, Extend, FramePlace, MInst, Source};
use crate::ir::{BinaryOp, Type, VReg};
use crate::target::Target;

/// How many instructions back a definition is looked for.
const REACH: usize = 3;

pub(super) struct Folder<'a> {
    pub(super) target: Target,
    pub(super) code: &'a mut Code,
    /// The builder's temporaries that are not read after the last instruction.
    pub(super) released: &'a [VReg],
    /// Those from here up are the selector's, for the last IR instruction alone.
    pub(super) first_new: VReg,
}

impl Folder<'_> {
    /// The last instruction must be all that its IR instruction became, but for making its operands.
    #[inline]
    pub(super) fn run(&mut self) {
        let Some(&last) = self.code.insts.last() else { return };
        let folded = match last {
            MInst::Binary { op: BinaryOp::Add, ty: Type::I64, dst, lhs, rhs: Source::Reg(rhs) }
                if lhs != rhs =>
            {
                self.sum(lhs, rhs).map(|address| MInst::Lea { dst, address })
            }
            MInst::Load { ty, extend, volatile, dst, address } => {
                let address = self.address(address, ty);
                address.map(|address| MInst::Load { ty, extend, volatile, dst, address })
            }
            MInst::Store { ty, volatile, src, address } if !matches!((src, address.base), (Source::Reg(a), Base::Reg(b)) if a == b) =>
            {
                let address = self.address(address, ty);
                address.map(|address| MInst::Store { ty, volatile, src, address })
            }
            MInst::Convert { op, from, dst, src, .. } => {
                Extend::of(op).and_then(|extend| self.extending_load(extend, from, dst, src))
            }
            _ => None,
        };
        if let (Some(folded), Some(last)) = (folded, self.code.insts.last_mut()) {
            *last = folded;
        }
    }

    /// `lhs + rhs` as an address, if that saves an instruction.
    fn sum(&mut self, lhs: VReg, rhs: VReg) -> Option<Address<VReg>> {
        let target = self.target;
        let scaled = self.take(rhs, |inst| match inst {
            MInst::Binary {
                op: BinaryOp::Shl, ty: Type::I64, lhs, rhs: Source::Imm(by), ..
            } => target.accepts_index(None, by as u8, false).then_some((lhs, by as u8)),
            _ => None,
        });
        let (index, shift) = scaled.unwrap_or((rhs, 0));
        let in_frame = self.take(lhs, |inst| match inst {
            MInst::Lea { address, .. } if is_in_slot(&address) && address.index.is_none() => {
                (index != lhs && target.accepts_index(None, shift, true)).then_some(address)
            }
            _ => None,
        });
        let base = in_frame.or(scaled.map(|_| Address::new(Base::Reg(lhs), 0)))?;
        Some(Address { index: Some(index), shift, ..base })
    }

    fn address(&mut self, address: Address<VReg>, access: Type) -> Option<Address<VReg>> {
        let Address { base: Base::Reg(base), index: None, offset, .. } = address else {
            return None;
        };
        let target = self.target;
        self.take(base, |inst| {
            let sum = match inst {
                MInst::Lea { address, .. } if address.index.is_some() => address,
                MInst::Binary {
                    op: BinaryOp::Add,
                    ty: Type::I64,
                    lhs,
                    rhs: Source::Reg(rhs),
                    ..
                } => Address { index: Some(rhs), ..Address::new(Base::Reg(lhs), 0) },
                _ => return None,
            };
            // A slot's own displacement is added later, and the total must fit too.
            let offset = i16::try_from(sum.offset.checked_add(offset)?).ok()?.into();
            let with_offset = offset != 0 || is_in_slot(&sum);
            let is_accepted = target.accepts_index(Some(access), sum.shift, with_offset);
            is_accepted.then_some(Address { offset, ..sum })
        })
    }

    /// A variable may be in a register already, so its load stays as it is.
    fn extending_load(
        &mut self,
        extend: Extend,
        from: Type,
        dst: VReg,
        src: VReg,
    ) -> Option<MInst<VReg>> {
        self.take(src, |inst| match inst {
            MInst::Load { ty, extend: Extend::Any, volatile: false, address, .. }
                if ty == from && (address.index.is_some() || !is_in_slot(&address)) =>
            {
                Some(MInst::Load { ty, extend, volatile: false, dst, address })
            }
            _ => None,
        })
    }

    /// Removes the definition of `temporary`, if only the last instruction reads that, nothing with
    /// an effect lies between them, and `accept` can use it.
    #[inline]
    fn take<T>(
        &mut self,
        temporary: VReg,
        accept: impl FnOnce(MInst<VReg>) -> Option<T>,
    ) -> Option<T> {
        if temporary < self.first_new && !self.released.contains(&temporary) {
            return None;
        }
        let Code { insts, ties, .. } = self.code;
        for index in (0..insts.len() - 1).rev().take(REACH) {
            if insts[index].pure_result()? == temporary {
                return accept(insts[index]).inspect(|_| _ = insts.remove(index));
            }
            let mut is_read = false;
            insts[index].visit(self.target, ties, |reg, _, _| is_read |= reg == temporary);
            if is_read {
                break;
            }
        }
        None
    }
}

fn is_in_slot(address: &Address<VReg>) -> bool {
    matches!(address.base, Base::Frame(FramePlace::Slot(_)))
}
