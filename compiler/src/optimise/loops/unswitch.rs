//! Loop unswitching: runs a simpler copy of a loop, when a loop-invariant test has the outcome that makes it so.
//!
//! Two kinds of test are worth it. One would skip a call, which costs registers throughout its loop even if it is never
//! made. The other is that a string is ASCII, so that its chars are its bytes.
//!
//! Needs: a small innermost loop, with the condition already hoisted by `licm`. `simplify` must follow, to remove the
//! branch from the copy.
//! Proves: the condition is defined outside the loop, so one test before it holds for every iteration.
//!
//! ```text
//! loop: if c { Call f }; …    if c { fallback loop: if c { Call f }; … }
//!                             else { loop: … }
//! ```

use rustc_hash::FxHashSet;

use super::guards::{Guards, is_worth_copying};
use crate::ir::analysis::Context;
use crate::ir::edit::restore_ssa;
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BlockId, Function, Inst, Op, Pass, Run, Terminator, Type, Value, Values};
use crate::optimise::ascii::{assume_ascii, expect_wide};

pub(crate) static PASS: Pass = Pass {
    name: "unswitch",
    summary: "runs a copy of a loop for ASCII text, or without the calls that an invariant test would skip",
    run: Run::OnFunction(run),
};

/// What the copy of a loop may assume.
struct Plan {
    id: LoopId,
    /// Conditions, with their outcomes.
    tests: Vec<(Value, bool)>,
    ascii_strings: Values,
}

fn run(function: &mut Function, _: &Context) -> bool {
    if !function.insts().any(|inst| is_call(inst) || matches!(inst.op, Op::IsAscii | Op::CharAt)) {
        return false;
    }
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let ascii_tests = function.insts().filter(|inst| inst.op == Op::IsAscii).map(|inst| inst.results[0]).collect();
    let plan = |id| Plan {
        id,
        tests: simplifying_tests(function, &nest, id, &ascii_tests),
        ascii_strings: indexed_strings(function, &nest, id),
    };
    let mut plans: Vec<_> = nest.loops.ids().filter(|&id| is_worth_copying(function, &nest, id)).map(plan).collect();
    plans.retain(|plan| !plan.tests.is_empty() || !plan.ascii_strings.is_empty());
    for plan in &plans {
        let mut guards = Guards::before(function, &nest, plan.id);
        // `simplify` carries what these establish into the copy.
        plan.tests.iter().for_each(|&(condition, outcome)| guards.require_outcome(condition, outcome));
        for &string in &plan.ascii_strings {
            let is_ascii = guards.add(Op::IsAscii, &[string], Type::Bool);
            guards.require_outcome(is_ascii, true);
        }
        let copies = guards.copy_loop(&nest, plan.id);
        for &block in &nest.loops.all[plan.id].blocks {
            assume_ascii(function, copies[&block], &plan.ascii_strings);
            expect_wide(function, block, &plan.ascii_strings);
        }
    }
    if !plans.is_empty() {
        restore_ssa(function);
    }
    !plans.is_empty()
}

fn is_call(inst: &Inst) -> bool {
    matches!(inst.op, Op::Call(_) | Op::CallRuntime(_))
}

/// Each invariant condition that tests for ASCII or has a call on just one side, and its simpler outcome.
fn simplifying_tests(
    function: &Function,
    nest: &LoopNest,
    id: LoopId,
    ascii_tests: &FxHashSet<Value>,
) -> Vec<(Value, bool)> {
    let test = |&block: &BlockId| {
        let Terminator::Branch { condition, then, otherwise } = &function.block(block).terminator else { return None };
        let [calls_if_true, calls_if_false] = [then, otherwise].map(|edge| {
            nest.loops.contains(id, edge.target)
                && nest.cfg.predecessors(edge.target).len() == 1
                && function.block(edge.target).insts.iter().any(is_call)
        });
        match *condition {
            condition if !nest.is_invariant(id, condition) => None,
            condition if ascii_tests.contains(&condition) => Some((condition, true)),
            condition => (calls_if_true != calls_if_false).then_some((condition, calls_if_false)),
        }
    };
    nest.loops.all[id].blocks.iter().filter_map(test).collect()
}

fn indexed_strings(function: &Function, nest: &LoopNest, id: LoopId) -> Values {
    let insts = nest.loops.all[id].blocks.iter().flat_map(|&block| &function.block(block).insts);
    let mut strings: Values = insts.filter(|inst| inst.op == Op::CharAt).map(|inst| inst.args[0]).collect();
    strings.retain(|&mut string| nest.is_invariant(id, string));
    strings.sort_unstable();
    strings.dedup();
    strings
}
