//! The headers and C library of test programs, from `guest/`.
//!
//! The library is compiled when a target first needs it, once for the whole process. It is built at
//! O0 and without any extension, so that a fault in an optimizer shows in the program's own code and
//! on the rungs that optimize.

use std::path::Path;
use std::sync::OnceLock;

use plumb_compiler::interpret::Unit;
use plumb_compiler::{Compiler, Header, Image, Level, Options, Source, Target};

use crate::emulate::{LIBRARY_BASE, host_address};
use crate::error::Error;
use crate::guard;
use crate::isolate::log::{self, Note};
use crate::statistics::Phase;
use crate::verdict::Problem;

macro_rules! embedded {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../guest/", $folder, "/", $name)))),*]
    };
}

type Files = &'static [(&'static str, &'static str)];

const HEADERS: Files = embedded!("include":
    "alloca.h", "assert.h", "ctype.h", "errno.h", "inttypes.h", "math.h", "setjmp.h", "stdio.h",
    "stdlib.h", "string.h", "sys/types.h");
const PRIVATE_HEADERS: Files = embedded!("src": "float_bits.h", "format.h", "host.h");
const SOURCES: Files = embedded!("src":
    "stdio.c", "format.c", "format_float.c", "ctype.c", "exit.c", "integer.c", "malloc.c", "math.c",
    "sort.c", "string.c", "complex.c");
/// The interpreters have their own, which keep track of what they know about each byte, or need none.
const NATIVE_SOURCES: Files = embedded!("src": "memory.c", "thread.c", "wide.c");

/// What the library prints before it aborts, when asked for something that it lacks.
const LACKS: &str = "\n__plumb_lacks: ";

/// The options for a program that sees these headers and none of the machine's.
pub(crate) fn options(target: Target, level: Level) -> Options {
    let mut options = Options::new(target, level);
    options.dynamic_tls = true;
    options.c.standard_folders = false;
    options.c.headers = headers(HEADERS).collect();
    options.c.warnings.silence();
    options
}

fn headers(files: Files) -> impl Iterator<Item = Header> {
    files.iter().map(|&(name, text)| Header::new(name, text))
}

/// What the library lacked, if that is why a program that printed `output` aborted.
pub(crate) fn lacked(output: &[u8]) -> Option<String> {
    String::from_utf8_lossy(output).rsplit_once(LACKS).map(|(_, what)| what.to_owned())
}

/// The library for the interpreters.
pub(crate) fn units(target: Target) -> Result<&'static [Unit<'static>], Error> {
    static UNITS: Cache<Vec<Unit<'static>>> = empty_cache();
    let units = cached(&UNITS, target, |compiler, options| {
        options.fold = false;
        sources(SOURCES).map(|source| Unit::new(compiler.record(source, options)?)).collect()
    });
    units.map(Vec::as_slice)
}

/// The library for the emulator.
pub(crate) fn image(target: Target) -> Result<&'static Image, Error> {
    static IMAGES: Cache<Image> = empty_cache();
    cached(&IMAGES, target, |compiler, options| {
        let sources = sources(SOURCES).chain(sources(NATIVE_SOURCES));
        let objects = sources.map(|source| compiler.compile(source, options));
        let objects = objects.collect::<Result<Vec<_>, _>>()?;
        Image::link(&objects.iter().collect::<Vec<_>>(), LIBRARY_BASE, host_address)
    })
}

fn sources(files: Files) -> impl Iterator<Item = Source<'static>> {
    files.iter().map(|(name, text)| Source::C { path: Path::new(name), text: text.as_bytes() })
}

type Cache<T> = [OnceLock<Result<T, Error>>; Target::ALL.len()];

const fn empty_cache<T>() -> Cache<T> {
    [const { OnceLock::new() }; Target::ALL.len()]
}

fn cached<T>(
    cache: &Cache<T>,
    target: Target,
    build: impl FnOnce(&mut Compiler, &mut Options) -> Result<T, plumb_compiler::Error>,
) -> Result<&T, Error> {
    let entry = cache[target as usize].get_or_init(|| {
        let mut options = options(target, Level::O0);
        options.c.headers.extend(headers(PRIVATE_HEADERS));
        log::note(Note::Phase(Some(Phase::Library)));
        let built = guard::catch(|| build(&mut Compiler::new(), &mut options));
        log::note(Note::Phase(None));
        built.map_err(Problem::from).and_then(|built| Ok(built?)).map_err(|problem| {
            let target = target.name();
            Error::new(format!("cannot build the C library for {target}: {}", problem.detail))
        })
    });
    entry.as_ref().map_err(Error::clone)
}
