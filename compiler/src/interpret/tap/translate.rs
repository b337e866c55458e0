//! Translates a function to bytecode: its frame, blocks, edges and calls.
//!
//! A window holds the fixed registers, the parameters, a few scratch registers, the IR's other
//! registers, a temporary for each phi of one block, and last the outgoing arguments.

use super::bytecode::{ARGUMENTS, Code, FRAME, Op, Position, Register, Switch, UNNAMED};
use super::select;
use crate::entity::{List, Table};
use crate::interpret::link::MAX_REGION;
use crate::ir::{
    AbiType, Asm, Block, Body, Declarations, Function, Inst, Leftover, Operand, Parameter,
    Signature, Slot, Terminator, Type, VReg,
};

/// One for each operand that an instruction can have, and one for an unwanted result.
const SCRATCH_COUNT: u32 = 4;
/// Each unnamed argument starts at a multiple of this.
pub(super) const UNNAMED_ALIGN: u32 = 8;

/// How many registers a value takes.
fn words(ty: Type) -> u32 {
    ty.size().div_ceil(8)
}

pub(super) struct Translator<'a> {
    pub(super) declarations: &'a Declarations,
    body: &'a Body<VReg>,
    pub(super) code: Code,
    /// Zero until the register is first seen, which keeps windows small after many passes.
    pub(super) registers: Table<VReg, Register>,
    /// By register of the window, whether it is a scalar that is written once and read once.
    pub(super) single_uses: Vec<bool>,
    /// Control may enter at this operation, but at no later one.
    pub(super) block_start: usize,
    scratch: Register,
    phi_temporaries: Register,
    slot_offsets: Table<Slot, u64>,
    /// Where in the frame a variadic call puts its unnamed arguments.
    unnamed_offset: u64,
    /// Labels are the blocks, followed by these edges, which have phis to set.
    edges: Vec<(Block, Block)>,
}

pub(super) fn translate(declarations: &Declarations, function: &Function) -> Code {
    let body = &function.body;
    let mut translator = Translator {
        declarations,
        body,
        code: Code { frame_align: 16, ..Code::default() },
        registers: Table::default(),
        single_uses: Vec::new(),
        block_start: 0,
        scratch: 0,
        phi_temporaries: 0,
        slot_offsets: Table::default(),
        unnamed_offset: 0,
        edges: Vec::new(),
    };
    let signature = &declarations.signatures[function.signature];
    let first_parameter = ARGUMENTS + u32::from(signature.returns_aggregate());
    translator.number_registers(first_parameter);
    translator.lay_out_slots();
    translator.code.ops.reserve(body.insts.len() + 2 * body.blocks.len());
    for ((&parameter, &ty), from) in
        body.params.iter().zip(&signature.params).zip(first_parameter..)
    {
        if let Parameter::Slot(slot) = parameter {
            let to = translator.read(Operand::Slot(slot, 0), 0);
            translator.copy_aggregate(to, from, ty);
        }
    }
    let mut positions = Vec::with_capacity(body.blocks.len());
    for (block, data) in body.blocks.iter() {
        translator.block_start = translator.code.ops.len();
        positions.push(translator.block_start as Position);
        body.block_insts(block).iter().for_each(|inst| translator.inst(inst));
        translator.terminator(block, data.terminator, signature.result);
    }
    for (from, to) in std::mem::take(&mut translator.edges) {
        positions.push(translator.code.ops.len() as Position);
        translator.set_phis(from, to);
        translator.emit(Op::Jump(to.0));
    }
    let mut code = translator.code;
    let in_switches = code.switches.iter_mut().flat_map(|Switch { cases, default }| {
        cases.iter_mut().map(|case| &mut case.1).chain([default])
    });
    for label in code.ops.iter_mut().filter_map(Op::target_mut).chain(in_switches) {
        *label = positions[*label as usize];
    }
    code
}

impl<'a> Translator<'a> {
    fn number_registers(&mut self, first_parameter: Register) {
        let (body, registers) = (self.body, &mut self.registers);
        registers.reset(body.regs.len(), 0);
        for (&parameter, number) in body.params.iter().zip(first_parameter..) {
            if let Parameter::Reg(register) = parameter {
                registers[register] = number;
            }
        }
        self.scratch = first_parameter + body.params.len() as u32;
        // A register that is never written shares the last scratch register: any value will do.
        let unwritten = self.scratch + SCRATCH_COUNT - 1;
        let (mut next, mut most_phis) = (unwritten + 1, 0);
        for block in body.blocks.keys() {
            let mut phis = 0;
            for inst in body.block_insts(block) {
                phis += if let Inst::Phi { ty, .. } = *inst { words(ty) } else { 0 };
                if let Some(result) = inst.result().filter(|&result| registers[result] == 0) {
                    registers[result] = next;
                    next += words(body.regs[result]);
                }
            }
            most_phis = most_phis.max(phis);
        }
        registers.values_mut().iter_mut().filter(|it| **it == 0).for_each(|it| *it = unwritten);
        self.single_uses.resize(next as usize, false);
        let (reads, writes) = (body.read_counts(), body.write_counts());
        for (reg, &number) in registers.iter().filter(|&(_, &number)| number > unwritten) {
            self.single_uses[number as usize] =
                (reads[reg], writes[reg], words(body.regs[reg])) == (1, 1, 1);
        }
        self.phi_temporaries = next;
        self.code.outgoing = next + most_phis;
        self.code.window = self.code.outgoing + ARGUMENTS;
    }

