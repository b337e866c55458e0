//! Holds compiled code to the calling convention, by following its calls and returns.
//!
//! Every call must find the stack aligned, and must not return with it higher than it was. The
//! first few calls of each function are also made to preserve the callee-saved registers, and get
//! junk in the caller-saved ones as they return. A broken convention thus shows where it is broken,
//! even when no caller happens to depend on it.

use plumb_compiler::{Image, Permission, SymbolKind};
use unicorn_engine::Prot;

use super::memory::{PROGRAM_BASE, STACK_ALIGN};
use super::{Checked, Engine};
use crate::outcome::{Ending, Fault};

/// Reading all registers takes about a microsecond, too long for every call of a hot function.
const CLOSELY_WATCHED_CALLS: u8 = 8;
const NOT_AN_ENTRY: u8 = 0;
const LOOSELY_WATCHED: u8 = 1;

struct Frame {
    function: u64,
    return_address: u64,
    stack: u64,
    /// The callee-saved registers at the call, if it is closely watched.
    preserved: Vec<u64>,
}

/// A call of `setjmp` that `longjmp` may return from again. The buffer holds its index.
#[derive(Clone, PartialEq)]
struct Landing {
    /// How many calls were in progress.
    depth: usize,
    return_address: u64,
    stack: u64,
    preserved: Vec<u64>,
}

/// The calls in progress.
#[derive(Default)]
pub(super) struct Calls {
    /// For each byte of the program's code: [`NOT_AN_ENTRY`], or [`LOOSELY_WATCHED`] plus the number
    /// of calls that are still to be watched closely.
    entries: Vec<u8>,
    functions: Vec<(u64, String)>,
    frames: Vec<Frame>,
    landings: Vec<Landing>,
}

impl Calls {
    pub(super) fn new(program: &Image) -> Calls {
        let code = program.segments().iter().find(|code| code.permission == Permission::Execute);
        let mut entries = vec![NOT_AN_ENTRY; code.map_or(0, |code| code.size as usize)];
        let mut functions = Vec::new();
        for symbol in program.symbols().iter().filter(|symbol| symbol.kind == SymbolKind::Function)
        {
            if let Some(entry) = entries.get_mut((symbol.address - PROGRAM_BASE) as usize) {
                *entry = LOOSELY_WATCHED + CLOSELY_WATCHED_CALLS;
                functions.push((symbol.address, symbol.name.clone()));
            }
        }
        Calls { entries, functions, frames: Vec::new(), landings: Vec::new() }
    }

    #[inline]
    pub(super) fn is_entry(&self, address: u64) -> bool {
        let entry = self.entries.get(address.wrapping_sub(PROGRAM_BASE) as usize);
        entry.is_some_and(|&entry| entry != NOT_AN_ENTRY)
    }

    #[inline]
    pub(super) fn is_return(&self, address: u64) -> bool {
        self.frames.last().is_some_and(|frame| frame.return_address == address)
    }

    /// The name of the function that was called last and has not returned.
    pub(super) fn innermost(&self) -> Option<&str> {
        let address = self.frames.last()?.function;
        self.functions.iter().find(|(start, _)| *start == address).map(|(_, name)| name.as_str())
    }

    /// Ends all calls but the outermost `depth`.
    fn unwind(&mut self, depth: usize) {
        self.frames.truncate(depth);
        while self.landings.pop_if(|landing| landing.depth > depth).is_some() {}
    }

    /// Whether any call has not returned.
    pub(super) fn are_open(&self) -> bool {
        !self.frames.is_empty()
    }
}

/// At the first instruction of any function, returns the caller's stack pointer if it is aligned.
pub(super) fn aligned_stack(engine: &Engine) -> Result<u64, Ending> {
    let stack = engine.get_data().cpu.stack_at_call(engine);
    let misaligned = || Fault::MisalignedStack.with(format!("{stack:#x} at a call"));
    stack.is_multiple_of(STACK_ALIGN).then_some(stack).ok_or_else(misaligned)
}

