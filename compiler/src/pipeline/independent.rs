//! The rows of the pass table that know nothing of the target.

use super::tables::{Form, Pass, Phase, UnitPass};
use crate::opt;

const MAX_ROUNDS: usize = 3;

/// All of O1, and the start of O2.
pub(super) const CLEAN_UP: Phase =
    Phase { passes: &[INLINE, PROMOTE, JUMPS, SIMPLIFY, DEAD], rounds: 1 };

/// The rest of O2.
pub(super) const INTO_SSA: Phase =
    Phase { passes: &[RECURSION, SELF_INLINE, ROTATE, ENTER_SSA], rounds: 1 };
pub(super) const SSA_ROUNDS: Phase = Phase {
    passes: &[
        COPIES, CONSTANTS, ALGEBRA, NUMBERING, DCE, MEM2REG, LOADS, STORES, CFG, THREADING,
        SELECTS, PREHEADERS, INVARIANTS, SCALARS, UNROLL,
    ],
    rounds: MAX_ROUNDS,
};

/// What follows would only hinder the passes above, so callers inline a function as it is here.
pub(super) const LOWERING: Phase =
    Phase { passes: &[DISPATCH, RANGES, CONDITIONS, DIVISIONS, REMAINDERS], rounds: 1 };
pub(super) const LOOPS: Phase = Phase {
    passes: &[
        UNSWITCH,
        CFG,
        PREHEADERS,
        INDICES,
        WIDEN,
        ALGEBRA,
        DCE,
        IDIOMS,
        UNROLL_IN_PART,
        ALGEBRA,
        REASSOCIATE,
        ALGEBRA,
        NUMBERING,
        DCE,
        STRENGTH,
        DCE,
        EXITS,
    ],
    rounds: 1,
};
pub(super) const OUT_OF_SSA: Phase =
    Phase { passes: &[MERGE, ALGEBRA, NUMBERING, DCE, SINK, LEAVE_SSA, JUMPS], rounds: 1 };

pub(super) const CONSTANT_ARGUMENTS: UnitPass = UnitPass {
    name: "constant-arguments",
    summary: "Gives local functions the constants that all their callers pass",
    run: opt::unit::arguments::run,
};

pub(super) const CONSTANT_DATA: UnitPass = UnitPass {
    name: "constant-data",
    summary: "Makes read-only the local data that is only loaded from",
    run: opt::unit::read_only::run,
};

pub(super) const DEAD_STATICS: UnitPass = UnitPass {
    name: "dead-statics",
    summary: "Drops the local functions and data that nothing uses",
    run: opt::unit::unused::run,
};

const INLINE: Pass = Pass {
    name: "inline",
    summary: "Replaces calls to small functions, and at O2 to those called once, by their code",
    optional: true,
    leaves: Form::Flat,
    run: |work, context| opt::inline::run(&mut work.flat, &mut work.analyses, context),
};

const JUMPS: Pass = Pass {
    name: "jumps",
    summary: "Folds branches with one outcome, skips empty blocks and merges blocks",
    optional: true,
    leaves: Form::Flat,
    run: |work, _| opt::jumps::run(&mut work.flat, &mut work.analyses),
};

const PROMOTE: Pass = Pass {
    name: "promote",
    summary: "Moves scalar locals and the members of small structs to registers",
    optional: true,
    leaves: Form::Flat,
    run: |work, _| opt::promote::run(&mut work.flat),
};

const SIMPLIFY: Pass = Pass {
    name: "simplify",
    summary: "Propagates copies and constants, applies identities and folds addresses, locally",
    optional: true,
    leaves: Form::Flat,
    run: |work, _| opt::simplify::flat(&mut work.flat, &mut work.analyses),
};

const DEAD: Pass = Pass {
    name: "dead-definitions",
    summary: "Deletes the definitions of registers that nothing needs",
    optional: true,
    leaves: Form::Flat,
    run: |work, _| opt::dead::run(&mut work.flat),
};

const RECURSION: Pass = Pass {
    name: "tail-recursion",
    summary: "Turns a function's last calls to itself into a loop",
    optional: true,
    leaves: Form::Flat,
    run: |work, context| opt::recursion::run(&mut work.flat, context),
};

