//! The dominator tree. One block dominates another if it lies on every path from the entry to that one.

use std::mem;

use cranelift_entity::SecondaryMap;

use super::Cfg;
use crate::ir::{BlockId, Function};

/// Answers only for reachable blocks.
pub(crate) struct Dominators(SecondaryMap<BlockId, Node>);

#[derive(Clone, Copy)]
struct Node {
    parent: BlockId,
    /// Where the block stands in a preorder walk of the tree, and how many blocks its subtree has.
    start: u32,
    size: u32,
}

impl Dominators {
    /// The iterative algorithm of Cooper, Harvey and Kennedy. An edge back to a dominator changes nothing, so one sweep
    /// over the forward edges is enough unless a loop has two ways in.
    pub(crate) fn new(function: &Function, cfg: &Cfg) -> Dominators {
        let mut tree = Dominators(function.per_block(Node { parent: BlockId::ENTRY, start: 0, size: 1 }));
        tree.refine(cfg, |from, to| cfg.rank(from) < cfg.rank(to));
        tree.number(cfg);
        let has_one_way_in = |&block: &BlockId| {
            let mut later = cfg.predecessors(block).iter().rev().take_while(|&&from| cfg.rank(from) >= cfg.rank(block));
            later.all(|&from| tree.dominates(block, from))
        };
        if !cfg.order.iter().all(has_one_way_in) {
            while tree.refine(cfg, |_, _| true) {}
            tree.0.values_mut().for_each(|node| node.size = 1);
            tree.number(cfg);
        }
        tree
    }

    /// Makes each block's parent the common dominator of the predecessors that count. Gives whether any changed.
    fn refine(&mut self, cfg: &Cfg, counts: impl Fn(BlockId, BlockId) -> bool) -> bool {
        let mut changed = false;
        for &block in &cfg.order[1..] {
            // Latest first, so that many exits from one long chain of blocks walk that chain only once.
            let predecessors = cfg.predecessors(block).iter().rev().copied();
            let parent = predecessors.filter(|&from| counts(from, block)).reduce(|mut a, mut b| {
                while a != b {
                    if cfg.rank(a) > cfg.rank(b) { a = self.parent(a) } else { b = self.parent(b) }
                }
                a
            });
            let parent = parent.expect("a reachable block has an earlier predecessor");
            changed |= mem::replace(&mut self.0[block].parent, parent) != parent;
        }
        changed
    }

    fn number(&mut self, cfg: &Cfg) {
        // At first, `start` counts back from the end of the parent's subtree.
        for &block in cfg.order[1..].iter().rev() {
            let Node { parent, size, .. } = self.0[block];
            self.0[parent].size += size;
            self.0[block].start = self.0[parent].size - 1;
        }
        for &block in &cfg.order[1..] {
            let parent = self.0[self.parent(block)];
            self.0[block].start = parent.start + parent.size - self.0[block].start;
        }
    }

    /// The block's immediate dominator. The entry is its own.
    pub(crate) fn parent(&self, block: BlockId) -> BlockId {
        self.0[block].parent
    }

    /// The tree in preorder: each block, followed by all that it dominates. As in [`Cfg::order`], only back edges lead
    /// to an earlier block.
    pub(crate) fn preorder(&self, cfg: &Cfg) -> Vec<BlockId> {
        let mut order = cfg.order.clone();
        cfg.order.iter().for_each(|&block| order[self.0[block].start as usize] = block);
        order
    }

    /// A block dominates itself.
    pub(crate) fn dominates(&self, above: BlockId, below: BlockId) -> bool {
        self.0[below].start.wrapping_sub(self.0[above].start) < self.0[above].size
    }
}

#[cfg(test)]
mod tests {
    use cranelift_entity::EntityRef;
    use proptest::prelude::*;

    use super::*;
    use crate::ir::{Block, Edge, Terminator, Value};

    const BLOCKS: usize = 9;

    /// Each block goes two ways.
    fn graph(targets: &[[usize; 2]]) -> Function {
        let blocks = targets.iter().map(|targets| {
            let [then, otherwise] = targets.map(|target| Edge::new(BlockId::new(target), &[]));
            Block { terminator: Terminator::Branch { condition: Value::new(0), then, otherwise }, ..Block::default() }
        });
        Function { blocks: blocks.collect(), ..Function::default() }
    }

    proptest! {
        #[test]
        fn a_block_dominates_those_that_it_cuts_off(targets in prop::collection::vec([1..BLOCKS, 1..BLOCKS], BLOCKS)) {
            let function = graph(&targets);
            let cfg = Cfg::new(&function);
            let dominators = Dominators::new(&function, &cfg);
            for &above in &cfg.order {
                let mut cut = function.clone();
                cut.block_mut(above).terminator = Terminator::Unreachable;
                let rest = Cfg::new(&cut);
                for &below in &cfg.order {
                    prop_assert_eq!(dominators.dominates(above, below), above == below || !rest.is_reachable(below));
                }
            }
        }
    }
}
