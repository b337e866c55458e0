//! Bounds, lifetimes, provenance, and what may be known of an address.

use plumb_compiler::interpret::FaultKind::*;

use super::{faults, gives};

const DATA: &str = "data @a { i32 1, 2 } | data @b { i32 3, 4 } | data readonly @c { i32 5 }
    data @to_a { ptr @a+4 }";

#[test]
fn an_access_stays_inside_its_object() {
    gives(DATA, "%p = ptradd ptr @a, 1000 | %r = load i32 [%p-996] | return %r", 2);
    for access in [
        "%r = load i32 [@a+5]",
        "%r = load i8 [@a-1]",
        "store i8 [@a+8], 0",
        "%r = load i32 [0]",
        "%r = load i8 [@main]",
        "memcpy @a, @c, 5",
        "memset @a, 0, -1",
        "slot $s size 3 | store i32 [$s], 0",
        "%p = alloca 3 | store i32 [%p], 0",
        "%p = call ptr @__plumb_allocate(i64 3) | store i32 [%p], 0",
        "call void @__plumb_write(ptr @a, i64 9)",
    ] {
        faults(DATA, &format!("{access} | return 0"), OutOfBounds);
    }
}

#[test]
fn read_only_data_cannot_be_written() {
    gives(DATA, "%r = load i32 [@c] | return %r", 5);
    for write in ["store i32 [@c], 5", "memset @c, 0, 1", "memcpy @c, @a, 4"] {
        faults(DATA, &format!("{write} | return 0"), ReadOnly);
    }
}

#[test]
fn provenance_survives_memory_and_integers() {
    let bytewise = (0..8).rev().map(|n| {
        format!("%b = load i8 [@to_a+{n}] | %w = sext i8 %b to i32 | %b = trunc i32 %w to i8 | store i8 [$s+{n}], %b |")
    });
    let routes = [
        "%p = load ptr [@to_a]".to_string(),
        "memcpy $s+1, @to_a, 8 | %p = load ptr [$s+1]".into(),
        "%i = load i64 [@to_a] | %i = add i64 9, %i | %i = sub i64 %i, 9 | %p = bitcast i64 %i to ptr".into(),
        "%i = bitcast ptr @a to i64 | %i = or i64 %i, 7 | %i = and i64 %i, -4 | %p = bitcast i64 %i to ptr".into(),
        "%f = load f64 [@to_a] | store f64 [$s], %f | %p = load ptr [$s]".into(),
        bytewise.collect::<String>() + "%p = load ptr [$s]",
    ];
    for route in routes {
        gives(DATA, &format!("slot $s size 9 | {route} | %r = load i32 [%p] | return %r"), 2);
        faults(
            DATA,
            &format!("slot $s size 9 | {route} | %r = load i32 [%p+4] | return 0"),
            OutOfBounds,
        );
    }
}

#[test]
fn pieces_of_different_pointers_make_no_pointer() {
    for other in ["@b", "@a+300"] {
        let body = format!(
            "slot $s size 8 | store ptr [$s], {other} | memcpy $s, @to_a, 1
             %p = load ptr [$s] | %r = load i8 [%p] | return 0"
        );
        faults(DATA, &body, AddressDependent);
    }
}

#[test]
fn pointers_dangle_when_their_object_ends() {
    let leak = "function ptr @slot() { | slot $s size 4 | return $s | }
        function ptr @block() { | %p = alloca 4 | return %p | }";
    for end in [
        "%p = call ptr @slot()",
        "%p = call ptr @block()",
        "slot $s size 4 | %p = copy ptr $s | expire $s | store i32 [$s], 1",
        "%m = stacksave | %p = alloca 4 | stackrestore %m | %q = alloca 4",
        "%p = call ptr @__plumb_allocate(i64 4) | call void @__plumb_free(ptr %p)
         %q = call ptr @__plumb_allocate(i64 4)",
    ] {
        faults(leak, &format!("{end} | store i32 [%p], 1 | return 0"), Dangling);
    }
    let kept = "%p = alloca 4 | %m = stacksave | %q = alloca 4 | stackrestore %m | stackrestore %m";
    gives("", &format!("{kept} | store i32 [%p], 1 | return 0"), 0);
}

