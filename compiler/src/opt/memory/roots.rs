//! Which object each address points into, and which objects have addresses that cannot be followed.
//!
//! Pointer arithmetic stays within its object, so each address has a *root*. An address *escapes* when
//! it goes into memory, an integer or a call that may keep it, or meets one with another root in a phi
//! or a select. An object whose address never escapes is reached only by addresses with its root.

use crate::analysis::Cfg;
use crate::entity::Table;
use crate::ir::{
    AbiType, BinaryOp, Body, Inst, Operand, Parameter, Slot, Symbol, Terminator, Type, Value,
};
use crate::pipeline::Context;

/// Each sweep settles the phis of one more level of loops. After this many, no phi has a root.
const MAX_SWEEPS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::opt) enum Root {
    Slot(Slot),
    Symbol(Symbol),
    /// What the call with this result has allocated.
    Allocation(Value),
    /// Whatever the parameter at this position points into. It is older than the function's call.
    Parameter(u8),
    Unknown,
}

/// A set of positions of parameters.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Positions(pub(super) u32);

impl Positions {
    pub(super) fn contains(self, position: usize) -> bool {
        position < u32::BITS as usize && self.0 >> position & 1 != 0
    }
}

pub(super) struct Roots<'a> {
    pub(super) context: Context<'a>,
    roots: Table<Value, Option<Root>>,
    slot_escapes: Table<Slot, bool>,
    /// The parameters that do not escape.
    pub(super) borrowed: Positions,
    /// Whether passes have let an address escape that the program did not, of a hidden symbol.
    pub(super) has_exposed_symbols: bool,
}

