//! The builder: what it folds and delays, what it remembers of slots, and how it takes misuse.

mod misuse;
mod random;
mod shadow;
mod wide;

use plumb_compiler::BinaryOp::*;
use plumb_compiler::Type::*;
use plumb_compiler::{
    AbiType, BinaryOp, Builder, Compiler, Condition, Conversion, Error, Level, Linkage, Module,
    Options, Source, SymbolKind, Target, Type, UnaryOp,
};

fn record(fold: bool, front_end: &dyn Fn(&mut Builder)) -> Result<Module, Error> {
    let mut options = Options::new(Target::X86_64, Level::O1);
    options.fold = fold;
    Compiler::new().record(Source::Custom(front_end), &options)
}

/// Starts a variadic `main`, in which every method can be used.
fn begin_main(builder: &mut Builder) {
    let symbol = builder.declare("main", SymbolKind::Function, Linkage::Global);
    let signature = builder.variadic_signature(&[], 0, Some(AbiType::Scalar(I32)));
    builder.begin_function(symbol, signature);
}

/// The code for `describe` and a store to `@out` of the value that it leaves, with `|` between lines.
fn code_with(fold: bool, describe: impl Fn(&mut Builder)) -> String {
    let module = record(fold, &|builder| {
        begin_main(builder);
        address(builder, "out");
        describe(builder);
        builder.store();
        builder.end_function();
    });
    let text = module.unwrap().to_string();
    let body = text.lines().skip_while(|&line| line != "b0:").skip(1);
    body.take_while(|&line| line != "  return").map(str::trim).collect::<Vec<_>>().join(" | ")
}

fn code(describe: impl Fn(&mut Builder)) -> String {
    code_with(true, describe)
}

fn address(builder: &mut Builder, name: &str) {
    let symbol = builder.declare(name, SymbolKind::Data, Linkage::Global);
    builder.symbol_address(symbol);
}

/// Pushes a value that the builder cannot know.
fn input(builder: &mut Builder, ty: Type) {
    address(builder, "x");
    builder.load(ty);
}

fn apply(builder: &mut Builder, op: BinaryOp, constant: i64) {
    builder.constant(I32, constant);
    builder.binary(op);
}

/// The code for an unknown `i32` that goes through each step, without its load.
fn chain(steps: &[(BinaryOp, i64)]) -> String {
    let code = code(|builder| {
        input(builder, I32);
        steps.iter().for_each(|&(op, constant)| apply(builder, op, constant));
    });
    code.replace("%0 = load i32 [@x] | ", "")
}

#[test]
fn immediates_fold_in_every_kind_of_operation() {
    let folded = code(|builder| {
        builder.constant(I8, 200);
        builder.convert(Conversion::SignExtend, I32);
        builder.unary(UnaryOp::Neg);
        apply(builder, SDiv, 7);
        builder.constant(I32, 8);
        builder.compare(Condition::Eq);
        builder.float(F64, 1.5);
        builder.dup();
        builder.binary(FMul);
        builder.float(F64, 0.0);
        builder.select();
    });
    assert_eq!(folded, "store f64 [@out], 2.25");
}

#[test]
fn what_may_trap_or_differs_between_targets_is_left_to_run() {
    for (op, constant, line) in [(UDiv, 0, "udiv i32 1, 0"), (Shl, 32, "shl i32 1, 32")] {
        let code = code(|builder| {
            builder.constant(I32, 1);
            apply(builder, op, constant);
        });
        assert_eq!(code, format!("%0 = {line} | store i32 [@out], %0"));
    }
}

#[test]
fn chains_of_constants_become_one_operation() {
    let one = |operation: &str| format!("%1 = {operation} | store i32 [@out], %1");
    assert_eq!(chain(&[(Add, 1), (Add, 2)]), one("add i32 %0, 3"));
    assert_eq!(chain(&[(Sub, 5), (Add, 2), (Sub, 1)]), one("add i32 %0, -4"));
    assert_eq!(chain(&[(Add, i32::MAX.into()), (Add, 1)]), one("add i32 %0, -2147483648"));
    assert_eq!(chain(&[(Mul, 3), (Mul, 5)]), one("mul i32 %0, 15"));
    assert_eq!(chain(&[(Mul, 4), (Shl, 1)]), one("shl i32 %0, 3"));
    assert_eq!(chain(&[(URem, 16), (And, 6)]), one("and i32 %0, 6"));
    assert_eq!(chain(&[(Xor, 9), (Xor, 9)]), "store i32 [@out], %0");
}

#[test]
fn steps_that_do_not_combine_stay_apart() {
    let two =
        |first: &str, second: &str| format!("%1 = {first} | %2 = {second} | store i32 [@out], %2");
    assert_eq!(chain(&[(Add, 1), (Mul, 3)]), two("add i32 %0, 1", "mul i32 %1, 3"));
    assert_eq!(chain(&[(Shl, 16), (Shl, 16)]), two("shl i32 %0, 16", "shl i32 %1, 16"));
    assert_eq!(chain(&[(SDiv, 2), (SDiv, 2)]), two("sdiv i32 %0, 2", "sdiv i32 %1, 2"));
    let floats = code(|builder| {
        input(builder, F64);
        for constant in [0.0, 1.0] {
            builder.float(F64, constant);
            builder.binary(FAdd);
        }
    });
    assert!(floats.contains("%1 = fadd f64 %0, 0.0 | %2 = fadd f64 %1, 1.0"), "{floats}");
}

