//! The types of 16 bytes, which the builder splits.

use plumb_compiler::BinaryOp::*;
use plumb_compiler::Type::*;
use plumb_compiler::interpret::{Ending, Engine, Settings, Unit, run};
use plumb_compiler::{Builder, Condition, Conversion, Target, Type, UnaryOp};

use super::{begin_main, record};

const INTEGERS: [u128; 7] =
    [0, 1, u128::MAX, 1 << 63, 1 << 64, 1 << 127, 0x0123_4567_89ab_cdef_fedc_ba98_7654_3211];

/// Runs `describe`, which must leave a value that is not zero, both folded and not.
#[track_caller]
fn holds(what: &str, describe: impl Fn(&mut Builder)) {
    for fold in [true, false] {
        let module = record(fold, &|builder| {
            begin_main(builder);
            let good = builder.label();
            describe(builder);
            builder.branch_if(good);
            builder.trap();
            builder.bind(good);
            builder.constant(I32, 0);
            builder.return_value();
            builder.end_function();
        });
        let unit = Unit::new(module.unwrap()).unwrap();
        let outcome = run(Engine::Checked, &[&unit], &Settings::new(Target::X86_64)).unwrap();
        assert_eq!(outcome.ending, Ending::Exit(0), "{what}, folded: {fold}");
    }
}

#[track_caller]
fn gives(what: &str, expected: u128, describe: impl Fn(&mut Builder)) {
    holds(what, |builder| {
        describe(builder);
        builder.wide_constant(I128, expected);
        builder.compare(Condition::Eq);
    });
}

#[test]
fn unary_operations_match_rusts() {
    for a in INTEGERS {
        for (op, expected) in [
            (UnaryOp::Neg, a.wrapping_neg()),
            (UnaryOp::Not, !a),
            (UnaryOp::Clz, a.leading_zeros().into()),
            (UnaryOp::Ctz, a.trailing_zeros().into()),
            (UnaryOp::Popcount, a.count_ones().into()),
            (UnaryOp::Bswap, a.swap_bytes()),
        ] {
            gives(&format!("{op:?} {a:#x}"), expected, |builder| {
                builder.wide_constant(I128, a);
                builder.unary(op);
            });
        }
    }
}

#[test]
fn binary_operations_match_rusts() {
    for (a, b) in INTEGERS.into_iter().flat_map(|a| INTEGERS.map(|b| (a, b))) {
        let (x, y, small) = (a as i128, b as i128, b % 127);
        for (op, b, expected) in [
            (Sub, b, Some(a.wrapping_sub(b))),
            (Mul, b, Some(a.wrapping_mul(b))),
            (UDiv, b, a.checked_div(b)),
            (SRem, b, x.checked_rem(y).map(i128::cast_unsigned)),
            (Shl, small, Some(a << small)),
            (AShr, 127 - small, Some((x >> (127 - small)) as u128)),
        ] {
            let Some(expected) = expected else { continue };
            gives(&format!("{op:?} {a:#x}, {b:#x}"), expected, |builder| {
                builder.wide_constant(I128, a);
                builder.wide_constant(I128, b);
                builder.binary(op);
            });
        }
    }
}

#[test]
fn each_float_keeps_its_own_digits() {
    let through = |ty: Type, builder: &mut Builder| {
        builder.wide_constant(I128, (1 << 120) - 1 - (1 << 56) - (1 << 7));
        builder.convert(Conversion::SignedToFloat, ty);
        builder.float(ty, 0.5);
        builder.binary(FMul);
        builder.convert(Conversion::FloatToUnsigned, I128);
    };
    gives("f80", (1 << 119) - (1 << 55), |builder| through(F80, builder));
    gives("f128", (1 << 119) - (1 << 55) - (1 << 6), |builder| through(F128, builder));
}

#[test]
fn a_wide_float_is_true_unless_it_is_zero() {
    holds("the least f128", |builder| builder.constant(F128, 1));
}
