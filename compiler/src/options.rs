//! What a caller can ask of a compilation.

use std::sync::Arc;

use crate::c::COptions;
use crate::extension::Extension;
use crate::target::Target;

/// How hard the compiler works.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// One pass from the builder to machine code, with no IR.
    O0,
    /// Clean-up without SSA, and register allocation.
    O1,
    /// The SSA passes, then everything of O1.
    O2,
}

impl Level {
    /// Every level.
    pub const ALL: &[Level] = &[Level::O0, Level::O1, Level::O2];

    /// `O0`, `O1` or `O2`.
    pub const fn name(self) -> &'static str {
        match self {
            Level::O0 => "O0",
            Level::O1 => "O1",
            Level::O2 => "O2",
        }
    }
}

/// Rations threads, as the jobserver of `make` does.
pub trait ThreadPermits: Send + Sync {
    /// Permission for one more thread, which ends when it is dropped. This must not wait.
    fn try_acquire(&self) -> Option<Box<dyn Send>>;
}

/// The options of a [`Compiler`](crate::Compiler).
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The machine to compile for, whose data model C code then has.
    pub target: Target,
    /// How hard to work.
    pub level: Level,
    /// Whether the builder folds. With this off, recorded IR keeps every operation that the front end
    /// described, and the marks that the checked interpreter needs. On by default.
    pub fold: bool,
    /// Whether the code may go into a shared library, where another definition can replace any global
    /// symbol. Code is position-independent in either case.
    pub shared: bool,
    /// Whether to find thread-local data by calling `__tls_get_addr`, as `shared` code does anyway and
    /// as an [`Image`](crate::Image) needs.
    pub dynamic_tls: bool,
    /// Whether to keep the text that [`Object::assembly`](crate::Object::assembly) needs.
    pub assembly: bool,
    /// Whether to describe C for a debugger: lines and functions, and at O0 also local variables. The
    /// code stays the same, except that O0 then keeps every variable in memory.
    pub debug: bool,
    /// Whether to run the verifiers and the allocation checker after every stage.
    pub verify: bool,
    /// Optional passes that must not run.
    pub disabled_passes: Vec<String>,
    /// How many runs of an optional pass on a function are allowed in all.
    pub pass_limit: Option<u64>,
    /// The stages after which to dump each function: `input`, the name of a pass, or `all`.
    pub dumps: Vec<String>,
    /// Whether to measure the time of each stage.
    pub time: bool,
    /// The most threads, the caller's included, that may share the functions of a large unit at O1 and
    /// O2. The output does not depend on it. It is 1 by default, and counts as 1 with a pass limit,
    /// dumps or an extension.
    pub threads: usize,
    /// Is asked for each thread beyond the caller's.
    pub thread_permits: Option<Arc<dyn ThreadPermits>>,
    /// The options of the C front end.
    pub c: COptions,
    /// The caller's own steps.
    pub extension: Option<Arc<dyn Extension>>,
}

impl Options {
    /// The defaults for a target and level.
    pub fn new(target: Target, level: Level) -> Options {
        Options {
            target,
            level,
            fold: true,
            shared: false,
            dynamic_tls: false,
            assembly: false,
            debug: false,
            verify: false,
            disabled_passes: Vec::new(),
            pass_limit: None,
            dumps: Vec::new(),
            time: false,
            threads: 1,
            thread_permits: None,
            c: COptions::default(),
            extension: None,
        }
    }
}
