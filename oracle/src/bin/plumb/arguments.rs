//! The flags that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use plumb_compiler::{Level, Target};
use plumb_oracle::generate::{Generator, Settings};
use plumb_oracle::{Case, Fault, Ladder, OutsideCompiler, Subject, Timeouts};

/// The flags of every command that executes programs.
#[derive(Args)]
#[command(next_help_heading = "Configurations")]
pub struct LadderArguments {
    /// Some of x86_64, aarch64 and riscv64 [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_target)]
    targets: Vec<Target>,
    /// Some of O0, O1 and O2 [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_level)]
    levels: Vec<Level>,
    /// Skip a program that needs more IR instructions than this [default: 200000000]
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// The processor time after which one phase of Plumb's compiler counts as hung [default: 10s]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    time_limit: Option<Duration>,
    /// The memory beyond which it counts as a runaway, in MiB [default: 2048]
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(100..))]
    memory_limit: Option<u32>,
    /// Put known faults into the compiler; `plumb faults` lists them
    #[arg(long, value_name = "FAULT", value_delimiter = ',', value_parser = parse_fault)]
    #[arg(conflicts_with = "cc")]
    plant: Vec<Fault>,
    /// Test this compiler, called as `CMD FILE... -o EXE`, instead of Plumb's own (may repeat)
    #[arg(long, value_name = "CMD")]
    cc: Vec<String>,
    /// Start what --cc builds as `CMD EXE`
    #[arg(long, value_name = "CMD", requires = "cc")]
    runner: Option<String>,
    /// How long one call of --cc may take [default: 60s]
    #[arg(long, value_name = "TIME", requires = "cc", value_parser = parse_duration)]
    cc_timeout: Option<Duration>,
    /// How long a program built by --cc may run [default: 10s]
    #[arg(long, value_name = "TIME", requires = "cc", value_parser = parse_duration)]
    run_timeout: Option<Duration>,
}

impl LadderArguments {
    /// Tries each outside compiler on the way.
    pub fn ladder(&self) -> crate::Result<Ladder> {
        let mut ladder = Ladder::default();
        ladder.targets.retain(|target| self.targets.is_empty() || self.targets.contains(target));
        ladder.levels.retain(|level| self.levels.is_empty() || self.levels.contains(level));
        ladder.fuel = self.fuel.unwrap_or(ladder.fuel);
        ladder.time_limit = self.time_limit.unwrap_or(ladder.time_limit);
        ladder.memory_limit =
            self.memory_limit.map_or(ladder.memory_limit, |mib| u64::from(mib) << 20);
        ladder.plant(&self.plant);
        let mut timeouts = Timeouts::default();
        timeouts.compile = self.cc_timeout.unwrap_or(timeouts.compile);
        timeouts.run = self.run_timeout.unwrap_or(timeouts.run);
        for command in &self.cc {
            let compiler = OutsideCompiler::probe(command, self.runner.as_deref(), timeouts)?;
            if !ladder.targets.contains(&compiler.target()) {
                let target = compiler.target().name();
                return Err(format!(
                    "`{command}` compiles for {target}, which --targets leaves out"
                )
                .into());
            }
            ladder.outside.push(compiler);
        }
        Ok(ladder)
    }

    /// The same flags again, for the command that reproduces a finding.
    pub fn words(&self) -> Vec<String> {
        let list = |names: Vec<&str>| Some(names.join(",")).filter(|list| !list.is_empty());
        let time = |time: Duration| format!("{}s", time.as_secs_f64());
        let flags = [
            ("--targets", list(self.targets.iter().map(|target| target.name()).collect())),
            ("--levels", list(self.levels.iter().map(|level| level.name()).collect())),
            ("--fuel", self.fuel.map(|fuel| fuel.to_string())),
            ("--time-limit", self.time_limit.map(time)),
            ("--memory-limit", self.memory_limit.map(|mib| mib.to_string())),
            ("--plant", list(self.plant.iter().map(|fault| fault.name()).collect())),
            ("--runner", self.runner.clone()),
            ("--cc-timeout", self.cc_timeout.map(time)),
            ("--run-timeout", self.run_timeout.map(time)),
        ];
        let compilers = self.cc.iter().map(|command| ("--cc", Some(command.clone())));
        let given =
            compilers.chain(flags).filter_map(|(flag, value)| Some([flag.to_owned(), value?]));
        given.flatten().collect()
    }
}

/// The flags of every command that reads the user's programs.
#[derive(Args)]
pub struct ProgramArguments {
    /// Search this folder for headers
    #[arg(short = 'I', value_name = "DIR")]
    include_folders: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=BODY]")]
    macros: Vec<String>,
    /// Link the files, with the first built at another level or by another compiler than the rest
    #[arg(long)]
    pair: bool,
}

