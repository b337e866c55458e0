//! Dominance frontiers: the joins at which a block stops dominating.

use super::{Cfg, Dominators, Groups};
use crate::entity::Table;
use crate::ir::Block;

pub(crate) fn frontiers(cfg: &Cfg, dominators: &Dominators) -> Groups<Block, Block> {
    let mut pairs = Vec::new();
    let mut latest = Table::default();
    latest.reset(cfg.block_count(), Block::ENTRY);
    for &join in cfg.order() {
        for &earlier in cfg.predecessors(join).iter().filter(|&&it| cfg.is_reachable(it)) {
            let mut block = earlier;
            // A block that has this join already has passed it on to all those above.
            while block != dominators.parent(join) && latest[block] != join {
                latest[block] = join;
                pairs.push((block, join));
                block = dominators.parent(block);
            }
        }
    }
    Groups::new(cfg.block_count(), &pairs)
}
