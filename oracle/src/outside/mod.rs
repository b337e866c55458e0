//! C compilers other than Plumb, run as child processes.

mod disassemble;
mod extensions;
pub(crate) mod process;

use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::time::Duration;

use plumb_compiler::Target;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::case::{Case, CaseFile};
use crate::error::Error;
use crate::ladder::by_name;
use crate::outcome::{Ending, MAX_OUTPUT, Outcome};
use crate::verdict::{Kind, Problem};
pub(crate) use disassemble::disassemble;
use process::{Finished, Limits};

pub(crate) const COMPILER_MEMORY: u64 = 4 << 30;
pub(crate) const COMPILER_FILE_SIZE: u64 = 1 << 30;
const PROGRAM_MEMORY: u64 = 1 << 30;
const EXECUTABLE: &str = "program";
/// How many lines of a compiler's complaints a finding keeps.
const MAX_MESSAGE_LINES: usize = 40;
/// How gcc, clang and programs in Rust say that they have crashed, while exiting in good order.
const CRASH_REPORTS: [&str; 4] =
    ["internal compiler error", "PLEASE submit a bug report", "panicked at", "terminated program"];

/// It needs no header, since a young compiler may have no preprocessor.
const TRIVIAL_PROGRAM: &str =
    "int puts(const char *);\nint main(void) { puts(\"ok\"); return 0; }\n";

/// How long child processes may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timeouts {
    /// For one call of the compiler. A minute by default.
    pub compile: Duration,
    /// For one run of a program. Ten seconds by default.
    pub run: Duration,
}

impl Default for Timeouts {
    fn default() -> Timeouts {
        Timeouts { compile: Duration::from_secs(60), run: Duration::from_secs(10) }
    }
}

/// A command that is known to build a trivial program when called as `COMMAND FILE… -o EXE`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OutsideCompiler {
    command: String,
    words: Vec<OsString>,
    runner: Vec<OsString>,
    timeouts: Timeouts,
    #[serde(with = "by_name")]
    target: Target,
}

/// A file for the compiler's command line.
pub(crate) enum Input<'a> {
    Source(&'a CaseFile),
    /// The bytes of an ELF object.
    Object(Vec<u8>),
}

impl OutsideCompiler {
    /// Tries `command` on a trivial program, and learns its target from the executable. `runner`
    /// starts what it builds. Both are split into words as a shell would, but no shell is run.
    ///
    /// # Errors
    ///
    /// The program does not build or run, or is for a machine that is not a [`Target`].
    pub fn probe(
        command: &str,
        runner: Option<&str>,
        timeouts: Timeouts,
    ) -> Result<OutsideCompiler, Error> {
        let mut compiler = OutsideCompiler {
            command: command.to_owned(),
            words: split(command)?,
            runner: runner.map(split).transpose()?.unwrap_or_default(),
            timeouts,
            target: Target::host().unwrap_or(Target::X86_64),
        };
        let (folder, file) = (temporary_folder()?, CaseFile::new("trivial.c", TRIVIAL_PROGRAM));
        compiler.build(&Case::default(), &[Input::Source(&file)], folder.path())?.map_err(
            |problem| {
                Error::new(format!(
                    "`{command}` cannot build a trivial program: {}",
                    problem.detail
                ))
            },
        )?;
        let host = compiler.target;
        compiler.target = machine(&folder.path().join(EXECUTABLE), command)?.unwrap_or(host);
        let failure = match compiler.run(folder.path()) {
            Ok(Finished { ending: Ending::Exited(0), output, .. }) if output == b"ok\n" => {
                return Ok(compiler);
            }
            Ok(Finished { ending: Ending::Exited(0), .. }) => "it prints something else".to_owned(),
            Ok(Finished { ending, errors, .. }) => {
                format!("{ending}\n{errors}").trim_end().to_owned()
            }
            Err(error) => error.to_string(),
        };
        let name = compiler.target.name();
        let hint = (compiler.target != host && runner.is_none()).then(|| {
            format!("\nIt is for {name}: try --runner 'qemu-{name} -L /usr/{name}-linux-gnu'")
        });
        let hint = hint.unwrap_or_default();
        Err(Error::new(format!(
            "a trivial program built by `{command}` does not run: {failure}{hint}"
        )))
    }

    /// The gcc for `target`, whose programs run on this machine or under qemu-user.
    pub(crate) fn gcc(target: Target, timeouts: Timeouts) -> Result<OutsideCompiler, Error> {
        let name = target.name();
        if Target::host() == Some(target) {
            return OutsideCompiler::probe("gcc -w", None, timeouts);
        }
        let command = format!("{name}-linux-gnu-gcc -w -static");
        OutsideCompiler::probe(&command, Some(&format!("qemu-{name}")), timeouts)
    }

    /// The command as it was given.
    pub fn command(&self) -> &str {
        &self.command
    }

    /// The machine that it compiles for.
    pub fn target(&self) -> Target {
        self.target
    }

    /// Builds `inputs` with the folders and macros of `case`, and runs the result.
    pub(crate) fn execute(
        &self,
        case: &Case,
        inputs: &[Input],
    ) -> Result<Result<Outcome, Problem>, Error> {
        let folder = temporary_folder()?;
        if let Err(problem) = self.build(case, inputs, folder.path())? {
            return Ok(Err(problem));
        }
        Ok(match self.run(folder.path()) {
            Ok(Finished { ending, output, .. }) => Ok(Outcome { ending, output }),
            // The trivial program did start, so this executable is what is wrong.
            Err(error) => Err(Problem::new(Kind::Crash, "does-not-start", error.to_string())),
        })
    }

