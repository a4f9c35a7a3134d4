//! Makes a `for` loop test its counter after stepping it, so that the test ends the round as in any other loop.

use crate::ir::{BinaryOp, Comparison, Function, LoopId, Op, Terminator, Type};
use crate::optimise::analysis::{Context, Nest, Shape, Shapes};

pub(crate) fn run(function: &mut Function, _: &Context) -> bool {
    let Some(nest) = Nest::prepare(function) else { return false };
    let shapes = Shapes::new(function);
    nest.loops.ids().filter_map(|id| test_after_step(function, &nest, &shapes, id)).count() > 0
}

/// Adding the step to both sides of an equality keeps its truth, wrap or not.
fn test_after_step(function: &mut Function, nest: &Nest, shapes: &Shapes, id: LoopId) -> Option<()> {
    let latch = nest.latch(id);
    let test = match (&function.block(latch).terminator, nest.cfg.predecessors(latch)) {
        (Terminator::Jump(_), &[before]) => before,
        _ => return None,
    };
    let Terminator::Branch { condition, .. } = function.block(test).terminator else { return None };
    let Shape::Compare(comparison @ (Comparison::Eq | Comparison::Ne), a, b) = shapes.of(condition) else {
        return None;
    };
    let (counter, limit) = if nest.is_invariant(id, b) { (a, b) } else { (b, a) };
    let index = function.block(nest.header(id)).params.iter().position(|&param| param == counter)?;
    let Shape::Binary(BinaryOp::Add, base, step) = shapes.of(nest.back_edge(function, id).args[index]) else {
        return None;
    };
    if base != counter || shapes.integer(step).is_none() || !nest.is_invariant(id, limit) {
        return None;
    }
    let ty = function.type_of(counter);
    let beyond = function.append(nest.preheader(id), Op::Binary(BinaryOp::Add), &[limit, step], ty);
    let next = function.append(test, Op::Binary(BinaryOp::Add), &[counter, step], ty);
    let later = function.append(test, Op::Compare(comparison), &[next, beyond], Type::Bool);
    function.block_mut(test).terminator.replace_uses(|value| if value == condition { later } else { value });
    Some(())
}
