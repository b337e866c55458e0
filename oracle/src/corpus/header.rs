//! The comment at the top of an entry: one `key: value` to a line, up to the first blank line.
//!
//! ```c
//! // plumb-corpus: 1
//! // status: fixed
//! // origin: --generator c --seed 7
//! // failure: wrong-code on interp-O2, x86_64-O2
//! // expect x86_64: exit status 0 "-1\n"
//! // expect aarch64 riscv64: exit status 0 "255\n"
//! ```
//!
//! An unknown key is an error, so that a typing mistake cannot switch a check off.

use std::collections::BTreeMap;
use std::fmt;

use plumb_compiler::Target;
use serde::Deserialize;
use serde::de::IntoDeserializer;

use crate::verdict::{Kind, RungReport};

/// The first key. Its value goes up when an older reader would misread the header.
const MAGIC: &str = "plumb-corpus";
const VERSION: &str = "1";

/// What a program does on one target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Behaviour {
    /// As in a [`RungReport`].
    pub(super) ending: String,
    pub(super) output: String,
}

impl Behaviour {
    pub(super) fn exit(status: u8, output: &str) -> Behaviour {
        Behaviour { ending: format!("exit status {status}"), output: output.to_owned() }
    }

    pub(super) fn of(report: &RungReport) -> Option<Behaviour> {
        Some(Behaviour { ending: report.ending.clone()?, output: report.output.clone() })
    }

    fn parse(text: &str) -> Result<Behaviour, String> {
        let (ending, output) = text.split_at(text.find('"').ok_or("the quoted output is missing")?);
        let output = serde_json::from_str(output).map_err(|_| "the output is not a JSON string")?;
        let ending = ending.trim();
        match ending.strip_prefix("exit status ").map(str::parse) {
            Some(Ok(status)) => Ok(Behaviour { output, ..Behaviour::exit(status, "") }),
            None if ["aborted", "trapped"].contains(&ending) => {
                Ok(Behaviour { ending: ending.to_owned(), output })
            }
            _ => Err(format!("`{ending}` is not `exit status N`, `aborted` or `trapped`")),
        }
    }
}

impl fmt::Display for Behaviour {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.ending, serde_json::Value::from(self.output.as_str()))
    }
}

/// By the name of the target. There is none for a target on which the program is undefined.
pub(super) type Expected = BTreeMap<String, Behaviour>;

/// How a program failed when it was last seen to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct KnownFailure {
    pub(super) kind: Kind,
    pub(super) configs: Vec<String>,
}

impl KnownFailure {
    fn parse(text: &str) -> Result<KnownFailure, String> {
        let (kind, configs) = text.split_once(" on ").ok_or("expected `KIND on RUNG, RUNG…`")?;
        let kind = Kind::deserialize(kind.into_deserializer())
            .map_err(|cause: serde::de::value::Error| cause.to_string())?;
        Ok(KnownFailure { kind, configs: configs.split(", ").map(str::to_owned).collect() })
    }
}

impl fmt::Display for KnownFailure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} on {}", self.kind, self.configs.join(", "))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Header {
    /// Whether the bug is still there. If so, there is a `failure`.
    pub(super) is_open: bool,
    pub(super) note: Option<String>,
    pub(super) origin: String,
    pub(super) failure: Option<KnownFailure>,
    pub(super) blame: Option<String>,
    /// The number of further files.
    pub(super) parts: usize,
    pub(super) pair: bool,
    pub(super) expected: Expected,
}

