//! Writes the vector loop for a [`Plan`], and the code before and after it.

use rustc_hash::FxHashMap;

use super::legality::{Plan, Role};
use crate::ir::{
    BinaryOp, BlockId, Comparison, Constant, Edge, Function, Inst, Lane, Op, Terminator, Type, VECTOR_BYTES, Value,
    Values,
};

struct Widener<'a> {
    function: &'a mut Function,
    plan: &'a Plan,
    /// The block being written.
    block: BlockId,
    lanes: u32,
    /// The unroll factor: how many vectors of each array one iteration of the vector loop handles.
    copies: u32,
    /// The loop's uniform values, induction variables and arrays, as they are in its first iteration.
    first: FxHashMap<Value, Value>,
    /// Its other values, in the copy being written.
    vectors: FxHashMap<Value, Value>,
}

/// Where one copy of the loop's body works.
#[derive(Clone, Copy)]
struct Place {
    /// How far the vector loop has come, in bytes of an array.
    progress: Value,
    copy: u32,
    /// The number of each lane's iteration, if that is needed.
    iterations: Option<Value>,
}

/// Gives the block that edges from outside must now lead to, in place of the loop's header.
pub(super) fn add_vector_loop(function: &mut Function, plan: &Plan) -> BlockId {
    let (start, params) = (function.new_block(), function.values_like(&plan.body.params));
    function.block_mut(start).params = params.clone();
    let first: FxHashMap<_, _> = plan.body.params.iter().copied().zip(params.iter().copied()).collect();
    let borrowed: Values =
        first.iter().filter(|(old, _)| function.borrowed.contains(old)).map(|(_, &new)| new).collect();
    function.borrowed.extend(borrowed);

    let lanes = VECTOR_BYTES / plan.lane_bytes;
    // Unrolling hides the cost of counting, which matters less the more an iteration does.
    let copies = if plan.body.insts.len() <= 8 && lanes <= 4 { 4 } else { 2 };
    let mut widener = Widener { function, plan, block: start, lanes, copies, first, vectors: FxHashMap::default() };
    let count = widener.count_iterations();
    let zero = widener.integer(Type::I64, 0);
    let condition = widener.add(Op::Compare(Comparison::Ne), &[count, zero], Type::Bool);
    let preheader = widener.function.new_block();
    let (then, otherwise) = (Edge::new(preheader, &[]), Edge::new(plan.header, &params));
    widener.end(Terminator::Branch { condition, then, otherwise }, preheader);

    let partial_totals = widener.write_loop(count);
    let args = widener.params_after(count, &partial_totals);
    widener.end(Terminator::Jump(Edge { target: plan.header, args }), plan.header);
    start
}

