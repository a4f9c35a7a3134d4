//! Guesses at the invariants of loops. Nothing depends on a guess being right, since the walk tests each one.
//!
//! A parameter is guessed to stay on its side of whatever the code compares it with, to keep the bounds that it starts
//! with, and not to overtake a counter.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::facts::{Bound, Facts, signed_step};
use super::interval::{Interval, Side};
use super::summary::{Summary, bounds_of};
use super::walk::Shape;
use crate::ir::analysis::Expressions;
use crate::ir::{Comparison, Function, Op, Value};

const MOST_GUESSES: usize = 6;

#[derive(Default)]
struct Guess {
    /// What each iteration adds, if that is a constant.
    step: Option<i128>,
    bounds: SmallVec<[(Side, Bound); 4]>,
}

impl Guess {
    /// Whether the parameter may move towards a side.
    fn may_approach(&self, side: Side) -> bool {
        self.step.is_none_or(|step| side.towards(step) > 0)
    }

    fn add(&mut self, side: Side, bound: Bound) {
        match self.bounds.iter().position(|&(other_side, other)| (other_side, other.base) == (side, bound.base)) {
            Some(index) => self.bounds[index].1.slack = self.bounds[index].1.slack.min(bound.slack),
            None if self.bounds.len() < MOST_GUESSES => self.bounds.push((side, bound)),
            None => {}
        }
    }
}

pub(super) struct Guesses(FxHashMap<Value, Guess>);

impl Guesses {
    pub(super) fn new(
        function: &Function,
        expressions: &Expressions,
        shape: &Shape,
        is_tracked: &SecondaryMap<Value, bool>,
    ) -> Guesses {
        let mut guesses = FxHashMap::<Value, Guess>::default();
        // The loop parameters that each value is, or is passed to for the next iteration.
        let mut carriers = FxHashMap::<Value, SmallVec<[Value; 2]>>::default();
        for &id in &shape.cfg.order {
            for edge in function.block(id).terminator.edges().filter(|edge| shape.is_back_edge(id, edge.target)) {
                let passed = function.block(edge.target).params.iter().zip(&edge.args);
                for (&param, &next) in passed.filter(|&(&param, _)| is_tracked[param]) {
                    let (base, step) = expressions.split_offset(next);
                    let step = (base == param && step != 0).then(|| signed_step(function.type_of(param), step));
                    let guess = guesses.entry(param).or_insert_with(|| {
                        carriers.entry(param).or_default().push(param);
                        Guess { step, ..Guess::default() }
                    });
                    guess.step = guess.step.filter(|_| guess.step == step);
                    let carried = carriers.entry(next).or_default();
                    if carried.len() < MOST_GUESSES && !carried.contains(&param) {
                        carried.push(param);
                    }
                }
            }
        }
        let mut guesses = Guesses(guesses);
        for inst in function.insts().take_while(|_| !carriers.is_empty()) {
            let (&Op::Compare(comparison), &[a, b]) = (&inst.op, inst.args.as_slice()) else { continue };
            for (tested, comparison, limit) in [(a, comparison, b), (b, comparison.swapped(), a)] {
                let (base, offset) = expressions.split_offset(tested);
                let (carrier, offset) = if carriers.contains_key(&tested) { (tested, 0) } else { (base, offset) };
                for &param in carriers.get(&carrier).into_iter().flatten() {
                    let header = shape.def_blocks[param];
                    let mut siblings = carriers.get(&limit).into_iter().flatten().copied();
                    let sibling = siblings.find(|&other| other != param && shape.def_blocks[other] == header);
                    if let Some(limit) = sibling.or(shape.is_visible(limit, header).then_some(limit)) {
                        let offset = signed_step(function.type_of(param), offset);
                        guesses.add_test(param, carrier == param, offset, comparison, limit);
                    }
                }
            }
        }
        guesses
    }

    /// The code compares `offset` plus the parameter, or else plus its next value, with `limit`.
    fn add_test(&mut self, param: Value, is_before_step: bool, offset: i128, comparison: Comparison, limit: Value) {
        let guess = self.0.entry(param).or_default();
        for side in Side::BOTH {
            let can_meet = match comparison {
                Comparison::Le | Comparison::Gt => side == Side::Above,
                Comparison::Ge | Comparison::Lt => side == Side::Below,
                Comparison::Eq | Comparison::Ne => false,
            };
            let step = if is_before_step { guess.step.map_or(1, i128::abs) } else { 0 };
            let slack = step - side.towards(offset) - i128::from(!can_meet);
            if guess.may_approach(side) && slack <= 0 {
                guess.add(side, Bound { base: limit, slack });
            }
        }
    }

    /// The boldest summary of a loop's parameter. It has yet to be weakened for `start`, which is its first value.
    pub(super) fn summary(&self, facts: &Facts, shape: &Shape, param: Value, start: Value) -> Summary {
        let Some(guess) = self.0.get(&param) else { return Summary::unknown(facts, param) };
        let header = shape.def_blocks[param];
        let (mut range, mut bounds) = (facts.range(start), guess.bounds.clone());
        for side in Side::BOTH {
            if guess.step.is_some() && guess.may_approach(side) {
                range = range.with_reach(side, Interval::of(facts.function.type_of(param)).reach(side));
            } else {
                bounds.extend(bounds_of(facts, start, side, |base| shape.is_visible(base, header)));
            }
        }
        if guess.step.is_none() {
            let counts_up = |other: &&Value| self.0.get(other).is_some_and(|other| other.step > Some(0));
            let counter = facts.function.block(header).params.iter().take(4 * MOST_GUESSES).find(counts_up);
            bounds.extend(counter.map(|&base| (Side::Above, Bound { base, slack: 0 })));
        }
        let mut summary = Summary::default();
        (summary.range, summary.bounds) = (Some(range), Some(bounds));
        summary
    }
}
