//! Examines a list of programs for the sake of their examinations, and saves nothing.

use std::sync::Mutex;

use crate::case::Case;
use crate::error::Error;
use crate::examine::Examiner;
use crate::session::{Session, lock};
use crate::verdict::Examination;

impl Session {
    /// Each thread keeps one examiner, since a new one needs a worker process and its emulators.
    pub(crate) fn examine_all(&self, cases: &[Case]) -> Result<Vec<Examination>, Error> {
        let queue = Mutex::new(cases.iter().enumerate());
        let shares: Vec<Vec<_>> = self.threads()?.broadcast(|_| {
            let mut examiner = Examiner::new();
            let turns = std::iter::from_fn(|| lock(&queue).next());
            turns.map(|(index, case)| (index, examiner.examine(case, &self.ladder))).collect()
        });
        let mut results: Vec<_> = shares.into_iter().flatten().collect();
        results.sort_by_key(|&(index, _)| index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