#[test]
fn a_pointer_dangles_however_often_its_place_is_used_again() {
    let items = "function ptr @leak() { | slot $s size 4 | return $s | }
        function void @check(ptr %p) { | slot $s size 4 | store i32 [$s], 0 | store i32 [%p], 0 | return | }";
    for calls in [254, 255, 256, 257] {
        let body = format!(
            "%p = call ptr @leak() | %n = copy i32 {calls}
             loop: | call ptr @leak() | %n = sub i32 %n, 1 | branch ne i32 %n, 0, loop, done
             done: | call void @check(ptr %p) | return 0"
        );
        faults(items, &body, Dangling);
    }
}

#[test]
fn only_live_blocks_and_marks_are_released() {
    let block = "%p = call ptr @__plumb_allocate(i64 4)";
    gives(
        "",
        &format!(
            "{block} | call void @__plumb_free(ptr %p) | call void @__plumb_free(ptr 0) | return 0"
        ),
        0,
    );
    for release in [
        "call void @__plumb_free(ptr %p) | call void @__plumb_free(ptr %p)",
        "%q = ptradd ptr %p, 1 | call void @__plumb_free(ptr %q)",
        "call void @__plumb_free(ptr @a)",
        "%m = stacksave | %q = alloca 1 | %n = stacksave | stackrestore %m | stackrestore %n",
        "%q = alloca 1 | stackrestore %q",
    ] {
        faults(DATA, &format!("{block} | {release} | return 0"), BadFree);
    }
}

#[test]
fn comparisons_that_no_layout_changes_are_answered() {
    for (comparison, holds) in [
        ("eq ptr @a, @b", 0),
        ("ne ptr @a+8, @b+4", 1),
        ("eq ptr @a+4, @a+4", 1),
        ("ult ptr @a+4, @a+8", 1),
        ("ult ptr @a-4, @a", 1),
        ("ne ptr @a+8, 0", 1),
        ("ugt ptr @a, 0", 1),
        ("eq ptr -1, @a", 0),
        ("eq ptr @main, @__plumb_exit", 0),
        ("eq ptr %dead, 0", 0),
        ("eq ptr %dead, @a", 0),
    ] {
        let dead = "slot $s size 4 | %dead = copy ptr $s | expire $s";
        gives(DATA, &format!("{dead} | %r = cmp {comparison} | return %r"), holds);
    }
    let integers = "%x = bitcast ptr @a+6 to i64 | %y = bitcast ptr @a to i64";
    for (operation, value) in
        [("sub i64 %x, %y", 6), ("and i64 %x, 3", 2), ("urem i64 %x, 8", 6), ("srem i64 %y, 8", 0)]
    {
        gives(
            DATA,
            &format!("{integers} | %d = {operation} | %r = trunc i64 %d to i32 | return %r"),
            value,
        );
    }
}

#[test]
fn what_a_layout_could_change_is_reported() {
    for comparison in [
        "ult ptr @a, @b",
        "eq ptr @a+8, @b",
        "eq ptr @a, @b+8",
        "eq ptr @a+9, @b+1",
        "eq ptr @a, 0x400000",
    ] {
        faults(DATA, &format!("branch {comparison}, x, x | x: | return 0"), AddressDependent);
        gives(DATA, &format!("%unused = cmp {comparison} | return 0"), 0);
    }
    let integers = "%x = bitcast ptr @a to i64 | %y = bitcast ptr @b to i64";
    for operation in [
        "sub i64 %x, %y",
        "and i64 %x, 8",
        "copy i64 %x",
        "lshr i64 %x, 32",
        "urem i64 %x, 3",
        "sub i64 0, %x",
    ] {
        let body = format!("{integers} | %d = {operation} | %r = trunc i64 %d to i32 | return %r");
        faults(DATA, &body, AddressDependent);
    }
    faults(DATA, "call void @__plumb_write(ptr @to_a, i64 8) | return 0", AddressDependent);
    let reused = "slot $s size 4 | slot $t size 4 | %p = copy ptr $s | expire $s";
    faults("", &format!("{reused} | %r = cmp eq ptr %p, $t | return %r"), Dangling);
}