    fn lay_out_slots(&mut self) {
        let mut size = 0_u64;
        for slot in self.body.slots.values() {
            let offset = size.next_multiple_of(slot.align.into());
            self.slot_offsets.push(offset);
            // Such a frame overflows any stack before its code runs, so its offsets do not matter.
            size = (offset + u64::from(slot.size.max(1))).min(2 * MAX_REGION);
            self.code.frame_align = self.code.frame_align.max(slot.align.into());
        }
        self.unnamed_offset = size.next_multiple_of(UNNAMED_ALIGN.into());
        self.code.frame_size = self.unnamed_offset;
    }

    pub(super) fn emit(&mut self, op: Op) {
        self.code.ops.push(op);
    }

    pub(super) fn scratch(&self, index: u32) -> Register {
        self.scratch + index
    }

    /// Puts an operand into `to`.
    pub(super) fn write(&mut self, to: Register, operand: Operand<VReg>) {
        self.emit(match operand {
            Operand::Reg(register) => Op::Move(to, self.registers[register]),
            Operand::Imm(bits) => Op::Constant(to, bits as u64),
            Operand::Symbol(symbol, offset) => Op::Address(to, symbol, offset),
            Operand::Slot(slot, offset) => {
                Op::AddImm64(to, FRAME, offset.wrapping_add(self.slot_offsets[slot] as i32))
            }
        });
    }

    /// Like [`write`](Self::write), for a value that may be a vector.
    pub(super) fn write_typed(&mut self, ty: Type, to: Register, operand: Operand<VReg>) {
        self.write(to, operand);
        match operand {
            _ if ty != Type::V128 => {}
            Operand::Reg(register) => self.emit(Op::Move(to + 1, self.registers[register] + 1)),
            _ => self.write(to + 1, operand),
        }
    }

    /// Like [`read`](Self::read). A vector may take the next scratch register too.
    pub(super) fn read_typed(
        &mut self,
        ty: Type,
        operand: Operand<VReg>,
        scratch: u32,
    ) -> Register {
        if let Operand::Reg(register) = operand {
            return self.registers[register];
        }
        self.write_typed(ty, self.scratch(scratch), operand);
        self.scratch(scratch)
    }

    /// A register that holds the operand: its own, or else the scratch register of that index.
    pub(super) fn read(&mut self, operand: Operand<VReg>, scratch: u32) -> Register {
        if let Operand::Reg(register) = operand {
            return self.registers[register];
        }
        self.write(self.scratch(scratch), operand);
        self.scratch(scratch)
    }

    /// The base and offset of a memory operand. It may use the first scratch register.
    pub(super) fn address(&mut self, base: Operand<VReg>, offset: i32) -> (Register, i32) {
        match base.displaced(offset.into()) {
            Some(Operand::Slot(slot, sum)) => {
                (FRAME, sum.wrapping_add(self.slot_offsets[slot] as i32))
            }
            _ => (self.read(base, 0), offset),
        }
    }

    fn copy_aggregate(&mut self, to: Register, from: Register, ty: AbiType) {
        let size = self.read(Operand::Imm(self.declarations.layout(ty).0.into()), 2);
        self.emit(Op::Copy { to, from, size });
    }

    pub(super) fn call(
        &mut self,
        id: Signature,
        dst: Option<VReg>,
        callee: Operand<VReg>,
        args: List,
    ) {
        let signature = &self.declarations.signatures[id];
        if let Some(asm) = &signature.asm {
            return self.empty_asm(asm, dst, &self.body.pools.args[args.range()]);
        }
        let first = self.code.outgoing + ARGUMENTS;
        for (&operand, to) in self.body.pools.args[args.range()].iter().zip(first..) {
            self.write(to, operand);
        }
        self.code.window = self.code.window.max(first + args.len() as u32);
        if let Some(named) = signature.named {
            let first_unnamed = first + u32::from(signature.returns_aggregate()) + named;
            self.pack_unnamed(&signature.params[named as usize..], first_unnamed);
        }
        let result = dst.map_or(self.scratch(SCRATCH_COUNT - 1), |dst| self.registers[dst]);
        let op = match callee {
            Operand::Symbol(symbol, 0) => Op::Call(result, symbol, id),
            _ => Op::CallIndirect(result, self.read(callee, 0), id),
        };
        self.emit(op);
    }

