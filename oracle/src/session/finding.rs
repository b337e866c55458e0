//! A finding on disk: a folder with the program, what was learnt about it, and `finding.json`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use plumb_compiler::Target;
use serde::{Deserialize, Serialize};

use super::{Origin, Subject};
use crate::blame::{Blame, Cause, PassRun};
use crate::case::{Case, CaseFile};
use crate::error::Error;
use crate::hash;
use crate::store::{self, Files};
use crate::verdict::{Failure, Kind, RungReport};

/// It goes up when an older reader would misread the file.
const VERSION: u32 = 1;
const DESCRIPTION: &str = "finding.json";

/// A folder, and what came of reading the finding in it.
type Listed = (PathBuf, Result<Finding, Error>);

/// The contents of `finding.json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    version: u32,
    /// A hash of the cause, which is the same in every run.
    pub id: String,
    /// The sort of failure.
    pub kind: Kind,
    /// As in its [`Signature`](crate::Signature).
    pub symptom: String,
    /// What went wrong on the first rung that did.
    pub detail: String,
    /// The names of the rungs that went wrong, in order.
    pub configs: Vec<String>,
    /// As [`Blame::name`] gives it.
    pub blame: Option<String>,
    /// The run of the blamed pass, in the reduced program if there is one.
    pub pass_run: Option<PassRun>,
    /// Whether machine code also fails on this machine or under qemu-user, if that could be tried.
    pub confirmed: Option<bool>,
    /// Whether one of [`Session::known`](super::Session::known) has the same cause.
    #[serde(default)]
    pub known: bool,
    /// How many programs of the session failed in this way.
    pub count: u64,
    /// Where the saved one came from.
    pub origin: Origin,
    /// A shell command that shows the failure again, from the folder in which the session ran.
    pub reproduce: String,
    /// The flags in that command.
    pub flags: Vec<String>,
    /// What the folder holds besides the original program.
    #[serde(default)]
    pub files: FindingFiles,
    program: SavedCase,
    #[serde(default)]
    pub(super) cause: Cause,
    #[serde(default)]
    pub(super) stage: Stage,
    /// The name of the group's first sample, which tells its folder from that of another session.
    #[serde(default)]
    pub(super) founder: String,
    /// What happened on every rung, with the original program.
    pub rungs: Vec<RungReport>,
}

/// The names of files in a finding's folder.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FindingFiles {
    /// One for each file of the program, or none if it was not reduced.
    pub reduced: Vec<String>,
    /// The IR before the blamed pass run.
    pub before: Option<String>,
    /// The IR after it.
    pub after: Option<String>,
    /// The code of the first machine-code rung that fails.
    pub disassembly: Option<String>,
}

/// How much work has been done on a failing program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Stage {
    #[default]
    Found,
    /// It has its IR and disassembly, and perhaps the result of a reduction that was cut short.
    Described,
    /// The reducer has done what it can.
    Reduced,
}

/// A [`Case`] without the text of its files.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct SavedCase {
    files: Vec<String>,
    expected: BTreeMap<String, String>,
    valid: bool,
    pair: bool,
    include_folders: Vec<String>,
    macros: Vec<String>,
}

impl SavedCase {
    fn of(case: &Case) -> SavedCase {
        let expected =
            case.expected.iter().map(|(target, text)| (target.name().to_owned(), text.clone()));
        SavedCase {
            files: file_names("original", case),
            expected: expected.collect(),
            valid: case.valid,
            pair: case.pair,
            include_folders: case
                .absolute_include_folders()
                .iter()
                .map(|path| path.display().to_string())
                .collect(),
            macros: case.macros.clone(),
        }
    }
}

fn file_names(stem: &str, case: &Case) -> Vec<String> {
    let name = |(index, file): (usize, &CaseFile)| {
        let number = if index == 0 { String::new() } else { format!("-{}", index + 1) };
        format!("{stem}{number}.{}", if file.is_ir() { "pir" } else { "c" })
    };
    case.files.iter().enumerate().map(name).collect()
}

fn with_texts(names: &[String], case: &Case) -> Files {
    names.iter().cloned().zip(case.files.iter().map(|file| file.text.clone())).collect()
}

/// Eight hexadecimal digits.
pub(super) fn id_of(text: &str) -> String {
    format!("{:08x}", hash::of_text(text) as u32)
}

impl Finding {
    pub(super) fn new(
        (failure, blame): (Failure, &Blame),
        rungs: Vec<RungReport>,
        case: &Case,
        origin: Origin,
        flags: &[String],
    ) -> Finding {
        Finding {
            version: VERSION,
            id: id_of(&blame.cause.place),
            kind: failure.signature.kind,
            symptom: failure.signature.symptom,
            detail: failure.detail,
            configs: failure.configs,
            blame: blame.name(),
            pass_run: blame.run.clone(),
            confirmed: None,
            known: false,
            count: 1,
            origin,
            reproduce: String::new(),
            flags: flags.to_vec(),
            files: FindingFiles::default(),
            program: SavedCase::of(case),
            cause: blame.cause.without_traits(),
            stage: Stage::Found,
            founder: String::new(),
            rungs,
        }
    }

