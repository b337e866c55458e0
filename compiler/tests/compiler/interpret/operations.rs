//! Every operator, against known answers and against the compiler's own folder.

use plumb_compiler::interpret::{Ending, Engine, Unit, run};
use plumb_compiler::{Compiler, Level, Options, Source, Target};

use super::{ENGINES, gives, module, program, settings};

const INTEGERS: [&str; 4] = ["i8", "i16", "i32", "i64"];
const FLOATS: [&str; 2] = ["f32", "f64"];

#[test]
fn operators_give_known_answers() {
    let cases = [
        ("add i8 127, 1", "i8", "-128"),
        ("sub i16 0, 1", "i16", "65535"),
        ("mul i32 65536, 65537", "i32", "65536"),
        ("smulh i64 -2, 3", "i64", "-1"),
        ("umulh i64 -2, 3", "i64", "2"),
        ("rotr i32 0x12345678, 36", "i32", "0x81234567"),
        ("sdiv i32 -7, 2", "i32", "-3"),
        ("srem i32 -7, 2", "i32", "-1"),
        ("udiv i8 -2, 2", "i8", "127"),
        ("urem i16 -1, 10", "i16", "5"),
        ("and i32 12, 10", "i32", "8"),
        ("or i32 12, 10", "i32", "14"),
        ("xor i32 12, 10", "i32", "6"),
        ("shl i8 3, 7", "i8", "-128"),
        ("lshr i16 -1, 12", "i16", "15"),
        ("ashr i64 -16, 2", "i64", "-4"),
        ("ptradd ptr 16, -4", "ptr", "12"),
        ("fadd f32 16777216, 1", "f32", "16777216"),
        ("fsub f64 1, 0.25", "f64", "0.75"),
        ("fmul f32 1.5, -2", "f32", "-3"),
        ("fdiv f64 -1, 0", "f64", "-inf"),
        ("neg i8 -128", "i8", "-128"),
        ("not i32 5", "i32", "-6"),
        ("clz i16 0", "i16", "16"),
        ("ctz i64 0x100000000", "i64", "32"),
        ("popcount i8 -1", "i8", "8"),
        ("bswap i32 0x01020380", "i32", "0x80030201"),
        ("fneg f32 2", "f32", "-2"),
        ("copy f64 2", "f64", "2"),
        ("select i64 2, 7, 8", "i64", "7"),
        ("select f32 0, 7, 8", "f32", "8"),
        ("cmp ult i8 1, -1", "i32", "1"),
        ("cmp fnlt f64 0x7ff8000000000000, 1", "i32", "1"),
        ("sext i8 -1 to i64", "i64", "-1"),
        ("zext i8 -1 to i16", "i16", "255"),
        ("trunc i64 0x1ff to i8", "i8", "-1"),
        ("stof i8 -1 to f32", "f32", "-1"),
        ("utof i64 -1 to f64", "f64", "18446744073709551616"),
        ("ftos f64 -2.9 to i16", "i16", "-2"),
        ("ftou f32 4000000000 to i32", "i32", "4000000000"),
        ("ftof f64 16777217 to f32", "f32", "16777216"),
        ("bitcast f32 -2 to i32", "i32", "0xc0000000"),
    ];
    for (operation, ty, answer) in cases {
        let equal = if ty.starts_with('f') { "feq" } else { "eq" };
        gives("", &format!("%r = {operation} | %e = cmp {equal} {ty} %r, {answer} | return %e"), 1);
    }
}

fn boundary_values(ty: &str) -> Vec<String> {
    if ty.starts_with('f') {
        let nan = if ty == "f32" { "0x7fc00001" } else { "0xfff8000000000001" };
        let values = ["0.0", "-0.0", "0.1", "-1.5", "255.5", "3e9", "1e19", "1e-40", "inf", nan];
        return values.map(String::from).into();
    }
    let bits: u32 = ty[1..].parse().unwrap();
    let least = i64::MIN >> (64 - bits);
    [0, 1, -1, 3, -7, i64::from(bits) - 1, least, !least].map(|it| it.to_string()).into()
}

