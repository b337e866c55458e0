//! Random test programs.
//!
//! A generator is a pure function from a byte string and [`Settings`] to a [`Program`]. A hunt
//! makes the bytes from a seed and a fuzz target takes them from libFuzzer, so one generator
//! serves both. Every byte string, the empty one included, gives a valid program.

mod abi;
mod c;
mod choices;
mod features;
mod ir;
mod settings;

use plumb_compiler::Target;

pub(crate) use choices::Choices;
pub(crate) use features::{Feature, FeatureSet, features};
pub use settings::{Settings, UnknownFeature};

/// One kind of random program.
#[derive(Clone, Copy, Debug)]
pub struct Generator {
    name: &'static str,
    features: &'static [&'static str],
    /// Whether its programs take so little time to check that a hunt should have more of them.
    pub(crate) is_cheap: bool,
    build: fn(&mut Choices<'_>, &Settings) -> Program,
}

impl Generator {
    /// Every generator. Each one's module defines its entry as `GENERATOR`.
    pub const ALL: &'static [Generator] = &[ir::GENERATOR, c::GENERATOR, abi::GENERATOR];

    /// The generator that `--generator` calls `name`.
    pub fn from_name(name: &str) -> Option<Generator> {
        Self::ALL.iter().copied().find(|generator| generator.name == name)
    }

    /// The name that `--generator` takes.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// The names of all the features that its programs can use.
    pub fn features(self) -> &'static [&'static str] {
        self.features
    }

    /// The program for `seed`: the same on every machine.
    pub fn generate(self, seed: u64, settings: &Settings) -> Program {
        self.generate_from_bytes(&choices::bytes_from_seed(seed, settings), settings)
    }

    /// The program that `bytes` describe.
    pub fn generate_from_bytes(self, bytes: &[u8], settings: &Settings) -> Program {
        (self.build)(&mut Choices::new(bytes), settings)
    }
}

/// One source file of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceFile {
    /// A file name without a folder. Its extension, `.c` or `.pir`, gives the language.
    pub name: String,
    /// The contents.
    pub text: String,
}

/// A generated program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Program {
    /// The name of the generator that made it.
    pub generator: &'static str,
    /// The files to link together. The first one has `main`.
    pub files: Vec<SourceFile>,
    /// What it prints on each target before it exits with 0. Empty if the generator cannot tell.
    pub expected: Vec<(Target, String)>,
    /// The features that it really uses, in the order of [`Generator::features`].
    pub features: Vec<&'static str>,
}

impl Program {
    /// What the program prints on `target`, if the generator knows.
    pub fn expected_output(&self, target: Target) -> Option<&str> {
        self.expected.iter().find(|(known, _)| *known == target).map(|(_, output)| output.as_str())
    }
}
