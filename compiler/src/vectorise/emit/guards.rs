//! The code before the vector loop. It works out the scalars of the first iteration, and from them how many iterations
//! may run in vectors.

use super::Emitter;
use crate::ir::{BinaryOp, Comparison, Edge, Op, Type, Value, Values};
use crate::vectorise::kernel::{Limit, Requirement};

impl Emitter<'_> {
    /// Gives a multiple of the stride that is not 0, or else takes the edge `skip`.
    pub(super) fn count_iterations(&mut self, skip: &Edge) -> Value {
        self.write_prologue(skip);
        let mut counts: Values = self.kernel.limits.iter().map(|limit| self.count_to(limit)).collect();
        // A short loop should waste no time on the other tests.
        self.require_stride(counts[0], skip);
        for requirement in &self.kernel.requirements {
            counts.push(self.count_meeting(requirement));
        }
        for stream in &self.kernel.streams {
            let array = self.first(stream.array);
            match stream.index {
                None => {
                    let ends = [Op::ArrayLength, Op::ArrayCapacity].map(|op| self.code.add(op, &[array], Type::I64));
                    let room = self.code.binary(BinaryOp::Sub, ends[1], ends[0]);
                    counts.push(self.code.convert(room, Type::U64));
                }
                Some(index) if !stream.is_certain => {
                    let length = self.code.add(Op::ArrayLength, &[array], Type::I64);
                    counts.push(self.count_in_range(self.first(index), stream.step, length));
                }
                Some(_) => {}
            }
        }
        for assumption in &self.narrowed.assumptions {
            let bound = self.code.integer(Type::I64, assumption.bound);
            let value = self.code.convert(self.first(assumption.value), Type::I64);
            counts.push(self.count_in_range(value, assumption.step, bound));
        }
        let least = counts[1..].iter().fold(counts[0], |a, &b| self.code.add(Op::Minimum, &[a, b], Type::U64));
        if counts.len() > 1 {
            self.require_stride(least, skip);
        }
        let least = self.code.convert(least, Type::I64);
        self.code.with(BinaryOp::And, least, -i64::from(self.stride))
    }

    fn write_prologue(&mut self, skip: &Edge) {
        for inst in &self.kernel.prologue {
            let args: Values = inst.args.iter().map(|&arg| self.first(arg)).collect();
            if let Op::ArrayGet(_) = inst.op {
                let length = self.code.add(Op::ArrayLength, &args[..1], Type::I64);
                let exists = self.is_in_range(args[1], length);
                self.code.leave_if(exists, false, skip.clone());
            }
            let copy = self.code.add(inst.op.clone(), &args, self.code.type_of(inst.results[0]));
            self.first.insert(inst.results[0], copy);
        }
    }

    fn require_stride(&mut self, count: Value, skip: &Edge) {
        let stride = self.code.integer(Type::U64, self.stride.into());
        let is_enough = self.code.compare(Comparison::Ge, count, stride);
        self.code.leave_if(is_enough, false, skip.clone());
    }

    /// This and the other counts are `U64`s.
    fn count_to(&mut self, limit: &Limit) -> Value {
        let distance = self.distance(self.first(limit.low), self.first(limit.high));
        self.code.with(BinaryOp::Shr, distance, limit.speed.ilog2().into())
    }

    /// For how many iterations a requirement is met.
    fn count_meeting(&mut self, requirement: &Requirement) -> Value {
        let streams = &self.kernel.streams;
        let index = |id: usize| self.first(streams[id].index.expect("a pushed array has no other stream"));
        match *requirement {
            Requirement::InRange { index, step, length } => {
                self.count_in_range(self.first(index), step, self.first(length))
            }
            Requirement::Unique(array) => {
                let is_unique = self.code.add(Op::IsUnique, &[self.first(array)], Type::Bool);
                self.all_or_none(is_unique)
            }
            Requirement::NotSoonAfter(writer, other) => {
                let (ahead, behind) = if streams[writer].step > 0 { (writer, other) } else { (other, writer) };
                let delay = self.code.binary(BinaryOp::Sub, index(ahead), index(behind));
                let least = self.code.integer(Type::I64, streams[writer].least_distance());
                let [delay, least] = [delay, least].map(|value| self.code.convert(value, Type::U64));
                // As an unsigned number a negative delay is large. It means that the read comes first, as it will here.
                let is_far = self.code.compare(Comparison::Ge, delay, least);
                self.all_or_none(is_far)
            }
            Requirement::Apart(a, b) => {
                let ends = [index(a), index(b)];
                let [low, high] = [Op::Minimum, Op::Maximum].map(|op| self.code.add(op, &ends, Type::I64));
                let distance = self.distance(low, high);
                self.code.with(BinaryOp::Shr, distance, 1)
            }
        }
    }

    fn count_in_range(&mut self, index: Value, step: i64, length: Value) -> Value {
        let is_in_range = self.is_in_range(index, length);
        let count = match step {
            0 => return self.all_or_none(is_in_range),
            1 => self.code.binary(BinaryOp::Sub, length, index),
            _ => self.code.with(BinaryOp::Add, index, 1),
        };
        let count = self.code.convert(count, Type::U64);
        self.count_if(is_in_range, count)
    }

    /// Compared as unsigned, a negative index is beyond any length.
    fn is_in_range(&mut self, index: Value, length: Value) -> Value {
        let [index, length] = [index, length].map(|value| self.code.convert(value, Type::U64));
        self.code.compare(Comparison::Lt, index, length)
    }

    /// How far `low` is below `high`, or 0.
    fn distance(&mut self, low: Value, high: Value) -> Value {
        let is_below = self.code.compare(Comparison::Lt, low, high);
        let [low, high] = [low, high].map(|value| self.code.convert(value, Type::U64));
        let distance = self.code.binary(BinaryOp::Sub, high, low);
        self.count_if(is_below, distance)
    }

    fn all_or_none(&mut self, condition: Value) -> Value {
        let all = self.code.integer(Type::U64, -1);
        self.count_if(condition, all)
    }

    fn count_if(&mut self, condition: Value, count: Value) -> Value {
        let none = self.code.integer(Type::U64, 0);
        self.code.add(Op::Select, &[condition, count, none], Type::U64)
    }
}
