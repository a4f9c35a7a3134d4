//! Where one value is live, for the passes that must not change an array while its old version is still needed.

use rustc_hash::FxHashSet;

use crate::ir::loops::LoopNest;
use crate::ir::{BlockId, Value};

/// The blocks at whose start a value is live, given the blocks that use it.
pub(super) fn live_in(nest: &LoopNest, value: Value, users: impl Iterator<Item = BlockId>) -> FxHashSet<BlockId> {
    let mut live = FxHashSet::default();
    let mut pending: Vec<_> = users.collect();
    while let Some(block) = pending.pop() {
        if block != nest.def_blocks[value] && live.insert(block) {
            pending.extend(nest.cfg.predecessors(block));
        }
    }
    live
}