impl Widener<'_> {
    fn add(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        self.function.append(self.block, op, args, ty)
    }

    fn binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        self.add(Op::Binary(op), &[a, b], self.function.type_of(a))
    }

    /// Unlike [`Function::integer`], this leaves the entry block alone. Cranelift puts each constant where it is used.
    fn integer(&mut self, ty: Type, integer: i64) -> Value {
        self.add(Op::Const(Constant::Integer(ty.wrap(integer))), &[], ty)
    }

    /// Adds an instruction in place of one of the scalar loop's, with that one's position.
    fn add_for(&mut self, scalar: &Inst, op: Op, args: &[Value], ty: Option<Type>) -> Option<Value> {
        let result = ty.map(|ty| self.function.new_value(ty));
        self.function.block_mut(self.block).insts.push(Inst::new(op, args, result.as_slice(), scalar.position));
        result
    }

    /// Ends the block being written, and goes on in `next`.
    fn end(&mut self, terminator: Terminator, next: BlockId) {
        self.function.block_mut(self.block).terminator = terminator;
        self.block = next;
    }

    fn first(&self, value: Value) -> Value {
        self.first.get(&value).copied().unwrap_or(value)
    }

    /// Works out the scalars of the first iteration, and from them how many iterations to run in vectors.
    fn count_iterations(&mut self) -> Value {
        let mut limits = Values::new();
        for inst in &self.plan.body.insts {
            let args: Values = inst.args.iter().map(|&arg| self.first(arg)).collect();
            let Some(&result) = inst.results.first() else {
                // Only an index check has no result. Compared as unsigned, a negative index is beyond any length.
                let [index, length] = [args[0], args[1]].map(|value| self.add(Op::Convert, &[value], Type::U64));
                limits.push(self.distance(index, length));
                continue;
            };
            match self.plan.role(result) {
                Role::Uniform | Role::Induction => {
                    let copy = self.add_for(inst, inst.op.clone(), &args, Some(self.function.type_of(result)));
                    self.first.extend(copy.map(|copy| (result, copy)));
                }
                Role::Array(_) => {
                    if inst.op == Op::ArrayPush {
                        let length = self.add(Op::ArrayLength, &args[..1], Type::I64);
                        let capacity = self.add(Op::ArrayCapacity, &args[..1], Type::I64);
                        let room = self.binary(BinaryOp::Sub, capacity, length);
                        limits.push(self.add(Op::Convert, &[room], Type::U64));
                    }
                    self.first.insert(result, args[0]);
                }
                _ => {}
            }
        }
        let (variable, bound) = self.plan.limit;
        let repeats = self.distance(self.first(variable), self.first(bound));
        let least = limits.into_iter().fold(repeats, |least, limit| {
            let is_less = self.add(Op::Compare(Comparison::Lt), &[least, limit], Type::Bool);
            self.add(Op::Select, &[is_less, least, limit], Type::U64)
        });
        let least = self.add(Op::Convert, &[least], Type::I64);
        let whole_vectors = self.integer(Type::I64, -i64::from(self.lanes * self.copies));
        self.binary(BinaryOp::And, least, whole_vectors)
    }

    /// How far `from` is below `to`, or 0, as a `U64`.
    fn distance(&mut self, from: Value, to: Value) -> Value {
        let is_below = self.add(Op::Compare(Comparison::Lt), &[from, to], Type::Bool);
        let distance = self.binary(BinaryOp::Sub, to, from);
        let (distance, zero) = (self.add(Op::Convert, &[distance], Type::U64), self.integer(Type::U64, 0));
        self.add(Op::Select, &[is_below, distance, zero], Type::U64)
    }

    /// Gives the partial totals: those of each copy in turn, in the order of the parameters.
    fn write_loop(&mut self, count: Value) -> Values {
        let (plan, index_lane) = (self.plan, Lane::mask(self.plan.lane_bytes));
        let params = &plan.body.params;
        let reductions: Vec<_> = (0..params.len()).filter(|param| plan.reductions.contains_key(param)).collect();
        let addresses: Vec<_> = plan.body.insts.iter().map(|inst| self.first_address(inst)).collect();
        let lane_bytes = self.integer(Type::I64, plan.lane_bytes.into());
        let end = self.binary(BinaryOp::Mul, count, lane_bytes);

        let mut initial = Values::new();
        for &param in reductions.iter().cycle().take(reductions.len() * self.copies as usize) {
            let zero = self.integer(self.function.type_of(params[param]), 0);
            initial.push(self.splat(zero));
        }
        initial.extend(plan.has_induction_in_lanes.then(|| self.add(Op::LaneIndices, &[], Type::Vector(index_lane))));
        initial.push(self.integer(Type::I64, 0));
        let (body, exit) = (self.function.new_block(), self.function.new_block());
        let mut state = self.function.values_like(&initial);
        self.function.block_mut(body).params = state.clone();
        self.end(Terminator::Jump(Edge { target: body, args: initial }), body);

        let progress = state.pop().expect("progress is the last parameter");
        let mut iterations = if plan.has_induction_in_lanes { state.pop() } else { None };
        for copy in 0..self.copies {
            let parts = &mut state[copy as usize * reductions.len()..][..reductions.len()];
            self.vectors.extend(reductions.iter().map(|&param| params[param]).zip(parts.iter().copied()));
            for (inst, &address) in plan.body.insts.iter().zip(&addresses) {
                self.widen(inst, address, Place { progress, copy, iterations });
            }
            parts.iter_mut().zip(&reductions).for_each(|(part, &param)| *part = self.vectors[&plan.next[param]]);
            iterations = iterations.map(|iterations| {
                let step = self.integer(index_lane.scalar(), self.lanes.into());
                let steps = self.splat(step);
                self.binary(BinaryOp::Add, iterations, steps)
            });
        }
        let stride = self.integer(Type::I64, (VECTOR_BYTES * self.copies).into());
        let progress = self.binary(BinaryOp::Add, progress, stride);
        let condition = self.add(Op::Compare(Comparison::Ne), &[progress, end], Type::Bool);
        let then = Edge { target: body, args: state.iter().copied().chain(iterations).chain([progress]).collect() };
        self.end(Terminator::Branch { condition, then, otherwise: Edge::new(exit, &[]) }, exit);
        state
    }

    /// The address of the element that an instruction reads or writes in the first iteration.
    fn first_address(&mut self, inst: &Inst) -> Option<Value> {
        let array = self.first(*inst.args.first()?);
        let index = match inst.op {
            Op::ArrayGet(_) | Op::ArraySet(_) => self.first(inst.args[1]),
            Op::ArrayPush => self.add(Op::ArrayLength, &[array], Type::I64),
            _ => return None,
        };
        Some(self.add(Op::ElementAddress, &[array, index], Type::Pointer))
    }

    /// Adds the vector form of one of the loop's instructions, if it needs one.
    fn widen(&mut self, inst: &Inst, address: Option<Value>, place: Place) {
        let Some(&result) = inst.results.first() else { return };
        let ty = match self.plan.role(result) {
            Role::Uniform | Role::Induction | Role::Exit => return,
            Role::Array(_) => None,
            Role::Mask => Some(Type::Vector(Lane::mask(self.plan.lane_bytes))),
            Role::Lanes | Role::Reduction(_) => Some(self.vector_type(result)),
        };
        let (op, args) = match (&inst.op, address, &*inst.args) {
            (Op::ArrayGet(_), Some(address), _) => (Op::VectorLoad(place.copy), vec![address, place.progress]),
            (_, Some(address), &[.., stored]) => {
                (Op::VectorStore(place.copy), vec![address, place.progress, self.vector(stored, place)])
            }
            (Op::Binary(BinaryOp::Shl | BinaryOp::Shr), _, &[a, count]) => {
                (inst.op.clone(), vec![self.vector(a, place), self.first(count)])
            }
            // Only conversions between integers of one size are let through.
            (Op::Convert, _, &[a]) => (Op::Bitcast, vec![self.vector(a, place)]),
            (op, _, args) => (op.clone(), args.iter().map(|&arg| self.vector(arg, place)).collect()),
        };
        let vector = self.add_for(inst, op, &args, ty);
        self.vectors.extend(vector.map(|vector| (result, vector)));
    }

    /// A value of the scalar loop in each lane. Cranelift moves the splats out of the loop.
    fn vector(&mut self, value: Value, place: Place) -> Value {
        match (self.plan.role(value), place.iterations) {
            (Role::Induction, Some(iterations)) => {
                let first = self.splat(self.first(value));
                let iterations = self.add(Op::Bitcast, &[iterations], self.vector_type(value));
                self.binary(BinaryOp::Add, first, iterations)
            }
            (Role::Uniform, _) => self.splat(self.first(value)),
            _ => self.vectors[&value],
        }
    }

    fn splat(&mut self, scalar: Value) -> Value {
        self.add(Op::Splat, &[scalar], self.vector_type(scalar))
    }

    fn vector_type(&self, scalar: Value) -> Type {
        Type::Vector(Lane::holding(self.function.type_of(scalar)).expect("the plan has only numbers in lanes"))
    }

    /// What the scalar loop starts from, once `count` iterations are done.
    fn params_after(&mut self, count: Value, partial_totals: &[Value]) -> Values {
        let plan = self.plan;
        for push in plan.body.insts.iter().filter(|inst| inst.op == Op::ArrayPush) {
            let array = self.first(push.args[0]);
            let length = self.add(Op::ArrayLength, &[array], Type::I64);
            let length = self.binary(BinaryOp::Add, length, count);
            self.add_for(push, Op::ArraySetLength, &[array, length], None);
        }
        let mut reductions_seen = 0;
        let after = |&param: &Value| match plan.role(param) {
            Role::Induction => {
                let count = self.add(Op::Convert, &[count], self.function.type_of(param));
                self.binary(BinaryOp::Add, self.first(param), count)
            }
            Role::Reduction(index) => {
                let parts = partial_totals[reductions_seen..].iter().copied().step_by(plan.reductions.len());
                reductions_seen += 1;
                self.reduce(plan.reductions[&index], self.first(param), parts)
            }
            _ => self.first(param),
        };
        plan.body.params.iter().map(after).collect()
    }

    /// Joins every lane of the parts to the total from before the loop.
    fn reduce(&mut self, op: BinaryOp, before: Value, parts: impl Iterator<Item = Value>) -> Value {
        let vector = parts.reduce(|a, b| self.binary(op, a, b)).expect("each copy has a part");
        (0..self.lanes as u8).fold(before, |total, lane| {
            let part = self.add(Op::ExtractLane(lane), &[vector], self.function.type_of(before));
            self.binary(op, total, part)
        })
    }
}
