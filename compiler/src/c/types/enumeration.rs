//! Enumerated types.

use super::{Integer, Type, TypeKind, Types};
use crate::c::names::Name;

/// Identifies one enumerated type.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct EnumId(pub(super) u32);

pub(super) struct Enumeration {
    pub(super) tag: Option<Name>,
    /// Unknown until the closing brace.
    pub(super) underlying: Option<Integer>,
    /// Whether the opening brace of the definition has been seen.
    is_defined: bool,
    enumerators: Vec<(Name, i128)>,
}

impl Types {
    pub(crate) fn new_enum(&mut self, tag: Option<Name>) -> Type {
        let id = EnumId(self.enumerations.len() as u32);
        self.enumerations.push(Enumeration {
            tag,
            underlying: None,
            is_defined: false,
            enumerators: Vec::new(),
        });
        self.add(TypeKind::Enum(id), 0, false)
    }

    /// Notes that the enumerators follow. False if they have been given before.
    pub(crate) fn define_enum(&mut self, id: EnumId) -> bool {
        !std::mem::replace(&mut self.enumerations[id.0 as usize].is_defined, true)
    }

    pub(crate) fn complete_enum(&mut self, id: EnumId, underlying: Integer) {
        self.enumerations[id.0 as usize].underlying = Some(underlying);
    }

    pub(crate) fn set_enumerators(&mut self, id: EnumId, enumerators: Vec<(Name, i128)>) {
        self.enumerations[id.0 as usize].enumerators = enumerators;
    }

    pub(crate) fn enum_tag(&self, id: EnumId) -> Option<Name> {
        self.enumerations[id.0 as usize].tag
    }

    /// Those of an enumerated type, with their values. Any other type has none.
    pub(crate) fn enumerators(&self, ty: Type) -> &[(Name, i128)] {
        match self.kind(ty) {
            TypeKind::Enum(id) => &self.enumerations[id.0 as usize].enumerators,
            _ => &[],
        }
    }
}
