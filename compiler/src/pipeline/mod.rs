//! Takes a unit through the passes of a level.
//!
//! The `tables` say what runs and in which order, and the `runner` does what is the same for all
//! passes: disabling, the limit for bisection, extensions, verification, dumps, timing and counting.

mod independent;
mod machine;
mod report;
mod runner;
mod tables;
mod threads;

pub use report::{Report, Stage};
pub use tables::{PassInfo, passes};

use std::slice;
use std::sync::{Mutex, PoisonError};

use crate::analysis::Analyses;
use crate::backend::{Emitter, FinalCode, MachineFunction};
use crate::entity::{Entity, Table};
use crate::error::Error;
use crate::ir::{Body, Declarations, Function, Module, Signature, Symbol, VReg, Value};
use crate::opt::unit::{Finished, Unit};
use crate::options::{Level, Options};
use crate::output::Object;
use runner::{Gate, Runner};
use tables::Plan;
use threads::{Helpers, Schedule, Task};

/// The function being compiled, in whichever form it has reached, and the memory that passes reuse.
#[derive(Default)]
pub(crate) struct Work {
    flat: Body<VReg>,
    ssa: Body<Value>,
    machine: MachineFunction,
    code: FinalCode,
    analyses: Analyses,
}

/// What a pass may know about the function's surroundings.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) options: &'a Options,
    pub(crate) declarations: &'a Declarations,
    /// Empty for the passes over machine code.
    pub(crate) unit: &'a Unit,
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
    let Module { declarations, functions, .. } = module;
    let order = unit.bottom_up(functions);
    let inputs = Inputs::new(functions, order.iter().copied());
    let helpers = Helpers::hire(options, inputs.sizes.values().iter().sum());
    let waits = unit.dependencies().map(|(first, then)| (Task::new(first), Task::new(then)));
    let waits: Vec<_> =
        if helpers.is_empty() && !options.verify { Vec::new() } else { waits.collect() };
    assert!(waits.iter().all(|(first, then)| first < then), "a function waits for a later one");
    let schedule = Schedule { sizes: inputs.sizes.clone(), waits };
    let bodies = helpers.run(&schedule, work, &mut gate, &|task, work, gate, release| {
        let context = inputs.begin(task, work, options, declarations, &unit);
        optimize_function(&plan, context, work, gate, release)?;
        Ok(std::mem::take(&mut work.flat))
    })?;
    order.into_iter().zip(bodies).for_each(|(index, body)| functions[index].body = body);
    gate.run_over_unit(plan.last, module)?;
    module.optional_runs = gate.optional_runs;
    Ok(())
}

/// The functions of a stage, each waiting for the thread that takes it.
struct Inputs {
    functions: Table<Task, (Symbol, Signature, Mutex<Body<VReg>>)>,
    sizes: Table<Task, usize>,
}

impl Inputs {
    fn new(functions: &mut [Function], order: impl Iterator<Item = usize>) -> Inputs {
        let mut inputs = Inputs { functions: Table::default(), sizes: Table::default() };
        for index in order {
            let Function { symbol, signature, ref mut body } = functions[index];
            inputs.sizes.push(body.insts.len() + body.blocks.len());
            inputs.functions.push((symbol, signature, Mutex::new(std::mem::take(body))));
        }
        inputs
    }

    /// Moves a function to [`Work::flat`].
    fn begin<'a>(
        &self,
        task: Task,
        work: &mut Work,
        options: &'a Options,
        declarations: &'a Declarations,
        unit: &'a Unit,
    ) -> Context<'a> {
        let (symbol, signature, ref body) = self.functions[task];
        work.flat = std::mem::take(&mut body.lock().unwrap_or_else(PoisonError::into_inner));
        Context { options, declarations, unit, symbol, signature }
    }
}

/// Takes [`Work::flat`] through the passes. `release` is called once its callers may know of it.
fn optimize_function(
    plan: &Plan,
    context: Context,
    work: &mut Work,
    gate: &mut Gate,
    release: &dyn Fn(),
) -> Result<(), Error> {
    let mut runner = Runner::new(context, work, gate);
    runner.inspect_input()?;
    runner.run(plan.independent)?;
    let Work { flat, ssa, analyses, .. } = &mut *runner.work;
    let finished = match context.options.level {
        Level::O0 => return Ok(()),
        Level::O1 => Finished::from_flat(flat, &context),
        Level::O2 => Finished::from_ssa(ssa, analyses, &context),
    };
    finished.into_iter().for_each(|finished| context.unit.finish(context.symbol, finished));
    release();
    if let Some([before, over_loops, after]) = plan.lowering {
        runner.run(slice::from_ref(before))?;
        let Work { ssa, analyses, .. } = &mut *runner.work;
        if analyses.of(ssa).with_loops().loops.all.len() > 0 {
            runner.run(slice::from_ref(over_loops))?;
        }
        runner.run(slice::from_ref(after))?;
    }
    work.flat.compact();
    Ok(())
}

/// Runs the passes over machine code, and encodes it.
pub(crate) fn generate(
    module: Module,
    options: &Options,
    work: &mut Work,
    report: &mut Report,
) -> Result<Object, Error> {
    let Module { declarations, mut functions, optional_runs } = module;
    let mut gate = Gate { options, report, optional_runs };
    let (mut emitter, unit, count) = (Emitter::new(options), &Unit::default(), functions.len());
    let inputs = Inputs::new(&mut functions, 0..count);
    let lower = |task, work: &mut Work, gate: &mut Gate| {
        let context = inputs.begin(task, work, options, &declarations, unit);
        Runner::new(context, work, gate).run(tables::plan(options.level).machine)?;
        work.machine.conclude(&work.flat, &context, &mut work.code);
        Ok::<_, Error>(context)
    };
    let mut encode = |context: Context, code: &mut FinalCode, gate: &mut Gate| {
        gate.announce("encode", context.name());
        let started = gate.report.start(options);
        code.emit(&context, &mut emitter).map(|()| gate.report.count("encode", true, started))
    };
    work.machine.begin_unit();
    let helpers = Helpers::hire(options, inputs.sizes.values().iter().sum());
    if helpers.is_empty() {
        for task in inputs.sizes.keys() {
            encode(lower(task, work, &mut gate)?, &mut work.code, &mut gate)?;
        }
    } else {
        let schedule = Schedule { sizes: inputs.sizes.clone(), waits: Vec::new() };
        let lowered = helpers.run(&schedule, work, &mut gate, &|task, work, gate, _| {
            Ok((lower(task, work, gate)?, std::mem::take(&mut work.code)))
        })?;
        lowered
            .into_iter()
            .try_for_each(|(context, mut code)| encode(context, &mut code, &mut gate))?;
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
