//! Loops of one block, which is the form that the optimiser gives to `map`, `zip_with`, `sum` and their kin.

use super::{LoopId, LoopNest};
use crate::ir::{Block, BlockId, Edge, Function, Terminator, Value};

/// Longer loops gain little, and the passes that use these take time quadratic in their length.
const MOST_INSTRUCTIONS: usize = 100;

/// A block that branches back to itself.
#[derive(Clone, Copy)]
pub(crate) struct SingleBlockLoop<'f> {
    pub(crate) id: LoopId,
    pub(crate) header: BlockId,
    pub(crate) block: &'f Block,
    pub(crate) back: &'f Edge,
}

impl LoopNest {
    /// The loops of one short block, apart from fallbacks, which seldom run.
    pub(crate) fn single_block_loops<'f>(&self, function: &'f Function) -> impl Iterator<Item = SingleBlockLoop<'f>> {
        self.loops.ids().filter_map(|id| {
            let (header, block) = (self.header(id), function.block(self.header(id)));
            let Terminator::Branch { then, otherwise, .. } = &block.terminator else { return None };
            let back = if then.target == header { then } else { otherwise };
            let fits = *self.loops.all[id].latches == [header] && block.insts.len() <= MOST_INSTRUCTIONS;
            (fits && !block.is_fallback).then_some(SingleBlockLoop { id, header, block, back })
        })
    }
}

impl SingleBlockLoop<'_> {
    /// How many times a value is used in one iteration.
    pub(crate) fn uses(&self, value: Value) -> usize {
        let args = self.block.insts.iter().flat_map(|inst| &inst.args).chain(&self.back.args);
        args.filter(|&&arg| arg == value).count()
    }
}
