//! Does without the arrays between the steps of a pipeline such as `range … filter … map … reduce`.
//!
//! Work changes places only with work that has no effect and cannot fail, so the program cannot tell.

use rustc_hash::FxHashMap;

use super::element_loop::Survey;
use super::{merge_loops, recompute};
use crate::ir::{Function, Op, Value};
use crate::optimise::analysis::{Context, length_origins};
use crate::optimise::edit::Substitution;
use crate::optimise::loops::hoist;
use crate::optimise::tidy::tidy;

/// A round removes up to half the steps of each pipeline.
const MOST_ROUNDS: usize = 12;

pub(crate) fn run(function: &mut Function, context: &Context) -> bool {
    for _ in 0..MOST_ROUNDS {
        if !function.insts().any(|inst| inst.op == Op::ArrayPush) {
            break;
        }
        if hoist::run(function, context) {
            tidy(function, context);
        }
        if !fuse_once(function, context) {
            break;
        }
        tidy(function, context);
    }
    false
}

fn fuse_once(function: &mut Function, context: &Context) -> bool {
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
