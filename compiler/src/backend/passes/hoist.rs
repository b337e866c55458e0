//! Makes the constants and addresses that a loop needs once, before the loop, and shares them.
//!
//! This is free to be generous: where registers run short, the allocator computes a constant again at
//! each use, which is what the code did before.

use crate::analysis::{Groups, Loop};
use crate::backend::flow::Flow;
use crate::backend::mir::{Address, Base, Code, MInst, Role, Source, Test};
use crate::entity::{Entity, Table};
use crate::ir::{Block, Type, VReg};
use crate::target::Target;

/// More constants than this would not stay in registers on any target.
const MAX_PER_LOOP: usize = 24;

struct Hoister<'a> {
    flow: &'a Flow,
    regs: &'a mut Table<VReg, Type>,
    /// The constants that each loop has so far.
    shared: Table<Loop, Vec<(MInst<()>, VReg)>>,
    added: Vec<(Block, MInst<VReg>)>,
    target: Target,
}

pub(crate) fn run(
    target: Target,
    code: &mut Code,
    regs: &mut Table<VReg, Type>,
    flow: &Flow,
) -> bool {
    let loops = flow.analyses().loops.all.len();
    if loops == 0 {
        return false;
    }
    let movable = movable(target, code, regs.len());
    let mut names: Table<VReg, VReg> = regs.keys().collect();
    let mut hoister =
        Hoister { flow, regs, shared: Table::filled(loops, Vec::new()), added: Vec::new(), target };
    for (index, inst) in code.insts.iter_mut().enumerate() {
        let block = flow.block_of(index);
        if let Some(result) = inst.pure_result().filter(|&it| inst.is_constant() && movable[it]) {
            names[result] = hoister.share(block, inst, hoister.regs[result]).unwrap_or(result);
        } else if let (false, false) = (target.machine().addresses_symbols, inst.is_constant())
            && let Some(Address { base: base @ Base::Symbol(_), .. }) = inst.address_mut()
        {
            let start = MInst::Lea { dst: VReg(0), address: Address::new(*base, 0) };
            *base = hoister.share(block, &start, Type::I64).map_or(*base, Base::Reg);
        } else if let MInst::Branch { test: Test { ty, rhs, .. }, .. } = inst
            && let Source::Imm(value @ (..=-1 | 1..)) = *rhs
            && !target.machine().branches_on_immediates
        {
            let constant = MInst::Const { ty: *ty, dst: VReg(0), bits: value.into() };
            *rhs = hoister.share(block, &constant, *ty).map_or(*rhs, Source::Reg);
        }
    }
    if !hoister.added.is_empty() {
        rewrite(target, code, flow, &names, &Groups::new(flow.block_count(), &hoister.added));
    }
    !hoister.added.is_empty()
}

/// The registers that are written once and never merely copied: a copy is no cheaper than a constant.
fn movable(target: Target, code: &Code, regs: usize) -> Table<VReg, bool> {
    let (mut movable, mut written) = (Table::filled(regs, true), Table::filled(regs, false));
    for inst in &code.insts {
        inst.visit(target, &code.ties, |reg, role, fixed| {
            movable[reg] &= match role {
                Role::Use => fixed.is_none() && !matches!(inst, MInst::Move { .. }),
                Role::Def => !std::mem::replace(&mut written[reg], true),
            };
        });
    }
    movable
}

impl Hoister<'_> {
    /// A register that has the result of `constant` all through the loop around `block`.
    fn share(&mut self, block: Block, constant: &MInst<VReg>, ty: Type) -> Option<VReg> {
        let analyses = self.flow.analyses();
        let around = analyses.loops.innermost(block)?;
        let (shared, shape) = (&mut self.shared[around], constant.map(self.target, |_, _, _| ()));
        if let Some(&(_, reg)) = shared.iter().find(|known| known.0 == shape) {
            return Some(reg);
        }
        let before = analyses.dominators.parent(analyses.loops.all[around].header);
        if shared.len() == MAX_PER_LOOP || self.flow.frequency(block) <= self.flow.frequency(before)
        {
            return None;
        }
        let reg = self.regs.push(ty);
        shared.push((shape, reg));
        self.added.push((before, shape.map(self.target, |_, _, _| reg)));
        Some(reg)
    }
}

fn rewrite(
    target: Target,
    code: &mut Code,
    flow: &Flow,
    names: &Table<VReg, VReg>,
    added: &Groups<Block, MInst<VReg>>,
) {
    let name = |reg: VReg| names.get(reg).copied().unwrap_or(reg);
    let old = std::mem::take(&mut code.insts);
    for block in (0..flow.block_count()).map(Block::new) {
        let insts = &old[flow.insts(block)];
        let kept = insts.iter().filter(|inst| inst.pure_result().is_none_or(|it| name(it) == it));
        code.insts.extend(kept.map(|inst| inst.map(target, |reg, _, _| name(reg))));
        let branch = code.insts.pop_if(|_| insts.last().is_some_and(MInst::ends_block));
        code.insts.extend(added[block].iter().chain(&branch));
    }
}
