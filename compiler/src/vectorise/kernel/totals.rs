//! Reductions: parameters to which each iteration joins a part, by an operation for which the order does not matter.

use rustc_hash::FxHashMap;

use super::Reader;
use crate::ir::{BinaryOp, Op, Type};
use crate::vectorise::graph::{Graph, Kind, NodeId};

pub(in crate::vectorise) struct Total {
    pub(in crate::vectorise) param: usize,
    /// `Add`, `Mul`, `And`, `Or`, `Xor`, `Minimum` or `Maximum`.
    pub(in crate::vectorise) op: Op,
    /// What one iteration joins to the total. It is an integer, even if the total is a `Bool`.
    pub(in crate::vectorise) part: NodeId,
}

impl Total {
    /// The value of this type that changes nothing when it is joined.
    pub(in crate::vectorise) fn identity(op: &Op, ty: Type) -> i64 {
        match op {
            Op::Binary(BinaryOp::Mul) => 1,
            Op::Binary(BinaryOp::And) => -1,
            Op::Minimum => ty.range().1 as i64,
            Op::Maximum => ty.range().0 as i64,
            _ => 0,
        }
    }
}

impl Reader<'_> {
    /// `next` is what an iteration passes to the next. Nothing but its own next value may depend on a total.
    pub(super) fn find_totals(&mut self, next: &[NodeId]) -> Option<()> {
        let mut is_carried = Vec::new();
        for (index, param) in self.params().iter().enumerate() {
            let (total, graph) = (self.nodes[param], &mut self.kernel.graph);
            if graph[total].step().is_some() || next[index] == total {
                continue;
            }
            let ty = Some(graph[total].ty).filter(|ty| !ty.is_counted())?;
            mark_carried(graph, &mut is_carried);
            let op = operation(graph, &is_carried, next[index])?;
            let nothing = graph.integer(ty, Total::identity(&op, ty));
            let parts = FxHashMap::from_iter([(total, nothing)]);
            let part = Splitter { graph, is_carried: &is_carried, op: &op, nothing, parts }.part(next[index])?;
            let part = if ty == Type::Bool { graph.op(Op::Convert, &[part], Type::U8) } else { part };
            self.kernel.totals.push(Total { param: index, op, part });
        }
        mark_carried(&self.kernel.graph, &mut is_carried);
        self.kernel.outputs().all(|output| !is_carried[output]).then_some(())
    }
}

/// Extends a table of which nodes depend on an earlier iteration.
fn mark_carried(graph: &Graph, is_carried: &mut Vec<bool>) {
    for id in is_carried.len()..graph.len() {
        let inherits = graph[id].operands().iter().any(|&operand| is_carried[operand]);
        is_carried.push(inherits || matches!(graph[id].kind, Kind::Carried(_)));
    }
}

/// The operation that is applied last to a total.
fn operation(graph: &Graph, is_carried: &[bool], id: NodeId) -> Option<Op> {
    use BinaryOp::{Add, And, Mul, Or, Sub, Xor};
    let Kind::Op(op, operands) = &graph[id].kind else { return None };
    match op {
        Op::Binary(Sub) => Some(Op::Binary(Add)),
        Op::Binary(Add | Mul | And | Or | Xor) | Op::Minimum | Op::Maximum => Some(op.clone()),
        Op::Select => {
            let changed = operands[1..].iter().find(|&&arm| is_carried[arm] && !graph[arm].operands().is_empty())?;
            operation(graph, is_carried, *changed)
        }
        _ => None,
    }
}

/// Splits each version of a total into the total that the iteration began with, and a part.
struct Splitter<'a> {
    graph: &'a mut Graph,
    is_carried: &'a [bool],
    op: &'a Op,
    nothing: NodeId,
    parts: FxHashMap<NodeId, NodeId>,
}

impl Splitter<'_> {
    fn part(&mut self, id: NodeId) -> Option<NodeId> {
        if let Some(&part) = self.parts.get(&id) {
            return Some(part);
        }
        let node = self.graph[id].clone();
        let Kind::Op(op, operands) = node.kind else { return None };
        let part = match operands[..] {
            [condition, a, b] if op == Op::Select => {
                let (a, b) = (self.part(a)?, self.part(b)?);
                self.graph.select(condition, a, b)
            }
            [a, b] if op == *self.op => {
                let (total, new) = if self.is_carried[a] { (a, b) } else { (b, a) };
                let so_far = self.part(total)?;
                if so_far == self.nothing { new } else { self.graph.op(op, &[so_far, new], node.ty) }
            }
            [total, new] if op == Op::Binary(BinaryOp::Sub) && *self.op == Op::Binary(BinaryOp::Add) => {
                let so_far = self.part(total)?;
                self.graph.op(op, &[so_far, new], node.ty)
            }
            _ => return None,
        };
        self.parts.insert(id, part);
        Some(part)
    }
}
