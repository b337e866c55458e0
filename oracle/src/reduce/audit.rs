//! Asks Plumb's front end, and then clang, whether C is valid and defined.
//!
//! The checked interpreter sees IR, so it cannot tell that a function was never declared or that two
//! side effects were unsequenced, and it shares the front end's mistakes.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::time::Duration;

use plumb_compiler::{Compiler, Level, MacroOption, Source, Target, Warnings};

use crate::case::{Case, CaseFile};
use crate::error::Error;
use crate::outcome::Ending;
use crate::outside::process::Limits;
use crate::outside::{COMPILER_FILE_SIZE, COMPILER_MEMORY, start, temporary_folder};
use crate::{guard, guest};

/// The warnings that mean that a program breaks a rule of C, or is not portable in what it does.
const WARNINGS: &str = "implicit-function-declaration implicit-int return-type unsequenced format \
    int-conversion incompatible-pointer-types pointer-integer-compare conditional-type-mismatch \
    pointer-type-mismatch compare-distinct-pointer-types ordered-compare-function-pointers \
    incompatible-library-redeclaration uninitialized varargs excess-initializers main \
    missing-declarations zero-length-array gnu-empty-struct gnu-empty-initializer \
    return-stack-address division-by-zero shift-count-overflow shift-count-negative array-bounds \
    tentative-definition-incomplete-type visibility undefined-internal undefined-inline";

const SANITIZERS: [&str; 3] = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-w"];

const LIMITS: Limits = Limits {
    time: Duration::from_secs(60),
    memory: COMPILER_MEMORY,
    file_size: COMPILER_FILE_SIZE,
};

/// The checked interpreter has already run the program, and is far slower than any machine.
const RUN_LIMITS: Limits = Limits { time: Duration::from_secs(10), ..LIMITS };

/// The kinds of thing that are wrong with a program, such as `-Wformat`.
pub(super) type Complaints = BTreeSet<String>;

#[derive(Clone, Copy)]
pub(super) enum Audit {
    Warnings,
    Sanitizers,
}

impl Audit {
    /// The cheaper comes first.
    pub(super) const ALL: [Audit; 2] = [Audit::Warnings, Audit::Sanitizers];

    /// `files` stand in for those of `case`. It is an error if clang cannot be started.
    pub(super) fn complaints(
        self,
        case: &Case,
        files: &[CaseFile],
        target: Target,
    ) -> Result<Complaints, Error> {
        let folder = temporary_folder()?;
        let sign = if target == Target::X86_64 { "-fsigned-char" } else { "-funsigned-char" };
        let mut words: Vec<OsString> = vec!["clang".into(), sign.into()];
        for path in case.absolute_include_folders() {
            words.extend(["-I".into(), path.into()]);
        }
        words.extend(case.macros.iter().map(|definition| format!("-D{definition}").into()));
        for (index, file) in files.iter().enumerate() {
            let path = folder.path().join(format!("unit{index}.c"));
            let text = plumb_compiler::decode_text(&file.text);
            fs::write(&path, text).map_err(Error::file("write", &path))?;
            words.push(path.into());
        }
        match self {
            Audit::Warnings => {
                words.extend(
                    ["-fsyntax-only", "-fno-caret-diagnostics", "-Wno-everything"].map(Into::into),
                );
                words.extend(WARNINGS.split_whitespace().map(|name| format!("-W{name}").into()));
                Ok(start(&words, folder.path(), LIMITS)?
                    .errors
                    .lines()
                    .filter_map(diagnosed)
                    .collect())
            }
            Audit::Sanitizers => {
                words
                    .extend(SANITIZERS.into_iter().chain(["-lm", "-o", "program"]).map(Into::into));
                if start(&words, folder.path(), LIMITS)?.ending != Ending::Exited(0) {
                    return Ok(["a failure to link".to_owned()].into());
                }
                let options = "ASAN_OPTIONS=detect_leaks=0:symbolize=0";
                let run = start(
                    &["env", options, "./program"].map(Into::into),
                    folder.path(),
                    RUN_LIMITS,
                )?;
                let reports = ["runtime error", "ERROR: AddressSanitizer"].into_iter();
                let found = reports.filter(|report| run.errors.contains(report));
                let slow = (run.ending == Ending::TimedOut).then_some("an endless run");
                Ok(found.chain(slow).map(String::from).collect())
            }
        }
    }
}

fn diagnosed(line: &str) -> Option<String> {
    if line.contains("error: ") {
        return Some("an error".to_owned());
    }
    let (_, flag) = line.strip_suffix(']')?.rsplit_once(" [")?;
    // These are about style, although they belong to groups that are not.
    let is_style =
        ["-Wformat-security", "-Wformat-zero-length", "-Wformat-extra-args"].contains(&flag);
    (flag.starts_with("-W") && !is_style).then(|| flag.to_owned())
}

/// What Plumb's front end warns of. That is most of what clang would, at a cost that is low enough
/// to ask about every interesting candidate.
pub(super) fn own_warnings(case: &Case, files: &[CaseFile], target: Target) -> Complaints {
    let mut options = guest::options(target, Level::O0);
    options.c.include_folders = case.include_folders.clone();
    options.c.macros = case.macros.iter().cloned().map(MacroOption::Define).collect();
    options.c.warnings = Warnings::default();
    for name in ["return-type", "uninitialized", "no-overflow", "no-multichar"] {
        options.c.warnings.apply(name);
    }
    let mut compiler = Compiler::new();
    for file in files.iter().filter(|file| !file.is_ir()) {
        // An error or a panic may be the very failure that is being reduced.
        _ = guard::catch(|| {
            compiler.record(Source::C { path: &file.path, text: &file.text }, &options)
        });
    }
    let diagnostics = compiler.take_report().diagnostics;
    diagnostics.iter().filter_map(|diagnostic| diagnostic.flag).map(String::from).collect()
}
