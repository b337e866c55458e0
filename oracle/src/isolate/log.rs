//! What a worker notes before each step, for its parent to read if it dies.
//!
//! The log is the worker's standard error, a file in memory. So it also gets the last words of the
//! Rust runtime and of Unicorn. Outside a worker, nothing is noted.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};

use super::watchdog::{self, Breach};
use crate::examine::Step;
use crate::ladder::Rung;
use crate::statistics::Phase;

const MARK: &str = "@plumb ";

static IS_OPEN: AtomicBool = AtomicBool::new(false);

#[derive(Serialize, Deserialize)]
pub(crate) enum Note {
    Rung(Rung),
    /// None is the harness's own work between two phases.
    Phase(Option<Phase>),
    Step(Step),
    Breach(Breach),
}

pub(super) fn open() {
    IS_OPEN.store(true, Ordering::Relaxed);
}

pub(crate) fn note(note: Note) {
    if !IS_OPEN.load(Ordering::Relaxed) {
        return;
    }
    if let Note::Phase(phase) = note {
        watchdog::enter(phase);
    }
    // A note that is lost only makes the report of a death less exact.
    if let Ok(text) = serde_json::to_string(&note) {
        _ = std::io::stderr().write_all(format!("{MARK}{text}\n").as_bytes());
    }
}

/// The notes in a log, and its other lines.
pub(super) fn parse(log: &str) -> (Vec<Note>, Vec<&str>) {
    let (mut notes, mut others) = (Vec::new(), Vec::new());
    for line in log.lines().filter(|line| !line.is_empty()) {
        match line.strip_prefix(MARK) {
            Some(text) => notes.extend(serde_json::from_str(text).ok()),
            None => others.push(line),
        }
    }
    (notes, others)
}
