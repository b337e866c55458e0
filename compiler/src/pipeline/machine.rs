//! The rows of the pass table that work on machine code.

use super::Runner;
use super::tables::{EVERY_STAGE, Form, Pass, Phase};
use crate::error::Error;
use crate::options::Level;

/// How far machine code has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MachineForm {
    Selected,
    /// With physical registers, and still in step with the selected code, as the checker needs.
    Allocated,
    Final,
}

const SELECT: Pass = Pass {
    name: "select",
    summary: "Turns IR into the target's instructions and calling convention",
    optional: false,
    leaves: Form::Machine(MachineForm::Selected),
    run: |work, context| work.machine.select(&mut work.flat, context),
};

const COMBINE: Pass = Pass {
    name: "combine",
    summary: "Folds arithmetic into addresses, extensions into loads and compares into their users",
    optional: true,
    leaves: Form::Machine(MachineForm::Selected),
    run: |work, context| work.machine.combine(&work.flat, context),
};

const ALLOCATE: Pass = Pass {
    name: "allocate",
    summary: "Coalesces moves and gives each live range a register or a spill slot",
    optional: false,
    leaves: Form::Machine(MachineForm::Allocated),
    run: |work, context| work.machine.allocate(&work.flat, context),
};

const MACHINE_DCE: Pass = Pass {
    name: "machine-dce",
    summary: "Deletes instructions whose register is never read",
    optional: true,
    leaves: Form::Machine(MachineForm::Final),
    run: |work, context| work.machine.remove_dead_code(context),
};

const LAYOUT: Pass = Pass {
    name: "layout",
    summary: "Threads jumps, inverts branches and moves loop tests to the bottom",
    optional: true,
    leaves: Form::Machine(MachineForm::Final),
    run: |work, _| work.machine.lay_out(),
};

/// The phases that start from flat IR and end with code that can be encoded.
pub(crate) fn machine_phases(level: Level) -> &'static [Phase] {
    match level {
        Level::O0 => &[],
        Level::O1 | Level::O2 => {
            &[Phase { passes: &[SELECT, COMBINE, ALLOCATE, MACHINE_DCE, LAYOUT], rounds: 1 }]
        }
    }
}

impl Runner<'_> {
    /// Dumps and checks machine code, as far as the options ask for that.
    pub(super) fn inspect_machine(&mut self, stage: &str, form: MachineForm) -> Result<(), Error> {
        let (options, name, machine) =
            (self.context.options, self.context.name(), &self.work.machine);
        if options.dumps.iter().any(|wanted| wanted == stage || wanted == EVERY_STAGE) {
            let text = match form {
                MachineForm::Selected => machine.selected_text(name),
                MachineForm::Allocated | MachineForm::Final => machine.allocated_text(name),
            };
            self.report.dumps += &format!("; after {stage}\n{text}\n");
        }
        if options.verify && form == MachineForm::Allocated {
            let outcome = machine.check_allocation(&self.work.flat, &self.context);
            outcome.map_err(|problem| Error::verifier(stage, name, &problem))?;
        }
        Ok(())
    }
}
