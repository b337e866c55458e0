//! The registers of RV64GC and their roles under the LP64D psABI.

use crate::backend::abi::VaList;
use crate::backend::{PReg, RegClass, RegSet};
use crate::ir::UnaryOp;
use crate::target::Machine;

pub(super) const ZERO: PReg = PReg::integer(0);
pub(super) const RA: PReg = PReg::integer(1);
pub(super) const SP: PReg = PReg::integer(2);
pub(super) const FP: PReg = PReg::integer(8);
pub(super) const SECOND_SCRATCH: PReg = PReg::integer(30);
pub(super) const SCRATCH: PReg = PReg::integer(31);
pub(super) const FLOAT_SCRATCH: PReg = PReg::float(31);

// The argument registers come first, as most of them fit in compressed instructions.
const INTEGERS: [PReg; 25] = PReg::list(
    RegClass::Integer,
    [10, 11, 12, 13, 14, 15, 16, 17, 5, 6, 7, 28, 29, 8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27],
);
const FLOATS: [PReg; 31] = PReg::list(
    RegClass::Float,
    [
        10, 11, 12, 13, 14, 15, 16, 17, 0, 1, 2, 3, 4, 5, 6, 7, 28, 29, 30, 8, 9, 18, 19, 20, 21,
        22, 23, 24, 25, 26, 27,
    ],
);
/// Numbers 8, 9 and 18 to 27, in both classes.
const SAVED: u32 = 1 << 8 | 1 << 9 | ((1 << 28) - (1 << 18));

pub(super) static MACHINE: Machine = Machine {
    allocation_order: [&INTEGERS, &FLOATS],
    callee_saved: RegSet::from_masks(SAVED, SAVED),
    arguments: [INTEGERS.split_at(8).0, FLOATS.split_at(8).0],
    scratch: [SCRATCH, FLOAT_SCRATCH],
    stack_pointer: SP,
    frame_pointer: FP,
    return_address: (1, 0),
    // Not t0, through which a jump is predicted as a return.
    call_target: PReg::integer(6),
    atomic: super::atomic::REGISTERS,
    va_list: VaList::Pointer,
    sign_extends_words: true,
    missing_operations: &[UnaryOp::Clz, UnaryOp::Ctz, UnaryOp::Popcount, UnaryOp::Bswap],
    rotates: false,
    addresses_symbols: false,
    has_x87: false,
    has_vectors: false,
    tests_masks: false,
    branches_on_immediates: false,
    extends_indices: false,
    two_address: false,
    paddings: &[],
    function_align: 2,
};

const NAMES: [&str; PReg::COUNT] = [
    "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4",
    "a5", "a6", "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4",
    "t5", "t6", "ft0", "ft1", "ft2", "ft3", "ft4", "ft5", "ft6", "ft7", "fs0", "fs1", "fa0", "fa1",
    "fa2", "fa3", "fa4", "fa5", "fa6", "fa7", "fs2", "fs3", "fs4", "fs5", "fs6", "fs7", "fs8",
    "fs9", "fs10", "fs11", "ft8", "ft9", "ft10", "ft11",
];

pub(super) fn name(reg: PReg) -> &'static str {
    NAMES[reg.index()]
}

pub(super) fn dwarf_number(reg: PReg) -> u16 {
    reg.index() as u16
}
