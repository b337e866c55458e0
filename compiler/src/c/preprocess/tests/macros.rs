use super::*;

#[test]
fn standard_example_of_rescanning() {
    let source = "#define x 3\n#define f(a) f(x * (a))\n#undef x\n#define x 2\n#define g f\n#define z z[0]\n\
        #define h g(~\n#define m(a) a(w)\n#define w 0,1\n#define t(a) a\n#define p() int\n#define q(x) x\n\
        #define r(x,y) x ## y\n#define str(x) # x\n\
        f(y+1) + f(f(z)) % t(t(g)(0) + t)(1);\ng(x+(3,4)-w) | h 5) & m\n(f)^m(m);\n\
        p() i[q()] = { q(1), r(2,3), r(4,), r(,5), r(,) };\nchar c[2][6] = { str(hello), str() };";
    let expected = "f(2 * (y+1)) + f(2 * (f(2 * (z[0])))) % f(2 * (0)) + t(1);\
        f(2 * (2+(3,4)-0,1)) | f(2 * (~ 5)) & f(2 * (0,1))^m(0,1);\
        int i[] = { 1, 23, 4, 5, }; char c[2][6] = { \"hello\", \"\" };";
    check(source, expected);
}

#[test]
fn standard_examples_of_the_operators() {
    let source = r#"
        #define str(s) # s
        #define xstr(s) str(s)
        #define debug(s, t) printf("x" # s "= %d, x" # t "= %s", \
            x ## s, x ## t)
        #define INCFILE(n) vers ## n
        #define glue(a, b) a ## b
        #define xglue(a, b) glue(a, b)
        #define HIGHLOW "hello"
        #define LOW LOW ", world"
        #define hash_hash # ## #
        #define join(c, d) xstr(c hash_hash d)
        #define t(x,y,z) x ## y ## z
        debug(1, 2);
        fputs(str(strncmp("abc\0d", "abc", '\4') // this goes away
            == 0) str(: @\n), s);
        xstr(INCFILE(2).h) glue(HIGH, LOW); xglue(HIGH, LOW) join(x, y)
        t(1,2,3), t(,4,5), t(6,,7), t(8,9,), t(10,,), t(,11,), t(,,12), t(,,)"#;
    let expected = r#"printf("x" "1" "= %d, x" "2" "= %s", x1, x2);
        fputs("strncmp(\"abc\\0d\", \"abc\", '\\4') == 0" ": @\n", s);
        "vers2.h" "hello"; "hello" ", world" "x ## y" 123, 45, 67, 89, 10, 11, 12,"#;
    check(source, expected);
}

#[test]
fn standard_examples_of_va_opt() {
    let source = "#define F(...) f(0 __VA_OPT__(,) __VA_ARGS__)\n#define EMP\n\
        #define H2(X, Y, ...) __VA_OPT__(X ## Y,) __VA_ARGS__\n#define H3(X, ...) #__VA_OPT__(X##X X##X)\n\
        #define H4(X, ...) __VA_OPT__(a X ## X) ## b\n#define H5A(...) __VA_OPT__()/**/__VA_OPT__()\n\
        #define H5B(X) a ## X ## b\n#define H5C(X) H5B(X)\n\
        F(a,b,c) F() F(EMP) H2(a, b, c, d) H3(, 0) H4(, 1) H5C(H5A())";
    check(source, "f(0, a, b, c) f(0) f(0) ab, c, d \"\" a b ab");
}

#[test]
fn gnu_variadics_drop_the_comma_only_without_an_argument() {
    let source = "#define f(a, rest...) g(a, ## rest)\n#define h(...) g(0, ##__VA_ARGS__)\nf(1) f(1,) f(1,2,3) h() h(4)";
    check(source, "g(1) g(1,) g(1,2,3) g(0) g(0,4)");
    let strict = COptions { gnu: false, ..with_headers(&[]) };
    check_with(&strict, source, "g(1) g(1,) g(1,2,3) g(0,) g(0,4)");
}

#[test]
fn a_name_met_in_its_own_expansion_is_never_replaced() {
    check("#define a a b\n#define b a\n#define id(x) x\na id(id(a))", "a a a a");
    check("#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)", "2*9*g");
    check("#define id(x) x\n#define open id(open\nopen)", "open");
    check("#define cat(a,b) a##b\n#define x cat(x,1)\n#define x1 2\nx", "2");
}

