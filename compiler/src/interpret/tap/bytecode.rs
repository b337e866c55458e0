//! The bytecode: 16 bytes an operation, with operands in a window of word registers.
//!
//! A caller writes the arguments just past its own registers, where the callee's window starts.
//! Nothing in the code depends on linking, so one translation serves every program.

use crate::ir::{BinaryOp, Condition, Conversion, Signature, Symbol, Type, UnaryOp, VectorOp};

/// An index into the running function's window.
pub(super) type Register = u32;
/// An index into [`Code::ops`]. During translation, a label.
pub(super) type Position = u32;

/// The address `base + scale * index + offset`, as scale, offset, base and index.
pub(super) type Indexed = (u8, i16, Register, Register);

/// Holds the address of the function's slots.
pub(super) const FRAME: Register = 0;
/// In a variadic function, holds the address of the unnamed arguments, each padded to 8 bytes.
pub(super) const UNNAMED: Register = 1;
/// The first of the call's operands.
pub(super) const ARGUMENTS: Register = 2;

/// An operation. The result comes first; an `i32` is an immediate or an offset. The common cases
/// have an operation each, and the rest go through one that names the operator.
#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Move(Register, Register),
    Constant(Register, u64),
    Address(Register, Symbol, i32),

    Add32(Register, Register, Register),
    Add64(Register, Register, Register),
    Sub32(Register, Register, Register),
    Sub64(Register, Register, Register),
    Mul32(Register, Register, Register),
    Mul64(Register, Register, Register),
    And(Register, Register, Register),
    Or(Register, Register, Register),
    Xor(Register, Register, Register),
    FAdd64(Register, Register, Register),
    FSub64(Register, Register, Register),
    FMul64(Register, Register, Register),
    FDiv64(Register, Register, Register),
    FAdd32(Register, Register, Register),
    FSub32(Register, Register, Register),
    FMul32(Register, Register, Register),
    Shl32(Register, Register, Register),
    Shl64(Register, Register, Register),
    LShr32(Register, Register, Register),
    LShr64(Register, Register, Register),
    /// A base plus a scale times an index.
    Index(Register, u16, Register, Register),
    AddImm32(Register, Register, i32),
    AddImm64(Register, Register, i32),
    MulImm32(Register, Register, i32),
    MulImm64(Register, Register, i32),
    AndImm(Register, Register, i32),
    OrImm(Register, Register, i32),
    XorImm(Register, Register, i32),
    ShlImm32(Register, Register, u32),
    ShlImm64(Register, Register, u32),
    LShrImm32(Register, Register, u32),
    LShrImm64(Register, Register, u32),
    AShrImm(Register, Register, u32),
    RotateImm32(Register, Register, u32),
    /// Clears this many high bits.
    ZeroExtend(Register, Register, u32),
    /// Fills this many high bits with the one below them.
    SignExtend(Register, Register, u32),
    Binary(BinaryOp, Type, Register, Register, Register),
    Unary(UnaryOp, Type, Register, Register),
    Compare(Condition, Type, Register, Register, Register),
    Convert(Conversion, Type, Type, Register, Register),
    /// An operator, its lanes and its immediate. A vector takes two neighbouring registers.
    Vector(VectorOp, Type, u8, Register, Register, Register),
    /// Moves the last if the second is not zero.
    MoveIf(Register, Register, Register),

    Load8(Register, Register, i32),
    Load16(Register, Register, i32),
    Load32(Register, Register, i32),
    LoadU8(Register, Register, i32),
    LoadU16(Register, Register, i32),
    LoadU32(Register, Register, i32),
    Load64(Register, Register, i32),
    /// The value, then the address.
    Store8(Register, Register, i32),
    Store16(Register, Register, i32),
    Store32(Register, Register, i32),
    Store64(Register, Register, i32),
    /// The same with the parts of an [`Indexed`].
    Load8At(Register, u8, i16, Register, Register),
    Load16At(Register, u8, i16, Register, Register),
    Load32At(Register, u8, i16, Register, Register),
    LoadU8At(Register, u8, i16, Register, Register),
    LoadU32At(Register, u8, i16, Register, Register),
    Load64At(Register, u8, i16, Register, Register),
    Store8At(Register, u8, i16, Register, Register),
    Store16At(Register, u8, i16, Register, Register),
    Store32At(Register, u8, i16, Register, Register),
    Store64At(Register, u8, i16, Register, Register),
    /// Announces a volatile access, which the next operation makes.
    Trace {
        address: Register,
        offset: i32,
        size: u8,
        write: bool,
    },
    Copy {
        to: Register,
        from: Register,
        size: Register,
    },
    Fill {
        to: Register,
        byte: Register,
        size: Register,
    },
    Alloca(Register, Register),
    StackSave(Register),
    StackRestore(Register),

    Jump(Position),
    IfEq(Register, Register, Position),
    IfNe(Register, Register, Position),
    IfSLt(Register, Register, Position),
    IfSLe(Register, Register, Position),
    IfULt(Register, Register, Position),
    IfULe(Register, Register, Position),
    IfEqImm(Register, i32, Position),
    IfNeImm(Register, i32, Position),
    IfSLtImm(Register, i32, Position),
    IfSGtImm(Register, i32, Position),
    IfULtImm(Register, i32, Position),
    IfUGtImm(Register, i32, Position),
    /// On `f64`s: jumps if whether the first is less than the second equals the flag.
    IfLess(bool, Register, Register, Position),
    If(Condition, Type, Register, Register, Position),
    /// With an index into [`Code::switches`].
    Switch(Register, u32),
    Call(Register, Symbol, Signature),
    CallIndirect(Register, Register, Signature),
    Return(Register),
    Trap,
}

