//! Recognises the counter of a loop that is tested at the bottom.

use smallvec::smallvec;

use super::{Nest, Shape, Shapes};
use crate::ir::{BinaryOp, BlockId, Comparison, Function, LoopId, Terminator, Type, Value, Values};

/// An `I64` parameter of the header that moves by a constant step towards a limit that the loop does not change.
///
/// If `start` is not beyond `limit + slack`, then the counter never is.
#[derive(Clone, Copy)]
pub(crate) struct Counter {
    pub(crate) value: Value,
    pub(crate) start: Value,
    pub(crate) step: i64,
    pub(crate) limit: Value,
    pub(crate) slack: i64,
    /// Whether a limit close to the end of the type could let the counter wrap round, and so get behind `start`.
    pub(crate) may_wrap: bool,
}

/// Larger steps are not recognised, so that sums of steps and slack cannot overflow.
const LARGEST_STEP: u64 = 1 << 32;

impl Counter {
    pub(crate) fn find(function: &Function, nest: &Nest, shapes: &Shapes, id: LoopId) -> Option<Counter> {
        let (condition, holds) = condition_for_another_round(function, nest, id)?;
        let mut conditions: Values = smallvec![condition];
        // The parts of a condition may be shared, so their number is not bounded by the size of the code.
        for _ in 0..8 {
            match shapes.of(conditions.pop()?) {
                Shape::Binary(op, a, b) if op == if holds { BinaryOp::And } else { BinaryOp::Or } => {
                    conditions.extend([a, b]);
                }
                Shape::Compare(comparison, a, b) if function.type_of(a) == Type::I64 => {
                    let comparison = if holds { comparison } else { comparison.negated() };
                    let found = Counter::tested_by(function, nest, shapes, id, (a, comparison, b))
                        .or_else(|| Counter::tested_by(function, nest, shapes, id, (b, comparison.swapped(), a)));
                    if found.is_some() {
                        return found;
                    }
                }
                _ => {}
            }
        }
        None
    }

    /// How many values the counter takes on its way to the limit, if both ends are constants.
    pub(crate) fn rounds(&self, shapes: &Shapes) -> Option<usize> {
        let distance =
            i128::from(shapes.integer(self.limit)?) + i128::from(self.slack) - i128::from(shapes.integer(self.start)?);
        usize::try_from(distance / i128::from(self.step) + 1).ok().filter(|&rounds| rounds > 0)
    }

    fn tested_by(
        function: &Function,
        nest: &Nest,
        shapes: &Shapes,
        id: LoopId,
        (tested, comparison, limit): (Value, Comparison, Value),
    ) -> Option<Counter> {
        let (value, offset) = shapes.split_offset(tested);
        let index = function.block(nest.header(id)).params.iter().position(|&param| param == value)?;
        let (base, step) = shapes.split_offset(nest.back_edge(function, id).args[index]);
        let is_steady = base == value && (1..=LARGEST_STEP).contains(&step.unsigned_abs());
        if !is_steady || (offset != 0 && offset != step) || !nest.is_invariant(id, limit) {
            return None;
        }
        let is_strict = match if step > 0 { comparison } else { comparison.swapped() } {
            Comparison::Lt => true,
            Comparison::Ne if step.abs() == 1 => true,
            Comparison::Le => false,
            _ => return None,
        };
        let start = function.block(nest.preheader(id)).jump().args[index];
        let slack = step - offset - i64::from(is_strict) * step.signum();
        Some(Counter { value, start, step, limit, slack, may_wrap: !is_strict || step.abs() > 1 })
    }
}

/// The condition of the last branch on the way round, and the value it has when the loop goes on.
fn condition_for_another_round(function: &Function, nest: &Nest, id: LoopId) -> Option<(Value, bool)> {
    let (mut block, mut next): (BlockId, _) = (nest.latch(id), nest.header(id));
    loop {
        match (&function.block(block).terminator, nest.cfg.predecessors(block)) {
            (Terminator::Branch { condition, then, .. }, _) => return Some((*condition, then.target == next)),
            (Terminator::Jump(_), &[only]) => (block, next) = (only, block),
            _ => return None,
        }
    }
}
