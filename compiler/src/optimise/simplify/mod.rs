//! The cheap simplifications that follow most other passes.
//!
//! `value_numbering` propagates constants and shares repeated work, with the rewrite rules of `algebra`, `divisibility`
//! and `memory`. `dead_code` and `merge_blocks` then remove what is left over.
//!
//! Needs: value semantics, so it cannot run once references are counted.
//! Proves: a value equals a constant, or another value that dominates it; a branch goes one way; or nothing with an
//! effect depends on a value.
//!
//! ```text
//! a = Add x y; b = Add y x    a = Add x y
//! Branch (Eq a b) b2 b3       Jump b2
//! ```

mod algebra;
mod dead_code;
mod divisibility;
mod evaluate;
mod memory;
mod merge_blocks;
mod text;
mod value_numbering;

pub(super) use dead_code::run as remove_dead_code;
pub(super) use evaluate::{evaluate, fits};

use crate::ir::analysis::{Context, merge_agreeing_params};
use crate::ir::edit::Substitution;
use crate::ir::{BlockId, Function, Op, Pass, Run, Terminator};

pub(crate) static PASS: Pass = Pass {
    name: "simplify",
    summary: "folds constants, shares repeated work, removes dead code and merges blocks",
    run: Run::OnFunction(run),
};

/// Each iteration may uncover more to do, but later ones rarely repay their time.
const MOST_ITERATIONS: usize = 4;

fn run(function: &mut Function, context: &Context) -> bool {
    simplify(function, context);
    true
}

/// Leaves the blocks sorted, and the entry block with every constant and nothing else.
pub(super) fn simplify(function: &mut Function, context: &Context) {
    let entry = function.block(BlockId::ENTRY);
    if !matches!(entry.terminator, Terminator::Jump(_))
        || entry.insts.iter().any(|inst| !matches!(inst.op, Op::Const(_)))
    {
        function.split_entry();
    }
    function.sort_blocks();
    remove_redundant_params(function);
    for _ in 0..MOST_ITERATIONS {
        let removed_edges = value_numbering::run(function, context);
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
        let params = function.blocks.values().flat_map(|block| &block.params);
        params.for_each(|&param| is_kept[param] = same.resolve(param) == param);
        function.retain_params(|param| is_kept[param]);
        same.apply(function);
    }
    any
}
