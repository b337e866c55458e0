//! Uninitialized bits and the bits of NaNs: free to move about, and reported when they decide.

use plumb_compiler::interpret::Engine;
use plumb_compiler::interpret::FaultKind::*;

use super::{faults, gives, program, run_with, settings};

const JUNK: &str = "slot $s size 16 | %u = load i32 [$s] | %w = load i64 [$s+8]";

#[test]
fn whatever_depends_on_an_uninitialized_value_is_reported() {
    for decision in [
        "branch eq i32 %u, 0, x, x | x:",
        "switch i32 %u, x [1: x] | x:",
        "%r = udiv i32 1, %u",
        "%r = sdiv i32 %u, -1",
        "%p = ptradd ptr $s, %w | store i8 [%p], 0",
        "%p = load ptr [$s] | %r = load i8 [%p+8]",
        "%p = load ptr [$s] | call void %p()",
        "memset $s, 0, %w",
        "%p = alloca %w",
        "call void @__plumb_write(ptr $s, i64 1)",
        "call void @__plumb_exit(i32 %u)",
        "%r = select i32 %u, 1, 2 | call void @__plumb_exit(i32 %r)",
        "%r = xor i32 %u, %u | call void @__plumb_exit(i32 %r)",
        "%f = stof i32 %u to f64 | %f = fmul f64 %f, 0 | branch feq f64 %f, 0, x, x | x:",
        "store i32 [$s], 1 | expire $s | %r = load i32 [$s] | call void @__plumb_exit(i32 %r)",
        "%p = call ptr @__plumb_allocate(i64 1) | call void @__plumb_write(ptr %p, i64 1)",
        "undefined i32 %never | call void @__plumb_exit(i32 %never)",
    ] {
        faults("", &format!("{JUNK} | {decision} | return 0"), Uninitialized);
    }
}

#[test]
fn a_register_does_not_keep_its_value_from_an_earlier_call() {
    let items = "function i32 @f(i32 %set) { | branch eq i32 %set, 0, done, set
        set: | %r = copy i32 1 | done: | return %r | }";
    gives(items, "%r = call i32 @f(i32 1) | return %r", 1);
    faults(items, "call i32 @f(i32 1) | %r = call i32 @f(i32 0) | return %r", Uninitialized);
}

#[test]
fn a_bit_field_can_be_set_among_uninitialized_bits() {
    let set = format!(
        "{JUNK} | %k = and i32 %u, -113 | %k = or i32 %k, 80 | store i32 [$s], %k
        memcpy $s+4, $s, 4 | %v = load i32 [$s+4]"
    );
    gives("", &format!("{set} | %r = lshr i32 %v, 4 | %r = and i32 %r, 7 | return %r"), 5);
    gives("", &format!("{set} | %r = shl i32 %v, 25 | %r = ashr i32 %r, 29 | return %r"), -3);
    gives("", &format!("{set} | %r = cmp ne i32 %v, 0 | return %r"), 1);
    faults(
        "",
        &format!("{set} | %r = lshr i32 %v, 4 | %r = and i32 %r, 15 | return %r"),
        Uninitialized,
    );
}

#[test]
fn padding_does_not_survive_a_call() {
    let items = "aggregate #s size 8 align 4 { 0: i8, 4: i32 } | data @d { i32 -1, 7 }
        function #s @same(#s $p) { | return $p | }";
    let call = "slot $t size 8 | call #s @same(#s @d) into $t";
    gives(items, &format!("{call} | %r = load i32 [$t+4] | return %r"), 7);
    faults(items, &format!("{call} | %r = load i32 [$t] | return %r"), Uninitialized);
}

#[test]
fn a_computed_nan_is_a_nan_with_unknown_bits() {
    let nan = "slot $s size 8 | %n = fdiv f32 0, 0 | %n = fneg f32 %n | %n = fadd f32 %n, 1
        %d = ftof f32 %n to f64 | store f64 [$s], %d | %d = load f64 [$s] | %i = load i32 [$s+4]";
    gives("", &format!("{nan} | %r = cmp fne f64 %d, %d | return %r"), 1);
    gives("", &format!("{nan} | %r = lshr i32 %i, 20 | %r = and i32 %r, 2047 | return %r"), 2047);
    faults("", &format!("{nan} | %r = cmp slt i32 %i, 0 | return %r"), NanDependent);
    faults(
        "",
        &format!("{nan} | call void @__plumb_write(ptr $s, i64 8) | return 0"),
        NanDependent,
    );
    gives("", "%n = copy f32 0x7fc00123 | %r = bitcast f32 %n to i32 | return %r", 0x7fc0_0123);
}

#[test]
fn the_mask_of_a_global_leaves_out_what_may_differ() {
    let body = format!(
        "{JUNK} | %k = or i32 %u, 0xff0f | store i32 [@d], %k
        %n = fsub f32 inf, inf | store f32 [@d+4], %n | store ptr [@d+8], @d+1 | return 0"
    );
    let outcome =
        run_with(Engine::Checked, &program("data @d size 17 align 4", &body), &settings());
    let global = &outcome.globals[0];
    assert_eq!(global.mask, [0x0f, 0xff, 0, 0, 0, 0, 0xc0, 0x7f, 3, 0, 0, 0, 0, 0, 0, 0, 0xff]);
    assert_eq!(global.bytes, [0x0f, 0xff, 0, 0, 0, 0, 0xc0, 0x7f, 1, 0, 0, 0, 0, 0, 0, 0, 0]);
}