const SELF_INLINE: Pass = Pass {
    name: "inline-recursion",
    summary: "Inlines a small recursive function into itself, once",
    optional: true,
    leaves: Form::Flat,
    run: |work, context| opt::inline::into_itself(&mut work.flat, context),
};

const ROTATE: Pass = Pass {
    name: "rotate",
    summary: "Moves the tests of loops to the bottom and adds preheaders",
    optional: true,
    leaves: Form::Flat,
    run: |work, _| opt::loops::rotate::run(&mut work.flat, &mut work.analyses),
};

const ENTER_SSA: Pass = Pass {
    name: "ssa",
    summary: "Builds SSA form",
    optional: false,
    leaves: Form::Ssa,
    run: |work, _| opt::ssa::enter(&work.flat, &mut work.ssa, &mut work.analyses),
};

const COPIES: Pass = Pass {
    name: "copy-prop",
    summary: "Replaces copies and trivial phis by their inputs",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::copies::run(&mut work.ssa, &mut work.analyses),
};

const CONSTANTS: Pass = Pass {
    name: "sccp",
    summary: "Propagates constants along the edges that can be taken, and folds branches",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::constants::run(&mut work.ssa, &mut work.analyses),
};

const ALGEBRA: Pass = Pass {
    name: "algebra",
    summary: "Applies identities, narrows arithmetic and drops needless extensions",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::simplify::ssa(&mut work.ssa),
};

const NUMBERING: Pass = Pass {
    name: "gvn",
    summary: "Reuses the results of equal expressions and of tests already made",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::numbering::run(&mut work.ssa, &mut work.analyses),
};

const DCE: Pass = Pass {
    name: "dce",
    summary: "Deletes the values that no effect depends on",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::dead::run(&mut work.ssa),
};

const MEM2REG: Pass = Pass {
    name: "mem2reg",
    summary: "Promotes the locals whose addresses have become known",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| {
        let changed = opt::promote::run(&mut work.ssa);
        if changed {
            opt::ssa::repair(&mut work.ssa, &mut work.analyses);
        }
        changed
    },
};

const LOADS: Pass = Pass {
    name: "loads",
    summary: "Reuses loaded and stored values, and reads constant data",
    optional: true,
    leaves: Form::Ssa,
    run: |work, context| opt::memory::loads::run(&mut work.ssa, &mut work.analyses, context),
};

const STORES: Pass = Pass {
    name: "dse",
    summary: "Deletes stores that nothing can read",
    optional: true,
    leaves: Form::Ssa,
    run: |work, context| opt::memory::stores::run(&mut work.ssa, &mut work.analyses, context),
};

const CFG: Pass = Pass {
    name: "cfg",
    summary: "Simplifies control flow in SSA form",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::jumps::run(&mut work.ssa, &mut work.analyses),
};

const THREADING: Pass = Pass {
    name: "thread",
    summary: "Sends an edge that decides a later branch straight to its outcome",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::threading::run(&mut work.ssa, &mut work.analyses),
};

const SELECTS: Pass = Pass {
    name: "if-convert",
    summary: "Turns branches round a little safe arithmetic into selects",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::selects::run(&mut work.ssa, &mut work.analyses),
};

const PREHEADERS: Pass = Pass {
    name: "preheaders",
    summary: "Gives each loop a block that runs just before it",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::loops::preheaders::run(&mut work.ssa, &mut work.analyses),
};

const INVARIANTS: Pass = Pass {
    name: "licm",
    summary: "Moves invariant arithmetic and loads out of loops",
    optional: true,
    leaves: Form::Ssa,
    run: |work, context| opt::loops::invariants::run(&mut work.ssa, &mut work.analyses, context),
};

const SCALARS: Pass = Pass {
    name: "loop-scalars",
    summary: "Keeps in registers the memory that a loop stores to at a fixed address",
    optional: true,
    leaves: Form::Ssa,
    run: |work, context| opt::loops::scalars::run(&mut work.ssa, &mut work.analyses, context),
};

