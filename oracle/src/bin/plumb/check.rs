//! `plumb check`.

use std::path::PathBuf;

use clap::Args;
use plumb_oracle::{Subject, Verdict};

use crate::arguments::ProgramArguments;
use crate::run::{SessionArguments, with_progress};
use crate::{Result, Status};

#[derive(Args)]
pub struct Arguments {
    /// .c and .pir files, folders of them, or saved findings; each file is a program
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Link all the files into one program
    #[arg(long)]
    link: bool,
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    session: SessionArguments,
}

pub fn run(arguments: Arguments) -> Result<Status> {
    let mut files = Vec::new();
    for path in &arguments.paths {
        files.extend(Subject::find_files(path)?);
    }
    if files.is_empty() {
        return Err("there are no .c or .pir files to check".into());
    }
    let session = arguments.session.session()?;
    let case = arguments.program.case();
    let files_per_program = if arguments.link || case.pair { files.len() } else { 1 };
    let subjects =
        files.chunks(files_per_program).map(|paths| Subject::Files(paths.to_vec(), case.clone()));
    let summary = with_progress(&session, subjects, |origin, verdict, _| match verdict {
        Verdict::Skipped(skip) => {
            Some(format!("{origin}: skipped as {}: {}", skip.reason, skip.detail))
        }
        Verdict::Failed(failure) => {
            let (kind, configs) = (failure.signature.kind, failure.configs.join(", "));
            Some(format!("{origin}: {kind} on {configs}: {}", failure.detail))
        }
        _ => None,
    })?;
    arguments.session.conclude(&summary)
}
