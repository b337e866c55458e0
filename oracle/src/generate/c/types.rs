//! C's types on the three LP64 targets.
//!
//! [`Type`] is a small value that compares equal exactly when the C types are the same: its parts
//! are interned in [`Types`]. Sizes and offsets are the targets' own, except in a record with
//! bit-fields. There each bit-field has a storage unit to itself, and programs never observe the
//! layout.

/// An integer type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Integer {
    Bool,
    /// Plain `char`. Counts as signed here; the evaluator substitutes the target's choice.
    Char,
    SignedChar,
    UnsignedChar,
    Short,
    UnsignedShort,
    Int,
    Unsigned,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
}

impl Integer {
    /// The signed and unsigned type of each rank from `char` upwards.
    pub(crate) const PAIRS: [[Integer; 2]; 5] = [
        [Self::SignedChar, Self::UnsignedChar],
        [Self::Short, Self::UnsignedShort],
        [Self::Int, Self::Unsigned],
        [Self::Long, Self::UnsignedLong],
        [Self::LongLong, Self::UnsignedLongLong],
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Bool => "_Bool",
            Self::Char => "char",
            Self::SignedChar => "signed char",
            Self::UnsignedChar => "unsigned char",
            Self::Short => "short",
            Self::UnsignedShort => "unsigned short",
            Self::Int => "int",
            Self::Unsigned => "unsigned",
            Self::Long => "long",
            Self::UnsignedLong => "unsigned long",
            Self::LongLong => "long long",
            Self::UnsignedLongLong => "unsigned long long",
        }
    }

    fn rank(self) -> usize {
        match self {
            Self::Bool | Self::Char | Self::SignedChar | Self::UnsignedChar => 0,
            Self::Short | Self::UnsignedShort => 1,
            Self::Int | Self::Unsigned => 2,
            Self::Long | Self::UnsignedLong => 3,
            Self::LongLong | Self::UnsignedLongLong => 4,
        }
    }

    pub(crate) fn size(self) -> u32 {
        1 << self.rank().min(3)
    }

    pub(crate) fn width(self) -> u32 {
        if self == Self::Bool { 1 } else { self.size() * 8 }
    }

    pub(crate) fn is_signed(self) -> bool {
        use Integer::*;
        matches!(self, Char | SignedChar | Short | Int | Long | LongLong)
    }

    pub(crate) fn with_sign(self, signed: bool) -> Integer {
        Self::PAIRS[self.rank()][usize::from(!signed)]
    }

    /// The low bits of `bits` as a value of this type, extended to 64 bits.
    pub(crate) fn wrap(self, bits: u64) -> u64 {
        extend(bits, self.width(), self.is_signed())
    }

    /// The number that a wrapped pattern stands for.
    pub(crate) fn number(self, bits: u64) -> i128 {
        if self.is_signed() { i128::from(bits as i64) } else { i128::from(bits) }
    }

    pub(crate) fn holds(self, number: i128) -> bool {
        self.number(self.wrap(number as u64)) == number
    }
}

/// Sign- or zero-extends the low `width` bits.
pub(crate) fn extend(bits: u64, width: u32, signed: bool) -> u64 {
    let spare = 64 - width;
    if signed { ((bits << spare) as i64 >> spare) as u64 } else { bits << spare >> spare }
}

/// An interned [`Type`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TypeId(u16);

/// A C type without qualifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Void,
    Integer(Integer),
    BitField(Integer, u8),
    /// Every enumeration has a negative member, so every compiler represents it as `int`.
    Enum(u16),
    Float,
    Double,
    /// Only ever holds values that a `double` can, so the targets' formats agree.
    LongDouble,
    Pointer(TypeId),
    Array(TypeId, u32),
    Record(u16),
    /// Indexes [`Types::signatures`].
    FunctionPointer(u16),
}

impl Type {
    pub(crate) const INT: Type = Type::Integer(Integer::Int);
    pub(crate) const LONG: Type = Type::Integer(Integer::Long);
    pub(crate) const SIZE: Type = Type::Integer(Integer::UnsignedLong);

