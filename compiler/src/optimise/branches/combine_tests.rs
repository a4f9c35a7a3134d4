//! Joins comparisons of one integer with constants into a test of a range, or of a bit in a mask.
//!
//! Needs: to run after `if-conversion`, which joins conditions, and before `split-conditions`.
//! Proves: both forms hold for the same set of integers.
//!
//! ```text
//! And (Le 48 c) (Le c 57)                 Le (Sub c 48) 9, without a sign
//! c in 65..=90 or c in 97..=122           Le (Sub (Or c 32) 97) 25
//! Or (Or (Eq c 9) (Eq c 13)) (Eq c 32)    bit c of 0x100002200
//! ```

use std::mem;

use super::membership::{Membership, Set};
use crate::ir::analysis::{Context, Expression, Expressions};
use crate::ir::{BinaryOp, BlockId, Function, Inst, Op, Pass, Run, Terminator, Type, UnaryOp, Value};

pub(crate) static PASS: Pass = Pass {
    name: "combine-tests",
    summary: "joins comparisons of one integer into a test of a range or of a bit",
    run: Run::OnFunction(run),
};

/// From this many runs on, a mask is faster than a branch for each.
const FEWEST_RUNS_TO_BRANCH: usize = 3;
/// It takes more if there is no branch, since comparisons can be done in vectors and a mask cannot.
const FEWEST_RUNS: usize = 6;

fn run(function: &mut Function, _: &Context) -> bool {
    let joins = |function: &Function, inst: &Inst| {
        matches!(inst.op, Op::Binary(BinaryOp::And | BinaryOp::Or)) && function.type_of(inst.args[0]) == Type::Bool
    };
    let blocks = function.block_ids().filter(|&id| function.block(id).insts.iter().any(|inst| joins(function, inst)));
    let blocks: Vec<_> = blocks.collect();
    if blocks.is_empty() {
        return false;
    }
    let expressions = Expressions::new(function);
    let mut changed = false;
    for id in blocks {
        for mut inst in mem::take(&mut function.block_mut(id).insts) {
            if joins(function, &inst)
                && let Some((test, rest)) = split(function, &expressions, inst.results[0])
                && let Some(outcome) = test_more_cheaply(function, id, &test, inst.results[0])
            {
                inst.args = [outcome, rest.unwrap_or(outcome)].into_iter().collect();
                changed = true;
            }
            function.block_mut(id).insts.push(inst);
        }
    }
    changed
}

/// An `And` or an `Or` as a test of one integer, and the other condition that it is joined with, if there is one.
fn split(function: &Function, expressions: &Expressions, joined: Value) -> Option<(Membership, Option<Value>)> {
    let test_in = |condition| Membership::of(function, expressions, condition);
    let Expression::Binary(op, a, b) = expressions.of(joined) else { return None };
    test_in(joined).map(|test| (test, None)).or_else(|| {
        [(a, b), (b, a)].into_iter().find_map(|(inner, last)| {
            let Expression::Binary(inner_op, x, y) = expressions.of(inner) else { return None };
            let last = test_in(last).filter(|_| inner_op == op)?;
            let with = |(part, rest)| Some((test_in(part)?.combined(function, op, last.clone())?, Some(rest)));
            [(x, y), (y, x)].into_iter().find_map(with)
        })
    })
}

fn test_more_cheaply(function: &mut Function, block: BlockId, test: &Membership, joined: Value) -> Option<Value> {
    let is_branch =
        matches!(function.block(block).terminator, Terminator::Branch { condition, .. } if condition == joined);
    let fewest_runs = if is_branch { FEWEST_RUNS_TO_BRANCH } else { FEWEST_RUNS };
    let fits_mask = |set: &Set| set.0.len() >= fewest_runs && set.ends().is_some_and(|(first, last)| last - first < 64);
    let opposite = test.set.complement(function.type_of(test.subject));
    let (set, is_opposite) = [(&test.set, false), (&opposite, true)]
        .into_iter()
        .find(|(set, _)| set.0.len() == 1 || mirror_bit(set).is_some() || fits_mask(set))?;
    let outcome = match *set.0 {
        [run] => function.test_run(block, test.subject, run),
        [_, upper] if let Some(bit) = mirror_bit(set) => {
            let raised = function.with_integer(block, Op::Binary(BinaryOp::Or), test.subject, bit);
            function.test_run(block, raised, upper)
        }
        _ => function.test_bit(block, test.subject, set),
    };
    Some(if is_opposite { function.append(block, Op::Unary(UnaryOp::Not), &[outcome], Type::Bool) } else { outcome })
}

/// The bit that turns each member of the lower of two runs into one of the upper, as 32 does for the letters.
fn mirror_bit(set: &Set) -> Option<i128> {
    let [(first, last), upper] = *set.0 else { return None };
    let bit = upper.0 - first;
    let is_clear_throughout = first >= 0 && bit.count_ones() == 1 && first & bit == 0 && first / bit == last / bit;
    (is_clear_throughout && upper.1 == last + bit).then_some(bit)
}
