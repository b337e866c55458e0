//! Turns the bytes that libFuzzer saved back into what its target made of them.
//!
//! `cargo fuzz` keeps them in a folder named after the target. Anywhere else, every target is tried.

use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use crate::case::{Case, CaseFile};
use crate::error::Error;
use crate::session::WORKER_STACK;
use crate::{fuzz, guard};

const PREFIXES: [&str; 6] =
    ["crash-", "timeout-", "oom-", "leak-", "slow-unit-", "minimized-from-"];
/// As in `ci/fuzz`.
const CHECK_TIME: Duration = Duration::from_secs(60);

/// What one fuzz target does with its bytes.
struct Target {
    name: &'static str,
    program: Program,
    /// That part of the target which no rung repeats. It panics if it fails.
    check: Option<fn(&[u8])>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Program {
    /// By the generator with this name.
    Generated(&'static str),
    /// The bytes are a file with this name.
    Text(&'static str),
    None,
}

const TARGETS: [Target; 7] = [
    Target { name: "ir_differential", program: Program::Generated("ir"), check: None },
    Target { name: "allocator", program: Program::Generated("ir"), check: None },
    Target {
        name: "ir_round_trip",
        program: Program::Generated("ir"),
        check: Some(|bytes| fuzz::round_trip(&fuzz::generate("ir", bytes))),
    },
    Target { name: "c_differential", program: Program::Generated("c"), check: None },
    Target { name: "c_front_end", program: Program::Text("input.c"), check: Some(fuzz::read_c) },
    Target { name: "ir_parser", program: Program::Text("input.pir"), check: Some(fuzz::read_ir) },
    Target {
        name: "parallel_moves",
        program: Program::None,
        check: Some(|bytes| fuzz::sequence(&fuzz::Moves(fuzz::sources_of(bytes)))),
    },
];

fn target_of(path: &Path) -> Option<&'static Target> {
    let path = std::path::absolute(path).ok()?;
    let folder = path.parent()?.file_name()?;
    TARGETS.iter().find(|target| folder == target.name)
}

pub(super) fn is_artifact(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    PREFIXES.iter().any(|prefix| name.starts_with(prefix)) || target_of(path).is_some()
}

pub(super) struct Artifact {
    pub(super) path: PathBuf,
    bytes: Vec<u8>,
    targets: &'static [Target],
}

impl Artifact {
    pub(super) fn read(path: &Path) -> Result<Artifact, Error> {
        let targets = target_of(path).map_or(&TARGETS[..], std::slice::from_ref);
        Ok(Artifact { path: path.to_owned(), bytes: CaseFile::read(path)?.text, targets })
    }

    /// The programs to run on the ladder, or how a generator panicked.
    pub(super) fn cases(&self) -> Result<Vec<Case>, String> {
        let mut programs: Vec<_> = self.targets.iter().map(|target| target.program).collect();
        programs.dedup();
        let case = |program| match program {
            Program::Generated(generator) => Some(fuzz::generate(generator, &self.bytes).into()),
            Program::Text(name) => Some(Case::new(vec![CaseFile::new(name, self.bytes.clone())])),
            Program::None => None,
        };
        guard::catch(|| programs.into_iter().filter_map(case).collect()).map_err(|panic| {
            format!("the generator panics at {}: {}", panic.location, panic.message)
        })
    }

    /// Makes the targets' own checks. They run in this process, so call it only once the ladder has
    /// shown that the bytes do not bring the compiler down.
    pub(super) fn check(&self) -> Result<(), String> {
        for target in self.targets {
            let Some(check) = target.check else { continue };
            let (bytes, (sender, receiver)) = (self.bytes.clone(), mpsc::channel());
            let thread = std::thread::Builder::new().stack_size(WORKER_STACK);
            thread
                .spawn(move || _ = sender.send(guard::catch(|| check(&bytes))))
                .map_err(|cause| format!("cannot start a thread: {cause}"))?;
            let problem = match receiver.recv_timeout(CHECK_TIME) {
                Ok(Ok(())) => continue,
                Ok(Err(panic)) => panic.message,
                Err(_) => "it does not stop".to_owned(),
            };
            return Err(format!("the target {} fails: {problem}", target.name));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn every_fuzz_target_is_known() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fuzz/fuzz_targets");
        let names =
            folder.read_dir().unwrap().map(|it| it.unwrap().file_name().into_string().unwrap());
        let known = TARGETS.iter().map(|target| format!("{}.rs", target.name));
        assert_eq!(names.collect::<BTreeSet<_>>(), known.collect());
    }

    #[test]
    fn a_check_that_fails_is_explained() {
        const BROKEN: &[Target] =
            &[Target { name: "t", program: Program::None, check: Some(|it| panic!("{it:?}")) }];
        let artifact = Artifact { path: PathBuf::new(), bytes: vec![7], targets: BROKEN };
        assert_eq!(artifact.check().unwrap_err(), "the target t fails: [7]");
    }
}
