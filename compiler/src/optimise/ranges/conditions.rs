//! Branches and checks: what follows once one has passed, and whether its outcome is known beforehand.

use super::facts::Facts;
use super::interval::{Interval, Side};
use crate::ir::analysis::Expression;
use crate::ir::{BinaryOp, Comparison, Inst, Op, UnaryOp, Value};

/// How many parts of one condition are looked at. Parts may be shared, so there can be exponentially many.
const MOST_PARTS: u32 = 16;

impl Facts<'_> {
    pub(super) fn assume_condition(&mut self, condition: Value, holds: bool) {
        self.assume_parts(condition, holds, &mut { MOST_PARTS });
    }

    fn assume_parts(&mut self, condition: Value, holds: bool, budget: &mut u32) {
        let Some(rest) = budget.checked_sub(1) else { return };
        *budget = rest;
        match self.expressions.of(condition) {
            Expression::Unary(UnaryOp::Not, opposite) => self.assume_parts(opposite, !holds, budget),
            Expression::Binary(op, a, b) if op == if holds { BinaryOp::And } else { BinaryOp::Or } => {
                self.assume_parts(a, holds, budget);
                self.assume_parts(b, holds, budget);
            }
            Expression::Compare(comparison, a, b) if self.function.type_of(a).is_integer() => {
                match if holds { comparison } else { comparison.negated() } {
                    Comparison::Lt => self.assume_at_most(a, b, -1),
                    Comparison::Le => self.assume_at_most(a, b, 0),
                    Comparison::Gt => self.assume_at_most(b, a, -1),
                    Comparison::Ge => self.assume_at_most(b, a, 0),
                    Comparison::Eq => [(a, b), (b, a)].into_iter().for_each(|(a, b)| self.assume_at_most(a, b, 0)),
                    Comparison::Ne if self.excess(a, Side::Above, b) == 0 => self.assume_at_most(a, b, -1),
                    Comparison::Ne if self.excess(a, Side::Below, b) == 0 => self.assume_at_most(b, a, -1),
                    Comparison::Ne => {}
                }
            }
            _ => {}
        }
    }

    /// Does nothing unless the instruction is a check.
    pub(super) fn assume_passed(&mut self, inst: &Inst) {
        match (&inst.op, inst.args.as_slice()) {
            (Op::CheckIndex, &[index, length, _]) => {
                self.limit(index, Side::Below, 0);
                self.assume_at_most(index, length, -1);
            }
            (Op::CheckDivisor, &[_, divisor, _]) if self.range(divisor).least == 0 => {
                self.limit(divisor, Side::Below, -1);
            }
            (&Op::CheckOverflow(op @ (BinaryOp::Add | BinaryOp::Sub)), &[a, b, _]) => {
                let all = Interval::of(self.function.type_of(a));
                for side in Side::BOTH {
                    let relief = self.range(b).reach(if op == BinaryOp::Add { side.opposite() } else { side });
                    self.limit(a, side, all.reach(side) + relief);
                }
            }
            _ => {}
        }
    }

    pub(super) fn is_sure_to_pass(&self, inst: &Inst) -> bool {
        match (&inst.op, inst.args.as_slice()) {
            (Op::CheckIndex, &[index, length, _]) => {
                self.range(index).least >= 0 && self.excess(index, Side::Above, length) < 0
            }
            (Op::CheckDivisor, &[_, divisor, _]) => !self.range(divisor).contains(0),
            (Op::CheckOverflow(BinaryOp::Div), &[a, b, _]) => {
                self.range(a).least > Interval::of(self.function.type_of(a)).least || !self.range(b).contains(-1)
            }
            (&Op::CheckOverflow(op), &[a, b, _]) => self.exact(op, a, b).is_some(),
            _ => false,
        }
    }

    /// The outcome of a comparison of integers, if it is certain.
    pub(super) fn decide(&self, comparison: Comparison, a: Value, b: Value) -> Option<bool> {
        let Interval { least, greatest } = self.difference(a, b);
        let is_certain = |comparison| match comparison {
            Comparison::Eq => least == 0 && greatest == 0,
            Comparison::Ne => least > 0 || greatest < 0,
            Comparison::Lt => greatest < 0,
            Comparison::Le => greatest <= 0,
            Comparison::Gt => least > 0,
            Comparison::Ge => least >= 0,
        };
        is_certain(comparison).then_some(true).or(is_certain(comparison.negated()).then_some(false))
    }
}
