//! Expands the program's own macros and headers, and leaves those of the C library as they are.
//!
//! The result stands alone and still means the same to any compiler. Each header of the library is
//! replaced by one that holds only a pragma with its name, which is then turned back into the
//! `#include`.

use plumb_compiler::{Compiler, Header, Level, Listing, MacroOption, Options, Target, decode_text};

use crate::case::{Case, CaseFile};
use crate::reduce::document;

const MARK: &str = "#pragma plumb_include ";

/// Their macros are often tested by `#if`, so they are defined. They are constants in any case.
const LIMITS: [&str; 3] = ["limits.h", "stdint.h", "float.h"];

const LIBRARY: &str = "alloca.h assert.h complex.h ctype.h errno.h fcntl.h fenv.h inttypes.h \
    iso646.h locale.h math.h pthread.h setjmp.h signal.h stdalign.h stdarg.h stdatomic.h stdbool.h \
    stddef.h stdio.h stdlib.h stdnoreturn.h string.h strings.h sys/types.h tgmath.h threads.h \
    time.h uchar.h unistd.h wchar.h wctype.h";

/// The text of all the C files, unless the preprocessor finds an error in one.
pub(super) fn expand(case: &Case, target: Target) -> Option<String> {
    let files = case.files.iter().filter(|file| !file.is_ir());
    files.map(|file| expand_file(file, case, target)).collect::<Option<_>>().map(document::join)
}

pub(crate) fn expand_file(file: &CaseFile, case: &Case, target: Target) -> Option<String> {
    let (source, bytewise) = document::decode(&decode_text(&file.text));
    let mut options = Options::new(target, Level::O0);
    options.c.standard_folders = false;
    options.c.include_folders = case.include_folders.clone();
    options.c.macros = case.macros.iter().cloned().map(MacroOption::Define).collect();
    let included = source.lines().filter(|line| line.trim_start().starts_with('#'));
    let included = included.filter_map(|line| Some(line.split_once('<')?.1.split_once('>')?.0));
    for name in LIMITS.into_iter().chain(LIBRARY.split_whitespace()).chain(included) {
        let rest = match name {
            "inttypes.h" => "#include <stdint.h>\n".to_owned(),
            _ if LIMITS.contains(&name) => format!("#include_next <{name}>\n"),
            _ => String::new(),
        };
        options.c.headers.push(Header::new(name.to_owned(), format!("{MARK}\"{name}\"\n{rest}")));
    }
    let listing =
        Compiler::new().preprocess(&file.path, &file.text, Listing::WithLineMarkers, &options);
    let listing = listing.ok()?;
    let listing = if bytewise {
        listing.into_iter().map(char::from).collect()
    } else {
        String::from_utf8(listing).ok()?
    };
    Some(own_lines(&listing))
}

fn own_lines(listing: &str) -> String {
    let mut text = String::new();
    let mut in_library = false;
    for line in listing.lines().filter(|line| !line.trim().is_empty()) {
        if let Some(name) = line.strip_prefix(MARK) {
            let include = format!("#include <{}>\n", name.trim().trim_matches('"'));
            if !text.contains(&include) {
                text += &include;
            }
        } else if line.starts_with("# ") {
            // The last flag of a line marker says that a system header follows.
            in_library = line.ends_with(" 3");
        } else if !in_library {
            text.extend([line, "\n"]);
        }
    }
    text
}
