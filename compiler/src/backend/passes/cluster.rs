//! Brings accesses to neighbouring memory next to one another, for targets that can do two at once.
//!
//! This comes before allocation, which then gives the two values different registers. The later of
//! two loads moves up and the earlier of two stores moves down.

use crate::backend::fused::{Direction, Fused};
use crate::backend::mir::{Address, Base, Extend, MInst, Role, Source};
use crate::ir::{Type, VReg};
use crate::target::Target;

/// How many instructions an access may pass.
const REACH: usize = 12;

/// A load or store of a register that is not volatile.
#[derive(Clone, Copy)]
pub(crate) struct Access<R> {
    pub(crate) direction: Direction,
    pub(crate) ty: Type,
    pub(crate) reg: R,
    pub(crate) address: Address<R>,
}

impl<R: Copy + Eq> Access<R> {
    #[inline]
    pub(crate) fn of(inst: &MInst<R>) -> Option<Access<R>> {
        match *inst {
            MInst::Load { ty, extend, volatile: false, dst, address } => {
                Some(Access { direction: Direction::Load(extend), ty, reg: dst, address })
            }
            MInst::Store { ty, volatile: false, src: Source::Reg(reg), address } => {
                Some(Access { direction: Direction::Store, ty, reg, address })
            }
            _ => None,
        }
    }

    /// How many bytes further `other` is, if that is known.
    fn distance(&self, other: &Access<R>) -> Option<i64> {
        let (from, to) = (self.address, other.address);
        (from.base == to.base && from.index.or(to.index).is_none())
            .then(|| i64::from(to.offset) - i64::from(from.offset))
    }

    /// One instruction for this access and for `next`, which comes right after it.
    pub(crate) fn paired(&self, next: &Access<R>, target: Target) -> Option<Fused<R>> {
        let Access { direction, ty, reg, address } = *self;
        let distance = self.distance(next).filter(|it| it.abs() == i64::from(ty.size()))?;
        let feeds_next = reg == next.reg || address.base == Base::Reg(reg);
        if (direction, ty) != (next.direction, next.ty)
            || (direction != Direction::Store && feeds_next)
        {
            return None;
        }
        let (regs, address) = match distance > 0 {
            true => ([reg, next.reg], address),
            false => ([next.reg, reg], next.address),
        };
        Fused::Pair { direction, ty, regs, address }.on(target)
    }

    fn is_apart_from(&self, other: &Access<R>) -> bool {
        let (size, other_size) = (i64::from(self.ty.size()), i64::from(other.ty.size()));
        self.distance(other).is_some_and(|distance| distance >= size || distance <= -other_size)
    }
}

pub(crate) fn run(target: Target, insts: &mut [MInst<VReg>]) -> bool {
    let (direction, address) = (Direction::Load(Extend::Any), Address::new(Base::Reg(()), 0));
    if !target.has(&Fused::Pair { direction, ty: Type::I64, regs: [(); 2], address }) {
        return false;
    }
    let mut changed = false;
    let mut paired = vec![false; insts.len()];
    let mut index = 0;
    while index < insts.len() {
        let end = insts.len().min(index + REACH);
        let found = partner(target, &insts[index..end], &paired[index..end]);
        let Some(last) = found.map(|distance| index + distance) else {
            index += 1;
            continue;
        };
        changed |= last > index + 1;
        (paired[index], paired[last]) = (true, true);
        if matches!(insts[index], MInst::Load { .. }) {
            insts[index + 1..=last].rotate_right(1);
            paired[index + 1..=last].rotate_right(1);
        } else {
            insts[index..last].rotate_left(1);
            paired[index..last].rotate_left(1);
        }
    }
    changed
}

/// Where in `code` there is an access that can be brought together with the first instruction.
fn partner(target: Target, code: &[MInst<VReg>], paired: &[bool]) -> Option<usize> {
    let first = Access::of(&code[0]).filter(|_| !paired[0])?;
    let (distance, second) = (1..code.len()).filter(|&it| !paired[it]).find_map(|it| {
        Some((it, Access::of(&code[it]).filter(|next| first.paired(next, target).is_some())?))
    })?;
    let moved = if first.direction == Direction::Store { first } else { second };
    code[1..distance].iter().all(|inst| can_pass(target, &moved, inst)).then_some(distance)
}

fn can_pass(target: Target, moved: &Access<VReg>, inst: &MInst<VReg>) -> bool {
    let loads = moved.direction != Direction::Store;
    let mut independent = match Access::of(inst) {
        Some(other) => {
            (loads && other.direction != Direction::Store) || moved.is_apart_from(&other)
        }
        None => inst.pure_result().is_some(),
    };
    inst.map(target, |reg, role, _| {
        let is_operand = reg == moved.reg || moved.address.base == Base::Reg(reg);
        independent &= if role == Role::Def { !is_operand } else { !loads || reg != moved.reg };
    });
    independent
}
