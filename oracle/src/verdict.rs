//! What the examination of one program concludes.

use std::fmt;
use std::sync::Mutex;

use serde::{Deserialize, Deserializer, Serialize};

use crate::guard::Panic;
use crate::ladder::{Ladder, Rung};
use crate::outcome::Outcome;
use crate::session::lock;

/// How much of each rung's output a report keeps.
pub(crate) const MAX_REPORTED_OUTPUT: usize = 64 << 10;

/// The sorts of finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// The program computed something else.
    WrongCode,
    /// The compiler or the program crashed.
    Crash,
    /// The compiler or the program did not stop.
    Hang,
    /// One of the compiler's own checks failed.
    Verifier,
    /// A valid program did not compile or link.
    RejectsValid,
    /// The calling convention was broken, or two sides of a call disagree on it.
    Abi,
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

/// How a program fails, without what is particular to that program.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Signature {
    /// The sort of failure.
    pub kind: Kind,
    /// The first rung that went wrong.
    pub rung: Rung,
    /// A few words, such as `wild-store` or the place of a panic.
    pub symptom: String,
}

/// A program on which a compiler is wrong.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    /// What to compare with another failure.
    pub signature: Signature,
    /// What went wrong on that rung, for a person.
    pub detail: String,
    /// The names of all the rungs that went wrong, in order.
    pub configs: Vec<String>,
}

/// Why a program says nothing about a compiler.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Skip {
    /// A key of the summary's `skipped`, such as `out-of-fuel` or `signed-overflow`.
    #[serde(deserialize_with = "interned")]
    pub reason: Reason,
    /// The particulars, for a person.
    pub detail: String,
}

/// Under its own name, serde would take it for a borrow from the input.
type Reason = &'static str;

/// There are only a few reasons, so each is kept for good.
fn interned<'a, D: Deserializer<'a>>(from: D) -> Result<Reason, D::Error> {
    static REASONS: Mutex<Vec<Reason>> = Mutex::new(Vec::new());
    let (reason, mut reasons) = (String::deserialize(from)?, lock(&REASONS));
    Ok(reasons.iter().copied().find(|known| *known == reason).unwrap_or_else(|| {
        let new = reason.leak();
        reasons.push(new);
        new
    }))
}

/// The conclusion about one program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Verdict {
    /// Every rung that ran did the same as its reference.
    Agreed,
    /// There was nothing to compare with, on any target.
    Skipped(Skip),
    /// Some rung went wrong.
    Failed(Failure),
}

/// What happened on one rung.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RungReport {
    /// As [`Ladder::name`] gives it.
    pub rung: String,
    /// The name of the target whose data model the program had.
    pub target: String,
    /// How the run ended. There is none if the program was not built.
    pub ending: Option<String>,
    /// The first 64 KiB of what it printed.
    pub output: String,
    /// What is wrong with that.
    pub problem: Option<String>,
}

impl RungReport {
    /// What a report keeps of an output.
    pub(crate) fn excerpt(output: &[u8]) -> String {
        String::from_utf8_lossy(&output[..output.len().min(MAX_REPORTED_OUTPUT)]).into()
    }
}

/// The result of [`Examiner::examine`](crate::Examiner::examine).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Examination {
    /// The conclusion.
    pub verdict: Verdict,
    /// The evidence, target by target.
    pub rungs: Vec<RungReport>,
}

/// What is wrong on one rung.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    pub(crate) kind: Kind,
    pub(crate) symptom: String,
    pub(crate) detail: String,
}

impl Problem {
    pub(crate) fn new(kind: Kind, symptom: impl Into<String>, detail: String) -> Problem {
        Problem { kind, symptom: symptom.into(), detail }
    }

    /// A compiler complained with `message`.
    pub(crate) fn diagnosed(kind: Kind, message: &str) -> Problem {
        Problem::new(kind, gist(message), message.trim_end().to_owned())
    }
}

impl From<Panic> for Problem {
    fn from(Panic { location, message }: Panic) -> Problem {
        let detail = format!("panic at {location}: {message}");
        Problem::new(Kind::Crash, format!("panic at {location}"), detail)
    }
}

impl From<plumb_compiler::Error> for Problem {
    fn from(error: plumb_compiler::Error) -> Problem {
        let is_input = error.kind() == plumb_compiler::ErrorKind::Input;
        let kind = if is_input { Kind::RejectsValid } else { Kind::Verifier };
        Problem::diagnosed(kind, &error.to_string())
    }
}

