//! How many threads may compile a large unit: one for each processor, or as many as `make` can spare.

use std::sync::Arc;

use jobserver::{Client, FromEnvErrorKind};
use plumb_compiler::{Options, ThreadPermits};

/// The front end is one thread's work, so more than this gain little.
const MAX_DEFAULT_THREADS: usize = 8;

struct Jobserver(Client);

impl ThreadPermits for Jobserver {
    fn try_acquire(&self) -> Option<Box<dyn Send>> {
        Some(Box::new(self.0.try_acquire().ok()??))
    }
}

/// `wanted` is from `--threads`. A jobserver that is named but cannot be reached allows one thread.
#[allow(unsafe_code)]
pub(crate) fn configure(options: &mut Options, wanted: Option<usize>) {
    let processors = || std::thread::available_parallelism().map_or(1, usize::from);
    options.threads = wanted.unwrap_or_else(|| processors().min(MAX_DEFAULT_THREADS));
    // SAFETY: no file is open yet, so the descriptors in MAKEFLAGS, if they are open, are make's.
    match unsafe { Client::from_env_ext(true) }.client {
        Ok(client) => options.thread_permits = Some(Arc::new(Jobserver(client))),
        Err(error) => match error.kind() {
            FromEnvErrorKind::NoEnvVar | FromEnvErrorKind::NoJobserver => {}
            _ => options.threads = 1,
        },
    }
}
