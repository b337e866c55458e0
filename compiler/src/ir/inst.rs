//! Instructions, terminators and the visitors that walk their operands.

use super::{
    AbiType, AtomicAccess, AtomicOp, BinaryOp, Block, Condition, Conversion, MemoryOrder,
    ProcessorOp, Signature, Simd, Slot, Symbol, Type, UnaryOp,
};
use crate::entity::List;

/// An input of an instruction. Its type is given by the instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Operand<R> {
    Reg(R),
    /// A number in the form of [`Type::normalize`].
    Imm(i64),
    /// The address of a stack slot plus a number of bytes.
    Slot(Slot, i32),
    /// The address of a symbol plus a number of bytes.
    Symbol(Symbol, i32),
}

impl<R: Copy> Operand<R> {
    pub(crate) fn reg(self) -> Option<R> {
        match self {
            Operand::Reg(reg) => Some(reg),
            _ => None,
        }
    }

    /// This constant address moved by `bytes`, if an operand can express that.
    pub(crate) fn displaced(self, bytes: i64) -> Option<Operand<R>> {
        let moved = |offset: i32| offset.checked_add(i32::try_from(bytes).ok()?);
        match self {
            Operand::Reg(_) => None,
            Operand::Imm(address) => Some(Operand::Imm(address.wrapping_add(bytes))),
            Operand::Slot(slot, offset) => Some(Operand::Slot(slot, moved(offset)?)),
            Operand::Symbol(symbol, offset) => Some(Operand::Symbol(symbol, moved(offset)?)),
        }
    }
}

/// The value that a phi takes when control comes from `block`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Incoming<R> {
    pub(crate) block: Block,
    pub(crate) value: Operand<R>,
}

/// One arm of a switch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Case {
    pub(crate) value: i64,
    pub(crate) target: Block,
}

/// The variable-length parts of a function's instructions. No two instructions share a list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pools<R> {
    pub(crate) args: Vec<Operand<R>>,
    pub(crate) incoming: Vec<Incoming<R>>,
    pub(crate) cases: Vec<Case>,
}

impl<R> Default for Pools<R> {
    fn default() -> Self {
        Pools { args: Vec::new(), incoming: Vec::new(), cases: Vec::new() }
    }
}

impl<R> Pools<R> {
    pub(crate) fn clear(&mut self) {
        self.args.clear();
        self.incoming.clear();
        self.cases.clear();
    }
}

