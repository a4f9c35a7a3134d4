//! The loops that push, and whose number of iterations is known when they start.

use crate::ir::analysis::{Expression, Expressions};
use crate::ir::loops::{InductionVariable, LoopId, LoopNest};
use crate::ir::{BinaryOp, BlockId, Comparison, Constant, Function, Op, Terminator, Type, Value};

/// So few elements may be reserved for a loop that might fail before it needs them.
const MOST_WASTED: i64 = 1 << 16;
/// No machine has room for this many, and a multiple of it does not overflow.
const IMPOSSIBLE: i64 = 1 << 48;

/// A loop that is left only at its bottom, when a counter that moves by 1 reaches its limit.
pub(super) struct CountedLoop {
    pub(super) id: LoopId,
    pub(super) counter: InductionVariable,
    /// Whether the test is for equality, so that a counter that starts beyond the limit goes all the way round.
    must_meet_limit: bool,
    pub(super) may_fail: bool,
}

impl CountedLoop {
    pub(super) fn new(
        function: &Function,
        nest: &LoopNest,
        expressions: &Expressions,
        id: LoopId,
    ) -> Option<CountedLoop> {
        let (found, latch) = (&nest.loops.all[id], nest.latch(id));
        let ops = || found.blocks.iter().flat_map(|&block| &function.block(block).insts).map(|inst| &inst.op);
        // Beside a call or an inner loop, the test for room costs little.
        let calls = |op: &Op| matches!(op, Op::Call(_) | Op::CallClosure | Op::CallRuntime(_) | Op::CallExtern(_));
        let fits = found.inner_count == 0
            && !function.block(found.header).is_fallback
            && ops().any(|op| *op == Op::ArrayPush)
            && !ops().any(calls)
            && nest.cfg.predecessors(found.header).len() == 2
            && matches!(function.block(nest.preheader(id)).terminator, Terminator::Jump(_))
            && found.blocks.iter().all(|&block| block == latch || !nest.is_exit(function, id, block));
        let Terminator::Branch { condition, then, .. } = &function.block(latch).terminator else { return None };
        let Expression::Compare(comparison, ..) = expressions.of(*condition) else { return None };
        fits.then_some(())?;
        let counter = InductionVariable::find(function, nest, expressions, id).filter(|counter| !counter.may_wrap)?;
        let comparison = if then.target == found.header { comparison } else { comparison.negated() };

        let mut targets = found.blocks.iter().flat_map(|&block| function.block(block).terminator.edges());
        let may_fail = ops().any(|op| matches!(op, Op::CheckIndex | Op::CheckDivisor | Op::CheckOverflow(_)))
            || targets.any(|edge| function.block(edge.target).is_dead_end());
        Some(CountedLoop { id, counter, must_meet_limit: comparison == Comparison::Ne, may_fail })
    }

    /// Whether the counter stops just short of its limit, and is known to start short of it.
    pub(super) fn runs_to_limit(&self, function: &Function, nest: &LoopNest, expressions: &Expressions) -> bool {
        let (InductionVariable { start, limit, slack, .. }, preheader) = (self.counter, nest.preheader(self.id));
        let is_guard = |&before: &BlockId| {
            matches!(&function.block(before).terminator, Terminator::Branch { condition, then, .. }
                if then.target == preheader && expressions.of(*condition) == Expression::Compare(Comparison::Lt, start, limit))
        };
        let is_guarded = matches!(nest.cfg.predecessors(preheader), [only] if is_guard(only));
        slack == -1 && (is_guarded || self.constant_count(expressions).is_some())
    }

    /// Whether it counts up to the length of an array or a string at most, as `each` does. Room for that many elements
    /// is no more than a `map` would ask for.
    pub(super) fn spans_array(&self, expressions: &Expressions) -> bool {
        let InductionVariable { start, step, limit, .. } = self.counter;
        let (length, offset) = expressions.split_offset(limit);
        step == 1
            && !self.must_meet_limit
            && expressions.integer(start).is_some_and(|start| start >= 0)
            && matches!(expressions.of(length), Expression::Length(_))
            && (-MOST_WASTED..=1).contains(&offset)
    }

    /// The number of iterations, if it is a small constant.
    pub(super) fn constant_count(&self, expressions: &Expressions) -> Option<i64> {
        let InductionVariable { start, step, limit, slack, .. } = self.counter;
        let repeats = expressions.integer(limit)?.checked_sub(expressions.integer(start)?.checked_sub(slack)?)?;
        repeats.checked_mul(step).filter(|repeats| (0..MOST_WASTED).contains(repeats)).map(|repeats| repeats + 1)
    }

    /// Works out, at the end of a block, `each` times the number of iterations.
    pub(super) fn total(&self, function: &mut Function, expressions: &Expressions, block: BlockId, each: i64) -> Value {
        if let Some(count) = self.constant_count(expressions) {
            return function.append(block, Op::Const(Constant::Integer(count * each)), &[], Type::I64);
        }
        let InductionVariable { start, step, limit, slack, .. } = self.counter;
        let mut add = |op: Op, args: &[Value], ty: Type| function.append(block, op, args, ty);
        let [zero, one, offset, each, most] =
            [0, 1, -slack, each, IMPOSSIBLE].map(|integer| add(Op::Const(Constant::Integer(integer)), &[], Type::I64));
        let first_tested = add(Op::Binary(BinaryOp::Add), &[start, offset], Type::I64);
        let (low, high) = if step > 0 { (first_tested, limit) } else { (limit, first_tested) };
        let mut repeats = add(Op::Binary(BinaryOp::Sub), &[high, low], Type::I64);
        if !self.must_meet_limit {
            let is_short = add(Op::Compare(Comparison::Lt), &[low, high], Type::Bool);
            repeats = add(Op::Select, &[is_short, repeats, zero], Type::I64);
        }
        let unsigned = [repeats, most].map(|value| add(Op::Convert, &[value], Type::U64));
        let is_possible = add(Op::Compare(Comparison::Lt), &unsigned, Type::Bool);
        let repeats = add(Op::Select, &[is_possible, repeats, most], Type::I64);
        let iterations = add(Op::Binary(BinaryOp::Add), &[repeats, one], Type::I64);
        add(Op::Binary(BinaryOp::Mul), &[iterations, each], Type::I64)
    }
}
