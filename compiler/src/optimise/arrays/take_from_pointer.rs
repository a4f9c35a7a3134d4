//! Empties a field behind a pointer ahead of the store that replaces it, so that changing its value needs no copy.
//!
//! This is for `p ::items { x push } update`. The field is emptied only after all that could look at it or fail.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{BlockId, Constant, Function, Inst, Op};
use crate::optimise::analysis::Context;

pub(crate) fn run(function: &mut Function, _: &Context) -> bool {
    for id in function.block_ids() {
        let mut early = early_stores(function, id);
        if early.is_empty() {
            continue;
        }
        for (index, inst) in mem::take(&mut function.block_mut(id).insts).into_iter().enumerate() {
            let mut stores = early.remove(&index).unwrap_or_default();
            for store in &mut stores {
                store.args[1] = function.constant(function.type_of(store.args[1]), Constant::Empty);
            }
            function.block_mut(id).insts.extend([inst].into_iter().chain(stores));
        }
    }
    false
}

/// Copies of the stores that put a reference back where one was loaded, by the index that they can follow.
fn early_stores(function: &Function, id: BlockId) -> FxHashMap<usize, Vec<Inst>> {
    let mut early: FxHashMap<usize, Vec<Inst>> = FxHashMap::default();
    let (mut loaded, mut last_observer) = (FxHashSet::default(), 0);
    for (index, inst) in function.block(id).insts.iter().enumerate() {
        match inst.op {
            Op::PointerLoad(_, field) => {
                loaded.insert((inst.args[0], field));
                last_observer = index;
            }
            // Stores to other places in between are overtaken, but this one still comes after them.
            Op::PointerStore(_, field) => {
                let is_put_back =
                    function.type_of(inst.args[1]).is_counted() && loaded.contains(&(inst.args[0], field));
                early.entry(last_observer).or_default().extend(is_put_back.then(|| inst.clone()));
            }
            ref op if op.has_effect() => last_observer = index,
            _ => {}
        }
    }
    early
}
