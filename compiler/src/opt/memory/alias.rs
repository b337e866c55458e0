//! Which accesses may touch the same bytes. Types play no part.
//!
//! Pointer arithmetic stays within its object, so each address has a *root*: a slot, a symbol, or
//! nothing known. A slot is *private* unless its address escapes into memory, a call, an integer, a phi
//! or a select. Only addresses with that root can reach a private slot.

use crate::analysis::{Analyses, Loop};
use crate::entity::Table;
use crate::ir::{
    AbiType, BinaryOp, Body, Declarations, Inst, Operand, Slot, Symbol, Terminator, Type, Value,
};
use crate::pipeline::Context;

/// A loop that writes more places than this is taken to write everywhere.
const MAX_LOOP_WRITES: usize = 24;
const UNKNOWN_SIZE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::opt) enum Root {
    Slot(Slot),
    Symbol(Symbol),
    Unknown,
}

/// `size` bytes, `offset` bytes from `base`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::opt) struct Location {
    pub(in crate::opt) root: Root,
    base: Operand<Value>,
    offset: i64,
    size: u32,
}

impl Location {
    /// How far into this location `inner` starts, if it is sure to lie within.
    pub(in crate::opt) fn offset_of(self, inner: Location) -> Option<u32> {
        let distance = u32::try_from(inner.offset - self.offset).ok()?;
        let fits = distance.checked_add(inner.size)? <= self.size && self.size != UNKNOWN_SIZE;
        (self.base == inner.base && fits).then_some(distance)
    }

    /// The bytes of its root, if the address is a constant.
    pub(in crate::opt) fn fixed_range(self) -> Option<std::ops::Range<u64>> {
        let start = u64::try_from(self.offset).ok().filter(|_| self.base.reg().is_none())?;
        Some(start..start + u64::from(self.size))
    }
}

/// What some code may write.
#[derive(Clone, Default)]
pub(in crate::opt) struct Writes {
    places: Vec<Location>,
    /// All memory but the private slots.
    shared: bool,
    everything: bool,
}

pub(in crate::opt) struct Aliases<'a> {
    declarations: &'a Declarations,
    roots: Table<Value, Root>,
    escapes: Table<Slot, bool>,
}

