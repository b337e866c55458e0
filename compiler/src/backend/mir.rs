//! Machine IR: one instruction set that every target can encode directly, over virtual registers
//! before allocation and physical ones after it.
//!
//! Code is a flat list. An instruction reads all of its inputs before it writes its result, and the
//! result may share a register with any of them. No state but registers and memory passes from one
//! instruction to the next, so a target may use its flags and scratch registers freely inside one.
//!
//! Operations have the types `i32`, `i64`, `f32` and `f64`; `i8` and `i16` appear only in loads,
//! stores and as the source of an extension, and `ptr` never. An `f128` is a whole 16-byte register,
//! and stands for a `v128` too: it is never computed with as a number. The bits of a register above
//! an `i8` or `i16` are unspecified. So are those above an `i32`, except where
//! [`Machine::sign_extends_words`].

use super::fused::Fused;
use super::{PReg, RegSet};
use crate::entity::{List, entity};
use crate::ir::{
    AtomicAccess, BinaryOp, Condition, Conversion, MemoryOrder, ProcessorOp, Simd, Slot, Symbol,
    Type, UnaryOp, VReg,
};
#[cfg(doc)]
use crate::target::Machine;

entity! {
    /// A place in a function's machine code.
    pub(crate) struct CodeLabel
}

/// A register, or an immediate that the target has said it accepts in this place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source<R> {
    Reg(R),
    /// Sign-extended to the operation's type.
    Imm(i32),
}

/// A place in the frame, which only the finished frame layout can turn into a register and offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FramePlace {
    Slot(Slot),
    /// The first argument that the caller passed on the stack.
    Incoming,
    /// The stack pointer, and so the first argument passed on the stack to a callee.
    Outgoing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Base<R> {
    Reg(R),
    /// A symbol that the linker places near the code. It never has an index.
    Symbol(Symbol),
    /// Targets never see this.
    Frame(FramePlace),
}

/// `base + (index << shift) + offset`. Every offset is allowed, but an index only where the target
/// accepts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Address<R> {
    pub(crate) base: Base<R>,
    pub(crate) index: Option<R>,
    /// Unless this is `Any`, the index is an `i32` that is extended so.
    pub(crate) extend: Extend,
    pub(crate) shift: u8,
    pub(crate) offset: i32,
}

impl<R> Address<R> {
    pub(crate) const fn new(base: Base<R>, offset: i32) -> Address<R> {
        Address { base, index: None, extend: Extend::Any, shift: 0, offset }
    }

    pub(crate) const fn slot(slot: Slot) -> Address<R> {
        Address::new(Base::Frame(FramePlace::Slot(slot)), 0)
    }

