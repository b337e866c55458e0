//! Complex arithmetic, expanded into real arithmetic on the two parts.
//!
//! Afterwards a complex value is only ever built from its parts, copied, or taken apart. Constant
//! parts are folded on the way, so complex constants need nothing of the evaluator. As with gcc, a
//! quotient, and a product that comes out as a NaN, are left to libgcc, which follows C17 G.5.1.

use rustc_apfloat::Float as _;
use rustc_apfloat::ieee::Quad;

use super::expansion::Expansion;
use super::library::COMPLEX_ROUTINES;
use super::{Checker, Purpose};
use crate::c::ast::{Arithmetic, Comparison, ExpressionId, ExpressionKind, Logical};
use crate::c::constant::Value;
use crate::c::token::Position;
use crate::c::types::{Type, TypeKind};
use crate::c::unit::{Checked, Reported};

/// The real and the imaginary part.
type Parts = [ExpressionId; 2];

#[derive(Clone, Copy, Debug)]
pub(crate) enum ComplexOperation {
    Real,
    Imaginary,
    Conjugate,
}

impl ComplexOperation {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "creal" => Self::Real,
            "cimag" => Self::Imaginary,
            "conj" => Self::Conjugate,
            _ => return None,
        })
    }
}

impl Expansion<'_, '_> {
    /// The parts of any arithmetic value, each usable many times.
    fn parts(&mut self, value: ExpressionId) -> Parts {
        let ty = self.check.ty(value);
        match (self.check.kind(value), self.check.types().kind(ty)) {
            (ExpressionKind::Complex(real, imaginary), _) => {
                [real, imaginary].map(|it| self.keep(it))
            }
            (_, TypeKind::Complex(part)) => {
                let local = self.check.temporary(ty, self.at);
                let store = self.check.store_local(local, value);
                self.first(store);
                let whole = self.check.local(local, self.at);
                [0, 1].map(|index| {
                    let place = self.check.part_of(whole, part, index, self.at);
                    self.check.add(ExpressionKind::Load(place), part, self.at)
                })
            }
            _ => {
                let zero = self.int(0);
                [self.keep(value), self.check.convert(zero, ty)]
            }
        }
    }

    fn finish_complex(self, parts: Parts, part: Type) -> ExpressionId {
        let [real, imaginary] = parts.map(|value| {
            let value = self.check.convert(value, part);
            self.check.folded(value)
        });
        let ty = Type::complex(part);
        let whole = self.check.add(ExpressionKind::Complex(real, imaginary), ty, self.at);
        self.after_prelude(whole)
    }

    /// `a * b operator c * d`
    fn products(
        &mut self,
        [a, b]: Parts,
        operator: Arithmetic,
        [c, d]: Parts,
    ) -> Checked<ExpressionId> {
        let (left, right) =
            (self.compute(a, Arithmetic::Multiply, b)?, self.compute(c, Arithmetic::Multiply, d)?);
        self.compute(left, operator, right)
    }

    /// `(a + bi)(c + di)`
    fn product(&mut self, [a, b]: Parts, [c, d]: Parts) -> Checked<Parts> {
        Ok([
            self.products([a, c], Arithmetic::Subtract, [b, d])?,
            self.products([a, d], Arithmetic::Add, [b, c])?,
        ])
    }

    /// Multiplies above and below by the conjugate of the divisor, scaled down by its larger part
    /// so that no square overflows (Smith's method). gcc divides integers in this way too.
    fn quotient(&mut self, dividend: Parts, [c, d]: Parts) -> Checked<Parts> {
        let (c_size, d_size) = (self.magnitude(c)?, self.magnitude(d)?);
        let is_steep = self.compare(c_size, Comparison::Less, d_size)?;
        let larger = self.choose(is_steep, d, c)?;
        let larger = self.keep(larger);
        let (p, q) = (
            self.compute(c, Arithmetic::Divide, larger)?,
            self.compute(d, Arithmetic::Divide, larger)?,
        );
        let (p, q) = (self.keep(p), self.keep(q));
        let below = self.products([c, p], Arithmetic::Add, [d, q])?;
        let (below, minus_q) = (self.keep(below), self.check.negate(q, self.at)?);
        let [real, imaginary] = self.product(dividend, [p, minus_q])?;
        Ok([
            self.compute(real, Arithmetic::Divide, below)?,
            self.compute(imaginary, Arithmetic::Divide, below)?,
        ])
    }

