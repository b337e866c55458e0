use std::collections::BTreeSet;

use plumb_compiler::interpret::{self, Ending, Engine, Unit};
use plumb_compiler::{Module, Target};

use super::unit::{INPUT_ROWS, ROW_SIZE};
use super::*;

/// The result for each row of inputs under the checked interpreter, which must find nothing wrong.
fn results(program: &Program) -> Vec<Vec<u8>> {
    let text = &program.files[0].text;
    let module = Module::parse("program.pir", text.as_bytes());
    let unit = Unit::new(module.unwrap_or_else(|error| panic!("{text}\n{error}"))).unwrap();
    let library = crate::guest::units(Target::X86_64).unwrap();
    let units: Vec<_> = [&unit].into_iter().chain(library).collect();
    let settings = interpret::Settings::new(Target::X86_64);
    let outcome = interpret::run(Engine::Checked, &units, &settings).unwrap();
    assert_eq!((outcome.ending, outcome.output.len()), (Ending::Exit(0), 17), "{text}");
    let inputs = outcome.globals.iter().find(|global| global.name == "inputs").unwrap();
    inputs.bytes.chunks(ROW_SIZE).map(|row| row[..8].to_vec()).collect()
}

#[test]
fn programs_are_defined_and_depend_on_their_inputs() {
    let tells_rows_apart = |&seed: &u64| {
        let results = results(&GENERATOR.generate(seed, &Settings::default()));
        results.iter().collect::<BTreeSet<_>>().len() == INPUT_ROWS
    };
    let count = (0..500).filter(tells_rows_apart).count();
    println!("{count} of 500 programs have a different result for each row");
    assert!(count >= 490);
}

#[test]
fn near_misses_change_some_lines_and_leave_most() {
    let mut plain = Settings::default();
    plain.disable("near-misses").unwrap();
    let (mut programs, mut lines, mut new_lines) = (0, 0, 0);
    for seed in 0..60 {
        let altered = GENERATOR.generate(seed, &Settings::default());
        if altered.features.contains(&"near-misses") {
            let original = GENERATOR.generate(seed, &plain);
            let old: BTreeSet<_> = original.files[0].text.lines().collect();
            programs += 1;
            lines += old.len();
            new_lines += altered.files[0].text.lines().filter(|line| !old.contains(line)).count();
        }
    }
    assert!(programs >= 25, "{programs}");
    assert!((lines / 20..lines / 3).contains(&new_lines), "{new_lines} of {lines}");
}

#[test]
fn any_bytes_and_any_size_give_a_defined_program() {
    let mut settings = Settings::default();
    for byte in (0..=255).step_by(5) {
        for length in [0, 60, 3000] {
            results(&GENERATOR.generate_from_bytes(&vec![byte; length], &settings));
        }
    }
    for size in [1, 20, 2000] {
        settings.set_size(size);
        results(&GENERATOR.generate(size.into(), &settings));
    }
}

#[test]
fn programs_use_every_feature_and_instruction() {
    const WORDS: &str = "add sub mul sdiv srem udiv urem and or xor shl lshr ashr ptradd fadd fsub
        fmul fdiv neg not bswap clz ctz popcount fneg copy checked cmp select eq ne slt sle sgt sge
        ult ule ugt uge feq flt fle fgt fge fne fnlt fnle fngt fnge sext zext trunc stof utof ftos
        ftou ftof bitcast load store volatile memcpy memset alloca stacksave stackrestore expire
        call into vastart vaarg jump branch switch return trap phi undefined union bitfield u8 u16
        fabs vector sse4 v128 x86 smulh umulh rotr atomic fence exchange compare_exchange nand weak common hidden thread section";
    let programs: Vec<_> =
        (0..500).map(|seed| GENERATOR.generate(seed, &Settings::default())).collect();
    let texts = || programs.iter().map(|program| &program.files[0].text);
    let words: BTreeSet<_> = texts().flat_map(|text| text.split_whitespace()).collect();
    for word in WORDS.split_whitespace() {
        assert!(words.contains(word), "{word}");
    }
    for feature in Feature::NAMES {
        assert!(programs.iter().any(|program| program.features.contains(feature)), "{feature}");
    }
    let mut lines: Vec<usize> = texts().map(|text| text.lines().count()).collect();
    lines.sort_unstable();
    assert!((150..300).contains(&lines[lines.len() / 2]), "{}", lines[lines.len() / 2]);
}
