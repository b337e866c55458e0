//! `plumb faults`.

use plumb_oracle::Fault;

use crate::{Result, Status, print};

/// Prints each fault's name, where it is and what it does.
pub fn run() -> Result<Status> {
    let line =
        |fault: Fault| format!("{:27} {:17} {}\n", fault.name(), fault.place(), fault.summary());
    print(&Fault::all().map(line).collect::<String>())?;
    Ok(Status::Clean)
}
