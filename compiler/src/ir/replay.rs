//! Describes a module to the builder again, so that IR text is compiled like any other source.
//!
//! The builder has no registers. One that is written once, and read only further down its block, is
//! kept as a stack entry, which lets the builder delay and fold it. Every other register gets a slot.
//!
//! Each phi has a slot of its own as well. Every predecessor stores its input there just before it
//! branches, and the phi loads it. Nothing else reads that slot, so swaps, lost copies and critical
//! edges need no care: the method shares nothing with the way in which O2 leaves SSA form.

use super::{
    AbiType, Aggregate, Block, Body, Declarations, Function, Inst, Module, Operand, Parameter,
    Signature, Slot, Symbol, Terminator, Type, VReg,
};
use crate::builder::{Builder, Held, Label};
use crate::entity::Table;

/// Describes `module`, which must be valid, to `builder`.
pub(crate) fn replay(module: &Module, builder: &mut Builder<'_>) {
    let mut replayer = Replayer {
        builder,
        declarations: &module.declarations,
        symbols: Table::default(),
        aggregates: Table::default(),
        signatures: Table::default(),
        slots: Table::default(),
        labels: Table::default(),
        registers: Table::default(),
        transfers: Vec::new(),
        phi_slots: Vec::new(),
        cases: Vec::new(),
    };
    replayer.declare();
    for function in &module.functions {
        replayer.function(function);
    }
}

#[derive(Clone, Copy)]
enum Home {
    /// Not mentioned so far.
    Unknown,
    /// Written once, in `block`, and read `reads` more times below. `value` is set at the write.
    Stack {
        block: Block,
        reads: u32,
        value: Option<Held>,
    },
    Slot(Slot),
}

/// A store that the end of block `from` makes for a phi.
#[derive(Clone, Copy)]
struct Transfer {
    from: Block,
    slot: Slot,
    ty: Type,
    value: Operand<VReg>,
}

/// The tables lead from the module's entities to the builder's.
struct Replayer<'a, 'b> {
    builder: &'a mut Builder<'b>,
    declarations: &'a Declarations,
    symbols: Table<Symbol, Symbol>,
    aggregates: Table<Aggregate, Aggregate>,
    signatures: Table<Signature, Signature>,
    slots: Table<Slot, Option<Slot>>,
    labels: Table<Block, Label>,
    registers: Table<VReg, Home>,
    /// Sorted by block.
    transfers: Vec<Transfer>,
    /// The slots of the phis that are still to come, the next one last.
    phi_slots: Vec<Slot>,
    cases: Vec<(i64, Label)>,
}

impl Replayer<'_, '_> {
    fn declare(&mut self) {
        for symbol in self.declarations.symbols.values() {
            let new = self.builder.declare(&symbol.name, symbol.kind, symbol.linkage);
            self.builder.set_attributes(new, symbol.attributes.clone());
            self.symbols.push(new);
        }
        for (alias, target) in self.declarations.aliases() {
            self.builder.define_alias(self.symbols[alias], self.symbols[target]);
        }
        for data in self.declarations.aggregates.values() {
            self.aggregates.push(self.builder.intern_aggregate(data.clone()));
        }
        for data in self.declarations.signatures.values() {
            let params: Vec<AbiType> = data.params.iter().map(|&ty| self.abi_type(ty)).collect();
            let result = data.result.map(|ty| self.abi_type(ty));
            self.signatures.push(match (&data.asm, data.named) {
                (Some(asm), _) => self.builder.asm_signature(asm.clone()),
                (_, Some(named)) => {
                    self.builder.variadic_signature(&params, named as usize, result)
                }
                _ => self.builder.signature(&params, result),
            });
        }
        self.declarations.assembly.iter().for_each(|text| self.builder.unit_assembly(text));
        for (symbol, data) in &self.declarations.data {
            let mut data = data.clone();
            data.addresses.iter_mut().for_each(|to| to.symbol = self.symbols[to.symbol]);
            self.builder.define_data(self.symbols[*symbol], data);
        }
    }

    fn abi_type(&self, ty: AbiType) -> AbiType {
        match ty {
            AbiType::Aggregate(aggregate) => AbiType::Aggregate(self.aggregates[aggregate]),
            scalar => scalar,
        }
    }

