//! Fuses a *producer*, a loop that pushes to a new array, with the *consumer* after it, a loop that reads each element.
//! The consumer's body then runs at each push.

use std::mem;

use rustc_hash::FxHashSet;

use crate::ir::analysis::Expression;
use crate::ir::edit::{Substitution, restore_ssa};
use crate::ir::loops::LoopId;
use crate::ir::{BlockId, Edge, Function, Inst, Op, Terminator, Type, Value};
use crate::optimise::arrays::element_loop::{Analyses, ElementLoop};
use crate::optimise::arrays::version_chain::VersionChain;

pub(super) struct Merge {
    /// The preheader of the producing loop.
    before: BlockId,
    /// The block that leads from the one loop to the other.
    between: BlockId,
    push: (BlockId, usize),
    consumer: ElementLoop,
    consumer_header: BlockId,
    /// The length of the array, if the consumer asks for it.
    length: Option<Value>,
    /// What the consumer reads, and what was pushed there.
    reads: Vec<(Value, Value)>,
}

pub(super) fn plan(analyses: &Analyses) -> Vec<Merge> {
    let (mut merges, mut touched) = (Vec::new(), FxHashSet::default());
    for consumer in analyses.nest.loops.ids().filter_map(|id| analyses.element_loop(id)) {
        if let &[header] = analyses.nest.cfg.predecessors(analyses.nest.preheader(consumer.id))
            && let Some(producer) = analyses.nest.loops.innermost(header)
            && analyses.nest.header(producer) == header
            && analyses.nest.loops.all[producer].parent == analyses.nest.loops.all[consumer.id].parent
            && !touched.contains(&producer)
            && !touched.contains(&consumer.id)
            && let Some(merge) = plan_pair(analyses, producer, consumer)
        {
            touched.extend(analyses.nest.loops.around(header).chain([merge.consumer.id]));
            merges.push(merge);
        }
    }
    merges
}

fn plan_pair(analyses: &Analyses, producer: LoopId, consumer: ElementLoop) -> Option<Merge> {
    let Analyses { function, nest, uses, .. } = analyses;
    let (header, between) = (function.block(nest.header(producer)), nest.preheader(consumer.id));
    let exit = header.terminator.edges().find(|edge| edge.target == between && edge.args.is_empty())?;
    let later_uses = |value| uses.of(function, value).filter(|&(block, _)| analyses.is_after(exit, block));

    // The array is all that the producer hands on.
    let mut results = header.definitions().filter(|&value| later_uses(value).next().is_some());
    let array = results.next().filter(|_| results.next().is_none())?;
    let push = only_push(analyses, producer, array, exit)?;
    let fields = &function.block(push.0).insts[push.1].args[1..];

    let (mut reads, mut length) = (Vec::new(), None);
    for (block, inst) in later_uses(array) {
        let inst = inst?;
        match inst.op {
            Op::ArrayLength if block == between && inst.results[0] == consumer.count => length = Some(consumer.count),
            Op::ArrayGet(field) if inst.args[1] == consumer.index && nest.loops.contains(consumer.id, block) => {
                reads.push((inst.results[0], fields[field as usize]));
            }
            _ => return None,
        }
    }
    let consumer_header = nest.header(consumer.id);
    let reads_all = match length {
        // The length is not known until the fused loop ends. Before that it may serve only as a capacity, where 0 will
        // do.
        Some(length) => uses.of(function, length).all(|(block, inst)| match inst {
            Some(inst) if block == between => inst.op == Op::ArrayNew,
            Some(_) if block == consumer_header => true,
            _ => analyses.is_after(&consumer.exit, block),
        }),
        None => analyses
            .filling_loop(producer)
            .is_some_and(|made| made.array == array && made.elements.count == consumer.count),
    };
    let can_move_up = |inst: &Inst| inst.op == Op::ArrayNew || analyses.expressions.is_speculable(function, inst);
    // If the producer is left early, as by `or_return`, nothing sees what a total consumer has done by then.
    let can_interleave = analyses.is_total(producer, exit) || analyses.is_total(consumer.id, &consumer.exit);
    let fits = reads_all
        && can_interleave
        && function.block(between).insts.iter().all(can_move_up)
        && !may_cause_copies(analyses, producer, consumer.id);
    fits.then(|| Merge { before: nest.preheader(producer), between, push, consumer, consumer_header, length, reads })
}

