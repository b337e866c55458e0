//! The groups of a session, each with a folder that is a copy of its best sample's.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::Finding;
use super::ledger::{Cluster, Ledger};
use crate::blame::{Cause, PassRun};
use crate::error::Error;
use crate::store;

/// How many lines of a finding's detail the text shows.
const MAX_DETAIL_LINES: usize = 6;

/// The programs that one bug can explain, of which one is shown.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Group {
    /// What is saved.
    pub finding: Finding,
    /// Where it is saved.
    pub folder: PathBuf,
    /// The first file of the saved program.
    pub original: PathBuf,
    /// The first file of the reduced program.
    pub reduced: Option<PathBuf>,
}

/// Makes the folders in `out` show the groups of `ledger`, where they showed `old` before.
pub(super) fn publish(
    ledger: &Ledger,
    old: &[Group],
    known: &[Cause],
    out: &Path,
) -> Result<Vec<Group>, Error> {
    let mut groups = Vec::new();
    for cluster in ledger.clusters() {
        let (best, old) = (cluster.best(), old.iter().find(|group| group.finding.id == cluster.id));
        let folder =
            old.map_or_else(|| free_folder(&cluster, ledger, out), |old| old.folder.clone());
        let mut finding = cluster.finding();
        finding.known = known.iter().any(|cause| cause.fits(&cluster.cause));
        finding.founder = cluster.samples[0].ticket.name.clone();
        (finding.id, finding.cause) = (cluster.id, cluster.cause);
        finding.count = old.map_or(cluster.count, |old| old.finding.count);
        finding.move_to(&folder);
        let has_same_files = old.is_some_and(|old| old.finding == finding) && folder.exists();
        let has_grown = std::mem::replace(&mut finding.count, cluster.count) != cluster.count;
        if !has_same_files {
            finding.save(&folder, finding.read_files(&best.ticket.folder(out))?)?;
        } else if has_grown {
            finding.update(&folder)?;
        }
        groups.push(Group::new(finding, folder));
    }
    // Reduction has shown these to belong to other groups, which now have their samples.
    let merged = old.iter().filter(|old| groups.iter().all(|group| group.folder != old.folder));
    merged
        .filter(|old| is_own(&old.finding, ledger))
        .try_for_each(|old| store::remove_folder(&old.folder))?;
    Ok(groups)
}

fn is_own(finding: &Finding, ledger: &Ledger) -> bool {
    ledger.samples.iter().any(|sample| sample.ticket.name == finding.founder)
}

/// It is named after the id, with a number added if another session's finding is there.
fn free_folder(Cluster { id, .. }: &Cluster, ledger: &Ledger, out: &Path) -> PathBuf {
    let mut folder = out.join(id);
    for number in 2.. {
        if !folder.exists() || Finding::load(&folder).is_ok_and(|saved| is_own(&saved, ledger)) {
            break;
        }
        folder = out.join(format!("{id}-{number}"));
    }
    folder
}

impl Group {
    pub(super) fn new(finding: Finding, folder: PathBuf) -> Group {
        let reduced = finding.files.reduced.first().map(|name| folder.join(name));
        Group { original: finding.original(&folder), reduced, finding, folder }
    }

    pub(super) fn json(&self) -> Value {
        let Finding { id, kind, symptom, detail, configs, blame, count, origin, reproduce, .. } =
            &self.finding;
        let Finding { pass_run, confirmed, known, .. } = &self.finding;
        json!({
            "id": id, "kind": kind, "symptom": symptom, "detail": detail, "configs": configs,
            "blame": blame, "pass_run": pass_run, "confirmed": confirmed, "known": known,
            "count": count, "origin": origin, "reproduce": reproduce,
            "original": self.original.to_string_lossy(),
            "reduced": self.reduced.as_deref().map(Path::to_string_lossy),
        })
    }
}

impl fmt::Display for Group {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Finding { id, kind, configs, blame, count, origin, detail, reproduce, .. } =
            &self.finding;
        let known = if self.finding.known { " (known)" } else { "" };
        writeln!(formatter, "{id}  {kind} on {}{known}", configs.join(", "))?;
        for line in detail.lines().take(MAX_DETAIL_LINES) {
            writeln!(formatter, "    {line}")?;
        }
        match (blame, &self.finding.pass_run) {
            (Some(blame), Some(PassRun { function, .. })) => {
                writeln!(formatter, "    blame:     {blame}, on {function}")?;
            }
            (Some(blame), None) => writeln!(formatter, "    blame:     {blame}")?,
            (None, _) => {}
        }
        match self.finding.confirmed {
            Some(true) => writeln!(formatter, "    confirmed: it also fails without Unicorn")?,
            Some(false) => writeln!(formatter, "    doubtful:  it runs right without Unicorn")?,
            None => {}
        }
        writeln!(formatter, "    programs:  {count}, such as {origin}")?;
        if let Some(reduced) = &self.reduced {
            writeln!(formatter, "    reduced:   {}", reduced.display())?;
        }
        writeln!(formatter, "    reproduce: {reproduce}")
    }
}
