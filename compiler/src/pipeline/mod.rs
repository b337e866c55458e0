//! Takes a unit through the passes of a level.
//!
//! The `tables` say what runs and in which order, and the `runner` does what is the same for all
//! passes: disabling, the limit for bisection, extensions, verification, dumps, timing and counting.

mod independent;
mod machine;
mod report;
mod runner;
mod tables;

pub use report::{Report, Stage};
pub use tables::{PassInfo, passes};

use std::slice;

use crate::analysis::Analyses;
use crate::backend::{Emitter, MachineFunction};
use crate::error::Error;
use crate::ir::{Body, Declarations, Function, Module, Signature, Symbol, VReg, Value};
use crate::opt::unit::{Finished, Unit};
use crate::options::{Level, Options};
use crate::output::Object;
use runner::{Gate, Runner};
use tables::Plan;

/// The function being compiled, in whichever form it has reached, and the memory that passes reuse.
#[derive(Default)]
pub(crate) struct Work {
    flat: Body<VReg>,
    ssa: Body<Value>,
    machine: MachineFunction,
    analyses: Analyses,
}

/// What a pass may know about the function's surroundings.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) options: &'a Options,
    pub(crate) declarations: &'a Declarations,
    /// These two are empty for the passes over machine code.
    pub(crate) unit: &'a Unit,
    pub(crate) functions: &'a [Function],
    pub(crate) symbol: Symbol,
    pub(crate) signature: Signature,
}

impl Context<'_> {
    fn name(&self) -> &str {
        &self.declarations.symbols[self.symbol].name
    }
}

/// Runs the target-independent passes.
pub(crate) fn optimize(
    module: &mut Module,
    options: &Options,
    work: &mut Work,
    report: &mut Report,
) -> Result<(), Error> {
    let plan = tables::plan(options.level);
    let mut gate = Gate { options, report, optional_runs: module.optional_runs };
    gate.run_over_unit(plan.first, module)?;
    let mut unit = Unit::new(module);
    if options.level == Level::O2 {
        unit.study_memory(module, options);
    }
    for index in unit.bottom_up(&module.functions) {
        let Module { declarations, functions, .. } = module;
        let Function { symbol, signature, ref mut body } = functions[index];
        work.flat = std::mem::take(body);
        let context = Context { options, declarations, unit: &unit, functions, symbol, signature };
        let result = optimize_function(&plan, context, work, &mut gate);
        functions[index].body = std::mem::take(&mut work.flat);
        result?.into_iter().for_each(|finished| unit.finish(symbol, finished));
    }
    gate.run_over_unit(plan.last, module)?;
    module.optional_runs = gate.optional_runs;
    Ok(())
}

/// Takes [`Work::flat`] through the passes, and returns what its callers may know of it.
fn optimize_function(
    plan: &Plan,
    context: Context,
    work: &mut Work,
    gate: &mut Gate,
) -> Result<Option<Finished>, Error> {
    let mut runner = Runner::new(context, work, gate);
    runner.inspect_input()?;
    runner.run(plan.independent)?;
    let Work { flat, ssa, analyses, .. } = &mut *runner.work;
    let finished = match context.options.level {
        Level::O0 => return Ok(None),
        Level::O1 => Finished::from_flat(flat, &context),
        Level::O2 => Finished::from_ssa(ssa, analyses, &context),
    };
    if let Some([before, over_loops, after]) = plan.lowering {
        runner.run(slice::from_ref(before))?;
        let Work { ssa, analyses, .. } = &mut *runner.work;
        if analyses.of(ssa).with_loops().loops.all.len() > 0 {
            runner.run(slice::from_ref(over_loops))?;
        }
        runner.run(slice::from_ref(after))?;
    }
    work.flat.compact();
    Ok(finished)
}

/// Runs the passes over machine code, and encodes it.
pub(crate) fn generate(
    module: Module,
    options: &Options,
    work: &mut Work,
    report: &mut Report,
) -> Result<Object, Error> {
    let Module { declarations, functions, optional_runs } = module;
    let mut gate = Gate { options, report, optional_runs };
    let (mut emitter, unit) = (Emitter::new(options), &Unit::default());
    work.machine.begin_unit();
    for Function { symbol, signature, body } in functions {
        let context = Context {
            options,
            declarations: &declarations,
            unit,
            functions: &[],
            symbol,
            signature,
        };
        work.flat = body;
        Runner::new(context, work, &mut gate).run(tables::plan(options.level).machine)?;
        gate.announce("encode", context.name());
        let started = gate.report.start(options);
        work.machine.emit(&work.flat, &context, &mut emitter)?;
        gate.report.count("encode", true, started);
    }
    emitter.finish(declarations)
}

/// Rejects the name of a pass or stage that no level has, and the disabling of a required pass.
pub(crate) fn check_names(options: &Options) -> Result<(), Error> {
    let find = |name: &str| {
        Level::ALL.iter().flat_map(|&level| passes(level)).find(|pass| pass.name == name)
    };
    for name in &options.disabled_passes {
        match find(name) {
            None => return Err(Error::input(format!("error: there is no pass called '{name}'"))),
            Some(pass) if !pass.optional => {
                return Err(Error::input(format!("error: the pass '{name}' cannot be disabled")));
            }
            Some(_) => {}
        }
    }
    let known =
        |name: &str| [tables::INPUT, tables::EVERY_STAGE].contains(&name) || find(name).is_some();
    match options.dumps.iter().find(|name| !known(name)) {
        Some(name) => Err(Error::input(format!("error: there is no stage called '{name}'"))),
        None => Ok(()),
    }
}
