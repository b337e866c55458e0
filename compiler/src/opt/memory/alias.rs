//! Which accesses may touch the same bytes. Types play no part.
//!
//! An instruction reads and writes some [`Location`]s, and beyond those some [`Reach`]. Two locations
//! are apart if they have one base and different offsets, or [roots](super::roots) that cannot meet.

use super::effects::{Effects, Reach, Use};
pub(in crate::opt) use super::roots::Root;
use super::roots::Roots;
use crate::analysis::{Analyses, Loop};
use crate::entity::Table;
use crate::ir::{AbiType, Body, Inst, Operand, Type, Value};
use crate::pipeline::Context;

/// A loop that writes more places than this is taken to write everywhere.
const MAX_LOOP_PLACES: usize = 24;
const UNKNOWN_SIZE: u32 = u32::MAX;
/// An offset that lies before any access to an object.
const BEFORE_OBJECT: i64 = -(1 << 40);
/// `errno` is an `int`, so a wider access is to another object.
const ERRNO_SIZE: u32 = 4;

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
pub(in crate::opt) struct Footprint {
    places: Vec<Location>,
    reach: Reach,
    everything: bool,
}

pub(in crate::opt) struct Aliases<'a> {
    pub(super) roots: Roots<'a>,
}

impl<'a> Aliases<'a> {
    pub(in crate::opt) fn new(
        body: &Body<Value>,
        analyses: &Analyses,
        context: &Context<'a>,
    ) -> Aliases<'a> {
        Aliases { roots: Roots::new(body, &analyses.cfg, context) }
    }

    pub(in crate::opt) fn root(&self, address: Operand<Value>) -> Root {
        self.roots.of(address)
    }

    pub(in crate::opt) fn is_private(&self, root: Root) -> bool {
        self.roots.is_private(root)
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
        let (base, offset) = address.split_offset(offset);
        Location { root: self.root(address), base, offset, size }
    }

    /// All of the object that an address points into.
    pub(in crate::opt) fn object(&self, address: Operand<Value>) -> Location {
        Location { offset: BEFORE_OBJECT, ..self.location(address, 0, UNKNOWN_SIZE) }
    }

    pub(in crate::opt) fn may_overlap(&self, a: Location, b: Location) -> bool {
        use Root::*;
        let reaches = |low: Location, high: Location| {
            low.size == UNKNOWN_SIZE || high.offset < low.offset + i64::from(low.size)
        };
        match (a.root, b.root) {
            _ if a.base == b.base => reaches(a, b) && reaches(b, a),
            (Parameter(_), Slot(_) | Allocation(_)) | (Slot(_) | Allocation(_), Parameter(_)) => {
                false
            }
            (Unknown, other) | (other, Unknown) | (Parameter(_), other) | (other, Parameter(_)) => {
                self.roots.is_exposed(other)
            }
            (a, b) => a == b,
        }
    }

    pub(in crate::opt) fn is_within(&self, reach: Reach, location: Location) -> bool {
        if reach == Reach::NONE || self.is_private(location.root) {
            return false;
        }
        let errno = reach.errno && (location.size <= ERRNO_SIZE || location.size == UNKNOWN_SIZE);
        let by_kind = match location.root {
            Root::Symbol(symbol) => {
                let is_foreign = self.roots.context.data(symbol).is_none();
                reach.symbols & Reach::bit(symbol) != 0 || (errno && is_foreign)
            }
            Root::Slot(_) | Root::Allocation(_) => false,
            Root::Parameter(_) | Root::Unknown => {
                errno
                    || reach.exposed_symbols
                    || (reach.symbols != 0 && self.roots.has_exposed_symbols)
            }
        };
        reach.shared || by_kind || (reach.exposed && self.roots.is_exposed(location.root))
    }

    /// Visits the places that an instruction may write, and returns what else it may.
    #[inline]
    pub(in crate::opt) fn writes(
        &self,
        body: &Body<Value>,
        inst: &Inst<Value>,
        mut visit: impl FnMut(Location),
    ) -> Reach {
        match *inst {
            Inst::Store { ty, address, offset, .. } => visit(self.access(address, offset, ty)),
            Inst::MemCopy { to, size, .. } | Inst::MemFill { to, size, .. } => {
                visit(self.block(to, size))
            }
            Inst::Call { signature, args, .. } => {
                let declarations = self.roots.context.declarations;
                if let Some(ty @ AbiType::Aggregate(_)) = declarations.signatures[signature].result
                {
                    let destination = body.pools.args[args.range()][0];
                    visit(self.location(destination, 0, declarations.layout(ty).0));
                }
                return self.call(body, inst, |effects| effects.writes, false, visit);
            }
            _ => {}
        }
        barrier(inst)
    }

    /// Visits the places that an instruction may read, and returns what else it may.
    #[inline]
    pub(in crate::opt) fn reads(
        &self,
        body: &Body<Value>,
        inst: &Inst<Value>,
        mut visit: impl FnMut(Location),
    ) -> Reach {
        match *inst {
            Inst::Load { ty, address, offset, .. } => visit(self.access(address, offset, ty)),
            Inst::MemCopy { from, size, .. } => visit(self.block(from, size)),
            Inst::Call { .. } => return self.call(body, inst, |it| it.reads, true, visit),
            _ => {}
        }
        barrier(inst)
    }

    pub(in crate::opt) fn may_write(
        &self,
        body: &Body<Value>,
        inst: &Inst<Value>,
        location: Location,
    ) -> bool {
        let mut overlaps = false;
        let reach = self.writes(body, inst, |place| overlaps |= self.may_overlap(place, location));
        overlaps || self.is_within(reach, location)
    }

    pub(in crate::opt) fn may_read(
        &self,
        body: &Body<Value>,
        inst: &Inst<Value>,
        location: Location,
    ) -> bool {
        let mut overlaps = false;
        let reach = self.reads(body, inst, |place| overlaps |= self.may_overlap(place, location));
        overlaps || self.is_within(reach, location)
    }

    fn call(
        &self,
        body: &Body<Value>,
        inst: &Inst<Value>,
        side: fn(&Effects) -> Use,
        with_aggregates: bool,
        mut visit: impl FnMut(Location),
    ) -> Reach {
        let Inst::Call { signature, callee, args, .. } = *inst else { return Reach::NONE };
        let context = &self.roots.context;
        let used = side(context.effects(callee, signature));
        let params = context.declarations.signatures[signature].params.iter().enumerate();
        for ((position, &param), &arg) in
            params.rev().zip(body.pools.args[args.range()].iter().rev())
        {
            match param {
                AbiType::Aggregate(_) if with_aggregates => {
                    visit(self.location(arg, 0, context.declarations.layout(param).0))
                }
                _ if used.through.contains(position) => visit(self.object(arg)),
                _ => {}
            }
        }
        used.reach
    }

    pub(in crate::opt) fn touches(&self, footprint: &Footprint, location: Location) -> bool {
        footprint.everything
            || self.is_within(footprint.reach, location)
            || footprint.places.iter().any(|&place| self.may_overlap(place, location))
    }

    /// What each loop writes, with the loops inside it.
    pub(in crate::opt) fn loop_writes(
        &self,
        body: &Body<Value>,
        analyses: &Analyses,
    ) -> Table<Loop, Footprint> {
        let loops = &analyses.loops;
        let mut all = Table::filled(loops.all.len(), Footprint::default());
        for block in body.blocks.keys() {
            let Some(around) = loops.innermost(block) else { continue };
            for inst in body.block_insts(block) {
                let reach = self.writes(body, inst, |place| all[around].add(place));
                all[around].reach.add(reach);
            }
        }
        for (inner, data) in loops.all.iter().rev() {
            if let Some(parent) = data.parent {
                let Footprint { places, reach, everything } = all[inner].clone();
                all[parent].everything |= everything;
                all[parent].reach.add(reach);
                places.into_iter().for_each(|place| all[parent].add(place));
            }
        }
        all
    }

    /// Whether the bytes lie within an object that exists for the whole call.
    pub(in crate::opt) fn is_valid(&self, body: &Body<Value>, location: Location) -> bool {
        let size = match location.root {
            Root::Slot(slot) => body.slots[slot].size.into(),
            Root::Symbol(symbol) => self.roots.context.data(symbol).map_or(0, |data| data.size),
            _ => 0,
        };
        location.fixed_range().is_some_and(|range| range.end <= size)
    }
}

/// What an instruction other than a call may read and write beyond its operands.
fn barrier(inst: &Inst<Value>) -> Reach {
    match inst {
        Inst::Load { volatile: true, .. }
        | Inst::Store { volatile: true, .. }
        | Inst::Atomic { .. }
        | Inst::Processor { .. }
        | Inst::Fence(_)
        | Inst::VaStart { .. }
        | Inst::VaArg { .. }
        | Inst::StackRestore { .. } => Reach::SHARED,
        _ => Reach::NONE,
    }
}

/// Whether what follows an instruction may never run, or be seen to run after it.
pub(in crate::opt) fn may_not_finish(inst: &Inst<Value>) -> bool {
    matches!(inst, Inst::Call { .. }) || barrier(inst) != Reach::NONE
}

impl Footprint {
    fn add(&mut self, place: Location) {
        if !self.everything && !self.places.contains(&place) {
            self.places.push(place);
            self.everything = self.places.len() > MAX_LOOP_PLACES;
        }
    }
}
