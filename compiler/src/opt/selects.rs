//! If-conversion: a branch round a little arithmetic that cannot trap becomes selects.

use super::fold;
use crate::analysis::{Analyses, Cfg};
use crate::entity::Table;
use crate::ir::{BinaryOp, Block, Body, Inst, Operand, Terminator, Type, Value};

/// The most instructions, selects included, that may run in place of the branch.
const MAX_COST: usize = 4;
/// Looking through the phis of a larger join for each branch would take quadratic time.
const MAX_JOIN_EDGES: usize = 16;
/// How many instructions are searched for a recurrence.
const MAX_RECURRENCE: usize = 24;

/// A branch whose two ways meet at `join`, each directly or through one block.
struct Diamond {
    head: Block,
    /// The last block on the way that is taken and on the other one. It may be `head`.
    sides: [Block; 2],
    join: Block,
}

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let cfg = &analyses.of(body).cfg;
    let diamonds = body.blocks.keys().filter_map(|head| find(body, cfg, head));
    let mut diamonds: Vec<_> = diamonds.filter(|diamond| is_worthwhile(body, diamond)).collect();
    if !diamonds.is_empty() {
        let positions = body.positions();
        diamonds.retain(|diamond| !descends_tree(body, &positions, diamond));
    }
    let mut added = Vec::new();
    diamonds.iter().for_each(|diamond| convert(body, diamond, &mut added));
    body.insert(&added);
    if !diamonds.is_empty() {
        body.prune(&analyses.of(body).cfg);
    }
    !diamonds.is_empty()
}

fn find(body: &Body<Value>, cfg: &Cfg, head: Block) -> Option<Diamond> {
    let Terminator::Branch { then, otherwise, .. } = body.blocks[head].terminator else {
        return None;
    };
    let through = |side: Block| match body.blocks[side].terminator {
        Terminator::Jump(next) if cfg.predecessors(side).len() == 1 => Some(next),
        _ => None,
    };
    let (sides, join) = match (through(then), through(otherwise)) {
        (Some(a), Some(b)) if a == b => ([then, otherwise], a),
        (Some(a), _) if a == otherwise => ([then, head], a),
        (_, Some(b)) if b == then => ([head, otherwise], b),
        _ => return None,
    };
    (then != otherwise && cfg.predecessors(join).len() <= MAX_JOIN_EDGES).then_some(Diamond {
        head,
        sides,
        join,
    })
}

impl Diamond {
    fn arms<'a>(&self, body: &'a Body<Value>) -> impl Iterator<Item = &'a Inst<Value>> {
        let arms = self.sides.into_iter().filter(|&side| side != self.head);
        arms.flat_map(|side| body.block_insts(side)).filter(|&inst| *inst != Inst::Nop)
    }

    /// The type of a phi and what it takes from each side, if those differ.
    fn choice(
        &self,
        body: &Body<Value>,
        phi: &Inst<Value>,
    ) -> Option<(Type, Operand<Value>, Operand<Value>)> {
        let Inst::Phi { ty, incoming, .. } = *phi else { return None };
        let [then, otherwise] = self.sides.map(|side| body.pools.incoming_from(incoming, side));
        Some((ty, then?, otherwise?)).filter(|_| then != otherwise)
    }
}

/// A float select is a branch again on most targets, and a division is dear even when it is safe.
fn is_worthwhile(body: &Body<Value>, diamond: &Diamond) -> bool {
    let is_cheap = |inst: &Inst<Value>| {
        fold::is_speculable(inst)
            && !matches!(*inst, Inst::Binary { op, ty, .. } if op.may_trap() || ty.is_float())
    };
    let choices = || {
        body.insts[body.phi_range(diamond.join)].iter().filter_map(|phi| diamond.choice(body, phi))
    };
    diamond.arms(body).all(is_cheap)
        && choices().all(|choice| !choice.0.is_float() && choice.0 != Type::V128)
        && diamond.arms(body).count() + choices().count() <= MAX_COST
}

/// Whether a load decides an index that the loop then multiplies, as in a heap. Each load is far
/// from the last one. A select would wait for it, where a predicted branch lets the next one start.
fn descends_tree(
    body: &Body<Value>,
    positions: &Table<Value, Option<u32>>,
    diamond: &Diamond,
) -> bool {
    let position = |operand: &Operand<Value>| Some(positions[operand.reg()?]? as usize);
    let mut tests_load = false;
    body.blocks[diamond.head].terminator.visit_operands(|operand| {
        tests_load |=
            position(operand).is_some_and(|at| matches!(body.insts[at], Inst::Load { .. }));
    });
    let grows = |phi: usize| {
        // Each instruction that the phi is computed from, and whether a product lies between them.
        let (mut found, mut next) = (vec![(phi, false)], 0);
        while let Some(&(at, is_scaled)) = found.get(next).filter(|_| next < MAX_RECURRENCE) {
            next += 1;
            let scales = match body.insts[at] {
                Inst::Binary { op: BinaryOp::Shl | BinaryOp::Mul, .. } => true,
                Inst::Binary { op: BinaryOp::Add, lhs, rhs, .. } => lhs == rhs,
                Inst::Binary { op: BinaryOp::Or, .. } | Inst::Phi { .. } | Inst::Copy { .. } => {
                    false
                }
                _ => continue,
            };
            body.insts[at].visit_operands(&body.pools, |operand| {
                let source = position(operand).map(|at| (at, is_scaled || scales));
                found.extend(source.filter(|source| !found.contains(source)));
            });
        }
        found.contains(&(phi, true))
    };
    let is_chosen = |&phi: &usize| diamond.choice(body, &body.insts[phi]).is_some();
    tests_load && body.phi_range(diamond.join).filter(is_chosen).any(grows)
}

fn convert(body: &mut Body<Value>, diamond: &Diamond, added: &mut Vec<(Block, Inst<Value>)>) {
    let &Diamond { head, sides, join } = diamond;
    let old = std::mem::replace(&mut body.blocks[head].terminator, Terminator::Jump(join));
    let Terminator::Branch { condition, ty: compared, lhs, rhs, .. } = old else { return };
    added.extend(diamond.arms(body).map(|&inst| (head, inst)));
    for index in body.phi_range(join) {
        let selected = diamond.choice(body, &body.insts[index]).map(|(ty, then, otherwise)| {
            let (flag, dst) = (body.regs.push(Type::I32), body.regs.push(ty));
            added.push((head, Inst::Compare { condition, ty: compared, dst: flag, lhs, rhs }));
            added.push((head, Inst::Select { ty, dst, test: Operand::Reg(flag), then, otherwise }));
            Operand::Reg(dst)
        });
        if let Inst::Phi { incoming, .. } = &mut body.insts[index] {
            body.pools.retain_incoming(incoming, |entry| {
                let keep = entry.block != sides[1];
                if entry.block == sides[0] {
                    (entry.block, entry.value) = (head, selected.unwrap_or(entry.value));
                }
                keep
            });
        }
    }
}
