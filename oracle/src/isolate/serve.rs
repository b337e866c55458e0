//! The life of a worker: it answers requests until its input ends.

use std::io::{self, BufWriter};

use super::wire::{self, Answer, Reply};
use super::{log, watchdog};
use crate::examine::Examiner;
use crate::session::WORKER_STACK;

/// A worker that has grown beyond this asks to be replaced, so that memory stays flat whatever the
/// allocator and Unicorn hold on to.
const RETIREMENT_SIZE: u64 = 300 << 20;

pub(super) fn serve() -> ! {
    log::open();
    watchdog::forbid_core_files();
    let watchdog = std::thread::current();
    let work = move || {
        // After an error on the pipes there is nobody left to tell.
        _ = answer_requests();
        watchdog.unpark();
    };
    match std::thread::Builder::new().stack_size(WORKER_STACK).spawn(work) {
        Ok(thread) => watchdog::watch(|| thread.is_finished()),
        Err(error) => eprintln!("cannot start a thread: {error}"),
    }
    std::process::exit(1)
}

fn answer_requests() -> io::Result<()> {
    let (mut input, mut output) = (io::stdin().lock(), BufWriter::new(io::stdout().lock()));
    let mut examiner = Examiner::new();
    loop {
        let (case, ladder, probe) = wire::read_request(&mut input)?;
        watchdog::set_limits(&ladder);
        let answer = match probe {
            None => examiner.examine(&case, &ladder).map(Answer::Examined),
            Some(probe) => examiner.probe(&case, &ladder, &probe).map(Answer::Probed),
        };
        let reply = Reply {
            answer: answer.map_err(|error| error.to_string()),
            statistics: std::mem::take(&mut examiner.statistics),
            reference_fuel: std::mem::take(&mut examiner.reference_fuel),
            retires: watchdog::resident_bytes() > RETIREMENT_SIZE.min(ladder.memory_limit / 2),
        };
        wire::write_reply(&mut output, &reply)?;
    }
}
