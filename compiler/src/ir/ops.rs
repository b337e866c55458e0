//! The operators, each with one row that holds its name and properties.

use super::Type;

/// Defines an operator enum, the list of its variants and their names, and one row of properties.
macro_rules! operators {
    ($(#[$outer:meta])* $name:ident, $row:ty {
        $($(#[$inner:meta])* $variant:ident = $text:literal, $properties:expr;)*
    }) => {
        $(#[$outer])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$inner])* $variant,)*
        }

        impl $name {
            pub(crate) const ALL: &[$name] = &[$($name::$variant),*];

            /// The spelling in IR text.
            pub(crate) const fn name(self) -> &'static str {
                match self {
                    $($name::$variant => $text,)*
                }
            }

            #[inline]
            const fn row(self) -> $row {
                #[allow(unused_imports)]
                use $name::*;
                match self {
                    $($name::$variant => $properties,)*
                }
            }
        }
    };
}

pub(super) use operators;

type Properties = u16;
const INTEGER: Properties = 1;
const FLOAT: Properties = 1 << 1;
const POINTER: Properties = 1 << 2;
const COMMUTES: Properties = 1 << 3;
const TRAPS: Properties = 1 << 4;
const OVERFLOWS: Properties = 1 << 5;
const SIGNED: Properties = 1 << 6;
const UNSIGNED: Properties = 1 << 7;
/// For the operations that are not defined on every integer type.
const WORD: Properties = 1 << 8;
const LONG: Properties = 1 << 9;

const fn accepts(properties: Properties, ty: Type) -> bool {
    let needed = match ty {
        Type::I8 | Type::I16 | Type::I128 => INTEGER,
        Type::I32 => INTEGER | WORD,
        Type::I64 => INTEGER | LONG,
        Type::F32 | Type::F64 | Type::F80 | Type::F128 => FLOAT,
        Type::Ptr => POINTER,
        Type::V128 => 0,
    };
    properties & needed != 0
}

/// How narrow operands must be extended for the operation to give the same answer in a wider type.
const fn widening(properties: Properties) -> Option<Conversion> {
    if properties & SIGNED != 0 {
        Some(Conversion::SignExtend)
    } else if properties & UNSIGNED != 0 {
        Some(Conversion::ZeroExtend)
    } else {
        None
    }
}

operators! {
    /// An operation on two values of the result's type. Integer arithmetic wraps.
    BinaryOp, Properties {
        /// Integer addition.
        Add = "add", INTEGER | COMMUTES | OVERFLOWS;
        /// Integer subtraction.
        Sub = "sub", INTEGER | OVERFLOWS;
        /// Integer multiplication.
        Mul = "mul", INTEGER | COMMUTES | OVERFLOWS;
        /// The upper half of the 128-bit product of two signed `i64`s.
        SMulHigh = "smulh", LONG | COMMUTES;
        /// The upper half of the 128-bit product of two unsigned `i64`s.
        UMulHigh = "umulh", LONG | COMMUTES;
        /// Signed division, rounding toward zero. It may trap on zero or on overflow.
        SDiv = "sdiv", INTEGER | TRAPS | SIGNED;
        /// Unsigned division. It may trap on zero.
        UDiv = "udiv", INTEGER | TRAPS | UNSIGNED;
        /// The remainder of [`BinaryOp::SDiv`].
        SRem = "srem", INTEGER | TRAPS | SIGNED;
        /// The remainder of [`BinaryOp::UDiv`].
        URem = "urem", INTEGER | TRAPS | UNSIGNED;
        /// Bitwise and.
        And = "and", INTEGER | COMMUTES;
        /// Bitwise or.
        Or = "or", INTEGER | COMMUTES;
        /// Bitwise exclusive or.
        Xor = "xor", INTEGER | COMMUTES;
        /// Shift left. Every shift has an unspecified result unless the count is below the width.
        Shl = "shl", INTEGER | OVERFLOWS;
        /// Shift right, filling with zeros.
        LShr = "lshr", INTEGER | UNSIGNED;
        /// Shift right, filling with the sign.
        AShr = "ashr", INTEGER | SIGNED;
        /// An `i32` or `i64` rotated right. The count is taken modulo the width.
        RotateRight = "rotr", WORD | LONG;
        /// A pointer plus a number of bytes. The right operand is an `i64`.
        PtrAdd = "ptradd", POINTER;
        /// Floating-point addition.
        FAdd = "fadd", FLOAT | COMMUTES;
        /// Floating-point subtraction.
        FSub = "fsub", FLOAT;
        /// Floating-point multiplication.
        FMul = "fmul", FLOAT | COMMUTES;
        /// Floating-point division.
        FDiv = "fdiv", FLOAT;
    }
}

impl BinaryOp {
    pub(crate) const fn accepts(self, ty: Type) -> bool {
        accepts(self.row(), ty)
    }

    /// The type of the right operand when the result has type `ty`.
    pub(crate) const fn right_type(self, ty: Type) -> Type {
        if matches!(self, BinaryOp::PtrAdd) { Type::I64 } else { ty }
    }

    pub(crate) const fn commutes(self) -> bool {
        self.row() & COMMUTES != 0
    }

    /// Whether some operands stop the program. Such an operation is never speculated.
    pub(crate) const fn may_trap(self) -> bool {
        self.row() & TRAPS != 0
    }

    /// Whether the operation can be marked as signed arithmetic that must not overflow.
    pub(crate) const fn may_overflow(self) -> bool {
        self.row() & OVERFLOWS != 0
    }

    pub(crate) const fn is_shift(self) -> bool {
        matches!(self, BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr)
    }

    /// Whether the right operand is a number of bit positions.
    pub(crate) const fn takes_count(self) -> bool {
        self.is_shift() || matches!(self, BinaryOp::RotateRight)
    }

    /// The extension that narrow operands need before the operation is done in a wider type.
    pub(crate) const fn widening(self) -> Option<Conversion> {
        widening(self.row())
    }
}

operators! {
    /// An operation on one value of the result's type.
    UnaryOp, Properties {
        /// Wrapping integer negation.
        Neg = "neg", INTEGER;
        /// Bitwise complement.
        Not = "not", INTEGER;
        /// The number of leading zero bits; the width for zero.
        Clz = "clz", INTEGER;
        /// The number of trailing zero bits; the width for zero.
        Ctz = "ctz", INTEGER;
        /// The number of one bits.
        Popcount = "popcount", INTEGER;
        /// The bytes in reverse order.
        Bswap = "bswap", INTEGER;
        /// A float with its sign bit flipped.
        FNeg = "fneg", FLOAT;
        /// A float with its sign bit cleared.
        FAbs = "fabs", FLOAT;
    }
}

impl UnaryOp {
    pub(crate) const fn accepts(self, ty: Type) -> bool {
        accepts(self.row(), ty)
    }
}

const ORDINAL: Properties = INTEGER | POINTER;

operators! {
    /// A relation between two values of one type.
    Condition, (Properties, /* negated */ Condition, /* swapped */ Condition) {
        /// Equal integers or pointers.
        Eq = "eq", (ORDINAL, Ne, Eq);
        /// Different integers or pointers.
        Ne = "ne", (ORDINAL, Eq, Ne);
        /// Signed less than.
        SLt = "slt", (ORDINAL | SIGNED, SGe, SGt);
        /// Signed less than or equal.
        SLe = "sle", (ORDINAL | SIGNED, SGt, SGe);
        /// Signed greater than.
        SGt = "sgt", (ORDINAL | SIGNED, SLe, SLt);
        /// Signed greater than or equal.
        SGe = "sge", (ORDINAL | SIGNED, SLt, SLe);
        /// Unsigned less than.
        ULt = "ult", (ORDINAL | UNSIGNED, UGe, UGt);
        /// Unsigned less than or equal.
        ULe = "ule", (ORDINAL | UNSIGNED, UGt, UGe);
        /// Unsigned greater than.
        UGt = "ugt", (ORDINAL | UNSIGNED, ULe, ULt);
        /// Unsigned greater than or equal.
        UGe = "uge", (ORDINAL | UNSIGNED, ULt, ULe);
        /// Equal floats; false with a NaN.
        FEq = "feq", (FLOAT, FNe, FEq);
        /// Different floats; true with a NaN.
        FNe = "fne", (FLOAT, FEq, FNe);
        /// Less than; false with a NaN.
        FLt = "flt", (FLOAT, FNotLt, FGt);
        /// Less than or equal; false with a NaN.
        FLe = "fle", (FLOAT, FNotLe, FGe);
        /// Greater than; false with a NaN.
        FGt = "fgt", (FLOAT, FNotGt, FLt);
        /// Greater than or equal; false with a NaN.
        FGe = "fge", (FLOAT, FNotGe, FLe);
        /// Not less than; true with a NaN.
        FNotLt = "fnlt", (FLOAT, FLt, FNotGt);
        /// Not less than or equal; true with a NaN.
        FNotLe = "fnle", (FLOAT, FLe, FNotGe);
        /// Not greater than; true with a NaN.
        FNotGt = "fngt", (FLOAT, FGt, FNotLt);
        /// Not greater than or equal; true with a NaN.
        FNotGe = "fnge", (FLOAT, FGe, FNotLe);
    }
}

impl Condition {
    pub(crate) const fn accepts(self, ty: Type) -> bool {
        accepts(self.row().0, ty)
    }

    /// The condition that holds exactly when this one does not.
    pub(crate) const fn negated(self) -> Condition {
        self.row().1
    }

    /// The same condition with its operands exchanged.
    pub(crate) const fn swapped(self) -> Condition {
        self.row().2
    }

    /// The extension that keeps the order of narrow operands; for equality, either does.
    pub(crate) const fn widening(self) -> Option<Conversion> {
        widening(self.row().0)
    }
}

operators! {
    /// A change of type.
    Conversion, (/* from */ Properties, /* to */ Properties) {
        /// To a wider integer, filling with the sign.
        SignExtend = "sext", (INTEGER, INTEGER);
        /// To a wider integer, filling with zeros.
        ZeroExtend = "zext", (INTEGER, INTEGER);
        /// To a narrower integer.
        Truncate = "trunc", (INTEGER, INTEGER);
        /// From a signed integer to the nearest float.
        SignedToFloat = "stof", (INTEGER, FLOAT);
        /// From an unsigned integer to the nearest float.
        UnsignedToFloat = "utof", (INTEGER, FLOAT);
        /// From a float toward zero to a signed integer; unspecified if that cannot hold it.
        FloatToSigned = "ftos", (FLOAT, INTEGER);
        /// From a float toward zero to an unsigned integer; unspecified if that cannot hold it.
        FloatToUnsigned = "ftou", (FLOAT, INTEGER);
        /// From one floating-point type to the nearest value of another.
        FloatToFloat = "ftof", (FLOAT, FLOAT);
        /// The same bits, between an integer and a float or pointer of its size.
        Bitcast = "bitcast", (ORDINAL | FLOAT, ORDINAL | FLOAT);
    }
}

impl Conversion {
    pub(crate) fn accepts(self, from: Type, to: Type) -> bool {
        let sizes_fit = match self {
            Conversion::SignExtend | Conversion::ZeroExtend => from.size() < to.size(),
            Conversion::Truncate => from.size() > to.size(),
            Conversion::Bitcast => from.size() == to.size() && from.is_integer() != to.is_integer(),
            _ => from != to,
        };
        sizes_fit && accepts(self.row().0, from) && accepts(self.row().1, to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::eval;

    #[test]
    fn negated_and_swapped_conditions_mean_what_they_say() {
        let floats = [f64::NAN, -0.0, 0.0, 1.5].map(|value| value.to_bits() as i64);
        for &condition in Condition::ALL {
            let (ty, values) = match condition.accepts(Type::F64) {
                true => (Type::F64, floats),
                false => (Type::I8, [-128, -1, 0, 127]),
            };
            for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
                let holds = eval::compare(condition, ty, a, b);
                assert_ne!(holds, eval::compare(condition.negated(), ty, a, b), "{condition:?}");
                assert_eq!(holds, eval::compare(condition.swapped(), ty, b, a), "{condition:?}");
            }
        }
    }
}
