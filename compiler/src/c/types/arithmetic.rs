//! The arithmetic types and the conversions between them (C17 6.3.1).

use super::{DataModel, Type, TypeKind, Types};

/// The integer types. From `Short` on, each signed type is followed by its unsigned partner.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Integer {
    Bool,
    Char,
    SignedChar,
    UnsignedChar,
    Short,
    UnsignedShort,
    Int,
    UnsignedInt,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
    Int128,
    UnsignedInt128,
}

impl Integer {
    pub(crate) const ALL: [Self; 14] = [
        Self::Bool,
        Self::Char,
        Self::SignedChar,
        Self::UnsignedChar,
        Self::Short,
        Self::UnsignedShort,
        Self::Int,
        Self::UnsignedInt,
        Self::Long,
        Self::UnsignedLong,
        Self::LongLong,
        Self::UnsignedLongLong,
        Self::Int128,
        Self::UnsignedInt128,
    ];

    /// The type of lowest rank with this size and signedness, other than `_Bool` and `char`.
    pub(crate) fn of_size(size: u64, signed: bool) -> Option<Self> {
        let found = Self::ALL[2..].iter().find(|integer| integer.size() == size)?;
        Some(if signed { *found } else { found.to_unsigned() })
    }

    pub(crate) fn size(self) -> u64 {
        match self {
            Self::Bool | Self::Char | Self::SignedChar | Self::UnsignedChar => 1,
            Self::Short | Self::UnsignedShort => 2,
            Self::Int | Self::UnsignedInt => 4,
            Self::Long | Self::UnsignedLong | Self::LongLong | Self::UnsignedLongLong => 8,
            Self::Int128 | Self::UnsignedInt128 => 16,
        }
    }

    /// The number of value and sign bits.
    pub(crate) fn width(self) -> u32 {
        if self == Self::Bool { 1 } else { 8 * self.size() as u32 }
    }

    pub(crate) fn is_signed(self, model: &DataModel) -> bool {
        match self {
            Self::Char => model.char_is_signed,
            _ => self != self.to_unsigned(),
        }
    }

    fn rank(self) -> u8 {
        match self {
            Self::Char => Self::SignedChar.rank(),
            _ => self as u8 / 2,
        }
    }

    pub(crate) fn to_unsigned(self) -> Self {
        match self {
            Self::Bool => self,
            _ => Self::ALL[usize::from(2 * self.rank() + 1)],
        }
    }

    /// The integer promotions. Every narrower type fits in `int`.
    pub(crate) fn promoted(self) -> Self {
        if self.rank() < Self::Int.rank() { Self::Int } else { self }
    }

    /// `value` reduced modulo 2^width into the range of the type. Values of `unsigned __int128`
    /// are kept as their bit pattern.
    pub(crate) fn wrap(self, value: i128, model: &DataModel) -> i128 {
        let unused = 128 - self.width();
        if self.is_signed(model) {
            value << unused >> unused
        } else {
            ((value as u128) << unused >> unused) as i128
        }
    }

    pub(crate) fn can_represent(self, value: i128, model: &DataModel) -> bool {
        self.wrap(value, model) == value
    }

    fn common(self, other: Self, model: &DataModel) -> Self {
        let (high, low) = if self.rank() >= other.rank() { (self, other) } else { (other, self) };
        if !low.is_signed(model) && low.size() == high.size() { high.to_unsigned() } else { high }
    }

    pub(super) fn spelling(self) -> &'static str {
        match self {
            Self::Bool => "_Bool",
            Self::Char => "char",
            Self::SignedChar => "signed char",
            Self::UnsignedChar => "unsigned char",
            Self::Short => "short",
            Self::UnsignedShort => "unsigned short",
            Self::Int => "int",
            Self::UnsignedInt => "unsigned int",
            Self::Long => "long",
            Self::UnsignedLong => "unsigned long",
            Self::LongLong => "long long",
            Self::UnsignedLongLong => "unsigned long long",
            Self::Int128 => "__int128",
            Self::UnsignedInt128 => "unsigned __int128",
        }
    }
}

/// The real floating types, in the order in which the usual arithmetic conversions prefer them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) enum Float {
    Single,
    Interchange32,
    Extended32,
    Double,
    Interchange64,
    Extended64,
    LongDouble,
    Interchange128,
}

impl Float {
    pub(super) const ALL: [Self; 8] = [
        Self::Single,
        Self::Interchange32,
        Self::Extended32,
        Self::Double,
        Self::Interchange64,
        Self::Extended64,
        Self::LongDouble,
        Self::Interchange128,
    ];

    pub(crate) fn format(self, model: &DataModel) -> FloatFormat {
        match self {
            Self::Single | Self::Interchange32 => FloatFormat::Binary32,
            Self::Double | Self::Interchange64 | Self::Extended32 => FloatFormat::Binary64,
            Self::LongDouble | Self::Extended64 => model.long_double,
            Self::Interchange128 => FloatFormat::Binary128,
        }
    }

    pub(super) fn spelling(self) -> &'static str {
        match self {
            Self::Single => "float",
            Self::Interchange32 => "_Float32",
            Self::Extended32 => "_Float32x",
            Self::Double => "double",
            Self::Interchange64 => "_Float64",
            Self::Extended64 => "_Float64x",
            Self::LongDouble => "long double",
            Self::Interchange128 => "_Float128",
        }
    }
}

/// How a floating type is represented.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum FloatFormat {
    Binary32,
    Binary64,
    /// The 80-bit format of the x87, padded to 16 bytes.
    X87,
    Binary128,
}

impl FloatFormat {
    pub(crate) fn size(self) -> u64 {
        match self {
            Self::Binary32 => 4,
            Self::Binary64 => 8,
            Self::X87 | Self::Binary128 => 16,
        }
    }
}

impl Types {
    /// The integer promotions; other types only lose their qualifiers.
    pub(crate) fn promoted(&self, ty: Type) -> Type {
        self.as_integer(ty).map_or(ty.unqualified(), |integer| Type::integer(integer.promoted()))
    }

    /// The default argument promotions.
    pub(crate) fn promoted_argument(&self, ty: Type) -> Type {
        match self.kind(ty) {
            TypeKind::Float(Float::Single) => Type::DOUBLE,
            _ => self.promoted(ty),
        }
    }

    /// The usual arithmetic conversions of two promoted arithmetic types. The parts of a complex
    /// integer are not promoted.
    pub(crate) fn common_arithmetic(&self, left: Type, right: Type) -> Type {
        if let (Some(left), Some(right)) = (self.as_integer(left), self.as_integer(right)) {
            return Type::integer(left.common(right, &self.model));
        }
        if self.is_complex(left) || self.is_complex(right) {
            return Type::complex(
                self.common_arithmetic(self.real_part(left), self.real_part(right)),
            );
        }
        let float =
            |ty| if let TypeKind::Float(float) = self.kind(ty) { float } else { Float::Single };
        Type::float(float(left).max(float(right)))
    }
}
