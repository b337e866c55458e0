//! Moves locals from stack slots to registers, a struct's members each to its own.
//!
//! A slot qualifies if its address goes only into plain loads, stores and small block copies. It is cut
//! into *cells*, the widest accesses, which must not straddle each other. A narrower access shifts and
//! masks, or takes a lane of a vector. The new registers are written many times, so SSA form needs repair afterwards.

use super::append::can_extract;
use crate::entity::{Entity, Table};
use crate::ir::{BinaryOp, Body, Conversion, Inst, Operand, Parameter, Slot, Type};

/// A longer block copy or fill keeps its slots in memory.
const MAX_SPLIT_BYTES: u32 = 64;

/// Some bytes of a slot, read as one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Cell {
    slot: Slot,
    offset: u32,
    ty: Type,
}

impl Cell {
    fn end(self) -> u32 {
        self.offset + self.ty.size()
    }
}

/// The slots that qualify, and their cells in order.
struct Plan {
    qualifies: Table<Slot, bool>,
    cells: Vec<Cell>,
    has_block_operations: bool,
}

pub(crate) fn run<R: Entity>(body: &mut Body<R>) -> bool {
    if body.slots.len() == 0 {
        return false;
    }
    let mut plan = Plan::new(body, true);
    let split = plan.has_block_operations && plan.split_block_operations(body);
    if split {
        plan = Plan::new(body, false);
    }
    if plan.cells.is_empty() {
        return split;
    }
    let regs: Vec<R> = plan.cells.iter().map(|cell| body.regs.push(cell.ty)).collect();
    body.rewrite(|body, _, inst| {
        let Some(inst) = inst else { return };
        let access = access(body, &inst);
        let Some((access, index)) =
            access.and_then(|it| Some((it, plan.cell_at(it.slot, it.offset)?)))
        else {
            return body.insts.push(inst);
        };
        let mut code = CellCode { body, cell: plan.cells[index], reg: regs[index] };
        match inst {
            Inst::Load { dst, .. } => code.read(access, dst),
            Inst::Store { value, .. } => code.write(access, value),
            _ => unreachable!("only loads and stores are accesses"),
        }
    });
    true
}

/// The size of the slots that would stay in memory in a caller, where aggregate parameters and results
/// are block copies like any other.
pub(super) fn bytes_kept_when_inlined<R: Entity>(body: &Body<R>) -> u64 {
    let mut plan = Plan::empty(body);
    body.all_insts().for_each(|inst| plan.survey(body, inst, true));
    let kept = body
        .slots
        .iter()
        .filter(|&(slot, data)| !plan.qualifies[slot] || data.size > MAX_SPLIT_BYTES);
    kept.map(|(_, data)| u64::from(data.size)).sum()
}

/// The bytes that a plain load or store touches, if they lie within one slot.
fn access<R: Entity>(body: &Body<R>, inst: &Inst<R>) -> Option<Cell> {
    match *inst {
        Inst::Load { ty, volatile: false, address, offset, .. }
        | Inst::Store { ty, volatile: false, address, offset, .. } => {
            let (slot, offset) = within_slot(body, address.displaced(offset.into())?, ty.size())?;
            Some(Cell { slot, offset, ty })
        }
        _ => None,
    }
}

fn within_slot<R: Entity>(body: &Body<R>, address: Operand<R>, size: u32) -> Option<(Slot, u32)> {
    let Operand::Slot(slot, offset) = address else { return None };
    let offset = u32::try_from(offset).ok()?;
    (offset + size <= body.slots[slot].size).then_some((slot, offset))
}

/// The size of a block copy or fill that can be done in pieces.
fn split_size<R>(inst: &Inst<R>) -> Option<u32> {
    match *inst {
        Inst::MemCopy { size: Operand::Imm(size), .. }
        | Inst::MemFill { size: Operand::Imm(size), byte: Operand::Imm(_), .. } => {
            u32::try_from(size).ok().filter(|&size| size <= MAX_SPLIT_BYTES)
        }
        _ => None,
    }
}

impl Plan {
    fn empty<R: Entity>(body: &Body<R>) -> Plan {
        let qualifies = Table::filled(body.slots.len(), true);
        Plan { qualifies, cells: Vec::new(), has_block_operations: false }
    }

    fn new<R: Entity>(body: &Body<R>, will_split: bool) -> Plan {
        let mut plan = Plan::empty(body);
        for parameter in &body.params {
            if let Parameter::Slot(slot) = *parameter {
                plan.qualifies[slot] = false;
            }
        }
        body.all_insts().for_each(|inst| plan.survey(body, inst, will_split));
        for block in body.blocks.values() {
            block.terminator.visit_operands(|&operand| plan.exclude(operand));
        }
        plan.choose_cells();
        plan
    }

    fn exclude<R>(&mut self, operand: Operand<R>) {
        if let Operand::Slot(slot, _) = operand {
            self.qualifies[slot] = false;
        }
    }

    fn survey<R: Entity>(&mut self, body: &Body<R>, inst: &Inst<R>, will_split: bool) {
        if let Some(cell) = access(body, inst) {
            self.cells.push(cell);
            if let Inst::Store { value, .. } = *inst {
                self.exclude(value);
            }
            return;
        }
        let size = split_size(inst).filter(|_| will_split);
        inst.visit_operands(&body.pools, |&operand| {
            match size.and_then(|size| within_slot(body, operand, size)) {
                Some(_) => self.has_block_operations = true,
                None => self.exclude(operand),
            }
        });
    }

