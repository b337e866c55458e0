//! `plumb hunt`.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use clap::Args;
use plumb_oracle::generate::{Generator, Settings};
use plumb_oracle::{Case, CaseFile, Group, Plan, Session, Summary};

use crate::arguments::{GeneratorArguments, parse_duration, parse_generator};
use crate::corpus::KnownArguments;
use crate::run::{Observer, SessionArguments, with_progress};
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
    /// Go on with the hunt in --out, which had the same flags
    #[arg(long)]
    resume: bool,
    /// Keep findings as they were generated
    #[arg(long)]
    no_reduce: bool,
    #[command(flatten)]
    known: KnownArguments,
    #[command(flatten)]
    session: SessionArguments,
    #[command(flatten)]
    programs: GeneratorArguments,
}

pub fn run(arguments: Arguments) -> Result<Status> {
    let mut session = arguments.session.session()?;
    // A hunt that was killed before it saved anything is resumed from its start.
    let is_resumed = arguments.resume && Summary::is_saved_in(&session.out);
    let resumed = is_resumed.then(|| Summary::load(&session.out)).transpose()?;
    let plan = plan(&arguments, &session, resumed.as_ref())?;
    session.time = arguments.time.or((plan.count == u64::MAX).then_some(DEFAULT_TIME));
    session.reduce = !arguments.no_reduce;
    session.known = arguments.known.cases()?;

    note(&format!("hunting with --seed {}", plan.seed));
    if let Some(Summary { programs, damaged, .. }) = &resumed {
        note(&format!("resuming after {programs} programs"));
        damaged.iter().for_each(|error| note(&format!("plumb: warning: {error}")));
    }
    let mut announced = BTreeSet::new();
    let hunt = |observer: Observer| session.hunt(&plan, resumed, observer);
    let summary = with_progress(hunt, |_, _, summary| {
        let mut groups = summary.groups.iter();
        let Group { finding, folder, .. } =
            groups.find(|it| announced.insert(it.finding.id.clone()))?;
        let blame = finding.blame.as_ref().map(|blame| format!(", in {blame}")).unwrap_or_default();
        Some(format!(
            "found {} on {}{blame}: {}",
            finding.kind,
            finding.configs[0],
            folder.display()
        ))
    })?;
    arguments.session.conclude(&summary)
}

/// A resumed hunt keeps its seed and its count, unless told otherwise.
fn plan(arguments: &Arguments, session: &Session, resumed: Option<&Summary>) -> Result<Plan> {
    let generators = generators(&arguments.generator, !session.ladder.outside.is_empty())?;
    let seed = arguments.seed.or(resumed.and_then(|summary| summary.seed));
    let random = || (RandomState::new().hash_one(()) as u32).into();
    let mut plan = Plan::new(generators, seed.unwrap_or_else(random));
    plan.settings = arguments.programs.settings()?;
    for compiler in &session.ladder.outside {
        for feature in compiler.missing_extensions()? {
            note(&format!("leaving out `{feature}`, which `{}` lacks", compiler.command()));
            plan.settings.disable(feature)?;
        }
    }
    plan.count = arguments.count.or(resumed.and_then(Summary::planned)).unwrap_or(plan.count);
    plan.shard = arguments.shard.unwrap_or(plan.shard);
    Ok(plan)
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