    fn build(
        &self,
        case: &Case,
        inputs: &[Input],
        folder: &Path,
    ) -> Result<Result<(), Problem>, Error> {
        let mut words = self.words.clone();
        for path in case.absolute_include_folders() {
            words.push([OsString::from("-I"), path.into()].into_iter().collect());
        }
        words.extend(case.macros.iter().map(|definition| format!("-D{definition}").into()));
        for (index, input) in inputs.iter().enumerate() {
            let (name, bytes) = match input {
                Input::Source(file) => (format!("unit{index}.c"), &file.text),
                Input::Object(bytes) => (format!("unit{index}.o"), bytes),
            };
            let path = folder.join(&name);
            fs::write(&path, bytes).map_err(Error::file("write", &path))?;
            words.push(name.into());
        }
        words.extend(["-o", EXECUTABLE].map(OsString::from));
        if case.files.iter().any(|file| file.mentions("<math.h>")) {
            words.push("-lm".into());
        }
        let limits = Limits {
            time: self.timeouts.compile,
            memory: COMPILER_MEMORY,
            file_size: COMPILER_FILE_SIZE,
        };
        let finished = start(&words, folder, limits)?;
        if finished.errors.contains("No space left on device") {
            return Err(Error::new(format!(
                "`{}` has no space left in {}",
                self.command,
                folder.display()
            )));
        }
        Ok(judge_build(&finished, folder.join(EXECUTABLE).is_file()))
    }

    fn run(&self, folder: &Path) -> Result<Finished, Error> {
        let words = [&self.runner[..], &[folder.join(EXECUTABLE).into()]].concat();
        let file_size = MAX_OUTPUT as u64 + 1;
        start(&words, folder, Limits { time: self.timeouts.run, memory: PROGRAM_MEMORY, file_size })
    }
}

pub(crate) fn start(words: &[OsString], folder: &Path, limits: Limits) -> Result<Finished, Error> {
    process::run(words, folder, limits).map_err(Error::file("start", Path::new(&words[0])))
}

pub(crate) fn temporary_folder() -> Result<TempDir, Error> {
    let parent = std::env::temp_dir();
    tempfile::Builder::new()
        .prefix("plumb-")
        .tempdir()
        .map_err(Error::file("make a folder in", &parent))
}

fn judge_build(
    Finished { ending, output, errors }: &Finished,
    made_executable: bool,
) -> Result<(), Problem> {
    let said =
        if errors.trim().is_empty() { String::from_utf8_lossy(output) } else { errors.into() };
    let excerpt = said.lines().take(MAX_MESSAGE_LINES).collect::<Vec<_>>().join("\n");
    let detail = format!("the compiler: {ending}\n{excerpt}").trim_end().to_owned();
    match ending {
        Ending::Exited(0) if made_executable => Ok(()),
        Ending::Exited(0) => Err(Problem::new(
            Kind::RejectsValid,
            "no-executable",
            format!("no executable from {detail}"),
        )),
        Ending::Exited(status) => {
            // A wrapper script passes a signal on as 128 plus its number.
            let crashed = (129..160).contains(status)
                || CRASH_REPORTS.iter().any(|report| said.contains(report));
            let kind = if crashed { Kind::Crash } else { Kind::RejectsValid };
            Err(Problem { detail, ..Problem::diagnosed(kind, &said) })
        }
        Ending::TimedOut => Err(Problem::new(Kind::Hang, "compiler timed out", detail)),
        _ => Err(Problem::new(Kind::Crash, format!("compiler {ending}"), detail)),
    }
}

/// Splits a command into words. Children run in a temporary folder, so paths that are relative to
/// the current one are made absolute.
fn split(command: &str) -> Result<Vec<OsString>, Error> {
    let words = shlex::split(command).filter(|words| !words.is_empty());
    let words =
        words.ok_or_else(|| Error::new(format!("`{command}` is empty or has an open quote")))?;
    let anchored = words.iter().enumerate().map(|(index, word)| {
        let flag = ["-I", "-L", "-B", "--sysroot="].into_iter().find(|flag| word.starts_with(flag));
        let (flag, path) = word.split_at(flag.map_or(0, str::len));
        // A bare first word is looked up in PATH.
        let is_path = (index > 0 || path.contains('/')) && Path::new(path).exists();
        match std::path::absolute(path) {
            Ok(path) if is_path => [OsString::from(flag), path.into()].into_iter().collect(),
            _ => word.into(),
        }
    });
    Ok(anchored.collect())
}

/// The target of an executable. There is none if it is not ELF, but a script or bytecode.
fn machine(path: &Path, command: &str) -> Result<Option<Target>, Error> {
    const LITTLE_ENDIAN_64_BIT: &[u8] = &[2, 1];
    let bytes = fs::read(path).map_err(Error::file("read", path))?;
    let Some(header) = bytes.get(..20).filter(|header| header.starts_with(b"\x7fELF")) else {
        return Ok(None);
    };
    match (&header[4..6], u16::from_le_bytes([header[18], header[19]])) {
        (LITTLE_ENDIAN_64_BIT, libc::EM_X86_64) => Ok(Some(Target::X86_64)),
        (LITTLE_ENDIAN_64_BIT, libc::EM_AARCH64) => Ok(Some(Target::Aarch64)),
        (LITTLE_ENDIAN_64_BIT, libc::EM_RISCV) => Ok(Some(Target::Riscv64)),
        _ => Err(Error::new(format!(
            "`{command}` compiles for none of x86_64, aarch64 and riscv64, so its results cannot be predicted"
        ))),
    }
}
