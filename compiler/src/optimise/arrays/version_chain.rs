//! Follows the versions of an array through a loop. Each change gives a new version, and they form a chain if only the
//! latest is ever used.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BlockId, Function, Inst, Value};

pub(super) struct VersionChain<'f> {
    pub(super) versions: FxHashSet<Value>,
    /// The instructions that work on the array, with their blocks and indices.
    pub(super) steps: Vec<(BlockId, usize, &'f Inst)>,
    /// The latest version at the end of each block.
    pub(super) at_end: FxHashMap<BlockId, Value>,
}

impl<'f> VersionChain<'f> {
    /// `array` is a parameter of the header. `None` if the loop uses a version that is no longer the latest, or uses
    /// one other than as an instruction's first argument or to carry it on.
    pub(super) fn follow(
        function: &'f Function,
        nest: &LoopNest,
        id: LoopId,
        array: Value,
    ) -> Option<VersionChain<'f>> {
        let mut chain =
            VersionChain { versions: FxHashSet::default(), steps: Vec::new(), at_end: FxHashMap::default() };
        let mut at_start = FxHashMap::from_iter([(nest.header(id), array)]);
        for block in nest.blocks(id) {
            let mut latest = at_start[&block];
            chain.versions.insert(latest);
            for (index, inst) in function.block(block).insts.iter().enumerate() {
                if chain.position_of(latest, &inst.args)?.is_some_and(|position| position > 0) {
                    return None;
                }
                if inst.args.first() == Some(&latest) {
                    chain.steps.push((block, index, inst));
                    if inst.op.changes_array() {
                        latest = inst.results[0];
                        chain.versions.insert(latest);
                    }
                }
            }
            chain.at_end.insert(block, latest);
            for edge in function.block(block).terminator.edges().filter(|edge| nest.loops.contains(id, edge.target)) {
                let there = match chain.position_of(latest, &edge.args)? {
                    Some(position) => function.block(edge.target).params[position],
                    None if nest.def_blocks[latest] == edge.target => return None,
                    None => latest,
                };
                (*at_start.entry(edge.target).or_insert(there) == there).then_some(())?;
            }
        }
        Some(chain)
    }

    /// The position of the latest version among some values, or `Some(None)` if it is not among them. `None` if they
    /// have an older version, or have it twice.
    fn position_of(&self, latest: Value, values: &[Value]) -> Option<Option<usize>> {
        let mut positions = (0..values.len()).filter(|&position| self.versions.contains(&values[position]));
        let first = positions.next();
        (first.is_none_or(|position| values[position] == latest) && positions.next().is_none()).then_some(first)
    }
}
