//! C types as IR types, and calls.

use super::Lowering;
use crate::c::ast::{ExpressionId, ExpressionKind};
use crate::c::token::Position;
use crate::c::types::{FloatFormat, Function, Prototype, Type, TypeKind, Types};
use crate::c::unit::Checked;
use crate::entity::List;
use crate::ir::{self, AbiType, Signature, Symbol};

/// A longer `memcpy` or `memset` stays a call.
const MAX_EXPANDED_SIZE: u64 = 64;

/// The IR type of a real or pointer type.
#[inline]
pub(in crate::c) fn scalar_type(types: &Types, ty: Type) -> Option<ir::Type> {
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

impl Lowering<'_, '_, '_> {
    /// Whether a value of type `ty` is represented by its address.
    #[inline]
    pub(super) fn is_aggregate(&self, ty: Type) -> bool {
        self.types().is_aggregate(ty)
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
            let symbol = self.callee_symbol(global);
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
        self.locate_call(at);
        self.builder.call(signature);
        if let Some(slot) = destination {
            self.builder.slot_address(slot);
        }
        Ok(())
    }
}
