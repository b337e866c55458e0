//! The linker's command line.
//!
//! `ld` is called directly. Going through gcc would cost two more processes for every link, and
//! would call this program again on a system where it is installed as the C compiler.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use plumb_compiler::Target;

use crate::command::Command;
use crate::console::{Console, Failure};
use crate::toolchain::Toolchain;

/// The flags about linking whose position does not matter.
#[derive(Default)]
pub(crate) struct Linking {
    /// `-L`.
    pub(crate) folders: Vec<PathBuf>,
    /// The tool that `-fuse-ld` chose.
    pub(crate) linker: Option<String>,
    pub(crate) threads: bool,
    pub(crate) shared: bool,
    relocatable: bool,
    is_static: bool,
    /// Whether an executable can be loaded anywhere. By default, only a dynamic one can.
    position_independent: Option<bool>,
    no_start_files: bool,
    no_libraries: bool,
    static_libgcc: bool,
    passed_on: Vec<&'static str>,
}

impl Linking {
    /// Returns false if the flag is not about linking.
    pub(crate) fn apply(&mut self, flag: &str) -> bool {
        match flag {
            "-shared" | "--shared" => self.shared = true,
            "-static" | "--static" => self.is_static = true,
            "-static-pie" => (self.is_static, self.position_independent) = (true, Some(true)),
            "-pie" if !self.is_static => self.position_independent = Some(true),
            "-no-pie" => self.position_independent = Some(false),
            "-r" => (self.relocatable, self.no_start_files, self.no_libraries) = (true, true, true),
            "-nostdlib" => (self.no_start_files, self.no_libraries) = (true, true),
            "-nostartfiles" => self.no_start_files = true,
            "-nodefaultlibs" => self.no_libraries = true,
            "-static-libgcc" => self.static_libgcc = true,
            "-rdynamic" | "-export-dynamic" => self.passed_on.push("--export-dynamic"),
            "-s" => self.passed_on.push("-s"),
            "-pie" | "-shared-libgcc" | "-static-libstdc++" => {}
            _ => return false,
        }
        true
    }

    fn is_position_independent(&self) -> bool {
        self.shared || self.position_independent.unwrap_or(!self.is_static)
    }

    /// The flags that choose the kind of output.
    fn mode(&self, loader: &'static str) -> Vec<&'static str> {
        let mut flags = match (self.is_static, self.is_position_independent()) {
            _ if self.relocatable => return vec!["-r"],
            (true, _) if self.shared => vec!["-shared", "-Bstatic"],
            (false, _) if self.shared => vec!["-shared"],
            (true, true) => vec!["-static", "-pie", "--no-dynamic-linker", "-z", "text"],
            (true, false) => vec!["-static"],
            (false, true) => vec!["-pie", "-dynamic-linker", loader],
            (false, false) => vec!["-dynamic-linker", loader],
        };
        flags.extend(["--build-id", "--eh-frame-hdr", "--hash-style=gnu", "--as-needed"]);
        flags
    }

    /// The objects that go before and after the user's.
    fn start_files(&self) -> [Vec<&'static str>; 2] {
        let before = match (self.is_static, self.is_position_independent()) {
            _ if self.no_start_files => return [Vec::new(), Vec::new()],
            _ if self.shared => vec!["crti.o", "crtbeginS.o"],
            (true, true) => vec!["rcrt1.o", "crti.o", "crtbeginS.o"],
            (true, false) => vec!["crt1.o", "crti.o", "crtbeginT.o"],
            (false, true) => vec!["Scrt1.o", "crti.o", "crtbeginS.o"],
            (false, false) => vec!["crt1.o", "crti.o", "crtbegin.o"],
        };
        let end = if self.is_position_independent() { "crtendS.o" } else { "crtend.o" };
        [before, vec![end, "crtn.o"]]
    }

    fn libraries(&self) -> Vec<&'static str> {
        if self.no_libraries {
            return Vec::new();
        }
        let unwinder: &[&str] = match self.is_static || self.static_libgcc {
            true => &["-lgcc_eh"],
            false => &["--push-state", "--as-needed", "-lgcc_s", "--pop-state"],
        };
        let threads: &[&str] = if self.threads { &["-lpthread"] } else { &[] };
        [&["--start-group", "-lgcc"], unwinder, threads, &["-lc", "--end-group"]].concat()
    }
}

/// The linker's flags for the target, and the path of the dynamic loader on it.
fn machine(target: Target) -> (&'static [&'static str], &'static str) {
    match target {
        Target::X86_64 => (&["-m", "elf_x86_64"], "/lib64/ld-linux-x86-64.so.2"),
        Target::Aarch64 => {
            (&["-m", "aarch64linux", "-X", "--fix-cortex-a53-843419"], "/lib/ld-linux-aarch64.so.1")
        }
        _ => (&["-m", "elf64lriscv", "-X"], "/lib/ld-linux-riscv64-lp64d.so.1"),
    }
}

/// Links `inputs`, which are the user's objects and linker arguments in order.
pub(crate) fn link(
    command: &Command,
    inputs: Vec<OsString>,
    output: &Path,
    console: Console,
) -> Result<(), Failure> {
    let (linking, toolchain) = (&command.linking, Toolchain::new(command));
    let folders = toolchain.library_folders();
    let [before, after] = linking.start_files().map(|names| {
        let paths = names.iter().map(|name| toolchain.find(&folders, name).map(OsString::from));
        paths.collect::<Result<Vec<_>, _>>()
    });
    let joined =
        |flag: &str, path: &PathBuf| OsString::from_iter([flag.as_ref(), path.as_os_str()]);
    let (machine, loader) = machine(command.options.target);

    let mut arguments = Vec::new();
    arguments.extend(command.options.c.sysroot.iter().map(|root| joined("--sysroot=", root)));
    let flags = [machine, &linking.mode(loader), &linking.passed_on].concat();
    arguments.extend(flags.into_iter().map(OsString::from));
    arguments.extend(["-o".into(), output.into()]);
    arguments.extend(before?);
    arguments.extend(linking.folders.iter().chain(&folders).map(|folder| joined("-L", folder)));
    arguments.extend(inputs);
    arguments.extend(linking.libraries().into_iter().map(OsString::from));
    arguments.extend(after?);
    toolchain.run(linking.linker.as_deref().unwrap_or("ld"), &arguments, console)
}
