//! C types.
//!
//! A [`Type`] is one word: an index into the table and the qualifiers. Two invariants keep the rest
//! of the front end simple:
//!
//! - The qualifiers of an array's elements are stored on the array itself, so qualifying any type
//!   is one bit operation. [`Types::element`] hands them back down.
//! - Entries are not unique. Ask [`Types::compatible`] whether two types agree; `==` only ever
//!   serves as a fast path.

mod arithmetic;
mod compatible;
mod describe;
mod enumeration;
mod layout;
mod mode;
mod model;
mod record;
mod vector;

pub(crate) use arithmetic::{Float, FloatFormat, Integer};
use enumeration::{EnumId, Enumeration};
pub(crate) use layout::{DeclaredMember, LayoutError, LayoutOptions};
pub(crate) use mode::Mode;
pub(crate) use model::{DataModel, VaList, VectorPassing};
pub(crate) use record::{BitField, Member, Record, RecordId, RecordKind};
pub(crate) use vector::{MAX_VECTOR_SIZE, Vector};

use super::ast::LocalId;

/// The size and alignment of a pointer on every target.
pub(crate) const POINTER_SIZE: u64 = 8;
/// No type is larger, so that offsets in bits and sums of two sizes fit in 64 bits.
pub(crate) const MAX_TYPE_SIZE: u64 = 1 << 60;
/// How many pointer, array, function and member levels one type may have. The functions that
/// recurse over types rely on it.
pub(crate) const MAX_TYPE_DEPTH: u32 = 512;

/// How many function types one type may have when it is spelled out. Through `typedef`s that can be
/// exponentially many, and comparing two types visits them all.
pub(crate) const MAX_FUNCTIONS_IN_TYPE: u32 = 4096;

/// A set of type qualifiers.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub(crate) struct Qualifiers(u8);

impl Qualifiers {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const CONST: Self = Self(1);
    pub(crate) const VOLATILE: Self = Self(2);
    pub(crate) const RESTRICT: Self = Self(4);
    pub(crate) const ATOMIC: Self = Self(8);
    /// No keyword: the scalars of a big-endian record have it.
    pub(crate) const REVERSED: Self = Self(16);
    /// `__seg_fs` and `__seg_gs`: an address is an offset from the base of that segment of x86-64.
    pub(crate) const FS: Self = Self(32);
    pub(crate) const GS: Self = Self(64);
    const BITS: u32 = 7;

    pub(crate) fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A possibly qualified C type.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Type(u32);

impl Type {
    pub(crate) const VOID: Self = Self::at(0);
    pub(crate) const BOOL: Self = Self::integer(Integer::Bool);
    pub(crate) const CHAR: Self = Self::integer(Integer::Char);
    pub(crate) const INT: Self = Self::integer(Integer::Int);
    pub(crate) const UNSIGNED: Self = Self::integer(Integer::UnsignedInt);
    pub(crate) const LONG: Self = Self::integer(Integer::Long);
    pub(crate) const UNSIGNED_LONG: Self = Self::integer(Integer::UnsignedLong);
    pub(crate) const FLOAT: Self = Self::float(Float::Single);
    pub(crate) const DOUBLE: Self = Self::float(Float::Double);
    pub(crate) const LONG_DOUBLE: Self = Self::float(Float::LongDouble);
    pub(crate) const VOID_POINTER: Self = Self::at(1 + 2 * Self::REAL_TYPES);
    /// `size_t`
    pub(crate) const SIZE: Self = Self::UNSIGNED_LONG;
    /// `ptrdiff_t`
    pub(crate) const DIFFERENCE: Self = Self::LONG;

    const REAL_TYPES: usize = Integer::ALL.len() + Float::ALL.len();

    const fn at(index: usize) -> Self {
        Self((index as u32) << Qualifiers::BITS)
    }

    pub(crate) const fn integer(integer: Integer) -> Self {
        Self::at(1 + integer as usize)
    }

    pub(crate) const fn float(float: Float) -> Self {
        Self::at(1 + Integer::ALL.len() + float as usize)
    }

    /// `part` comes from [`Self::integer`] or [`Self::float`].
    pub(crate) fn complex(part: Self) -> Self {
        debug_assert!((1..=Self::REAL_TYPES).contains(&part.index()));
        Self::at(Self::REAL_TYPES + part.index())
    }

    fn index(self) -> usize {
        (self.0 >> Qualifiers::BITS) as usize
    }

    pub(crate) fn qualifiers(self) -> Qualifiers {
        Qualifiers((self.0 & ((1 << Qualifiers::BITS) - 1)) as u8)
    }

    pub(crate) fn qualified(self, qualifiers: Qualifiers) -> Self {
        Self(self.0 | u32::from(qualifiers.0))
    }

