//! Keeps each total in one vector, and joins its lanes after the loop.

use super::Emitter;
use crate::ir::{BinaryOp, Comparison, Lane, Op, Type, Value, Values};
use crate::optimise::ranges::interval::Interval;
use crate::vectorise::kernel::Total;
use crate::vectorise::narrowing::Ranged;

const ADD: Op = Op::Binary(BinaryOp::Add);
const MUL: Op = Op::Binary(BinaryOp::Mul);

impl Emitter<'_> {
    fn part_of(&self, total: &Total) -> &Ranged {
        &self.narrowed[self.narrowed.copy_of(total.part)]
    }

    /// Only a sum or a product outgrows its parts.
    fn lane_of_total(&self, total: &Total) -> Lane {
        let part = self.part_of(total);
        match total.op {
            ADD | MUL => Lane::mask(part.node.ty.bytes().max(part.bytes)),
            _ => self.lane_to_order(part.range, part.bytes),
        }
    }

    pub(super) fn empty_total(&mut self, total: &Total) -> Value {
        let lane = self.lane_of_total(total);
        self.constant(lane, Total::identity(&total.op, lane.scalar()))
    }

    pub(super) fn parts(&mut self, total: &Total) -> Values {
        let bytes = if total.op == MUL { self.lane_of_total(total).bytes() } else { self.part_of(total).bytes };
        self.lanes(self.narrowed.copy_of(total.part), bytes)
    }

    /// The parts of a sum are added to each other before they are widened, as far as their range allows.
    pub(super) fn accumulate(&mut self, total: &Total, so_far: Value, mut parts: Values) -> Value {
        let (goal, mut range) = (self.lane_of_total(total), self.part_of(total).range);
        loop {
            let bytes = self.code.type_of(parts[0]).scalar().bytes();
            let lane = if bytes == goal.bytes() { goal } else { range.lane(bytes) };
            let doubled = Interval::new(2 * range.least, 2 * range.greatest);
            parts = parts.into_iter().map(|part| self.code.retype(part, lane)).collect();
            if parts.len() > 1 && (lane == goal || doubled.fits(lane.scalar())) {
                (parts, range) = (self.code.pair_up(&total.op, &parts, lane), doubled);
            } else if lane != goal {
                parts = self.code.widen(&parts, lane, range.lane(2 * bytes));
            } else {
                return self.code.add(total.op.clone(), &[so_far, parts[0]], Type::Vector(goal));
            }
        }
    }

    /// Joins every lane to the total from before the loop.
    pub(super) fn finish_total(&mut self, total: &Total, before: Value, mut vector: Value, done: Value) -> Value {
        let mut lane = self.lane_of_total(total);
        // Taking out one lane is slow, so there should be few.
        while lane.bytes() < 4 {
            let wider = if lane.scalar().is_signed() { Lane::mask } else { Lane::unsigned }(2 * lane.bytes());
            let halves = self.code.widen(&[vector], lane, wider);
            (vector, lane) = (self.code.pair_up(&total.op, &halves, wider)[0], wider);
        }
        let (ty, number) = (self.code.type_of(before), self.part_of(total).node.ty);
        let start = self.code.convert(before, number);
        let joined = (0..lane.count() as u8).fold(start, |so_far, index| {
            let part = self.code.add(Op::ExtractLane(index), &[vector], lane.scalar());
            let part = self.code.convert(part, number);
            self.code.add(total.op.clone(), &[so_far, part], number)
        });
        let joined = if ty == Type::Bool { self.is_nonzero(joined) } else { joined };
        if self.kernel.leaves.is_none() {
            return joined;
        }
        // The loop may have left at once, and the identity of a narrow lane is not that of the total.
        let has_run = self.is_nonzero(done);
        self.code.add(Op::Select, &[has_run, joined, before], ty)
    }

    fn is_nonzero(&mut self, value: Value) -> Value {
        let zero = self.code.integer(self.code.type_of(value), 0);
        self.code.compare(Comparison::Ne, value, zero)
    }
}
