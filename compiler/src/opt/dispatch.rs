//! Has a switch on an entry of a constant table look at the entry's index instead.
//!
//! `goto *labels[opcode]` is such a switch. An interpreter has one at the end of each handler, and
//! they all meet in a phi before it.

use crate::analysis::Analyses;
use crate::entity::{List, Table};
use crate::ir::Operand::Imm;
use crate::ir::{
    BinaryOp, Block, Body, Case, Conversion, Inst, Operand, Symbol, Terminator, Type, Value,
};
use crate::pipeline::Context;

const ENTRY_SIZE: u64 = 8;
const MAX_ENTRIES: u64 = 1024;

struct Finder<'a> {
    context: &'a Context<'a>,
    positions: Table<Value, Option<u32>>,
    reads: Table<Value, u32>,
}

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses, context: &Context) -> bool {
    let (mut finder, mut changed) = (None, false);
    for block in body.blocks.keys() {
        if let Terminator::Switch { ty: Type::I64, .. } = body.blocks[block].terminator {
            let finder = finder.get_or_insert_with(|| Finder {
                context,
                positions: body.positions(),
                reads: body.read_counts(),
            });
            changed |= finder.switch_on_index(body, block).is_some();
        }
    }
    if changed {
        body.prune(&analyses.of(body).cfg);
    }
    changed
}

impl Finder<'_> {
    fn definition(&self, body: &Body<Value>, operand: Operand<Value>) -> Option<Inst<Value>> {
        Some(body.insts[self.positions[operand.reg()?]? as usize])
    }

    fn switch_on_index(&self, body: &mut Body<Value>, block: Block) -> Option<()> {
        let Terminator::Switch { ty, mut value, cases, default } = body.blocks[block].terminator
        else {
            return None;
        };
        let phi = match self.definition(body, value)? {
            Inst::Phi { dst, incoming, .. } if self.reads[dst] == 1 => Some(incoming.range()),
            _ => None,
        };
        let inputs: Vec<_> = match phi.clone() {
            Some(range) => body.pools.incoming[range].iter().map(|entry| entry.value).collect(),
            None => vec![value],
        };
        let (table, _) = inputs.iter().find_map(|&input| self.lookup(body, input))?;
        let entries = self.entries(table)?;
        let indices = inputs.iter().map(|&input| match input {
            Imm(known) => Some(Imm(entries.iter().position(|&it| it == known)? as i64)),
            _ => self.lookup(body, input).filter(|it| it.0 == table).map(|it| it.1),
        });
        let indices: Vec<_> = indices.collect::<Option<_>>()?;
        match phi {
            Some(range) => {
                range.zip(indices).for_each(|(at, index)| body.pools.incoming[at].value = index)
            }
            None => value = indices[0],
        }
        let old = body.pools.cases[cases.range()].to_vec();
        let composed = (0..).zip(entries).filter_map(|(value, entry)| {
            let found = old.binary_search_by_key(&entry, |case| case.value).ok()?;
            Some(Case { value, target: old[found].target })
        });
        let cases = List::append(&mut body.pools.cases, composed);
        body.blocks[block].terminator = Terminator::Switch { ty, value, cases, default };
        Some(())
    }

    /// The table that a value is loaded from, and its index there.
    fn lookup(
        &self,
        body: &Body<Value>,
        value: Operand<Value>,
    ) -> Option<(Symbol, Operand<Value>)> {
        let load = match self.definition(body, value)? {
            Inst::Convert { op: Conversion::Bitcast, src, .. } => self.definition(body, src)?,
            other => other,
        };
        let Inst::Load { volatile: false, address, offset: 0, .. } = load else { return None };
        let Inst::Binary { op: BinaryOp::PtrAdd, lhs: Operand::Symbol(table, 0), rhs, .. } =
            self.definition(body, address)?
        else {
            return None;
        };
        let Inst::Binary { op: BinaryOp::Shl, lhs: index, rhs: Imm(3), .. } =
            self.definition(body, rhs)?
        else {
            return None;
        };
        // The shift must lose no bits, or an index far beyond the table would read from it too.
        let is_short = matches!(
            self.definition(body, index)?,
            Inst::Convert { op: Conversion::SignExtend | Conversion::ZeroExtend, .. }
                | Inst::Binary { op: BinaryOp::And, rhs: Imm(0..=0xffff_ffff), .. }
        );
        is_short.then_some((table, index))
    }

    fn entries(&self, table: Symbol) -> Option<Vec<i64>> {
        let count =
            Some(self.context.data(table)?.size / ENTRY_SIZE).filter(|&it| it <= MAX_ENTRIES)?;
        let entry = |index| match self.context.constant_at::<Value>(
            table,
            index * ENTRY_SIZE,
            Type::I64,
        )? {
            Imm(entry) => Some(entry),
            _ => None,
        };
        (0..count).map(entry).collect()
    }
}
