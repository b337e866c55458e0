//! The types of IR values.

/// The type of a value. Signedness belongs to operations, not to types.
///
/// The three numbers of 16 bytes are *wide*. The [`Builder`](crate::Builder) takes them like any other and
/// splits them, so in IR only the field of an aggregate has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Type {
    /// An 8-bit integer.
    I8,
    /// A 16-bit integer.
    I16,
    /// A 32-bit integer.
    I32,
    /// A 64-bit integer.
    I64,
    /// A 128-bit integer.
    I128,
    /// An IEEE 754 binary32 number.
    F32,
    /// An IEEE 754 binary64 number.
    F64,
    /// An 80-bit number of the x87, padded to 16 bytes. Only x86-64 can compute with it.
    F80,
    /// An IEEE 754 binary128 number.
    F128,
    /// A 64-bit address.
    Ptr,
    /// A vector of 16 bytes, for [`VectorOp`](crate::VectorOp). It can also be loaded and stored, unless
    /// volatile, and is passed as an aggregate. A constant has the same 64 bits in both halves.
    V128,
}

impl Type {
    /// The scalar types that a register can have.
    pub(crate) const ALL: [Type; 7] =
        [Type::I8, Type::I16, Type::I32, Type::I64, Type::F32, Type::F64, Type::Ptr];
    pub(crate) const WIDE: [Type; 3] = [Type::I128, Type::F80, Type::F128];

    /// The number of bytes that a value of this type takes in memory.
    pub const fn size(self) -> u32 {
        match self {
            Type::I8 => 1,
            Type::I16 => 2,
            Type::I32 | Type::F32 => 4,
            Type::I64 | Type::F64 | Type::Ptr => 8,
            Type::I128 | Type::F80 | Type::F128 | Type::V128 => 16,
        }
    }

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Type::I8 => "i8",
            Type::I16 => "i16",
            Type::I32 => "i32",
            Type::I64 => "i64",
            Type::I128 => "i128",
            Type::F32 => "f32",
            Type::F64 => "f64",
            Type::F80 => "f80",
            Type::F128 => "f128",
            Type::Ptr => "ptr",
            Type::V128 => "v128",
        }
    }

    /// How many bits a constant has.
    pub(crate) const fn bits(self) -> u32 {
        match self {
            Type::F80 => 80,
            Type::V128 => 64,
            _ => self.size() * 8,
        }
    }

    pub(crate) const fn is_wide(self) -> bool {
        matches!(self, Type::I128 | Type::F80 | Type::F128)
    }

    /// Whether this is an integer type. Pointers are not.
    pub(crate) const fn is_integer(self) -> bool {
        matches!(self, Type::I8 | Type::I16 | Type::I32 | Type::I64 | Type::I128)
    }

    pub(crate) const fn is_float(self) -> bool {
        matches!(self, Type::F32 | Type::F64 | Type::F80 | Type::F128)
    }

    /// The widest integer type of at most `size` bytes, which must not be zero.
    pub(crate) const fn widest_within(size: u32) -> Type {
        match size {
            0..2 => Type::I8,
            2..4 => Type::I16,
            4..8 => Type::I32,
            _ => Type::I64,
        }
    }

    /// The integer type of the same size.
    pub(crate) const fn as_integer(self) -> Type {
        Type::widest_within(self.size())
    }

    /// The low bits of `bits` as an immediate of this type: integers are kept sign-extended, the
    /// bit pattern of a float zero-extended. Equal values thus have equal immediates.
    pub(crate) const fn normalize(self, bits: i64) -> i64 {
        let unused = 64 - self.bits();
        if self.is_float() { self.unsigned(bits) as i64 } else { bits << unused >> unused }
    }

    /// The low bits of `bits` read as an unsigned number of this width.
    pub(crate) const fn unsigned(self, bits: i64) -> u64 {
        bits as u64 & (u64::MAX >> (64 - self.bits()))
    }
}
