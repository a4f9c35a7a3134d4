//! What holds for a value that may be any of several: a block's parameter, or the result of a select.

use smallvec::SmallVec;

use super::facts::{Bound, Facts, MOST_SLACK};
use super::interval::{Interval, Side};
use crate::ir::Value;

/// How many of the first value's bounds, on each side, are tried for the others.
const MOST_BOUNDS: usize = 4;
/// How many times a loop's interval grows just as far as it must, before it grows by leaps.
const EXACT_GROWTHS: u32 = 2;
/// The first leap upwards. It leaves room to add without wrapping.
const FAR: i128 = 1 << 61;

/// It only ever gets weaker, as more values are included.
#[derive(Clone, Default)]
pub(super) struct Summary {
    pub(super) range: Option<Interval>,
    pub(super) bounds: Option<SmallVec<[(Side, Bound); 4]>>,
    /// The constants that were included. `bounds` leaves them out, since a constant suggests no bounds to try.
    constants: Option<Interval>,
    growths: u32,
}

impl Summary {
    /// `is_visible` says which values may serve as bounds.
    pub(super) fn include(&mut self, facts: &Facts, value: Value, is_visible: impl Fn(Value) -> bool) {
        if facts.is_constant(value) {
            let constant = facts.range(value);
            for range in [&mut self.range, &mut self.constants] {
                *range = Some(range.map_or(constant, |range| range.join(constant)));
            }
            return;
        }
        if self.bounds.is_none() {
            self.bounds =
                Some(Side::BOTH.into_iter().flat_map(|side| bounds_of(facts, value, side, &is_visible)).collect());
        }
        self.weaken(facts, value, |base| base, MOST_SLACK);
    }

    /// Makes room for a value, and drops the bounds that would need more slack than `most_slack`. `passed` gives the
    /// value that a bound's base is about to have.
    pub(super) fn weaken(&mut self, facts: &Facts, value: Value, passed: impl Fn(Value) -> Value, most_slack: i128) {
        let range = facts.range(value);
        self.range = Some(self.range.map_or(range, |old| old.join(range)));
        self.bounds.get_or_insert_default().retain(|(side, bound)| {
            bound.slack = bound.slack.max(facts.excess(value, *side, passed(bound.base)));
            bound.slack <= most_slack
        });
    }

    /// Weakens the summary of a loop's parameter for what a back edge passes to it, and gives whether it had to. It
    /// leaps ahead, so that this cannot happen often.
    pub(super) fn widen(&mut self, facts: &Facts, param: Value, value: Value, passed: impl Fn(Value) -> Value) -> bool {
        let mut changed = false;
        self.bounds.get_or_insert_default().retain(|(side, bound)| {
            let excess = facts.excess(value, *side, passed(bound.base));
            if excess > bound.slack {
                (bound.slack, changed) = (excess.max(-1), true);
            }
            bound.slack <= 0
        });
        let (all, needed) = (Interval::of(facts.function.type_of(param)), facts.range(value));
        let Some(range) = &mut self.range else { return changed };
        for side in Side::BOTH {
            let mut reach = needed.reach(side);
            if reach <= range.reach(side) {
                continue;
            }
            let follows = |side| facts.bounds(value, side).iter().any(|bound| bound.base == param);
            if self.growths >= EXACT_GROWTHS || Side::BOTH.into_iter().any(follows) {
                let stops: &[i128] = if side == Side::Above { &[FAR] } else { &[0, 1] };
                reach = stops.iter().copied().find(|&stop| stop >= reach).unwrap_or(i128::MAX).min(all.reach(side));
            }
            *range = range.with_reach(side, reach);
            self.growths += 1;
            changed = true;
        }
        changed
    }

    /// A summary that says nothing.
    pub(super) fn unknown(facts: &Facts, value: Value) -> Summary {
        let range = Some(Interval::of(facts.function.type_of(value)));
        Summary { range, bounds: Some(SmallVec::new()), ..Summary::default() }
    }

    pub(super) fn define(&self, facts: &mut Facts, value: Value) {
        facts.define(value, self.range.unwrap_or(Interval::of(facts.function.type_of(value))));
    }

    /// Narrows the intervals as [`Summary::assume`] would, without recording the bounds.
    pub(super) fn limit(&self, facts: &mut Facts, value: Value) {
        for &(side, bound) in self.bounds.iter().flatten() {
            facts.limit_by(value, side, self.with_constants(facts, side, bound));
        }
    }

    pub(super) fn assume(&self, facts: &mut Facts, value: Value) {
        for &(side, bound) in self.bounds.iter().flatten() {
            facts.assume(value, side, self.with_constants(facts, side, bound));
        }
    }

    fn with_constants(&self, facts: &Facts, side: Side, Bound { base, slack }: Bound) -> Bound {
        let needed = self.constants.map(|constants| constants.reach(side) + facts.range(base).reach(side.opposite()));
        Bound { base, slack: needed.map_or(slack, |needed| needed.max(slack)) }
    }
}

/// The bounds of a value that are worth trying for other values.
pub(super) fn bounds_of(
    facts: &Facts,
    value: Value,
    side: Side,
    is_visible: impl Fn(Value) -> bool,
) -> impl Iterator<Item = (Side, Bound)> {
    let bounds = facts.bounds(value, side).into_iter();
    let useful = bounds.filter(move |bound| is_visible(bound.base) && !facts.is_constant(bound.base));
    useful.take(MOST_BOUNDS).map(move |bound| (side, bound))
}
