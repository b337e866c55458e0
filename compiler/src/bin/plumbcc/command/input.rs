//! The kinds of input.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::console::Failure;
use crate::files;

/// One of the things whose position on the command line matters to the linker.
pub(crate) enum Input {
    Source(SourceInput),
    /// An object, archive, shared library or linker script.
    Binary(PathBuf),
    /// `-l`.
    Library(OsString),
    /// `-Wl,` and its like.
    LinkerArgument(OsString),
}

pub(crate) struct SourceInput {
    pub(crate) path: PathBuf,
    pub(crate) language: Language,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    C,
    /// C that can be preprocessed and checked, but gives no code.
    Header,
    Preprocessed,
    Ir,
    Assembly,
    AssemblyWithDirectives,
}

/// Each language, with its name for `-x` and its extensions.
const LANGUAGES: &[(Language, &str, &[&str])] = &[
    (Language::C, "c", &["c"]),
    (Language::Header, "c-header", &["h"]),
    (Language::Preprocessed, "cpp-output", &["i"]),
    (Language::Ir, "pir", &["pir", "PIR"]),
    (Language::Assembly, "assembler", &["s"]),
    (Language::AssemblyWithDirectives, "assembler-with-cpp", &["S", "sx"]),
];

/// Sources that gcc would compile. Handing them to the linker would give a baffling message.
const FOREIGN_EXTENSIONS: &[&str] =
    &["cc", "cp", "cpp", "cxx", "c++", "C", "CPP", "ii", "hpp", "hh", "m", "mm", "f", "f90"];

impl Language {
    /// The meaning of `-x name`, where `none` goes back to judging by extension.
    pub(super) fn from_name(name: &str) -> Result<Option<Language>, Failure> {
        match LANGUAGES.iter().find(|row| row.1 == name) {
            None if name != "none" => {
                let known: Vec<_> = LANGUAGES.iter().map(|row| row.1).collect();
                let known = known.join(", ");
                Err(Failure::new(format!("unsupported language '{name}'; use {known} or none")))
            }
            row => Ok(row.map(|row| row.0)),
        }
    }

    /// Whether it can include files.
    pub(crate) fn has_directives(self) -> bool {
        matches!(self, Language::C | Language::Header | Language::AssemblyWithDirectives)
    }

    pub(crate) fn is_assembly(self) -> bool {
        matches!(self, Language::Assembly | Language::AssemblyWithDirectives)
    }
}

impl Input {
    /// A file named on the command line, after the `-x` that chose `language`, if any.
    pub(super) fn file(path: PathBuf, language: Option<Language>) -> Result<Input, Failure> {
        let extension = path.extension().and_then(|it| it.to_str()).unwrap_or_default();
        let by_extension = LANGUAGES.iter().find(|row| row.2.contains(&extension)).map(|row| row.0);
        match language.or(by_extension).or(files::is_standard(&path).then_some(Language::C)) {
            Some(language) => Ok(Input::Source(SourceInput { path, language })),
            None if FOREIGN_EXTENSIONS.contains(&extension) => Err(Failure::new(format!(
                "'{}' is not named as a C file; if it is one, put '-x c' before it",
                path.display()
            ))),
            None => Ok(Input::Binary(path)),
        }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Input::Source(SourceInput { path, .. }) | Input::Binary(path) => Some(path),
            Input::Library(_) | Input::LinkerArgument(_) => None,
        }
    }
}

impl SourceInput {
    /// The file in the current folder that has this one's stem and another extension.
    pub(crate) fn renamed(&self, extension: &str) -> PathBuf {
        let mut name = self.path.file_stem().unwrap_or_default().to_owned();
        name.push(format!(".{extension}"));
        name.into()
    }

    /// The name in diagnostics.
    pub(crate) fn name(&self) -> &Path {
        if files::is_standard(&self.path) { "<stdin>".as_ref() } else { &self.path }
    }
}
