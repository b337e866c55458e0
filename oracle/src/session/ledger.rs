//! Counts failing programs, keeps a few of them as samples, and sorts the samples into groups.
//!
//! Which programs are samples depends only on the failures that came before, in the order of the
//! plan, and never on the result of a reduction. Any sample of a whole hunt is also one of its shard.
//! So offering the samples of all shards to one ledger, in that order, gives the ledger of the whole.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::finding::{Finding, id_of};
use crate::blame::{BACK_END, Cause, Traits};
use crate::case::Case;
use crate::error::Error;

/// The folder, in that of a session, with a folder for each sample.
pub(super) const SAMPLES: &str = ".samples";

/// The samples for each place and generator, where nothing else hints at a second bug there.
const BLIND_SAMPLES: usize = 2;

/// The failures in one place that come from one generator, or from files.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Lane {
    pub(super) place: String,
    pub(super) source: String,
}

/// What is known of a failing program before it is reduced.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Ticket {
    /// That of its folder, which is a hash of the program.
    pub(super) name: String,
    /// Its place in the plan, among the programs of all shards.
    pub(super) position: u64,
    pub(super) lane: Lane,
    /// All that the blamed pass rewrote, rightly or wrongly.
    pub(super) rewritten: Traits,
}

#[derive(Clone)]
pub(super) struct Sample {
    pub(super) ticket: Ticket,
    pub(super) finding: Finding,
    /// The size of the reduced program.
    pub(super) lines: Option<u64>,
}

/// The samples that one bug can explain.
pub(super) struct Cluster<'a> {
    pub(super) id: String,
    pub(super) cause: Cause,
    pub(super) count: u64,
    /// The first is the one that was found first.
    pub(super) samples: Vec<&'a Sample>,
}

#[derive(Clone, Default)]
pub(super) struct Ledger {
    /// All failing programs, samples or not.
    pub(super) counts: BTreeMap<Lane, u64>,
    pub(super) samples: Vec<Sample>,
}

impl Ticket {
    pub(super) fn folder(&self, out: &Path) -> PathBuf {
        out.join(SAMPLES).join(&self.name)
    }
}

impl Sample {
    /// Reads the one that `ticket` names in the folder of a session.
    pub(super) fn load(ticket: Ticket, out: &Path) -> Result<Sample, Error> {
        let folder = ticket.folder(out);
        let finding = Finding::load(&folder)?;
        let lines = finding.reduced_case(&folder)?.as_ref().map(Case::lines);
        Ok(Sample { ticket, finding, lines })
    }
}

impl Ledger {
    /// The first of each lane is wanted. So is the first in which the pass left alone a kind of
    /// instruction that it rewrote in all before: that is how a rare bug shows beside a common one.
    pub(super) fn wants(&self, new: &Ticket) -> bool {
        let tickets = || self.samples.iter().map(|sample| &sample.ticket);
        if tickets().any(|old| old.name == new.name) {
            return false;
        }
        let in_lane = tickets().filter(|old| old.lane == new.lane).count();
        if new.rewritten.is_empty() {
            let is_blind = |old: &&Ticket| old.lane == new.lane && old.rewritten.is_empty();
            return tickets().filter(is_blind).count() < BLIND_SAMPLES;
        }
        let earlier = tickets().filter(|old| old.lane.place == new.lane.place);
        let earlier = earlier.map(|old| old.rewritten.clone()).filter(|traits| !traits.is_empty());
        let common = earlier.reduce(|common, traits| &common & &traits);
        in_lane == 0 || common.is_none_or(|common| !common.is_subset(&new.rewritten))
    }

    /// In order of discovery. A program that is no sample counts with the first sample of its lane.
    pub(super) fn clusters(&self) -> Vec<Cluster<'_>> {
        let mut others = self.counts.clone();
        for sample in &self.samples {
            others.entry(sample.ticket.lane.clone()).and_modify(|it| *it = it.saturating_sub(1));
        }
        let mut clusters: Vec<Cluster> = Vec::new();
        for sample in &self.samples {
            let count = 1 + others.remove(&sample.ticket.lane).unwrap_or(0);
            let cause = sample.finding.cause.clone();
            let new = Cluster { id: String::new(), cause, count, samples: vec![sample] };
            let Some(first) = clusters.iter().position(|it| it.cause.fits(&new.cause)) else {
                clusters.push(new);
                continue;
            };
            // A reduced program that fits several shows that they are one bug.
            let is_joined =
                |it: &mut Cluster| !new.cause.traits.is_empty() && it.cause.fits(&new.cause);
            let joined: Vec<_> = clusters.extract_if(first + 1.., is_joined).collect();
            joined.into_iter().chain([new]).for_each(|other| clusters[first].absorb(other));
        }
        // The first bug of a place is named after that alone, so its id needs no reduction.
        let mut places = BTreeSet::new();
        for Cluster { id, cause, .. } in &mut clusters {
            let is_first = places.insert(cause.place.clone());
            let traits = cause.traits.iter().filter(|_| !is_first);
            *id = id_of(&traits.fold(cause.place.clone(), |key, name| key + " " + name));
        }
        clusters
    }
}

impl<'a> Cluster<'a> {
    fn absorb(&mut self, other: Cluster<'a>) {
        self.cause.traits.extend(other.cause.traits);
        self.count += other.count;
        self.samples.extend(other.samples);
    }

    /// The smallest.
    pub(super) fn best(&self) -> &'a Sample {
        let rank = |sample: &&Sample| (sample.lines.is_none(), sample.lines);
        self.samples.iter().copied().min_by_key(rank).expect("a cluster starts with a sample")
    }

    /// The finding of the best sample. Where another shows the back end to be wrong even without
    /// its optional passes, a pass that only brings the fault out is not blamed.
    pub(super) fn finding(&self) -> Finding {
        let mut finding = self.best().finding.clone();
        let mut blames = self.samples.iter().filter_map(|sample| sample.finding.blame.as_ref());
        if let Some(broad) = blames.find(|blame| blame.starts_with(BACK_END)) {
            (finding.blame, finding.pass_run) = (Some(broad.clone()), None);
            (finding.files.before, finding.files.after) = (None, None);
        }
        finding
    }
}
