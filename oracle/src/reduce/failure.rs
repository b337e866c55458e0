//! The judge of a finding: a candidate must fail in the same way, and be a defined program.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use plumb_compiler::Target;

use super::Judge;
use super::audit::{Audit, Complaints, own_warnings};
use super::search::hash;
use crate::case::{Case, CaseFile};
use crate::error::Error;
use crate::examine::Examiner;
use crate::isolate;
use crate::ladder::{Ladder, Rung};
use crate::outside::{Input, OutsideCompiler, Timeouts};
use crate::verdict::{Examination, Signature, Verdict};

/// Many candidates loop for ever. One is given up when it has done this many times the work of the
/// program that it was made from, and a little more.
const FUEL_FACTOR: u64 = 2;
const SPARE_FUEL: u64 = 20_000;

thread_local! {
    static EXAMINER: RefCell<Examiner> = RefCell::default();
}

pub(super) struct SameFailure<'a> {
    target: Target,
    /// Without files or an expected output.
    case: Case,
    signature: &'a Signature,
    /// Every rung of the target.
    ladder: Ladder,
    /// Stands in for the generator's prediction, when it is the checked interpreter that disagrees.
    witness: Option<OutsideCompiler>,
    /// Each audit with what it says of the original. A candidate may add nothing to that.
    audits: Vec<(Audit, Complaints)>,
    has_clang: bool,
    /// What the front end says of the original, likewise. It is not asked if it is what dies.
    warnings: Option<Complaints>,
    fuel: AtomicU64,
    /// What each interesting candidate used, by its hash.
    fuel_used: Mutex<HashMap<u64, u64>>,
}

impl<'a> SameFailure<'a> {
    pub(super) fn new(
        case: &Case,
        ladder: &Ladder,
        signature: &'a Signature,
    ) -> Result<Self, Error> {
        let target = match signature.rung {
            Rung::Raw(target) | Rung::Tap(_, target) | Rung::Native(_, target) => target,
            Rung::Outside(index) | Rung::OutsideCalls(index, _) | Rung::CallsOutside(index, _) => {
                let missing = || Error::new("the failure is that of a compiler that was not given");
                ladder.outside.get(index).ok_or_else(missing)?.target()
            }
        };
        let mut judge = SameFailure {
            target,
            case: Case { files: Vec::new(), expected: Vec::new(), ..case.clone() },
            signature,
            ladder: ladder.for_repeating(signature, case),
            witness: None,
            audits: Vec::new(),
            has_clang: true,
            warnings: (!(signature.rung == Rung::Raw(target) && isolate::is_death(signature)))
                .then(|| own_warnings(case, &case.files, target)),
            fuel: ladder.fuel.into(),
            fuel_used: Mutex::default(),
        };
        judge.ladder.targets = vec![target];
        judge.case.include_folders = case.absolute_include_folders();
        if !case.files.iter().any(CaseFile::is_ir) {
            let audit = |audit: Audit| Ok((audit, audit.complaints(case, &case.files, target)?));
            let audits: Result<_, Error> = Audit::ALL.into_iter().map(audit).collect();
            judge.has_clang = audits.is_ok();
            judge.audits = audits.unwrap_or_default();
        }
        let is_predicted = signature.rung == Rung::Raw(target) && !case.expected.is_empty();
        if is_predicted && !judge.is_interesting(&case.files)? {
            judge.witness = Some(witness(target)?);
        }
        Ok(judge)
    }

    /// The target for which C may be expanded. There is none if the front end could end the process.
    pub(super) fn expansion_target(&self) -> Option<Target> {
        self.warnings.as_ref().map(|_| self.target)
    }

    pub(super) fn caveats(&self, result: &[CaseFile]) -> Result<Vec<String>, Error> {
        let mut caveats = Vec::new();
        if !self.has_clang {
            caveats.push("clang cannot be run, so only Plumb has checked the result".to_owned());
        }
        for (audit, _) in self.audits.iter().filter(|(_, known)| !known.is_empty()) {
            let left = audit.complaints(&self.case, result, self.target)?;
            caveats.extend(left.iter().map(|it| format!("clang finds {it}, as in the original")));
        }
        Ok(caveats)
    }

    fn examine(&self, case: &Case, mut ladder: Ladder) -> Result<Examination, Error> {
        ladder.fuel = self.fuel.load(Relaxed);
        EXAMINER.with_borrow_mut(|examiner| examiner.examine(case, &ladder))
    }

    fn fails_alike(&self, files: &[CaseFile], ladder: Ladder) -> Result<bool, Error> {
        let case = Case { files: files.to_vec(), ..self.case.clone() };
        let Examination { verdict, rungs } = self.examine(&case, ladder)?;
        let Some(witness) = &self.witness else {
            return Ok(matches!(verdict, Verdict::Failed(it) if it.signature == *self.signature));
        };
        let Some(raw) = rungs.first().filter(|raw| raw.ending.is_some()) else { return Ok(false) };
        let outcome =
            witness.execute(&case, &files.iter().map(Input::Source).collect::<Vec<_>>())?;
        Ok(outcome.is_ok_and(|outcome| {
            let agrees = raw.ending == Some(outcome.ending.to_string())
                && String::from_utf8_lossy(&outcome.output).starts_with(&raw.output)
                && raw.output.is_empty() == outcome.output.is_empty();
            outcome.ending.is_orderly() && !agrees
        }))
    }

    fn fuel_used(&self) -> std::sync::MutexGuard<'_, HashMap<u64, u64>> {
        self.fuel_used.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Judge for SameFailure<'_> {
    fn is_interesting(&self, files: &[CaseFile]) -> Result<bool, Error> {
        EXAMINER.with_borrow_mut(|examiner| examiner.reference_fuel = 0);
        let fails = self.fails_alike(files, self.ladder.narrowed(self.signature.rung))?
            && self
                .warnings
                .as_ref()
                .is_none_or(|known| own_warnings(&self.case, files, self.target).is_subset(known));
        if fails {
            let used = EXAMINER.with_borrow(|examiner| examiner.reference_fuel);
            self.fuel_used().insert(key(files), used);
        }
        Ok(fails)
    }

    /// After clang's comes one more: that no earlier rung has begun to fail, which is another bug.
    fn audits(&self) -> usize {
        self.audits.len() + usize::from(self.witness.is_none())
    }

    fn passes_audit(&self, audit: usize, files: &[CaseFile]) -> Result<bool, Error> {
        match self.audits.get(audit) {
            Some((audit, known)) => {
                Ok(audit.complaints(&self.case, files, self.target)?.is_subset(known))
            }
            None => self.fails_alike(files, self.ladder.clone()),
        }
    }

    fn adopt(&self, files: &[CaseFile]) {
        if let Some(used) = self.fuel_used().get(&key(files)) {
            let fuel = used.saturating_mul(FUEL_FACTOR).saturating_add(SPARE_FUEL);
            self.fuel.store(fuel.min(self.ladder.fuel), Relaxed);
        }
    }
}

fn key(files: &[CaseFile]) -> u64 {
    hash(&files.iter().map(|file| &file.text).collect::<Vec<_>>())
}

/// The target's gcc.
fn witness(target: Target) -> Result<OutsideCompiler, Error> {
    OutsideCompiler::gcc(target, Timeouts::default()).map_err(|error| {
        Error::new(format!("a fault in the front end is reduced by comparing with gcc: {error}"))
    })
}
