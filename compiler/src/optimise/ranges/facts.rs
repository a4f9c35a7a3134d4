//! What is known of the integers at one point of a function, and how to ask about it.
//!
//! Facts are kept as a stack: those of a block are forgotten when the walk leaves the blocks that it dominates.

use std::iter;

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::interval::{Interval, Side};
use crate::ir::analysis::{Expression, Expressions};
use crate::ir::{BinaryOp, Function, Type, Value};

/// How many values one search may visit. It keeps the cost of a question constant.
const SEARCH_BUDGET: usize = 12;
/// How many conversions and additions of constants are seen through.
const MOST_LINKS: u32 = 3;
/// A bound with more slack than this settles nothing, and would use up the budget of searches.
pub(super) const MOST_SLACK: i128 = 1 << 16;

/// Says that a value lies at most `slack` beyond `base` on some side. So `i < n` is a bound above `i` with a slack of
/// -1, and also one below `n`.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub(super) base: Value,
    pub(super) slack: i128,
}

/// An entry in the list of the bounds on one side of a value.
struct Relation {
    value: Value,
    side: Side,
    bound: Bound,
    previous: Option<u32>,
}

/// A value as another plus a constant, with no wrapping.
struct Origin {
    base: Value,
    offset: i128,
    range: Interval,
}

#[derive(Clone, Copy)]
pub(super) struct Mark(usize, usize);

pub(super) struct Facts<'f> {
    pub(super) function: &'f Function,
    pub(super) expressions: &'f Expressions,
    intervals: SecondaryMap<Value, Interval>,
    /// The intervals that tests have narrowed, as they were before.
    narrowed: Vec<(Value, Interval)>,
    relations: Vec<Relation>,
    /// Where the lists of each value start in `relations`.
    latest: SecondaryMap<Value, [Option<u32>; 2]>,
}

