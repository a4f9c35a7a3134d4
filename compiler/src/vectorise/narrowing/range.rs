//! Intervals of integers, and the lanes that hold them.

use crate::ir::{BinaryOp, Comparison, Lane, Op, Type, UnaryOp};

/// Both ends are included. A `Bool` is 0 or 1, and the range of a float means nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::vectorise) struct Range {
    pub(in crate::vectorise) low: i128,
    pub(in crate::vectorise) high: i128,
}

impl Range {
    pub(in crate::vectorise) fn new(low: i128, high: i128) -> Range {
        Range { low, high }
    }

    pub(in crate::vectorise) fn of_type(ty: Type) -> Range {
        let (low, high) = ty.range();
        Range { low, high }
    }

    pub(super) fn of_constant(ty: Type, integer: i64) -> Range {
        let integer = if ty.is_signed() { integer.into() } else { (integer as u64).into() };
        Range::new(integer, integer)
    }

    pub(in crate::vectorise) fn only(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub(in crate::vectorise) fn fits(self, ty: Type) -> bool {
        self.hull(Range::of_type(ty)) == Range::of_type(ty)
    }

    pub(in crate::vectorise) fn hull(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub(super) fn overlap(self, other: Range) -> Option<Range> {
        Some(Range::new(self.low.max(other.low), self.high.min(other.high))).filter(|both| both.low <= both.high)
    }

    /// Of the two lanes of this size, the unsigned one if that holds the range.
    pub(in crate::vectorise) fn lane(self, bytes: u32) -> Lane {
        if self.low >= 0 { Lane::unsigned(bytes) } else { Lane::mask(bytes) }
    }

    /// The size of the smallest lane that holds the range.
    pub(in crate::vectorise) fn bytes(self) -> u32 {
        [1, 2, 4].into_iter().find(|&bytes| self.fits(self.lane(bytes).scalar())).unwrap_or(8)
    }

    /// The range of an operation's result, which has this type.
    pub(super) fn of_result(op: &Op, operands: &[Range], ty: Type) -> Range {
        Range::before_wrapping(op, operands, ty).filter(|range| range.fits(ty)).unwrap_or(Range::of_type(ty))
    }

    fn before_wrapping(op: &Op, operands: &[Range], ty: Type) -> Option<Range> {
        let shift = |count: Range| count.only().map(|count| count as u32 % (8 * ty.bytes()));
        Some(match (op, operands) {
            (Op::Convert | Op::Bitcast, &[a]) => a,
            (Op::Unary(UnaryOp::Neg), &[a]) => Range::new(-a.high, -a.low),
            (Op::Unary(UnaryOp::Not), &[a]) if ty == Type::Bool => Range::new(1 - a.high, 1 - a.low),
            (Op::Binary(BinaryOp::Add), &[a, b]) => Range::new(a.low + b.low, a.high + b.high),
            (Op::Binary(BinaryOp::Sub), &[a, b]) => Range::new(a.low - b.high, a.high - b.low),
            (Op::Binary(BinaryOp::Mul), &[a, b]) => {
                let corners = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)];
                let products = corners.map(|(a, b)| a.saturating_mul(b));
                Range::new(products.into_iter().min()?, products.into_iter().max()?)
            }
            (Op::Binary(BinaryOp::And), &[a, b]) => {
                Range::new(0, [a, b].into_iter().filter(|it| it.low >= 0).map(|it| it.high).min()?)
            }
            (Op::Binary(BinaryOp::Or | BinaryOp::Xor), &[a, b]) if a.low >= 0 && b.low >= 0 => {
                Range::new(0, (a.high.max(b.high) as u128 + 1).next_power_of_two() as i128 - 1)
            }
            (Op::Binary(BinaryOp::Shl), &[a, count]) => Range::new(a.low << shift(count)?, a.high << shift(count)?),
            (Op::Binary(BinaryOp::Shr), &[a, count]) => match shift(count) {
                Some(count) => Range::new(a.low >> count, a.high >> count),
                None => a.hull(Range::new(0, 0)),
            },
            (Op::Minimum, &[a, b]) => Range::new(a.low.min(b.low), a.high.min(b.high)),
            (Op::Maximum, &[a, b]) => Range::new(a.low.max(b.low), a.high.max(b.high)),
            (Op::Select, &[_, a, b]) => a.hull(b),
            (&Op::Compare(comparison), &[a, b]) => {
                Range::new(a.always(comparison, b).into(), (!a.always(comparison.negated(), b)).into())
            }
            _ => return None,
        })
    }

    fn always(self, comparison: Comparison, other: Range) -> bool {
        match comparison {
            Comparison::Eq => self.only().is_some() && self == other,
            Comparison::Ne => self.overlap(other).is_none(),
            Comparison::Lt => self.high < other.low,
            Comparison::Le => self.high <= other.low,
            Comparison::Gt | Comparison::Ge => other.always(comparison.swapped(), self),
        }
    }
}
