//! The state of a program that is being written, and how text is added to it.

use std::collections::HashMap;

use super::Feature;
use super::call::{Aggregate, Callee, Passed};
use super::memory::Region;
use super::value::{Offered, Type, Value};
use crate::generate::{Choices, FeatureSet, Settings};

pub(super) struct Writer<'a, 'b> {
    pub(super) choices: &'a mut Choices<'b>,
    allowed: FeatureSet<Feature>,
    pub(super) used: FeatureSet<Feature>,
    /// Declarations, aggregates and data.
    pub(super) head: Vec<String>,
    /// The finished functions.
    pub(super) code: Vec<String>,
    pub(super) aggregates: Vec<Aggregate>,
    pub(super) callees: Vec<Callee>,
    pub(super) globals: Vec<Region>,
    pub(super) body: Body,
    /// Of each register, by its name.
    pub(super) types: HashMap<String, Type>,
    names: usize,
}

/// The function that is being written.
#[derive(Default)]
pub(super) struct Body {
    /// The `slot` and `undefined` lines.
    pub(super) declarations: Vec<String>,
    pub(super) lines: Vec<String>,
    /// The label of the open block.
    pub(super) block: String,
    /// The registers that are written once and are certainly set here.
    pub(super) values: Vec<Offered>,
    /// The registers that are set on entry and may be written anywhere.
    pub(super) variables: Vec<Value>,
    pub(super) regions: Vec<Region>,
    /// Where a jump may go to leave or continue an enclosing loop.
    pub(super) exits: Vec<String>,
    pub(super) result: Option<Passed>,
    /// Whether `%sum` is added to `@state` on return, rather than only making the result.
    pub(super) publishes: bool,
    pub(super) is_never_inlined: bool,
    /// The number of lines at which no more statements are begun.
    pub(super) line_limit: usize,
    pub(super) depth: usize,
    /// How often the open block can run in one call.
    pub(super) repeats: usize,
    /// How many instructions one call can run.
    pub(super) cost: usize,
}

impl<'a, 'b> Writer<'a, 'b> {
    pub(super) fn new(choices: &'a mut Choices<'b>, settings: &Settings) -> Self {
        let mut allowed = FeatureSet::swarm(choices, settings);
        // Only a program without any is held to x86-64's oldest processors.
        if choices.percent(30) {
            allowed.remove(Feature::VectorExtensions);
        }
        Writer {
            allowed,
            choices,
            used: FeatureSet::empty(),
            head: Vec::new(),
            code: Vec::new(),
            aggregates: Vec::new(),
            callees: Vec::new(),
            globals: Vec::new(),
            body: Body::default(),
            types: HashMap::new(),
            names: 0,
        }
    }

    pub(super) fn text(&self) -> String {
        format!("pir 1\n\n{}\n{}\n", self.head.join("\n"), self.code.join("\n"))
    }

    pub(super) fn allows(&self, feature: Feature) -> bool {
        self.allowed.contains(feature)
    }

    /// Whether to use `feature` here: `percent` times in a hundred, if the program may.
    pub(super) fn uses(&mut self, feature: Feature, percent: u32) -> bool {
        let uses = self.allows(feature) && self.choices.percent(percent);
        if uses {
            self.used.insert(feature);
        }
        uses
    }

    /// A copy of one of `items`, which must not be empty.
    pub(super) fn one_of<T: Clone>(&mut self, items: impl Fn(&Self) -> &[T]) -> T {
        let index = self.choices.below(items(self).len());
        items(self)[index].clone()
    }

    /// A new name. The prefix includes the sigil.
    pub(super) fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    pub(super) fn line(&mut self, instruction: impl AsRef<str>) {
        self.body.cost += self.body.repeats;
        self.body.lines.push(format!("  {}", instruction.as_ref()));
    }

    /// Opens a block. The one before falls into it unless it has a terminator.
    pub(super) fn bind(&mut self, label: &str) {
        self.body.lines.push(format!("{label}:"));
        self.body.block = label.to_owned();
    }

    pub(super) fn slot(&mut self, size: usize, align: usize) -> String {
        let name = self.name("$s");
        self.body.declarations.push(format!("  slot {name} size {size} align {align}"));
        name
    }

    /// Runs `write` for code that what follows does not depend on having run.
    pub(super) fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let (values, regions) = (self.body.values.len(), self.body.regions.len());
        self.body.depth += 1;
        let result = write(self);
        self.body.depth -= 1;
        self.retire(values);
        self.body.regions.truncate(regions);
        result
    }

    /// Runs `write` for code that can run `times` times.
    pub(super) fn repeated<T>(&mut self, times: usize, write: impl FnOnce(&mut Self) -> T) -> T {
        self.body.repeats *= times;
        let result = write(self);
        self.body.repeats /= times;
        result
    }
}
