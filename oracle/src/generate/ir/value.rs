//! Types, constants, the choice of operands, and the way from a value to the checksum.

use std::fmt;

use super::{Feature, Writer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Integer(u32),
    Float(u32),
    Pointer,
    Vector,
}

pub(super) const I8: Type = Type::Integer(8);
pub(super) const I16: Type = Type::Integer(16);
pub(super) const I32: Type = Type::Integer(32);
pub(super) const I64: Type = Type::Integer(64);
pub(super) const F32: Type = Type::Float(32);
pub(super) const F64: Type = Type::Float(64);

impl Type {
    pub(super) fn width(self) -> u32 {
        match self {
            Type::Integer(width) | Type::Float(width) => width,
            Type::Pointer => 64,
            Type::Vector => 128,
        }
    }

    pub(super) fn size(self) -> usize {
        self.width() as usize / 8
    }

    pub(super) fn is_float(self) -> bool {
        matches!(self, Type::Float(_))
    }

    /// The low bits of `number` that this integer type has, sign-extended.
    pub(super) fn signed(self, number: i64) -> i64 {
        let spare = 64 - self.width();
        number << spare >> spare
    }

    /// The low bits of `bits`, as a constant of this integer type.
    pub(super) fn literal(self, bits: u64) -> Value {
        self.spelled(self.signed(bits as i64))
    }

    pub(super) fn spelled(self, text: impl ToString) -> Value {
        Value { ty: self, text: text.to_string() }
    }

    pub(super) fn not_a_number(self) -> Value {
        self.spelled(if self == F32 { "0x7fc00000" } else { "0x7ff8000000000000" })
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Integer(width) => write!(formatter, "i{width}"),
            Type::Float(width) => write!(formatter, "f{width}"),
            Type::Pointer => formatter.write_str("ptr"),
            Type::Vector => formatter.write_str("v128"),
        }
    }
}

/// A register, constant or address.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Value {
    pub(super) ty: Type,
    text: String,
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// A value that later code may take as an operand.
pub(super) struct Offered {
    value: Value,
    /// How deep its definition is nested.
    depth: usize,
    read: bool,
    /// Whether it has a reader that runs whenever it is computed.
    counts: bool,
}

/// Multiplying by an odd number loses nothing.
const SUM_MULTIPLIER: u32 = 1_000_003;

impl Writer<'_, '_> {
    pub(super) fn integer_type(&mut self) -> Type {
        let narrow = self.uses(Feature::NarrowIntegers, 30);
        self.choices.pick(if narrow { &[I8, I16] } else { &[I32, I64] })
    }

    pub(super) fn float_type(&mut self) -> Type {
        self.choices.pick(&[F64, F32])
    }

    pub(super) fn number_type(&mut self) -> Type {
        if self.uses(Feature::Float, 22) { self.float_type() } else { self.integer_type() }
    }

    pub(super) fn constant(&mut self, ty: Type) -> Value {
        const EDGES: [&str; 12] = [
            "0.0",
            "-0.0",
            "1.0",
            "-1.0",
            "2.0",
            "0.5",
            "0.1",
            "3.0",
            "16777217.0",
            "2147483648.0",
            "9223372036854775808.0",
            "1e-40",
        ];
        if !ty.is_float() {
            ty.literal(self.choices.boundary_bits(ty.width()))
        } else if self.uses(Feature::NonFinite, 8) {
            self.choices
                .pick(&[Some("inf"), Some("-inf"), None])
                .map_or_else(|| ty.not_a_number(), |it| ty.spelled(it))
        } else if self.choices.percent(50) {
            ty.spelled(self.choices.pick(&EDGES))
        } else {
            ty.spelled(format!("{:?}", f64::from(self.choices.bits(16) as i16) / 16.0))
        }
    }

    pub(super) fn register(&mut self, ty: Type) -> Value {
        let name = self.name("%v");
        self.types.insert(name.clone(), ty);
        ty.spelled(name)
    }

    /// A new register that holds the result of `operation`.
    pub(super) fn define(&mut self, ty: Type, operation: String) -> Value {
        let register = self.register(ty);
        self.line(format!("{register} = {operation}"));
        register
    }

    pub(super) fn offer(&mut self, value: Value) {
        self.body.values.push(Offered {
            value,
            depth: self.body.depth,
            read: false,
            counts: false,
        });
    }

    /// A register of any number type. The latest unread one is likeliest, which makes chains.
    pub(super) fn any_operand(&mut self) -> Value {
        self.existing(|_| true).expect("every function has a variable")
    }

    /// A register of type `ty`, converted from another if need be.
    pub(super) fn operand(&mut self, ty: Type) -> Value {
        let crosses_types = self.choices.percent(12);
        let found = self.existing(|other| crosses_types || other == ty);
        let value = found.unwrap_or_else(|| self.any_operand());
        self.convert(&value, ty)
    }

    pub(super) fn any_integer(&mut self) -> Value {
        self.existing(|ty| !ty.is_float()).expect("the first variable is an integer")
    }

    pub(super) fn operand_or_constant(&mut self, ty: Type) -> Value {
        if self.choices.percent(35) { self.constant(ty) } else { self.operand(ty) }
    }

    fn existing(&mut self, fits: impl Fn(Type) -> bool) -> Option<Value> {
        let (values, variables) = (&mut self.body.values, &self.body.variables);
        let offered: Vec<usize> = (0..values.len()).filter(|&i| fits(values[i].value.ty)).collect();
        let variables: Vec<&Value> = variables.iter().filter(|value| fits(value.ty)).collect();
        let unread = offered.iter().rposition(|&index| !values[index].read);
        let place = match unread.filter(|_| self.choices.percent(65)) {
            Some(place) => place,
            None => self.choices.below(offered.len() + variables.len()),
        };
        let Some(&index) = offered.get(place) else {
            return variables.get(place - offered.len()).map(|&value| value.clone());
        };
        // Now and then a value reaches the checksum by itself too, in case its reader ignores it.
        let offered = &mut values[index];
        offered.read = true;
        offered.counts |= offered.depth == self.body.depth && !self.choices.percent(12);
        Some(offered.value.clone())
    }

    /// Withdraws all but the first `count` offered values, and absorbs those that do not count yet.
    pub(super) fn retire(&mut self, count: usize) {
        let retired = self.body.values.split_off(count).into_iter();
        let unread: Vec<Value> = retired.filter(|old| !old.counts).map(|old| old.value).collect();
        self.absorb(&unread);
    }

    /// Makes `%sum` depend on every bit of `values`.
    pub(super) fn absorb(&mut self, values: &[Value]) {
        for group in values.chunks(4) {
            self.line(format!("%sum = mul i64 %sum, {SUM_MULTIPLIER}"));
            for value in group {
                let bits = self.bits_of(value);
                let wide = self.convert(&bits, I64);
                self.line(format!("%sum = add i64 %sum, {wide}"));
            }
        }
    }

    /// `value`, or a number if it is a NaN.
    pub(super) fn without_nan(&mut self, value: &Value) -> Value {
        if !value.ty.is_float() {
            return value.clone();
        }
        let is_number = self.compare("feq", value, value);
        self.select(&is_number, value, &value.ty.spelled("-7.25"))
    }

    pub(super) fn bits_of(&mut self, value: &Value) -> Value {
        if !value.ty.is_float() {
            return value.clone();
        }
        let number = self.without_nan(value);
        self.cast("bitcast", &number, Type::Integer(value.ty.width()))
    }
}
