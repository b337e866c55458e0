//! Typed expressions in an arena.
//!
//! Implicit conversions have no nodes: they follow from the operands' types, as in C. A node may
//! have several parents, which is how an expression repeats; a repair then changes every
//! occurrence alike. Whatever overwrites a node keeps its promoted type, so parents stay right.

use std::cmp::Ordering;
use std::ops::{Index, IndexMut};

use super::formula::Formula;
use super::program::{FunctionId, VariableId};
use super::types::{Integer, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ExpressionId(pub(super) u32);

/// A run of entries in the arena's list of arguments.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arguments {
    start: u32,
    pub(super) count: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Plus,
    Negate,
    Complement,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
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

impl Binary {
    pub(super) fn symbol(self) -> &'static str {
        match self {
            Binary::Add => "+",
            Binary::Subtract => "-",
            Binary::Multiply => "*",
            Binary::Divide => "/",
            Binary::Remainder => "%",
            Binary::And => "&",
            Binary::Or => "|",
            Binary::Xor => "^",
            Binary::ShiftLeft => "<<",
            Binary::ShiftRight => ">>",
        }
    }

    pub(super) fn is_shift(self) -> bool {
        matches!(self, Binary::ShiftLeft | Binary::ShiftRight)
    }

    pub(super) fn is_division(self) -> bool {
        matches!(self, Binary::Divide | Binary::Remainder)
    }

    /// The type in which it computes, and of its result.
    pub(super) fn result(self, left: Type, right: Type) -> Type {
        if self.is_shift() { left.promoted() } else { left.common(right) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
}

impl Relation {
    pub(super) const ALL: [Relation; 6] = [
        Self::Less,
        Self::LessOrEqual,
        Self::Greater,
        Self::GreaterOrEqual,
        Self::Equal,
        Self::NotEqual,
    ];

    pub(super) fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
        }
    }

    pub(super) fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
        }
    }

    /// The negation, for operands that are ordered.
    pub(super) fn inverse(self) -> Relation {
        match self {
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
        }
    }
}

/// A function of `<string.h>`. The order functions are only ever compared with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Library {
    Memcpy,
    Memmove,
    Memset,
    Memcmp,
    Strlen,
    Strcmp,
}

pub(super) const GENERIC_TYPES: [Integer; 4] =
    [Integer::Int, Integer::Unsigned, Integer::Long, Integer::UnsignedLong];

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    /// An integer extended to 64 bits, the bits of an `f64`, or the null pointer.
    Constant(u64),
    /// A constant that the first evaluation moves onto a value that it is really compared with:
    /// the `changes`-th different one.
    Provisional {
        bits: u64,
        changes: u8,
    },
    /// A condition that its first evaluation negates, if need be, to give `wanted`.
    Steered {
        condition: ExpressionId,
        wanted: bool,
    },
    Character(u8),
    Enumerator(u32),
    SizeOf(ExpressionId),
    SizeOfType(Type),
    OffsetOf {
        record: u16,
        field: u32,
    },
    Function(FunctionId),
    Variable(VariableId),
    /// A compound literal, stored in a variable that has no declaration.
    Literal(VariableId),
    Member(ExpressionId, u32),
    /// `pointer[index]`
    Element(ExpressionId, ExpressionId),
    Dereference(ExpressionId),
    AddressOf(ExpressionId),
    /// An array as a pointer to its first element.
    Decay(ExpressionId),
    /// `pointer + index` or `pointer - index`
    Offset(Binary, ExpressionId, ExpressionId),
    /// `pointer - pointer`
    Distance(ExpressionId, ExpressionId),
    Cast(ExpressionId),
    Unary(Unary, ExpressionId),
    Binary(Binary, ExpressionId, ExpressionId),
    Compare(Relation, ExpressionId, ExpressionId),
    Logical {
        is_and: bool,
        left: ExpressionId,
        right: ExpressionId,
    },
    Conditional(ExpressionId, ExpressionId, ExpressionId),
    Comma(ExpressionId, ExpressionId),
    Assign(ExpressionId, ExpressionId),
    /// `target op= value`
    Update(Binary, ExpressionId, ExpressionId),
    /// `++` for `Add`, `--` for `Subtract`.
    Step {
        operator: Binary,
        target: ExpressionId,
        is_prefix: bool,
    },
    Call(ExpressionId, Arguments),
    Library(Library, Arguments),
    Formula(Formula, Arguments),
    /// `_Generic`: the arguments are the controlling expression, an arm for each of
    /// [`GENERIC_TYPES`], and the default.
    Generic(Arguments),
    /// `left ?: right`, on integers.
    OrElse(ExpressionId, ExpressionId),
    /// `va_arg`
    NextArgument,
}

