//! Runs compiled programs under Unicorn.
//!
//! Translation costs far more than execution, and a new engine as much as a small program. So an
//! [`Emulator`] lives for many programs: its memory stays mapped and the C library stays translated.
//! Nothing else carries over. Each run starts from the same registers and the same junk, so that its
//! outcome depends on the program alone.

mod calls;
mod cpu;
mod host;
mod memory;
mod trace;

use std::ops::Range;

use plumb_compiler::{Image, Permission, SymbolKind};
use unicorn_engine::{
    Context, MemType, Prot, RegisterX86, TlbEntry, TlbType, Unicorn, X86CpuModel, uc_error,
};

use crate::outcome::{Ending, Fault, Outcome};
use calls::Calls;
use cpu::Cpu;
pub(crate) use cpu::{Model, needs_x86_extension};
pub(crate) use host::host_address;
use memory::{HOST, Memory, STACK};
pub(crate) use memory::{LIBRARY_BASE, PROGRAM_BASE, fits};
pub(crate) use trace::{Access, Progress, Trace};

/// An engine grows with the code that it has run. Its translation buffer fills with tens of times as
/// much, and a block hook records every block that it was ever put in, which no flush clears.
const MAX_KEPT_CODE: u64 = 512 << 10;
/// It never gives back the guest memory that a program has touched, either.
const MAX_KEPT_FOOTPRINT: u64 = 16 << 20;
/// The frame of `main`'s caller, which the program must leave alone. `argv` is above it.
const CALLER_FRAME: Range<u64> = STACK.end - 512..STACK.end - 32;

type Engine<'a> = Unicorn<'a, State>;

/// For requests that Unicorn refuses only if the harness is wrong or the host is out of memory.
trait Checked<T> {
    fn checked(self) -> T;
}

impl<T> Checked<T> for Result<T, uc_error> {
    #[track_caller]
    fn checked(self) -> T {
        self.expect("Unicorn refused a request")
    }
}

/// Bits that look random, and that as an address are far from any memory.
fn junk(index: u64) -> u64 {
    crate::hash::mix(index) & (u64::MAX >> 2) | 1 << 63
}

/// What the hooks know about the current run.
#[derive(Default)]
struct Run {
    /// How many more blocks may start.
    fuel: u64,
    memory: Memory,
    calls: Calls,
    output: Vec<u8>,
    progress: Progress,
    /// The latest access that the page table refused.
    refused: Option<Ending>,
    ending: Option<Ending>,
    /// Whether the run stopped because the function that the host called returned.
    has_returned: bool,
    /// Those that have not been called yet, the next one last.
    destructors: Vec<u64>,
}

struct State {
    cpu: Cpu,
    /// For each byte of the library's code, whether a function that programs can call starts there.
    library_entries: Vec<bool>,
    run: Run,
}

/// One processor with the C library loaded.
pub(crate) struct Emulator {
    engine: Engine<'static>,
    library: &'static Image,
    initial_registers: Context,
    /// The code of the last program, of which there may be translations.
    translated: Range<u64>,
    /// The size of the code of all programs so far.
    code_loaded: u64,
}

impl Emulator {
    /// `library` is linked at [`LIBRARY_BASE`].
    pub(crate) fn new(Model { target, is_baseline }: Model, library: &'static Image) -> Emulator {
        let cpu = Cpu::of(target);
        let (arch, mode, return_instruction) = (cpu.arch, cpu.mode, cpu.return_instruction);
        let state = State { cpu, library_entries: entries(library), run: Run::default() };
        let mut engine = Unicorn::new_with_data(arch, mode, state).checked();
        if is_baseline {
            engine.ctl_set_cpu_model(X86CpuModel::QEMU64 as i32).checked();
        }
        engine.ctl_set_tlb_type(TlbType::VIRTUAL).checked();
        // With a list of exits, and that empty, only the hooks end a run.
        engine.ctl_exits_enable().checked();
        memory::map_regions(&mut engine);
        host::install(&mut engine, return_instruction);
        library.segments().iter().for_each(|segment| memory::write_segment(&mut engine, segment));
        // A range that ends before it starts stands for all addresses.
        engine.add_block_hook(1, 0, |engine, address, _| on_block(engine, address)).checked();
        engine.add_tlb_hook(1, 0, on_new_page).checked();
        Cpu::of(target).initialize(&mut engine);
        if is_baseline {
            // Unicorn enables SSE only on a processor that also has XSAVE.
            const OSFXSR: u64 = 1 << 9;
            engine.reg_write(RegisterX86::CR4, OSFXSR).checked();
        }
        let initial_registers = engine.context_init().checked();
        Emulator { engine, library, initial_registers, translated: 0..0, code_loaded: 0 }
    }

