//! Makes a `filter` move the elements that it keeps to the front of its operand, when nothing uses that afterwards.
//!
//! Proves: each iteration reads only its own element, and then pushes at most once, so no store overtakes the reads.
//! An element without references is stored whether or not it is kept, which leaves no work for a branch.
//!
//! ```text
//! b = empty                           k = 0
//! loop i: x = ArrayGet a i            loop i: x = ArrayGet a i; a = ArraySet a k x
//!         if p x: b = ArrayPush b x           if p x: k = Add k 1
//!                                     b = ArrayTruncate a k
//! ```

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::analysis::Expression;
use crate::ir::edit::{Substitution, restore_ssa};
use crate::ir::loops::LoopId;
use crate::ir::{BinaryOp, BlockId, Comparison, Constant, Edge, Function, Inst, Op, Terminator, Type, Value, Values};
use crate::optimise::arrays::element_loop::{Analyses, ElementLoop};
use crate::optimise::arrays::live_range::live_in;

/// The result moves to a block of its own if the operand was this many times as long, and more.
const MOST_WASTE: i64 = 4;
/// So many elements' room is not worth giving back.
const SLACK: i64 = 64;

pub(super) struct Filter {
    source: Value,
    length: Value,
    /// The versions of the result. The first is the header's parameter.
    versions: Vec<Value>,
    push: Inst,
    /// The block that reads the element.
    first: BlockId,
    stores_always: bool,
    preheader: BlockId,
    /// The header is first.
    blocks: Vec<BlockId>,
}

pub(super) fn carry_out(function: &mut Function, filters: &[Filter]) {
    // An inner loop's way out gains blocks that the plan for an outer one lacks, so those come last.
    let ends: Vec<_> = filters.iter().map(|filter| filter.rewrite_loop(function)).collect();
    filters.iter().zip(ends).for_each(|(filter, (buffer, count))| filter.finish(function, buffer, count));
    restore_ssa(function);
}

impl Filter {
    /// `is_likely_shared` tells the operands that would only be copied.
    pub(super) fn new(
        analyses: &Analyses,
        origins: &mut Substitution,
        is_likely_shared: impl Fn(Value) -> bool,
        id: LoopId,
    ) -> Option<Filter> {
        let Analyses { function, nest, uses, expressions, .. } = analyses;
        let elements = analyses.element_loop(id)?;
        let Expression::Length(measured) = expressions.of(elements.count) else { return None };
        let (first, ty) = (elements.body.target, function.type_of(measured));
        let is_own_read = |inst: &Inst| matches!(inst.op, Op::ArrayGet(_)) && inst.args[1] == elements.index;
        let mut operands = function.block(first).insts.iter().filter(|inst| is_own_read(inst)).map(|it| it.args[0]);
        let source = operands.find(|&source| origins.resolve(source) == origins.resolve(measured))?;

        let params = function.block(nest.header(id)).params.iter().copied();
        let (versions, push) = params.filter(|&param| function.type_of(param) == ty).find_map(|kept| {
            let (start, _) = nest.passed_to(function, id, kept)?;
            (expressions.of(start) == Expression::EmptyArray(None)).then(|| follow(analyses, &elements, kept))?
        })?;
        let (blocks, users) = (nest.blocks(id), || uses.of(function, source));
        let fits = nest.is_invariant(id, source)
            && !is_likely_shared(source)
            && nest.cfg.predecessors(first).len() == 1
            && nest.def_blocks[push.results[0]] != first
            && blocks[1..].iter().all(|&block| !nest.is_exit(function, id, block))
            && users().all(|(at, inst)| !nest.loops.contains(id, at) || (at == first && inst.is_some_and(is_own_read)))
            && !live_in(nest, source, users().map(|(block, _)| block)).contains(&elements.exit.target);
        let is_at_hand = |&field: &Value| !function.type_of(field).is_counted() && nest.def_blocks[field] == first;
        (fits && analyses.context.element(ty).is_some()).then(|| Filter {
            stores_always: push.args[1..].iter().all(is_at_hand),
            length: elements.count,
            push: push.clone(),
            preheader: nest.preheader(id),
            source,
            versions,
            first,
            blocks,
        })
    }

    /// Gives the variable that holds the operand, and the result's length.
    fn rewrite_loop(&self, function: &mut Function) -> (Value, Value) {
        let buffer = function.new_value(function.type_of(self.source));
        function.block_mut(self.preheader).insts.push(Inst::assignment(buffer, self.source));
        let counts = self.add_counts(function);
        let (count, one) = (counts[&self.versions[0]], function.integer(Type::I64, 1));
        let store =
            |(field, &value)| Inst::new(Op::ArraySet(field), &[buffer, count, value], &[buffer], self.push.position);
        let mut stores: Vec<_> = (0..).zip(&self.push.args[1..]).map(store).collect();
        for &block in &self.blocks {
            let mut insts = Vec::new();
            for mut inst in mem::take(&mut function.block_mut(block).insts) {
                if inst.results == self.push.results {
                    insts.append(&mut stores);
                    insts.push(Inst::assignment(inst.results[0], inst.args[0]));
                    inst =
                        Inst::new(Op::Binary(BinaryOp::Add), &[count, one], &[counts[&inst.results[0]]], inst.position);
                }
                inst.args.iter_mut().filter(|arg| **arg == self.source).for_each(|arg| *arg = buffer);
                insts.push(inst);
            }
            if block == self.first && self.stores_always {
                insts.append(&mut stores);
            }
            function.block_mut(block).insts = insts;
        }
        (buffer, count)
    }

