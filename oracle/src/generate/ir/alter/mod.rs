//! Small changes to a finished program, which turn whatever an optimizer looks for into a near miss.
//!
//! The other modules know which flaws a pattern can have, and so miss those that nobody thought of.
//! This one knows no pattern. It changes a few lines at a time, and keeps the changes if the checked
//! interpreter finds the program still defined.

mod line;
mod neighbours;
mod words;

use plumb_compiler::interpret::{self, Ending, Engine, Unit};
use plumb_compiler::{Module, Target};

use super::{Feature, Writer};
use crate::{guard, guest};
use line::Line;

/// One bad change takes the others of its trial with it, but a trial costs a run.
const CHANGES_PER_TRIAL: usize = 3;
const LINES_PER_TRIAL: usize = 25;
const MAX_TRIALS: usize = 12;
/// The work that a changed program may do. A change that needs more has made a loop endless, or nearly.
const FUEL: u64 = 40_000;

/// A callee for changes to use.
const DISTURB: &str = "
function local noinline void @disturb(ptr %p) {
  %old = load i8 [%p]
  %new = add i8 %old, 3
  store i8 [%p], %new
  return
}";

/// Gives what is to stand in the place of the line at a position, if the change suits that line.
type Change<W> = fn(&mut W, usize, &Line) -> Option<Vec<String>>;

impl Writer<'_, '_> {
    const CHANGES: [(u32, Change<Self>); 12] = [
        (20, Self::other_operation),
        (22, Self::other_number),
        (16, Self::other_operand),
        (6, Self::swapped_operands),
        (3, Self::other_label),
        (8, Self::narrowed),
        (10, Self::further_use),
        (6, Self::overwritten_operand),
        (8, Self::intervening_write),
        (5, Self::moved_up),
        (5, Self::made_conditional),
        (3, Self::further_jump),
    ];

    /// Changes the first `count` lines of the code, which must be a whole program.
    pub(super) fn alter(&mut self, count: usize) {
        self.code.push(DISTURB.to_owned());
        let rest = self.code.len() - count;
        for _ in 0..(count / LINES_PER_TRIAL).min(MAX_TRIALS) {
            let before = self.code.clone();
            for _ in 0..CHANGES_PER_TRIAL {
                self.change_among(self.code.len() - rest);
            }
            if self.code != before && is_defined(&self.text()) {
                self.used.insert(Feature::NearMisses);
            } else {
                self.code = before;
            }
        }
    }

    fn change_among(&mut self, count: usize) {
        const ATTEMPTS: usize = 12;
        let change = self.choices.weighted(&Self::CHANGES);
        for _ in 0..ATTEMPTS {
            let position = self.choices.below(count);
            let line = Line::parse(&self.code[position]).filter(Line::may_change);
            if let Some(lines) = line.and_then(|line| change(self, position, &line)) {
                self.code.splice(position..=position, lines.iter().map(|it| indented(it)));
                return;
            }
        }
    }

    /// One of `items`, if there are any.
    fn any_of<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.choices.below(items.len())).cloned()
    }

    /// The instructions just above `position`, nearest first: up to `count`, within its function.
    fn lines_above(&self, position: usize, count: usize) -> Vec<Line> {
        let above = self.code[..position].iter().rev().take_while(|it| !it.ends_with('{'));
        above.filter_map(|text| Line::parse(text)).take(count).collect()
    }
}

fn indented(text: &str) -> String {
    if text.ends_with(':') { text.to_owned() } else { format!("  {text}") }
}

/// A program on which the parser or the interpreter panics counts too, for the hunt to report.
fn is_defined(text: &str) -> bool {
    let run = || {
        let unit = Unit::new(Module::parse("program.pir", text.as_bytes()).ok()?).ok()?;
        // Its `va_list` is the largest, and nothing else depends on the target.
        let mut settings = interpret::Settings::new(Target::Aarch64);
        settings.fuel = FUEL;
        let units: Vec<_> =
            [&unit].into_iter().chain(guest::units(settings.target).ok()?).collect();
        Some(interpret::run(Engine::Checked, &units, &settings).ok()?.ending)
    };
    guard::catch(run).ok().is_none_or(|ending| ending == Some(Ending::Exit(0)))
}