    /// Calls the function at `main` of a program that is linked at [`PROGRAM_BASE`] and [`fits`].
    /// It may start `fuel` blocks. Also returns how well it kept to `trace`.
    pub(crate) fn run(
        &mut self,
        program: &Image,
        main: u64,
        fuel: u64,
        trace: Trace,
    ) -> (Outcome, Progress) {
        self.forget_translations();
        self.load(program, fuel);
        self.prepare_arguments();
        let hook = trace.watch(&mut self.engine);
        let ending = self.run_program(program, main).unwrap_or_else(|ending| ending);
        if let Some(hook) = hook {
            self.engine.remove_hook(hook).checked();
        }
        let Run { output, progress, .. } = &mut self.engine.get_data_mut().run;
        (Outcome { ending, output: std::mem::take(output) }, *progress)
    }

    /// An ending other than the return of `main` and all destructors is the error.
    fn run_program(&mut self, program: &Image, main: u64) -> Result<Ending, Ending> {
        program.constructors().iter().try_for_each(|&function| self.call(function).map(drop))?;
        let ending = self.call(main)?;
        while let Some(destructor) = self.engine.get_data_mut().run.destructors.pop() {
            self.call(destructor)?;
        }
        Ok(ending)
    }

    /// Calls `function` as `main`. It is an error unless that returns.
    fn call(&mut self, function: u64) -> Result<Ending, Ending> {
        let (mut handle, cpu) = (self.engine.clone(), &self.engine.get_data().cpu);
        for (id, value) in cpu.arguments.into_iter().zip([1, CALLER_FRAME.end]) {
            handle.reg_write(id, value).checked();
        }
        cpu.prepare_call(&mut handle, CALLER_FRAME.start, host::FINISH);
        let result = self.engine.emu_start(function, 0, 0, 0);
        let has_returned = std::mem::take(&mut self.engine.get_data_mut().run.has_returned);
        match self.ending(result) {
            ending @ Ending::Exited(_) if has_returned => Ok(ending),
            ending => Err(ending),
        }
    }

    /// The bytes at `address` in the image of the last program, as it left them.
    pub(crate) fn read(&self, address: u64, size: u64) -> Vec<u8> {
        self.engine.mem_read_as_vec(address, size as usize).checked()
    }

    /// Whether the engine holds so much memory that a new one should take its place.
    pub(crate) fn is_bloated(&self) -> bool {
        self.code_loaded > MAX_KEPT_CODE
            || self.engine.get_data().run.memory.footprint() > MAX_KEPT_FOOTPRINT
    }

    /// Unicorn does not notice when the host overwrites code. This needs the last run's page table.
    fn forget_translations(&mut self) {
        let Range { start, end } = std::mem::take(&mut self.translated);
        if start < end {
            self.engine.ctl_remove_cache(start, end).checked();
        }
    }

    fn load(&mut self, program: &Image, fuel: u64) {
        let library = self.library.segments().iter();
        let variables = library.filter(|segment| segment.permission == Permission::Write);
        for segment in program.segments().iter().chain(variables) {
            memory::write_segment(&mut self.engine, segment);
            if segment.permission == Permission::Execute {
                self.translated = memory::extent(segment);
                self.code_loaded += segment.size;
            }
        }
        let (memory, calls) = (Memory::new([self.library, program]), Calls::new(program));
        let destructors = program.destructors().iter().rev().copied().collect();
        self.engine.get_data_mut().run = Run { fuel, memory, calls, destructors, ..Run::default() };
        self.engine.context_restore(&self.initial_registers).checked();
        self.engine.ctl_flush_tlb().checked();
    }

