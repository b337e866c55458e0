//! C types as IR types, and calls.

use super::Lowering;
use crate::c::ast::{ExpressionId, ExpressionKind};
use crate::c::token::Position;
use crate::c::types::{FloatFormat, Function, Prototype, RecordKind, Type, TypeKind, Types};
use crate::c::unit::{Checked, MAX_OBJECT_SIZE};
use crate::entity::List;
use crate::ir::{self, AbiType, Aggregate, Field, Signature, Symbol};

/// A longer `memcpy` or `memset` stays a call.
const MAX_EXPANDED_SIZE: u64 = 64;

/// Unions of unions can hold exponentially many scalars in a few bytes.
const MAX_FIELDS: usize = 1 << 16;

/// The IR type of a real or pointer type.
#[inline]
pub(super) fn scalar_type(types: &Types, ty: Type) -> Option<ir::Type> {
    Some(match types.kind(ty) {
        TypeKind::Pointer(_) => ir::Type::Ptr,
        TypeKind::Float(float) => match float.format(&types.model) {
            FloatFormat::Binary32 => ir::Type::F32,
            FloatFormat::Binary64 => ir::Type::F64,
            FloatFormat::X87 => ir::Type::F80,
            FloatFormat::Binary128 => ir::Type::F128,
        },
        _ => match types.as_integer(ty)?.size() {
            16 => ir::Type::I128,
            size => ir::Type::widest_within(size as u32),
        },
    })
}

/// What a calling convention sees of an aggregate.
#[derive(Default)]
struct Shape {
    fields: Vec<Field>,
    has_union: bool,
}

impl Shape {
    /// Adds the scalars of an object at `offset`. `None` if they cannot all be described.
    fn add(&mut self, types: &Types, ty: Type, offset: u32) -> Option<()> {
        let Some(size) = types.size(ty).filter(|&size| size > 0) else { return Some(()) };
        match types.kind(ty) {
            TypeKind::Record(id) if types.record(id).is_vector => return None,
            TypeKind::Record(id) => {
                let record = types.record(id);
                self.has_union |= record.kind == RecordKind::Union;
                for member in &record.members {
                    let offset = offset + member.offset as u32;
                    match member.bit_field {
                        Some(field) => {
                            self.add_bits(8 * offset + u32::from(field.shift), field.width)
                        }
                        None => self.add(types, member.ty, offset)?,
                    }
                }
            }
            TypeKind::Array(element, _) => self.add_each(types, element, offset, size)?,
            TypeKind::Complex(float) => self.add_each(types, Type::float(float), offset, size)?,
            _ => self.fields.push(Field::scalar(offset, scalar_type(types, ty)?)),
        }
        (self.fields.len() <= MAX_FIELDS).then_some(())
    }

    /// A field of the IR has at most 64 bits.
    fn add_bits(&mut self, first: u32, width: u8) {
        let pieces = (0..width.into()).step_by(64);
        self.fields.extend(pieces.map(|at| Field::bit_field(first + at, u32::from(width) - at)));
    }

    fn add_each(&mut self, types: &Types, element: Type, offset: u32, size: u64) -> Option<()> {
        let mut offsets = (offset..offset + size as u32).step_by(types.size(element)? as usize);
        offsets.try_for_each(|offset| self.add(types, element, offset))
    }
}

