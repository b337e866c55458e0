//! Long input compiles, and deep input is refused, on a thread with Rust's default stack of 2 MiB.

use plumb_compiler::Severity;
use plumb_compiler::interpret::Ending;

use super::{checked, diagnose};

#[test]
fn chains_have_no_limit() {
    const LENGTH: usize = 10_000;
    for (start, link, end) in [
        ("return x", " + x - x", ";"),
        ("return x", " && x", ";"),
        ("return x", " || !x && x", ";"),
        ("return x", ", x", ";"),
        ("return ", "!x ? 2 : ", "x;"),
        ("", "if (!x) return 2; else ", "return x;"),
    ] {
        let text = format!("int main(void) {{ int x = 1; {start}{}{end} }}", link.repeat(LENGTH));
        assert_eq!(checked(&text), Ending::Exit(1), "{link}");
    }
    let labels: String = (0..LENGTH).map(|value| format!("case {value}: ")).collect();
    let text = format!("int main(void) {{ switch (7) {{ {labels} return 1; }} }}");
    assert_eq!(checked(&text), Ending::Exit(1));
}

#[test]
fn nesting_is_accepted_up_to_a_limit_and_then_refused() {
    for (start, open, middle, close) in [
        ("", "(", "x", ")"),
        ("", "x + (", "x", ")"),
        ("", "- ", "x", ""),
        ("", "(long)", "x", ""),
        ("", "x = ", "x", ""),
        ("", "x ? ", "x", " : x"),
        ("", "f(", "x", ")"),
        ("", "({ ", "x", "; })"),
        ("", "(int){", "x", "}"),
        ("", "sizeof(char[", "1", "])"),
        ("", "_Generic(x, int: ", "x", ")"),
        ("", "__builtin_abs(", "x", ")"),
        ("p", "->next", "", ""),
        ("p", "[0].next", "", ""),
        ("", "{", "", "}"),
        ("", "if (x) ", "", ""),
        ("", "for (;;) ", "", ""),
        ("", "switch (x) ", "", ""),
        ("int ", "(", "y", ")"),
        ("int ", "*", "y", ""),
        ("int y = ", "{", "1", "}"),
        ("", "int g(", "", ")"),
        ("", "typeof(", "int", ")"),
        ("", "struct { ", "int a;", "} a;"),
        ("int ", "__attribute__((aligned(sizeof(int ", "", "))))"),
    ] {
        let errors = |depth: usize| {
            let body = format!("{start}{}{middle}{}", open.repeat(depth), close.repeat(depth));
            let text = format!("struct s {{ struct s *next; }} *p; int f(int x) {{ {body}; }}");
            let errors = diagnose(&text).into_iter().filter(|it| it.severity == Severity::Error);
            errors.map(|it| it.message).collect::<Vec<_>>()
        };
        assert_eq!(errors(127), [""; 0], "{open}");
        assert!(errors(20_000)[0].contains("nested more than"), "{open}");
    }
}

#[test]
fn sizes_have_limits() {
    for (text, expected) in [
        ("char a[1L << 31];", "larger than 2047 MiB"),
        ("char a[] = { [1L << 40] = 1 };", "outside the array"),
        ("typedef char a[1L << 40][1L << 40];", "too large"),
        ("char a[] = { [0 ... 1 << 30] = 1 };", "ranges initialize more than"),
    ] {
        assert!(diagnose(text)[0].message.contains(expected), "{text}");
    }
}

#[test]
fn a_type_cannot_be_exponentially_large() {
    let double = |level: u32| format!("typedef void t{}(t{level} *, t{level} *);", level + 1);
    let text = format!("typedef int t0; {}", (0..60).map(double).collect::<String>());
    assert!(diagnose(&text)[0].message.contains("more than 4096 function types"));
}
