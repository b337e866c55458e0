//! The reduction of IR text.
//!
//! The passes work on the text as the compiler prints it, and know only its general shape: symbols,
//! blocks, results and operands. So they need no change when the IR gains an operation. They leave
//! it to [`repair`] to keep phis and registers consistent with the edges and instructions that remain.

mod control;
mod listing;
mod repair;
mod symbols;
#[cfg(test)]
mod tests;
mod values;

use plumb_compiler::Module;

use super::schedule::Strategy::{Cosmetic, Groups, Singles};
use super::schedule::{Model, Pass, Schedule};
use super::search::Search;
use super::{document, text};
use crate::error::Error;
use crate::guard;

/// Printed IR, which is quicker to take apart again than to keep in parts.
struct Printed(String);

/// Text that the compiler cannot read.
struct Unparsed(String);

const UNUSED: Pass<Printed> = Pass::new("unused", Groups, |it| symbols::unused(&it.0));
const SHORTEN: Pass<Unparsed> = Pass::new("shorten", Cosmetic, |it| control::implied(&it.0));
const LINES: Pass<Unparsed> = Pass::new("lines", Groups, |it| text::lines(&it.0));

const PASSES: &[Pass<Printed>] = &[
    Pass::new("bodies", Groups, |it| symbols::empty_bodies(&it.0)),
    Pass::new("effects", Groups, |it| values::effects(&it.0)),
    Pass::new("edges", Groups, |it| control::edges(&it.0)),
    Pass::new("returns", Singles, |it| control::early_returns(&it.0)),
    Pass::new("instructions", Groups, |it| values::results(&it.0)),
    Pass::new("blocks", Singles, |it| control::merge_blocks(&it.0)),
    Pass::new("forward", Singles, |it| values::forward(&it.0)),
    Pass::new("parameters", Groups, |it| symbols::unused_parameters(&it.0)),
    Pass::new("inline", Singles, |it| symbols::inline(&it.0)),
    Pass::new("data", Groups, |it| symbols::data(&it.0)),
    Pass::new("operands", Singles, |it| values::operands(&it.0)),
    Pass::new("hoist", Groups, |it| symbols::results_to_parameters(&it.0)),
    Pass::new("attributes", Groups, |it| values::attributes(&it.0)),
];

impl Model for Printed {
    fn parse(text: &str) -> Printed {
        Printed(text.to_owned())
    }

    fn text(&self) -> &str {
        &self.0
    }

    fn repair(text: String) -> String {
        repair::repair(&text)
    }
}

impl Model for Unparsed {
    fn parse(text: &str) -> Unparsed {
        Unparsed(text.to_owned())
    }

    fn text(&self) -> &str {
        &self.0
    }

    fn repair(text: String) -> String {
        text
    }
}

/// Each file as the compiler prints it, if it can read them all.
fn printed(text: &str) -> Option<String> {
    let print = |file: &str| Some(Module::parse("", file.as_bytes()).ok()?.to_string());
    let files = guard::catch(|| document::split(text).map(print).collect::<Option<_>>());
    files.ok().flatten().map(document::join)
}

pub(super) fn reduce(search: &mut Search) -> Result<(), Error> {
    let print = |search: &mut Search| match printed(search.text()) {
        Some(text) => Ok(text == search.text() || search.attempt("format", text)?),
        None => Ok::<_, Error>(false),
    };
    if !print(search)? {
        return Schedule::new(search, &LINES).exhaust(&[LINES]);
    }
    Schedule::new(search, &UNUSED).exhaust(PASSES)?;
    print(search)?;
    Schedule::new(search, &LINES).run(&SHORTEN)?;
    search.audit().map(drop)
}
