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
mod handle;
mod layout;
mod mode;
mod model;
mod record;
mod size;
mod vector;

pub(crate) use arithmetic::{Float, FloatFormat, Integer};
use enumeration::{EnumId, Enumeration};
pub(crate) use handle::{Qualifiers, Type};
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
}
