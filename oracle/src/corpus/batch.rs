//! Examines a list of programs for the sake of their examinations, and saves nothing.

use rayon::prelude::*;

use crate::case::Case;
use crate::error::Error;
use crate::examine::Examiner;
use crate::session::Session;
use crate::verdict::Examination;

impl Session {
    pub(crate) fn examine_all(&self, cases: &[Case]) -> Result<Vec<Examination>, Error> {
        let pool = self.threads()?;
        let examine = |examiner: &mut Examiner, case| examiner.examine(case, &self.ladder);
        pool.install(|| cases.par_iter().map_init(Examiner::new, examine).collect())
    }
}
