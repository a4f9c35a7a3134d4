//! Sends an edge straight to where its target's test would lead, when the edge's arguments settle that test.
//!
//! This is what makes an `Option` that is built and then matched cost nothing.

use smallvec::SmallVec;

use crate::ir::{Block, Cfg, Constant, Edge, Function, Terminator, Value};
use crate::optimise::analysis::{Context, Shape, Shapes};
use crate::optimise::edit::restore_ssa;
use crate::optimise::tidy::{evaluate, tidy};

/// The most instructions that are copied for one edge.
const LARGEST_BLOCK: usize = 6;
/// A value that passes through several joins needs a round for each.
const MOST_ROUNDS: usize = 3;

pub(crate) fn run(function: &mut Function, context: &Context) -> bool {
    for _ in 0..MOST_ROUNDS {
        if !thread_edges(function) {
            break;
        }
        restore_ssa(function);
        tidy(function, context);
    }
    false
}

fn thread_edges(function: &mut Function) -> bool {
    let is_candidate = |block: &Block| {
        let is_test = matches!(block.terminator, Terminator::Branch { .. } | Terminator::Switch { .. });
        is_test && !block.params.is_empty() && block.insts.len() <= LARGEST_BLOCK
    };
    if !function.blocks[1..].iter().any(is_candidate) {
        return false;
    }
    let (cfg, shapes) = (Cfg::new(function), Shapes::new(function));
    // Passing over the header of a loop would give the loop a second way in.
    let can_skip: Vec<_> =
        function.block_ids().map(|id| is_candidate(function.block(id)) && !cfg.is_reentered(id)).collect();
    // Later blocks come first, so that a copy takes over edges that are already threaded.
    for from in function.block_ids().rev() {
        if !function.block(from).terminator.edges().any(|edge| can_skip[edge.target]) {
            continue;
        }
        let mut terminator = function.block(from).terminator.clone();
        let condition = if let Terminator::Branch { condition, .. } = terminator { Some(condition) } else { None };
        for (index, edge) in terminator.edges_mut().enumerate().filter(|(_, edge)| can_skip[edge.target]) {
            let shape_of =
                |arg| if Some(arg) == condition { Shape::Integer((index == 0).into()) } else { shapes.of(arg) };
            if let Some(onward) = settled_edge(function, edge, shape_of) {
                let copy = Block { terminator: Terminator::Jump(onward), ..function.block(edge.target).clone() };
                edge.target = function.add_block(copy);
            }
        }
        function.block_mut(from).terminator = terminator;
    }
    function.blocks.len() > can_skip.len()
}

/// The edge by which control leaves the target of `edge`, if that is certain.
fn settled_edge(function: &Function, edge: &Edge, shape_outside: impl Fn(Value) -> Shape) -> Option<Edge> {
    let block = function.block(edge.target);
    let mut known: SmallVec<[(Value, Shape); 8]> =
        block.params.iter().zip(&edge.args).map(|(&param, &arg)| (param, shape_outside(arg))).collect();
    let shape_of = |known: &[(Value, Shape)], value| {
        known.iter().find(|(other, _)| *other == value).map_or_else(|| shape_outside(value), |&(_, shape)| shape)
    };
    for inst in &block.insts {
        if let Some(Constant::Integer(result)) = evaluate(function, inst, |value| shape_of(&known, value)) {
            known.push((inst.results[0], Shape::Integer(result)));
        }
    }
    let Shape::Integer(operand) = shape_of(&known, block.terminator.operands()[0]) else { return None };
    block.terminator.edge_for(operand).cloned()
}
