//! The questions that people and build systems ask about the compiler.

use std::path::PathBuf;

use plumb_compiler::{Level, Target, passes};

use crate::command::Command;
use crate::toolchain::{Toolchain, triple};

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The gcc that Plumb stands in for, as `__GNUC__` and its kin also say.
const GCC_VERSION: &str = "9.5.0";

pub(crate) enum Query {
    Help,
    Version,
    Machine,
    Passes,
    SearchFolders,
    Sysroot,
    File(String),
    Program(String),
    /// One whose answer is always this.
    Fixed(&'static str),
}

impl Query {
    pub(crate) fn from_flag(flag: &str) -> Option<Query> {
        let name = flag.strip_prefix("--").or(flag.strip_prefix('-'))?;
        Some(match name.split_once('=').unwrap_or((name, "")) {
            _ if flag == "--help" || flag == "-h" => Query::Help,
            _ if flag == "--version" => Query::Version,
            _ if flag == "--list-passes" => Query::Passes,
            ("dumpmachine" | "print-multiarch", "") => Query::Machine,
            ("dumpversion" | "dumpfullversion", "") => Query::Fixed(GCC_VERSION),
            ("print-search-dirs", "") => Query::SearchFolders,
            ("print-sysroot", "") => Query::Sysroot,
            ("print-libgcc-file-name", "") => Query::File("libgcc.a".into()),
            ("print-file-name", file) => Query::File(file.into()),
            ("print-prog-name", tool) => Query::Program(tool.into()),
            ("print-multi-directory" | "print-multi-os-directory", "") => Query::Fixed("."),
            ("print-multi-lib", "") => Query::Fixed(".;"),
            _ => return None,
        })
    }

    pub(crate) fn answer(&self, command: &Command) -> String {
        let toolchain = Toolchain::new(command);
        let text = |path: &PathBuf| path.display().to_string();
        let list = |paths: &[PathBuf]| paths.iter().map(text).collect::<Vec<_>>().join(":");
        let answer = match self {
            Query::Help => include_str!("help.txt").into(),
            Query::Version => banner(command.options.target),
            Query::Machine => triple(command.options.target),
            Query::Passes => pass_table(command.options.level),
            Query::SearchFolders => {
                let libraries = list(&toolchain.library_folders());
                format!("programs: ={}\nlibraries: ={libraries}", list(&command.tool_folders))
            }
            Query::Sysroot => command.options.c.sysroot.as_ref().map(text).unwrap_or_default(),
            Query::File(name) => (toolchain.find(&toolchain.library_folders(), name))
                .map_or_else(|_| name.clone(), |path| text(&path)),
            Query::Program(tool) => text(&toolchain.program(tool)),
            Query::Fixed(answer) => (*answer).into(),
        };
        format!("{}\n", answer.trim_end())
    }
}

pub(crate) fn banner(target: Target) -> String {
    format!(
        "plumbcc (Plumb) {VERSION}\nTarget: {}\nThread model: posix\nCompatible with gcc version {GCC_VERSION}",
        triple(target)
    )
}

/// A pass a line, the name first. O0 has no passes, so it stands for the level that has them all.
fn pass_table(level: Level) -> String {
    let level = if level == Level::O0 { Level::O2 } else { level };
    let width = passes(level).map(|pass| pass.name.len()).max().unwrap_or(0);
    let rows = passes(level).map(|pass| {
        let need = if pass.optional { "optional" } else { "required" };
        format!("{:width$}  {need}  {}\n", pass.name, pass.summary)
    });
    rows.collect()
}
