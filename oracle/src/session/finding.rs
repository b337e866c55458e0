//! A finding on disk: a folder with the program and `finding.json`.
//!
//! The folder is written under a hidden name, flushed and then renamed, so it is either complete or
//! absent. A saved program is never overwritten.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use plumb_compiler::Target;
use serde::{Deserialize, Serialize};

use super::Origin;
use crate::case::{Case, CaseFile};
use crate::error::Error;
use crate::hash;
use crate::verdict::{Failure, Kind, RungReport};

/// It goes up when an older reader would misread the file.
const VERSION: u32 = 1;
const DESCRIPTION: &str = "finding.json";

/// The contents of `finding.json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    version: u32,
    /// A hash of the kind, the symptom and the name of the first rung that went wrong.
    pub id: String,
    /// The sort of failure.
    pub kind: Kind,
    /// As in its [`Signature`](crate::Signature).
    pub symptom: String,
    /// What went wrong on the first rung that did.
    pub detail: String,
    /// The names of the rungs that went wrong, in order.
    pub configs: Vec<String>,
    /// The pass or layer at fault.
    pub blame: Option<String>,
    /// How many programs of the session failed in this way.
    pub count: u64,
    /// Where the saved one came from.
    pub origin: Origin,
    /// A shell command that shows the failure again, from the folder in which the session ran.
    pub reproduce: String,
    /// The flags in that command.
    pub flags: Vec<String>,
    program: SavedCase,
    /// What happened on every rung.
    pub rungs: Vec<RungReport>,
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
        let name = |(index, file): (usize, &CaseFile)| {
            let number = if index == 0 { String::new() } else { format!("-{}", index + 1) };
            format!("original{number}.{}", if file.is_ir() { "pir" } else { "c" })
        };
        let expected =
            case.expected.iter().map(|(target, text)| (target.name().to_owned(), text.clone()));
        SavedCase {
            files: case.files.iter().enumerate().map(name).collect(),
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

/// The id of the group that `failure` belongs to.
pub(super) fn id_of(failure: &Failure) -> String {
    let rung = failure.configs.first().map_or("", String::as_str);
    let key = format!("{} {rung} {}", failure.signature.kind, failure.signature.symptom);
    format!("{:08x}", hash::of_text(&key) as u32)
}

impl Finding {
    pub(super) fn new(
        failure: &Failure,
        rungs: &[RungReport],
        case: &Case,
        origin: Origin,
        flags: &[String],
    ) -> Finding {
        Finding {
            version: VERSION,
            id: id_of(failure),
            kind: failure.signature.kind,
            symptom: failure.signature.symptom.clone(),
            detail: failure.detail.clone(),
            configs: failure.configs.clone(),
            blame: failure.signature.rung.layer().map(str::to_owned),
            count: 1,
            origin,
            reproduce: String::new(),
            flags: flags.to_vec(),
            program: SavedCase::of(case),
            rungs: rungs.to_vec(),
        }
    }

    /// Reads the finding in `folder`.
    ///
    /// # Errors
    ///
    /// The file is missing, damaged or of a newer version.
    pub fn load(folder: &Path) -> Result<Finding, Error> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let path = folder.join(DESCRIPTION);
        let text = fs::read(&path).map_err(Error::file("read", &path))?;
        let Versioned { version } =
            serde_json::from_slice(&text).map_err(Error::file("read", &path))?;
        if version != VERSION {
            let cause =
                format!("it has version {version}, and this program reads version {VERSION}");
            return Err(Error::file("read", &path)(cause));
        }
        serde_json::from_slice(&text).map_err(Error::file("read", &path))
    }

    /// Reads the program that is saved with it in `folder`.
    pub fn case(&self, folder: &Path) -> Result<Case, Error> {
        let SavedCase { files, expected, valid, pair, include_folders, macros } =
            self.program.clone();
        let files = files.iter().map(|name| CaseFile::read(&folder.join(name)));
        let expected =
            expected.into_iter().filter_map(|(name, text)| Some((Target::from_name(&name)?, text)));
        Ok(Case {
            files: files.collect::<Result<_, _>>()?,
            expected: expected.collect(),
            valid,
            pair,
            include_folders: include_folders.into_iter().map(PathBuf::from).collect(),
            macros,
        })
    }

    /// The first file of the program, if `folder` is that of a finding.
    pub(super) fn first_file(folder: &Path) -> Option<PathBuf> {
        let mut names = ["original.c", "original.pir"].into_iter().map(|name| folder.join(name));
        folder.join(DESCRIPTION).exists().then(|| names.find(|path| path.exists()))?
    }

    /// Saves it with `case` in a folder of `out`, and returns the path of the first file. The folder
    /// is named after the id, with a number added if that holds another program.
    pub(super) fn save(&mut self, case: &Case, out: &Path) -> Result<PathBuf, Error> {
        let mut folder = out.join(&self.id);
        for number in 2.. {
            if !folder.exists() || self.is_saved_in(&folder, case) {
                break;
            }
            folder = out.join(format!("{}-{number}", self.id));
        }
        let original = folder.join(&self.program.files[0]);
        let path = original.to_string_lossy();
        let words =
            ["plumb", "check", &path].into_iter().chain(self.flags.iter().map(String::as_str));
        self.reproduce = shlex::Quoter::new()
            .allow_nul(true)
            .join(words)
            .map_err(Error::file("name", &original))?;
        if folder.exists() {
            self.update(&folder)?;
        } else {
            self.create(case, out, &folder).map_err(Error::file("save a finding in", &folder))?;
        }
        Ok(original)
    }

    fn is_saved_in(&self, folder: &Path, case: &Case) -> bool {
        let has = |(name, file): (&String, &CaseFile)| {
            fs::read(folder.join(name)).is_ok_and(|text| text == file.text)
        };
        Finding::load(folder).is_ok_and(|saved| saved.flags == self.flags)
            && self.program.files.iter().zip(&case.files).all(has)
    }

    fn create(&self, case: &Case, out: &Path, folder: &Path) -> io::Result<()> {
        fs::create_dir_all(out)?;
        let staging = tempfile::Builder::new().prefix(".saving-").tempdir_in(out)?;
        for (name, file) in self.program.files.iter().zip(&case.files) {
            write_flushed(&staging.path().join(name), &file.text)?;
        }
        write_flushed(&staging.path().join(DESCRIPTION), &self.json()?)?;
        fs::rename(staging.path(), folder)?;
        File::open(out)?.sync_all()
    }

    /// Replaces `finding.json` in the folder that it was saved in.
    pub(super) fn update(&self, folder: &Path) -> Result<(), Error> {
        let staging = folder.join(format!(".saving-{}", std::process::id()));
        let path = folder.join(DESCRIPTION);
        let written = self.json().and_then(|json| write_flushed(&staging, &json));
        written.and_then(|()| fs::rename(&staging, &path)).map_err(Error::file("write", &path))
    }

    fn json(&self) -> io::Result<Vec<u8>> {
        Ok((serde_json::to_string_pretty(self)? + "\n").into_bytes())
    }
}

fn write_flushed(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}
