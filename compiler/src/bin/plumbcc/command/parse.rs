//! gcc's flag syntax.

use std::ffi::{OsStr, OsString};
use std::num::NonZero;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::SystemTime;

use plumb_compiler::{Level, Listing, MacroOption, Options, Standard, Target, Visibility};

use super::arguments::Arguments;
use super::switches::{self, Verdict};
use super::{Command, Goal, Input, Language, Timing};
use crate::console::Failure;
use crate::dependencies::Dependencies;
use crate::link::Linking;
use crate::query::Query;

/// The flags whose value is the rest of the word or else the next word. No name may come after one
/// that it starts with.
const WITH_VALUE: &str = "--sysroot --target --param -target -include -isystem -isysroot -iquote \
    -idirafter -Xlinker -Xassembler -Xpreprocessor -MF -MT -MQ -o -x -I -D -U -L -l -B -T -u -z -e";

const LONG_FLAGS: [(&str, &str); 9] = [
    ("--all-warnings", "-Wall"),
    ("--ansi", "-ansi"),
    ("--compile", "-c"),
    ("--debug", "-g"),
    ("--optimize", "-O"),
    ("--pedantic", "-pedantic"),
    ("--pedantic-errors", "-pedantic-errors"),
    ("--pipe", "-pipe"),
    ("--preprocess", "-E"),
];

const LONG_WITH_VALUE: [(&str, &str); 6] = [
    ("--define-macro", "-D"),
    ("--include", "-include"),
    ("--include-directory", "-I"),
    ("--output", "-o"),
    ("--std", "-std="),
    ("--undefine-macro", "-U"),
];

impl Command {
    /// `words` start with the program's name, which may choose the target: `aarch64-linux-gnu-plumbcc`.
    pub(crate) fn parse(mut words: impl Iterator<Item = OsString>) -> Result<Command, Failure> {
        let program = words.next().unwrap_or_default();
        let named = Path::new(&program).file_name().and_then(OsStr::to_str);
        let named = named.and_then(|name| Target::from_name(name.rsplit_once('-')?.0));
        let mut words = words.peekable();
        let goal =
            if words.next_if(|word| word == "run").is_some() { Goal::Run } else { Goal::Link };
        let mut parser = Parser {
            command: Command::new(goal, named.or(Target::host()).unwrap_or(Target::X86_64)),
            arguments: Arguments::new(words),
            running: goal == Goal::Run,
            level: None,
            language: None,
            switches: Vec::new(),
            freestanding: false,
        };
        parser.command.options.dynamic_tls = goal == Goal::Run;
        while let Some(word) = parser.arguments.next()? {
            parser.word(word)?;
        }
        parser.finish()
    }

    fn new(goal: Goal, target: Target) -> Command {
        Command {
            goal,
            query: None,
            inputs: Vec::new(),
            output: None,
            options: Options::new(target, Level::O0),
            listing: Listing::default(),
            dependencies: Dependencies::default(),
            linking: Linking::default(),
            assembler_arguments: Vec::new(),
            tool_folders: Vec::new(),
            program_arguments: Vec::new(),
            unheeded: Vec::new(),
            threads: None,
            timing: None,
            colour: None,
            verbose: false,
        }
    }
}

struct Parser {
    command: Command,
    arguments: Arguments,
    running: bool,
    /// The last `-O`.
    level: Option<Level>,
    /// The last `-x`.
    language: Option<Language>,
    /// The `-f` and `-m` flags, which are judged once the target is known.
    switches: Vec<String>,
    freestanding: bool,
}

impl Parser {
    fn word(&mut self, word: OsString) -> Result<(), Failure> {
        if word == "-" || !word.as_bytes().starts_with(b"-") {
            self.command.inputs.push(Input::file(word.into(), self.language)?);
            return Ok(());
        }
        let flag = word.to_string_lossy();
        if let Some(short) = self.short_form(&word)? {
            return self.word(short);
        }
        if self.stage_flag(&flag) || self.language_flag(&flag) || self.command.linking.apply(&flag)
        {
            return Ok(());
        }
        if let Some(query) = Query::from_flag(&flag) {
            self.command.query = Some(query);
            return Ok(());
        }
        match WITH_VALUE.split_whitespace().find(|name| flag.starts_with(name)) {
            Some(name) if flag != "-undef" && (name != "-e" || flag == name) => {
                let value = self.value(name, &word)?;
                self.valued_flag(name, value)
            }
            _ if matches!(flag.get(..4), Some("-Wl," | "-Wa," | "-Wp,")) => {
                self.forward(&word);
                Ok(())
            }
            _ => self.joined_flag(&flag),
        }
    }