    pub(crate) fn unqualified(self) -> Self {
        Self::at(self.index())
    }

    pub(crate) fn is_const(self) -> bool {
        self.qualifiers().contains(Qualifiers::CONST)
    }

    pub(crate) fn is_volatile(self) -> bool {
        self.qualifiers().contains(Qualifiers::VOLATILE)
    }

    pub(crate) fn is_reversed(self) -> bool {
        self.qualifiers().contains(Qualifiers::REVERSED)
    }

    /// Without [`Qualifiers::REVERSED`].
    pub(crate) fn in_own_order(self) -> Self {
        Self(self.0 & !u32::from(Qualifiers::REVERSED.0))
    }

    /// [`Qualifiers::FS`], [`Qualifiers::GS`] or neither.
    pub(crate) fn segment(self) -> Qualifiers {
        Qualifiers(self.qualifiers().0 & (Qualifiers::FS.0 | Qualifiers::GS.0))
    }

    pub(crate) fn is_in_segment(self) -> bool {
        self.segment() != Qualifiers::NONE
    }

    pub(crate) fn is_atomic(self) -> bool {
        self.qualifiers().contains(Qualifiers::ATOMIC)
    }
}

/// The number of elements of an array.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Length {
    Known(u64),
    /// `[]`: the type is incomplete.
    Unknown,
    /// The length, or that of an element, is computed at run time. The local holds the size of the
    /// whole array in bytes from the moment when its declarator is reached.
    Variable(LocalId),
}

/// What a type is, apart from its qualifiers and any alignment from a `typedef`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum TypeKind {
    Void,
    Integer(Integer),
    Float(Float),
    /// With the basic type of its parts, which in GNU C may be integers.
    Complex(Type),
    Vector(Vector),
    Enum(EnumId),
    Pointer(Type),
    /// The element type here is unqualified.
    Array(Type, Length),
    Function(Function),
    Record(RecordId),
}

/// What a function type says about its arguments.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Prototype {
    Fixed,
    /// Ends in `...`.
    Variadic,
    /// `()` or an identifier list: there are no parameter types.
    Absent,
}

/// A function type. Parameter types are adjusted and unqualified.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Function {
    pub(crate) result: Type,
    pub(crate) prototype: Prototype,
    first_parameter: u32,
    parameter_count: u32,
}

#[derive(Clone, Copy)]
struct Entry {
    kind: TypeKind,
    /// From an `aligned` attribute on a `typedef`, or 0.
    alignment: u32,
    depth: u32,
    function_count: u32,
    variably_modified: bool,
    /// The pointers to this type made so far, by its `const` and `volatile` bits. `void` marks
    /// a gap.
    pointers: [Type; 4],
}

/// Every type of one translation unit.
pub(crate) struct Types {
    pub(crate) model: DataModel,
    entries: Vec<Entry>,
    parameters: Vec<Type>,
    records: Vec<Record>,
    enumerations: Vec<Enumeration>,
}

impl Types {
    pub(crate) fn new(model: DataModel) -> Self {
        let mut types = Self {
            model,
            entries: Vec::new(),
            parameters: Vec::new(),
            records: Vec::new(),
            enumerations: Vec::new(),
        };
        // In the order that the constants of `Type` assume.
        let basic = std::iter::once(TypeKind::Void)
            .chain(Integer::ALL.map(TypeKind::Integer))
            .chain(Float::ALL.map(TypeKind::Float))
            .chain((1..=Type::REAL_TYPES).map(|part| TypeKind::Complex(Type::at(part))));
        for kind in basic {
            types.add(kind, 0, false);
        }
        let void_pointer = types.pointer_to(Type::VOID);
        debug_assert_eq!(void_pointer, Type::VOID_POINTER);
        types
    }

    fn add(&mut self, kind: TypeKind, depth: u32, variably_modified: bool) -> Type {
        let pointers = [Type::VOID; 4];
        let function_count = match kind {
            TypeKind::Pointer(inner) | TypeKind::Array(inner, _) => self.function_count(inner),
            TypeKind::Function(function) => {
                let parts = self.parameters(function).iter().chain([&function.result]);
                parts.map(|&ty| self.function_count(ty)).fold(1, u32::saturating_add)
            }
            _ => 0,
        };
        self.entries.push(Entry {
            kind,
            alignment: 0,
            depth,
            function_count,
            variably_modified,
            pointers,
        });
        Type::at(self.entries.len() - 1)
    }

