//! Writes a file so that it is whole, old or new, whenever the process is killed.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::error::Error;

pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = || {
        let path = std::path::absolute(path)?;
        let mut staging = tempfile::Builder::new()
            .prefix(".saving-")
            .permissions(PermissionsExt::from_mode(0o666))
            .tempfile_in(path.parent().unwrap_or(&path))?;
        staging.write_all(bytes)?;
        staging.as_file().sync_all()?;
        staging.persist(&path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(Error::file("write", path))
}
