//! The totals of a session, as JSON and as text.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::PathBuf;

use plumb_compiler::Level;
use serde_json::{Value, json};

use super::coverage::Coverage;
use super::finding::{Finding, id_of};
use super::{Done, Origin, Session};
use crate::error::Error;
use crate::ladder::Ladder;
use crate::statistics::Statistics;
use crate::verdict::Verdict;

/// It goes up when a field goes away or changes its meaning.
const VERSION: u32 = 1;
/// How many lines of a finding's detail the text shows.
const MAX_DETAIL_LINES: usize = 6;

/// The programs that failed in one way, of which the first is saved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Group {
    /// What is saved.
    pub finding: Finding,
    /// The first file of the saved program.
    pub original: PathBuf,
}

impl Group {
    pub(super) fn save_count(&self) -> Result<(), Error> {
        let folder = self.original.parent().filter(|_| self.finding.count > 1);
        folder.map_or(Ok(()), |folder| self.finding.update(folder))
    }

    fn json(&self) -> Value {
        let Finding { id, kind, symptom, detail, configs, blame, count, origin, reproduce, .. } =
            &self.finding;
        json!({
            "id": id, "kind": kind, "symptom": symptom, "detail": detail, "configs": configs,
            "blame": blame, "count": count, "origin": origin, "reproduce": reproduce,
            "original": self.original.to_string_lossy(), "reduced": null,
        })
    }
}

impl fmt::Display for Group {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Finding { id, kind, configs, blame, count, origin, detail, reproduce, .. } =
            &self.finding;
        writeln!(formatter, "{id}  {kind} on {}", configs.join(", "))?;
        for line in detail.lines().take(MAX_DETAIL_LINES) {
            writeln!(formatter, "    {line}")?;
        }
        if let Some(blame) = blame {
            writeln!(formatter, "    blame:     {blame}")?;
        }
        writeln!(formatter, "    programs:  {count}, first {origin}")?;
        writeln!(formatter, "    reproduce: {reproduce}")
    }
}

/// The totals of a session. It displays as the text that `plumb` prints.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Summary {
    /// The seed of a hunt's [`Plan`](super::Plan), which the caller fills in.
    pub seed: Option<u64>,
    /// How many programs there were.
    pub programs: u64,
    /// How many of them were not skipped.
    pub compared: u64,
    /// How many were skipped, by reason.
    pub skipped: BTreeMap<&'static str, u64>,
    /// The source lines of the compared programs.
    pub lines: u64,
    /// The time on the clock.
    pub seconds: f64,
    /// How many programs each rung ran, by its name.
    pub runs: BTreeMap<String, u64>,
    /// In order of discovery.
    pub groups: Vec<Group>,
    pub(super) statistics: Statistics,
    /// The first program that was skipped for each reason, with the particulars.
    first_skipped: BTreeMap<&'static str, (Origin, String)>,
    /// The levels at which Plumb's own compiler is under test.
    levels: Vec<Level>,
}

impl Summary {
    pub(super) fn new(ladder: &Ladder) -> Summary {
        let levels = if ladder.outside.is_empty() { ladder.levels.clone() } else { Vec::new() };
        Summary { levels, ..Summary::default() }
    }

    pub(super) fn count(&mut self, done: &Done, session: &Session) -> Result<(), Error> {
        let Done { origin, case, examination, .. } = done;
        self.programs += 1;
        if let Verdict::Skipped(skip) = &examination.verdict {
            *self.skipped.entry(skip.reason).or_default() += 1;
            self.first_skipped
                .entry(skip.reason)
                .or_insert_with(|| (origin.clone(), skip.detail.clone()));
            return Ok(());
        }
        self.compared += 1;
        self.lines += case.lines();
        let ran = examination.rungs.iter().filter(|report| report.ending.is_some());
        for name in ran.map(|report| &report.rung).collect::<BTreeSet<_>>() {
            *self.runs.entry(name.clone()).or_default() += 1;
        }
        let Verdict::Failed(failure) = &examination.verdict else { return Ok(()) };
        let id = id_of(failure);
        if let Some(group) = self.groups.iter_mut().find(|group| group.finding.id == id) {
            group.finding.count += 1;
        } else {
            let mut finding =
                Finding::new(failure, &examination.rungs, case, origin.clone(), &session.flags);
            let original = finding.save(case, &session.out)?;
            self.groups.push(Group { finding, original });
        }
        Ok(())
    }

    /// The one-line object that `--json` prints.
    pub fn json(&self) -> String {
        let rounded = |seconds: f64| (seconds * 1000.0).round() / 1000.0;
        let time = self
            .statistics
            .time
            .iter()
            .map(|(phase, time)| (phase.name(), rounded(time.as_secs_f64())));
        let first_skipped = self.first_skipped.iter().map(|(&reason, (origin, detail))| {
            (reason, json!({"origin": origin, "detail": detail}))
        });
        let summary = json!({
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
            "exercised": Coverage::new(&self.statistics, &self.levels),
            "findings": self.groups.iter().map(Group::json).collect::<Vec<_>>(),
        });
        summary.to_string()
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
        for (reason, (origin, _)) in &self.first_skipped {
            writeln!(formatter, "skipped     {} {reason}, first {origin}", self.skipped[reason])?;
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
            write!(formatter, "{}", Coverage::new(&self.statistics, &self.levels))?;
        }
        let failures: u64 = self.groups.iter().map(|group| group.finding.count).sum();
        match self.groups.len() {
            0 => writeln!(formatter, "findings    none"),
            groups => writeln!(formatter, "findings    {groups}, from {failures} of the programs"),
        }
    }
}
