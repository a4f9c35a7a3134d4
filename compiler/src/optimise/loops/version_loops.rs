//! Loop versioning: tests before a loop that its index checks will pass, and if so runs a copy without them.
//!
//! Otherwise the loop runs as it was, so a failure still comes in the right iteration, after the right effects.
//!
//! Needs: a small, rotated, innermost loop with an induction variable.
//! Proves: a check runs in every iteration, against an invariant length. Its index is invariant, or is an invariant
//! plus or minus the induction variable. So it is enough to test the first index and the last, and that nothing wraps.
//!
//! ```text
//! loop i in 0..n:                       if 0 <= k <= n - 1 + k < length { loop i in 0..n: … }
//!     CheckIndex (Add i k) length; …    else { fallback loop, as it was }
//! ```

use rustc_hash::FxHashMap;

use super::guards::{Guards, is_worth_copying};
use crate::ir::analysis::{Context, Expressions};
use crate::ir::edit::restore_ssa;
use crate::ir::loops::{InductionVariable, LoopId, LoopNest};
use crate::ir::{BinaryOp, BlockId, Comparison, Function, Op, Pass, Run, Type, Value};

pub(crate) static PASS: Pass = Pass {
    name: "version-loops",
    summary: "runs a copy of a loop without index checks, if a test before it shows that they pass",
    run: Run::OnFunction(run),
};

/// Within this, an induction variable is too far from the ends of its type to wrap.
const SAFE_LIMIT: i64 = 1 << 62;
/// Below this many iterations the tests cost more than they save.
const FEWEST_ITERATIONS: usize = 6;

fn run(function: &mut Function, _: &Context) -> bool {
    if !function.insts().any(|inst| inst.op == Op::CheckIndex) {
        return false;
    }
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let expressions = Expressions::new(function);
    let mut changed = false;
    for id in nest.loops.ids() {
        if is_worth_copying(function, &nest, id)
            && let Some(induction) = InductionVariable::find(function, &nest, &expressions, id)
            && induction.trip_count(&expressions).is_none_or(|iterations| iterations >= FEWEST_ITERATIONS)
        {
            let plan = Plan::new(function, &nest, &expressions, id, &induction);
            if plan.steps.iter().any(|step| matches!(step.kind, Kind::Check(_))) {
                plan.carry_out(function, &nest, id, &induction);
                changed = true;
            }
        }
    }
    if changed {
        restore_ssa(function);
    }
    changed
}

/// How a value changes when the induction variable goes up by one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Slope {
    Flat,
    Rising,
    Falling,
}

enum Kind {
    /// Its result is the same in every iteration, so it is hoisted.
    Invariant,
    /// It computes an index, so it is also worked out for the first and the last iteration.
    Index,
    Check(Slope),
}

struct Step {
    block: BlockId,
    index: usize,
    kind: Kind,
}

/// What to do with some of the loop's instructions, in the order they run.
struct Plan {
    steps: Vec<Step>,
}

impl Plan {
    fn new(
        function: &Function,
        nest: &LoopNest,
        expressions: &Expressions,
        id: LoopId,
        induction: &InductionVariable,
    ) -> Plan {
        let mut slopes = FxHashMap::from_iter([(induction.value, Slope::Rising)]);
        let mut steps = Vec::new();
        // A check that some iterations skip is left alone. Those are often the very iterations whose index is out of
        // range.
        for &block in nest.loops.all[id].blocks.iter().filter(|&&block| nest.is_in_every_iteration(id, block)) {
            for (index, inst) in function.block(block).insts.iter().enumerate() {
                let slope = |&arg: &Value| {
                    if nest.is_invariant(id, arg) { Some(Slope::Flat) } else { slopes.get(&arg).copied() }
                };
                let args: smallvec::SmallVec<[_; 4]> = inst.args.iter().map(slope).collect();
                let is_flat = args.iter().all(|&slope| slope == Some(Slope::Flat));
                let (kind, slope) = match (&inst.op, args.as_slice()) {
                    (Op::CheckIndex, &[Some(slope), Some(Slope::Flat), _]) => (Kind::Check(slope), slope),
                    (Op::ArrayGet(_), _) if is_flat => (Kind::Invariant, Slope::Flat),
                    _ if is_flat && expressions.is_speculable(function, inst) => (Kind::Invariant, Slope::Flat),
                    (Op::Binary(BinaryOp::Add | BinaryOp::Sub), &[Some(slope), Some(Slope::Flat)])
                    | (Op::Binary(BinaryOp::Add), &[Some(Slope::Flat), Some(slope)]) => (Kind::Index, slope),
                    (Op::Binary(BinaryOp::Sub), [Some(Slope::Flat), Some(Slope::Rising)]) => {
                        (Kind::Index, Slope::Falling)
                    }
                    (Op::Binary(BinaryOp::Sub), [Some(Slope::Flat), Some(Slope::Falling)]) => {
                        (Kind::Index, Slope::Rising)
                    }
                    _ => continue,
                };
                slopes.extend(inst.results.iter().map(|&result| (result, slope)));
                steps.push(Step { block, index, kind });
            }
        }
        Plan { steps }
    }

    fn carry_out(self, function: &mut Function, nest: &LoopNest, id: LoopId, induction: &InductionVariable) {
        let mut guards = Guards::before(function, nest, id);
        // For each value that depends on the induction variable: what it is when that is least, and when that is
        // greatest.
        let mut extremes = FxHashMap::from_iter([(induction.value, require_monotonic(&mut guards, induction))]);
        for step in &self.steps {
            let inst = guards.function.block(step.block).insts[step.index].clone();
            let at = |end: usize, value: Value| extremes.get(&value).map_or(value, |ends| ends[end]);
            match step.kind {
                Kind::Invariant => {
                    if let Op::ArrayGet(_) = inst.op {
                        guards.require_element(inst.args[0], inst.args[1]);
                    }
                    guards.function.block_mut(guards.block).insts.push(inst);
                }
                Kind::Index => {
                    let ends = [0, 1].map(|end| {
                        guards.add(inst.op.clone(), &[at(end, inst.args[0]), at(end, inst.args[1])], Type::I64)
                    });
                    extremes.insert(inst.results[0], ends);
                }
                // If both ends are in range and in order, the index cannot have wrapped between them.
                Kind::Check(slope) => {
                    let [least, greatest] =
                        if slope == Slope::Falling { [1, 0] } else { [0, 1] }.map(|end| at(end, inst.args[0]));
                    guards.require_in_range(least, greatest, inst.args[1]);
                }
            }
        }

        let copies = guards.copy_loop(nest, id);
        for step in self.steps.iter().rev().filter(|step| !matches!(step.kind, Kind::Index)) {
            function.block_mut(copies[&step.block]).insts.remove(step.index);
        }
    }
}

/// Requires that the induction variable moves one way only, and gives the least and greatest values it may have.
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
