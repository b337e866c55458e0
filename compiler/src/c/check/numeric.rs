//! The built-in functions on bits and floating-point classes, as expressions.

use rustc_apfloat::Float as _;
use rustc_apfloat::ieee::Quad;

use super::expansion::Expansion;
use super::{Checker, Purpose};
use crate::c::ast::{Arithmetic, Comparison, ExpressionId, Intrinsic, Logical};
use crate::c::constant::float;
use crate::c::literal::{Number, decode_number};
use crate::c::token::Position;
use crate::c::types::{FloatFormat, Integer, Type};
use crate::c::unit::Checked;

#[derive(Clone, Copy, Debug)]
pub(crate) enum BitCount {
    LeadingZeros,
    TrailingZeros,
    Ones,
    Parity,
    FirstSet,
    RedundantSigns,
    Swap,
}

impl BitCount {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "clz" => Self::LeadingZeros,
            "ctz" => Self::TrailingZeros,
            "popcount" => Self::Ones,
            "parity" => Self::Parity,
            "ffs" => Self::FirstSet,
            "clrsb" => Self::RedundantSigns,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum FloatOperation {
    Infinity,
    Nan,
    SignalingNan,
    Absolute,
    CopySign,
}

impl FloatOperation {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "inf" | "huge_val" => Self::Infinity,
            "nan" => Self::Nan,
            "nans" => Self::SignalingNan,
            "fabs" => Self::Absolute,
            "copysign" => Self::CopySign,
            _ => return None,
        })
    }
}

/// The tests that take any floating type.
#[derive(Clone, Copy, Debug)]
pub(crate) enum FloatTest {
    Nan,
    /// Gives the sign of an infinity.
    Infinite,
    Finite,
    Normal,
    SignBit,
    Classify,
    Unordered,
    LessOrGreater,
}

impl FloatTest {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "isnan" => Self::Nan,
            "isinf" | "isinf_sign" => Self::Infinite,
            "isfinite" | "finite" => Self::Finite,
            "isnormal" => Self::Normal,
            "signbit" => Self::SignBit,
            "fpclassify" => Self::Classify,
            "isunordered" => Self::Unordered,
            "islessgreater" => Self::LessOrGreater,
            _ => return None,
        })
    }
}

impl Expansion<'_, '_> {
    /// The absolute value of an integer.
    pub(super) fn absolute(&mut self, value: ExpressionId) -> Checked<ExpressionId> {
        let value = self.keep(value);
        let is_negative = self.compare_int(value, Comparison::Less, 0)?;
        let negated = self.check.negate(value, self.at)?;
        self.choose(is_negative, negated, value)
    }

    /// The bits of a floating value as an unsigned integer, and the mask of its sign.
    fn float_bits(&mut self, value: ExpressionId) -> Checked<(ExpressionId, ExpressionId)> {
        let (integer, sign) = match self.check.types().float_format(self.check.ty(value)) {
            Some(FloatFormat::Binary32) => (Integer::UnsignedInt, 31),
            Some(FloatFormat::Binary64) => (Integer::UnsignedLong, 63),
            Some(FloatFormat::X87) => (Integer::UnsignedInt128, 79),
            _ => (Integer::UnsignedInt128, 127),
        };
        let ty = Type::integer(integer);
        let bits = self.check.intrinsic(Intrinsic::Reinterpret, Some(value), ty, self.at);
        let one = self.check.integer(1, ty, self.at);
        let mask = self.compute_int(one, Arithmetic::ShiftLeft, sign)?;
        Ok((bits, self.check.folded(mask)))
    }

    fn sign_bit(&mut self, value: ExpressionId) -> Checked<ExpressionId> {
        let (bits, sign) = self.float_bits(value)?;
        self.compute(bits, Arithmetic::And, sign)
    }

    /// `value` with the sign of `sign`, or positive.
    pub(super) fn with_sign(
        &mut self,
        value: ExpressionId,
        sign: Option<ExpressionId>,
    ) -> Checked<ExpressionId> {
        let (bits, mask) = self.float_bits(value)?;
        let mask = self.check.complement(mask, self.at)?;
        let mut bits = self.compute(bits, Arithmetic::And, mask)?;
        if let Some(sign) = sign {
            let sign = self.sign_bit(sign)?;
            bits = self.compute(bits, Arithmetic::Or, sign)?;
        }
        Ok(self.check.intrinsic(Intrinsic::Reinterpret, Some(bits), self.check.ty(value), self.at))
    }

