//! The caller's side of a call, and the moving of values in and out of the places that an ABI names.

use super::Selector;
use crate::backend::abi::{CallLayout, Part, Passing, Place};
use crate::backend::frame::STACK_ALIGN;
use crate::backend::mir::{Address, Base, Callee, FramePlace, MInst, Tie};
use crate::backend::{PReg, RegClass};
use crate::entity::List;
use crate::ir::{
    AbiType, Condition, Conversion, Operand, Signature, SignatureData, SlotData, Symbol, Type, VReg,
};

const OUTGOING: Address<VReg> = Address::new(Base::Frame(FramePlace::Outgoing), 0);

impl Selector<'_> {
    pub(super) fn call(
        &mut self,
        signature: Signature,
        dst: Option<VReg>,
        callee: Operand<VReg>,
        args: List,
    ) {
        let data = &self.declarations.signatures[signature];
        if self.replace_call(data, dst, callee, &self.pools.args[args.range()]) {
            return;
        }
        match (self.square_root_type(data, callee), dst) {
            (Some(ty), Some(dst)) => {
                let src = self.reg(ty, self.pools.args[args.range().start]);
                let root = self.compute(ty, |dst| MInst::SquareRoot { ty, dst, src });
                // The library is still called for a NaN, so that it sets `errno`.
                let root_operand = Operand::Reg(root);
                let test = self.test(Condition::FGe, ty, root_operand, root_operand);
                let done = self.labels.fresh();
                self.push(MInst::Branch { test, target: done });
                self.push(MInst::Cold);
                self.plain_call(signature, Some(root), callee, args);
                self.push(MInst::Label(done));
                self.copy(ty, dst, root_operand);
            }
            _ => self.plain_call(signature, dst, callee, args),
        }
    }

    /// The type of the C library's square root, if that is what is called and it may be computed here.
    fn square_root_type(&self, signature: &SignatureData, callee: Operand<VReg>) -> Option<Type> {
        let (Operand::Symbol(symbol, 0), true) = (callee, self.knows_library) else { return None };
        let symbol = &self.declarations.symbols[symbol];
        let ty = match &*symbol.name {
            "sqrt" => Type::F64,
            "sqrtf" => Type::F32,
            _ => return None,
        };
        let scalar = AbiType::Scalar(ty);
        (!symbol.defined && signature.params[..] == [scalar] && signature.result == Some(scalar))
            .then_some(ty)
    }

    fn plain_call(
        &mut self,
        signature: Signature,
        dst: Option<VReg>,
        callee: Operand<VReg>,
        args: List,
    ) {
        let data = &self.declarations.signatures[signature];
        let layout = self.layout(signature);
        let (destination, args) =
            self.pools.args[args.range()].split_at(data.returns_aggregate().into());
        let arguments = || data.params.iter().zip(&layout.params).zip(args);

        // Memory comes first: a copy may itself be a call, which no tied register would survive.
        let old_stack = self.open_stack(&layout);
        let mut copies = Vec::new();
        for ((&ty, passing), &value) in arguments() {
            copies.extend(self.pass_in_memory(ty, passing, value));
        }
        let start = self.selection.code.ties.len();
        for ((&ty, passing), &value) in arguments() {
            if let Passing::Parts(parts) = passing {
                self.give_parts(ty, parts, value, true);
            }
        }
        if let (Passing::Reference(place), &[address]) = (&layout.result, destination) {
            copies.push((*place, address));
        }
        for (place, address) in copies {
            let address = self.reg(Type::Ptr, address);
            self.give(place, Type::I64, address);
        }
        let callee = self.callee(&layout, callee);
        let inputs = List::since(start, &self.selection.code.ties);

        let outputs = match (data.result, &layout.result) {
            (Some(ty), Passing::Parts(parts)) if dst.is_some() || data.returns_aggregate() => {
                self.expect_parts(ty, parts, dst)
            }
            _ => List::default(),
        };
        self.push(MInst::Call { callee, inputs, outputs });
        self.close_stack(&layout, old_stack);
        match (&layout.result, destination) {
            (Passing::Parts(parts), &[address]) => {
                let address = self.address(address, 0);
                self.store_parts(parts, outputs, address);
            }
            (&Passing::X87(count), &[address]) => self.pop_x87_result(count, address),
            _ => {}
        }
    }

    /// Calls `memcpy` or `memset`, whose result is not wanted.
    pub(super) fn call_routine(&mut self, routine: Symbol, args: [Operand<VReg>; 3]) {
        let start = self.selection.code.ties.len();
        for (arg, &fixed) in
            args.into_iter().zip(self.machine.arguments[RegClass::Integer as usize])
        {
            let reg = self.reg(Type::I64, arg);
            self.tie(reg, fixed);
        }
        let inputs = List::since(start, &self.selection.code.ties);
        self.push(MInst::Call {
            callee: Callee::Symbol(routine),
            inputs,
            outputs: List::default(),
        });
    }

    pub(super) fn tie(&mut self, reg: VReg, fixed: PReg) {
        self.selection.code.ties.push(Tie { reg, fixed });
    }

    /// Ties the inputs that are not arguments.
    fn callee(&mut self, layout: &CallLayout, callee: Operand<VReg>) -> Callee {
        if let Some(fixed) = layout.float_count {
            let count = Operand::Imm(layout.used[RegClass::Float as usize].into());
            let count = self.reg(Type::I32, count);
            self.tie(count, fixed);
        }
        if let Operand::Symbol(symbol, 0) = callee {
            return Callee::Symbol(symbol);
        }
        let address = self.reg(Type::Ptr, callee);
        self.tie(address, self.machine.call_target);
        Callee::Reg(self.machine.call_target)
    }

    /// Makes room for the stack arguments. If that takes realigning, returns the old stack pointer.
    fn open_stack(&mut self, layout: &CallLayout) -> Option<VReg> {
        let facts = &mut self.selection.function;
        facts.outgoing = facts.outgoing.max(layout.stack_size);
        if layout.stack_align > STACK_ALIGN {
            let size = Operand::Imm(layout.stack_size.into());
            return Some(self.lower_stack_pointer(size, layout.stack_align));
        }
        self.adjust_stack(layout, -1);
        None
    }

    fn close_stack(&mut self, layout: &CallLayout, old_stack: Option<VReg>) {
        match old_stack {
            Some(old) => self.set_stack_pointer(old),
            None => self.adjust_stack(layout, 1),
        }
    }

    fn adjust_stack(&mut self, layout: &CallLayout, direction: i32) {
        if layout.stack_size > 0 {
            let size = layout.stack_size.next_multiple_of(STACK_ALIGN) as i32;
            self.push(MInst::AdjustStack { bytes: size.wrapping_mul(direction) });
        }
    }

    /// Writes what an argument needs in memory. Returns a copy whose address is still to be passed.
    fn pass_in_memory(
        &mut self,
        ty: AbiType,
        passing: &Passing,
        value: Operand<VReg>,
    ) -> Option<(Place, Operand<VReg>)> {
        let (size, align) = self.declarations.layout(ty);
        let (to, copy) = match *passing {
            Passing::Parts(ref parts) => {
                self.give_parts(ty, parts, value, false);
                return None;
            }
            Passing::Stack(offset) => (self.displaced(OUTGOING, offset as i32), None),
            Passing::Reference(place) => {
                let copy = Operand::Slot(self.slots.push(SlotData { size, align }), 0);
                (self.address(copy, 0), Some((place, copy)))
            }
            Passing::X87(_) => unreachable!("no argument is passed on the x87's stack"),
        };
        let from = self.address(value, 0);
        self.copy_block(to, from, size);
        copy
    }

    /// Hands over the parts of a value that go in registers, or else those that go on the stack.
    pub(super) fn give_parts(
        &mut self,
        ty: AbiType,
        parts: &[Part],
        value: Operand<VReg>,
        in_registers: bool,
    ) {
        for &part in parts {
            if matches!(part.place, Place::Reg(_)) == in_registers {
                let (carrier, reg) = self.read_part(ty, part, value);
                self.give(part.place, carrier, reg);
            }
        }
    }

    fn give(&mut self, place: Place, carrier: Type, reg: VReg) {
        match place {
            Place::Reg(fixed) => self.tie(reg, fixed),
            Place::Stack(offset) => self.store(carrier, OUTGOING, offset, reg),
        }
    }

    /// One part of a value in a register of the class that its place needs, and the type to store.
    fn read_part(&mut self, ty: AbiType, part: Part, value: Operand<VReg>) -> (Type, VReg) {
        let (ty, extension) = match ty {
            AbiType::Scalar(ty) => (ty, Conversion::SignExtend),
            AbiType::Unsigned(ty) => (ty, Conversion::ZeroExtend),
            AbiType::Aggregate(_) => {
                let (address, carrier) = (self.address(value, 0), part.carrier());
                return match carrier.is_float() {
                    true => (carrier, self.load(carrier, address, part.offset)),
                    false => (carrier, self.load_bytes(address, part.offset, part.size)),
                };
            }
        };
        if ty.size() < 4 {
            let wide = self.extended(extension, ty, Type::I64, value);
            (Type::I64, self.reg(Type::I64, wide))
        } else if changes_class(ty, part) {
            let integer = ty.as_integer();
            let bits = self.regs.push(integer);
            self.convert(Conversion::Bitcast, ty, integer, bits, value);
            (Type::I64, bits)
        } else {
            (if ty.is_float() { ty } else { Type::I64 }, self.reg(ty, value))
        }
    }

    /// Ties a register to each part that arrives in one. A scalar goes straight to `scalar` if it can.
    pub(super) fn expect_parts(
        &mut self,
        ty: AbiType,
        parts: &[Part],
        scalar: Option<VReg>,
    ) -> List {
        let start = self.selection.code.ties.len();
        for &part in parts {
            if let Place::Reg(fixed) = part.place {
                let direct = scalar.filter(|_| !changes_class(ty.operand_type(), part));
                let reg = direct.unwrap_or_else(|| self.regs.push(part.carrier()));
                self.tie(reg, fixed);
            }
        }
        List::since(start, &self.selection.code.ties)
    }

    /// Assembles at `address` an aggregate that has arrived. `tied` is from [`Self::expect_parts`].
    pub(super) fn store_parts(&mut self, parts: &[Part], tied: List, address: Address<VReg>) {
        let mut next_tie = tied.range().start;
        for part in parts {
            let value = match part.place {
                Place::Reg(_) => {
                    next_tie += 1;
                    self.selection.code.ties[next_tie - 1].reg
                }
                Place::Stack(offset) => self.load(Type::I64, super::entry::INCOMING, offset),
            };
            match part.carrier() {
                Type::I64 => self.store_bytes(address, part.offset, part.size, value),
                float => self.store(float, address, part.offset, value),
            }
        }
    }
}

/// Whether this is a float that travels in an integer register.
pub(super) fn changes_class(ty: Type, part: Part) -> bool {
    matches!(part.place, Place::Reg(reg) if reg.class() != RegClass::of(ty))
}
