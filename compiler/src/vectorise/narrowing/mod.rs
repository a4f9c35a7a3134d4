//! Finds the smallest lanes in which each node of a kernel has its exact value.
//!
//! Stack programs compute in `i64` even on bytes, and a vector holds only two of those. So the graph is copied with a
//! range on each integer. On the way, operations that vectors lack are rewritten, where the ranges allow it.

mod facts;
mod idioms;
mod range;
mod rewrite;

use std::ops::Index;

use smallvec::SmallVec;

use super::graph::{Graph, Kind, Node, NodeId};
use super::kernel::Kernel;
use crate::ir::analysis::{Expression, Expressions};
use crate::ir::{BinaryOp, Function, Op, Type, VECTOR_BYTES, Value};
use crate::optimise::ranges::interval::Interval;
use facts::Facts;

pub(super) struct Ranged {
    /// An `Op::Copy` is its operand with a narrower range.
    pub(super) node: Node,
    pub(super) range: Interval,
    /// The size of the lanes in which to work it out. For a comparison, that is the size of its mask.
    pub(super) bytes: u32,
    /// The size of the largest elements that it comes from. Smaller lanes would be more trouble than they save.
    source_bytes: u32,
    /// Whether the operation may overflow its type, which larger lanes would not show.
    pub(super) may_wrap: bool,
}

/// A scalar that must stay from 0 up to `bound`, or else the vector loop may not run.
pub(super) struct Assumption {
    pub(super) value: Value,
    pub(super) step: i64,
    pub(super) bound: i64,
}

pub(super) struct Narrowed {
    nodes: Vec<Ranged>,
    /// For each node of the kernel that is needed, its copy.
    copies: Vec<NodeId>,
    /// No lane is smaller than this: there would be nothing to gain, and more iterations left over.
    pub(super) least_bytes: u32,
    pub(super) assumptions: Vec<Assumption>,
}

impl Index<NodeId> for Narrowed {
    type Output = Ranged;

    fn index(&self, id: NodeId) -> &Ranged {
        &self.nodes[id]
    }
}

impl Narrowed {
    /// `None` if vectors lack some operation.
    pub(super) fn new(
        function: &Function,
        expressions: &Expressions,
        kernel: &Kernel,
        assumes_small_scalars: bool,
    ) -> Option<Narrowed> {
        let graph = &kernel.graph;
        let least_bytes = kernel.streams.iter().map(|stream| stream.element.bytes()).fold(4, u32::min);
        let mut narrowed = Narrowed { nodes: Vec::new(), copies: Vec::new(), least_bytes, assumptions: Vec::new() };
        for (id, facts) in facts::where_needed(graph, kernel.outputs()).into_iter().enumerate() {
            let Node { kind, ty } = graph[id].clone();
            let copy = match (facts, &kind) {
                (None, _) => NodeId::MAX,
                (_, &Kind::Integer(integer)) => narrowed.integer(ty, integer.into()),
                (_, &Kind::Scalar { value, step }) => {
                    let mut range =
                        if step == 0 { range_of_scalar(function, expressions, value) } else { Interval::of(ty) };
                    // The bounds leave room to add a few such values without needing larger lanes.
                    let bound = if step == 0 && least_bytes < 4 { 1 << 14 } else { 1 << 30 };
                    if assumes_small_scalars
                        && ty.is_integer()
                        && ty.bytes() >= 4
                        && range.greatest > bound.into()
                        && step.unsigned_abs() <= 1
                    {
                        narrowed.assumptions.push(Assumption { value, step, bound });
                        range = Interval::new(0, bound - 1);
                    }
                    narrowed.push(kind, ty, range, 0)
                }
                (Some(facts), Kind::Op(op, _)) => {
                    let operands = narrowed.operands(graph, id, &facts);
                    narrowed.match_idiom(graph, id, &operands).or_else(|| narrowed.rewrite(op, &operands, ty))?
                }
                _ => narrowed.push(kind, ty, Interval::of(ty), ty.bytes()),
            };
            narrowed.copies.push(copy);
        }
        Some(narrowed)
    }

    pub(super) fn copy_of(&self, id: NodeId) -> NodeId {
        self.copies[id]
    }

    /// How many iterations run side by side.
    pub(super) fn lane_count(&self) -> u32 {
        VECTOR_BYTES / self.least_bytes
    }