/// An instruction that falls through to the next. It reads all operands before it writes `dst`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Inst<R> {
    /// What a pass leaves in place of an instruction that it deletes. Never printed.
    Nop,
    Copy {
        ty: Type,
        dst: R,
        src: Operand<R>,
    },
    Unary {
        op: UnaryOp,
        ty: Type,
        dst: R,
        src: Operand<R>,
    },
    /// `checked` marks signed arithmetic of the source language, whose overflow the checked
    /// interpreter reports. The result wraps all the same, and passes ignore or drop the mark.
    Binary {
        op: BinaryOp,
        ty: Type,
        checked: bool,
        dst: R,
        lhs: Operand<R>,
        rhs: Operand<R>,
    },
    /// Compares two values of type `ty`. The result is an `i32`, 0 or 1.
    Compare {
        condition: Condition,
        ty: Type,
        dst: R,
        lhs: Operand<R>,
        rhs: Operand<R>,
    },
    Convert {
        op: Conversion,
        from: Type,
        to: Type,
        dst: R,
        src: Operand<R>,
    },
    /// `then` if the `i32` `test` is not zero, else `otherwise`.
    Select {
        ty: Type,
        dst: R,
        test: Operand<R>,
        then: Operand<R>,
        otherwise: Operand<R>,
    },
    /// An operand that the operation does not have is zero.
    Vector {
        simd: Simd,
        dst: R,
        operands: [Operand<R>; 2],
    },
    /// Only the first [`ProcessorOp::operand_count`] operands count, and only a load has `dst`.
    Processor {
        op: ProcessorOp,
        ty: Type,
        dst: R,
        operands: [Operand<R>; 2],
    },
    /// Loads and stores need no alignment.
    Load {
        ty: Type,
        volatile: bool,
        dst: R,
        address: Operand<R>,
        offset: i32,
    },
    Store {
        ty: Type,
        volatile: bool,
        address: Operand<R>,
        offset: i32,
        value: Operand<R>,
    },
    /// Only the first [`AtomicOp::operand_count`] operands count, and a store ignores `dst`.
    Atomic {
        access: AtomicAccess,
        dst: R,
        operands: [Operand<R>; 3],
    },
    /// No access to memory that others can reach is moved across this, even if it is relaxed.
    Fence(MemoryOrder),
    /// Copies `size` (an `i64`) bytes. The two ranges are disjoint or identical.
    MemCopy {
        to: Operand<R>,
        from: Operand<R>,
        size: Operand<R>,
    },
    /// Sets `size` (an `i64`) bytes to the `i8` `byte`.
    MemFill {
        to: Operand<R>,
        byte: Operand<R>,
        size: Operand<R>,
    },
    /// `args` lists [`Pools::args`], with the types of [`super::SignatureData::operand_types`].
    /// `dst` may be missing when a scalar result is not wanted.
    Call {
        signature: Signature,
        dst: Option<R>,
        callee: Operand<R>,
        args: List,
    },
    /// Takes `size` (an `i64`) bytes of stack, aligned to 16, until the function returns.
    Alloca {
        dst: R,
        size: Operand<R>,
    },
    /// A `ptr` that only [`Inst::StackRestore`] can use.
    StackSave {
        dst: R,
    },
    /// Frees what [`Inst::Alloca`] has taken since `saved` was made.
    StackRestore {
        saved: Operand<R>,
    },
    /// The frame pointer, which the function then keeps as its target's convention describes.
    FrameAddress {
        dst: R,
    },
    /// Points the target's `va_list` at `list` to the first unnamed argument.
    VaStart {
        list: Operand<R>,
    },
    /// Steps over an unnamed argument and gives its address, which is good until this
    /// instruction runs again.
    VaArg {
        ty: AbiType,
        dst: R,
        list: Operand<R>,
    },
    /// The slot's contents become undefined and pointers into it dangle. A hint for the checked
    /// interpreter that may be dropped.
    Expire {
        slot: Slot,
    },
    /// Only in SSA form, at the start of a block. `incoming` lists [`Pools::incoming`], with one
    /// entry for each distinct predecessor.
    Phi {
        ty: Type,
        dst: R,
        incoming: List,
    },
}

const _: () = assert!(size_of::<Inst<super::VReg>>() <= 56);

/// How a block ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Terminator<R> {
    Jump(Block),
    Branch {
        condition: Condition,
        ty: Type,
        lhs: Operand<R>,
        rhs: Operand<R>,
        then: Block,
        otherwise: Block,
    },
    /// `cases` lists [`Pools::cases`], in strictly ascending order of their normalized values.
    Switch {
        ty: Type,
        value: Operand<R>,
        cases: List,
        default: Block,
    },
    /// An aggregate is returned by its address. With no operand, any result is undefined.
    Return(Option<Operand<R>>),
    /// Stops the program.
    Trap,
}

