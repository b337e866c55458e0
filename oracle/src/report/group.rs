//! One group of failures, with all its files.

use std::path::Path;

use serde::Serialize;

use super::listing::{DiffLine, Listing, diff};
use super::outcomes::Outcomes;
use crate::case::{Case, CaseFile};
use crate::error::Error;
use crate::session::Finding;

#[derive(Debug, Serialize)]
pub(super) struct GroupView {
    /// The folder within that of the report. Unlike the id, no other group has it.
    name: String,
    title: String,
    origin: String,
    /// The lines of the smallest program.
    lines: u64,
    original: Vec<Listing>,
    reduced: Vec<Listing>,
    outcomes: Outcomes,
    diff: Vec<DiffLine>,
    /// Only if the pass did not finish, so that there is nothing to compare it with.
    before: Option<Listing>,
    disassembly: Option<Listing>,
    finding: Finding,
}

impl GroupView {
    pub(super) fn read(mut finding: Finding, folder: &Path, root: &Path) -> Result<Self, Error> {
        finding.move_to(folder);
        let (original, reduced) = (finding.case(folder)?, finding.reduced_case(folder)?);
        let listings = |case: &Case| case.files.iter().map(Listing::of).collect();
        let read = |name: &Option<String>| {
            name.as_ref().map(|name| CaseFile::read(&folder.join(name))).transpose()
        };
        let (before, after) = (read(&finding.files.before)?, read(&finding.files.after)?);
        let name = folder.strip_prefix(root).unwrap_or(folder).display().to_string();
        let title = match &finding.blame {
            Some(blame) => format!("{} in {blame}", finding.kind),
            None => format!("{} on {}", finding.kind, finding.configs[0]),
        };
        Ok(GroupView {
            name: if name.is_empty() { finding.id.clone() } else { name },
            title,
            origin: finding.origin.to_string(),
            lines: reduced.as_ref().unwrap_or(&original).lines(),
            original: listings(&original),
            reduced: reduced.as_ref().map(listings).unwrap_or_default(),
            outcomes: Outcomes::of(&std::mem::take(&mut finding.rungs)),
            diff: before.as_ref().zip(after.as_ref()).map(|(a, b)| diff(a, b)).unwrap_or_default(),
            before: before.as_ref().filter(|_| after.is_none()).map(Listing::of),
            disassembly: read(&finding.files.disassembly)?.as_ref().map(Listing::of),
            finding,
        })
    }
}
