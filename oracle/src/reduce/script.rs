//! A user's test, in the style of C-Reduce.

use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::time::Duration;

use super::Judge;
use crate::case::CaseFile;
use crate::error::Error;
use crate::outcome::Ending;
use crate::outside::process::{Finished, Limits};
use crate::outside::{COMPILER_FILE_SIZE, COMPILER_MEMORY, start, temporary_folder};

pub(super) struct Script {
    path: OsString,
    timeout: Duration,
}

impl Script {
    /// Tries the script on the `original` files, to say what it prints if it refuses them.
    pub(super) fn new(
        path: &Path,
        timeout: Duration,
        original: &[CaseFile],
    ) -> Result<Script, Error> {
        let names: Vec<_> = original.iter().map(|file| file.path.file_name()).collect();
        if (1..names.len()).any(|index| names[..index].contains(&names[index])) {
            return Err(Error::new("the files go into one folder, so they need different names"));
        }
        let absolute = std::path::absolute(path).map_err(Error::file("find", path))?;
        let script = Script { path: absolute.into(), timeout };
        match script.run(original)? {
            Finished { ending: Ending::Exited(0), .. } => Ok(script),
            Finished { ending, errors, .. } => Err(Error::new(
                format!(
                    "{} does not accept the program before it is reduced ({ending}). It is run in \
                     a new folder that holds only the program, and must exit with 0.\n{errors}",
                    path.display()
                )
                .trim_end(),
            )),
        }
    }

    fn run(&self, files: &[CaseFile]) -> Result<Finished, Error> {
        let folder = temporary_folder()?;
        let mut words = vec![self.path.clone()];
        for file in files {
            let name = file.path.file_name().unwrap_or_default();
            let path = folder.path().join(name);
            fs::write(&path, &file.text).map_err(Error::file("write", &path))?;
            words.push(name.into());
        }
        let limits =
            Limits { time: self.timeout, memory: COMPILER_MEMORY, file_size: COMPILER_FILE_SIZE };
        start(&words, folder.path(), limits)
    }
}

impl Judge for Script {
    fn is_interesting(&self, files: &[CaseFile]) -> Result<bool, Error> {
        Ok(self.run(files)?.ending == Ending::Exited(0))
    }
}
