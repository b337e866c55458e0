//! Random calls from one C file into another, in which both sides check every field.
//!
//! When two compilers, or two levels of one, build the two files, any difference in how they pass
//! a value shows as a line that names it. [`types`] makes the types and values, [`signature`] the
//! functions, and [`print`] the files.

mod print;
mod signature;
mod types;

use plumb_compiler::Target;

use super::{Choices, Feature as _, FeatureSet, Generator, Program, Settings, SourceFile};

pub(super) const GENERATOR: Generator =
    Generator { name: "abi", features: Feature::NAMES, is_cheap: false, build: generate };

super::features! {
    /// `docs/generators.md` describes each.
    enum Feature {
        NarrowIntegers = "narrow-integers",
        PlainChar = "plain-char",
        Bool = "bool",
        Float = "float",
        LongDouble = "long-double",
        Int128 = "int128",
        Complex = "complex",
        Pointers = "pointers",
        Structs = "structs",
        Unions = "unions",
        Arrays = "arrays",
        NestedStructs = "nested-structs",
        FloatStructs = "float-structs",
        LargeStructs = "large-structs",
        BitFields = "bit-fields",
        Packed = "packed",
        OverAligned = "over-aligned",
        AlignedStructs = "aligned-structs",
        EmptyStructs = "empty-structs",
        ManyArguments = "many-arguments",
        Varargs = "varargs",
        FunctionPointers = "function-pointers",
        OwnCalls = "own-calls",
        SharedData = "shared-data",
    }
}

/// The number of functions in a program of the default size.
const FUNCTIONS: (usize, usize) = (2, 5);

/// The state of a program that is being made.
struct Builder<'a, 'b> {
    choices: &'a mut Choices<'b>,
    allowed: FeatureSet<Feature>,
    used: FeatureSet<Feature>,
    records: Vec<types::Record>,
}

impl Builder<'_, '_> {
    /// Whether to use `feature` here: `percent` times in a hundred, if the program may.
    fn uses(&mut self, feature: Feature, percent: u32) -> bool {
        let uses = self.allowed.contains(feature) && self.choices.percent(percent);
        if uses {
            self.used.insert(feature);
        }
        uses
    }
}

fn generate(choices: &mut Choices<'_>, settings: &Settings) -> Program {
    let allowed = FeatureSet::swarm(choices, settings);
    let count = settings.scale(choices.between(FUNCTIONS.0, FUNCTIONS.1));
    let mut builder = Builder { choices, allowed, used: FeatureSet::empty(), records: Vec::new() };
    let functions: Vec<_> = (0..count).map(|index| builder.function(index)).collect();
    let file = |name: &str, text| SourceFile { name: name.to_owned(), text };
    Program {
        generator: GENERATOR.name,
        files: vec![
            file("caller.c", print::caller(&builder.records, &functions)),
            file("callee.c", print::callee(&builder.records, &functions)),
        ],
        expected: Target::ALL.iter().map(|&target| (target, print::output(&functions))).collect(),
        features: builder.used.names(),
    }
}
