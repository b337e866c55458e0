//! Runs the tap for the drivers in `drive.c`.
//!
//! A thread that is in interpreted code has a [`Runner`]. A call back from native code is one more
//! *activation* of the same one, so that `longjmp` can cross it. Only a signal that interrupts the
//! machine itself gets another.

use std::cell::Cell;
use std::collections::HashMap;
use std::ffi::c_void;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::{process, ptr, slice};

use super::process::{Jump, Landmarks, Process};
use super::{Jit, shell};
use crate::entity::Entity;
use crate::error::Error;
use crate::interpret::{Machine, Pause, Routine, Stop, Unit};
use crate::ir::{Module, SymbolKind, Type};
use crate::options::{Level, Options};
use crate::target::Target;
use crate::{Compiler, Source};

/// The start of `struct step`.
#[repr(C)]
struct Step {
    thunk: u64,
    callee: u64,
    cells: *const u64,
    result: u64,
    runner: *mut Runner,
}

/// A linked program.
struct Runtime {
    routines: Vec<Routine<'static>>,
    /// These two have a table for each unit.
    symbols: Vec<Vec<u64>>,
    thunks: Vec<Vec<u64>>,
    unwind: u64,
    landmarks: Landmarks,
    /// The addresses of the runners that no thread has.
    idle: Mutex<Vec<usize>>,
}

struct Activation {
    step: *mut Step,
    /// The machine's floor while it runs.
    floor: usize,
    /// The type of the result of the native call in progress.
    awaited: Option<Type>,
}

struct Runner {
    runtime: &'static Runtime,
    machine: Machine<'static, Process>,
    activations: Vec<Activation>,
    /// The thread's runner before this one.
    outer: *mut Runner,
}

thread_local! {
    static CURRENT: Cell<*mut Runner> = const { Cell::new(ptr::null_mut()) };
    /// Whether that runner is in use further up the stack.
    static IS_BUSY: AtomicBool = const { AtomicBool::new(false) };
}

pub(super) fn start(
    mut modules: Vec<Module>,
    target: Target,
    resolve: &dyn Fn(&str) -> Option<u64>,
) -> Result<Jit, Error> {
    let (mut compiler, mut options) = (Compiler::new(), Options::new(target, Level::O0));
    options.dynamic_tls = true;
    let (mut objects, mut is_variadic) = (Vec::new(), Vec::new());
    for (unit, module) in modules.iter_mut().enumerate() {
        Unit::borrowed(module)?;
        let (first, signatures) = (is_variadic.len(), &module.declarations.signatures);
        is_variadic
            .extend(module.functions.iter().map(|it| signatures[it.signature].named.is_some()));
        let shell = shell::split(module, target, unit, first)?;
        objects.push(compiler.compile(Source::Ir(&shell), &options)?);
    }
    let driver = Source::C { path: Path::new("drive.c"), text: include_bytes!("drive.c") };
    objects.push(compiler.compile(driver, &options)?);
    let runtime: &'static OnceLock<Runtime> = Box::leak(Box::default());
    let jit = Jit::load(&objects.iter().collect::<Vec<_>>(), |name| match name {
        "__plumb_runtime" => Some(ptr::from_ref(runtime) as u64),
        "__plumb_begin" => Some(begin as *const c_void as u64),
        "__plumb_resume" => Some(resume as *const c_void as u64),
        _ => resolve(name).or_else(|| own_symbol(name)),
    })?;
    let units = modules.into_iter().map(Unit::new).collect::<Result<Vec<_>, _>>()?.leak();
    let mut linked = Runtime::new(&jit, units, &is_variadic);
    let address = |&(name, jump)| Some((resolve(name)?, jump));
    linked.landmarks.jumps = Jump::NAMES.iter().filter_map(address).collect();
    runtime.get_or_init(|| linked);
    Ok(jit)
}

/// What the driver and the shells need, whatever the caller offers the program.
fn own_symbol(name: &str) -> Option<u64> {
    let name = [c"_setjmp", c"_longjmp", c"memcpy"]
        .into_iter()
        .find(|it| it.to_bytes() == name.as_bytes())?;
    // SAFETY: the name ends in NUL, and the lookup has no other effect.
    Some(unsafe { libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()) } as u64)
}

