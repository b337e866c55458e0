//! Addresses, loads and stores, block copies and the stack pointer.

use super::Selector;
use crate::backend::frame::{Frame, STACK_ALIGN};
use crate::backend::mir::{Address, Base, Extend, FramePlace, MInst};
use crate::entity::List;
use crate::ir::{AtomicAccess, BinaryOp, Conversion, Operand, Symbol, Type, VReg};
use crate::target::Target;

/// Blocks of more bytes than this are left to the C library.
const MAX_INLINE_BLOCK: u32 = 96;
/// The linker places a symbol within 2 GiB of the code, but only an offset well inside that range is
/// sure to stay in reach.
const MAX_SYMBOL_OFFSET: u32 = 1 << 24;

/// The type that accesses memory for a value of type `ty`.
fn access_type(ty: Type) -> Type {
    if ty == Type::Ptr { Type::I64 } else { ty }
}

/// Accesses that cover `size` bytes and no more. The last may overlap the one before it.
fn pieces(size: u32) -> impl Iterator<Item = (u32, Type)> {
    (0..size.div_ceil(Type::widest_within(size).size())).map(move |index| {
        let widest = Type::widest_within(size).size();
        let rest = (size - index * widest).min(widest);
        let ty = Type::widest_within(rest.next_power_of_two());
        (index * widest + rest - ty.size(), ty)
    })
}

