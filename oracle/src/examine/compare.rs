//! Compares a run with the reference: its ending, output, volatile accesses and final globals.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use plumb_compiler::interpret::{self, Global, VolatileAccess};
use plumb_compiler::{Image, Level};

use super::build::Job;
use crate::emulate::{Access, Emulator, Progress, Trace};
use crate::outcome::{Outcome, wrong_result};
use crate::verdict::{Kind, Problem};

/// How many volatile accesses are compared.
pub(super) const MAX_TRACE: usize = 1 << 16;

/// Compares a run of the tap, whose `outcome` is part of its `result`.
pub(super) fn interpreted(
    outcome: &Outcome,
    result: &interpret::Outcome,
    reference: &interpret::Outcome,
    job: Job,
    level: Level,
) -> Result<(), Problem> {
    outcome.compare_with(&reference.into())?;
    let same = |(found, wanted): &(&VolatileAccess, &VolatileAccess)| {
        let [a, b] =
            [&result.globals[found.global as usize], &reference.globals[wanted.global as usize]];
        (key(a), found.offset, found.size, found.write)
            == (key(b), wanted.offset, wanted.size, wanted.write)
    };
    let matched = result.volatile.iter().zip(&reference.volatile).take_while(same).count();
    all_accesses_matched(matched, reference)?;
    if result.volatile_count != reference.volatile_count {
        let (found, wanted) = (result.volatile_count, reference.volatile_count);
        return Err(wrong_order(format!("{found} volatile accesses instead of {wanted}")));
    }
    let found: HashMap<_, _> =
        result.globals.iter().map(|global| (key(global), &global.bytes)).collect();
    comparable(reference, job, level).try_for_each(|global| {
        found.get(&key(global)).map_or(Ok(()), |bytes| same_bytes(bytes, global))
    })
}

/// Where the reference's data objects are in an image.
pub(super) struct Placement<'a> {
    reference: &'a interpret::Outcome,
    places: HashMap<(usize, &'a str), Range<u64>>,
}

impl<'a> Placement<'a> {
    pub(super) fn new(image: &'a Image, reference: &'a interpret::Outcome) -> Placement<'a> {
        let places = image.symbols().iter().map(|symbol| {
            ((symbol.object, symbol.name.as_str()), symbol.address..symbol.address + symbol.size)
        });
        Placement { reference, places: places.collect() }
    }

    /// The reference's volatile accesses, as the emulator would see them in code built at `level`.
    pub(super) fn trace(&self, level: Level) -> Trace {
        let starts =
            self.reference.globals.iter().map(|global| Some(self.places.get(&key(global))?.start));
        let starts: Vec<_> = starts.collect();
        let translate = |access: &VolatileAccess| {
            // No access to address 0 can succeed, so one to an object that is gone never matches.
            let address =
                starts[access.global as usize].map_or(0, |start| start + u64::from(access.offset));
            Access { address, size: access.size, is_store: access.write }
        };
        let interpret::Outcome { volatile, globals, .. } = self.reference;
        let mut counts = vec![0; globals.len()];
        volatile.iter().for_each(|access| counts[access.global as usize] += 1);
        // O2 may run a plain load early, on a path where the reference had none.
        let is_exclusive = |access: &&VolatileAccess| {
            level < Level::O2
                && counts[access.global as usize] == globals[access.global as usize].accesses
        };
        let exclusive =
            volatile.iter().filter(is_exclusive).map(|access| translate(access).address);
        let exclusive = exclusive.collect::<BTreeSet<_>>().into_iter().collect();
        Trace { expected: volatile.iter().map(translate).collect(), exclusive }
    }

    /// Compares the run that `emulator` has just made, with its progress along the trace.
    pub(super) fn compare(
        &self,
        outcome: &Outcome,
        Progress { matched, extra }: Progress,
        emulator: &Emulator,
        job: Job,
        level: Level,
    ) -> Result<(), Problem> {
        outcome.compare_with(&self.reference.into())?;
        all_accesses_matched(matched, self.reference)?;
        if extra > 0 {
            return Err(wrong_order(format!(
                "volatile objects get {extra} more accesses than they should"
            )));
        }
        comparable(self.reference, job, level).try_for_each(|global| {
            let Some(place) = self.places.get(&key(global)) else { return Ok(()) };
            same_bytes(&emulator.read(place.start, place.end - place.start), global)
        })
    }
}

fn key(global: &Global) -> (usize, &str) {
    (global.unit, &global.name)
}

/// The program's variables whose final bytes are promised. Stores just before an abort or a trap
/// may be dropped, and O2 may drop those to a local variable that nothing reads.
fn comparable<'a>(
    reference: &'a interpret::Outcome,
    job: Job,
    level: Level,
) -> impl Iterator<Item = &'a Global> {
    let exited = matches!(reference.ending, interpret::Ending::Exit(_));
    let files = job.case.files.len();
    reference.globals.iter().filter(move |global| {
        exited && global.unit < files && global.writable && !(global.local && level >= Level::O2)
    })
}

fn same_bytes(bytes: &[u8], reference: &Global) -> Result<(), Problem> {
    let Global { name, bytes: wanted, mask, .. } = reference;
    if bytes.len() != wanted.len() {
        return Err(wrong_result(format!(
            "{name} has {} bytes instead of {}",
            bytes.len(),
            wanted.len()
        )));
    }
    let differs = |&index: &usize| (bytes[index] ^ wanted[index]) & mask[index] != 0;
    (0..bytes.len()).find(differs).map_or(Ok(()), |index| {
        let (found, wanted) = (bytes[index], wanted[index]);
        Err(wrong_result(format!(
            "byte {index} of {name} ends as {found:#04x} instead of {wanted:#04x}"
        )))
    })
}

fn all_accesses_matched(matched: usize, reference: &interpret::Outcome) -> Result<(), Problem> {
    let Some(access) = reference.volatile.get(matched) else { return Ok(()) };
    let VolatileAccess { offset, size, .. } = access;
    let action = if access.write { "store" } else { "load" };
    let (number, name) = (matched + 1, &reference.globals[access.global as usize].name);
    Err(wrong_order(format!(
        "volatile access {number}, a {action} of {size} bytes at {name}+{offset}, is missing or out of order"
    )))
}

fn wrong_order(detail: String) -> Problem {
    Problem::new(Kind::WrongCode, "volatile-order", detail)
}
