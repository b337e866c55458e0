//! Finds and starts the target's assembler and linker, and finds its C library.

use std::ffi::{OsStr, OsString};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::{fs, process};

use plumb_compiler::Target;

use crate::command::Command;
use crate::console::{Console, Failure};

/// Debian's name for the target.
pub(crate) fn triple(target: Target) -> String {
    format!("{}-linux-gnu", target.name())
}

/// The system's tools and libraries for one target.
pub(crate) struct Toolchain<'a> {
    target: Target,
    sysroot: Option<&'a Path>,
    tool_folders: &'a [PathBuf],
    verbose: bool,
}

impl<'a> Toolchain<'a> {
    pub(crate) fn new(command: &'a Command) -> Self {
        Toolchain {
            target: command.options.target,
            sysroot: command.options.c.sysroot.as_deref(),
            tool_folders: &command.tool_folders,
            verbose: command.verbose,
        }
    }

    fn is_cross(&self) -> bool {
        Target::host() != Some(self.target)
    }

    /// The path of a tool such as `ld`, or a name to look up in `PATH`.
    pub(crate) fn program(&self, tool: &str) -> PathBuf {
        let name =
            if self.is_cross() { format!("{}-{tool}", triple(self.target)) } else { tool.into() };
        let mut chosen = self.tool_folders.iter().flat_map(|it| [it.join(&name), it.join(tool)]);
        chosen.find(|path| path.is_file()).unwrap_or_else(|| name.into())
    }

    /// The folders that exist and may hold start files and libraries, in order of preference.
    pub(crate) fn library_folders(&self) -> Vec<PathBuf> {
        let triple = triple(self.target);
        let root = self.sysroot.unwrap_or(Path::new("/"));
        let mut folders = self.tool_folders.to_vec();
        folders.extend(self.support_folder(root).or_else(|| self.support_folder("/".as_ref())));
        let own =
            [format!("usr/{triple}/lib"), format!("usr/lib/{triple}"), format!("lib/{triple}")];
        folders.extend(own.map(|folder| root.join(folder)));
        if !self.is_cross() || self.sysroot.is_some() {
            folders
                .extend(["usr/lib64", "lib64", "usr/lib", "lib"].map(|folder| root.join(folder)));
        }
        folders.retain(|folder| folder.is_dir());
        folders
    }

    /// The newest of the folders with libgcc and `crtbegin.o`, whatever the vendor in its name.
    fn support_folder(&self, root: &Path) -> Option<PathBuf> {
        let children = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten();
        let is_ours = |name: &str| {
            name.starts_with(self.target.name())
                && name.contains("linux")
                && !name.contains("musl")
                && !name.ends_with("x32")
        };
        let version = |folder: &Path| -> Vec<u32> {
            let name = folder.file_name().unwrap_or_default().to_string_lossy();
            name.split('.').map_while(|part| part.parse().ok()).collect()
        };
        ["usr/lib/gcc", "usr/lib/gcc-cross", "usr/lib64/gcc"]
            .into_iter()
            .flat_map(|folder| children(root.join(folder)))
            .filter(|entry| is_ours(&entry.file_name().to_string_lossy()))
            .flat_map(|entry| children(entry.path()))
            .map(|entry| entry.path())
            .filter(|folder| folder.join("crtbegin.o").is_file())
            .max_by_key(|folder| (version(folder), folder.clone()))
    }

    /// A start file or library in one of `folders`.
    pub(crate) fn find(&self, folders: &[PathBuf], name: &str) -> Result<PathBuf, Failure> {
        let found = folders.iter().map(|folder| folder.join(name)).find(|path| path.exists());
        found.ok_or_else(|| self.missing(name))
    }

    fn missing(&self, name: &str) -> Failure {
        let packages = match self.target {
            _ if !self.is_cross() => "gcc and libc6-dev",
            Target::X86_64 => "gcc-x86-64-linux-gnu and libc6-dev-amd64-cross",
            Target::Aarch64 => "gcc-aarch64-linux-gnu and libc6-dev-arm64-cross",
            _ => "gcc-riscv64-linux-gnu and libc6-dev-riscv64-cross",
        };
        let target = self.target.name();
        Failure::new(format!("cannot find '{name}' for {target}; on Debian, install {packages}"))
    }

    pub(crate) fn assemble(
        &self,
        command: &Command,
        source: &Path,
        object: &Path,
        console: Console,
    ) -> Result<(), Failure> {
        let machine: &[&str] = match self.target {
            Target::X86_64 => &["--64"],
            Target::Aarch64 => &["-EL", "-mabi=lp64"],
            _ => &["-fpic", "-march=rv64gc", "-mabi=lp64d"],
        };
        let mut arguments: Vec<OsString> = machine.iter().map(OsString::from).collect();
        for folder in &command.options.c.include_folders {
            arguments.extend(["-I".into(), folder.into()]);
        }
        arguments.extend_from_slice(&command.assembler_arguments);
        arguments.extend(["-o".into(), object.into(), source.into()]);
        self.run("as", &arguments, console)
    }

    /// Runs a tool, which writes its own messages.
    pub(crate) fn run(
        &self,
        tool: &str,
        arguments: &[OsString],
        console: Console,
    ) -> Result<(), Failure> {
        let program = self.program(tool);
        if self.verbose {
            // CMake reads the implicit libraries and folders from this line.
            let line = arguments.join(OsStr::new(" "));
            console.say(&format!(" {} {}", program.display(), line.display()));
        }
        match process::Command::new(&program).args(arguments).status() {
            Ok(status) if status.success() => Ok(()),
            Ok(status) => Err(Failure::new(format!("{} failed ({status})", program.display()))),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Err(self.missing(&program.to_string_lossy()))
            }
            Err(error) => Err(Failure::io("run", &program, &error)),
        }
    }
}