    /// Writes `argv`, which is `(char *[]){"program", NULL}`.
    fn prepare_arguments(&mut self) {
        let engine = &mut self.engine;
        let pages = engine.get_data_mut().run.memory.grow_stack(CALLER_FRAME.start);
        memory::write_junk(engine, pages);
        let (argv, name) = (CALLER_FRAME.end, CALLER_FRAME.end + 16);
        engine.mem_write(argv, &[name.to_le_bytes(), [0; 8], *b"program\0"].concat()).checked();
    }

    fn ending(&mut self, result: Result<(), uc_error>) -> Ending {
        let run = &mut self.engine.get_data_mut().run;
        let mut ending = match (run.ending.take(), run.refused.take(), result) {
            (Some(ending), ..) | (None, Some(ending), _) => ending,
            // Unicorn stops with an error at a trap, and with none at an instruction that halts.
            (None, None, _) => Ending::Trapped,
        };
        if matches!(ending, Ending::Exited(_)) && !memory::holds_junk(&self.engine, CALLER_FRAME) {
            ending = Fault::WildStore.with("above the frame of main".to_owned());
        }
        if let Ending::Fault(_, place) = &mut ending
            && let Some(function) = self.engine.get_data().run.calls.innermost()
        {
            *place += &format!(", in {function}");
        }
        ending
    }
}

fn entries(library: &Image) -> Vec<bool> {
    let mut entries = Vec::new();
    for symbol in library.symbols().iter().filter(|symbol| symbol.kind == SymbolKind::Function) {
        let index = (symbol.address - LIBRARY_BASE) as usize;
        entries.resize(entries.len().max(index + 1), false);
        entries[index] =
            library.address_of(&symbol.name).is_some() && !symbol.name.starts_with('_');
    }
    entries
}

/// Runs before every block, so the common case is a few comparisons.
#[inline]
fn on_block(engine: &mut Engine, address: u64) {
    let State { run, library_entries, .. } = engine.get_data_mut();
    run.fuel = run.fuel.saturating_sub(1);
    let in_library = library_entries.get(address.wrapping_sub(LIBRARY_BASE) as usize);
    let enters_library = in_library.is_some_and(|&is_entry| is_entry);
    if (run.fuel == 0 || enters_library || HOST.contains(&address))
        || (run.calls.is_return(address) || run.calls.is_entry(address))
    {
        on_notable_block(engine, address, enters_library);
    }
}

#[inline(never)]
fn on_notable_block(engine: &mut Engine, address: u64, enters_library: bool) {
    if engine.get_data().run.ending.is_none()
        && let Err(ending) = follow(engine, address, enters_library)
    {
        engine.get_data_mut().run.ending = Some(ending);
    }
    if engine.get_data().run.ending.is_some() {
        engine.emu_stop().checked();
    }
}

fn follow(engine: &mut Engine, address: u64, enters_library: bool) -> Result<(), Ending> {
    if engine.get_data().run.fuel == 0 {
        return Err(Ending::OutOfFuel);
    }
    if engine.get_data().run.calls.is_return(address) {
        calls::leave(engine)?;
    }
    let open_calls = &engine.get_data().run.calls;
    if address == host::FINISH && open_calls.are_open() {
        Err(Fault::UnbalancedStack.with("too low after a return".to_owned()))
    } else if open_calls.is_entry(address) {
        calls::enter(engine, address)
    } else if enters_library {
        calls::aligned_stack(engine).map(drop)
    } else if HOST.contains(&address) {
        host::serve(engine, address)
    } else {
        Ok(())
    }
}

/// The page table: says what may be done with the page at `address`.
fn on_new_page(engine: &mut Engine, address: u64, kind: MemType) -> Option<TlbEntry> {
    let (needed, fault) = match kind {
        MemType::WRITE => (Prot::WRITE, Fault::WildStore),
        MemType::FETCH => (Prot::EXEC, Fault::WildJump),
        _ => (Prot::READ, Fault::WildLoad),
    };
    let run = &mut engine.get_data_mut().run;
    let perms = run.memory.permissions(address);
    if perms & needed != needed {
        let depth = STACK.start.wrapping_sub(address);
        let fault = if (1..=STACK.end - STACK.start).contains(&depth) {
            Fault::StackOverflow
        } else {
            fault
        };
        run.refused = Some(fault.with(format!("the page at {address:#x}")));
        return None;
    }
    let pages = run.memory.grow_stack(address);
    memory::write_junk(engine, pages);
    Some(TlbEntry { paddr: address, perms })
}