impl Lowering<'_, '_, '_> {
    /// Whether a value of type `ty` is represented by its address.
    #[inline]
    pub(super) fn is_aggregate(&self, ty: Type) -> bool {
        matches!(self.types().kind(ty), TypeKind::Record(_) | TypeKind::Complex(_))
    }

    #[inline]
    pub(super) fn scalar(&mut self, ty: Type, at: Position) -> Checked<ir::Type> {
        match scalar_type(self.types(), ty) {
            Some(scalar) => Ok(scalar),
            None => self.unit.unsupported_type(at, ty.unqualified()),
        }
    }

    /// The IR type of the stack entry for a value of type `ty`.
    pub(super) fn entry_type(&mut self, ty: Type, at: Position) -> Checked<ir::Type> {
        if self.is_aggregate(ty) { Ok(ir::Type::Ptr) } else { self.scalar(ty, at) }
    }

    pub(super) fn abi_type(&mut self, ty: Type, at: Position) -> Checked<AbiType> {
        if self.is_aggregate(ty) {
            return self.aggregate(ty, at).map(AbiType::Aggregate);
        }
        let scalar = self.scalar(ty, at)?;
        let is_unsigned = scalar.size() < 4 && !self.types().is_signed(ty);
        Ok(if is_unsigned { AbiType::Unsigned(scalar) } else { AbiType::Scalar(scalar) })
    }

    fn aggregate(&mut self, ty: Type, at: Position) -> Checked<Aggregate> {
        let types = &self.unit.types;
        let (index, record) = match types.kind(ty) {
            TypeKind::Record(id) => (id.index(), types.record(id)),
            TypeKind::Complex(float) => {
                let part = self.scalar(Type::float(float), at)?;
                return Ok(self.builder.complex(part));
            }
            _ => return self.unit.unsupported_type(at, ty),
        };
        if let Some(&known) = self.output.aggregates.get(&index) {
            return Ok(known);
        }
        let (size, mut shape) = (types.size(ty).unwrap_or(0), Shape::default());
        if size > MAX_OBJECT_SIZE {
            return self.unit.too_large(at);
        }
        if size <= Aggregate::MAX_DESCRIBED_SIZE.into() && shape.add(types, ty, 0).is_none() {
            return self.unit.fail_on_type(at, "passing '{}' by value is not supported", ty);
        }
        let natural = record.members.iter().map(|member| member.alignment).max().unwrap_or(1);
        let plain = self.builder.aggregate(size as u32, natural, shape.has_union, &shape.fields);
        let aggregate = self.builder.over_aligned(plain, record.alignment);
        self.output.aggregates.insert(index, aggregate);
        Ok(aggregate)
    }

    /// The signature for values of these types. If it is variadic, `named` says how many are named.
    pub(super) fn signature(
        &mut self,
        parameters: impl Iterator<Item = Type>,
        named: Option<usize>,
        result: Type,
        at: Position,
    ) -> Checked<Signature> {
        self.output.abi_types.clear();
        for ty in parameters {
            let ty = self.abi_type(ty, at)?;
            self.output.abi_types.push(ty);
        }
        let result =
            if self.types().is_void(result) { None } else { Some(self.abi_type(result, at)?) };
        Ok(match named {
            Some(named) => self.builder.variadic_signature(&self.output.abi_types, named, result),
            None => self.builder.signature(&self.output.abi_types, result),
        })
    }

    /// How many of the arguments of a call are named, if the callee may be variadic.
    fn named_arguments(&self, function: Function, count: usize) -> Option<usize> {
        match function.prototype {
            Prototype::Fixed => None,
            Prototype::Variadic => Some(self.types().parameters(function).len()),
            Prototype::Absent => Some(count),
        }
    }

    /// Describes a call of `memcpy` or `memset` for a few bytes as the IR's own operation, which
    /// becomes loads and stores. False for any other call.
    fn memory_operation(
        &mut self,
        callee: Symbol,
        arguments: &[ExpressionId],
        result: Type,
    ) -> Checked<bool> {
        let (&[to, source, size], Symbol::MEMCPY | Symbol::MEMSET) = (arguments, callee) else {
            return Ok(false);
        };
        let source_type = if callee == Symbol::MEMCPY { ir::Type::Ptr } else { ir::Type::I32 };
        let given = [result, self.ty(to), self.ty(source)].map(|ty| scalar_type(self.types(), ty));
        let ExpressionKind::Integer(size @ 1..=MAX_EXPANDED_SIZE) = self.expression(size).kind
        else {
            return Ok(false);
        };
        if given != [ir::Type::Ptr, ir::Type::Ptr, source_type].map(Some) {
            return Ok(false);
        }
        self.value(to)?;
        self.builder.dup();
        self.value(source)?;
        if callee == Symbol::MEMCPY {
            self.copy(size);
        } else {
            self.resize(source_type, ir::Type::I8, false);
            self.builder.constant(ir::Type::I64, size as i64);
            self.builder.fill_memory();
        }
        Ok(true)
    }

    #[inline(never)]
    pub(super) fn call(
        &mut self,
        callee: ExpressionId,
        arguments: List,
        result: Type,
        at: Position,
    ) -> Checked<()> {
        let body = self.body;
        let arguments = &body.arguments[arguments.range()];
        if let ExpressionKind::Address(place) = self.expression(callee).kind
            && let ExpressionKind::Global(global) = self.expression(place).kind
        {
            let symbol = self.callee_symbol(global, at)?;
            if self.memory_operation(symbol, arguments, result)? {
                return Ok(());
            }
            self.builder.symbol_address(symbol);
        } else {
            self.value(callee)?;
        }
        let destination =
            if self.is_aggregate(result) { Some(self.temporary(result, at)?) } else { None };
        if let Some(slot) = destination {
            self.builder.slot_address(slot);
        }
        for &argument in arguments {
            self.value(argument)?;
        }
        let function =
            self.types().pointee(self.ty(callee)).and_then(|it| self.types().as_function(it));
        let named = function.and_then(|function| self.named_arguments(function, arguments.len()));
        let signature =
            self.signature(arguments.iter().map(|&it| body.expressions[it].ty), named, result, at)?;
        self.builder.call(signature);
        if let Some(slot) = destination {
            self.builder.slot_address(slot);
        }
        Ok(())
    }
}
