//! What differs between the three emulated processors, as data.

use plumb_compiler::Target;
use unicorn_engine::{Arch, Mode, RegisterARM64, RegisterRISCV, RegisterX86, Unicorn};

use super::{Checked, junk};

/// Whether an operation of the IR, by its name, may use more of x86-64 than SSE2.
pub(crate) fn needs_x86_extension(operation: &str) -> bool {
    ["sse4", "aes", "clmul", "crc32"].iter().any(|word| operation.contains(word))
}

/// Which processor of its target runs a program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Model {
    pub(super) target: Target,
    /// Whether it is an x86-64 on which code that uses an extension unasked meets an illegal instruction.
    pub(super) is_baseline: bool,
}

impl Model {
    pub(crate) fn new(target: Target, needs_x86_extension: bool) -> Model {
        Model { target, is_baseline: target == Target::X86_64 && !needs_x86_extension }
    }
}

/// A register, by Unicorn's number for it.
#[derive(Clone)]
pub(super) struct Register {
    pub(super) id: i32,
    pub(super) name: String,
}

/// A processor and the registers of its calling convention.
pub(super) struct Cpu {
    pub(super) arch: Arch,
    pub(super) mode: Mode,
    pub(super) return_instruction: &'static [u8],
    pub(super) stack_pointer: i32,
    /// Where a call leaves the return address. Without one, it is on top of the stack.
    link: Option<i32>,
    pub(super) arguments: [i32; 2],
    /// The registers that can hold a result, the one for an integer first.
    results: Vec<i32>,
    /// The registers that a call must preserve. Of a vector register, that is the low 64 bits.
    pub(super) preserved: Vec<Register>,
    /// The other registers that a call may change.
    scratch: Vec<i32>,
    /// What Linux gives a new process and Unicorn does not.
    controls: Vec<(i32, u64)>,
}

/// The registers with these numbers, where `first` has the number 0.
fn numbered(first: impl Into<i32>, numbers: impl IntoIterator<Item = i32>) -> Vec<i32> {
    let first = first.into();
    numbers.into_iter().map(|number| first + number).collect()
}

fn named(prefix: &str, first: i32, numbers: impl IntoIterator<Item = i32>) -> Vec<Register> {
    let register = |number| Register { id: first + number, name: format!("{prefix}{number}") };
    numbers.into_iter().map(register).collect()
}

impl Cpu {
    pub(super) fn of(target: Target) -> Cpu {
        match target {
            Target::X86_64 => Cpu::x86_64(),
            Target::Aarch64 => Cpu::aarch64(),
            Target::Riscv64 => Cpu::riscv64(),
            _ => unreachable!("the emulator knows every target of the compiler"),
        }
    }

    fn x86_64() -> Cpu {
        use RegisterX86 as R;
        let preserved = [R::RBX, R::RBP, R::R12, R::R13, R::R14, R::R15]
            .map(|id| Register { id: id.into(), name: format!("{id:?}").to_lowercase() });
        let scratch = [R::RCX, R::RSI, R::RDI, R::R8, R::R9, R::R10, R::R11].map(i32::from);
        Cpu {
            arch: Arch::X86,
            mode: Mode::MODE_64,
            return_instruction: &[0xc3],
            stack_pointer: R::RSP.into(),
            link: None,
            arguments: [R::RDI.into(), R::RSI.into()],
            results: [R::RAX, R::RDX, R::XMM0, R::XMM1].map(i32::from).to_vec(),
            preserved: preserved.to_vec(),
            scratch: [scratch.to_vec(), numbered(R::XMM0, 2..16)].concat(),
            // Full precision and no traps, and an empty x87 stack.
            controls: vec![
                (R::FPCW.into(), 0x37f),
                (R::MXCSR.into(), 0x1f80),
                (R::FPTAG.into(), 0xffff),
            ],
        }
    }

