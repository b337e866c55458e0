//! `plumb reduce`.

use std::io::{IsTerminal, Write};
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::ProgressBar;
use plumb_oracle::{Case, CaseFile, Examiner, Progress, Reducer, Reduction, Verdict};

use crate::arguments::{LadderArguments, ProgramArguments, parse_duration, parse_jobs};
use crate::{Result, Status, interrupt, note};

/// How often the progress line is redrawn, and the best result so far is saved.
const UPDATE_INTERVAL: Duration = Duration::from_millis(500);
/// How often progress is logged when standard error is not a terminal.
const LOG_INTERVAL: Duration = Duration::from_secs(10);

#[derive(Args)]
pub struct Arguments {
    /// A .c or .pir file, several that are linked together, or a saved finding
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,
    /// Where to write the result: a file, or a folder if the program has several
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Keep a candidate if this exits with 0, when run in a folder with the candidate's files
    #[arg(long, value_name = "SCRIPT", conflicts_with = "cc")]
    test: Option<PathBuf>,
    /// How long one run of --test may take
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = parse_duration)]
    test_timeout: Duration,
    /// The number of threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = parse_jobs)]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    ladder: LadderArguments,
}

pub fn run(arguments: Arguments) -> Result<Status> {
    let case = arguments.program.read(&arguments.paths)?;
    let monitor = Monitor::new(destinations(&case, &arguments)?);
    let watcher = |progress: Progress| monitor.watch(progress);
    let mut reducer = Reducer::new();
    reducer.jobs = arguments.jobs.unwrap_or(reducer.jobs);
    reducer.watcher = Some(&watcher);
    interrupt::listen();
    let reduction = match &arguments.test {
        Some(script) => {
            reducer.reduce_with_script(&case, script, arguments.test_timeout).map_err(Into::into)
        }
        None => reduce_failure(&reducer, &case, &arguments.ladder),
    };
    monitor.line.finish_and_clear();
    let Reduction { case: reduced, tests, finished, caveats, .. } = reduction?;
    save(&reduced.files, &monitor.destinations)?;
    caveats.iter().for_each(|caveat| note(&format!("plumb: warning: {caveat}")));
    let (before, after, seconds) =
        (case.lines(), reduced.lines(), monitor.started.elapsed().as_secs_f64());
    let (verb, output) =
        (if finished { "reduced" } else { "interrupted" }, arguments.output.display());
    note(&format!(
        "{verb}: from {before} lines to {after} in {seconds:.1} s and {tests} tests; see {output}"
    ));
    Ok(Status::Clean)
}

fn reduce_failure(reducer: &Reducer, case: &Case, ladder: &LadderArguments) -> Result<Reduction> {
    let ladder = ladder.ladder()?;
    match Examiner::new().examine(case, &ladder)?.verdict {
        Verdict::Failed(failure) => {
            let signature = &failure.signature;
            note(&format!(
                "{} on {}: {}",
                signature.kind,
                ladder.name(signature.rung),
                failure.detail
            ));
            Ok(reducer.reduce_failure(case, &ladder, signature)?)
        }
        Verdict::Skipped(skip) => {
            Err(format!("the program is skipped as {}: {}", skip.reason, skip.detail).into())
        }
        _ => Err("the program does not fail; give the flags that it failed with, or --test".into()),
    }
}

/// Where each file of the result goes. None is an input, under whatever name.
fn destinations(case: &Case, Arguments { output, test, .. }: &Arguments) -> Result<Vec<PathBuf>> {
    let in_folder = |file: &CaseFile| output.join(file.path.file_name().unwrap_or_default());
    let paths: Vec<_> = match case.files.len() {
        1 if !output.is_dir() => vec![output.clone()],
        _ => case.files.iter().map(in_folder).collect(),
    };
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    let inputs = case.files.iter().map(|file| &file.path).chain(test);
    let inputs: Vec<_> = inputs.filter_map(|path| identity(path)).collect();
    for (index, path) in paths.iter().enumerate() {
        if identity(path).is_some_and(|file| inputs.contains(&file)) {
            return Err(format!("{} is an input, and is never overwritten", path.display()).into());
        }
        if paths[..index].contains(path) {
            return Err(format!("two files would be written to {}", path.display()).into());
        }
    }
    Ok(paths)
}

/// Replaces each file in one step, so that it is whole whenever the process is killed.
fn save(files: &[CaseFile], destinations: &[PathBuf]) -> Result<()> {
    for (file, path) in files.iter().zip(destinations) {
        let write = || {
            if path.metadata().is_ok_and(|existing| !existing.is_file()) {
                return std::fs::write(path, &file.text);
            }
            let path = std::path::absolute(path)?;
            let folder = path.parent().unwrap_or(&path);
            std::fs::create_dir_all(folder)?;
            let permissions = PermissionsExt::from_mode(0o666);
            let mut temporary =
                tempfile::Builder::new().permissions(permissions).tempfile_in(folder)?;
            temporary.write_all(&file.text)?;
            temporary.persist(&path).map(drop).map_err(|failure| failure.error)
        };
        write().map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    Ok(())
}

/// Shows the progress and keeps the output up to date.
struct Monitor {
    destinations: Vec<PathBuf>,
    line: ProgressBar,
    started: Instant,
    /// When the next update and the next line of the log are due, counted from the start.
    due: Mutex<(Duration, Duration)>,
}

impl Monitor {
    fn new(destinations: Vec<PathBuf>) -> Monitor {
        let is_terminal = std::io::stderr().is_terminal();
        let line = if is_terminal { ProgressBar::new_spinner() } else { ProgressBar::hidden() };
        Monitor {
            destinations,
            line,
            started: Instant::now(),
            due: Mutex::new((Duration::ZERO, LOG_INTERVAL)),
        }
    }

    fn watch(&self, Progress { pass, tests, files, .. }: Progress) -> ControlFlow<()> {
        let now = self.started.elapsed();
        if let Ok(mut due) = self.due.try_lock()
            && now >= due.0
        {
            due.0 = now + UPDATE_INTERVAL;
            // A device gets only the final result. After a failure, the last save reports it.
            let is_device = |path: &PathBuf| path.exists() && !path.is_file();
            if !self.destinations.iter().any(is_device) && save(files, &self.destinations).is_err()
            {
                return ControlFlow::Break(());
            }
            let bytes: usize = files.iter().map(|file| file.text.len()).sum();
            let message = format!("{} s, {tests} tests, {bytes} bytes, {pass}", now.as_secs());
            if self.line.is_hidden() && now >= due.1 {
                due.1 = now + LOG_INTERVAL;
                note(&message);
            }
            self.line.set_message(message);
        }
        if interrupt::requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
