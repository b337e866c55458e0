//! Places the members of a structure or union where gcc places them.
//!
//! The three psABIs agree on the rules, except for [`DataModel::unnamed_bit_fields_align`]:
//!
//! - A member is aligned as its type, or to one byte if it is packed. An explicit alignment raises
//!   that, and `#pragma pack` caps the result.
//! - A bit-field takes the next free bits, unless it would then straddle more units of its type's
//!   alignment than the type itself has. Packing of either kind lifts that restriction.
//! - A zero-width bit-field moves on to its type's alignment whatever the packing.
//!
//! [`DataModel::unnamed_bit_fields_align`]: super::DataModel::unnamed_bit_fields_align

use std::ops::Range;

use super::{BitField, MAX_TYPE_DEPTH, MAX_TYPE_SIZE, Member, RecordId, RecordKind, Type, Types};
use crate::c::names::Name;

/// A member as written in the source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DeclaredMember {
    pub(crate) name: Option<Name>,
    pub(crate) ty: Type,
    pub(crate) width: Option<u8>,
    pub(crate) packed: bool,
    /// From `_Alignas` or `aligned`.
    pub(crate) alignment: Option<u32>,
}

impl DeclaredMember {
    pub(crate) fn plain(name: Name, ty: Type) -> Self {
        Self { name: Some(name), ty, width: None, packed: false, alignment: None }
    }
}

/// What attributes and pragmas say about a whole record.
#[derive(Clone, Copy, Default, Debug)]
pub(crate) struct LayoutOptions {
    pub(crate) packed: bool,
    pub(crate) alignment: Option<u32>,
    /// From `#pragma pack`.
    pub(crate) maximum_member_alignment: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum LayoutError {
    TooLarge,
    TooDeep,
    /// The index of a member, and the name that it repeats.
    Duplicate(usize, Name),
}

/// Where one member goes.
struct Placement {
    first_bit: u64,
    bits: u64,
    /// The alignment that the member demands of the record.
    alignment: u32,
}

fn align_bits(bit: u64, alignment: u32) -> u64 {
    bit.next_multiple_of(8 * u64::from(alignment))
}

impl Types {
    /// Completes a record. Every member has a complete type or is a flexible array.
    pub(crate) fn lay_out(
        &mut self,
        id: RecordId,
        declared: &[DeclaredMember],
        options: LayoutOptions,
    ) -> Result<(), LayoutError> {
        let is_union = self.record(id).kind == RecordKind::Union;
        let mut members = Vec::with_capacity(declared.len());
        let mut alignment = options.alignment.unwrap_or(1);
        let mut end_bit = 0;
        for member in declared {
            let next_bit = if is_union { 0 } else { end_bit };
            if next_bit / 8 + self.size(member.ty).unwrap_or(0) > MAX_TYPE_SIZE {
                return Err(LayoutError::TooLarge);
            }
            let placement = self.place(member, next_bit, options);
            end_bit = end_bit.max(placement.first_bit + placement.bits);
            alignment = alignment.max(placement.alignment);
            let shift = (placement.first_bit % 8) as u8;
            members.push(Member {
                name: member.name,
                ty: member.ty,
                offset: placement.first_bit / 8,
                alignment: placement.alignment,
                bit_field: member.width.map(|width| BitField { bytes: 0, shift, width }),
            });
        }
        let size = align_bits(end_bit, alignment) / 8;
        self.choose_accesses(&mut members, size, is_union);
        let repeated = self.set_members(id, members.into_boxed_slice());
        let record = self.record_mut(id);
        if record.depth > MAX_TYPE_DEPTH {
            return Err(LayoutError::TooDeep);
        }
        (record.size, record.alignment) = (Some(size), alignment);
        repeated.map_or(Ok(()), |(index, name)| Err(LayoutError::Duplicate(index, name)))
    }

    fn place(&self, member: &DeclaredMember, next_bit: u64, options: LayoutOptions) -> Placement {
        let cap = |alignment: u32| alignment.min(options.maximum_member_alignment.unwrap_or(!0));
        let packed = member.packed || options.packed;
        let natural = self.alignment(member.ty);
        let requested = member.alignment.unwrap_or(1);
        let type_bits = 8 * self.size(member.ty).unwrap_or(0);

        let Some(width) = member.width.map(u64::from) else {
            let alignment = cap(if packed { requested } else { requested.max(natural) });
            let first_bit = align_bits(next_bit, alignment);
            return Placement { first_bit, bits: type_bits, alignment };
        };

        let (first_bit, alignment) = if width == 0 {
            let alignment = requested.max(natural);
            (align_bits(next_bit, alignment), alignment)
        } else {
            let start = member.alignment.map_or(next_bit, |it| align_bits(next_bit, cap(it)));
            let unit = 8 * u64::from(natural);
            let straddles = (start % unit + width).div_ceil(unit) > type_bits / unit;
            match options.maximum_member_alignment {
                Some(_) => (start, cap(requested.max(natural))),
                None if packed => (start, requested),
                None if straddles => (align_bits(start, natural), requested.max(natural)),
                None => (start, requested.max(natural)),
            }
        };
        let counts = member.name.is_some() || self.model.unnamed_bit_fields_align;
        Placement { first_bit, bits: width, alignment: if counts { alignment } else { 1 } }
    }

    /// Decides which bytes are read and written for each bit-field. A run of adjacent bit-fields
    /// owns the bytes from its first bit up to the next member or the end of the record.
    fn choose_accesses(&self, members: &mut [Member], size: u64, is_union: bool) {
        let in_run = |member: &Member| member.bit_field.is_some_and(|field| field.width > 0);
        let mut end = size;
        for group in members.chunk_by_mut(|left, right| in_run(left) && in_run(right)).rev() {
            let start = group[0].offset;
            for member in group.iter_mut().filter(|member| in_run(member)) {
                self.choose_access(member, start..end);
            }
            if !is_union {
                end = start;
            }
        }
    }

    fn choose_access(&self, member: &mut Member, owned: Range<u64>) {
        let Some(field) = &mut member.bit_field else { return };
        let first = member.offset;
        let needed = u64::from(field.shift + field.width).div_ceil(8);
        let covers = |&(start, bytes): &(u64, u64)| {
            start >= owned.start && (first + needed..=owned.end).contains(&(start + bytes))
        };
        // The unit of the declared type comes first: device registers expect accesses of that size.
        let declared = self.size(member.ty).unwrap_or(1).min(8);
        let aligned = [declared, 1, 2, 4, 8].map(|bytes| (first - first % bytes, bytes));
        let unaligned = [2, 4, 8].map(|bytes| (first.min(owned.end.saturating_sub(bytes)), bytes));
        let (start, bytes) =
            aligned.into_iter().chain(unaligned).find(covers).unwrap_or((first, needed));
        field.bytes = bytes as u8;
        field.shift += 8 * (first - start) as u8;
        member.offset = start;
    }
}
