//! Turns a branch on `a and b` or `a or b` into two branches.
//!
//! Stack evaluates both sides, but a processor tests a comparison more cheaply than it makes a value of one.

use crate::ir::{BinaryOp, Block, Edge, Function, Terminator, UnaryOp};
use crate::optimise::analysis::{Context, Shape, Shapes, use_counts};

pub(crate) fn run(function: &mut Function, _: &Context) -> bool {
    let shapes = Shapes::new(function);
    let uses = use_counts(function);
    let mut changed = false;
    let mut pending: Vec<_> = function.block_ids().collect();
    while let Some(id) = pending.pop() {
        let Terminator::Branch { condition, then, otherwise } = &function.block(id).terminator else { continue };
        let shape = shapes.of(*condition);
        if uses[*condition] > 1 {
            continue;
        }
        let (then, otherwise) = (then.clone(), otherwise.clone());
        function.block_mut(id).terminator = match shape {
            Shape::Unary(UnaryOp::Not, condition) => Terminator::Branch { condition, then: otherwise, otherwise: then },
            Shape::Binary(op @ (BinaryOp::And | BinaryOp::Or), first, second) => {
                let terminator =
                    Terminator::Branch { condition: second, then: then.clone(), otherwise: otherwise.clone() };
                let rest = function.add_block(Block { terminator, ..Block::default() });
                pending.push(rest);
                match (op, Edge::new(rest, &[])) {
                    (BinaryOp::And, rest) => Terminator::Branch { condition: first, then: rest, otherwise },
                    (_, rest) => Terminator::Branch { condition: first, then, otherwise: rest },
                }
            }
            _ => continue,
        };
        pending.push(id);
        changed = true;
    }
    changed
}
