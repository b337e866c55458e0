//! Works SQLite, zlib, zstd and Lua, and checks each result against one that Rust computes.
//!
//! `bundled-c [NAME…]` runs the named workloads, or all, and prints the time that each took.

mod compression;
mod database;
mod interpreter;

use std::error::Error;
use std::time::Instant;

type Outcome = Result<(), Box<dyn Error>>;
type Workload = (&'static str, fn() -> Outcome);

const WORKLOADS: [Workload; 4] = [
    ("sqlite", database::run),
    ("zlib", compression::zlib),
    ("zstd", compression::zstd),
    ("lua", interpreter::run),
];

/// The same endless run of numbers below 2³¹ each time.
fn numbers() -> impl Iterator<Item = i64> {
    let step = |state: &u64| Some(state.wrapping_mul(6364136223846793005).wrapping_add(1));
    std::iter::successors(Some(7), step).map(|state| (state >> 33) as i64)
}

fn main() -> Outcome {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if let Some(unknown) = wanted.iter().find(|name| WORKLOADS.iter().all(|it| it.0 != *name)) {
        return Err(format!("there is no workload called '{unknown}'").into());
    }
    for (name, run) in WORKLOADS {
        if wanted.is_empty() || wanted.iter().any(|it| it == name) {
            let started = Instant::now();
            run()?;
            println!("{name}: right, in {:.2} s", started.elapsed().as_secs_f64());
        }
    }
    Ok(())
}