    fn magnitude(&mut self, value: ExpressionId) -> Checked<ExpressionId> {
        match self.check.types().is_floating(self.check.ty(value)) {
            true => self.with_sign(value, None),
            false => self.absolute(value),
        }
    }

    /// A product or quotient of two complex numbers.
    fn scaled(
        mut self,
        operator: Arithmetic,
        left: Parts,
        right: Parts,
        part: Type,
    ) -> Checked<ExpressionId> {
        let is_integer = self.check.types().is_integer(part);
        let is_constant = left.into_iter().chain(right).all(|part| self.constant(part).is_some());
        let estimate = match operator {
            Arithmetic::Multiply => self.product(left, right)?,
            _ if is_constant || is_integer => self.quotient(left, right)?,
            _ => {
                let call = self.library_call(operator, left, right, part)?;
                return Ok(self.after_prelude(call));
            }
        };
        if is_integer
            || estimate.iter().all(|&part| self.constant(part).is_some_and(|it| !it.is_nan()))
        {
            return Ok(self.finish_complex(estimate, part));
        }
        let [real, imaginary] = estimate.map(|part| self.keep(part));
        let sum = self.compute(real, Arithmetic::Add, imaginary)?;
        let is_sound = self.compare(sum, Comparison::Equal, sum)?;
        let estimate = self.check.expand(self.at).finish_complex([real, imaginary], part);
        let call = self.library_call(operator, left, right, part)?;
        let result = self.choose(is_sound, estimate, call)?;
        Ok(self.after_prelude(result))
    }

    fn constant(&mut self, part: ExpressionId) -> Option<Quad> {
        match self.check.unit.evaluator(&self.check.body).defined_value(part)? {
            Value::Float(value) => Some(value),
            _ => None,
        }
    }

    fn library_call(
        &mut self,
        operator: Arithmetic,
        [a, b]: Parts,
        [c, d]: Parts,
        part: Type,
    ) -> Checked<ExpressionId> {
        let format = |ty| self.check.types().float_format(ty);
        let row = COMPLEX_ROUTINES.iter().find(|row| format(Type::float(row.0)) == format(part));
        let name = row.ok_or(Reported)?.1[usize::from(operator == Arithmetic::Divide)];
        let name = self.check.unit.source.names_mut().intern(name);
        let function = self.check.library_function(name, self.at).ok_or(Reported)?;
        let result = self.check.call(function, &mut [a, b, c, d], self.at)?;
        Ok(self.check.convert(result, Type::complex(part)))
    }
}

