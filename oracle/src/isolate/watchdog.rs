//! The thread that ends a worker which takes too long or too much memory, or has lost its parent.
//!
//! Time is the processor's and not the clock's, so a busy machine makes no false findings.

#![allow(unsafe_code, reason = "the standard library does not measure a process")]

use std::os::unix::process::parent_id;
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::log::{self, Note};
use crate::ladder::Ladder;
use crate::session::lock;
use crate::statistics::Phase;

const INTERVAL: Duration = Duration::from_millis(25);
/// For the C library, which takes longer than a reduction may allow a program.
const LIBRARY_TIME: Duration = Duration::from_secs(10);
/// Fuel bounds a run, so the time for one is only a last resort: this much, and more for the fuel.
const RUN_TIME: Duration = Duration::from_secs(60);
const FUEL_PER_SECOND: u64 = 500_000;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Breach {
    Time,
    Memory,
}

struct Watched {
    /// Counts the phases, so that the watchdog sees when a new one has begun.
    step: u64,
    phase: Option<Phase>,
    compile_time: Duration,
    run_time: Duration,
    memory: u64,
}

fn watched() -> MutexGuard<'static, Watched> {
    static WATCHED: Mutex<Watched> = Mutex::new(Watched {
        step: 0,
        phase: None,
        compile_time: Duration::MAX,
        run_time: Duration::MAX,
        memory: u64::MAX,
    });
    lock(&WATCHED)
}

pub(super) fn set_limits(ladder: &Ladder) {
    let mut watched = watched();
    watched.compile_time = ladder.time_limit;
    watched.run_time = RUN_TIME + Duration::from_secs(ladder.fuel / FUEL_PER_SECOND);
    watched.memory = ladder.memory_limit;
}

pub(super) fn enter(phase: Option<Phase>) {
    let mut watched = watched();
    watched.step += 1;
    watched.phase = phase;
}

/// Returns when the process should end.
pub(super) fn watch(has_finished: impl Fn() -> bool) {
    let parent = parent_id();
    let (mut step, mut since) = (0, Duration::ZERO);
    while parent_id() == parent && !has_finished() {
        std::thread::park_timeout(INTERVAL);
        let (now, resident, watched) = (processor_time(), resident_bytes(), watched());
        if watched.step != step {
            (step, since) = (watched.step, now);
        }
        let allowed = match watched.phase {
            Some(Phase::Library) => LIBRARY_TIME,
            Some(phase) if phase.is_compiling() => watched.compile_time,
            _ => watched.run_time,
        };
        if resident > watched.memory {
            return log::note(Note::Breach(Breach::Memory));
        }
        if now.saturating_sub(since) > allowed {
            return log::note(Note::Breach(Breach::Time));
        }
    }
}

fn processor_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live `timespec`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

pub(super) fn resident_bytes() -> u64 {
    let sizes = std::fs::read_to_string("/proc/self/statm").unwrap_or_default();
    let pages: u64 = sizes.split(' ').nth(1).and_then(|pages| pages.parse().ok()).unwrap_or(0);
    // SAFETY: no memory is involved.
    pages * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64
}

/// A hunt may crash thousands of workers, whose core files would fill the disk.
pub(super) fn forbid_core_files() {
    // SAFETY: the pointer is to a live `rlimit`.
    unsafe { libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 }) };
}
