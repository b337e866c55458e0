//! The types of IR values.

/// The type of a value. Signedness belongs to operations, not to types.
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
    /// An IEEE 754 binary32 number.
    F32,
    /// An IEEE 754 binary64 number.
    F64,
    /// A 64-bit address.
    Ptr,
}

impl Type {
    pub(crate) const ALL: [Type; 7] =
        [Type::I8, Type::I16, Type::I32, Type::I64, Type::F32, Type::F64, Type::Ptr];

    /// The number of bytes that a load or store of this type touches.
    pub const fn size(self) -> u32 {
        match self {
            Type::I8 => 1,
            Type::I16 => 2,
            Type::I32 | Type::F32 => 4,
            Type::I64 | Type::F64 | Type::Ptr => 8,
        }
    }

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Type::I8 => "i8",
            Type::I16 => "i16",
            Type::I32 => "i32",
            Type::I64 => "i64",
            Type::F32 => "f32",
            Type::F64 => "f64",
            Type::Ptr => "ptr",
        }
    }

    pub(crate) const fn bits(self) -> u32 {
        self.size() * 8
    }

    /// Whether this is an integer type. Pointers are not.
    pub(crate) const fn is_integer(self) -> bool {
        matches!(self, Type::I8 | Type::I16 | Type::I32 | Type::I64)
    }

    pub(crate) const fn is_float(self) -> bool {
        matches!(self, Type::F32 | Type::F64)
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
