//! The checked form of one function, in flat arenas that are reused from function to function.
//!
//! Expressions are typed trees in which every conversion is a node. Statements are not trees: the
//! parser flattens them into labels and jumps as it goes, so nothing later recurses on them.
//!
//! Operator chains such as `a + b + c` nest to the left without limit, and `a ? b : c ? d : e` to the
//! right. Every walk follows those two spines in a loop.

use std::sync::Arc;

use rustc_apfloat::ieee::Quad;

use super::globals::GlobalId;
use super::names::Name;
use super::scope::{Binding, Ordinary};
use super::token::Position;
use super::types::{BitField, Type, Types};
use crate::entity::{List, Table, entity};
use crate::ir::{self, Asm, AtomicOp, MemoryOrder, ProcessorOp, Simd};

/// How deep a walk over an expression may recurse. Postfix chains such as `p->a->b` count.
pub(crate) const MAX_EXPRESSION_DEPTH: u32 = 2048;

entity! {
    /// An expression of a [`Body`].
    pub(crate) struct ExpressionId
}

entity! {
    /// An automatic object: a variable, parameter, compound literal or hidden temporary.
    pub(crate) struct LocalId
}

entity! {
    /// A place among the statements.
    pub(crate) struct LabelId
}

entity! {
    /// A node of the tree of [`Cleanup`]s.
    pub(crate) struct CleanupId
}

entity! {
    /// A floating constant.
    pub(crate) struct FloatId
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

impl Arithmetic {
    pub(crate) fn is_shift(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight)
    }

    pub(crate) fn takes_floats(self) -> bool {
        matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Divide)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Logical {
    And,
    Or,
}

/// Operations that the language reaches only through built-in functions or implicitly.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Intrinsic {
    CountLeadingZeros,
    CountTrailingZeros,
    CountOnes,
    SwapBytes,
    /// The bits of a floating value as an integer of the same size, or the reverse.
    Reinterpret,
    /// Takes the address of a `va_list`.
    StartArguments,
    /// Takes the address of a `va_list`; the expression has the type of the argument.
    NextArgument,
    /// Takes a size in bytes, and gives memory aligned for any basic type.
    AllocateStack,
    SaveStack,
    RestoreStack,
    FrameAddress,
    Fence(MemoryOrder),
    Trap,
}

/// What makes a vector, or takes one whole.
#[derive(Clone, Copy, Debug)]
pub(crate) enum VectorOperation {
    /// Lane by lane. Both operands have the type of the result, even in a shift.
    Arithmetic(Arithmetic),
    /// On two operands of one type. A lane of the result is -1 or 0.
    Compare(Comparison),
    Negate,
    /// Converts each lane.
    Convert,
    /// Puts a scalar in every lane.
    Broadcast,
    /// The same bits. Either side may be an integer.
    Reinterpret,
    /// Takes one or two vectors, and one of indices into their lanes, which wrap around.
    Shuffle,
    /// Takes two vectors, and for each lane of the result an integer constant that is such an index.
    Pick,
    /// Takes and gives what the IR's instruction does, which may all be scalars.
    Instruction(Simd),
}

