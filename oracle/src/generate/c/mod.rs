//! Random C programs whose output is known.
//!
//! [`build`] makes a tree that always stops and has no unordered side effects. [`evaluate`] runs
//! it, repairs each operation that C leaves undefined, and predicts the output. [`variant`] may
//! then change the code that never ran, and [`print`] writes the file. Nothing here calls the
//! compiler, so the prediction checks its front end too.

mod build;
mod checksum;
mod evaluate;
mod expression;
mod feature;
mod formula;
mod print;
mod program;
#[cfg(test)]
mod tests;
mod types;
mod variant;

use plumb_compiler::Target;

use super::{Choices, Feature as _, FeatureSet, Generator, Program, Settings, SourceFile};
use checksum::FloatDigest;
use feature::Feature;

pub(super) const GENERATOR: Generator =
    Generator { name: "c", features: Feature::NAMES, is_cheap: false, build: generate };

/// How many programs in a hundred are variants without being asked, so that every hunt has some.
const VARIANT_PERCENT: u32 = 25;

fn generate(choices: &mut Choices<'_>, settings: &Settings) -> Program {
    let allowed = FeatureSet::swarm(choices, settings);
    let (mut tree, mut used) = build::build(choices, settings, allowed);
    let digest = match allowed.contains(Feature::MemoryFunctions) {
        true => FloatDigest::Bits,
        false => FloatDigest::Scaled,
    };
    let prediction = evaluate::settle(&mut tree, used, digest);
    if allowed.contains(Feature::Variants) && choices.percent(VARIANT_PERCENT) {
        variant::vary(&mut tree, prediction.first_clean_run, choices);
        used.insert(Feature::Variants);
    }
    if settings.variant() != 0 {
        let bytes = super::choices::bytes_from_seed(settings.variant(), settings);
        variant::vary(&mut tree, prediction.first_clean_run, &mut Choices::new(&bytes));
        used.insert(Feature::Variants);
    }
    Program {
        generator: GENERATOR.name,
        files: vec![SourceFile { name: "program.c".to_owned(), text: print::print(&tree, digest) }],
        expected: vec![
            (Target::X86_64, prediction.with_signed_char),
            (Target::Aarch64, prediction.with_unsigned_char.clone()),
            (Target::Riscv64, prediction.with_unsigned_char),
        ],
        features: used.names(),
    }
}
