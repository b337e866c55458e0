//! Lua: tables, strings, closures, coroutines, the collector, and errors that cross Rust.

use std::collections::BTreeSet;

use mlua::{Function, Lua, Table};

use crate::{Outcome, numbers};

const PRIMES_BELOW: usize = 2_000_000;
const STEPS: u32 = 3_000_000;

pub fn run() -> Outcome {
    let lua = Lua::new();
    let script: Table = lua.load(include_str!("workload.lua")).eval()?;
    let function = |name: &str| script.get::<Function>(name);

    assert_eq!(function("count_primes")?.call::<usize>(PRIMES_BELOW)?, count_primes());
    assert_eq!(function("fibonacci")?.call::<i64>(32)?, 2_178_309);
    assert_eq!(function("tree_nodes")?.call::<i64>((14, 20))?, 20 * ((1 << 15) - 1));

    let series = (1..=STEPS).fold(0.0, |sum, step| sum + 1.0 / f64::from(step).sqrt());
    assert_eq!(function("series")?.call::<f64>(STEPS)?, series);

    let words: Vec<String> =
        numbers().take(100_000).map(|it| format!("w{}", it % 30_000)).collect();
    let distinct: BTreeSet<String> = words.iter().map(|word| word.to_uppercase()).collect();
    let listed: String = function("distinct_words")?.call(words.join(" "))?;
    assert!(listed == Vec::from_iter(distinct).join(","));

    let halve = lua.create_function(|_, number: i64| match number % 2 {
        0 => Ok(number / 2),
        _ => Err(mlua::Error::runtime("odd")),
    })?;
    assert_eq!(function("try_each")?.call::<(i64, i64)>((halve, 2000))?, (500_500, 1000));
    assert!(lua.load("return 1 +").exec().is_err());
    Ok(())
}

fn count_primes() -> usize {
    let mut is_prime = vec![true; PRIMES_BELOW];
    for factor in 2..=PRIMES_BELOW.isqrt() {
        (factor * factor..PRIMES_BELOW).step_by(factor).for_each(|it| is_prime[it] = false);
    }
    is_prime[2..].iter().filter(|&&it| it).count()
}
