//! Wide arguments and results. Every target passes a wide scalar as it does a struct of just that.

use super::constant;
use crate::builder::{Builder, Held};
use crate::ir::{
    AbiType, AggregateData, Libcall, Linkage, Operand, Signature, Slot, SymbolKind, Type, eval_wide,
};

impl Builder<'_> {
    pub(super) fn libcall(&mut self, call: Libcall, operands: &[Held]) -> Held {
        let bits = operands[0].bits().zip(operands[operands.len() - 1].bits());
        let known = bits.filter(|_| self.fold);
        if let Some(result) = known.and_then(|bits| eval_wide::libcall(call, bits.into())) {
            return constant(call.result(), result);
        }
        let Some(name) = call.name() else {
            self.fail("the operation does not take values of 16 bytes");
            return operands[0];
        };
        let symbol = self.declare(name, SymbolKind::Function, Linkage::Global);
        let params = [AbiType::Scalar(operands[0].ty); 2];
        let signature =
            self.signature(&params[..operands.len()], Some(AbiType::Scalar(call.result())));
        self.symbol_address(symbol);
        self.described(operands, |this| this.call(signature))
    }

    /// The type that stands for `ty` in IR.
    pub(in crate::builder) fn carrier(&mut self, ty: AbiType) -> AbiType {
        match ty {
            AbiType::Scalar(wide) if wide.is_wide() => {
                AbiType::Aggregate(self.declarations.intern_aggregate(AggregateData::around(wide)))
            }
            _ => ty,
        }
    }

    /// The signature that stands for `signature` in IR.
    pub(in crate::builder) fn carrying(&mut self, signature: Signature) -> Signature {
        if !self.declarations.signatures[signature].has_wide_scalar() {
            return signature;
        }
        let mut data = self.declarations.signatures[signature].clone();
        for ty in data.params.iter_mut().chain(&mut data.result) {
            *ty = self.carrier(*ty);
        }
        self.declarations.intern_signature(&data)
    }

    /// Makes a call whose operands, from the callee at `base` up, suit `signature`.
    #[inline(never)]
    pub(in crate::builder) fn wide_call(&mut self, signature: Signature, base: usize) {
        let mut used = 0;
        for index in base + 1..self.stack.len() {
            if self.stack[index].ty.is_wide() {
                self.stack[index] = self.park(self.stack[index], used);
                used += 1;
            }
        }
        let result = self.declarations.signatures[signature].scalar_result();
        let result = result.filter(|ty| ty.is_wide()).map(|ty| (ty, self.parking_slot(used)));
        if let Some((_, slot)) = result {
            self.stack.insert(base + 1, Held::operand(Type::Ptr, Operand::Slot(slot, 0)));
            self.settled = self.settled.min(base);
        }
        let signature = self.carrying(signature);
        self.call(signature);
        if let Some((ty, slot)) = result {
            self.slot_address(slot);
            self.load(ty);
        }
    }

    /// Stores `value` in the parking slot of that number, and gives the address.
    pub(in crate::builder) fn park(&mut self, value: Held, number: usize) -> Held {
        let address = Held::operand(Type::Ptr, Operand::Slot(self.parking_slot(number), 0));
        self.wide_write(false, address, value);
        address
    }

    /// A value is parked only during one call or return, so all of a function's share these.
    fn parking_slot(&mut self, number: usize) -> Slot {
        while self.parking.len() <= number {
            let slot = self.slot(16, 16);
            self.parking.push(slot);
        }
        self.parking[number]
    }
}
