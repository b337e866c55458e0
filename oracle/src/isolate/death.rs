//! Where and why a worker died, as a failure of the program that it was given.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use super::log::{self, Note};
use super::watchdog::Breach;
use crate::error::Error;
use crate::examine::Step;
use crate::ladder::{Ladder, Rung};
use crate::statistics::Phase;
use crate::verdict::{Evidence, Examination, Kind, Problem, Signature};

/// The symptom of a death begins with one of these, and a colon.
const COMPILER: &str = "compiler";
const INTERPRETER: &str = "interpreter";
pub(crate) const EMULATOR: &str = "emulator";
const HARNESS: &str = "harness";
/// How the symptoms of an outside compiler's own crashes and time-outs begin.
pub(crate) const OUTSIDE_COMPILER: &str = "compiler ";

const TIMED_OUT: &str = "timed-out";
const TOO_MUCH_MEMORY: &str = "too-much-memory";
/// How many lines of a worker's last words a finding keeps.
const MAX_LAST_WORDS: usize = 10;

pub(crate) struct Death {
    status: ExitStatus,
    rung: Option<Rung>,
    phase: Option<Phase>,
    breach: Option<Breach>,
    last_words: String,
    /// The passes that a probe had entered.
    pub(crate) steps: Vec<Step>,
}

/// Whether the failure took a worker with it.
pub(crate) fn is_death(signature: &Signature) -> bool {
    let part = signature.symptom.split_once(": ").map(|(part, _)| part);
    part.is_some_and(|part| [COMPILER, INTERPRETER, EMULATOR, HARNESS].contains(&part))
}

pub(crate) fn has_timed_out(signature: &Signature) -> bool {
    signature.symptom == format!("{COMPILER}: {TIMED_OUT}")
}

impl Death {
    pub(super) fn new(status: ExitStatus, log: &str) -> Death {
        let (notes, words) = log::parse(log);
        let last_words = words[words.len().saturating_sub(MAX_LAST_WORDS)..].join("\n");
        let mut death =
            Death { status, rung: None, phase: None, breach: None, last_words, steps: Vec::new() };
        for note in notes {
            match note {
                Note::Rung(rung) => death.rung = Some(rung),
                Note::Phase(phase) => death.phase = phase,
                Note::Step(step) => death.steps.push(step),
                Note::Breach(breach) => {
                    death.breach = Some(breach);
                    break;
                }
            }
        }
        death
    }

    pub(super) fn needs_repeating(&self, worker_was_used: bool) -> bool {
        match self.status.signal() {
            _ if self.breach == Some(Breach::Time) => false,
            Some(libc::SIGKILL | libc::SIGTERM | libc::SIGINT | libc::SIGHUP) => true,
            _ => worker_was_used,
        }
    }

    pub(super) fn is_in_emulator(&self) -> bool {
        self.phase == Some(Phase::Emulator)
    }

    /// Nothing is known of the other rungs.
    pub(crate) fn examination(&self, ladder: &Ladder) -> Result<Examination, Error> {
        let Some(rung) = self.rung else {
            let Death { status, last_words, .. } = self;
            return Err(Error::new(format!("a worker does not start: {status}\n{last_words}")));
        };
        let mut evidence = Evidence::new(ladder);
        evidence.add(rung, ladder.target_of(rung), self.problem(ladder).into());
        Ok(evidence.conclude())
    }

    fn problem(&self, ladder: &Ladder) -> Problem {
        let part = match self.phase {
            Some(phase) if phase.is_compiling() => COMPILER,
            Some(Phase::CheckedInterpreter | Phase::Tap) => INTERPRETER,
            Some(Phase::Emulator) => EMULATOR,
            _ => HARNESS,
        };
        let said = |text| self.last_words.contains(text);
        let (symptom, what) = match self.breach {
            Some(Breach::Time) => (TIMED_OUT, "did not stop".to_owned()),
            Some(Breach::Memory) => {
                (TOO_MUCH_MEMORY, format!("took more than {} MiB", ladder.memory_limit >> 20))
            }
            None if said("memory allocation of") => (TOO_MUCH_MEMORY, "ran out of memory".into()),
            None if said("overflowed its stack") => ("stack-overflow", "ran out of stack".into()),
            None if self.status.signal() == Some(libc::SIGABRT) => ("abort", "aborted".into()),
            None => ("signal", format!("ended with {}", self.status)),
        };
        let kind = if symptom == TIMED_OUT { Kind::Hang } else { Kind::Crash };
        // The runtime's report of an overflow adds nothing but the number of a thread.
        let words = if said("overflowed its stack") { "" } else { &self.last_words };
        let detail = format!("the {part} {what}\n{words}").trim_end().to_owned();
        Problem::new(kind, format!("{part}: {symptom}"), detail)
    }
}
