//! Puts the reads of an array's old version before the change, so that the change needs no copy.
//!
//! The swap `a i a j at put j a i at put` reads the old `a` after the first `put`. Reads of whatever the array lies in
//! count too. Each remedy gets what the one before it has left:
//!
//! 1. `untake`: an `update` whose block still reads the table becomes a plain read and a store.
//! 2. `sink`: the change moves down to where its result is needed.
//! 3. `hoist`: the reads move up. Their checks stay where they are.
//! 4. `sink` again, now for calls too.
//! 5. `undo`: a path that goes back to the old version gets it by reversing the change.
//!
//! Needs: simplified code. `simplify` must follow.
//! Proves: nothing that may fail or has an effect changes its order with another such thing.
//!
//! ```text
//! b = ArraySet a i y    x = ArrayGet a i
//! x = ArrayGet a i      b = ArraySet a i y
//! c = ArraySet b j x    c = ArraySet b j x
//! ```

mod conflicts;
mod hoist;
mod sink;
mod undo;
mod untake;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::analysis::{Context, Points};
use crate::ir::{Function, Inst, Op, Pass, RecordId, Run, Value};

pub(crate) static PASS: Pass = Pass {
    name: "read-first",
    summary: "puts the reads of an array's old version before the change",
    run: Run::OnFunction(run),
};

/// How many containers around a changed value are looked at.
const MOST_DEPTH: usize = 4;

type Remedy = fn(&mut Function, &Points, &Context) -> bool;

const REMEDIES: [Remedy; 6] = [untake::run, split_edges, sink::stores, hoist::run, sink::all, undo::run];

fn run(function: &mut Function, context: &Context) -> bool {
    let Some(mut points) = conflicts::find(function) else { return false };
    let mut changed = false;
    for remedy in REMEDIES {
        if remedy(function, &points, context) {
            (points, changed) = (Points::new(function), true);
        }
    }
    changed
}

/// Any two loads of one field through pointers may give the same object.
#[derive(Default)]
struct Loads(FxHashMap<(RecordId, u32), Value>);

impl Loads {
    /// The result of the first load of the same field, if this is a load.
    fn first_like(&mut self, inst: &Inst) -> Option<Value> {
        let Op::PointerLoad(record, field) = inst.op else { return None };
        Some(*self.0.entry((record, field)).or_insert(inst.results[0]))
    }
}

/// Whether an instruction reads a part of its first argument.
fn is_part(inst: &Inst) -> bool {
    matches!(inst.op, Op::ArrayGet(_) | Op::BoxGet { .. })
}

/// The arguments that an instruction may change. A call is taken to change those of a type that it gives back.
fn changed_operands<'f>(function: &'f Function, inst: &'f Inst) -> impl Iterator<Item = Value> {
    let is_changed = move |&(position, &arg): &(usize, &Value)| match inst.op {
        Op::Call(_) | Op::CallClosure | Op::CallRuntime(_) | Op::ArraySlice | Op::ArrayMove => {
            let ty = function.type_of(arg);
            ty.is_counted()
                && inst.op.consumes(position)
                && inst.results.iter().any(|&result| function.type_of(result) == ty)
        }
        ref op => position == 0 && op.changes_array(),
    };
    inst.args.iter().enumerate().filter(is_changed).map(|(_, &arg)| arg)
}

/// Where a branch passes the new version one way and the old one another, gives each way a block to put things in.
fn split_edges(function: &mut Function, points: &Points, _: &Context) -> bool {
    let mut contested = FxHashSet::default();
    for (point, inst) in points.insts(function) {
        for old in changed_operands(function, inst) {
            if contested.contains(&old) || !points.uses_after(function, old, point.next()).is_empty() {
                contested.extend(inst.results.iter().copied().chain([old]));
            }
        }
    }
    let mut changed = false;
    for &id in &points.cfg.order {
        let edges = function.block(id).terminator.edges();
        if edges.clone().count() < 2 || !edges.flat_map(|edge| &edge.args).any(|arg| contested.contains(arg)) {
            continue;
        }
        function.split_edges(id, |_, edge| !edge.args.is_empty());
        changed = true;
    }
    changed
}
