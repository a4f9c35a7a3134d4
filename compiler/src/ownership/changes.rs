//! Prepares the instructions that change arrays to do so in place.

use std::{iter, mem};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{BlockId, Constant, Function, Inst, LoopId, Op, Type, Value};
use crate::optimise::{Nest, Substitution, use_counts};

/// How many other changes may lie between taking a field and putting it back.
const MOST_CHANGES_BETWEEN: usize = 16;

const FIRST_CAPACITY: i64 = 4;

/// Puts a `MakeUnique` before each change to an array.
pub(super) fn guard(function: &mut Function) {
    for id in function.block_ids() {
        if !function.block(id).insts.iter().any(|inst| inst.op.changes_array()) {
            continue;
        }
        for mut inst in mem::take(&mut function.block_mut(id).insts) {
            if inst.op.changes_array() {
                let unique = function.new_value(function.type_of(inst.args[0]));
                let array = mem::replace(&mut inst.args[0], unique);
                function.block_mut(id).insts.push(Inst::new(Op::MakeUnique, &[array], &[unique], inst.position));
            }
            function.block_mut(id).insts.push(inst);
        }
    }
}

/// Makes `ArrayRestore` of each `ArraySet` that fills the place which an `ArrayTake` left.
/// If it puts back what was taken, and nothing else looked at that, neither is needed.
pub(super) fn pair_takes_with_sets(function: &mut Function) {
    if !function.insts().any(|inst| matches!(inst.op, Op::ArrayTake(_))) {
        return;
    }
    // Reads do not count: they cannot be of the empty place, so they do not care whether it was emptied.
    let mut uses = use_counts(function);
    let reads = function.insts().filter(|inst| matches!(inst.op, Op::ArrayGet(_) | Op::ArrayLength));
    let all_uses = uses.clone();
    reads.for_each(|read| uses[read.args[0]] -= 1);
    let mut substitution = Substitution::new(function);
    // The instruction that made each version of an array.
    let mut changes: FxHashMap<Value, Inst> = FxHashMap::default();
    for inst in function.blocks.iter_mut().flat_map(|block| &mut block.insts) {
        let (Op::ArraySet(field) | Op::ArrayTake(field)) = inst.op else { continue };
        let earlier = iter::successors(changes.get(&inst.args[0]), |change| changes.get(&change.args[0]));
        // Whether this instruction is all that the versions since the take lead to. Another branch may set the place too.
        let mut is_only_heir = true;
        let latest = earlier.take(MOST_CHANGES_BETWEEN).find(|change| {
            is_only_heir &= uses[change.results[0]] == 1;
            [Op::ArraySet(field), Op::ArrayTake(field)].contains(&change.op)
        });
        let take = latest.filter(|change| change.op == Op::ArrayTake(field) && change.args[1] == inst.args[1]).cloned();
        changes.insert(inst.results[0], inst.clone());
        if let Some(take) = take.filter(|_| inst.op == Op::ArraySet(field)) {
            inst.op = Op::ArrayRestore(field);
            if is_only_heir && inst.args[2] == take.results[1] && all_uses[inst.args[2]] == 1 {
                substitution.replace(take.results[0], take.args[0]);
                substitution.replace(inst.results[0], inst.args[0]);
            }
        }
    }
    for block in &mut function.blocks {
        block.insts.retain(|inst| inst.results.first().is_none_or(|&array| substitution.resolve(array) == array));
    }
    substitution.apply(function);
}

/// Makes an array unique before a loop that is about to change it anyway, so that the loop need not test it.
pub(super) fn guard_before_loops(function: &mut Function) {
    if !function.insts().any(|inst| inst.op == Op::MakeUnique) {
        return;
    }
    let Some(nest) = Nest::prepare(function) else { return };
    let mut is_constant = function.per_value(false);
    function
        .insts()
        .filter(|inst| matches!(inst.op, Op::Const(_)))
        .for_each(|inst| is_constant[inst.results[0]] = true);
    for id in nest.loops.ids() {
        let preheader = nest.preheader(id);
        let mut terminator = mem::take(&mut function.block_mut(preheader).terminator);
        let entry = terminator.edges_mut().next().expect("a preheader ends in a jump");
        for (index, is_certain) in changed_params(function, &nest, id) {
            let array = entry.args[index];
            // Copying a constant that the loop turns out to leave alone costs no more than its size in the source.
            if is_certain || is_constant.get(array.0 as usize) == Some(&true) {
                entry.args[index] = function.new_value(function.type_of(array));
                let guard = Inst::new(Op::MakeUnique, &[array], &[entry.args[index]], Default::default());
                function.block_mut(preheader).insts.push(guard);
            }
        }
        function.block_mut(preheader).terminator = terminator;
    }
}

/// The index of each parameter of the header that the loop changes, and whether its first round is sure to.
fn changed_params(function: &Function, nest: &Nest, id: LoopId) -> Vec<(usize, bool)> {
    let params = &function.block(nest.header(id)).params;
    let mut changed: Vec<(usize, bool)> = Vec::new();
    let mut may_have_left = false;
    for block in nest.blocks(id) {
        for inst in function.block(block).insts.iter().filter(|inst| inst.op == Op::MakeUnique) {
            let index = params.iter().position(|&param| param == inst.args[0]);
            if let Some(index) = index.filter(|&index| changed.iter().all(|&(other, _)| other != index)) {
                changed.push((index, !may_have_left && nest.is_in_every_round(id, block)));
            }
        }
        may_have_left |= nest.is_exit(function, id, block);
    }
    changed
}

/// Starts a new array with a little room, where a guard would copy an empty one that has none.
pub(super) fn start_afresh(function: &mut Function) {
    let is_empty = |inst: &&Inst| inst.op == Op::Const(Constant::Empty);
    let empty: FxHashSet<_> =
        function.block(BlockId::ENTRY).insts.iter().filter(is_empty).map(|inst| inst.results[0]).collect();
    if empty.is_empty() {
        return;
    }
    let capacity = function.integer(Type::I64, FIRST_CAPACITY);
    for inst in function.blocks.iter_mut().flat_map(|block| &mut block.insts) {
        if inst.op == Op::MakeUnique && empty.contains(&inst.args[0]) {
            (inst.op, inst.args[0]) = (Op::ArrayNew, capacity);
        }
    }
}
