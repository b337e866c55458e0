//! Finds and reads headers, and remembers enough about each to skip it when including it again would add nothing.
//!
//! The headers in memory lie in two imaginary folders, so that searching, `#include_next` and `__FILE__` treat them
//! like any others. The file system is asked about each path at most once.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use crate::Target;
use crate::c::names::Name;
use crate::c::options::{COptions, Header};
use crate::c::source::MAX_TEXT;
use crate::entity::{Table, entity};

/// The imaginary folder of [`COptions::headers`].
const SUPPLIED_FOLDER: &str = "<headers>";

/// The imaginary folder of [`FREESTANDING`].
const FREESTANDING_FOLDER: &str = "<plumb>";

macro_rules! embedded {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../../", $folder, "/", $name)))),*]
    };
}

/// The headers that belong to the compiler rather than to the C library: those of C17 4p6, and
/// those that cannot be written without knowing the compiler.
const FREESTANDING: &[(&str, &str)] = embedded![
    "include":
    "cpuid.h",
    "float.h",
    "iso646.h",
    "limits.h",
    "stdalign.h",
    "stdarg.h",
    "stdatomic.h",
    "stdbool.h",
    "stddef.h",
    "stdint.h",
    "stdnoreturn.h",
    "tgmath.h"
];

/// The x86 intrinsics, which lie in the same imaginary folder.
const INTRINSICS: &[(&str, &str)] = embedded![
    "include/intrinsics":
    "__plumb_lanes.h",
    "emmintrin.h",
    "immintrin.h",
    "mm_malloc.h",
    "nmmintrin.h",
    "pmmintrin.h",
    "smmintrin.h",
    "tmmintrin.h",
    "wmmintrin.h",
    "x86intrin.h",
    "xmmintrin.h"
];

/// A file on disk that a unit included.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct IncludedFile {
    /// The search folder joined with the name in the directive.
    pub path: PathBuf,
    /// Whether it was found in a system folder, or included by a header that was.
    pub is_system: bool,
}

entity! {
    /// A file that exists, under one path.
    pub(super) struct HeaderId
}

#[derive(Default)]
struct KnownFile<'a> {
    path: PathBuf,
    /// Kept from when the file was found until it turns out to have a guard.
    contents: Option<Cow<'a, [u8]>>,
    guard: Option<Name>,
    is_once: bool,
    was_included: bool,
}

struct Folder {
    path: PathBuf,
    is_system: bool,
}

/// Where a search for a header starts.
#[derive(Clone, Copy)]
pub(super) enum Search {
    /// `"name"`: beside this file or, without one, in the working folder.
    Quoted(Option<HeaderId>),
    /// `<name>`.
    Angled,
    /// `#include_next`: at this folder.
    From(usize),
}

/// The result of a search.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub(super) header: HeaderId,
    /// Where `#include_next` goes on from.
    pub(super) next_folder: usize,
    pub(super) in_system_folder: bool,
}

pub(super) struct Headers<'a> {
    supplied: &'a [Header],
    folders: Vec<Folder>,
    /// The folders before this one are only for `#include "…"`.
    first_angled: usize,
    files: Table<HeaderId, KnownFile<'a>>,
    /// Every path that was tried, and what is there.
    probed: HashMap<PathBuf, Option<HeaderId>>,
    /// The canonical paths of the files with `#pragma once`, which may be reached again under another path.
    once: HashSet<PathBuf>,
    included: Vec<IncludedFile>,
}

impl<'a> Headers<'a> {
    pub(super) fn new(options: &'a COptions, target: Target) -> Self {
        let mut system = options.system_folders.clone();
        system.extend((!options.headers.is_empty()).then(|| SUPPLIED_FOLDER.into()));
        system.extend(options.freestanding_headers.then(|| FREESTANDING_FOLDER.into()));
        if options.standard_folders {
            system.extend(standard_folders(target, options.sysroot.as_deref()));
        }
        system.extend_from_slice(&options.late_folders);

        // As in gcc, a folder is searched once, and `-I` does not move a system folder: `#include_next` needs both.
        let user = options.include_folders.iter().filter(|path| !system.contains(path));
        let angled = user.map(|path| (path, false)).chain(system.iter().map(|path| (path, true)));
        let mut seen = HashSet::new();
        let quoted = options.quote_folders.iter().map(|path| (path, false));
        let folders = quoted.chain(angled.filter(|(path, _)| seen.insert(*path)));
        Headers {
            supplied: &options.headers,
            folders: folders
                .map(|(path, is_system)| Folder { path: path.clone(), is_system })
                .collect(),
            first_angled: options.quote_folders.len(),
            files: Table::default(),
            probed: HashMap::new(),
            once: HashSet::new(),
            included: Vec::new(),
        }
    }

    pub(super) fn add_main_file(&mut self, path: &Path) -> HeaderId {
        self.files.push(KnownFile { path: path.to_owned(), ..KnownFile::default() })
    }

