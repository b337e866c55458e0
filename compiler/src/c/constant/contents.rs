//! The bytes and addresses that an object starts with.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Evaluator, Value, float};
use crate::c::ast::{ExpressionId, ExpressionKind, Initializer, Stored};
use crate::c::globals::GlobalId;
use crate::c::types::{BitField, POINTER_SIZE, Type};

/// The initial value of an object.
#[derive(Clone, Default)]
pub(crate) struct Contents {
    /// The first bytes. The rest are zero.
    pub(crate) bytes: Vec<u8>,
    /// By offset, the pointers to a global plus a number of bytes. They do not overlap.
    pub(crate) addresses: BTreeMap<u64, (GlobalId, i64)>,
    /// How far the initializer reaches, which with a flexible array member is past the type's size.
    pub(crate) extent: u64,
}

impl Contents {
    pub(crate) fn of_bytes(bytes: Vec<u8>) -> Self {
        Self { extent: bytes.len() as u64, bytes, addresses: BTreeMap::new() }
    }

    /// The offsets at which an address would overlap `range`.
    fn overlapping(range: &Range<u64>) -> Range<u64> {
        range.start.saturating_sub(POINTER_SIZE - 1)..range.end
    }

    /// The part of `range` that is stored.
    fn stored(&self, range: &Range<u64>) -> Range<usize> {
        let clamp = |offset: u64| self.bytes.len().min(offset as usize);
        clamp(range.start)..clamp(range.end)
    }

    /// The scalar of `size` bytes at `offset`, as an address or as raw bits.
    pub(super) fn read(&self, offset: u64, size: u64) -> Option<Value> {
        let range = offset..offset + size;
        if let Some((&at, &(global, addend))) =
            self.addresses.range(Self::overlapping(&range)).next()
        {
            return (at == offset).then_some(Value::Address(global, addend));
        }
        let stored = &self.bytes[self.stored(&range)];
        let mut bytes = [0; 16];
        bytes.get_mut(..stored.len())?.copy_from_slice(stored);
        Some(Value::Integer(i128::from_le_bytes(bytes)))
    }

    /// Makes `size` bytes at `offset` start with `bytes` and be zero after them.
    fn write(&mut self, offset: u64, size: u64, bytes: &[u8]) {
        let range = offset..offset + size;
        if offset < self.extent && size > 0 {
            while let Some((&at, _)) = self.addresses.range(Self::overlapping(&range)).next() {
                self.addresses.remove(&at);
            }
            let stored = self.stored(&range);
            self.bytes[stored].fill(0);
        }
        self.extent = self.extent.max(range.end);
        if bytes.iter().any(|&byte| byte != 0) {
            let end = offset as usize + bytes.len();
            self.bytes.resize(self.bytes.len().max(end), 0);
            self.bytes[offset as usize..end].copy_from_slice(bytes);
        }
    }

    fn write_integer(&mut self, offset: u64, size: u64, bits: u128) -> Option<()> {
        self.write(offset, size, bits.to_le_bytes().get(..size as usize)?);
        Some(())
    }

    fn write_bit_field(&mut self, offset: u64, field: BitField, value: i128) -> Option<()> {
        let mask = u128::MAX >> (128 - field.width);
        for index in 0..field.bytes {
            let byte_of = |bits: u128| match (8 * index).checked_sub(field.shift) {
                Some(skipped) => bits.checked_shr(skipped.into()).unwrap_or(0),
                None => bits << (field.shift - 8 * index),
            };
            let at = offset + u64::from(index);
            let old = match self.read(at, 1) {
                Some(Value::Integer(old)) => old as u128,
                _ => 0,
            };
            self.write_integer(at, 1, old & !byte_of(mask) | byte_of(value as u128 & mask))?;
        }
        Some(())
    }

    fn copy(&mut self, offset: u64, source: &Contents, from: Range<u64>) {
        self.write(offset, from.end - from.start, &source.bytes[source.stored(&from)]);
        for (&at, &address) in source.addresses.range(from.clone()) {
            self.addresses.insert(offset + (at - from.start), address);
        }
    }
}

impl Evaluator<'_> {
    /// The value of a static object with these initializers, or the first one that is not constant.
    pub(crate) fn static_contents(
        mut self,
        initializers: &[Initializer],
    ) -> Result<Contents, ExpressionId> {
        self.reads_objects = true;
        self.contents(initializers)
    }

    /// The value of an automatic object, if all its initializers are constant and defined.
    pub(crate) fn defined_contents(mut self, initializers: &[Initializer]) -> Option<Contents> {
        self.contents(initializers).ok().filter(|_| !self.met_undefined)
    }

    pub(super) fn contents(
        &mut self,
        initializers: &[Initializer],
    ) -> Result<Contents, ExpressionId> {
        let mut contents = Contents::default();
        for &Initializer { offset, stored } in initializers {
            match stored {
                Stored::Value(id) => self.store(&mut contents, offset, id).ok_or(id)?,
                Stored::Bits(id, field) => match self.value(id) {
                    Some(Value::Integer(value)) => {
                        contents.write_bit_field(offset, field, value).ok_or(id)?;
                    }
                    _ => return Err(id),
                },
                Stored::String(string, size) => {
                    if let Some(source) = self.globals[string].contents() {
                        contents.copy(offset, source, 0..size);
                    }
                }
                Stored::Zeros(size) => contents.write(offset, size, &[]),
            }
        }
        Ok(contents)
    }

    pub(super) fn store(
        &mut self,
        contents: &mut Contents,
        offset: u64,
        id: ExpressionId,
    ) -> Option<()> {
        let ty = self.ty(id);
        let size = self.types.size(ty)?;
        if let ExpressionKind::Load(place) = self.body.expressions[id].kind
            && self.reads_objects
            && self.types.is_aggregate(ty)
        {
            let (source, start) = self.constant_object(place)?;
            contents.copy(offset, source, start..start + size);
            return Some(());
        }
        if let ExpressionKind::Complex(real, imaginary) = self.body.expressions[id].kind {
            self.store(contents, offset, real)?;
            return self.store(contents, offset + size / 2, imaginary);
        }
        if let ExpressionKind::Vector(..) = self.body.expressions[id].kind {
            contents.copy(offset, &self.bytes_of(id)?, 0..size);
            return Some(());
        }
        let value = self.value(id)?;
        self.store_scalar(contents, offset, value, ty)
    }

    pub(super) fn store_scalar(
        &self,
        contents: &mut Contents,
        offset: u64,
        value: Value,
        ty: Type,
    ) -> Option<()> {
        let size = self.types.size(ty)?;
        match value {
            Value::Integer(value) => contents.write_integer(offset, size, value as u128),
            Value::Float(value) => {
                let bits = float::to_bits(value, self.types.float_format(ty)?);
                contents.write_integer(offset, size, bits)
            }
            Value::Address(global, addend) => {
                contents.write(offset, size, &[]);
                contents.addresses.insert(offset, (global, addend));
                Some(())
            }
        }
    }
}
