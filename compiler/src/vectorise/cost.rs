//! The cost model. Costs are in simple instructions, of which a processor runs about four in a cycle.
//!
//! Those of vectors are what Cranelift needs for SSE2, which is all that every x86-64 has. Other targets need no more.

use super::emit::Draft;
use super::kernel::Kernel;
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BinaryOp, Comparison, Function, Inst, Op, Type, UnaryOp};

const CYCLE: f32 = 4.0;
/// A division or a square root of floats, one at a time or in a vector.
const DIVISION: u32 = 12;
/// A branch on data, with something for its being mispredicted.
const BRANCH: f32 = 3.0;
/// Cranelift keeps loads where they are and computes as late as it can, so all that an iteration loads needs registers.
const REGISTERS_FOR_LOADS: u32 = 10;

pub(super) fn of_scalar_iteration(function: &Function, nest: &LoopNest, id: LoopId, kernel: &Kernel) -> f32 {
    let found = &nest.loops.all[id];
    let of_block = |&id| {
        let block = function.block(id);
        let work: u32 = block.insts.iter().map(|inst| of_scalar(function, inst)).sum();
        let ways_on = block.terminator.edges().filter(|edge| kernel.blocks.contains(&edge.target)).count();
        let is_certain = found.latches.iter().all(|&latch| nest.dominators.dominates(id, latch));
        (work as f32 + if ways_on > 1 { BRANCH } else { 0.0 }) * if is_certain { 1.0 } else { 0.5 }
    };
    // An iteration must wait for the total from the one before.
    let latencies = kernel.totals.iter().map(|total| match total.op {
        Op::Binary(BinaryOp::Mul) => 3.0 * CYCLE,
        Op::Minimum | Op::Maximum if kernel.blocks.len() == 1 => 2.0 * CYCLE,
        _ => CYCLE,
    });
    latencies.fold(kernel.blocks.iter().map(of_block).sum(), f32::max)
}

fn of_scalar(function: &Function, inst: &Inst) -> u32 {
    let [operand, result] = [&inst.args, &inst.results].map(|values| values.first().map(|&it| function.type_of(it)));
    let (from_float, to_float) = (operand.is_some_and(Type::is_float), result.is_some_and(Type::is_float));
    match inst.op {
        Op::Const(_) | Op::ArrayLength | Op::CharCount => 0,
        Op::Binary(BinaryOp::Div) | Op::Unary(UnaryOp::Sqrt) if from_float => DIVISION,
        Op::Binary(BinaryOp::Div) => 4,
        Op::Binary(BinaryOp::Rem) => 6,
        Op::Convert if from_float && !to_float => 4,
        Op::Convert if to_float || operand == Some(Type::Bool) => 2,
        Op::Convert => 0,
        Op::ArrayPush => 3,
        Op::MakeUnique => 2,
        _ => 1,
    }
}

fn of_vector(function: &Function, inst: &Inst) -> u32 {
    let ty = |values: &[_]| values.first().map(|&value| function.type_of(value));
    let (Some(Type::Vector(lane)), result) = (ty(&inst.args), ty(&inst.results).map(Type::scalar)) else {
        return match inst.op {
            Op::VectorLoad(_) | Op::VectorStore(_) | Op::Compare(_) => 1,
            Op::Splat => 4,
            // The rest is counting, most of which becomes part of an address.
            _ => 0,
        };
    };
    let lane = lane.scalar();
    let by_size = |costs: [u32; 4]| costs[lane.bytes().ilog2() as usize];
    let sign = if lane.is_signed() { 0 } else { 2 };
    match inst.op {
        Op::Bitcast => 0,
        Op::Select => 4,
        Op::Binary(BinaryOp::Div) | Op::Unary(UnaryOp::Sqrt) => DIVISION,
        Op::Convert | Op::Narrow if lane.is_float() && result == Some(Type::I32) => 9,
        Op::Narrow if lane.is_float() => 3,
        Op::WidenLow | Op::WidenHigh if result == Some(Type::F64) => 2,
        Op::ReverseLanes => by_size([6, 3, 1, 1]),
        _ if lane.is_float() => 1,
        Op::Convert => by_size([0, 0, 1, 7]),
        Op::WidenLow | Op::WidenHigh => 1 + u32::from(lane.is_signed()),
        Op::MultiplyLow | Op::MultiplyHigh => 4,
        Op::Binary(BinaryOp::Mul) => by_size([8, 1, 7, 10]),
        Op::Binary(BinaryOp::Shr) if lane.is_signed() => by_size([6, 1, 1, 5]),
        Op::Binary(BinaryOp::Shl | BinaryOp::Shr) => by_size([2, 1, 1, 1]),
        Op::Compare(Comparison::Eq) => by_size([1, 1, 1, 3]),
        Op::Compare(Comparison::Ne) => by_size([2, 2, 2, 4]),
        Op::Compare(Comparison::Lt | Comparison::Gt) => by_size([1, 1, 1, 11]) + sign,
        Op::Compare(_) => by_size([2, 2, 2, 12]) + sign,
        Op::Minimum | Op::Maximum if matches!(lane, Type::U8 | Type::I16) => 1,
        Op::Minimum | Op::Maximum => by_size([5, 1, 5, 15]) + sign,
        Op::AnyLane => 4,
        _ => 1,
    }
}

/// What a vector loop costs.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    instructions: u32,
    loads: u32,
    stride: u32,
}

impl Estimate {
    pub(super) fn of(function: &Function, draft: &Draft) -> Estimate {
        let insts = || draft.body().iter().flat_map(|block| &block.insts);
        let loads = insts().filter(|inst| matches!(inst.op, Op::VectorLoad(_))).count() as u32;
        let spills = 2 * loads.saturating_sub(REGISTERS_FOR_LOADS);
        let work: u32 = insts().map(|inst| of_vector(function, inst)).sum();
        Estimate { instructions: work + spills + 1, loads, stride: draft.stride }
    }

    fn per_iteration(self) -> f32 {
        self.instructions as f32 / self.stride as f32
    }

    /// The margin allows for the moves that two-address instructions need, and for the code around the loop.
    pub(super) fn beats(self, scalar_iteration: f32) -> bool {
        self.per_iteration() <= 0.8 * scalar_iteration
    }

    pub(super) fn is_far_below(self, other: Estimate) -> bool {
        self.per_iteration() <= 0.6 * other.per_iteration()
    }

    /// Unrolling hides the cost of counting, which matters less the more an iteration does. It also leaves more
    /// iterations to the scalar loop.
    pub(super) fn is_worth_unrolling(self) -> bool {
        self.instructions <= 16 && 2 * self.loads <= REGISTERS_FOR_LOADS
    }
}
