//! The `f80` routines that are x87 code instead of calls, and results on the x87's stack.
//!
//! Values come from memory and go back to it. That stack is empty between two IR instructions.

use super::Selector;
use crate::backend::mir::{Address, MInst, X87};
use crate::ir::{Conversion, Libcall, Operand, SignatureData, SlotData, Type, VReg};

impl Selector<'_> {
    /// Does what a call would, if it is of a routine that the x87 stands in for.
    #[inline]
    pub(super) fn replace_call(
        &mut self,
        signature: &SignatureData,
        dst: Option<VReg>,
        callee: Operand<VReg>,
        operands: &[Operand<VReg>],
    ) -> bool {
        let (Operand::Symbol(symbol, 0), true) = (callee, self.machine.has_x87) else {
            return false;
        };
        let call = Libcall::named(&self.declarations.symbols[symbol].name);
        let call = call.filter(|&call| is_native(call) && call.suits(self.declarations, signature));
        call.map(|call| self.compute_on_x87(call, dst, operands)).is_some()
    }

    fn compute_on_x87(&mut self, call: Libcall, dst: Option<VReg>, operands: &[Operand<VReg>]) {
        let ((_, from), to) = (call.operands(), call.result());
        let (destination, operands) = operands.split_at((to == Type::F80).into());
        for &operand in operands {
            let address = if from == Type::F80 {
                self.address(operand, 0)
            } else {
                let transit = self.transit();
                self.store_operand(from, false, transit, operand);
                transit
            };
            self.push(MInst::X87(X87::Push(from, address)));
        }
        if let Libcall::Binary(op, _) = call {
            self.push(MInst::X87(X87::Apply(op)));
        }
        if let &[destination] = destination {
            let address = self.address(destination, 0);
            return self.push(MInst::X87(X87::Pop(to, address)));
        }
        let dst = dst.unwrap_or_else(|| self.regs.push(to));
        if let Libcall::Order(..) = call {
            return self.push(MInst::X87(X87::Order(dst)));
        }
        let transit = self.transit();
        self.push(MInst::X87(X87::Pop(to, transit)));
        self.load_into(to, false, dst, transit);
    }

    /// The slot through which a value goes between a register and the x87.
    fn transit(&mut self) -> Address<VReg> {
        let slot = &mut self.selection.function.x87_transit;
        Address::slot(*slot.get_or_insert_with(|| self.slots.push(SlotData { size: 16, align: 8 })))
    }

    /// Loads the `count` parts of a result so that the first is on top.
    pub(super) fn push_x87_result(&mut self, count: u32, value: Operand<VReg>) {
        for index in (0..count).rev() {
            let address = self.address(value, (index * Type::F80.size()) as i32);
            self.push(MInst::X87(X87::Push(Type::F80, address)));
        }
    }

    pub(super) fn pop_x87_result(&mut self, count: u32, destination: Operand<VReg>) {
        for index in 0..count {
            let address = self.address(destination, (index * Type::F80.size()) as i32);
            self.push(MInst::X87(X87::Pop(Type::F80, address)));
        }
    }
}

fn is_native(call: Libcall) -> bool {
    match call {
        Libcall::Binary(_, ty) | Libcall::Order(_, ty) => ty == Type::F80,
        Libcall::Convert(Conversion::FloatToUnsigned, ..) => false,
        Libcall::Convert(_, Type::F80, other) | Libcall::Convert(_, other, Type::F80) => {
            !other.is_wide()
        }
        Libcall::Convert(..) => false,
    }
}
