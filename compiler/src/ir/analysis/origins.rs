//! Finds the redundant block parameters, which only ever hold one value, and from those the arrays of equal length.

use crate::ir::edit::Substitution;
use crate::ir::{Function, Op, Value};

/// Adds to `same` each parameter whose arguments are all itself or one other value. Gives whether there was any.
pub(crate) fn merge_agreeing_params(function: &Function, same: &mut Substitution) -> bool {
    let mut passed: Vec<(Value, Value)> = Vec::new();
    for edge in function.blocks.values().flat_map(|block| block.terminator.edges()) {
        passed.extend(function.block(edge.target).params.iter().copied().zip(edge.args.iter().copied()));
    }
    passed.sort_unstable();
    let mut open: Vec<_> = passed.chunk_by(|a, b| a.0 == b.0).collect();
    let total = open.len();
    // Once an inner loop's parameter is merged the outer loop's may follow, so this repeats until nothing changes.
    loop {
        let before = open.len();
        open.retain(|pairs| {
            let param = pairs[0].0;
            let mut others = pairs.iter().map(|&(_, arg)| same.resolve(arg)).filter(|&arg| arg != param);
            let only = others.next().filter(|&first| others.all(|other| other == first));
            only.inspect(|&only| same.replace(param, only)).is_none()
        });
        if open.len() == before {
            return before < total;
        }
        open.reverse();
    }
}

/// Maps each array to its earliest version that is sure to have the same length.
pub(crate) fn length_origins(function: &Function) -> Substitution {
    let mut origins = Substitution::new(function);
    let mut any = false;
    let keeps_length = |op: &Op| {
        matches!(op, Op::ArraySet(_) | Op::ArrayTake(_) | Op::ArrayVacate(_) | Op::ArrayClear(_) | Op::ArrayReserve)
    };
    for inst in function.insts().filter(|inst| keeps_length(&inst.op)) {
        origins.replace(inst.results[0], inst.args[0]);
        any = true;
    }
    if any {
        merge_agreeing_params(function, &mut origins);
    }
    origins
}