#[test]
fn empty_expansions_keep_their_space() {
    let source = "#define s(...) #__VA_ARGS__\n#define x(...) s(__VA_ARGS__)\n#define E\n#define f(a) [ a]\n\
        x(a E+b) x(f()) x( f(\n1\n2) ) s(<: %:) x(E E)";
    check(source, r#""a +b" "[ ]" "[ 1 2]" "<: %:" """#);
}

#[test]
fn arguments_may_span_directives_but_the_parenthesis_may_not() {
    check("#define f(x) [x]\nf(1\n#if 0\n2\n#else\n3\n#endif\n#undef f\n) f(4)", "[1 3] f(4)");
    check("#define f(x) [x]\nf\n#define y\n(1) f /**/\n (2) f", "f(1) [2] f");
}

#[test]
fn an_argument_is_expanded_once_and_only_if_needed() {
    check(
        "#define twice(x) x x\n#define drop(x)\ntwice(__COUNTER__) drop(__COUNTER__) __COUNTER__",
        "0 0 1",
    );
}

#[test]
fn built_in_macros() {
    let options = COptions {
        timestamp: 951_827_696,
        ..with_headers(&[("d/h.h", "__FILE_NAME__ __BASE_FILE__ __INCLUDE_LEVEL__")])
    };
    let source =
        "#define L __LINE__\n__FILE__ L \\\nL\n#include <d/h.h>\n__DATE__ __TIME__ __TIMESTAMP__";
    check_with(
        &options,
        source,
        r#""a.c" 2 3 "h.h" "a.c" 1 "Feb 29 2000" "12:34:56" "Tue Feb 29 12:34:56 2000""#,
    );
    let source = "__has_attribute(__packed__) __has_attribute(x) __has_c_attribute(gnu::packed) \
        __has_c_attribute(packed) __has_c_attribute(nodiscard) __has_builtin(__builtin_expect)";
    check(source, "1 0 1 0 202311 1");
}

#[test]
fn keywords_depend_on_the_dialect_and_may_be_macros() {
    use TokenKind::{Asm, Bool, Identifier, Inline, Long};
    let kinds = |standard, gnu| {
        let options = COptions { standard, gnu, ..with_headers(&[]) };
        let mut unit = start(&options, b"#define int long\nint asm __asm__ inline bool");
        [(); 5].map(|()| unit.next().kind)
    };
    assert_eq!(kinds(Standard::C17, true), [Long, Asm, Asm, Inline, Identifier]);
    assert_eq!(kinds(Standard::C89, false), [Long, Identifier, Asm, Identifier, Identifier]);
    assert_eq!(kinds(Standard::C23, false), [Long, Identifier, Asm, Inline, Bool]);
}

#[test]
fn only_a_different_definition_is_a_redefinition() {
    check("#define f(a, b) a  + /**/ b\n#define f( a,b )a + b\n#define x (1)\n#define x  (1) ", "");
    for (first, second) in [("(a) a", "(b) b"), (" 1+2", " 1 + 2"), ("(a)", " (a)")] {
        check_report(
            format!("#define f{first}\n#define f{second}"),
            "a.c:2:9: warning: 'f' redefined",
        );
    }
}

#[test]
fn malformed_macros_are_errors() {
    for (source, expected) in [
        ("#define", "1:8: error: expected a macro name"),
        ("#define defined", "1:9: error: 'defined' cannot"),
        ("#define f(a,a)", "1:13: error: duplicate"),
        ("#define f(a,)", "1:13: error: expected the name"),
        ("#define f(...,a)", "1:14: error: expected ')'"),
        ("#define f(a) #b", "1:14: error: '#' is not followed"),
        ("#define f ## a", "1:11: error: '##' has no left"),
        ("#define f(...) __VA_OPT__(a ##) b", "1:29: error: '##' has no right"),
        ("#define f(...) __VA_OPT__(()", "1:16: error: unterminated __VA_OPT__"),
        ("#define f(a,b)\nf(1)", "2:1: error: macro 'f' takes 2 arguments, but is given 1"),
        ("#define f()\nf(1)", "2:1: error: macro 'f' takes 0 arguments"),
        ("#define f(a)\nf((1)", "2:1: error: the arguments of macro 'f' have no closing"),
        ("#define f(a,b) a##b\nf(/,/)", "2:1: error: pasting '/' and '/'"),
        ("#define f(a,b) a##b\nf(/,*)", "2:1: error: pasting '/' and '*'"),
    ] {
        check_report(source, &format!("a.c:{expected}"));
    }
}
