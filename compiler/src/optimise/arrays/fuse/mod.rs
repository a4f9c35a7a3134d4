//! Does without the arrays between the steps of a pipeline such as `range … filter … map … reduce`.
//!
//! Work changes places only with work that has no effect and cannot fail, so the program cannot tell.

mod merge_loops;
mod recompute;

use rustc_hash::FxHashMap;

use super::element_loop::Survey;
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
    let Some(survey) = Survey::new(function, context) else { return false };
    let lengths = known_lengths(&survey);
    if !lengths.is_empty() {
        let mut substitution = Substitution::new(function);
        lengths.into_iter().for_each(|(length, count)| substitution.replace(length, count));
        substitution.apply(function);
        return true;
    }
    let recipes = recompute::plan(&survey);
    if !recipes.is_empty() {
        recompute::carry_out(function, &recipes);
        return true;
    }
    let merges = merge_loops::plan(&survey);
    let any = !merges.is_empty();
    if any {
        merge_loops::carry_out(function, merges);
    }
    any
}

/// Pairs each length of an array that a loop filled with the count of that loop.
fn known_lengths(survey: &Survey) -> Vec<(Value, Value)> {
    let filling = survey.nest.loops.ids().filter_map(|id| survey.filling_loop(id));
    let filled: FxHashMap<_, _> = filling.map(|filling| (filling.array, filling.elements)).collect();
    let mut origins = length_origins(survey.function);
    let mut lengths = Vec::new();
    for block in survey.function.block_ids() {
        for inst in survey.function.block(block).insts.iter().filter(|inst| inst.op == Op::ArrayLength) {
            let elements = filled.get(&origins.resolve(inst.args[0]));
            if let Some(elements) = elements.filter(|elements| survey.is_after(&elements.exit, block)) {
                lengths.push((inst.results[0], elements.count));
            }
        }
    }
    lengths
}
