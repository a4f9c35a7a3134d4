//! Tests before a loop that its index checks will pass, and if so runs a copy without them.
//!
//! Otherwise the loop runs as it was, so a failure still comes in the right round, after the right effects.

use rustc_hash::FxHashMap;

use super::guards::{Guards, is_worth_copying};
use crate::ir::{BinaryOp, BlockId, Comparison, Function, LoopId, Op, Type, Value};
use crate::optimise::analysis::{Context, Counter, Nest, Shapes};
use crate::optimise::edit::restore_ssa;

/// Within this, a counter is too far from the ends of its type to wrap.
const SAFE_LIMIT: i64 = 1 << 62;
/// Below this many rounds the tests cost more than they save.
const FEWEST_ROUNDS: usize = 6;

pub(crate) fn run(function: &mut Function, _: &Context) -> bool {
    if !function.insts().any(|inst| inst.op == Op::CheckIndex) {
        return false;
    }
    let Some(nest) = Nest::prepare(function) else { return false };
    let shapes = Shapes::new(function);
    let mut changed = false;
    for id in nest.loops.ids() {
        if is_worth_copying(function, &nest, id)
            && let Some(counter) = Counter::find(function, &nest, &shapes, id)
            && counter.rounds(&shapes).is_none_or(|rounds| rounds >= FEWEST_ROUNDS)
        {
            let plan = Plan::new(function, &nest, &shapes, id, &counter);
            if plan.steps.iter().any(|step| matches!(step.kind, Kind::Check(_))) {
                plan.carry_out(function, &nest, id, &counter);
                changed = true;
            }
        }
    }
    if changed {
        restore_ssa(function);
    }
    changed
}

/// How a value changes when the counter goes up by one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Slope {
    Flat,
    Rising,
    Falling,
}

enum Kind {
    /// Its result is the same in every round, so it moves out.
    Invariant,
    /// It computes an index, so it is also worked out for the first and the last round.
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
    fn new(function: &Function, nest: &Nest, shapes: &Shapes, id: LoopId, counter: &Counter) -> Plan {
        let mut slopes = FxHashMap::from_iter([(counter.value, Slope::Rising)]);
        let mut steps = Vec::new();
        // A check that some rounds skip often guards against just what the test would find.
        for &block in nest.loops.all[id].blocks.iter().filter(|&&block| nest.is_in_every_round(id, block)) {
            for (index, inst) in function.block(block).insts.iter().enumerate() {
                let slope = |&arg: &Value| {
                    if nest.is_invariant(id, arg) { Some(Slope::Flat) } else { slopes.get(&arg).copied() }
                };
                let args: smallvec::SmallVec<[_; 4]> = inst.args.iter().map(slope).collect();
                let is_flat = args.iter().all(|&slope| slope == Some(Slope::Flat));
                let (kind, slope) = match (&inst.op, args.as_slice()) {
                    (Op::CheckIndex, &[Some(slope), Some(Slope::Flat), _]) => (Kind::Check(slope), slope),
                    (Op::ArrayGet(_), _) if is_flat => (Kind::Invariant, Slope::Flat),
                    _ if is_flat && shapes.is_speculable(function, inst) => (Kind::Invariant, Slope::Flat),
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

    fn carry_out(self, function: &mut Function, nest: &Nest, id: LoopId, counter: &Counter) {
        let mut guards = Guards::before(function, nest, id);
        // Each value that follows the counter, at the counter's least and at its greatest.
        let mut extremes = FxHashMap::from_iter([(counter.value, require_steady(&mut guards, counter))]);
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

/// Requires that the counter moves one way only, and gives the least and greatest values it may have.
fn require_steady(guards: &mut Guards, counter: &Counter) -> [Value; 2] {
    let slack = guards.function.integer(Type::I64, counter.slack);
    let last = guards.add(Op::Binary(BinaryOp::Add), &[counter.limit, slack], Type::I64);
    let onward = if counter.step > 0 { Comparison::Le } else { Comparison::Ge };
    if counter.may_wrap {
        let safe = guards.function.integer(Type::I64, SAFE_LIMIT * counter.step.signum());
        guards.require(counter.limit, onward, safe);
    }
    // Adding the slack must not have wrapped round to the far end either.
    if counter.slack.signum() == -counter.step.signum() {
        guards.require(last, onward, counter.limit);
    }
    guards.require(counter.start, onward, last);
    if counter.step > 0 { [counter.start, last] } else { [last, counter.start] }
}
