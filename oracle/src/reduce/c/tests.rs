//! Each pass proposes the change that it exists for.

use super::*;
use crate::generate::{Generator, Settings};
use crate::reduce::change::apply;

fn tokens(text: &str) -> String {
    text.split_whitespace().collect()
}

fn candidates(propose: fn(&Unit) -> Vec<Change>, source: &str) -> Vec<String> {
    let changes = propose(&Unit::parse(source));
    let groups = changes.chunks(1).chain([&changes[..]]);
    groups.map(|group| Unit::repair(apply(source, group))).collect()
}

/// One of the changes, or all together, must give `expected`.
#[track_caller]
fn check(propose: fn(&Unit) -> Vec<Change>, source: &str, expected: &str) {
    let candidates = candidates(propose, source);
    assert!(candidates.iter().any(|it| tokens(it) == tokens(expected)), "{candidates:#?}");
}

#[test]
fn only_what_is_out_of_use_is_swept() {
    check(
        declarations::unused,
        "int x, y; int f(void); int f(void) { return f(); } enum { A, B };
         int main(void) { int y; l: y = x + A; }",
        "int x; enum { A }; int main(void) { int y; y = x + A; }",
    );
}

#[test]
fn declarations_are_made_plain_and_never_left_without_a_name() {
    check(
        polish::bare_function_names,
        "static T (f)(T a) { return (T)(a); }",
        "static T f(T a) { return (T)(a); }",
    );
    check(polish::split_declarations, "const int a = 1, *b;", "const int a = 1; const int *b;");
    check(declarations::unused, "int i, j, k;", "int i;");
}

#[test]
fn a_parameter_goes_with_its_arguments() {
    check(
        functions::unused_parameters,
        "int f(int, long); int g = f(1, 2); int f(int a, long b) { return 3; }",
        "int f(void); int g = f(); int f(void) { return 3; }",
    );
}

#[test]
fn a_member_goes_from_every_copy_and_initializer() {
    check(
        types::unused_members,
        "struct S { int a; int b; }; struct T { int a; struct S s[1]; } t = {1, {{2, 3}}};
         struct S { int a; int b; }; int f(void) { return t.a + t.s[0].b + (struct S){.a = 4}.b; }",
        "struct S { int b; }; struct T { int a; struct S s[1]; } t = {1, {{3}}};
         struct S { int b; }; int f(void) { return t.a + t.s[0].b + (struct S){0}.b; }",
    );
}

#[test]
fn functions_are_inlined() {
    check(
        functions::inline,
        "int f(int a) { return a * 2; } int main(void) { return f(1 + 2) + f(4); }",
        "int main(void) { return ((1 + 2) * 2) + (4 * 2); }",
    );
    check(
        functions::inline,
        "int f(char a) { a++; return a; } int main(void) { if (1) return f(3); }",
        "int main(void) { if (1) { char a = 3; a++; return a; } }",
    );
    check(
        functions::unused_results,
        "int *f(void) { return g(); } int main(void) { f(); }",
        "void f(void) { g(); } int main(void) { f(); }",
    );
}

#[test]
fn a_loop_leaves_its_body_without_its_own_jumps() {
    check(
        statements::hoist,
        "void f(void) { for (i = 0; i < 2; i++) { while (a) break; if (b) break; } }",
        "void f(void) { { i = 0; { while (a) break; if (b) ; } } }",
    );
}

#[test]
fn arrays_and_pointers_lose_a_level() {
    check(
        variables::dimensions,
        "int a[2][3] = {{1, 2, 3}, {4, 5, 6}}; int f(int i) { return a[i][2]; }",
        "int a[2] = {3, 6}; int f(int i) { return a[i]; }",
    );
    check(
        variables::dimensions,
        "int g; int f(int *p) { return *p; } int main(void) { return f(&g); }",
        "int g; int f(int p) { return p; } int main(void) { return f(g); }",
    );
}

#[test]
fn types_dissolve() {
    check(types::dissolve, "typedef long *T; T a = (T)0;", "long *a = (long *)0;");
    check(
        types::dissolve,
        "struct S { char m; }; struct S s = {7}; int f(struct S *p) { return s.m + p->m; }",
        "; char s = 7; int f(char *p) { return s + p[0]; }",
    );
    check(types::to_int, "void f(short); void f(short a) {}", "void f(int); void f(int a) {}");
}

#[test]
fn variables_give_way_to_their_values() {
    let source = "int f(void) { char a = 1 + 2; int b; b = a; return b * a; }";
    check(variables::eliminate, source, "int f(void) { int b; b = (1 + 2); return b * (1 + 2); }");
    check(variables::eliminate, source, "int f(void) { char a = 1 + 2; 0; return a * a; }");
    check(
        variables::absorb_assignments,
        source,
        "int f(void) { char a = 1 + 2; int b = a; ; return b * a; }",
    );
}

#[test]
fn renaming_spares_what_belongs_to_others() {
    check(
        polish::rename,
        "extern int a; int puts(char *s); int x; int main(void) { int x = a + b; puts(&x); }",
        "extern int a; int puts(char *); int c; int main(void) { int d = a + b; puts(&d); }",
    );
}

#[test]
fn no_pass_panics_on_a_program_with_any_part_missing() {
    let mut settings = Settings::default();
    settings.set_size(10);
    for seed in 0..12 {
        let program = Generator::from_name("c").unwrap().generate(seed, &settings);
        let mut text = program.files[0].text.clone();
        let position = |salt: u64| crate::hash::mix(seed * 2 + salt) as usize % text.len();
        let (start, length) = (position(0), position(1) % 200);
        text.replace_range(start..text.len().min(start + length), "");
        let unit = Unit::parse(&text);
        assert_eq!(
            tokens(&format::format(&Unit::parse(&format::format(&unit)))),
            tokens(&format::format(&unit))
        );
        for pass in COARSE.iter().chain(FINE).chain([&UNUSED, &SPLIT, &JOIN, &RENAME]) {
            Unit::repair(apply(&text, &(pass.propose)(&unit)));
        }
    }
}
