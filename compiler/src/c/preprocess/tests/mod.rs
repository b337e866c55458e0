//! Tests of the preprocessor as the parser sees it. `tests/it/preprocess.rs` compares it with gcc on real headers.

mod directives;
mod files;
mod limits;
mod macros;

use super::*;
use crate::c::options::Header;

const FEATURES: Features = Features {
    has_attribute: |name| name == "packed",
    has_builtin: |name| name == "__builtin_expect",
};

/// Options under which only `headers` and the freestanding ones can be found.
fn with_headers(headers: &[(&'static str, &'static str)]) -> COptions {
    let headers = headers.iter().map(|&(name, text)| Header::new(name, text)).collect();
    COptions { headers, standard_folders: false, ..COptions::default() }
}

fn start<'a>(options: &'a COptions, source: &[u8]) -> Preprocessor<'a> {
    Preprocessor::new(options, Target::X86_64, FEATURES, Path::new("a.c"), source)
}

/// The tokens that the parser would get, with one space between them, and the rendered diagnostics.
fn run(options: &COptions, source: impl AsRef<[u8]>) -> (String, String) {
    let mut unit = start(options, source.as_ref());
    let tokens: Vec<Token> = std::iter::repeat_with(|| unit.next())
        .take_while(|token| token.kind != TokenKind::End)
        .collect();
    assert_eq!(unit.next().kind, TokenKind::End);
    let text = tokens.iter().map(|&token| unit.display(token)).collect::<Vec<_>>().join(" ");
    (text, unit.take_diagnostics().iter().map(|diagnostic| format!("{diagnostic}\n")).collect())
}

/// Asserts that `source` gives, without a diagnostic, the tokens of `expected`.
#[track_caller]
fn check_with(options: &COptions, source: impl AsRef<[u8]>, expected: &str) {
    let plain = COptions { source_kind: SourceKind::Preprocessed, ..with_headers(&[]) };
    assert_eq!(run(options, source), (run(&plain, expected).0, String::new()));
}

#[track_caller]
fn check(source: impl AsRef<[u8]>, expected: &str) {
    check_with(&with_headers(&[]), source, expected);
}

/// Asserts that the first diagnostic about `source` starts with `expected`.
#[track_caller]
fn check_report(source: impl AsRef<[u8]>, expected: &str) {
    let report = run(&with_headers(&[]), source).1;
    assert!(report.starts_with(expected), "expected {expected}, got: {report:.500}");
}
