//! The special instructions of x86-64, and what other targets do in their place.

use super::{Selector, register_type};
use crate::backend::mir::MInst;
use crate::ir::{MemoryOrder, Operand, ProcessorOp, Type, VReg};
use crate::target::Target;

impl Selector<'_> {
    pub(super) fn processor(
        &mut self,
        op: ProcessorOp,
        ty: Type,
        dst: VReg,
        [address, value]: [Operand<VReg>; 2],
    ) {
        use ProcessorOp::*;
        match op {
            _ if self.target == Target::X86_64 => {
                let address = (op.operand_count() > 0).then(|| self.reg(Type::Ptr, address));
                let stored = (op.operand_count() > 1).then(|| self.reg(ty, value));
                let ty = if ty.is_integer() { ty } else { register_type(ty) };
                let value = stored.or(op.has_result().then_some(dst));
                self.push(MInst::Processor { op, ty, value, address });
            }
            LoadFence | StoreFence => self.push(MInst::Fence(MemoryOrder::Sequential)),
            Pause | Flush => self.push(MInst::Fence(MemoryOrder::Relaxed)),
            Stream => {
                let address = self.address(address, 0);
                self.store_operand(ty, false, address, value);
            }
            LoadFs | LoadGs | StoreFs | StoreGs => {
                self.refuse("only x86-64 has the segments fs and gs".to_owned());
                if op.has_result() {
                    self.copy(ty, dst, Operand::Imm(0));
                }
            }
        }
    }
}
