//! The dominator tree. One block dominates another if it lies on every path from the entry to that one.

use cranelift_entity::SecondaryMap;

use super::Cfg;
use crate::ir::{BlockId, Function};

/// Answers only for reachable blocks.
pub(crate) struct Dominators {
    parents: SecondaryMap<BlockId, BlockId>,
    /// Where each block stands in a preorder walk of the tree, and how many blocks its subtree has.
    starts: SecondaryMap<BlockId, u32>,
    sizes: SecondaryMap<BlockId, u32>,
}

impl Dominators {
    pub(crate) fn new(function: &Function, cfg: &Cfg) -> Dominators {
        let parents = find_parents(function, cfg);
        let mut sizes = function.per_block(1);
        for &block in cfg.order[1..].iter().rev() {
            sizes[parents[block]] += sizes[block];
        }
        let mut starts = function.per_block(0);
        let mut next_child = function.per_block(1);
        for &block in &cfg.order[1..] {
            starts[block] = next_child[parents[block]];
            next_child[parents[block]] += sizes[block];
            next_child[block] = starts[block] + 1;
        }
        Dominators { parents, starts, sizes }
    }

    /// The block's immediate dominator. The entry is its own.
    pub(crate) fn parent(&self, block: BlockId) -> BlockId {
        self.parents[block]
    }

    /// The tree in preorder: each block, followed by all that it dominates. As in [`Cfg::order`], only back edges lead
    /// to an earlier block.
    pub(crate) fn preorder(&self, cfg: &Cfg) -> Vec<BlockId> {
        let mut order = cfg.order.clone();
        cfg.order.iter().for_each(|&block| order[self.starts[block] as usize] = block);
        order
    }

    /// A block dominates itself.
    pub(crate) fn dominates(&self, above: BlockId, below: BlockId) -> bool {
        self.starts[below].wrapping_sub(self.starts[above]) < self.sizes[above]
    }
}

/// The iterative algorithm of Cooper, Harvey and Kennedy.
fn find_parents(function: &Function, cfg: &Cfg) -> SecondaryMap<BlockId, BlockId> {
    let mut parents = function.per_block(BlockId::ENTRY);
    let mut is_first_iteration = true;
    loop {
        let mut changed = false;
        for &block in &cfg.order[1..] {
            // Latest first, so that many exits from one long chain of blocks walk that chain only once.
            let predecessors = cfg.predecessors(block).iter().rev().copied();
            let known = predecessors.filter(|&from| !is_first_iteration || cfg.rank(from) < cfg.rank(block));
            let parent = known.reduce(|mut a, mut b| {
                while a != b {
                    if cfg.rank(a) > cfg.rank(b) { a = parents[a] } else { b = parents[b] }
                }
                a
            });
            let parent = parent.expect("a reachable block has an earlier predecessor");
            changed |= parents[block] != parent;
            parents[block] = parent;
        }
        if !changed && !is_first_iteration {
            return parents;
        }
        is_first_iteration = false;
    }
}