impl<'f> Facts<'f> {
    pub(super) fn new(function: &'f Function, expressions: &'f Expressions) -> Facts<'f> {
        let mut intervals = function.per_value(Interval::new(0, 1));
        for (value, &ty) in function.value_types.iter().filter(|(_, ty)| ty.is_integer()) {
            intervals[value] = match expressions.integer(value) {
                Some(constant) => Interval::exactly(ty.number(constant)),
                None => Interval::of(ty),
            };
        }
        let latest = function.per_value([None; 2]);
        Facts { function, expressions, intervals, narrowed: Vec::new(), relations: Vec::new(), latest }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.narrowed.len(), self.relations.len())
    }

    pub(super) fn forget_since(&mut self, Mark(narrowed, relations): Mark) {
        for (value, interval) in self.narrowed.drain(narrowed..).rev() {
            self.intervals[value] = interval;
        }
        for Relation { value, side, previous, .. } in self.relations.drain(relations..).rev() {
            self.latest[value][side as usize] = previous;
        }
    }

    pub(super) fn is_constant(&self, value: Value) -> bool {
        self.expressions.integer(value).is_some()
    }

    /// Gives a value its interval, at the place that defines it.
    pub(super) fn define(&mut self, value: Value, interval: Interval) {
        self.intervals[value] = interval;
    }

    /// Records that a value reaches no further than this towards one side.
    pub(super) fn limit(&mut self, value: Value, side: Side, reach: i128) {
        if reach < self.intervals[value].reach(side) && !self.is_constant(value) {
            self.narrow(value, side, reach);
            let Origin { base, offset, .. } = self.origin(value, MOST_LINKS);
            if reach - side.towards(offset) < self.intervals[base].reach(side) {
                self.narrow(base, side, reach - side.towards(offset));
            }
        }
    }

    fn narrow(&mut self, value: Value, side: Side, reach: i128) {
        let old = self.intervals[value];
        // If nothing is left then this code cannot run, and any interval is right. The nearest number is the one that
        // will be left when a guess about a loop has been weakened.
        let new = old.meet(old.with_reach(side, reach)).unwrap_or(Interval::exactly(side.towards(reach)));
        if new.fits(self.function.type_of(value)) {
            self.narrowed.push((value, old));
            self.intervals[value] = new;
        }
    }

    /// Records what a bound says of the intervals of its two values.
    pub(super) fn limit_by(&mut self, value: Value, side: Side, Bound { base, slack }: Bound) {
        self.limit(value, side, self.range(base).reach(side) + slack);
        self.limit(base, side.opposite(), self.range(value).reach(side.opposite()) + slack);
    }

    pub(super) fn assume(&mut self, value: Value, side: Side, bound: Bound) {
        self.limit_by(value, side, bound);
        if self.is_constant(value) || self.is_constant(bound.base) || bound.slack > MOST_SLACK {
            return;
        }
        let (near, far) = (self.origin(value, MOST_LINKS), self.origin(bound.base, MOST_LINKS));
        let slack = bound.slack + side.towards(far.offset - near.offset);
        for (value, side, base) in [(near.base, side, far.base), (far.base, side.opposite(), near.base)] {
            let previous = self.latest[value][side as usize].replace(self.relations.len() as u32);
            self.relations.push(Relation { value, side, bound: Bound { base, slack }, previous });
        }
    }

    /// Records that `low <= high + slack`.
    pub(super) fn assume_at_most(&mut self, low: Value, high: Value, slack: i128) {
        self.assume(low, Side::Above, Bound { base: high, slack });
    }

    pub(super) fn range(&self, value: Value) -> Interval {
        self.origin(value, MOST_LINKS).range
    }

    /// The most by which `value` may lie beyond `other` on one side. It is negative if it must fall short.
    pub(super) fn excess(&self, value: Value, side: Side, other: Value) -> i128 {
        let target = self.origin(other, MOST_LINKS);
        let back = target.range.reach(side.opposite());
        let by_intervals = self.range(value).reach(side) + back;
        if self.is_constant(value) || self.is_constant(other) {
            return by_intervals;
        }
        let through = |Bound { base, slack }| match base {
            _ if base == other => slack,
            _ if base == target.base => slack - side.towards(target.offset),
            _ => slack + self.intervals[base].reach(side) + back,
        };
        self.bounds(value, side).into_iter().map(through).fold(by_intervals, i128::min)
    }

    /// The range of `a - b`, if that did not wrap.
    pub(super) fn difference(&self, a: Value, b: Value) -> Interval {
        let [above, below] = Side::BOTH.map(|side| self.excess(a, side, b));
        Interval::new((-below).min(above), above)
    }

    /// The value itself and some of its bounds on one side, the nearest and latest first.
    pub(super) fn bounds(&self, value: Value, side: Side) -> SmallVec<[Bound; SEARCH_BUDGET]> {
        let mut found = SmallVec::<[Bound; SEARCH_BUDGET]>::from_slice(&[Bound { base: value, slack: 0 }]);
        let mut next = 0;
        while let Some(&Bound { base, slack }) = found.get(next) {
            let origin = self.origin(base, MOST_LINKS);
            let link = (origin.base != base).then(|| Bound { base: origin.base, slack: side.towards(origin.offset) });
            let entry = |index: Option<u32>| index.map(|index| &self.relations[index as usize]);
            let known = iter::successors(entry(self.latest[base][side as usize]), |relation| entry(relation.previous));
            for step in link.into_iter().chain(known.take(SEARCH_BUDGET).map(|relation| relation.bound)) {
                let bound = Bound { base: step.base, slack: slack + step.slack };
                match found.iter().position(|other| other.base == bound.base) {
                    Some(index) => found[index].slack = found[index].slack.min(bound.slack),
                    None if found.len() < SEARCH_BUDGET => found.push(bound),
                    None => {}
                }
            }
            next += 1;
        }
        found
    }

    /// This is worked out afresh for each question, since a later test may show that an earlier sum did not wrap.
    fn origin(&self, value: Value, links: u32) -> Origin {
        let own = Origin { base: value, offset: 0, range: self.intervals[value] };
        let to = self.function.type_of(value);
        let (source, offset) = match self.expressions.of(value) {
            _ if links == 0 => return own,
            Expression::Convert(source) if is_whole(self.function.type_of(source)) => (source, 0),
            Expression::Binary(BinaryOp::Add, source, step) if let Some(step) = self.expressions.integer(step) => {
                (source, signed_step(to, step))
            }
            _ => return own,
        };
        let (inner, from) = (self.origin(source, links - 1), self.function.type_of(source));
        let moved = inner.range.plus(offset);
        // Either the way here does not wrap, or no bits were lost and the way back does not.
        if moved.fits(to) || (from.bytes() <= to.bytes() && own.range.plus(-offset).fits(from)) {
            let range = own.range.meet(moved).unwrap_or(own.range);
            Origin { base: inner.base, offset: inner.offset + offset, range }
        } else {
            own
        }
    }
}

/// Whether values of this type have an interval.
pub(super) fn is_whole(ty: Type) -> bool {
    ty.is_integer() || ty == Type::Bool
}

/// The step nearest to 0 that adding a constant amounts to: adding 255 to a `U8` subtracts 1.
pub(super) fn signed_step(ty: Type, constant: i64) -> i128 {
    let spare = 64 - 8 * ty.bytes();
    (constant << spare >> spare).into()
}
