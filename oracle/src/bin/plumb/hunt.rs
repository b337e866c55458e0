//! `plumb hunt`.

use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant};

use clap::Args;
use plumb_oracle::generate::{Generator, Settings};
use plumb_oracle::{Case, CaseFile, Plan};

use crate::arguments::{GeneratorArguments, parse_duration, parse_generator};
use crate::run::{SessionArguments, with_progress};
use crate::{Result, Status, note};

const DEFAULT_TIME: Duration = Duration::from_secs(60);

#[derive(Args)]
pub struct Arguments {
    /// ir, c, abi or all; or a list of them
    #[arg(long, value_name = "NAME", default_value = "all", value_delimiter = ',')]
    generator: Vec<String>,
    /// The same seed gives the same programs [default: random]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Stop after this many programs, in all shards together
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    /// Stop after this long, such as 30s, 10m or 8h [default: a minute, without --count]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    time: Option<Duration>,
    /// Take only the Ith of N shares of the programs, counted from 1
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    shard: Option<(u64, u64)>,
    #[command(flatten)]
    session: SessionArguments,
    #[command(flatten)]
    programs: GeneratorArguments,
}

pub fn run(arguments: Arguments) -> Result<Status> {
    let settings = arguments.programs.settings()?;
    let session = arguments.session.session()?;
    let generators = generators(&arguments.generator, !session.ladder.outside.is_empty())?;
    let seed = arguments.seed.unwrap_or_else(|| (RandomState::new().hash_one(()) as u32).into());
    let mut plan = Plan::new(generators, seed);
    plan.settings = settings;
    plan.count = arguments.count.unwrap_or(plan.count);
    plan.shard = arguments.shard.unwrap_or(plan.shard);
    let time = arguments.time.or(arguments.count.is_none().then_some(DEFAULT_TIME));

    note(&format!("hunting with --seed {seed}"));
    let started = Instant::now();
    let subjects = plan.subjects().take_while(|_| time.is_none_or(|time| started.elapsed() < time));
    let mut announced = 0;
    let mut summary = with_progress(&session, subjects, |_, _, summary| {
        let group = summary.groups.get(announced)?;
        announced += 1;
        let (finding, path) = (&group.finding, group.original.display());
        Some(format!(
            "found {} ({}) on {}: {path}",
            finding.kind, finding.symptom, finding.configs[0]
        ))
    })?;
    summary.seed = Some(seed);
    arguments.session.conclude(&summary)
}

/// The generators with these names. For outside compilers, `all` means all that write C.
fn generators(names: &[String], only_c: bool) -> Result<Vec<Generator>> {
    let is_usable = |generator: &Generator| {
        let sample = || Case::from(generator.generate_from_bytes(&[], &Settings::default()));
        !only_c || !sample().files.iter().any(CaseFile::is_ir)
    };
    let mut generators = Vec::new();
    for name in names {
        if name == "all" {
            generators.extend(Generator::ALL.iter().copied().filter(is_usable));
            continue;
        }
        let generator = parse_generator(name)
            .map_err(|hint| format!("unknown generator `{name}`: {hint}, all"))?;
        if !is_usable(&generator) {
            return Err(
                format!("the `{name}` generator does not write C, so --cc cannot use it").into()
            );
        }
        generators.push(generator);
    }
    Ok(generators)
}

fn parse_shard(text: &str) -> std::result::Result<(u64, u64), String> {
    let numbers =
        text.split_once('/').and_then(|(shard, of)| shard.parse().ok().zip(of.parse().ok()));
    let valid = numbers.filter(|&(shard, shards)| (1..=shards).contains(&shard));
    valid.ok_or_else(|| "expected I/N with I from 1 to N, such as 2/8".to_owned())
}
