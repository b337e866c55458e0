//! The table of outcomes: a row for each target and a column for each rung. Most cells are the same,
//! so each distinct outcome gets a letter and is spelt out once.

use serde::Serialize;

use super::listing::shortened;
use crate::verdict::RungReport;

const MAX_OUTPUT_LINES: usize = 8;

#[derive(Debug, Default, Serialize)]
pub(super) struct Outcomes {
    columns: Vec<String>,
    rows: Vec<Row>,
    distinct: Vec<Distinct>,
}

#[derive(Debug, Serialize)]
struct Row {
    target: String,
    /// One for each column, with none where that rung did not run.
    cells: Vec<Option<Cell>>,
}

#[derive(Debug, Serialize)]
struct Cell {
    rung: String,
    letter: String,
    is_wrong: bool,
}

#[derive(Debug, Serialize)]
struct Distinct {
    letter: String,
    ending: Option<String>,
    problem: Option<String>,
    /// The first lines.
    output: String,
}

impl Outcomes {
    pub(super) fn of(reports: &[RungReport]) -> Outcomes {
        let same = |a: &RungReport, b: &RungReport| {
            (&a.ending, &a.output, &a.problem) == (&b.ending, &b.output, &b.problem)
        };
        let (mut outcomes, mut seen) = (Outcomes::default(), Vec::new());
        for report in reports {
            if !outcomes.columns.iter().any(|known| known == column(report)) {
                outcomes.columns.push(column(report).to_owned());
            }
            if !seen.iter().any(|known| same(known, report)) {
                outcomes.distinct.push(Distinct::of(report, letter(seen.len())));
                seen.push(report.clone());
            }
        }
        for reports in reports.chunk_by(|a, b| a.target == b.target) {
            let cell = |name: &String| {
                let report = reports.iter().find(|report| column(report) == name)?;
                let letter = letter(seen.iter().position(|known| same(known, report))?);
                Some(Cell { rung: report.rung.clone(), letter, is_wrong: report.problem.is_some() })
            };
            let cells = outcomes.columns.iter().map(cell).collect();
            outcomes.rows.push(Row { target: reports[0].target.clone(), cells });
        }
        outcomes
    }
}

impl Distinct {
    fn of(report: &RungReport, letter: String) -> Distinct {
        let mut lines = report.output.lines().map(shortened);
        let mut output: Vec<_> = lines.by_ref().take(MAX_OUTPUT_LINES).collect();
        output.extend(lines.next().map(|_| "⋯".to_owned()));
        let (ending, problem) = (report.ending.clone(), report.problem.clone());
        Distinct { letter, ending, problem, output: output.join("\n") }
    }
}

/// The name of the rung without that of its target.
fn column(report: &RungReport) -> &str {
    let level = report.rung.strip_prefix(&report.target).and_then(|rest| rest.strip_prefix('-'));
    level.unwrap_or(&report.rung)
}

fn letter(index: usize) -> String {
    ('A'..='Z').nth(index).map_or_else(|| (index + 1).to_string(), String::from)
}
