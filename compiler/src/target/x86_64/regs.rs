//! The registers of x86-64 and their roles under the System V psABI.

use crate::backend::abi::{VaBank, VaList};
use crate::backend::{PReg, RegClass, RegSet};
use crate::ir::UnaryOp;
use crate::target::Machine;

pub(super) const RAX: PReg = PReg::integer(0);
pub(super) const RCX: PReg = PReg::integer(1);
pub(super) const RDX: PReg = PReg::integer(2);
const RBX: PReg = PReg::integer(3);
pub(super) const RSP: PReg = PReg::integer(4);
pub(super) const RBP: PReg = PReg::integer(5);
pub(super) const RSI: PReg = PReg::integer(6);
const RDI: PReg = PReg::integer(7);
const R8: PReg = PReg::integer(8);
const R9: PReg = PReg::integer(9);
const R10: PReg = PReg::integer(10);
pub(super) const SCRATCH: PReg = PReg::integer(11);
const R12: PReg = PReg::integer(12);
const R13: PReg = PReg::integer(13);
const R14: PReg = PReg::integer(14);
const R15: PReg = PReg::integer(15);
pub(super) const FLOAT_SCRATCH: PReg = PReg::float(15);

const XMM: [PReg; 15] =
    PReg::list(RegClass::Float, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]);

pub(super) const RESULTS: [&[PReg]; 2] = [&[RAX, RDX], XMM.split_at(2).0];

pub(super) static MACHINE: Machine = Machine {
    allocation_order: [&[RAX, RSI, RDI, RDX, RCX, R8, R9, R10, RBX, RBP, R14, R15, R12, R13], &XMM],
    callee_saved: RegSet::of(&[RBX, RBP, R12, R13, R14, R15]),
    arguments: [&[RDI, RSI, RDX, RCX, R8, R9], XMM.split_at(8).0],
    scratch: [SCRATCH, FLOAT_SCRATCH],
    stack_pointer: RSP,
    frame_pointer: RBP,
    return_address: (16, 8),
    call_target: R10,
    atomic: super::atomic::REGISTERS,
    va_list: VaList::Banks {
        stack: 8,
        banks: [
            VaBank { cursor: 0, base: 16, stride: 8 },
            VaBank { cursor: 4, base: 16, stride: 16 },
        ],
        from_end: false,
        aapcs_rules: false,
    },
    sign_extends_words: false,
    missing_operations: &[UnaryOp::Popcount],
    rotates: true,
    addresses_symbols: true,
    has_x87: true,
    has_vectors: true,
    tests_masks: true,
    branches_on_immediates: true,
    extends_indices: false,
    two_address: true,
    paddings: super::encode::PADDINGS,
    function_align: 16,
};

pub(super) fn dwarf_number(reg: PReg) -> u16 {
    const FIRST_EIGHT: [u16; 8] = [0, 2, 1, 3, 7, 6, 4, 5];
    match reg.class() {
        RegClass::Integer => FIRST_EIGHT.get(reg.index()).copied().unwrap_or(reg.number().into()),
        RegClass::Float => 17 + u16::from(reg.number()),
    }
}
