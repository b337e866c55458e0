//! What a session exercised, so that a quiet one can be told from one that tested nothing.

use std::collections::BTreeMap;
use std::fmt;

use plumb_compiler::{Level, Operation, passes};
use serde::Serialize;

use crate::statistics::{PassCounts, Statistics};

/// How many names of each sort the text lists. The JSON has them all.
const MAX_LISTED: usize = 8;

#[derive(Serialize)]
pub(super) struct Coverage {
    /// The number of programs, by `generator/feature`.
    features: BTreeMap<String, u64>,
    /// The number of instructions.
    operations: BTreeMap<String, u64>,
    passes: BTreeMap<&'static str, PassCounts>,
    never: Never,
}

#[derive(Serialize)]
struct Never {
    features: Vec<String>,
    operations: Vec<String>,
    /// Those that changed nothing.
    passes: Vec<String>,
}

fn unreached<K: ToString, V>(counts: &BTreeMap<K, V>, count: impl Fn(&V) -> u64) -> Vec<String> {
    counts.iter().filter(|(_, value)| count(value) == 0).map(|(name, _)| name.to_string()).collect()
}

impl Coverage {
    /// `levels` are those at which Plumb's compiler was under test.
    pub(super) fn new(statistics: &Statistics, levels: &[Level]) -> Coverage {
        let features = statistics.features.clone();
        let operations =
            Operation::all().into_iter().filter(|_| !levels.is_empty()).map(|operation| {
                let name = operation.to_string();
                let count = statistics.operations.get(&name).copied().unwrap_or(0);
                (name, count)
            });
        let operations = operations.collect();
        let passes = levels
            .iter()
            .flat_map(|&level| passes(level))
            .map(|pass| (pass.name, statistics.passes.get(pass.name).copied().unwrap_or_default()));
        let passes = passes.collect();
        let never = Never {
            features: unreached(&features, |&count| count),
            operations: unreached(&operations, |&count| count),
            passes: unreached(&passes, |counts: &PassCounts| counts.changes),
        };
        Coverage { features, operations, passes, never }
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = [
            ("features", "used", self.features.len(), &self.never.features),
            (
                "operations",
                "of the IR used, by type",
                self.operations.len(),
                &self.never.operations,
            ),
            ("passes", "changed something", self.passes.len(), &self.never.passes),
        ];
        for (label, verb, total, never) in rows.into_iter().filter(|&(_, _, total, _)| total > 0) {
            write!(formatter, "{label:<11} {} of {total} {verb}", total - never.len())?;
            if !never.is_empty() {
                write!(formatter, "; never: {}", never[..never.len().min(MAX_LISTED)].join(", "))?;
            }
            if never.len() > MAX_LISTED {
                write!(formatter, " and {} more", never.len() - MAX_LISTED)?;
            }
            writeln!(formatter)?;
        }
        let rarest = self.passes.iter().min_by_key(|(_, counts)| counts.programs);
        if let Some((name, PassCounts { programs: programs @ 1.., .. })) = rarest {
            writeln!(formatter, "{:<11} the rarest, {name}, in {programs} of the programs", "")?;
        }
        Ok(())
    }
}
