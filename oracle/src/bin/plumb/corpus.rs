//! `plumb corpus`.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use plumb_oracle::generate::Generator;
use plumb_oracle::{Case, Corpus, Entry, Plan, Session, Standing, Subject, Submission, Suite};

use crate::arguments::{
    GeneratorArguments, LadderArguments, ProgramArguments, parse_generator, parse_jobs,
};
use crate::{Result, Status, note, print};

const DEFAULT_FOLDER: &str = "corpus";

#[derive(Args)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// The folder of entries
    #[arg(long, global = true, value_name = "DIR", default_value = DEFAULT_FOLDER)]
    corpus: PathBuf,
}

#[derive(Subcommand)]
enum Command {
    /// Store programs with their outcomes: as open if they fail, and otherwise as fixed
    Add(Add),
    /// List the entries without running them
    List {
        /// Print one JSON object for each entry
        #[arg(long)]
        json: bool,
    },
    /// Run every entry on every rung, and tell open, fixed and regressed apart
    Replay(Replay),
    /// Write passing programs as a test suite for any C compiler
    Export(Export),
}

#[derive(Args)]
struct Add {
    /// .c and .pir files, saved findings, or folders of either; each is one entry
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// The entry's name [default: from the file or the finding]
    #[arg(long)]
    name: Option<String>,
    /// A line about the bug
    #[arg(long, value_name = "TEXT")]
    note: Option<String>,
    /// Where the program came from [default: the file's name, or the finding's origin]
    #[arg(long, value_name = "TEXT")]
    origin: Option<String>,
    /// The status that it must exit with [default: as in the checked interpreter]
    #[arg(long, value_name = "N")]
    expect_status: Option<u8>,
    /// A file with what it must print; given one of these two, the other is 0 or nothing
    #[arg(long, value_name = "FILE")]
    expect_output: Option<PathBuf>,
    /// Link all the files into one program
    #[arg(long)]
    link: bool,
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    run: RunArguments,
}

#[derive(Args)]
struct Replay {
    /// Replay only the entries whose paths contain one of these
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Mark the open entries that pass as fixed
    #[arg(long)]
    update: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    run: RunArguments,
}

#[derive(Args)]
struct Export {
    /// A new or empty folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Take this many generated programs instead of the corpus
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    /// The same seed gives the same programs as in a hunt
    #[arg(long, value_name = "N", default_value_t = 1, requires = "count")]
    seed: u64,
    /// Some of ir, c and abi
    #[arg(long, value_name = "LIST", default_value = "c,abi", requires = "count")]
    #[arg(value_delimiter = ',', value_parser = parse_generator)]
    generator: Vec<Generator>,
    #[command(flatten)]
    run: RunArguments,
    #[command(flatten)]
    programs: GeneratorArguments,
}

#[derive(Args)]
struct RunArguments {
    /// How many programs run at once [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = parse_jobs)]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    ladder: LadderArguments,
}

impl RunArguments {
    fn session(&self, folder: &Path) -> Result<Session> {
        let mut session = Session::new(self.ladder.ladder()?, folder);
        session.flags = self.ladder.words();
        session.jobs = self.jobs.unwrap_or(session.jobs);
        Ok(session)
    }
}

/// The flags of the commands that tell known bugs from new ones.
#[derive(Args)]
pub struct KnownArguments {
    /// The bugs of this folder's open entries do not fail the run [default: corpus, if it exists]
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// Count every finding as new
    #[arg(long, conflicts_with = "corpus")]
    no_corpus: bool,
}

impl KnownArguments {
    pub fn cases(&self) -> Result<Vec<Case>> {
        // A folder that was not asked for may be somebody else's, so it is no cause for complaint.
        let corpus = match &self.corpus {
            Some(folder) => Some(open(folder)?),
            None if self.no_corpus => None,
            None => Corpus::open(Path::new(DEFAULT_FOLDER)).ok(),
        };
        Ok(corpus.map(|corpus| corpus.open_cases()).unwrap_or_default())
    }
}

pub fn run(Arguments { command, corpus }: Arguments) -> Result<Status> {
    match command {
        Command::Add(arguments) => add(&arguments, &corpus),
        Command::List { json } => list(json, &corpus),
        Command::Replay(arguments) => replay(&arguments, &corpus),
        Command::Export(arguments) => export(&arguments, &corpus),
    }
}