    fn choose_cells(&mut self) {
        self.cells.retain(|cell| self.qualifies[cell.slot]);
        // Among equals the last type wins: a pointer or float, over an integer that a copy has made.
        self.cells.sort_unstable_by_key(|cell| {
            (cell.slot, cell.offset, std::cmp::Reverse((cell.end(), cell.ty)))
        });
        self.cells.dedup_by(|next, kept| {
            let overlaps = next.slot == kept.slot && next.offset < kept.end();
            self.qualifies[next.slot] &= !overlaps
                || next.end() <= kept.end()
                    && can_extract(kept.ty, next.offset - kept.offset, next.ty);
            overlaps
        });
        self.cells.retain(|cell| self.qualifies[cell.slot]);
    }

    /// The index of the first cell that ends after a byte.
    fn first_after(&self, slot: Slot, offset: u32) -> usize {
        self.cells.partition_point(|cell| (cell.slot, cell.end()) <= (slot, offset))
    }

    fn cell_at(&self, slot: Slot, offset: u32) -> Option<usize> {
        self.qualifies[slot].then(|| self.first_after(slot, offset))
    }

    /// The type of the next piece of a block operation at `address`, which has `left` bytes to go.
    fn piece<R>(&self, address: Operand<R>, left: u32) -> Option<Type> {
        let Operand::Slot(slot, offset) = address else { return None };
        let offset = offset as u32;
        let next = self.cells.get(self.cell_at(slot, offset)?).filter(|cell| cell.slot == slot);
        let room = match next {
            Some(cell) if cell.offset == offset && cell.ty.size() <= left => return Some(cell.ty),
            Some(cell) if cell.offset <= offset => cell.end() - offset,
            Some(cell) => cell.offset - offset,
            None => left,
        };
        // Aligned pieces of two operations lie one inside the other, or apart.
        Some(Type::widest_within(room.min(left).min(1 << (offset | 8).trailing_zeros())))
    }

    /// Turns each block operation on a slot that qualifies into loads and stores.
    fn split_block_operations<R: Entity>(&self, body: &mut Body<R>) -> bool {
        let mut changed = false;
        body.rewrite(|body, _, inst| {
            let Some(inst) = inst else { return };
            let (to, from, byte) = match inst {
                Inst::MemCopy { to, from, .. } => (to, Some(from), 0),
                Inst::MemFill { to, byte: Operand::Imm(byte), .. } => (to, None, byte as u8),
                _ => return body.insts.push(inst),
            };
            let sides = || [Some(to), from].into_iter().flatten();
            let qualifies = |side| matches!(side, Operand::Slot(slot, _) if self.qualifies[slot]);
            let Some(size) = split_size(&inst).filter(|_| sides().any(qualifies)) else {
                return body.insts.push(inst);
            };
            changed = true;
            let mut done = 0;
            while done < size {
                let pieces = sides()
                    .filter_map(|side| self.piece(side.displaced(done.into())?, size - done));
                // A vector that one side holds whole is best moved whole.
                let rank = |&ty: &Type| (ty != Type::V128, ty.size(), std::cmp::Reverse(ty));
                let ty = pieces.min_by_key(rank).unwrap_or(Type::I8);
                let (offset, volatile) = (done as i32, false);
                let value = match from {
                    Some(address) => Operand::Reg(body.compute(ty, |dst| Inst::Load {
                        ty,
                        volatile,
                        dst,
                        address,
                        offset,
                    })),
                    None => Operand::Imm(ty.normalize(i64::from_ne_bytes([byte; 8]))),
                };
                body.insts.push(Inst::Store { ty, volatile, address: to, offset, value });
                done += ty.size();
            }
        });
        changed
    }
}

/// Writes the instructions that stand for one access to a cell.
struct CellCode<'a, R> {
    body: &'a mut Body<R>,
    cell: Cell,
    reg: R,
}

impl<R: Entity> CellCode<'_, R> {
    fn read(&mut self, access: Cell, dst: R) {
        let src = self.body.extract(
            self.cell.ty,
            Operand::Reg(self.reg),
            access.offset - self.cell.offset,
            access.ty,
        );
        self.body.insts.push(Inst::Copy { ty: access.ty, dst, src });
    }

    fn write(&mut self, access: Cell, value: Operand<R>) {
        let (body, ty) = (&mut *self.body, self.cell.ty);
        let src = if access.ty.size() == ty.size() {
            body.reinterpret(access.ty, value, ty)
        } else if ty == Type::V128 {
            let offset = access.offset - self.cell.offset;
            body.insert_lane(Operand::Reg(self.reg), offset, access.ty, value)
        } else {
            let (whole, part) = (ty.as_integer(), access.ty.as_integer());
            let shift = i64::from(8 * (access.offset - self.cell.offset));
            let bits = body.reinterpret(access.ty, value, part);
            let wide = body.convert(Conversion::ZeroExtend, part, whole, bits);
            let placed = body.binary(BinaryOp::Shl, whole, wide, Operand::Imm(shift));
            let old = body.reinterpret(ty, Operand::Reg(self.reg), whole);
            let mask = whole.normalize(!((part.unsigned(-1) as i64) << shift));
            let kept = body.binary(BinaryOp::And, whole, old, Operand::Imm(mask));
            let merged = body.binary(BinaryOp::Or, whole, kept, placed);
            body.reinterpret(whole, merged, ty)
        };
        body.insts.push(Inst::Copy { ty, dst: self.reg, src });
    }
}
