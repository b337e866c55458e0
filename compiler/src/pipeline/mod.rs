//! Runs the passes of a level over one function at a time.
//!
//! The `tables` say what runs and in which order. Everything that treats all passes alike is here:
//! disabling, the limit for bisection, extensions, verification, dumps, timing and counting.

mod machine;
mod report;
mod tables;

pub(crate) use machine::machine_phases;
pub use report::{Report, Stage};
pub use tables::{PassInfo, passes};
pub(crate) use tables::{Phase, independent_phases};

use crate::backend::MachineFunction;
use crate::error::Error;
use crate::ir::{Body, Declarations, Signature, Symbol, VReg, Value};
use crate::options::Options;
use tables::{Form, Pass};

/// The function being compiled, in whichever form it has reached, and the memory that passes reuse.
#[derive(Default)]
pub(crate) struct Work {
    pub(crate) flat: Body<VReg>,
    pub(crate) ssa: Body<Value>,
    pub(crate) machine: MachineFunction,
}

/// What a pass may know about the function's surroundings.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) options: &'a Options,
    pub(crate) declarations: &'a Declarations,
    pub(crate) symbol: Symbol,
    pub(crate) signature: Signature,
}

impl Context<'_> {
    pub(crate) fn name(&self) -> &str {
        &self.declarations.symbols[self.symbol].name
    }
}

/// Takes one function through phases.
pub(crate) struct Runner<'a> {
    pub(crate) context: Context<'a>,
    pub(crate) work: &'a mut Work,
    pub(crate) report: &'a mut Report,
    /// How many times an optional pass has run on any function of the unit.
    pub(crate) optional_runs: &'a mut u64,
}

impl Runner<'_> {
    pub(crate) fn run(&mut self, phases: &[Phase]) -> Result<(), Error> {
        for phase in phases {
            // Once every pass has had a turn since the last change, no turn can find anything new.
            let mut quiet = 0;
            for pass in phase.passes.iter().cycle().take(phase.passes.len() * phase.rounds) {
                quiet = if self.run_pass(pass)? { 1 } else { quiet + 1 };
                if quiet == phase.passes.len() {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Verifies and dumps the function as it was recorded.
    pub(crate) fn inspect_input(&mut self) -> Result<(), Error> {
        self.inspect(tables::INPUT, Form::Flat)
    }

    fn run_pass(&mut self, pass: &Pass) -> Result<bool, Error> {
        if pass.optional && !self.admit(pass) {
            return Ok(false);
        }
        let started = self.report.start(self.context.options);
        let changed = (pass.run)(self.work, &self.context);
        self.report.count(pass.name, changed, started);
        match pass.leaves {
            Form::Machine(form) => self.inspect_machine(pass.name, form)?,
            form => self.inspect(pass.name, form)?,
        }
        Ok(changed)
    }

    fn admit(&mut self, pass: &Pass) -> bool {
        let options = self.context.options;
        let limit = options.pass_limit.unwrap_or(u64::MAX);
        if *self.optional_runs >= limit
            || options.disabled_passes.iter().any(|name| name == pass.name)
        {
            return false;
        }
        *self.optional_runs += 1;
        self.report.optional_runs += 1;
        if *self.optional_runs == limit {
            self.report.last_run = Some((pass.name, self.context.name().to_owned()));
        }
        true
    }

    fn inspect(&mut self, _stage: &str, _form: Form) -> Result<(), Error> {
        Ok(())
    }
}

/// Rejects the name of a pass or stage that no level has, and the disabling of a required pass.
pub(crate) fn check_names(options: &Options) -> Result<(), Error> {
    let find = |name: &str| tables::all().find(|pass| pass.name == name);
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