/// A compound assignment, increment or decrement. Packing leaves room for the tag of its variant.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(2))]
pub(crate) struct Update {
    pub(crate) target: ExpressionId,
    pub(crate) operand: ExpressionId,
    /// The type that the old value is converted to for the operation.
    pub(crate) computation: Type,
    pub(crate) operator: Arithmetic,
    pub(crate) yields_old_value: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ExpressionKind {
    /// The value, extended to 64 bits as its type's signedness says.
    Integer(u64),
    Float(FloatId),
    /// A complex number from its real and imaginary parts.
    Complex(ExpressionId, ExpressionId),

    // These designate objects or functions. Only `Load`, `Address`, assignments and member
    // selections have them as operands.
    Local(LocalId),
    Global(GlobalId),
    Dereference(ExpressionId),
    /// `record` is never itself a `Member`: offsets are summed. It may be a value.
    Member {
        record: ExpressionId,
        offset: u64,
        alignment_log2: u8,
    },
    BitField {
        record: ExpressionId,
        offset: u64,
        field: BitField,
    },
    /// An automatic compound literal, with its run of `Body::initializers`.
    CompoundLiteral(LocalId, List),

    Load(ExpressionId),
    /// `&`, and the decay of arrays and functions.
    Address(ExpressionId),
    /// A conversion between scalar types or to `void`.
    Convert(ExpressionId),
    Negate(ExpressionId),
    Complement(ExpressionId),
    Not(ExpressionId),
    /// The low bits of an integer, extended as its type's signedness says.
    Reduce(ExpressionId, u8),
    /// The left operand has the type of the result. So has the right one, except in a shift and
    /// in a sum or difference with a pointer, where it is a `long` that counts elements.
    Arithmetic(Arithmetic, ExpressionId, ExpressionId),
    PointerDifference(ExpressionId, ExpressionId),
    /// The operands have the same representation.
    Compare(Comparison, ExpressionId, ExpressionId),
    Logical(Logical, ExpressionId, ExpressionId),
    Conditional {
        condition: ExpressionId,
        then: ExpressionId,
        otherwise: ExpressionId,
    },
    /// `first ?: otherwise`
    OrElse(ExpressionId, ExpressionId),
    Comma(ExpressionId, ExpressionId),
    Assign(ExpressionId, ExpressionId),
    Update(Update),
    /// A pointer to the function, and a run of `Body::arguments`.
    Call(ExpressionId, List),
    Intrinsic(Intrinsic, Option<ExpressionId>),
    /// With a run of `Body::arguments`.
    Vector(VectorOperation, List),
    /// A run of `Body::arguments`: a pointer to an unsigned integer, and operands of that type.
    Atomic(AtomicOp, MemoryOrder, List),
    /// With a run of `Body::arguments`. It has no result.
    Processor(ProcessorOp, ir::Type, List),
    /// The statements of a statement expression, in `Body::statements`. Its type is `void`: a value
    /// is passed on through a local.
    Statements(List),
}

impl ExpressionKind {
    /// Whether this designates an object or function instead of being a value.
    pub(crate) fn is_place(&self) -> bool {
        matches!(
            self,
            Self::Local(_)
                | Self::Global(_)
                | Self::Dereference(_)
                | Self::Member { .. }
                | Self::BitField { .. }
                | Self::CompoundLiteral(..)
        )
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Expression {
    pub(crate) kind: ExpressionKind,
    pub(crate) ty: Type,
    pub(crate) position: Position,
}

const _: () = assert!(size_of::<Expression>() == 24);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Local {
    /// That of a variable whose use is worth warnings.
    pub(crate) name: Option<Name>,
    pub(crate) ty: Type,
    /// From `_Alignas` or `aligned`.
    pub(crate) alignment: Option<u32>,
    pub(crate) is_register: bool,
    /// Whether it is a variable that nothing has mentioned so far.
    pub(crate) is_unused: bool,
    /// The range of the locals that were made while its block was open, itself among them.
    pub(crate) scope: (u32, u32),
    pub(crate) position: Position,
}

impl Local {
    pub(crate) fn new(ty: Type, position: Position) -> Self {
        let (name, alignment, scope) = (None, None, (0, u32::MAX));
        Self { name, ty, alignment, is_register: false, is_unused: false, scope, position }
    }
}

/// A region that cannot be entered by a jump, and what to do on leaving it: the scope of a variably
/// modified name or of a variable with a `cleanup` attribute, or a statement expression.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cleanup {
    pub(crate) outer: Option<CleanupId>,
    pub(crate) action: Option<ExpressionId>,
}

/// The values `low..=high` of a `switch`, extended like an integer constant of its type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Case {
    pub(crate) low: u128,
    pub(crate) high: u128,
    pub(crate) target: LabelId,
}

/// What one step of an initialization stores.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stored {
    /// A scalar or record, already converted.
    Value(ExpressionId),
    Bits(ExpressionId, BitField),
    /// The first bytes of a string literal.
    String(GlobalId, u64),
    /// This many zero bytes, over a subobject that is initialized a second time.
    Zeros(u64),
}

/// One step of an initialization. Later steps override earlier ones; what none reaches is zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Initializer {
    pub(crate) offset: u64,
    pub(crate) stored: Stored,
}