    fn aarch64() -> Cpu {
        use RegisterARM64 as R;
        let frame_pointer = vec![Register { id: R::X29.into(), name: "x29".to_owned() }];
        let (integers, floats) =
            (named("x", R::X0.into(), 19..29), named("d", R::D0.into(), 8..16));
        Cpu {
            arch: Arch::ARM64,
            mode: Mode::ARM,
            return_instruction: &[0xc0, 0x03, 0x5f, 0xd6],
            stack_pointer: R::SP.into(),
            link: Some(R::X30.into()),
            arguments: [R::X0.into(), R::X1.into()],
            results: [numbered(R::X0, 0..2), numbered(R::Q0, 0..4)].concat(),
            preserved: [integers, frame_pointer, floats].concat(),
            scratch: [numbered(R::X0, 2..19), numbered(R::Q0, (4..8).chain(16..32))].concat(),
            // FPEN: floating-point instructions do not trap.
            controls: vec![(R::CPACR_EL1.into(), 3 << 20)],
        }
    }

    fn riscv64() -> Cpu {
        use RegisterRISCV as R;
        let saved = || (8..10).chain(18..28);
        // The global and thread pointers, x3 and x4, belong to nobody who is called.
        let integers = named("x", R::X0.into(), (3..5).chain(saved()));
        let temporaries = |first| (first..8).chain(12..18).chain(28..32);
        Cpu {
            arch: Arch::RISCV,
            mode: Mode::RISCV64,
            return_instruction: &[0x67, 0x80, 0x00, 0x00],
            stack_pointer: R::SP.into(),
            link: Some(R::RA.into()),
            arguments: [R::X10.into(), R::X11.into()],
            results: [numbered(R::X0, 10..12), numbered(R::F0, 10..12)].concat(),
            preserved: [integers, named("f", R::F0.into(), saved())].concat(),
            scratch: [numbered(R::X0, temporaries(5)), numbered(R::F0, temporaries(0))].concat(),
            // FS: the floating-point unit is on.
            controls: vec![(R::MSTATUS.into(), 0x6000)],
        }
    }

    pub(super) fn result(&self) -> i32 {
        self.results[0]
    }

    /// Gives the processor its state at the start of a process, with junk wherever that is allowed.
    pub(super) fn initialize<D>(&self, engine: &mut Unicorn<D>) {
        for &(id, value) in &self.controls {
            engine.reg_write(id, value).checked();
        }
        let preserved = self.preserved.iter().map(|register| &register.id);
        preserved.chain(&self.results).for_each(|&id| write_junk(engine, id));
        self.spoil_scratch(engine);
    }

    /// Does the worst that a callee may do to the registers that hold no result.
    pub(super) fn spoil_scratch<D>(&self, engine: &Unicorn<D>) {
        self.scratch.iter().for_each(|&id| write_junk(engine, id));
    }

    /// Does what a call instruction would, on a stack that is aligned at `stack`.
    pub(super) fn prepare_call<D>(&self, engine: &mut Unicorn<D>, stack: u64, return_address: u64) {
        let stack = stack - self.pushed_by_call();
        engine.reg_write(self.stack_pointer, stack).checked();
        match self.link {
            Some(link) => engine.reg_write(link, return_address).checked(),
            None => engine.mem_write(stack, &return_address.to_le_bytes()).checked(),
        }
    }

    /// At the first instruction of a function, the stack pointer that its caller had.
    pub(super) fn stack_at_call<D>(&self, engine: &Unicorn<D>) -> u64 {
        engine.reg_read(self.stack_pointer).checked().wrapping_add(self.pushed_by_call())
    }

    /// At the first instruction of a function, where it will return to.
    pub(super) fn return_address<D>(&self, engine: &Unicorn<D>, stack_at_call: u64) -> Option<u64> {
        if let Some(link) = self.link {
            return engine.reg_read(link).ok();
        }
        let mut bytes = [0; 8];
        engine.mem_read(stack_at_call.wrapping_sub(self.pushed_by_call()), &mut bytes).ok()?;
        Some(u64::from_le_bytes(bytes))
    }

    fn pushed_by_call(&self) -> u64 {
        if self.link.is_some() { 0 } else { 8 }
    }
}

fn write_junk<D>(engine: &Unicorn<D>, id: i32) {
    // Unicorn takes as many bytes as the register has.
    let value = u128::from(junk(id as u64)) << 64 | u128::from(junk(!id as u64));
    engine.reg_write_long(id, &value.to_le_bytes()).checked();
}
