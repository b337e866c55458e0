//! The entries for types.

use gimli::write::{AttributeValue, Unit, UnitEntryId};

use crate::entity::Table;
use crate::ir::debug::{Encoding, Shape, SourceMember, SourceType, TypeInfo};

/// The entry of each type.
pub(super) struct TypeEntries(Table<SourceType, UnitEntryId>);

pub(super) fn set_name(unit: &mut Unit, entry: UnitEntryId, name: Option<&str>) {
    if let Some(name) = name {
        unit.get_mut(entry).set(gimli::DW_AT_name, AttributeValue::String(name.into()));
    }
}

impl TypeEntries {
    pub(super) fn new(unit: &mut Unit, types: &Table<SourceType, TypeInfo>) -> TypeEntries {
        let root = unit.root();
        let entries =
            TypeEntries(types.values().iter().map(|it| unit.add(root, tag(&it.shape))).collect());
        types.iter().for_each(|(id, info)| entries.describe(unit, entries.0[id], info));
        entries
    }

    pub(super) fn set_type(&self, unit: &mut Unit, entry: UnitEntryId, ty: Option<SourceType>) {
        if let Some(ty) = ty {
            unit.get_mut(entry).set(gimli::DW_AT_type, AttributeValue::UnitRef(self.0[ty]));
        }
    }

    fn describe(&self, unit: &mut Unit, entry: UnitEntryId, info: &TypeInfo) {
        set_name(unit, entry, info.name.as_deref());
        self.set_type(unit, entry, info.inner);
        if let Some(size) = info.size {
            unit.get_mut(entry).set(gimli::DW_AT_byte_size, AttributeValue::Udata(size));
        }
        match &info.shape {
            Shape::Pointer | Shape::Const | Shape::Volatile => {}
            &Shape::Basic(kind) => {
                unit.get_mut(entry)
                    .set(gimli::DW_AT_encoding, AttributeValue::Encoding(encoding(kind)));
            }
            &Shape::Array(length) => {
                let range = unit.add(entry, gimli::DW_TAG_subrange_type);
                length.inspect(|&it| {
                    unit.get_mut(range).set(gimli::DW_AT_count, AttributeValue::Udata(it))
                });
            }
            Shape::Struct(_) | Shape::Union(_) if info.size.is_none() => {
                unit.get_mut(entry).set(gimli::DW_AT_declaration, AttributeValue::FlagPresent);
            }
            Shape::Struct(members) | Shape::Union(members) => {
                members.iter().for_each(|member| self.member(unit, entry, member));
            }
            Shape::Enumeration(values) => {
                for (name, value) in values {
                    let enumerator = unit.add(entry, gimli::DW_TAG_enumerator);
                    set_name(unit, enumerator, Some(name));
                    unit.get_mut(enumerator)
                        .set(gimli::DW_AT_const_value, AttributeValue::Sdata(*value));
                }
            }
            Shape::Function(parameters) => {
                unit.get_mut(entry).set(gimli::DW_AT_prototyped, AttributeValue::FlagPresent);
                for &ty in parameters {
                    let parameter = unit.add(entry, gimli::DW_TAG_formal_parameter);
                    self.set_type(unit, parameter, ty);
                }
            }
        }
    }

    fn member(&self, unit: &mut Unit, record: UnitEntryId, member: &SourceMember) {
        let entry = unit.add(record, gimli::DW_TAG_member);
        set_name(unit, entry, member.name.as_deref());
        self.set_type(unit, entry, member.ty);
        let mut set = |name, number| unit.get_mut(entry).set(name, AttributeValue::Udata(number));
        match member.width {
            Some(width) => {
                set(gimli::DW_AT_bit_size, width.into());
                set(gimli::DW_AT_data_bit_offset, member.first_bit);
            }
            None => set(gimli::DW_AT_data_member_location, member.first_bit / 8),
        }
    }
}

fn tag(shape: &Shape) -> gimli::DwTag {
    match shape {
        Shape::Basic(_) => gimli::DW_TAG_base_type,
        Shape::Pointer => gimli::DW_TAG_pointer_type,
        Shape::Const => gimli::DW_TAG_const_type,
        Shape::Volatile => gimli::DW_TAG_volatile_type,
        Shape::Array(_) => gimli::DW_TAG_array_type,
        Shape::Struct(_) => gimli::DW_TAG_structure_type,
        Shape::Union(_) => gimli::DW_TAG_union_type,
        Shape::Enumeration(_) => gimli::DW_TAG_enumeration_type,
        Shape::Function(_) => gimli::DW_TAG_subroutine_type,
    }
}

fn encoding(kind: Encoding) -> gimli::DwAte {
    match kind {
        Encoding::Boolean => gimli::DW_ATE_boolean,
        Encoding::Signed => gimli::DW_ATE_signed,
        Encoding::Unsigned => gimli::DW_ATE_unsigned,
        Encoding::SignedCharacter => gimli::DW_ATE_signed_char,
        Encoding::UnsignedCharacter => gimli::DW_ATE_unsigned_char,
        Encoding::Float => gimli::DW_ATE_float,
        Encoding::Complex => gimli::DW_ATE_complex_float,
    }
}
