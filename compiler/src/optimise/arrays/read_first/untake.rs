//! Turns an `ArrayTake` from an array that is still needed into a plain read, since it would copy the whole array.
//!
//! `clear-places` later empties the place, once the other reads are done.

use rustc_hash::FxHashSet;

use crate::ir::analysis::{Context, Points};
use crate::ir::edit::Substitution;
use crate::ir::{Function, Op};

pub(super) fn run(function: &mut Function, points: &Points, _: &Context) -> bool {
    // What such a take gives is still needed too: the array is the old one, and the element is still in it.
    let mut still_needed = FxHashSet::default();
    let mut takes = Vec::new();
    for (point, inst) in points.insts(function) {
        if let Op::ArrayTake(field) = inst.op
            && (still_needed.contains(&inst.args[0])
                || !points.uses_after(function, inst.args[0], point.next()).is_empty())
        {
            still_needed.extend(inst.results.iter().copied());
            takes.push((point, field));
        }
    }
    if takes.is_empty() {
        return false;
    }
    let mut substitution = Substitution::new(function);
    for (point, field) in takes {
        let inst = &mut function.block_mut(point.block).insts[point.index];
        inst.op = Op::ArrayGet(field);
        substitution.replace(inst.results.remove(0), inst.args[0]);
    }
    substitution.apply(function);
    true
}
