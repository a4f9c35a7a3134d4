//! What an instruction says about the integer that it gives: its interval, and how it compares with other values.

use super::facts::{Bound, Facts, is_whole};
use super::interval::{Interval, Side};
use super::summary::Summary;
use crate::ir::BinaryOp::{self, Add, And, Div, Mul, Rem, Shr, Sub};
use crate::ir::Value;
use crate::ir::analysis::Expression;

impl Facts<'_> {
    pub(super) fn learn(&mut self, result: Value) {
        let ty = self.function.type_of(result);
        match self.expressions.of(result) {
            Expression::Convert(a) if is_whole(self.function.type_of(a)) => {
                self.define(result, self.range(a).wrapped(ty));
            }
            Expression::Unary(op, a) => self.define(result, Interval::unary(op, ty, self.range(a))),
            Expression::Binary(op, a, b) => match self.exact(op, a, b) {
                Some(range) => {
                    self.define(result, range);
                    self.relate(result, op, a, b);
                }
                None => self.define(result, Interval::binary(op, ty, self.range(a), self.range(b))),
            },
            Expression::Select(condition, a, b) => {
                let mut summary = Summary::default();
                for (chosen, holds) in [(a, true), (b, false)] {
                    let mark = self.mark();
                    self.assume_condition(condition, holds);
                    summary.include(self, chosen, |_| true);
                    self.forget_since(mark);
                }
                summary.define(self, result);
                summary.assume(self, result);
            }
            _ => {}
        }
    }

    /// The range of an operation's result, if it cannot wrap.
    pub(super) fn exact(&self, op: BinaryOp, a: Value, b: Value) -> Option<Interval> {
        let ty = self.function.type_of(a);
        let range = match op {
            Sub => self.difference(a, b),
            _ => Interval::unwrapped(op, ty, self.range(a), self.range(b))?,
        };
        range.fits(ty).then_some(range)
    }

    /// For an operation that does not wrap.
    fn relate(&mut self, result: Value, op: BinaryOp, a: Value, b: Value) {
        let (range_a, range_b) = (self.range(a), self.range(b));
        match op {
            // `Facts` sees through this by itself.
            Add if self.is_constant(b) => {}
            Add => [(a, b), (b, a)].into_iter().for_each(|(a, b)| self.relate_sum(result, a, b)),
            Sub => {
                for side in Side::BOTH {
                    self.assume(result, side, Bound { base: a, slack: range_b.reach(side.opposite()) });
                }
            }
            Mul if range_a.least >= 0 && range_b.least >= 1 => self.assume_at_most(a, result, 0),
            And => {
                for (mask, range) in [(a, range_a), (b, range_b)] {
                    if range.least >= 0 {
                        self.assume_at_most(result, mask, 0);
                    }
                }
            }
            Rem if range_b.least >= 0 => self.assume_at_most(result, b, -1),
            Div | Shr if range_a.least >= 0 => {
                let halves = self.expressions.integer(b) == Some(if op == Div { 2 } else { 1 });
                self.assume_at_most(result, a, -i128::from(halves && range_a.least > 0));
                if halves {
                    self.relate_midpoint(result, a);
                }
            }
            _ => {}
        }
    }

    fn relate_sum(&mut self, sum: Value, a: Value, b: Value) {
        // If `a` is at most `n - m` and `b` is at most `m`, then their sum is at most `n`.
        for Bound { base, slack } in self.bounds(a, Side::Above) {
            if let Expression::Binary(Sub, whole, part) = self.expressions.of(base)
                && self.exact(Sub, whole, part).is_some()
            {
                self.assume_at_most(sum, whole, slack + self.excess(b, Side::Above, part));
            }
        }
        // Adding the divisor is how a negative remainder is made positive.
        if matches!(self.expressions.of(a), Expression::Binary(Rem, _, divisor) if divisor == b)
            && self.range(b).least >= 0
        {
            self.limit(sum, Side::Below, -1);
        }
        for side in Side::BOTH {
            self.assume(sum, side, Bound { base: a, slack: self.range(b).reach(side) });
        }
    }

    /// Half of a sum, rounded down, lies between its two parts.
    fn relate_midpoint(&mut self, half: Value, sum: Value) {
        let Expression::Binary(Add, a, b) = self.expressions.of(sum) else { return };
        if self.exact(Add, a, b).is_none() {
            return;
        }
        for (low, high) in [(a, b), (b, a)] {
            let excess = self.excess(low, Side::Above, high);
            if excess <= 0 {
                self.assume_at_most(low, half, 0);
                self.assume_at_most(half, high, excess >> 1);
            }
        }
    }
}
