//! Runs bytecode.
//!
//! Fuel is settled only when control leaves a straight run of operations, by the length of that
//! run, so counting costs nothing on most operations and is exact all the same.

use super::bytecode::{ARGUMENTS, Code, FRAME, Op, Register};
use super::environment::{Environment, Reply};
use super::translate::translate;
use crate::interpret::link::{Program, Routine};
use crate::interpret::outcome::Stop;
use crate::interpret::{CALL_OVERHEAD, Ending, FaultKind, arithmetic, bulk_fuel, spend};
use crate::ir::{Signature, Simd, Type};

/// Registers are not on the guest's stack, so they need a limit of their own: 256 MiB.
const MAX_REGISTERS: usize = 1 << 25;
/// In a window of up to this many, a register's number is masked instead of checked.
const SMALL_WINDOW: usize = 1 << 16;

/// A call in progress.
#[derive(Clone, Copy)]
struct Frame<'a> {
    routine: usize,
    code: &'a Code,
    /// The addresses of its unit's symbols.
    symbols: &'a [u64],
    /// Where its window starts.
    base: usize,
    /// The next operation, and the register for the result of the call before that.
    resume: usize,
    result: Register,
    /// The end of the stack before the call.
    caller_stack: u64,
}

/// A call of `setjmp` that `longjmp` may return from again. The buffer holds its index.
#[derive(Clone, Copy)]
struct Landing<'a> {
    frame: Frame<'a>,
    /// How many callers it has.
    depth: usize,
    stack_end: u64,
}

/// Why a function stopped running.
enum Transfer {
    Call(u64, Signature),
    Return(u64),
}

/// Why the machine stopped running, though it can go on.
pub(crate) enum Pause {
    /// The function that it began with has returned.
    Returned(u64),
    /// The environment has left this call to the machine's owner.
    Calling(u64, Signature),
    /// A `longjmp` has left that function, for one with this many callers.
    Unwound(usize),
}

pub(crate) struct Machine<'a, E> {
    routines: &'a [Routine<'a>],
    symbols: &'a [Vec<u64>],
    environment: &'a mut E,
    registers: Vec<u64>,
    frame: Frame<'a>,
    callers: Vec<Frame<'a>>,
    /// Those of the calls in progress.
    landings: Vec<Landing<'a>>,
    stack_end: u64,
    pub(super) fuel: u64,
}

#[inline]
fn code_of<'a>(routine: &Routine<'a>) -> &'a Code {
    routine.bytecode.get_or_init(|| translate(routine.declarations, routine.function))
}

