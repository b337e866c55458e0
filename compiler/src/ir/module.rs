//! A translation unit: symbols, data, signatures and functions.

use std::sync::Arc;

use super::debug::DebugInfo;
use super::{Asm, Body, Strength, SymbolAttributes, Type, VReg, Visibility};
use crate::entity::{Table, entity};
use crate::hash::FastMap;

entity! {
    /// A function or data object with a name, defined in this unit or elsewhere.
    pub struct Symbol
}

entity! {
    /// The types of a call's arguments and result.
    pub struct Signature
}

entity! {
    /// The shape of a struct or union, as far as calling conventions care.
    pub struct Aggregate
}

impl Symbol {
    /// Every unit declares the routines that generated code may call on its own account.
    pub(crate) const MEMCPY: Symbol = Symbol(0);
    pub(crate) const MEMSET: Symbol = Symbol(1);
}

/// What a symbol names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SymbolKind {
    /// Code.
    Function,
    /// An object in memory.
    Data,
}

/// Who can refer to a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Linkage {
    /// Only this unit, which must define it.
    Local,
    /// Every unit of the program.
    Global,
}

/// What the program says about replacing calls to a function by its code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Inlining {
    /// Nothing: the compiler goes by size.
    #[default]
    Unstated,
    /// It is likely to pay, as C's `inline` says.
    Hinted,
    /// At O1 and O2, wherever that is possible.
    Always,
    /// Calls stay calls.
    Never,
}

impl Inlining {
    /// The keywords of IR text.
    pub(crate) const KEYWORDS: [(Inlining, &str); 3] = [
        (Inlining::Hinted, "inline"),
        (Inlining::Always, "always_inline"),
        (Inlining::Never, "noinline"),
    ];
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SymbolData {
    pub(crate) name: Box<str>,
    pub(crate) kind: SymbolKind,
    pub(crate) linkage: Linkage,
    pub(crate) defined: bool,
    pub(crate) inlining: Inlining,
    pub(crate) attributes: SymbolAttributes,
    /// The definition that this symbol is another name for.
    pub(crate) alias: Option<Symbol>,
}

impl SymbolData {
    /// Whether the symbol is sure to be in the same executable or library, and if this unit defines
    /// it, to mean that definition. In a `shared` library, another can replace a visible one.
    pub(crate) fn binds_locally(&self, shared: bool) -> bool {
        let SymbolAttributes { strength, visibility, .. } = self.attributes;
        let stays = visibility == Visibility::Hidden || (self.defined && !shared);
        self.linkage == Linkage::Local || (stays && strength == Strength::Strong)
    }
}

/// The type of an argument or result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AbiType {
    /// A scalar. Where a convention widens an `i8` or `i16`, this one is signed.
    Scalar(Type),
    /// An `i8` or `i16` that is unsigned.
    Unsigned(Type),
    /// A struct or union, passed by value. In IR it is given by its address.
    Aggregate(Aggregate),
}

impl AbiType {
    /// The type of the operand that stands for it.
    pub(crate) fn operand_type(self) -> Type {
        match self {
            AbiType::Scalar(ty) | AbiType::Unsigned(ty) => ty,
            AbiType::Aggregate(_) => Type::Ptr,
        }
    }
}

/// A scalar inside an aggregate, with arrays and nested structs flattened away.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub(crate) offset: u32,
    pub(crate) ty: Type,
    /// For a bit-field, the number of bytes from `offset` that hold some of its bits.
    pub(crate) bit_field_bytes: Option<u8>,
}

impl Field {
    /// An ordinary member at a byte offset.
    pub fn scalar(offset: u32, ty: Type) -> Field {
        Field { offset, ty, bit_field_bytes: None }
    }

    /// A bit-field, named or not, of 1 to 64 bits that starts `first_bit` bits into the aggregate.
    pub fn bit_field(first_bit: u32, width: u32) -> Field {
        let width = width.clamp(1, 64);
        Field {
            offset: first_bit / 8,
            ty: Type::widest_within(width.div_ceil(8).next_power_of_two()),
            bit_field_bytes: Some((first_bit % 8 + width).div_ceil(8) as u8),
        }
    }