    /// The integer type that stores values of this type.
    pub(crate) fn integer(self) -> Option<Integer> {
        match self {
            Type::Integer(integer) | Type::BitField(integer, _) => Some(integer),
            Type::Enum(_) => Some(Integer::Int),
            _ => None,
        }
    }

    pub(crate) fn is_floating(self) -> bool {
        matches!(self, Type::Float | Type::Double | Type::LongDouble)
    }

    /// The name of a floating type.
    pub(crate) fn floating_name(self) -> &'static str {
        match self {
            Type::Float => "float",
            Type::LongDouble => "long double",
            _ => "double",
        }
    }

    pub(crate) fn is_arithmetic(self) -> bool {
        self.is_floating() || self.integer().is_some()
    }

    pub(crate) fn is_aggregate(self) -> bool {
        matches!(self, Type::Array(..) | Type::Record(_))
    }

    /// Compilers disagree on the type in which such a bit-field computes, so it is only ever
    /// assigned to, or read through a cast.
    pub(crate) fn is_long_bit_field(self) -> bool {
        matches!(self, Type::BitField(base, _) if base.size() == 8)
    }

    /// C17 6.3.1.1p2: the integer promotions.
    pub(crate) fn promoted(self) -> Type {
        match self {
            Type::BitField(base, width) if width == 32 || base.size() == 8 => Type::Integer(base),
            Type::BitField(..) | Type::Enum(_) => Type::INT,
            Type::Integer(integer) if integer.size() < 4 => Type::INT,
            other => other,
        }
    }

    /// The promoted form of an integer type; `int` for any other.
    pub(crate) fn promoted_integer(self) -> Integer {
        self.promoted().integer().unwrap_or(Integer::Int)
    }

    /// C17 6.3.1.8: the usual arithmetic conversions. Other types are equal already.
    pub(crate) fn common(self, other: Type) -> Type {
        match (self.promoted(), other.promoted()) {
            (Type::LongDouble, _) | (_, Type::LongDouble) => Type::LongDouble,
            (Type::Double, _) | (_, Type::Double) => Type::Double,
            (Type::Float, _) | (_, Type::Float) => Type::Float,
            (Type::Integer(left), Type::Integer(right)) => {
                let (high, low) =
                    if left.rank() >= right.rank() { (left, right) } else { (right, left) };
                let signed = high.is_signed() && (low.is_signed() || low.size() < high.size());
                Type::Integer(high.with_sign(signed))
            }
            (same, _) => same,
        }
    }
}

/// A named member of a record.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub(crate) ty: Type,
    /// The width of an unnamed bit-field that comes before it.
    pub(crate) gap: Option<u8>,
}

/// A struct or union.
#[derive(Debug)]
pub(crate) struct Record {
    pub(crate) is_union: bool,
    /// The argument of `#pragma pack`.
    pub(crate) pack: Option<u32>,
    pub(crate) fields: Vec<Field>,
    pub(crate) offsets: Vec<u32>,
    size: u32,
    align: u32,
}

/// The type of a function.
#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub(crate) result: Type,
    pub(crate) parameters: Vec<Type>,
    pub(crate) is_variadic: bool,
}

/// All the derived types of one program. A type refers only to earlier ones.
#[derive(Debug, Default)]
pub(crate) struct Types {
    interned: Vec<Type>,
    pub(crate) records: Vec<Record>,
    pub(crate) signatures: Vec<Signature>,
}

impl Types {
    fn intern(&mut self, ty: Type) -> TypeId {
        let index = self.interned.iter().position(|&known| known == ty).unwrap_or_else(|| {
            self.interned.push(ty);
            self.interned.len() - 1
        });
        TypeId(index as u16)
    }

    pub(crate) fn get(&self, id: TypeId) -> Type {
        self.interned[usize::from(id.0)]
    }

    pub(crate) fn record(&self, index: u16) -> &Record {
        &self.records[usize::from(index)]
    }

    pub(crate) fn signature(&self, index: u16) -> &Signature {
        &self.signatures[usize::from(index)]
    }

