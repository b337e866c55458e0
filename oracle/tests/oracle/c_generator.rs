//! The C generator, checked against gcc.

use std::collections::HashSet;
use std::process::Command;

use plumb_compiler::Target;
use plumb_oracle::generate::{Generator, Program, Settings};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::Workspace;

/// The features that are not standard C.
const EXTENSIONS: [&str; 6] =
    ["builtins", "case-ranges", "complex", "short-conditional", "statement-expressions", "vectors"];

fn generator() -> Generator {
    Generator::from_name("c").unwrap()
}

fn text(program: &Program) -> &str {
    &program.files[0].text
}

/// Builds `program` with the host's gcc and the signedness of `char` that `target` has.
#[track_caller]
fn assert_predicted(program: &Program, target: Target) {
    let workspace = Workspace::new();
    workspace.write("program.c", text(program));
    let is_standard = !program.features.iter().any(|feature| EXTENSIONS.contains(feature));
    let built = Command::new("gcc")
        .args(["-std=c17", "-Wno-overflow", "program.c", "-o", "program"])
        .args(is_standard.then_some("-pedantic-errors"))
        .args(["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"])
        .arg(if target == Target::X86_64 { "-fsigned-char" } else { "-funsigned-char" })
        .current_dir(workspace.path(""))
        .output()
        .unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let ran = Command::new(workspace.path("program")).output().unwrap();
    assert!(ran.status.success(), "{}\n{}", ran.status, text(program));
    let output = String::from_utf8(ran.stdout).unwrap();
    assert_eq!(Some(&output[..]), program.expected_output(target), "{}", text(program));
}

#[test]
fn gcc_prints_what_is_predicted() {
    let mut standard = Settings::default();
    EXTENSIONS.iter().for_each(|feature| standard.disable(feature).unwrap());
    for (seed, settings) in (0..12).zip([Settings::default(), standard].iter().cycle()) {
        let program = generator().generate(seed, settings);
        assert_predicted(&program, Target::ALL[seed as usize % Target::ALL.len()]);
    }
}

#[test]
fn variants_differ_in_text_but_not_in_output() {
    let mut settings = Settings::default();
    let mut different = 0;
    for seed in 0..30 {
        settings.set_variant(seed + 1);
        let variant = generator().generate(seed, &settings);
        let original = generator().generate(seed, &Settings::default());
        assert_eq!(variant.expected, original.expected);
        different += usize::from(text(&variant) != text(&original));
        if seed < 4 {
            assert_predicted(&variant, Target::X86_64);
        }
    }
    assert!(different >= 28, "{different}");
}

#[test]
fn any_bytes_give_a_valid_program() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for byte in 0..=u8::MAX {
        let length = if byte == 0 { 0 } else { random.random_range(0..6000) };
        let noise = [0, 20, 100][usize::from(byte % 3)];
        let draw = |_| if random.random_ratio(noise, 100) { random.random() } else { byte };
        let bytes: Vec<u8> = (0..length).map(draw).collect();
        let program = generator().generate_from_bytes(&bytes, &Settings::default());
        assert_eq!(program.expected_output(Target::X86_64).unwrap().lines().count(), 4);
        if byte % 51 == 0 {
            assert_predicted(&program, Target::X86_64);
        }
    }
}

#[test]
fn programs_have_the_promised_size_and_use_every_feature() {
    let sample = |size, count| {
        let mut settings = Settings::default();
        settings.set_size(size);
        (0..count).map(|seed| generator().generate(seed, &settings)).collect::<Vec<_>>()
    };
    let median = |programs: &[Program]| {
        let mut lines: Vec<_> = programs.iter().map(|each| text(each).lines().count()).collect();
        lines.sort_unstable();
        lines[lines.len() / 2]
    };
    let programs = sample(Settings::DEFAULT_SIZE, 300);
    assert!((150..=300).contains(&median(&programs)));
    assert!(median(&sample(10, 20)) < 150);
    assert!(median(&sample(1000, 10)) > 900);
    let used: HashSet<_> = programs.iter().flat_map(|program| &program.features).collect();
    assert_eq!(used.len(), generator().features().len(), "{used:?}");
}

#[test]
fn a_disabled_feature_leaves_no_trace() {
    let traces: [(&str, &[&str]); 16] = [
        ("float", &["float", "double"]),
        ("narrow-integers", &["short", "signed char"]),
        ("bool", &["_Bool"]),
        ("enums", &["enum"]),
        ("structs", &["struct"]),
        ("unions", &["union"]),
        ("packed", &["#pragma"]),
        ("memory-functions", &["<string.h>"]),
        ("volatile", &["volatile"]),
        ("const", &["const"]),
        ("division", &[" / ", " % ", "/=", "%="]),
        ("conditional", &[" ? "]),
        ("logical", &["&&", "||"]),
        ("switch", &["switch"]),
        ("goto", &["goto"]),
        ("varargs", &["va_"]),
    ];
    for (feature, words) in traces {
        let mut settings = Settings::default();
        settings.disable(feature).unwrap();
        if feature == "logical" {
            // The address of a label is spelled with the same token.
            settings.disable("computed-goto").unwrap();
        }
        for seed in 0..40 {
            let program = generator().generate(seed, &settings);
            assert!(!program.features.contains(&feature));
            let trace = words.iter().find(|word| text(&program).contains(*word));
            assert_eq!(trace, None, "{feature}, seed {seed}");
        }
    }
    let mut settings = Settings::default();
    generator().features().iter().for_each(|feature| settings.disable(feature).unwrap());
    let plainest = generator().generate(1, &settings);
    assert_eq!(plainest.features, [""; 0]);
    assert_predicted(&plainest, Target::X86_64);
}
