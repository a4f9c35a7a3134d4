//! The natural loops of a function, and how they nest.

use std::iter;

use cranelift_entity::{Keys, PrimaryMap, SecondaryMap, entity_impl};
use smallvec::SmallVec;

use crate::ir::analysis::{Cfg, Dominators};
use crate::ir::{BlockId, Function};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LoopId(u32);
entity_impl!(LoopId);

pub(crate) struct Loop {
    /// The only block that edges from outside lead to.
    pub(crate) header: BlockId,
    /// One for each edge that leads back to the header.
    pub(crate) latches: SmallVec<[BlockId; 2]>,
    /// Its own blocks, without those of inner loops. They are in reverse postorder, so the header is first.
    pub(crate) blocks: Vec<BlockId>,
    pub(crate) parent: Option<LoopId>,
    /// How many loops are inside it, at any depth.
    pub(crate) inner_count: usize,
}

pub(crate) struct Loops {
    /// A loop comes before those around it.
    pub(crate) all: PrimaryMap<LoopId, Loop>,
    innermost: SecondaryMap<BlockId, Option<LoopId>>,
}

impl Loops {
    pub(crate) fn new(function: &Function, cfg: &Cfg, dominators: &Dominators) -> Loops {
        let mut loops = Loops { all: PrimaryMap::new(), innermost: function.per_block(None) };
        for &header in cfg.order.iter().rev().filter(|&&block| cfg.is_loop_header(block)) {
            let predecessors = cfg.predecessors(header).iter().copied();
            let latches: SmallVec<_> = predecessors.filter(|&from| dominators.dominates(header, from)).collect();
            if !latches.is_empty() {
                loops.add(Loop { header, latches, blocks: Vec::with_capacity(8), parent: None, inner_count: 0 }, cfg);
            }
        }
        for &block in &cfg.order {
            if let Some(id) = loops.innermost[block] {
                loops.all[id].blocks.push(block);
            }
        }
        loops
    }

    /// Adds a loop. Walking back from its latches finds its blocks, and the loops that are directly inside it.
    fn add(&mut self, new: Loop, cfg: &Cfg) {
        let id = self.all.next_key();
        let mut pending = SmallVec::<[_; 16]>::from_slice(&new.latches);
        self.innermost[new.header] = Some(id);
        self.all.push(new);
        while let Some(block) = pending.pop() {
            match self.around(block).last() {
                None => {
                    self.innermost[block] = Some(id);
                    cfg.predecessors(block).iter().for_each(|&from| pending.push(from));
                }
                Some(inner) if inner != id => {
                    self.all[inner].parent = Some(id);
                    self.all[id].inner_count += 1 + self.all[inner].inner_count;
                    cfg.predecessors(self.all[inner].header).iter().for_each(|&from| pending.push(from));
                }
                Some(_) => {}
            }
        }
    }

    pub(crate) fn ids(&self) -> Keys<LoopId> {
        self.all.keys()
    }

    /// A block that was added since the loops were found is in none.
    pub(crate) fn innermost(&self, block: BlockId) -> Option<LoopId> {
        self.innermost[block]
    }

    /// The loops that hold a block, from the inside out.
    pub(crate) fn around(&self, block: BlockId) -> impl Iterator<Item = LoopId> {
        iter::successors(self.innermost(block), |&id| self.all[id].parent)
    }

    pub(crate) fn contains(&self, id: LoopId, block: BlockId) -> bool {
        self.around(block).any(|around| around == id)
    }
}