    /// Whether it can mean different places at different times, with the same registers.
    pub(crate) fn follows_stack_pointer(&self) -> bool {
        matches!(self.base, Base::Frame(FramePlace::Outgoing))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Test<R> {
    pub(crate) condition: Condition,
    pub(crate) ty: Type,
    pub(crate) lhs: R,
    pub(crate) rhs: Source<R>,
    /// Whether it is `lhs & rhs` that is compared, with zero and for equality.
    pub(crate) masked: bool,
}

impl<R> Test<R> {
    pub(crate) fn negated(self) -> Test<R> {
        Test { condition: self.condition.negated(), ..self }
    }
}

/// What an integer load puts in the rest of the 64-bit register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extend {
    /// Whatever a register that holds the loaded type may have there.
    Any,
    Sign,
    Zero,
}

impl Extend {
    pub(crate) fn of(conversion: Conversion) -> Option<Extend> {
        match conversion {
            Conversion::SignExtend => Some(Extend::Sign),
            Conversion::ZeroExtend => Some(Extend::Zero),
            _ => None,
        }
    }
}

/// A value that must be in a given register at one instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tie {
    pub(crate) reg: VReg,
    pub(crate) fixed: PReg,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Callee {
    Symbol(Symbol),
    /// The address is one of the call's tied inputs.
    Reg(PReg),
    /// `__tls_get_addr` for this symbol, in the exact sequence that linkers know how to shorten.
    ThreadLocal(Symbol),
}

/// An operation on the stack of the x87, which nothing else touches but a call's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum X87<R> {
    /// Loads a float or an `i64`.
    Push(Type, Address<R>),
    /// Stores the nearest float, or an `i64` rounded toward zero. That destroys the next 8 bytes too.
    Pop(Type, Address<R>),
    /// Replaces two operands, the second on top, by their result.
    Apply(BinaryOp),
    /// Pops two operands, and gives the `i32` of [`crate::ir::Libcall::Order`].
    Order(R),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MInst<R> {
    /// Between registers of one class. A floating-point register is copied whole, whatever the type.
    Move {
        ty: Type,
        dst: R,
        src: R,
    },
    /// Any immediate in the form of [`Type::normalize`], floats too.
    Const {
        ty: Type,
        dst: R,
        bits: i64,
    },
    /// Computes an address. This is the one instruction whose `dst` may be the stack pointer.
    Lea {
        dst: R,
        address: Address<R>,
    },
    /// Loads a symbol's address from the global offset table.
    GotLoad {
        dst: R,
        symbol: Symbol,
    },
    /// Adds the thread pointer to a thread-local symbol's offset from the global offset table.
    ThreadAddress {
        dst: R,
        symbol: Symbol,
    },
    Unary {
        op: UnaryOp,
        ty: Type,
        dst: R,
        src: R,
    },
    /// Never `PtrAdd`. An immediate shift count is below the width.
    Binary {
        op: BinaryOp,
        ty: Type,
        dst: R,
        lhs: R,
        rhs: Source<R>,
    },
    /// `Truncate` is only from `i64` to `i32`, and only where words are kept sign-extended.
    Convert {
        op: Conversion,
        from: Type,
        to: Type,
        dst: R,
        src: R,
    },
    /// An `i32`, 0 or 1.
    Set {
        dst: R,
        test: Test<R>,
    },
    Select {
        ty: Type,
        dst: R,
        test: Test<R>,
        then: R,
        otherwise: R,
    },
    /// Loads and stores are a single access, whatever the alignment.
    Load {
        ty: Type,
        extend: Extend,
        volatile: bool,
        dst: R,
        address: Address<R>,
    },
    Store {
        ty: Type,
        volatile: bool,
        src: Source<R>,
        address: Address<R>,
    },
    X87(X87<R>),
    SquareRoot {
        ty: Type,
        dst: R,
        src: R,
    },
    /// One that the target has. `rhs` is an immediate if there is no second operand, and may be one
    /// for a shift: then it is at most the width.
    Vector {
        simd: Simd,
        dst: R,
        lhs: R,
        rhs: Source<R>,
    },
    /// Only on x86-64. `value` is the result of a load.
    Processor {
        op: ProcessorOp,
        ty: Type,
        value: Option<R>,
        address: Option<R>,
    },
    Fused(Fused<R>),
    /// The lists here and below are of [`Code::ties`].
    Call {
        callee: Callee,
        inputs: List,
        outputs: List,
    },
    /// Its operands are in the [`Machine::atomic`] registers.
    Atomic {
        access: AtomicAccess,
        inputs: List,
        outputs: List,
    },
    Fence(MemoryOrder),
    Jump(CodeLabel),
    /// Falls through unless the test holds.
    Branch {
        test: Test<R>,
        target: CodeLabel,
    },
    /// Goes to entry `index`, an `i64` in range, of a list of [`Code::tables`]. `table` labels the
    /// encoded list: for each entry, eight bytes with the distance from `table` to its target.
    JumpTable {
        index: R,
        table: CodeLabel,
        targets: List,
    },
    Trap,
    /// A target sees this and the next after the epilogue.
    Return {
        inputs: List,
    },
    /// Jumps to a function that returns in this one's place.
    TailCall {
        callee: Callee,
        inputs: List,
    },

    // The rest never reach a target.
    Label(CodeLabel),
    /// Says that its block almost never runs.
    Cold,
    /// Comes before the label at the top of a hot loop.
    Align,
    /// The first instruction. It defines the parameters that come in registers.
    Entry {
        outputs: List,
    },
    /// Inline assembly from [`Code::templates`], which may read and write any memory.
    Asm {
        template: u32,
        clobbers: RegSet,
        inputs: List,
        outputs: List,
    },
    SetStack {
        src: R,
    },
    /// Brackets a call that has stack arguments. The frame has room for those unless it has a frame
    /// pointer; then this moves the stack pointer.
    AdjustStack {
        bytes: i32,
    },
}

const _: () = assert!(size_of::<MInst<VReg>>() <= 40);

/// Whether an operand is read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Use,
    Def,
}

/// The registers that a target insists on for one binary operation.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fixed {
    pub(crate) lhs: Option<PReg>,
    pub(crate) rhs: Option<PReg>,
    pub(crate) dst: Option<PReg>,
    /// Those above and any others that it destroys. No untied operand is in one of them.
    pub(crate) clobbers: RegSet,
}

/// Selected machine code, before allocation.
#[derive(Default)]
pub(crate) struct Code {
    pub(crate) insts: Vec<MInst<VReg>>,
    pub(crate) ties: Vec<Tie>,
    pub(crate) tables: Vec<CodeLabel>,
    /// The text of each `asm` statement, or what is wrong with it.
    pub(crate) templates: Vec<Result<String, String>>,
    /// The moves, as destination and source, that split a live range. In ascending order.
    pub(crate) kept_apart: Vec<(VReg, VReg)>,
}

impl Code {
    pub(crate) fn clear(&mut self) {
        self.insts.clear();
        self.ties.clear();
        self.tables.clear();
        self.templates.clear();
        self.kept_apart.clear();
    }
}
