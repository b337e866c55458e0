//! Runs the passes of a language: which of their changes are tried together, and in what order.

use super::change::{Change, apply};
use super::search::{Demand, Search};
use crate::error::Error;

/// Below this, halving a group that failed takes more tests than trying its members.
const SMALLEST_GROUP: usize = 3;

/// A parsed text.
pub(super) trait Model {
    fn parse(text: &str) -> Self;

    fn text(&self) -> &str;

    /// Mends what a combination of changes has left dangling.
    fn repair(text: String) -> String;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strategy {
    /// Hierarchical delta debugging: level by level, all changes at once, then halves and so on.
    /// Those that come last go first, since they depend on the others rather than the reverse.
    Groups,
    /// One at a time from the start of the text, for changes that are alternatives to each other.
    Singles,
    /// Like `Groups`, for changes that are wanted even if they make the text longer.
    Cosmetic,
}

pub(super) struct Pass<M> {
    name: &'static str,
    strategy: Strategy,
    propose: fn(&M) -> Vec<Change>,
}

impl<M> Pass<M> {
    pub(super) const fn new(
        name: &'static str,
        strategy: Strategy,
        propose: fn(&M) -> Vec<Change>,
    ) -> Self {
        Pass { name, strategy, propose }
    }
}

pub(super) struct Schedule<'s, 'a, M: 'static> {
    pub(super) search: &'s mut Search<'a>,
    /// Removes what nothing refers to. It runs after each success of another pass, because it
    /// rarely fails and makes every later test cheaper.
    sweep: &'static Pass<M>,
    model: M,
}

impl<'s, 'a, M: Model> Schedule<'s, 'a, M> {
    pub(super) fn new(search: &'s mut Search<'a>, sweep: &'static Pass<M>) -> Self {
        Schedule { search, sweep, model: M::parse("") }
    }

    /// The best program so far.
    pub(super) fn model(&mut self) -> &M {
        if self.model.text() != self.search.text() {
            self.model = M::parse(self.search.text());
        }
        &self.model
    }

    /// Tries a rewrite of the whole text.
    pub(super) fn rewrite(
        &mut self,
        name: &'static str,
        rewrite: impl FnOnce(&M) -> String,
    ) -> Result<bool, Error> {
        let text = rewrite(self.model());
        self.search.attempt(name, text)
    }

    /// Runs `passes` in turn until none of them finds anything.
    pub(super) fn exhaust(&mut self, passes: &[Pass<M>]) -> Result<(), Error> {
        self.sweep()?;
        let mut quiet = 0;
        for pass in passes.iter().cycle() {
            quiet = if self.run(pass)? { 0 } else { quiet + 1 };
            if self.search.has_stopped() || quiet == passes.len() && self.search.audit()? {
                break;
            }
            quiet %= passes.len();
        }
        Ok(())
    }

    /// Returns whether the program changed.
    pub(super) fn run(&mut self, pass: &Pass<M>) -> Result<bool, Error> {
        let mut changed = false;
        let mut level = 0;
        while let Some(next) =
            self.propose(pass, |it| it.level >= level).iter().map(|it| it.level).min()
        {
            let shrank = match pass.strategy {
                Strategy::Singles => self.singles(pass, next)?,
                _ => self.groups(pass, next)?,
            };
            if shrank && pass.strategy != Strategy::Cosmetic {
                self.sweep()?;
            }
            changed |= shrank;
            level = next + 1;
        }
        Ok(changed)
    }

    pub(super) fn sweep(&mut self) -> Result<(), Error> {
        while self.groups(self.sweep, 0)? {}
        Ok(())
    }

    fn propose(&mut self, pass: &Pass<M>, wanted: impl Fn(&Change) -> bool) -> Vec<Change> {
        if self.search.has_stopped() {
            return Vec::new();
        }
        let mut changes = (pass.propose)(self.model());
        changes.retain(|change| !change.edits.is_empty() && wanted(change));
        changes.sort_by_key(Change::anchor);
        changes
    }

    /// Adopts the first group that works, and returns its index.
    fn first(&mut self, pass: &Pass<M>, groups: &[&[Change]]) -> Result<Option<usize>, Error> {
        let demand =
            if pass.strategy == Strategy::Cosmetic { Demand::Different } else { Demand::Simpler };
        let candidate = |text: &str, index: usize| M::repair(apply(text, groups[index]));
        self.search.first(pass.name, demand, groups.len(), candidate)
    }

    fn groups(&mut self, pass: &Pass<M>, level: usize) -> Result<bool, Error> {
        let mut changes = self.propose(pass, |change| change.level == level);
        let (mut size, mut changed) = (changes.len(), false);
        // How many changes at the end have failed in groups of this size.
        let mut failed = 0;
        while !changes.is_empty() {
            let count = changes.len();
            let groups: Vec<_> = changes[..count.saturating_sub(failed)].rchunks(size).collect();
            if let Some(index) = self.first(pass, &groups)? {
                changed = true;
                failed += index * size;
                changes = self.propose(pass, |change| change.level == level);
                if pass.strategy == Strategy::Cosmetic && changes.len() >= count {
                    break;
                }
            } else if size > 1 {
                let half = size.min(count).div_ceil(2);
                (size, failed) = (if half < SMALLEST_GROUP { 1 } else { half }, 0);
            } else {
                break;
            }
        }
        Ok(changed)
    }

    fn singles(&mut self, pass: &Pass<M>, level: usize) -> Result<bool, Error> {
        let mut reached = None;
        loop {
            let start = reached.unwrap_or(0);
            let changes = self.propose(pass, |it| it.level == level && it.anchor() >= start);
            match self.first(pass, &changes.chunks(1).collect::<Vec<_>>())? {
                Some(index) => reached = Some(changes[index].anchor()),
                None => return Ok(reached.is_some()),
            }
        }
    }
}