impl Checker<'_> {
    /// `__real__ operand` or `__imag__ operand`
    pub(crate) fn complex_part(
        &mut self,
        operand: ExpressionId,
        is_imaginary: bool,
        at: Position,
    ) -> Checked<ExpressionId> {
        match self.types().kind(self.ty(operand)) {
            TypeKind::Complex(part) if self.kind(operand).is_place() => {
                Ok(self.part_of(operand, part, is_imaginary.into(), at))
            }
            _ => {
                let value = self.plus(operand, at)?;
                if self.vector_in(value).is_some() {
                    return self.invalid_operand(value, at);
                }
                let mut code = self.expand(at);
                let part = code.parts(value)[usize::from(is_imaginary)];
                Ok(code.after_prelude(part))
            }
        }
    }

    /// `value` times i, for a real constant.
    pub(crate) fn imaginary(&mut self, value: ExpressionId) -> ExpressionId {
        let (part, mut code) = (self.ty(value), self.expand(self.position(value)));
        let zero = code.int(0);
        code.finish_complex([zero, value], part)
    }

    pub(super) fn complex_operation(
        &mut self,
        operation: ComplexOperation,
        part: Type,
        argument: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let value = self.convert_for(Purpose::Argument(1), argument, Type::complex(part))?;
        match operation {
            ComplexOperation::Real => self.complex_part(value, false, at),
            ComplexOperation::Imaginary => self.complex_part(value, true, at),
            ComplexOperation::Conjugate => self.complement(value, at),
        }
    }

    /// `__builtin_complex(real, imaginary)`
    pub(super) fn make_complex(
        &mut self,
        real: ExpressionId,
        imaginary: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let real = self.value(real)?;
        let types = self.types();
        let Some(part) = types.as_lane(self.ty(real)).filter(|&it| types.is_floating(it)) else {
            return self.unit.fail_on_type(at, "expected a floating type, not '{}'", self.ty(real));
        };
        let imaginary = self.convert_for(Purpose::Argument(2), imaginary, self.ty(real))?;
        Ok(self.expand(at).finish_complex([real, imaginary], part))
    }

    /// A conversion between arithmetic types of which at least one is complex.
    pub(super) fn convert_complex(&mut self, value: ExpressionId, to: Type) -> ExpressionId {
        let (at, target, is_bool) =
            (self.position(value), self.types().kind(to), self.types().is_bool(to));
        let mut code = self.expand(at);
        let [mut real, imaginary] = code.parts(value);
        if let TypeKind::Complex(part) = target {
            return code.finish_complex([real, imaginary], part);
        }
        if is_bool {
            real = code.check.add(
                ExpressionKind::Logical(Logical::Or, real, imaginary),
                Type::INT,
                at,
            );
        }
        let result = code.check.convert(real, to);
        code.after_prelude(result)
    }

    /// Negation, or with `keeps_real` the conjugate.
    pub(super) fn negate_complex(
        &mut self,
        value: ExpressionId,
        part: Type,
        keeps_real: bool,
        at: Position,
    ) -> Checked<ExpressionId> {
        let mut code = self.expand(at);
        let [real, imaginary] = code.parts(value);
        let parts = [
            if keeps_real { real } else { code.check.negate(real, at)? },
            code.check.negate(imaginary, at)?,
        ];
        Ok(code.finish_complex(parts, part))
    }

    /// An operation whose result has parts of type `part`. A real operand stays real, so that
    /// it meets no zero that would turn an infinity into a NaN (C17 G.5.1).
    pub(super) fn complex_arithmetic(
        &mut self,
        operator: Arithmetic,
        operands: [ExpressionId; 2],
        part: Type,
        at: Position,
    ) -> Checked<ExpressionId> {
        let is_complex = operands.map(|it| self.types().is_complex(self.ty(it)));
        let mut code = self.expand(at);
        let [[a, b], [c, d]] =
            operands.map(|operand| code.parts(operand).map(|it| code.check.convert(it, part)));
        let parts = match (operator, is_complex) {
            (Arithmetic::Multiply, [true, true]) | (Arithmetic::Divide, [_, true]) => {
                return code.scaled(operator, [a, b], [c, d], part);
            }
            _ => {
                let imaginary = match (operator, is_complex) {
                    (Arithmetic::Multiply, [false, _]) => code.compute(a, operator, d)?,
                    (Arithmetic::Multiply | Arithmetic::Divide, _) => {
                        code.compute(b, operator, c)?
                    }
                    (_, [_, false]) => b,
                    (Arithmetic::Add, [false, _]) => d,
                    (_, [false, _]) => code.check.negate(d, at)?,
                    _ => code.compute(b, operator, d)?,
                };
                [code.compute(a, operator, c)?, imaginary]
            }
        };
        Ok(code.finish_complex(parts, part))
    }

    /// `==` or `!=`
    pub(super) fn compare_complex(
        &mut self,
        comparison: Comparison,
        operands: [ExpressionId; 2],
        at: Position,
    ) -> Checked<ExpressionId> {
        let mut code = self.expand(at);
        let [[a, b], [c, d]] = operands.map(|operand| code.parts(operand));
        let (real, imaginary) = (code.compare(a, comparison, c)?, code.compare(b, comparison, d)?);
        let both = if comparison == Comparison::Equal { Logical::And } else { Logical::Or };
        let result = code.join(real, both, imaginary)?;
        Ok(code.after_prelude(result))
    }
}
