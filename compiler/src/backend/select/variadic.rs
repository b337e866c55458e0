//! Unnamed arguments, from each target's description of its `va_list`.
//!
//! Taking an argument needs no branch: both the saved registers' address and the stack's are
//! computed, and selects choose between them.

use super::Selector;
use super::entry::INCOMING;
use crate::backend::RegClass;
use crate::backend::abi::{CallLayout, Part, Passing, Place, VaBank, VaList};
use crate::backend::frame::STACK_ALIGN;
use crate::backend::mir::{Address, Base, MInst, Test, Tie};
use crate::entity::List;
use crate::ir::{
    AbiType, BinaryOp, Condition, Conversion, Operand, SignatureData, SlotData, Type, VReg,
};

const CELL: u32 = 8;

/// One bank's cursor, while an argument is being taken.
#[derive(Clone, Copy)]
struct Cursor {
    before: VReg,
    after: VReg,
    /// The address of the first saved register that the argument would have.
    address: VReg,
    /// An `i32` that says whether the bank has enough registers left.
    fits: VReg,
}

/// An unnamed argument may take up all of a floating-point register.
fn saved_type(class: RegClass) -> Type {
    if class == RegClass::Float { Type::F128 } else { Type::I64 }
}

impl Selector<'_> {
    /// Ties a register to each argument register that no parameter has.
    pub(super) fn expect_unnamed(&mut self, layout: &CallLayout) -> List {
        let classes = match self.machine.va_list {
            VaList::Pointer => &RegClass::ALL[..1],
            VaList::Banks { .. } => &RegClass::ALL[..],
        };
        let start = self.selection.code.ties.len();
        for &class in classes {
            let regs = self.machine.arguments[class as usize];
            for &fixed in regs.iter().skip(layout.used[class as usize] as usize) {
                let reg = self.regs.push(saved_type(class));
                self.tie(reg, fixed);
            }
        }
        List::since(start, &self.selection.code.ties)
    }

    pub(super) fn save_unnamed(&mut self, tied: List) {
        let area = match self.machine.va_list {
            VaList::Pointer => self.displaced(INCOMING, -(self.bank_end(RegClass::Integer) as i32)),
            VaList::Banks { .. } => {
                let size = self.bank_end(RegClass::Float);
                let slot = self.slots.push(SlotData { size, align: STACK_ALIGN });
                self.selection.function.saved_arguments = Some(slot);
                Address::slot(slot)
            }
        };
        for index in tied.range() {
            let Tie { reg, fixed } = self.selection.code.ties[index];
            let class = fixed.class();
            let before = self.machine.arguments[class as usize].iter().take_while(|&&r| r != fixed);
            self.store(saved_type(class), area, self.saved_at(class, before.count() as u32), reg);
        }
    }

    /// Where argument register number `index` of a class is in the save area.
    fn saved_at(&self, class: RegClass, index: u32) -> u32 {
        let stride = match &self.machine.va_list {
            VaList::Pointer => CELL,
            VaList::Banks { banks, .. } => banks[class as usize].stride,
        };
        let start = if class == RegClass::Float { self.bank_end(RegClass::Integer) } else { 0 };
        start + index * stride
    }

    fn bank_end(&self, class: RegClass) -> u32 {
        self.saved_at(class, self.machine.arguments[class as usize].len() as u32)
    }

    pub(super) fn va_start(&mut self, list: Operand<VReg>) {
        let layout = self.layout(self.current_signature());
        let list = self.address(list, 0);
        let next = |this: &Self, class: RegClass| {
            this.saved_at(class, layout.used[class as usize]).min(this.bank_end(class))
        };
        let VaList::Banks { stack, ref banks, from_end, .. } = self.machine.va_list else {
            let saved = self.bank_end(RegClass::Integer) - next(self, RegClass::Integer);
            return self.store_address(list, 0, INCOMING, layout.stack_size as i32 - saved as i32);
        };
        self.store_address(list, stack, INCOMING, layout.stack_size as i32);
        let area = self.selection.function.saved_arguments.expect("the function is variadic");
        for (class, bank) in RegClass::ALL.into_iter().zip(banks) {
            let origin = if from_end { self.bank_end(class) as i32 } else { 0 };
            self.store_address(list, bank.base, Address::slot(area), origin);
            let cursor = Operand::Imm((next(self, class) as i32 - origin).into());
            let field = self.displaced(list, bank.cursor);
            self.store_operand(Type::I32, false, field, cursor);
        }
    }

    fn store_address(&mut self, list: Address<VReg>, field: i32, base: Address<VReg>, offset: i32) {
        let address = self.displaced(base, offset);
        let address = self.address_in_reg(address);
        self.store(Type::Ptr, list, field as u32, address);
    }

    pub(super) fn va_arg(&mut self, ty: AbiType, dst: VReg, list: Operand<VReg>) {
        let alone = SignatureData { params: vec![ty], named: Some(0), ..Default::default() };
        let passing = self.target.classify(self.declarations, &alone).params.remove(0);
        let list = self.address(list, 0);
        let (size, mut align) = self.declarations.layout(ty);
        if let VaList::Banks { aapcs_rules: true, .. } = self.machine.va_list {
            align = self.declarations.natural_align(ty);
        }
        let address = match passing {
            Passing::Parts(parts) if parts.is_empty() => self.address_in_reg(list),
            Passing::Parts(parts) => {
                self.take_argument(list, &parts, SlotData { size, align: align.min(STACK_ALIGN) })
            }
            Passing::Stack(_) | Passing::X87(_) => {
                self.take_argument(list, &[], SlotData { size, align })
            }
            Passing::Reference(place) => {
                let part = Part { offset: 0, size: CELL, place };
                let cell = self.take_argument(list, &[part], SlotData { size: CELL, align: CELL });
                self.load(Type::Ptr, Address::new(Base::Reg(cell), 0), 0)
            }
        };
        self.copy(Type::Ptr, dst, Operand::Reg(address));
    }

    /// Steps over an argument that has `parts` when registers are left, and gives its address.
    fn take_argument(&mut self, list: Address<VReg>, parts: &[Part], shape: SlotData) -> VReg {
        let field = match self.machine.va_list {
            VaList::Pointer => 0,
            VaList::Banks { stack, .. } => stack as u32,
        };
        let before = self.load(Type::Ptr, list, field);
        let on_stack = match shape.align {
            ..=CELL => before,
            align => self.round_up(Type::I64, before, align),
        };
        let size = shape.size.next_multiple_of(CELL);
        let mut after = self.operate_with(BinaryOp::Add, Type::I64, on_stack, size.into());
        let mut address = on_stack;
        if let (VaList::Banks { banks, .. }, [_, ..]) = (&self.machine.va_list, parts) {
            let (fits, addresses) = self.take_registers(list, banks, parts, shape.align);
            after = self.choose(Type::I64, fits, before, after);
            address = self.gather(parts, shape, fits, &addresses, on_stack);
        }
        self.store(Type::Ptr, list, field, after);
        address
    }

    /// Moves the cursors past `parts`. Returns the test that all were in registers, and where then.
    fn take_registers(
        &mut self,
        list: Address<VReg>,
        banks: &[VaBank; 2],
        parts: &[Part],
        align: u32,
    ) -> (Test<VReg>, Vec<Address<VReg>>) {
        let aapcs_rules = matches!(self.machine.va_list, VaList::Banks { aapcs_rules: true, .. });
        let class_of = |part: &Part| RegClass::of(part.carrier());
        let cursors = RegClass::ALL.map(|class| {
            let count = parts.iter().filter(|part| class_of(part) == class).count() as u32;
            let even = aapcs_rules && class == RegClass::Integer && align > CELL;
            (count > 0).then(|| self.advance(list, class, &banks[class as usize], count, even))
        });
        let fits = match cursors {
            [Some(integer), Some(float)] => {
                self.operate(BinaryOp::And, Type::I32, integer.fits, float.fits)
            }
            [Some(only), None] | [None, Some(only)] => only.fits,
            [None, None] => unreachable!("the argument has parts"),
        };
        let fits = self.is_true(Operand::Reg(fits));
        for (cursor, bank) in cursors.iter().zip(banks) {
            let Some(Cursor { before, after, .. }) = *cursor else { continue };
            let kept =
                if aapcs_rules { after } else { self.choose(Type::I32, fits, after, before) };
            self.store(Type::I32, list, bank.cursor as u32, kept);
        }
        let mut offsets = [0; 2];
        let addresses = parts.iter().filter_map(|part| {
            let class = class_of(part) as usize;
            let address = Address::new(Base::Reg(cursors[class]?.address), offsets[class]);
            offsets[class] += banks[class].stride as i32;
            Some(address)
        });
        (fits, addresses.collect())
    }

    fn advance(
        &mut self,
        list: Address<VReg>,
        class: RegClass,
        bank: &VaBank,
        count: u32,
        even: bool,
    ) -> Cursor {
        let before = self.load(Type::I32, list, bank.cursor as u32);
        let first = if even { self.round_up(Type::I32, before, 2 * bank.stride) } else { before };
        let after =
            self.operate_with(BinaryOp::Add, Type::I32, first, (count * bank.stride).into());
        let from_end = matches!(self.machine.va_list, VaList::Banks { from_end: true, .. });
        let limit = Operand::Imm(if from_end { 0 } else { self.bank_end(class).into() });
        let test = self.test(Condition::SLe, Type::I32, Operand::Reg(after), limit);
        let fits = self.compute(Type::I32, |dst| MInst::Set { dst, test });
        let offset = self.regs.push(Type::I64);

        self.convert(Conversion::SignExtend, Type::I32, Type::I64, offset, Operand::Reg(first));
        let base = self.load(Type::Ptr, list, bank.base as u32);
        Cursor {
            before,
            after,
            fits,
            address: self.operate(BinaryOp::Add, Type::I64, base, offset),
        }
    }

    /// The address of the whole argument, which is a copy if its saved parts are not side by side.
    fn gather(
        &mut self,
        parts: &[Part],
        shape: SlotData,
        fits: Test<VReg>,
        saved: &[Address<VReg>],
        on_stack: VReg,
    ) -> VReg {
        let in_place = |(part, address): (&Part, &Address<VReg>)| {
            matches!(part.place, Place::Reg(_))
                && (address.base, address.offset) == (saved[0].base, part.offset as i32)
        };
        if parts.iter().zip(saved).all(in_place) {
            let first = self.address_in_reg(saved[0]);
            return self.choose(Type::I64, fits, first, on_stack);
        }
        let copy = Address::slot(self.slots.push(shape));
        for (part, &saved) in parts.iter().zip(saved) {
            let saved = self.address_in_reg(saved);
            let stacked =
                self.address_in_reg(Address::new(Base::Reg(on_stack), part.offset as i32));
            let from = self.choose(Type::I64, fits, saved, stacked);
            let to = self.displaced(copy, part.offset as i32);
            self.copy_block(to, Address::new(Base::Reg(from), 0), part.size);
        }
        self.address_in_reg(copy)
    }

    fn choose(&mut self, ty: Type, test: Test<VReg>, then: VReg, otherwise: VReg) -> VReg {
        self.compute(ty, |dst| MInst::Select { ty, dst, test, then, otherwise })
    }
}
