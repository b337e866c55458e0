//! The passes over a whole unit, and what passes over one function may know about the rest.

pub(crate) mod arguments;
pub(crate) mod read_only;
pub(crate) mod unused;

use super::inline::Candidate;
use crate::analysis::Groups;
use crate::entity::Table;
use crate::ir::{Body, Data, Declarations, Function, Inst, Module, Operand, Symbol, Type, VReg};
use crate::pipeline::Context;

/// The C library's functions that return twice, without their leading underscores.
const RETURNS_TWICE: [&str; 6] =
    ["setjmp", "sigsetjmp", "builtin_setjmp", "savectx", "vfork", "getcontext"];

#[derive(Clone, Copy, Default)]
struct SymbolFacts {
    /// Its index in [`Module::functions`] or in [`Declarations::data`].
    function: Option<u32>,
    data: Option<u32>,
    /// How many operands and initializers name it.
    references: u32,
    candidate: Option<Candidate>,
}

/// An index of a unit as it was before any function was optimized.
#[derive(Default)]
pub(crate) struct Unit {
    symbols: Table<Symbol, SymbolFacts>,
    /// The symbols that each definition names.
    uses: Groups<Symbol, Symbol>,
}

impl Unit {
    pub(crate) fn new(module: &Module) -> Unit {
        let mut symbols = Table::filled(module.declarations.symbols.len(), SymbolFacts::default());
        let mut uses = Vec::new();
        for (index, function) in (0..).zip(&module.functions) {
            symbols[function.symbol].function = Some(index);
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
        Unit { uses: Groups::new(symbols.len(), &uses), symbols }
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

    /// The indices of the functions, callees first.
    pub(crate) fn bottom_up(&self, functions: &[Function]) -> Vec<usize> {
        let order = self.reach(functions.iter().map(|function| function.symbol)).into_iter();
        order.filter_map(|symbol| Some(self.symbols[symbol].function? as usize)).collect()
    }

    /// Offers a function that has been through its passes for inlining.
    pub(crate) fn finish(&mut self, function: &Function, declarations: &Declarations) {
        let signature = &declarations.signatures[function.signature];
        self.symbols[function.symbol].candidate = Candidate::of(&function.body, signature)
            .filter(|_| !is_reentered(&function.body, declarations));
    }
}

/// Whether a function calls `setjmp` or its like. No analysis sees the edges of the second return, so
/// such a function keeps its locals in their slots and gets no optional pass.
pub(crate) fn is_reentered(body: &Body<VReg>, declarations: &Declarations) -> bool {
    body.all_insts().any(|inst| {
        matches!(*inst, Inst::Call { callee: Operand::Symbol(callee, _), .. }
            if RETURNS_TWICE.contains(&declarations.symbols[callee].name.trim_start_matches('_')))
    })
}

impl<'a> Context<'a> {
    fn facts(&self, symbol: Symbol) -> Option<&'a SymbolFacts> {
        let is_final = self.declarations.symbols[symbol].binds_locally(self.options.shared);
        self.unit.symbols.get(symbol).filter(|_| is_final)
    }

    pub(super) fn inlinable(&self, symbol: Symbol) -> Option<(&'a Function, Candidate)> {
        let facts = self.facts(symbol)?;
        Some((&self.functions[facts.function? as usize], facts.candidate?))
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