    /// The usual spelling of one of gcc's long flags.
    fn short_form(&mut self, word: &OsStr) -> Result<Option<OsString>, Failure> {
        let flag = word.to_string_lossy();
        let name = flag.split_once('=').map_or(&*flag, |it| it.0);
        if let Some(&(_, short)) = LONG_FLAGS.iter().find(|it| it.0 == flag) {
            return Ok(Some(short.into()));
        }
        let Some(&(long, short)) = LONG_WITH_VALUE.iter().find(|it| it.0 == name) else {
            return Ok(None);
        };
        Ok(Some(OsString::from_iter([short.into(), self.value(long, word)?])))
    }

    fn value(&mut self, name: &str, word: &OsStr) -> Result<OsString, Failure> {
        match &word.as_bytes()[name.len()..] {
            [] => (self.arguments.next()?)
                .ok_or_else(|| Failure::new(format!("'{name}' must be followed by a value"))),
            [b'=', value @ ..] if name.starts_with("--") => Ok(OsStr::from_bytes(value).into()),
            _ if name.starts_with("--") => Err(unsupported(&word.to_string_lossy())),
            value => Ok(OsStr::from_bytes(value).into()),
        }
    }

    /// The flags that say what to make and what to tell.
    fn stage_flag(&mut self, flag: &str) -> bool {
        let command = &mut self.command;
        let mut goal = command.goal;
        match flag {
            "-c" | "--emit=obj" => goal = Goal::Object,
            "-S" | "--emit=asm" => goal = Goal::Assembly,
            "-E" => goal = Goal::Preprocess,
            "--emit=ir" => goal = Goal::Ir,
            "-fsyntax-only" => goal = Goal::Check,
            "--interp" if self.running => goal = Goal::Interpret,
            "--" if self.running => command.program_arguments = self.arguments.take_rest(),
            "-M" | "-MM" | "-MD" | "-MMD" => {
                command.dependencies.wanted = true;
                command.dependencies.system_headers = !flag.starts_with("-MM");
                if !flag.ends_with('D') {
                    goal = Goal::Dependencies;
                }
            }
            "-MP" => command.dependencies.phony_targets = true,
            "-P" if command.listing != Listing::Macros => command.listing = Listing::Plain,
            "-dM" => command.listing = Listing::Macros,
            "-v" | "--verbose" => command.verbose = true,
            "--verify" => command.options.verify = true,
            "--time" | "-ftime-report" => command.timing = Some(Timing::Table),
            "--time=json" => command.timing = Some(Timing::Json),
            "-fdiagnostics-color" | "-fdiagnostics-color=always" | "-fcolor-diagnostics" => {
                command.colour = Some(true);
            }
            "-fno-diagnostics-color" | "-fdiagnostics-color=never" | "-fno-color-diagnostics" => {
                command.colour = Some(false);
            }
            "-P"
            | "-pipe"
            | "-no-canonical-prefixes"
            | "-pass-exit-codes"
            | "-Qunused-arguments"
            | "-Qn"
            | "-nostdinc++" => {}
            _ => return false,
        }
        command.goal = command.goal.min(goal);
        true
    }

    /// The flags without a value that say how to compile.
    fn language_flag(&mut self, flag: &str) -> bool {
        let options = &mut self.command.options;
        let visibility = flag.strip_prefix("-fvisibility=").and_then(Visibility::named);
        match flag {
            "-O0" => self.level = Some(Level::O0),
            "-O" | "-O1" | "-Og" => self.level = Some(Level::O1),
            "-Os" | "-Oz" | "-Ofast" => self.level = Some(Level::O2),
            _ if flag.strip_prefix("-O").is_some_and(|it| it.parse::<u8>().is_ok()) => {
                self.level = Some(Level::O2);
            }
            "-fPIC" | "-fpic" => options.shared = true,
            "-fPIE" | "-fpie" => options.shared = false,
            "-fgnu89-inline" | "-fno-gnu89-inline" => {
                options.c.gnu_inline = flag == "-fgnu89-inline"
            }
            "-fcommon" | "-fno-common" => options.c.common = flag == "-fcommon",
            _ if visibility.is_some() => options.c.visibility = visibility.unwrap_or_default(),
            "-ffreestanding" => (self.freestanding, options.c.builtins) = (true, false),
            _ if flag.starts_with("-fno-builtin") => options.c.builtins = false,
            "-ansi" => (options.c.standard, options.c.gnu) = (Standard::C89, false),
            "-nostdinc" => {
                options.c.standard_folders = false;
                options.c.freestanding_headers = false;
            }
            "-pthread" => {
                options.c.macros.push(MacroOption::Define("_REENTRANT".into()));
                self.command.linking.threads = true;
            }
            "-w" => options.c.warnings.silence(),
            "-pedantic-errors" => options.c.warnings.make_strict(),
            "-pedantic" => {}
            "-fsigned-char" | "-fno-unsigned-char" => options.c.char_is_signed = Some(true),
            "-funsigned-char" | "-fno-signed-char" => options.c.char_is_signed = Some(false),
            "-fshort-enums" | "-fno-short-enums" => options.c.short_enums = flag == "-fshort-enums",
            "-fms-extensions" | "-fno-ms-extensions" => {
                options.c.ms_extensions = flag == "-fms-extensions"
            }
            "-trigraphs" => options.c.trigraphs = true,
            "-MG" => options.c.skip_missing_headers = true,
            _ => return false,
        }
        true
    }