/// Reads a corpus, and names its damaged entries.
fn open(folder: &Path) -> Result<Corpus> {
    let corpus = Corpus::open(folder)?;
    corpus.damaged.iter().for_each(|(_, error)| note(&format!("plumb: damaged entry: {error}")));
    Ok(corpus)
}

fn row(entry: &Entry) -> String {
    format!("{:<6} {}  {}\n", entry.status(), entry.path().display(), entry.description())
}

fn add(arguments: &Add, folder: &Path) -> Result<Status> {
    let case = arguments.program.case();
    let programs = crate::check::programs(&arguments.paths, arguments.link || case.pair)?;
    if arguments.name.is_some() && programs.len() > 1 {
        return Err(format!("--name is for one program, and there are {}", programs.len()).into());
    }
    let output = arguments.expect_output.as_ref().map(|path| {
        fs::read_to_string(path).map_err(|cause| format!("cannot read {}: {cause}", path.display()))
    });
    let expected = match (arguments.expect_status, output.transpose()?) {
        (None, None) => None,
        (status, output) => Some((status.unwrap_or(0), output.unwrap_or_default())),
    };
    let session = arguments.run.session(folder)?;
    fs::create_dir_all(folder)
        .map_err(|cause| format!("cannot make {}: {cause}", folder.display()))?;
    let mut corpus = open(folder)?;
    let mut status = Status::Clean;
    for paths in programs {
        let added =
            Submission::of(Subject::Files(paths, case.clone())).and_then(|mut submission| {
                submission.name = arguments.name.clone().unwrap_or(submission.name);
                submission.origin = arguments.origin.clone().unwrap_or(submission.origin);
                submission.note = arguments.note.clone();
                submission.expected = expected.clone();
                corpus.add(submission, &session).map(row)
            });
        match added {
            Ok(row) => print(&row)?,
            Err(error) => {
                note(&format!("plumb: error: {error}"));
                status = Status::Broken;
            }
        }
    }
    Ok(status)
}

fn list(json: bool, folder: &Path) -> Result<Status> {
    let corpus = open(folder)?;
    for entry in &corpus.entries {
        print(&if json { entry.json() + "\n" } else { row(entry) })?;
    }
    Ok(if corpus.damaged.is_empty() { Status::Clean } else { Status::Broken })
}

fn replay(Replay { names, update, json, run }: &Replay, folder: &Path) -> Result<Status> {
    let mut corpus = open(folder)?;
    let is_named = |entry: &Entry, name: &String| entry.path().to_string_lossy().contains(name);
    if let Some(name) = names.iter().find(|it| !corpus.entries.iter().any(|e| is_named(e, it))) {
        return Err(format!("no entry in {} is named `{name}`", folder.display()).into());
    }
    corpus.entries.retain(|entry| names.is_empty() || names.iter().any(|it| is_named(entry, it)));
    let mut replay = corpus.replay(&run.session(folder)?)?;
    if *update {
        replay.record_fixes()?;
    }
    print(&if *json { replay.json() + "\n" } else { replay.to_string() })?;
    if replay.count(Standing::Regressed) > 0 {
        Ok(Status::Findings)
    } else if replay.count(Standing::Skipped) == replay.entries.len() {
        Err("not one program was compared".into())
    } else {
        Ok(if replay.damaged.is_empty() { Status::Clean } else { Status::Broken })
    }
}

fn export(arguments: &Export, folder: &Path) -> Result<Status> {
    let session = arguments.run.session(folder)?;
    let mut plan = Plan::new(arguments.generator.clone(), arguments.seed);
    plan.settings = arguments.programs.settings()?;
    let corpus = arguments.count.is_none().then(|| open(folder)).transpose()?;
    plan.count = arguments.count.unwrap_or(0);
    let mut suite = Suite::create(&arguments.out)?;
    let offered = match corpus {
        Some(corpus) => {
            suite.add_entries(&corpus.replay(&session)?)?;
            corpus.entries.len() as u64
        }
        None => suite.add_generated(&plan, &session).map(|()| plan.count)?,
    };
    let (tests, script) = (suite.tests(), arguments.out.join("run"));
    print(&format!("exported {tests} of {offered} programs; {} runs them\n", script.display()))?;
    if tests == 0 { Err("not one program passed".into()) } else { Ok(Status::Clean) }
}
