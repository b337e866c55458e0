//! The messages between a worker and its parent. Both are the same program, so there is no version.
//!
//! A message is a line of JSON. The texts of a request's files follow it as they are.

use std::ffi::OsString;
use std::io::{self, BufRead, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::case::{Case, CaseFile};
use crate::examine::{Probe, Probed};
use crate::ladder::{Ladder, PortableLadder, by_name};
use crate::statistics::Statistics;
use crate::verdict::Examination;

#[derive(Serialize, Deserialize)]
struct Request {
    /// The path and the length of each.
    files: Vec<(OsString, usize)>,
    expected: Vec<Prediction>,
    valid: bool,
    pair: bool,
    include_folders: Vec<OsString>,
    macros: Vec<String>,
    ladder: PortableLadder,
    /// With none, the program is examined.
    probe: Option<Probe>,
}

#[derive(Serialize, Deserialize)]
struct Prediction(#[serde(with = "by_name")] plumb_compiler::Target, String);

#[derive(Serialize, Deserialize)]
pub(crate) enum Answer {
    Examined(Examination),
    Probed(Probed),
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Reply {
    pub(crate) answer: Result<Answer, String>,
    pub(crate) statistics: Statistics,
    pub(crate) reference_fuel: u64,
    pub(super) retires: bool,
}

pub(super) fn encode_request(
    case: &Case,
    ladder: PortableLadder,
    probe: Option<&Probe>,
) -> io::Result<Vec<u8>> {
    let Case { files, expected, valid, pair, include_folders, macros } = case;
    let request = Request {
        files: files.iter().map(|file| (file.path.clone().into(), file.text.len())).collect(),
        expected: expected.iter().map(|(target, text)| Prediction(*target, text.clone())).collect(),
        valid: *valid,
        pair: *pair,
        include_folders: include_folders.iter().map(OsString::from).collect(),
        macros: macros.clone(),
        ladder,
        probe: probe.cloned(),
    };
    let mut bytes = serde_json::to_vec(&request)?;
    bytes.push(b'\n');
    files.iter().for_each(|file| bytes.extend(&file.text));
    Ok(bytes)
}

pub(super) fn read_request(input: &mut impl BufRead) -> io::Result<(Case, Ladder, Option<Probe>)> {
    let Request { files, expected, valid, pair, include_folders, macros, ladder, probe } =
        read_line(input)?;
    let files = files.into_iter().map(|(path, length)| {
        let mut text = vec![0; length];
        input.read_exact(&mut text).map(|()| CaseFile::new(path, text))
    });
    let case = Case {
        files: files.collect::<Result<_, _>>()?,
        expected: expected.into_iter().map(|Prediction(target, text)| (target, text)).collect(),
        valid,
        pair,
        include_folders: include_folders.into_iter().map(Into::into).collect(),
        macros,
    };
    Ok((case, ladder.into(), probe))
}

pub(super) fn write_reply(output: &mut impl Write, reply: &Reply) -> io::Result<()> {
    serde_json::to_writer(&mut *output, reply)?;
    output.write_all(b"\n")?;
    output.flush()
}

pub(super) fn read_line<T: DeserializeOwned>(input: &mut impl BufRead) -> io::Result<T> {
    let mut line = Vec::new();
    input.read_until(b'\n', &mut line)?;
    Ok(serde_json::from_slice(&line)?)
}
