//! Makes a loop test its counter after stepping it, so that the old value need not be kept in a second register.

use crate::ir::{BinaryOp, Comparison, Function, LoopId, Op, Terminator, Type};
use crate::optimise::analysis::{Context, Nest, Shape, Shapes};

pub(crate) fn run(function: &mut Function, _: &Context) -> bool {
    let Some(nest) = Nest::prepare(function) else { return false };
    let shapes = Shapes::new(function);
    nest.loops.ids().filter_map(|id| test_after_step(function, &nest, &shapes, id)).count() > 0
}

/// Counting up by one, `counter < limit` first fails where `counter + 1 == max(start, limit) + 1`, wrap or not.
fn test_after_step(function: &mut Function, nest: &Nest, shapes: &Shapes, id: LoopId) -> Option<()> {
    let (preheader, latch) = (nest.preheader(id), nest.latch(id));
    let (test, onward) = match (&function.block(latch).terminator, nest.cfg.predecessors(latch)) {
        (Terminator::Jump(_), &[before]) => (before, latch),
        _ => (latch, nest.header(id)),
    };
    let Terminator::Branch { condition, ref then, ref otherwise } = function.block(test).terminator else {
        return None;
    };
    let Shape::Compare(Comparison::Lt, counter, limit) = shapes.of(condition) else { return None };
    let index = function.block(nest.header(id)).params.iter().position(|&param| param == counter)?;
    let fits = then.target == onward
        && !nest.loops.contains(id, otherwise.target)
        && shapes.split_offset(nest.back_edge(function, id).args[index]) == (counter, 1)
        && nest.is_invariant(id, limit);
    fits.then_some(())?;

    let (ty, start) = (function.type_of(counter), function.block(preheader).jump().args[index]);
    let one = function.integer(ty, 1);
    let is_in_order = function.append(preheader, Op::Compare(Comparison::Le), &[start, limit], Type::Bool);
    let last = function.append(preheader, Op::Select, &[is_in_order, limit, start], ty);
    let beyond = function.append(preheader, Op::Binary(BinaryOp::Add), &[last, one], ty);
    let next = function.append(test, Op::Binary(BinaryOp::Add), &[counter, one], ty);
    let later = function.append(test, Op::Compare(Comparison::Ne), &[next, beyond], Type::Bool);
    function.block_mut(test).terminator.replace_uses(|value| if value == condition { later } else { value });
    Some(())
}