/// Code that leaves a result in `%r` and is not undefined must give the same bytes in the checked
/// interpreter, in the tap, and after the builder has folded it.
fn agree(code: &str, ty: &str) -> bool {
    // Widening shows a result whose high bits are wrong in a register.
    let store = match ty {
        "i8" | "i16" | "i32" => format!("%w = sext {ty} %r to i64 | store i64 [@r], %w"),
        _ => format!("store {ty} [@r], %r"),
    };
    let raw = module(&program("data @r size 8", &format!("{code} | {store} | return 0")));
    let (unit, settings) = (Unit::borrowed(&raw).unwrap(), settings());
    let [checked, tap] = ENGINES.map(|engine| run(engine, &[&unit], &settings).unwrap());
    if checked.ending != Ending::Exit(0) {
        return false;
    }
    let options = Options::new(Target::X86_64, Level::O1);
    let folded = Unit::new(Compiler::new().record(Source::Ir(&raw), &options).unwrap()).unwrap();
    let expected = &checked.globals[0];
    for other in [tap, run(Engine::Checked, &[&folded], &settings).unwrap()] {
        let bytes = other.globals[0].bytes.iter().zip(&expected.mask);
        let comparable: Vec<u8> = bytes.map(|(byte, mask)| byte & mask).collect();
        assert_eq!((&other.ending, &comparable), (&checked.ending, &expected.bytes), "{code}");
    }
    true
}

/// Tries `code`, in which `B` is the right operand as an immediate and then as a register.
fn on_all_pairs(code: &str, ty: &str, result: &str) {
    let (values, mut defined) = (boundary_values(ty), 0);
    for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
        for right in [b, "%b"] {
            let code = code.replace('B', right);
            let code = format!("%a = copy {ty} {a} | %b = copy {ty} {b} | {code}");
            defined += usize::from(agree(&code, result));
        }
    }
    assert!(defined >= values.len() * values.len(), "too few cases are defined: {code}");
}

/// Each word of `names` with each type.
fn combinations<'a>(names: &'a str, types: &'a [&str]) -> impl Iterator<Item = (&'a str, &'a str)> {
    names.split(' ').flat_map(move |name| types.iter().map(move |&ty| (name, ty)))
}

#[test]
fn binary_operators_agree_with_the_folder() {
    let integer =
        combinations("add sub mul sdiv udiv srem urem and or xor shl lshr ashr", &INTEGERS);
    let wide = combinations("smulh umulh rotr", &["i64"]).chain([("rotr", "i32")]);
    for (op, ty) in integer.chain(wide).chain(combinations("fadd fsub fmul fdiv", &FLOATS)) {
        on_all_pairs(&format!("%r = {op} {ty} %a, B"), ty, ty);
    }
}

#[test]
fn comparisons_and_branches_agree_with_the_folder() {
    let integer = combinations("eq ne slt sle sgt sge ult ule ugt uge", &["i8", "i32", "i64"]);
    let float = combinations("feq fne flt fle fgt fge fnlt fnle fngt fnge", &FLOATS);
    for (condition, ty) in integer.chain(float) {
        let test = format!("{condition} {ty} %a, B");
        let code = format!(
            "%r = cmp {test}
             branch {test}, one, two | one: | %r = add i32 %r, 2
             two: | branch {test}, four, three | three: | %r = add i32 %r, 4 | four:"
        );
        on_all_pairs(&code, ty, "i32");
    }
}

