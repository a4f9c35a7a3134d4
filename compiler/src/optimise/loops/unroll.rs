//! Full unrolling: writes out the iterations of a short loop inside another, such as one over the neighbours of a cell.
//!
//! Needs: a rotated innermost loop whose induction variable has a constant start and limit. `simplify` must follow.
//! Proves: nothing. It only peels iterations, each with its exit test. `simplify` then folds the tests, and finds that
//! the loop itself is never reached.
//!
//! ```text
//! b1(i): Call f i; next = Add i 1            b2():  Call f 0; Branch (Lt 1 2) b3 exit
//!        Branch (Lt next 2) b1(next) exit    b3():  Call f 1; Branch (Lt 2 2) b1(2) exit
//!                                            b1(i): the loop as it was
//! ```

use crate::ir::analysis::{Context, Expressions};
use crate::ir::edit::restore_ssa;
use crate::ir::loops::{InductionVariable, LoopId, LoopNest};
use crate::ir::{Function, Pass, Run};

pub(crate) static PASS: Pass =
    Pass { name: "unroll", summary: "writes out the iterations of a short inner loop", run: Run::OnFunction(run) };

const MOST_ITERATIONS: usize = 10;
/// Of all the iterations together.
const LARGEST: usize = 300;

fn run(function: &mut Function, _: &Context) -> bool {
    let Some(nest) = LoopNest::prepare(function).filter(|nest| nest.loops.all.len() > 1) else { return false };
    let expressions = Expressions::new(function);
    let short: Vec<_> =
        nest.loops.ids().filter_map(|id| Some((id, iterations(function, &nest, &expressions, id)?))).collect();
    short.iter().for_each(|&(id, iterations)| peel(function, &nest, id, iterations));
    if !short.is_empty() {
        restore_ssa(function);
    }
    !short.is_empty()
}

/// How many iterations a loop has at most, if it is worth writing them out.
fn iterations(function: &Function, nest: &LoopNest, expressions: &Expressions, id: LoopId) -> Option<usize> {
    let found = &nest.loops.all[id];
    found.parent.filter(|_| found.inner_count == 0)?;
    let iterations = InductionVariable::find(function, nest, expressions, id)?
        .trip_count(expressions)
        .filter(|&iterations| iterations <= MOST_ITERATIONS)?;
    (iterations * nest.size(function, id) <= LARGEST).then_some(iterations)
}

/// Puts copies of the body before the loop. The caller must restore SSA.
pub(super) fn peel(function: &mut Function, nest: &LoopNest, id: LoopId, iterations: usize) {
    let header = nest.header(id);
    let mut before = nest.preheader(id);
    for _ in 0..iterations {
        let copies = function.copy_blocks(&nest.loops.all[id].blocks);
        function.redirect(before, header, copies[&header]);
        before = copies[&nest.latch(id)];
        function.redirect(before, copies[&header], header);
    }
}
