//! What identifiers mean, scope by scope.
//!
//! A name indexes straight into a table of innermost bindings, so a look-up neither hashes nor
//! searches. Bindings form a stack, and each remembers the one that it hides.

use super::ast::LocalId;
use super::globals::GlobalId;
use super::names::Name;
use super::token::Position;
use super::types::Type;

/// The meaning of an ordinary identifier.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Ordinary {
    Local(LocalId),
    /// A variable length array: the local holds a pointer to it.
    Allocated(LocalId),
    Global(GlobalId),
    Typedef(Type),
    Enumerator(u64, Type),
    /// It was used without a declaration, which has been reported.
    Undeclared,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Binding<T> {
    pub(crate) name: Name,
    pub(crate) meaning: T,
    pub(crate) position: Position,
    /// As in [`Namespace::innermost`].
    hidden: u32,
}

/// One of C's name spaces.
pub(crate) struct Namespace<T> {
    /// For each name, the height of the stack just after it was last bound, or 0.
    innermost: Vec<u32>,
    bindings: Vec<Binding<T>>,
    /// Where in `bindings` each open scope starts.
    scopes: Vec<u32>,
}

impl<T> Default for Namespace<T> {
    fn default() -> Self {
        Self { innermost: Vec::new(), bindings: Vec::new(), scopes: Vec::new() }
    }
}

impl<T: Copy> Namespace<T> {
    #[inline]
    fn height_of(&self, name: Name) -> u32 {
        self.innermost.get(name.index()).copied().unwrap_or(0)
    }

    fn scope_start(&self) -> u32 {
        self.scopes.last().copied().unwrap_or(0)
    }

    #[inline]
    pub(crate) fn find(&self, name: Name) -> Option<T> {
        let index = self.height_of(name).checked_sub(1)?;
        Some(self.bindings[index as usize].meaning)
    }

    /// The binding of `name` in the innermost scope only.
    pub(crate) fn find_here(&self, name: Name) -> Option<Binding<T>> {
        let height = self.height_of(name);
        (height > self.scope_start()).then(|| self.bindings[height as usize - 1])
    }

    pub(crate) fn bind(&mut self, name: Name, meaning: T, position: Position) {
        if self.innermost.len() <= name.index() {
            self.innermost.resize((name.index() + 1).next_power_of_two(), 0);
        }
        let height = self.bindings.len() as u32 + 1;
        let hidden = std::mem::replace(&mut self.innermost[name.index()], height);
        self.bindings.push(Binding { name, meaning, position, hidden });
    }

    /// Changes what the innermost binding of `name` means.
    pub(crate) fn update(&mut self, name: Name, meaning: T) {
        if let Some(index) = self.height_of(name).checked_sub(1) {
            self.bindings[index as usize].meaning = meaning;
        }
    }

    /// The bindings of the innermost scope, oldest first.
    pub(crate) fn here(&self) -> &[Binding<T>] {
        &self.bindings[self.scope_start() as usize..]
    }

    /// Repeats bindings that were saved from a scope that has been closed.
    pub(crate) fn restore(&mut self, saved: &[Binding<T>]) {
        for binding in saved {
            self.bind(binding.name, binding.meaning, binding.position);
        }
    }

    pub(crate) fn open(&mut self) {
        self.scopes.push(self.bindings.len() as u32);
    }

    pub(crate) fn close(&mut self) {
        let start = self.scopes.pop().unwrap_or(0);
        for binding in self.bindings.drain(start as usize..).rev() {
            self.innermost[binding.name.index()] = binding.hidden;
        }
    }

    pub(crate) fn depth(&self) -> usize {
        self.scopes.len()
    }
}