    fn valued_flag(&mut self, name: &str, value: OsString) -> Result<(), Failure> {
        let command = &mut self.command;
        let c = &mut command.options.c;
        let text = value.to_string_lossy().into_owned();
        match name {
            "-o" => command.output = Some(value.into()),
            "-x" => self.language = Language::from_name(&text)?,
            "-D" => c.macros.push(MacroOption::Define(text)),
            "-U" => c.macros.push(MacroOption::Undefine(text)),
            "-I" => c.include_folders.push(value.into()),
            "-iquote" => c.quote_folders.push(value.into()),
            "-isystem" => c.system_folders.push(value.into()),
            "-idirafter" => c.late_folders.push(value.into()),
            "-include" => c.forced_includes.push(value.into()),
            "--sysroot" | "-isysroot" => c.sysroot = (!value.is_empty()).then(|| value.into()),
            "--target" | "-target" => command.options.target = target(&text)?,
            "-MF" => command.dependencies.file = Some(value.into()),
            "-MT" => command.dependencies.add_target(&value),
            "-MQ" => command.dependencies.add_quoted_target(&value),
            "-B" => command.tool_folders.push(value.into()),
            "-L" => command.linking.folders.push(value.into()),
            "-l" => command.inputs.push(Input::Library(value)),
            "-Xlinker" => command.inputs.push(Input::LinkerArgument(value)),
            "-T" | "-u" | "-z" | "-e" => {
                command.inputs.extend([name.into(), value].map(Input::LinkerArgument));
            }
            "-Xassembler" => command.assembler_arguments.push(value),
            "-Xpreprocessor" => self.arguments.insert(vec![value]),
            // `--param` tunes gcc's optimizer.
            _ => {}
        }
        Ok(())
    }

    /// `-Wl,`, `-Wa,` or `-Wp,`.
    fn forward(&mut self, word: &OsStr) {
        let parts = word.as_bytes()[4..].split(|&byte| byte == b',').filter(|it| !it.is_empty());
        let mut parts: Vec<OsString> = parts.map(|part| OsStr::from_bytes(part).into()).collect();
        match word.as_bytes()[2] {
            b'l' => self.command.inputs.extend(parts.into_iter().map(Input::LinkerArgument)),
            b'a' => self.command.assembler_arguments.extend(parts),
            _ => {
                // The preprocessor's own `-MD` takes the file's name.
                if parts.len() > 1 && (parts[0] == "-MD" || parts[0] == "-MMD") {
                    parts.insert(1, "-MF".into());
                }
                self.arguments.insert(parts);
            }
        }
    }

    /// The flags of the form `NAME=VALUE`, and the open-ended families.
    fn joined_flag(&mut self, flag: &str) -> Result<(), Failure> {
        let options = &mut self.command.options;
        let (name, value) = flag.split_once('=').unwrap_or((flag, ""));
        let list = || value.split(',').map(String::from);
        match name {
            "-std" => (options.c.standard, options.c.gnu) = dialect(value)?,
            "--dump" => options.dumps.extend(list()),
            "--disable-pass" => options.disabled_passes.extend(list()),
            "--pass-limit" => {
                let invalid = |_| Failure::new(format!("'{flag}' needs a whole number"));
                options.pass_limit = Some(value.parse().map_err(invalid)?);
            }
            "--threads" => {
                let invalid = |_| Failure::new(format!("'{flag}' needs a number from 1 up"));
                self.command.threads =
                    Some(value.parse::<NonZero<usize>>().map_err(invalid)?.get());
            }
            "--emit" => return Err(Failure::new(format!("'{flag}': use ir, asm or obj"))),
            "-ffile-prefix-map" | "-fmacro-prefix-map" => {
                let invalid = || Failure::new(format!("'{flag}' needs OLD=NEW"));
                let (old, new) = value.rsplit_once('=').ok_or_else(invalid)?;
                options.c.path_prefixes.push((old.into(), new.into()));
            }
            "-fuse-ld" => self.command.linking.linker = Some(format!("ld.{value}")),
            // A warning that Plumb does not have is never given, which is no reason to fail a build.
            _ if flag.starts_with("-W") => _ = options.c.warnings.apply(&flag[2..]),
            "-g0" | "-ggdb0" => self.command.options.debug = false,
            _ if flag.starts_with("-gno-") || flag.starts_with("-gz") => {}
            _ if flag.starts_with("-g") => self.command.options.debug = true,
            _ if flag.starts_with("-f") || flag.starts_with("-m") => {
                self.switches.push(flag.into())
            }
            _ => return Err(unsupported(flag)),
        }
        Ok(())
    }

