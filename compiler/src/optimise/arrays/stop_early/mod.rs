//! Stops a loop that only builds an array as soon as the elements that are read exist. So `keys first`, `filter is_empty`
//! and `words 3 take` do not walk the whole of their input. If only the last element is read, the loop runs backwards.
//!
//! Needs: simplified loops that are not yet rotated. It follows `fuse`, which no longer recognises a loop that it changed.
//! Proves: the loop has no effect, cannot fail, only appends to the array, and hands on nothing else. `demand` shows that
//! the code after it cannot tell a shorter array. To run backwards, no iteration may depend on another.
//!
//! ```text
//! loop i in 0..n: if p(i) { a = ArrayPush a i }    loop i in 0..n while ArrayLength a <= 0: …
//! x = ArrayGet a 0                                 x = ArrayGet a 0
//! ```

mod demand;

use rustc_hash::FxHashSet;

use self::demand::Demand;
use super::element_loop::{Analyses, ElementLoop};
use crate::ir::analysis::{Context, Expression};
use crate::ir::loops::LoopId;
use crate::ir::{BinaryOp, BlockId, Comparison, Function, Op, Pass, Run, Terminator, Type, UnaryOp, Value};

pub(crate) static PASS: Pass = Pass {
    name: "stop-early",
    summary: "stops building an array once the elements that are read exist",
    run: Run::OnFunction(run),
};

/// A loop that pushes in every iteration may be vectorised, which the new test would prevent. That is worth giving up only
/// if it is sure to stop within this many elements.
const MOST_FILLED: i64 = 16;

/// The room that the array starts with, in place of room for all that the loop might have pushed.
const CAPACITY: i64 = 4;

struct Plan {
    preheader: BlockId,
    /// The header comes first.
    blocks: Vec<BlockId>,
    latch: BlockId,
    /// The header's parameter.
    array: Value,
    starts_empty: bool,
    demand: Demand,
    backwards: Option<ElementLoop>,
}

fn run(function: &mut Function, context: &Context) -> bool {
    if !function.insts().any(|inst| inst.op == Op::ArrayPush) {
        return false;
    }
    let Some(analyses) = Analyses::new(function, context) else { return false };
    // Changing a loop would outdate the plan for one around it, so only inner loops are planned first.
    let (mut plans, mut outdated) = (Vec::new(), FxHashSet::default());
    for id in analyses.nest.loops.ids() {
        if !outdated.contains(&id)
            && let Some(plan) = plan(&analyses, id)
        {
            outdated.extend(analyses.nest.loops.around(plan.preheader));
            plans.push(plan);
        }
    }
    plans.iter().for_each(|plan| plan.carry_out(function));
    !plans.is_empty()
}

fn plan(analyses: &Analyses, id: LoopId) -> Option<Plan> {
    let Analyses { function, context, nest, expressions, uses } = analyses;
    let header = function.block(nest.header(id));
    let Terminator::Branch { then, otherwise, .. } = &header.terminator else { return None };
    let exit = [then, otherwise].into_iter().find(|edge| !nest.loops.contains(id, edge.target))?;
    let is_used_later = |&value: &Value| uses.of(function, value).any(|(block, _)| !nest.loops.contains(id, block));
    let mut results = header.definitions().filter(is_used_later);
    let array = results.next().filter(|&array| context.element(function.type_of(array)).is_some())?;
    if results.next().is_some() || exit.args.iter().any(|&arg| !nest.is_invariant(id, arg)) {
        return None;
    }
    let (start, _) = nest.passed_to(function, id, array)?;
    let demand = Demand::find(analyses, id, array)?;
    let stops_soon = demand.constant < MOST_FILLED && demand.variable.is_none();
    if !analyses.is_total(id, exit) || (analyses.filling_loop(id).is_some() && !stops_soon) {
        return None;
    }
    let versions = appended_versions(analyses, id, array)?;
    let starts_empty = matches!(expressions.of(start), Expression::EmptyArray(_));
    let is_only_appended_to = |&version: &Value| {
        let mut inside = uses.of(function, version).filter(|&(block, _)| nest.loops.contains(id, block));
        inside.all(|(block, inst)| match inst {
            Some(inst) => inst.op == Op::ArrayPush && versions.contains(&inst.results[0]),
            None => function.block(block).terminator.edges().all(|edge| {
                let mut passed = edge.args.iter().zip(&function.block(edge.target).params);
                passed.all(|(&arg, param)| arg != version || versions.contains(param))
            }),
        })
    };
    let are_iterations_independent = || header.params.len() == 2 && versions.iter().all(is_only_appended_to);
    let backwards = match demand.reads_last {
        true => Some(analyses.element_loop(id).filter(|_| starts_empty && are_iterations_independent())?),
        false => None,
    };
    let (preheader, blocks, latch) = (nest.preheader(id), nest.blocks(id), nest.latch(id));
    Some(Plan { preheader, blocks, latch, array, starts_empty, demand, backwards })
}

