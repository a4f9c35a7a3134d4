//! What is known of integers wherever a node's value matters.
//!
//! In `Select (Ge c 97) (Sub c 97) c`, the difference matters only in the lanes where `c` is at least 97. It may be
//! worked out as if it were never negative, since the select discards the lanes that come out wrong.

use smallvec::SmallVec;

use crate::ir::{BinaryOp, Comparison, Lane, Op, Type, UnaryOp};
use crate::optimise::ranges::interval::Interval;
use crate::vectorise::graph::{Graph, Kind, NodeId};

/// How far to look into a condition. Conditions may share their parts, so a full search could take exponential time.
const DEEPEST: u32 = 3;

/// A node has at most one entry.
#[derive(Clone, Default)]
pub(super) struct Facts(SmallVec<[(NodeId, Interval); 2]>);

/// The facts for each node, or `None` if no output depends on it.
pub(super) fn where_needed(graph: &Graph, outputs: impl Iterator<Item = NodeId>) -> Vec<Option<Facts>> {
    let mut facts = vec![None; graph.len()];
    outputs.for_each(|output| facts[output] = Some(Facts::default()));
    for id in (0..graph.len()).rev() {
        let Some(own) = facts[id].clone() else { continue };
        for (index, &operand) in graph[id].operands().iter().enumerate() {
            let here = own.for_operand(graph, id, index);
            facts[operand] = Some(facts[operand].as_ref().map_or(here.clone(), |elsewhere| here.common(elsewhere)));
        }
    }
    facts
}

impl Facts {
    /// These facts, and those that hold if this operand of a node has a say in its value.
    pub(super) fn for_operand(&self, graph: &Graph, id: NodeId, index: usize) -> Facts {
        let mut facts = self.clone();
        let outcome = match (&graph[id].kind, index) {
            (Kind::Op(Op::Select, _), 1 | 2) => index == 1,
            (Kind::Op(Op::Binary(op @ (BinaryOp::And | BinaryOp::Or)), _), 1) if graph[id].ty == Type::Bool => {
                *op == BinaryOp::And
            }
            _ => return facts,
        };
        facts.assume(graph, graph[id].operands()[0], outcome, DEEPEST);
        facts
    }

    pub(super) fn about(&self, graph: &Graph, id: NodeId) -> Option<Interval> {
        self.find(unwidened(graph, id))
    }

    fn find(&self, id: NodeId) -> Option<Interval> {
        self.0.iter().find(|&&(other, _)| other == id).map(|&(_, range)| range)
    }

    fn common(&self, other: &Facts) -> Facts {
        Facts(self.0.iter().filter_map(|&(id, range)| Some((id, range.join(other.find(id)?)))).collect())
    }

    fn assume(&mut self, graph: &Graph, condition: NodeId, outcome: bool, depth: u32) {
        let Kind::Op(op, operands) = &graph[condition].kind else { return };
        match (op, &operands[..], outcome) {
            (Op::Unary(UnaryOp::Not), &[opposite], _) => self.assume(graph, opposite, !outcome, depth),
            (Op::Binary(BinaryOp::And), _, true) | (Op::Binary(BinaryOp::Or), _, false) if depth > 0 => {
                operands.iter().for_each(|&part| self.assume(graph, part, outcome, depth - 1));
            }
            (&Op::Compare(comparison), &[a, b], _) if graph[a].ty.is_integer() => {
                let comparison = if outcome { comparison } else { comparison.negated() };
                self.assume_bound(graph, a, comparison, b);
                self.assume_bound(graph, b, comparison.swapped(), a);
            }
            _ => {}
        }
    }

    fn assume_bound(&mut self, graph: &Graph, id: NodeId, comparison: Comparison, bound: NodeId) {
        let Some(bound) = graph[bound].integer().map(|bound| Interval::of_constant(graph[id].ty, bound).least) else {
            return;
        };
        let Interval { least, greatest } = Interval::of(graph[id].ty);
        let range = match comparison {
            Comparison::Eq => Interval::new(bound, bound),
            Comparison::Ne => return,
            Comparison::Lt => Interval::new(least, bound - 1),
            Comparison::Le => Interval::new(least, bound),
            Comparison::Gt => Interval::new(bound + 1, greatest),
            Comparison::Ge => Interval::new(bound, greatest),
        };
        self.add(graph, id, range);
    }

    /// Also undoes the steps that turn a test of both ends of a range into one unsigned comparison.
    fn add(&mut self, graph: &Graph, id: NodeId, range: Interval) {
        let id = unwidened(graph, id);
        match self.0.iter_mut().find(|(other, _)| *other == id) {
            Some((_, known)) => *known = known.meet(range).unwrap_or(range),
            None => self.0.push((id, range)),
        }
        let ty = graph[id].ty;
        let (source, shift) = if let Some([source]) = graph.operands_of(id, Op::Convert) {
            (source, 0)
        } else if let Some([source, offset]) = graph.operands_of(id, Op::Binary(BinaryOp::Add))
            && let Some(offset) = graph[offset].integer()
        {
            (source, -i128::from(Lane::mask(ty.bytes()).scalar().wrap(offset)))
        } else {
            return;
        };
        // Either step is one to one, so the values that lead into the range without wrapping are all that do.
        let (before, source_type) = (Interval::new(range.least + shift, range.greatest + shift), graph[source].ty);
        if source_type.is_integer() && source_type.bytes() == ty.bytes() && range.fits(ty) && before.fits(source_type) {
            self.add(graph, source, before);
        }
    }
}

/// Looks through conversions that cannot change a number.
fn unwidened(graph: &Graph, id: NodeId) -> NodeId {
    match graph.operands_of(id, Op::Convert) {
        Some([source])
            if graph[source].ty.is_integer()
                && graph[id].ty.is_integer()
                && Interval::of(graph[source].ty).fits(graph[id].ty) =>
        {
            unwidened(graph, source)
        }
        _ => id,
    }
}
