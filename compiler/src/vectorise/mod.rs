//! Runs the first iterations of a simple loop over arrays in the lanes of vectors.
//!
//! Needs: placed counts, with no `MakeUnique` left in the loop, so that the arrays it changes have no other reference.
//! Proves: in `legality`, that no iteration depends on another, except through an integer total.
//!
//! The vector loop takes only iterations that are sure to pass their checks, find room, and be followed by another. The
//! scalar loop goes on from there unchanged, so it alone fails, grows arrays and leaves.
//!
//! ```text
//!                                    b3(i0, s0): n = …; Branch (Ne n 0) b4 b1(i0, s0)
//!                                    b4(p, v):   w = Add v (VectorLoad(0) a p); Branch … b4(…) b5
//!                                    b5():       Jump b1(i0 + n, s0 + the lanes of w)
//! b1(i, s): t = Add s (ArrayGet a i) b1(i, s):   t = Add s (ArrayGet a i)
//!           Branch … b1(i + 1, t) b2             Branch … b1(i + 1, t) b2
//! ```

mod legality;
mod widen;

use crate::ir::analysis::{Context, Expressions};
use crate::ir::loops::LoopNest;
use crate::ir::{Function, Op, Pass, Run};
use legality::Plan;

pub(crate) static PASS: Pass = Pass {
    name: "vectorise",
    summary: "runs the first iterations of a simple loop over arrays in vectors",
    run: Run::OnFunction(run),
};

fn run(function: &mut Function, context: &Context) -> bool {
    let touches_element = |op: &Op| matches!(op, Op::ArrayGet(_) | Op::ArraySet(_) | Op::ArrayPush);
    if !function.may_loop() || !function.insts().any(|inst| touches_element(&inst.op)) {
        return false;
    }
    let (nest, expressions) = (LoopNest::new(function), Expressions::new(function));
    let plan = |found| Plan::new(function, context, &nest, &expressions, found);
    let plans: Vec<_> = nest.single_block_loops(function).filter_map(plan).collect();
    for plan in &plans {
        let start = widen::add_vector_loop(function, plan);
        for &from in nest.cfg.predecessors(plan.header).iter().filter(|&&from| from != plan.header) {
            function.redirect(from, plan.header, start);
        }
    }
    !plans.is_empty()
}