impl<'a> Roots<'a> {
    pub(super) fn new(body: &Body<Value>, cfg: &Cfg, context: &Context<'a>) -> Roots<'a> {
        let mut roots = Roots {
            context: *context,
            roots: Table::filled(body.regs.len(), None),
            slot_escapes: Table::filled(body.slots.len(), false),
            borrowed: Positions(0),
            has_exposed_symbols: false,
        };
        for (position, &parameter) in body.params.iter().enumerate() {
            let Parameter::Reg(reg) = parameter else { continue };
            let is_followed = position < u32::BITS as usize && body.regs[reg] == Type::Ptr;
            roots.borrowed.0 |= if is_followed { 1 << position } else { 0 };
            let root = if is_followed { Root::Parameter(position as u8) } else { Root::Unknown };
            roots.roots[reg] = Some(root);
        }
        roots.propagate(body, cfg);
        body.all_insts().for_each(|inst| roots.find_escapes(body, inst));
        let returns_copy = context.declarations.signatures[context.signature].returns_aggregate();
        for block in body.blocks.values() {
            if let (Terminator::Return(Some(value)), false) = (block.terminator, returns_copy) {
                roots.escape(value);
            }
        }
        roots
    }

    /// A phi starts with the root of the inputs seen so far, and loses it if a later one differs.
    fn propagate(&mut self, body: &Body<Value>, cfg: &Cfg) {
        let insts = cfg.order().iter().flat_map(|&block| body.block_insts(block));
        let pointers: Vec<(Value, &Inst<Value>)> = insts
            .filter_map(|inst| {
                Some((inst.result().filter(|&it| body.regs[it] == Type::Ptr)?, inst))
            })
            .collect();
        let has_phis = pointers.iter().any(|it| matches!(it.1, Inst::Phi { .. }));
        for sweep in 0..=MAX_SWEEPS {
            let mut changed = false;
            for &(dst, inst) in &pointers {
                let gives_up = sweep == MAX_SWEEPS && matches!(inst, Inst::Phi { .. });
                let root = if gives_up { Some(Root::Unknown) } else { self.derive(body, inst) };
                changed |= std::mem::replace(&mut self.roots[dst], root) != root;
            }
            if !(changed && has_phis) {
                break;
            }
        }
    }

    fn derive(&self, body: &Body<Value>, inst: &Inst<Value>) -> Option<Root> {
        let meet = |a, b| if a == b { a } else { Root::Unknown };
        match *inst {
            Inst::Binary { op: BinaryOp::PtrAdd, lhs: src, .. } | Inst::Copy { src, .. } => {
                self.known(src)
            }
            Inst::Select { then, otherwise, .. } => {
                [then, otherwise].into_iter().filter_map(|it| self.known(it)).reduce(meet)
            }
            Inst::Phi { incoming, .. } => {
                let entries = body.pools.incoming[incoming.range()].iter();
                entries.filter_map(|entry| self.known(entry.value)).reduce(meet)
            }
            Inst::Call { signature, dst: Some(dst), callee, args } => {
                match self.context.effects(callee, signature) {
                    effects if effects.allocates => Some(Root::Allocation(dst)),
                    effects if effects.returns_first => {
                        self.known(body.pools.args[args.range()][0])
                    }
                    _ => Some(Root::Unknown),
                }
            }
            _ => Some(Root::Unknown),
        }
    }

    fn known(&self, address: Operand<Value>) -> Option<Root> {
        Some(match address {
            Operand::Reg(value) => *self.roots.get(value)?.as_ref()?,
            Operand::Slot(slot, _) => Root::Slot(slot),
            Operand::Symbol(symbol, _)
                if self.context.declarations.symbols[symbol].alias.is_none() =>
            {
                Root::Symbol(symbol)
            }
            Operand::Imm(_) | Operand::Symbol(..) => Root::Unknown,
        })
    }

    pub(super) fn of(&self, address: Operand<Value>) -> Root {
        self.known(address).unwrap_or(Root::Unknown)
    }

    fn find_escapes(&mut self, body: &Body<Value>, inst: &Inst<Value>) {
        match *inst {
            Inst::Load { volatile: false, .. } | Inst::MemCopy { .. } | Inst::MemFill { .. } => {}
            Inst::Binary { .. } | Inst::Copy { .. } | Inst::Compare { .. } | Inst::Nop => {}
            Inst::Phi { ty, dst, .. } | Inst::Select { ty, dst, .. }
                if ty != Type::Ptr || self.of(Operand::Reg(dst)) != Root::Unknown => {}
            Inst::Store { volatile: false, value, .. } => self.escape(value),
            Inst::Call { signature, callee, args, .. } => {
                self.escape(callee);
                let borrowed = self.context.effects(callee, signature).borrowed;
                let params = self.context.declarations.signatures[signature].params.iter();
                let args = body.pools.args[args.range()].iter();
                for ((position, param), &arg) in params.enumerate().rev().zip(args.rev()) {
                    if !matches!(param, AbiType::Aggregate(_)) && !borrowed.contains(position) {
                        self.escape(arg);
                    }
                }
            }
            _ => inst.visit_operands(&body.pools, |&operand| self.escape(operand)),
        }
    }

    fn escape(&mut self, operand: Operand<Value>) {
        match self.of(operand) {
            Root::Slot(slot) => self.slot_escapes[slot] = true,
            Root::Parameter(position) => self.borrowed.0 &= !(1 << position),
            Root::Symbol(symbol) => self.has_exposed_symbols |= self.context.unit.is_hidden(symbol),
            Root::Allocation(_) | Root::Unknown => {}
        }
    }

    /// Whether this is a slot that nothing reaches but by its root.
    pub(super) fn is_private(&self, root: Root) -> bool {
        matches!(root, Root::Slot(slot) if !self.slot_escapes[slot])
    }

    /// Whether an address with an unknown root may point into this one.
    pub(super) fn is_exposed(&self, root: Root) -> bool {
        match root {
            Root::Symbol(symbol) => {
                self.has_exposed_symbols || !self.context.unit.is_hidden(symbol)
            }
            _ => !self.is_private(root),
        }
    }
}