const _: () = assert!(size_of::<Op>() == 16);

impl Op {
    /// The one register that the operation writes, for most of those that do so.
    pub(super) fn result_mut(&mut self) -> Option<&mut Register> {
        use Op::*;
        match self {
            Move(d, ..) | Constant(d, ..) | Address(d, ..) => Some(d),
            Add32(d, ..) | Add64(d, ..) | Sub32(d, ..) => Some(d),
            Sub64(d, ..) | Mul32(d, ..) | Mul64(d, ..) => Some(d),
            And(d, ..) | Or(d, ..) | Xor(d, ..) => Some(d),
            FAdd64(d, ..) | FSub64(d, ..) | FMul64(d, ..) => Some(d),
            FDiv64(d, ..) | FAdd32(d, ..) | FSub32(d, ..) => Some(d),
            FMul32(d, ..) | Shl32(d, ..) | Shl64(d, ..) => Some(d),
            LShr32(d, ..) | LShr64(d, ..) | Index(d, ..) => Some(d),
            AddImm32(d, ..) | AddImm64(d, ..) | MulImm32(d, ..) => Some(d),
            MulImm64(d, ..) | AndImm(d, ..) | OrImm(d, ..) => Some(d),
            XorImm(d, ..) | ShlImm32(d, ..) | ShlImm64(d, ..) => Some(d),
            LShrImm32(d, ..) | LShrImm64(d, ..) | AShrImm(d, ..) => Some(d),
            RotateImm32(d, ..) | ZeroExtend(d, ..) | SignExtend(d, ..) => Some(d),
            Load8(d, ..) | Load16(d, ..) | Load32(d, ..) => Some(d),
            LoadU8(d, ..) | LoadU16(d, ..) | LoadU32(d, ..) => Some(d),
            Load64(d, ..) | Load8At(d, ..) | Load16At(d, ..) => Some(d),
            Load32At(d, ..) | LoadU8At(d, ..) | LoadU32At(d, ..) => Some(d),
            Load64At(d, ..) | Call(d, ..) | CallIndirect(d, ..) => Some(d),
            Binary(_, _, d, ..) | Unary(_, _, d, _) | Compare(_, _, d, ..) => Some(d),
            Convert(_, _, _, d, _) => Some(d),
            _ => None,
        }
    }

    pub(super) fn target_mut(&mut self) -> Option<&mut Position> {
        use Op::*;
        match self {
            Jump(to) | If(.., to) | IfEq(.., to) | IfNe(.., to) => Some(to),
            IfSLt(.., to) | IfSLe(.., to) | IfULt(.., to) | IfULe(.., to) => Some(to),
            IfEqImm(.., to) | IfNeImm(.., to) | IfSLtImm(.., to) | IfSGtImm(.., to) => Some(to),
            IfULtImm(.., to) | IfUGtImm(.., to) | IfLess(.., to) => Some(to),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(super) struct Switch {
    /// In ascending order.
    pub(super) cases: Vec<(i64, Position)>,
    pub(super) default: Position,
}

impl Switch {
    #[inline]
    pub(super) fn target(&self, value: i64) -> Position {
        // Most switches have no gaps, and then the value tells where its case is.
        let first = self.cases.first().map_or(0, |case| case.0);
        match self.cases.get(value.wrapping_sub(first) as usize) {
            Some(&(case, target)) if case == value => target,
            _ => match self.cases.binary_search_by_key(&value, |case| case.0) {
                Ok(index) => self.cases[index].1,
                Err(_) => self.default,
            },
        }
    }
}

/// One translated function.
#[derive(Debug, Default)]
pub(in crate::interpret) struct Code {
    pub(super) ops: Vec<Op>,
    pub(super) switches: Vec<Switch>,
    /// Where the window of a callee starts.
    pub(super) outgoing: Register,
    /// The number of registers, with those for outgoing arguments.
    pub(super) window: u32,
    pub(super) frame_size: u64,
    pub(super) frame_align: u64,
}
