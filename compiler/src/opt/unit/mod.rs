//! The passes over a whole unit, and what passes over one function may know about the rest.

pub(crate) mod arguments;
mod hidden;
pub(crate) mod read_only;
pub(crate) mod unused;

use std::sync::OnceLock;

use super::inline::Candidate;
use super::memory::effects::Effects;
use crate::analysis::{Analyses, Groups};
use crate::entity::Table;
use crate::ir::{
    Body, Data, Declarations, Function, Inst, Linkage, Module, Operand, Signature, Symbol, Type,
    VReg, Value,
};
use crate::options::Options;
use crate::pipeline::Context;

#[derive(Clone, Default)]
struct SymbolFacts {
    /// Its index in [`Module::functions`] or in [`Declarations::data`].
    function: Option<(u32, Signature)>,
    data: Option<u32>,
    /// A function's position in [`Unit::bottom_up`].
    rank: u32,
    /// Whether it is named by data, or along a cycle by a function that comes before it.
    is_named_early: bool,
    /// How many operands and initializers name it.
    references: u32,
    /// Whether it is data that only addresses made from its name can reach.
    is_hidden: bool,
    finished: OnceLock<Box<Finished>>,
}

/// What the callers of a function may know of it.
#[derive(Clone)]
pub(crate) struct Finished {
    candidate: Option<Candidate>,
    effects: Effects,
}

/// An index of a unit as it was before any function was optimized.
#[derive(Default)]
pub(crate) struct Unit {
    symbols: Table<Symbol, SymbolFacts>,
    /// The symbols that each definition names.
    uses: Groups<Symbol, Symbol>,
    /// The same as pairs of user and used, in ascending order and each once.
    mentions: Vec<(Symbol, Symbol)>,
    /// The functions, callees first.
    order: Vec<Symbol>,
}

impl Unit {
    pub(crate) fn new(module: &Module) -> Unit {
        let mut symbols = Table::filled(module.declarations.symbols.len(), SymbolFacts::default());
        let mut uses = Vec::new();
        for (index, function) in (0..).zip(&module.functions) {
            symbols[function.symbol].function = Some((index, function.signature));
            function.body.visit_all_operands(|_, operand| {
                if let Operand::Symbol(used, _) = operand {
                    uses.push((function.symbol, used));
                }
            });
        }
        for (index, (symbol, data)) in (0..).zip(&module.declarations.data) {
            symbols[*symbol].data = Some(index);
            uses.extend(data.addresses.iter().map(|address| (*symbol, address.symbol)));
        }
        uses.extend(module.declarations.aliases());
        // What the linker can reach by its section, or others by its name, has uses beyond those here.
        for (symbol, data) in module.declarations.symbols.iter() {
            symbols[symbol].references +=
                u32::from(data.attributes.used || data.attributes.section.is_some());
        }
        uses.iter().for_each(|&(_, used)| symbols[used].references += 1);
        // The back end may add calls to these.
        [Symbol::MEMCPY, Symbol::MEMSET].into_iter().for_each(|it| symbols[it].references += 1);
        Unit { uses: Groups::new(symbols.len(), &uses), symbols, mentions: uses, order: Vec::new() }
    }

    pub(crate) fn references(&self, symbol: Symbol) -> u32 {
        self.symbols[symbol].references
    }

    /// The symbols that `roots` lead to, each after those that it uses, as far as cycles allow.
    fn reach(&self, roots: impl Iterator<Item = Symbol>) -> Vec<Symbol> {
        let mut seen = Table::filled(self.symbols.len(), false);
        let (mut order, mut stack) = (Vec::new(), Vec::new());
        for root in roots {
            let mut next = Some(root);
            while next.is_some() || !stack.is_empty() {
                match next {
                    Some(new) if !std::mem::replace(&mut seen[new], true) => {
                        stack.push((new, self.uses[new].iter()))
                    }
                    Some(_) => {}
                    None => order.extend(stack.pop().map(|done| done.0)),
                }
                next = stack.last_mut().and_then(|top| top.1.next().copied());
            }
        }
        order
    }

