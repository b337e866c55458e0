//! The types that are passed, and values for them.
//!
//! Nothing here computes a layout or a class: the compilers under test do, and must agree.

use super::{Builder, Feature};

/// The size of the array that pointers point into.
pub(super) const ANCHOR_SIZE: usize = 64;
/// No record with more scalars than this becomes a member of another.
const MAX_NESTED_SCALARS: usize = 6;

/// How the constants of a scalar type are made. A new scalar type is a new row in
/// [`Builder::scalar`], and a new case here if its constants are.
#[derive(Clone, Copy, PartialEq)]
enum Values {
    Signed { width: u32 },
    Unsigned { width: u32 },
    Float { precision: u32, suffix: &'static str },
    Complex { precision: u32, suffix: &'static str },
    Address,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Scalar {
    pub(super) name: &'static str,
    values: Values,
}

const fn signed(name: &'static str, width: u32) -> Scalar {
    Scalar { name, values: Values::Signed { width } }
}

const fn unsigned(name: &'static str, width: u32) -> Scalar {
    Scalar { name, values: Values::Unsigned { width } }
}

const WIDE: [Scalar; 4] = [
    signed("int", 32),
    unsigned("unsigned", 32),
    signed("long", 64),
    unsigned("unsigned long", 64),
];
const NARROW: [Scalar; 4] = [
    signed("signed char", 8),
    unsigned("unsigned char", 8),
    signed("short", 16),
    unsigned("unsigned short", 16),
];
const DOUBLE: Scalar =
    Scalar { name: "double", values: Values::Float { precision: 53, suffix: "" } };
const FLOAT: Scalar =
    Scalar { name: "float", values: Values::Float { precision: 24, suffix: "f" } };
/// Its constants have the digits that every target's has.
const LONG_DOUBLE: Scalar =
    Scalar { name: "long double", values: Values::Float { precision: 64, suffix: "L" } };
const COMPLEX: [Scalar; 3] = [
    Scalar { name: "_Complex double", values: Values::Complex { precision: 53, suffix: "" } },
    Scalar { name: "_Complex float", values: Values::Complex { precision: 24, suffix: "f" } },
    Scalar { name: "_Complex long double", values: Values::Complex { precision: 64, suffix: "L" } },
];
const INT128: [Scalar; 2] = [signed("__int128", 128), unsigned("unsigned __int128", 128)];

impl Scalar {
    fn is_wide(self) -> bool {
        INT128.contains(&self) || [LONG_DOUBLE, COMPLEX[2]].contains(&self)
    }

    /// The type that passes through `...` in its place.
    pub(super) fn promoted(self) -> Scalar {
        match self.values {
            Values::Signed { width: ..32 } | Values::Unsigned { width: ..32 } => WIDE[0],
            _ if self == FLOAT => DOUBLE,
            _ => self,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Type {
    Scalar(Scalar),
    /// An index into the program's records.
    Record(usize),
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    Plain,
    Array(usize),
    BitField(u32),
    Aligned(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Member {
    pub(super) ty: Type,
    pub(super) form: Form,
}

#[derive(Default)]
pub(super) struct Record {
    pub(super) is_union: bool,
    /// The argument of `#pragma pack`.
    pub(super) pack: Option<usize>,
    /// The argument of an `aligned` attribute on the record itself.
    pub(super) align: Option<usize>,
    pub(super) members: Vec<Member>,
}

/// One scalar of a value: the way to it, such as `.m1[2]`, and the constant that it holds.
pub(super) struct Leaf {
    pub(super) path: String,
    pub(super) constant: String,
}

impl Builder<'_, '_> {
    pub(super) fn scalar(&mut self, float_percent: u32) -> Scalar {
        if self.uses(Feature::Float, float_percent) {
            self.float()
        } else if self.uses(Feature::Int128, 10) {
            self.choices.pick(&INT128)
        } else if self.uses(Feature::Pointers, 10) {
            Scalar { name: "void *", values: Values::Address }
        } else if self.uses(Feature::Bool, 6) {
            unsigned("_Bool", 1)
        } else if self.uses(Feature::PlainChar, 8) {
            // These values fit whether it is signed or not.
            unsigned("char", 7)
        } else {
            self.integer()
        }
    }

    fn float(&mut self) -> Scalar {
        let is_long = self.uses(Feature::LongDouble, 20);
        match (self.uses(Feature::Complex, 15), is_long) {
            (true, true) => COMPLEX[2],
            (true, false) => self.choices.pick(&COMPLEX[..2]),
            (false, true) => LONG_DOUBLE,
            (false, false) => self.choices.pick(&[DOUBLE, FLOAT]),
        }
    }

    fn integer(&mut self) -> Scalar {
        let narrow = self.uses(Feature::NarrowIntegers, 40);
        self.choices.pick(if narrow { &NARROW } else { &WIDE })
    }

    /// An old record or a new one.
    pub(super) fn record(&mut self) -> Type {
        if !self.records.is_empty() && self.choices.percent(35) {
            return Type::Record(self.choices.below(self.records.len()));
        }
        self.new_record(true)
    }

    /// A struct of one member in place of an `__int128`, which every target passes alike.
    pub(super) fn wrapped_if_int128(&mut self, ty: Type) -> Type {
        match ty {
            Type::Scalar(scalar) if INT128.contains(&scalar) => {
                if !self.uses(Feature::Structs, 100) {
                    return Type::Scalar(WIDE[2]);
                }
                let members = vec![Member { ty, form: Form::Plain }];
                self.records.push(Record { members, ..Record::default() });
                Type::Record(self.records.len() - 1)
            }
            _ => ty,
        }
    }

    fn new_record(&mut self, nests: bool) -> Type {
        let mut record = Record::default();
        if !self.uses(Feature::EmptyStructs, 5) {
            record.is_union = self.uses(Feature::Unions, 15);
            record.pack = self.uses(Feature::Packed, 12).then(|| self.choices.pick(&[1, 1, 2, 4]));
            record.align =
                self.uses(Feature::AlignedStructs, 8).then(|| self.choices.pick(&[16, 8, 16, 32]));
            record.members = self.members(nests, record.pack.is_some());
        }
        self.records.push(record);
        Type::Record(self.records.len() - 1)
    }

    fn members(&mut self, nests: bool, packed: bool) -> Vec<Member> {
        // Most of each convention's rules are about records of one or two registers, and about
        // those of up to four floats of one type.
        let uniform = self.allowed.contains(Feature::Float) && self.uses(Feature::FloatStructs, 25);
        let common = uniform.then(|| self.scalar(100));
        let large = nests && self.uses(Feature::LargeStructs, 10);
        let count = self.choices.pick(if large { &[5, 6, 9] } else { &[2, 1, 1, 2, 2, 3, 3, 4] });
        let member = |_| {
            if common.is_none() && self.uses(Feature::BitFields, 12) {
                return self.bit_field();
            }
            let ty = match nests && self.uses(Feature::NestedStructs, 14) {
                true => self.nested_record(),
                false => Type::Scalar(common.unwrap_or_else(|| self.scalar(35))),
            };
            let is_scalar = matches!(ty, Type::Scalar(_));
            // On RISC-V, gcc and clang disagree on whether an array of empty structs is ignored.
            let is_empty =
                matches!(ty, Type::Record(index) if self.records[index].members.is_empty());
            let form = if !is_empty && self.uses(Feature::Arrays, 18) {
                let lengths: &[usize] = if is_scalar { &[2, 1, 2, 3, 3, 4, 5, 7] } else { &[1, 2] };
                Form::Array(self.choices.pick(lengths))
            } else if is_scalar && !packed && self.uses(Feature::OverAligned, 5) {
                let least = if matches!(ty, Type::Scalar(it) if it.is_wide()) { 16 } else { 8 };
                Form::Aligned(self.choices.pick(&[16, least, 16, 32]))
            } else {
                Form::Plain
            };
            Member { ty, form }
        };
        (0..count).map(member).collect()
    }

    fn nested_record(&mut self) -> Type {
        let old = self.choices.below(2 * self.records.len());
        let is_small = |record: &Record| {
            let scalars = record.members.iter().map(|member| match (member.ty, member.form) {
                (Type::Record(_), _) => MAX_NESTED_SCALARS + 1,
                (_, Form::Array(length)) => length,
                _ => 1,
            });
            scalars.sum::<usize>() <= MAX_NESTED_SCALARS
        };
        if self.records.get(old).is_some_and(is_small) {
            Type::Record(old)
        } else {
            self.new_record(false)
        }
    }

    fn bit_field(&mut self) -> Member {
        let mut scalar = self.integer();
        let (Values::Signed { width } | Values::Unsigned { width }) = &mut scalar.values else {
            unreachable!("an integer type is signed or unsigned")
        };
        *width = self.choices.between(1, *width as usize) as u32;
        Member { form: Form::BitField(*width), ty: Type::Scalar(scalar) }
    }

    /// Adds a value for each scalar of `ty` to `leaves`. A union has one of its members.
    pub(super) fn fill(&mut self, ty: Type, path: String, leaves: &mut Vec<Leaf>) {
        let index = match ty {
            Type::Scalar(scalar) => {
                return leaves.push(Leaf { path, constant: self.constant(scalar) });
            }
            Type::Record(index) => index,
        };
        let mut members: Vec<_> = self.records[index].members.iter().copied().enumerate().collect();
        if self.records[index].is_union {
            members = vec![self.choices.pick(&members)];
        }
        for (number, Member { ty, form }) in members {
            let path = format!("{path}.m{number}");
            match form {
                Form::Array(length) => {
                    (0..length)
                        .for_each(|element| self.fill(ty, format!("{path}[{element}]"), leaves));
                }
                _ => self.fill(ty, path, leaves),
            }
        }
    }

    /// Mostly random in every bit, so that neither a neighbour nor a part of it looks right.
    fn constant(&mut self, scalar: Scalar) -> String {
        let mut bits = |width| match self.choices.percent(15) {
            true => self.choices.boundary_bits(width),
            false => self.choices.bits(width),
        };
        match scalar.values {
            Values::Signed { width: 128 } | Values::Unsigned { width: 128 } => {
                let (name, high, low) = (scalar.name, bits(64), bits(64));
                format!("({name})((unsigned __int128){high:#x}u << 64 | {low:#x}u)")
            }
            Values::Complex { precision, suffix } => {
                let part = Scalar { values: Values::Float { precision, suffix }, ..scalar };
                format!("({} + {}i)", self.constant(part), self.constant(part))
            }
            Values::Unsigned { width } => {
                format!("{}{}", bits(width), if width > 31 { "u" } else { "" })
            }
            Values::Signed { width } => {
                match (bits(width) << (64 - width)) as i64 >> (64 - width) {
                    i64::MIN => format!("({} - 1)", i64::MIN + 1),
                    number => number.to_string(),
                }
            }
            Values::Float { precision, suffix } => {
                let (digits, sign) = (bits(precision), self.choices.pick(&["", "-"]));
                format!("{sign}{digits:#x}p-{}{suffix}", self.choices.below(40))
            }
            Values::Address => format!("anchor + {}", self.choices.below(ANCHOR_SIZE)),
        }
    }
}
