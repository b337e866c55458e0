//! The make rules of `-M` and its relatives.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use plumb_compiler::IncludedFile;

use crate::files;

/// A rule's line is continued before it gets longer than this.
const LINE_WIDTH: usize = 76;

#[derive(Default)]
pub(crate) struct Dependencies {
    pub(crate) wanted: bool,
    pub(crate) system_headers: bool,
    /// `-MP`: an empty rule for each header, so that deleting one does not stop make.
    pub(crate) phony_targets: bool,
    /// `-MF`.
    pub(crate) file: Option<PathBuf>,
    /// `-MT` and `-MQ`, as they are to be written.
    targets: Vec<Vec<u8>>,
}

impl Dependencies {
    pub(crate) fn add_target(&mut self, target: &OsStr) {
        self.targets.push(target.as_bytes().into());
    }

    pub(crate) fn add_quoted_target(&mut self, target: &OsStr) {
        self.targets.push(quoted(target.as_ref()));
    }

    /// The rule that makes `object`, or the targets that the user named, from `source`.
    pub(crate) fn rule(&self, object: &Path, source: &Path, included: &[IncludedFile]) -> Vec<u8> {
        let listed = included.iter().filter(|file| self.system_headers || !file.is_system);
        let headers: Vec<_> = listed.map(|file| quoted(&file.path)).collect();
        let source = (!files::is_standard(source)).then(|| quoted(source));
        let mut rule =
            if self.targets.is_empty() { quoted(object) } else { self.targets.join(&b' ') };
        rule.push(b':');
        let mut line_start = 0;
        for name in source.iter().chain(&headers) {
            if rule.len() - line_start + name.len() > LINE_WIDTH {
                rule.extend(b" \\\n");
                line_start = rule.len();
            }
            rule.push(b' ');
            rule.extend(name);
        }
        rule.push(b'\n');
        if self.phony_targets {
            rule.extend(headers.iter().flat_map(|header| [header.as_slice(), b":\n"].concat()));
        }
        rule
    }
}

/// A path as make reads it.
fn quoted(path: &Path) -> Vec<u8> {
    let mut text = Vec::new();
    for &byte in path.strip_prefix(".").unwrap_or(path).as_os_str().as_bytes() {
        match byte {
            b' ' | b'\t' | b'#' => text.push(b'\\'),
            b'$' => text.push(b'$'),
            _ => {}
        }
        text.push(byte);
    }
    text
}