    fn function(&mut self, &Function { symbol, signature, ref body }: &Function) {
        self.builder.set_inlining(self.symbols[symbol], self.declarations.symbols[symbol].inlining);
        self.builder.begin_function(self.symbols[symbol], self.signatures[signature]);
        self.place_slots(body);
        self.place_phis(body);
        self.place_registers(body);
        self.labels.clear();
        for _ in body.blocks.keys() {
            self.labels.push(self.builder.label());
        }
        for (block, data) in body.blocks.iter() {
            if block != Block::ENTRY {
                self.builder.bind(self.labels[block]);
            }
            body.block_insts(block).iter().for_each(|inst| self.inst(body, inst));
            for index in self.transfers_from(block) {
                let Transfer { slot, ty, value, .. } = self.transfers[index];
                self.builder.slot_address(slot);
                self.push(ty, value);
                self.builder.store();
            }
            data.terminator.visit_typed_operands(self.declarations, signature, |ty, operand| {
                self.push(ty, operand);
            });
            self.terminator(body, data.terminator, Block(block.0 + 1));
        }
        self.builder.end_function();
    }

    fn place_slots(&mut self, body: &Body<VReg>) {
        self.slots.reset(body.slots.len(), None);
        self.registers.reset(body.regs.len(), Home::Unknown);
        for (index, &parameter) in body.params.iter().enumerate() {
            let home = self.builder.parameter(index);
            match parameter {
                Parameter::Reg(register) => self.registers[register] = Home::Slot(home),
                Parameter::Slot(slot) => self.slots[slot] = Some(home),
            }
        }
        for (slot, data) in body.slots.iter() {
            self.slots[slot].get_or_insert_with(|| self.builder.slot(data.size.into(), data.align));
        }
    }

    fn place_phis(&mut self, body: &Body<VReg>) {
        self.transfers.clear();
        for inst in body.blocks.keys().flat_map(|block| body.block_insts(block)) {
            if let Inst::Phi { ty, incoming, .. } = *inst {
                let slot = self.scalar_slot(ty);
                self.phi_slots.push(slot);
                for entry in &body.pools.incoming[incoming.range()] {
                    self.transfers.push(Transfer {
                        from: entry.block,
                        slot,
                        ty,
                        value: entry.value,
                    });
                }
            }
        }
        self.phi_slots.reverse();
        self.transfers.sort_by_key(|transfer| transfer.from);
    }

    fn transfers_from(&self, block: Block) -> std::ops::Range<usize> {
        let start = self.transfers.partition_point(|transfer| transfer.from < block);
        start..self.transfers.partition_point(|transfer| transfer.from <= block)
    }

    fn place_registers(&mut self, body: &Body<VReg>) {
        for (block, data) in body.blocks.iter() {
            for inst in body.block_insts(block) {
                if !matches!(inst, Inst::Phi { .. }) {
                    inst.visit_operands(&body.pools, |&read| self.note_read(body, block, read));
                }
                if let Some(register) = inst.result() {
                    self.registers[register] = match self.registers[register] {
                        Home::Unknown => Home::Stack { block, reads: 0, value: None },
                        Home::Stack { .. } => Home::Slot(self.scalar_slot(body.regs[register])),
                        slot => slot,
                    };
                }
            }
            for index in self.transfers_from(block) {
                self.note_read(body, block, self.transfers[index].value);
            }
            data.terminator.visit_operands(|&read| self.note_read(body, block, read));
        }
    }

    fn note_read(&mut self, body: &Body<VReg>, here: Block, operand: Operand<VReg>) {
        let Operand::Reg(register) = operand else { return };
        match &mut self.registers[register] {
            Home::Stack { block, reads, .. } if *block == here => *reads += 1,
            Home::Slot(_) => {}
            _ => self.registers[register] = Home::Slot(self.scalar_slot(body.regs[register])),
        }
    }

    fn scalar_slot(&mut self, ty: Type) -> Slot {
        self.builder.slot(ty.size().into(), ty.size())
    }

    fn slot(&self, slot: Slot) -> Slot {
        self.slots[slot].expect("every slot is placed before the code is described")
    }

    fn push(&mut self, ty: Type, operand: Operand<VReg>) {
        match operand {
            Operand::Imm(bits) => self.builder.constant(ty, bits),
            Operand::Slot(slot, offset) => {
                self.builder.slot_address(self.slot(slot));
                self.builder.offset(offset.into());
            }
            Operand::Symbol(symbol, offset) => {
                self.builder.symbol_address(self.symbols[symbol]);
                self.builder.offset(offset.into());
            }
            Operand::Reg(register) => match &mut self.registers[register] {
                Home::Stack { reads: 1, value: Some(held), .. } => self.builder.push(*held),
                Home::Stack { reads, value: Some(held), .. } => {
                    *reads -= 1;
                    self.builder.push_copy(*held);
                }
                Home::Slot(slot) => {
                    self.builder.slot_address(*slot);
                    self.builder.load(ty);
                }
                _ => unreachable!("a register without a slot is written before it is read"),
            },
        }
    }