/// How the evaluator treats a node's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Plain,
    /// The operator is a free choice: replace it if its first result is dull.
    Lively,
    /// The result is only compared, so it may be a pointer past the end, infinite or not a number.
    OnlyCompared,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Expression {
    pub(super) kind: Kind,
    pub(super) ty: Type,
    pub(super) role: Role,
    /// How many repairs led to this node.
    pub(super) repairs: u8,
}

/// The arena, with constructors that apply C's typing rules.
#[derive(Debug, Default)]
pub(super) struct Expressions {
    pub(super) nodes: Vec<Expression>,
    arguments: Vec<ExpressionId>,
}

impl Index<ExpressionId> for Expressions {
    type Output = Expression;
    fn index(&self, id: ExpressionId) -> &Expression {
        &self.nodes[id.0 as usize]
    }
}

impl IndexMut<ExpressionId> for Expressions {
    fn index_mut(&mut self, id: ExpressionId) -> &mut Expression {
        &mut self.nodes[id.0 as usize]
    }
}

impl Expressions {
    pub(super) fn add(&mut self, kind: Kind, ty: Type) -> ExpressionId {
        self.nodes.push(Expression { kind, ty, role: Role::Plain, repairs: 0 });
        ExpressionId(self.nodes.len() as u32 - 1)
    }

    /// A new node like `id`, over the same operands.
    pub(super) fn duplicate(&mut self, id: ExpressionId) -> ExpressionId {
        self.add(self[id].kind, self[id].ty)
    }

    pub(super) fn with_role(&mut self, id: ExpressionId, role: Role) -> ExpressionId {
        self[id].role = role;
        id
    }

    pub(super) fn add_arguments(&mut self, arguments: &[ExpressionId]) -> Arguments {
        let start = self.arguments.len() as u32;
        self.arguments.extend_from_slice(arguments);
        Arguments { start, count: arguments.len() as u32 }
    }

    pub(super) fn arguments(&self, arguments: Arguments) -> &[ExpressionId] {
        &self.arguments[arguments.start as usize..][..arguments.count as usize]
    }

    /// The arm that a [`Kind::Generic`] evaluates.
    pub(super) fn selected_arm(&self, arguments: Arguments) -> ExpressionId {
        let arguments = self.arguments(arguments);
        let is_match = |&integer: &Integer| Type::Integer(integer) == self[arguments[0]].ty;
        arguments[1 + GENERIC_TYPES.iter().position(is_match).unwrap_or(GENERIC_TYPES.len())]
    }

    /// The value that `bits` has in `ty`, as a constant of the promoted type.
    pub(super) fn integer(&mut self, bits: u64, ty: Integer) -> ExpressionId {
        self.add(Kind::Constant(ty.wrap(bits)), Type::Integer(ty).promoted())
    }

    pub(super) fn int(&mut self, value: i64) -> ExpressionId {
        self.integer(value as u64, Integer::Int)
    }

    pub(super) fn floating(&mut self, value: f64, ty: Type) -> ExpressionId {
        let value = if ty == Type::Float { f64::from(value as f32) } else { value };
        self.add(Kind::Constant(value.to_bits()), ty)
    }