impl ProgramArguments {
    /// A case that lacks only its files.
    pub fn case(&self) -> Case {
        let mut case = Case::default();
        case.include_folders = self.include_folders.clone();
        case.macros = self.macros.clone();
        case.pair = self.pair;
        case
    }

    /// The one program that is made of these files, and of those in these folders.
    pub fn read(&self, paths: &[PathBuf]) -> crate::Result<Case> {
        let mut files = Vec::new();
        for path in paths {
            files.extend(if path.is_dir() {
                Subject::find_files(path)?
            } else {
                vec![path.clone()]
            });
        }
        if files.is_empty() {
            return Err("there are no .c or .pir files there".into());
        }
        Ok(Subject::Files(files, self.case()).case()?)
    }
}

/// The flags of every command that generates programs.
#[derive(Args)]
#[command(next_help_heading = "Programs")]
pub struct GeneratorArguments {
    /// The amount of code, as a percentage of the default
    #[arg(long, value_name = "PERCENT", default_value_t = Settings::DEFAULT_SIZE)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(Settings::MAX_SIZE)))]
    size: u32,
    /// Features to leave out; `plumb gen --list-features` names them
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    disable: Vec<String>,
    /// Change code that a C program never reaches, in the Nth way; its output stays the same
    #[arg(long, value_name = "N", default_value_t = 0)]
    variant: u64,
}

impl GeneratorArguments {
    pub fn settings(&self) -> crate::Result<Settings> {
        let mut settings = Settings::default();
        settings.set_size(self.size);
        settings.set_variant(self.variant);
        self.disable.iter().try_for_each(|feature| settings.disable(feature))?;
        Ok(settings)
    }
}

fn one_of(names: impl Iterator<Item = &'static str>) -> String {
    format!("expected one of {}", names.collect::<Vec<_>>().join(", "))
}

pub fn parse_generator(name: &str) -> Result<Generator, String> {
    Generator::from_name(name)
        .ok_or_else(|| one_of(Generator::ALL.iter().map(|known| known.name())))
}

fn parse_fault(name: &str) -> Result<Fault, String> {
    Fault::from_name(name).ok_or_else(|| "there is no such fault; `plumb faults` lists them".into())
}

pub fn parse_target(name: &str) -> Result<Target, String> {
    Target::from_name(name).ok_or_else(|| one_of(Target::ALL.iter().map(|known| known.name())))
}

pub fn parse_jobs(text: &str) -> Result<NonZeroUsize, String> {
    const MAX_JOBS: usize = 4096;
    let jobs = text.parse().ok().filter(|jobs: &NonZeroUsize| jobs.get() <= MAX_JOBS);
    jobs.ok_or_else(|| format!("expected a number from 1 to {MAX_JOBS}"))
}

/// `O2`, or just `2`.
fn parse_level(name: &str) -> Result<Level, String> {
    let level = Level::ALL.iter().find(|level| level.name() == name || &level.name()[1..] == name);
    level.copied().ok_or_else(|| one_of(Level::ALL.iter().map(|known| known.name())))
}

/// `90`, `1.5s`, `10m` or `1h30m`.
pub fn parse_duration(text: &str) -> Result<Duration, String> {
    const UNITS: [(&str, f64); 6] =
        [("", 1.0), ("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0), ("d", 86400.0)];
    let is_numeric = |c: char| c.is_ascii_digit() || c == '.';
    let invalid = || "expected a positive time such as 30s, 10m or 1h30m".to_owned();
    let (mut rest, mut seconds) = (text, 0.0);
    while !rest.is_empty() {
        let (number, tail) = rest.split_at(rest.find(|c| !is_numeric(c)).unwrap_or(rest.len()));
        let (unit, tail) = tail.split_at(tail.find(is_numeric).unwrap_or(tail.len()));
        let (_, scale) = UNITS.iter().find(|(name, _)| *name == unit).ok_or_else(invalid)?;
        seconds += number.parse::<f64>().map_err(|_| invalid())? * scale;
        rest = tail;
    }
    Duration::try_from_secs_f64(seconds).ok().filter(|time| !time.is_zero()).ok_or_else(invalid)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_take_units_and_refuse_nonsense() {
        for (text, milliseconds) in
            [("90", 90_000), ("1.5s", 1500), ("250ms", 250), ("1h30m", 5_400_000)]
        {
            assert_eq!(parse_duration(text), Ok(Duration::from_millis(milliseconds)));
        }
        for text in ["", "0", "m", "-1s", "5x", "1..2", "1e400", &"9".repeat(40)] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
    }
}
