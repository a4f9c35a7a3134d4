//! Puts the likelier edge of each branch second, which is the one that Cranelift lays out next.
//!
//! That keeps a loop in one piece. The register allocator relies on it too: it judges how deep in loops a block is from
//! the order alone.
//!
//! Needs: to run after the last `simplify`, which would undo it.
//! Proves: nothing. It guesses that a failure, the exit of a loop and a fallback are unlikely, in that order.
//! Last comes an edge that skips ahead to a join, if other tests skip there too.
//!
//! ```text
//! Branch (Lt i n) body exit    Branch (Ge i n) exit body
//! ```

use std::mem;

use crate::ir::analysis::{Context, Expression, Expressions};
use crate::ir::loops::LoopNest;
use crate::ir::{BlockId, Edge, Function, Op, Pass, Run, Terminator, Type, UnaryOp};
use crate::optimise::simplify::remove_dead_code;

pub(crate) static PASS: Pass = Pass {
    name: "orient-branches",
    summary: "puts the likelier edge of each branch where Cranelift lays it out next",
    run: Run::OnFunction(run),
};

/// How many of a join's predecessors are looked at, which keeps the time linear.
const MOST_LOOKED_AT: usize = 8;

fn run(function: &mut Function, _: &Context) -> bool {
    if !function.blocks.values().any(|block| matches!(block.terminator, Terminator::Branch { .. })) {
        return false;
    }
    let nest = LoopNest::new(function);
    let LoopNest { cfg, loops, .. } = &nest;
    let mut changed = false;
    let expressions = Expressions::new(function);
    for &id in &cfg.order {
        let Terminator::Branch { condition, ref then, ref otherwise } = function.block(id).terminator else { continue };
        let likelihood = |target: BlockId| {
            let block = function.block(target);
            let enters_fallback = |edge: &Edge| edge.target > target && function.block(edge.target).is_fallback;
            let is_fallback = matches!(&block.terminator, Terminator::Jump(edge) if enters_fallback(edge));
            (
                !block.is_dead_end(),
                loops.around(id).filter(|&around| loops.contains(around, target)).count(),
                !is_fallback,
            )
        };
        let skips = [then, otherwise].map(|edge| is_shared_skip(function, &nest, id, edge));
        // A back edge goes first, although it is likely: its target is already laid out.
        let should_swap = match [then, otherwise].map(|edge| cfg.rank(edge.target) <= cfg.rank(id)) {
            [false, false] => (likelihood(then.target), !skips[0]) > (likelihood(otherwise.target), !skips[1]),
            [then_repeats, _] => !then_repeats,
        };
        if should_swap {
            let opposite = match expressions.of(condition) {
                Expression::Compare(comparison, a, b) if !function.type_of(a).is_float() => {
                    function.append(id, Op::Compare(comparison.negated()), &[a, b], Type::Bool)
                }
                _ => function.append(id, Op::Unary(UnaryOp::Not), &[condition], Type::Bool),
            };
            if let Terminator::Branch { condition, then, otherwise } = &mut function.block_mut(id).terminator {
                *condition = opposite;
                mem::swap(then, otherwise);
            }
            changed = true;
        }
    }
    remove_dead_code(function);
    changed
}

/// Whether an edge passes values to a join in the same loop that several branches lead straight to.
fn is_shared_skip(function: &Function, nest: &LoopNest, from: BlockId, edge: &Edge) -> bool {
    let LoopNest { cfg, loops, .. } = nest;
    let is_branch = |&&other: &&BlockId| matches!(function.block(other).terminator, Terminator::Branch { .. });
    !edge.args.is_empty()
        && !cfg.is_loop_header(edge.target)
        && loops.innermost(from).is_some_and(|id| loops.innermost(edge.target) == Some(id))
        && cfg.predecessors(edge.target).iter().take(MOST_LOOKED_AT).filter(is_branch).count() > 1
}