    /// Ranks the functions, callees first, and gives their indices in that order.
    pub(crate) fn bottom_up(&mut self, functions: &[Function]) -> Vec<usize> {
        self.order = self.reach(functions.iter().map(|function| function.symbol));
        self.order.retain(|&symbol| self.symbols[symbol].function.is_some());
        (0..).zip(&self.order).for_each(|(rank, &symbol)| self.symbols[symbol].rank = rank);
        self.mentions.sort_unstable();
        self.mentions.dedup();
        for index in 0..self.mentions.len() {
            let (user, used) = self.mentions[index];
            self.symbols[used].is_named_early |= !self.precedes(used, user);
        }
        self.order.iter().filter_map(|&it| Some(self.symbols[it].function?.0 as usize)).collect()
    }

    /// Whether both are functions, and in this order.
    fn precedes(&self, first: Symbol, second: Symbol) -> bool {
        let (first, second) = (&self.symbols[first], &self.symbols[second]);
        first.function.and(second.function).is_some() && first.rank < second.rank
    }

    /// The rank of each function with that of one which must not start before it is finished.
    pub(crate) fn dependencies(&self) -> impl Iterator<Item = (usize, usize)> {
        let rank = |symbol| self.symbols[symbol].rank as usize;
        let needed = self.mentions.iter().filter(|&&(user, used)| self.precedes(used, user));
        needed.map(move |&(user, used)| (rank(used), rank(user)))
    }

    /// What `user` may know of a function. By inlining, it can come to name one that it does not wait
    /// for itself. That is sure to be finished only if all who name it have waited for it.
    fn finished(&self, symbol: Symbol, user: Symbol) -> Option<&Finished> {
        let facts = &self.symbols[symbol];
        let is_awaited =
            || self.precedes(symbol, user) && self.mentions.binary_search(&(user, symbol)).is_ok();
        let is_sure = facts.function.is_none() || !facts.is_named_early || is_awaited();
        facts.finished.get().filter(|_| is_sure).map(Box::as_ref)
    }

    /// Adds what only the passes of O2 ask about.
    pub(crate) fn study_memory(&mut self, module: &Module, options: &Options) {
        let usages = hidden::survey(module);
        for (symbol, data) in module.declarations.symbols.iter() {
            let facts = &mut self.symbols[symbol];
            facts.is_hidden = facts.data.is_some()
                && data.linkage == Linkage::Local
                && usages[symbol].is_complete(facts.references);
            if facts.references > 0
                && !data.defined
                && data.alias.is_none()
                && options.c.builtins
                && let Some(effects) = Effects::of_library(&data.name)
            {
                self.finish(symbol, Finished { candidate: None, effects });
            }
        }
    }

    pub(super) fn is_hidden(&self, symbol: Symbol) -> bool {
        self.symbols[symbol].is_hidden
    }

    pub(crate) fn finish(&self, symbol: Symbol, finished: Finished) {
        self.symbols[symbol].finished.get_or_init(|| Box::new(finished));
    }
}

impl Finished {
    /// Nothing if no function can call it.
    pub(crate) fn from_flat(body: &Body<VReg>, context: &Context) -> Option<Finished> {
        context.is_named().then(|| Finished {
            candidate: Candidate::of(body.size(), context, || body.clone()),
            effects: Effects::UNKNOWN,
        })
    }

    /// The body is taken before the passes that lower it, which are better run on the caller.
    pub(crate) fn from_ssa(
        body: &Body<Value>,
        analyses: &mut Analyses,
        context: &Context,
    ) -> Option<Finished> {
        let flatten = || {
            let mut flat = Body::default();
            super::ssa::leave(body, &mut flat);
            flat
        };
        context.is_named().then(|| Finished {
            candidate: Candidate::of(body.size(), context, flatten),
            effects: Effects::of(body, analyses, context),
        })
    }
}