    fn empty_asm(&mut self, asm: &Asm, dst: Option<VReg>, args: &[Operand<VReg>]) {
        let (cells, inputs) = args.split_at(args.len() - asm.inputs().count());
        for (index, (ty, leftover)) in (0..).zip(asm.leftovers()) {
            let value = match leftover {
                Leftover::Input(position) => self.read(inputs[position], 1),
                Leftover::Zero => self.read(Operand::Imm(0), 1),
                Leftover::Undefined => continue,
            };
            dst.inspect(|&dst| self.emit(Op::Move(self.registers[dst], value)));
            let Some(&cells) = cells.first() else { continue };
            let (base, offset) = self.address(cells, index * Asm::CELL as i32);
            if ty.is_wide() {
                self.emit(Op::AddImm64(self.scratch(0), base, offset));
                self.copy_aggregate(self.scratch(0), value, AbiType::Scalar(ty));
            } else {
                self.emit(Op::Store64(value, base, offset));
            }
        }
    }

    /// Copies the unnamed arguments, which are in the registers from `first` on, into the frame.
    fn pack_unnamed(&mut self, types: &[AbiType], first: Register) {
        let mut offset = self.unnamed_offset;
        self.emit(Op::AddImm64(self.code.outgoing + UNNAMED, FRAME, offset as i32));
        for (&ty, from) in types.iter().zip(first..) {
            if let AbiType::Aggregate(_) = ty {
                self.emit(Op::AddImm64(self.scratch(0), FRAME, offset as i32));
                self.copy_aggregate(self.scratch(0), from, ty);
            } else {
                self.emit(Op::Store64(from, FRAME, offset as i32));
            }
            offset += u64::from(self.declarations.layout(ty).0.next_multiple_of(UNNAMED_ALIGN));
        }
        self.code.frame_size = self.code.frame_size.max(offset);
    }

    fn terminator(&mut self, block: Block, terminator: Terminator<VReg>, result: Option<AbiType>) {
        let following = Block(block.0 + 1);
        match terminator {
            Terminator::Jump(target) => self.go_on(block, target),
            Terminator::Branch { mut condition, ty, lhs, rhs, mut then, mut otherwise } => {
                if then == following {
                    (condition, then, otherwise) = (condition.negated(), otherwise, then);
                }
                let (a, to) = (self.read(lhs, 0), self.label(block, then));
                let op = match rhs {
                    Operand::Imm(bits) => select::branch_on_immediate(condition, a, bits, to),
                    _ => None,
                };
                let op =
                    op.unwrap_or_else(|| select::branch(condition, ty, a, self.read(rhs, 1), to));
                self.emit(op);
                self.go_on(block, otherwise);
            }
            Terminator::Switch { value, cases, default, .. } => {
                let cases = self.body.pools.cases[cases.range()].iter();
                let cases =
                    cases.map(|case| (case.value, self.label(block, case.target))).collect();
                let (value, default) = (self.read(value, 0), self.label(block, default));
                self.emit(Op::Switch(value, self.code.switches.len() as u32));
                self.code.switches.push(Switch { cases, default });
            }
            Terminator::Return(operand) => {
                let value = self.read(operand.unwrap_or(Operand::Imm(0)), 0);
                if let (Some(_), Some(ty @ AbiType::Aggregate(_))) = (operand, result) {
                    self.copy_aggregate(ARGUMENTS, value, ty);
                }
                self.emit(Op::Return(value));
            }
            Terminator::Trap => self.emit(Op::Trap),
        }
    }

    /// Ends the code of `from` by taking its edge to `to`.
    fn go_on(&mut self, from: Block, to: Block) {
        self.set_phis(from, to);
        if to.0 != from.0 + 1 {
            self.emit(Op::Jump(to.0));
        }
    }

    /// The label to jump to in order to take an edge.
    fn label(&mut self, from: Block, to: Block) -> Position {
        if self.body.phi_inputs(from, to).next().is_none() {
            return to.0;
        }
        self.edges.push((from, to));
        (self.body.blocks.len() + self.edges.len() - 1) as Position
    }

    fn set_phis(&mut self, from: Block, to: Block) {
        let (body, mut temporary) = (self.body, self.phi_temporaries);
        for (dst, input) in body.phi_inputs(from, to) {
            self.write_typed(body.regs[dst], temporary, input);
            temporary += words(body.regs[dst]);
        }
        let mut temporaries = self.phi_temporaries..;
        for (dst, _) in body.phi_inputs(from, to) {
            for (word, temporary) in (0..words(body.regs[dst])).zip(&mut temporaries) {
                self.emit(Op::Move(self.registers[dst] + word, temporary));
            }
        }
    }
}
