//! The operations on 128-bit vectors, each with one row that holds its name, lanes and operands.

use std::fmt;

use super::Type;
use super::ops::operators;

/// A set of lane types.
type Lanes = u8;
const NONE: Lanes = 0;
const I8: Lanes = 1;
const I16: Lanes = 2;
const I32: Lanes = 4;
const I64: Lanes = 8;
const FLOATS: Lanes = 16;
const NARROW: Lanes = I8 | I16;
const INTEGERS: Lanes = NARROW | I32 | I64;
const ALL: Lanes = INTEGERS | FLOATS;

/// The operands and result of an operation.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Unary,
    /// One vector and an immediate.
    Selecting,
    Binary,
    /// Two vectors and an immediate.
    SelectingBinary,
    Shift,
    Splat,
    Pair,
    Extract,
    Insert,
    Signs,
    Checksum,
}

operators! {
    /// An operation on [`Type::V128`], which it sees as lanes of one type. Lane 0 has the lowest
    /// address. Unless it says otherwise, it takes two vectors and works lane by lane. `docs/ir.md`
    /// lists the lane types of each.
    VectorOp, (Shape, Lanes, /* with a form in SSSE3 or SSE4 */ Lanes) {
        /// Integers wrap.
        Add = "add", (Shape::Binary, ALL, NONE);
        /// Integers wrap.
        Sub = "sub", (Shape::Binary, ALL, NONE);
        /// Integers wrap.
        Mul = "mul", (Shape::Binary, ALL, I32);
        /// Floating-point division.
        Div = "div", (Shape::Binary, FLOATS, NONE);
        /// The square roots of one vector.
        Sqrt = "sqrt", (Shape::Unary, FLOATS, NONE);
        /// The nearest `f32`s to the signed integers of one vector.
        ToFloat = "stof", (Shape::Unary, I32, NONE);
        /// Bitwise and.
        And = "and", (Shape::Binary, I64, NONE);
        /// The complement of the first, and the second.
        AndNot = "andnot", (Shape::Binary, I64, NONE);
        /// Bitwise or.
        Or = "or", (Shape::Binary, I64, NONE);
        /// Bitwise exclusive or.
        Xor = "xor", (Shape::Binary, I64, NONE);
        /// All ones where the lanes are equal, else zeros. No comparison holds with a NaN.
        Eq = "eq", (Shape::Binary, ALL, I64);
        /// The same for greater than, signed.
        Gt = "gt", (Shape::Binary, ALL, I64);
        /// The same for greater than or equal.
        Ge = "ge", (Shape::Binary, FLOATS, NONE);
        /// The signed sum, or the nearest value that fits.
        SAddSaturating = "saddsat", (Shape::Binary, NARROW, NONE);
        /// The unsigned sum, or the nearest value that fits.
        UAddSaturating = "uaddsat", (Shape::Binary, NARROW, NONE);
        /// The signed difference, or the nearest value that fits.
        SSubSaturating = "ssubsat", (Shape::Binary, NARROW, NONE);
        /// The unsigned difference, or zero.
        USubSaturating = "usubsat", (Shape::Binary, NARROW, NONE);
        /// The signed minimum.
        SMin = "smin", (Shape::Binary, NARROW | I32, I8 | I32);
        /// The signed maximum.
        SMax = "smax", (Shape::Binary, NARROW | I32, I8 | I32);
        /// The unsigned minimum.
        UMin = "umin", (Shape::Binary, NARROW | I32, I16 | I32);
        /// The unsigned maximum.
        UMax = "umax", (Shape::Binary, NARROW | I32, I16 | I32);
        /// The unsigned mean, rounded up.
        Average = "average", (Shape::Binary, NARROW, NONE);
        /// The upper half of the signed product.
        SMulHigh = "smulh", (Shape::Binary, I16, NONE);
        /// The upper half of the unsigned product.
        UMulHigh = "umulh", (Shape::Binary, I16, NONE);
        /// The whole unsigned products of the even lanes.
        MulEven = "muleven", (Shape::Binary, I32, NONE);
        /// The sums of the signed products of each two neighbours, in lanes twice as wide.
        MulAdd = "muladd", (Shape::Binary, I16, NONE);
        /// For each half, the sum of the distances between its unsigned bytes, as an `i64`.
        Distance = "distance", (Shape::Binary, I8, NONE);
        /// Shifts each lane left by one unsigned `i64` count, which may be any.
        Shl = "shl", (Shape::Shift, INTEGERS, NONE);
        /// The same to the right, filling with zeros.
        LShr = "lshr", (Shape::Shift, INTEGERS, NONE);
        /// The same to the right, filling with the sign.
        AShr = "ashr", (Shape::Shift, INTEGERS, NONE);
        /// The signed lanes of both, each as the nearest signed value of half the width.
        SPack = "spack", (Shape::Binary, I16 | I32, NONE);
        /// The signed lanes of both, each as the nearest unsigned value of half the width.
        UPack = "upack", (Shape::Binary, I16, NONE);
        /// The lanes of the two low halves, in turns.
        ZipLow = "ziplow", (Shape::Binary, INTEGERS, NONE);
        /// The lanes of the two high halves, in turns.
        ZipHigh = "ziphigh", (Shape::Binary, INTEGERS, NONE);
        /// Four lanes of one vector, each chosen by two bits of the immediate, from the lowest.
        Shuffle = "shuffle", (Shape::Selecting, I32, NONE);
        /// The same within the low half.
        ShuffleLow = "shufflelow", (Shape::Selecting, I16, NONE);
        /// The same within the high half.
        ShuffleHigh = "shufflehigh", (Shape::Selecting, I16, NONE);
        /// Moves the bytes of one vector up by the immediate, filling with zeros.
        BytesUp = "bytesup", (Shape::Selecting, I8, NONE);
        /// Moves them down.
        BytesDown = "bytesdown", (Shape::Selecting, I8, NONE);
        /// Bytes of the first, chosen by the low four bits of the second's, or zero if negative.
        Lookup = "lookup", (Shape::Binary, I8, I8);
        /// Puts one scalar in every lane.
        Splat = "splat", (Shape::Splat, ALL, NONE);
        /// Makes a vector of two scalars.
        Pair = "pair", (Shape::Pair, I64, NONE);
        /// The lane of one vector that the immediate names, as a scalar.
        Extract = "extract", (Shape::Extract, ALL, I8 | I32 | I64);
        /// A vector with that lane replaced by a scalar.
        Insert = "insert", (Shape::Insert, ALL, I8 | I32 | I64);
        /// An `i32` with the top bit of each lane of one vector.
        Signs = "signs", (Shape::Signs, I8 | I32 | I64, NONE);
        /// A round of AES encryption, on a state and a round key.
        AesEncrypt = "aesenc", (Shape::Binary, I8, NONE);
        /// The last round, which mixes no columns.
        AesEncryptLast = "aesenclast", (Shape::Binary, I8, NONE);
        /// A round of the equivalent inverse cipher.
        AesDecrypt = "aesdec", (Shape::Binary, I8, NONE);
        /// Its last round.
        AesDecryptLast = "aesdeclast", (Shape::Binary, I8, NONE);
        /// InvMixColumns of one vector.
        AesUnmix = "aesimc", (Shape::Unary, I8, NONE);
        /// For words 1 and 3 of one vector: SubWord, then RotWord of that xor the immediate.
        AesKeyAssist = "aeskey", (Shape::Selecting, I8, NONE);
        /// The carry-less product of the lanes that bits 0 and 4 of the immediate choose.
        CarrylessMul = "clmul", (Shape::SelectingBinary, I64, NONE);
        /// Adds one scalar to an `i32` CRC-32C, without any inversion.
        Crc32 = "crc32", (Shape::Checksum, INTEGERS, NONE);
    }
}

