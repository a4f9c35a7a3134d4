//! The stack of slots.
//!
//! It is a linked list that is never changed, so a copy is free, and two stacks are compared only down to where
//! they meet. Its lower part can be left unmade until code reaches it. That is how a lambda finds its inputs, and
//! how a loop carries only the values that it touches.

use super::slot::{Slot, SlotKind};
use super::{Machine, Outcome};
use crate::check::errors::stack::Edge;
use crate::check::errors::{self, Use};
use crate::check::infer::VarKind;
use crate::check::typed::BlockId;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stack(u32);

impl Stack {
    pub(super) const EMPTY: Stack = Stack(0);
    /// Holds any number of values of unknown type.
    pub(super) const UNKNOWN: Stack = Stack(1);
}

/// What lies beneath all values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Floor {
    Closed,
    /// The inputs of a lambda whose effect is being inferred.
    Open,
    Unknown,
}

#[derive(Clone)]
enum Top {
    Floor,
    Slot(Slot, Stack),
    /// The next parameter of this entry block, with the stack that the lambda is called on, if that is known.
    Input(BlockId, Span, Option<Stack>),
    /// The top of this stack, as the loop with this index sees it.
    Carried(Stack, usize),
}

struct Node {
    top: Top,
    /// Below 0 once an open floor has given inputs.
    depth: i64,
    floor: Floor,
}

pub(super) struct Nodes {
    list: Vec<Node>,
    /// Whether code has looked for a value beneath a [`Nodes::watched_floor`].
    pub(super) has_hit_floor: bool,
}

impl Nodes {
    pub(super) fn new() -> Nodes {
        let list = [Floor::Closed, Floor::Unknown].map(|floor| Node { top: Top::Floor, depth: 0, floor }).into();
        Nodes { list, has_hit_floor: false }
    }

    /// An empty stack that is distinct from [`Stack::EMPTY`].
    pub(super) fn watched_floor(&mut self) -> Stack {
        self.add(Top::Floor, 0, Floor::Closed)
    }

    pub(super) fn depth(&self, stack: Stack) -> i64 {
        self.list[stack.0 as usize].depth
    }

    pub(super) fn floor(&self, stack: Stack) -> Floor {
        self.list[stack.0 as usize].floor
    }

    pub(super) fn is_unknown(&self, stack: Stack) -> bool {
        self.floor(stack) == Floor::Unknown
    }

    pub(super) fn with(&mut self, below: Stack, slot: Slot) -> Stack {
        self.add(Top::Slot(slot, below), self.depth(below) + 1, self.floor(below))
    }

    /// A stack whose values become parameters of `entry`, top first.
    pub(super) fn open(&mut self, entry: BlockId, span: Span, called_on: Option<Stack>) -> Stack {
        self.add(Top::Input(entry, span, called_on), 0, Floor::Open)
    }

    /// `outer` as seen from inside a loop.
    pub(super) fn carried(&mut self, outer: Stack, loop_index: usize) -> Stack {
        match self.list[outer.0 as usize].top {
            Top::Floor => outer,
            _ => self.add(Top::Carried(outer, loop_index), self.depth(outer), self.floor(outer)),
        }
    }

    /// The slots that exist so far, top first. Their variables may not be the ones that code would get.
    pub(super) fn glance(&self, mut stack: Stack) -> impl Iterator<Item = &Slot> {
        std::iter::from_fn(move || {
            loop {
                match &self.list[stack.0 as usize].top {
                    Top::Floor | Top::Input(..) => return None,
                    Top::Carried(outer, _) => stack = *outer,
                    Top::Slot(slot, below) => {
                        stack = *below;
                        return Some(slot);
                    }
                }
            }
        })
    }

    fn add(&mut self, top: Top, depth: i64, floor: Floor) -> Stack {
        self.list.push(Node { top, depth, floor });
        Stack(self.list.len() as u32 - 1)
    }
}

