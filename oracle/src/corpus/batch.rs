//! Examines a list of programs for the sake of their examinations, and saves nothing.

use rayon::prelude::*;

use crate::case::Case;
use crate::error::Error;
use crate::examine::Examiner;
use crate::session::Session;
use crate::verdict::Examination;

const WORKER_STACK: usize = 64 << 20;

impl Session {
    pub(crate) fn examine_all(&self, cases: &[Case]) -> Result<Vec<Examination>, Error> {
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(self.jobs.get()).stack_size(WORKER_STACK);
        let pool =
            pool.build().map_err(|cause| Error::new(format!("cannot start threads: {cause}")))?;
        let examine = |examiner: &mut Examiner, case| examiner.examine(case, &self.ladder);
        pool.install(|| cases.par_iter().map_init(Examiner::new, examine).collect())
    }
}
