//! Keeps in a register, all through a loop, a place in memory that the loop stores to and that nothing
//! else in it can write.
//!
//! The place is loaded before the loop. Its stores move to the exits if nothing else in the loop can
//! read it either, and if that adds no store that another thread could see; otherwise they stay.

use super::counters::{Additions, Counters};
use super::members::Members;
use super::preheaders;
use crate::analysis::{Analyses, Loop};
use crate::ir::{Block, Body, Inst, Operand, Type, Value};
use crate::opt::memory::alias::{Aliases, Location, may_not_finish};
use crate::opt::ssa;
use crate::pipeline::Context;

/// Each candidate is compared with every access of its loop.
const MAX_LOOP_SIZE: usize = 400;
const MAX_CANDIDATES: usize = 16;
/// Each exit gets a copy of a store.
const MAX_EXITS: usize = 6;

/// What a store with an invariant address writes.
#[derive(Clone, Copy, PartialEq)]
struct Cell {
    ty: Type,
    address: Operand<Value>,
    offset: i32,
}

/// The plain accesses to one cell in a loop, by block and position.
#[derive(Default)]
struct Accesses {
    loads: Vec<(Block, usize)>,
    stores: Vec<(Block, usize)>,
    is_read_otherwise: bool,
}

struct Promoter<'a> {
    counters: &'a Counters<'a>,
    members: Members<'a>,
    aliases: Aliases<'a>,
    added: Additions,
    inside: Vec<(Block, usize, Inst<Value>)>,
    on_exits: Vec<((Block, Block), Inst<Value>)>,
}

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses, context: &Context) -> bool {
    let Some(counters) = Counters::find(body, analyses) else { return false };
    let members = Members::new(counters.analyses);
    let candidates = |this| Some((this, candidates(body, &counters, &members, this)?));
    let work: Vec<_> = counters.analyses.loops.all.keys().filter_map(candidates).collect();
    if work.is_empty() {
        return false;
    }
    let aliases = Aliases::new(body, counters.analyses, context);
    let mut promoter = Promoter {
        counters: &counters,
        members,
        aliases,
        added: Vec::new(),
        inside: Vec::new(),
        on_exits: Vec::new(),
    };
    for (this, cells) in work {
        let promoted = cells.into_iter().filter_map(|cell| promoter.promote(body, this, cell));
        promoted.take(context.traits().spare_registers as usize).count();
    }
    let Promoter { added, mut inside, mut on_exits, .. } = promoter;
    if added.is_empty() {
        return false;
    }
    body.insert_before(&mut inside);
    body.insert(&added);
    body.insert_on_edges(&mut on_exits);
    ssa::repair(body, analyses);
    true
}

fn candidates(
    body: &Body<Value>,
    counters: &Counters,
    members: &Members,
    this: Loop,
) -> Option<Vec<Cell>> {
    members.size_within(body, this, MAX_LOOP_SIZE)?;
    let mut cells = Vec::new();
    for inst in members.blocks(this).iter().flat_map(|&block| body.block_insts(block)) {
        if let Inst::Store { ty, volatile: false, address, offset, .. } = *inst
            && counters.is_outside(this, address)
            && cells.len() < MAX_CANDIDATES
            && !cells.contains(&Cell { ty, address, offset })
        {
            cells.push(Cell { ty, address, offset });
        }
    }
    Some(cells).filter(|cells| !cells.is_empty())
}

impl Promoter<'_> {
    fn promote(&mut self, body: &mut Body<Value>, this: Loop, cell: Cell) -> Option<()> {
        let Cell { ty, address, offset } = cell;
        let analyses = self.counters.analyses;
        let preheader = preheaders::of(body, analyses, this)?;
        let location = self.aliases.access(address, offset, ty);
        let Accesses { loads, stores, is_read_otherwise } =
            self.survey(body, this, ty, location)?;
        let is_above = |accesses: &[(Block, usize)], block| {
            accesses.iter().any(|access| analyses.dominators.dominates(access.0, block))
        };
        let exits: Vec<_> = self.members.exits(this).collect();
        let is_private = self.aliases.is_private(location.root);
        let sinks = !is_read_otherwise
            && (1..=MAX_EXITS).contains(&exits.len())
            && (is_private || exits.iter().all(|exit| is_above(&stores, exit.0)));
        let header = analyses.loops.all[this].header;
        let latches =
            || analyses.cfg.predecessors(header).iter().copied().filter(|&it| it != preheader);
        let is_worthwhile = sinks || latches().all(|latch| is_above(&loads, latch));
        let mut ends = exits.iter().map(|exit| exit.0).chain(latches());
        let is_safe = self.aliases.is_valid(body, location)
            || (ends.all(|end| is_above(&loads, end) || is_above(&stores, end))
                && self.trip_finishes(body, this));
        (is_worthwhile && is_safe && !stores.is_empty()).then_some(())?;

        let variable = body.regs.push(ty);
        self.added
            .push((preheader, Inst::Load { ty, volatile: false, dst: variable, address, offset }));
        for (block, index) in loads.into_iter().chain(stores) {
            match body.insts[index] {
                Inst::Load { dst, .. } => {
                    body.insts[index] = Inst::Copy { ty, dst, src: Operand::Reg(variable) }
                }
                Inst::Store { value: src, .. } if sinks => {
                    body.insts[index] = Inst::Copy { ty, dst: variable, src }
                }
                Inst::Store { value: src, .. } => {
                    self.inside.push((block, index, Inst::Copy { ty, dst: variable, src }))
                }
                _ => unreachable!("only loads and stores are accesses"),
            }
        }
        let store =
            Inst::Store { ty, volatile: false, address, offset, value: Operand::Reg(variable) };
        self.on_exits.extend(exits.into_iter().filter(|_| sinks).map(|exit| (exit, store)));
        Some(())
    }

    /// Nothing if the loop may write the location in any other way.
    fn survey(
        &self,
        body: &Body<Value>,
        this: Loop,
        own: Type,
        location: Location,
    ) -> Option<Accesses> {
        let (aliases, mut accesses) = (&self.aliases, Accesses::default());
        let is_own =
            |ty, address, offset| ty == own && aliases.access(address, offset, ty) == location;
        for &block in self.members.blocks(this) {
            for index in body.blocks[block].insts.range() {
                match body.insts[index] {
                    Inst::Load { ty, volatile: false, address, offset, .. }
                        if is_own(ty, address, offset) =>
                    {
                        accesses.loads.push((block, index))
                    }
                    Inst::Store { ty, volatile: false, address, offset, .. }
                        if is_own(ty, address, offset) =>
                    {
                        accesses.stores.push((block, index))
                    }
                    ref inst if aliases.may_write(body, inst, location) => return None,
                    ref inst => {
                        accesses.is_read_otherwise |= aliases.may_read(body, inst, location)
                    }
                }
            }
        }
        Some(accesses)
    }

    /// Whether each trip is sure to come to an exit or back to the header.
    fn trip_finishes(&self, body: &Body<Value>, this: Loop) -> bool {
        let Analyses { cfg, loops, .. } = self.counters.analyses;
        let mut insts = self.members.blocks(this).iter().flat_map(|&block| body.block_insts(block));
        let mut edges = self.members.edges(this).filter(|edge| loops.contains(this, edge.1));
        !insts.any(may_not_finish)
            && edges.all(|(from, to)| to == loops.all[this].header || cfg.precedes(from, to))
    }
}
