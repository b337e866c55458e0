use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::ir::{Data, Inst, Linkage, Module, Symbol, SymbolKind};
use crate::{Compiler, Level, Options, Source, Target};

const EVERY_FORM: &str = include_str!("every_form.pir");

fn parse(text: &str) -> Module {
    Module::parse("test.pir", text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn error(text: &str) -> String {
    Module::parse("test.pir", text.as_bytes()).expect_err(text).to_string()
}

fn assert_round_trip(module: &Module) -> Module {
    let text = module.to_string();
    let again = parse(&text);
    assert_eq!(again.to_string(), text);
    again
}

#[test]
fn every_form_prints_as_it_was_written() {
    assert_eq!(parse(EVERY_FORM).to_string(), EVERY_FORM);
}

#[test]
fn names_comments_and_short_forms_become_canonical() {
    let written = "; a comment\npir 1\nfunction i8 @f(i8 %x) { ; another\n\
        \t%y = and i8 %x, 0xff\nnext:\nslot $unused size 1\nslot $b size 2\n\
        store f32 [ $b + 1 ], 3\nswitch i8 %y, next [200: end, 1: end]\nend:\nreturn %y\n}\n\
        data @d { i16 1, 2\n \"a\", zero 3 }";
    let printed = "pir 1\n\ndata @d size 8 align 8 { i64 416611958785 }\n\n\
        function i8 @f(i8 %0) {\n  slot $0 size 2 align 8\nb0:\n  %1 = and i8 %0, -1\n  jump b1\n\
        b1:\n  store f32 [$0+1], 3.0\n  switch i8 %1, b1 [-56: b2, 1: b2]\nb2:\n  return %1\n}\n";
    assert_eq!(parse(written).to_string(), printed);
}

#[test]
fn wide_types_are_only_for_fields() {
    let text = "pir 1\n\naggregate #0 size 32 align 32 natural 16 complex { 0: f80, 16: f80 }\n\n\
        function #0 @f() {\nb0:\n  trap\n}\n";
    assert_eq!(parse(text).to_string(), text);
    assert!(error("pir 1\nfunction void @f(i128 %x) {\n}").contains("2:18: error: expected"));
}

#[test]
fn windows_files_are_read() {
    let text = format!("\u{feff}{}", EVERY_FORM.replace('\n', "\r\n"));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        assert_eq!(Module::parse("test.pir", bytes).unwrap().to_string(), EVERY_FORM);
    }
}

#[test]
fn what_passes_leave_behind_does_not_show() {
    let function = |lines| format!("pir 1\n\nfunction i32 @f() {{\n{lines}}}\n");
    let lines = "slot $s size 4\n%a = call i32 @g(ptr $s)\n%b = copy i32 2\nreturn %b\n";
    let mut module = parse(&(function(lines) + "declare function @g"));
    module.functions[0].body.insts[0] = Inst::Nop;
    assert_eq!(module.to_string(), function("b0:\n  %0 = copy i32 2\n  return %0\n"));
    assert_eq!(format!("{module:#}"), function("b0:\n  %1 = copy i32 2\n  return %1\n"));
}

#[test]
fn an_error_shows_its_line_and_column() {
    let text = "pir 1\nfunction void @f(i64 %x) {\n  %y = neg i32 %x\n}";
    let expected = "test.pir:3:16: error: %x has type i64, not i32\n    3 |   %y = neg i32 %x\n      \
        |                ^";
    assert_eq!(error(text), expected);
}

#[test]
fn mistakes_in_a_unit_are_named() {
    assert!(error("").contains("1:1: error: expected 'pir 1'"));
    assert!(error("pir 2\nanything").contains("1:5: error: IR version 2 is newer"));
    for (text, message) in [
        ("data @a { ptr @b }", "2:15: error: @b is neither declared nor defined"),
        ("data @a size 1\ndata @a size 1", "3:6: error: @a is defined twice"),
        ("data @a size 1 { i16 1 }", "the contents take 2 bytes"),
        ("data @a size 1 align 3", "not a power of two"),
        ("data @a { zero 2000000000, i8 1 }", "over 256 MiB of zeros"),
        ("data @a { \"open }", "the string does not end"),
        ("data @\"\" size 1", "a symbol name must be"),
        ("aggregate #a size 4 { 2: i32 }", "a field lies outside"),
        ("function void @f(#a $a) {", "#a is not defined above"),
        ("function void @f(i8 %a, i8 %a) {\nreturn\n}", "two parameters share"),
        ("function void @f() {\nreturn", "expected '}'"),
    ] {
        let error = error(&format!("pir 1\n{text}"));
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn mistakes_in_a_function_are_named() {
    for (lines, message) in [
        ("%a = neg i8 %typo\nreturn", "3:13: error: %typo is never written"),
        ("%a = copy i8 256", "256 does not fit in i8"),
        ("%a = copy i64 @f", "expected a value of type i64"),
        ("%a = fadd i8 1, 2\nreturn", "3:1: error: fadd does not take values of type i8"),
        ("%a = and checked i8 1, 2\nreturn", "and cannot be checked"),
        ("%a = zext i32 1 to i8\nreturn", "zext cannot convert i32 to i8"),
        ("%a = call void @f()", "this call has no result"),
        ("neg i8 1", "expected '%name ='"),
        ("frob", "unknown instruction 'frob'"),
        ("vastart 0\nreturn", "needs a variadic function"),
        ("return 1", "the function has no result"),
        ("return\nreturn", "needs a label"),
        ("a:", "the last block does not end"),
        ("a:\njump a", "4:1: error: no edge may lead to the first block"),
        ("jump b", "label 'b' is not defined"),
        ("a:\nb:\nb:", "label 'b' is defined twice"),
        ("switch i8 0, a [-1: a, 255: a]\na:\nreturn", "case -1 appears twice"),
        ("a:\nb:\n%a = phi i8 [a: 1]\njump b", "5:1: error: the phi must have one input for each"),
        ("a:\nb:\n%a = neg i8 1\n%b = phi i8 [a: 1]\nreturn", "a phi comes after"),
        ("a:\nb:\n%a = phi i8 [a: 1]\n%a = phi i8 [a: 2]\nreturn", "two phis"),
    ] {
        let error = error(&format!("pir 1\nfunction void @f() {{\n{lines}\n}}"));
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn floats_keep_every_bit() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..2000 {
        let bits =
            random.random::<u64>() >> random.random_range(0..64) << random.random_range(0..64);
        let (high, low) = ((bits >> 32) as u32, bits as u32);
        let stores = format!(
            "store f64 [0], {bits:#x}\nstore f32 [0], {high:#x}\nstore f32 [0], {low:#x}\nreturn"
        );
        let module = parse(&format!("pir 1\nfunction void @f() {{\n{stores}\n}}"));
        let again = assert_round_trip(&module);
        assert_eq!(again.functions[0].body.insts, module.functions[0].body.insts);
    }
}

#[test]
fn data_keeps_every_byte_and_address() {
    let image = |data: &Data| {
        let mut bytes = data.bytes.clone();
        bytes.resize(data.size as usize, 0);
        data.addresses.iter().for_each(|at| bytes[at.offset as usize..][..8].fill(0));
        (bytes, data.addresses.clone())
    };
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..2000 {
        let size = random.random_range(0..50) << random.random_range(0..4);
        let (density, values) = (random.random::<f64>().sqrt(), [0..=255, 32..=126]);
        let (density, values) =
            (density.powi(random.random_range(0..6)), &values[size as usize % 2]);
        let bytes = (0..random.random_range(0..=size))
            .map(|_| u8::from(random.random_bool(density)) * random.random_range(values.clone()));
        let bytes = bytes.collect();
        let mut data = Data::new(size, 1 << random.random_range(0..5), bytes);
        let mut offset = random.random_range(0..200);
        while offset + 8 <= size {
            data.set_address(offset, Symbol::MEMCPY, random.random());
            offset += random.random_range(8..80);
        }
        let mut module = Module::default();
        let symbol = module.declarations.declare("d", SymbolKind::Data, Linkage::Global);
        module.declarations.data.push((symbol, data.clone()));
        assert_eq!(image(&assert_round_trip(&module).declarations.data[0].1), image(&data));
    }
}

#[test]
fn damaged_text_is_rejected_or_is_as_good_as_any() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let mut accepted = 0;
    for _ in 0..4000 {
        let mut lines: Vec<Vec<u8>> = EVERY_FORM.split_inclusive('\n').map(Vec::from).collect();
        let [line, other] = [(); 2].map(|()| random.random_range(0..lines.len()));
        let column = random.random_range(0..lines[line].len());
        match random.random_range(0..5) {
            0 => lines[line].clear(),
            1 => lines.swap(line, other),
            2 => lines[line][column] = random.random(),
            3 => lines[line][column] = random.random_range(b'0'..=b'9'),
            _ => {
                lines.truncate(line + 1);
                lines[line].truncate(column);
            }
        }
        match Module::parse("test.pir", &lines.concat()) {
            Ok(module) => {
                accepted += 1;
                assert_round_trip(&module);
                let replayed = Compiler::new()
                    .record(Source::Ir(&module), &Options::new(Target::X86_64, Level::O0));
                assert_round_trip(&replayed.unwrap());
            }
            Err(error) => assert!(error.to_string().starts_with("test.pir:"), "{error}"),
        }
    }
    assert!((200..2000).contains(&accepted), "{accepted}");
}
