//! Reads inputs and writes outputs. The path `-` stands for standard input or output.

use std::fs;
use std::io::{self, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::console::Failure;

pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let result = if is_standard(path) {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).map(|_| bytes)
    } else {
        fs::read(path)
    };
    result.map_err(|error| Failure::io("read", path, &error))
}

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    if is_standard(path) {
        return print(bytes);
    }
    fs::write(path, bytes).map_err(|error| Failure::io("write", path, &error))
}

pub(crate) fn print(bytes: &[u8]) -> Result<(), Failure> {
    let mut output = io::stdout().lock();
    output.write_all(bytes).and_then(|()| output.flush()).map_err(|error| match error.kind() {
        // The reader, such as `head`, has seen all that it wanted.
        io::ErrorKind::BrokenPipe => Failure::shown(),
        _ => Failure::io("write", "standard output".as_ref(), &error),
    })
}

/// Whether writing to `output` would destroy `input`, under whatever name.
pub(crate) fn overwrites(output: &Path, input: &Path) -> bool {
    let identity = |path: &Path| {
        let file = fs::metadata(path).ok().filter(|file| file.is_file() && !is_standard(path))?;
        Some((file.dev(), file.ino()))
    };
    identity(output).is_some_and(|output| identity(input) == Some(output))
}

/// An output that is removed unless it is [kept](Self::keep), so that make never takes a stale or
/// half-written file for a result. Devices such as `/dev/null` are left alone.
pub(crate) struct Pending<'a>(pub(crate) &'a Path);

impl Pending<'_> {
    pub(crate) fn keep(self) {
        std::mem::forget(self);
    }
}

impl Drop for Pending<'_> {
    fn drop(&mut self) {
        if !is_standard(self.0) && fs::symlink_metadata(self.0).is_ok_and(|file| file.is_file()) {
            // The failure that led here is the one to report.
            let _ = fs::remove_file(self.0);
        }
    }
}
