//! Writes passing programs as a test suite that needs only a C compiler and a POSIX shell.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use plumb_compiler::Target;

use super::header::{Behaviour, Expected, distinct};
use super::replay::observed;
use super::{Replay, Standing};
use crate::case::{Case, CaseFile};
use crate::error::Error;
use crate::session::{Origin, Plan, Session, Subject};
use crate::verdict::{MAX_REPORTED_OUTPUT, Verdict};

const RUNNER: &str = include_str!("run.sh");
/// How many generated programs are in memory at once.
const BATCH: usize = 256;

/// A folder with a folder for each test, and a script `run` that builds and checks them.
#[derive(Debug)]
pub struct Suite {
    folder: PathBuf,
    tests: usize,
}

impl Suite {
    /// Starts a suite with no tests.
    ///
    /// # Errors
    ///
    /// `folder` has something in it, or cannot be written.
    pub fn create(folder: &Path) -> Result<Suite, Error> {
        if folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
            return Err(Error::file("write a suite in", folder)("it is not empty"));
        }
        let script = folder.join("run");
        fs::create_dir_all(folder)
            .and_then(|()| fs::write(&script, RUNNER))
            .and_then(|()| fs::set_permissions(&script, PermissionsExt::from_mode(0o755)))
            .map_err(Error::file("write", &script))?;
        Ok(Suite { folder: folder.to_owned(), tests: 0 })
    }

    /// How many tests it has.
    pub fn tests(&self) -> usize {
        self.tests
    }

    /// Adds the entries that passed a replay.
    ///
    /// # Errors
    ///
    /// One cannot be written.
    pub fn add_entries(&mut self, replay: &Replay) -> Result<(), Error> {
        let passed = replay.entries.iter().filter(|it| it.standing == Standing::Fixed);
        passed.map(|it| &it.entry).try_for_each(|entry| {
            self.write(&entry.name.replace('/', "."), &entry.files(), &entry.header.expected)
        })
    }

    /// Adds those programs of `plan` on which every rung of `session` agrees.
    ///
    /// # Errors
    ///
    /// The environment is broken.
    pub fn add_generated(&mut self, plan: &Plan, session: &Session) -> Result<(), Error> {
        let mut subjects = plan.subjects().peekable();
        while subjects.peek().is_some() {
            let batch: Vec<Subject> = subjects.by_ref().take(BATCH).collect();
            let cases: Result<Vec<Case>, _> = batch.iter().cloned().map(Subject::case).collect();
            let cases = cases?;
            let examinations = session.examine_all(&cases)?;
            for ((subject, case), examination) in batch.iter().zip(&cases).zip(examinations) {
                if let Origin::Generated { generator, seed } = subject.origin()
                    && examination.verdict == Verdict::Agreed
                {
                    self.write(
                        &format!("{generator}-{seed}"),
                        &case.files,
                        &observed(&examination),
                    )?;
                }
            }
        }
        Ok(())
    }

    fn write(&mut self, name: &str, files: &[CaseFile], expected: &Expected) -> Result<(), Error> {
        let texts = distinct(expected).into_iter().filter_map(|(behaviour, targets)| {
            let names = match targets.len() == Target::ALL.len() {
                true => vec!["expected".to_owned()],
                false => targets.iter().map(|target| format!("expected.{target}")).collect(),
            };
            let text = transcript(behaviour)?;
            Some(names.into_iter().map(move |name| (name, text.clone().into_bytes())))
        });
        let mut contents: Vec<_> = texts.flatten().collect();
        if contents.is_empty() {
            return Ok(());
        }
        contents.extend((1..).zip(files).map(|(number, file)| {
            (format!("{number}.{}", if file.is_ir() { "pir" } else { "c" }), file.text.clone())
        }));
        let folder = self.folder.join(name);
        fs::create_dir_all(&folder).map_err(Error::file("make", &folder))?;
        for (name, text) in contents {
            let path = folder.join(name);
            fs::write(&path, text).map_err(Error::file("write", &path))?;
        }
        self.tests += 1;
        Ok(())
    }
}

/// What the script must see. There is none if the output is not known byte for byte, or if the
/// program dies, since a C library may then lose what it has buffered.
fn transcript(Behaviour { ending, output }: &Behaviour) -> Option<String> {
    let is_exact = output.len() < MAX_REPORTED_OUTPUT && !output.contains('\u{fffd}');
    (is_exact && ending.starts_with("exit status")).then(|| format!("{output}[{ending}]\n"))
}