    /// Reads the finding in `folder`.
    ///
    /// # Errors
    ///
    /// The file is missing, damaged or of a newer version, or a file that it names is missing.
    pub fn load(folder: &Path) -> Result<Finding, Error> {
        let path = folder.join(DESCRIPTION);
        let finding: Finding = store::read_versioned(&path, VERSION)?;
        let is_beside = |name: &&String| !name.contains('/') && folder.join(name).is_file();
        if let Some(name) = finding.file_names().find(|name| !is_beside(name)) {
            return Err(Error::file("read", &path)(format!("its folder has no file {name}")));
        }
        if finding.program.files.is_empty() || finding.configs.is_empty() {
            return Err(Error::file("read", &path)("it names no program, or no rung"));
        }
        Ok(finding)
    }

    /// Every finding at or below `path` with its folder, in order of name. One that is damaged is
    /// an error in the list.
    ///
    /// # Errors
    ///
    /// A folder cannot be listed.
    pub fn load_all(path: &Path) -> Result<Vec<Listed>, Error> {
        let files = Subject::find_files(path)?;
        let folders = files.iter().filter_map(|file| Finding::folder_of(file));
        Ok(folders.map(|folder| (folder.to_owned(), Finding::load(folder))).collect())
    }

    /// Reads the program that is saved with it in `folder`.
    pub fn case(&self, folder: &Path) -> Result<Case, Error> {
        let expected = self.program.expected.iter();
        let expected =
            expected.filter_map(|(name, text)| Some((Target::from_name(name)?, text.clone())));
        Ok(Case { expected: expected.collect(), ..self.read_case(folder, &self.program.files)? })
    }

    /// Reads the reduced program, if there is one. Nothing predicts its output.
    pub fn reduced_case(&self, folder: &Path) -> Result<Option<Case>, Error> {
        let names = Some(&self.files.reduced).filter(|names| !names.is_empty());
        names.map(|names| self.read_case(folder, names)).transpose()
    }

    fn read_case(&self, folder: &Path, names: &[String]) -> Result<Case, Error> {
        let SavedCase { valid, pair, include_folders, macros, .. } = &self.program;
        let files = names.iter().map(|name| CaseFile::read(&folder.join(name)));
        Ok(Case {
            files: files.collect::<Result<_, _>>()?,
            expected: Vec::new(),
            valid: *valid,
            pair: *pair,
            include_folders: include_folders.iter().map(PathBuf::from).collect(),
            macros: macros.clone(),
        })
    }

    /// The first file of the program, if `folder` is that of a finding. It may be missing.
    pub(crate) fn first_file(folder: &Path) -> Option<PathBuf> {
        let ir = Some(folder.join("original.pir")).filter(|path| path.exists());
        folder.join(DESCRIPTION).exists().then(|| ir.unwrap_or_else(|| folder.join("original.c")))
    }

    /// The folder of the finding whose first file this is.
    pub(crate) fn folder_of(file: &Path) -> Option<&Path> {
        file.parent().filter(|folder| Finding::first_file(folder).as_deref() == Some(file))
    }

    pub(super) fn original(&self, folder: &Path) -> PathBuf {
        folder.join(&self.program.files[0])
    }

    fn file_names(&self) -> impl Iterator<Item = &String> {
        let FindingFiles { reduced, before, after, disassembly } = &self.files;
        self.program.files.iter().chain(reduced).chain(before).chain(after).chain(disassembly)
    }

    /// The files of the original program, which is `case`.
    pub(super) fn original_files(&self, case: &Case) -> Files {
        with_texts(&self.program.files, case)
    }

    /// Gives names to what has been learnt about the program, and returns it as files.
    pub(super) fn attach(
        &mut self,
        reduced: Option<&Case>,
        blame: &Blame,
        disassembly: Option<String>,
    ) -> Files {
        let names = reduced.map(|case| file_names("reduced", case)).unwrap_or_default();
        let mut files = reduced.map(|case| with_texts(&names, case)).unwrap_or_default();
        let mut add = |name: &str, text: Option<String>| {
            files.push((name.to_owned(), text?.into_bytes()));
            Some(name.to_owned())
        };
        self.files = FindingFiles {
            reduced: names,
            before: add("before.txt", blame.before.clone()),
            after: add("after.txt", blame.after.clone()),
            disassembly: add("disassembly.txt", disassembly),
        };
        files
    }

    /// Everything in `folder` but `finding.json`.
    pub(super) fn read_files(&self, folder: &Path) -> Result<Files, Error> {
        let read = |name: &String| {
            let path = folder.join(name);
            Ok((name.clone(), fs::read(&path).map_err(Error::file("read", &path))?))
        };
        self.file_names().map(read).collect()
    }

    /// Makes the command that reproduces it fit `folder`.
    pub(crate) fn move_to(&mut self, folder: &Path) {
        let path = self.original(folder).to_string_lossy().into_owned();
        let words =
            ["plumb", "check", &path].into_iter().chain(self.flags.iter().map(String::as_str));
        self.reproduce = super::command_line(words);
    }

    /// Replaces `folder` by one with `files` and `finding.json`.
    pub(super) fn save(&mut self, folder: &Path, mut files: Files) -> Result<(), Error> {
        self.move_to(folder);
        files.push((DESCRIPTION.to_owned(), self.json(folder)?));
        store::replace_folder(folder, &files)
    }

    /// Replaces only `finding.json`.
    pub(super) fn update(&self, folder: &Path) -> Result<(), Error> {
        store::replace(&folder.join(DESCRIPTION), &self.json(folder)?)
    }

    fn json(&self, folder: &Path) -> Result<Vec<u8>, Error> {
        let text = serde_json::to_string_pretty(self).map_err(Error::file("describe", folder))?;
        Ok((text + "\n").into_bytes())
    }
}
