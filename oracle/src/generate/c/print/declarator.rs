//! The spelling of types, record definitions and constants.

use crate::generate::c::types::{Integer, Signature, Type, Types};

/// Larger constants are written in hexadecimal, where their bit patterns show.
const LARGEST_DECIMAL: u64 = 9999;

impl Types {
    /// Declares `name` as a `ty`. With an empty name, this is the type name for a cast.
    pub(crate) fn declare(&self, ty: Type, name: &str) -> String {
        self.declare_qualified(ty, "", name)
    }

    /// `qualifier` is empty or ends in a space.
    pub(crate) fn declare_qualified(&self, ty: Type, qualifier: &str, name: &str) -> String {
        let base = match ty {
            Type::Pointer(pointee) => {
                return match self.get(pointee) {
                    array @ Type::Array(..) => {
                        self.declare(array, &format!("(*{qualifier}{name})"))
                    }
                    pointee => self.declare(pointee, &format!("*{qualifier}{name}")),
                };
            }
            Type::Array(element, length) => {
                let declarator = format!("{name}[{length}]");
                return self.declare_qualified(self.get(element), qualifier, &declarator);
            }
            Type::FunctionPointer(index) => {
                let declarator = format!("(*{qualifier}{name})");
                return self.declare_prototype(self.signature(index), &declarator);
            }
            // Whether a plain `int` bit-field is signed is up to the compiler.
            Type::BitField(Integer::Int, width) => return format!("signed int {name} : {width}"),
            Type::BitField(base, width) => return format!("{} {name} : {width}", base.name()),
            Type::Void => "void",
            Type::Integer(integer) => integer.name(),
            Type::Float | Type::Double | Type::LongDouble => ty.floating_name(),
            Type::Enum(index) => &format!("enum E{index}"),
            Type::Record(index) if self.record(index).is_union => &format!("union U{index}"),
            Type::Record(index) => &format!("struct S{index}"),
        };
        [qualifier, base, if name.is_empty() { "" } else { " " }, name].concat()
    }

    /// The head of a function whose parameters have no names.
    pub(crate) fn declare_prototype(&self, signature: &Signature, name: &str) -> String {
        let parameters = signature.parameters.iter().map(|&ty| self.declare(ty, ""));
        self.declare_function(signature, name, parameters.collect())
    }

    /// The head of a function whose parameters have the declarations in `list`.
    pub(crate) fn declare_function(
        &self,
        signature: &Signature,
        name: &str,
        mut list: Vec<String>,
    ) -> String {
        if signature.is_variadic {
            list.push("...".to_owned());
        } else if list.is_empty() {
            list.push("void".to_owned());
        }
        self.declare(signature.result, &format!("{name}({})", list.join(", ")))
    }

    /// The definitions of all records, each followed by an empty line. Members are `m0`, `m1`, ….
    pub(crate) fn define_records(&self) -> String {
        let mut text = String::new();
        for (index, record) in self.records.iter().enumerate() {
            if let Some(pack) = record.pack {
                text += &format!("#pragma pack(push, {pack})\n");
            }
            text += &self.declare(Type::Record(index as u16), "{\n");
            for (position, field) in record.fields.iter().enumerate() {
                if let Some(gap) = field.gap {
                    text += &format!("    unsigned : {gap};\n");
                }
                text += &format!("    {};\n", self.declare(field.ty, &format!("m{position}")));
            }
            text += if record.pack.is_some() { "};\n#pragma pack(pop)\n\n" } else { "};\n\n" };
        }
        text
    }
}

/// The shortest digits that give a `double` may give another `long double`.
fn exact_constant(value: f64) -> String {
    let is_short = value.abs() < 1e6 && (value * 1024.0).fract() == 0.0;
    if is_short { format!("{value:?}L") } else { format!("(long double){value:?}") }
}

/// A constant of a promoted arithmetic type, or a null pointer. A negative one starts with `-`.
pub(crate) fn constant(bits: u64, ty: Type) -> String {
    let integer = match ty {
        Type::Float => return format!("{:?}f", f64::from_bits(bits) as f32),
        Type::Double => return format!("{:?}", f64::from_bits(bits)),
        Type::LongDouble => return exact_constant(f64::from_bits(bits)),
        _ => ty.promoted_integer(),
    };
    let number = integer.number(bits);
    let magnitude = number.unsigned_abs() as u64;
    if !integer.holds(magnitude.into()) {
        return format!("({} - 1)", constant(bits + 1, ty));
    }
    // C17 6.4.4.1p5 gives some constants their type without a suffix; half of those go without.
    let is_implied = magnitude.count_ones().is_multiple_of(2);
    let suffix = match integer {
        Integer::Unsigned if is_implied && magnitude >> 31 != 0 => "",
        Integer::Long if is_implied && magnitude >> 32 != 0 => "",
        Integer::UnsignedLong if is_implied && magnitude >> 63 != 0 => "",
        Integer::Unsigned => "U",
        Integer::Long => "L",
        Integer::UnsignedLong => "UL",
        Integer::LongLong => "LL",
        Integer::UnsignedLongLong => "ULL",
        _ => "",
    };
    let sign = if number < 0 { "-" } else { "" };
    if magnitude > LARGEST_DECIMAL {
        format!("{sign}{magnitude:#x}{suffix}")
    } else {
        format!("{sign}{magnitude}{suffix}")
    }
}
