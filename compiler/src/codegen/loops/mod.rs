//! Finds the loops over arrays that can be lowered to better code than their instructions spell out.
//!
//! Only loops of one block are considered: the optimiser brings `map`, `zip_with`, `sum` and their kin to that form.

mod recycle;
mod sweep;

pub(super) use recycle::recycled_arrays;
pub(super) use sweep::{Role, Sweep};

use crate::ir::{BinaryOp, Block, BlockId, Constant, Edge, Function, Op, Terminator, Value};

/// A block that branches back to itself.
#[derive(Clone, Copy)]
pub(super) struct SimpleLoop<'a> {
    pub(super) id: BlockId,
    pub(super) block: &'a Block,
    pub(super) back: &'a Edge,
    condition: Value,
    /// The value of `condition` on which the loop goes round again.
    repeats_if: bool,
}

/// What the analyses need to know of a function that has simple loops.
pub(super) struct Survey<'a> {
    function: &'a Function,
    pub(super) loops: Vec<SimpleLoop<'a>>,
    is_one: Vec<bool>,
}

impl<'a> Survey<'a> {
    pub(super) fn of(function: &'a Function) -> Option<Survey<'a>> {
        let loops: Vec<_> = function.block_ids().filter_map(|id| SimpleLoop::at(function, id)).collect();
        if loops.is_empty() {
            return None;
        }
        let mut is_one = function.per_value(false);
        for inst in function.insts().filter(|inst| inst.op == Op::Const(Constant::Integer(1))) {
            is_one[inst.results[0]] = true;
        }
        Some(Survey { function, loops, is_one })
    }

    /// Whether the parameter at this index grows by one each time round.
    fn is_counter(&self, simple: SimpleLoop, index: usize) -> bool {
        let (param, next) = (simple.block.params[index], simple.back.args[index]);
        simple.block.insts.iter().any(|inst| match (&inst.op, &inst.args[..]) {
            (Op::Binary(BinaryOp::Add), &[a, b]) if inst.results[0] == next => {
                (a == param && self.is_one[b]) || (b == param && self.is_one[a])
            }
            _ => false,
        })
    }
}

impl<'a> SimpleLoop<'a> {
    /// Longer loops gain little, and the analyses take quadratic time.
    const MOST_INSTRUCTIONS: usize = 100;

    fn at(function: &'a Function, id: BlockId) -> Option<SimpleLoop<'a>> {
        let block = function.block(id);
        let Terminator::Branch { condition, then, otherwise } = &block.terminator else { return None };
        let repeats_if = then.target == id;
        let back = if repeats_if { then } else { otherwise };
        let is_simple = repeats_if != (otherwise.target == id) && block.insts.len() <= Self::MOST_INSTRUCTIONS;
        (is_simple && !block.is_fallback).then_some(SimpleLoop { id, block, back, condition: *condition, repeats_if })
    }

    /// How many times a value is used in going round once.
    fn uses(&self, value: Value) -> usize {
        let args = self.block.insts.iter().flat_map(|inst| &inst.args).chain(&self.back.args);
        args.filter(|&&arg| arg == value).count()
    }
}