const UNROLL: Pass = Pass {
    name: "unroll",
    summary: "Unrolls short loops with few, known trips",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::loops::unroll::run(&mut work.ssa, &mut work.analyses),
};

const WIDEN: Pass = Pass {
    name: "widen",
    summary: "Counts in 64 bits where a 32-bit counter is extended and cannot wrap",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::loops::widen::run(&mut work.ssa, &mut work.analyses),
};

const STRENGTH: Pass = Pass {
    name: "strength",
    summary: "Replaces products of loop counters by counters of their own",
    optional: true,
    leaves: Form::Ssa,
    run: |work, context| {
        opt::loops::strength::run(&mut work.ssa, &mut work.analyses, context.traits())
    },
};

const DIVISIONS: Pass = Pass {
    name: "divide",
    summary: "Turns division and remainder by constants into multiplications and shifts",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::simplify::divisions(&mut work.ssa),
};

const RANGES: Pass = Pass {
    name: "ranges",
    summary: "Drops the tests, masks and signs that intervals of values make needless",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::ranges::run(&mut work.ssa, &mut work.analyses),
};

const UNSWITCH: Pass = Pass {
    name: "unswitch",
    summary: "Gives each outcome of an invariant branch its own copy of a small loop",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::loops::unswitch::run(&mut work.ssa, &mut work.analyses),
};

const INDICES: Pass = Pass {
    name: "indices",
    summary: "Computes indices in 64 bits where a check shows that they do not wrap",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::loops::indices::run(&mut work.ssa, &mut work.analyses),
};

const IDIOMS: Pass = Pass {
    name: "loop-idioms",
    summary: "Turns loops that fill or copy an array into block operations",
    optional: true,
    leaves: Form::Ssa,
    run: |work, context| opt::loops::idioms::run(&mut work.ssa, &mut work.analyses, context),
};

const UNROLL_IN_PART: Pass = Pass {
    name: "unroll-in-part",
    summary: "Does the work of several trips of a short loop in one",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::loops::unroll::in_part(&mut work.ssa, &mut work.analyses),
};

const REASSOCIATE: Pass = Pass {
    name: "reassociate",
    summary: "Groups the invariant parts of sums and addresses before their loop",
    optional: true,
    leaves: Form::Ssa,
    run: |work, context| {
        opt::loops::reassociate::run(&mut work.ssa, &mut work.analyses, context.traits())
    },
};

const EXITS: Pass = Pass {
    name: "exit-tests",
    summary: "Ends a loop by a counter that it needs anyway",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::loops::exits::run(&mut work.ssa, &mut work.analyses),
};

const SINK: Pass = Pass {
    name: "sink",
    summary: "Moves arithmetic down to where it is needed",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::sink::run(&mut work.ssa, &mut work.analyses),
};

const CONDITIONS: Pass = Pass {
    name: "merge-tests",
    summary: "Turns tests of one value against neighbouring constants into one",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::conditions::run(&mut work.ssa, &mut work.analyses),
};

const REMAINDERS: Pass = Pass {
    name: "remainders",
    summary: "Computes a remainder from the quotient of the same operands",
    optional: true,
    leaves: Form::Ssa,
    run: |work, _| opt::remainders::run(&mut work.ssa),
};

const MERGE: Pass = Pass {
    name: "merge-accesses",
    summary: "Makes one load or store of narrow ones that lie side by side",
    optional: true,
    leaves: Form::Ssa,
    run: |work, context| opt::memory::merge::run(&mut work.ssa, context.traits()),
};

const DISPATCH: Pass = Pass {
    name: "dispatch",
    summary: "Has a switch on an entry of a constant table look at its index",
    optional: true,
    leaves: Form::Ssa,
    run: |work, context| opt::dispatch::run(&mut work.ssa, &mut work.analyses, context),
};

const LEAVE_SSA: Pass = Pass {
    name: "out-of-ssa",
    summary: "Turns phis into copies on edges",
    optional: false,
    leaves: Form::Flat,
    run: |work, _| opt::ssa::leave(&work.ssa, &mut work.flat),
};