/// Whether a function calls `setjmp` or its like. No analysis sees the edges of the second return, so
/// such a function keeps its locals in their slots and gets no optional pass.
pub(crate) fn is_reentered(body: &Body<VReg>, declarations: &Declarations) -> bool {
    body.all_insts().any(|inst| {
        matches!(*inst, Inst::Call { callee: Operand::Symbol(callee, _), .. }
            if declarations.symbols[callee].attributes.returns_twice)
    })
}

impl<'a> Context<'a> {
    fn facts(&self, symbol: Symbol) -> Option<&'a SymbolFacts> {
        let is_final = self.declarations.symbols[symbol].binds_locally(self.options.shared);
        self.unit.symbols.get(symbol).filter(|_| is_final)
    }

    /// Whether anything in the unit names the function at hand, and is sure to mean it.
    fn is_named(&self) -> bool {
        self.facts(self.symbol).is_some_and(|facts| facts.references > 0)
    }

    /// What is known of the unit's function that a call reaches with the right arguments. A call
    /// without a prototype has a variadic signature, which makes no difference to that.
    fn callee(&self, callee: Symbol, signature: Signature) -> Option<&'a Finished> {
        let (_, own) = self.facts(callee)?.function?;
        let agree = || {
            let [call, own] = [signature, own].map(|it| &self.declarations.signatures[it]);
            own.named.is_none() && (&call.params, call.result) == (&own.params, own.result)
        };
        self.unit.finished(callee, self.symbol).filter(|_| signature == own || agree())
    }

    pub(super) fn inlinable(&self, callee: Symbol, signature: Signature) -> Option<&'a Candidate> {
        self.callee(callee, signature)?.candidate.as_ref()
    }

    /// The longest chain of large functions that has been inlined into one that this one names.
    pub(super) fn inlined_depth(&self) -> u32 {
        let callees = self.unit.uses[self.symbol].iter();
        let candidates = callees.filter_map(|&it| {
            self.facts(it).and(self.unit.finished(it, self.symbol))?.candidate.as_ref()
        });
        candidates.map(Candidate::depth).max().unwrap_or(0)
    }

    pub(super) fn effects<R>(&self, callee: Operand<R>, signature: Signature) -> &'a Effects {
        let Operand::Symbol(symbol, 0) = callee else { return &Effects::UNKNOWN };
        let library = || {
            let known = self.unit.finished(symbol, self.symbol)?;
            known.effects.is_standard_for(&self.declarations.signatures[signature]).then_some(known)
        };
        self.callee(symbol, signature).or_else(library).map_or(&Effects::UNKNOWN, |it| &it.effects)
    }

    /// The definition of a data object, if nothing can replace it.
    pub(super) fn data(&self, symbol: Symbol) -> Option<&'a Data> {
        Some(&self.declarations.data[self.facts(symbol)?.data? as usize].1)
    }

    /// What a load from read-only data gives.
    pub(super) fn constant_at<R>(
        &self,
        symbol: Symbol,
        offset: u64,
        ty: Type,
    ) -> Option<Operand<R>> {
        let end = offset + u64::from(ty.size());
        let data = self.data(symbol).filter(|data| !data.writable && end <= data.size)?;
        let next = data.addresses.partition_point(|address| address.offset + 8 <= offset);
        match data.addresses.get(next).filter(|address| address.offset < end) {
            Some(address) if (address.offset, ty) == (offset, Type::Ptr) => {
                Some(Operand::Symbol(address.symbol, address.addend.try_into().ok()?))
            }
            Some(_) => None,
            None if ty == Type::V128 => {
                let [low, high] =
                    [0, 8].map(|half| self.constant_at(symbol, offset + half, Type::I64));
                matches!((&low, &high), (Some(Operand::Imm(a)), Some(Operand::Imm(b))) if a == b)
                    .then_some(low?)
            }
            None => {
                let bytes =
                    (offset..end).rev().map(|at| data.bytes.get(at as usize).copied().unwrap_or(0));
                Some(Operand::Imm(
                    ty.normalize(bytes.fold(0, |bits, byte| bits << 8 | i64::from(byte))),
                ))
            }
        }
    }
}
