//! The ways in which a program is executed, and which of them to use.

use std::sync::Arc;
use std::time::Duration;

use plumb_compiler::{Extension, Level, Target};
use serde::{Deserialize, Serialize};

use crate::case::Case;
use crate::isolate;
use crate::outside::OutsideCompiler;
use crate::plant::{Fault, Planted};
use crate::verdict::Signature;

/// A compiler that is known to hang is given only this fraction of its time, and more for a
/// large program.
const IMPATIENCE: u32 = 50;
const LEAST_PATIENCE: Duration = Duration::from_millis(200);
const PATIENCE_PER_BYTE: Duration = Duration::from_micros(5);

/// One way to execute a program. They are ordered from the least of the compiler to the most, so
/// the first one that goes wrong names the layer at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Rung {
    /// The checked interpreter, on IR as the front end described it for a target.
    Raw(#[serde(with = "by_name")] Target),
    /// The interpreter tap, after the target-independent passes of O1 or O2.
    Tap(#[serde(with = "by_name")] Level, #[serde(with = "by_name")] Target),
    /// Machine code in the emulator. In a pair, this is the level of the first file.
    Native(#[serde(with = "by_name")] Level, #[serde(with = "by_name")] Target),
    /// The outside compiler with this index in [`Ladder::outside`].
    Outside(usize),
    /// A pair whose first file is built by an outside compiler, and the rest by Plumb.
    OutsideCalls(usize, #[serde(with = "by_name")] Level),
    /// A pair whose first file is built by Plumb, and the rest by an outside compiler.
    CallsOutside(usize, #[serde(with = "by_name")] Level),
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
    /// The processor time that one phase of Plumb's compiler may take on a program. Like the next
    /// limit, it holds only after [`isolate`](crate::isolate()).
    pub time_limit: Duration,
    /// The most bytes of memory that a worker process may use.
    pub memory_limit: u64,
    only: Option<Rung>,
    planted: Option<Arc<Planted>>,
    /// For each file, how many runs of optional passes it gets. Empty if there is no limit.
    pass_limits: Vec<u64>,
    pub(crate) disabled_pass: Option<String>,
}

/// A [`Ladder`] as a worker process is told of it.
#[derive(Serialize, Deserialize)]
pub(crate) struct PortableLadder {
    targets: Vec<String>,
    levels: Vec<String>,
    fuel: u64,
    faults: Vec<String>,
    outside: Vec<OutsideCompiler>,
    time_limit: Duration,
    memory_limit: u64,
    only: Option<Rung>,
    pass_limits: Vec<u64>,
    disabled_pass: Option<String>,
}

impl From<PortableLadder> for Ladder {
    fn from(portable: PortableLadder) -> Ladder {
        let PortableLadder { fuel, outside, time_limit, memory_limit, only, pass_limits, .. } =
            portable;
        let mut ladder = Ladder {
            targets: portable.targets.iter().filter_map(|name| by_name::find(name)).collect(),
            levels: portable.levels.iter().filter_map(|name| by_name::find(name)).collect(),
            fuel,
            extension: None,
            outside,
            time_limit,
            memory_limit,
            only,
            planted: None,
            pass_limits,
            disabled_pass: portable.disabled_pass,
        };
        let faults = portable.faults.iter().filter_map(|name| Fault::from_name(name));
        ladder.plant(&faults.collect::<Vec<_>>());
        ladder
    }
}

impl Default for Ladder {
    fn default() -> Ladder {
        Ladder {
            targets: Target::ALL.to_vec(),
            levels: Level::ALL.to_vec(),
            fuel: Ladder::DEFAULT_FUEL,
            extension: None,
            outside: Vec::new(),
            time_limit: Duration::from_secs(10),
            memory_limit: 2 << 30,
            only: None,
            planted: None,
            pass_limits: Vec::new(),
            disabled_pass: None,
        }
    }
}

impl Ladder {
    /// A few seconds of the checked interpreter.
    pub const DEFAULT_FUEL: u64 = 200_000_000;

    /// Gives the compiler these faults, in place of any other [`extension`](Self::extension).
    pub fn plant(&mut self, faults: &[Fault]) {
        self.planted = (!faults.is_empty()).then(|| Arc::new(Planted(faults.to_vec())));
        self.extension = self.planted.clone().map(|planted| planted as _);
    }

    /// There is none if it has an extension other than planted faults.
    pub(crate) fn portable(&self) -> Option<PortableLadder> {
        let faults = match (&self.extension, &self.planted) {
            (None, _) => &[][..],
            (Some(own), Some(planted)) if std::ptr::addr_eq(&**own, &**planted) => &planted.0,
            (Some(_), _) => return None,
        };
        Some(PortableLadder {
            targets: self.targets.iter().map(|target| target.name().to_owned()).collect(),
            levels: self.levels.iter().map(|level| level.name().to_owned()).collect(),
            fuel: self.fuel,
            faults: faults.iter().map(|fault| fault.name().to_owned()).collect(),
            outside: self.outside.clone(),
            time_limit: self.time_limit,
            memory_limit: self.memory_limit,
            only: self.only,
            pass_limits: self.pass_limits.clone(),
            disabled_pass: self.disabled_pass.clone(),
        })
    }

    /// The ladder on which to repeat a failure many times: it waits less for a compiler that hangs.
    pub(crate) fn for_repeating(&self, signature: &Signature, case: &Case) -> Ladder {
        let mut ladder = self.clone();
        if isolate::has_timed_out(signature) {
            let bytes: usize = case.files.iter().map(|file| file.text.len()).sum();
            let enough = (self.time_limit / IMPATIENCE).max(LEAST_PATIENCE);
            let enough = enough + PATIENCE_PER_BYTE.mul_f64(bytes as f64);
            ladder.time_limit = self.time_limit.min(enough);
        }
        ladder
    }

    pub(crate) fn with_pass_limits(&self, pass_limits: Vec<u64>) -> Ladder {
        Ladder { pass_limits, ..self.clone() }
    }

    pub(crate) fn pass_limit(&self, file: usize) -> Option<u64> {
        self.pass_limits.get(file).copied()
    }

    /// The target whose data model a program has on one of this ladder's rungs.
    pub(crate) fn target_of(&self, rung: Rung) -> Target {
        match rung {
            Rung::Raw(target) | Rung::Tap(_, target) | Rung::Native(_, target) => target,
            Rung::Outside(index) | Rung::OutsideCalls(index, _) | Rung::CallsOutside(index, _) => {
                self.outside[index].target()
            }
        }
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

/// Serializes a target or a level as its name.
pub(crate) mod by_name {
    use plumb_compiler::{Level, Target};
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub(crate) trait Named: Copy + 'static {
        const ALL: &[Self];
        const NAME: fn(Self) -> &'static str;
    }

    impl Named for Target {
        const ALL: &[Target] = Target::ALL;
        const NAME: fn(Target) -> &'static str = Target::name;
    }

    impl Named for Level {
        const ALL: &[Level] = Level::ALL;
        const NAME: fn(Level) -> &'static str = Level::name;
    }

    pub(crate) fn find<T: Named>(name: &str) -> Option<T> {
        T::ALL.iter().copied().find(|&value| T::NAME(value) == name)
    }

    pub(crate) fn serialize<T: Named, S: Serializer>(value: &T, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(T::NAME(*value))
    }

    pub(crate) fn deserialize<'a, T: Named, D: Deserializer<'a>>(from: D) -> Result<T, D::Error> {
        let name = String::deserialize(from)?;
        find(&name).ok_or_else(|| D::Error::custom(format!("unknown name `{name}`")))
    }
}