    fn finish(self) -> Result<Command, Failure> {
        let Parser { mut command, switches, running, freestanding, level, .. } = self;
        let instructions =
            switches::instruction_macros(&switches).map(|it| MacroOption::Define(it.into()));
        command.options.c.macros.splice(0..0, instructions);
        for flag in switches {
            match switches::judge(&flag, command.options.target) {
                Verdict::Harmless => {}
                Verdict::Unheeded => command.unheeded.push(flag),
                Verdict::Unsupported => return Err(unsupported(&flag)),
            }
        }
        if running && (command.goal < Goal::Interpret || command.output.is_some()) {
            return Err(Failure::new("'plumbcc run' writes no file; leave out -o, -c, -S and -E"));
        }
        if command.options.c.skip_missing_headers && command.goal != Goal::Dependencies {
            return Err(Failure::new("'-MG' needs '-M' or '-MM'"));
        }
        let options = &mut command.options;
        // Interpreting an instruction costs more than removing it.
        let usual = if command.goal == Goal::Interpret { Level::O2 } else { Level::O0 };
        options.level = level.unwrap_or(usual);
        options.shared |= command.linking.shared && command.goal == Goal::Link;
        options.assembly = command.goal == Goal::Assembly;
        options.time = command.timing.is_some();
        options.c.timestamp = timestamp()?;
        options.c.macros.splice(0..0, implied_macros(options.shared, freestanding));
        options.c.include_folders.extend(folders_in("CPATH"));
        options.c.system_folders.extend(folders_in("C_INCLUDE_PATH"));
        command.linking.folders.extend(folders_in("LIBRARY_PATH"));
        Ok(command)
    }
}

fn unsupported(flag: &str) -> Failure {
    Failure::new(format!("unsupported command-line option '{flag}'"))
}

fn target(name: &str) -> Result<Target, Failure> {
    // Rust calls the third target `riscv64gc`, and config.guess calls the first one's vendor `pc`.
    let plain = name.replace("riscv64gc", "riscv64").replace("-pc-", "-");
    Target::from_name(&plain).ok_or_else(|| {
        Failure::new(format!("unknown target '{name}'; use x86_64, aarch64 or riscv64"))
    })
}

/// The standard that `-std=name` chooses, and whether with GNU extensions.
fn dialect(name: &str) -> Result<(Standard, bool), Failure> {
    let year = ["gnu", "c", "iso9899:"].iter().find_map(|family| name.strip_prefix(family));
    let standard = match year.unwrap_or_default() {
        "89" | "90" | "1990" | "199409" => Standard::C89,
        "99" | "9x" | "1999" => Standard::C99,
        "11" | "1x" | "2011" => Standard::C11,
        "17" | "18" | "2017" | "2018" => Standard::C17,
        "23" | "2x" | "2024" => Standard::C23,
        _ => {
            let known = "c89, c99, c11, c17, c23 or their gnu forms";
            return Err(Failure::new(format!("unknown standard '-std={name}'; use {known}")));
        }
    };
    Ok((standard, name.starts_with("gnu")))
}

fn implied_macros(shared: bool, freestanding: bool) -> Vec<MacroOption> {
    let define = |text: &str| MacroOption::Define(text.into());
    let mut macros = vec![define("__PIC__=2"), define("__pic__=2")];
    if !shared {
        macros.extend([define("__PIE__=2"), define("__pie__=2")]);
    }
    if freestanding {
        macros
            .extend([MacroOption::Undefine("__STDC_HOSTED__".into()), define("__STDC_HOSTED__=0")]);
    }
    macros
}

fn folders_in(variable: &str) -> Vec<std::path::PathBuf> {
    let value = std::env::var_os(variable).filter(|value| !value.is_empty());
    value.map_or_else(Vec::new, |value| std::env::split_paths(&value).collect())
}

/// Now, unless a reproducible build has fixed the time.
fn timestamp() -> Result<u64, Failure> {
    match std::env::var("SOURCE_DATE_EPOCH") {
        Ok(text) if !text.is_empty() => text.parse().map_err(|_| {
            Failure::new(format!("SOURCE_DATE_EPOCH must be a number of seconds, not '{text}'"))
        }),
        _ => Ok(SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs())),
    }
}
