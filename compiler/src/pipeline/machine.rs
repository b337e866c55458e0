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

const CLUSTER: Pass = Pass {
    name: "cluster",
    summary: "Brings loads or stores of neighbouring memory together, where the target has pairs",
    optional: true,
    leaves: Form::Selected,
    run: |work, context| work.machine.cluster(context),
};

const SPLIT: Pass = Pass {
    name: "split",
    summary: "Gives a value that would be spilled its own live range in each inner loop, at O2",
    optional: true,
    leaves: Form::Selected,
    run: |work, context| work.machine.split(&mut work.flat, context),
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

const SIBLING_CALLS: Pass = Pass {
    name: "sibling-calls",
    summary: "Turns a call that only a return follows into a jump, at O2",
    optional: true,
    leaves: Form::Final,
    run: |work, context| work.machine.make_tail_calls(&work.flat, context),
};

const LAYOUT: Pass = Pass {
    name: "layout",
    summary: "Threads jumps, inverts branches and moves loop tests to the bottom",
    optional: true,
    leaves: Form::Final,
    run: |work, _| work.machine.lay_out(),
};

const PLACE: Pass = Pass {
    name: "place",
    summary: "Orders blocks so that likely ways fall through, and aligns inner loops",
    optional: true,
    leaves: Form::Final,
    run: |work, context| work.machine.place_blocks(context),
};

const FUSE: Pass = Pass {
    name: "fuse",
    summary: "Joins loads and stores with operations, tests, increments and one another",
    optional: true,
    leaves: Form::Final,
    run: |work, context| work.machine.fuse(context),
};

const COPY_DISPATCH: Pass = Pass {
    name: "copy-dispatch",
    summary: "Gives each case of an interpreter its own jump to the next one",
    optional: true,
    leaves: Form::Final,
    run: |work, _| work.machine.copy_dispatches(),
};

pub(super) const BACK_END: Phase = Phase {
    passes: &[
        SELECT,
        COMBINE,
        HOIST,
        CLUSTER,
        SPLIT,
        ALLOCATE,
        MACHINE_DCE,
        SIBLING_CALLS,
        LAYOUT,
        PLACE,
        FUSE,
        COPY_DISPATCH,
    ],
    rounds: 1,
};
