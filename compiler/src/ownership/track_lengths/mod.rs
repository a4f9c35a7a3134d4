//! Keeps the length of an array in a value, through pushes and truncations, across branches and round loops.
//!
//! A push becomes a test for room and plain stores, and a truncation of numbers becomes nothing. The length in memory
//! is then *stale*, and is stored only before something else may look at the array. `room` does away with the test in
//! a loop that is known to push so many times, and `speculate` with a branch round a push.
//!
//! Needs: placed counts. It runs last, since no other pass knows of stale lengths.
//! Proves: an array is stale only from a change, when it has no other reference, until an instruction that may make one.
//!
//! ```text
//! b1():  Jump b2(a)                b1():     Jump b2(a, ArrayLength a)
//! b2(b): c = ArrayPush b x         b2(b, n): c = ArraySet (ArrayGrow b n) n x; m = Add n 1
//!        Branch … b2(c) b3                   Branch … b2(c, m) b3
//! b3():  Return(c)                 b3():     ArraySetLength c m; Return(c)
//! ```

mod counted_loop;
mod plan;
mod room;
mod speculate;

use std::mem;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ir::analysis::{Context, Expressions};
use crate::ir::edit::Substitution;
use crate::ir::loops::LoopNest;
use crate::ir::{BinaryOp, BlockId, Constant, Edge, Function, Inst, Op, Pass, Run, Terminator, Type, Value, Values};
use plan::{Plan, keeps_length, resizes};

pub(crate) static PASS: Pass = Pass {
    name: "track-lengths",
    summary: "keeps the length of a growing array in a value, and makes room once for a loop",
    run: Run::OnFunction(run),
};

fn run(function: &mut Function, context: &Context) -> bool {
    if !function.insts().any(|inst| resizes(function, context, inst)) {
        return false;
    }
    let (nest, expressions) = (LoopNest::new(function), Expressions::new(function));
    let room = room::make(function, &nest, &expressions);
    let plan = Plan::new(function, context, &nest, &expressions, room);
    let (substitution, lengths, stale) = (Substitution::new(function), FxHashMap::default(), FxHashMap::default());
    let mut tracker = Tracker { function, context, nest: &nest, plan, substitution, lengths, stale };
    nest.cfg.order.iter().for_each(|&block| tracker.rewrite_block(block));
    tracker.substitution.apply(function);
    speculate::run(function, &nest);
    true
}

struct Tracker<'a> {
    function: &'a mut Function,
    context: &'a Context,
    nest: &'a LoopNest,
    plan: Plan,
    substitution: Substitution,
    /// The arrays whose lengths are at hand.
    lengths: FxHashMap<Value, Value>,
    /// Those of them that may be stale, each with the blocks that have stored its length.
    stale: FxHashMap<Value, SmallVec<[BlockId; 2]>>,
}

