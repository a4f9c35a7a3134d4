//! Removes the branch round a push from a loop that does little else, such as a `filter`, where it is often mispredicted.
//!
//! The element is always stored, just beyond the length, and the length then grows by 0 or 1. The array is unique on
//! both ways, since the push has no test of that.

use std::mem;

use crate::ir::loops::LoopNest;
use crate::ir::{BinaryOp, Block, BlockId, Constant, Edge, Function, Inst, Op, Terminator, Type, UnaryOp, Value};

/// The most instructions that may run needlessly, other than constants.
const LARGEST_ARM: usize = 6;

pub(super) fn run(function: &mut Function, nest: &LoopNest) {
    for found in nest.loops.all.values().filter(|found| found.inner_count == 0) {
        if let [test, arm, _] = found.blocks[..] {
            convert(function, test, arm, nest.cfg.predecessors(arm));
        }
    }
}

fn convert(function: &mut Function, test: BlockId, arm: BlockId, sources: &[BlockId]) -> Option<()> {
    let Terminator::Branch { condition, ref then, ref otherwise } = function.block(test).terminator else {
        return None;
    };
    let Block { params, insts, terminator: Terminator::Jump(pushed), .. } = function.block(arm) else { return None };
    let skipped = if then.target == arm { otherwise } else { then };
    (params.is_empty() && sources == [test] && skipped.target == pushed.target).then_some(())?;

    let grow = insts.iter().find(|inst| inst.op == Op::ArrayGrow)?;
    let (array, length) = (grow.args[0], grow.args[1]);
    let mut latest = array;
    let mut work = insts.iter().filter(|inst| !matches!(inst.op, Op::Const(_)));
    let is_small = work.clone().count() <= LARGEST_ARM;
    let is_harmless = work.all(|inst| match inst.op {
        Op::ArrayGrow | Op::ArraySet(_) => {
            let is_plain = inst.args[2..].iter().all(|&value| !function.type_of(value).is_counted());
            is_plain && inst.args[..2] == [mem::replace(&mut latest, inst.results[0]), length]
        }
        Op::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul) | Op::Convert => true,
        _ => false,
    });
    // `push` ends with the new length.
    let longer = insts.iter().rfind(|inst| inst.op == Op::Binary(BinaryOp::Add) && inst.args[0] == length)?;
    let adds_one = insts.iter().any(|inst| inst.results[..] == longer.args[1..] && is_one(inst));
    let (longer, pairs) = (longer.results[0], || skipped.args.iter().copied().zip(pushed.args.iter().copied()));
    let differences: Vec<(Value, Value)> = pairs().filter(|(skipped, pushed)| skipped != pushed).collect();
    (is_small && is_harmless && adds_one && differences == [(array, latest), (length, longer)]).then_some(())?;

    let (mut onward, is_pushed_if_true): (Edge, _) = (pushed.clone(), then.target == arm);
    let insts = mem::take(function.block_mut(arm)).insts;
    function.block_mut(test).insts.extend(insts);
    let is_pushed = match is_pushed_if_true {
        true => condition,
        false => function.append(test, Op::Unary(UnaryOp::Not), &[condition], Type::Bool),
    };
    let added = function.append(test, Op::Convert, &[is_pushed], Type::I64);
    let sum = function.append(test, Op::Binary(BinaryOp::Add), &[length, added], Type::I64);
    onward.args.iter_mut().filter(|arg| **arg == longer).for_each(|arg| *arg = sum);
    function.block_mut(test).terminator = Terminator::Jump(onward);
    Some(())
}

fn is_one(inst: &Inst) -> bool {
    inst.op == Op::Const(Constant::Integer(1))
}