    /// Moves the top of the stack to `register`.
    fn assign(&mut self, register: Option<VReg>) {
        match register.map(|register| &mut self.registers[register]) {
            Some(Home::Stack { reads: 1.., value, .. }) => *value = Some(self.builder.take()),
            Some(Home::Slot(slot)) => {
                self.builder.slot_address(*slot);
                self.builder.swap();
                self.builder.store();
            }
            _ => self.builder.pop(),
        }
    }

    fn inst(&mut self, body: &Body<VReg>, inst: &Inst<VReg>) {
        match *inst {
            Inst::Phi { ty, .. } => {
                self.builder.slot_address(self.phi_slots.pop().expect("every phi has a slot"));
                self.builder.load(ty);
            }
            Inst::Store { ty, address, offset, value, .. } => {
                self.push(Type::Ptr, address);
                self.builder.offset(offset.into());
                self.push(ty, value);
            }
            _ => inst.visit_typed_operands(self.declarations, &body.pools, |ty, operand| {
                self.push(ty, operand);
            }),
        }
        self.operation(inst);
        if inst.result_type(self.declarations).is_some() {
            self.assign(inst.result());
        }
    }

    /// Applies `inst` to its operands on the stack.
    fn operation(&mut self, inst: &Inst<VReg>) {
        match *inst {
            Inst::Nop | Inst::Copy { .. } | Inst::Phi { .. } => {}
            Inst::Unary { op, .. } => self.builder.unary(op),
            Inst::Binary { op, checked: true, .. } => self.builder.checked_binary(op),
            Inst::Binary { op, .. } => self.builder.binary(op),
            Inst::Compare { condition, .. } => self.builder.compare(condition),
            Inst::Convert { op, to, .. } => self.builder.convert(op, to),
            Inst::Select { .. } => self.builder.select(),
            Inst::Load { ty, volatile, offset, .. } => {
                self.builder.offset(offset.into());
                if volatile { self.builder.load_volatile(ty) } else { self.builder.load(ty) }
            }
            Inst::Store { volatile: true, .. } => self.builder.store_volatile(),
            Inst::Store { .. } => self.builder.store(),
            Inst::Atomic { access, .. } => self.builder.atomic(access.op, access.ty, access.order),
            Inst::Vector { simd, .. } => self.builder.simd(simd),
            Inst::Processor { op, ty, .. } => self.builder.processor(op, ty),
            Inst::Fence(order) => self.builder.fence(order),
            Inst::MemCopy { .. } => self.builder.copy_memory(),
            Inst::MemFill { .. } => self.builder.fill_memory(),
            Inst::Call { signature, .. } => self.builder.call(self.signatures[signature]),
            Inst::Alloca { .. } => self.builder.alloca(),
            Inst::StackSave { .. } => self.builder.save_stack(),
            Inst::FrameAddress { .. } => self.builder.frame_address(),
            Inst::StackRestore { .. } => self.builder.restore_stack(),
            Inst::VaStart { .. } => self.builder.va_start(),
            Inst::VaArg { ty, .. } => self.builder.va_arg(self.abi_type(ty)),
            Inst::Expire { slot } => self.builder.expire(self.slot(slot)),
        }
    }

    /// Applies `terminator` to its operands on the stack. `next` is the block that control falls into.
    fn terminator(&mut self, body: &Body<VReg>, terminator: Terminator<VReg>, next: Block) {
        match terminator {
            Terminator::Jump(target) => self.continue_at(target, next),
            Terminator::Branch { condition, then, otherwise, .. } => {
                self.builder.compare(condition);
                if then == next {
                    self.builder.branch_unless(self.labels[otherwise]);
                } else {
                    self.builder.branch_if(self.labels[then]);
                    self.continue_at(otherwise, next);
                }
            }
            Terminator::Switch { cases, default, .. } => {
                let cases = body.pools.cases[cases.range()].iter();
                self.cases.clear();
                self.cases.extend(cases.map(|case| (case.value, self.labels[case.target])));
                self.builder.switch(&self.cases, self.labels[default]);
            }
            Terminator::Return(Some(_)) => self.builder.return_value(),
            Terminator::Return(None) => self.builder.return_void(),
            Terminator::Trap => self.builder.trap(),
        }
    }

    fn continue_at(&mut self, target: Block, next: Block) {
        if target != next {
            self.builder.jump(self.labels[target]);
        }
    }
}
