//! The instructions of the x87, which computes with `f80`.

use super::emit::{self, OR, SUB};
use super::encode::{self, Flag, Opcode};
use super::regs::SCRATCH;
use crate::backend::PReg;
use crate::backend::assembler::Assembler;
use crate::backend::mir::{Address, Extend, Source, X87};
use crate::ir::{BinaryOp, Type};

const LOAD_CONTROL: (Opcode, u8) = (Opcode("fldcw", &[0xd9]), 5);
const STORE_CONTROL: (Opcode, u8) = (Opcode("fnstcw", &[0xd9]), 7);
/// The bits of the control word that make it round toward zero.
const TRUNCATE: i32 = 0xc00;

pub(super) fn emit(assembler: &mut Assembler, inst: X87<PReg>) {
    match inst {
        X87::Push(ty, address) => {
            let op = match ty {
                Type::F32 => (Opcode("flds", &[0xd9]), 0),
                Type::F64 => (Opcode("fldl", &[0xdd]), 0),
                Type::F80 => (Opcode("fldt", &[0xdb]), 5),
                _ => (Opcode("fildll", &[0xdf]), 5),
            };
            encode::unsized_memory(assembler, op, address);
        }
        X87::Pop(ty, address) => {
            let op = match ty {
                Type::F32 => (Opcode("fstps", &[0xd9]), 3),
                Type::F64 => (Opcode("fstpl", &[0xdd]), 3),
                Type::F80 => (Opcode("fstpt", &[0xdb]), 7),
                _ => return pop_integer(assembler, address),
            };
            encode::unsized_memory(assembler, op, address);
        }
        // AT&T syntax calls these two reversed that Intel's manual does not.
        X87::Apply(op) => encode::plain(
            assembler,
            match op {
                BinaryOp::FAdd => Opcode("faddp %st, %st(1)", &[0xde, 0xc1]),
                BinaryOp::FMul => Opcode("fmulp %st, %st(1)", &[0xde, 0xc9]),
                BinaryOp::FSub => Opcode("fsubrp %st, %st(1)", &[0xde, 0xe9]),
                _ => Opcode("fdivrp %st, %st(1)", &[0xde, 0xf9]),
            },
        ),
        X87::Order(dst) => order(assembler, dst),
    }
}

/// Without SSE3 there is no store that truncates, so the rounding mode is changed for one.
fn pop_integer(assembler: &mut Assembler, address: Address<PReg>) {
    let [old, new] = [8, 10].map(|bytes| Address { offset: address.offset + bytes, ..address });
    encode::unsized_memory(assembler, STORE_CONTROL, old);
    emit::widen(assembler, Extend::Zero, Type::I16, Type::I32, SCRATCH, old.into());
    OR.apply(assembler, Type::I32, SCRATCH, Source::Imm(TRUNCATE));
    emit::store(assembler, Type::I16, Source::Reg(SCRATCH), new);
    encode::unsized_memory(assembler, LOAD_CONTROL, new);
    encode::unsized_memory(assembler, (Opcode("fistpll", &[0xdf]), 7), address);
    encode::unsized_memory(assembler, LOAD_CONTROL, old);
}

/// The second operand is on top, and a NaN reads as "below".
fn order(assembler: &mut Assembler, dst: PReg) {
    let verdicts = [(dst, Flag::BELOW), (SCRATCH, Flag::ABOVE)];
    verdicts.iter().for_each(|&(reg, _)| emit::constant(assembler, Type::I32, reg, 0));
    encode::plain(assembler, Opcode("fucomip %st(1), %st", &[0xdf, 0xe9]));
    encode::plain(assembler, Opcode("fstp %st(0)", &[0xdd, 0xd8]));
    for (reg, flag) in verdicts {
        encode::extended(assembler, flag.set(), Type::I8, reg, None);
    }
    SUB.apply(assembler, Type::I32, dst, Source::Reg(SCRATCH));
}
