use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

#[test]
fn deep_nesting_is_an_error_and_not_a_stack_overflow() {
    let nested = |open: &str, close: &str, depth: usize| {
        format!("{}1{}", open.repeat(depth), close.repeat(depth))
    };
    check(format!("#define f(x) x\n{}", nested("f(", ")", 900)), "1");
    check(format!("#if {}\ny\n#endif", nested("(", ")", 900)), "y");
    check(format!("{}y\n{}", "#if 1\n".repeat(20_000), "#endif\n".repeat(20_000)), "y");
    check_report(
        format!("#define f(x) x\n{}", nested("f(", ")", 2000)),
        "a.c:2:2001: error: macro arguments are nested",
    );
    check_report(
        nested("__has_builtin(", ")", 2000),
        "a.c:1:14001: error: macro arguments are nested",
    );
    for (open, close) in [("(", ")"), ("!", ""), ("0?0:", ""), ("1||1&&1|1^1&1==1<1<<1+1*(", ")")] {
        let report =
            run(&with_headers(&[]), format!("#if {}\n#endif", nested(open, close, 2000))).1;
        assert!(report.contains("error: the expression is nested more than"), "{open}");
    }
}

#[test]
fn endless_inclusion_is_an_error() {
    let report =
        run(&with_headers(&[("h.h", "#include <h.h>\n#include <h.h>")]), "#include <h.h>").1;
    assert!(report.contains("h.h:1:10: error: h.h: #include is nested more than 200 deep"));
}

#[test]
fn exponential_growth_is_an_error() {
    let source = format!("#define f(x) {}\nf(f(f(f(1))))", "x ".repeat(1000));
    check_report(source, "a.c:2:3: error: a macro expansion exceeds the limit");
}

#[test]
fn reading_stops_after_many_errors() {
    let (tokens, report) = run(&with_headers(&[]), "@ ".repeat(1000) + "last");
    assert_eq!((tokens.as_str(), report.matches("error: stray").count()), ("", 50));
    assert!(report.ends_with("note: stopping after 50 errors\n"));
}

#[test]
fn a_literal_may_be_longer_than_its_token_can_say() {
    let text = "x".repeat(70_000);
    let source = format!("#define s(x) #x\n\"{text}\" 1{text} s({text})");
    assert_eq!(run(&with_headers(&[]), source).0, format!("\"{text}\" 1{text} \"{text}\""));
}

#[test]
fn any_soup_of_directives_ends_without_a_panic() {
    const PIECES: &str = "\n \n \n \n#define \n#define~f( \n#define~g(a,...) \n#define~a \n#if \n#ifdef \n#elif \n#else \
        \n#endif \n#undef \n#include \n#line \n#pragma \n# \n#error f f( g g( a a b ( ) ) ) , , # ## ... __VA_ARGS__ \
        __VA_OPT__( defined 1 0 + ? : < > <h.h> \"h.h\" \"pack(a)\" \"once\" \" ' \\ /* */ // _Pragma( __LINE__ \
        __has_include( __has_attribute( pack GCC system_header diagnostic push_macro message L \u{e9} \0 ~";
    let pieces: Vec<String> = PIECES.split(' ').map(|piece| piece.replace('~', " ")).collect();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut soup = || {
        (0..random.random_range(0..60))
            .map(|_| pieces[random.random_range(0..pieces.len())].clone() + " ")
            .collect::<String>()
    };
    let mut rejected = 0;
    for round in 0..3000 {
        let source_kind =
            [SourceKind::C, SourceKind::Assembly, SourceKind::Preprocessed][round % 3];
        let options = COptions {
            source_kind,
            headers: vec![Header::new("h.h", soup())],
            ..with_headers(&[])
        };
        let source = soup();
        rejected += usize::from(run(&options, &source).1.contains("error: "));
        start(&options, source.as_bytes()).print(Listing::WithLineMarkers);
    }
    assert!((1000..3000).contains(&rejected), "{rejected}");
}
