//! Writes the vector loop for a kernel, and the code before and after it.

mod builder;
mod guards;
mod lanes;
mod memory;
mod totals;

use rustc_hash::FxHashMap;

use super::graph::NodeId;
use super::kernel::Kernel;
use super::narrowing::Narrowed;
use crate::ir::{BinaryOp, Block, BlockId, Comparison, Edge, Function, Lane, Op, Terminator, Type, Value, Values};
use builder::Builder;

/// A vector loop that is not yet part of its function.
pub(super) struct Draft {
    blocks: Vec<Block>,
    borrowed: Values,
    /// Which of the blocks are the loop itself.
    body: std::ops::Range<usize>,
    /// How many iterations of the scalar loop one of the vector loop stands for.
    pub(super) stride: u32,
}

impl Draft {
    pub(super) fn body(&self) -> &[Block] {
        &self.blocks[self.body.clone()]
    }

    /// Gives the block that edges from outside must now lead to, in place of the loop's header. No other block may have
    /// been added since the draft was made.
    pub(super) fn add_to(self, function: &mut Function) -> BlockId {
        let start = function.blocks.next_key();
        self.blocks.into_iter().for_each(|block| _ = function.add_block(block));
        function.borrowed.extend(self.borrowed);
        start
    }
}

struct Emitter<'a> {
    code: Builder<'a>,
    kernel: &'a Kernel,
    narrowed: &'a Narrowed,
    stride: u32,
    /// Whether lanes are in the opposite order to iterations, as suits a loop that goes down through memory.
    is_downward: bool,
    /// The scalar loop's values, as they are in its first iteration.
    first: FxHashMap<Value, Value>,
    /// Where work goes that is the same in every iteration.
    preheader: BlockId,
    /// For each stream, the lowest address that the vector loop's first iteration touches.
    addresses: Values,
    constants: FxHashMap<(i64, Lane), Value>,
    /// How many of the scalar loop's iterations have been done. Until the loop is begun, a placeholder.
    done: Value,
    /// Which copy of the body is being written.
    copy: u32,
    /// The vectors of each node in that copy, by the size of their lanes.
    vectors: FxHashMap<(NodeId, u32), Values>,
}

/// The body is written out `copies` times, which is a power of two. It must be 1 if the loop may leave early.
pub(super) fn draft(function: &mut Function, kernel: &Kernel, narrowed: &Narrowed, copies: u32) -> Draft {
    let header = function.block(kernel.header);
    let position = header.insts.iter().map(|inst| inst.position).find(|it| it.line != 0).unwrap_or_default();
    let params = header.params.clone();
    let [before, resumed] = [(); 2].map(|()| function.values_like(&params));
    let was_borrowed = |index: &usize| function.borrowed.contains(&params[*index]);
    let borrowed = (0..params.len()).filter(was_borrowed).flat_map(|index| [before[index], resumed[index]]).collect();

    let done = function.new_value(Type::I64);
    let mut code = Builder { function, blocks: Vec::new(), current: BlockId::ENTRY, position };
    let start = code.new_block(&before);
    // The scalar loop keeps a single way in, which `codegen::registers` needs.
    code.current = code.new_block(&resumed);
    code.end(Terminator::Jump(Edge { target: kernel.header, args: resumed }));
    let resume = std::mem::replace(&mut code.current, start);
    let mut emitter = Emitter {
        code,
        kernel,
        narrowed,
        stride: narrowed.lane_count() * copies,
        is_downward: kernel.streams.iter().map(|stream| stream.step).sum::<i64>() < 0,
        first: params.iter().copied().zip(before.iter().copied()).collect(),
        preheader: start,
        addresses: Values::new(),
        constants: FxHashMap::default(),
        done,
        copy: 0,
        vectors: FxHashMap::default(),
    };
    let count = emitter.count_iterations(&Edge::new(resume, &before));
    let (body, state) = emitter.write_loop(count, copies);
    let args = emitter.params_after(&before, &state);
    emitter.code.end(Terminator::Jump(Edge { target: resume, args }));
    Draft { stride: emitter.stride, blocks: emitter.code.blocks, borrowed, body }
}

