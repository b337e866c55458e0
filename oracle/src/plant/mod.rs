//! Known faults that can be put into the compiler, to show that a hunt finds them.
//!
//! Each is a mistake that compilers have shipped, and each leaves most programs right. They reach the
//! compiler as an ordinary [`Extension`]; the compiler itself contains none.

mod aarch64;
mod allocation;
mod fatal;
mod function;
mod mid_end;
mod riscv64;
mod x86_64;

use std::fmt;

use plumb_compiler::{Allocated, Extension, Level, Target};

use function::{Function, Line};

/// Where in the compiler a fault is, and what it does there.
#[derive(Clone, Copy)]
enum Site {
    /// At the end of a pass. The function gives the lines that replace one line of IR text.
    Pass(&'static str, fn(&Function, &Line) -> Option<String>),
    Allocator(fn(Target, &mut [Allocated])),
    /// In a target's encoder. The function may change the bytes of one instruction.
    Encoder(Target, fn(&mut [u8])),
}

/// One deliberate fault.
#[derive(Clone, Copy)]
pub struct Fault {
    name: &'static str,
    summary: &'static str,
    site: Site,
}

impl Fault {
    /// Every fault: those of the mid-end, of the allocator, and of each target.
    pub fn all() -> impl Iterator<Item = Fault> {
        [mid_end::FAULTS, allocation::FAULTS, x86_64::FAULTS, aarch64::FAULTS, riscv64::FAULTS]
            .into_iter()
            .flatten()
            .copied()
    }

    /// The fault that `--plant` calls `name`.
    pub fn from_name(name: &str) -> Option<Fault> {
        Fault::all().chain(fatal::FAULTS.iter().copied()).find(|fault| fault.name == name)
    }

    /// The name that `--plant` takes.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// What goes wrong, in a line.
    pub fn summary(self) -> &'static str {
        self.summary
    }

    /// The pass or target that has the fault, and so deserves the blame.
    pub fn place(self) -> &'static str {
        match self.site {
            Site::Pass(pass, _) => pass,
            Site::Allocator(_) => "allocate",
            Site::Encoder(target, _) => target.name(),
        }
    }
}

impl fmt::Debug for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name)
    }
}

/// The extension that gives the compiler some faults.
pub(crate) struct Planted(pub(crate) Vec<Fault>);

impl Extension for Planted {
    fn follows(&self, pass: &str) -> bool {
        self.0.iter().any(|fault| matches!(fault.site, Site::Pass(name, _) if name == pass))
    }

    fn edit_ir(&self, pass: &str, function: &str) -> Option<String> {
        self.0.iter().fold(None, |edited: Option<String>, fault| match fault.site {
            Site::Pass(name, rule) if name == pass => {
                Function::new(edited.as_deref().unwrap_or(function)).rewrite(rule).or(edited)
            }
            _ => edited,
        })
    }

    fn edit_allocation(&self, target: Target, values: &mut [Allocated]) {
        for fault in &self.0 {
            if let Site::Allocator(edit) = fault.site {
                edit(target, values);
            }
        }
    }

    fn edit_code(&self, target: Target, _: Level, code: &mut [u8], starts: &[u32]) {
        for fault in &self.0 {
            if let Site::Encoder(faulty, edit) = fault.site
                && faulty == target
            {
                let ends = starts.iter().skip(1).copied().chain([code.len() as u32]);
                for (&start, end) in starts.iter().zip(ends) {
                    edit(&mut code[start as usize..end as usize]);
                }
            }
        }
    }
}

/// Changes a 32-bit instruction whose bits under `mask` are `pattern`.
fn edit_word(instruction: &mut [u8], mask: u32, pattern: u32, edit: impl FnOnce(u32) -> u32) {
    if let Some(bytes) = instruction.first_chunk_mut::<4>() {
        let word = u32::from_le_bytes(*bytes);
        if word & mask == pattern {
            *bytes = edit(word).to_le_bytes();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_distinct_and_passes_exist() {
        for fault in Fault::all() {
            assert_eq!(Fault::all().filter(|other| other.name == fault.name).count(), 1);
            let is_pass = plumb_compiler::passes(Level::O2).any(|pass| pass.name == fault.place());
            assert!(is_pass || Target::from_name(fault.place()).is_some(), "{fault:?}");
        }
    }
}
