//! Pushes each element of a long array literal as soon as it is known, so that they are not all live at once.
//!
//! Needs: the literal as the specialiser makes it, a run of `ArrayPush` that follows an `ArrayNew`.
//! Proves: nothing. A push has no effect, so it may stand anywhere after its arguments. None is moved into a loop or
//! out of one.
//!
//! ```text
//! x = …; y = …                        x = …; a = ArrayNew 2; b = ArrayPush a x
//! a = ArrayNew 2                      y = …; c = ArrayPush b y
//! b = ArrayPush a x; c = ArrayPush b y
//! ```

use std::{iter, mem};

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::ir::analysis::{Context, use_counts};
use crate::ir::loops::LoopNest;
use crate::ir::{BlockId, Function, Inst, Op, Pass, Run, Value};

pub(crate) static PASS: Pass = Pass {
    name: "push-early",
    summary: "pushes each element of a long array literal as soon as it is known",
    run: Run::OnFunction(run),
};

/// A literal with fewer values that are computed just for it is left alone.
const FEWEST_VALUES: usize = 32;

/// Before the instruction with this index in the block with this rank.
type Point = (u32, usize);

/// An `ArrayNew` and the pushes after it, as indices in a block.
struct Literal {
    block: BlockId,
    steps: Vec<usize>,
}

struct Scheduler<'f> {
    function: &'f Function,
    nest: LoopNest,
    uses: SecondaryMap<Value, u32>,
    /// The point just after each value's definition.
    ready: SecondaryMap<Value, Point>,
    /// The instruction of each constant. A push takes a copy of that along.
    constants: FxHashMap<Value, &'f Inst>,
}

fn run(function: &mut Function, _: &Context) -> bool {
    if function.block_ids().all(|block| long_literals(function, block).is_empty()) {
        return false;
    }
    function.sort_blocks();
    let literals: Vec<_> = function.block_ids().flat_map(|block| long_literals(function, block)).collect();
    let scheduler = Scheduler::new(function);
    // For each instruction that moves: its new point, and its old block and index.
    let mut moves: Vec<_> = literals.iter().flat_map(|literal| scheduler.plan(literal)).collect();
    moves.sort_by_key(|&(point, block, index)| (point, scheduler.nest.cfg.rank(block), index));
    let order = scheduler.nest.cfg.order.clone();
    let constants: FxHashMap<_, _> =
        scheduler.constants.into_iter().map(|(value, inst)| (value, inst.clone())).collect();

    let mut old = function.per_block(Vec::new());
    order.iter().for_each(|&id| old[id] = mem::take(&mut function.block_mut(id).insts).into_iter().map(Some).collect());
    let moved: Vec<_> = moves.iter().map(|&(point, block, index)| (point, old[block][index].take())).collect();
    let mut moved = moved.into_iter().peekable();
    for (rank, id) in (0..).zip(order) {
        for (index, stays) in mem::take(&mut old[id]).into_iter().chain([None]).enumerate() {
            while let Some((_, Some(mut inst))) = moved.next_if(|&(point, _)| point == (rank, index)) {
                for arg in &mut inst.args {
                    if let Some(constant) = constants.get(arg) {
                        *arg = function.append(id, constant.op.clone(), &[], function.type_of(*arg));
                    }
                }
                function.block_mut(id).insts.push(inst);
            }
            function.block_mut(id).insts.extend(stays);
        }
    }
    !moves.is_empty()
}

fn long_literals(function: &Function, block: BlockId) -> Vec<Literal> {
    let insts = &function.block(block).insts;
    let literal_at = |start: usize| {
        let mut steps = vec![start];
        for (index, inst) in insts.iter().enumerate().skip(start + 1) {
            match inst.op {
                Op::Const(_) => {}
                Op::ArrayPush if inst.args[0] == insts[steps[steps.len() - 1]].results[0] => steps.push(index),
                _ => break,
            }
        }
        (steps.len() > FEWEST_VALUES).then_some(Literal { block, steps })
    };
    (0..insts.len()).filter(|&index| insts[index].op == Op::ArrayNew).filter_map(literal_at).collect()
}

impl<'f> Scheduler<'f> {
    fn new(function: &'f Function) -> Scheduler<'f> {
        let nest = LoopNest::new(function);
        let (mut ready, mut constants) = (function.per_value((0, 0)), FxHashMap::default());
        for (rank, &id) in (0..).zip(&nest.cfg.order) {
            function.block(id).params.iter().for_each(|&param| ready[param] = (rank, 0));
            for (index, inst) in function.block(id).insts.iter().enumerate() {
                match inst.op {
                    Op::Const(_) => _ = constants.insert(inst.results[0], inst),
                    _ => inst.results.iter().for_each(|&result| ready[result] = (rank, index + 1)),
                }
            }
        }
        Scheduler { function, nest, uses: use_counts(function), ready, constants }
    }

    /// The new point of each step of a literal, with its block and its index there.
    fn plan(&self, &Literal { block, ref steps }: &Literal) -> Vec<(Point, BlockId, usize)> {
        let Scheduler { function, nest, .. } = self;
        let insts = &function.block(block).insts;
        let operands = |step: usize| &insts[step].args[usize::from(insts[step].op == Op::ArrayPush)..];
        let is_own = |&&value: &&Value| self.uses[value] == 1 && !self.constants.contains_key(&value);
        let own: Vec<_> = steps.iter().flat_map(|&step| operands(step)).filter(is_own).collect();
        if own.len() < FEWEST_VALUES {
            return Vec::new();
        }

        // The ranks of the blocks that a step may move to, the earliest last.
        let mut latest = self.ready[*own[0]];
        let above = iter::successors(Some(block), |&id| (id != BlockId::ENTRY).then(|| nest.dominators.parent(id)));
        let above = above.take_while(|&id| nest.cfg.rank(id) >= latest.0);
        let is_in_same_loop = |&id: &BlockId| nest.loops.innermost(id) == nest.loops.innermost(block);
        let mut ranks: Vec<_> = above.filter(is_in_same_loop).map(|id| nest.cfg.rank(id)).collect();
        let place = |&step: &usize| {
            latest = operands(step).iter().map(|&value| self.ready[value]).fold(latest, Point::max);
            while ranks.pop_if(|&mut rank| rank < latest.0).is_some() {}
            latest = latest.max((*ranks.last().expect("the literal's own block is after its operands"), 0));
            (latest, block, step)
        };
        steps.iter().map(place).collect()
    }
}