const fn has_lane(lanes: Lanes, lane: Type) -> bool {
    lanes
        & match lane {
            Type::I8 | Type::I16 | Type::I32 | Type::I64 => lane.size() as Lanes,
            Type::F32 | Type::F64 => FLOATS,
            _ => NONE,
        }
        != NONE
}

/// All of a vector instruction but its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Simd {
    pub(crate) op: VectorOp,
    pub(crate) lane: Type,
    pub(crate) immediate: u8,
    /// Whether x86-64 may use SSSE3 and SSE4 for it. The result is the same.
    pub(crate) sse4: bool,
}

impl Simd {
    pub(crate) const fn new(op: VectorOp, lane: Type) -> Simd {
        Simd { op, lane, immediate: 0, sse4: false }
    }

    pub(crate) const fn with(self, immediate: u8) -> Simd {
        Simd { immediate, ..self }
    }

    /// Every valid one whose immediate is zero.
    pub(crate) fn all() -> impl Iterator<Item = Simd> {
        let typed = VectorOp::ALL.iter().flat_map(|&op| Type::ALL.map(|lane| Simd::new(op, lane)));
        typed.flat_map(|it| [it, Simd { sse4: true, ..it }]).filter(|it| it.check().is_ok())
    }

    pub(crate) const fn lanes(self) -> u32 {
        Type::V128.size() / self.lane.size()
    }

    /// How many values the immediate can have.
    pub(crate) const fn immediates(self) -> u32 {
        match self.op.row().0 {
            Shape::Selecting | Shape::SelectingBinary => 256,
            Shape::Extract | Shape::Insert => self.lanes(),
            _ => 1,
        }
    }

    pub(crate) fn check(self) -> Result<(), String> {
        let ((_, lanes, extended), name, lane) = (self.op.row(), self.op.name(), self.lane.name());
        if !has_lane(lanes, self.lane) {
            Err(format!("vector {name} does not take lanes of type {lane}"))
        } else if self.sse4 && !has_lane(extended, self.lane) {
            Err(format!("vector {name} {lane} has no sse4 form"))
        } else if u32::from(self.immediate) >= self.immediates() {
            Err(format!(
                "the immediate of vector {name} {lane} must be below {}",
                self.immediates()
            ))
        } else {
            Ok(())
        }
    }

    pub(crate) const fn is_shift(self) -> bool {
        matches!(self.op.row().0, Shape::Shift)
    }

    /// The types of its first operand and of its second, if it has one.
    pub(crate) const fn operand_types(self) -> (Type, Option<Type>) {
        match self.op.row().0 {
            Shape::Unary | Shape::Selecting | Shape::Extract | Shape::Signs => (Type::V128, None),
            Shape::Binary | Shape::SelectingBinary => (Type::V128, Some(Type::V128)),
            Shape::Shift => (Type::V128, Some(Type::I64)),
            Shape::Splat => (self.lane, None),
            Shape::Pair => (self.lane, Some(self.lane)),
            Shape::Insert => (Type::V128, Some(self.lane)),
            Shape::Checksum => (Type::I32, Some(self.lane)),
        }
    }

    pub(crate) const fn operand_count(self) -> usize {
        1 + self.operand_types().1.is_some() as usize
    }

    pub(crate) const fn result_type(self) -> Type {
        match self.op.row().0 {
            Shape::Extract => self.lane,
            Shape::Signs | Shape::Checksum => Type::I32,
            _ => Type::V128,
        }
    }
}

/// As in IR text, up to the immediate.
impl fmt::Display for Simd {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sse4 = if self.sse4 { "sse4 " } else { "" };
        write!(out, "vector {sse4}{} {}", self.op.name(), self.lane.name())
    }
}
