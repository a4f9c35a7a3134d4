//! Tells quickly whether a function may use an old version at all. Most do not.

use std::iter;

use super::{Loads, MOST_DEPTH, changed_operands, is_part};
use crate::ir::analysis::{Point, Points};
use crate::ir::{BlockId, Function, Op, Value};

/// How many of the latest changes to a value are tried for each use.
const MOST_CHANGES: usize = 8;

/// Gives the function's points, unless no change can be followed by a use of what it changes or of its container.
pub(super) fn find(function: &Function) -> Option<Points> {
    if !function.has_references() {
        return None;
    }
    let mut is_header = function.per_block(false);
    for (id, block) in &function.blocks {
        block.terminator.edges().for_each(|edge| is_header[edge.target] |= edge.target <= id);
    }
    // The order of the blocks rules out most uses. Only those that are left need the graph.
    let (mut changes, mut containers) = (function.per_value(Vec::new()), function.per_value(None));
    let (mut points, mut loads) = (None, Loads::default());
    let mut is_constant = function.per_value(false);
    let constants = function.block(BlockId::ENTRY).insts.iter().filter(|inst| inst.is_immortal());
    constants.for_each(|inst| is_constant[inst.results[0]] = true);
    let mut follows = |changes: &[Point], value: Value, user: Point| {
        !is_constant[value]
            && changes.iter().rev().take(MOST_CHANGES).any(|change| {
                let points: &Points = points.get_or_insert_with(|| Points::new(function));
                !points.reached(function, change.next(), iter::once(user), points.definition(value).block).is_empty()
            })
    };
    let is_found = function.blocks.iter().any(|(id, block)| {
        for (point, inst) in function.insts_in(id) {
            // A store to the table that a changed row came from is just what is expected.
            let operands = &inst.args[usize::from(matches!(inst.op, Op::ArraySet(_)))..];
            if operands.iter().any(|&arg| follows(&changes[arg], arg, point)) {
                return true;
            }
            for value in changed_operands(function, inst) {
                let around = iter::successors(Some(value), |&part| containers[part]);
                around.take(1 + MOST_DEPTH).for_each(|old| changes[old].push(point));
            }
            if is_part(inst) {
                containers[inst.results[0]] = Some(inst.args[0]);
            } else if let Some(first) = loads.first_like(inst).filter(|&first| first != inst.results[0]) {
                containers[inst.results[0]] = Some(first);
                if follows(&changes[first], first, point) {
                    return true;
                }
            }
        }
        let end = function.end_of(id);
        if block.terminator.uses().any(|value| follows(&changes[value], value, end)) {
            return true;
        }
        for edge in block.terminator.edges().filter(|edge| edge.target > id) {
            let passed = function.block(edge.target).params.iter().zip(&edge.args);
            for (&param, &arg) in passed.filter(|&(_, &arg)| function.type_of(arg).is_counted()) {
                match is_header[edge.target] {
                    // Whatever is passed to a loop may be changed there.
                    true => changes[arg].push(end),
                    false => containers[param] = containers[param].or(containers[arg]),
                }
            }
        }
        false
    });
    points.filter(|_| is_found)
}
