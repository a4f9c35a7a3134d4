//! The control-flow graph: the reachable blocks of a function, in order, with their predecessors.

use std::mem;

use cranelift_entity::{EntityRef, SecondaryMap};
use smallvec::SmallVec;

use crate::ir::{BlockId, Function};

const UNREACHABLE: u32 = u32::MAX;

pub(crate) struct Cfg {
    /// Reverse postorder: a block comes before its successors, except along the back edges of loops.
    pub(crate) order: Vec<BlockId>,
    ranks: SecondaryMap<BlockId, u32>,
    predecessors: SecondaryMap<BlockId, SmallVec<[BlockId; 4]>>,
}

impl Cfg {
    pub(crate) fn new(function: &Function) -> Cfg {
        let order = reverse_postorder(function);
        let mut ranks = function.per_block(UNREACHABLE);
        let mut predecessors = function.per_block(SmallVec::new());
        for (rank, &block) in order.iter().enumerate() {
            ranks[block] = rank as u32;
            function.block(block).terminator.edges().for_each(|edge| predecessors[edge.target].push(block));
        }
        Cfg { order, ranks, predecessors }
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

fn reverse_postorder(function: &Function) -> Vec<BlockId> {
    enum Step {
        Enter(BlockId),
        Leave(BlockId),
    }
    let mut seen = function.per_block(false);
    let mut order = Vec::with_capacity(function.blocks.len());
    let mut steps = Vec::with_capacity(2 * function.blocks.len());
    steps.push(Step::Enter(BlockId::ENTRY));
    while let Some(step) = steps.pop() {
        match step {
            Step::Enter(block) if !mem::replace(&mut seen[block], true) => {
                steps.push(Step::Leave(block));
                steps.extend(function.block(block).terminator.edges().map(|edge| Step::Enter(edge.target)));
            }
            Step::Enter(_) => {}
            Step::Leave(block) => order.push(block),
        }
    }
    order.reverse();
    order
}

impl Function {
    /// Drops the unreachable blocks, and numbers the others in reverse postorder.
    pub(crate) fn sort_blocks(&mut self) {
        let order = reverse_postorder(self);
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
