//! Stores every stack that a body passes through.
//!
//! A stack is a linked list that is never changed, so a copy is free, and two stacks are compared only down to where
//! they meet. Its lower part can be left unmade until code reaches it. That is how a lambda finds its inputs, and
//! how a loop carries only the values that it touches.

use cranelift_entity::{PrimaryMap, entity_impl};

use super::slot::Slot;
use crate::check::body::Machine;
use crate::check::body::flow::LoopId;
use crate::check::infer::VarKind;
use crate::check::typed::{BlockId, Var};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stack(u32);
entity_impl!(Stack);

impl Stack {
    pub(crate) const EMPTY: Stack = Stack(0);
    /// Holds any number of values of unknown type.
    pub(crate) const UNKNOWN: Stack = Stack(1);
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
    /// The top of this stack, as this loop sees it.
    Carried(Stack, LoopId),
}

struct Node {
    top: Top,
    /// Below 0 once an open floor has given inputs.
    depth: i64,
    floor: Floor,
}

pub(crate) struct Stacks {
    list: PrimaryMap<Stack, Node>,
    /// Whether code has looked for a value beneath a [`Stacks::watched_floor`].
    has_hit_floor: bool,
}

impl Stacks {
    pub(crate) fn new() -> Stacks {
        let list = [Floor::Closed, Floor::Unknown]
            .map(|floor| Node { top: Top::Floor, depth: 0, floor })
            .into_iter()
            .collect();
        Stacks { list, has_hit_floor: false }
    }

    /// An empty stack that takes note when code looks for a value in it.
    pub(crate) fn watched_floor(&mut self) -> Stack {
        self.add(Top::Floor, 0, Floor::Closed)
    }

    /// Whether code has reached a watched floor since the last call.
    pub(crate) fn take_hit_floor(&mut self) -> bool {
        std::mem::take(&mut self.has_hit_floor)
    }

    pub(crate) fn depth(&self, stack: Stack) -> i64 {
        self.list[stack].depth
    }

    pub(super) fn floor(&self, stack: Stack) -> Floor {
        self.list[stack].floor
    }

    pub(crate) fn is_unknown(&self, stack: Stack) -> bool {
        self.floor(stack) == Floor::Unknown
    }

    pub(crate) fn with(&mut self, below: Stack, slot: Slot) -> Stack {
        self.add(Top::Slot(slot, below), self.depth(below) + 1, self.floor(below))
    }

    /// A stack whose values become parameters of `entry`, top first.
    pub(crate) fn open(&mut self, entry: BlockId, span: Span, called_on: Option<Stack>) -> Stack {
        self.add(Top::Input(entry, span, called_on), 0, Floor::Open)
    }

    /// `outer` as seen from inside a loop.
    pub(crate) fn carried(&mut self, outer: Stack, loop_index: LoopId) -> Stack {
        match self.list[outer].top {
            Top::Floor => outer,
            _ => self.add(Top::Carried(outer, loop_index), self.depth(outer), self.floor(outer)),
        }
    }

    /// The slots that exist so far, top first. Inside a loop their variables may be those from before it, so
    /// this is only for looking at kinds and types.
    pub(crate) fn peek(&self, mut stack: Stack) -> impl Iterator<Item = &Slot> {
        std::iter::from_fn(move || {
            loop {
                match &self.list[stack].top {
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
        self.list.push(Node { top, depth, floor })
    }
}

impl Machine<'_> {
    /// The top of `stack` and what is beneath it.
    pub(crate) fn split(&mut self, stack: Stack) -> Option<(Slot, Stack)> {
        let (slot, below) = match self.stacks.list[stack].top.clone() {
            Top::Floor => {
                self.stacks.has_hit_floor |= stack != Stack::EMPTY && stack != Stack::UNKNOWN;
                return (stack == Stack::UNKNOWN).then(|| (Slot::value(Var::ERROR, self.scope.span), stack));
            }
            Top::Slot(slot, below) => return Some((slot, below)),
            Top::Input(entry, span, called_on) => {
                let (given, rest) = called_on.and_then(|outer| self.split(outer)).unzip();
                let ty = match given {
                    Some(given) => self.input_like(&given),
                    None => self.infer.fresh(VarKind::General),
                };
                let slot = Slot::value(self.add_param(entry, ty), span);
                (slot, self.stacks.add(Top::Input(entry, span, rest), self.stacks.depth(stack) - 1, Floor::Open))
            }
            // A path that left the loop by `return` is looked at after the loop has ended. It is too late to carry the
            // value, and there is no need, as the loop never touched it.
            Top::Carried(outer, loop_index) if self.flow.has_ended(loop_index) => self.split(outer)?,
            Top::Carried(outer, loop_index) => {
                let (slot, below) = self.split(outer)?;
                (self.carry(loop_index, slot, below), self.stacks.carried(below, loop_index))
            }
        };
        self.stacks.list[stack].top = Top::Slot(slot.clone(), below);
        Some((slot, below))
    }
}