/// Defines the visitors once for shared and once for mutable access.
macro_rules! visitors {
    ($operands:ident, $successors:ident, $result:ident $(, $mutable:tt)?) => {
        impl<R> Inst<R> {
            /// Visits every input, in order.
            #[inline]
            pub(crate) fn $operands(
                &$($mutable)? self,
                pools: &$($mutable)? Pools<R>,
                mut visit: impl FnMut(&$($mutable)? Operand<R>),
            ) {
                match self {
                    Inst::Nop | Inst::Fence(_) | Inst::StackSave { .. } | Inst::FrameAddress { .. } | Inst::Expire { .. } => {}
                    Inst::Copy { src: a, .. }
                    | Inst::Unary { src: a, .. }
                    | Inst::Convert { src: a, .. }
                    | Inst::Load { address: a, .. }
                    | Inst::Alloca { size: a, .. }
                    | Inst::StackRestore { saved: a }
                    | Inst::VaStart { list: a }
                    | Inst::VaArg { list: a, .. } => visit(a),
                    Inst::Binary { lhs: a, rhs: b, .. }
                    | Inst::Compare { lhs: a, rhs: b, .. }
                    | Inst::Store { address: a, value: b, .. } => {
                        visit(a);
                        visit(b);
                    }
                    Inst::Select { test: a, then: b, otherwise: c, .. }
                    | Inst::MemCopy { to: a, from: b, size: c }
                    | Inst::MemFill { to: a, byte: b, size: c } => {
                        visit(a);
                        visit(b);
                        visit(c);
                    }
                    Inst::Atomic { access, operands, .. } => {
                        for operand in &$($mutable)? operands[..access.op.operand_count()] {
                            visit(operand);
                        }
                    }
                    Inst::Vector { simd, operands, .. } => {
                        for operand in &$($mutable)? operands[..simd.operand_count()] {
                            visit(operand);
                        }
                    }
                    Inst::Processor { op, operands, .. } => {
                        for operand in &$($mutable)? operands[..op.operand_count()] {
                            visit(operand);
                        }
                    }
                    Inst::Call { callee, args, .. } => {
                        visit(callee);
                        for arg in &$($mutable)? pools.args[args.range()] {
                            visit(arg);
                        }
                    }
                    Inst::Phi { incoming, .. } => {
                        for entry in &$($mutable)? pools.incoming[incoming.range()] {
                            visit(&$($mutable)? entry.value);
                        }
                    }
                }
            }

            /// The register that the instruction writes.
            #[inline]
            pub(crate) fn $result(&$($mutable)? self) -> Option<&$($mutable)? R> {
                match self {
                    Inst::Atomic { access: AtomicAccess { op: AtomicOp::Store, .. }, .. } => None,
                    Inst::Processor { op, dst, .. } => op.has_result().then_some(dst),
                    Inst::Copy { dst, .. }
                    | Inst::Vector { dst, .. }
                    | Inst::Atomic { dst, .. }
                    | Inst::Unary { dst, .. }
                    | Inst::Binary { dst, .. }
                    | Inst::Compare { dst, .. }
                    | Inst::Convert { dst, .. }
                    | Inst::Select { dst, .. }
                    | Inst::Load { dst, .. }
                    | Inst::Call { dst: Some(dst), .. }
                    | Inst::Alloca { dst, .. }
                    | Inst::StackSave { dst }
                    | Inst::FrameAddress { dst }
                    | Inst::VaArg { dst, .. }
                    | Inst::Phi { dst, .. } => Some(dst),
                    Inst::Nop
                    | Inst::Fence(_)
                    | Inst::Store { .. }
                    | Inst::MemCopy { .. }
                    | Inst::MemFill { .. }
                    | Inst::Call { dst: None, .. }
                    | Inst::StackRestore { .. }
                    | Inst::VaStart { .. }
                    | Inst::Expire { .. } => None,
                }
            }
        }

        impl<R> Terminator<R> {
            /// Visits every input, in order.
            #[inline]
            pub(crate) fn $operands(
                &$($mutable)? self,
                mut visit: impl FnMut(&$($mutable)? Operand<R>),
            ) {
                match self {
                    Terminator::Jump(_) | Terminator::Return(None) | Terminator::Trap => {}
                    Terminator::Switch { value, .. } | Terminator::Return(Some(value)) => {
                        visit(value)
                    }
                    Terminator::Branch { lhs, rhs, .. } => {
                        visit(lhs);
                        visit(rhs);
                    }
                }
            }

            /// Visits every edge. A block that several edges reach is visited for each.
            #[inline]
            pub(crate) fn $successors(
                &$($mutable)? self,
                pools: &$($mutable)? Pools<R>,
                mut visit: impl FnMut(&$($mutable)? Block),
            ) {
                match self {
                    Terminator::Return(_) | Terminator::Trap => {}
                    Terminator::Jump(target) => visit(target),
                    Terminator::Branch { then, otherwise, .. } => {
                        visit(then);
                        visit(otherwise);
                    }
                    Terminator::Switch { cases, default, .. } => {
                        for case in &$($mutable)? pools.cases[cases.range()] {
                            visit(&$($mutable)? case.target);
                        }
                        visit(default);
                    }
                }
            }
        }
    };
}

visitors!(visit_operands, visit_successors, result_ref);
visitors!(visit_operands_mut, visit_successors_mut, result_mut, mut);

impl<R: Copy> Inst<R> {
    /// The register that the instruction writes.
    #[inline]
    pub(crate) fn result(&self) -> Option<R> {
        self.result_ref().copied()
    }

    /// Whether the instruction can be deleted when its result is not used. That includes a division
    /// or load that might trap: the trap is not promised.
    pub(crate) fn is_removable(&self) -> bool {
        match self {
            Inst::Load { volatile, .. } => !volatile,
            Inst::Call { .. }
            | Inst::VaArg { .. }
            | Inst::Atomic { .. }
            | Inst::Processor { .. } => false,
            _ => self.result().is_some(),
        }
    }
}
