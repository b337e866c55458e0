//! Each mistake of a front end is an error that names it.

use plumb_compiler::Type::*;
use plumb_compiler::{
    AbiType, BinaryOp, Builder, Condition, Conversion, Data, ErrorKind, Field, Linkage, SymbolKind,
    UnaryOp,
};

use super::{begin_main, record};

type Mistake = fn(&mut Builder);

#[track_caller]
fn refused(message: &str, front_end: &dyn Fn(&mut Builder)) {
    for fold in [true, false] {
        let error = record(fold, front_end).expect_err(message);
        assert_eq!(error.kind(), ErrorKind::Input);
        assert!(error.to_string().contains(message), "expected '{message}' in: {error}");
    }
}

/// Makes each mistake in a function, with an `i32` and then an `f64` on the stack.
#[track_caller]
fn refused_in_function(mistakes: &[(&str, Mistake)]) {
    for (message, mistake) in mistakes {
        refused(&format!("in 'main': {message}"), &|builder| {
            begin_main(builder);
            builder.constant(I32, 1);
            builder.float(F64, 1.0);
            mistake(builder);
            builder.end_function();
        });
    }
}

#[test]
fn mistakes_with_values() {
    refused_in_function(&[
        ("values are left on the stack", |_| {}),
        ("expected a value of type f64, found f80", |builder| {
            builder.float(F80, 1.0);
            builder.binary(BinaryOp::FAdd);
        }),
        ("add does not take values of type f128", |builder| {
            builder.convert(Conversion::FloatToFloat, F128);
            builder.dup();
            builder.binary(BinaryOp::Add);
        }),
        ("a switch needs an integer of at most 64 bits", |builder| {
            let label = builder.label();
            builder.constant(I128, 1);
            builder.switch(&[], label);
        }),
        ("the value stack has too few values", |builder| (0..3).for_each(|_| builder.pop())),
        ("the value stack has too few values", |builder| builder.pick(usize::MAX)),
        ("the value stack has too few values", |builder| builder.roll(2)),
        ("expected a value of type i32, found f64", |builder| builder.binary(BinaryOp::Add)),
        ("expected a value of type f64, found i32", |builder| builder.compare(Condition::FEq)),
        ("expected a value of type ptr, found f64", |builder| builder.load(I32)),
        ("expected a value of type i32, found f64", |builder| builder.return_value()),
        ("not does not take values of type f64", |builder| builder.unary(UnaryOp::Not)),
        ("sext cannot convert f64 to i64", |builder| builder.convert(Conversion::SignExtend, I64)),
        ("only add, sub, mul and shl", |builder| builder.checked_binary(BinaryOp::Xor)),
        ("a float constant needs", |builder| builder.float(I32, 0.0)),
        ("an alignment is not a power of two", |builder| _ = builder.slot(4, 3)),
        ("an object is larger than", |builder| _ = builder.slot(1 << 40, 1)),
        ("there is no such parameter", |builder| _ = builder.parameter(0)),
    ]);
}

#[test]
fn mistakes_with_control() {
    refused_in_function(&[
        ("the function was never ended", begin_main),
        ("a label is bound twice", |builder| {
            let label = builder.label();
            (0..2).for_each(|_| builder.bind(label));
        }),
        ("a label is jumped to but never bound", |builder| {
            let label = builder.label();
            (0..2).for_each(|_| builder.branch_if(label));
        }),
        ("a switch needs an integer", |builder| {
            let label = builder.label();
            builder.switch(&[], label);
        }),
        ("a switch has two cases with one value", |builder| {
            let label = builder.label();
            builder.constant(I8, 0);
            builder.switch(&[(-1, label), (255, label)], label);
        }),
        ("the arguments of a call do not match", |builder| {
            let signature = builder.signature(&[AbiType::Scalar(F32)], None);
            builder.call(signature);
        }),
    ]);
}

#[test]
fn mistakes_with_declarations() {
    let mistakes: [(&str, Mistake); 9] = [
        ("outside a function", |builder| builder.constant(I32, 0)),
        ("outside a function", |builder| builder.end_function()),
        ("the function was never ended", begin_main),
        ("a symbol name is empty", |builder| {
            _ = builder.declare("", SymbolKind::Data, Linkage::Local)
        }),
        ("only i8 and i16 can be unsigned", |builder| {
            _ = builder.signature(&[AbiType::Unsigned(I64)], None)
        }),
        ("names more parameters than it has", |builder| {
            _ = builder.variadic_signature(&[], 1, None)
        }),
        ("a field lies outside", |builder| {
            _ = builder.aggregate(4, 4, false, &[Field::scalar(2, I32)])
        }),
        ("an initializer is larger", |builder| {
            let symbol = builder.declare_unique("data", SymbolKind::Data);
            builder.define_data(symbol, Data::new(1, 1, vec![1, 2]));
        }),
        ("'main' is defined twice", |builder| {
            for _ in 0..2 {
                begin_main(builder);
                builder.end_function();
            }
        }),
    ];
    for (message, mistake) in mistakes {
        refused(message, &mistake);
    }
}

#[test]
fn slots_and_labels_do_not_outlive_their_function() {
    for (message, uses_slot) in [("the slot belongs", true), ("the label belongs", false)] {
        refused(message, &|builder| {
            let symbol = builder.declare_unique("first", SymbolKind::Function);
            let signature = builder.signature(&[], None);
            builder.begin_function(symbol, signature);
            let (slot, label) = (builder.slot(1, 1), builder.label());
            builder.end_function();
            begin_main(builder);
            if uses_slot {
                builder.slot_address(slot)
            } else {
                builder.jump(label)
            }
            builder.end_function();
        });
    }
}
