//! The control-flow graph: the reachable blocks of a function, in order, with their predecessors.

use std::mem;

use cranelift_entity::{EntityRef, SecondaryMap};

use super::Groups;
use crate::ir::{BlockId, Function};

const UNREACHABLE: u32 = u32::MAX;

pub(crate) struct Cfg {
    /// Reverse postorder: a block comes before its successors, except along the back edges of loops.
    pub(crate) order: Vec<BlockId>,
    ranks: SecondaryMap<BlockId, u32>,
    predecessors: Groups<BlockId, BlockId>,
}

impl Cfg {
    pub(crate) fn new(function: &Function) -> Cfg {
        let successors = Successors::new(function);
        let order = successors.reverse_postorder();
        let mut ranks = function.per_block(UNREACHABLE);
        let mut edges = Vec::with_capacity(successors.targets.len());
        for (rank, &block) in order.iter().enumerate() {
            ranks[block] = rank as u32;
            successors.of(block).iter().for_each(|&target| edges.push((target, block)));
        }
        Cfg { order, ranks, predecessors: Groups::new(function.blocks.len(), &edges) }
    }

    pub(crate) fn is_reachable(&self, block: BlockId) -> bool {
        self.rank(block) != UNREACHABLE
    }

    /// For each rank, whether its block lies between the two ends of a back edge. Every block of a loop does.
    pub(crate) fn may_repeat(&self) -> Vec<bool> {
        let mut latest = None;
        let repeats = |(rank, &block): (u32, &BlockId)| {
            latest = latest.max(self.predecessors(block).iter().map(|&from| self.rank(from)).max());
            latest >= Some(rank)
        };
        (0..).zip(&self.order).map(repeats).collect()
    }

    /// The block's index in [`Cfg::order`].
    pub(crate) fn rank(&self, block: BlockId) -> u32 {
        self.ranks[block]
    }

    /// One for each edge that leads to the block, in [`Cfg::order`].
    pub(crate) fn predecessors(&self, block: BlockId) -> &[BlockId] {
        &self.predecessors[block]
    }

    /// Whether an edge leads to this block from itself or a later one, which makes it the header of a loop.
    pub(crate) fn is_loop_header(&self, block: BlockId) -> bool {
        self.predecessors(block).last().is_some_and(|&last| self.rank(last) >= self.rank(block))
    }
}

/// The targets of all the edges, block after block. These are far quicker to search than the terminators.
struct Successors {
    starts: Vec<u32>,
    targets: Vec<BlockId>,
}

impl Successors {
    fn new(function: &Function) -> Successors {
        let mut starts = Vec::with_capacity(function.blocks.len() + 1);
        let mut targets = Vec::with_capacity(2 * function.blocks.len());
        starts.push(0);
        for block in function.blocks.values() {
            block.terminator.edges().for_each(|edge| targets.push(edge.target));
            starts.push(targets.len() as u32);
        }
        Successors { starts, targets }
    }

    fn of(&self, block: BlockId) -> &[BlockId] {
        &self.targets[self.starts[block.index()] as usize..self.starts[block.index() + 1] as usize]
    }

    fn reverse_postorder(&self) -> Vec<BlockId> {
        let block_count = self.starts.len() - 1;
        let mut is_seen = vec![false; block_count];
        let (mut order, mut path) = (Vec::with_capacity(block_count), Vec::with_capacity(block_count));
        let (mut block, mut targets) = (BlockId::ENTRY, self.of(BlockId::ENTRY));
        is_seen[block.index()] = true;
        loop {
            if let Some(&target) = targets.split_off_last() {
                if !mem::replace(&mut is_seen[target.index()], true) {
                    path.push((block, targets));
                    (block, targets) = (target, self.of(target));
                }
            } else {
                order.push(block);
                let Some(before) = path.pop() else { break };
                (block, targets) = before;
            }
        }
        order.reverse();
        order
    }
}

impl Function {
    /// Drops the unreachable blocks, and numbers the others in reverse postorder.
    pub(crate) fn sort_blocks(&mut self) {
        let order = Successors::new(self).reverse_postorder();
        if order.iter().copied().eq(self.block_ids()) {
            return;
        }
        let mut renamed = self.per_block(BlockId::ENTRY);
        for (rank, &block) in order.iter().enumerate() {
            renamed[block] = BlockId::new(rank);
        }
        self.blocks = order.iter().map(|&block| mem::take(self.block_mut(block))).collect();
        for edge in self.blocks.values_mut().flat_map(|block| block.terminator.edges_mut()) {
            edge.target = renamed[edge.target];
        }
    }
}
