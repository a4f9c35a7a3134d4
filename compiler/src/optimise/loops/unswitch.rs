//! Loop unswitching: runs a copy of a loop without its calls, when a loop-invariant test would skip them.
//!
//! A call costs registers throughout its loop even if it is never made. Indexing a string that proves to be ASCII is
//! the usual case.
//!
//! Needs: a small innermost loop, with the condition already hoisted by `licm`. `simplify` must follow, to remove the
//! branch from the copy.
//! Proves: the condition is defined outside the loop, so one test before it holds for every iteration.
//!
//! ```text
//! loop: if c { Call f }; …    if c { fallback loop: if c { Call f }; … }
//!                             else { loop: … }
//! ```

use super::guards::{Guards, is_worth_copying};
use crate::ir::analysis::Context;
use crate::ir::edit::restore_ssa;
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BlockId, Function, Op, Pass, Run, Terminator, Value};

pub(crate) static PASS: Pass = Pass {
    name: "unswitch",
    summary: "runs a copy of a loop without the calls that an invariant test would skip",
    run: Run::OnFunction(run),
};

fn run(function: &mut Function, _: &Context) -> bool {
    if !function.block_ids().any(|block| makes_call(function, block)) {
        return false;
    }
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let candidates = nest.loops.ids().filter(|&id| is_worth_copying(function, &nest, id));
    let mut chosen: Vec<_> = candidates.map(|id| (id, tests_that_skip_calls(function, &nest, id))).collect();
    chosen.retain(|(_, tests)| !tests.is_empty());
    for (id, tests) in &chosen {
        let mut guards = Guards::before(function, &nest, *id);
        // `simplify` carries what these establish into the copy.
        tests.iter().for_each(|&(condition, outcome)| guards.require_outcome(condition, outcome));
        guards.copy_loop(&nest, *id);
    }
    if !chosen.is_empty() {
        restore_ssa(function);
    }
    !chosen.is_empty()
}

fn makes_call(function: &Function, block: BlockId) -> bool {
    function.block(block).insts.iter().any(|inst| matches!(inst.op, Op::Call(_) | Op::CallRuntime(_)))
}

/// Each invariant condition with a call on just one side, and the outcome that avoids it.
fn tests_that_skip_calls(function: &Function, nest: &LoopNest, id: LoopId) -> Vec<(Value, bool)> {
    let test = |&block: &BlockId| {
        let Terminator::Branch { condition, then, otherwise } = &function.block(block).terminator else { return None };
        let [calls_if_true, calls_if_false] = [then, otherwise].map(|edge| {
            nest.loops.contains(id, edge.target)
                && nest.cfg.predecessors(edge.target).len() == 1
                && makes_call(function, edge.target)
        });
        (calls_if_true != calls_if_false && nest.is_invariant(id, *condition)).then_some((*condition, calls_if_false))
    };
    nest.loops.all[id].blocks.iter().filter_map(test).collect()
}
