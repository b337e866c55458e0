//! Turns moves that happen all at once into moves that happen one after another.
//!
//! Every destination is written once, so the moves form trees that hang off at most one cycle each.
//! The trees are done from the leaves; a cycle is opened by saving one of its values.

/// One step of a resolved parallel move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step<L> {
    Move {
        to: L,
        from: L,
    },
    /// Copy a location to a temporary. It is restored before anything else is saved.
    Save(L),
    /// Copy the temporary to a location.
    Restore(L),
}

#[derive(Clone, Copy)]
struct Pending<L> {
    to: L,
    from: L,
    /// The move that overwrites `from`.
    overwriter: Option<u32>,
    /// How many moves have yet to read `to`.
    readers: u32,
    done: bool,
}

/// Collects the moves of one parallel move. It can be used again after [`Resolver::resolve`].
pub(crate) struct Resolver<L> {
    moves: Vec<Pending<L>>,
}

impl<L> Default for Resolver<L> {
    fn default() -> Self {
        Resolver { moves: Vec::new() }
    }
}

impl<L: Copy + Ord> Resolver<L> {
    /// Adds `to = from`. No two moves may have the same destination.
    pub(crate) fn add(&mut self, to: L, from: L) {
        if to != from {
            self.moves.push(Pending { to, from, overwriter: None, readers: 0, done: false });
        }
    }

    /// Gives the steps in order, and forgets the moves.
    #[inline]
    pub(crate) fn resolve(&mut self, mut emit: impl FnMut(Step<L>)) {
        if self.moves.is_empty() {
            return;
        }
        self.link();
        for leaf in 0..self.moves.len() {
            let mut next = Some(leaf);
            while let Some(index) =
                next.filter(|&i| !self.moves[i].done && self.moves[i].readers == 0)
            {
                let Pending { to, from, overwriter, .. } = self.moves[index];
                emit(Step::Move { to, from });
                self.moves[index].done = true;
                next = overwriter.map(|index| index as usize);
                next.inspect(|&index| self.moves[index].readers -= 1);
            }
        }
        for first in 0..self.moves.len() {
            if !self.moves[first].done {
                self.rotate(first, &mut emit);
            }
        }
        self.moves.clear();
    }

    fn link(&mut self) {
        self.moves.sort_unstable_by_key(|pending| pending.to);
        for index in 0..self.moves.len() {
            let from = self.moves[index].from;
            if let Ok(overwriter) = self.moves.binary_search_by_key(&from, |pending| pending.to) {
                self.moves[index].overwriter = Some(overwriter as u32);
                self.moves[overwriter].readers += 1;
            }
        }
    }

    fn rotate(&mut self, first: usize, emit: &mut impl FnMut(Step<L>)) {
        emit(Step::Save(self.moves[first].to));
        let mut index = first;
        loop {
            let Pending { to, from, overwriter, .. } = self.moves[index];
            self.moves[index].done = true;
            match overwriter.map(|next| next as usize).filter(|&next| next != first) {
                Some(next) => index = next,
                None => return emit(Step::Restore(to)),
            }
            emit(Step::Move { to, from });
        }
    }
}

/// For the fuzz target: the steps, as `(to, from)`, of the move that sets each location to the one
/// that `sources` lists for it. `None` is the temporary.
pub fn sequence_moves(sources: &[usize]) -> Vec<(Option<usize>, Option<usize>)> {
    let (mut resolver, mut steps) = (Resolver::default(), Vec::new());
    sources.iter().enumerate().for_each(|(to, &from)| resolver.add(to, from));
    resolver.resolve(|step| {
        steps.push(match step {
            Step::Move { to, from } => (Some(to), Some(from)),
            Step::Save(from) => (None, Some(from)),
            Step::Restore(to) => (Some(to), None),
        });
    });
    steps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_move_among_five_locations_is_resolved() {
        const COUNT: usize = 5;
        let mut resolver = Resolver::default();
        for code in 0..COUNT.pow(COUNT as u32) {
            let sources: [usize; COUNT] =
                std::array::from_fn(|to| code / COUNT.pow(to as u32) % COUNT);
            sources.iter().enumerate().for_each(|(to, &from)| resolver.add(to, from));
            let mut contents: [usize; COUNT] = std::array::from_fn(|location| location);
            let mut temporary = None;
            resolver.resolve(|step| match step {
                Step::Move { to, from } => contents[to] = contents[from],
                Step::Save(from) => assert_eq!(temporary.replace(contents[from]), None),
                Step::Restore(to) => contents[to] = temporary.take().unwrap(),
            });
            assert_eq!(contents, sources);
        }
    }
}
