//! Faults that take their process with them, to show that a hunt survives.
//!
//! `plumb faults` does not list them: they test the harness's workers rather than its generators,
//! and they end any program that has not called [`isolate`](crate::isolate()).

use std::hint::black_box;

use plumb_compiler::Target;

use super::function::{Function, Line};
use super::{Fault, Site};

pub(super) const FAULTS: &[Fault] = &[
    Fault {
        name: "fatal-abort",
        summary: "A pass aborts at a 64-bit signed remainder",
        site: Site::Pass("gvn", |_, line| at_remainder(line, || std::process::abort())),
    },
    Fault {
        name: "fatal-recursion",
        summary: "A pass that cannot be disabled overflows the stack there",
        site: Site::Pass("ssa", recursion),
    },
    Fault {
        name: "fatal-loop",
        summary: "A pass never ends there",
        site: Site::Pass("sccp", |_, line| at_remainder(line, || while black_box(true) {})),
    },
    Fault {
        name: "fatal-allocation",
        summary: "A pass allocates without end there",
        site: Site::Pass("dce", |_, line| at_remainder(line, hoard)),
    },
    Fault {
        name: "fatal-emulator",
        summary: "The load of a 64-bit constant becomes bytes that Unicorn cannot translate",
        site: Site::Encoder(Target::X86_64, untranslatable),
    },
];

fn at_remainder(line: &Line, misbehave: fn()) -> Option<String> {
    if let ["srem", "i64", ..] = line.words[..] {
        misbehave();
    }
    None
}

fn recursion(function: &Function, line: &Line) -> Option<String> {
    let ["srem", "i64", ..] = line.words[..] else { return None };
    black_box(black_box(recursion as fn(&Function, &Line) -> _)(function, line))
}

fn hoard() {
    let mut blocks = Vec::new();
    loop {
        blocks.push(black_box(vec![1_u8; 1 << 20]));
    }
}

/// A `lock bt` of a register is invalid, and a processor would trap. Unicorn aborts if it is the
/// first in its block, which the jump before it sees to.
fn untranslatable(instruction: &mut [u8]) {
    const NOP: u8 = 0x90;
    if let [0x48 | 0x49, 0xb8..=0xbf, _, _, _, _, _, _, _, _] = instruction {
        instruction.copy_from_slice(&[0xeb, 0x00, 0xf0, 0x0f, 0xa3, 0xc0, NOP, NOP, NOP, NOP]);
    }
}
