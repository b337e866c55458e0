//! Stack slots, addresses and memory accesses.

use super::Builder;
use super::stack::{Delayed, Held};
use crate::ir::{
    AbiType, AtomicAccess, AtomicOp, BinaryOp, Inst, MemoryOrder, Operand, Slot, SlotData, Symbol,
    Type, VReg,
};

impl Builder<'_> {
    /// Reserves `size` bytes, at first undefined, in the current function's frame.
    pub fn slot(&mut self, size: u64, align: u32) -> Slot {
        self.check_layout(size, align);
        self.body.slots.push(SlotData { size: size as u32, align })
    }

    /// Says that the object in `slot` ends here, as at the end of its scope: the contents become
    /// undefined and pointers to it dangle. This is optional, and serves the checked interpreter.
    pub fn expire(&mut self, slot: Slot) {
        if self.check_slot(slot) && !self.fold {
            self.emit(Inst::Expire { slot });
        }
    }

    /// `[] -> [ptr]`.
    pub fn slot_address(&mut self, slot: Slot) {
        self.check_slot(slot);
        self.push_operand(Type::Ptr, Operand::Slot(slot, 0));
    }

    /// `[] -> [ptr]`.
    pub fn symbol_address(&mut self, symbol: Symbol) {
        self.check_symbol(symbol);
        self.push_operand(Type::Ptr, Operand::Symbol(symbol, 0));
    }

    /// `[ptr] -> [ptr + bytes]`.
    pub fn offset(&mut self, bytes: i64) {
        if bytes != 0 {
            self.constant(Type::I64, bytes);
            self.binary(BinaryOp::PtrAdd);
        }
    }

    /// `[ptr] -> [value]`. No access needs alignment.
    pub fn load(&mut self, ty: Type) {
        self.read(ty, false);
    }

    /// Like [`load`](Self::load), but never removed, repeated or reordered with other volatile accesses.
    pub fn load_volatile(&mut self, ty: Type) {
        self.read(ty, true);
    }

    /// `[ptr, value] -> []`.
    pub fn store(&mut self) {
        self.write(false);
    }

    /// Like [`store`](Self::store), but never removed, repeated or reordered with other volatile accesses.
    pub fn store_volatile(&mut self) {
        self.write(true);
    }

    /// `[ptr, operands…] -> [old]`: accesses the integer of type `ty` at an address that is a multiple
    /// of its size. [`AtomicOp`] says which operands there are, and that a store has no result.
    pub fn atomic(&mut self, op: AtomicOp, ty: Type, order: MemoryOrder) {
        self.require(op.accepts(ty), "an atomic operation needs an integer of at most 64 bits");
        let (access, mut operands) = (AtomicAccess { op, ty, order }, [Operand::Imm(0); 3]);
        for index in (0..op.operand_count()).rev() {
            operands[index] = self.take_operand(if index == 0 { Type::Ptr } else { ty });
        }
        self.shadow.clear();
        match access.result_type() {
            Some(ty) => self.push_computed(ty, |dst| Inst::Atomic { access, dst, operands }),
            None => self.emit(Inst::Atomic { access, dst: VReg(0), operands }),
        }
    }

    /// Orders the accesses before and after it. A relaxed fence binds only the compiler.
    pub fn fence(&mut self, order: MemoryOrder) {
        self.shadow.clear();
        self.emit(Inst::Fence(order));
    }

    /// `[to, from, size: i64] -> []`. The two ranges must be disjoint or identical.
    pub fn copy_memory(&mut self) {
        let size = self.take_operand(Type::I64);
        let from = self.take_operand(Type::Ptr);
        let to = self.take_operand(Type::Ptr);
        self.overwrite_range(to, size);
        self.emit(Inst::MemCopy { to, from, size });
    }

    /// `[to, byte: i8, size: i64] -> []`.
    pub fn fill_memory(&mut self) {
        let size = self.take_operand(Type::I64);
        let byte = self.take_operand(Type::I8);
        let to = self.take_operand(Type::Ptr);
        self.overwrite_range(to, size);
        self.emit(Inst::MemFill { to, byte, size });
    }

    /// `[size: i64] -> [ptr]`: stack memory, aligned to 16, that lasts until the function returns.
    pub fn alloca(&mut self) {
        let size = self.take_operand(Type::I64);
        self.push_computed(Type::Ptr, |dst| Inst::Alloca { dst, size });
    }

    /// `[] -> [ptr]`: a mark for [`restore_stack`](Self::restore_stack).
    pub fn save_stack(&mut self) {
        self.push_computed(Type::Ptr, |dst| Inst::StackSave { dst });
    }

    /// `[mark] -> []`: frees what [`alloca`](Self::alloca) has taken since the mark was made.
    pub fn restore_stack(&mut self) {
        let saved = self.take_operand(Type::Ptr);
        self.emit(Inst::StackRestore { saved });
    }

    /// `[] -> [ptr]`: the frame pointer, beside which are the caller's and the return address, as the
    /// target's convention has them. The function is then never inlined.
    pub fn frame_address(&mut self) {
        self.push_computed(Type::Ptr, |dst| Inst::FrameAddress { dst });
    }

    /// `[list] -> []`: makes the target's `va_list` at `list`, of at most 32 bytes, point to the first
    /// unnamed argument. Copying its bytes copies the list.
    pub fn va_start(&mut self) {
        let signatures = &self.declarations.signatures;
        let variadic = self.function.is_some_and(|(_, id)| signatures[id].named.is_some());
        self.require(variadic, "va_start needs a variadic function");
        let list = self.take_operand(Type::Ptr);
        self.shadow.clear();
        self.emit(Inst::VaStart { list });
    }

    /// `[list] -> [ptr]`: steps over the next unnamed argument and gives the address to load it from.
    pub fn va_arg(&mut self, ty: AbiType) {
        self.check_abi_type(ty);
        let ty = self.carrier(ty);
        let list = self.take_operand(Type::Ptr);
        self.shadow.clear();
        self.push_computed(Type::Ptr, |dst| Inst::VaArg { ty, dst, list });
    }

    pub(super) fn read(&mut self, ty: Type, volatile: bool) {
        let held = self.take_typed(Type::Ptr);
        self.check_volatile(ty, volatile);
        if ty.is_wide() {
            return self.wide_read(ty, volatile, held);
        }
        let (address, offset) = self.address(held);
        match self.shadow.lookup(address, ty) {
            Some(value) if !volatile => self.push_operand(ty, value),
            _ => self.push_computed(ty, |dst| Inst::Load { ty, volatile, dst, address, offset }),
        }
    }

    pub(super) fn write(&mut self, volatile: bool) {
        let held = self.take();
        self.check_volatile(held.ty, volatile);
        if held.ty.is_wide() {
            let address = self.take_typed(Type::Ptr);
            return self.wide_write(volatile, address, held);
        }
        let (ty, value) = (held.ty, self.settle(held));
        let held = self.take_typed(Type::Ptr);
        let (address, offset) = self.address(held);
        self.shadow.overwrite(address, ty.size());
        if self.fold && !volatile {
            self.shadow.remember(address, ty, value);
        }
        self.emit(Inst::Store { ty, volatile, address, offset, value });
    }

    /// A base and a displacement, which is zero unless the base is a register.
    #[inline]
    fn address(&mut self, held: Held) -> (Operand<VReg>, i32) {
        if let Delayed::Arithmetic { op: BinaryOp::PtrAdd, lhs, constant } = held.value
            && let Ok(offset) = i32::try_from(constant)
        {
            return (Operand::Reg(lhs), offset);
        }
        (self.settle(held), 0)
    }

    fn overwrite_range(&mut self, address: Operand<VReg>, size: Operand<VReg>) {
        let known = if let Operand::Imm(size) = size { u32::try_from(size).ok() } else { None };
        self.shadow.overwrite(address, known.unwrap_or(u32::MAX));
    }

    #[inline]
    fn check_volatile(&mut self, ty: Type, volatile: bool) {
        self.require(!volatile || ty != Type::V128, "an access to a v128 cannot be volatile");
    }

    #[inline]
    fn check_slot(&mut self, slot: Slot) -> bool {
        let known = self.body.slots.get(slot).is_some();
        self.require(known, "the slot belongs to another function")
    }
}
