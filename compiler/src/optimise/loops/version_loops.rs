//! Loop versioning: tests before a loop that its index checks will pass, and if so runs a copy without them.
//!
//! Otherwise the loop runs as it was, so a failure still comes in the right iteration, after the right effects.
//!
//! Needs: a small, rotated, innermost loop with [a counter](super::counters).
//! Proves: a check is against an invariant length. Its index is invariant, is masked by a constant, or comes from one
//! counter by adding, subtracting and multiplying by invariants. So it is enough to test the least index and the
//! greatest, and that nothing wraps.
//!
//! If the loop divides a product of counters, the tests also ask that these are small. `reduce-divisions` then finds
//! that the product has no sign.
//!
//! ```text
//! loop i in 0..n:                       if 0 <= k <= n - 1 + k < length { loop i in 0..n: … }
//!     CheckIndex (Add i k) length; …    else { fallback loop, as it was }
//! ```

use rustc_hash::FxHashMap;

use super::guards::{Guards, is_worth_copying};
use super::version_plan::{Kind, Plan, SMALL, Slope};
use crate::ir::BinaryOp::{Div, Mul, Rem};
use crate::ir::analysis::{Context, Expressions};
use crate::ir::edit::restore_ssa;
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{Function, Op, Pass, Run, Type, Value};

pub(crate) static PASS: Pass = Pass {
    name: "version-loops",
    summary: "runs a copy of a loop without index checks, if a test before it shows that they pass",
    run: Run::OnFunction(run),
};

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

impl Plan {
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
                Kind::MaskedCheck(mask) => guards.require_in_range(mask, mask, inst.args[1]),
            }
        }

        let copies = guards.copy_loop(nest, id);
        for step in self.steps.iter().rev().filter(|step| !matches!(step.kind, Kind::Index)) {
            function.block_mut(copies[&step.block]).insts.remove(step.index);
        }
    }
}