impl Selector<'_> {
    /// Whether the symbol's address is a fixed distance from the code.
    pub(super) fn binds_locally(&self, symbol: Symbol) -> bool {
        self.declarations.symbols[symbol].binds_locally(self.shared)
    }

    #[inline]
    pub(super) fn address(&mut self, base: Operand<VReg>, offset: i32) -> Address<VReg> {
        let start = match base {
            Operand::Reg(reg) => return Address::new(Base::Reg(reg), offset),
            Operand::Imm(_) => Address::new(Base::Reg(self.reg(Type::Ptr, base)), 0),
            Operand::Slot(slot, offset) => {
                let mut start = Address::slot(slot);
                if let align @ 32.. = self.slots[slot].align {
                    let placed = self.address_in_reg(start);
                    start = Address::new(Base::Reg(self.round_up(Type::I64, placed, align)), 0);
                }
                self.displaced(start, offset)
            }
            Operand::Symbol(symbol, offset) => match self.thread_address(symbol) {
                Some(start) => Address::new(Base::Reg(start), offset),
                None if self.binds_locally(symbol) => {
                    self.displaced(Address::new(Base::Symbol(symbol), 0), offset)
                }
                None => {
                    let start = self.compute(Type::I64, |dst| MInst::GotLoad { dst, symbol });
                    Address::new(Base::Reg(start), offset)
                }
            },
        };
        self.displaced(start, offset)
    }

    #[inline]
    pub(super) fn displaced(&mut self, address: Address<VReg>, bytes: i32) -> Address<VReg> {
        let in_reach = |offset: &i32| match address.base {
            Base::Reg(_) => true,
            Base::Symbol(_) => offset.unsigned_abs() <= MAX_SYMBOL_OFFSET,
            Base::Frame(FramePlace::Slot(slot)) => *offset as u32 <= self.slots[slot].size,
            Base::Frame(_) => true,
        };
        match address.offset.checked_add(bytes).filter(in_reach) {
            Some(offset) => Address { offset, ..address },
            None => Address::new(Base::Reg(self.address_in_reg(address)), bytes),
        }
    }

    pub(super) fn address_in_reg(&mut self, address: Address<VReg>) -> VReg {
        match address {
            Address { base: Base::Reg(reg), index: None, offset: 0, .. } => reg,
            _ => self.compute(Type::I64, |dst| MInst::Lea { dst, address }),
        }
    }

    #[inline]
    pub(super) fn load_into(
        &mut self,
        ty: Type,
        volatile: bool,
        dst: VReg,
        address: Address<VReg>,
    ) {
        if ty == Type::V128 {
            return self.load_vector(dst, address);
        }
        self.push(MInst::Load { ty: access_type(ty), extend: Extend::Any, volatile, dst, address });
    }

    pub(super) fn load(&mut self, ty: Type, base: Address<VReg>, offset: u32) -> VReg {
        let (address, dst) = (self.displaced(base, offset as i32), self.regs.push(ty));
        self.load_into(ty, false, dst, address);
        dst
    }

    #[inline]
    pub(super) fn store_operand(
        &mut self,
        mut ty: Type,
        volatile: bool,
        address: Address<VReg>,
        mut value: Operand<VReg>,
    ) {
        if ty == Type::V128 {
            return self.store_vector(address, value);
        }
        if let (Operand::Imm(bits), true) = (value, ty.is_float()) {
            ty = ty.as_integer();
            value = Operand::Imm(ty.normalize(bits));
        }
        let src = self.source(ty, value, Target::accepts_store_immediate);
        self.push(MInst::Store { ty: access_type(ty), volatile, src, address });
    }

    pub(super) fn store(&mut self, ty: Type, base: Address<VReg>, offset: u32, value: VReg) {
        let address = self.displaced(base, offset as i32);
        self.store_operand(ty, false, address, Operand::Reg(value));
    }

    /// Reads from 1 to 8 bytes into the low end of an `i64`, and touches no others.
    pub(super) fn load_bytes(&mut self, base: Address<VReg>, offset: u32, size: u32) -> VReg {
        let mut gathered = None;
        for (at, ty) in pieces(size) {
            let address = self.displaced(base, (offset + at) as i32);
            let extend = if ty == Type::I64 { Extend::Any } else { Extend::Zero };
            let piece = self.compute(Type::I64, |dst| MInst::Load {
                ty,
                extend,
                volatile: false,
                dst,
                address,
            });
            gathered = Some(gathered.map_or(piece, |low| {
                let high = self.operate_with(BinaryOp::Shl, Type::I64, piece, (8 * at).into());
                self.operate(BinaryOp::Or, Type::I64, low, high)
            }));
        }
        gathered.expect("a part has at least one byte")
    }

    /// Writes the low `size` bytes of an `i64`.
    pub(super) fn store_bytes(&mut self, base: Address<VReg>, offset: u32, size: u32, value: VReg) {
        for (at, ty) in pieces(size) {
            let piece = match at {
                0 => value,
                _ => self.operate_with(BinaryOp::LShr, Type::I64, value, (8 * at).into()),
            };
            self.store(ty, base, offset + at, piece);
        }
    }

    pub(super) fn atomic(&mut self, access: AtomicAccess, dst: VReg, operands: [Operand<VReg>; 3]) {
        let (fixed, start) = (&self.machine.atomic, self.selection.code.ties.len());
        for (index, &operand) in operands[..access.op.operand_count()].iter().enumerate() {
            let reg = self.reg(if index == 0 { Type::Ptr } else { access.ty }, operand);
            self.tie(reg, fixed.operands[index]);
        }
        let inputs = List::since(start, &self.selection.code.ties);
        if access.result_type().is_some() {
            self.tie(dst, fixed.result);
        }
        let outputs = List::since(inputs.range().end, &self.selection.code.ties);
        self.push(MInst::Atomic { access, inputs, outputs });
    }

    pub(super) fn copy_memory(
        &mut self,
        to: Operand<VReg>,
        from: Operand<VReg>,
        size: Operand<VReg>,
    ) {
        match inline_size(size) {
            Some(size) => {
                let (to, from) = (self.address(to, 0), self.address(from, 0));
                self.copy_block(to, from, size);
            }
            None => self.call_routine(Symbol::MEMCPY, [to, from, size]),
        }
    }

    pub(super) fn copy_block(&mut self, to: Address<VReg>, from: Address<VReg>, size: u32) {
        if size > MAX_INLINE_BLOCK {
            let [to, from] = [to, from].map(|address| Operand::Reg(self.address_in_reg(address)));
            return self.call_routine(Symbol::MEMCPY, [to, from, Operand::Imm(size.into())]);
        }
        // Two at a time, for the targets that have pairs.
        let mut rest = pieces(size);
        while let Some(first) = rest.next() {
            let loaded = [Some(first), rest.next()]
                .map(|piece| piece.map(|(offset, ty)| (offset, ty, self.load(ty, from, offset))));
            for (offset, ty, piece) in loaded.into_iter().flatten() {
                self.store(ty, to, offset, piece);
            }
        }
    }

    pub(super) fn fill_memory(
        &mut self,
        to: Operand<VReg>,
        byte: Operand<VReg>,
        size: Operand<VReg>,
    ) {
        const EVERY_BYTE: i64 = (u64::MAX / 0xff) as i64;
        let byte = self.extended(Conversion::ZeroExtend, Type::I8, Type::I64, byte);
        let Some(size) = inline_size(size) else {
            return self.call_routine(Symbol::MEMSET, [to, byte, size]);
        };
        let pattern = match byte {
            Operand::Imm(0) => byte,
            Operand::Imm(byte) => {
                Operand::Reg(self.reg(Type::I64, Operand::Imm(byte.wrapping_mul(EVERY_BYTE))))
            }
            _ => {
                let byte = self.reg(Type::I64, byte);
                Operand::Reg(self.operate_with(BinaryOp::Mul, Type::I64, byte, EVERY_BYTE))
            }
        };
        let to = self.address(to, 0);
        for (offset, ty) in pieces(size) {
            let address = self.displaced(to, offset as i32);
            self.store_operand(ty, false, address, pattern);
        }
    }

    pub(super) fn alloca(&mut self, dst: VReg, size: Operand<VReg>) {
        self.lower_stack_pointer(size, STACK_ALIGN);
        self.read_stack_pointer(dst);
    }

    /// Takes at least `size` bytes of stack at a multiple of `align`, and returns the old pointer.
    pub(super) fn lower_stack_pointer(&mut self, size: Operand<VReg>, align: u32) -> VReg {
        let [old, lowered] = [(); 2].map(|()| self.regs.push(Type::I64));
        self.read_stack_pointer(old);
        self.binary(BinaryOp::Sub, Type::I64, lowered, Operand::Reg(old), size);
        let aligned = self.operate_with(BinaryOp::And, Type::I64, lowered, -i64::from(align));
        self.set_stack_pointer(aligned);
        old
    }

    pub(super) fn read_stack_pointer(&mut self, dst: VReg) {
        self.push(MInst::Lea { dst, address: Address::new(Base::Frame(FramePlace::Outgoing), 0) });
    }

    pub(super) fn frame_address(&mut self, dst: VReg) {
        let facts = &mut self.selection.function;
        facts.dynamic_stack = true;
        let variadic =
            facts.signature.is_some_and(|it| self.declarations.signatures[it].named.is_some());
        let depth = self.target.frame_pointer_depth(&Frame { variadic, ..Frame::default() });
        let address = Address::new(Base::Frame(FramePlace::Incoming), -(depth as i32));
        self.push(MInst::Lea { dst, address });
    }

    pub(super) fn set_stack_pointer(&mut self, src: VReg) {
        self.selection.function.dynamic_stack = true;
        self.push(MInst::SetStack { src });
    }
}

fn inline_size(size: Operand<VReg>) -> Option<u32> {
    match size {
        Operand::Imm(size) => u32::try_from(size).ok().filter(|&size| size <= MAX_INLINE_BLOCK),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_cover_a_block_exactly() {
        for size in 0..=MAX_INLINE_BLOCK {
            let mut covered = vec![false; size as usize];
            for (offset, ty) in pieces(size) {
                covered[offset as usize..(offset + ty.size()) as usize].fill(true);
            }
            assert!(covered.iter().all(|&byte| byte), "{size}");
        }
    }
}