    /// The number of bytes that the field touches.
    pub(crate) fn size(self) -> u32 {
        self.bit_field_bytes.map_or(self.ty.bits() / 8, u32::from)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AggregateData {
    pub(crate) size: u32,
    pub(crate) align: u32,
    /// The alignment that its members ask for, which AAPCS64 goes by. At most `align`.
    pub(crate) natural_align: u32,
    /// Whether it is a complex number, which the x86-64 psABI tells from a struct of two floats.
    pub(crate) is_complex: bool,
    /// Whether it is a union or has one inside.
    pub(crate) has_union: bool,
    /// In order of declaration. Empty above [`Aggregate::MAX_DESCRIBED_SIZE`].
    pub(crate) fields: Box<[Field]>,
}

impl AggregateData {
    pub(crate) fn new(size: u32, align: u32, has_union: bool, fields: &[Field]) -> AggregateData {
        let fields = if size <= Aggregate::MAX_DESCRIBED_SIZE { fields } else { &[] };
        let (natural_align, is_complex) = (align, false);
        AggregateData { size, align, natural_align, is_complex, has_union, fields: fields.into() }
    }

    /// A struct of one scalar.
    pub(crate) fn around(ty: Type) -> AggregateData {
        AggregateData::new(ty.size(), ty.size(), false, &[Field::scalar(0, ty)])
    }
}

impl Aggregate {
    /// No convention looks inside an aggregate of more bytes than this.
    pub const MAX_DESCRIBED_SIZE: u32 = 64;
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct SignatureData {
    /// At a call to a variadic function, these include the unnamed arguments.
    pub(crate) params: Vec<AbiType>,
    pub(crate) result: Option<AbiType>,
    /// For a variadic function, how many of `params` are named.
    pub(crate) named: Option<u32>,
    /// What stands in the place of a call with this signature, if that is inline assembly.
    pub(crate) asm: Option<Arc<Asm>>,
}

impl SignatureData {
    pub(crate) fn returns_aggregate(&self) -> bool {
        matches!(self.result, Some(AbiType::Aggregate(_)))
    }

    /// No signature in IR has one.
    pub(crate) fn has_wide_scalar(&self) -> bool {
        self.params.iter().chain(&self.result).any(|ty| ty.operand_type().is_wide())
    }

    /// The type of the register that a call writes.
    pub(crate) fn scalar_result(&self) -> Option<Type> {
        self.result.filter(|_| !self.returns_aggregate()).map(AbiType::operand_type)
    }

    /// The types of a call's arguments. An aggregate result adds a first one: where to put it.
    pub(crate) fn operand_types(&self) -> impl Iterator<Item = Type> {
        let destination = self.returns_aggregate().then_some(Type::Ptr);
        destination.into_iter().chain(self.params.iter().map(|param| param.operand_type()))
    }
}

/// Eight bytes of data that hold the address of a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DataAddress {
    pub(crate) offset: u64,
    pub(crate) symbol: Symbol,
    pub(crate) addend: i64,
}

/// The initial contents of a data object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Data {
    pub(crate) size: u64,
    pub(crate) align: u32,
    pub(crate) writable: bool,
    /// The first bytes. The rest are zero.
    pub(crate) bytes: Vec<u8>,
    pub(crate) addresses: Vec<DataAddress>,
}

impl Data {
    /// A writable object of `size` bytes that starts with `bytes` and is zero after them.
    pub fn new(size: u64, align: u32, bytes: Vec<u8>) -> Data {
        Data { size, align, writable: true, bytes, addresses: Vec::new() }
    }

    /// Puts the object where a store to it faults.
    pub fn read_only(self) -> Data {
        Data { writable: false, ..self }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.addresses.is_empty() && self.bytes.iter().all(|&byte| byte == 0)
    }

    /// Makes the eight bytes at `offset` the address of `symbol` plus `addend`.
    pub fn set_address(&mut self, offset: u64, symbol: Symbol, addend: i64) {
        self.addresses.push(DataAddress { offset, symbol, addend });
    }
}

/// Everything in a unit but the code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Declarations {
    pub(crate) symbols: Table<Symbol, SymbolData>,
    pub(crate) signatures: Table<Signature, SignatureData>,
    pub(crate) aggregates: Table<Aggregate, AggregateData>,
    /// In order of definition.
    pub(crate) data: Vec<(Symbol, Data)>,
    /// Text for the assembler that comes before all definitions.
    pub(crate) assembly: Vec<Box<str>>,
    pub(crate) debug: Option<Box<DebugInfo>>,
    /// `__tls_get_addr`, which is declared with the first thread-local symbol.
    pub(crate) thread_resolver: Option<Symbol>,
    symbol_ids: FastMap<Box<str>, Symbol>,
    signature_ids: FastMap<SignatureData, Signature>,
    aggregate_ids: FastMap<AggregateData, Aggregate>,
}

