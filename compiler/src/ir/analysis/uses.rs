//! Where values are defined and used, and blocks are entered.

use cranelift_entity::SecondaryMap;

use super::Cfg;
use crate::ir::{Block, BlockId, Function, Inst, Value};

/// The block that defines each value.
pub(crate) fn def_blocks(function: &Function, cfg: &Cfg) -> SecondaryMap<Value, BlockId> {
    let mut def_blocks = function.per_value(BlockId::ENTRY);
    for &id in &cfg.order {
        function.block(id).definitions().for_each(|value| def_blocks[value] = id);
    }
    def_blocks
}

/// How many times each value is used.
pub(crate) fn use_counts(function: &Function) -> SecondaryMap<Value, u32> {
    let mut counts = function.per_value(0);
    function.blocks.values().flat_map(Block::uses).for_each(|value| counts[value] += 1);
    counts
}

/// How many edges lead to each block.
pub(crate) fn incoming_counts(function: &Function) -> SecondaryMap<BlockId, u32> {
    let mut counts = function.per_block(0);
    function.blocks.values().flat_map(|block| block.terminator.edges()).for_each(|edge| counts[edge.target] += 1);
    counts
}

/// Def-use chains, sorted by value. A use is a block and the index of an instruction; a terminator's is one past the
/// last.
pub(crate) struct Uses(Vec<(Value, BlockId, u32)>);

impl Uses {
    pub(crate) fn new(function: &Function) -> Uses {
        let mut uses = Vec::new();
        for (id, block) in &function.blocks {
            for (index, inst) in (0..).zip(&block.insts) {
                uses.extend(inst.args.iter().map(|&arg| (arg, id, index)));
            }
            uses.extend(block.terminator.uses().map(|value| (value, id, block.insts.len() as u32)));
        }
        uses.sort_unstable();
        Uses(uses)
    }

    /// The block of each use, and its instruction unless it is in the terminator.
    pub(crate) fn of<'f>(
        &self,
        function: &'f Function,
        value: Value,
    ) -> impl Iterator<Item = (BlockId, Option<&'f Inst>)> {
        let uses = self.0[self.0.partition_point(|&(used, ..)| used < value)..].iter();
        let uses = uses.take_while(move |&&(used, ..)| used == value);
        uses.map(|&(_, block, index)| (block, function.block(block).insts.get(index as usize)))
    }
}