    pub(crate) fn pointer_to(&mut self, target: Type) -> Type {
        let slot = usize::from(target.qualifiers().0);
        let known = self.entries[target.index()].pointers.get(slot).copied();
        if let Some(pointer) = known.filter(|&pointer| pointer != Type::VOID) {
            return pointer;
        }
        let (depth, variable) = (self.depth(target) + 1, self.is_variably_modified(target));
        let pointer = self.add(TypeKind::Pointer(target), depth, variable);
        if let Some(cached) = self.entries[target.index()].pointers.get_mut(slot) {
            *cached = pointer;
        }
        pointer
    }

    /// The caller has checked that the array is no larger than [`MAX_TYPE_SIZE`].
    pub(crate) fn array_of(&mut self, element: Type, length: Length) -> Type {
        let variable = matches!(length, Length::Variable(_)) || self.is_variably_modified(element);
        let kind = TypeKind::Array(element.unqualified(), length);
        self.add(kind, self.depth(element) + 1, variable).qualified(element.qualifiers())
    }

    pub(crate) fn function_returning(
        &mut self,
        result: Type,
        parameters: impl IntoIterator<Item = Type>,
        prototype: Prototype,
    ) -> Type {
        let first = self.parameters.len();
        self.parameters.extend(parameters.into_iter().map(Type::unqualified));
        let parameters = &self.parameters[first..];
        let depth = parameters.iter().map(|&ty| self.depth(ty)).fold(self.depth(result), u32::max);
        let function = Function {
            result: result.unqualified(),
            prototype,
            first_parameter: first as u32,
            parameter_count: parameters.len() as u32,
        };
        self.add(TypeKind::Function(function), depth + 1, self.is_variably_modified(result))
    }

    /// The type of a parameter that is declared as `ty` (C17 6.7.6.3p7 and p8).
    pub(crate) fn adjusted_parameter(&mut self, ty: Type) -> Type {
        match self.element(ty) {
            Some(element) => self.pointer_to(element),
            None if self.is_function(ty) => self.pointer_to(ty),
            None => ty,
        }
    }

    /// The same type with another alignment, which may be lower than the natural one.
    pub(crate) fn with_alignment(&mut self, ty: Type, alignment: u32) -> Type {
        let entry = Entry { alignment, pointers: [Type::VOID; 4], ..self.entries[ty.index()] };
        self.entries.push(entry);
        Type::at(self.entries.len() - 1).qualified(ty.qualifiers())
    }

    #[inline]
    pub(crate) fn kind(&self, ty: Type) -> TypeKind {
        self.entries[ty.index()].kind
    }

    pub(crate) fn depth(&self, ty: Type) -> u32 {
        self.entries[ty.index()].depth
    }

    pub(crate) fn function_count(&self, ty: Type) -> u32 {
        self.entries[ty.index()].function_count
    }

    pub(crate) fn parameters(&self, function: Function) -> &[Type] {
        &self.parameters[function.first_parameter as usize..][..function.parameter_count as usize]
    }

    /// The integer type that represents `ty`, which for an enumeration is its underlying type.
    #[inline]
    pub(crate) fn as_integer(&self, ty: Type) -> Option<Integer> {
        match self.kind(ty) {
            TypeKind::Integer(integer) => Some(integer),
            TypeKind::Enum(id) => self.enumerations[id.0 as usize].underlying,
            _ => None,
        }
    }

    /// The format of a real floating type.
    pub(crate) fn float_format(&self, ty: Type) -> Option<FloatFormat> {
        match self.kind(ty) {
            TypeKind::Float(float) => Some(float.format(&self.model)),
            _ => None,
        }
    }

    pub(crate) fn as_function(&self, ty: Type) -> Option<Function> {
        match self.kind(ty) {
            TypeKind::Function(function) => Some(function),
            _ => None,
        }
    }

