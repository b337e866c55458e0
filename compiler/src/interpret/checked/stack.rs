//! The guest's stack: frames, and the objects that end with them.
//!
//! Each kind of thing that frames own has one vector, of which a frame has the part from its
//! [`Heights`] on. Entering a function does no work for its registers, and little for its slots.

use super::call::Shape;
use super::machine::Machine;
use super::memory::{Kind, ObjectId};
use super::value::Value;
use super::vector::Vector;
use crate::entity::Entity;
use crate::hash::FastMap;
use crate::interpret::link::{MAX_REGION, Program, Routine};
use crate::interpret::outcome::Stop;
use crate::interpret::{CALL_OVERHEAD, Ending, FaultKind, bulk_fuel, spend};
use crate::ir::{Block, Inst, Operand, Slot, Type, VReg};

/// Registers are not on the guest's stack, so they need a limit of their own: 320 MiB.
const MAX_REGISTERS: usize = 1 << 23;
const ALLOCA_ALIGN: u32 = 16;

#[derive(Clone, Copy)]
pub(super) struct Register {
    pub(super) value: Value,
    /// The [`Frame::serial`] of the call that wrote it. To any other, it is uninitialized.
    pub(super) writer: u64,
}

/// Positions in the vectors of a [`Stack`], and the bytes of stack in use.
#[derive(Clone, Copy, Default)]
pub(super) struct Heights {
    pub(super) register: usize,
    pub(super) slot: usize,
    block: usize,
    pub(super) unnamed: usize,
    pub(super) fetched: usize,
    landing: usize,
    bytes: u64,
}

/// A call in progress.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub(super) routine: &'a Routine<'a>,
    pub(super) block: Block,
    /// What is left of the block.
    pub(super) rest: &'a [Inst<VReg>],
    /// No other call has the same.
    pub(super) serial: u64,
    pub(super) first: Heights,
    /// The caller's register for a scalar result.
    pub(super) result: Option<VReg>,
    /// Where an aggregate result goes.
    pub(super) destination: Option<Value>,
    /// In a variadic function, what its `va_list`s point into.
    pub(super) list: Option<ObjectId>,
}

impl<'a> Frame<'a> {
    fn new(routine: &'a Routine, serial: u64, first: Heights) -> Self {
        let (block, rest) = (Block::ENTRY, routine.function.body.block_insts(Block::ENTRY));
        Frame { routine, block, rest, serial, first, result: None, destination: None, list: None }
    }

    /// Stands for the caller of the entry function. It is never run.
    pub(super) fn outermost(program: &'a Program) -> Self {
        Frame::new(&program.routines[program.entry], 0, Heights::default())
    }
}

/// A call of `setjmp` that `longjmp` may return from again.
#[derive(Clone, Copy)]
struct Landing<'a> {
    /// What the buffer points to.
    token: ObjectId,
    frame: Frame<'a>,
    result: Option<VReg>,
    blocks: usize,
}

#[derive(Default)]
pub(super) struct Stack<'a> {
    pub(super) callers: Vec<Frame<'a>>,
    /// It never shrinks: the running function's end at `register_end`.
    pub(super) registers: Vec<Register>,
    /// The contents of those that are vectors, by their position.
    pub(super) vectors: FastMap<usize, Vector>,
    register_end: usize,
    /// A slot's object starts to live when the slot is first named, and again after it expires.
    pub(super) slots: Vec<ObjectId>,
    /// Marks and `alloca` blocks, each with the bytes of stack in use before it.
    blocks: Vec<(ObjectId, u64)>,
    pub(super) unnamed: Vec<(Shape<'a>, ObjectId)>,
    /// The result of each `vaarg` that has run, by what is left of its block.
    pub(super) fetched: Vec<((Block, usize), ObjectId)>,
    landings: Vec<Landing<'a>>,
    bytes: u64,
    calls: u64,
}

impl<'a> Machine<'a> {
    pub(super) fn push_frame(&mut self, routine: &'a Routine) -> Result<(), Stop> {
        let (stack, body) = (&mut self.stack, &routine.function.body);
        let first = Heights {
            register: stack.register_end,
            slot: stack.slots.len(),
            block: stack.blocks.len(),
            unnamed: stack.unnamed.len(),
            fetched: stack.fetched.len(),
            landing: stack.landings.len(),
            bytes: stack.bytes,
        };
        stack.calls += 1;
        stack
            .callers
            .push(std::mem::replace(&mut self.frame, Frame::new(routine, stack.calls, first)));
        stack.slots.resize(first.slot + body.slots.len(), ObjectId::NONE);
        stack.register_end += body.regs.len();
        if stack.register_end > MAX_REGISTERS {
            return Err(Ending::StackOverflow.into());
        }
        if stack.register_end > stack.registers.len() {
            stack
                .registers
                .resize(stack.register_end, Register { value: Value::known(0), writer: 0 });
        }
        let slots: u64 = body.slots.values().iter().map(|slot| u64::from(slot.size)).sum();
        self.take_stack(CALL_OVERHEAD + slots)
    }

