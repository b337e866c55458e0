//! What a calling convention sees of a structure, union, complex number or vector.
//!
//! The IR has no vectors. One is described by scalars that the target's convention passes in the
//! same places.

use super::Lowering;
use super::abi::scalar_type;
use crate::c::token::Position;
use crate::c::types::{RecordKind, Type, TypeKind, Types, Vector, VectorPassing};
use crate::c::unit::{Checked, MAX_OBJECT_SIZE};
use crate::ir::{self, Aggregate, Field};

/// Unions of unions can hold exponentially many scalars in a few bytes.
const MAX_FIELDS: usize = 1 << 16;

#[derive(Default)]
struct Shape {
    fields: Vec<Field>,
    has_union: bool,
    /// How many of the fields stand for a whole vector.
    vectors: usize,
    /// Whether each record is to be classified by itself, for [`Shape::settle`].
    settles_records: bool,
}

impl Shape {
    fn of(types: &Types, ty: Type) -> Option<Shape> {
        let mut shape = Shape::default();
        shape.add(types, ty, 0)?;
        if types.model.vector_passing == VectorPassing::Aapcs
            && (1..shape.fields.len()).contains(&shape.vectors)
        {
            // It must not be taken for a homogeneous aggregate.
            shape.fields.push(Field::scalar(0, ir::Type::I8));
        }
        if shape.has_union && types.size(ty) == Some(16) && shape.fields.iter().any(is_x87) {
            shape = Shape { settles_records: true, ..Shape::default() };
            shape.add(types, ty, 0)?;
        }
        Some(shape)
    }

    /// The x86-64 psABI classifies each inner record before it merges that with its neighbours, while
    /// the IR's fields are merged in one run. Only next to an x87 number does that matter. This
    /// makes the fields from `start` on, those of one record, merge as that record's classes would.
    fn settle(&mut self, start: usize) {
        let fields = &mut self.fields[start..];
        if !fields.iter().any(is_x87) {
            // An integer absorbs all that comes after it.
            return fields.sort_by_key(|field| field.ty.is_float());
        }
        let is_integer = |word: u32| {
            let inside =
                || fields.iter().filter(|it| it.offset < word + 8 && it.offset + it.size() > word);
            let floats = || inside().take_while(|it| it.ty.is_float());
            floats().count() < inside().count() && (floats().all(is_x87) || !floats().any(is_x87))
        };
        if is_integer(0) && is_integer(8) {
            self.fields.insert(start, Field::scalar(0, ir::Type::I128));
        } else if !fields.iter().all(is_x87) {
            self.fields.push(in_memory(0));
        }
    }

    /// Adds the scalars of an object at `offset`. `None` if they cannot all be described.
    fn add(&mut self, types: &Types, ty: Type, offset: u32) -> Option<()> {
        let Some(size) = types.size(ty).filter(|&size| size > 0) else { return Some(()) };
        match types.kind(ty) {
            TypeKind::Record(id) => {
                let (record, start) = (types.record(id), self.fields.len());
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
                if self.settles_records {
                    self.settle(start);
                }
            }
            TypeKind::Array(part, _) | TypeKind::Complex(part) => {
                let mut offsets =
                    (offset..offset + size as u32).step_by(types.size(part)? as usize);
                offsets.try_for_each(|offset| self.add(types, part, offset))?;
            }
            TypeKind::Vector(vector) => self.add_vector(types, vector, offset, size as u32),
            _ => self.fields.push(Field::scalar(offset, scalar_type(types, ty)?)),
        }
        (self.fields.len() <= MAX_FIELDS).then_some(())
    }

    /// A field of the IR has at most 64 bits.
    fn add_bits(&mut self, first: u32, width: u8) {
        let pieces = (0..width.into()).step_by(64);
        self.fields.extend(pieces.map(|at| Field::bit_field(first + at, u32::from(width) - at)));
    }

    fn add_vector(&mut self, types: &Types, vector: Vector, offset: u32, size: u32) {
        match (types.model.vector_passing, size) {
            (VectorPassing::SystemV, _) if is_lone_float(types, vector) => {
                self.fields.push(in_memory(offset))
            }
            (VectorPassing::SystemV | VectorPassing::Aapcs, 8 | 16) => {
                self.vectors += 1;
                let whole = if size == 8 { ir::Type::F64 } else { ir::Type::F128 };
                self.fields.push(Field::scalar(offset, whole));
            }
            (passing, _) => {
                // Like a union, it keeps the floats beside it out of their registers.
                self.has_union |= passing == VectorPassing::Integers;
                let (word, words) = (ir::Type::widest_within(size), (0..size).step_by(8));
                self.fields.extend(words.map(|at| Field::scalar(offset + at, word)));
            }
        }
    }
}

/// A field that gives its aggregate the x86-64 psABI's class MEMORY, by not being aligned.
fn in_memory(offset: u32) -> Field {
    Field::scalar(offset | 1, ir::Type::I16)
}

fn is_x87(field: &Field) -> bool {
    field.ty == ir::Type::F80
}

fn is_lone_float(types: &Types, vector: Vector) -> bool {
    vector.lanes == 1 && types.is_floating(vector.lane)
}

impl Lowering<'_, '_, '_> {
    pub(super) fn aggregate(&mut self, ty: Type, at: Position) -> Checked<Aggregate> {
        let types = &self.unit.types;
        match types.kind(ty) {
            TypeKind::Record(id) => {
                if let Some(&known) = self.output.aggregates.get(&id.index()) {
                    return Ok(known);
                }
                let record = types.record(id);
                let natural = record.members.iter().map(|it| it.alignment).max().unwrap_or(1);
                let alignment = record.alignment;
                let plain = self.describe_shape(ty, natural, at)?;
                let aggregate = self.builder.over_aligned(plain, alignment);
                self.output.aggregates.insert(id.index(), aggregate);
                Ok(aggregate)
            }
            TypeKind::Complex(part) if types.is_floating(part) => {
                let part = self.scalar(part, at)?;
                Ok(self.builder.complex(part))
            }
            // gcc puts these where no other type goes.
            TypeKind::Vector(vector)
                if types.model.vector_passing == VectorPassing::Aapcs
                    && is_lone_float(types, vector)
                    && types.lane_size(vector) != 8 =>
            {
                self.cannot_pass(ty, at)
            }
            _ => self.describe_shape(ty, types.natural_alignment(ty), at),
        }
    }

    fn describe_shape(&mut self, ty: Type, alignment: u32, at: Position) -> Checked<Aggregate> {
        let size = self.types().size(ty).unwrap_or(0);
        let shape = match size {
            _ if size > MAX_OBJECT_SIZE => return self.unit.too_large(at),
            _ if size > Aggregate::MAX_DESCRIBED_SIZE.into() => Some(Shape::default()),
            _ => Shape::of(self.types(), ty),
        };
        let Some(shape) = shape else { return self.cannot_pass(ty, at) };
        Ok(self.builder.aggregate(size as u32, alignment, shape.has_union, &shape.fields))
    }

    #[cold]
    fn cannot_pass<T>(&mut self, ty: Type, at: Position) -> Checked<T> {
        self.unit.fail_on_type(at, "passing '{}' by value is not supported", ty)
    }
}