impl Stored {
    /// How many bytes the step may write.
    pub(crate) fn size(self, body: &Body, types: &Types) -> u64 {
        match self {
            Self::Value(value) => types.size(body.expressions[value].ty).unwrap_or(0),
            Self::Bits(_, field) => field.bytes.into(),
            Self::String(_, size) | Self::Zeros(size) => size,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Statement {
    Evaluate(ExpressionId),
    /// Applies a run of `Body::initializers` to a local.
    Initialize(LocalId, List),
    /// For a debugger: what follows is written there, in that one of `Body::scopes`.
    Locate(Position, u32),
    /// One of `Body::asms`.
    Asm(u32),
    /// The lifetime of a local ends.
    Expire(LocalId),
    Label(LabelId),
    /// Runs the cleanups from `cleanup` out to that of the target, then jumps.
    Jump {
        target: LabelId,
        cleanup: Option<CleanupId>,
    },
    /// `goto *address`, from within `cleanup`. As in gcc, it runs no cleanup.
    ComputedJump {
        address: ExpressionId,
        cleanup: Option<CleanupId>,
    },
    /// Jumps if the truth of the condition equals `when`. It crosses no cleanup.
    Branch {
        condition: ExpressionId,
        when: bool,
        target: LabelId,
    },
    /// `cases` is a run of `Body::cases`, in ascending order and disjoint.
    Switch {
        value: ExpressionId,
        cases: List,
        default: LabelId,
    },
    /// Computes the value, runs `cleanup` and all outer ones, and returns.
    Return {
        value: Option<ExpressionId>,
        cleanup: Option<CleanupId>,
    },
}

#[derive(Clone)]
pub(crate) struct AsmStatement {
    pub(crate) description: Arc<Asm>,
    pub(crate) inputs: Vec<ExpressionId>,
    /// Where each of its results is stored.
    pub(crate) results: Vec<LocalId>,
    pub(crate) position: Position,
}

/// A parameter of a function definition.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameter {
    pub(crate) local: LocalId,
    /// The type of the argument, which in an old-style definition is the promoted one.
    pub(crate) passed_as: Type,
}

/// One function, or the expressions of one declaration at file scope.
#[derive(Clone, Default)]
pub(crate) struct Body {
    pub(crate) expressions: Table<ExpressionId, Expression>,
    /// Binary128 holds the values of every format exactly.
    pub(crate) floats: Table<FloatId, Quad>,
    pub(crate) locals: Table<LocalId, Local>,
    /// The innermost cleanup in force where each label stands.
    pub(crate) labels: Table<LabelId, Option<CleanupId>>,
    /// The labels whose address is taken. That address is no place in memory, but the label's
    /// position here, counted from 1.
    pub(crate) taken_labels: Vec<LabelId>,
    pub(crate) cleanups: Table<CleanupId, Cleanup>,
    pub(crate) arguments: Vec<ExpressionId>,
    pub(crate) initializers: Vec<Initializer>,
    pub(crate) cases: Vec<Case>,
    pub(crate) statements: Vec<Statement>,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) asms: Vec<AsmStatement>,
    /// The `register` variables with an `asm` label, which counts where they are operands of `asm`.
    pub(crate) named_registers: Vec<(LocalId, Box<str>)>,
    /// For a debugger: the scope around each scope, and each name with the scope that declares it.
    pub(crate) scopes: Vec<u32>,
    pub(crate) variables: Vec<(Binding<Ordinary>, u32)>,
    /// From each of these indices of `expressions` on, how many loops are around an expression.
    pub(crate) loop_depths: Vec<(u32, u32)>,
    /// The run of `statements` that is the function itself.
    pub(crate) code: List,
    /// Whether it calls a function that can return twice, as `setjmp` does.
    pub(crate) returns_twice: bool,
}

impl Body {
    /// Empties the arenas and keeps their memory.
    pub(crate) fn clear(&mut self) {
        self.expressions.clear();
        self.floats.clear();
        self.locals.clear();
        self.labels.clear();
        self.taken_labels.clear();
        self.cleanups.clear();
        self.arguments.clear();
        self.initializers.clear();
        self.cases.clear();
        self.statements.clear();
        self.parameters.clear();
        self.asms.clear();
        self.scopes.clear();
        self.variables.clear();
        self.named_registers.clear();
        self.loop_depths.clear();
        self.returns_twice = false;
    }

    /// The cleanups that a jump from within `from` to within `to` leaves, innermost first.
    pub(crate) fn cleanups_left(
        &self,
        from: Option<CleanupId>,
        to: Option<CleanupId>,
    ) -> impl Iterator<Item = &Cleanup> {
        std::iter::successors(from, |&id| self.cleanups[id].outer)
            .take_while(move |&id| Some(id) != to)
            .map(|id| &self.cleanups[id])
    }

    /// Whether a jump from within `from` to within `to` enters no region.
    pub(crate) fn can_jump(&self, from: Option<CleanupId>, to: Option<CleanupId>) -> bool {
        from == to || self.cleanups_left(from, to).last().is_some_and(|last| last.outer == to)
    }
}
