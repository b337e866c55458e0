//! `plumb triage`.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser};
use plumb_oracle::{Ladder, Triage};

use crate::arguments::{LadderArguments, parse_duration};
use crate::corpus::KnownArguments;
use crate::run::{Observer, SessionArguments, with_progress};
use crate::{Result, Status, note, print};

#[derive(Args)]
pub struct Arguments {
    /// Folders of hunts, shards, findings or libFuzzer's artifacts, at any depth
    #[arg(value_name = "DIR", required = true)]
    paths: Vec<PathBuf>,
    /// Begin no program after this long, and wind up the reductions [default: no limit]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    time: Option<Duration>,
    /// Reduce nothing that is not reduced already
    #[arg(long)]
    no_reduce: bool,
    #[command(flatten)]
    known: KnownArguments,
    #[command(flatten)]
    session: SessionArguments,
}

pub fn run(arguments: Arguments) -> Result<Status> {
    let mut session = arguments.session.session()?;
    session.known = arguments.known.cases()?;
    (session.time, session.reduce) = (arguments.time, !arguments.no_reduce);
    let refusals = RefCell::new(BTreeSet::new());
    let ladder_of = |flags: &[String]| {
        saved_ladder(flags).inspect_err(|why| _ = refusals.borrow_mut().insert(why.clone()))
    };
    let mut triage = Triage::new(&session);
    if session.flags.is_empty() {
        triage.ladder_of = Some(&ladder_of);
    }
    let run = |observer: Observer| triage.run(&arguments.paths, observer);
    let result = with_progress(run, |_, _, _| None)?;
    refusals.take().iter().for_each(|why| note(&format!("plumb: warning: {why}")));
    result.damaged.iter().for_each(|error| note(&format!("plumb: damaged: {error}")));
    print(&if arguments.session.json { result.json() + "\n" } else { result.to_string() })?;
    if result.has_news() {
        Ok(Status::Findings)
    } else if result.summary.compared == 0 && result.passing.is_empty() {
        Err("not one program was compared".into())
    } else {
        Ok(if result.damaged.is_empty() { Status::Clean } else { Status::Broken })
    }
}

/// Findings may come from anywhere, so a command in their flags is never run.
fn saved_ladder(flags: &[String]) -> std::result::Result<Ladder, String> {
    #[derive(Parser)]
    #[command(no_binary_name = true)]
    struct Saved {
        #[command(flatten)]
        ladder: LadderArguments,
    }
    let refuse = |why: &str| format!("findings of `{}` are not run again: {why}", flags.join(" "));
    let saved = Saved::try_parse_from(flags)
        .map_err(|error| refuse(error.to_string().lines().next().unwrap_or_default()))?;
    if saved.ladder.words().iter().any(|word| word == "--cc") {
        return Err(refuse("to run an outside compiler, give those flags to this command"));
    }
    saved.ladder.ladder().map_err(|error| refuse(&error.to_string()))
}
