//! Jump threading: sends an edge straight to where its target's test would lead, when the edge's arguments settle that
//! test.
//!
//! This is what makes an `Option` that is built and then matched cost nothing.
//!
//! Needs: nothing. `simplify` should follow, to remove the tests from the copies that it makes of the target.
//! Proves: the test folds to a constant, given the constants on the edge and the outcome of the branch that it leaves.
//! The target is short, and is not the header of a loop.
//!
//! ```text
//! b1():       Jump b2(1, x)                     b1(): Jump some(x)
//! b2(tag, v): Branch (Eq tag 1) some(v) none
//! ```

use cranelift_entity::PrimaryMap;
use smallvec::SmallVec;

use crate::ir::analysis::{Cfg, Context, Expression, Expressions};
use crate::ir::edit::restore_ssa;
use crate::ir::{Block, BlockId, Constant, Edge, Function, Pass, Run, Terminator, Value};
use crate::optimise::simplify::evaluate;

pub(crate) static PASS: Pass = Pass {
    name: "jump-threading",
    summary: "sends an edge past a test that its arguments settle",
    run: Run::OnFunction(run),
};

/// The most instructions that are copied for one edge.
const LARGEST_BLOCK: usize = 6;

/// A value that passes through several joins needs a run for each. The schedule and the inliner make this many.
pub(crate) const MOST_RUNS: usize = 3;

pub(in crate::optimise) fn run(function: &mut Function, _: &Context) -> bool {
    let is_candidate = |block: &Block| {
        let is_test = matches!(block.terminator, Terminator::Branch { .. } | Terminator::Switch { .. });
        is_test && !block.params.is_empty() && block.insts.len() <= LARGEST_BLOCK
    };
    if !function.blocks.values().skip(1).any(is_candidate) {
        return false;
    }
    let (cfg, expressions) = (Cfg::new(function), Expressions::new(function));
    // Passing over the header of a loop would give the loop a second way in.
    let can_skip: PrimaryMap<BlockId, _> =
        function.block_ids().map(|id| is_candidate(function.block(id)) && !cfg.is_loop_header(id)).collect();
    // Later blocks come first, so that a copy of a block inherits the edges that are already threaded.
    for from in function.block_ids().rev() {
        if !function.block(from).terminator.edges().any(|edge| can_skip[edge.target]) {
            continue;
        }
        let mut terminator = function.block(from).terminator.clone();
        let condition = if let Terminator::Branch { condition, .. } = terminator { Some(condition) } else { None };
        for (index, edge) in terminator.edges_mut().enumerate().filter(|(_, edge)| can_skip[edge.target]) {
            let expression_of = |arg| {
                if Some(arg) == condition { Expression::Integer((index == 0).into()) } else { expressions.of(arg) }
            };
            if let Some(onward) = settled_edge(function, edge, expression_of) {
                let copy = Block { terminator: Terminator::Jump(onward), ..function.block(edge.target).clone() };
                edge.target = function.add_block(copy);
            }
        }
        function.block_mut(from).terminator = terminator;
    }
    let changed = function.blocks.len() > can_skip.len();
    if changed {
        restore_ssa(function);
    }
    changed
}

/// The edge by which control leaves the target of `edge`, if that is certain.
fn settled_edge(function: &Function, edge: &Edge, expression_outside: impl Fn(Value) -> Expression) -> Option<Edge> {
    let block = function.block(edge.target);
    let mut known: SmallVec<[(Value, Expression); 8]> =
        block.params.iter().zip(&edge.args).map(|(&param, &arg)| (param, expression_outside(arg))).collect();
    let expression_of = |known: &[(Value, Expression)], value| {
        known
            .iter()
            .find(|(other, _)| *other == value)
            .map_or_else(|| expression_outside(value), |&(_, expression)| expression)
    };
    for inst in &block.insts {
        if let Some(Constant::Integer(result)) = evaluate(function, inst, |value| expression_of(&known, value)) {
            known.push((inst.results[0], Expression::Integer(result)));
        }
    }
    let Expression::Integer(operand) = expression_of(&known, block.terminator.operands()[0]) else { return None };
    block.terminator.edge_for(operand).cloned()
}
