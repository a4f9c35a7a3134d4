//! Chooses the checks that `version-loops` takes out of a loop, and the work on which they depend.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::counters::Counter;
use crate::ir::BinaryOp::{Add, And, Div, Mul, Rem, Sub};
use crate::ir::analysis::{Expression, Expressions};
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BlockId, Function, Inst, Op, Value};

/// The product of two numbers from 0 up to this cannot wrap.
pub(super) const SMALL: i64 = 1 << 31;
/// Below this many iterations the tests cost more than they save.
const FEWEST_ITERATIONS: usize = 6;

/// How a value changes when its counter goes up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slope {
    Flat,
    Rising,
    Falling,
}

pub(super) enum Kind {
    /// Its result is the same in every iteration, so it is hoisted.
    Invariant,
    /// It computes an index, so it is also worked out for the extremes of its counter.
    Index,
    Check,
    /// A check of an index that is at most this constant.
    MaskedCheck(Value),
}

pub(super) struct Step {
    pub(super) block: BlockId,
    pub(super) index: usize,
    pub(super) kind: Kind,
    /// Whether it runs in every iteration.
    is_certain: bool,
}

/// What to do with some of the loop's instructions, in the order they run.
pub(super) struct Plan {
    pub(super) steps: Vec<Step>,
    pub(super) slopes: FxHashMap<Value, Slope>,
    pub(super) counters: SmallVec<[Counter; 2]>,
    /// The counter that is required to be small, for the sake of a division.
    pub(super) small: Option<Value>,
}

impl Plan {
    /// `None` if there is nothing to gain.
    pub(super) fn new(function: &Function, nest: &LoopNest, expressions: &Expressions, id: LoopId) -> Option<Plan> {
        let mut counters = Counter::all(function, nest, expressions, id);
        let trip_count = match counters.first()? {
            Counter::Induction(induction) => induction.trip_count(expressions),
            Counter::Monotonic { .. } => None,
        };
        if trip_count.is_some_and(|iterations| iterations < FEWEST_ITERATIONS) {
            return None;
        }
        let mut slopes: FxHashMap<_, _> = counters.iter().map(|counter| (counter.value(), Slope::Rising)).collect();
        let (mut steps, mut small) = (Vec::new(), None);
        for &block in &nest.loops.all[id].blocks {
            let is_certain = nest.is_in_every_iteration(id, block);
            for (index, inst) in function.block(block).insts.iter().enumerate() {
                let slope_of =
                    |arg| if nest.is_invariant(id, arg) { Some(Slope::Flat) } else { slopes.get(&arg).copied() };
                let Some((kind, slope)) = classify(function, expressions, inst, slope_of) else {
                    let counter = counters[0].value();
                    small = small
                        .or((trip_count.is_none() && divides_product(expressions, inst, counter)).then_some(counter));
                    continue;
                };
                // The iterations that skip a check of `i + 1` are often the very ones in which it would fail.
                let is_plain =
                    |index| slope_of(index) == Some(Slope::Flat) || counters.iter().any(|it| it.value() == index);
                if is_certain || !matches!(kind, Kind::Check) || is_plain(inst.args[0]) {
                    slopes.extend(inst.results.iter().map(|&result| (result, slope)));
                    steps.push(Step { block, index, kind, is_certain });
                }
            }
        }
        // A test for a value that no check depends on could only fail needlessly.
        let mut needed: FxHashSet<_> = small.into_iter().collect();
        steps.reverse();
        steps.retain(|step| {
            let inst = &function.block(step.block).insts[step.index];
            let is_needed = match step.kind {
                Kind::Check | Kind::MaskedCheck(_) => true,
                Kind::Invariant if step.is_certain => true,
                Kind::Invariant | Kind::Index => needed.contains(&inst.results[0]),
            };
            needed.extend(inst.args.iter().filter(|_| is_needed));
            is_needed
        });
        steps.reverse();
        counters.retain(|counter| needed.contains(&counter.value()));
        let gains = small.is_some() || steps.iter().any(|step| matches!(step.kind, Kind::Check | Kind::MaskedCheck(_)));
        gains.then_some(Plan { steps, slopes, counters, small })
    }
}

/// What can be done with an instruction, and the slope of its result.
fn classify(
    function: &Function,
    expressions: &Expressions,
    inst: &Inst,
    slope_of: impl Fn(Value) -> Option<Slope>,
) -> Option<(Kind, Slope)> {
    use Slope::{Falling, Flat, Rising};
    if inst.op == Op::CheckIndex && slope_of(inst.args[0]).is_none() && slope_of(inst.args[1]) == Some(Flat) {
        return Some((Kind::MaskedCheck(mask_of(function, expressions, inst.args[0])?), Flat));
    }
    let args: SmallVec<[_; 4]> = inst.args.iter().map(|&arg| slope_of(arg)).collect::<Option<_>>()?;
    let is_flat = args.iter().all(|&slope| slope == Flat);
    let may_be_small = |value| expressions.integer(value).is_none_or(|factor| (0..SMALL).contains(&factor));
    Some(match (&inst.op, args.as_slice()) {
        (Op::CheckIndex, [_, Flat, _]) => (Kind::Check, Flat),
        (Op::ArrayGet(_), _) if is_flat => (Kind::Invariant, Flat),
        _ if is_flat => (expressions.is_speculable(function, inst).then_some(Kind::Invariant)?, Flat),
        (Op::Binary(Add | Sub), &[slope, Flat]) | (Op::Binary(Add), &[Flat, slope]) => (Kind::Index, slope),
        (Op::Binary(Mul), &[slope, Flat] | &[Flat, slope]) if may_be_small(inst.args[1]) => (Kind::Index, slope),
        (Op::Binary(Sub), &[Flat, slope]) => (Kind::Index, if slope == Rising { Falling } else { Rising }),
        _ => return None,
    })
}

/// The constant with which an index was masked. A mask of a narrow type is seldom meant as the size of a table.
fn mask_of(function: &Function, expressions: &Expressions, index: Value) -> Option<Value> {
    let masked = if let Expression::Convert(masked) = expressions.of(index) { masked } else { index };
    let Expression::Binary(And, _, mask) = expressions.of(masked) else { return None };
    (function.type_of(mask).bytes() >= 4 && expressions.integer(mask)? >= 0).then_some(mask)
}

/// Whether an instruction divides something like `i * (i + 1)`, which is positive unless it wraps.
fn divides_product(expressions: &Expressions, inst: &Inst, counter: Value) -> bool {
    let is_small = |value| expressions.integer(value).is_some_and(|constant| (0..SMALL).contains(&constant));
    let is_factor =
        |value| is_small(value) || matches!(expressions.split_offset(value), (base, 0..SMALL) if base == counter);
    let is_product = |(value, offset): (Value, i64)| {
        offset >= 0 && matches!(expressions.of(value), Expression::Binary(Mul, a, b) if is_factor(a) && is_factor(b))
    };
    matches!(inst.op, Op::Binary(Div | Rem))
        && is_small(inst.args[1])
        && is_product(expressions.split_offset(inst.args[0]))
}
