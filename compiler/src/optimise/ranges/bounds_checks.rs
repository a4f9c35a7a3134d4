//! Removes the checks and comparisons of integers whose outcome is known. It also turns division by a power of two
//! into a shift or a mask where nothing is negative, since later passes do more with those.
//!
//! Needs: simplified code.
//! Proves: by range analysis, that a check passes, that a comparison has one outcome, or that a dividend is at least 0.
//!
//! ```text
//! b1():  Branch (Lt 0 n) b2(0) b3          b1():  Branch (Lt 0 n) b2(0) b3
//! b2(i): CheckIndex i n; next = Add i 1    b2(i): next = Add i 1
//!        Branch (Lt next n) b2(next) b3           Branch (Lt next n) b2(next) b3
//! ```

use super::facts::Facts;
use super::walk::{judge_all, rewrite};
use crate::ir::BinaryOp::{And, Div, Rem, Shr};
use crate::ir::analysis::Context;
use crate::ir::{BinaryOp, Function, Inst, Op, Pass, Run, Type};

pub(crate) static PASS: Pass = Pass {
    name: "bounds-checks",
    summary: "removes the checks and comparisons that the ranges of integers settle",
    run: Run::OnFunction(run),
};

enum Verdict {
    Passes,
    Outcome(bool),
    /// It is this operation on its first argument and a constant.
    Becomes(BinaryOp, i64),
}

pub(in crate::optimise) fn run(function: &mut Function, context: &Context) -> bool {
    let is_of_interest = |inst: &Inst| match inst.op {
        Op::CheckIndex | Op::CheckDivisor | Op::CheckOverflow(_) => true,
        Op::Binary(Div | Rem) => function.type_of(inst.args[0]).is_integer(),
        // Simpler means decide nearly all the tests for equality that can be.
        Op::Compare(comparison) => comparison != comparison.swapped() && function.type_of(inst.args[0]).is_integer(),
        _ => false,
    };
    if !function.insts().any(is_of_interest) {
        return false;
    }
    let verdicts = judge_all(function, context, judge);
    rewrite(function, verdicts, |function, block, inst, verdict| {
        let replacement = match verdict {
            Verdict::Passes => return,
            Verdict::Outcome(outcome) => {
                Inst::assignment(inst.results[0], function.integer(Type::Bool, outcome.into()))
            }
            Verdict::Becomes(op, constant) => {
                let constant = function.integer(function.type_of(inst.args[0]), constant);
                Inst::new(Op::Binary(op), &[inst.args[0], constant], &inst.results, inst.position)
            }
        };
        function.block_mut(block).insts.push(replacement);
    })
}

fn judge(facts: &Facts, inst: &Inst) -> Option<Verdict> {
    match (&inst.op, inst.args.as_slice()) {
        (&Op::Compare(comparison), &[a, b]) if facts.function.type_of(a).is_integer() => {
            facts.decide(comparison, a, b).map(Verdict::Outcome)
        }
        (&Op::Binary(op @ (Div | Rem)), &[a, b]) => {
            let divisor = facts.expressions.integer(b).filter(|&divisor| divisor > 0 && divisor.count_ones() == 1)?;
            let verdict = match op {
                Div => Verdict::Becomes(Shr, divisor.ilog2().into()),
                _ => Verdict::Becomes(And, divisor - 1),
            };
            (facts.range(a).least >= 0).then_some(verdict)
        }
        _ => facts.is_sure_to_pass(inst).then_some(Verdict::Passes),
    }
}
