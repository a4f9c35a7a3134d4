//! Loop fusion: does without the arrays between the steps of a pipeline such as `range … filter … map … reduce`.
//!
//! A run does the first of three things that applies. It replaces the length of an array by the count of the loop that
//! filled it; or works out elements where they are read, in `recompute`; or makes two loops one, in `merge_loops`.
//!
//! Needs: simplified loops that are not yet rotated, with their invariant code hoisted. `simplify` must follow, to
//! remove the arrays that are no longer read.
//! Proves: the array is only read, element by element. Work changes places only with work that has no effect and cannot
//! fail, so the program cannot tell.
//!
//! ```text
//! loop i in 0..n: a = ArrayPush a (f i)       loop i in 0..n: s = Add s (f i)
//! loop j in 0..n: s = Add s (ArrayGet a j)
//! ```

mod merge_loops;
mod recompute;

use rustc_hash::FxHashMap;

use super::element_loop::Analyses;
use crate::ir::analysis::{Context, length_origins};
use crate::ir::edit::Substitution;
use crate::ir::{Function, Op, Pass, Run, Value};

pub(crate) static PASS: Pass = Pass {
    name: "fuse",
    summary: "does without the arrays between the steps of a pipeline",
    run: Run::OnFunction(run),
};

/// One run removes up to half the steps of each pipeline.
fn run(function: &mut Function, context: &Context) -> bool {
    if !function.insts().any(|inst| inst.op == Op::ArrayPush) {
        return false;
    }
    let Some(analyses) = Analyses::new(function, context) else { return false };
    let lengths = known_lengths(&analyses);
    if !lengths.is_empty() {
        let mut substitution = Substitution::new(function);
        lengths.into_iter().for_each(|(length, count)| substitution.replace(length, count));
        substitution.apply(function);
        return true;
    }
    let recipes = recompute::plan(&analyses);
    if !recipes.is_empty() {
        recompute::carry_out(function, &recipes);
        return true;
    }
    let merges = merge_loops::plan(&analyses);
    let any = !merges.is_empty();
    if any {
        merge_loops::carry_out(function, merges);
    }
    any
}

/// Pairs each length of an array that a loop filled with the count of that loop.
fn known_lengths(analyses: &Analyses) -> Vec<(Value, Value)> {
    let filling = analyses.nest.loops.ids().filter_map(|id| analyses.filling_loop(id));
    let filled: FxHashMap<_, _> = filling.map(|filling| (filling.array, filling.elements)).collect();
    let mut origins = length_origins(analyses.function);
    let mut lengths = Vec::new();
    for block in analyses.function.block_ids() {
        for inst in analyses.function.block(block).insts.iter().filter(|inst| inst.op == Op::ArrayLength) {
            let elements = filled.get(&origins.resolve(inst.args[0]));
            if let Some(elements) = elements.filter(|elements| analyses.is_after(&elements.exit, block)) {
                lengths.push((inst.results[0], elements.count));
            }
        }
    }
    lengths
}
