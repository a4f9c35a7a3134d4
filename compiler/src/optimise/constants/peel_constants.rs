//! Peels the first iteration off a loop that uses a constant, so that the others need not test whether it is there.
//!
//! `licm` cannot move such a use above a check or an effect, since the constant may fail.
//!
//! Needs: `simplify` to follow, which finds that the loop's `Force` repeats that of the peeled iteration.
//! Proves: nothing. It picks small innermost loops in which every iteration has a `Force`.
//!
//! ```text
//! b1(i): CheckIndex i n; Force T; …    b2():  CheckIndex 0 n; Force T; …; Branch more b1(1) exit
//!        Branch more b1(next) exit     b1(i): the loop as it was
//! ```

use crate::ir::analysis::Context;
use crate::ir::edit::restore_ssa;
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BlockId, Function, Op, Pass, Run};

pub(crate) static PASS: Pass = Pass {
    name: "peel-constants",
    summary: "peels the first iteration off a loop that uses a constant",
    run: Run::OnFunction(run),
};

/// In a longer loop the test is too small a part to be worth a copy.
const LARGEST: usize = 100;

fn run(function: &mut Function, _: &Context) -> bool {
    if !function.block_ids().any(|block| forces(function, block)) {
        return false;
    }
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let chosen: Vec<_> = nest.loops.ids().filter(|&id| is_worth_peeling(function, &nest, id)).collect();
    for &id in &chosen {
        let (header, copies) = (nest.header(id), function.copy_blocks(&nest.loops.all[id].blocks));
        function.redirect(nest.preheader(id), header, copies[&header]);
        function.redirect(copies[&nest.latch(id)], copies[&header], header);
    }
    if !chosen.is_empty() {
        restore_ssa(function);
    }
    !chosen.is_empty()
}

fn forces(function: &Function, block: BlockId) -> bool {
    function.block(block).insts.iter().any(|inst| matches!(inst.op, Op::Force(_)))
}

fn is_worth_peeling(function: &Function, nest: &LoopNest, id: LoopId) -> bool {
    let found = &nest.loops.all[id];
    found.inner_count == 0
        && nest.size(function, id) <= LARGEST
        && found.blocks.iter().any(|&block| forces(function, block) && nest.is_in_every_iteration(id, block))
}
