//! Runs the passes of a language: which of their changes are tried together, and in what order.
//!
//! A change that has failed will mostly fail again while the text around it is the same. So it is
//! set aside until nothing else is left to try.

use std::collections::HashSet;

use super::change::{Change, apply};
use super::search::{Demand, Search, hash};
use crate::error::Error;

/// Below this, halving a group that failed takes more tests than trying its members.
const SMALLEST_GROUP: usize = 3;
/// How many bytes of its line, on each side, tell a change from one like it.
const CONTEXT: usize = 48;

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
    pub(super) propose: fn(&M) -> Vec<Change>,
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
    /// The fingerprints of the changes that have failed by themselves.
    set_aside: HashSet<u64>,
}

impl<'s, 'a, M: Model> Schedule<'s, 'a, M> {
    pub(super) fn new(search: &'s mut Search<'a>, sweep: &'static Pass<M>) -> Self {
        Schedule { search, sweep, model: M::parse(""), set_aside: HashSet::new() }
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
        loop {
            self.set_aside.clear();
            self.sweep()?;
            let mut changed = false;
            while self.round(passes)? {
                changed = true;
            }
            if self.search.audit()? && !changed {
                return Ok(());
            }
        }
    }

    /// Runs each pass once. Returns whether the program changed.
    pub(super) fn round(&mut self, passes: &[Pass<M>]) -> Result<bool, Error> {
        passes.iter().try_fold(false, |changed, pass| Ok(changed | self.run(pass)?))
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
        changes.retain(|change| !self.set_aside.contains(&self.fingerprint(pass, change)));
        changes.sort_by_key(Change::anchor);
        changes
    }

    /// `change` must be one of the model as it is.
    fn fingerprint(&self, pass: &Pass<M>, change: &Change) -> u64 {
        let (text, first) = (self.model.text().as_bytes(), &change.edits[0]);
        let in_line = |byte: &&u8| **byte != b'\n';
        let before =
            text[..first.range.start].iter().rev().take(CONTEXT).take_while(in_line).count();
        let after = text[first.range.end..].iter().take(CONTEXT).take_while(in_line).count();
        let around = &text[first.range.start - before..first.range.end + after];
        let replacements: Vec<_> = change.edits.iter().map(|edit| &edit.text).collect();
        hash(&(pass.name, change.level, around, before, after, replacements))
    }

    fn set_aside(&mut self, pass: &Pass<M>, failed: &[Change]) {
        if pass.strategy != Strategy::Cosmetic {
            let fingerprints: Vec<_> = failed.iter().map(|it| self.fingerprint(pass, it)).collect();
            self.set_aside.extend(fingerprints);
        }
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
                self.set_aside(pass, &changes);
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
            let setbacks = self.search.setbacks();
            let winner = self.first(pass, &changes.chunks(1).collect::<Vec<_>>())?;
            self.set_aside(pass, &changes[..winner.unwrap_or(changes.len())]);
            match winner {
                Some(_) if self.search.setbacks() > setbacks => reached = Some(0),
                Some(index) => reached = Some(changes[index].anchor()),
                None => return Ok(reached.is_some()),
            }
        }
    }
}