    pub(super) fn cast(&mut self, operand: ExpressionId, ty: Type) -> ExpressionId {
        self.add(Kind::Cast(operand), ty)
    }

    /// `operand`, with a cast only if it does not promote to the same type as `ty`.
    pub(super) fn coerce(&mut self, operand: ExpressionId, ty: Type) -> ExpressionId {
        let ty = ty.promoted();
        if self[operand].ty.promoted() == ty { operand } else { self.cast(operand, ty) }
    }

    pub(super) fn unary(&mut self, operator: Unary, operand: ExpressionId) -> ExpressionId {
        let ty = if operator == Unary::Not { Type::INT } else { self[operand].ty.promoted() };
        self.add(Kind::Unary(operator, operand), ty)
    }

    pub(super) fn binary(
        &mut self,
        operator: Binary,
        left: ExpressionId,
        right: ExpressionId,
    ) -> ExpressionId {
        let ty = operator.result(self[left].ty, self[right].ty);
        self.add(Kind::Binary(operator, left, right), ty)
    }

    /// `left operator constant`
    pub(super) fn with_int(
        &mut self,
        operator: Binary,
        left: ExpressionId,
        constant: i64,
    ) -> ExpressionId {
        let right = self.int(constant);
        self.binary(operator, left, right)
    }

    pub(super) fn compare(
        &mut self,
        relation: Relation,
        left: ExpressionId,
        right: ExpressionId,
    ) -> ExpressionId {
        self.add(Kind::Compare(relation, left, right), Type::INT)
    }

    /// `left relation constant`
    pub(super) fn compare_int(
        &mut self,
        relation: Relation,
        left: ExpressionId,
        constant: i64,
    ) -> ExpressionId {
        let right = self.int(constant);
        self.compare(relation, left, right)
    }

    pub(super) fn logical(
        &mut self,
        is_and: bool,
        left: ExpressionId,
        right: ExpressionId,
    ) -> ExpressionId {
        self.add(Kind::Logical { is_and, left, right }, Type::INT)
    }

    pub(super) fn conditional(
        &mut self,
        condition: ExpressionId,
        then: ExpressionId,
        otherwise: ExpressionId,
    ) -> ExpressionId {
        let ty = self[then].ty.common(self[otherwise].ty);
        self.add(Kind::Conditional(condition, then, otherwise), ty)
    }

    /// Compilers disagree on whether the result of a comma, an assignment or `++` still promotes
    /// like the bit-field that it came from. A cast settles it.
    pub(super) fn without_bit_field(&mut self, operand: ExpressionId) -> ExpressionId {
        match self[operand].ty {
            ty @ Type::BitField(..) => self.cast(operand, ty.promoted()),
            _ => operand,
        }
    }

    pub(super) fn comma(&mut self, left: ExpressionId, right: ExpressionId) -> ExpressionId {
        let right = self.without_bit_field(right);
        self.add(Kind::Comma(left, right), self[right].ty)
    }

    pub(super) fn assign(&mut self, target: ExpressionId, value: ExpressionId) -> ExpressionId {
        self.add(Kind::Assign(target, value), self[target].ty)
    }

    pub(super) fn update(
        &mut self,
        operator: Binary,
        target: ExpressionId,
        value: ExpressionId,
    ) -> ExpressionId {
        self.add(Kind::Update(operator, target, value), self[target].ty)
    }

    pub(super) fn step(
        &mut self,
        operator: Binary,
        target: ExpressionId,
        is_prefix: bool,
    ) -> ExpressionId {
        self.add(Kind::Step { operator, target, is_prefix }, self[target].ty)
    }

    pub(super) fn offset(
        &mut self,
        operator: Binary,
        pointer: ExpressionId,
        index: ExpressionId,
    ) -> ExpressionId {
        self.add(Kind::Offset(operator, pointer, index), self[pointer].ty)
    }
}
