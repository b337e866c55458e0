//! The addresses of thread-local symbols.
//!
//! In IR such an address is a constant like any other, since a call stays on its thread. Finding it
//! may take a call, so that is done before anything else of the instruction that uses it.

use super::Selector;
use crate::backend::abi::Passing;
use crate::backend::mir::{Callee, MInst};
use crate::entity::List;
use crate::ir::{AbiType, Operand, SignatureData, Symbol, Type, VReg};

impl Selector<'_> {
    /// `visit_operands` shows the operands of the next IR instruction.
    #[inline]
    pub(super) fn find_thread_locals(
        &mut self,
        visit_operands: impl FnOnce(&mut dyn FnMut(&Operand<VReg>)),
    ) {
        if self.declarations.thread_resolver.is_none() {
            return;
        }
        self.selection.thread_addresses.clear();
        visit_operands(&mut |&operand| {
            if let Operand::Symbol(symbol, _) = operand
                && self.declarations.symbols[symbol].attributes.thread_local
                && self.thread_address(symbol).is_none()
            {
                let address = self.find_thread_local(symbol);
                self.selection.thread_addresses.push((symbol, address));
            }
        });
    }

    #[inline]
    pub(super) fn thread_address(&self, symbol: Symbol) -> Option<VReg> {
        self.selection.thread_addresses.iter().find(|it| it.0 == symbol).map(|it| it.1)
    }

    /// By the general-dynamic or the initial-exec model. The linker shortens either where it can.
    fn find_thread_local(&mut self, symbol: Symbol) -> VReg {
        if !self.dynamic_tls {
            return self.compute(Type::I64, |dst| MInst::ThreadAddress { dst, symbol });
        }
        let (dst, ty) = (self.regs.push(Type::I64), AbiType::Scalar(Type::Ptr));
        let signature = SignatureData { result: Some(ty), ..SignatureData::default() };
        let Passing::Parts(parts) = self.target.classify(self.declarations, &signature).result
        else {
            unreachable!("a pointer is returned in a register")
        };
        let (inputs, outputs) = (List::default(), self.expect_parts(ty, &parts, Some(dst)));
        self.push(MInst::Call { callee: Callee::ThreadLocal(symbol), inputs, outputs });
        dst
    }
}
