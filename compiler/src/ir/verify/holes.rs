//! A place that was emptied is filled again before anything that may alias it is read.

use crate::ir::analysis::{Cfg, Dominators, Holes, use_counts};
use crate::ir::{Block, Function, Inst, Op, Program};

pub(super) fn verify(program: &Program, function: &Function, cfg: &Cfg, dominators: &Dominators) -> Result<(), String> {
    let fault = |what: &str, id, inst| Err(format!("{what} in {id}: {}", program.show_inst(function, inst)));
    for &id in &cfg.order {
        if let Some(clear) = unfilled_clear(function.block(id)) {
            return fault("a field behind a pointer may be read while it is empty", id, clear);
        }
    }
    if !function.insts().any(|inst| matches!(inst.op, Op::ArrayTake(_) | Op::ArrayRestore(_))) {
        return Ok(());
    }

    let holes = Holes::new(function, cfg, dominators);
    // A take may find a hole if its value is only released, so releases do not count as reads.
    let mut reads = use_counts(function);
    function.insts().filter(|inst| inst.op == Op::Release).for_each(|inst| reads[inst.args[0]] -= 1);
    for &id in &cfg.order {
        let block = function.block(id);
        for inst in &block.insts {
            // Whether the first argument may have a hole depends on the operation. No other argument may.
            let Some((&array, others)) = inst.args.split_first() else { continue };
            let may_see_hole = match inst.op {
                Op::ArrayRestore(field) if !holes.is_surely_empty(array, inst.args[1], field) => {
                    return fault("a place that may not be empty is overwritten without a release", id, inst);
                }
                Op::ArrayTake(_) if reads[inst.results[1]] == 0 => false,
                Op::ArrayGet(field) | Op::ArrayTake(field) | Op::ArrayVacate(field) => {
                    holes.may_be_empty(array, inst.args[1], field)
                }
                Op::ArraySet(_) | Op::ArrayRestore(_) | Op::ArrayLength | Op::ArraySetLength => false,
                Op::Copy | Op::MakeUnique | Op::Retain | Op::Release => false,
                _ => holes.any_in(array),
            };
            if may_see_hole || others.iter().any(|&other| holes.any_in(other)) {
                return fault("an emptied element may be read", id, inst);
            }
        }
        if let Some(array) = block.terminator.operands().iter().find(|&&value| holes.any_in(value)) {
            return Err(format!("{array} leaves the function in {id} with an emptied element"));
        }
    }
    Ok(())
}

/// A `PointerClear` whose field is not stored to before the block ends, or does something that could look at it.
fn unfilled_clear(block: &Block) -> Option<&Inst> {
    let mut open: Vec<&Inst> = Vec::new();
    for inst in &block.insts {
        match inst.op {
            Op::PointerClear(..) => open.push(inst),
            Op::PointerStore(record, field) => {
                open.retain(|clear| clear.op != Op::PointerClear(record, field) || clear.args[0] != inst.args[0]);
            }
            Op::Retain | Op::Release | Op::BoxOpen { .. } | Op::ArraySetLength => {}
            ref op if !open.is_empty() && (op.has_effect() || matches!(op, Op::PointerLoad(..))) => break,
            _ => {}
        }
    }
    open.first().copied()
}
