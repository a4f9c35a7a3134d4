//! Empties the place of an element that is read, changed and put back, so that changing it needs no copy.
//!
//! This makes `grid i grid i at j x put put` cost what `grid i { j x put } update` does.
//!
//! Needs: simplified code, in which the read and the store name the same array and index.
//! Proves: nothing uses the array between the take and the stores that fill its holes, which are in the same block. Of
//! two takes whose indices may be equal, the second may find a hole, so its value is not used.
//!
//! ```text
//! row = ArrayGet t i       u, row = ArrayTake t i
//! new = ArrayPush row x    new = ArrayPush row x
//! v = ArraySet t i new     v = ArraySet u i new
//! ```

use std::mem;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::ir::analysis::{Cfg, Context, Dominators, Expressions, use_counts};
use crate::ir::{BlockId, Function, Inst, Op, Pass, Run, Type, Value};

pub(crate) static PASS: Pass = Pass {
    name: "take-early",
    summary: "empties the place of an element that is read, changed and put back",
    run: Run::OnFunction(run),
};

/// A field of an element of one version of an array.
type Place = (Value, Value, u32);

struct Take {
    /// The index of the instruction that it goes before.
    at: usize,
    place: Place,
    /// The value that was read from the place.
    read: Value,
    /// The index of the first of the `ArraySet`s that put the element back.
    first_set: usize,
}

fn run(function: &mut Function, _: &Context) -> bool {
    let is_counted = |value| function.type_of(value).is_counted();
    if !function.insts().any(|inst| matches!(inst.op, Op::ArraySet(_)) && is_counted(inst.args[2])) {
        return false;
    }
    let mut reads = FxHashMap::default();
    for block in function.block_ids() {
        for (index, inst) in function.block(block).insts.iter().enumerate() {
            if let Op::ArrayGet(field) = inst.op {
                reads.entry((inst.args[0], inst.args[1], field)).or_insert((block, index, inst.results[0]));
            }
        }
    }
    let dominators = Dominators::new(function, &Cfg::new(function));
    let (uses, expressions) = (use_counts(function), Expressions::new(function));
    let mut changed = false;
    for block in function.block_ids() {
        let read = |place, at| {
            let &(def_block, index, read) = reads.get(&place)?;
            (if def_block == block { index < at } else { dominators.dominates(def_block, block) }).then_some(read)
        };
        let takes = plan(function, block, &uses, read);
        if !takes.is_empty() {
            insert(function, &expressions, block, takes);
            changed = true;
        }
    }
    changed
}

/// `read_from` gives what was read from a place before the instruction with some index.
fn plan(
    function: &Function,
    block: BlockId,
    uses: &SecondaryMap<Value, u32>,
    read_from: impl Fn(Place, usize) -> Option<Value>,
) -> Vec<Take> {
    let insts = &function.block(block).insts;
    let mut takes = Vec::new();
    // The index just after the latest use of each array, and just after the latest possible change to an array of each
    // type.
    let mut used_until: FxHashMap<Value, usize> = FxHashMap::default();
    let mut changed_until: FxHashMap<Type, usize> = FxHashMap::default();
    // A run is a chain of `ArraySet`s, each the only use of the one before. For each result: the index of its run's
    // first set, and the index from which nothing else uses the array that the run starts from.
    let mut runs: FxHashMap<Value, (usize, usize)> = FxHashMap::default();
    for (index, inst) in insts.iter().enumerate() {
        if let Op::ArraySet(field) = inst.op {
            let earlier = runs.get(&inst.args[0]).filter(|_| uses[inst.args[0]] == 1).copied();
            let (first_set, at) =
                earlier.unwrap_or_else(|| (index, used_until.get(&inst.args[0]).copied().unwrap_or(0)));
            runs.insert(inst.results[0], (first_set, at));
            let place = (insts[first_set].args[0], inst.args[1], field);
            let is_changed = changed_until.get(&function.type_of(inst.args[2])).is_some_and(|&until| until > at);
            if is_changed && let Some(read) = read_from(place, at) {
                takes.push(Take { at, place, read, first_set });
            }
        }
        let may_change =
            inst.op.changes_array() || matches!(inst.op, Op::Call(_) | Op::CallClosure | Op::CallRuntime(_));
        for &arg in inst.args.iter().filter(|&&arg| function.type_of(arg).is_counted()) {
            used_until.insert(arg, index + 1);
            if may_change && (arg == inst.args[0] || !inst.op.changes_array()) {
                changed_until.insert(function.type_of(arg), index + 1);
            }
        }
    }
    takes
}

fn insert(function: &mut Function, expressions: &Expressions, block: BlockId, mut takes: Vec<Take>) {
    takes.sort_by_key(|take| take.at);
    let mut takes = takes.into_iter().peekable();
    // For each run of `ArraySet`s, the array that it is now to start from, and the places emptied in that.
    let mut emptied: FxHashMap<usize, (Value, Vec<(Value, u32)>)> = FxHashMap::default();
    let mut taken: FxHashMap<Value, Value> = FxHashMap::default();
    for (index, mut inst) in mem::take(&mut function.block_mut(block).insts).into_iter().enumerate() {
        while let Some(Take { place: (array, element, field), read, first_set, .. }) =
            takes.next_if(|take| take.at == index)
        {
            if taken.contains_key(&read) {
                continue;
            }
            let (latest, holes) =
                emptied.entry(first_set).or_insert((*taken.get(&array).unwrap_or(&array), Vec::new()));
            let results = function.values_like(&[array, read]);
            let take = Inst::new(Op::ArrayTake(field), &[*latest, element], &results, inst.position);
            function.block_mut(block).insts.push(take);
            // An earlier take may have emptied this very place. Then only the original read has the element, so it
            // stays in use, and this take serves just to give up the array's reference.
            if holes.iter().all(|&(other, which)| which != field || expressions.are_distinct(element, other)) {
                taken.insert(read, results[1]);
            }
            *latest = results[0];
            holes.push((element, field));
        }
        inst.args.iter_mut().for_each(|arg| *arg = *taken.get(arg).unwrap_or(arg));
        if let Some(&(array, _)) = emptied.get(&index) {
            inst.args[0] = array;
        }
        function.block_mut(block).insts.push(inst);
    }
}
