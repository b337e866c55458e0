//! The entry points: from a source to IR or to an object.

use std::path::Path;

use crate::backend::Direct;
use crate::builder::{Builder, Sink};
use crate::c::Listing;
use crate::error::Error;
use crate::ir::{Declarations, Module, replay};
use crate::options::{Level, Options};
use crate::output::Object;
use crate::pipeline::{self, Report, Work};

/// One translation unit, in any language that the compiler can be given.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Source<'a> {
    /// C, as the bytes of a file.
    C {
        /// The name in diagnostics and `__FILE__`. `#include "…"` looks beside it.
        path: &'a Path,
        /// The file's contents.
        text: &'a [u8],
    },
    /// IR, which is described to the builder again.
    Ir(&'a Module),
    /// A front end of the caller's own.
    Custom(&'a dyn Fn(&mut Builder)),
}

/// Compiles translation units. It keeps nothing from one to the next but its [`Report`] and its
/// memory, so using one for many is faster than making a new one each time.
#[derive(Default)]
pub struct Compiler {
    work: Work,
    report: Report,
}

impl Compiler {
    /// A compiler with an empty report.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// Compiles a source to machine code: at O0 in one pass, and otherwise by
    /// [`record`](Self::record), [`optimize`](Self::optimize) and [`emit`](Self::emit).
    pub fn compile(&mut self, source: Source, options: &Options) -> Result<Object, Error> {
        pipeline::check_names(options)?;
        if options.level == Level::O0 {
            let object = compile_directly(source, options, &mut self.report)?;
            if object.needs_assembler() && !options.assembly {
                // One pass cannot know beforehand. All has been reported already.
                return compile_directly(source, &with_listing(options), &mut Report::default());
            }
            return Ok(object);
        }
        let mut module = self.record(source, options)?;
        self.optimize(&mut module, options)?;
        self.generate(module, options)
    }

    /// Only preprocesses `text`, the contents of the C file at `path`.
    pub fn preprocess(
        &mut self,
        path: &Path,
        text: &[u8],
        listing: Listing,
        options: &Options,
    ) -> Result<Vec<u8>, Error> {
        crate::c::list(path, text, listing, options, &mut self.report)
    }

    /// Turns a source into IR without running any pass. The level plays no part.
    pub fn record(&mut self, source: Source, options: &Options) -> Result<Module, Error> {
        let mut functions = Vec::new();
        let declarations =
            describe(source, Sink::record(&mut functions), options, &mut self.report)?;
        Ok(Module { declarations, functions, optional_runs: 0 })
    }

    /// Runs the level's target-independent passes.
    pub fn optimize(&mut self, module: &mut Module, options: &Options) -> Result<(), Error> {
        pipeline::check_names(options)?;
        if options.level > Level::O0 && module.has_phis() {
            *module = self.without_phis(module, options)?;
        }
        pipeline::optimize(module, options, &mut self.work, &mut self.report)
    }

    /// Generates machine code for IR as it stands, without the target-independent passes. At O0 this
    /// is the same as compiling [`Source::Ir`].
    pub fn emit(&mut self, module: &Module, options: &Options) -> Result<Object, Error> {
        pipeline::check_names(options)?;
        if options.level == Level::O0 {
            return self.compile(Source::Ir(module), options);
        }
        let flat =
            if module.has_phis() { self.without_phis(module, options)? } else { module.clone() };
        self.generate(flat, options)
    }

    fn generate(&mut self, module: Module, options: &Options) -> Result<Object, Error> {
        let listing = module.declarations.may_need_assembler().then(|| with_listing(options));
        let options = listing.as_ref().unwrap_or(options);
        pipeline::generate(module, options, &mut self.work, &mut self.report)
    }

    /// Only IR text can have phis outside SSA form. Replaying it turns them into slots.
    fn without_phis(&mut self, module: &Module, options: &Options) -> Result<Module, Error> {
        Ok(Module {
            optional_runs: module.optional_runs,
            ..self.record(Source::Ir(module), options)?
        })
    }

    /// Returns what has been gathered so far, and starts afresh.
    pub fn take_report(&mut self) -> Report {
        std::mem::take(&mut self.report)
    }
}

fn with_listing(options: &Options) -> Options {
    Options { assembly: true, ..options.clone() }
}

fn compile_directly(
    source: Source,
    options: &Options,
    report: &mut Report,
) -> Result<Object, Error> {
    let mut direct = Direct::new(options);
    let declarations = describe(source, Sink::Direct(&mut direct), options, report)?;
    direct.finish(declarations)
}

/// Runs a source's front end over a builder.
fn describe(
    source: Source,
    sink: Sink,
    options: &Options,
    report: &mut Report,
) -> Result<Declarations, Error> {
    let started = report.start(options);
    let mut builder = Builder::new(sink, options.fold);
    match source {
        Source::C { path, text } => crate::c::translate(path, text, &mut builder, options, report)?,
        Source::Ir(module) => replay(module, &mut builder),
        Source::Custom(front_end) => front_end(&mut builder),
    }
    report.count("front-end", true, started);
    builder.finish()
}
