use super::*;
use crate::c::options::MacroOption;

#[test]
fn conditions_use_64_bit_arithmetic() {
    for condition in [
        "1 + 2 * 3 == 7 && 7 / -2 == -3 && -7 % 2 == -1 && (1 | 6 ^ 3 & 2) == 5",
        "-1 < 0 && -1 > 0u && 0xffffffff > -1 && 0x8000000000000000 > 0",
        "(1 ? -1 : 0u) > 0 && -1 >> 70 == -1 && 1 << 64 == 0 && 4 << -1 == 2 && -1u >> 63 == 1",
        "(-9223372036854775807 - 1) / -1 < 0",
        "!(0 && 1 / 0) && (1 || 1 % 0) && (1 ? 2 : 1 / 0) && (0, 1)",
        "defined __FILE__ && defined(__has_include) && !defined unknown && unknown == 0 && !true && ~0 == -1",
        "'a' == 97 && 010 == 8",
    ] {
        check(format!("#if {condition}\nyes\n#endif\n#if !({condition})\nno\n#endif"), "yes");
    }
    check("#define A 0\n#define HAS_A defined(A)\n#if HAS_A\nyes\n#endif", "yes");
}

#[test]
fn only_the_first_true_group_is_read() {
    check("#if 0\na\n#elifdef X\nb\n#elifndef X\nc\n#elif 1/0\nd\n#else\ne\n#endif", "c");
    check(
        "#if 0\n#if 1\n#else\n#endif\n#bogus\ndon't\n/*\n#else\n*/ \"/*\" '\"' x # else\n /**/ %: else\na\n#endif",
        "a",
    );
}

#[test]
fn malformed_directives_are_reported() {
    for (source, expected) in [
        ("#if\n#endif", "1:4: error: expected a value before the end of line"),
        ("#if 1 2\n#endif", "1:7: error: expected an operator, found '2'"),
        ("#if (1\n#endif", "1:7: error: expected ')'"),
        ("#if 1 / 0\n#endif", "1:7: error: division by zero"),
        ("#if defined(\n#endif", "1:13: error: expected a macro name after 'defined'"),
        ("#ifdef X\n", "1:2: error: #ifdef has no #endif"),
        ("#endif", "1:2: error: #endif without #if"),
        ("#if 0\n#else\n#else\n#endif", "3:2: error: #else after #else"),
        ("#if 1\n#endif X", "2:8: warning: extra tokens at the end of #endif [-Wextra-tokens]"),
        ("#bogus", "1:2: error: invalid preprocessing directive '#bogus'"),
        ("#error  don't  do", "1:2: error: #error don't  do"),
        ("#warning a   b", "1:2: warning: #warning a b [-Wcpp]"),
        ("#line 0x10", "1:7: error: expected a decimal line number"),
        ("#include a.h", "1:10: error: expected \"FILE\" or <FILE>"),
        ("#include <a.h>", "1:10: error: a.h: No such file or directory"),
        ("_Pragma(1)", "1:9: error: expected a string literal"),
        ("#if 0\n/*\n#endif", "2:1: error: unterminated comment"),
        ("x = \"a\n", "1:5: error: missing terminating \" character"),
        ("x \u{201c}", "1:3: error: stray '\u{201c}' (U+201C) in program"),
    ] {
        check_report(source, &format!("a.c:{expected}"));
    }
}

#[test]
fn line_directives_rename_and_renumber() {
    check(
        "#define N 10\n#line N\n__LINE__\n# 5 \"b\\\\c\" 1\n\n__LINE__ __FILE__",
        r#"10 6 "b\\c""#,
    );
    check_report(
        "#line 7 \"x.y\" /*\n*/\n\t@",
        "x.y:7:9: error: stray '@' in program\n    7 |         @\n      |         ^\n",
    );
}