#[test]
fn identities_leave_no_operation() {
    for step in [(Add, 0), (Sub, 0), (Mul, 1), (SDiv, 1), (UDiv, 1), (And, -1), (Or, 0), (AShr, 0)]
    {
        assert_eq!(chain(&[step]), "store i32 [@out], %0", "{step:?}");
    }
    for (step, value) in [((Mul, 0), 0), ((And, 0), 0), ((SRem, 1), 0), ((Or, -1), -1)] {
        assert_eq!(chain(&[step]), format!("store i32 [@out], {value}"), "{step:?}");
    }
    let difference = code(|builder| {
        input(builder, I32);
        builder.dup();
        builder.binary(Sub);
    });
    assert_eq!(difference, "%0 = load i32 [@x] | store i32 [@out], 0");
    let round_trip = code(|builder| {
        input(builder, I8);
        builder.convert(Conversion::ZeroExtend, I32);
        builder.convert(Conversion::SignExtend, I64);
        builder.convert(Conversion::Truncate, I8);
    });
    assert_eq!(round_trip, "%0 = load i8 [@x] | store i8 [@out], %0");
}

#[test]
fn offsets_meet_their_access() {
    let offsets =
        |builder: &mut Builder| [8, 4].into_iter().for_each(|bytes| builder.offset(bytes));
    let code = code(|builder| {
        address(builder, "x");
        offsets(builder);
        builder.load(Ptr);
        offsets(builder);
        builder.load(I8);
    });
    assert_eq!(code, "%0 = load ptr [@x+12] | %1 = load i8 [%0+12] | store i8 [@out], %1");
}

#[test]
fn a_comparison_meets_its_branch_through_negations() {
    for (ty, condition, line) in [
        (I32, Condition::SLt, "branch sle i32 %0, 0,"),
        (F64, Condition::FLt, "branch fngt f64 %0, 0.0,"),
    ] {
        let code = code(|builder| {
            let label = builder.label();
            builder.constant(ty, 0);
            input(builder, ty);
            builder.compare(condition);
            for test in [Condition::Eq, Condition::Ne, Condition::Eq] {
                builder.constant(I32, 0);
                builder.compare(test);
            }
            builder.branch_unless(label);
            builder.bind(label);
            builder.constant(I32, 0);
        });
        assert!(code.contains(line) && !code.contains("cmp"), "{code}");
    }
}

#[test]
fn a_delayed_value_is_computed_at_most_once_and_before_control_forks() {
    let sum = |builder: &mut Builder| {
        input(builder, I32);
        apply(builder, Add, 1);
    };
    let dropped = code(|builder| {
        sum(builder);
        builder.pop();
        builder.constant(I8, 0);
    });
    assert_eq!(dropped, "%0 = load i32 [@x] | store i8 [@out], 0");
    let squared = code(|builder| {
        sum(builder);
        builder.dup();
        builder.binary(Mul);
    });
    assert!(squared.contains("%1 = add i32 %0, 1 | %2 = mul i32 %1, %1"), "{squared}");
    let across = code(|builder| {
        let label = builder.label();
        sum(builder);
        input(builder, I8);
        builder.branch_if(label);
        builder.bind(label);
    });
    assert!(across.contains("%2 = add i32 %0, 1 | branch ne i8 %1, 0,"), "{across}");
}

#[test]
fn constant_control_drops_the_code_that_it_skips() {
    let code = code(|builder| {
        let [skip, one, other] = [(); 3].map(|()| builder.label());
        builder.constant(I32, 1);
        builder.branch_if(skip);
        input(builder, I32);
        builder.pop();
        builder.bind(skip);
        builder.constant(I8, -1);
        builder.switch(&[(255, one)], other);
        builder.bind(other);
        builder.bind(one);
        builder.constant(I32, 0);
    });
    assert_eq!(code, "jump b1 | b1: | jump b3 | b2: | jump b3 | b3: | store i32 [@out], 0");
}

#[test]
fn with_folding_off_every_operation_and_mark_is_kept() {
    let describe = |builder: &mut Builder| {
        let slot = builder.slot(4, 4);
        builder.slot_address(slot);
        builder.constant(I32, 1);
        builder.store();
        builder.slot_address(slot);
        builder.load(I32);
        builder.expire(slot);
        builder.constant(I32, 0);
        builder.checked_binary(Add);
        builder.constant(I32, 1);
        builder.compare(Condition::Eq);
        builder.unary(UnaryOp::Not);
        builder.convert(Conversion::Truncate, I8);
    };
    assert_eq!(code(describe), "store i32 [$0], 1 | store i8 [@out], -2");
    assert_eq!(
        code_with(false, describe),
        "store i32 [$0], 1 | %0 = load i32 [$0] | expire $0 | %1 = add checked i32 %0, 0 \
         | %2 = cmp eq i32 %1, 1 | %3 = not i32 %2 | %4 = trunc i32 %3 to i8 | store i8 [@out], %4"
    );
}
