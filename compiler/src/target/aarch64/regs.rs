//! The registers of AArch64 and their roles under AAPCS64.

use crate::backend::abi::{VaBank, VaList};
use crate::backend::{PReg, RegClass, RegSet};
use crate::target::Machine;

/// Holds the address of a result that is returned in memory.
pub(super) const RESULT_ADDRESS: PReg = PReg::integer(8);
pub(super) const SCRATCH: PReg = PReg::integer(16);
pub(super) const SECOND_SCRATCH: PReg = PReg::integer(17);
pub(super) const FP: PReg = PReg::integer(29);
pub(super) const LR: PReg = PReg::integer(30);
/// The zero register has the same number, and is no [`PReg`].
pub(super) const SP: PReg = PReg::integer(31);
pub(super) const FLOAT_SCRATCH: PReg = PReg::float(31);

const INTEGERS: [PReg; 27] = PReg::list(
    RegClass::Integer,
    [
        0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 18, 19, 20, 21, 22, 23, 24, 25, 26,
        27, 28,
    ],
);
const FLOATS: [PReg; 31] = PReg::list(
    RegClass::Float,
    [
        0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 8, 9,
        10, 11, 12, 13, 14, 15,
    ],
);

pub(super) static MACHINE: Machine = Machine {
    allocation_order: [&INTEGERS, &FLOATS],
    // x19 to x29, and the low halves of v8 to v15.
    callee_saved: RegSet::from_masks((1 << 30) - (1 << 19), (1 << 16) - (1 << 8)),
    arguments: [INTEGERS.split_at(8).0, FLOATS.split_at(8).0],
    scratch: [SCRATCH, FLOAT_SCRATCH],
    stack_pointer: SP,
    frame_pointer: FP,
    return_address: (30, 0),
    call_target: PReg::integer(9),
    atomic: super::atomic::REGISTERS,
    va_list: VaList::Banks {
        stack: 0,
        banks: [
            VaBank { cursor: 24, base: 8, stride: 8 },
            VaBank { cursor: 28, base: 16, stride: 16 },
        ],
        from_end: true,
        aapcs_rules: true,
    },
    sign_extends_words: false,
    missing_operations: &[],
    rotates: true,
    addresses_symbols: false,
    has_x87: false,
    has_vectors: true,
    tests_masks: true,
    branches_on_immediates: true,
    extends_indices: true,
    two_address: false,
    paddings: &[],
    function_align: 4,
};

pub(super) fn dwarf_number(reg: PReg) -> u16 {
    u16::from(reg.number()) + if reg.class() == RegClass::Float { 64 } else { 0 }
}
