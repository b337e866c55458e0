//! The constant that a slot is known to hold, and each thing that makes the builder forget it.

use plumb_compiler::Type::*;
use plumb_compiler::{AbiType, Builder, Slot, Type};

use super::{address, code, input};

type Step = fn(&mut Builder, Slot);

fn at(builder: &mut Builder, slot: Slot, offset: i64) {
    builder.slot_address(slot);
    builder.offset(offset);
}

fn store(builder: &mut Builder, slot: Slot, offset: i64, ty: Type) {
    at(builder, slot, offset);
    builder.constant(ty, 0);
    builder.store();
}

fn fill(builder: &mut Builder, slot: Slot, size: Option<i64>) {
    at(builder, slot, 0);
    builder.constant(I8, 0);
    match size {
        Some(size) => builder.constant(I64, size),
        None => input(builder, I64),
    }
    builder.fill_memory();
}

/// Whether the 7 in bytes 4 to 7 of a slot is still known after `step`.
fn survives(step: Step) -> bool {
    let code = code(|builder| {
        let slot = builder.slot(32, 8);
        at(builder, slot, 4);
        builder.constant(I32, 7);
        builder.store();
        step(builder, slot);
        at(builder, slot, 4);
        builder.load(I32);
    });
    let known = code.ends_with("store i32 [@out], 7");
    assert_ne!(known, code.contains("= load i32 [$0+4] | store i32 [@out], %"), "{code}");
    known
}

#[test]
fn it_survives_what_cannot_change_the_bytes() {
    let steps: [(&str, Step); 7] = [
        ("nothing", |_, _| {}),
        ("a store just below", |builder, slot| store(builder, slot, 0, I32)),
        ("a store just above", |builder, slot| store(builder, slot, 8, I8)),
        ("a fill just below", |builder, slot| fill(builder, slot, Some(4))),
        ("a store to another slot", |builder, _| {
            let other = builder.slot(8, 8);
            store(builder, other, 0, I64);
        }),
        ("a store to a global", |builder, _| {
            address(builder, "x");
            input(builder, I64);
            builder.store();
        }),
        ("a copy out of it", |builder, slot| {
            address(builder, "x");
            at(builder, slot, 0);
            builder.constant(I64, 32);
            builder.copy_memory();
        }),
    ];
    for (name, step) in steps {
        assert!(survives(step), "forgotten after {name}");
    }
}

#[test]
fn it_is_forgotten_at_a_write_that_may_reach_the_bytes() {
    let steps: [(&str, Step); 9] = [
        ("a store to its first byte", |builder, slot| store(builder, slot, 1, I32)),
        ("a store to its last byte", |builder, slot| store(builder, slot, 7, I8)),
        ("a store of another type", |builder, slot| store(builder, slot, 4, F32)),
        ("a fill", |builder, slot| fill(builder, slot, Some(5))),
        ("a fill of unknown size", |builder, slot| fill(builder, slot, None)),
        ("a store of an unknown value", |builder, slot| {
            at(builder, slot, 4);
            input(builder, I32);
            builder.store();
        }),
        ("a volatile store", |builder, slot| {
            at(builder, slot, 4);
            builder.constant(I32, 7);
            builder.store_volatile();
        }),
        ("a store through a pointer", |builder, _| {
            input(builder, Ptr);
            builder.constant(I8, 0);
            builder.store();
        }),
        ("a copy into it", |builder, slot| {
            at(builder, slot, 7);
            address(builder, "x");
            builder.constant(I64, 1);
            builder.copy_memory();
        }),
    ];
    for (name, step) in steps {
        assert!(!survives(step), "still known after {name}");
    }
}

#[test]
fn it_is_forgotten_where_unseen_code_may_have_run() {
    let steps: [(&str, Step); 4] = [
        ("a label", |builder, _| {
            let label = builder.label();
            builder.bind(label);
        }),
        ("a call", |builder, _| {
            input(builder, Ptr);
            let signature = builder.signature(&[], None);
            builder.call(signature);
        }),
        ("va_start", |builder, slot| {
            at(builder, slot, 0);
            builder.va_start();
        }),
        ("va_arg", |builder, slot| {
            at(builder, slot, 0);
            builder.va_arg(AbiType::Scalar(I32));
            builder.pop();
        }),
    ];
    for (name, step) in steps {
        assert!(!survives(step), "still known after {name}");
    }
}

#[test]
fn it_holds_past_a_branch_but_never_answers_a_volatile_load() {
    let code = code(|builder| {
        let (slot, label) = (builder.slot(4, 4), builder.label());
        store(builder, slot, 0, I32);
        input(builder, I32);
        builder.branch_if(label);
        address(builder, "x");
        at(builder, slot, 0);
        builder.load(I32);
        builder.store();
        at(builder, slot, 0);
        builder.load_volatile(I32);
        builder.pop();
        builder.bind(label);
        builder.constant(I32, 0);
    });
    assert!(code.contains("store i32 [@x], 0 | %1 = load volatile i32 [$0]"), "{code}");
}
