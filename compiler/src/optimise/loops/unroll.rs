//! Writes out the rounds of a short inner loop, such as one over the neighbours of a cell.

use crate::ir::{Function, LoopId};
use crate::optimise::analysis::{Context, Counter, Nest, Shapes};
use crate::optimise::edit::restore_ssa;
use crate::optimise::tidy::tidy;

const MOST_ROUNDS: usize = 8;
/// Of all the rounds together.
const LARGEST: usize = 200;
const MOST_LEVELS: usize = 2;

pub(crate) fn run(function: &mut Function, context: &Context) -> bool {
    for _ in 0..MOST_LEVELS {
        let Some(nest) = Nest::prepare(function).filter(|nest| nest.loops.all.len() > 1) else { break };
        let shapes = Shapes::new(function);
        let short: Vec<_> =
            nest.loops.ids().filter_map(|id| Some((id, rounds(function, &nest, &shapes, id)?))).collect();
        if short.is_empty() {
            break;
        }
        short.into_iter().for_each(|(id, rounds)| peel(function, &nest, id, rounds));
        restore_ssa(function);
        tidy(function, context);
    }
    false
}

/// How many rounds a loop has at most, if it is worth writing them out.
fn rounds(function: &Function, nest: &Nest, shapes: &Shapes, id: LoopId) -> Option<usize> {
    let found = &nest.loops.all[id];
    found.parent.filter(|_| found.inner_count == 0)?;
    let rounds = Counter::find(function, nest, shapes, id)?.rounds(shapes).filter(|&rounds| rounds <= MOST_ROUNDS)?;
    (rounds * nest.size(function, id) <= LARGEST).then_some(rounds)
}

/// Puts copies of the body before the loop. Tidying then finds that the loop itself is never reached.
fn peel(function: &mut Function, nest: &Nest, id: LoopId, rounds: usize) {
    let header = nest.header(id);
    let mut before = nest.preheader(id);
    for _ in 0..rounds {
        let copies = function.copy_blocks(&nest.loops.all[id].blocks);
        function.redirect(before, header, copies[&header]);
        before = copies[&nest.latch(id)];
        function.redirect(before, copies[&header], header);
    }
}
