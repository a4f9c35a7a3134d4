//! Counters that are sure to stay between two invariant values, if some tests before their loop pass.
//!
//! Beside the loop's induction variable, these are the parameters that move one way until the loop's test stops them:
//! by an invariant step, by a step that only some iterations take, or towards another that comes to meet them.

use smallvec::SmallVec;

use super::guards::Guards;
use crate::ir::analysis::{Expression, Expressions};
use crate::ir::loops::{InductionVariable, LoopId, LoopNest};
use crate::ir::{BinaryOp, Comparison, Function, Op, Type, Value};

/// Within this, a counter is too far from the ends of its type to wrap.
const SAFE_LIMIT: i64 = 1 << 62;
const LARGEST_STEP: i64 = 1 << 32;

#[derive(Clone, Copy)]
pub(super) enum Counter {
    Induction(InductionVariable),
    /// The loop repeats only while the next value is short of `limit`, or if not strict also at it.
    Monotonic {
        value: Value,
        start: Value,
        motion: Motion,
        limit: Value,
        is_strict: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Motion {
    /// By a small amount, which may be 0.
    Up,
    Down,
    /// By an invariant, which has yet to be tested.
    UpBy(Value),
}

impl Counter {
    pub(super) fn all(
        function: &Function,
        nest: &LoopNest,
        expressions: &Expressions,
        id: LoopId,
    ) -> SmallVec<[Counter; 2]> {
        let induction = InductionVariable::find(function, nest, expressions, id);
        let mut counters: SmallVec<[_; 2]> = induction.map(Counter::Induction).into_iter().collect();
        // The parameter whose next value this is, its first value, and how it moves.
        let moving = |next: Value| {
            let index = nest.back_edge(function, id).args.iter().position(|&arg| arg == next)?;
            let param = function.block(nest.header(id)).params[index];
            let motion = match expressions.of(next) {
                _ if let Some(motion) = small_motion(function, expressions, param, next, 3) => motion?,
                Expression::Binary(BinaryOp::Add, a, b) if a == param && nest.is_invariant(id, b) => Motion::UpBy(b),
                Expression::Binary(BinaryOp::Add, a, b) if b == param && nest.is_invariant(id, a) => Motion::UpBy(a),
                _ => return None,
            };
            Some((param, nest.passed_to(function, id, param)?.0, motion))
        };
        for (a, comparison, b) in nest.tests_to_repeat(function, expressions, id) {
            let (low, high) = match comparison {
                Comparison::Lt | Comparison::Le => (a, b),
                Comparison::Gt | Comparison::Ge => (b, a),
                Comparison::Eq | Comparison::Ne => continue,
            };
            let is_strict = matches!(comparison, Comparison::Lt | Comparison::Gt);
            let rising = moving(low).filter(|&(.., motion)| motion != Motion::Down);
            let falling = moving(high).filter(|&(.., motion)| motion == Motion::Down);
            let limits = match (rising, falling) {
                (Some((_, first, Motion::Up)), Some((_, last, _))) => [Some(last), Some(first)],
                _ => [high, low].map(|limit| nest.is_invariant(id, limit).then_some(limit)),
            };
            for found in [rising.zip(limits[0]), falling.zip(limits[1])] {
                if let Some(((value, start, motion), limit)) = found
                    && counters.iter().all(|counter| counter.value() != value)
                {
                    counters.push(Counter::Monotonic { value, start, motion, limit, is_strict });
                }
            }
        }
        counters
    }

    pub(super) fn value(&self) -> Value {
        match *self {
            Counter::Induction(InductionVariable { value, .. }) | Counter::Monotonic { value, .. } => value,
        }
    }

    /// Requires that the counter moves one way only, and gives the least and greatest values that it may have.
    pub(super) fn require_extremes(&self, guards: &mut Guards) -> [Value; 2] {
        let (start, motion, limit, is_strict) = match *self {
            Counter::Induction(induction) => return require_monotonic(guards, &induction),
            Counter::Monotonic { start, motion, limit, is_strict, .. } => (start, motion, limit, is_strict),
        };
        let slack = i64::from(is_strict) * if motion == Motion::Down { 1 } else { -1 };
        let [slack, safe] = [slack, SAFE_LIMIT].map(|integer| guards.function.integer(Type::I64, integer));
        let last = guards.add(Op::Binary(BinaryOp::Add), &[limit, slack], Type::I64);
        if let Motion::UpBy(step) = motion {
            guards.require_in_range(step, step, safe);
        }
        let [least, greatest] = if motion == Motion::Down { [last, start] } else { [start, last] };
        guards.require_in_range(least, greatest, safe);
        [least, greatest]
    }
}

/// How `value` differs from `param`, if only by small steps in one direction. `Some(None)` if not at all.
fn small_motion(
    function: &Function,
    expressions: &Expressions,
    param: Value,
    value: Value,
    depth: u32,
) -> Option<Option<Motion>> {
    if value == param {
        return Some(None);
    }
    let depth = depth.checked_sub(1)?;
    let of = |value| small_motion(function, expressions, param, value, depth);
    let step = |value| match expressions.of(value) {
        Expression::Integer(0..=LARGEST_STEP) => Some(Motion::Up),
        Expression::Integer(step) if (-LARGEST_STEP..0).contains(&step) => Some(Motion::Down),
        Expression::Convert(flag) if function.type_of(flag) == Type::Bool => Some(Motion::Up),
        _ => None,
    };
    let (first, second) = match expressions.of(value) {
        Expression::Binary(BinaryOp::Add, a, b) if step(a).is_some() => (of(b)?, step(a)),
        Expression::Binary(BinaryOp::Add, a, b) => (of(a)?, Some(step(b)?)),
        Expression::Select(_, a, b) => (of(a)?, of(b)?),
        _ => return None,
    };
    first.zip(second).is_none_or(|(first, second)| first == second).then_some(first.or(second))
}

fn require_monotonic(guards: &mut Guards, induction: &InductionVariable) -> [Value; 2] {
    let slack = guards.function.integer(Type::I64, induction.slack);
    let last = guards.add(Op::Binary(BinaryOp::Add), &[induction.limit, slack], Type::I64);
    let onward = if induction.step > 0 { Comparison::Le } else { Comparison::Ge };
    if induction.may_wrap {
        let safe = guards.function.integer(Type::I64, SAFE_LIMIT * induction.step.signum());
        guards.require(induction.limit, onward, safe);
    }
    // Adding the slack must not have wrapped round to the far end either.
    if induction.slack.signum() == -induction.step.signum() {
        guards.require(last, onward, induction.limit);
    }
    guards.require(induction.start, onward, last);
    if induction.step > 0 { [induction.start, last] } else { [last, induction.start] }
}
