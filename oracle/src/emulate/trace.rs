//! Follows a run's loads and stores along the volatile accesses that it must make.
//!
//! Machine code does not say which of its accesses are volatile. So others may come between the
//! expected ones, except at addresses that are known to get no others.

use unicorn_engine::{HookType, MemType, UcHookId};

use super::{Checked, Engine};

/// A load or a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Access {
    pub(crate) address: u64,
    pub(crate) size: u8,
    pub(crate) is_store: bool,
}

pub(crate) struct Trace {
    /// In order of execution.
    pub(crate) expected: Vec<Access>,
    /// The addresses of those at which no other access may start, in ascending order.
    pub(crate) exclusive: Vec<u64>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Progress {
    /// How many of the expected accesses have been made, from the first.
    pub(crate) matched: usize,
    /// How many others there have been at exclusive addresses.
    pub(crate) extra: usize,
}

impl Trace {
    /// A memory hook slows every load and store down, so there is one only if it is needed.
    pub(super) fn watch(self, engine: &mut Engine) -> Option<UcHookId> {
        let addresses = || self.expected.iter().map(|access| access.address);
        let (lowest, highest) = (addresses().min()?, addresses().max()?);
        let on_access = move |engine: &mut Engine, kind, address, size, _| {
            let access = Access { address, size: size as u8, is_store: kind == MemType::WRITE };
            let progress = &mut engine.get_data_mut().run.progress;
            if self.expected.get(progress.matched) == Some(&access) {
                progress.matched += 1;
            } else if self.exclusive.binary_search(&address).is_ok() {
                progress.extra += 1;
            }
            true
        };
        let kinds = HookType::MEM_READ | HookType::MEM_WRITE;
        Some(engine.add_mem_hook(kinds, lowest, highest, on_access).checked())
    }
}
