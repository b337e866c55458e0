//! The rows of the pass table that work on machine code.

use super::tables::{Form, Pass, Phase};

const SELECT: Pass = Pass {
    name: "select",
    summary: "Turns IR into the target's instructions and calling convention",
    optional: false,
    leaves: Form::Selected,
    run: |work, context| work.machine.select(&mut work.flat, context),
};

const COMBINE: Pass = Pass {
    name: "combine",
    summary: "Folds arithmetic into addresses, extensions into loads and compares into their users",
    optional: true,
    leaves: Form::Selected,
    run: |work, context| work.machine.combine(&work.flat, context),
};

const HOIST: Pass = Pass {
    name: "hoist",
    summary: "Makes a loop's constants and addresses once, before the loop",
    optional: true,
    leaves: Form::Selected,
    run: |work, context| work.machine.hoist(&mut work.flat, context),
};

const ALLOCATE: Pass = Pass {
    name: "allocate",
    summary: "Coalesces moves and gives each live range a register or a spill slot",
    optional: false,
    leaves: Form::Allocated,
    run: |work, context| work.machine.allocate(&work.flat, context),
};

const MACHINE_DCE: Pass = Pass {
    name: "machine-dce",
    summary: "Deletes instructions whose register is never read",
    optional: true,
    leaves: Form::Final,
    run: |work, context| work.machine.remove_dead_code(context),
};

const LAYOUT: Pass = Pass {
    name: "layout",
    summary: "Threads jumps, inverts branches and moves loop tests to the bottom",
    optional: true,
    leaves: Form::Final,
    run: |work, _| work.machine.lay_out(),
};

pub(super) const BACK_END: Phase =
    Phase { passes: &[SELECT, COMBINE, HOIST, ALLOCATE, MACHINE_DCE, LAYOUT], rounds: 1 };
