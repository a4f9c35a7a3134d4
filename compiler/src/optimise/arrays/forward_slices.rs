//! Does without a slice that is only read, by reading the array that it is a part of.
//!
//! Needs: simplified code. `simplify` must follow, to remove the slice.
//! Proves: nothing, under value semantics. For speed, it requires that nothing may change the array while the slice is
//! live, since keeping its old version for longer would then cost a copy.
//!
//! ```text
//! s = ArraySlice a start count
//! Return(ArrayLength s, ArrayGet s i)    Return(count, ArrayGet a (Add i start))
//! ```

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::live_range::live_in;
use crate::ir::analysis::{Context, Uses};
use crate::ir::loops::LoopNest;
use crate::ir::{BinaryOp, BlockId, Function, Inst, Op, Pass, Run, Type, Value};

pub(crate) static PASS: Pass = Pass {
    name: "forward-slices",
    summary: "reads the elements of a slice from the array that it is a part of",
    run: Run::OnFunction(run),
};

fn run(function: &mut Function, context: &Context) -> bool {
    let is_slice = |it: &&Inst| it.op == Op::ArraySlice && context.element(function.type_of(it.args[0])).is_some();
    if !function.insts().any(|inst| is_slice(&inst)) {
        return false;
    }
    let (nest, uses) = (LoopNest::new(function), Uses::new(function));
    let aliases = function.insts().filter(|inst| inst.op.gives_alias() || is_slice(inst));
    let aliases = aliases.map(|inst| inst.results[0]).collect();
    let chosen = function.insts().filter(is_slice).filter(|slice| can_go(function, &nest, &uses, &aliases, slice));
    let chosen: FxHashMap<_, _> = chosen.map(|slice| (slice.results[0], slice.args.clone())).collect();
    for block in function.block_ids().filter(|_| !chosen.is_empty()) {
        for mut inst in mem::take(&mut function.block_mut(block).insts) {
            match read_position(&inst.op).and_then(|at| Some((at, chosen.get(&inst.args[at])?.as_slice()))) {
                Some((_, &[_, _, count])) if inst.op == Op::ArrayLength => {
                    inst = Inst::assignment(inst.results[0], count)
                }
                Some((at, &[array, start, _])) => {
                    let index =
                        function.append(block, Op::Binary(BinaryOp::Add), &[inst.args[at + 1], start], Type::I64);
                    inst.args[at..at + 2].copy_from_slice(&[array, index]);
                }
                _ => {}
            }
            function.block_mut(block).insts.push(inst);
        }
    }
    !chosen.is_empty()
}

/// Which argument is an array that the operation only reads. Any index into it is the next.
fn read_position(op: &Op) -> Option<usize> {
    match op {
        Op::ArrayLength | Op::ArrayGet(_) => Some(0),
        Op::ArrayExtend => Some(1),
        _ => None,
    }
}

/// `aliases` are the values whose memory belongs to another, through which it may be changed.
fn can_go(function: &Function, nest: &LoopNest, uses: &Uses, aliases: &FxHashSet<Value>, slice: &Inst) -> bool {
    let (array, part) = (slice.args[0], slice.results[0]);
    let slices = uses.of(function, array).filter(|(_, inst)| inst.is_some_and(|inst| inst.op == Op::ArraySlice));
    let has_alias = aliases.contains(&array) || slices.count() > 1;
    let only_reads = |inst: &Inst, value| {
        inst.args.iter().enumerate().all(|(at, &arg)| arg != value || read_position(&inst.op) == Some(at))
    };
    let may_change = |inst: &Inst| match inst.op {
        Op::ArraySlice => false,
        _ if !only_reads(inst, array) => true,
        ref op if op.changes_array() => has_alias,
        Op::Call(_) | Op::CallClosure => has_alias,
        _ => false,
    };
    let is_quiet = |block: BlockId| {
        let insts = &function.block(block).insts;
        let first = insts.iter().position(|inst| inst.results.contains(&part)).unwrap_or(0);
        !insts[first..].iter().any(may_change) && !function.block(block).terminator.uses().any(|value| value == array)
    };
    let users = || uses.of(function, part);
    users().all(|(_, inst)| inst.is_some_and(|inst| only_reads(inst, part)))
        && live_in(nest, part, users().map(|(block, _)| block)).into_iter().chain([nest.def_blocks[part]]).all(is_quiet)
}
