//! What one iteration of a loop computes, as a graph without control flow.

use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::ir::{BinaryOp, Comparison, Op, Type, UnaryOp, Value};

/// A node's operands have lower numbers than it has.
pub(super) type NodeId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Node {
    pub(super) kind: Kind,
    pub(super) ty: Type,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// As in [`Constant::Integer`](crate::ir::Constant::Integer).
    Integer(i64),
    /// A value that can be worked out before the loop, and then grows by `step` in each iteration. With a step of 0 it
    /// is *uniform*.
    Scalar {
        value: Value,
        step: i64,
    },
    /// What the element of this stream holds when the iteration starts.
    Load(usize),
    /// Any other parameter of the header: an array that the loop changes, or a running total.
    Carried(usize),
    Op(Op, SmallVec<[NodeId; 3]>),
}

impl Node {
    pub(super) fn operands(&self) -> &[NodeId] {
        if let Kind::Op(_, operands) = &self.kind { operands } else { &[] }
    }

    pub(super) fn integer(&self) -> Option<i64> {
        if let Kind::Integer(integer) = self.kind { Some(integer) } else { None }
    }

    /// What each iteration adds to it, if that is a constant.
    pub(super) fn step(&self) -> Option<i64> {
        match self.kind {
            Kind::Integer(_) => Some(0),
            Kind::Scalar { step, .. } => Some(step),
            _ => None,
        }
    }
}

/// Equal nodes are one node.
#[derive(Default)]
pub(super) struct Graph(IndexSet<Node, FxBuildHasher>);

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.0[id]
    }
}

impl Graph {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn add(&mut self, kind: Kind, ty: Type) -> NodeId {
        self.0.insert_full(Node { kind, ty }).0
    }

    pub(super) fn integer(&mut self, ty: Type, integer: i64) -> NodeId {
        self.add(Kind::Integer(ty.wrap(integer)), ty)
    }

    pub(super) fn op(&mut self, op: Op, operands: &[NodeId], ty: Type) -> NodeId {
        self.add(Kind::Op(op, operands.into()), ty)
    }

    /// The operands of a node, if it has this operation.
    pub(super) fn operands_of<const N: usize>(&self, id: NodeId, wanted: Op) -> Option<[NodeId; N]> {
        match &self[id].kind {
            Kind::Op(op, operands) if *op == wanted => operands[..].try_into().ok(),
            _ => None,
        }
    }

    /// Also turns the selects that stand for logic, or for a minimum or a maximum, into those.
    pub(super) fn select(&mut self, condition: NodeId, a: NodeId, b: NodeId) -> NodeId {
        if a == b {
            return a;
        }
        if let Some(known) = self[condition].integer() {
            return if known != 0 { a } else { b };
        }
        if let Some([opposite]) = self.operands_of(condition, Op::Unary(UnaryOp::Not)) {
            return self.select(opposite, b, a);
        }
        let ty = self[a].ty;
        if let Some(logic) = self.as_logic(condition, a, b) {
            return logic;
        }
        if let Some(op) = self.as_extreme(condition, a, b) {
            return self.op(op, &[a, b], ty);
        }
        // These undo the splitting of `and` and `or` into two branches.
        match (self.operands_of(a, Op::Select), self.operands_of(b, Op::Select)) {
            (Some([second, a, other]), _) if other == b => {
                let both = self.op(Op::Binary(BinaryOp::And), &[condition, second], Type::Bool);
                self.op(Op::Select, &[both, a, b], ty)
            }
            (_, Some([second, other, b])) if other == a => {
                let either = self.op(Op::Binary(BinaryOp::Or), &[condition, second], Type::Bool);
                self.op(Op::Select, &[either, a, b], ty)
            }
            _ => self.op(Op::Select, &[condition, a, b], ty),
        }
    }

    fn as_logic(&mut self, condition: NodeId, a: NodeId, b: NodeId) -> Option<NodeId> {
        let known = |id: NodeId| self[id].integer().filter(|_| self[id].ty == Type::Bool).map(|known| known != 0);
        let (op, is_negated, other) = match (known(a), known(b)) {
            (Some(true), _) => (BinaryOp::Or, false, b),
            (Some(false), _) => (BinaryOp::And, true, b),
            (_, Some(true)) => (BinaryOp::Or, true, a),
            (_, Some(false)) => (BinaryOp::And, false, a),
            (None, None) => return None,
        };
        let is_alone = known(other).is_some();
        let first = if is_negated { self.op(Op::Unary(UnaryOp::Not), &[condition], Type::Bool) } else { condition };
        Some(if is_alone { first } else { self.op(Op::Binary(op), &[first, other], Type::Bool) })
    }

    fn as_extreme(&self, condition: NodeId, a: NodeId, b: NodeId) -> Option<Op> {
        let Kind::Op(Op::Compare(comparison), compared) = &self[condition].kind else { return None };
        let comparison = match compared[..] {
            _ if !self[a].ty.is_integer() => return None,
            [x, y] if (x, y) == (a, b) => *comparison,
            [x, y] if (x, y) == (b, a) => comparison.swapped(),
            _ => return None,
        };
        match comparison {
            Comparison::Lt | Comparison::Le => Some(Op::Minimum),
            Comparison::Gt | Comparison::Ge => Some(Op::Maximum),
            Comparison::Eq | Comparison::Ne => None,
        }
    }
}
