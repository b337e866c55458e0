//! The regression corpus: a folder of small programs that once failed. `docs/corpus.md` is the manual.
//!
//! There is no index. All that is known about an entry is in a comment at its top, so entries are
//! added, renamed, reviewed and merged like any other source file.

mod add;
mod batch;
mod entry;
mod export;
mod header;
mod replay;

use std::path::{Path, PathBuf};

pub use add::Submission;
pub use entry::Entry;
pub use export::Suite;
pub(crate) use replay::VERSION as REPLAY_VERSION;
pub use replay::{Replay, Replayed, Standing};

use crate::case::Case;
use crate::error::Error;
use crate::session::Subject;

/// The entries in a folder and those below it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Corpus {
    folder: PathBuf,
    /// In order of path.
    pub entries: Vec<Entry>,
    /// The `.c` and `.pir` files that cannot be read as entries, each with an error that names it.
    pub damaged: Vec<(PathBuf, Error)>,
}

impl Corpus {
    /// Reads every entry that it can.
    ///
    /// # Errors
    ///
    /// The folder cannot be listed.
    pub fn open(folder: &Path) -> Result<Corpus, Error> {
        folder.read_dir().map_err(Error::file("read the corpus in", folder))?;
        let mut corpus =
            Corpus { folder: folder.to_owned(), entries: Vec::new(), damaged: Vec::new() };
        for path in Subject::find_files(folder)? {
            match Entry::read(&path, folder) {
                Ok(entry) => corpus.entries.push(entry),
                Err(error) => corpus.damaged.push((path, error)),
            }
        }
        let parts: Vec<_> = corpus.entries.iter().flat_map(|entry| &entry.case.files).collect();
        corpus.damaged.retain(|(path, _)| !parts.iter().any(|part| part.path == *path));
        Ok(corpus)
    }

    /// The programs of its open entries, for [`Session::known`](crate::Session::known).
    pub fn open_cases(&self) -> Vec<Case> {
        self.entries.iter().filter(|entry| entry.is_open()).map(Entry::predicted_case).collect()
    }
}