/// Control is at the first instruction of the program's function at `function`.
pub(super) fn enter(engine: &mut Engine, function: u64) -> Result<(), Ending> {
    let stack = aligned_stack(engine)?;
    let state = engine.get_data();
    let return_address = state.cpu.return_address(engine, stack);
    let return_address = return_address.ok_or_else(|| Fault::UnbalancedStack.at(stack))?;
    let calls = &state.run.calls;
    let caller = calls.frames.last().map(|frame| (frame.return_address, frame.stack));
    if caller == Some((return_address, stack)) {
        // A tail call, or a loop back to the first instruction.
        return Ok(());
    }
    let index = (function - PROGRAM_BASE) as usize;
    let closely = calls.entries[index] > LOOSELY_WATCHED;
    let registers = if closely { &state.cpu.preserved[..] } else { &[] };
    let preserved = registers.iter().map(|saved| engine.reg_read(saved.id).checked()).collect();
    let calls = &mut engine.get_data_mut().run.calls;
    calls.entries[index] -= u8::from(closely);
    calls.frames.push(Frame { function, return_address, stack, preserved });
    Ok(())
}

/// Control is at the address that the innermost call returns to.
pub(super) fn leave(engine: &mut Engine) -> Result<(), Ending> {
    let state = engine.get_data();
    let Some(frame) = state.run.calls.frames.last() else { return Ok(()) };
    let stack = engine.reg_read(state.cpu.stack_pointer).checked();
    if stack < frame.stack {
        // A recursive callee can branch to the instruction that it will later return to. If this
        // really was a return, the call stays open, and that is reported when `main` returns.
        return Ok(());
    }
    if stack > frame.stack {
        return Err(Fault::UnbalancedStack.with(format!("{} bytes too high", stack - frame.stack)));
    }
    for (register, &before) in state.cpu.preserved.iter().zip(&frame.preserved) {
        if engine.reg_read(register.id).checked() != before {
            return Err(Fault::ClobberedRegister.with(register.name.clone()));
        }
    }
    if !frame.preserved.is_empty() {
        state.cpu.spoil_scratch(engine);
    }
    let calls = &mut engine.get_data_mut().run.calls;
    calls.unwind(calls.frames.len() - 1);
    Ok(())
}

/// Control is at the host's `setjmp`.
pub(super) fn set_jump(engine: &mut Engine, buffer: u64) -> Result<(), Ending> {
    let (stack, state) = (aligned_stack(engine)?, engine.get_data());
    let return_address = state.cpu.return_address(engine, stack);
    let landing = Landing {
        depth: state.run.calls.frames.len(),
        return_address: return_address.ok_or_else(|| Fault::UnbalancedStack.at(stack))?,
        stack,
        preserved: state.cpu.preserved.iter().map(|it| engine.reg_read(it.id).checked()).collect(),
    };
    let is_writable = state.run.memory.permissions(buffer) & Prot::WRITE == Prot::WRITE;
    engine.reg_write(state.cpu.result(), 0).checked();
    let landings = &mut engine.get_data_mut().run.calls.landings;
    let index = landings.iter().rposition(|earlier| *earlier == landing).unwrap_or_else(|| {
        landings.push(landing);
        landings.len() - 1
    });
    let is_written = is_writable && engine.mem_write(buffer, &(index as u64).to_le_bytes()).is_ok();
    is_written.then_some(()).ok_or_else(|| Fault::WildStore.at(buffer))
}

/// Control is at the host's `longjmp`, whose return is made to go where that of `setjmp` went.
pub(super) fn long_jump(engine: &mut Engine, buffer: u64, value: i32) -> Result<(), Ending> {
    let mut index = [0; 8];
    engine.mem_read(buffer, &mut index).map_err(|_| Fault::WildLoad.at(buffer))?;
    let calls = &mut engine.get_data_mut().run.calls;
    let landing = calls.landings.get(u64::from_le_bytes(index) as usize).cloned();
    let landing = landing.ok_or_else(|| Fault::WildJump.with("by longjmp".to_owned()))?;
    calls.unwind(landing.depth);
    let (mut handle, cpu) = (engine.clone(), &engine.get_data().cpu);
    for (register, &saved) in cpu.preserved.iter().zip(&landing.preserved) {
        handle.reg_write(register.id, saved).checked();
    }
    cpu.spoil_scratch(engine);
    handle.reg_write(cpu.result(), if value == 0 { 1 } else { i64::from(value) as u64 }).checked();
    cpu.prepare_call(&mut handle, landing.stack, landing.return_address);
    Ok(())
}