    /// Looks for the header `name`. An error means that a file is there but cannot be read.
    pub(super) fn find(&mut self, name: &Path, search: Search) -> io::Result<Option<Found>> {
        let (first_path, first_folder) = match search {
            _ if name.is_absolute() => (Some(name.to_owned()), self.folders.len()),
            Search::Quoted(includer) => {
                let folder = includer.and_then(|includer| self.path(includer).parent());
                (Some(folder.unwrap_or(Path::new("")).join(name)), 0)
            }
            Search::Angled => (None, self.first_angled),
            Search::From(folder) => (None, folder),
        };
        if let Some(path) = first_path
            && let Some(header) = self.probe(path)?
        {
            return Ok(Some(Found { header, next_folder: 0, in_system_folder: false }));
        }
        for index in first_folder..self.folders.len() {
            if let Some(header) = self.probe(self.folders[index].path.join(name))? {
                let in_system_folder = self.folders[index].is_system;
                return Ok(Some(Found { header, next_folder: index + 1, in_system_folder }));
            }
        }
        Ok(None)
    }

    fn probe(&mut self, path: PathBuf) -> io::Result<Option<HeaderId>> {
        if let Some(&known) = self.probed.get(&path) {
            return Ok(known);
        }
        let header = match self.read(&path) {
            Ok(contents) => Some(self.files.push(KnownFile {
                path: path.clone(),
                contents: Some(contents),
                ..KnownFile::default()
            })),
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::IsADirectory
                ) =>
            {
                None
            }
            Err(error) => return Err(error),
        };
        self.probed.insert(path, header);
        Ok(header)
    }

    fn read(&self, path: &Path) -> io::Result<Cow<'a, [u8]>> {
        let text = if let Ok(name) = path.strip_prefix(SUPPLIED_FOLDER) {
            self.supplied
                .iter()
                .find(|header| name.as_os_str() == &*header.name)
                .map(|header| &*header.text)
        } else if let Ok(name) = path.strip_prefix(FREESTANDING_FOLDER) {
            let mut headers = FREESTANDING.iter().chain(INTRINSICS);
            headers.find(|header| name.as_os_str() == header.0).map(|header| header.1)
        } else {
            // A device may never end. One byte over the limit is enough for the source map to refuse it.
            let (file, limit) = (File::open(path)?, MAX_TEXT as u64 + 1);
            let mut bytes = Vec::with_capacity(file.metadata()?.len().min(limit) as usize);
            file.take(limit).read_to_end(&mut bytes)?;
            return Ok(Cow::Owned(bytes));
        };
        text.map(|text| Cow::Borrowed(text.as_bytes())).ok_or_else(|| ErrorKind::NotFound.into())
    }

    pub(super) fn path(&self, header: HeaderId) -> &Path {
        &self.files[header].path
    }

    /// Lends the file's bytes, which [`Headers::keep_contents`] takes back.
    pub(super) fn take_contents(&mut self, header: HeaderId) -> io::Result<Cow<'a, [u8]>> {
        self.files[header].contents.take().map_or_else(|| self.read(self.path(header)), Ok)
    }

    pub(super) fn keep_contents(&mut self, header: HeaderId, contents: Cow<'a, [u8]>) {
        self.files[header].contents = Some(contents);
    }

    pub(super) fn guard(&self, header: HeaderId) -> Option<Name> {
        self.files[header].guard
    }

    /// Records that the file has no tokens while `guard` is defined.
    pub(super) fn set_guard(&mut self, header: HeaderId, guard: Name) {
        self.files[header].guard = Some(guard);
        self.files[header].contents = None;
    }

    pub(super) fn set_once(&mut self, header: HeaderId) {
        let file = &mut self.files[header];
        file.is_once = true;
        file.contents = None;
        self.once.extend(file.path.canonicalize());
    }

    /// Whether the file, under this path or another, has said `#pragma once`.
    pub(super) fn is_once(&mut self, header: HeaderId) -> bool {
        let file = &mut self.files[header];
        if !file.is_once && !self.once.is_empty() {
            file.is_once = file.path.canonicalize().is_ok_and(|path| self.once.contains(&path));
        }
        file.is_once
    }

    pub(super) fn record_inclusion(&mut self, header: HeaderId, is_system: bool) {
        let file = &mut self.files[header];
        let is_first = !std::mem::replace(&mut file.was_included, true);
        if is_first
            && !file.path.starts_with(SUPPLIED_FOLDER)
            && !file.path.starts_with(FREESTANDING_FOLDER)
        {
            self.included.push(IncludedFile { path: file.path.clone(), is_system });
        }
    }

    pub(super) fn record_missing(&mut self, name: &Path) {
        let file = IncludedFile { path: name.into(), is_system: false };
        if !self.included.contains(&file) {
            self.included.push(file);
        }
    }

    pub(super) fn included_files(&self) -> Vec<IncludedFile> {
        self.included.clone()
    }
}

/// Where the target's C library keeps its headers, on Debian and on systems without multiarch folders.
fn standard_folders(target: Target, sysroot: Option<&Path>) -> [PathBuf; 3] {
    let triple = format!("{}-linux-gnu", target.name());
    let usr = sysroot.unwrap_or(Path::new("/")).join("usr");
    let is_cross = sysroot.is_none() && target.name() != std::env::consts::ARCH;
    let first = usr.join(if is_cross { &triple } else { "local" }).join("include");
    [first, usr.join("include").join(triple), usr.join("include")]
}
