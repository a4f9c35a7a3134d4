//! Runs the first rounds of a [`Sweep`] in vectors.
//!
//! It takes only rounds that are sure to pass their checks, find room, and be followed by another. The ordinary loop
//! goes on from there, so it alone fails, grows arrays and leaves.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, Value};
use rustc_hash::FxHashMap;

use super::emitter::{Emitter, Region, Values, WORD, block_args, machine_type};
use crate::codegen::layout::{Layout, heap_of};
use crate::codegen::loops::{Role, Sweep};
use crate::ir::{self, BinaryOp, Function, Inst, Op, Type};

const VECTOR_BYTES: u32 = 16;

/// Ends the open block. `params` are the loop's on entry, `outer` gives what was defined before it, and `scalar` is
/// the ordinary loop.
pub(super) fn lower(
    emitter: &mut Emitter,
    function: &Function,
    sweep: &Sweep,
    params: &[Value],
    outer: impl Fn(ir::Value) -> Value,
    scalar: clif::Block,
) {
    let block = sweep.simple.block;
    let inputs = block.insts.iter().flat_map(|inst| &inst.args).filter(|&&arg| !sweep.is_defined_inside(arg));
    let mut first: FxHashMap<_, _> = inputs.map(|&arg| (arg, outer(arg))).collect();
    first.extend(block.params.iter().copied().zip(params.iter().copied()));
    let lanes = VECTOR_BYTES / sweep.lane_bytes;
    // Unrolling hides the cost of counting, which matters less the more a round does.
    let copies = if block.insts.len() <= 8 && lanes <= 4 { 4 } else { 2 };
    let mut vectoriser = Vectoriser { emitter, function, sweep, lanes, copies, first, vectors: FxHashMap::default() };

    let rounds = vectoriser.count_rounds();
    let start = vectoriser.emitter.new_block(&[]);
    vectoriser.emitter.ins().brif(rounds, start, &[], scalar, &block_args(params));
    vectoriser.emitter.enter(start);
    let totals = vectoriser.run(rounds);
    let params = vectoriser.params_after(rounds, &totals);
    emitter.jump(scalar, &params);
}

struct Vectoriser<'a, 'e> {
    emitter: &'a mut Emitter<'e>,
    function: &'a Function,
    sweep: &'a Sweep<'a>,
    lanes: u32,
    /// How many vectors' worth of rounds the vector loop does each time.
    copies: u32,
    /// What is uniform, counts or is an array, as it is in the first round.
    first: FxHashMap<ir::Value, Value>,
    /// The other values, in the copy being written.
    vectors: FxHashMap<ir::Value, Value>,
}

/// Where one copy of the loop's body works.
#[derive(Clone, Copy)]
struct Place {
    /// How far the vector loop has come, in bytes of an array.
    progress: Value,
    copy: u32,
    /// The number of each lane's round, if that is needed.
    rounds: Option<Value>,
}

impl Vectoriser<'_, '_> {
    /// Works out the first round's scalars, and from them how many rounds to run in vectors.
    fn count_rounds(&mut self) -> Value {
        let mut limits = Values::new();
        for inst in &self.sweep.simple.block.insts {
            let first = |index: usize| self.first[&inst.args[index]];
            match (&inst.op, inst.results.first().map(|&result| self.sweep.role(result))) {
                (Op::CheckIndex, _) => limits.push(self.distance(IntCC::UnsignedLessThan, first(0), first(1))),
                (_, Some(Role::Uniform | Role::Counting)) => {
                    let args: Values = (0..inst.args.len()).map(first).collect();
                    self.first.insert(inst.results[0], self.emitter.instruction(self.function, inst, &args)[0]);
                }
                (op, Some(Role::Array(_))) => {
                    let array = first(0);
                    if *op == Op::ArrayPush {
                        let (length, capacity) = (self.emitter.length(array), self.emitter.capacity(array));
                        limits.push(self.emitter.ins().isub(capacity, length));
                    }
                    self.first.insert(inst.results[0], array);
                }
                _ => {}
            }
        }
        let (counter, bound) = self.sweep.limit;
        let repeats = self.distance(IntCC::SignedLessThan, self.first[&counter], self.first[&bound]);
        let rounds = limits.into_iter().fold(repeats, |least, limit| self.emitter.ins().umin(least, limit));
        self.emitter.ins().band_imm_s(rounds, -i64::from(self.lanes * self.copies))
    }

    /// How far `from` is below `to`, or 0.
    fn distance(&mut self, less: IntCC, from: Value, to: Value) -> Value {
        let is_below = self.emitter.ins().icmp(less, from, to);
        let (distance, zero) = (self.emitter.ins().isub(to, from), self.emitter.word(0));
        self.emitter.ins().select(is_below, distance, zero)
    }

