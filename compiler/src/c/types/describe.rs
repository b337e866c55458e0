//! Spells a type as C does, for diagnostics.

use super::{Function, Length, Prototype, Qualifiers, RecordKind, Type, TypeKind, Types, Vector};
use crate::c::names::{Name, Names};

/// Parameter lists nested deeper than this are abbreviated: through `typedef`s, a short program
/// can name a type whose spelling is exponentially long.
const MAX_PARAMETER_DEPTH: u32 = 3;

fn qualifier_words(qualifiers: Qualifiers) -> String {
    let words = [
        (Qualifiers::CONST, "const "),
        (Qualifiers::VOLATILE, "volatile "),
        (Qualifiers::RESTRICT, "restrict "),
        (Qualifiers::ATOMIC, "_Atomic "),
        (Qualifiers::FS, "__seg_fs "),
        (Qualifiers::GS, "__seg_gs "),
        (Qualifiers::REVERSED, "big-endian "),
    ];
    words.iter().filter(|(it, _)| qualifiers.contains(*it)).map(|(_, word)| *word).collect()
}

impl Types {
    pub(crate) fn describe(&self, ty: Type, names: &Names) -> String {
        self.describe_at(ty, names, 0)
    }

    /// Builds the abstract declarator from the inside out until a basic type remains.
    fn describe_at(&self, mut ty: Type, names: &Names, depth: u32) -> String {
        let tagged = |keyword: &str, tag: Option<Name>| match tag {
            Some(tag) => format!("{keyword} {}", names.text(tag)),
            None => format!("{keyword} <anonymous>"),
        };
        let mut declarator = String::new();
        let basic = loop {
            match self.kind(ty) {
                TypeKind::Pointer(target) => {
                    declarator = format!("*{}{declarator}", qualifier_words(ty.qualifiers()));
                    if self.is_array(target) || self.is_function(target) {
                        declarator = format!("({})", declarator.trim_end());
                    }
                    ty = target;
                }
                TypeKind::Array(element, length) => {
                    declarator += &match length {
                        Length::Known(length) => format!("[{length}]"),
                        Length::Unknown => "[]".into(),
                        Length::Variable(_) => "[*]".into(),
                    };
                    ty = element.qualified(ty.qualifiers());
                }
                TypeKind::Function(function) => {
                    declarator += &format!("({})", self.parameter_list(function, names, depth));
                    ty = function.result;
                }
                TypeKind::Void => break "void".into(),
                TypeKind::Integer(integer) => break integer.spelling().into(),
                TypeKind::Float(float) => break float.spelling().into(),
                TypeKind::Complex(part) => {
                    break format!("_Complex {}", self.describe(part, names));
                }
                TypeKind::Vector(Vector { lane, lanes }) => {
                    break format!("__vector({lanes}) {}", self.describe(lane, names));
                }
                TypeKind::Enum(id) => break tagged("enum", self.enumerations[id.0 as usize].tag),
                TypeKind::Record(id) => {
                    let record = self.record(id);
                    let is_union = record.kind == RecordKind::Union;
                    break tagged(if is_union { "union" } else { "struct" }, record.tag);
                }
            }
        };
        format!("{}{basic} {declarator}", qualifier_words(ty.qualifiers())).trim_end().into()
    }

    fn parameter_list(&self, function: Function, names: &Names, depth: u32) -> String {
        if depth == MAX_PARAMETER_DEPTH {
            return "...".into();
        }
        let describe = |&ty: &Type| self.describe_at(ty, names, depth + 1);
        let mut parts: Vec<String> = self.parameters(function).iter().map(describe).collect();
        match function.prototype {
            Prototype::Variadic => parts.push("...".into()),
            Prototype::Fixed if parts.is_empty() => parts.push("void".into()),
            _ => {}
        }
        parts.join(", ")
    }
}
