//! Turns a loop that only fills or copies an array into one block operation.

use super::counters::{Additions, Circuit, Counters};
use super::linear::Linear;
use super::trips::Trips;
use crate::analysis::Analyses;
use crate::entity::Table;
use crate::ir::Operand::{Imm, Reg};
use crate::ir::{BinaryOp, Body, Inst, Operand, Symbol, Terminator, Type, Value};
use crate::opt::fold;
use crate::opt::memory::alias::Aliases;
use crate::opt::ranges::Ranges;
use crate::pipeline::Context;

/// An address and an offset.
type Place = (Operand<Value>, i32);

enum Source {
    Byte(Operand<Value>),
    Array(Place),
}

/// A loop of one block, whose only effect is a store.
struct Transfer {
    circuit: Circuit,
    ty: Type,
    to: Place,
    from: Source,
}

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses, context: &Context) -> bool {
    // The loop may be what implements a block operation.
    let is_library = |symbol| context.declarations.symbols[symbol].defined;
    if !context.options.c.builtins || is_library(Symbol::MEMCPY) || is_library(Symbol::MEMSET) {
        return false;
    }
    let Some(counters) = Counters::find(body, analyses) else { return false };
    let mut found: Vec<_> =
        counters.circuits.iter().filter_map(|&it| recognize(body, &counters, it)).collect();
    if found.is_empty() {
        return false;
    }
    let aliases = Aliases::new(body, counters.analyses, context);
    let is_used_outside = find_outside_uses(body, &counters);
    found.retain(|transfer| {
        let mut results = body.block_insts(transfer.circuit.header).iter().filter_map(Inst::result);
        let overlaps = matches!(transfer.from, Source::Array(from)
            if aliases.may_overlap(aliases.object(from.0), aliases.object(transfer.to.0)));
        !overlaps && !results.any(|result| is_used_outside[result])
    });
    let (linear, ranges) = (counters.linear_values(body), Ranges::find(body, counters.analyses));
    let mut added = Additions::new();
    found.retain(|transfer| {
        let test = counters.bottom_test(body, transfer.circuit);
        let trips = test.and_then(|test| test.trips(body, &counters, &ranges));
        let mut code = Additions::new();
        let replace = |body: &mut Body<Value>| transfer.append(body, &counters, &linear, trips?);
        let is_done = transfer.circuit.before_loop(body, &mut code, replace).is_some();
        added.extend(code.into_iter().filter(|_| is_done));
        is_done
    });
    for Transfer { circuit: Circuit { header, .. }, .. } in &found {
        let mut successors =
            counters.analyses.cfg.successors(*header).iter().filter(|&it| it != header);
        let exit = *successors.next().expect("a loop with a test has an exit");
        body.insts[body.blocks[*header].insts.range()].fill(Inst::Nop);
        body.blocks[*header].terminator = Terminator::Jump(exit);
    }
    body.insert(&added);
    !found.is_empty()
}

fn recognize(body: &Body<Value>, counters: &Counters, circuit: Circuit) -> Option<Transfer> {
    (circuit.header == circuit.latch).then_some(())?;
    let insts = body.block_insts(circuit.header).iter();
    let mut effects = insts.filter(|inst| !matches!(inst, Inst::Nop) && !fold::is_pure(inst));
    let (load, store) = match [effects.next(), effects.next(), effects.next()] {
        [Some(store), None, _] => (None, store),
        [load, Some(store), None] => (load, store),
        _ => return None,
    };
    let Inst::Store { ty, volatile: false, address, offset, value } = *store else { return None };
    let from = match (load, value) {
        (Some(&Inst::Load { volatile: false, dst, address, offset, .. }), _)
            if value == Reg(dst) =>
        {
            Source::Array((address, offset))
        }
        (None, Imm(bits)) if bits == ty.normalize(i64::from_ne_bytes([bits as u8; 8])) => {
            Source::Byte(Imm(Type::I8.normalize(bits)))
        }
        (None, _) if ty == Type::I8 && counters.is_invariant(circuit, value) => Source::Byte(value),
        _ => return None,
    };
    Some(Transfer { circuit, ty, to: (address, offset), from })
}

fn find_outside_uses(body: &Body<Value>, counters: &Counters) -> Table<Value, bool> {
    let mut is_used = Table::filled(body.regs.len(), false);
    body.visit_all_operands(|block, operand| {
        if let Reg(value) = operand {
            is_used[value] |= counters.home(value) != block;
        }
    });
    is_used
}

impl Transfer {
    /// Appends the block operation, if each address moves up by one element in a trip.
    fn append(
        &self,
        body: &mut Body<Value>,
        counters: &Counters,
        linear: &Table<Value, Option<Linear>>,
        trips: Trips,
    ) -> Option<()> {
        let element = i64::from(self.ty.size());
        let size = trips.times(body, element);
        let mut start = |(address, offset): Place| {
            linear[address.reg()?].filter(|it| it.circuit.id == self.circuit.id)?;
            let (first, step) = counters.progression(body, self.circuit, address);
            (step == Imm(element))
                .then(|| body.binary(BinaryOp::PtrAdd, Type::Ptr, first, Imm(offset.into())))
        };
        let to = start(self.to)?;
        let inst = match self.from {
            Source::Byte(byte) => Inst::MemFill { to, byte, size },
            Source::Array(from) => Inst::MemCopy { to, from: start(from)?, size },
        };
        body.insts.push(inst);
        Some(())
    }
}
