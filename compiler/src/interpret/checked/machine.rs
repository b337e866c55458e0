//! The state of a run, and what each instruction does to it.

use std::convert::Infallible;

use super::compare::compare;
use super::memory::{Memory, ObjectId};
use super::operate;
use super::stack::{Frame, Register, Stack};
use super::value::{Cause, Cell, Value};
use crate::entity::Entity;
use crate::interpret::link::Program;
use crate::interpret::outcome::{Record, Stop};
use crate::interpret::{Ending, FaultKind, Settings, VolatileAccess, bulk_fuel, spend};
use crate::ir::{BinaryOp, Block, Inst, Operand, ProcessorOp, Terminator, Type, VReg};

pub(super) struct Machine<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) settings: &'a Settings,
    pub(super) memory: Memory<'a>,
    pub(super) record: Record<'a>,
    pub(super) fuel: u64,
    pub(super) heap_in_use: u64,
    pub(super) frame: Frame<'a>,
    pub(super) stack: Stack<'a>,
    /// The arguments of a call, or the inputs of a block's phis.
    pub(super) in_transit: Vec<Value>,
    /// What the latest return gave.
    pub(super) returned: Value,
}

impl<'a> Machine<'a> {
    pub(super) fn new(program: &'a Program, settings: &'a Settings) -> Self {
        Machine {
            program,
            settings,
            memory: Memory::load(program),
            record: Record::new(settings),
            fuel: settings.fuel,
            heap_in_use: 0,
            frame: Frame::outermost(program),
            stack: Stack::default(),
            in_transit: Vec::new(),
            returned: Value::known(0),
        }
    }

    /// Every ending, a return from the entry function too, comes out as the error.
    pub(super) fn run(&mut self) -> Result<Infallible, Stop> {
        for &constructor in &self.program.constructors {
            self.run_routine(constructor)?;
        }
        let status = self.run_routine(self.program.entry)?.require("the exit status")?;
        while let Some(destructor) = self.program.next_destructor() {
            self.run_routine(destructor)?;
        }
        Err(Ending::Exit(status as i32).into())
    }

    fn run_routine(&mut self, index: usize) -> Result<Value, Stop> {
        self.call_from_host(&self.program.routines[index])?;
        while !self.stack.callers.is_empty() {
            self.run_block()?;
        }
        Ok(self.returned)
    }

    /// Runs up to the next terminator. Calls on the way change the block that is being run.
    fn run_block(&mut self) -> Result<(), Stop> {
        while let Some((inst, rest)) = self.frame.rest.split_first() {
            self.frame.rest = rest;
            spend(&mut self.fuel, 1)?;
            self.inst(inst)?;
        }
        spend(&mut self.fuel, 1)?;
        let body = &self.frame.routine.function.body;
        let target = match body.blocks[self.frame.block].terminator {
            Terminator::Jump(target) => target,
            Terminator::Branch { condition, ty, lhs, rhs, then, otherwise } => {
                let (a, b) = (self.operand(lhs)?, self.operand(rhs)?);
                let holds = compare(&self.memory, condition, ty, a, b);
                if holds.map_err(|cause| cause.decides("a branch"))? { then } else { otherwise }
            }
            Terminator::Switch { value, cases, default, .. } => {
                let value = self.operand(value)?.require("a switch")? as i64;
                let cases = &body.pools.cases[cases.range()];
                let found = cases.binary_search_by_key(&value, |case| case.value);
                found.map_or(default, |index| cases[index].target)
            }
            Terminator::Return(operand) => return self.return_with(operand),
            Terminator::Trap => return Err(Ending::Trap.into()),
        };
        self.go_to(target)
    }

