//! The totals of a session, as JSON and as text.

use std::collections::BTreeMap;
use std::fmt;

use plumb_compiler::Level;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::coverage::Coverage;
use super::ledger::Ledger;
use super::state::Hunt;
use super::tally::Done;
use super::{Group, Origin};
use crate::error::Error;
use crate::ladder::{Ladder, by_name};
use crate::statistics::Statistics;
use crate::verdict::Verdict;

/// It goes up when a field goes away or changes its meaning.
pub(super) const VERSION: u32 = 1;

/// The totals of a session. It displays as the text that `plumb` prints.
#[derive(Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The seed of a hunt's [`Plan`](super::Plan).
    pub seed: Option<u64>,
    /// How many programs there were.
    pub programs: u64,
    /// How many of them were not skipped.
    pub compared: u64,
    /// How many were skipped, by reason.
    pub skipped: BTreeMap<String, u64>,
    /// The source lines of the compared programs.
    pub lines: u64,
    /// The time on the clock, added up over hunts that were resumed or merged.
    pub seconds: f64,
    /// How many programs each rung ran, by its name.
    pub runs: BTreeMap<String, u64>,
    /// In order of discovery.
    #[serde(skip)]
    pub groups: Vec<Group>,
    /// Why some findings of an earlier hunt could not be read.
    #[serde(skip)]
    pub damaged: Vec<Error>,
    #[serde(skip)]
    pub(super) ledger: Ledger,
    pub(super) hunt: Option<Hunt>,
    pub(super) statistics: Statistics,
    /// By reason.
    first_skipped: BTreeMap<String, Skipped>,
    /// The names of the levels at which Plumb's own compiler is under test.
    pub(super) levels: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Skipped {
    position: u64,
    origin: Origin,
    detail: String,
}

fn add_counts<K: Ord>(sum: &mut BTreeMap<K, u64>, more: impl IntoIterator<Item = (K, u64)>) {
    more.into_iter().for_each(|(key, count)| *sum.entry(key).or_default() += count);
}

impl Summary {
    pub(super) fn new(ladder: &Ladder) -> Summary {
        let levels = ladder.levels.iter().filter(|_| ladder.outside.is_empty());
        Summary { levels: levels.map(|level| level.name().into()).collect(), ..Summary::default() }
    }

    /// Counts all but its failure.
    pub(super) fn count(&mut self, done: &mut Done) {
        self.programs += 1;
        self.statistics.add(std::mem::take(&mut done.statistics));
        if let Verdict::Skipped(skip) = &done.verdict {
            let (origin, detail) = (done.origin.clone(), skip.detail.clone());
            *self.skipped.entry(skip.reason.to_owned()).or_default() += 1;
            self.keep_if_first(skip.reason, Skipped { position: done.position, origin, detail });
        } else {
            self.compared += 1;
            self.lines += done.lines;
            add_counts(&mut self.runs, done.ran.iter().map(|name| (name.clone(), 1)));
        }
    }

    /// Adds all but its samples and groups.
    pub(super) fn add(&mut self, other: Summary) {
        self.seed = self.seed.filter(|_| self.seed == other.seed);
        self.programs += other.programs;
        self.compared += other.compared;
        self.lines += other.lines;
        self.seconds += other.seconds;
        add_counts(&mut self.skipped, other.skipped);
        add_counts(&mut self.runs, other.runs);
        add_counts(&mut self.ledger.counts, other.ledger.counts);
        self.statistics.add(other.statistics);
        self.damaged.extend(other.damaged);
        self.levels.extend(other.levels);
        self.levels.sort();
        self.levels.dedup();
        for (reason, skipped) in other.first_skipped {
            self.keep_if_first(&reason, skipped);
        }
    }

    fn keep_if_first(&mut self, reason: &str, skipped: Skipped) {
        if self.first_skipped.get(reason).is_none_or(|first| skipped.position < first.position) {
            self.first_skipped.insert(reason.to_owned(), skipped);
        }
    }

    fn coverage(&self) -> Coverage {
        let levels = self.levels.iter().filter_map(|name| by_name::find(name));
        Coverage::new(&self.statistics, &levels.collect::<Vec<Level>>())
    }

    /// The one-line object that `--json` prints.
    pub fn json(&self) -> String {
        self.object().to_string()
    }

    pub(crate) fn object(&self) -> Value {
        let rounded = |seconds: f64| (seconds * 1000.0).round() / 1000.0;
        let time = self
            .statistics
            .time
            .iter()
            .map(|(phase, time)| (phase.name(), rounded(time.as_secs_f64())));
        let first_skipped =
            self.first_skipped.iter().map(|(reason, Skipped { origin, detail, .. })| {
                (reason, json!({"origin": origin, "detail": detail}))
            });
        json!({
            "version": VERSION,
            "seed": self.seed,
            "programs": self.programs,
            "compared": self.compared,
            "skipped": self.skipped,
            "first_skipped": first_skipped.collect::<BTreeMap<_, _>>(),
            "lines": self.lines,
            "seconds": rounded(self.seconds),
            "time": time.collect::<BTreeMap<_, _>>(),
            "runs": self.runs,
            "emulator": self.statistics.emulator,
            "exercised": self.coverage(),
            "findings": self.groups.iter().map(Group::json).collect::<Vec<_>>(),
        })
    }

    /// The phases, the costliest first, with their shares of the time that was measured.
    fn shares_of_time(&self) -> String {
        let mut phases: Vec<_> = self.statistics.time.iter().collect();
        phases.sort_by_key(|&(_, &time)| std::cmp::Reverse(time));
        let total: f64 = phases.iter().map(|(_, time)| time.as_secs_f64()).sum();
        let shares = phases.iter().map(|(phase, time)| {
            format!(
                "{} {:.0}%",
                phase.name(),
                100.0 * time.as_secs_f64() / total.max(f64::MIN_POSITIVE)
            )
        });
        shares.collect::<Vec<_>>().join(", ")
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for group in &self.groups {
            writeln!(formatter, "{group}")?;
        }
        let Summary { programs, compared, lines, seconds, .. } = *self;
        if let Some(seed) = self.seed {
            writeln!(formatter, "seed        {seed}")?;
        }
        writeln!(
            formatter,
            "compared    {compared} of {programs} programs, {lines} lines, in {seconds:.1} s"
        )?;
        for (reason, Skipped { origin, .. }) in &self.first_skipped {
            let count = self.skipped.get(reason).unwrap_or(&0);
            writeln!(formatter, "skipped     {count} {reason}, first {origin}")?;
        }
        if compared > 0 {
            let [programs, lines] = [compared, lines].map(|count| count as f64 / seconds);
            writeln!(
                formatter,
                "speed       {programs:.1} programs and {lines:.0} lines a second"
            )?;
            writeln!(formatter, "time        {}", self.shares_of_time())?;
            let rungs: Vec<_> = self.runs.keys().map(String::as_str).collect();
            writeln!(formatter, "rungs       {}", rungs.join(", "))?;
            write!(formatter, "{}", self.coverage())?;
        }
        let failures: u64 = self.groups.iter().map(|group| group.finding.count).sum();
        match self.groups.len() {
            0 => writeln!(formatter, "findings    none"),
            groups => writeln!(formatter, "findings    {groups}, from {failures} of the programs"),
        }
    }
}
