//! Follows a value forwards to the instructions that use it.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Use;
use super::flow::Flow;
use crate::ir::{BlockId, Inst, Op, Position, Terminator, Type, Value};

/// Where an instruction stands: its block and its index.
pub(super) type Point = (BlockId, usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Names {
    Own,
    /// Also those of the blocks' parameters that it is passed to.
    All,
}

/// Gives the position at which to report a use, if it is one that is wanted. It is told the value's name there.
pub(super) type Wanted<'w> = &'w dyn Fn(&Inst, Value) -> Option<Position>;

impl Flow<'_> {
    /// The nearest use of `value` after `point` that is wanted, or that hands it on from the function.
    pub(super) fn later_use(&self, value: Value, point: Point, names: Names, wanted: Wanted) -> Option<Use> {
        let mut waiting = VecDeque::from([(point.0, point.1 + 1, value)]);
        let mut seen = FxHashSet::default();
        while let Some((id, start, value)) = waiting.pop_front() {
            let block = self.function.block(id);
            let is_use = |inst: &&Inst| inst.args.contains(&value) && !matches!(inst.op, Op::Retain | Op::Release);
            let mut positions = block.insts.get(start..)?.iter().filter(is_use).filter_map(|inst| wanted(inst, value));
            if let Some(position) = positions.find(|&position| is_written(position)) {
                return Some(Use::Word(position));
            }
            match block.terminator {
                _ if !block.terminator.operands().contains(&value) => {}
                Terminator::TailCall { position, .. } | Terminator::TailCallClosure { position, .. } => {
                    return is_written(position).then_some(Use::Word(position));
                }
                _ => return is_written(self.function.position).then_some(Use::Result(self.function.position)),
            }
            for edge in block.terminator.edges() {
                let pairs = self.function.block(edge.target).params.iter().zip(&edge.args);
                let params = pairs.filter(|&(_, &arg)| names == Names::All && arg == value).map(|(&param, _)| param);
                let is_pointer = self.function.type_of(value) == Type::Pointer;
                let stays = is_pointer || self.liveness.is_live_in(edge.target, value);
                let next = params.chain(stays.then_some(value)).map(|name| (edge.target, 0, name));
                waiting.extend(next.filter(|&next| seen.insert(next)));
            }
        }
        None
    }
}

/// Whether it is a place in the program's own code, and not in the library's.
pub(super) fn is_written(position: Position) -> bool {
    position.line != 0
}
