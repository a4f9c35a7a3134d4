//! The intervals of a graph's nodes, and the lanes that hold them.

use crate::ir::{Comparison, Lane, Op, Type, UnaryOp};
use crate::optimise::ranges::interval::Interval;

impl Interval {
    pub(super) fn of_constant(ty: Type, integer: i64) -> Interval {
        Interval::exactly(integer.into()).wrapped(ty)
    }

    pub(in crate::vectorise) fn only(self) -> Option<i128> {
        (self.least == self.greatest).then_some(self.least)
    }

    /// Of the two lanes of this size, the unsigned one if that holds the interval.
    pub(in crate::vectorise) fn lane(self, bytes: u32) -> Lane {
        if self.least >= 0 { Lane::unsigned(bytes) } else { Lane::mask(bytes) }
    }

    /// The size of the smallest lane that holds the interval.
    pub(super) fn bytes(self) -> u32 {
        [1, 2, 4].into_iter().find(|&bytes| self.fits(self.lane(bytes).scalar())).unwrap_or(8)
    }

    /// The results of an operation on integers, before they are wrapped to this type.
    pub(super) fn of_result(op: &Op, operands: &[Interval], ty: Type) -> Option<Interval> {
        let each_end = |pick: fn(i128, i128) -> i128, a: Interval, b: Interval| {
            Interval::new(pick(a.least, b.least), pick(a.greatest, b.greatest))
        };
        Some(match (op, operands) {
            (Op::Convert, &[a]) => a,
            (Op::Unary(UnaryOp::Not), &[a]) if ty == Type::Bool => Interval::new(1 - a.greatest, 1 - a.least),
            (Op::Unary(UnaryOp::Neg), &[a]) => Interval::new(-a.greatest, -a.least),
            (&Op::Binary(op), &[a, b]) => Interval::unwrapped(op, ty, a, b)?,
            (Op::Minimum, &[a, b]) => each_end(i128::min, a, b),
            (Op::Maximum, &[a, b]) => each_end(i128::max, a, b),
            (Op::Select, &[_, a, b]) => a.join(b),
            (&Op::Compare(comparison), &[a, b]) => {
                Interval::new(a.is_always(comparison, b), !a.is_always(comparison.negated(), b))
            }
            _ => return None,
        })
    }

    fn is_always(self, comparison: Comparison, other: Interval) -> bool {
        match comparison {
            Comparison::Eq => self.only().is_some() && self == other,
            Comparison::Ne => self.meet(other).is_none(),
            Comparison::Lt => self.greatest < other.least,
            Comparison::Le => self.greatest <= other.least,
            Comparison::Gt | Comparison::Ge => other.is_always(comparison.swapped(), self),
        }
    }
}
