//! The reduction of C.
//!
//! The text is parsed with tree-sitter, which takes any dialect and goes on after errors, and its
//! names are bound as far as that can be done without the headers.

mod declarations;
mod expand;
mod expressions;
mod format;
mod functions;
mod initializers;
mod names;
mod polish;
mod statements;
#[cfg(test)]
mod tests;
mod tree;
mod types;
mod variables;

use plumb_compiler::Target;

use super::change::Change;
use super::schedule::Strategy::{Cosmetic, Groups, Singles};
use super::schedule::{Model, Pass, Schedule};
use super::search::Search;
use super::text;
use crate::case::Case;
use crate::error::Error;
pub(crate) use expand::expand_file;
use names::Unit;

const UNUSED: Pass<Unit> = Pass::new("unused", Groups, declarations::unused);
const BARE_NAMES: Pass<Unit> = Pass::new("names", Cosmetic, polish::bare_function_names);
const SPLIT: Pass<Unit> = Pass::new("split", Cosmetic, polish::split_declarations);
const JOIN: Pass<Unit> = Pass::new("join", Cosmetic, polish::join_declarations);
const RENAME: Pass<Unit> = Pass::new("rename", Cosmetic, polish::rename);

/// These take most of a large program away in few tests.
const COARSE: &[Pass<Unit>] = &[
    Pass::new("bodies", Groups, functions::empty_bodies),
    Pass::new("statements", Groups, statements::delete),
    Pass::new("branches", Singles, statements::hoist),
    Pass::new("initializers", Groups, variables::initializers),
    Pass::new("expressions", Singles, expressions::simplify),
    Pass::new("statements", Groups, statements::delete),
];

const FINE: &[Pass<Unit>] = &[
    Pass::new("parameters", Groups, functions::unused_parameters),
    Pass::new("results", Groups, functions::unused_results),
    Pass::new("inline", Singles, functions::inline),
    Pass::new("blocks", Groups, statements::unwrap_blocks),
    Pass::new("statements", Groups, statements::delete),
    Pass::new("branches", Singles, statements::hoist),
    Pass::new("initializers", Groups, variables::initializers),
    Pass::new("variables", Singles, variables::eliminate),
    Pass::new("dimensions", Singles, variables::dimensions),
    Pass::new("members", Groups, types::unused_members),
    Pass::new("expressions", Singles, expressions::simplify),
    Pass::new("elements", Groups, expressions::elements),
    Pass::new("qualifiers", Groups, types::qualifiers),
    Pass::new("aliases", Singles, types::dissolve),
    Pass::new("types", Groups, types::to_int),
    Pass::new("items", Singles, declarations::items),
    Pass::new("assignments", Singles, variables::absorb_assignments),
    Pass::new("merge", Singles, variables::merge),
    Pass::new("literals", Singles, expressions::literals),
    Pass::new("lines", Groups, |unit| unparsed(unit, text::lines)),
    Pass::new("brackets", Groups, |unit| unparsed(unit, text::brackets)),
    Pass::new("tokens", Singles, declarations::unparsed_tokens),
];

impl Model for Unit {
    fn parse(text: &str) -> Unit {
        Unit::bind(tree::Tree::parse(text))
    }

    fn text(&self) -> &str {
        &self.tree.text
    }

    fn repair(text: String) -> String {
        tree::close_lists(text)
    }
}

fn unparsed(unit: &Unit, propose: fn(&str) -> Vec<Change>) -> Vec<Change> {
    if unit.tree.has_errors { propose(unit.text()) } else { Vec::new() }
}

pub(super) fn reduce(
    search: &mut Search,
    case: &Case,
    target: Option<Target>,
) -> Result<(), Error> {
    if let Some(expanded) = target.and_then(|target| expand::expand(case, target)) {
        search.attempt("expand", expanded)?;
    }
    let mut schedule = Schedule::new(search, &UNUSED);
    schedule.run(&BARE_NAMES)?;
    schedule.run(&SPLIT)?;
    schedule.sweep()?;
    schedule.rewrite("format", format::format)?;
    schedule.round(COARSE)?;
    // With a name of its own for everything, code can move without capturing any.
    schedule.run(&RENAME)?;
    loop {
        schedule.exhaust(FINE)?;
        schedule.run(&RENAME)?;
        schedule.run(&JOIN)?;
        schedule.rewrite("format", format::format)?;
        if schedule.search.audit()? {
            return Ok(());
        }
    }
}