    /// The vector loop. Gives the parts of the totals: those of each copy in turn, in the order of the parameters.
    fn run(&mut self, rounds: Value) -> Values {
        let (block, back) = (self.sweep.simple.block, self.sweep.simple.back);
        let totals: Vec<_> = (0..block.params.len()).filter(|param| self.sweep.totals.contains_key(param)).collect();
        let starts: Vec<_> = block.insts.iter().map(|inst| self.first_element(inst)).collect();
        let end = self.emitter.ins().imul_imm_u(rounds, i64::from(self.sweep.lane_bytes));

        let zero = self.splat_integer(0);
        let mut initial = Values::from_elem(zero, totals.len() * self.copies as usize);
        initial.extend(self.sweep.counts_in_lanes.then(|| self.lane_numbers()));
        initial.push(self.emitter.word(0));
        let types: Vec<_> = initial.iter().map(|&value| self.emitter.builder.func.dfg.value_type(value)).collect();
        let (again, done) = (self.emitter.new_block(&types), self.emitter.new_block(&[]));
        self.emitter.jump(again, &initial);

        let mut state = self.emitter.enter(again);
        let progress = state.pop().expect("progress is the last parameter");
        let mut rounds = if self.sweep.counts_in_lanes { state.pop() } else { None };
        for copy in 0..self.copies {
            let parts = &mut state[copy as usize * totals.len()..][..totals.len()];
            self.vectors.extend(totals.iter().map(|&param| block.params[param]).zip(parts.iter().copied()));
            for (inst, &start) in block.insts.iter().zip(&starts) {
                self.instruction(inst, start, Place { progress, copy, rounds });
            }
            parts.iter_mut().zip(&totals).for_each(|(part, &param)| *part = self.vectors[&back.args[param]]);
            rounds = rounds.map(|rounds| {
                let step = self.splat_integer(self.lanes);
                self.emitter.ins().iadd(rounds, step)
            });
        }
        let progress = self.emitter.ins().iadd_imm_u(progress, i64::from(VECTOR_BYTES * self.copies));
        let has_more = self.emitter.ins().icmp(IntCC::NotEqual, progress, end);
        let next: Values = state.iter().copied().chain(rounds).chain([progress]).collect();
        self.emitter.ins().brif(has_more, again, &block_args(&next), done, &[]);
        self.emitter.enter(done);
        state
    }

    /// The address of the element that an instruction reads or writes in the first round.
    fn first_element(&mut self, inst: &Inst) -> Option<Value> {
        let index = match inst.op {
            Op::ArrayGet(_) | Op::ArraySet(_) => self.first[&inst.args[1]],
            Op::ArrayPush => self.emitter.length(self.first[&inst.args[0]]),
            _ => return None,
        };
        let element = Layout::element(self.emitter.unit.program, heap_of(self.function.type_of(inst.args[0])));
        let base = self.emitter.element_base(self.first[&inst.args[0]], &element, index);
        Some(self.emitter.ins().iadd_imm_u(base, i64::from(element.fields[0].offset)))
    }

    fn instruction(&mut self, inst: &Inst, first_element: Option<Value>, place: Place) {
        let Some(&result) = inst.results.first() else { return };
        if matches!(self.sweep.role(result), Role::Uniform | Role::Counting | Role::Exit) {
            return;
        }
        let (ty, operand) = (self.function.type_of(result), self.function.type_of(inst.args[0]));
        let address = first_element.map(|start| self.emitter.ins().iadd(start, place.progress));
        let offset = place.copy * VECTOR_BYTES;
        let mut arg = |index: usize| self.vector(inst.args[index], place);
        let vector = match (&inst.op, address) {
            (Op::ArrayGet(_), Some(address)) => {
                self.emitter.load(Region::Contents, self.vector_type(ty), address, offset)
            }
            (_, Some(address)) => {
                let value = arg(inst.args.len() - 1);
                return self.emitter.store(Region::Contents, value, address, offset);
            }
            (&Op::Unary(op), _) => {
                let a = arg(0);
                self.emitter.unary(op, ty, a)
            }
            (Op::Binary(BinaryOp::Mul), _) if ty.bytes() == 1 => {
                let (a, b) = (arg(0), arg(1));
                self.multiply_bytes(a, b)
            }
            (&Op::Binary(op), _) => {
                let a = arg(0);
                let b = if matches!(op, BinaryOp::Shl | BinaryOp::Shr) { self.first[&inst.args[1]] } else { arg(1) };
                self.emitter.binary(op, ty, a, b)
            }
            (&Op::Compare(comparison), _) => {
                let (a, b) = (arg(0), arg(1));
                self.emitter.compare(comparison, operand, a, b)
            }
            (Op::Select, _) => {
                let (mask, a, b) = (arg(0), arg(1), arg(2));
                let mask = self.emitter.reinterpret(mask, self.vector_type(ty));
                self.emitter.ins().bitselect(mask, a, b)
            }
            (Op::Convert, _) => arg(0),
            (other, _) => unreachable!("{other:?} is in no sweep"),
        };
        self.vectors.insert(result, vector);
    }