    fn go_to(&mut self, target: Block) -> Result<(), Stop> {
        let (body, from) = (&self.frame.routine.function.body, self.frame.block);
        if !body.pools.incoming.is_empty() {
            self.gather(body.phi_inputs(from, target).map(|(_, input)| input))?;
            let vectors = body.phi_inputs(from, target).filter(|it| body.regs[it.0] == Type::V128);
            let vectors: Vec<_> = vectors.map(|(dst, it)| (dst, self.vector_operand(it))).collect();
            for (index, (dst, _)) in body.phi_inputs(from, target).enumerate() {
                self.set(dst, self.in_transit[index]);
            }
            vectors.into_iter().for_each(|(dst, value)| self.set_vector(dst, value));
        }
        (self.frame.block, self.frame.rest) = (target, body.block_insts(target));
        Ok(())
    }

    #[inline(always)]
    fn inst(&mut self, inst: &'a Inst<VReg>) -> Result<(), Stop> {
        let (dst, value) = match *inst {
            Inst::Nop | Inst::Fence(_) | Inst::Phi { .. } => return Ok(()),
            Inst::Copy { ty: Type::V128, dst, src } => {
                self.set_vector(dst, self.vector_operand(src));
                return Ok(());
            }
            Inst::Vector { simd, dst, operands } => return self.vector(simd, dst, operands),
            Inst::Processor { op: ProcessorOp::Stream, ty, operands: [address, value], .. } => {
                let pointer = self.operand(address)?;
                if ty == Type::V128 && (pointer.bits | pointer.unknown) % u64::from(ty.size()) != 0
                {
                    let reason = "a non-temporal store of a vector may not be aligned";
                    return Err(FaultKind::AddressDependent.because(reason));
                }
                return self.store(ty, pointer, value);
            }
            Inst::Processor { .. } => return Ok(()),
            Inst::Copy { dst, src, .. } => (dst, self.operand(src)?),
            Inst::Unary { op, ty, dst, src } => (dst, operate::unary(op, ty, self.operand(src)?)),
            Inst::Binary { op, ty, checked, dst, lhs, rhs } => {
                (dst, operate::binary(op, ty, checked, self.operand(lhs)?, self.operand(rhs)?)?)
            }
            Inst::Compare { condition, ty, dst, lhs, rhs } => {
                let (a, b) = (self.operand(lhs)?, self.operand(rhs)?);
                match compare(&self.memory, condition, ty, a, b) {
                    Ok(holds) => (dst, Value::known(holds.into())),
                    Err(cause) => (dst, Value::partly_known(Type::I32, 0, 1, cause)),
                }
            }
            Inst::Convert { op, from, to, dst, src } => {
                (dst, operate::convert(op, from, to, self.operand(src)?)?)
            }
            Inst::Select { ty, dst, test, then, otherwise } => match self.operand(test)? {
                test if test.bits & !test.unknown != 0 => (dst, self.operand(then)?),
                test if test.unknown == 0 => (dst, self.operand(otherwise)?),
                test => (dst, Value::unknown(ty, test.cause)),
            },
            Inst::Load { ty, volatile, dst, address, offset } => {
                let pointer = self.access(address, offset, ty, volatile, false)?;
                if ty == Type::V128 {
                    return self.load_vector(dst, pointer);
                }
                (dst, Value::from_cells(ty, self.memory.read(pointer, ty.size().into())?))
            }
            Inst::Store { ty, volatile, address, offset, value } => {
                let pointer = self.access(address, offset, ty, volatile, true)?;
                return self.store(ty, pointer, value);
            }
            Inst::Atomic { access, dst, operands } => {
                let old = self.atomic(access, operands)?;
                access.result_type().inspect(|_| self.set(dst, old));
                return Ok(());
            }
            Inst::MemCopy { to, from, size } => {
                let (to, from, size) =
                    (self.operand(to)?, self.operand(from)?, self.operand(size)?);
                return self.copy(to, from, size);
            }
            Inst::MemFill { to, byte, size } => {
                let (to, byte, size) =
                    (self.operand(to)?, self.operand(byte)?, self.operand(size)?);
                return self.fill(to, byte, size);
            }
            Inst::Call { signature, dst, callee, args } => {
                return self.call(signature, dst, callee, args);
            }
            Inst::Alloca { dst, size } => (dst, self.alloca(size)?),
            Inst::StackSave { dst } => (dst, self.save_stack()?),
            Inst::FrameAddress { dst } => (dst, Value::unknown(Type::Ptr, Cause::Address)),
            Inst::StackRestore { saved } => return self.restore_stack(saved),
            Inst::VaStart { list } => return self.va_start(list),
            Inst::VaArg { ty, dst, list } => (dst, self.va_arg(ty, list)?),
            Inst::Expire { slot } => {
                self.expire(slot);
                return Ok(());
            }
        };
        self.set(dst, value);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn operand(&mut self, operand: Operand<VReg>) -> Result<Value, Stop> {
        let body = &self.frame.routine.function.body;
        Ok(match operand {
            Operand::Reg(reg) => {
                match &self.stack.registers[self.frame.first.register + reg.index()] {
                    Register { value, writer } if *writer == self.frame.serial => *value,
                    _ => Value::unknown(body.regs[reg], Cause::Uninitialized),
                }
            }
            Operand::Imm(bits) => Value::known(bits as u64),
            Operand::Slot(slot, offset) => {
                let object = match self.stack.slots[self.frame.first.slot + slot.index()] {
                    ObjectId::NONE => self.create_slot(slot)?,
                    object => object,
                };
                Value::pointer(object, body.slots[slot].align).at(offset as u64)
            }
            Operand::Symbol(symbol, offset) => {
                let definition = self.program.definitions[self.frame.routine.unit][symbol];
                self.memory.address_of(definition).at(offset as u64)
            }
        })
    }

    /// Puts the values of `operands` in transit. Each costs fuel, as it does work in compiled code.
    pub(super) fn gather(
        &mut self,
        operands: impl Iterator<Item = Operand<VReg>>,
    ) -> Result<(), Stop> {
        self.in_transit.clear();
        for operand in operands {
            let value = self.operand(operand)?;
            self.in_transit.push(value);
        }
        spend(&mut self.fuel, self.in_transit.len() as u64)
    }

    #[inline(always)]
    pub(super) fn set(&mut self, dst: VReg, value: Value) {
        let register = Register { value, writer: self.frame.serial };
        self.stack.registers[self.frame.first.register + dst.index()] = register;
    }

    #[inline(always)]
    fn store(&mut self, ty: Type, pointer: Value, value: Operand<VReg>) -> Result<(), Stop> {
        if ty == Type::V128 {
            return self.store_vector(pointer, value);
        }
        self.operand(value)?.to_cells(self.memory.write(pointer, ty.size().into())?);
        Ok(())
    }

    /// The address of a load or store, which is noted if it is volatile.
    #[inline(always)]
    fn access(
        &mut self,
        base: Operand<VReg>,
        offset: i32,
        ty: Type,
        volatile: bool,
        write: bool,
    ) -> Result<Value, Stop> {
        let mut pointer = self.operand(base)?;
        if offset != 0 {
            let bytes = Value::known(offset as u64);
            pointer = operate::binary(BinaryOp::PtrAdd, Type::Ptr, false, pointer, bytes)?;
        }
        if volatile && let Some(index) = self.memory.data_index(pointer) {
            let (global, offset, size) = (index as u32, pointer.bits as u32, ty.size() as u8);
            self.record.trace(VolatileAccess { global, offset, size, write });
        }
        Ok(pointer)
    }

    pub(super) fn copy(&mut self, to: Value, from: Value, size: Value) -> Result<(), Stop> {
        let size = size.require("the size of a copy")?;
        self.memory.copy(to, from, size)?;
        spend(&mut self.fuel, bulk_fuel(size))
    }

    pub(super) fn fill(&mut self, to: Value, byte: Value, size: Value) -> Result<(), Stop> {
        let (size, mut cell) = (size.require("the size of a fill")?, [Cell::known(0)]);
        byte.to_cells(&mut cell);
        self.memory.fill(to, cell[0], size)?;
        spend(&mut self.fuel, bulk_fuel(size))
    }
}
