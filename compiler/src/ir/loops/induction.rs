//! Induction variables: parameters of a loop's header that move by the same step in every iteration.

use smallvec::{SmallVec, smallvec};

use super::{LoopId, LoopNest};
use crate::ir::analysis::{Expression, Expressions};
use crate::ir::{BinaryOp, BlockId, Comparison, Function, Terminator, Type, Value, Values};

impl LoopNest {
    /// The constant that each iteration adds to a value, if that is an induction variable of this loop.
    pub(crate) fn step(&self, function: &Function, expressions: &Expressions, id: LoopId, value: Value) -> Option<i64> {
        let index = function.block(self.header(id)).params.iter().position(|&param| param == value)?;
        let (base, step) = expressions.split_offset(self.back_edge(function, id).args[index]);
        (base == value && step != 0).then_some(step)
    }

    /// Comparisons of `I64`s that the test at the bottom of a loop has found to hold, whenever the loop repeats.
    pub(crate) fn tests_to_repeat(
        &self,
        function: &Function,
        expressions: &Expressions,
        id: LoopId,
    ) -> SmallVec<[(Value, Comparison, Value); 2]> {
        let mut tests = SmallVec::new();
        let Some((condition, holds)) = condition_to_repeat(function, self, id) else { return tests };
        let mut conditions: Values = smallvec![condition];
        // Conditions may share their parts, so a full search could take exponential time.
        for _ in 0..8 {
            match conditions.pop().map(|condition| expressions.of(condition)) {
                Some(Expression::Binary(op, a, b)) if op == if holds { BinaryOp::And } else { BinaryOp::Or } => {
                    conditions.extend([a, b]);
                }
                Some(Expression::Compare(comparison, a, b)) if function.type_of(a) == Type::I64 => {
                    tests.push((a, if holds { comparison } else { comparison.negated() }, b));
                }
                _ => {}
            }
        }
        tests
    }
}

/// The `I64` induction variable that the test at the bottom of a loop compares with an invariant limit.
///
/// Its last value is at most `limit + slack`, or at least that if it counts down, provided that `start` is. For
/// example, a loop that repeats while `i + 1 < n` has a slack of -1.
#[derive(Clone, Copy)]
pub(crate) struct InductionVariable {
    pub(crate) value: Value,
    pub(crate) start: Value,
    pub(crate) step: i64,
    pub(crate) limit: Value,
    pub(crate) slack: i64,
    /// Whether the variable could overflow, if the limit is close to the end of its type. It would then get behind
    /// `start`.
    pub(crate) may_wrap: bool,
}

/// Larger steps are not recognised, so that sums of steps and slack cannot overflow.
const LARGEST_STEP: u64 = 1 << 32;

impl InductionVariable {
    pub(crate) fn find(
        function: &Function,
        nest: &LoopNest,
        expressions: &Expressions,
        id: LoopId,
    ) -> Option<InductionVariable> {
        let tested_by = |test| InductionVariable::tested_by(function, nest, expressions, id, test);
        let mut tests = nest.tests_to_repeat(function, expressions, id).into_iter();
        tests.find_map(|(a, comparison, b)| {
            tested_by((a, comparison, b)).or_else(|| tested_by((b, comparison.swapped(), a)))
        })
    }

    /// How many values the variable takes on its way to the limit, if both ends are constants.
    pub(crate) fn trip_count(&self, expressions: &Expressions) -> Option<usize> {
        let distance = i128::from(expressions.integer(self.limit)?) + i128::from(self.slack)
            - i128::from(expressions.integer(self.start)?);
        usize::try_from(distance / i128::from(self.step) + 1).ok().filter(|&count| count > 0)
    }

    fn tested_by(
        function: &Function,
        nest: &LoopNest,
        expressions: &Expressions,
        id: LoopId,
        (tested, comparison, limit): (Value, Comparison, Value),
    ) -> Option<InductionVariable> {
        let (value, offset) = expressions.split_offset(tested);
        let step = nest.step(function, expressions, id, value).filter(|step| step.unsigned_abs() <= LARGEST_STEP)?;
        if (offset != 0 && offset != step) || !nest.is_invariant(id, limit) {
            return None;
        }
        let is_strict = match if step > 0 { comparison } else { comparison.swapped() } {
            Comparison::Lt => true,
            Comparison::Ne if step.abs() == 1 => true,
            Comparison::Le => false,
            _ => return None,
        };
        let (start, _) = nest.passed_to(function, id, value)?;
        let slack = step - offset - i64::from(is_strict) * step.signum();
        Some(InductionVariable { value, start, step, limit, slack, may_wrap: !is_strict || step.abs() > 1 })
    }
}

/// The condition of the last branch before the back edge, and the value it has when the loop goes on.
fn condition_to_repeat(function: &Function, nest: &LoopNest, id: LoopId) -> Option<(Value, bool)> {
    let (mut block, mut next): (BlockId, _) = (nest.latch(id), nest.header(id));
    loop {
        match (&function.block(block).terminator, nest.cfg.predecessors(block)) {
            (Terminator::Branch { condition, then, .. }, _) => return Some((*condition, then.target == next)),
            (Terminator::Jump(_), &[only]) => (block, next) = (only, block),
            _ => return None,
        }
    }
}