impl Machine<'_> {
    /// The top of `stack` and what is beneath it.
    pub(super) fn split(&mut self, stack: Stack) -> Option<(Slot, Stack)> {
        let (slot, below) = match self.nodes.list[stack.0 as usize].top.clone() {
            Top::Floor => {
                self.nodes.has_hit_floor |= stack != Stack::EMPTY && stack != Stack::UNKNOWN;
                return (stack == Stack::UNKNOWN).then(|| (Slot::value(Slot::ERROR_VAR, self.scope.span), stack));
            }
            Top::Slot(slot, below) => return Some((slot, below)),
            Top::Input(entry, span, called_on) => {
                let (given, rest) = called_on.and_then(|outer| self.split(outer)).unzip();
                let ty = match given {
                    Some(given) => self.input_like(&given),
                    None => self.infer.fresh(VarKind::General),
                };
                let slot = Slot::value(self.add_param(entry, ty), span);
                (slot, self.nodes.add(Top::Input(entry, span, rest), self.nodes.depth(stack) - 1, Floor::Open))
            }
            // A path that left by `return` can outlast its loop, which did not touch this value.
            Top::Carried(outer, loop_index) if self.loops[loop_index].has_ended => self.split(outer)?,
            Top::Carried(outer, loop_index) => {
                let (slot, below) = self.split(outer)?;
                (self.carry(loop_index, slot, below), self.nodes.carried(below, loop_index))
            }
        };
        self.nodes.list[stack.0 as usize].top = Top::Slot(slot.clone(), below);
        Some((slot, below))
    }

    /// The top `count` slots of `stack`, bottom first, and what is beneath them.
    pub(super) fn split_off(&mut self, mut stack: Stack, count: usize) -> Option<(Vec<Slot>, Stack)> {
        let mut slots = Vec::new();
        for _ in 0..count {
            let (slot, below) = self.split(stack)?;
            slots.push(slot);
            stack = below;
        }
        slots.reverse();
        Some((slots, stack))
    }

    /// Pops the operands of `at`, bottom first.
    pub(super) fn take(&mut self, at: &Use, count: usize) -> Outcome<Vec<Slot>> {
        let (slots, below) = self.split_off(self.stack, count).ok_or_else(|| self.underflow(at, count, None))?;
        self.stack = below;
        Ok(slots)
    }

    pub(super) fn take_exactly<const COUNT: usize>(&mut self, at: &Use) -> Outcome<[Slot; COUNT]> {
        self.take(at, COUNT)?.try_into().map_err(|_| self.give_up())
    }

    /// `effect` is that of the word, if it has a plain one.
    pub(super) fn underflow(&mut self, at: &Use, count: usize, effect: Option<String>) -> super::Lost {
        let following = self.following.as_ref().filter(|_| self.scope.site.is_none());
        let following = following.map(|tree| (tree, self.checker.sources.text(tree.span)));
        let fault = errors::stack::underflow(
            at,
            count,
            &self.picture(self.stack),
            effect,
            if self.follows_shrinking_test() { Edge::Tested } else { self.routine.edge_of_stack() },
            following,
        );
        self.report(at, fault)
    }

    pub(super) fn push(&mut self, slot: Slot) {
        self.stack = self.nodes.with(self.stack, slot);
    }

    pub(super) fn push_all(&mut self, slots: impl IntoIterator<Item = Slot>) {
        for slot in slots {
            self.push(slot);
        }
    }

    /// What kind of slot lies `index` below the top, if one exists there yet.
    pub(super) fn glance(&self, index: usize) -> Option<&SlotKind> {
        self.nodes.glance(self.stack).nth(index).map(|slot| &slot.kind)
    }

    /// Whether the stacks hold the same types, and the same compile-time values.
    pub(super) fn agree(&mut self, mut first: Stack, mut second: Stack) -> bool {
        if self.nodes.is_unknown(first) || self.nodes.is_unknown(second) {
            return true;
        }
        if self.nodes.depth(first) != self.nodes.depth(second) {
            return false;
        }
        let (mut left, mut right) = (Vec::new(), Vec::new());
        while first != second {
            let Some(((a, below_a), (b, below_b))) = self.split(first).zip(self.split(second)) else { return false };
            if !a.is_same(&b) && a.var().and(b.var()).is_none() && !self.is_error(&a) && !self.is_error(&b) {
                return false;
            }
            left.push(self.type_of(&a));
            right.push(self.type_of(&b));
            (first, second) = (below_a, below_b);
        }
        self.infer.unify_all(&left, &right)
    }
}
