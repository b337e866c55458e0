//! Writes files and folders so that, whenever the process is killed or the disk fills up, each is
//! either whole or as it was before.
//!
//! Everything is written under a hidden name, flushed, and then renamed.

use std::ffi::CString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::error::Error;

/// How the names of things that are still being written begin.
pub(crate) const STAGING: &str = ".saving-";

/// The names and contents of the files in a folder.
pub(crate) type Files = Vec<(String, Vec<u8>)>;

/// Reads a JSON object whose `version` field must be `wanted`.
pub(crate) fn read_versioned<T: DeserializeOwned>(path: &Path, wanted: u32) -> Result<T, Error> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let text = fs::read(path).map_err(Error::file("read", path))?;
    let Versioned { version } = serde_json::from_slice(&text).map_err(Error::file("read", path))?;
    if version != wanted {
        let cause = format!("it has version {version}, and this program reads version {wanted}");
        return Err(Error::file("read", path)(cause));
    }
    serde_json::from_slice(&text).map_err(Error::file("read", path))
}

pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = || {
        let mut staged = staging(0o666).tempfile_in(parent(path)?)?;
        staged.write_all(bytes)?;
        staged.as_file().sync_all()?;
        staged.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(Error::file("write", path))
}

pub(crate) fn replace_folder(folder: &Path, files: &Files) -> Result<(), Error> {
    let write = || {
        let parent = parent(folder)?;
        let staged = staging(0o777).tempdir_in(parent)?;
        for (name, bytes) in files {
            let mut file = File::create(staged.path().join(name))?;
            file.write_all(bytes)?;
            file.sync_all()?;
        }
        // What was there before goes when `staged` does.
        if !folder.exists() {
            fs::rename(staged.path(), folder)?;
        } else if !exchange(staged.path(), folder)? {
            let old = staging(0o777).tempdir_in(parent)?;
            fs::rename(folder, old.path())?;
            fs::rename(staged.path(), folder)?;
        }
        File::open(parent)?.sync_all()
    };
    write().map_err(Error::file("save a finding in", folder))
}

pub(crate) fn remove_folder(folder: &Path) -> Result<(), Error> {
    let remove = || fs::rename(folder, staging(0o777).tempdir_in(parent(folder)?)?.path());
    if folder.exists() { remove().map_err(Error::file("remove", folder)) } else { Ok(()) }
}

/// Deletes what a killed process left half-written in `folder`. It does no harm if that fails.
pub(crate) fn sweep(folder: &Path) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        if entry.file_name().as_bytes().starts_with(STAGING.as_bytes()) {
            _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
        }
    }
}

fn staging(mode: u32) -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(STAGING).permissions(PermissionsExt::from_mode(mode));
    builder
}

/// Makes it if need be.
fn parent(path: &Path) -> io::Result<&Path> {
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(parent).map(|()| parent)
}

/// Swaps two folders in one step, if the file system can.
#[allow(unsafe_code, reason = "the standard library cannot swap two paths")]
fn exchange(first: &Path, second: &Path) -> io::Result<bool> {
    let first = CString::new(first.as_os_str().as_bytes())?;
    let second = CString::new(second.as_os_str().as_bytes())?;
    let (here, flags) = (libc::AT_FDCWD, libc::RENAME_EXCHANGE);
    // SAFETY: both pointers are to live, terminated strings.
    Ok(unsafe { libc::renameat2(here, first.as_ptr(), here, second.as_ptr(), flags) } == 0)
}
