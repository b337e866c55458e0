//! `plumb check`.

use std::path::PathBuf;

use clap::Args;
use plumb_oracle::{Case, Subject, Verdict};

use crate::run::{SessionArguments, with_progress};
use crate::{Result, Status};

#[derive(Args)]
pub struct Arguments {
    /// .c and .pir files, folders of them, or saved findings; each file is a program
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Search this folder for headers
    #[arg(short = 'I', value_name = "DIR")]
    include_folders: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=BODY]")]
    macros: Vec<String>,
    /// Link all the files into one program
    #[arg(long)]
    link: bool,
    /// Like --link, with the first file built at another level or by another compiler than the rest
    #[arg(long)]
    pair: bool,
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
    let mut case = Case::default();
    case.include_folders = arguments.include_folders;
    case.macros = arguments.macros;
    case.pair = arguments.pair;
    let files_per_program = if arguments.link || arguments.pair { files.len() } else { 1 };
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
