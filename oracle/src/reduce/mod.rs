//! Shrinks a program while it stays interesting. `docs/reducing.md` is the manual.
//!
//! The passes of a language ([`c`], [`ir`]) only propose changes to its text. The [`search`] decides
//! which to combine and in what order to try them, and a [`Judge`] decides which are kept. So a pass
//! need not preserve meaning or even validity, and nothing but [`failure`] knows of the harness.

mod audit;
mod c;
mod change;
mod document;
mod failure;
mod ir;
mod schedule;
mod script;
mod search;
mod text;

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use plumb_compiler::Target;

use crate::case::{Case, CaseFile};
use crate::error::Error;
use crate::ladder::Ladder;
use crate::verdict::Signature;
pub(crate) use c::expand_file;
use document::Document;
use search::{Search, Workers};

/// Decides which candidates are kept. Its answers may depend on nothing but the candidate and the
/// calls of [`adopt`](Self::adopt) so far.
trait Judge: Sync {
    fn is_interesting(&self, files: &[CaseFile]) -> Result<bool, Error>;

    /// The number of further checks, which are too slow to make on every candidate. The
    /// first is the cheapest, and is made most often.
    fn audits(&self) -> usize {
        0
    }

    fn passes_audit(&self, _audit: usize, _files: &[CaseFile]) -> Result<bool, Error> {
        Ok(true)
    }

    /// Is told which interesting program the next candidates will be made from.
    fn adopt(&self, _files: &[CaseFile]) {}
}

impl<F: Fn(&[CaseFile]) -> bool + Sync> Judge for F {
    fn is_interesting(&self, files: &[CaseFile]) -> Result<bool, Error> {
        Ok(self(files))
    }
}

/// How far a reduction has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being tried.
    pub pass: &'static str,
    /// How many candidates have been tested.
    pub tests: u64,
    /// The smallest interesting program so far.
    pub files: &'a [CaseFile],
}

/// The result of a reduction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reduction {
    /// The given case with smaller files of the same names, and with no expected output.
    pub case: Case,
    /// How many candidates were tested. Unlike the case, this depends on the number of threads.
    pub tests: u64,
    /// False if it was stopped early.
    pub finished: bool,
    /// What could not be checked, for a person.
    pub caveats: Vec<String>,
}

type Watcher<'a> = dyn Fn(Progress<'_>) -> ControlFlow<()> + Sync + 'a;

/// Reduces programs. The result does not depend on the number of threads.
///
/// ```
/// use plumb_oracle::{Case, CaseFile, Reducer};
///
/// let text = "int unused; int main(void) { int x = 6; x += 2; return x / 77; }";
/// let has_division = |files: &[CaseFile]| files[0].text.contains(&b'/');
/// let reduction = Reducer::new().reduce(&Case::new(vec![CaseFile::new("a.c", text)]), has_division)?;
/// assert!(reduction.case.files[0].text.len() < 40);
/// # Ok::<(), plumb_oracle::Error>(())
/// ```
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Reducer<'a> {
    /// How many candidates are tested at once. By default, one for each core.
    pub jobs: NonZeroUsize,
    /// Is called before each test, on any thread. Once it breaks, the best result so far is returned.
    pub watcher: Option<&'a Watcher<'a>>,
}

impl Default for Reducer<'_> {
    fn default() -> Self {
        let jobs = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        Reducer { jobs, watcher: None }
    }
}

impl Reducer<'_> {
    /// The defaults.
    pub fn new() -> Self {
        Reducer::default()
    }

    /// Shrinks `case` while `is_interesting` holds for its files.
    ///
    /// # Errors
    ///
    /// It does not hold to begin with.
    pub fn reduce(
        &self,
        case: &Case,
        is_interesting: impl Fn(&[CaseFile]) -> bool + Sync,
    ) -> Result<Reduction, Error> {
        self.run(case, Some(Target::X86_64), &is_interesting)
    }

    /// Shrinks `case` while it fails on `ladder` with `signature`, and stays a defined program.
    ///
    /// # Errors
    ///
    /// It does not fail so to begin with, or the environment is broken.
    pub fn reduce_failure(
        &self,
        case: &Case,
        ladder: &Ladder,
        signature: &Signature,
    ) -> Result<Reduction, Error> {
        let judge = failure::SameFailure::new(case, ladder, signature)?;
        let reduction = self.run(case, judge.expansion_target(), &judge)?;
        Ok(Reduction { caveats: judge.caveats(&reduction.case.files)?, ..reduction })
    }

    /// Shrinks `case` while `script` exits with 0 within `timeout`, when it is run in an empty
    /// folder with the files under their own names.
    ///
    /// # Errors
    ///
    /// The script cannot be started, or does not accept the program to begin with.
    pub fn reduce_with_script(
        &self,
        case: &Case,
        script: &Path,
        timeout: Duration,
    ) -> Result<Reduction, Error> {
        self.run(case, Some(Target::X86_64), &script::Script::new(script, timeout, &case.files)?)
    }

    /// `target` is the one whose macros C is expanded with, if it is to be.
    fn run(
        &self,
        case: &Case,
        target: Option<Target>,
        judge: &dyn Judge,
    ) -> Result<Reduction, Error> {
        let workers = Workers::start(self.jobs, judge, self.watcher)?;
        if !workers.is_interesting(&case.files)? {
            return Err(Error::new("the program does not pass the test before it is reduced"));
        }
        let mut files = case.files.clone();
        for is_ir in [false, true] {
            let Some((document, text)) = Document::join(&files, is_ir) else { continue };
            let mut search = Search::new(&workers, document, text, files);
            if is_ir { ir::reduce(&mut search) } else { c::reduce(&mut search, case, target) }?;
            files = search.into_files();
        }
        Ok(Reduction {
            case: Case { files, expected: Vec::new(), ..case.clone() },
            tests: workers.tests(),
            finished: !workers.has_stopped(),
            caveats: Vec::new(),
        })
    }
}
