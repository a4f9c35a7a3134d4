//! Liveness: which counted references are still to be used at the start of each block.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::ir::analysis::Cfg;
use crate::ir::{BlockId, Function, Value};

pub(crate) struct Liveness {
    is_tracked: PrimaryMap<Value, bool>,
    /// Sorted, and without the block's own parameters.
    live_in: SecondaryMap<BlockId, Vec<Value>>,
}

impl Liveness {
    /// Walks back from each use to the definition, which takes time in proportion to the size of the result.
    pub(crate) fn new(function: &Function, cfg: &Cfg) -> Liveness {
        let mut is_tracked: PrimaryMap<Value, _> = function.value_types.values().map(|ty| ty.is_counted()).collect();
        for inst in function.insts() {
            if inst.is_immortal() {
                is_tracked[inst.results[0]] = false;
            }
        }
        let mut def_blocks = function.per_value(BlockId::ENTRY);
        let mut uses = Vec::new();
        for &id in &cfg.order {
            let block = function.block(id);
            block.definitions().for_each(|value| def_blocks[value] = id);
            uses.extend(
                block.uses().filter(|&value| is_tracked[value] && def_blocks[value] != id).map(|value| (value, id)),
            );
        }
        uses.sort_unstable();

        let mut live_in = function.per_block(Vec::new());
        let mut pending = Vec::new();
        for (value, user) in uses {
            pending.push(user);
            while let Some(block) = pending.pop() {
                if block != def_blocks[value] && live_in[block].last() != Some(&value) {
                    live_in[block].push(value);
                    pending.extend(cfg.predecessors(block));
                }
            }
        }
        Liveness { is_tracked, live_in }
    }

    /// Whether a value is a reference to something that may not be immortal.
    pub(crate) fn is_tracked(&self, value: Value) -> bool {
        self.is_tracked[value]
    }

    pub(crate) fn live_in(&self, block: BlockId) -> &[Value] {
        &self.live_in[block]
    }

    pub(crate) fn is_live_in(&self, block: BlockId, value: Value) -> bool {
        self.live_in[block].binary_search(&value).is_ok()
    }
}
