//! `plumb bisect`.

use std::path::PathBuf;

use clap::Args;
use plumb_oracle::{Blame, Case, Examiner, PassRun, Verdict};

use crate::arguments::{LadderArguments, ProgramArguments};
use crate::{Result, Status, print};

#[derive(Args)]
pub struct Arguments {
    /// A .c or .pir file, several that are linked together, or a saved finding
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    ladder: LadderArguments,
}

pub fn run(arguments: Arguments) -> Result<Status> {
    let case = arguments.program.read(&arguments.paths)?;
    let (ladder, mut examiner) = (arguments.ladder.ladder()?, Examiner::new());
    match examiner.examine(&case, &ladder)?.verdict {
        Verdict::Failed(failure) => {
            let (kind, configs) = (failure.signature.kind, failure.configs.join(", "));
            print(&format!("{kind} on {configs}: {}\n", failure.detail))?;
            print(&explain(&examiner.blame(&case, &ladder, &failure)?, &case))?;
            Ok(Status::Findings)
        }
        Verdict::Skipped(skip) => {
            Err(format!("the program is skipped as {}: {}", skip.reason, skip.detail).into())
        }
        _ => print("every rung agrees, so there is nothing to bisect\n").map(|()| Status::Clean),
    }
}

fn explain(blame: &Blame, case: &Case) -> String {
    let Some(name) = blame.name() else {
        return "the passes of an outside compiler cannot be bisected\n".to_owned();
    };
    let Some(PassRun { pass, function, file, number, .. }) = &blame.run else {
        return format!("blame: {name}; no optional pass is at fault\n");
    };
    let mut text = format!("blame: {name}, on {function} in {}", case.files[*file].path.display());
    if let Some(number) = number {
        text += &format!(", the last run that --pass-limit={number} allows");
    }
    for (side, ir) in [("before", &blame.before), ("after", &blame.after)] {
        text.extend(ir.iter().map(|ir| format!("\n\n; {side} {pass}\n{}", ir.trim_end())));
    }
    text + "\n"
}
