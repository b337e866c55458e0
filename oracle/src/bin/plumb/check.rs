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
    let case = arguments.program.case();
    let programs = programs(&arguments.paths, arguments.link || case.pair)?;
    let session = arguments.session.session()?;
    let subjects = programs.into_iter().map(|paths| Subject::Files(paths, case.clone()));
    let summary = with_progress(
        |observer| session.run(subjects, observer),
        |origin, verdict, _| match verdict {
            Verdict::Skipped(skip) => {
                Some(format!("{origin}: skipped as {}: {}", skip.reason, skip.detail))
            }
            Verdict::Failed(failure) => {
                let (kind, configs) = (failure.signature.kind, failure.configs.join(", "));
                Some(format!("{origin}: {kind} on {configs}: {}", failure.detail))
            }
            _ => None,
        },
    )?;
    arguments.session.conclude(&summary)
}

/// The files of each program at or below `paths`. They make one program if they are `linked`.
pub fn programs(paths: &[PathBuf], linked: bool) -> Result<Vec<Vec<PathBuf>>> {
    let mut files = Vec::new();
    for path in paths {
        files.extend(Subject::find_files(path)?);
    }
    if files.is_empty() {
        return Err("there are no .c or .pir files to check".into());
    }
    Ok(files.chunks(if linked { files.len() } else { 1 }).map(<[_]>::to_vec).collect())
}
