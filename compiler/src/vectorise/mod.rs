//! Runs the first iterations of an innermost loop over arrays in the lanes of vectors.
//!
//! Needs: placed counts, so that it can see whether the arrays that the loop changes have another reference.
//! Proves: no iteration depends on a near one, except through an integer total. What it cannot prove, such as the
//! distance between two indices, it tests before the loop. Each lane does just what one iteration would have done, and
//! only integers are totalled out of order, so the results do not depend on the width of a vector.
//!
//! The vector loop takes only iterations that are sure to pass their checks, find room, and be followed by another. The
//! scalar loop goes on from there unchanged, so it alone fails, grows or copies arrays, and leaves.
//!
//! ```text
//!                                    b3(i0, s0): n = …; Branch (Ge n 4) b4 b1(i0, s0)
//!                                    b4(v, k):   w = Add v (VectorLoad(0) a k); Branch … b4(…) b5
//!                                    b5():       Jump b1(i0 + n, s0 + the lanes of w)
//! b1(i, s): t = Add s (ArrayGet a i) b1(i, s):   t = Add s (ArrayGet a i)
//!           Branch … b1(i + 1, t) b2             Branch … b1(i + 1, t) b2
//! ```
//!
//! 1. [`kernel`] reads the loop as a graph of what one iteration computes, with selects in place of branches.
//! 2. [`narrowing`] finds the range of each integer in the graph, and from that the smallest lanes that will do.
//! 3. [`emit`] drafts the vector loop.
//! 4. [`cost`] compares the draft with the scalar loop. It is kept only if it is clearly faster.

mod cost;
mod emit;
mod graph;
mod kernel;
mod narrowing;

use crate::ir::analysis::{Context, Expressions};
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{Function, Op, Pass, Run};
use cost::Estimate;
use emit::Draft;
use kernel::Kernel;
use narrowing::Narrowed;

pub(crate) static PASS: Pass = Pass {
    name: "vectorise",
    summary: "runs the first iterations of an innermost loop over arrays in vectors",
    run: Run::OnFunction(run),
};

/// Reading a loop takes time in proportion to its blocks times its variables, and a long one seldom fits the registers.
const MOST_BLOCKS: usize = 32;
const LARGEST: usize = 150;

fn run(function: &mut Function, context: &Context) -> bool {
    let touches_element = |op: &Op| matches!(op, Op::ArrayGet(_) | Op::ArraySet(_) | Op::ArrayPush);
    if !function.may_loop() || !function.insts().any(|inst| touches_element(&inst.op)) {
        return false;
    }
    let nest = LoopNest::new(function);
    let candidates: Vec<_> = nest.loops.ids().filter(|&id| is_candidate(function, &nest, id)).collect();
    if candidates.is_empty() {
        return false;
    }
    let expressions = Expressions::new(function);
    let read = |id| Some((id, Kernel::read(function, context, &nest, &expressions, id)?));
    let kernels: Vec<_> = candidates.into_iter().filter_map(read).collect();
    let mut changed = false;
    for (id, kernel) in &kernels {
        let scalar_cost = cost::of_scalar_iteration(function, &nest, *id, kernel);
        if let Some(draft) = best_draft(function, &expressions, kernel, scalar_cost) {
            let start = draft.add_to(function);
            for &from in nest.cfg.predecessors(kernel.header).iter().filter(|&&from| !nest.loops.contains(*id, from)) {
                function.redirect(from, kernel.header, start);
            }
            changed = true;
        }
    }
    changed
}

fn is_candidate(function: &Function, nest: &LoopNest, id: LoopId) -> bool {
    let found = &nest.loops.all[id];
    found.inner_count == 0
        && (found.parent.is_some() || !function.runs_once)
        && !function.block(found.header).is_fallback
        && found.blocks.len() <= MOST_BLOCKS
        && nest.size(function, id) <= LARGEST
        && function.block(found.header).insts.iter().all(|inst| kernel::may_read(&inst.op))
}

/// Lanes can be narrower if the loop's counters and invariants are small. That has to be tested before the loop, and
/// may prove false, so it must gain a good deal.
fn best_draft(function: &mut Function, expressions: &Expressions, kernel: &Kernel, scalar_cost: f32) -> Option<Draft> {
    let mut best: Option<(Draft, Estimate)> = None;
    for assumes_small_scalars in [false, true] {
        if let Some(narrowed) = Narrowed::new(function, expressions, kernel, assumes_small_scalars)
            && narrowed.assumptions.is_empty() != assumes_small_scalars
            && let Some((draft, estimate)) = unrolled_draft(function, kernel, &narrowed)
            && estimate.beats(scalar_cost)
            && best.as_ref().is_none_or(|(_, other)| estimate.is_far_below(*other))
        {
            best = Some((draft, estimate));
        }
    }
    best.map(|(draft, _)| draft)
}

fn unrolled_draft(function: &mut Function, kernel: &Kernel, narrowed: &Narrowed) -> Option<(Draft, Estimate)> {
    let mut draft = |copies: u32| {
        let is_long_enough =
            kernel.known_iterations.is_none_or(|known| known > (copies * narrowed.lane_count()).into());
        let draft = is_long_enough.then(|| emit::draft(function, kernel, narrowed, copies))?;
        let estimate = Estimate::of(function, &draft);
        Some((draft, estimate))
    };
    let single = draft(1)?;
    if kernel.leaves.is_none() && single.1.is_worth_unrolling() { draft(2).or(Some(single)) } else { Some(single) }
}