/// The first error of a compiler's message, without positions, names and numbers.
fn gist(message: &str) -> String {
    const MAX_WORDS: usize = 12;
    let errors = message.lines().find_map(|line| Some(line.split_once("error: ")?.1));
    let line = errors.or(message.lines().next()).unwrap_or("no message");
    let unquoted = line.split(['\'', '`', '"', '‘', '’']).step_by(2);
    let is_plain = |word: &&str| {
        word.chars().any(char::is_alphabetic)
            && !word.contains(|c: char| c.is_ascii_digit() || c == '/')
    };
    let words = unquoted.flat_map(str::split_whitespace).filter(is_plain);
    words.take(MAX_WORDS).collect::<Vec<_>>().join(" ")
}

/// The outcome of a rung, if it got as far as running, and whether that is right.
#[derive(Clone)]
pub(crate) struct Judged {
    pub(crate) outcome: Option<Outcome>,
    pub(crate) problem: Option<Problem>,
}

impl Judged {
    pub(crate) fn ran(outcome: Outcome, comparison: Result<(), Problem>) -> Judged {
        Judged { outcome: Some(outcome), problem: comparison.err() }
    }

    /// In a pair, a wrong value has most likely been passed wrongly.
    pub(crate) fn across_calls(mut self) -> Judged {
        if let Some(Problem { kind: kind @ Kind::WrongCode, .. }) = &mut self.problem {
            *kind = Kind::Abi;
        }
        self
    }
}

impl From<Problem> for Judged {
    fn from(problem: Problem) -> Judged {
        Judged { outcome: None, problem: Some(problem) }
    }
}

/// Gathers the results of the rungs into an [`Examination`].
pub(crate) struct Evidence<'a> {
    ladder: &'a Ladder,
    reports: Vec<RungReport>,
    problems: Vec<(Rung, Problem)>,
    skip: Option<Skip>,
}

impl<'a> Evidence<'a> {
    pub(crate) fn new(ladder: &'a Ladder) -> Evidence<'a> {
        Evidence { ladder, reports: Vec::new(), problems: Vec::new(), skip: None }
    }

    pub(crate) fn add(&mut self, rung: Rung, target: plumb_compiler::Target, judged: Judged) {
        let Judged { outcome, problem } = judged;
        let output = outcome.as_ref().map_or(&[][..], |outcome| &outcome.output);
        self.reports.push(RungReport {
            rung: self.ladder.name(rung),
            target: target.name().to_owned(),
            ending: outcome.as_ref().map(|outcome| outcome.ending.to_string()),
            output: RungReport::excerpt(output),
            problem: problem.as_ref().map(|problem| problem.detail.clone()),
        });
        self.problems.extend(problem.map(|problem| (rung, problem)));
    }

    /// One target has no reference. The program is skipped if none has.
    pub(crate) fn skip(&mut self, skip: Skip) {
        self.skip.get_or_insert(skip);
    }

    pub(crate) fn conclude(mut self) -> Examination {
        self.problems.sort_by_key(|&(rung, _)| rung);
        let mut configs: Vec<_> =
            self.problems.iter().map(|&(rung, _)| self.ladder.name(rung)).collect();
        configs.dedup();
        let verdict = match self.problems.into_iter().next() {
            Some((rung, Problem { kind, symptom, detail })) => Verdict::Failed(Failure {
                signature: Signature { kind, rung, symptom },
                detail,
                configs,
            }),
            None if self.reports.is_empty() => Verdict::Skipped(self.skip.unwrap_or_else(|| {
                Skip { reason: "no-configuration", detail: "no rung was chosen".to_owned() }
            })),
            None => Verdict::Agreed,
        };
        Examination { verdict, rungs: self.reports }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gist_of_a_message_does_not_depend_on_the_program() {
        let first = gist("a.c: In function 'f':\na.c:3:14: error: ‘x’ has 3 bits\n   int x;");
        assert_eq!(first, "has bits");
        assert_eq!(first, gist("/tmp/b.c:90:1: error: 'long name' has 17 bits"));
        assert_eq!(
            gist("internal error: after gvn in 'f1': %4 is unknown"),
            "after gvn in is unknown"
        );
    }
}
