use plumb_compiler::Level;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::compile::Compiled;
use crate::evaluate;
use crate::syntax::{OPERATORS, Program};

const EDGES: [i32; 10] = [0, 1, -1, 2, 7, 31, 32, 33, i32::MAX, i32::MIN];

/// The result, once every level has given the evaluator's.
fn agreed(text: &str, inputs: &[&[i32]]) -> Vec<i32> {
    let program = Program::parse(text.as_bytes()).unwrap();
    let evaluated = inputs.iter().map(|it| evaluate::call(&program, program.main, it.to_vec()));
    let evaluated: Vec<_> = evaluated.collect();
    for &level in Level::ALL {
        let compiled = Compiled::new(&program, level).unwrap();
        let results: Vec<_> = inputs.iter().map(|input| compiled.call(input)).collect();
        assert_eq!(results, evaluated, "{level:?} on {inputs:?}: {text}");
    }
    evaluated
}

#[test]
fn the_sample_counts_primes() {
    assert_eq!(agreed(include_str!("primes.json"), &[&[0], &[3], &[1000]]), [0, 1, 168]);
}

#[test]
fn division_by_zero_and_long_shifts_have_a_meaning() {
    for (operator, right, result) in
        [("/", 0, 0), ("%", 0, -9), ("/", -1, 0), ("<<u", 33, -18), (">>u", -1, 1)]
    {
        for right_side in [json!("b"), json!(right)] {
            let program = json!([["defn", "main", ["a", "b"], [operator, "a", right_side]]]);
            assert_eq!(agreed(&program.to_string(), &[&[-9, right]]), [result], "{operator}");
        }
    }
}

#[test]
fn mistakes_are_named() {
    for (body, message) in [
        (r#"["begin", ["begin", ["let", "x", 1]], "x"]"#, "no variable 'x'"),
        (r#"["+", 1]"#, "no '+' with these 1 operands"),
        ("4294967296", "is not an expression"),
        ("[", "line 1"),
    ] {
        let text = format!(r#"[["defn", "main", [], {body}]]"#);
        let error = Program::parse(text.as_bytes()).err().unwrap();
        assert!(error.contains(message), "{error}");
    }
}

/// `a` and `b` are always in scope, and so are `callees` functions. No loop sets its counter.
fn expression(random: &mut ChaCha8Rng, depth: u32, callees: usize) -> Value {
    let (name, choice) = (*["a", "b"].choose(random).unwrap(), random.random_range(0..12));
    let (edge, operator) = (*EDGES.choose(random).unwrap(), OPERATORS.choose(random).unwrap().0);
    let callee = format!("f{}", random.random_range(0..callees.max(1)));
    let mut inner = || expression(random, depth - 1, callees);
    match choice {
        0..4 if depth == 0 => json!(edge),
        _ if depth == 0 => json!(name),
        0 => json!(["set", name, inner()]),
        1 | 2 => json!(["begin", ["let", name, inner()], inner(), inner()]),
        3 => json!(["if", inner(), inner(), inner()]),
        4 => {
            let step = json!(["set", name, ["+", ["*", name, "i"], inner()]]);
            json!(["begin", ["for", "i", ["&", inner(), 1], ["&", inner(), 7], step], name])
        }
        5 if callees > 0 => json!([callee, inner(), inner()]),
        _ => json!([operator, inner(), inner()]),
    }
}

#[test]
fn random_programs_agree_with_the_evaluator() {
    for seed in 0..200 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let define =
            |(callees, name)| json!(["defn", name, ["a", "b"], expression(random, 4, callees)]);
        let program = Value::from_iter(["f0", "f1", "main"].into_iter().enumerate().map(define));
        let inputs = [[0, 0], [*EDGES.choose(random).unwrap(), 5], random.random()];
        agreed(&program.to_string(), &inputs.each_ref().map(|input| &input[..]));
    }
}
