//! Moves the test of a loop from its top to its bottom, leaving a copy to guard the way in.
//!
//! A round then takes one branch, and work can be hoisted to a place that runs only if the loop does.

use crate::ir::{Function, Terminator, Values};
use crate::optimise::analysis::{Context, Nest};
use crate::optimise::edit::restore_ssa;

const LARGEST_HEADER: usize = 16;

pub(crate) fn run(function: &mut Function, _: &Context) -> bool {
    let Some(nest) = Nest::prepare(function) else { return false };
    let mut changed = false;
    for id in nest.loops.ids() {
        let (header, latch) = (nest.header(id), nest.latch(id));
        let is_test = |block| {
            matches!(function.block(block).terminator, Terminator::Branch { .. }) && nest.is_exit(function, id, block)
        };
        let is_stepped_after_test = matches!(nest.cfg.predecessors(latch), &[before] if before != header && is_test(before))
            && function.block(latch).insts.len() <= 1;
        if !is_test(header)
            || is_test(latch)
            || is_stepped_after_test
            || function.block(header).insts.len() > LARGEST_HEADER
        {
            continue;
        }
        // The new header is a block of its own, since the old one may lead straight to a join.
        let mut guard = function.block(header).clone();
        for edge in guard.terminator.edges_mut().filter(|edge| nest.loops.contains(id, edge.target)) {
            edge.target = function.add_relay(Values::new(), edge.clone());
            edge.args.clear();
        }
        function.block_mut(header).terminator = guard.terminator.clone();
        let guard = function.add_block(guard);
        function.redirect(nest.preheader(id), header, guard);
        changed = true;
    }
    if changed {
        restore_ssa(function);
    }
    changed
}
