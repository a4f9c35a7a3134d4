//! Every place that is emptied is dead, and a store that releases nothing goes to a place that is empty.

use std::iter;

use crate::ir::analysis::{Body, MutableField, Places};
use crate::ir::{Function, Inst, Op, Program};

pub(super) fn verify(program: &Program, function: &Function) -> Result<(), String> {
    let concerns_hole = |inst: &Inst| {
        matches!(inst.op, Op::ArrayTake(_) | Op::ArrayClear(_) | Op::ArrayRestore(_))
            || matches!(inst.op, Op::PointerClear(..) | Op::SharedClear(_))
    };
    if !function.insts().any(concerns_hole) {
        return Ok(());
    }
    let (body, mut places) = (Body::new(function), Places::new(program).ignoring_holds());
    for (point, inst) in body.points.insts(function) {
        let fault = match inst.op {
            Op::ArrayTake(field) | Op::ArrayClear(field)
                if !places.is_dead(&body, inst.results[0], inst.args[1], field, point.next()) =>
            {
                "an emptied element may be read"
            }
            Op::PointerClear(..) | Op::SharedClear(_)
                if let Some(place) = MutableField::of(function, inst)
                    && !places.is_dead_behind(&body, inst.args[0], place, point.next()) =>
            {
                "a field behind a pointer may be read while it is empty"
            }
            Op::ArrayRestore(field) if !fills_hole(&body, inst, field) => {
                "a place that may not be empty is overwritten without a release"
            }
            _ => continue,
        };
        return Err(format!("{fault} in {}: {}", point.block, program.show_inst(function, inst)));
    }
    Ok(())
}

/// Whether the latest change to that field of any element took this one.
fn fills_hole(body: &Body, restore: &Inst, field: u32) -> bool {
    let source = |inst: &Inst| body.points.source(body.function, *inst.args.first()?);
    let leaves_field = |inst: &&Inst| match inst.op {
        Op::ArraySet(other) | Op::ArrayRestore(other) | Op::ArrayTake(other) => other != field,
        ref op => *op == Op::MakeUnique,
    };
    let latest = iter::successors(source(restore), |inst| source(inst)).find(|inst| !leaves_field(inst));
    latest.is_some_and(|take| {
        take.op == Op::ArrayTake(field) && body.expressions.are_equal(take.args[1], restore.args[1])
    })
}
