//! Prints, for each planted fault, the median number of programs that a hunt needs to catch it.
//! The hunts are for the fault's own target, or else for x86-64.
//!
//! `cargo run --release --example first_catch [HUNTS]`

use std::process::ExitCode;

use plumb_compiler::Target;
use plumb_oracle::generate::Generator;
use plumb_oracle::{Error, Examiner, Fault, Ladder, Plan, Verdict};
use rayon::prelude::*;

const DEFAULT_HUNTS: u64 = 3;
const MAX_PROGRAMS: usize = 10_000;
/// The compiler needs more than a thread's default.
const STACK: usize = 64 << 20;

/// The position of the first program that fails in the hunt with this seed, counted from 1.
fn first_catch(fault: Fault, seed: u64) -> Result<Option<usize>, Error> {
    let (mut ladder, mut examiner) = (Ladder::default(), Examiner::new());
    ladder.plant(&[fault]);
    ladder.targets = vec![Target::from_name(fault.place()).unwrap_or(Target::X86_64)];
    let plan = Plan::new(Generator::ALL.to_vec(), seed);
    for (position, subject) in (1..=MAX_PROGRAMS).zip(plan.subjects()) {
        if let Verdict::Failed(_) = examiner.examine(&subject.case()?, &ladder)?.verdict {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let hunts = std::env::args().nth(1).map_or(Ok(DEFAULT_HUNTS), |text| text.parse())?.max(1);
    rayon::ThreadPoolBuilder::new().stack_size(STACK).build_global()?;
    let mut status = ExitCode::SUCCESS;
    for fault in Fault::all() {
        let catches = (1..=hunts).into_par_iter().map(|seed| first_catch(fault, seed));
        let catches: Option<Vec<usize>> = catches.collect::<Result<_, _>>()?;
        let Some(mut catches) = catches else {
            println!("{}: not caught in {MAX_PROGRAMS} programs", fault.name());
            status = ExitCode::FAILURE;
            continue;
        };
        catches.sort_unstable();
        println!("{}: median {} of {catches:?}", fault.name(), catches[catches.len() / 2]);
    }
    Ok(status)
}
