//! Structures and unions, and finding their members by name.

use super::{Length, Type, TypeKind, Types};
use crate::c::names::Name;

/// Identifies one structure or union type.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct RecordId(u32);

impl RecordId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum RecordKind {
    Struct,
    Union,
}

/// Where a bit-field lies within the bytes that are accessed to reach it.
///
/// Those bytes start at the member's offset. They never leave the record, and never include a
/// member that is a different memory location (C17 3.14).
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct BitField {
    /// How many bytes are accessed: a power of two where the layout allows it, and at most 9.
    pub(crate) bytes: u8,
    /// The position of the lowest bit.
    pub(crate) shift: u8,
    pub(crate) width: u8,
}

/// The bits of a big-endian field that lie in one byte.
pub(crate) struct BytePiece {
    pub(crate) offset: u8,
    pub(crate) field: BitField,
    /// Where they are in the value of the whole.
    pub(crate) position: u8,
}

impl BitField {
    /// Its pieces, highest first, in a record whose bits are counted from the highest of each byte.
    pub(crate) fn reversed_pieces(self) -> impl Iterator<Item = BytePiece> {
        let (first, end) = (self.shift, self.shift + self.width);
        (first / 8..end.div_ceil(8)).map(move |offset| {
            let (low, high) = (first.max(8 * offset), end.min(8 * offset + 8));
            let field = BitField { bytes: 1, shift: 8 * offset + 8 - high, width: high - low };
            BytePiece { offset, field, position: end - high }
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    /// `None` for an unnamed bit-field and for an anonymous structure or union.
    pub(crate) name: Option<Name>,
    pub(crate) ty: Type,
    pub(crate) offset: u64,
    pub(crate) alignment: u32,
    pub(crate) bit_field: Option<BitField>,
}

impl Member {
    /// Whether this is an unnamed bit-field, which takes no part in initialization.
    pub(crate) fn is_padding(&self) -> bool {
        self.name.is_none() && self.bit_field.is_some()
    }
}

pub(crate) struct Record {
    pub(crate) kind: RecordKind,
    pub(crate) tag: Option<Name>,
    /// `None` while the type is incomplete.
    pub(crate) size: Option<u64>,
    pub(crate) alignment: u32,
    pub(crate) members: Box<[Member]>,
    /// Whether the opening brace of the definition has been seen.
    pub(crate) is_defined: bool,
    /// Whether a member at any depth is `const`, which forbids assignment.
    pub(crate) has_const_member: bool,
    /// Whether a parameter of this union type accepts an argument of any member's type.
    pub(crate) is_transparent: bool,
    /// How many levels of arrays and records lie below this one.
    pub(crate) depth: u32,
    /// Every name that `.` can select, sorted, with the member that is or contains it.
    names: Box<[(Name, u32)]>,
}

impl Record {
    /// The index of the member called `name`, or of the anonymous member that contains it.
    pub(crate) fn find(&self, name: Name) -> Option<usize> {
        let found = self.names.binary_search_by_key(&name.index(), |entry| entry.0.index()).ok()?;
        Some(self.names[found].1 as usize)
    }
}

impl Types {
    pub(crate) fn new_record(&mut self, kind: RecordKind, tag: Option<Name>) -> (RecordId, Type) {
        let id = RecordId(self.records.len() as u32);
        self.records.push(Record {
            kind,
            tag,
            size: None,
            alignment: 1,
            members: Box::default(),
            is_defined: false,
            has_const_member: false,
            is_transparent: false,
            depth: 0,
            names: Box::default(),
        });
        (id, self.add(TypeKind::Record(id), 0, false))
    }

    pub(crate) fn record(&self, id: RecordId) -> &Record {
        &self.records[id.index()]
    }

    pub(crate) fn record_mut(&mut self, id: RecordId) -> &mut Record {
        &mut self.records[id.index()]
    }

    pub(crate) fn as_record(&self, ty: Type) -> Option<&Record> {
        match self.kind(ty) {
            TypeKind::Record(id) => Some(self.record(id)),
            _ => None,
        }
    }

    pub(crate) fn is_union(&self, ty: Type) -> bool {
        self.as_record(ty).is_some_and(|record| record.kind == RecordKind::Union)
    }

    /// Applies the `transparent_union` attribute, which means nothing for other types.
    pub(crate) fn make_transparent(&mut self, ty: Type) {
        if let TypeKind::Record(id) = self.kind(ty) {
            self.record_mut(id).is_transparent = self.is_union(ty);
        }
    }

    /// Whether `ty` is an array of unknown length, as a flexible array member is.
    pub(crate) fn is_flexible(&self, ty: Type) -> bool {
        self.length(ty) == Some(Length::Unknown)
    }

    /// The member `name` of the record type `ty`, looking through anonymous members. Its offset and
    /// qualifiers include those of everything that contains it.
    pub(crate) fn member(&self, mut ty: Type, name: Name) -> Option<Member> {
        let mut offset = 0;
        loop {
            let record = self.as_record(ty)?;
            let member = record.members[record.find(name)?];
            offset += member.offset;
            ty = member.ty.qualified(ty.qualifiers());
            if member.name.is_some() {
                return Some(Member { ty, offset, ..member });
            }
        }
    }

    /// Stores the members of a record with what is derived from them. Returns the index and name of
    /// a member that repeats an earlier name, if there is one.
    pub(super) fn set_members(
        &mut self,
        id: RecordId,
        members: Box<[Member]>,
    ) -> Option<(usize, Name)> {
        let mut names = Vec::with_capacity(members.len());
        let (mut has_const_member, mut depth) = (false, 0);
        for (index, member) in (0u32..).zip(&members) {
            let inner = self.as_record(self.innermost_element(member.ty));
            has_const_member |= member.ty.is_const() || inner.is_some_and(|it| it.has_const_member);
            depth = depth.max(1 + self.depth(member.ty) + inner.map_or(0, |it| it.depth));
            match (member.name, inner) {
                (Some(name), _) => names.push((name, index)),
                (None, Some(inner)) => names.extend(inner.names.iter().map(|it| (it.0, index))),
                (None, None) => {}
            }
        }
        names.sort_unstable_by_key(|&(name, index)| (name.index(), index));
        let repeated = names.windows(2).find(|pair| pair[0].0 == pair[1].0);
        let repeated = repeated.map(|pair| (pair[1].1 as usize, pair[1].0));
        let record = self.record_mut(id);
        record.members = members;
        record.names = names.into_boxed_slice();
        record.has_const_member = has_const_member;
        record.depth = depth;
        repeated
    }
}
