//! Removes loops that do nothing, such as what is left of filling an array that is never read.
//!
//! Needs: rotated loops, so that the test at the bottom shows their induction variables.
//! Proves: the loop ends, has no effect, defines nothing that is used after it, and leaves by only one edge.
//!
//! ```text
//! b1():  Jump b2(0)                                     b1(): Jump b3()
//! b2(i): next = Add i 1; Branch (Lt next n) b2(next) b3()
//! ```

use cranelift_entity::SecondaryMap;

use crate::ir::analysis::{Context, Expressions};
use crate::ir::loops::{InductionVariable, LoopId, LoopNest};
use crate::ir::{Edge, Function, Pass, Run, Terminator};

pub(crate) static PASS: Pass =
    Pass { name: "dead-loops", summary: "removes loops that end and do nothing", run: Run::OnFunction(run) };

fn run(function: &mut Function, _: &Context) -> bool {
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let is_needed = needed_loops(function, &nest);
    let mut candidates =
        nest.loops.ids().filter(|&id| !is_needed[id] && nest.loops.all[id].inner_count == 0).peekable();
    if candidates.peek().is_none() {
        return false;
    }
    let expressions = Expressions::new(function);
    let ends = |&id: &LoopId| InductionVariable::find(function, &nest, &expressions, id).is_some_and(|it| !it.may_wrap);
    let dead: Vec<_> = candidates.filter(ends).filter_map(|id| Some((id, only_exit(function, &nest, id)?))).collect();
    for (id, exit) in &dead {
        function.block_mut(nest.preheader(*id)).terminator = Terminator::Jump(exit.clone());
    }
    !dead.is_empty()
}

/// For each loop, whether its own blocks have an effect, or define a value that is needed outside it.
fn needed_loops(function: &Function, nest: &LoopNest) -> SecondaryMap<LoopId, bool> {
    let mut is_needed = SecondaryMap::new();
    for &id in &nest.cfg.order {
        let block = function.block(id);
        if let Some(around) = nest.loops.innermost(id) {
            is_needed[around] |= block.insts.iter().any(|inst| inst.op.has_effect());
        }
        let passed = block.terminator.edges().flat_map(|edge| edge.args.iter().map(|&arg| (arg, edge.target)));
        for (value, user) in block.uses().map(|value| (value, id)).chain(passed) {
            if let Some(def_block) = nest.loops.innermost(nest.def_blocks[value]) {
                is_needed[def_block] |= !nest.loops.contains(def_block, user);
            }
        }
    }
    is_needed
}

fn only_exit(function: &Function, nest: &LoopNest, id: LoopId) -> Option<Edge> {
    let edges = nest.loops.all[id].blocks.iter().flat_map(|&block| function.block(block).terminator.edges());
    let mut exits = edges.filter(|edge| !nest.loops.contains(id, edge.target));
    exits.next().filter(|&first| exits.all(|other| other == first)).cloned()
}
