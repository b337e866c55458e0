//! How a run ended, in terms that all executors share, and how two runs differ.

use std::fmt;

use plumb_compiler::interpret;

use crate::verdict::{Kind, Problem};

/// The most bytes that a program may print.
pub(crate) const MAX_OUTPUT: usize = 16 << 20;
/// The symptom of every difference in status, output or memory. One miscompile moves between those
/// as its program is reduced.
const WRONG_RESULT: &str = "wrong-result";
/// How much of a line of output a message shows.
const MAX_QUOTED: usize = 120;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Exited(u8),
    Aborted,
    /// At an illegal instruction, a breakpoint or a processor exception.
    Trapped,
    OutOfFuel,
    TimedOut,
    /// It used too much of the resource with this name.
    Exceeded(&'static str),
    /// By this signal.
    Killed(i32),
    /// With where or how, for a person.
    Fault(Fault, String),
}

/// Something that correct code for a defined program never does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    WildLoad,
    WildStore,
    WildJump,
    WildFree,
    StackOverflow,
    ClobberedRegister,
    UnbalancedStack,
    MisalignedStack,
    Interpreted(interpret::FaultKind),
}

impl Fault {
    pub(crate) fn with(self, detail: String) -> Ending {
        Ending::Fault(self, detail)
    }

    pub(crate) fn at(self, address: u64) -> Ending {
        self.with(format!("{address:#x}"))
    }

    fn classify(self) -> (Kind, &'static str) {
        match self {
            Fault::WildLoad => (Kind::Crash, "wild-load"),
            Fault::WildStore => (Kind::Crash, "wild-store"),
            Fault::WildJump => (Kind::Crash, "wild-jump"),
            Fault::WildFree => (Kind::Crash, "wild-free"),
            Fault::StackOverflow => (Kind::Crash, "stack-overflow"),
            Fault::ClobberedRegister => (Kind::Abi, "clobbered-register"),
            Fault::UnbalancedStack => (Kind::Abi, "unbalanced-stack"),
            Fault::MisalignedStack => (Kind::Abi, "misaligned-stack"),
            Fault::Interpreted(kind) => (Kind::Crash, kind.name()),
        }
    }
}

impl Ending {
    /// What it means to end like this when the reference ended otherwise.
    pub(crate) fn classify(&self) -> (Kind, &'static str) {
        match self {
            Ending::Exited(_) | Ending::Aborted => (Kind::WrongCode, WRONG_RESULT),
            Ending::Trapped => (Kind::Crash, "trap"),
            Ending::OutOfFuel => (Kind::Hang, "out-of-fuel"),
            Ending::TimedOut => (Kind::Hang, "timed-out"),
            Ending::Exceeded("output") => (Kind::Hang, "too-much-output"),
            Ending::Exceeded(_) => (Kind::Crash, "too-much-memory"),
            Ending::Killed(_) => (Kind::Crash, "signal"),
            Ending::Fault(fault, _) => fault.classify(),
        }
    }

    /// Whether a defined program can end like this by its own choice.
    pub(crate) fn is_orderly(&self) -> bool {
        matches!(self, Ending::Exited(_) | Ending::Aborted | Ending::Trapped)
    }
}

impl From<&interpret::Ending> for Ending {
    fn from(ending: &interpret::Ending) -> Ending {
        match ending {
            interpret::Ending::Exit(status) => Ending::Exited(*status as u8),
            interpret::Ending::Abort => Ending::Aborted,
            interpret::Ending::OutOfFuel => Ending::OutOfFuel,
            interpret::Ending::TooMuchOutput => Ending::Exceeded("output"),
            interpret::Ending::StackOverflow => {
                Fault::StackOverflow.with("calls too deep".to_owned())
            }
            interpret::Ending::Fault(fault) => Fault::Interpreted(fault.kind)
                .with(format!("{}, in {}", fault.reason, fault.function)),
            _ => Ending::Trapped,
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ending::Exited(status) => write!(formatter, "exit status {status}"),
            Ending::Aborted => formatter.write_str("aborted"),
            Ending::Trapped => formatter.write_str("trapped"),
            Ending::OutOfFuel => formatter.write_str("out of fuel"),
            Ending::TimedOut => formatter.write_str("timed out"),
            Ending::Exceeded(resource) => write!(formatter, "too much {resource}"),
            Ending::Killed(signal) => write!(formatter, "killed by signal {signal}"),
            Ending::Fault(fault, detail) => write!(formatter, "{} ({detail})", fault.classify().1),
        }
    }
}

/// What every executor can tell about a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Outcome {
    pub(crate) ending: Ending,
    pub(crate) output: Vec<u8>,
}

impl Outcome {
    /// The outcome of a generated program that prints `output`.
    pub(crate) fn predicted(output: &str) -> Outcome {
        Outcome { ending: Ending::Exited(0), output: output.into() }
    }

    pub(crate) fn compare_with(&self, reference: &Outcome) -> Result<(), Problem> {
        // A wrong line says more than the status with which a self-checking program then exits.
        let is_wrong_result = self.ending.classify().1 == WRONG_RESULT;
        if self.output != reference.output && (is_wrong_result || self.ending == reference.ending) {
            return Err(wrong_result(first_difference(&self.output, &reference.output)));
        }
        if self.ending != reference.ending {
            let (kind, symptom) = self.ending.classify();
            let detail = format!("{} instead of {}", self.ending, reference.ending);
            return Err(Problem::new(kind, symptom, detail));
        }
        Ok(())
    }
}

impl From<&interpret::Outcome> for Outcome {
    fn from(outcome: &interpret::Outcome) -> Outcome {
        Outcome { ending: Ending::from(&outcome.ending), output: outcome.output.clone() }
    }
}

pub(crate) fn wrong_result(detail: String) -> Problem {
    Problem::new(Kind::WrongCode, WRONG_RESULT, detail)
}

fn first_difference(output: &[u8], reference: &[u8]) -> String {
    let common = output.iter().zip(reference).take_while(|(a, b)| a == b).count();
    let line = 1 + output[..common].iter().filter(|&&byte| byte == b'\n').count();
    let start = output[..common].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let start = start.max(common.saturating_sub(MAX_QUOTED / 2));
    let quote = |text: &[u8]| match text[start..].split_inclusive(|&byte| byte == b'\n').next() {
        Some(rest) => format!("\"{}\"", rest[..rest.len().min(MAX_QUOTED)].escape_ascii()),
        None => "missing".to_owned(),
    };
    format!("line {line} of the output is {} instead of {}", quote(output), quote(reference))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_in_output_is_shown_by_its_line() {
        let message = first_difference(b"a\nb=2\nc\n", b"a\nb=1\nc\n");
        assert_eq!(message, r#"line 2 of the output is "b=2\n" instead of "b=1\n""#);
        let message = first_difference(b"a\n", b"a\n\xff");
        assert_eq!(message, r#"line 2 of the output is missing instead of "\xff""#);
    }
}
