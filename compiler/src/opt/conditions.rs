//! Merges tests of one value against constants that follow each other, as in `'0' <= c && c <= '9'`,
//! into one unsigned comparison.

use super::guards::Guard;
use crate::analysis::{Analyses, Cfg};
use crate::ir::Condition::*;
use crate::ir::Operand::Imm;
use crate::ir::{BinaryOp, Block, Body, Inst, Operand, Terminator, Type, Value};

/// Each merge walks the phi entries of both targets.
const MAX_EDGES: usize = 32;

/// `length` values from `start` up, wrapping round. Neither none nor all.
#[derive(Clone, Copy)]
struct Arc {
    start: i64,
    length: u128,
}

/// A branch that goes to `inside` if `value` is on the arc.
#[derive(Clone, Copy)]
struct Test {
    ty: Type,
    value: Operand<Value>,
    arc: Arc,
    inside: Block,
    outside: Block,
}

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let cfg = &analyses.of(body).cfg;
    let (mut added, mut changed) = (Vec::new(), false);
    for &head in cfg.order() {
        let Terminator::Branch { then, otherwise, .. } = body.blocks[head].terminator else {
            continue;
        };
        let merged =
            [(then, otherwise), (otherwise, then)].into_iter().find_map(|(inside, outside)| {
                let first = Test::at(body, head, inside, outside)?;
                let mut absorb = |test: &Test| test.absorb_next(body, cfg, head);
                let second = absorb(&first)?;
                std::iter::successors(Some(second), absorb).last()
            });
        let Some(Test { ty, value, arc, inside, outside }) = merged else { continue };
        let end = body.blocks[head].insts.range().end;
        let lowered = Imm(ty.normalize(arc.start.wrapping_neg()));
        let lhs = body
            .before(head, end, &mut added, |body| body.binary(BinaryOp::Add, ty, value, lowered));
        let rhs = Imm(ty.normalize(arc.length as i64));
        body.blocks[head].terminator =
            Terminator::Branch { condition: ULt, ty, lhs, rhs, then: inside, otherwise: outside };
        changed = true;
    }
    if changed {
        body.insert_before(&mut added);
        body.prune(&analyses.of(body).cfg);
    }
    changed
}

impl Test {
    fn at(body: &Body<Value>, block: Block, inside: Block, outside: Block) -> Option<Test> {
        let Guard { condition, ty, lhs: value, rhs: Imm(constant) } =
            Guard::on_edge(body, block, inside)?
        else {
            return None;
        };
        let least =
            if matches!(condition, SLt | SLe | SGt | SGe) { -1 << (ty.bits() - 1) } else { 0 };
        let after = constant.wrapping_add(1);
        let (start, end) = match condition {
            _ if !ty.is_integer() => return None,
            Eq => (constant, after),
            Ne => (after, constant),
            SLt | ULt => (least, constant),
            SLe | ULe => (least, after),
            SGt | UGt => (after, least),
            _ => (constant, least),
        };
        let arc = Arc { start, length: ty.unsigned(end.wrapping_sub(start)).into() };
        (arc.length > 0).then_some(Test { ty, value, arc, inside, outside })
    }

    /// Takes in the branch of the block `inside`, if that does nothing else and shares the way out.
    fn absorb_next(self, body: &mut Body<Value>, cfg: &Cfg, head: Block) -> Option<Test> {
        let (next, outside) = (self.inside, self.outside);
        let Terminator::Branch { then, otherwise, .. } = body.blocks[next].terminator else {
            return None;
        };
        let inside =
            if then == outside { otherwise } else { (otherwise == outside).then_some(then)? };
        let is_bare = cfg.predecessors(next).len() == 1
            && body.block_insts(next).iter().all(|inst| matches!(inst, Inst::Nop));
        let is_narrow = [inside, outside].iter().all(|&it| cfg.predecessors(it).len() <= MAX_EDGES);
        let other = Test::at(body, next, inside, outside)
            .filter(|it| is_bare && is_narrow && it.value == self.value)?;
        let arc = self.arc.intersection(other.arc, self.ty).filter(|_| other.ty == self.ty)?;
        body.phi_inputs(head, outside).eq(body.phi_inputs(next, outside)).then_some(())?;
        body.rename_phi_entries(inside, next, head);
        body.blocks[next].terminator = Terminator::Trap;
        Some(Test { arc, inside, ..self })
    }
}

impl Arc {
    /// Nothing if it is empty, or in two pieces.
    fn intersection(self, other: Arc, ty: Type) -> Option<Arc> {
        // Both are measured from the start of this one.
        let from = u128::from(ty.unsigned(other.start.wrapping_sub(self.start)));
        let wrapped = (from + other.length).saturating_sub(1 << ty.bits()).min(self.length);
        let straight = (from + other.length).min(self.length).saturating_sub(from);
        match (straight, wrapped) {
            (1.., 0) => Some(Arc { start: other.start, length: straight }),
            (0, 1..) => Some(Arc { start: self.start, length: wrapped }),
            _ => None,
        }
    }
}