impl<'a> Aliases<'a> {
    pub(in crate::opt) fn new(
        body: &Body<Value>,
        analyses: &Analyses,
        context: &Context<'a>,
    ) -> Aliases<'a> {
        let mut aliases = Aliases {
            declarations: context.declarations,
            roots: Table::filled(body.regs.len(), Root::Unknown),
            escapes: Table::filled(body.slots.len(), false),
        };
        for inst in analyses.cfg.order().iter().flat_map(|&block| body.block_insts(block)) {
            if let Inst::Binary { op: BinaryOp::PtrAdd, dst, lhs: src, .. }
            | Inst::Copy { dst, src, .. } = *inst
            {
                aliases.roots[dst] = aliases.root(src);
            }
        }
        body.all_insts().for_each(|inst| aliases.find_escapes(body, inst));
        let returns_copy = context.declarations.signatures[context.signature].returns_aggregate();
        for block in body.blocks.values() {
            if let (Terminator::Return(Some(value)), false) = (block.terminator, returns_copy) {
                aliases.escape(value);
            }
        }
        aliases
    }

    fn find_escapes(&mut self, body: &Body<Value>, inst: &Inst<Value>) {
        match *inst {
            Inst::Load { volatile: false, .. } | Inst::MemCopy { .. } | Inst::MemFill { .. } => {}
            Inst::Binary { .. } | Inst::Copy { .. } | Inst::Compare { .. } => {}
            Inst::Store { volatile: false, value, .. } => self.escape(value),
            Inst::Call { signature, callee, args, .. } => {
                self.escape(callee);
                let params = self.declarations.signatures[signature].params.iter();
                for (param, &arg) in params.rev().zip(body.pools.args[args.range()].iter().rev()) {
                    if !matches!(param, AbiType::Aggregate(_)) {
                        self.escape(arg);
                    }
                }
            }
            _ => inst.visit_operands(&body.pools, |&operand| self.escape(operand)),
        }
    }

    fn escape(&mut self, operand: Operand<Value>) {
        if let Root::Slot(slot) = self.root(operand) {
            self.escapes[slot] = true;
        }
    }

    pub(in crate::opt) fn root(&self, address: Operand<Value>) -> Root {
        match address {
            Operand::Reg(value) => self.roots.get(value).copied().unwrap_or(Root::Unknown),
            Operand::Imm(_) => Root::Unknown,
            Operand::Slot(slot, _) => Root::Slot(slot),
            Operand::Symbol(symbol, _) if self.declarations.symbols[symbol].alias.is_some() => {
                Root::Unknown
            }
            Operand::Symbol(symbol, _) => Root::Symbol(symbol),
        }
    }

    pub(in crate::opt) fn is_private(&self, root: Root) -> bool {
        matches!(root, Root::Slot(slot) if !self.escapes[slot])
    }

    pub(in crate::opt) fn access(
        &self,
        address: Operand<Value>,
        offset: i32,
        ty: Type,
    ) -> Location {
        self.location(address, offset, ty.size())
    }

    /// The bytes of a block operation.
    pub(in crate::opt) fn block(&self, address: Operand<Value>, size: Operand<Value>) -> Location {
        let size = if let Operand::Imm(size) = size { u32::try_from(size).ok() } else { None };
        self.location(address, 0, size.unwrap_or(UNKNOWN_SIZE))
    }

    fn location(&self, address: Operand<Value>, offset: i32, size: u32) -> Location {
        let (base, more) = match address {
            Operand::Slot(slot, more) => (Operand::Slot(slot, 0), more),
            Operand::Symbol(symbol, more) => (Operand::Symbol(symbol, 0), more),
            _ => (address, 0),
        };
        Location {
            root: self.root(address),
            base,
            offset: i64::from(offset) + i64::from(more),
            size,
        }
    }

    pub(in crate::opt) fn may_overlap(&self, a: Location, b: Location) -> bool {
        let reaches = |low: Location, high: Location| {
            low.size == UNKNOWN_SIZE || high.offset < low.offset + i64::from(low.size)
        };
        match (a.root, b.root) {
            _ if a.base == b.base => reaches(a, b) && reaches(b, a),
            (Root::Unknown, other) | (other, Root::Unknown) => !self.is_private(other),
            (a, b) => a == b,
        }
    }

    /// The place that an instruction writes, and whether it is a barrier: one that may also read and
    /// write anything but the private slots.
    pub(in crate::opt) fn effect(
        &self,
        body: &Body<Value>,
        inst: &Inst<Value>,
    ) -> (Option<Location>, bool) {
        match *inst {
            Inst::Store { ty, volatile, address, offset, .. } => {
                (Some(self.access(address, offset, ty)), volatile)
            }
            Inst::MemCopy { to, size, .. } | Inst::MemFill { to, size, .. } => {
                (Some(self.block(to, size)), false)
            }
            Inst::Call { signature, args, .. } => {
                let result = self.declarations.signatures[signature].result;
                let aggregate = result.filter(|result| matches!(result, AbiType::Aggregate(_)));
                let size = aggregate.map(|ty| self.declarations.layout(ty).0);
                (size.map(|size| self.location(body.pools.args[args.range()][0], 0, size)), true)
            }
            Inst::Load { volatile, .. } => (None, volatile),
            Inst::Atomic { .. }
            | Inst::Fence(_)
            | Inst::VaStart { .. }
            | Inst::VaArg { .. }
            | Inst::StackRestore { .. } => (None, true),
            _ => (None, false),
        }
    }

    pub(in crate::opt) fn may_change(&self, writes: &Writes, location: Location) -> bool {
        writes.everything
            || (writes.shared && !self.is_private(location.root))
            || writes.places.iter().any(|&place| self.may_overlap(place, location))
    }

    /// What each loop writes, with the loops inside it.
    pub(in crate::opt) fn loop_writes(
        &self,
        body: &Body<Value>,
        analyses: &Analyses,
    ) -> Table<Loop, Writes> {
        let loops = &analyses.loops;
        let mut all = Table::filled(loops.all.len(), Writes::default());
        for block in body.blocks.keys() {
            let Some(around) = loops.innermost(block) else { continue };
            for inst in body.block_insts(block) {
                let (place, barrier) = self.effect(body, inst);
                all[around].add(place.as_slice(), barrier, false);
            }
        }
        for (inner, data) in loops.all.iter().rev() {
            if let Some(parent) = data.parent {
                let Writes { places, shared, everything } = all[inner].clone();
                all[parent].add(&places, shared, everything);
            }
        }
        all
    }
}

impl Writes {
    fn add(&mut self, places: &[Location], shared: bool, everything: bool) {
        self.shared |= shared;
        self.everything |= everything;
        for place in places {
            if !self.everything && !self.places.contains(place) {
                self.places.push(*place);
                self.everything = self.places.len() > MAX_LOOP_WRITES;
            }
        }
    }
}
