//! gcc's machine modes, by which the `mode` attribute selects a type.

use super::{Float, FloatFormat, Integer, Type, Types, Vector};

#[derive(Clone, Copy, Debug)]
enum Scalar {
    /// With its size.
    Integer(u8),
    Float(FloatFormat),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mode {
    scalar: Scalar,
    is_complex: bool,
    lanes: Option<u8>,
}

impl Mode {
    pub(crate) fn named(name: &str) -> Option<Self> {
        let (lanes, name) = match name.strip_prefix('V') {
            Some(rest) => {
                let (count, name) = rest.split_at_checked(rest.len().checked_sub(2)?)?;
                (Some(count.parse().ok().filter(|it: &u8| it.is_power_of_two())?), name)
            }
            None => (None, name),
        };
        let scalar = match name {
            "QI" | "byte" => Scalar::Integer(1),
            "HI" => Scalar::Integer(2),
            "SI" => Scalar::Integer(4),
            "DI" | "word" | "pointer" | "unwind_word" => Scalar::Integer(8),
            "TI" => Scalar::Integer(16),
            "SF" | "SC" => Scalar::Float(FloatFormat::Binary32),
            "DF" | "DC" => Scalar::Float(FloatFormat::Binary64),
            "XF" | "XC" => Scalar::Float(FloatFormat::X87),
            "TF" | "TC" => Scalar::Float(FloatFormat::Binary128),
            _ => return None,
        };
        Some(Self { scalar, is_complex: name.ends_with('C'), lanes })
    }

    /// The size of an integer mode.
    pub(crate) fn integer_size(self) -> Option<u8> {
        if let Scalar::Integer(size) = self.scalar { Some(size) } else { None }
    }
}

impl Types {
    /// `ty` in another mode, if it is of the mode's class.
    pub(crate) fn in_mode(&mut self, ty: Type, mode: Mode) -> Option<Type> {
        let lane = match mode.scalar {
            _ if self.is_complex(ty) != mode.is_complex => return None,
            Scalar::Integer(8) if self.is_pointer(ty) && mode.lanes.is_none() => return Some(ty),
            Scalar::Integer(size) if self.is_integer(ty) => {
                Type::integer(Integer::of_size(size.into(), self.is_signed(ty))?)
            }
            Scalar::Float(format) if self.is_floating(ty) => {
                let floats =
                    [Float::Single, Float::Double, Float::LongDouble, Float::Interchange128];
                Type::float(floats.into_iter().find(|it| it.format(&self.model) == format)?)
            }
            _ => return None,
        };
        let changed = match mode.lanes {
            _ if mode.is_complex => Type::complex(lane),
            Some(lanes) => self.vector_of(Vector { lane, lanes: lanes.into() }),
            None => lane,
        };
        Some(changed.qualified(ty.qualifiers()))
    }
}