/// The versions of an array on the way round a loop, if each comes from the one before by a push.
fn appended_versions(analyses: &Analyses, id: LoopId, array: Value) -> Option<FxHashSet<Value>> {
    let Analyses { function, nest, .. } = analyses;
    let mut versions = FxHashSet::from_iter([array]);
    let mut pending = vec![nest.passed_to(function, id, array)?.1];
    while let Some(version) = pending.pop() {
        let block = nest.def_blocks[version];
        if !versions.insert(version) {
            continue;
        } else if nest.is_invariant(id, version) || block == nest.header(id) {
            return None;
        }
        if let Some(index) = function.block(block).params.iter().position(|&param| param == version) {
            let edges = nest.cfg.predecessors(block).iter().flat_map(|&from| function.block(from).terminator.edges());
            pending.extend(edges.filter(|edge| edge.target == block).map(|edge| edge.args[index]));
        } else {
            let mut insts = function.block(block).insts.iter();
            pending.push(insts.find(|inst| inst.op == Op::ArrayPush && inst.results[0] == version)?.args[0]);
        }
    }
    Some(versions)
}

impl Plan {
    fn carry_out(&self, function: &mut Function) {
        let header = self.blocks[0];
        if self.starts_empty {
            let capacity = function.integer(Type::I64, CAPACITY);
            let start = function.append(self.preheader, Op::ArrayNew, &[capacity], function.type_of(self.array));
            self.pass(function, self.preheader, self.array, start);
        }
        if let Some(elements) = &self.backwards {
            self.reverse(function, elements);
        }
        let Terminator::Branch { mut condition, ref then, .. } = function.block(header).terminator else {
            unreachable!("the header tests whether to go on")
        };
        let repeats_if = self.blocks.contains(&then.target);
        let constant = function.integer(Type::I64, self.demand.constant);
        let mut append = |op, args: &[Value], ty| function.append(header, op, args, ty);
        let length = append(Op::ArrayLength, &[self.array], Type::I64);
        let mut is_enough = append(Op::Compare(Comparison::Lt), &[constant, length], Type::Bool);
        if let Some(variable) = self.demand.variable {
            // As an unsigned number, a negative bound is never passed.
            let args = [variable, length].map(|value| append(Op::Convert, &[value], Type::U64));
            let is_past = append(Op::Compare(Comparison::Lt), &args, Type::Bool);
            is_enough = append(Op::Binary(BinaryOp::And), &[is_enough, is_past], Type::Bool);
        }
        condition = if repeats_if {
            let is_short = append(Op::Unary(UnaryOp::Not), &[is_enough], Type::Bool);
            append(Op::Binary(BinaryOp::And), &[condition, is_short], Type::Bool)
        } else {
            append(Op::Binary(BinaryOp::Or), &[condition, is_enough], Type::Bool)
        };
        if let Terminator::Branch { condition: old, .. } = &mut function.block_mut(header).terminator {
            *old = condition;
        }
    }

    /// The index still counts up, but the body sees it counted from the end.
    fn reverse(&self, function: &mut Function, &ElementLoop { index, count, .. }: &ElementLoop) {
        let (header, one) = (self.blocks[0], function.integer(Type::I64, 1));
        let next = function.append(header, Op::Binary(BinaryOp::Add), &[index, one], Type::I64);
        let mirrored = function.append(header, Op::Binary(BinaryOp::Sub), &[count, next], Type::I64);
        let mirror = |value| if value == index { mirrored } else { value };
        function.block_mut(header).terminator.replace_uses(mirror);
        self.blocks[1..].iter().for_each(|&block| function.block_mut(block).replace_uses(mirror));
        self.pass(function, self.latch, index, next);
    }

    /// Changes what a block passes to a parameter of the header.
    fn pass(&self, function: &mut Function, from: BlockId, param: Value, arg: Value) {
        let header = self.blocks[0];
        let index = function.block(header).params.iter().position(|&other| other == param).expect("it is a parameter");
        let edges = function.block_mut(from).terminator.edges_mut();
        edges.filter(|edge| edge.target == header).for_each(|edge| edge.args[index] = arg);
    }
}