    fn operands(&mut self, graph: &Graph, id: NodeId, facts: &Facts) -> SmallVec<[NodeId; 3]> {
        let narrow =
            |(index, &operand): (usize, &NodeId)| match facts.for_operand(graph, id, index).about(graph, operand) {
                Some(range) => self.within(self.copies[operand], range),
                None => self.copies[operand],
            };
        graph[id].operands().iter().enumerate().map(narrow).collect()
    }

    /// `bytes` is the least size that will do for the operands.
    fn push(&mut self, kind: Kind, ty: Type, range: Interval, bytes: u32) -> NodeId {
        let (kind, bytes) = match (ty, range.only()) {
            (Type::F32 | Type::F64, _) => (kind, ty.bytes()),
            (_, Some(only)) => (Kind::Integer(only as i64), range.bytes()),
            (Type::Bool, _) => (kind, bytes),
            _ => (kind, bytes.max(range.bytes()).min(ty.bytes())),
        };
        let node = Node { kind, ty };
        let source_bytes = match node.kind {
            Kind::Op(_, ref operands) if !ty.is_float() => self.source_bytes(operands).min(bytes),
            // A scalar can be put in lanes of any size for nothing.
            Kind::Integer(_) | Kind::Scalar { .. } => 0,
            _ => bytes,
        };
        self.nodes.push(Ranged { node, range, bytes: bytes.max(self.least_bytes), source_bytes, may_wrap: false });
        self.nodes.len() - 1
    }

    fn integer(&mut self, ty: Type, integer: i128) -> NodeId {
        self.push(Kind::Integer(0), ty, Interval::of_constant(ty, ty.wrap(integer as i64)), 0)
    }

    fn within(&mut self, id: NodeId, range: Interval) -> NodeId {
        match self[id].range.meet(range).filter(|&range| range != self[id].range) {
            Some(range) => {
                self.push(Kind::Op(Op::Copy, [id][..].into()), self[id].node.ty, range, self[id].source_bytes)
            }
            None => id,
        }
    }

    /// Adds an operation that vectors have.
    fn op(&mut self, op: Op, operands: &[NodeId], ty: Type) -> NodeId {
        let ranges: SmallVec<[_; 3]> = operands.iter().map(|&id| self[id].range).collect();
        let has_floats = operands.iter().any(|&id| self[id].node.ty.is_float());
        let unwrapped = if has_floats || ty.is_float() { None } else { Interval::of_result(&op, &ranges, ty) };
        let range = unwrapped.map_or(Interval::of(ty), |range| range.wrapped(ty));
        let source = self.source_bytes(operands);
        let bytes = match (&op, &ranges[..]) {
            _ if has_floats => self[operands[0]].node.ty.bytes(),
            // Narrowing costs far less than comparing 64-bit lanes does on x86-64.
            (Op::Compare(_) | Op::Minimum | Op::Maximum, &[a, b]) => a.join(b).bytes().max(source.min(4)),
            (Op::Binary(BinaryOp::Shl | BinaryOp::Shr), &[_, count]) if count.only().is_none() => ty.bytes(),
            (Op::Binary(BinaryOp::Shr), &[a, _]) => a.bytes().max(source),
            _ => source,
        };
        let id = self.push(Kind::Op(op, operands.into()), ty, range, bytes);
        self.nodes[id].may_wrap = ty.is_integer() && unwrapped != Some(range);
        id
    }

    fn source_bytes(&self, operands: &[NodeId]) -> u32 {
        operands.iter().map(|&id| self[id].source_bytes).max().unwrap_or(0)
    }
}

/// What the way in which a uniform value was computed says of it.
fn range_of_scalar(function: &Function, expressions: &Expressions, value: Value) -> Interval {
    let ty = function.type_of(value);
    match expressions.of(value) {
        Expression::Convert(source) if ty.is_integer() && !function.type_of(source).is_float() => {
            range_of_scalar(function, expressions, source).wrapped(ty)
        }
        Expression::Binary(op, _, bound) if let Some(bound @ 1..) = expressions.integer(bound).map(i128::from) => {
            match op {
                BinaryOp::And => Interval::new(0, bound),
                BinaryOp::Rem => Interval::new(if ty.is_signed() { 1 - bound } else { 0 }, bound - 1),
                _ => Interval::of(ty),
            }
        }
        _ => Interval::of(ty),
    }
}