impl Emitter<'_> {
    fn first(&self, value: Value) -> Value {
        self.first.get(&value).copied().unwrap_or(value)
    }

    fn before_loop<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let current = std::mem::replace(&mut self.code.current, self.preheader);
        let result = write(self);
        self.code.current = current;
        result
    }

    /// Gives the loop's blocks and its final state: a vector for each total, and then how many iterations were done.
    fn write_loop(&mut self, count: Value, copies: u32) -> (std::ops::Range<usize>, Values) {
        let kernel = self.kernel;
        self.preheader = self.code.current;
        self.addresses = kernel.streams.iter().map(|stream| self.first_address(stream)).collect();
        let mut initial: Values = kernel.totals.iter().map(|total| self.empty_total(total)).collect();
        let mut state = self.code.function.values_like(&initial);
        initial.push(self.code.integer(Type::I64, 0));
        state.push(self.done);
        let last = self.code.function.values_like(&state);
        let (exit, body) = (self.code.new_block(&last), self.code.new_block(&state));
        self.code.end(Terminator::Jump(Edge { target: body, args: initial }));
        self.code.current = body;

        let mut parts = vec![Values::new(); kernel.totals.len()];
        for copy in 0..copies {
            self.copy = copy;
            self.vectors.clear();
            if let Some(leaves) = kernel.leaves.and_then(|leaves| self.any_lane(leaves)) {
                self.code.leave_if(leaves, true, Edge::new(exit, &state));
            }
            // Every load comes before the first store.
            parts.iter_mut().zip(&kernel.totals).for_each(|(parts, total)| parts.extend(self.parts(total)));
            let stores = self.values_to_store();
            stores.iter().for_each(|(stream, vectors)| self.store(*stream, vectors));
        }
        let totals = kernel.totals.iter().zip(&state).zip(parts);
        let next: Values = totals.map(|((total, &so_far), parts)| self.accumulate(total, so_far, parts)).collect();
        let done = self.code.with(BinaryOp::Add, self.done, self.stride.into());
        let condition = self.code.compare(Comparison::Ne, done, count);
        let [then, otherwise] = [(body, done), (exit, count)]
            .map(|(target, done)| Edge { target, args: next.iter().copied().chain([done]).collect() });
        self.code.end(Terminator::Branch { condition, then, otherwise });
        self.code.current = exit;
        (self.code.index_of(body)..self.code.blocks.len(), last)
    }

    /// Whether a condition of the kernel holds in any lane. `None` if the ranges show that it never does.
    fn any_lane(&mut self, condition: NodeId) -> Option<Value> {
        let id = Some(self.narrowed.copy_of(condition)).filter(|&id| self.narrowed[id].range.only() != Some(0))?;
        let masks = self.lanes(id, self.narrowed[id].bytes);
        let mask = masks.into_iter().reduce(|a, b| self.code.binary(BinaryOp::Or, a, b))?;
        Some(self.code.add(Op::AnyLane, &[mask], Type::Bool))
    }

    /// What the scalar loop starts from.
    fn params_after(&mut self, before: &[Value], state: &[Value]) -> Values {
        let (kernel, done) = (self.kernel, state[self.kernel.totals.len()]);
        for stream in kernel.streams.iter().filter(|stream| stream.index.is_none() && stream.stored.is_some()) {
            let array = self.first(stream.array);
            let length = self.code.add(Op::ArrayLength, &[array], Type::I64);
            let length = self.code.binary(BinaryOp::Add, length, done);
            self.code.statement(Op::ArraySetLength, &[array, length]);
        }
        let mut after: Values =
            before.iter().zip(&kernel.steps).map(|(&it, &step)| self.stepped(it, step, done)).collect();
        for (total, &vector) in kernel.totals.iter().zip(state) {
            after[total.param] = self.finish_total(total, before[total.param], vector, done);
        }
        after
    }

    /// A scalar after this many iterations.
    fn stepped(&mut self, first: Value, step: i64, iterations: Value) -> Value {
        if step == 0 {
            return first;
        }
        let distance = self.code.with(BinaryOp::Mul, iterations, step);
        let distance = self.code.convert(distance, self.code.type_of(first));
        self.code.binary(BinaryOp::Add, first, distance)
    }
}
