//! Turns an `ArraySet` that fills the hole of an `ArrayTake` into an `ArrayRestore`, which has nothing to release.
//!
//! If it puts back just what was taken, both are removed.
//!
//! Needs: to run before `make-unique`, while each change uses the result of the one before directly.
//! Proves: the take is the latest change to that field of any element, and has the same index. To remove both, it also
//! proves that nothing else uses the value, and that no other store, as in another branch, counts on the hole.
//!
//! ```text
//! u, row = ArrayTake t i    u, row = ArrayTake t i
//! v = ArraySet u i new      v = ArrayRestore u i new
//! ```

use std::iter;

use rustc_hash::FxHashMap;

use crate::ir::analysis::{Context, use_counts};
use crate::ir::edit::Substitution;
use crate::ir::{Function, Inst, Op, Pass, Run, Value};

pub(crate) static PASS: Pass = Pass {
    name: "pair-takes",
    summary: "drops the release from a store to a place that was just emptied",
    run: Run::OnFunction(run),
};

/// How many other changes may lie between taking a field and putting it back.
const MOST_CHANGES_BETWEEN: usize = 16;

fn run(function: &mut Function, _: &Context) -> bool {
    if !function.insts().any(|inst| matches!(inst.op, Op::ArrayTake(_))) {
        return false;
    }
    function.sort_blocks();
    // Reads of an array do not count as uses. They cannot be of the hole, so it is all the same to them if the take
    // goes.
    let mut uses = use_counts(function);
    let reads = function.insts().filter(|inst| matches!(inst.op, Op::ArrayGet(_) | Op::ArrayLength));
    let all_uses = uses.clone();
    reads.for_each(|read| uses[read.args[0]] -= 1);
    let mut substitution = Substitution::new(function);
    // The instruction that made each version of an array.
    let mut changes: FxHashMap<Value, Inst> = FxHashMap::default();
    for inst in function.blocks.values_mut().flat_map(|block| &mut block.insts) {
        let (Op::ArraySet(field) | Op::ArrayTake(field)) = inst.op else { continue };
        let earlier = iter::successors(changes.get(&inst.args[0]), |change| changes.get(&change.args[0]));
        // Whether each version since the take has just one use. If not, another branch may fill the hole too.
        let mut is_only_user = true;
        let latest = earlier.take(MOST_CHANGES_BETWEEN).find(|change| {
            is_only_user &= uses[change.results[0]] == 1;
            [Op::ArraySet(field), Op::ArrayTake(field)].contains(&change.op)
        });
        let take = latest.filter(|change| change.op == Op::ArrayTake(field) && change.args[1] == inst.args[1]).cloned();
        changes.insert(inst.results[0], inst.clone());
        if let Some(take) = take.filter(|_| inst.op == Op::ArraySet(field)) {
            inst.op = Op::ArrayRestore(field);
            if is_only_user && inst.args[2] == take.results[1] && all_uses[inst.args[2]] == 1 {
                substitution.replace(take.results[0], take.args[0]);
                substitution.replace(inst.results[0], inst.args[0]);
            }
        }
    }
    for block in function.blocks.values_mut() {
        block.insts.retain(|inst| inst.results.first().is_none_or(|&array| substitution.resolve(array) == array));
    }
    substitution.apply(function);
    true
}
