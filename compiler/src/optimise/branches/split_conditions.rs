//! Turns a branch on `a and b` or `a or b` into two branches, and a short switch into a few.
//!
//! Stack evaluates both sides, but a processor branches on a comparison more cheaply than it makes a `Bool` of one.
//!
//! Needs: to run after the passes over loops and `if-conversion`, which do better with fewer branches.
//! Proves: nothing, since both sides are already computed. It splits only a condition that has no other use.
//!
//! ```text
//! b1(): Branch (And a b) yes no    b1(): Branch a b2 no
//!                                  b2(): Branch b yes no
//! ```

use crate::ir::analysis::{Context, Expression, Expressions, use_counts};
use crate::ir::{BinaryOp, Block, BlockId, Comparison, Edge, Function, Op, Pass, Run, Terminator, Type, UnaryOp};

pub(crate) static PASS: Pass = Pass {
    name: "split-conditions",
    summary: "turns a branch on `and` or `or`, and a short switch, into several branches",
    run: Run::OnFunction(run),
};

/// With more cases than this, a table of jumps is faster.
pub(super) const MOST_CASES: usize = 4;

fn run(function: &mut Function, _: &Context) -> bool {
    let expressions = Expressions::new(function);
    let uses = use_counts(function);
    let mut changed = function.block_ids().filter(|&id| split_switch(function, id)).count() > 0;
    let mut pending: Vec<_> = function.block_ids().collect();
    while let Some(id) = pending.pop() {
        let Terminator::Branch { condition, then, otherwise } = &function.block(id).terminator else { continue };
        let expression = expressions.of(*condition);
        if expression == Expression::Unknown || uses[*condition] > 1 {
            continue;
        }
        let (then, otherwise) = (then.clone(), otherwise.clone());
        function.block_mut(id).terminator = match expression {
            Expression::Unary(UnaryOp::Not, condition) => {
                Terminator::Branch { condition, then: otherwise, otherwise: then }
            }
            Expression::Binary(op @ (BinaryOp::And | BinaryOp::Or), first, second) => {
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

/// Gives whether the block ended in a short switch.
fn split_switch(function: &mut Function, mut id: BlockId) -> bool {
    let (subject, cases, default) = match &function.block(id).terminator {
        Terminator::Switch { subject, cases, default } if cases.len() <= MOST_CASES => {
            (*subject, cases.clone(), default.clone())
        }
        _ => return false,
    };
    for (case, then) in cases {
        let (case, rest) = (function.integer(function.type_of(subject), case), function.new_block());
        let condition = function.append(id, Op::Compare(Comparison::Eq), &[subject, case], Type::Bool);
        function.block_mut(id).terminator = Terminator::Branch { condition, then, otherwise: Edge::new(rest, &[]) };
        id = rest;
    }
    function.block_mut(id).terminator = Terminator::Jump(default);
    true
}
