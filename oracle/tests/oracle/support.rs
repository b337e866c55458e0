//! What the tests of the ladder and the command line share.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use plumb_oracle::{Case, CaseFile, Examiner, Failure, Ladder, Verdict};
use serde_json::Value;
use tempfile::TempDir;

pub fn case(name: &str, text: &str) -> Case {
    Case::new(vec![CaseFile::new(name, text)])
}

pub fn verdict(case: &Case, ladder: &Ladder) -> Verdict {
    Examiner::new().examine(case, ladder).unwrap().verdict
}

#[track_caller]
pub fn failure(verdict: Verdict) -> Failure {
    match verdict {
        Verdict::Failed(failure) => failure,
        other => panic!("expected a failure, not {other:?}"),
    }
}

/// What one call of `plumb` did.
pub struct Ran {
    pub status: i32,
    pub output: String,
    pub errors: String,
}

impl From<Output> for Ran {
    fn from(Output { status, stdout, stderr }: Output) -> Ran {
        let [output, errors] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { status: status.code().unwrap(), output, errors }
    }
}

/// What must not depend on jobs, shards or interruptions.
pub fn results(summary: &Value) -> Value {
    let group = |finding: &Value| ["id", "blame", "count", "origin"].map(|it| finding[it].clone());
    let groups: Vec<_> = summary["findings"].as_array().unwrap().iter().map(group).collect();
    let totals = ["programs", "compared", "skipped", "lines", "runs", "exercised"];
    serde_json::json!([totals.map(|field| &summary[field]), groups])
}

impl Ran {
    /// The summary of a call that must have exited with `status`.
    #[track_caller]
    pub fn summary(&self, status: i32) -> Value {
        assert_eq!(self.status, status, "{}{}", self.output, self.errors);
        serde_json::from_str(&self.output).unwrap()
    }

    #[track_caller]
    pub fn assert_refused(&self, message: &str) {
        assert_eq!(self.status, 2, "{}{}", self.output, self.errors);
        assert_eq!(self.errors.matches(message).count(), 1, "{}", self.errors);
    }
}

/// A temporary folder in which to call `plumb`.
pub struct Workspace(TempDir);

impl Workspace {
    pub fn new() -> Workspace {
        Workspace(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    /// Copies the contents of one of the crate's folders.
    pub fn copy_in(&self, from: &str, to: &str) {
        let from = Path::new(env!("CARGO_MANIFEST_DIR")).join(from).join(".");
        assert!(
            Command::new("cp").arg("-r").arg(from).arg(self.path(to)).status().unwrap().success()
        );
    }

    /// Runs a command line that starts with `plumb`, split as a shell would.
    pub fn run(&self, line: &str) -> Ran {
        self.command(line).output().unwrap().into()
    }

    /// The same, for a test that starts it itself.
    pub fn command(&self, line: &str) -> Command {
        let words = shlex::split(line).unwrap();
        assert_eq!(words[0], "plumb");
        let mut command = Command::new(env!("CARGO_BIN_EXE_plumb"));
        command.args(&words[1..]).current_dir(self.0.path());
        command
    }

    /// The file that a summary names.
    pub fn read(&self, name: &Value) -> String {
        std::fs::read_to_string(self.path(name.as_str().unwrap())).unwrap()
    }
}
