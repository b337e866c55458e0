//! The rule that everything rests on: a bit that is called known is the same for every value of the
//! operands' unknown bits.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::compare::by_known_bits;
use super::operate;
use super::value::{Cause, Value};
use crate::interpret::arithmetic::{self, word};
use crate::ir::{BinaryOp, Condition, Conversion, Type, UnaryOp};

/// A partly known value, and one that it may stand for.
fn sample(random: &mut ChaCha8Rng, ty: Type) -> (Value, u64) {
    let mut sparse = || match random.random_range(0..5) {
        0 => 0,
        1 => 1 << random.random_range(0..ty.bits()),
        2 => random.random_range(0..8),
        3 => u64::MAX << random.random_range(0..ty.bits()),
        _ => random.random(),
    };
    let (bits, unknown) = (sparse(), sparse());
    let actual = word(ty, bits ^ (random.random::<u64>() & unknown));
    (Value::partly_known(ty, bits, unknown, Cause::Uninitialized), actual)
}

fn stands_for(value: Value, actual: u64) -> bool {
    (value.bits ^ actual) & !value.unknown == 0
}

#[test]
fn known_bits_do_not_depend_on_unknown_ones() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for ty in Type::ALL.into_iter().cycle().take(50_000) {
        let ((a, x), (b, y)) = (sample(&mut random, ty), sample(&mut random, ty));
        let context = |name: &str| format!("{name} {ty:?} {a:x?} {b:x?}, standing for {x:x} {y:x}");
        for &op in BinaryOp::ALL.iter().filter(|op| op.accepts(ty)) {
            if let Ok(result) = operate::binary(op, ty, false, a, b) {
                let actual = arithmetic::binary(op, ty, x, y);
                assert!(actual.is_ok_and(|it| stands_for(result, it)), "{}", context(op.name()));
            }
        }
        for &op in UnaryOp::ALL.iter().filter(|op| op.accepts(ty)) {
            let (result, actual) = (operate::unary(op, ty, a), arithmetic::unary(op, ty, x));
            assert!(stands_for(result, actual), "{}", context(op.name()));
        }
        for &op in Conversion::ALL {
            for to in Type::ALL.into_iter().filter(|&to| op.accepts(ty, to)) {
                if let Ok(result) = operate::convert(op, ty, to, a) {
                    let actual = arithmetic::convert(op, ty, to, x);
                    assert!(stands_for(result, actual), "{}", context(op.name()));
                }
            }
        }
        for &condition in Condition::ALL.iter().filter(|it| it.accepts(ty) && !ty.is_float()) {
            let (holds, actual) =
                (by_known_bits(condition, ty, a, b), arithmetic::compare(condition, ty, x, y));
            assert!(holds.is_none_or(|holds| holds == actual), "{}", context(condition.name()));
        }
    }
}
