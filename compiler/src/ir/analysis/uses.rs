//! Where values are defined and used, and blocks are entered.

use cranelift_entity::SecondaryMap;

use super::{Cfg, Groups};
use crate::ir::{Block, BlockId, Edge, Function, Inst, Value};

/// The block that defines each value.
pub(crate) fn def_blocks(function: &Function, cfg: &Cfg) -> SecondaryMap<Value, BlockId> {
    let mut def_blocks = function.per_value(BlockId::ENTRY);
    for &id in &cfg.order {
        let block = function.block(id);
        block.params.iter().for_each(|&param| def_blocks[param] = id);
        for inst in &block.insts {
            inst.results.iter().for_each(|&result| def_blocks[result] = id);
        }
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

/// The edges that lead to each block with parameters.
pub(crate) fn incoming_edges(function: &Function) -> Groups<BlockId, &Edge> {
    let mut edges = Vec::with_capacity(function.blocks.len());
    for block in function.blocks.values() {
        edges.extend(block.terminator.edges().filter(|edge| !edge.args.is_empty()).map(|edge| (edge.target, edge)));
    }
    Groups::new(function.blocks.len(), &edges)
}

/// Def-use chains. A use is a block and the index of an instruction; a terminator's is one past the last.
pub(crate) struct Uses(Groups<Value, (BlockId, u32)>);

impl Uses {
    pub(crate) fn new(function: &Function) -> Uses {
        let mut uses = Vec::with_capacity(2 * function.value_types.len());
        for (id, block) in &function.blocks {
            for (index, inst) in (0..).zip(&block.insts) {
                uses.extend(inst.args.iter().map(|&arg| (arg, (id, index))));
            }
            block.terminator.uses().for_each(|value| uses.push((value, (id, block.insts.len() as u32))));
        }
        Uses(Groups::new(function.value_types.len(), &uses))
    }

    /// The block of each use, and its instruction unless it is in the terminator.
    pub(crate) fn of<'f>(
        &self,
        function: &'f Function,
        value: Value,
    ) -> impl Iterator<Item = (BlockId, Option<&'f Inst>)> {
        self.0[value].iter().map(|&(block, index)| (block, function.block(block).insts.get(index as usize)))
    }
}
