//! The Plumb harness: differential testing of C compilers.
//!
//! A [`Case`] is a program to test, from a [`generate`]d program or from files. An [`Examiner`] runs
//! it on every [`Rung`] of a [`Ladder`] and gives a [`Verdict`]. A [`Session`] does that for many
//! programs on many threads, saves what it finds and sums it up. `docs/hunting.md` is the manual.
//!
//! ```
//! use plumb_oracle::{Case, CaseFile, Examiner, Ladder, Verdict};
//!
//! let case = Case::new(vec![CaseFile::new("answer.c", "int main(void) { return 6 * 7; }")]);
//! let examination = Examiner::new().examine(&case, &Ladder::default())?;
//! assert_eq!(examination.verdict, Verdict::Agreed);
//! # Ok::<(), plumb_oracle::Error>(())
//! ```

mod blame;
mod case;
mod corpus;
mod emulate;
mod error;
mod examine;
#[doc(hidden)]
pub mod fuzz;
pub mod generate;
mod guard;
mod guest;
mod hash;
mod isolate;
mod ladder;
mod outcome;
mod outside;
mod plant;
mod reduce;
mod report;
mod session;
mod statistics;
mod store;
mod triage;
mod verdict;

pub use blame::{Blame, PassRun};
pub use case::{Case, CaseFile};
pub use corpus::{Corpus, Entry, Replay, Replayed, Standing, Submission, Suite};
pub use error::Error;
pub use examine::Examiner;
pub use isolate::isolate;
pub use ladder::{Ladder, Rung};
pub use outside::{OutsideCompiler, Timeouts};
pub use plant::Fault;
pub use reduce::{Progress, Reducer, Reduction};
pub use report::{Format, Report};
pub use session::{Finding, FindingFiles, Group, Origin, Plan, Session, Subject, Summary};
pub use triage::{Triage, Triaged};
pub use verdict::{Examination, Failure, Kind, RungReport, Signature, Skip, Verdict};
