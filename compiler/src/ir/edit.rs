//! The edits that passes share. Each is linear in the size of the function, so a pass collects its
//! changes and applies them at once.

use super::{Block, BlockData, Body, Incoming, Inst, Operand, Parameter, Pools, Terminator};
use crate::analysis::{Cfg, Groups};
use crate::entity::{Entity, List, Table};

impl<R: Copy> Pools<R> {
    /// Gives a copy of an instruction lists of its own.
    pub(crate) fn duplicate(&mut self, mut inst: Inst<R>) -> Inst<R> {
        match &mut inst {
            Inst::Call { args, .. } => *args = duplicate(&mut self.args, *args),
            Inst::Phi { incoming, .. } => *incoming = duplicate(&mut self.incoming, *incoming),
            _ => {}
        }
        inst
    }

    pub(crate) fn duplicate_terminator(&mut self, mut terminator: Terminator<R>) -> Terminator<R> {
        if let Terminator::Switch { cases, .. } = &mut terminator {
            *cases = duplicate(&mut self.cases, *cases);
        }
        terminator
    }

    /// Keeps the entries of a phi for which `keep` returns true. It may also change them.
    pub(crate) fn retain_incoming(
        &mut self,
        list: &mut List,
        mut keep: impl FnMut(&mut Incoming<R>) -> bool,
    ) {
        let mut end = list.start;
        for index in list.range() {
            let mut entry = self.incoming[index];
            if keep(&mut entry) {
                self.incoming[end as usize] = entry;
                end += 1;
            }
        }
        list.end = end;
    }

    /// What a phi with these entries takes from `block`.
    pub(crate) fn incoming_from(&self, list: List, block: Block) -> Option<Operand<R>> {
        self.incoming[list.range()]
            .iter()
            .find(|entry| entry.block == block)
            .map(|entry| entry.value)
    }
}

fn duplicate<T: Copy>(pool: &mut Vec<T>, list: List) -> List {
    let start = pool.len();
    pool.extend_from_within(list.range());
    List::since(start, pool)
}

impl<R: Entity> Body<R> {
    /// Every instruction that belongs to a block, in layout order.
    pub(crate) fn all_insts(&self) -> impl Iterator<Item = &Inst<R>> {
        self.blocks.values().iter().flat_map(|block| &self.insts[block.insts.range()])
    }

    /// The number of instructions and terminators.
    pub(crate) fn size(&self) -> usize {
        self.all_insts().filter(|inst| !matches!(inst, Inst::Nop)).count() + self.blocks.len()
    }

    /// The part of [`Body::insts`] that has a block's phis, and perhaps deleted instructions.
    pub(crate) fn phi_range(&self, block: Block) -> std::ops::Range<usize> {
        let insts = self.block_insts(block).iter();
        let count = insts.take_while(|inst| matches!(inst, Inst::Phi { .. } | Inst::Nop)).count();
        let start = self.blocks[block].insts.range().start;
        start..start + count
    }

    pub(crate) fn has_phis(&self, block: Block) -> bool {
        self.insts[self.phi_range(block)].iter().any(|inst| matches!(inst, Inst::Phi { .. }))
    }

    /// Visits every input of the function with the block that it is written in.
    pub(crate) fn visit_all_operands(&self, mut visit: impl FnMut(Block, Operand<R>)) {
        for (block, data) in self.blocks.iter() {
            for inst in self.block_insts(block) {
                inst.visit_operands(&self.pools, |&operand| visit(block, operand));
            }
            data.terminator.visit_operands(|&operand| visit(block, operand));
        }
    }

    pub(crate) fn visit_all_operands_mut(&mut self, mut visit: impl FnMut(&mut Operand<R>)) {
        for data in self.blocks.values_mut() {
            for inst in &mut self.insts[data.insts.range()] {
                inst.visit_operands_mut(&mut self.pools, &mut visit);
            }
            data.terminator.visit_operands_mut(&mut visit);
        }
    }

    /// How many times each register is read.
    pub(crate) fn read_counts(&self) -> Table<R, u32> {
        let mut counts = Table::filled(self.regs.len(), 0);
        self.visit_all_operands(|_, operand| {
            operand.reg().into_iter().for_each(|reg| counts[reg] += 1)
        });
        counts
    }

    /// Where in [`Body::insts`] each register is last written.
    pub(crate) fn positions(&self) -> Table<R, Option<u32>> {
        let mut positions = Table::filled(self.regs.len(), None);
        for index in self.blocks.values().iter().flat_map(|block| block.insts.range()) {
            self.insts[index]
                .result()
                .into_iter()
                .for_each(|reg| positions[reg] = Some(index as u32));
        }
        positions
    }