    /// Compares the absolute value of `value` with a limit.
    fn magnitude_is(
        &mut self,
        value: ExpressionId,
        comparison: Comparison,
        limit: Quad,
    ) -> Checked<ExpressionId> {
        let magnitude = self.with_sign(value, None)?;
        let limit = self.check.float(limit, self.check.ty(value), self.at);
        self.compare(magnitude, comparison, limit)
    }
}

impl Checker<'_> {
    /// The bytes of a number of at most 64 bits in the opposite order, as an unsigned integer.
    pub(crate) fn reversed_bytes(&mut self, value: ExpressionId) -> ExpressionId {
        let (ty, at) = (self.ty(value), self.position(value));
        let bits =
            Integer::of_size(self.types().size(ty).unwrap_or(0), false).map_or(ty, Type::integer);
        let value = match self.types().is_floating(ty) {
            true => self.intrinsic(Intrinsic::Reinterpret, Some(value), bits, at),
            false => self.convert(value, bits),
        };
        self.intrinsic(Intrinsic::SwapBytes, Some(value), bits, at)
    }

    pub(super) fn count_bits(
        &mut self,
        count: BitCount,
        integer: Integer,
        argument: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let ty = Type::integer(integer);
        let value = self.convert_for(Purpose::Argument(1), argument, ty)?;
        let mut code = self.expand(at);
        let result = match count {
            BitCount::Swap if integer == Integer::UnsignedInt128 => {
                let value = code.keep(value);
                let halves = [value, code.compute_int(value, Arithmetic::ShiftRight, 64)?];
                let [high, low] = halves.map(|half| {
                    let half = code.check.convert(half, Type::UNSIGNED_LONG);
                    let swapped = code.apply(Intrinsic::SwapBytes, half);
                    code.check.convert(swapped, ty)
                });
                let high = code.compute_int(high, Arithmetic::ShiftLeft, 64)?;
                let whole = code.compute(high, Arithmetic::Or, low)?;
                return code.finish(whole, ty);
            }
            BitCount::Swap => return Ok(code.apply(Intrinsic::SwapBytes, value)),
            BitCount::LeadingZeros => code.apply(Intrinsic::CountLeadingZeros, value),
            BitCount::TrailingZeros => code.apply(Intrinsic::CountTrailingZeros, value),
            BitCount::Ones => code.apply(Intrinsic::CountOnes, value),
            BitCount::Parity => {
                let ones = code.apply(Intrinsic::CountOnes, value);
                code.compute_int(ones, Arithmetic::And, 1)?
            }
            BitCount::FirstSet => {
                let value = code.keep(value);
                let zeros = code.apply(Intrinsic::CountTrailingZeros, value);
                let number = code.compute_int(zeros, Arithmetic::Add, 1)?;
                code.choose(value, number, value)?
            }
            BitCount::RedundantSigns => {
                // The highest bit that differs from the one below it ends the run of signs.
                let value = code.keep(value);
                let doubled = code.compute(value, Arithmetic::Add, value)?;
                let changes = code.compute(value, Arithmetic::Xor, doubled)?;
                let changes = code.compute_int(changes, Arithmetic::Or, 1)?;
                code.apply(Intrinsic::CountLeadingZeros, changes)
            }
        };
        code.finish(result, Type::INT)
    }

    pub(super) fn absolute(
        &mut self,
        ty: Type,
        argument: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let value = self.convert_for(Purpose::Argument(1), argument, ty)?;
        let mut code = self.expand(at);
        let result = code.absolute(value)?;
        code.finish(result, ty)
    }

    pub(super) fn float_operation(
        &mut self,
        operation: FloatOperation,
        ty: Type,
        arguments: &[ExpressionId],
        at: Position,
    ) -> Checked<ExpressionId> {
        let constant = match operation {
            FloatOperation::Infinity => Quad::INFINITY,
            FloatOperation::Nan | FloatOperation::SignalingNan => {
                let format = self.types().float_format(ty).unwrap_or(FloatFormat::Binary64);
                float::nan(
                    self.nan_payload(arguments[0])?,
                    matches!(operation, FloatOperation::Nan),
                    format,
                )
            }
            FloatOperation::Absolute | FloatOperation::CopySign => {
                let value = self.convert_for(Purpose::Argument(1), arguments[0], ty)?;
                let sign =
                    arguments.get(1).map(|&it| self.convert_for(Purpose::Argument(2), it, ty));
                return self.expand(at).with_sign(value, sign.transpose()?);
            }
        };
        Ok(self.float(constant, ty, at))
    }

    fn nan_payload(&mut self, argument: ExpressionId) -> Checked<u64> {
        let text = self.as_string(argument).and_then(|string| self.unit.globals[string].contents());
        match text
            .map(|text| (text.bytes.is_empty(), decode_number(&text.bytes, &self.types().model)))
        {
            Some((true, _)) => Ok(0),
            Some((_, Ok(Number::Integer(payload, _)))) => Ok(payload),
            _ => self.unit.fail(self.position(argument), "expected a string literal with a number"),
        }
    }

    pub(super) fn float_test(
        &mut self,
        test: FloatTest,
        arguments: &[ExpressionId],
        at: Position,
    ) -> Checked<ExpressionId> {
        if let [left, right] = *arguments {
            return self.float_relation(test, left, right, at);
        }
        let value = self.value(arguments[arguments.len() - 1])?;
        let Some(format) = self.types().float_format(self.ty(value)) else {
            return self.unit.fail_on_type(
                at,
                "expected a floating type, not '{}'",
                self.ty(value),
            );
        };
        let mut code = self.expand(at);
        let value = code.keep(value);
        let is_nan = code.compare(value, Comparison::NotEqual, value)?;
        if matches!(test, FloatTest::Nan) {
            return code.finish(is_nan, Type::INT);
        }
        let is_finite = code.magnitude_is(value, Comparison::Less, Quad::INFINITY)?;
        let is_infinite = code.magnitude_is(value, Comparison::Equal, Quad::INFINITY)?;
        let is_large =
            code.magnitude_is(value, Comparison::GreaterOrEqual, float::smallest_normal(format))?;
        let sign = code.sign_bit(value)?;
        let result = match test {
            FloatTest::Finite => is_finite,
            FloatTest::Normal => code.join(is_finite, Logical::And, is_large)?,
            FloatTest::SignBit => code.compare_int(sign, Comparison::NotEqual, 0)?,
            FloatTest::Classify => {
                // The arguments are the answers for NaN, infinite, normal, subnormal and zero.
                let mut result = arguments[4];
                let tests = [is_nan, is_infinite, is_large, value];
                for (test, &answer) in tests.into_iter().zip(arguments).rev() {
                    result = code.choose(test, answer, result)?;
                }
                code.check.convert_for(Purpose::Argument(1), result, Type::INT)?
            }
            _ => {
                let negated = code.check.negate(is_infinite, at)?;
                // Unlike the sign bit, this is the same on every target for a NaN.
                let is_negative = code.compare_int(value, Comparison::Less, 0)?;
                code.choose(is_negative, negated, is_infinite)?
            }
        };
        code.finish(result, Type::INT)
    }

    fn float_relation(
        &mut self,
        test: FloatTest,
        left: ExpressionId,
        right: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let (left, right) = (self.plus(left, at)?, self.plus(right, at)?);
        let mut code = self.expand(at);
        let (left, right) = (code.keep(left), code.keep(right));
        let (one, other) = match test {
            FloatTest::Unordered => (
                code.compare(left, Comparison::NotEqual, left)?,
                code.compare(right, Comparison::NotEqual, right)?,
            ),
            _ => (
                code.compare(left, Comparison::Less, right)?,
                code.compare(left, Comparison::Greater, right)?,
            ),
        };
        let result = code.join(one, Logical::Or, other)?;
        code.finish(result, Type::INT)
    }
}