    pub(crate) fn pointee(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            TypeKind::Pointer(target) => Some(target),
            _ => None,
        }
    }

    /// The qualified element type of an array.
    pub(crate) fn element(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            TypeKind::Array(element, _) => Some(element.qualified(ty.qualifiers())),
            _ => None,
        }
    }

    /// `ty` with every array dimension removed.
    pub(crate) fn innermost_element(&self, mut ty: Type) -> Type {
        while let Some(element) = self.element(ty) {
            ty = element;
        }
        ty
    }

    pub(crate) fn length(&self, ty: Type) -> Option<Length> {
        match self.kind(ty) {
            TypeKind::Array(_, length) => Some(length),
            _ => None,
        }
    }

    /// The local that holds the size of a variable length array.
    pub(crate) fn variable_size(&self, ty: Type) -> Option<LocalId> {
        match self.kind(ty) {
            TypeKind::Array(_, Length::Variable(size)) => Some(size),
            _ => None,
        }
    }

    pub(crate) fn is_void(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Void)
    }

    pub(crate) fn is_integer(&self, ty: Type) -> bool {
        self.as_integer(ty).is_some()
    }

    pub(crate) fn is_bool(&self, ty: Type) -> bool {
        self.as_integer(ty) == Some(Integer::Bool)
    }

    /// Whether `ty` is a signed integer type.
    pub(crate) fn is_signed(&self, ty: Type) -> bool {
        self.as_integer(ty).is_some_and(|integer| integer.is_signed(&self.model))
    }

    /// Whether `ty` is a real or complex floating type.
    pub(crate) fn is_floating(&self, ty: Type) -> bool {
        matches!(self.kind(self.real_part(ty)), TypeKind::Float(_))
    }

    /// The type of the parts of a complex type. Any other is its own.
    pub(crate) fn real_part(&self, ty: Type) -> Type {
        if let TypeKind::Complex(part) = self.kind(ty) { part } else { ty }
    }

    pub(crate) fn is_complex(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Complex(_))
    }

    pub(crate) fn is_arithmetic(&self, ty: Type) -> bool {
        self.is_integer(ty) || matches!(self.kind(ty), TypeKind::Float(_) | TypeKind::Complex(_))
    }

    pub(crate) fn is_pointer(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Pointer(_))
    }

    pub(crate) fn is_scalar(&self, ty: Type) -> bool {
        self.is_arithmetic(ty) || self.is_pointer(ty)
    }

    pub(crate) fn is_array(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Array(..))
    }

    pub(crate) fn is_record(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Record(_))
    }

    /// Whether `ty` has several scalars in it, and yet has values.
    #[inline]
    pub(crate) fn is_aggregate(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Record(_) | TypeKind::Complex(_) | TypeKind::Vector(_))
    }

    pub(crate) fn is_function(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Function(_))
    }

    /// Whether a variable length array occurs in the derivation of `ty`.
    pub(crate) fn is_variably_modified(&self, ty: Type) -> bool {
        self.entries[ty.index()].variably_modified
    }

    /// Whether `ty` is an object type whose size is known, if only at run time.
    pub(crate) fn is_complete(&self, ty: Type) -> bool {
        self.size(ty).is_some() || self.variable_size(ty).is_some()
    }

    /// The size in bytes of a complete object type that is not a variable length array.
    pub(crate) fn size(&self, mut ty: Type) -> Option<u64> {
        let mut count = 1u64;
        let element_size = loop {
            break match self.kind(ty) {
                TypeKind::Array(element, Length::Known(length)) => {
                    // Only arrays of empty structures can wrap, and their size is 0 regardless.
                    count = count.wrapping_mul(length);
                    ty = element;
                    continue;
                }
                TypeKind::Void | TypeKind::Function(_) | TypeKind::Array(..) => return None,
                TypeKind::Integer(integer) => integer.size(),
                TypeKind::Enum(_) => self.as_integer(ty)?.size(),
                TypeKind::Float(float) => float.format(&self.model).size(),
                TypeKind::Complex(part) => 2 * self.size(part)?,
                TypeKind::Vector(vector) => u64::from(vector.lanes) * self.lane_size(vector),
                TypeKind::Pointer(_) => POINTER_SIZE,
                TypeKind::Record(id) => self.record(id).size?,
            };
        };
        Some(count * element_size)
    }

    /// The size by which pointer arithmetic and `sizeof` count: in GNU C, 1 for `void` and functions.
    pub(crate) fn stride(&self, ty: Type) -> Option<u64> {
        self.size(ty).or((self.is_void(ty) || self.is_function(ty)).then_some(1))
    }

    /// The alignment in bytes; 1 for a type that has none.
    pub(crate) fn alignment(&self, mut ty: Type) -> u32 {
        loop {
            match self.entries[ty.index()] {
                Entry { alignment: 0, kind: TypeKind::Array(element, _), .. } => {
                    ty = element.qualified(ty.qualifiers());
                }
                Entry { alignment: 0, .. } => return self.natural_alignment(ty),
                Entry { alignment, .. } => return alignment,
            }
        }
    }

    /// The alignment of a type other than an array, whatever a `typedef` has said.
    pub(crate) fn natural_alignment(&self, ty: Type) -> u32 {
        let size = self.size(ty).unwrap_or(1);
        match self.kind(ty) {
            // One instruction can then reach all of it.
            _ if ty.is_atomic() && matches!(size, 2 | 4 | 8 | 16) => size as u32,
            TypeKind::Record(id) => self.record(id).alignment,
            TypeKind::Complex(_) => size as u32 / 2,
            TypeKind::Vector(_) => (size as u32).min(self.model.largest_vector_alignment),
            _ => size as u32,
        }
    }
}
