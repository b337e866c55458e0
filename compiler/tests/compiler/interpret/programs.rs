//! Linking, calls, the host, limits and outcomes, which are the same for both interpreters.

use plumb_compiler::Target;
use plumb_compiler::interpret::{Ending, Engine, FaultKind, Settings, Unit, run};

use super::{ENGINES, ends, fault_kind, gives, module, program, run_with, settings};

fn unit(text: &str) -> Unit<'static> {
    Unit::new(module(text)).unwrap()
}

#[test]
fn the_first_definition_stands_and_locals_stay_apart() {
    let library = unit(
        "data local @own { i32 100 } | function i32 @hook() { | return 0 | }
         function i32 @sum() { | %a = call i32 @hook() | %b = load i32 [@own] | %r = add i32 %a, %b | return %r | }",
    );
    std::thread::scope(|scope| {
        for (engine, value) in ENGINES.into_iter().flat_map(|engine| [(engine, 1), (engine, 2)]) {
            let items = format!(
                "declare function @sum | data @own {{ i32 {value} }}
                 function i32 @hook() {{ | %r = load i32 [@own] | return %r | }}"
            );
            let (main, library) =
                (unit(&program(&items, "%r = call i32 @sum() | return %r")), &library);
            scope.spawn(move || {
                let outcome = run(engine, &[&main, library], &settings()).unwrap();
                assert_eq!(outcome.ending, Ending::Exit(100 + value));
                let owners: Vec<_> = outcome.globals.iter().map(|it| (it.unit, it.local)).collect();
                assert_eq!(owners, [(0, false), (1, true)]);
            });
        }
    });
}

#[test]
fn what_cannot_be_linked_is_an_error() {
    for (text, message) in [
        (
            program("declare function @f", "return 0 | never: | call void @f() | return 1"),
            "undefined reference to 'f'",
        ),
        (program("declare data @d | data @p { ptr @d }", "return 0"), "undefined reference to 'd'"),
        (String::new(), "undefined reference to 'main'"),
        ("data @main size 1".into(), "'main' is not a function"),
        ("function i32 @main(f64 %x) { | return 0 | }".into(), "does not have the type of a main"),
        (program("data @huge size 2000000000", "return 0"), "bytes of data"),
    ] {
        let error = run(Engine::Tap, &[&unit(&text)], &settings()).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn main_gets_its_arguments() {
    let text = "function i32 @start(i32 %count, ptr %list) { | %p = load ptr [%list+8]
        call void @__plumb_write(ptr %p, i64 3) | call void @__plumb_write(ptr %p, i64 0)
        %end = load ptr [%list+16] | %r = cmp eq ptr %end, 0 | %r = add i32 %r, %count | return %r | }";
    let mut settings = settings();
    settings.entry = "start".into();
    settings.arguments.push(b"hi".into());
    for engine in ENGINES {
        let outcome = run_with(engine, text, &settings);
        assert_eq!((outcome.ending, &outcome.output[..]), (Ending::Exit(3), &b"hi\0"[..]));
    }
}

#[test]
fn every_way_to_end_is_told_apart() {
    gives("", "call void @__plumb_exit(i32 -300) | trap", -300);
    ends("", "call void @__plumb_abort() | trap", Ending::Abort);
    ends("", "trap", Ending::Trap);
    ends("", "%r = call i32 @main() | return %r", Ending::StackOverflow);
    ends("", "%p = alloca -1 | return 0", Ending::StackOverflow);
    ends(
        "",
        "slot $s size 2000000000 | slot $t size 2000000000 | store i8 [$t], 0 | return 0",
        Ending::StackOverflow,
    );
    let flood = "jump loop | loop: | call void @__plumb_write(ptr @d, i64 1000000) | jump loop";
    ends("data @d size 1000000", flood, Ending::TooMuchOutput);
}

#[test]
fn fuel_is_exact() {
    let text = program(
        "",
        "%n = copy i32 50 | loop: | %n = sub i32 %n, 1 | branch ne i32 %n, 0, loop, done | done: | return 0",
    );
    for engine in ENGINES {
        let mut settings = settings();
        settings.fuel = run_with(engine, &text, &settings).fuel_used;
        assert!((100..110).contains(&settings.fuel), "{engine:?} used {}", settings.fuel);
        assert_eq!(run_with(engine, &text, &settings).ending, Ending::Exit(0));
        settings.fuel -= 1;
        for text in [&text, &program("", "jump loop | loop: | jump loop")] {
            let outcome = run_with(engine, text, &settings);
            assert_eq!((outcome.ending, outcome.fuel_used), (Ending::OutOfFuel, settings.fuel));
        }
    }
}

#[test]
fn deep_recursion_does_not_use_the_stack_of_the_host() {
    let items = "data @self { ptr @depth }
        function i32 @depth(i32 %n) { | branch eq i32 %n, 0, end, more | end: | return 0
        more: | %m = sub i32 %n, 1 | %f = load ptr [@self] | %r = call i32 %f(i32 %m) | %r = add i32 %r, 1 | return %r | }";
    gives(items, "%r = call i32 @depth(i32 100000) | return %r", 100_000);
}

#[test]
fn the_stack_and_heap_are_used_again_once_released() {
    let body = "%n = copy i32 100 | loop: | %m = stacksave | %p = alloca 100000 | stackrestore %m
        %q = call ptr @__plumb_allocate(i64 1000000) | store i8 [%q+999999], 1 | call void @__plumb_free(ptr %q)
        %n = sub i32 %n, 1 | branch ne i32 %n, 0, loop, done
        done: | %q = call ptr @__plumb_allocate(i64 -1) | %r = cmp eq ptr %q, 0 | return %r";
    gives("", body, 1);
}

#[test]
fn slots_and_blocks_have_their_alignment() {
    let body = "slot $a size 1 align 1 | slot $b size 1 align 256 | store i8 [$a], 0 | %p = alloca 1 | %p = alloca 1
        %x = bitcast ptr $b to i64 | %x = and i64 %x, 255 | %y = bitcast ptr %p to i64 | %y = and i64 %y, 15
        %r = cmp eq i64 %x, 0 | %s = cmp eq i64 %y, 0 | %r = add i32 %r, %s | return %r";
    gives("", body, 2);
}

#[test]
fn aggregates_are_passed_and_returned_by_value() {
    let items = "aggregate #big size 100 align 4 { } | data @d size 100 { zero 96, i32 5 }
        function #big @bump(i32 %by, #big $p) { | %v = load i32 [$p+96] | %v = add i32 %v, %by
        store i32 [$p+96], %v | return $p | }";
    let body = "slot $t size 100 | call #big @bump(i32 30, #big @d) into $t
        %new = load i32 [$t+96] | %old = load i32 [@d+96] | %r = mul i32 %new, %old | return %r";
    gives(items, body, 175);
}