impl Header {
    /// Splits a file into its header and its program. `marker` starts a comment in its language.
    pub(super) fn parse<'a>(file: &'a [u8], marker: &str) -> Result<(Header, &'a [u8]), String> {
        let (mut header, mut seen, mut length) = (Header::default(), Vec::new(), 0);
        for (number, line) in (1..).zip(file.split_inclusive(|&byte| byte == b'\n')) {
            length += line.len();
            let line = String::from_utf8_lossy(line);
            let field = line.strip_prefix(marker).and_then(|rest| rest.split_once(':'));
            let field = field.map(|(key, value)| (key.trim().to_owned(), value.trim()));
            let result = match field {
                Some((key, VERSION)) if number == 1 && key == MAGIC => Ok(()),
                Some((key, other)) if number == 1 && key == MAGIC => {
                    Err(format!("it has version {other}, and this program reads version {VERSION}"))
                }
                _ if number == 1 => Err(format!("expected `{marker} {MAGIC}: {VERSION}`")),
                Some((key, _)) if seen.contains(&key) => Err(format!("`{key}` is given twice")),
                Some((key, value)) => header.set(&key, value).map(|()| seen.push(key)),
                None if line.trim().is_empty() => {
                    return header.complete(&seen).map(|header| (header, &file[length..]));
                }
                None => Err(format!("expected `{marker} KEY: VALUE` or a blank line")),
            };
            result.map_err(|cause| format!("line {number}: {cause}"))?;
        }
        Err("it ends before its program starts".to_owned())
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let choose = |yes: &str, no: &str| match value {
            _ if value == yes || value == no => Ok(value == yes),
            _ => Err(format!("`{key}` is `{yes}` or `{no}`, not `{value}`")),
        };
        match key.split_whitespace().collect::<Vec<_>>()[..] {
            ["status"] => self.is_open = choose("open", "fixed")?,
            ["note"] => self.note = Some(value.to_owned()),
            ["origin"] => self.origin = value.to_owned(),
            ["failure"] => self.failure = Some(KnownFailure::parse(value)?),
            ["blame"] => self.blame = Some(value.to_owned()),
            ["parts"] => self.parts = value.parse().map_err(|_| "`parts` is a number")?,
            ["pair"] => self.pair = choose("yes", "no")?,
            ["expect"] => self.expect(Target::ALL.iter().map(|target| target.name()), value)?,
            ["expect", ref targets @ ..] => self.expect(targets.iter().copied(), value)?,
            _ => return Err(format!("there is no key `{key}`")),
        }
        Ok(())
    }

    fn expect<'a>(
        &mut self,
        names: impl Iterator<Item = &'a str>,
        value: &str,
    ) -> Result<(), String> {
        for name in names {
            let target = Target::from_name(name).ok_or(format!("there is no target `{name}`"))?;
            if self.expected.insert(target.name().to_owned(), Behaviour::parse(value)?).is_some() {
                return Err(format!("{name} has two expected outcomes"));
            }
        }
        Ok(())
    }

    fn complete(self, seen: &[String]) -> Result<Header, String> {
        let required = [
            ("status", seen.iter().any(|key| key == "status")),
            ("origin", !self.origin.is_empty()),
            ("failure", !self.is_open || self.failure.is_some()),
            // A program that crashes the front end has no known outcome until that is fixed.
            ("expect", self.is_open || !self.expected.is_empty()),
        ];
        match required.into_iter().find(|(_, is_there)| !is_there) {
            Some((key, _)) => Err(format!("its header has no `{key}`")),
            None => Ok(self),
        }
    }

    /// The comment, with the blank line that ends it.
    pub(super) fn text(&self, marker: &str) -> String {
        let fields = [
            (MAGIC, Some(VERSION.to_owned())),
            ("status", Some(if self.is_open { "open" } else { "fixed" }.to_owned())),
            ("note", self.note.clone()),
            ("origin", Some(self.origin.clone())),
            ("failure", self.failure.as_ref().map(KnownFailure::to_string)),
            ("blame", self.blame.clone()),
            ("parts", (self.parts > 0).then(|| self.parts.to_string())),
            ("pair", self.pair.then(|| "yes".to_owned())),
        ];
        let mut text = String::new();
        for (key, value) in fields.into_iter().filter_map(|(key, value)| Some((key, value?))) {
            text += &format!("{marker} {key}: {}\n", one_line(&value));
        }
        for (behaviour, targets) in distinct(&self.expected) {
            let is_common = targets.len() == Target::ALL.len();
            let targets = if is_common { String::new() } else { format!(" {}", targets.join(" ")) };
            text += &format!("{marker} expect{targets}: {behaviour}\n");
        }
        text + "\n"
    }
}

/// Each behaviour once, with the targets that have it.
pub(super) fn distinct(expected: &Expected) -> Vec<(&Behaviour, Vec<&str>)> {
    let mut behaviours: Vec<(&Behaviour, Vec<&str>)> = Vec::new();
    for (target, behaviour) in expected {
        match behaviours.iter_mut().find(|(known, _)| *known == behaviour) {
            Some((_, targets)) => targets.push(target),
            None => behaviours.push((behaviour, vec![target])),
        }
    }
    behaviours
}

/// Free text must neither end its comment early nor, with a backslash, carry it on.
fn one_line(text: &str) -> String {
    let line = text.replace(char::is_control, " ").trim().to_owned();
    if line.ends_with('\\') || line.ends_with("??/") { line + "." } else { line }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GOOD: &str = "// plumb-corpus: 1\n// status: open\n// origin: a: b\n\
        // failure: wrong-code on interp-O2, cc:gcc -O2\n// blame: gvn\n// parts: 1\n\
        // pair: yes\n// expect aarch64 riscv64: exit status 3 \"\\\"255\\\": \\n\"\n\
        // expect x86_64: aborted \"\"\n\n";

    #[test]
    fn a_header_prints_as_it_was_read_with_either_line_ending() {
        for ending in ["\n", "\r\n"] {
            let file = GOOD.replace('\n', ending) + "int x;";
            let (header, program) = Header::parse(file.as_bytes(), "//").unwrap();
            assert_eq!((header.text("//").as_str(), program), (GOOD, &b"int x;"[..]));
        }
    }

    #[test]
    fn damage_is_explained() {
        for (from, to, message) in [
            ("corpus: 1", "corpus: 2", "line 1: it has version 2"),
            ("plumb-corpus", "hello", "line 1: expected `// plumb-corpus: 1`"),
            ("open", "opne", "line 2: `status` is `open` or `fixed`"),
            ("// status: open\n", "", "no `status`"),
            ("expect x86_64", "expcet x86_64", "line 9: there is no key"),
            ("expect x86_64", "expect", "aarch64 has two"),
            ("status 3", "status 300", "is not `exit status N`"),
            ("wrong-code", "wrong", "line 4: unknown variant"),
            ("// pair: yes", "// parts: 2", "given twice"),
            ("\n\n", "\n", "ends before its program"),
        ] {
            let error = Header::parse(GOOD.replace(from, to).as_bytes(), "//").unwrap_err();
            assert!(error.contains(message), "{error}");
        }
    }

    #[test]
    fn free_text_stays_in_its_comment() {
        assert_eq!(one_line("a\nint x;\r\\ "), "a int x; \\.");
    }
}