impl Default for Declarations {
    fn default() -> Self {
        let mut declarations = Declarations {
            symbols: Table::default(),
            signatures: Table::default(),
            aggregates: Table::default(),
            data: Vec::new(),
            assembly: Vec::new(),
            debug: None,
            thread_resolver: None,
            symbol_ids: FastMap::default(),
            signature_ids: FastMap::default(),
            aggregate_ids: FastMap::default(),
        };
        for name in ["memcpy", "memset"] {
            declarations.declare(name, SymbolKind::Function, Linkage::Global);
        }
        declarations
    }
}

impl Declarations {
    /// A copy without the contents of data objects, which may be large.
    pub(crate) fn without_data(&self) -> Declarations {
        Declarations {
            symbols: self.symbols.clone(),
            signatures: self.signatures.clone(),
            aggregates: self.aggregates.clone(),
            data: Vec::new(),
            assembly: Vec::new(),
            debug: None,
            thread_resolver: self.thread_resolver,
            symbol_ids: self.symbol_ids.clone(),
            signature_ids: self.signature_ids.clone(),
            aggregate_ids: self.aggregate_ids.clone(),
        }
    }

    pub(crate) fn find(&self, name: &str) -> Option<Symbol> {
        self.symbol_ids.get(name).copied()
    }

    /// The symbol called `name`. Until it is defined, the latest kind and linkage stand.
    pub(crate) fn declare(&mut self, name: &str, kind: SymbolKind, linkage: Linkage) -> Symbol {
        if let Some(symbol) = self.find(name) {
            let known = &mut self.symbols[symbol];
            if !known.defined {
                (known.kind, known.linkage) = (kind, linkage);
            }
            return symbol;
        }
        let symbol = self.symbols.push(SymbolData {
            name: name.into(),
            kind,
            linkage,
            defined: false,
            inlining: Inlining::Unstated,
            attributes: SymbolAttributes::default(),
            alias: None,
        });
        self.symbol_ids.insert(name.into(), symbol);
        symbol
    }

    pub(crate) fn intern_signature(&mut self, signature: &SignatureData) -> Signature {
        if let Some(&known) = self.signature_ids.get(signature) {
            return known;
        }
        let new = self.signatures.push(signature.clone());
        self.signature_ids.insert(signature.clone(), new);
        new
    }

    pub(crate) fn intern_aggregate(&mut self, aggregate: AggregateData) -> Aggregate {
        let table = &mut self.aggregates;
        *self.aggregate_ids.entry(aggregate).or_insert_with_key(|new| table.push(new.clone()))
    }

    /// The scalar that travels as `ty`: itself, or a wide one in its aggregate.
    pub(crate) fn carried(&self, ty: AbiType) -> Option<Type> {
        let AbiType::Aggregate(id) = ty else { return Some(ty.operand_type()) };
        let aggregate = &self.aggregates[id];
        match *aggregate.fields {
            [Field { ty, .. }] if ty.is_wide() && aggregate.size == ty.size() => Some(ty),
            _ => None,
        }
    }

    /// The alignment of `ty` without what an attribute on an aggregate itself adds.
    pub(crate) fn natural_align(&self, ty: AbiType) -> u32 {
        match ty {
            AbiType::Aggregate(id) => self.aggregates[id].natural_align,
            _ => self.layout(ty).1,
        }
    }

    /// The size and alignment of a value of type `ty` in memory.
    pub(crate) fn layout(&self, ty: AbiType) -> (u32, u32) {
        match ty {
            AbiType::Scalar(ty) | AbiType::Unsigned(ty) => (ty.size(), ty.size()),
            AbiType::Aggregate(id) => (self.aggregates[id].size, self.aggregates[id].align),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Function {
    pub(crate) symbol: Symbol,
    pub(crate) signature: Signature,
    pub(crate) body: Body<VReg>,
}

/// A translation unit in IR. It displays as IR text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Module {
    pub(crate) declarations: Declarations,
    /// In order of definition.
    pub(crate) functions: Vec<Function>,
    /// How many runs of optional passes it has been through, so that a pass limit spans all stages.
    pub(crate) optional_runs: u64,
}

impl Module {
    pub(crate) fn has_phis(&self) -> bool {
        self.functions.iter().any(|function| !function.body.pools.incoming.is_empty())
    }
}
