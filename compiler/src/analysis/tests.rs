//! The analyses against their definitions, on random graphs.

use rand::{Rng, SeedableRng};

use super::*;

type Graph = Vec<Vec<Block>>;

/// Which blocks can be reached from `start` without going through `avoided`.
fn reached(graph: &Graph, start: Block, avoided: Option<Block>) -> Vec<bool> {
    let (mut seen, mut pending) = (vec![false; graph.len()], vec![start]);
    while let Some(block) = pending.pop() {
        if Some(block) != avoided && !std::mem::replace(&mut seen[block.index()], true) {
            pending.extend(&graph[block.index()]);
        }
    }
    seen
}

fn check(graph: &Graph, analyses: &mut Analyses) {
    let edges = |block: Block, out: &mut Vec<Block>| out.extend(&graph[block.index()]);
    let Analyses { cfg, dominators, loops, .. } = analyses.connect(graph.len(), edges).with_loops();
    let frontiers = frontiers(cfg, dominators);
    for &a in cfg.order() {
        let without_a = reached(graph, Block::ENTRY, Some(a));
        let dominated = |b: Block| cfg.is_reachable(b) && !without_a[b.index()];
        let latches: Vec<Block> =
            cfg.predecessors(a).iter().copied().filter(|&it| dominated(it)).collect();
        assert_eq!(loops.headed_by(a).is_some(), !latches.is_empty(), "{graph:?}");
        for &b in cfg.order() {
            assert_eq!(dominators.dominates(a, b), dominated(b), "{graph:?}");
            let in_frontier =
                cfg.predecessors(b).iter().any(|&it| dominated(it)) && (a == b || !dominated(b));
            assert_eq!(frontiers[a].contains(&b), in_frontier, "{graph:?}");
            if let Some(headed) = loops.headed_by(a) {
                let from_b = reached(graph, b, Some(a));
                let inside = a == b || latches.iter().any(|latch| from_b[latch.index()]);
                assert_eq!(loops.contains(headed, b), inside, "{graph:?}");
            }
        }
        let around = loops.all.keys().filter(|&it| loops.contains(it, a)).count();
        assert_eq!(loops.depth(a) as usize, around, "{graph:?}");
    }
}

#[test]
fn dominators_frontiers_and_loops_match_their_definitions() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(7);
    let mut analyses = Analyses::default();
    for _ in 0..2000 {
        let count = random.random_range(2..14);
        let successors = |_| {
            (0..random.random_range(1..=2)).map(|_| Block(random.random_range(1..count))).collect()
        };
        check(&(0..count).map(successors).collect(), &mut analyses);
    }
}

#[test]
fn a_very_deep_graph_does_not_overflow_the_stack() {
    const COUNT: u32 = 200_000;
    let mut analyses = Analyses::default();
    let edges = |block: Block, out: &mut Vec<Block>| out.push(Block(block.0 % (COUNT - 1) + 1));
    let analyses = analyses.connect(COUNT as usize, edges).with_loops();
    assert_eq!(analyses.dominators.parent(Block(COUNT - 1)), Block(COUNT - 2));
    assert_eq!(analyses.loops.depth(Block(COUNT - 1)), 1);
}
