//! Shares the threads' time between hunting and studying samples.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::Session;
use super::finding::Stage;
use super::ledger::Sample;

/// After the time is up, reductions go on for this part of it, within these bounds.
const GRACE_DIVISOR: u32 = 4;
const GRACE: (Duration, Duration) = (Duration::from_secs(10), Duration::from_secs(300));
/// While there are programs left, further samples of a place get at most this share of the time.
const STUDY_SHARE: f64 = 0.4;

#[derive(Clone, Copy)]
pub(super) struct Clock {
    started: Instant,
    time: Duration,
    should_stop: fn() -> bool,
}

impl Clock {
    pub(super) fn start(session: &Session) -> Clock {
        let time = session.time.unwrap_or(Duration::MAX);
        Clock { started: Instant::now(), time, should_stop: session.should_stop }
    }

    pub(super) fn elapsed(self) -> Duration {
        self.started.elapsed()
    }

    /// Whether it is too late for another program.
    pub(super) fn is_over(self) -> bool {
        (self.should_stop)() || self.elapsed() >= self.time
    }

    /// Whether it is too late even for reducing.
    pub(super) fn is_late(self) -> bool {
        let grace = (self.time / GRACE_DIVISOR).clamp(GRACE.0, GRACE.1);
        (self.should_stop)() || self.elapsed() >= self.time.saturating_add(grace)
    }
}

pub(super) struct Agenda {
    clock: Clock,
    jobs: usize,
    goal: Stage,
    /// The names of the samples that have been handed out. Each is tried once.
    begun: BTreeSet<String>,
    busy: usize,
    spent: Duration,
}

impl Agenda {
    pub(super) fn new(session: &Session, clock: Clock) -> Agenda {
        let goal = if session.reduce { Stage::Reduced } else { Stage::Described };
        let jobs = session.jobs.get();
        Agenda { clock, jobs, goal, begun: BTreeSet::new(), busy: 0, spent: Duration::ZERO }
    }

    /// The sample to study now. Places take turns, so that a rare bug does not wait for a common one.
    pub(super) fn begin<'a>(
        &mut self,
        samples: &'a [Sample],
        is_hunting: bool,
    ) -> Option<&'a Sample> {
        let is_waiting =
            |it: &Sample| it.finding.stage < self.goal && !self.begun.contains(&it.ticket.name);
        let turns_had = |sample: &Sample| {
            let neighbours =
                samples.iter().filter(|it| it.ticket.lane.place == sample.ticket.lane.place);
            neighbours.filter(|it| !is_waiting(it)).count()
        };
        let next = samples.iter().filter(|it| is_waiting(it)).min_by_key(|it| turns_had(it))?;
        let is_first = turns_had(next) == 0;
        let is_due = if is_hunting {
            let share = self.clock.elapsed().mul_f64(STUDY_SHARE * self.jobs as f64);
            self.busy < self.jobs.div_ceil(2) && (is_first || self.spent < share)
        } else {
            // Even with no time to reduce it, a place gets its IR and disassembly.
            is_first || !self.clock.is_late()
        };
        (is_due && !(self.clock.should_stop)()).then(|| {
            self.begun.insert(next.ticket.name.clone());
            self.busy += 1;
            next
        })
    }

    pub(super) fn finish(&mut self, took: Duration) {
        self.busy -= 1;
        self.spent += took;
    }
}