impl Tracker<'_> {
    fn rewrite_block(&mut self, block: BlockId) {
        let insts = mem::take(&mut self.function.block_mut(block).insts);
        for array in self.function.block(block).params.clone() {
            if let Some(&counter) = self.plan.room.counters.get(&array) {
                self.define(block, array, counter);
            } else if self.plan.carried.contains(&array) {
                let length = self.function.new_value(Type::I64);
                self.function.block_mut(block).params.push(length);
                self.define(block, array, length);
            }
        }
        insts.into_iter().for_each(|inst| self.rewrite(block, inst));

        let mut terminator = mem::take(&mut self.function.block_mut(block).terminator);
        terminator.operands().iter().for_each(|&value| self.store_length(block, value));
        let is_jump = matches!(terminator, Terminator::Jump(_));
        terminator.edges_mut().for_each(|edge| self.rewrite_edge(block, edge, is_jump));
        self.function.block_mut(block).terminator = terminator;
    }

    fn rewrite(&mut self, block: BlockId, inst: Inst) {
        let known = inst.args.first().and_then(|array| self.lengths.get(array)).copied();
        match inst.op {
            Op::ArrayLength if let Some(length) = known => return self.substitution.replace(inst.results[0], length),
            Op::ArrayPush if resizes(self.function, self.context, &inst) => return self.push(block, &inst),
            Op::ArrayTruncate if self.plan.plain_truncations.contains(&inst.results[0]) => {
                self.substitution.replace(inst.results[0], inst.args[0]);
                return self.define(block, inst.results[0], inst.args[1]);
            }
            _ => {}
        }
        // `MakeUnique` reads the length only to copy a shared array, which is not stale.
        let ignores_length = keeps_length(&inst.op) || matches!(inst.op, Op::ArrayGet(_));
        inst.args[usize::from(ignores_length)..].iter().for_each(|&arg| self.store_length(block, arg));
        let stays_stale = keeps_length(&inst.op) && self.may_be_stale(block, inst.args[0]);
        let length = match inst.op {
            Op::ArrayNew => Some(self.integer(block, 0)),
            Op::ArrayTruncate => Some(inst.args[1]),
            ref op => known.filter(|_| keeps_length(op) || *op == Op::ArrayReserve),
        };
        let result = inst.results.first().copied();
        self.function.block_mut(block).insts.push(inst);
        match result.zip(length) {
            Some((array, length)) if stays_stale => self.define(block, array, length),
            Some((array, length)) if !self.plan.room.pinned.contains(&array) => _ = self.lengths.insert(array, length),
            _ => {}
        }
    }

    fn push(&mut self, block: BlockId, push: &Inst) {
        let length = self.length(block, push.args[0]);
        let mut array = push.args[0];
        let mut change = |function: &mut Function, op: Op, value: Option<Value>| {
            let args: Values = [array, length].into_iter().chain(value).collect();
            array = function.new_value(function.type_of(array));
            function.block_mut(block).insts.push(Inst::new(op, &args, &[array], push.position));
        };
        if !self.plan.room.pushes.contains(&push.results[0]) {
            change(self.function, Op::ArrayGrow, None);
        }
        for (field, &value) in (0..).zip(&push.args[1..]) {
            self.store_length(block, value);
            let op = if self.function.type_of(value).is_counted() { Op::ArrayInit(field) } else { Op::ArraySet(field) };
            change(self.function, op, Some(value));
        }
        self.substitution.replace(push.results[0], array);
        let one = self.integer(block, 1);
        let longer = self.function.append(block, Op::Binary(BinaryOp::Add), &[length, one], Type::I64);
        self.define(block, push.results[0], longer);
    }

    fn rewrite_edge(&mut self, block: BlockId, edge: &mut Edge, is_jump: bool) {
        let is_forward = self.nest.cfg.rank(edge.target) > self.nest.cfg.rank(block);
        let mut work = Vec::new();
        for (index, array) in edge.args.clone().into_iter().enumerate() {
            let param = self.function.block(edge.target).params[index];
            if self.plan.carried.contains(&param) && is_forward && !self.lengths.contains_key(&array) {
                let length = self.function.new_value(Type::I64);
                work.push(Inst::new(Op::ArrayLength, &[array], &[length], Default::default()));
                edge.args.push(length);
            } else if self.plan.carried.contains(&param) {
                edge.args.push(self.length(block, array));
            } else if !self.plan.room.counters.contains_key(&param) && self.may_be_stale(block, array) {
                work.push(self.storing(array));
            }
        }
        if !work.is_empty() && !is_jump {
            let landing = self.function.split_edge(edge);
            self.function.block_mut(landing).insts = work;
        } else {
            self.function.block_mut(block).insts.extend(work);
        }
    }

    /// Notes the length of an array that has just been defined, and is stale.
    fn define(&mut self, block: BlockId, array: Value, length: Value) {
        self.lengths.insert(array, length);
        self.stale.insert(array, SmallVec::new());
        if self.plan.room.pinned.contains(&array) {
            self.store_length(block, array);
            self.lengths.remove(&array);
        }
    }

    fn length(&mut self, block: BlockId, array: Value) -> Value {
        let known = self.lengths.get(&array).copied();
        known.unwrap_or_else(|| self.function.append(block, Op::ArrayLength, &[array], Type::I64))
    }

    fn may_be_stale(&self, block: BlockId, array: Value) -> bool {
        let dominates = |&stored: &BlockId| self.nest.dominators.dominates(stored, block);
        self.stale.get(&array).is_some_and(|stored| !stored.iter().any(dominates))
    }

    /// Brings the length in memory up to date for a use in this block, before any loop that only uses the array.
    fn store_length(&mut self, block: BlockId, array: Value) {
        if self.may_be_stale(block, array) {
            let nest = self.nest;
            let outermost = nest.loops.around(block).take_while(|&id| nest.is_invariant(id, array)).last();
            let block = outermost.map_or(block, |id| nest.dominators.parent(nest.header(id)));
            let store = self.storing(array);
            self.function.block_mut(block).insts.push(store);
            self.stale.entry(array).or_default().push(block);
        }
    }

    fn storing(&self, array: Value) -> Inst {
        Inst::new(Op::ArraySetLength, &[array, self.lengths[&array]], &[], Default::default())
    }

    fn integer(&mut self, block: BlockId, integer: i64) -> Value {
        self.function.append(block, Op::Const(Constant::Integer(integer)), &[], Type::I64)
    }
}
