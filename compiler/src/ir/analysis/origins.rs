//! Finds the redundant block parameters, which only ever hold one value, and from those the arrays of equal length.

use super::incoming_edges;
use crate::ir::edit::Substitution;
use crate::ir::{Function, Op};

/// Adds to `same` each parameter whose arguments are all itself or one other value. Gives whether there was any.
pub(crate) fn merge_agreeing_params(function: &Function, same: &mut Substitution) -> bool {
    let incoming = incoming_edges(function);
    let mut open = Vec::with_capacity(function.blocks.len());
    for (id, block) in function.blocks.iter().filter(|(_, block)| !block.params.is_empty()) {
        open.extend(block.params.iter().enumerate().map(|(index, &param)| (param, index, &incoming[id])));
    }
    let total = open.len();
    // Once an inner loop's parameter is merged the outer loop's may follow, so this repeats until nothing changes.
    loop {
        let before = open.len();
        open.retain(|&(param, index, edges)| {
            let mut others = edges.iter().map(|edge| same.resolve(edge.args[index])).filter(|&arg| arg != param);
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