#[test]
fn a_va_list_is_copied_by_its_bytes_on_every_target() {
    for (target, size) in [(Target::X86_64, 24), (Target::Aarch64, 32), (Target::Riscv64, 8)] {
        let items = format!(
            "aggregate #s size 12 align 4 {{ 0: i32, 4: i32, 8: i32 }} | data @d {{ i32 1, 2, 300 }}
             function i32 @rest(ptr %l) {{ | %p = vaarg #s %l | %a = load i32 [%p+8]
               %p = vaarg f64 %l | %f = load f64 [%p] | %b = ftos f64 %f to i32 | %r = add i32 %a, %b | return %r | }}
             function i32 @f(i32 %named, ...) {{ | slot $l size {size} | slot $copy size {size}
               vastart $l | %p = vaarg i32 $l | %r = load i32 [%p] | memcpy $copy, $l, {size}
               %a = call i32 @rest(ptr $l) | %b = call i32 @rest(ptr $copy)
               %r = add i32 %r, %a | %r = add i32 %r, %b | %r = add i32 %r, %named | return %r | }}"
        );
        let text =
            program(&items, "%r = call i32 @f(i32 1000, ..., i32 1, #s @d, f64 20) | return %r");
        for engine in ENGINES {
            assert_eq!(run_with(engine, &text, &Settings::new(target)).ending, Ending::Exit(1641));
        }
    }
}

#[test]
fn volatile_accesses_to_globals_are_listed_in_order() {
    let body = "slot $s size 4 | store volatile i32 [$s], 1 | store volatile i16 [@b+2], 7 | store i32 [@b+4], 9
        %p = copy ptr @a | %x = load volatile i64 [%p] | %y = load volatile i8 [@b+7] | return 0";
    let (text, mut settings) =
        (program("data readonly @a size 8 | data @b size 8", body), settings());
    settings.trace_limit = 2;
    for engine in ENGINES {
        let outcome = run_with(engine, &text, &settings);
        let name = |global: u32| &outcome.globals[global as usize].name[..];
        let trace =
            outcome.volatile.iter().map(|it| (name(it.global), it.offset, it.size, it.write));
        assert_eq!(trace.collect::<Vec<_>>(), [("b", 2, 2, true), ("a", 0, 8, false)]);
        assert_eq!(outcome.volatile_count, 3);
        assert_eq!(outcome.globals[1].bytes, [0, 0, 7, 0, 9, 0, 0, 0]);
    }
}

#[test]
fn the_tap_stops_where_a_machine_would_and_nowhere_else() {
    for (code, kind) in [
        ("%r = load i32 [0]", Some(FaultKind::OutOfBounds)),
        ("store i64 [-4], 0", Some(FaultKind::OutOfBounds)),
        ("memcpy @d, @d, -1", Some(FaultKind::OutOfBounds)),
        ("store i8 [@c], 0", Some(FaultKind::ReadOnly)),
        ("call void @d()", Some(FaultKind::BadCall)),
        ("call void @main+1600()", Some(FaultKind::BadCall)),
        ("%r = srem i64 1, 0", Some(FaultKind::BadDivision)),
        ("call void @__plumb_free(ptr @d)", Some(FaultKind::BadFree)),
        ("%r = shl i32 1, 99 | %s = ftos f64 inf to i8 | %t = add checked i8 127, 1", None),
        ("stackrestore 0 | stackrestore -1 | %p = alloca 4 | store i32 [%p], 0", None),
    ] {
        let text =
            program("data @d size 4 | data readonly @c size 4", &format!("{code} | return 0"));
        let outcome = run_with(Engine::Tap, &text, &settings());
        assert_eq!(fault_kind(&outcome), kind, "{code}");
        assert_eq!(outcome.ending == Ending::Exit(0), kind.is_none(), "{code}");
    }
}
