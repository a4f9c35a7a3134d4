//! Reasons about how `I64` values compare, as true integers that do not wrap.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ir::Value;

/// How many facts one search may look at. It keeps the cost of a question constant.
const SEARCH_BUDGET: usize = 24;

/// A value plus a constant, or just a constant.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub(crate) base: Option<Value>,
    pub(crate) offset: i128,
}

impl Term {
    pub(crate) fn constant(offset: impl Into<i128>) -> Term {
        Term { base: None, offset: offset.into() }
    }

    pub(crate) fn plus(self, offset: impl Into<i128>) -> Term {
        Term { offset: self.offset + offset.into(), ..self }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Above,
    Below,
}

/// Known inequalities, kept as a stack: those of a block are forgotten when the walk leaves the blocks that it
/// dominates.
#[derive(Default)]
pub(crate) struct Inequalities {
    /// The terms that each value is at most, and those that it is at least.
    bounds: FxHashMap<(Value, Side), SmallVec<[Term; 2]>>,
    history: Vec<(Value, Side)>,
}

impl Inequalities {
    pub(crate) fn mark(&self) -> usize {
        self.history.len()
    }

    pub(crate) fn forget_since(&mut self, mark: usize) {
        for key in self.history.drain(mark..) {
            self.bounds.entry(key).or_default().pop();
        }
    }

    /// Records that `low <= high`.
    pub(crate) fn assume(&mut self, low: Term, high: Term) {
        for (term, side, bound) in [(low, Side::Above, high), (high, Side::Below, low)] {
            if let Some(value) = term.base {
                self.bounds.entry((value, side)).or_default().push(bound.plus(-term.offset));
                self.history.push((value, side));
            }
        }
    }

    /// Whether `low <= high` follows from the facts.
    pub(crate) fn proves(&self, low: Term, high: Term) -> bool {
        let least_high = self.least(high);
        self.bounds(low, Side::Above).any(|bound| match bound.base {
            None => bound.offset <= least_high,
            base if base == high.base && bound.offset <= high.offset => true,
            _ => bound.offset + i128::from(i64::MAX) <= least_high,
        })
    }

    pub(crate) fn least(&self, term: Term) -> i128 {
        let least = |bound: Term| bound.offset + bound.base.map_or(0, |_| i128::from(i64::MIN));
        self.bounds(term, Side::Below).map(least).fold(i128::MIN, i128::max)
    }

    pub(crate) fn greatest(&self, term: Term) -> i128 {
        let greatest = |bound: Term| bound.offset + bound.base.map_or(0, |_| i128::from(i64::MAX));
        self.bounds(term, Side::Above).map(greatest).fold(i128::MAX, i128::min)
    }

    /// The term itself and some of its bounds on one side, the nearest and latest first.
    fn bounds(&self, term: Term, side: Side) -> impl Iterator<Item = Term> + use<> {
        let mut found = SmallVec::<[Term; SEARCH_BUDGET]>::from_slice(&[term]);
        let mut next = 0;
        while let Some(&Term { base, offset }) = found.get(next) {
            let known = base.and_then(|value| self.bounds.get(&(value, side))).map_or(&[][..], SmallVec::as_slice);
            for bound in known.iter().rev().take(SEARCH_BUDGET - found.len()).map(|bound| bound.plus(offset)) {
                if !found.iter().any(|other| other.base == bound.base && other.offset == bound.offset) {
                    found.push(bound);
                }
            }
            next += 1;
        }
        found.into_iter()
    }
}
