//! Empties a field behind a pointer ahead of the store that replaces it, so that changing its value needs no copy.
//!
//! This is for `p ::items { x push } update`.
//!
//! Needs: the load and the store in one block, through the same value.
//! Proves: nothing between the clear and the store could look at the field or fail. Any load through a pointer counts,
//! since two pointers may be equal, and so does any effect but another store.
//!
//! ```text
//! a = PointerLoad p                      a = PointerLoad p; PointerClear p
//! b = ArrayPush a x; PointerStore p b    b = ArrayPush a x; PointerStore p b
//! ```

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::analysis::Context;
use crate::ir::{BlockId, Function, Inst, Op, Pass, Run};

pub(crate) static PASS: Pass = Pass {
    name: "take-from-pointer",
    summary: "empties a field behind a pointer ahead of the store that replaces it",
    run: Run::OnFunction(run),
};

fn run(function: &mut Function, _: &Context) -> bool {
    let mut changed = false;
    for id in function.block_ids() {
        let mut clears = early_clears(function, id);
        if clears.is_empty() {
            continue;
        }
        changed = true;
        let insts = &mut function.block_mut(id).insts;
        for (index, inst) in mem::take(insts).into_iter().enumerate() {
            insts.push(inst);
            insts.extend(clears.remove(&index).unwrap_or_default());
        }
    }
    changed
}

/// A clear for each store of a reference to a field that was loaded, keyed by the index of the instruction that it
/// follows.
fn early_clears(function: &Function, id: BlockId) -> FxHashMap<usize, Vec<Inst>> {
    let mut early: FxHashMap<usize, Vec<Inst>> = FxHashMap::default();
    let (mut loaded, mut last_observer) = (FxHashSet::default(), 0);
    for (index, inst) in function.block(id).insts.iter().enumerate() {
        match inst.op {
            Op::PointerLoad(_, field) => {
                loaded.insert((inst.args[0], field));
                last_observer = index;
            }
            // A store is no observer: the clear may move above it, because this store still comes last.
            Op::PointerStore(record, field) => {
                let is_put_back =
                    function.type_of(inst.args[1]).is_counted() && loaded.contains(&(inst.args[0], field));
                let clear = || Inst::new(Op::PointerClear(record, field), &inst.args[..1], &[], inst.position);
                if is_put_back {
                    early.entry(last_observer).or_default().push(clear());
                }
            }
            ref op if op.has_effect() => last_observer = index,
            _ => {}
        }
    }
    early
}
