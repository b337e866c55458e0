//! `plumb report`.

use std::path::{Path, PathBuf};

use clap::Args;
use plumb_oracle::{Format, Report};

use crate::{Result, Status, note, print};

#[derive(Args)]
pub struct Arguments {
    /// The --out folder of a hunt, a check or a triage
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Where to write the page; - is standard output [default: DIR/report.html]
    #[arg(short, long, visible_alias = "out", value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write a summary in Markdown
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    /// Also write JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

pub fn run(Arguments { folder, output, markdown, junit }: Arguments) -> Result<Status> {
    let report = Report::read(&folder)?;
    report.damaged().iter().for_each(|message| note(&format!("plumb: damaged: {message}")));
    let page = output.or_else(|| Some(folder.join("report.html")));
    for (format, path) in
        [(Format::Html, page), (Format::Markdown, markdown), (Format::Junit, junit)]
    {
        match path {
            Some(path) if path == Path::new("-") => print(&report.render(format)?)?,
            Some(path) => {
                report.save(format, &path)?;
                note(&format!("wrote {}", path.display()));
            }
            None => {}
        }
    }
    Ok(Status::Clean)
}
