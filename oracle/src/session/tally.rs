//! Puts results back in the order of their programs, counts them, and keeps the disk up to date.
//!
//! Samples are written before the groups that are made from them, and those before the summary. So
//! a summary on disk covers exactly the first so many programs, and all that it names exists.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::agenda::{Agenda, Clock};
use super::ledger::{Lane, Sample, Ticket};
use super::{Finding, Origin, Session, Summary, group};
use crate::blame::{Cause, Traits};
use crate::case::Case;
use crate::error::Error;
use crate::hash;
use crate::statistics::{Phase, Statistics};
use crate::store::Files;
use crate::verdict::Verdict;

/// The most work that has to be done again after a hunt is killed.
const SAVE_INTERVAL: Duration = Duration::from_secs(2);
const MAX_EARLY_PER_JOB: usize = 1000;

/// One program that has been dealt with.
pub(super) struct Done {
    pub(super) position: u64,
    pub(super) origin: Origin,
    pub(super) verdict: Verdict,
    pub(super) lines: u64,
    /// The names of the rungs that ran it.
    pub(super) ran: BTreeSet<String>,
    pub(super) statistics: Statistics,
    pub(super) failed: Option<Failed>,
}

pub(super) struct Failed {
    pub(super) case: Case,
    pub(super) finding: Finding,
    pub(super) rewritten: Traits,
}

pub(super) struct Tally<'a, Observer> {
    session: &'a Session,
    summary: Summary,
    /// Results that came before their turn.
    early: BTreeMap<u64, Done>,
    known: Vec<Cause>,
    agenda: Agenda,
    clock: Clock,
    /// Those that the summary had to begin with.
    earlier_seconds: f64,
    last_saved: Duration,
    /// After a failure to write, the summary in memory is ahead of the disk, and is never saved.
    error: Option<Error>,
    observer: Observer,
}

impl<'a, Observer: FnMut(&Origin, &Verdict, &Summary)> Tally<'a, Observer> {
    pub(super) fn open(
        session: &'a Session,
        summary: Summary,
        known: Vec<Cause>,
        clock: Clock,
        observer: Observer,
    ) -> Result<Self, Error> {
        let mut tally = Tally {
            session,
            earlier_seconds: summary.seconds,
            summary,
            early: BTreeMap::new(),
            known,
            agenda: Agenda::new(session, clock),
            clock,
            last_saved: Duration::ZERO,
            error: None,
            observer,
        };
        tally.save().map(|()| tally)
    }

    pub(super) fn close(mut self) -> Result<Summary, Error> {
        self.save().map(|()| self.summary)
    }

    /// `turn` is the number of programs before this one.
    pub(super) fn add(&mut self, turn: u64, done: Done) -> Result<(), Error> {
        self.early.insert(turn, done);
        self.unless_broken(|tally| {
            while let Some(mut done) = tally.early.remove(&tally.summary.programs) {
                tally.summary.count(&mut done);
                tally.summary.seconds = tally.seconds();
                let is_sample = tally.enter_failure(&mut done)?;
                if is_sample || tally.clock.elapsed() >= tally.last_saved + SAVE_INTERVAL {
                    tally.save()?;
                }
                (tally.observer)(&done.origin, &done.verdict, &tally.summary);
            }
            Ok(())
        })
    }

    /// Whether so many results wait for one slow program that no more should be made.
    pub(super) fn is_backed_up(&self) -> bool {
        self.early.len() > MAX_EARLY_PER_JOB * self.session.jobs.get()
    }

    pub(super) fn next_sample(&mut self, is_hunting: bool) -> Option<Sample> {
        self.agenda.begin(&self.summary.ledger.samples, is_hunting).cloned()
    }

    pub(super) fn add_studied(
        &mut self,
        mut sample: Sample,
        files: Files,
        took: Duration,
    ) -> Result<(), Error> {
        self.agenda.finish(took);
        let phase = if self.session.reduce { Phase::Reduce } else { Phase::Blame };
        *self.summary.statistics.time.entry(phase).or_default() += took;
        self.unless_broken(|tally| {
            sample.finding.save(&sample.ticket.folder(&tally.session.out), files)?;
            let mut samples = tally.summary.ledger.samples.iter_mut();
            let old = samples.find(|old| old.ticket.name == sample.ticket.name);
            *old.expect("no sample is ever removed") = sample;
            tally.save()
        })
    }

    fn unless_broken(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.error.is_none() {
            self.error = change(self).err();
        }
        self.error.clone().map_or(Ok(()), Err)
    }

    /// Returns whether the program became a sample.
    fn enter_failure(&mut self, done: &mut Done) -> Result<bool, Error> {
        let Some(Failed { case, mut finding, rewritten }) = done.failed.take() else {
            return Ok(false);
        };
        let source = match &done.origin {
            Origin::Generated { generator, .. } => generator.clone(),
            Origin::Files { .. } => String::new(),
        };
        let lane = Lane { place: finding.cause.place.clone(), source };
        let ledger = &mut self.summary.ledger;
        *ledger.counts.entry(lane.clone()).or_default() += 1;
        let ticket =
            Ticket { name: name(&case, &finding), position: done.position, lane, rewritten };
        if !ledger.wants(&ticket) {
            return Ok(false);
        }
        finding.save(&ticket.folder(&self.session.out), finding.original_files(&case))?;
        ledger.samples.push(Sample { ticket, finding, lines: None });
        Ok(true)
    }

    fn seconds(&self) -> f64 {
        self.earlier_seconds + self.clock.elapsed().as_secs_f64()
    }

    fn save(&mut self) -> Result<(), Error> {
        (self.last_saved, self.summary.seconds) = (self.clock.elapsed(), self.seconds());
        let (summary, out) = (&mut self.summary, &self.session.out);
        summary.groups = group::publish(&summary.ledger, &summary.groups, &self.known, out)?;
        if summary.hunt.is_some() { summary.save(out) } else { Ok(()) }
    }
}

/// The same program, found again in the same way, gets the same folder.
fn name(case: &Case, Finding { origin, flags, .. }: &Finding) -> String {
    let texts = case.files.iter().map(|file| String::from_utf8_lossy(&file.text));
    let seed = hash::of_text(&format!("{origin} {}", flags.join(" ")));
    format!("{:016x}", texts.fold(seed, |all, text| hash::mix(all ^ hash::of_text(&text))))
}