    /// How many places write each register. A parameter is written once at the entry.
    pub(crate) fn write_counts(&self) -> Table<R, u32> {
        let mut counts = Table::filled(self.regs.len(), 0);
        self.parameter_regs()
            .chain(self.all_insts().filter_map(Inst::result))
            .for_each(|reg| counts[reg] += 1);
        counts
    }

    pub(crate) fn parameter_regs(&self) -> impl Iterator<Item = R> {
        self.params.iter().filter_map(|&parameter| match parameter {
            Parameter::Reg(reg) => Some(reg),
            Parameter::Slot(_) => None,
        })
    }

    /// A new block at the end of the layout.
    pub(crate) fn add_block(
        &mut self,
        insts: impl IntoIterator<Item = Inst<R>>,
        terminator: Terminator<R>,
    ) -> Block {
        let insts = List::append(&mut self.insts, insts);
        self.blocks.push(BlockData::new(insts, terminator))
    }

    /// Sends the edges from `block` to `old` to `new` instead. Phis are left as they are.
    pub(crate) fn redirect(&mut self, block: Block, old: Block, new: Block) {
        self.blocks[block].terminator.visit_successors_mut(&mut self.pools, |target| {
            *target = if *target == old { new } else { *target };
        });
    }

    /// Writes all instructions anew. For each old one, `rewrite` appends its replacements to
    /// [`Body::insts`]; it is also called with `None` at the end of each block.
    #[inline]
    pub(crate) fn rewrite(
        &mut self,
        mut rewrite: impl FnMut(&mut Body<R>, Block, Option<Inst<R>>),
    ) {
        let capacity = self.insts.len();
        let old = std::mem::replace(&mut self.insts, Vec::with_capacity(capacity));
        let locations = std::mem::take(&mut self.locations);
        for block in self.blocks.keys() {
            let start = self.insts.len();
            for index in self.blocks[block].insts.range() {
                if !matches!(old[index], Inst::Nop) {
                    let first = self.insts.len();
                    rewrite(self, block, Some(old[index]));
                    self.locate(first, locations.get(index).copied().flatten());
                }
            }
            rewrite(self, block, None);
            self.blocks[block].insts = List::since(start, &self.insts);
        }
    }

    /// Adds phis at the start of blocks and other instructions at their end, in the order given.
    pub(crate) fn insert(&mut self, added: &[(Block, Inst<R>)]) {
        if added.is_empty() {
            return;
        }
        let added = Groups::new(self.blocks.len(), added);
        let is_phi = |inst: &&Inst<R>| matches!(inst, Inst::Phi { .. });
        let mut current = None;
        self.rewrite(|body, block, inst| {
            if current.replace(block) != Some(block) {
                body.insts.extend(added[block].iter().filter(is_phi));
            }
            match inst {
                Some(inst) => body.insts.push(inst),
                None => body.insts.extend(added[block].iter().filter(|inst| !is_phi(inst))),
            }
        });
    }

    /// Adds instructions, each before the one at some position of [`Body::insts`], or at the end of
    /// its block if the position is just past that. Those for one place keep their order.
    pub(crate) fn insert_before(&mut self, added: &mut [(Block, usize, Inst<R>)]) {
        added.sort_by_key(|&(block, position, _)| (block, position));
        for added in added.chunk_by(|a, b| a.0 == b.0) {
            let (block, start) = (added[0].0, self.insts.len());
            let mut rest = self.blocks[block].insts.range();
            for &(_, position, inst) in added {
                self.append_copies(std::mem::replace(&mut rest.start, position)..position);
                self.insts.push(inst);
                self.locate_copies(self.insts.len() - 1, (position < rest.end).then_some(position));
            }
            self.append_copies(rest);
            self.blocks[block].insts = List::since(start, &self.insts);
        }
    }

    fn append_copies(&mut self, originals: std::ops::Range<usize>) {
        let start = self.insts.len();
        self.insts.extend_from_within(originals.clone());
        self.locate_copies(start, originals);
    }

    /// Adds instructions on edges, each of which gets a block right before its target.
    pub(crate) fn insert_on_edges(&mut self, added: &mut [((Block, Block), Inst<R>)]) {
        added.sort_by_key(|&(edge, _)| edge);
        let mut places = Vec::new();
        for added in added.chunk_by(|a, b| a.0 == b.0) {
            let (from, to) = added[0].0;
            let between = self.add_block(added.iter().map(|it| it.1), Terminator::Jump(to));
            self.redirect(from, to, between);
            self.rename_phi_entries(to, from, between);
            places.push(to);
        }
        self.place_new_blocks(&places);
    }

    /// Has the phis of `block` take from `new` what they took from `old`.
    pub(crate) fn rename_phi_entries(&mut self, block: Block, old: Block, new: Block) {
        self.edit_phis(block, |entry| {
            entry.block = if entry.block == old { new } else { entry.block };
            true
        });
    }

