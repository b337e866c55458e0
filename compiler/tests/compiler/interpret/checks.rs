//! The checks on arithmetic and calls, each beside a near miss that must pass.

use plumb_compiler::interpret::Engine;
use plumb_compiler::interpret::FaultKind::{self, *};

use super::{faults, gives, program, run_with, settings};

#[track_caller]
fn divide(kind: FaultKind, bad: &[&str], good: &[&str]) {
    bad.iter().for_each(|operation| faults("", &format!("%r = {operation} | return 0"), kind));
    good.iter().for_each(|operation| gives("", &format!("%r = {operation} | return 0"), 0));
}

#[test]
fn signed_overflow() {
    let bad = [
        "add checked i32 2147483647, 1",
        "sub checked i32 0, -2147483648",
        "mul checked i64 0x100000000, 0x80000000",
        "mul checked i8 -128, -1",
        "shl checked i32 1, 31",
    ];
    let good = [
        "add i32 2147483647, 1",
        "add checked i32 2147483646, 1",
        "sub checked i32 -1, -2147483648",
        "mul checked i64 -4294967296, 0x80000000",
        "shl checked i32 1, 30",
    ];
    divide(SignedOverflow, &bad, &good);
}

#[test]
fn shifts() {
    let bad = ["shl i32 0, 32", "lshr i8 1, 8", "ashr i64 1, -1", "shl checked i32 -1, 1"];
    divide(BadShift, &bad, &["shl i32 -1, 31", "lshr i8 1, 7", "ashr i64 -1, 63"]);
}

#[test]
fn divisions() {
    let bad = ["sdiv i32 1, 0", "urem i8 1, 0", "sdiv i8 -128, -1", "srem i32 -2147483648, -1"];
    divide(BadDivision, &bad, &["sdiv i8 -127, -1", "udiv i8 -128, -1", "fdiv f64 1, 0"]);
}

#[test]
fn float_conversions() {
    let bad = [
        "ftos f64 2147483648 to i32",
        "ftos f64 -2147483649 to i32",
        "ftos f32 9223372036854775808 to i64",
        "ftou f64 -1 to i64",
        "ftou f32 256 to i8",
        "ftos f64 inf to i64",
        "ftos f32 0x7fc00000 to i32",
    ];
    let good = [
        "ftos f64 2147483647.9 to i32",
        "ftos f64 -2147483648.9 to i32",
        "ftos f32 -9223372036854775808 to i64",
        "ftou f64 -0.9 to i64",
        "ftou f32 255.5 to i8",
    ];
    divide(FloatConversion, &bad, &good);
    faults("", "%n = fdiv f64 0, 0 | %r = ftos f64 %n to i32 | return 0", FloatConversion);
}

#[test]
fn a_call_must_state_the_signature_of_its_callee() {
    let items =
        "aggregate #pair size 8 { 0: i32, 4: i32 } | aggregate #mixed size 8 { 0: i32, 4: f32 }
        data @d size 8
        function i32 @f(u8 %a) { | return 1 | }
        function void @v(i32 %a, ...) { | return | }
        function void @s(#pair $p) { | return | }";
    for call in [
        "i32 @f()",
        "i32 @f(i8 1)",
        "i32 @f(u8 1, u8 2)",
        "i32 @f(u8 1, ..., i32 2)",
        "i64 @f(u8 1)",
        "void @f(u8 1)",
        "void @v(i32 1)",
        "void @v(i32 1, f64 2, ...)",
        "void @s(#mixed @d)",
        "void @__plumb_exit(i64 1)",
        "void @d()",
        "i32 @f+1(u8 1)",
        "void 0()",
    ] {
        faults(items, &format!("call {call} | return 0"), BadCall);
    }
    for call in
        ["i32 @f(u8 1)", "i32 @f(u8 1, ...)", "void @v(i32 1, ..., f64 2)", "void @s(#pair @d)"]
    {
        gives(items, &format!("call {call} | return 0"), 0);
    }
}

#[test]
fn vaarg_must_take_what_was_passed() {
    let function =
        |body: &str| format!("function void @f(...) {{ | slot $l size 24 | {body} | return | }}");
    let call = "call void @f(..., i64 1, i32 2) | return 0";
    gives(&function("vastart $l | %a = vaarg ptr $l | %b = vaarg i32 $l"), call, 0);
    faults(&function("vastart $l | %a = vaarg f64 $l"), call, BadCall);
    faults(&function("vastart $l | %a = vaarg i32 $l"), call, BadCall);
    faults(
        &function("vastart $l | %a = vaarg i64 $l | %b = vaarg i32 $l | %c = vaarg i32 $l"),
        call,
        BadCall,
    );
    faults(&function("%a = vaarg i64 $l"), call, Uninitialized);
    faults(&function("vastart $l+8"), call, OutOfBounds);
    let leak = "data @l size 24 | function void @f(...) { | vastart @l | return | }";
    faults(leak, "call void @f(..., i32 1) | %a = vaarg i32 @l | return 0", Dangling);
    let stale = "vastart $l | %a = copy ptr 0 | again: | %old = copy ptr %a | %a = vaarg i64 $l
        branch eq ptr %old, 0, again, done | done: | %v = load i64 [%old]";
    faults(&function(stale), "call void @f(..., i64 1, i64 2) | return 0", Dangling);
}

#[test]
fn a_missing_result_matters_only_if_it_is_used() {
    let items = "aggregate #s size 4 align 4 { 0: i32 } | data @d size 4
        function i32 @f() { | return | } | function #s @g() { | return | }";
    gives(items, "%r = call i32 @f() | call #s @g() into @d | return 0", 0);
    faults(items, "%r = call i32 @f() | return %r", MissingReturn);
    faults(items, "call #s @g() into @d | %r = load i32 [@d] | return %r", MissingReturn);
    faults("", "return", MissingReturn);
}

#[test]
fn copies_must_not_overlap_in_part() {
    let data = "data @d size 16";
    faults(data, "memcpy @d, @d+7, 8 | return 0", OverlappingCopy);
    faults(data, "call ptr @memcpy(ptr @d+1, ptr @d, i64 2) | return 0", OverlappingCopy);
    gives(data, "memcpy @d, @d+8, 8 | memcpy @d, @d, 16 | memcpy 0, 0, 0 | return 0", 0);
}

#[test]
fn a_fault_names_its_function_and_says_what_happened() {
    let items =
        "data @table size 40 | function void @fill() { | store i32 [@table+40], 1 | return | }";
    let outcome =
        run_with(Engine::Checked, &program(items, "call void @fill() | return 0"), &settings());
    assert_eq!(
        outcome.ending.to_string(),
        "out-of-bounds in 'fill': a 4-byte write at offset 40 of 'table', which has 40 bytes"
    );
}
