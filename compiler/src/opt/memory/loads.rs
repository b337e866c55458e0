//! Removes loads whose value is known: from an earlier load or store, a fill, or constant data.
//!
//! Each block starts with what all its predecessors agree on. A loop's header has not seen its back
//! edges yet, and keeps what the loop cannot write.

use super::alias::{Aliases, Location, Root};
use super::effects::Reach;
use crate::analysis::Analyses;
use crate::entity::Table;
use crate::ir::{Block, Body, Inst, Operand, Type, Value};
use crate::opt::append::can_extract;
use crate::opt::substitution::Substitution;
use crate::pipeline::Context;

/// The oldest fact makes way when there are more than this.
const MAX_FACTS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Contents {
    Value(Type, Operand<Value>),
    Bytes(u8),
}

type Facts = Vec<(Location, Contents)>;

/// A load that reads part of a known value, or reads it as another type.
#[derive(Clone, Copy)]
struct Extraction {
    from: Type,
    value: Operand<Value>,
    offset: u32,
}

struct Forwarder<'a> {
    context: &'a Context<'a>,
    aliases: Aliases<'a>,
    substitution: Substitution,
    extractions: Table<Value, Option<Extraction>>,
}

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses, context: &Context) -> bool {
    let analyses = analyses.of(body).with_loops();
    let mut forwarder = Forwarder {
        context,
        aliases: Aliases::new(body, analyses, context),
        substitution: Substitution::new(body),
        extractions: Table::default(),
    };
    let loop_writes = forwarder.aliases.loop_writes(body, analyses);
    let mut at_end = Table::filled(body.blocks.len(), Facts::new());
    for &block in analyses.cfg.order() {
        let mut facts = agreed(block, analyses, &at_end);
        if let Some(headed) = analyses.loops.headed_by(block) {
            facts.retain(|fact| !forwarder.aliases.touches(&loop_writes[headed], fact.0));
        }
        for index in body.blocks[block].insts.range() {
            forwarder.instruction(body, index, &mut facts);
        }
        at_end[block] = facts;
    }
    let Forwarder { substitution, extractions, .. } = forwarder;
    let extracts = extractions.len() > 0;
    if extracts {
        body.rewrite(|body, _, inst| {
            let extraction = inst.and_then(|inst| *extractions.get(inst.result()?)?);
            if let (Some(Inst::Load { ty, dst, .. }), Some(it)) = (inst, extraction) {
                let src = body.extract(it.from, it.value, it.offset, ty);
                body.insts.push(Inst::Copy { ty, dst, src });
            } else {
                body.insts.extend(inst);
            }
        });
    }
    substitution.apply(body) | extracts
}

/// The facts that hold on all edges into `block` but those from its own loop. An edge that closes an
/// irreducible cycle has none yet.
fn agreed(block: Block, analyses: &Analyses, at_end: &Table<Block, Facts>) -> Facts {
    let entries = analyses.cfg.predecessors(block).iter();
    let mut entries = entries.filter(|&&from| !analyses.dominators.dominates(block, from));
    let mut facts = entries.next().map(|&first| at_end[first].clone()).unwrap_or_default();
    entries.for_each(|&other| facts.retain(|fact| at_end[other].contains(fact)));
    facts
}

impl Forwarder<'_> {
    fn instruction(&mut self, body: &mut Body<Value>, index: usize, facts: &mut Facts) {
        body.insts[index]
            .visit_operands_mut(&mut body.pools, |it| *it = self.substitution.resolve(*it));
        let inst = body.insts[index];
        let mut written = None;
        let reach = self.aliases.writes(body, &inst, |place| {
            facts.retain(|fact| !self.aliases.may_overlap(fact.0, place));
            written = Some(place);
        });
        if reach != Reach::NONE {
            facts.retain(|fact| !self.aliases.is_within(reach, fact.0));
        }
        let learnt = match inst {
            Inst::Load { ty, volatile: false, dst, address, offset } => {
                let location = self.aliases.access(address, offset, ty);
                if let Some(value) = self.lookup(facts, location, ty, dst) {
                    self.substitution.replace(dst, value);
                    body.insts[index] = Inst::Nop;
                    return;
                }
                Some((location, Contents::Value(ty, Operand::Reg(dst))))
            }
            Inst::Store { ty, volatile: false, value, .. } => {
                written.zip(Some(Contents::Value(ty, value)))
            }
            Inst::MemFill { byte: Operand::Imm(byte), .. } => {
                written.zip(Some(Contents::Bytes(byte as u8)))
            }
            _ => None,
        };
        facts.extend(learnt);
        if facts.len() > MAX_FACTS {
            facts.remove(0);
        }
    }

    /// An operand to use instead of the load. If that takes instructions, they are noted for later.
    fn lookup(
        &mut self,
        facts: &Facts,
        location: Location,
        ty: Type,
        dst: Value,
    ) -> Option<Operand<Value>> {
        if let (Root::Symbol(symbol), Some(range)) = (location.root, location.fixed_range())
            && let Some(constant) = self.context.constant_at(symbol, range.start, ty)
        {
            return Some(constant);
        }
        let mut covering =
            facts.iter().rev().filter_map(|fact| Some((fact.0.offset_of(location)?, fact.1)));
        match covering.next()? {
            (_, Contents::Bytes(byte)) => {
                Some(Operand::Imm(ty.normalize(i64::from_ne_bytes([byte; 8]))))
            }
            (_, Contents::Value(known, value)) if known == ty => Some(value),
            (offset, Contents::Value(from, _)) if !can_extract(from, offset, ty) => None,
            (offset, Contents::Value(from, value)) => {
                self.extractions.grow(dst.0 as usize + 1, None);
                self.extractions[dst] = Some(Extraction { from, value, offset });
                None
            }
        }
    }
}