    /// Gives each version of the result a value for its length, and passes those along the edges.
    fn add_counts(&self, function: &mut Function) -> FxHashMap<Value, Value> {
        let counts: FxHashMap<_, _> = self.versions.iter().map(|&it| (it, function.new_value(Type::I64))).collect();
        let zero = function.integer(Type::I64, 0);
        for &block in self.blocks.iter().chain([&self.preheader]) {
            let mut terminator = mem::take(&mut function.block_mut(block).terminator);
            for edge in terminator.edges_mut() {
                let pairs = function.block(edge.target).params.iter().zip(&edge.args);
                let passed = pairs.filter(|(param, _)| counts.contains_key(param));
                let passed: Values = passed.map(|(_, arg)| counts.get(arg).copied().unwrap_or(zero)).collect();
                edge.args.extend(passed);
            }
            function.block_mut(block).terminator = terminator;
        }
        for &block in &self.blocks {
            let params = &mut function.block_mut(block).params;
            let added: Values = params.iter().filter_map(|param| counts.get(param).copied()).collect();
            params.extend(added);
        }
        counts
    }

    /// On the way out of the loop, cuts the buffer to the result's length, or copies the result if that is much shorter.
    fn finish(&self, function: &mut Function, buffer: Value, count: Value) {
        let exit = function.split_edges(self.blocks[0], |index, _| index == 1)[0];
        let [zero, waste, slack] = [0, MOST_WASTE, SLACK].map(|integer| function.integer(Type::I64, integer));
        let allowed = function.append(exit, Op::Binary(BinaryOp::Mul), &[count, waste], Type::I64);
        let allowed = function.append(exit, Op::Binary(BinaryOp::Add), &[allowed, slack], Type::I64);
        let condition = function.append(exit, Op::Compare(Comparison::Lt), &[allowed, self.length], Type::Bool);
        let onward = function.split_block(exit, function.block(exit).insts.len());
        let empty = function.constant(function.type_of(buffer), Constant::Empty);
        let ways = [(Op::ArrayExtend, &[empty, buffer, zero, count][..]), (Op::ArrayTruncate, &[buffer, count])];
        let [then, otherwise] = ways.map(|(op, args)| {
            let mut edge = Edge::new(onward, &[]);
            let way = function.split_edge(&mut edge);
            function.block_mut(way).insts.push(Inst::new(op, args, &self.versions[..1], self.push.position));
            edge
        });
        function.block_mut(exit).terminator = Terminator::Branch { condition, then, otherwise };
    }
}

/// The versions of a header's parameter, and the one push onto them, if the loop does nothing else with them.
fn follow<'f>(analyses: &Analyses<'f>, elements: &ElementLoop, kept: Value) -> Option<(Vec<Value>, &'f Inst)> {
    let (Analyses { function, nest, uses, .. }, id) = (analyses, elements.id);
    let (mut versions, mut seen, mut push) = (vec![kept], FxHashSet::from_iter([kept]), None);
    let mut followed = 0;
    while let Some(&version) = versions.get(followed) {
        followed += 1;
        for (block, inst) in uses.of(function, version) {
            if !nest.loops.contains(id, block) {
                analyses.is_after(&elements.exit, block).then_some(())?;
            } else if let Some(inst) = inst {
                let is_once = inst.op == Op::ArrayPush && nest.loops.innermost(block) == Some(id);
                (is_once && inst.args[0] == version && push.replace(inst).is_none()).then_some(())?;
                versions.extend(inst.results.iter().filter(|&&result| seen.insert(result)));
            } else {
                for edge in function.block(block).terminator.edges().filter(|&edge| *edge != elements.exit) {
                    let pairs = function.block(edge.target).params.iter().zip(&edge.args);
                    for (&param, _) in pairs.filter(|&(_, &arg)| arg == version) {
                        nest.loops.contains(id, edge.target).then_some(())?;
                        versions.extend(seen.insert(param).then_some(param));
                    }
                }
            }
        }
    }
    // Nothing else may become one of them, and only `kept` may last into another iteration.
    let is_closed =
        nest.blocks(id).into_iter().flat_map(|block| function.block(block).terminator.edges()).all(|edge| {
            let mut pairs = function.block(edge.target).params.iter().zip(&edge.args);
            pairs.all(|(param, arg)| !seen.contains(param) || seen.contains(arg))
        });
    let is_alone = function.block(nest.header(id)).params.iter().all(|param| *param == kept || !seen.contains(param));
    (is_closed && is_alone).then_some((versions, push?))
}