#[test]
fn a_report_traces_includes_and_macros() {
    let options = with_headers(&[
        ("outer.h", "\n#include <inner.h>"),
        ("inner.h", "#define A B\n#define B 1 @\n  A"),
    ]);
    let expected = "\
In file included from <headers>/outer.h:2,
                 from a.c:1:
<headers>/inner.h:3:3: error: stray '@' in program
    3 |   A
      |   ^
<headers>/inner.h:1:11: note: expanded from macro 'A'
    1 | #define A B
      |           ^
<headers>/inner.h:2:13: note: expanded from macro 'B'
    2 | #define B 1 @
      |             ^
";
    assert_eq!(run(&options, "#include <outer.h>").1, expected);
}

#[test]
fn warnings_follow_flags_pragmas_and_system_headers() {
    let mut options = with_headers(&[("h.h", "#if A\n#endif")]);
    assert!(options.warnings.apply("error=undef") && !options.warnings.apply("no-such-warning"));
    let source = "#include <h.h>\n#pragma GCC diagnostic push\n#pragma GCC diagnostic ignored \"-Wundef\"\n\
        #if B\n#endif\n#pragma GCC diagnostic pop\n#if C\n#endif";
    let report = run(&options, source).1;
    assert!(
        report.starts_with("a.c:7:5: error: 'C' is not defined, and counts as 0 [-Werror=undef]"),
        "{report}"
    );
    assert_eq!(report.lines().count(), 3);
}

#[test]
fn the_parser_gets_only_its_own_pragmas() {
    let source = "#define N 2\n#define P(x) _Pragma(#x)\n#define id(x) x\n#define drop(x)\n\
        a\n#pragma pack(push, N)\n#pragma omp for\nid(P(weak N)) drop(P(pack())) b";
    let expected = "a #pragma pack ( push , 2 ) end of pragma #pragma weak N end of pragma b";
    assert_eq!(run(&with_headers(&[]), source), (expected.to_owned(), String::new()));
}

#[test]
fn macros_can_be_pushed_and_popped() {
    let source = "#pragma push_macro(\"A\")\n#define A 1\n#pragma push_macro(\"A\")\n#undef A\nA\n\
        _Pragma(\"pop_macro(\\\"A\\\")\") A\n#pragma pop_macro(\"A\")\nA";
    check(source, "A 1 A");
}

#[test]
fn macro_options_apply_in_order() {
    let define = |text: &str| MacroOption::Define(text.into());
    let macros = vec![
        define("A"),
        define("B=x=y"),
        define("f(x)=[x]"),
        define("C="),
        define("D"),
        MacroOption::Undefine("D".into()),
    ];
    check_with(&COptions { macros, ..with_headers(&[]) }, "A B f(2) C D", "1 x=y [2] D");
}

#[test]
fn the_listing_keeps_lines_and_separates_tokens() {
    let options = with_headers(&[("empty.h", ""), ("h.h", "#include <empty.h>\nh")]);
    let source = "#define id(x) x\n  id(+)+id(a)b id(1).id(/)*\n#include <h.h>\nc _Pragma(\"omp x\") d\n\n\ne\n#line 90\nf";
    let expected = "# 1 \"a.c\"\n\n  + +a b 1 ./ *\n# 1 \"<headers>/h.h\" 1 3\n# 1 \"<headers>/empty.h\" 1 3\n\
        # 1 \"<headers>/h.h\" 2 3\n\nh\n# 3 \"a.c\" 2\n\nc\n# 4 \"a.c\"\n#pragma omp x\n# 4 \"a.c\"\nd\n\n\ne\n# 90 \"a.c\"\nf\n";
    assert_eq!(
        String::from_utf8(start(&options, source.as_bytes()).print(Listing::WithLineMarkers))
            .unwrap(),
        expected
    );
}

#[test]
fn assembly_keeps_what_is_not_a_directive() {
    let options = COptions { source_kind: SourceKind::Assembly, ..with_headers(&[]) };
    let mut unit = start(
        &options,
        b"#define N 4\n#define L(x) .L##x: mov x0, #1\n# don't\nmov $N, %eax\nL(a)",
    );
    assert_eq!(unit.print(Listing::Plain), b"# don't\nmov $4, %eax\n.La: mov x0, #1\n");
    assert!(!unit.has_errors());
}