    /// Ends the running call with all that it owns, and goes back to its caller.
    pub(super) fn pop_frame(&mut self) {
        let first = self.frame.first;
        self.release_blocks(first.block);
        let stack = &mut self.stack;
        let slots = stack.slots.drain(first.slot..).filter(|&object| object != ObjectId::NONE);
        let unnamed = stack.unnamed.drain(first.unnamed..).map(|(_, object)| object);
        let fetched = stack.fetched.drain(first.fetched..).map(|(_, object)| object);
        let landings = stack.landings.drain(first.landing..).map(|landing| landing.token);
        let owned = slots.chain(unnamed).chain(fetched).chain(landings).chain(self.frame.list);
        owned.for_each(|object| self.memory.destroy(object));
        (stack.register_end, stack.bytes) = (first.register, first.bytes);
        self.frame = stack.callers.pop().unwrap_or(self.frame);
    }

    pub(super) fn take_stack(&mut self, size: u64) -> Result<(), Stop> {
        self.stack.bytes = self.stack.bytes.saturating_add(size);
        if self.stack.bytes > self.settings.stack_limit.min(MAX_REGION) {
            return Err(Ending::StackOverflow.into());
        }
        Ok(())
    }

    /// Starts the life of an object, and pays for its bytes.
    pub(super) fn create(&mut self, kind: Kind, size: u64, align: u32) -> Result<ObjectId, Stop> {
        spend(&mut self.fuel, bulk_fuel(size))?;
        self.memory.create(kind, size, align)
    }

    #[inline(never)]
    pub(super) fn create_slot(&mut self, slot: Slot) -> Result<ObjectId, Stop> {
        let data = self.frame.routine.function.body.slots[slot];
        let object = self.create(Kind::Slot, data.size.into(), data.align)?;
        self.stack.slots[self.frame.first.slot + slot.index()] = object;
        Ok(object)
    }

    pub(super) fn expire(&mut self, slot: Slot) {
        let place = &mut self.stack.slots[self.frame.first.slot + slot.index()];
        if *place != ObjectId::NONE {
            self.memory.destroy(std::mem::replace(place, ObjectId::NONE));
        }
    }

    pub(super) fn alloca(&mut self, size: Operand<VReg>) -> Result<Value, Stop> {
        let (size, before) =
            (self.operand(size)?.require("the size of an alloca")?, self.stack.bytes);
        self.take_stack(size.max(ALLOCA_ALIGN.into()))?;
        let block = self.create(Kind::Alloca, size, ALLOCA_ALIGN)?;
        self.stack.blocks.push((block, before));
        Ok(Value::pointer(block, ALLOCA_ALIGN))
    }

    pub(super) fn save_stack(&mut self) -> Result<Value, Stop> {
        // Marks with no block between them are the same, so a loop does not pile them up.
        let mark = match self.stack.blocks[self.frame.first.block..].last() {
            Some(&(top, _)) if self.memory.is(top, Kind::Mark) => top,
            _ => {
                let mark = self.create(Kind::Mark, 0, 1)?;
                self.stack.blocks.push((mark, self.stack.bytes));
                mark
            }
        };
        Ok(Value::pointer(mark, 1))
    }

    pub(super) fn restore_stack(&mut self, saved: Operand<VReg>) -> Result<(), Stop> {
        let (saved, first) = (self.operand(saved)?, self.frame.first.block);
        let mark =
            saved.start_of_object("a stackrestore")?.filter(|&it| self.memory.is(it, Kind::Mark));
        let position = self.stack.blocks[first..].iter().rposition(|block| Some(block.0) == mark);
        let reason = "stackrestore is not given a live mark of this call";
        self.release_blocks(
            first + position.ok_or_else(|| FaultKind::BadFree.because(reason))? + 1,
        );
        Ok(())
    }

    /// What a real buffer holds is the library's business, so no byte of this one is known.
    pub(super) fn set_jump(&mut self, buffer: Value, result: Option<VReg>) -> Result<(), Stop> {
        let (frame, blocks) = (self.frame, self.stack.blocks.len());
        let is_same =
            |it: &&Landing| std::ptr::eq(it.frame.rest, frame.rest) && it.blocks == blocks;
        let token = match self.stack.landings[frame.first.landing..].iter().find(is_same) {
            Some(earlier) => earlier.token,
            None => {
                let token = self.create(Kind::Mark, 0, 1)?;
                self.stack.landings.push(Landing { token, frame, result, blocks });
                token
            }
        };
        Value::pointer(token, 1).to_cells(self.memory.write(buffer, Type::Ptr.size().into())?);
        Ok(())
    }

    pub(super) fn long_jump(&mut self, buffer: Value, value: Value) -> Result<(), Stop> {
        let token =
            Value::from_cells(Type::Ptr, self.memory.read(buffer, Type::Ptr.size().into())?);
        let token = token.start_of_object("a longjmp")?;
        let landing = self.stack.landings.iter().rfind(|it| Some(it.token) == token);
        let reason = "longjmp is not given the buffer of a call that is in progress";
        let &Landing { frame, result, blocks, .. } =
            landing.ok_or_else(|| FaultKind::Dangling.because(reason))?;
        let value = value.require("the value of a longjmp")?;
        while self.frame.serial != frame.serial {
            self.pop_frame();
        }
        self.release_blocks(blocks.min(self.stack.blocks.len()));
        (self.frame.block, self.frame.rest) = (frame.block, frame.rest);
        result.inspect(|&it| self.set(it, Value::known(if value == 0 { 1 } else { value })));
        Ok(())
    }

    fn release_blocks(&mut self, kept: usize) {
        for (block, before) in self.stack.blocks.drain(kept..).rev() {
            self.memory.destroy(block);
            self.stack.bytes = before;
        }
    }
}
