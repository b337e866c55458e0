//! What `hunt` and `check` share: the session's flags, the progress line and the summary.

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use indicatif::ProgressBar;
use plumb_oracle::{Origin, Session, Summary, Verdict};

use crate::arguments::{LadderArguments, parse_jobs};
use crate::{Result, Status, interrupt, note, print};

const REDRAW_INTERVAL: Duration = Duration::from_millis(200);
/// How often progress is logged when standard error is not a terminal.
const LOG_SECONDS: f64 = 10.0;

#[derive(Args)]
pub struct SessionArguments {
    /// The number of threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = parse_jobs)]
    jobs: Option<NonZeroUsize>,
    /// Where to save findings
    #[arg(long, value_name = "DIR", default_value = "plumb-findings")]
    out: PathBuf,
    /// Print the summary as one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    ladder: LadderArguments,
}

impl SessionArguments {
    pub fn session(&self) -> Result<Session> {
        let mut session = Session::new(self.ladder.ladder()?, &self.out);
        session.flags = self.ladder.words();
        session.jobs = self.jobs.unwrap_or(session.jobs);
        session.should_stop = interrupt::requested;
        Ok(session)
    }

    /// Prints the summary, and says how to exit.
    pub fn conclude(&self, summary: &Summary) -> Result<Status> {
        print(&if self.json { summary.json() + "\n" } else { summary.to_string() })?;
        let new = summary.groups.iter().filter(|group| !group.finding.known).count();
        match (summary.compared, new) {
            (0, _) => Err("not one program was compared".into()),
            (_, 0) => Ok(Status::Clean),
            _ => Ok(Status::Findings),
        }
    }
}

/// What a session tells of each program.
pub type Observer<'a> = &'a mut (dyn FnMut(&Origin, &Verdict, &Summary) + Send);

/// Calls `run`, which starts a session, and shows its progress. `remark` may have a line to say about
/// each program.
pub fn with_progress<T>(
    run: impl FnOnce(Observer) -> std::result::Result<T, plumb_oracle::Error>,
    mut remark: impl FnMut(&Origin, &Verdict, &Summary) -> Option<String> + Send,
) -> Result<T> {
    interrupt::listen();
    let is_terminal = std::io::stderr().is_terminal();
    let line = if is_terminal { ProgressBar::new_spinner() } else { ProgressBar::hidden() };
    line.enable_steady_tick(REDRAW_INTERVAL);
    let mut next_log = LOG_SECONDS;
    let summary = run(&mut |origin, verdict, summary| {
        if let Some(remark) = remark(origin, verdict, summary) {
            line.suspend(|| note(&remark));
        }
        if is_terminal {
            line.set_message(progress(summary));
        } else if summary.seconds >= next_log {
            next_log = summary.seconds + LOG_SECONDS;
            note(&progress(summary));
        }
    });
    line.finish_and_clear();
    Ok(summary?)
}

fn progress(summary: &Summary) -> String {
    let Summary { programs, compared, seconds, .. } = *summary;
    let (rate, skipped, findings) =
        (programs as f64 / seconds, programs - compared, summary.groups.len());
    format!(
        "{seconds:.0} s, {programs} programs, {rate:.1} a second, skipped: {skipped}, findings: {findings}"
    )
}
