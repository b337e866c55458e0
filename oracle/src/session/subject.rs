//! Where the programs of a session come from: generators and files.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Finding;
use super::ledger::SAMPLES;
use crate::case::{Case, CaseFile};
use crate::error::Error;
use crate::generate::{Generator, Settings};
use crate::hash;
use crate::statistics::Statistics;
use crate::store::STAGING;

/// Seeds stay below this, so that they survive tools that read JSON numbers as doubles.
const SEED_LIMIT: u64 = 1 << 53;
/// With all generators, this gives the IR generator about half of the time.
const SHARED_ROUNDS_IN_EIGHT: u64 = 3;

/// A program that is yet to be made or read, which a worker thread then does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Subject {
    /// The program that a generator makes from a seed.
    Generated(Generator, u64, Settings),
    /// The files at these paths, added to a case that holds whatever else is known. The `original`
    /// of a saved finding stands for that finding's whole program.
    Files(Vec<PathBuf>, Case),
    /// A program that is in memory already.
    Given(Origin, Case),
}

/// Where a program came from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Origin {
    /// What `plumb gen` needs to make it again.
    Generated {
        /// The generator's name.
        generator: String,
        /// The seed of this one program.
        seed: u64,
    },
    /// The user's files.
    Files {
        /// As they were named.
        files: Vec<String>,
    },
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Origin::Generated { generator, seed } => {
                write!(formatter, "--generator {generator} --seed {seed}")
            }
            Origin::Files { files } => formatter.write_str(&files.join(" ")),
        }
    }
}

impl Subject {
    /// The `.c` and `.pir` files at or below `path`, in order of name. Of a saved finding, only its
    /// first file is listed. Links to folders below `path` are not followed.
    pub fn find_files(path: &Path) -> Result<Vec<PathBuf>, Error> {
        let mut found = Vec::new();
        let mut pending = vec![path.to_owned()];
        if !path.metadata().map_err(Error::file("read", path))?.is_dir() {
            let message = || Error::new(format!("{} is not a .c or .pir file", path.display()));
            return is_source(path).then_some(pending).ok_or_else(message);
        }
        while let Some(folder) = pending.pop() {
            if let Some(original) = Finding::first_file(&folder) {
                found.push(original);
                continue;
            }
            for entry in folder.read_dir().map_err(Error::file("read", &folder))? {
                let path = entry.map_err(Error::file("read", &folder))?.path();
                if path.is_dir() {
                    pending.extend(Some(path).filter(|path| !path.is_symlink() && !is_own(path)));
                } else if is_source(&path) {
                    found.push(path);
                }
            }
        }
        found.sort();
        Ok(found)
    }

    pub(crate) fn origin(&self) -> Origin {
        match self {
            &Subject::Generated(generator, seed, _) => {
                Origin::Generated { generator: generator.name().to_owned(), seed }
            }
            Subject::Given(origin, _) => origin.clone(),
            Subject::Files(paths, _) => Origin::Files {
                files: paths.iter().map(|path| path.display().to_string()).collect(),
            },
        }
    }

    /// Makes or reads the program.
    pub fn case(self) -> Result<Case, Error> {
        self.load(&mut Statistics::default())
    }

    /// Adds the features that it uses to `statistics`, and a zero for those that it might have.
    pub(super) fn load(self, statistics: &mut Statistics) -> Result<Case, Error> {
        match self {
            Subject::Generated(generator, seed, settings) => {
                let program = generator.generate(seed, &settings);
                for feature in generator.features() {
                    let count = statistics
                        .features
                        .entry(format!("{}/{feature}", generator.name()))
                        .or_default();
                    *count += u64::from(program.features.contains(feature));
                }
                Ok(program.into())
            }
            Subject::Given(_, case) => Ok(case),
            Subject::Files(paths, mut case) => {
                if let [path] = &paths[..]
                    && let Some(folder) = Finding::folder_of(path)
                {
                    let mut saved = Finding::load(folder)?.case(folder)?;
                    saved.include_folders.append(&mut case.include_folders);
                    saved.macros.append(&mut case.macros);
                    return Ok(saved);
                }
                for path in &paths {
                    case.files.push(CaseFile::read(path)?);
                }
                Ok(case)
            }
        }
    }
}

/// Whether a folder holds a session's samples, or something half-written.
fn is_own(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    name == SAMPLES || name.starts_with(STAGING)
}

pub(crate) fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "c" || extension == "pir")
}

/// The programs of a hunt. They depend on nothing else, such as the number of threads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// They take turns, and one with cheap programs takes more.
    pub generators: Vec<Generator>,
    /// Each program's own seed is a hash of this and its position, so hunts with neighbouring
    /// seeds share no programs.
    pub seed: u64,
    /// How many programs all shards have together. No limit by default.
    pub count: u64,
    /// Which share of them to take, counted from 1, out of how many.
    pub shard: (u64, u64),
    /// For the generators.
    pub settings: Settings,
}

impl Plan {
    /// An endless hunt in one shard.
    pub fn new(generators: Vec<Generator>, seed: u64) -> Plan {
        Plan { generators, seed, count: u64::MAX, shard: (1, 1), settings: Settings::default() }
    }

    /// The programs of this shard, in order.
    pub fn subjects(&self) -> impl Iterator<Item = Subject> + Send {
        self.placed_subjects(0).map(|(_, subject)| subject)
    }

    /// Those after the first `done`, each with its position among the programs of all shards.
    pub(super) fn placed_subjects(&self, done: u64) -> impl Iterator<Item = (u64, Subject)> + Send {
        // Shards take whole rounds, so that each gets every generator.
        let ((shard, shards), width) = (self.shard, self.generators.len() as u64);
        (done..).map_while(move |index| {
            let round = index.checked_div(width)?.checked_mul(shards.max(1))?;
            let round = round.checked_add(shard.saturating_sub(1))?;
            let position = round.checked_mul(width)?.checked_add(index % width)?;
            let seed = hash::mix(hash::mix(self.seed) ^ position) % SEED_LIMIT;
            let generator = self.generator(round, (index % width) as usize);
            let subject = Subject::Generated(generator, seed, self.settings.clone());
            (position < self.count).then_some((position, subject))
        })
    }

    /// Most rounds go to a generator of cheap programs alone. Multiples of the golden ratio spread the
    /// others evenly, whichever rounds a shard takes.
    fn generator(&self, round: u64, turn: usize) -> Generator {
        const GOLDEN_FRACTION: u64 = 0x9e37_79b9_7f4a_7c15;
        let is_shared = round.wrapping_mul(GOLDEN_FRACTION) >> 61 < SHARED_ROUNDS_IN_EIGHT;
        let cheap = self.generators.iter().find(|generator| generator.is_cheap);
        *cheap.filter(|_| !is_shared).unwrap_or(&self.generators[turn])
    }

    /// The flags of `plumb hunt` that give these programs, however many.
    pub(super) fn words(&self) -> Vec<String> {
        let generators: Vec<_> = self.generators.iter().map(|generator| generator.name()).collect();
        let flags = [
            ("--generator", generators.join(",")),
            ("--seed", self.seed.to_string()),
            ("--shard", format!("{}/{}", self.shard.0, self.shard.1)),
        ];
        let flags = flags.into_iter().chain(self.settings.flags());
        flags.flat_map(|(flag, value)| [flag.to_owned(), value]).collect()
    }
}