#[test]
fn unary_operators_and_conversions_agree_with_the_folder() {
    let mut cases = Vec::new();
    let unary = combinations("neg not clz ctz popcount bswap", &INTEGERS);
    cases.extend(unary.chain(combinations("fneg", &FLOATS)).map(|(op, ty)| (op, ty, ty)));
    for (index, narrow) in INTEGERS.into_iter().enumerate() {
        for &wide in &INTEGERS[index + 1..] {
            cases.extend([("sext", narrow, wide), ("zext", narrow, wide), ("trunc", wide, narrow)]);
        }
        cases.extend(combinations("stof utof", &FLOATS).map(|(op, float)| (op, narrow, float)));
        cases.extend(combinations("ftos ftou", &FLOATS).map(|(op, float)| (op, float, narrow)));
    }
    for (op, a, b) in [("ftof", "f32", "f64"), ("bitcast", "i32", "f32"), ("bitcast", "i64", "f64")]
    {
        cases.extend([(op, a, b), (op, b, a)]);
    }
    for (op, from, to) in cases {
        let suffix = if from == to { String::new() } else { format!(" to {to}") };
        let values = boundary_values(from).into_iter();
        let defined = values.filter(|a| agree(&format!("%r = {op} {from} {a}{suffix}"), to));
        assert!(defined.count() >= 3, "too few cases are defined: {op} {from}{suffix}");
    }
}

#[test]
fn loads_and_stores_are_little_endian_and_touch_only_their_bytes() {
    let data = "data @d { i8 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 }";
    gives(data, "%r = load i32 [@d+1] | return %r", 0x0504_0302);
    gives(data, "store i8 [@d+2], -1 | %r = load i32 [@d+1] | return %r", 0x0504_ff02);
    gives(data, "store i16 [@d+2], -1 | %r = load i32 [@d+1] | return %r", 0x05ff_ff02);
    gives(data, "store f32 [@d], -2 | %r = load i32 [@d+1] | return %r", 0x05c0_0000);
    gives(data, "store i64 [@d+1], -1 | %r = load i32 [@d+6] | return %r", 0x0aff_ffff);
    for ty in INTEGERS.into_iter().chain(FLOATS) {
        for value in boundary_values(ty) {
            let code =
                format!("slot $s size 9 | store {ty} [$s+1], {value} | %r = load {ty} [$s+1]");
            assert!(agree(&code, ty));
        }
    }
    gives(data, "memset @d+1, 9, 2 | %r = load i32 [@d] | return %r", 0x0409_0901);
    gives(data, "memcpy @d, @d+4, 3 | %r = load i32 [@d] | return %r", 0x0407_0605);
    gives(
        data,
        "%p = call ptr @memset(ptr @d, i32 258, i64 3) | %r = load i32 [%p] | return %r",
        0x0402_0202,
    );
    gives(
        data,
        "%p = call ptr @memcpy(ptr @d, ptr @d+4, i64 4) | %r = load i32 [%p] | return %r",
        0x0807_0605,
    );
}

#[test]
fn switches_find_dense_sparse_and_missing_cases() {
    for (value, status) in [(-1, 1), (0, 2), (1, 3), (2, 0), (100, 1), (-128, 0)] {
        let body = format!(
            "switch i8 {value}, none [-1: a, 0: b, 1: c, 100: a]
             none: | return 0 | a: | return 1 | b: | return 2 | c: | return 3"
        );
        gives("", &body, status);
    }
}

#[test]
fn phis_read_their_inputs_all_at_once() {
    for exit in ["branch slt i32 %next, 4, loop, done", "switch i32 %next, loop [4: done]"] {
        let body = format!(
            "entry: | jump loop
             loop: | %a = phi i32 [entry: 1, loop: %b] | %b = phi i32 [entry: 20, loop: %a]
             %count = phi i32 [entry: 0, loop: %next] | %next = add i32 %count, 1 | {exit}
             done: | %r = sub i32 %a, %b | return %r"
        );
        gives("", &body, 19);
    }
}

#[test]
fn an_instruction_reads_before_it_writes() {
    gives("", "%a = copy i32 5 | %a = select i32 %a, %a, 9 | %a = sub i32 1, %a | return %a", -4);
}
