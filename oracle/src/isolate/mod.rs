//! Runs the compiler and the emulator in worker processes, so that nothing they do ends a hunt.
//!
//! Each [`Examiner`](crate::Examiner) has one worker, which lasts for many programs. A worker notes
//! in its [`log`] what it is about to do. If it dies, or its [`watchdog`] ends it, that log says on
//! which rung and why, and the next request gets a new worker.

mod death;
pub(crate) mod log;
mod serve;
mod watchdog;
pub(crate) mod wire;
mod worker;

use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use death::{Death, EMULATOR, OUTSIDE_COMPILER, has_timed_out, is_death};
pub(crate) use worker::Worker;

/// The only argument of a worker.
const WORKER_ARGUMENT: &str = "--as-plumb-worker";

static IS_ENABLED: AtomicBool = AtomicBool::new(false);

/// Makes every [`Examiner`](crate::Examiner) do its work in a process of its own. An abort, a stack
/// overflow, an endless loop or a runaway allocation in the compiler or the emulator is then a
/// [`Failure`](crate::Failure) like any other.
///
/// Call it first in `main`. The workers are copies of this program, and in them it does not return.
/// A ladder with an [`extension`](crate::Ladder::extension) of your own is still run in this process.
pub fn isolate() {
    if std::env::args_os().nth(1).is_some_and(|argument| argument == WORKER_ARGUMENT) {
        serve::serve();
    }
    IS_ENABLED.store(true, Ordering::Relaxed);
}

pub(crate) fn is_enabled() -> bool {
    IS_ENABLED.load(Ordering::Relaxed)
}
