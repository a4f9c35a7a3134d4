//! Sees through the forms that earlier passes give to scalar code, which wrap or hide their ranges.

use super::Narrowed;
use crate::ir::{BinaryOp, Lane, Op, Type};
use crate::optimise::ranges::interval::Interval;
use crate::vectorise::graph::{Graph, Kind, NodeId};

impl Narrowed {
    /// `operands` are the copies of the node's own.
    pub(super) fn match_idiom(&mut self, graph: &Graph, id: NodeId, operands: &[NodeId]) -> Option<NodeId> {
        match (&graph[id].kind, operands) {
            (Kind::Op(op @ Op::Compare(_), _), &[a, b]) => self.match_range_test(op, a, b),
            (Kind::Op(Op::Binary(BinaryOp::Sub), own), &[a, _]) => self.match_remainder(graph, [own[0], own[1]], a),
            _ => None,
        }
    }

    /// `x - 97 <= 25` without a sign tests both ends of a range. What is below the range wraps to above it, in any
    /// lane that has room for both.
    fn match_range_test(&mut self, op: &Op, a: NodeId, b: NodeId) -> Option<NodeId> {
        let ty = Some(self[a].node.ty).filter(|ty| ty.is_integer() && !ty.is_signed())?;
        let bound = self[b].range.only()?;
        let signed = self.with_sign_restored(a).filter(|range| range.least < 0)?;
        let has_room = |lane: &Type| signed.greatest.max(bound - signed.least) <= lane.range().1;
        let lane = [1, 2, 4].map(|bytes| Lane::unsigned(bytes).scalar()).into_iter().find(has_room)?;
        (lane.bytes() < ty.bytes()).then(|| {
            let operands = [a, b].map(|id| self.op(Op::Convert, &[id], lane));
            self.op(op.clone(), &operands, Type::Bool)
        })
    }

    /// The range of an unsigned difference, if it were allowed to be negative.
    fn with_sign_restored(&self, id: NodeId) -> Option<Interval> {
        let Kind::Op(op, operands) = &self[id].node.kind else { return None };
        let signed = Lane::mask(self[id].node.ty.bytes()).scalar();
        let ranges: Vec<_> = operands.iter().map(|&operand| self[operand].range).collect();
        let is_exact = matches!(op, Op::Convert | Op::Binary(BinaryOp::Add | BinaryOp::Sub));
        let is_integer = operands.iter().all(|&operand| self[operand].node.ty.is_integer());
        Some(Interval::of_result(op, &ranges, signed).filter(|_| is_exact && is_integer)?.wrapped(signed))
    }

    /// `a - (a * factor >> shift) * divisor` is less than the divisor, if the factor is close enough to a reciprocal.
    fn match_remainder(&mut self, graph: &Graph, [minuend, multiple]: [NodeId; 2], a: NodeId) -> Option<NodeId> {
        let (quotient, divisor) = with_constant(graph, multiple, BinaryOp::Mul)?;
        let (product, shift) = with_constant(graph, quotient, BinaryOp::Shr)?;
        let (dividend, factor) = with_constant(graph, product, BinaryOp::Mul)?;
        let (range, ty) = (self[a].range, self[a].node.ty);
        let scale = 1 << Some(shift).filter(|shift| (0..(8 * ty.bytes()).into()).contains(shift))?;
        let error = factor.checked_mul(divisor)? - scale;
        let is_exact = dividend == minuend
            && range.least >= 0
            && divisor > 0
            && error >= 0
            && error.checked_mul(range.greatest)? < scale
            && factor.checked_mul(range.greatest)? <= ty.range().1;
        if is_exact { self.remainder(a, divisor) } else { None }
    }
}

/// The first operand of a node and its constant second, if it has this operation.
fn with_constant(graph: &Graph, id: NodeId, op: BinaryOp) -> Option<(NodeId, i128)> {
    let [a, b] = graph.operands_of(id, Op::Binary(op))?;
    Some((a, Interval::of_constant(graph[b].ty, graph[b].integer()?).least))
}
