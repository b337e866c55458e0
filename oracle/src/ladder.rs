//! The ways in which a program is executed, and which of them to use.

use std::sync::Arc;

use plumb_compiler::{Extension, Level, Target};

use crate::outside::OutsideCompiler;
use crate::plant::{Fault, Planted};

/// One way to execute a program. They are ordered from the least of the compiler to the most, so
/// the first one that goes wrong names the layer at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Rung {
    /// The checked interpreter, on IR as the front end described it for a target.
    Raw(Target),
    /// The interpreter tap, after the target-independent passes of O1 or O2.
    Tap(Level, Target),
    /// Machine code in the emulator. In a pair, this is the level of the first file.
    Native(Level, Target),
    /// The outside compiler with this index in [`Ladder::outside`].
    Outside(usize),
    /// A pair whose first file is built by an outside compiler, and the rest by Plumb.
    OutsideCalls(usize, Level),
    /// A pair whose first file is built by Plumb, and the rest by an outside compiler.
    CallsOutside(usize, Level),
}

impl Rung {
    /// The layer that is at fault if this is the first rung to go wrong, where that can be told.
    pub fn layer(self) -> Option<&'static str> {
        match self {
            Rung::Raw(_) => Some("front-end"),
            Rung::Tap(Level::O1, _) => Some("clean-up"),
            Rung::Tap(..) => Some("mid-end"),
            Rung::Native(Level::O0, _) => Some("direct-emitter"),
            Rung::Native(..) => Some("back-end"),
            Rung::Outside(_) | Rung::OutsideCalls(..) | Rung::CallsOutside(..) => None,
        }
    }
}

/// The configurations under which programs are examined.
#[derive(Clone)]
#[non_exhaustive]
pub struct Ladder {
    /// All of them by default.
    pub targets: Vec<Target>,
    /// All of them by default.
    pub levels: Vec<Level>,
    /// The most work that the checked interpreter does before a program is skipped, roughly in IR
    /// instructions. The other rungs get a multiple of what it used.
    pub fuel: u64,
    /// Steps added to every compilation of a program, but not to that of the C library.
    pub extension: Option<Arc<dyn Extension>>,
    /// If there are any, these are tested instead of Plumb's own compiler.
    pub outside: Vec<OutsideCompiler>,
    only: Option<Rung>,
}

impl Default for Ladder {
    fn default() -> Ladder {
        Ladder {
            targets: Target::ALL.to_vec(),
            levels: Level::ALL.to_vec(),
            fuel: Ladder::DEFAULT_FUEL,
            extension: None,
            outside: Vec::new(),
            only: None,
        }
    }
}

impl Ladder {
    /// A few seconds of the checked interpreter.
    pub const DEFAULT_FUEL: u64 = 200_000_000;

    /// Gives the compiler these faults, in place of any other [`extension`](Self::extension).
    pub fn plant(&mut self, faults: &[Fault]) {
        self.extension = (!faults.is_empty()).then(|| Arc::new(Planted(faults.to_vec())) as _);
    }

    /// The same configurations, of which only `rung` and its reference run. That is the cheap way
    /// to ask whether a changed program still fails with the same [`Signature`](crate::Signature).
    pub fn narrowed(&self, rung: Rung) -> Ladder {
        let mut ladder = Ladder { only: Some(rung), ..self.clone() };
        if let Rung::Raw(target) | Rung::Tap(_, target) | Rung::Native(_, target) = rung {
            ladder.targets = vec![target];
        }
        ladder
    }

    /// The name of `rung` in summaries and findings.
    ///
    /// # Panics
    ///
    /// If it is that of an outside compiler which this ladder does not have.
    pub fn name(&self, rung: Rung) -> String {
        let native = |level: Level, target: Target| format!("{}-{}", target.name(), level.name());
        let outside = |index: usize| format!("cc:{}", self.outside[index].command());
        let partner = |index: usize, level| native(level, self.outside[index].target());
        match rung {
            Rung::Raw(_) => "interp-raw".to_owned(),
            Rung::Tap(Level::O1, _) => "interp-tap".to_owned(),
            Rung::Tap(level, _) => format!("interp-{}", level.name()),
            Rung::Native(level, target) => native(level, target),
            Rung::Outside(index) => outside(index),
            Rung::OutsideCalls(index, level) => {
                format!("{} calls {}", outside(index), partner(index, level))
            }
            Rung::CallsOutside(index, level) => {
                format!("{} calls {}", partner(index, level), outside(index))
            }
        }
    }

    /// The rungs above the reference, for one target of Plumb's own.
    pub(crate) fn own_rungs(&self, target: Target) -> impl Iterator<Item = Rung> {
        // O2 ends with the passes of O1, so they are tried first and alone, to get the blame right.
        let highest = self.levels.iter().max().copied().unwrap_or(Level::O0);
        let taps = [Level::O1, Level::O2].into_iter().filter(move |&level| level <= highest);
        let taps = taps.map(move |level| Rung::Tap(level, target));
        self.chosen(taps.chain(self.levels.iter().map(move |&level| Rung::Native(level, target))))
    }

    /// The rungs of one outside compiler.
    pub(crate) fn outside_rungs(&self, index: usize, pair: bool) -> impl Iterator<Item = Rung> {
        let levels = self.levels.iter().filter(move |_| pair);
        let pairs = levels.flat_map(move |&level| {
            [Rung::OutsideCalls(index, level), Rung::CallsOutside(index, level)]
        });
        self.chosen(std::iter::once(Rung::Outside(index)).chain(pairs))
    }

    fn chosen(&self, rungs: impl Iterator<Item = Rung>) -> impl Iterator<Item = Rung> {
        rungs.filter(|&rung| self.only.is_none_or(|only| only == rung))
    }

    /// In a pair whose first file is built at `level`, the level of the others. Each level thus
    /// gets one turn as the caller and one as the callee.
    pub(crate) fn partner(&self, level: Level) -> Level {
        let later = self.levels.iter().skip_while(|&&other| other != level).nth(1);
        later.or(self.levels.first()).copied().unwrap_or(level)
    }
}