    /// x86-64 has no such instruction, so the low and the high byte of each pair are multiplied as 16-bit lanes.
    fn multiply_bytes(&mut self, a: Value, b: Value) -> Value {
        // Either order pairs the same bytes, so the target's own is taken, which costs nothing.
        let order = clif::MemFlagsData::new().with_endianness(self.emitter.unit.isa.endianness());
        let [a, b] = [a, b].map(|bytes| self.emitter.ins().bitcast(clif::types::I16X8, order, bytes));
        let (eight, low_byte) = (self.emitter.word(8), self.emitter.ins().iconst(clif::types::I16, 0xFF));
        let low_bytes = self.emitter.ins().splat(clif::types::I16X8, low_byte);
        let low = self.emitter.ins().imul(a, b);
        let (a_high, b_high) = (self.emitter.ins().ushr(a, eight), self.emitter.ins().band_not(b, low_bytes));
        let high = self.emitter.ins().imul(a_high, b_high);
        let pairs = self.emitter.ins().bitselect(low_bytes, low, high);
        self.emitter.ins().bitcast(clif::types::I8X16, order, pairs)
    }

    /// Cranelift moves the splats out of the loop.
    fn vector(&mut self, value: ir::Value, place: Place) -> Value {
        let role = self.sweep.role(value);
        if !matches!(role, Role::Uniform | Role::Counting) {
            return self.vectors[&value];
        }
        let ty = self.vector_type(self.function.type_of(value));
        let first = self.emitter.ins().splat(ty, self.first[&value]);
        match place.rounds {
            Some(rounds) if role == Role::Counting => self.emitter.ins().iadd(first, rounds),
            _ => first,
        }
    }

    fn params_after(&mut self, rounds: Value, parts: &[Value]) -> Values {
        let block = self.sweep.simple.block;
        for push in block.insts.iter().filter(|inst| inst.op == Op::ArrayPush) {
            let array = self.first[&push.args[0]];
            let length = self.emitter.length(array);
            let length = self.emitter.ins().iadd(length, rounds);
            self.emitter.set_length(array, length);
        }
        let mut totals_seen = 0;
        let after = |&param: &ir::Value| {
            let (first, ty) = (self.first[&param], self.function.type_of(param));
            match self.sweep.role(param) {
                Role::Counting => {
                    let rounds = self.emitter.convert(rounds, Type::I64, ty);
                    self.emitter.ins().iadd(first, rounds)
                }
                Role::Total(index) => {
                    let parts = parts[totals_seen..].iter().copied().step_by(self.sweep.totals.len());
                    totals_seen += 1;
                    self.join(self.sweep.totals[&index], ty, first, parts)
                }
                _ => first,
            }
        };
        block.params.iter().map(after).collect()
    }

    fn join(&mut self, op: BinaryOp, ty: Type, first: Value, parts: impl Iterator<Item = Value>) -> Value {
        let vector = parts.reduce(|a, b| self.emitter.binary(op, ty, a, b)).expect("each copy has a part");
        (0..self.lanes as u8).fold(first, |total, lane| {
            let part = self.emitter.ins().extractlane(vector, lane);
            self.emitter.binary(op, ty, total, part)
        })
    }

    fn vector_type(&self, ty: Type) -> clif::Type {
        machine_type(ty).by(self.lanes).expect("Cranelift has every vector of 128 bits")
    }

    fn lane_integer(&mut self, value: u32) -> Value {
        let ty = clif::Type::int_with_byte_size(self.sweep.lane_bytes as u16).unwrap_or(WORD);
        self.emitter.ins().iconst(ty, i64::from(value))
    }

    fn splat_integer(&mut self, value: u32) -> Value {
        let lane = self.lane_integer(value);
        let ty = self.emitter.builder.func.dfg.value_type(lane).by(self.lanes);
        self.emitter.ins().splat(ty.expect("Cranelift has every vector of 128 bits"), lane)
    }

    /// 0, 1, 2 and so on.
    fn lane_numbers(&mut self) -> Value {
        let zero = self.splat_integer(0);
        (1..self.lanes).fold(zero, |vector, lane| {
            let number = self.lane_integer(lane);
            self.emitter.ins().insertlane(vector, number, lane as u8)
        })
    }
}
