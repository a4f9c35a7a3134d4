//! Intervals of integers, and what each operation makes of them.

use crate::ir::{BinaryOp, Type, UnaryOp};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub(crate) least: i128,
    pub(crate) greatest: i128,
}

/// The side of a value on which a bound lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Above,
    Below,
}

impl Side {
    pub(super) const BOTH: [Side; 2] = [Side::Above, Side::Below];

    pub(super) fn opposite(self) -> Side {
        if self == Side::Above { Side::Below } else { Side::Above }
    }

    /// How far a number lies towards this side. With it, one piece of code serves for both sides.
    pub(super) fn towards(self, number: i128) -> i128 {
        if self == Side::Above { number } else { -number }
    }
}

impl Interval {
    pub(crate) fn new(least: impl Into<i128>, greatest: impl Into<i128>) -> Interval {
        Interval { least: least.into(), greatest: greatest.into() }
    }

    pub(crate) fn exactly(number: i128) -> Interval {
        Interval::new(number, number)
    }

    /// Every value of an integer type or `Bool`.
    pub(crate) fn of(ty: Type) -> Interval {
        let (least, greatest) = ty.range();
        Interval { least, greatest }
    }

    /// How far it reaches [towards](Side::towards) one side.
    pub(super) fn reach(self, side: Side) -> i128 {
        if side == Side::Above { self.greatest } else { -self.least }
    }

    pub(super) fn with_reach(self, side: Side, reach: i128) -> Interval {
        if side == Side::Above { Interval { greatest: reach, ..self } } else { Interval { least: -reach, ..self } }
    }

    pub(crate) fn plus(self, offset: i128) -> Interval {
        Interval::new(self.least + offset, self.greatest + offset)
    }

    pub(crate) fn join(self, other: Interval) -> Interval {
        Interval::new(self.least.min(other.least), self.greatest.max(other.greatest))
    }

    pub(crate) fn meet(self, other: Interval) -> Option<Interval> {
        let common = Interval::new(self.least.max(other.least), self.greatest.min(other.greatest));
        (common.least <= common.greatest).then_some(common)
    }

    pub(super) fn contains(self, number: i128) -> bool {
        (self.least..=self.greatest).contains(&number)
    }

    pub(crate) fn fits(self, ty: Type) -> bool {
        let all = Interval::of(ty);
        all.least <= self.least && self.greatest <= all.greatest
    }

    /// What is left of these numbers in an integer type.
    pub(crate) fn wrapped(self, ty: Type) -> Interval {
        let (all, width) = (Interval::of(ty), 8 * ty.bytes());
        let moved = self.plus(-((self.least - all.least) >> width << width));
        if moved.fits(ty) { moved } else { all }
    }

    pub(crate) fn unary(op: UnaryOp, ty: Type, a: Interval) -> Interval {
        match op {
            UnaryOp::Neg => Interval::new(-a.greatest, -a.least).wrapped(ty),
            UnaryOp::Not => Interval::new(!a.greatest, !a.least).wrapped(ty),
            UnaryOp::LeadingZeros | UnaryOp::TrailingZeros | UnaryOp::CountOnes => Interval::new(0, 8 * ty.bytes()),
            _ => Interval::of(ty),
        }
    }

    pub(crate) fn binary(op: BinaryOp, ty: Type, a: Interval, b: Interval) -> Interval {
        Interval::unwrapped(op, ty, a, b).map_or(Interval::of(ty), |result| result.wrapped(ty))
    }

    /// The results that an operation would have if it did not wrap.
    pub(crate) fn unwrapped(op: BinaryOp, ty: Type, a: Interval, b: Interval) -> Option<Interval> {
        let last_bit = i128::from(8 * ty.bytes() - 1);
        let counts = if b.least >= 0 && b.greatest <= last_bit { b } else { Interval::new(0, last_bit) };
        match op {
            BinaryOp::Add => Some(Interval::new(a.least + b.least, a.greatest + b.greatest)),
            BinaryOp::Sub => Some(Interval::new(a.least - b.greatest, a.greatest - b.least)),
            BinaryOp::Mul => a.at_corners(b, i128::checked_mul),
            BinaryOp::Div if b.least >= 0 => a.at_corners(b, |a, b| Some(a / b.max(1))),
            // The size of the dividend is left out on purpose. A loop's `x * a % m` then shows all its range at once.
            BinaryOp::Rem => {
                let most = (b.greatest.max(-b.least) - 1).max(0);
                Some(Interval::new(if a.least < 0 { -most } else { 0 }, most))
            }
            BinaryOp::And => {
                let masks = [a, b].into_iter().filter(|mask| mask.least >= 0);
                masks.map(|mask| mask.greatest).min().map(|greatest| Interval::new(0, greatest))
            }
            BinaryOp::Or | BinaryOp::Xor if a.least >= 0 && b.least >= 0 => {
                Some(Interval::new(0, (1i128 << (128 - (a.greatest | b.greatest).leading_zeros())) - 1))
            }
            BinaryOp::Shl => a.at_corners(counts, |a, count| a.checked_mul(1 << count)),
            BinaryOp::Shr => a.at_corners(counts, |a, count| Some(a >> count)),
            _ => None,
        }
    }

    /// For an operation that is monotonic in each operand while the other stays the same.
    fn at_corners(self, other: Interval, op: impl Fn(i128, i128) -> Option<i128>) -> Option<Interval> {
        let along = |a| Some(Interval::exactly(op(a, other.least)?).join(Interval::exactly(op(a, other.greatest)?)));
        Some(along(self.least)?.join(along(self.greatest)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Intervals between the numbers at which something changes.
    fn intervals(ty: Type) -> Vec<Interval> {
        let ends = [-128, -127, -9, -1, 0, 1, 2, 7, 8, 127, 128, 255];
        let all = ends.into_iter().flat_map(|least| ends.map(|greatest| Interval::new(least, greatest)));
        all.filter(|interval| interval.least <= interval.greatest && interval.fits(ty)).collect()
    }

    fn samples(interval: Interval) -> impl Iterator<Item = i128> {
        let Interval { least, greatest } = interval;
        [least, least + 1, (least + greatest) / 2, greatest].into_iter().filter(move |&n| interval.contains(n))
    }

    #[test]
    fn holds_every_result() {
        type Reference = fn(i128, i128) -> Option<i128>;
        let operations: [(BinaryOp, Reference); 10] = [
            (BinaryOp::Add, i128::checked_add),
            (BinaryOp::Sub, i128::checked_sub),
            (BinaryOp::Mul, i128::checked_mul),
            (BinaryOp::Div, i128::checked_div),
            (BinaryOp::Rem, i128::checked_rem),
            (BinaryOp::And, |a, b| Some(a & b)),
            (BinaryOp::Or, |a, b| Some(a | b)),
            (BinaryOp::Xor, |a, b| Some(a ^ b)),
            (BinaryOp::Shl, |a, b| Some(a << (b & 7))),
            (BinaryOp::Shr, |a, b| Some(a >> (b & 7))),
        ];
        for (ty, (op, reference)) in [Type::I8, Type::U8].into_iter().flat_map(|ty| operations.map(|op| (ty, op))) {
            let intervals = intervals(ty);
            for (&a, &b) in intervals.iter().flat_map(|a| intervals.iter().map(move |b| (a, b))) {
                let found = Interval::binary(op, ty, a, b);
                for result in samples(a).flat_map(|x| samples(b).filter_map(move |y| reference(x, y))) {
                    assert!(found.contains(ty.wrap(result as i64).into()), "{op:?} of {a:?} and {b:?} in {ty:?}");
                }
            }
        }
    }
}
