//! The result of a triage, and the order of its groups.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::error::Error;
use crate::session::{Finding, Summary};
use crate::store;
use crate::verdict::Kind;

/// It holds what the summary has no place for.
pub(crate) const FILE: &str = "triage.json";
/// It goes up when a field goes away or changes its meaning.
pub(crate) const VERSION: u32 = 1;

/// The result of [`Triage::run`](super::Triage::run). It displays as the text that `plumb` prints.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Triaged {
    /// The totals of all the inputs, with the groups in order of urgency.
    pub summary: Summary,
    /// The findings, programs and artifacts that do not fail now.
    pub passing: Vec<PathBuf>,
    /// Those that are in no group and cannot be said to pass, each with the reason.
    pub unexplained: Vec<(PathBuf, String)>,
    /// Why some inputs could not be read.
    pub damaged: Vec<Error>,
}

/// The most urgent comes first. How many programs hit a bug says nothing about that, and would bury
/// the rare ones.
pub(crate) fn rank(finding: &Finding) -> impl Ord + use<> {
    // A program that silently computes the wrong thing is worse than a compiler that gives up.
    let severity = match finding.kind {
        Kind::WrongCode => 0,
        Kind::Abi => 1,
        Kind::Crash => 2,
        Kind::Hang => 3,
        Kind::Verifier => 4,
        Kind::RejectsValid => 5,
    };
    let is_doubtful = finding.confirmed == Some(false);
    let breadth = std::cmp::Reverse(finding.configs.len());
    (finding.known, is_doubtful, severity, breadth, finding.id.clone())
}

impl Triaged {
    /// Whether anything needs a person: a group that is not known, or an unexplained input.
    pub fn has_news(&self) -> bool {
        !self.unexplained.is_empty() || self.summary.groups.iter().any(|it| !it.finding.known)
    }

    pub(super) fn save(&self, out: &Path) -> Result<(), Error> {
        let object = self.extend(json!({"version": VERSION}));
        store::replace(&out.join(FILE), format!("{object:#}\n").as_bytes())?;
        self.summary.save(out)
    }

    /// The one-line object that `--json` prints: the summary, with three more fields.
    pub fn json(&self) -> String {
        self.extend(self.summary.object()).to_string()
    }

    fn extend(&self, mut object: Value) -> Value {
        let unexplained = self.unexplained.iter();
        object["passing"] = self.passing.iter().map(|path| path.to_string_lossy()).collect();
        object["unexplained"] = unexplained
            .map(|(path, detail)| json!({"path": path.to_string_lossy(), "detail": detail}))
            .collect();
        object["damaged"] = self.damaged.iter().map(Error::to_string).collect();
        object
    }
}

impl fmt::Display for Triaged {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.summary)?;
        for path in &self.passing {
            writeln!(formatter, "passes now  {}", path.display())?;
        }
        for (path, detail) in &self.unexplained {
            let line = detail.lines().next().unwrap_or_default();
            writeln!(formatter, "unexplained {}: {line}", path.display())?;
        }
        Ok(())
    }
}
