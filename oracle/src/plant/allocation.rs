//! Faults of the register allocator.

use plumb_compiler::{Allocated, Home, Target};

use super::{Fault, Site};

pub(super) const FAULTS: &[Fault] = &[
    Fault {
        name: "float-across-call",
        summary: "A float is kept across a call in a register that the callee may destroy",
        site: Site::Allocator(float_across_call),
    },
    Fault {
        name: "shared-spill-slot",
        summary: "A spill slot is given out again while a longer-lived value still has it",
        site: Site::Allocator(shared_spill_slot),
    },
    Fault {
        name: "short-live-range",
        summary: "Under pressure, a register is given out one instruction before its last use",
        site: Site::Allocator(short_live_range),
    },
];

fn float_across_call(target: Target, values: &mut [Allocated]) {
    let caller_saved = if target == Target::X86_64 { 14 } else { 30 };
    let spilled = |value: &&mut Allocated| matches!(value.home, Home::Spill(_));
    if let Some(value) = values.iter_mut().filter(spilled).find(|it| it.float && it.crosses_call) {
        value.home = Home::Register(caller_saved);
    }
}

fn shared_spill_slot(_: Target, values: &mut [Allocated]) {
    share_home(values, |owner, value| {
        matches!(owner.home, Home::Spill(_))
            && owner.span.start < value.span.start
            && value.span.end < owner.span.end
    });
}

fn short_live_range(_: Target, values: &mut [Allocated]) {
    share_home(values, |owner, value| {
        matches!(owner.home, Home::Register(_)) && owner.span.end == value.span.start + 2
    });
}

/// Gives the first spilled value for which there is an owner that `suits` the home of that owner.
fn share_home(values: &mut [Allocated], suits: fn(&Allocated, &Allocated) -> bool) {
    let mut spilled = values.iter().enumerate().filter(|(_, it)| matches!(it.home, Home::Spill(_)));
    let found = spilled.find_map(|(index, value)| {
        let owner =
            values.iter().find(|owner| owner.float == value.float && suits(owner, value))?;
        Some((index, owner.home))
    });
    if let Some((index, home)) = found {
        values[index].home = home;
    }
}