impl Runtime {
    fn new(jit: &Jit, units: &'static [Unit<'static>], is_variadic: &[bool]) -> Runtime {
        let address = |name: &str| jit.image().address_of(name).expect("the shells define it");
        let routines: Vec<_> =
            units.iter().enumerate().flat_map(|(at, it)| it.routines(at)).collect();
        let tables = units.iter().enumerate().map(|(index, unit)| {
            let declarations = &unit.module().declarations;
            let (symbols, thunks) = (declarations.symbols.len(), declarations.signatures.len());
            let start = address(&shell::table_name(index)) as *const u64;
            // SAFETY: the table is mapped, and has an entry for each symbol and signature.
            let table = unsafe { slice::from_raw_parts(start, symbols + thunks) };
            (table[..symbols].to_vec(), table[symbols..].to_vec())
        });
        let (symbols, thunks) = tables.unzip();
        let functions = jit.image().symbols().iter().filter(|it| it.kind == SymbolKind::Function);
        let stubs: HashMap<_, _> =
            functions.map(|it| ((it.object, &*it.name), it.address)).collect();
        let direct = routines.iter().enumerate().filter(|&(index, _)| !is_variadic[index]);
        let direct =
            direct.filter_map(|(index, it)| Some((*stubs.get(&(it.unit, it.name()))?, index)));
        let mut landmarks = Landmarks::default();
        landmarks.set_stubs(&direct.collect::<Vec<_>>());
        let (unwind, idle) = (address("__plumb_unwind"), Mutex::default());
        Runtime { routines, symbols, thunks, unwind, landmarks, idle }
    }

    /// Gives this thread a runner without activations.
    fn take_runner(&'static self) -> *mut Runner {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let runner = idle.map(|address| address as *mut Runner).unwrap_or_else(|| {
            let process = Box::leak(Box::new(Process::new(&self.landmarks)));
            let machine = Machine::new(&self.routines, 0, &self.symbols, u64::MAX, process);
            let (activations, outer) = (Vec::new(), ptr::null_mut());
            Box::into_raw(Box::new(Runner { runtime: self, machine, activations, outer }))
        });
        // SAFETY: runners are never freed, and no other thread has this one.
        unsafe { (*runner).outer = CURRENT.replace(runner) };
        runner
    }
}

/// # Safety
///
/// Only for the driver. `cells` must hold the operands of the routine.
unsafe extern "C" fn begin(
    runtime: &'static OnceLock<Runtime>,
    step: *mut Step,
    routine: usize,
    cells: *const u64,
) {
    let runtime = runtime.get().expect("no stub is called before the program is linked");
    let was_busy = IS_BUSY.with(|it| it.swap(true, Ordering::SeqCst));
    let Routine { declarations, function, .. } = runtime.routines[routine];
    let types = declarations.signatures[function.signature].operand_types().enumerate();
    // SAFETY: the thread's runner is not borrowed unless it was busy. The driver's step lives until
    // its activation has ended, and the stub has filled the cells.
    unsafe {
        let current = CURRENT.get();
        let is_usable = !was_busy && !current.is_null() && ptr::eq((*current).runtime, runtime);
        let runner = if is_usable { current } else { runtime.take_runner() };
        (*step).runner = runner;
        let arguments = types.map(|(index, ty)| ty.normalize(*cells.add(index) as i64) as u64);
        let floor = (*runner).machine.begin(routine, arguments).unwrap_or_else(|stop| halt(&stop));
        (*runner).activations.push(Activation { step, floor, awaited: None });
        advance(runner, step);
    }
    IS_BUSY.with(|it| it.store(was_busy, Ordering::SeqCst));
}

/// # Safety
///
/// Only for the driver, once its thunk has returned or it has been unwound to.
unsafe extern "C" fn resume(step: *mut Step) {
    let was_busy = IS_BUSY.with(|it| it.swap(true, Ordering::SeqCst));
    // SAFETY: the step is that of the runner's last activation, and the runner is this thread's.
    unsafe {
        let Runner { machine, activations, .. } = &mut *(*step).runner;
        if let Some(ty) = activations.last_mut().and_then(|last| last.awaited.take()) {
            machine.set_result(ty.normalize((*step).result as i64) as u64);
        }
        advance((*step).runner, step);
    }
    IS_BUSY.with(|it| it.store(was_busy, Ordering::SeqCst));
}

/// Runs the machine, and tells the driver what to do next.
///
/// # Safety
///
/// The runner must be this thread's and not borrowed, and `step` that of its last activation.
unsafe fn advance(runner: *mut Runner, step: *mut Step) {
    // SAFETY: the caller vouches for both.
    let (Runner { runtime, machine, activations, outer }, step) =
        unsafe { (&mut *runner, &mut *step) };
    let floor = activations.last().map_or(0, |last| last.floor);
    match machine.run_to_pause(floor).unwrap_or_else(|stop| halt(&stop)) {
        Pause::Calling(callee, signature) => {
            let Routine { unit, declarations, .. } = runtime.routines[machine.running()];
            (step.thunk, step.callee) = (runtime.thunks[unit][signature.index()], callee);
            step.cells = machine.outgoing().as_ptr();
            let awaited = declarations.signatures[signature].scalar_result();
            activations.last_mut().into_iter().for_each(|last| last.awaited = awaited);
        }
        Pause::Unwound(depth) => {
            activations.retain(|activation| activation.floor <= depth);
            let landed = activations.last_mut().expect("a landing lies in an activation");
            landed.awaited = None;
            (step.thunk, step.callee) = (runtime.unwind, landed.step as u64);
        }
        Pause::Returned(result) => {
            (step.thunk, step.result) = (0, result);
            activations.pop();
            if activations.is_empty() {
                CURRENT.set(*outer);
                runtime.idle.lock().unwrap_or_else(PoisonError::into_inner).push(runner as usize);
            }
        }
    }
}

fn halt(ending: &Stop) -> ! {
    eprintln!("the interpreted program stopped: {ending}");
    process::abort()
}
