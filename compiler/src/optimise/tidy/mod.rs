//! The cheap simplifications that follow every pass that changed something.

mod algebra;
mod dead_code;
mod divisibility;
mod evaluate;
mod memory;
mod merge_blocks;
mod simplify;

pub(super) use dead_code::run as remove_dead_code;
pub(super) use evaluate::evaluate;

use super::analysis::{Context, merge_agreeing_params};
use super::edit::Substitution;
use crate::ir::Function;

/// Each round may uncover more to do, but later ones rarely repay their time.
const MOST_ROUNDS: usize = 4;

/// Readies a function from the specialiser for its first tidying.
pub(super) fn prepare(function: &mut Function, _: &Context) -> bool {
    function.vacate_entry();
    true
}

/// Leaves the blocks sorted, and every constant in the entry block.
pub(super) fn tidy(function: &mut Function, context: &Context) {
    function.sort_blocks();
    remove_redundant_params(function);
    for _ in 0..MOST_ROUNDS {
        let removed_edges = simplify::run(function, context);
        dead_code::run(function);
        let removed_params = remove_redundant_params(function);
        let removed_branches = merge_blocks::run(function);
        if !removed_edges && !removed_params && !removed_branches {
            break;
        }
    }
}

fn remove_redundant_params(function: &mut Function) -> bool {
    let mut same = Substitution::new(function);
    let any = merge_agreeing_params(function, &mut same);
    if any {
        let mut is_kept = function.per_value(false);
        let params = function.blocks.iter().flat_map(|block| &block.params);
        params.for_each(|&param| is_kept[param] = same.resolve(param) == param);
        function.retain_params(|param| is_kept[param]);
        same.apply(function);
    }
    any
}
