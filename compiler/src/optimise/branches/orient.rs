//! Puts the likelier edge of each branch second, which is the one that Cranelift lays out next.
//!
//! That keeps a loop in one piece. The register allocator relies on it too: it judges how deep in loops a block is
//! from the order alone.

use std::mem;

use crate::ir::{BlockId, Cfg, Dominators, Function, Loops, Op, Terminator, Type, UnaryOp};
use crate::optimise::analysis::{Context, Shape, Shapes};
use crate::optimise::tidy::remove_dead_code;

/// Tidying would undo this, so it comes last.
pub(crate) fn run(function: &mut Function, _: &Context) -> bool {
    if !function.blocks.iter().any(|block| matches!(block.terminator, Terminator::Branch { .. })) {
        return false;
    }
    let cfg = Cfg::new(function);
    let loops = Loops::new(function, &cfg, &Dominators::new(function, &cfg));
    let shapes = Shapes::new(function);
    for &id in &cfg.order {
        let Terminator::Branch { condition, ref then, ref otherwise } = function.block(id).terminator else { continue };
        let likelihood = |target: BlockId| {
            let block = function.block(target);
            let is_fallback = matches!(&block.terminator, Terminator::Jump(edge) if edge.target > target && function.block(edge.target).is_fallback);
            (
                !block.is_dead_end(),
                loops.around(id).filter(|&around| loops.contains(around, target)).count(),
                !is_fallback,
            )
        };
        // An edge that closes a loop has no block to lay out, but its moves come first if it does.
        let should_swap = match [then, otherwise].map(|edge| cfg.rank(edge.target) <= cfg.rank(id)) {
            [false, false] => likelihood(then.target) > likelihood(otherwise.target),
            [then_repeats, _] => !then_repeats,
        };
        if should_swap {
            let opposite = match shapes.of(condition) {
                Shape::Compare(comparison, a, b) if !function.type_of(a).is_float() => {
                    function.append(id, Op::Compare(comparison.negated()), &[a, b], Type::Bool)
                }
                _ => function.append(id, Op::Unary(UnaryOp::Not), &[condition], Type::Bool),
            };
            if let Terminator::Branch { condition, then, otherwise } = &mut function.block_mut(id).terminator {
                *condition = opposite;
                mem::swap(then, otherwise);
            }
        }
    }
    remove_dead_code(function);
    false
}
