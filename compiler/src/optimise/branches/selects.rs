//! Replaces a branch between two cheap computations by doing both and selecting, so that it cannot be mispredicted.

use std::mem;

use crate::ir::{BinaryOp, BlockId, Edge, Function, Inst, Op, Terminator, Values};
use crate::optimise::analysis::{Context, Shapes, incoming_counts};

/// The most work that may be done needlessly, selects included.
const LARGEST_COST: usize = 7;

pub(crate) fn run(function: &mut Function, _: &Context) -> bool {
    let shapes = Shapes::new(function);
    let mut incoming = incoming_counts(function);
    let mut changed = false;
    // Inner branches come later, and once converted may let the outer ones be.
    for id in function.block_ids().rev() {
        let Terminator::Branch { condition, then, otherwise } = &function.block(id).terminator else { continue };
        let condition = *condition;
        let arms = [then, otherwise].map(|edge| Arm::new(function, &shapes, &incoming, edge));
        let [Arm { onward: then, .. }, Arm { onward: otherwise, .. }] = &arms;
        let differing = || then.args.iter().zip(&otherwise.args).filter(|(a, b)| a != b);
        // Few processors can select floats without a branch, and a selected reference would have to be counted.
        let is_selectable = |value| !function.type_of(value).is_float() && !function.type_of(value).is_counted();
        if then.target != otherwise.target
            || arms[0].cost + arms[1].cost + differing().count() > LARGEST_COST
            || !differing().all(|(&value, _)| is_selectable(value))
        {
            continue;
        }
        for block in arms.iter().filter_map(|arm| arm.block) {
            let insts = mem::take(function.block_mut(block)).insts;
            function.block_mut(id).insts.extend(insts);
        }
        let select = |(&a, &b)| {
            if a == b { a } else { function.append(id, Op::Select, &[condition, a, b], function.type_of(a)) }
        };
        let args: Values = then.args.iter().zip(&otherwise.args).map(select).collect();
        function.block_mut(id).terminator = Terminator::Jump(Edge { target: then.target, args });
        incoming[then.target] -= 1;
        changed = true;
    }
    changed
}

/// One side of a branch: a block that could run whichever way the branch goes, if there is one, and what follows.
struct Arm {
    block: Option<BlockId>,
    cost: usize,
    onward: Edge,
}

impl Arm {
    fn new(function: &Function, shapes: &Shapes, incoming: &[u32], edge: &Edge) -> Arm {
        let block = function.block(edge.target);
        match &block.terminator {
            Terminator::Jump(onward)
                if incoming[edge.target] == 1
                    && block.params.is_empty()
                    && block.insts.iter().all(|inst| shapes.is_speculable(function, inst)) =>
            {
                let cost = block.insts.iter().map(|inst| cost(function, shapes, inst)).sum();
                Arm { block: Some(edge.target), cost, onward: onward.clone() }
            }
            _ => Arm { block: None, cost: 0, onward: edge.clone() },
        }
    }
}

fn cost(function: &Function, shapes: &Shapes, inst: &Inst) -> usize {
    match inst.op {
        _ if inst.args.iter().chain(&inst.results).any(|&value| function.type_of(value).is_float()) => 3,
        Op::Binary(BinaryOp::Div | BinaryOp::Rem) => {
            if shapes.integer(inst.args[1]).is_some_and(|divisor| divisor.count_ones() == 1) { 2 } else { LARGEST_COST }
        }
        _ => 1,
    }
}
