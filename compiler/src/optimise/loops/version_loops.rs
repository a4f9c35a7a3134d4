//! Loop versioning: tests before a loop that its index checks will pass, and if so runs a copy without them.
//!
//! Otherwise the loop runs as it was, so a failure still comes in the right iteration, after the right effects.
//!
//! Needs: a small, rotated, innermost loop with [a counter](Counter).
//! Proves: a check runs in every iteration, against an invariant length. Its index is invariant, or comes from one
//! counter by adding, subtracting and multiplying by invariants. So it is enough to test the first index and the last,
//! and that nothing wraps.
//!
//! If the loop divides a product of counters, the tests also ask that these are small. `reduce-divisions` then finds
//! that the product has no sign.
//!
//! ```text
//! loop i in 0..n:                       if 0 <= k <= n - 1 + k < length { loop i in 0..n: … }
//!     CheckIndex (Add i k) length; …    else { fallback loop, as it was }
//! ```

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::counters::Counter;
use super::guards::{Guards, is_worth_copying};
use crate::ir::BinaryOp::{Add, Div, Mul, Rem, Sub};
use crate::ir::analysis::{Context, Expression, Expressions};
use crate::ir::edit::restore_ssa;
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BlockId, Function, Inst, Op, Pass, Run, Type, Value};

pub(crate) static PASS: Pass = Pass {
    name: "version-loops",
    summary: "runs a copy of a loop without index checks, if a test before it shows that they pass",
    run: Run::OnFunction(run),
};

/// The product of two numbers from 0 up to this cannot wrap.
const SMALL: i64 = 1 << 31;
/// Below this many iterations the tests cost more than they save.
const FEWEST_ITERATIONS: usize = 6;

fn run(function: &mut Function, _: &Context) -> bool {
    if !function.insts().any(|inst| matches!(inst.op, Op::CheckIndex | Op::Binary(Div | Rem))) {
        return false;
    }
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let expressions = Expressions::new(function);
    let mut changed = false;
    for id in nest.loops.ids() {
        if is_worth_copying(function, &nest, id)
            && let Some(plan) = Plan::new(function, &nest, &expressions, id)
        {
            plan.carry_out(function, &nest, id);
            changed = true;
        }
    }
    if changed {
        restore_ssa(function);
    }
    changed
}

/// How a value changes when its counter goes up.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Slope {
    Flat,
    Rising,
    Falling,
}

enum Kind {
    /// Its result is the same in every iteration, so it is hoisted.
    Invariant,
    /// It computes an index, so it is also worked out for the extremes of its counter.
    Index,
    Check,
}

struct Step {
    block: BlockId,
    index: usize,
    kind: Kind,
}

/// What to do with some of the loop's instructions, in the order they run.
struct Plan {
    steps: Vec<Step>,
    slopes: FxHashMap<Value, Slope>,
    counters: SmallVec<[Counter; 2]>,
    /// The counter that is required to be small, for the sake of a division.
    small: Option<Value>,
}

impl Plan {
    /// `None` if there is nothing to gain.
    fn new(function: &Function, nest: &LoopNest, expressions: &Expressions, id: LoopId) -> Option<Plan> {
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
        // A check that some iterations skip is left alone. Those are often the very iterations whose index is out of
        // range.
        for &block in nest.loops.all[id].blocks.iter().filter(|&&block| nest.is_in_every_iteration(id, block)) {
            for (index, inst) in function.block(block).insts.iter().enumerate() {
                let slope_of =
                    |arg| if nest.is_invariant(id, arg) { Some(Slope::Flat) } else { slopes.get(&arg).copied() };
                if let Some((kind, slope)) = classify(function, expressions, inst, slope_of) {
                    slopes.extend(inst.results.iter().map(|&result| (result, slope)));
                    steps.push(Step { block, index, kind });
                } else if trip_count.is_none() && divides_product(expressions, inst, counters[0].value()) {
                    small = Some(counters[0].value());
                }
            }
        }
        // A test for a value that no check depends on could only fail needlessly.
        let mut needed: FxHashSet<_> = small.into_iter().collect();
        steps.reverse();
        steps.retain(|step| {
            let inst = &function.block(step.block).insts[step.index];
            let is_needed = !matches!(step.kind, Kind::Index) || needed.contains(&inst.results[0]);
            needed.extend(inst.args.iter().filter(|_| is_needed));
            is_needed
        });
        steps.reverse();
        counters.retain(|counter| needed.contains(&counter.value()));
        let gains = small.is_some() || steps.iter().any(|step| matches!(step.kind, Kind::Check));
        gains.then_some(Plan { steps, slopes, counters, small })
    }

    fn carry_out(self, function: &mut Function, nest: &LoopNest, id: LoopId) {
        let small = function.integer(Type::I64, SMALL);
        let mut guards = Guards::before(function, nest, id);
        // For each value that depends on a counter: what it is when that is least, and when that is greatest.
        let mut extremes: FxHashMap<_, _> =
            self.counters.iter().map(|counter| (counter.value(), counter.require_extremes(&mut guards))).collect();
        // If both ends are in range and in order, the value cannot have wrapped between them.
        let require_below = |guards: &mut Guards, extremes: &FxHashMap<Value, [Value; 2]>, value, limit| {
            let [first, last] = extremes.get(&value).copied().unwrap_or([value; 2]);
            let is_falling = self.slopes.get(&value) == Some(&Slope::Falling);
            let (least, greatest) = if is_falling { (last, first) } else { (first, last) };
            guards.require_in_range(least, greatest, limit);
        };
        self.small.into_iter().for_each(|counter| require_below(&mut guards, &extremes, counter, small));
        for step in &self.steps {
            let inst = guards.function.block(step.block).insts[step.index].clone();
            match step.kind {
                Kind::Invariant => {
                    if let Op::ArrayGet(_) = inst.op {
                        guards.require_element(inst.args[0], inst.args[1]);
                    }
                    guards.function.block_mut(guards.block).insts.push(inst);
                }
                Kind::Index => {
                    if inst.op == Op::Binary(Mul) {
                        inst.args.iter().for_each(|&factor| require_below(&mut guards, &extremes, factor, small));
                    }
                    let ends = [0, 1].map(|end| {
                        let args =
                            [0, 1].map(|arg| extremes.get(&inst.args[arg]).map_or(inst.args[arg], |ends| ends[end]));
                        guards.add(inst.op.clone(), &args, Type::I64)
                    });
                    extremes.insert(inst.results[0], ends);
                }
                Kind::Check => require_below(&mut guards, &extremes, inst.args[0], inst.args[1]),
            }
        }

        let copies = guards.copy_loop(nest, id);
        for step in self.steps.iter().rev().filter(|step| !matches!(step.kind, Kind::Index)) {
            function.block_mut(copies[&step.block]).insts.remove(step.index);
        }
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