impl<'a, E: Environment> Machine<'a, E> {
    /// `symbols` has the address of each symbol of each unit. Until one runs, `routine` is taken to.
    pub(crate) fn new(
        routines: &'a [Routine<'a>],
        routine: usize,
        symbols: &'a [Vec<u64>],
        fuel: u64,
        environment: &'a mut E,
    ) -> Self {
        let (code, stack_end) = (code_of(&routines[routine]), environment.stack_start());
        let frame =
            Frame { routine, code, symbols: &[], base: 0, resume: 0, result: 0, caller_stack: 0 };
        let (registers, callers, landings) = Default::default();
        Machine {
            routines,
            symbols,
            environment,
            registers,
            frame,
            callers,
            landings,
            stack_end,
            fuel,
        }
    }

    /// An index into the routines.
    pub(crate) fn running(&self) -> usize {
        self.frame.routine
    }

    /// Runs a whole program in an environment that never pauses.
    pub(super) fn run(&mut self, program: &Program, arguments: [u64; 3]) -> Ending {
        let mut call = |routine| {
            let floor = self.begin(routine, arguments)?;
            match self.run_to_pause(floor)? {
                Pause::Returned(result) => Ok::<_, Stop>(result),
                _ => unreachable!("no call is left to the owner, so none is nested"),
            }
        };
        let mut run = || {
            program.constructors.iter().try_for_each(|&constructor| call(constructor).map(drop))?;
            let status = call(program.entry)?;
            while let Some(destructor) = program.next_destructor() {
                call(destructor)?;
            }
            Ok(Ending::Exit(status as i32))
        };
        run().unwrap_or_else(|ending: Stop| *ending)
    }

    /// Calls a routine from outside, on top of any calls that are paused. Returns its *floor*: the
    /// number of its callers.
    pub(crate) fn begin(
        &mut self,
        routine: usize,
        arguments: impl IntoIterator<Item = u64>,
    ) -> Result<usize, Stop> {
        let base = self.frame.base + self.frame.code.window as usize;
        self.callers.push(self.frame);
        self.enter(routine, base)?;
        let places = self.registers[base + ARGUMENTS as usize..].iter_mut();
        places.zip(arguments).for_each(|(place, argument)| *place = argument);
        Ok(self.callers.len())
    }

    /// The operands of the call that is being made, and whatever follows them.
    pub(crate) fn outgoing(&self) -> &[u64] {
        &self.registers[self.frame.base + (self.frame.code.outgoing + ARGUMENTS) as usize..]
    }

    /// Gives the call that is being made its result.
    #[inline]
    pub(crate) fn set_result(&mut self, result: u64) {
        self.registers[self.frame.base + self.frame.result as usize] = result;
    }

    fn set_jump(&mut self, buffer: u64) -> Result<(), Stop> {
        let (frame, depth, stack_end) = (self.frame, self.callers.len(), self.stack_end);
        let place = |it: &Landing| (it.depth, it.frame.resume, it.stack_end);
        let earlier =
            self.landings.iter().rposition(|it| place(it) == (depth, frame.resume, stack_end));
        let index = earlier.unwrap_or_else(|| {
            self.landings.push(Landing { frame, depth, stack_end });
            self.landings.len() - 1
        });
        self.environment.store(buffer, (index as u64).to_le_bytes())
    }

    fn long_jump(&mut self, buffer: u64) -> Result<(), Stop> {
        let index = u64::from_le_bytes(self.environment.load(buffer)?) as usize;
        let Some(&Landing { frame, depth, stack_end }) = self.landings.get(index) else {
            return Err(FaultKind::BadCall.because("longjmp has nowhere to go"));
        };
        self.callers.truncate(depth);
        self.forget_landings(depth + 1);
        (self.frame, self.stack_end) = (frame, stack_end);
        Ok(())
    }

    /// The calls that have `depth` callers or more have ended.
    #[inline]
    fn forget_landings(&mut self, depth: usize) {
        while self.landings.pop_if(|landing| landing.depth >= depth).is_some() {}
    }

    /// `floor` is that of the last routine that was begun and has not ended.
    pub(crate) fn run_to_pause(&mut self, floor: usize) -> Result<Pause, Stop> {
        loop {
            let transfer = match self.frame.code.window as usize {
                ..SMALL_WINDOW => self.execute::<true>()?,
                _ => self.execute_large()?,
            };
            match transfer {
                Transfer::Call(address, signature) => {
                    if let Some(routine) = self.environment.routine_at(address) {
                        self.callers.push(self.frame);
                        self.enter(routine, self.frame.base + self.frame.code.outgoing as usize)?;
                    } else if !self.call_outside(address, signature)? {
                        return Ok(Pause::Calling(address, signature));
                    } else if self.callers.len() < floor {
                        return Ok(Pause::Unwound(self.callers.len()));
                    }
                }
                Transfer::Return(result) => {
                    self.stack_end = self.frame.caller_stack;
                    self.forget_landings(self.callers.len());
                    self.frame = self.callers.pop().expect("even the first routine has a caller");
                    if self.callers.len() < floor {
                        return Ok(Pause::Returned(result));
                    }
                    self.set_result(result);
                }
            }
        }
    }

    /// Returns whether the call has been made.
    fn call_outside(&mut self, address: u64, signature: Signature) -> Result<bool, Stop> {
        let first = self.frame.base + (self.frame.code.outgoing + ARGUMENTS) as usize;
        let declarations = self.routines[self.frame.routine].declarations;
        let typed = (declarations, &declarations.signatures[signature]);
        let result = match self.environment.call(address, typed, &self.registers[first..])? {
            Reply::Return { result, fuel } => spend(&mut self.fuel, fuel).map(|()| result)?,
            Reply::SetJump(buffer) => self.set_jump(buffer).map(|()| 0)?,
            Reply::LongJump(buffer, 0) => self.long_jump(buffer).map(|()| 1)?,
            Reply::LongJump(buffer, value) => self.long_jump(buffer).map(|()| value as u64)?,
            Reply::Pause => return Ok(false),
        };
        self.set_result(result);
        Ok(true)
    }

    #[inline(always)]
    fn enter(&mut self, routine: usize, base: usize) -> Result<(), Stop> {
        let callee = &self.routines[routine];
        let (code, symbols) = (code_of(callee), &self.symbols[callee.unit][..]);
        let caller_stack = self.stack_end;
        self.frame = Frame { routine, code, symbols, base, resume: 0, result: 0, caller_stack };
        let slots = (caller_stack + CALL_OVERHEAD + code.frame_align - 1) & !(code.frame_align - 1);
        self.stack_end = slots + code.frame_size;
        self.environment.extend_stack(self.stack_end)?;
        let needed = base + SMALL_WINDOW.max(code.window as usize);
        if needed > self.registers.len() {
            if needed > MAX_REGISTERS {
                return Err(Ending::StackOverflow.into());
            }
            // Fresh zeros cost nothing until they are touched.
            let mut more = vec![0; (2 * needed).min(MAX_REGISTERS)];
            more[..self.registers.len()].copy_from_slice(&self.registers);
            self.registers = more;
        }
        self.registers[base + FRAME as usize] = slots;
        Ok(())
    }

    #[inline(never)]
    fn execute_large(&mut self) -> Result<Transfer, Stop> {
        self.execute::<false>()
    }

    /// Runs the current function until it calls or returns. This is one `match` of one line for
    /// each operation, so that the state stays in the host's registers.
    #[inline(always)]
    fn execute<const IS_SMALL: bool>(&mut self) -> Result<Transfer, Stop> {
        let Machine { environment, registers, frame, stack_end, fuel, .. } = self;
        let (ops, window) = (&frame.code.ops[..], &mut registers[frame.base..]);
        let window = if IS_SMALL { &mut window[..SMALL_WINDOW] } else { window };
        let (mut next, mut run_start) = (frame.resume, frame.resume);

        macro_rules! r {
            ($register:expr) => {
                window[$register as usize & if IS_SMALL { SMALL_WINDOW - 1 } else { usize::MAX }]
            };
        }
        macro_rules! at {
            ($register:expr, $offset:expr) => {
                r!($register).wrapping_add($offset as u64)
            };
        }
        macro_rules! double {
            ($a:ident $operator:tt $b:ident) => {
                (f64::from_bits(r!($a)) $operator f64::from_bits(r!($b))).to_bits()
            };
        }
        macro_rules! single {
            ($a:ident $operator:tt $b:ident) => {
                (arithmetic::single(r!($a)) $operator arithmetic::single(r!($b))).to_bits().into()
            };
        }
        macro_rules! indexed {
            ($scale:ident, $offset:ident, $base:ident, $index:ident) => {
                at!($base, $offset).wrapping_add(r!($index).wrapping_mul($scale.into()))
            };
        }
        macro_rules! store {
            ($ty:ty, $value:ident, $address:expr) => {
                environment.store($address, (r!($value) as $ty).to_le_bytes())?
            };
        }
        macro_rules! load {
            ($ty:ty, $address:expr) => {
                <$ty>::from_le_bytes(environment.load($address)?) as u64
            };
        }
        macro_rules! jump {
            ($target:expr) => {{
                spend(fuel, (next - run_start) as u64)?;
                next = $target as usize;
                run_start = next;
            }};
        }
        macro_rules! branch {
            ($holds:expr, $target:expr) => {
                if $holds {
                    jump!($target)
                }
            };
        }

        let (transfer, result) = loop {
            let op = &ops[next];
            next += 1;
            match *op {
                Op::Move(d, a) => r!(d) = r!(a),
                Op::Constant(d, value) => r!(d) = value,
                Op::Address(d, symbol, offset) => {
                    r!(d) = frame.symbols[symbol.0 as usize].wrapping_add(offset as u64)
                }
                Op::Add32(d, a, b) => r!(d) = r!(a).wrapping_add(r!(b)) as i32 as u64,
                Op::Add64(d, a, b) => r!(d) = r!(a).wrapping_add(r!(b)),
                Op::Sub32(d, a, b) => r!(d) = r!(a).wrapping_sub(r!(b)) as i32 as u64,
                Op::Sub64(d, a, b) => r!(d) = r!(a).wrapping_sub(r!(b)),
                Op::Mul32(d, a, b) => r!(d) = r!(a).wrapping_mul(r!(b)) as i32 as u64,
                Op::Mul64(d, a, b) => r!(d) = r!(a).wrapping_mul(r!(b)),
                Op::And(d, a, b) => r!(d) = r!(a) & r!(b),
                Op::Or(d, a, b) => r!(d) = r!(a) | r!(b),
                Op::Xor(d, a, b) => r!(d) = r!(a) ^ r!(b),
                Op::FAdd64(d, a, b) => r!(d) = double!(a + b),
                Op::FSub64(d, a, b) => r!(d) = double!(a - b),
                Op::FMul64(d, a, b) => r!(d) = double!(a * b),
                Op::FDiv64(d, a, b) => r!(d) = double!(a / b),
                Op::FAdd32(d, a, b) => r!(d) = single!(a + b),
                Op::FSub32(d, a, b) => r!(d) = single!(a - b),
                Op::FMul32(d, a, b) => r!(d) = single!(a * b),
                Op::Shl32(d, a, b) => r!(d) = (r!(a) as i32).wrapping_shl(r!(b) as u32) as u64,
                Op::Shl64(d, a, b) => r!(d) = r!(a).wrapping_shl(r!(b) as u32),
                Op::LShr32(d, a, b) => {
                    r!(d) = (r!(a) as u32).wrapping_shr(r!(b) as u32) as i32 as u64
                }
                Op::LShr64(d, a, b) => r!(d) = r!(a).wrapping_shr(r!(b) as u32),
                Op::Index(d, s, a, i) => r!(d) = r!(a).wrapping_add(r!(i).wrapping_mul(s.into())),
                Op::AddImm32(d, a, n) => r!(d) = (r!(a) as i32).wrapping_add(n) as u64,
                Op::AddImm64(d, a, n) => r!(d) = at!(a, n),
                Op::MulImm32(d, a, n) => r!(d) = (r!(a) as i32).wrapping_mul(n) as u64,
                Op::MulImm64(d, a, n) => r!(d) = r!(a).wrapping_mul(n as u64),
                Op::AndImm(d, a, n) => r!(d) = r!(a) & n as u64,
                Op::OrImm(d, a, n) => r!(d) = r!(a) | n as u64,
                Op::XorImm(d, a, n) => r!(d) = r!(a) ^ n as u64,
                Op::ShlImm32(d, a, n) => r!(d) = (r!(a) as i32).wrapping_shl(n) as u64,
                Op::ShlImm64(d, a, n) => r!(d) = r!(a).wrapping_shl(n),
                Op::LShrImm32(d, a, n) => r!(d) = (r!(a) as u32).wrapping_shr(n) as i32 as u64,
                Op::LShrImm64(d, a, n) => r!(d) = r!(a).wrapping_shr(n),
                Op::AShrImm(d, a, n) => r!(d) = (r!(a) as i64).wrapping_shr(n) as u64,
                Op::RotateImm32(d, a, n) => r!(d) = (r!(a) as i32).rotate_right(n) as u64,
                Op::ZeroExtend(d, a, n) => r!(d) = r!(a) << n >> n,
                Op::SignExtend(d, a, n) => r!(d) = ((r!(a) as i64) << n >> n) as u64,
                Op::Binary(op, ty, d, a, b) => r!(d) = arithmetic::binary(op, ty, r!(a), r!(b))?,
                Op::Unary(op, ty, d, a) => r!(d) = arithmetic::unary(op, ty, r!(a)),
                Op::Compare(condition, ty, d, a, b) => {
                    r!(d) = arithmetic::compare(condition, ty, r!(a), r!(b)).into()
                }
                Op::Convert(op, from, to, d, a) => r!(d) = arithmetic::convert(op, from, to, r!(a)),
                Op::Vector(op, lane, immediate, d, a, b) => {
                    vector(window, Simd::new(op, lane).with(immediate), [d, a, b])
                }
                Op::MoveIf(d, test, a) => {
                    let chosen = if r!(test) != 0 { a } else { d };
                    r!(d) = r!(chosen)
                }

                Op::Load8(d, a, n) => r!(d) = load!(i8, at!(a, n)),
                Op::Load16(d, a, n) => r!(d) = load!(i16, at!(a, n)),
                Op::Load32(d, a, n) => r!(d) = load!(i32, at!(a, n)),
                Op::LoadU8(d, a, n) => r!(d) = load!(u8, at!(a, n)),
                Op::LoadU16(d, a, n) => r!(d) = load!(u16, at!(a, n)),
                Op::LoadU32(d, a, n) => r!(d) = load!(u32, at!(a, n)),
                Op::Load64(d, a, n) => r!(d) = load!(i64, at!(a, n)),
                Op::Store8(v, a, n) => store!(i8, v, at!(a, n)),
                Op::Store16(v, a, n) => store!(i16, v, at!(a, n)),
                Op::Store32(v, a, n) => store!(i32, v, at!(a, n)),
                Op::Store64(v, a, n) => store!(i64, v, at!(a, n)),
                Op::Load8At(d, s, n, a, i) => r!(d) = load!(i8, indexed!(s, n, a, i)),
                Op::Load16At(d, s, n, a, i) => r!(d) = load!(i16, indexed!(s, n, a, i)),
                Op::Load32At(d, s, n, a, i) => r!(d) = load!(i32, indexed!(s, n, a, i)),
                Op::LoadU8At(d, s, n, a, i) => r!(d) = load!(u8, indexed!(s, n, a, i)),
                Op::LoadU32At(d, s, n, a, i) => r!(d) = load!(u32, indexed!(s, n, a, i)),
                Op::Load64At(d, s, n, a, i) => r!(d) = load!(i64, indexed!(s, n, a, i)),
                Op::Store8At(v, s, n, a, i) => store!(i8, v, indexed!(s, n, a, i)),
                Op::Store16At(v, s, n, a, i) => store!(i16, v, indexed!(s, n, a, i)),
                Op::Store32At(v, s, n, a, i) => store!(i32, v, indexed!(s, n, a, i)),
                Op::Store64At(v, s, n, a, i) => store!(i64, v, indexed!(s, n, a, i)),
                Op::Trace { address, offset, size, write } => {
                    environment.trace(at!(address, offset), size, write)
                }
                Op::Copy { to, from, size } => {
                    environment.copy(r!(to), r!(from), r!(size))?;
                    spend(fuel, bulk_fuel(r!(size)))?
                }
                Op::Fill { to, byte, size } => {
                    environment.fill(r!(to), r!(byte) as u8, r!(size))?;
                    spend(fuel, bulk_fuel(r!(size)))?
                }
                Op::Alloca(d, size) => {
                    let start = stack_end.next_multiple_of(16);
                    *stack_end = start.saturating_add(r!(size));
                    environment.extend_stack(*stack_end)?;
                    r!(d) = start
                }
                Op::StackSave(d) => r!(d) = *stack_end,
                // A bad mark cannot free the frame itself, so the stack still bounds recursion.
                Op::StackRestore(a) => {
                    *stack_end = r!(a).min(*stack_end).max(r!(FRAME) + frame.code.frame_size)
                }

                Op::Jump(to) => jump!(to),
                Op::IfEq(a, b, to) => branch!(r!(a) == r!(b), to),
                Op::IfNe(a, b, to) => branch!(r!(a) != r!(b), to),
                Op::IfSLt(a, b, to) => branch!((r!(a) as i64) < r!(b) as i64, to),
                Op::IfSLe(a, b, to) => branch!(r!(a) as i64 <= r!(b) as i64, to),
                Op::IfULt(a, b, to) => branch!(r!(a) < r!(b), to),
                Op::IfULe(a, b, to) => branch!(r!(a) <= r!(b), to),
                Op::IfEqImm(a, n, to) => branch!(r!(a) == n as u64, to),
                Op::IfNeImm(a, n, to) => branch!(r!(a) != n as u64, to),
                Op::IfSLtImm(a, n, to) => branch!((r!(a) as i64) < n.into(), to),
                Op::IfSGtImm(a, n, to) => branch!(r!(a) as i64 > n.into(), to),
                Op::IfULtImm(a, n, to) => branch!(r!(a) < n as u64, to),
                Op::IfUGtImm(a, n, to) => branch!(r!(a) > n as u64, to),
                Op::IfLess(holds, a, b, to) => {
                    branch!((f64::from_bits(r!(a)) < f64::from_bits(r!(b))) == holds, to)
                }
                Op::If(condition, ty, a, b, to) => {
                    branch!(arithmetic::compare(condition, ty, r!(a), r!(b)), to)
                }
                Op::Switch(a, n) => jump!(frame.code.switches[n as usize].target(r!(a) as i64)),
                Op::Call(d, symbol, signature) => {
                    break (Transfer::Call(frame.symbols[symbol.0 as usize], signature), d);
                }
                Op::CallIndirect(d, a, signature) => break (Transfer::Call(r!(a), signature), d),
                Op::Return(a) => break (Transfer::Return(r!(a)), a),
                Op::Trap => return Err(Ending::Trap.into()),
            }
        };
        spend(fuel, (next - run_start) as u64)?;
        (frame.resume, frame.result) = (next, result);
        Ok(transfer)
    }
}

#[inline(never)]
fn vector(window: &mut [u64], simd: Simd, registers: [Register; 3]) {
    let [d, a, b] = registers.map(|register| register as usize);
    let [a, b] = [a, b].map(|at| u128::from(window[at + 1]) << 64 | u128::from(window[at]));
    let result = crate::interpret::vector::apply(simd, a, b);
    window[d] = result as u64;
    if simd.result_type() == Type::V128 {
        window[d + 1] = (result >> 64) as u64;
    }
}
