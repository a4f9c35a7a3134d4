//! What the passes that version a loop share: a chain of tests before the loop, and a copy of it that runs if they all
//! pass. The original is the *fallback*, which runs if any fails.

use rustc_hash::FxHashMap;

use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BlockId, Comparison, Edge, Function, Op, Terminator, Type, Value, Values};

const LARGEST_LOOP: usize = 120;

/// Whether a loop is innermost, of modest size, and not a fallback.
pub(crate) fn is_worth_copying(function: &Function, nest: &LoopNest, id: LoopId) -> bool {
    let found = &nest.loops.all[id];
    found.inner_count == 0 && !function.block(found.header).is_fallback && nest.size(function, id) <= LARGEST_LOOP
}

pub(crate) struct Guards<'f> {
    pub(crate) function: &'f mut Function,
    /// The end of the chain so far.
    pub(crate) block: BlockId,
    /// How the copy will be entered.
    pub(crate) entry: Edge,
    fallback: BlockId,
}

impl<'f> Guards<'f> {
    pub(crate) fn before(function: &'f mut Function, nest: &LoopNest, id: LoopId) -> Guards<'f> {
        let entry = function.block(nest.preheader(id)).jump().clone();
        let fallback = function.add_forwarder(Values::new(), entry.clone());
        Guards { function, block: nest.preheader(id), entry, fallback }
    }

    pub(crate) fn add(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        self.function.append(self.block, op, args, ty)
    }

    pub(crate) fn require(&mut self, a: Value, comparison: Comparison, b: Value) {
        let condition = self.add(Op::Compare(comparison), &[a, b], Type::Bool);
        self.require_outcome(condition, true);
    }

    pub(crate) fn require_outcome(&mut self, condition: Value, outcome: bool) {
        let next = self.function.new_block();
        let targets = if outcome { [next, self.fallback] } else { [self.fallback, next] };
        let [then, otherwise] = targets.map(|target| Edge::new(target, &[]));
        self.function.block_mut(self.block).terminator = Terminator::Branch { condition, then, otherwise };
        self.block = next;
    }

    /// Requires that `0 <= least <= greatest < length`.
    pub(crate) fn require_in_range(&mut self, least: Value, greatest: Value, length: Value) {
        // Compared as unsigned, a negative number is above any length. So these two tests also show that `0 <= least`.
        let [least, greatest, length] =
            [least, greatest, length].map(|value| self.add(Op::Convert, &[value], Type::U64));
        self.require(least, Comparison::Le, greatest);
        self.require(greatest, Comparison::Lt, length);
    }

    pub(crate) fn require_element(&mut self, array: Value, index: Value) {
        let length = self.add(Op::ArrayLength, &[array], Type::I64);
        self.require_in_range(index, index, length);
    }

    /// Ends the chain at a copy of the loop, and gives the copy of each block. The caller must restore SSA.
    pub(crate) fn copy_loop(self, nest: &LoopNest, id: LoopId) -> FxHashMap<BlockId, BlockId> {
        let Guards { function, block: last, entry, .. } = self;
        let copies = function.copy_blocks(&nest.loops.all[id].blocks);
        function.block_mut(entry.target).is_fallback = true;
        function.block_mut(last).terminator = Terminator::Jump(Edge { target: copies[&entry.target], ..entry });
        copies
    }
}
