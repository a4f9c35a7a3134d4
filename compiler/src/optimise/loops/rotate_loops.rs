//! Loop rotation: moves the test of a loop from its top to its bottom, and leaves a copy to guard the way in.
//!
//! An iteration then takes one branch, and work can be hoisted to a place that runs only if the loop does.
//!
//! Needs: a short header that ends in an exit test, in a loop that is not already tested at its bottom.
//! Proves: nothing. The same instructions run in the same order.
//!
//! ```text
//! b1():  Jump b2(0)                 b1():  Branch (Lt 0 n) b3(0) exit
//! b2(i): Branch (Lt i n) b3 exit    b3(i): …; next = Add i 1
//! b3():  …; Jump b2(Add i 1)               Branch (Lt next n) b3(next) exit
//! ```

use crate::ir::analysis::{Context, Expressions};
use crate::ir::edit::restore_ssa;
use crate::ir::loops::{InductionVariable, LoopId, LoopNest};
use crate::ir::{Function, Pass, Run, Terminator, Values};

pub(crate) static PASS: Pass = Pass {
    name: "rotate-loops",
    summary: "moves the test of a loop from its top to its bottom",
    run: Run::OnFunction(run),
};

const LARGEST_HEADER: usize = 16;

fn run(function: &mut Function, _: &Context) -> bool {
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let expressions = Expressions::new(function);
    let chosen: Vec<_> = nest.loops.ids().filter(|&id| is_tested_at_top(function, &nest, &expressions, id)).collect();
    for &id in &chosen {
        let header = nest.header(id);
        // The edge into the body gets a block of its own to be the new header, since its target may be a join.
        let mut guard = function.block(header).clone();
        for edge in guard.terminator.edges_mut().filter(|edge| nest.loops.contains(id, edge.target)) {
            edge.target = function.add_forwarder(Values::new(), edge.clone());
            edge.args.clear();
        }
        function.block_mut(header).terminator = guard.terminator.clone();
        let guard = function.add_block(guard);
        function.redirect(nest.preheader(id), header, guard);
    }
    if !chosen.is_empty() {
        restore_ssa(function);
    }
    !chosen.is_empty()
}

fn is_tested_at_top(function: &Function, nest: &LoopNest, expressions: &Expressions, id: LoopId) -> bool {
    let (header, latch) = (nest.header(id), nest.latch(id));
    let is_test = |block| {
        matches!(function.block(block).terminator, Terminator::Branch { .. }) && nest.is_exit(function, id, block)
    };
    // A `for` loop is already tested at its bottom: only the step follows its test.
    let only_steps_after_test = || {
        let follows_test = matches!(nest.cfg.predecessors(latch), &[before] if is_test(before));
        follows_test
            && function.block(latch).insts.len() <= 1
            && InductionVariable::find(function, nest, expressions, id).is_some()
    };
    is_test(header)
        && function.block(header).insts.len() <= LARGEST_HEADER
        && !is_test(latch)
        && !only_steps_after_test()
}
