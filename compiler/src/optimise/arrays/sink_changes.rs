//! Moves a change to an array below later reads of the array as it was, so that it needs no copy.
//!
//! The swap `a i a j at put j a i at put` reads the old `a` after the first `put`.
//!
//! Needs: the change and the reads in one block.
//! Proves: nothing. A change has no effect, so it may stand anywhere before the first use of its result.
//!
//! ```text
//! b = ArraySet a i y    x = ArrayGet a i
//! x = ArrayGet a i      b = ArraySet a i y
//! c = ArraySet b j x    c = ArraySet b j x
//! ```

use std::mem;

use rustc_hash::FxHashMap;

use crate::ir::analysis::Context;
use crate::ir::{Block, Function, Inst, Op, Pass, Run, Value};

pub(crate) static PASS: Pass = Pass {
    name: "sink-changes",
    summary: "moves a change to an array below later reads of its old version",
    run: Run::OnFunction(run),
};

/// Bounds the work on each instruction.
const MOST_WAITING: usize = 32;

fn run(function: &mut Function, _: &Context) -> bool {
    let blocks = function.blocks.values_mut().filter(|block| block.insts.iter().any(can_wait));
    blocks.fold(false, |changed, block| reorder(block) | changed)
}

/// These have no effect, and read no other array.
fn can_wait(inst: &Inst) -> bool {
    matches!(inst.op, Op::ArraySet(_) | Op::ArrayPush | Op::ArrayReserve | Op::ArrayTruncate)
}

/// Gives whether anything moved.
fn reorder(block: &mut Block) -> bool {
    let reads = block.insts.iter().enumerate().filter(|(_, inst)| !inst.op.changes_array());
    let last_read: FxHashMap<Value, usize> =
        reads.flat_map(|(index, inst)| inst.args.iter().map(move |&arg| (arg, index))).collect();
    let mut waiting: Vec<Inst> = Vec::new();
    let mut wait_until = 0;
    for (index, inst) in mem::take(&mut block.insts).into_iter().enumerate() {
        let is_awaited = inst.args.iter().any(|arg| waiting.iter().any(|change| change.results[0] == *arg));
        let read_at = inst.args.first().and_then(|array| last_read.get(array)).filter(|&&read| read > index);
        if can_wait(&inst) && (is_awaited || read_at.is_some()) && waiting.len() < MOST_WAITING {
            wait_until = wait_until.max(read_at.copied().unwrap_or(0));
            waiting.push(inst);
            continue;
        }
        if is_awaited {
            block.insts.append(&mut waiting);
        }
        block.insts.push(inst);
        if index >= wait_until {
            block.insts.append(&mut waiting);
        }
    }
    block.insts.append(&mut waiting);
    wait_until > 0
}