/// Whether the consumer might change an object that the producer has yet to read.
fn may_cause_copies(analyses: &Analyses, producer: LoopId, consumer: LoopId) -> bool {
    let Analyses { function, nest, expressions, .. } = analyses;
    let is_old_object =
        |value| function.type_of(value).is_counted() && !matches!(expressions.of(value), Expression::EmptyArray(_));
    let inputs = |id| function.block(nest.preheader(id)).jump().args.iter().copied();
    let blocks = nest.blocks(producer);
    let read = blocks
        .iter()
        .flat_map(|&block| function.block(block).uses())
        .filter(|&value| nest.is_invariant(producer, value));
    // A string has no parts to copy one by one, and one copy of the whole costs no more than reading it does.
    let is_old_container = |value| is_old_object(value) && !analyses.context.is_string(function.type_of(value));
    inputs(consumer).any(is_old_container) && read.chain(inputs(producer)).any(is_old_container)
}

/// Where a loop pushes to an array that starts empty, if nothing else in the loop looks at that array.
fn only_push(analyses: &Analyses, id: LoopId, array: Value, exit: &Edge) -> Option<(BlockId, usize)> {
    let Analyses { function, nest, expressions, uses, .. } = analyses;
    let (start, _) = nest.passed_to(function, id, array)?;
    let chain = VersionChain::follow(function, nest, id, array)?;
    let &[(block, index, push)] = chain.steps.as_slice() else { return None };
    // A block that ends in a failure counts as outside the loop, but it may not use the unfinished array either.
    let is_expected = |(user, inst): (BlockId, Option<&Inst>)| match inst {
        None if nest.loops.contains(id, user) => function
            .block(user)
            .terminator
            .edges()
            .all(|edge| nest.loops.contains(id, edge.target) || edge.args.is_empty()),
        _ => nest.loops.contains(id, user) || analyses.is_after(exit, user),
    };
    let fits = push.op == Op::ArrayPush
        && block != nest.header(id)
        && matches!(expressions.of(start), Expression::EmptyArray(_))
        && chain.versions.iter().flat_map(|&version| uses.of(function, version)).all(is_expected);
    fits.then_some((block, index))
}

pub(super) fn carry_out(function: &mut Function, merges: Vec<Merge>) {
    let mut substitution = Substitution::new(function);
    for merge in merges {
        merge.reads.iter().for_each(|&(read, pushed)| substitution.replace(read, pushed));
        merge.rewire(function);
    }
    substitution.apply(function);
    restore_ssa(function);
}

impl Merge {
    /// The consumer's parameters become variables: set before the producer, and again after each iteration of its body.
    fn rewire(self, function: &mut Function) {
        let Merge { before, between, push, consumer, consumer_header, length, .. } = self;
        let zero = function.integer(Type::I64, 0);
        for mut inst in mem::take(&mut function.block_mut(between).insts) {
            if Some(inst.results[0]) == length {
                let count = Inst::assignment(inst.results[0], consumer.index);
                function.block_mut(between).insts.push(count);
            } else {
                inst.args.iter_mut().filter(|arg| Some(**arg) == length).for_each(|arg| *arg = zero);
                function.block_mut(before).insts.push(inst);
            }
        }
        let state = function.block(consumer_header).params.clone();
        let start = function.add_forwarder(state, function.block(before).jump().clone());
        let initial = function.block(between).jump().args.clone();
        function.block_mut(before).terminator = Terminator::Jump(Edge { target: start, args: initial });

        let rest = function.split_block(push.0, push.1);
        function.block_mut(push.0).terminator = Terminator::Jump(consumer.body);
        function.block_mut(consumer_header).insts.clear();
        function.block_mut(consumer_header).terminator = Terminator::Jump(Edge::new(rest, &[]));
        function.block_mut(between).terminator = Terminator::Jump(consumer.exit);
    }
}