    pub(crate) fn pointer_to(&mut self, pointee: Type) -> Type {
        Type::Pointer(self.intern(pointee))
    }

    pub(crate) fn array_of(&mut self, element: Type, length: u32) -> Type {
        Type::Array(self.intern(element), length)
    }

    /// What a pointer points to, or an array's element. `void` for other types.
    pub(crate) fn target(&self, ty: Type) -> Type {
        match ty {
            Type::Pointer(id) | Type::Array(id, _) => self.get(id),
            _ => Type::Void,
        }
    }

    /// The offset and type of an aggregate's element or member.
    pub(crate) fn part(&self, aggregate: Type, index: u32) -> (u32, Type) {
        if let Type::Record(record) = aggregate {
            let record = self.record(record);
            (record.offsets[index as usize], record.fields[index as usize].ty)
        } else {
            let element = self.target(aggregate);
            (index * self.size(element), element)
        }
    }

    /// How many elements or members it has; 0 for a scalar.
    pub(crate) fn part_count(&self, ty: Type) -> u32 {
        match ty {
            Type::Record(record) => self.record(record).fields.len() as u32,
            Type::Array(_, length) => length,
            _ => 0,
        }
    }

    /// The element type under all of an array's dimensions.
    pub(crate) fn innermost(&self, ty: Type) -> Type {
        if let Type::Array(element, _) = ty { self.innermost(self.get(element)) } else { ty }
    }

    pub(crate) fn add_signature(&mut self, signature: Signature) -> u16 {
        self.signatures.push(signature);
        self.signatures.len() as u16 - 1
    }

    pub(crate) fn add_record(
        &mut self,
        is_union: bool,
        pack: Option<u32>,
        fields: Vec<Field>,
    ) -> Type {
        let (mut size, mut align) = (0u32, 1);
        let mut offsets = Vec::with_capacity(fields.len());
        for field in &fields {
            let field_align = self.align(field.ty).min(pack.unwrap_or(u32::MAX));
            let offset = if is_union { 0 } else { size.next_multiple_of(field_align) };
            offsets.push(offset);
            size = size.max(offset + self.size(field.ty));
            align = align.max(field_align);
        }
        let size = size.next_multiple_of(align);
        self.records.push(Record { is_union, pack, fields, offsets, size, align });
        Type::Record(self.records.len() as u16 - 1)
    }

    pub(crate) fn size(&self, ty: Type) -> u32 {
        match ty {
            Type::Void => 0,
            Type::Integer(integer) | Type::BitField(integer, _) => integer.size(),
            Type::Enum(_) | Type::Float => 4,
            Type::Double | Type::Pointer(_) | Type::FunctionPointer(_) => 8,
            Type::LongDouble => 16,
            Type::Array(element, length) => self.size(self.get(element)) * length,
            Type::Record(index) => self.record(index).size,
        }
    }

    pub(crate) fn align(&self, ty: Type) -> u32 {
        match self.innermost(ty) {
            Type::Record(index) => self.record(index).align,
            scalar => self.size(scalar),
        }
    }

    /// Whether any scalar stored in an object of type `ty` passes `test`.
    pub(crate) fn has_scalar(&self, ty: Type, test: fn(Type) -> bool) -> bool {
        match self.innermost(ty) {
            Type::Record(index) => {
                self.record(index).fields.iter().any(|field| self.has_scalar(field.ty, test))
            }
            scalar => test(scalar),
        }
    }

    pub(crate) fn has_pointer(&self, ty: Type) -> bool {
        self.has_scalar(ty, |scalar| matches!(scalar, Type::Pointer(_) | Type::FunctionPointer(_)))
    }

    /// Whether [`Self::size`] and the offsets are the targets' own.
    pub(crate) fn has_true_layout(&self, ty: Type) -> bool {
        !self.has_scalar(ty, |scalar| matches!(scalar, Type::BitField(..)))
    }

    /// Whether every byte is significant and every pattern of bytes is a value.
    pub(crate) fn is_plain_data(&self, ty: Type) -> bool {
        matches!(self.innermost(ty), Type::Integer(integer) if integer != Integer::Bool)
    }
}