    /// Has the phis of `block` take from `new` what they also take from `old`.
    pub(crate) fn add_phi_entries(&mut self, block: Block, old: Block, new: Block) {
        for index in self.phi_range(block) {
            if let Inst::Phi { incoming, .. } = &mut self.insts[index] {
                let value = self.pools.incoming_from(*incoming, old);
                let pool = &mut self.pools.incoming;
                let start = duplicate(pool, *incoming).start as usize;
                pool.extend(value.map(|value| Incoming { block: new, value }));
                *incoming = List::since(start, pool);
            }
        }
    }

    /// Keeps the blocks in `order` and lays them out so. No edge may lead from one of them to a block
    /// that is left out.
    pub(crate) fn reorder(&mut self, order: &[Block]) {
        let mut numbers = Table::filled(self.blocks.len(), None);
        (0..).zip(order).for_each(|(new, &old)| numbers[old] = Some(Block(new)));
        let old = std::mem::take(&mut self.blocks);
        for &block in order {
            let mut data = old[block];
            data.terminator.visit_successors_mut(&mut self.pools, |target| {
                *target = numbers[*target].expect("the target of an edge is kept");
            });
            let block = self.blocks.push(data);
            self.edit_phis(block, |entry| {
                numbers[entry.block].map(|new| entry.block = new).is_some()
            });
        }
    }

    /// Moves the blocks that were added last, one for each of `places`, each to right before the block
    /// that has that number now.
    pub(crate) fn place_new_blocks(&mut self, places: &[Block]) {
        if places.is_empty() {
            return;
        }
        let first_new = self.blocks.len() - places.len();
        let mut order: Vec<Block> = self.blocks.keys().collect();
        order.sort_by_key(|&block| match block.index().checked_sub(first_new) {
            Some(index) => (places[index], false),
            None => (block, true),
        });
        self.reorder(&order);
    }

    /// Drops the instructions, registers and slots that passes have left unused, and renumbers the
    /// rest. Inlining would otherwise copy them again at each level of calls.
    pub(crate) fn compact(&mut self) {
        let (mut regs, mut slots) =
            (Renumbering::take(&mut self.regs), Renumbering::take(&mut self.slots));
        for parameter in &mut self.params {
            match parameter {
                Parameter::Reg(reg) => regs.apply(reg),
                Parameter::Slot(slot) => slots.apply(slot),
            }
        }
        self.visit_all_operands_mut(|operand| match operand {
            Operand::Reg(reg) => regs.apply(reg),
            Operand::Slot(slot, _) => slots.apply(slot),
            Operand::Imm(_) | Operand::Symbol(..) => {}
        });
        self.rewrite(|body, _, mut inst| {
            match &mut inst {
                Some(Inst::Expire { slot }) => slots.apply(slot),
                other => {
                    other.iter_mut().filter_map(Inst::result_mut).for_each(|it| regs.apply(it))
                }
            }
            body.insts.extend(inst);
        });
        self.insts.shrink_to_fit();
        (self.regs, self.slots) = (regs.kept, slots.kept);
    }

    /// Applies [`Pools::retain_incoming`] to each phi of a block.
    pub(crate) fn edit_phis(
        &mut self,
        block: Block,
        mut keep: impl FnMut(&mut Incoming<R>) -> bool,
    ) {
        for index in self.phi_range(block) {
            if let Inst::Phi { incoming, .. } = &mut self.insts[index] {
                self.pools.retain_incoming(incoming, &mut keep);
            }
        }
    }

    /// After edges have been removed, deletes the phi entries for them and the blocks that can no
    /// longer be reached. `cfg` is that of the new edges. Returns whether it deleted a block.
    pub(crate) fn prune(&mut self, cfg: &Cfg) -> bool {
        for block in self.blocks.keys() {
            self.edit_phis(block, |entry| {
                cfg.predecessors(block).binary_search(&entry.block).is_ok()
            });
        }
        let unreachable = cfg.order().len() < self.blocks.len();
        if unreachable {
            let kept: Vec<Block> =
                self.blocks.keys().filter(|&block| cfg.is_reachable(block)).collect();
            self.reorder(&kept);
        }
        unreachable
    }
}

/// Numbers the entries of a table anew, in the order in which they are met.
struct Renumbering<K, V> {
    old: Table<K, (V, Option<K>)>,
    kept: Table<K, V>,
}

impl<K: Entity, V: Copy> Renumbering<K, V> {
    fn take(table: &mut Table<K, V>) -> Self {
        let old = std::mem::take(table).values().iter().map(|&value| (value, None)).collect();
        Renumbering { old, kept: Table::default() }
    }

    fn apply(&mut self, key: &mut K) {
        let (value, new) = &mut self.old[*key];
        *key = *new.get_or_insert_with(|| self.kept.push(*value));
    }
}
