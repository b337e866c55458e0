//! Runs passes, and does around each one what the options ask for.

use super::tables::{EVERY_STAGE, Form, INPUT, Pass, Phase, UnitPass};
use super::{Context, Report, Work};
use crate::error::Error;
use crate::ir::text::{FunctionText, parse_function};
use crate::ir::verify::verify;
use crate::ir::{Function, Module};
use crate::opt::{ssa, unit};
use crate::options::Options;

/// What stands for the function's name when a pass works on a whole unit.
const WHOLE_UNIT: &str = "the unit";

/// Decides which optional passes run on a unit, and counts them.
pub(super) struct Gate<'a> {
    pub(super) options: &'a Options,
    pub(super) report: &'a mut Report,
    /// How many times an optional pass has run on the unit or any function of it.
    pub(super) optional_runs: u64,
}

impl Gate<'_> {
    fn admit(&mut self, pass: &'static str, subject: &str) -> bool {
        let limit = self.options.pass_limit.unwrap_or(u64::MAX);
        if self.optional_runs >= limit
            || self.options.disabled_passes.iter().any(|name| name == pass)
        {
            return false;
        }
        self.optional_runs += 1;
        self.report.optional_runs += 1;
        if self.optional_runs == limit {
            self.report.last_run = Some((pass, subject.to_owned()));
        }
        true
    }

    pub(super) fn announce(&self, stage: &str, subject: &str) {
        if let Some(extension) = &self.options.extension {
            extension.enters(stage, subject);
        }
    }

    fn dump(&mut self, stage: &str, text: impl FnOnce() -> String) {
        if self.options.dumps.iter().any(|wanted| wanted == stage || wanted == EVERY_STAGE) {
            self.report.dumps += &format!("; after {stage}\n{}\n", text());
        }
    }

    pub(super) fn run_over_unit(
        &mut self,
        passes: &[UnitPass],
        module: &mut Module,
    ) -> Result<(), Error> {
        for pass in passes {
            if !self.admit(pass.name, WHOLE_UNIT) {
                continue;
            }
            self.announce(pass.name, WHOLE_UNIT);
            let started = self.report.start(self.options);
            let changed = (pass.run)(module);
            self.report.count(pass.name, changed, started);
            self.dump(pass.name, || format!("{module:#}"));
            let declarations = &module.declarations;
            for Function { symbol, signature, body } in
                module.functions.iter().filter(|_| changed && self.options.verify)
            {
                let blame = |problem: String| {
                    Error::verifier(pass.name, &declarations.symbols[*symbol].name, &problem)
                };
                verify(declarations, *signature, body).map_err(blame)?;
            }
        }
        Ok(())
    }
}

/// Takes one function through phases.
pub(super) struct Runner<'a, 'g> {
    context: Context<'a>,
    pub(super) work: &'a mut Work,
    gate: &'a mut Gate<'g>,
    takes_optional_passes: bool,
    /// The passes that have had a turn since the last change, and so can find nothing new.
    settled: Vec<&'static str>,
}

impl<'a, 'g> Runner<'a, 'g> {
    /// The function starts in [`Work::flat`].
    pub(super) fn new(context: Context<'a>, work: &'a mut Work, gate: &'a mut Gate<'g>) -> Self {
        let takes_optional_passes = !unit::is_reentered(&work.flat, context.declarations);
        Runner { context, work, gate, takes_optional_passes, settled: Vec::new() }
    }

    pub(super) fn run(&mut self, phases: &[Phase]) -> Result<(), Error> {
        for phase in phases {
            for pass in phase.passes.iter().cycle().take(phase.passes.len() * phase.rounds) {
                if self.settled.contains(&pass.name) {
                    continue;
                }
                if self.run_pass(pass)? {
                    self.settled.clear();
                }
                self.settled.push(pass.name);
            }
        }
        Ok(())
    }

    /// Verifies and dumps the function as it was recorded.
    pub(super) fn inspect_input(&mut self) -> Result<(), Error> {
        self.gate.announce(INPUT, self.context.name());
        self.inspect(INPUT, Form::Flat, true)
    }

    fn run_pass(&mut self, pass: &Pass) -> Result<bool, Error> {
        if pass.optional
            && !(self.takes_optional_passes && self.gate.admit(pass.name, self.context.name()))
        {
            return Ok(false);
        }
        self.gate.announce(pass.name, self.context.name());
        let started = self.gate.report.start(self.context.options);
        let changed = (pass.run)(self.work, &self.context) | self.extend(pass)?;
        self.gate.report.count(pass.name, changed, started);
        self.inspect(pass.name, pass.leaves, changed)?;
        Ok(changed)
    }

    /// Lets an extension edit the IR as the last part of a pass.
    fn extend(&mut self, pass: &Pass) -> Result<bool, Error> {
        let Context { options, declarations, symbol, signature, .. } = self.context;
        let is_ir = matches!(pass.leaves, Form::Flat | Form::Ssa);
        let extension = options.extension.as_ref().filter(|it| is_ir && it.follows(pass.name));
        let Some(text) = extension.and_then(|it| it.edit_ir(pass.name, &self.text(pass.leaves)))
        else {
            return Ok(false);
        };
        let blame = |problem: &str| Error::verifier(pass.name, self.context.name(), problem);
        let edited = parse_function(declarations, symbol, &text)
            .map_err(|error| blame(&error.to_string()))?;
        if edited.signature != signature {
            return Err(blame("an extension changed the signature"));
        }
        if pass.leaves == Form::Ssa {
            self.work.ssa.copy_from(&edited.body);
            ssa::verify(&self.work.ssa, &mut self.work.analyses)
                .map_err(|problem| blame(&problem))?;
        } else if edited.body.pools.incoming.is_empty() {
            self.work.flat = edited.body;
        } else {
            return Err(blame("an extension made a phi outside SSA form"));
        }
        Ok(true)
    }

    fn text(&self, form: Form) -> String {
        text(self.work, &self.context, form)
    }

    fn inspect(&mut self, stage: &str, form: Form, changed: bool) -> Result<(), Error> {
        let (work, context) = (&mut *self.work, &self.context);
        self.gate.dump(stage, || text(work, context, form));
        if !(changed && context.options.verify) {
            return Ok(());
        }
        let outcome = match form {
            Form::Flat => verify(context.declarations, context.signature, &work.flat),
            Form::Ssa => verify(context.declarations, context.signature, &work.ssa)
                .and_then(|()| ssa::verify(&work.ssa, &mut work.analyses)),
            Form::Allocated => work.machine.check_allocation(&work.flat, context),
            Form::Selected | Form::Final => Ok(()),
        };
        outcome.map_err(|problem| Error::verifier(stage, context.name(), &problem))
    }
}

fn text(work: &Work, context: &Context, form: Form) -> String {
    let Context { declarations, symbol, signature, .. } = *context;
    match form {
        Form::Flat => {
            format!("{:#}", FunctionText { declarations, symbol, signature, body: &work.flat })
        }
        Form::Ssa => {
            format!("{:#}", FunctionText { declarations, symbol, signature, body: &work.ssa })
        }
        Form::Selected => work.machine.selected_text(context.name()),
        Form::Allocated | Form::Final => work.machine.allocated_text(context.name()),
    }
}
