//! The stack that the checked code works on: what it holds, and how words take from it and push to it.

mod lifetimes;
mod nodes;
mod operands;
mod shuffles;
mod slot;

pub(super) use nodes::{Stack, Stacks};
pub(super) use slot::{Known, Quotation, Slot, SlotKind, is_block};

use super::{Lost, Machine, Outcome};
use crate::check::errors::{self, Use};

impl Machine<'_> {
    /// The top `count` slots of `stack`, bottom first, and what is beneath them.
    pub(crate) fn split_off(&mut self, mut stack: Stack, count: usize) -> Option<(Vec<Slot>, Stack)> {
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
    pub(crate) fn take(&mut self, at: &Use, count: usize) -> Outcome<Vec<Slot>> {
        let (slots, below) = self.split_off(self.stack, count).ok_or_else(|| self.underflow(at, count, None))?;
        self.stack = below;
        self.note_taken(&slots);
        Ok(slots)
    }

    pub(crate) fn take_exactly<const COUNT: usize>(&mut self, at: &Use) -> Outcome<[Slot; COUNT]> {
        self.take(at, COUNT)?.try_into().map_err(|_| self.give_up())
    }

    /// Reports that `at` finds fewer than `count` values. `effect` is that of the word, if it has a plain one.
    pub(crate) fn underflow(&mut self, at: &Use, count: usize, effect: Option<String>) -> Lost {
        let fault = errors::stack::underflow(at, count, &self.picture(self.stack), effect, self.edge_of_stack());
        self.report(at, fault)
    }

    pub(crate) fn push(&mut self, slot: Slot) {
        self.stack = self.stacks.with(self.stack, slot);
    }

    pub(crate) fn push_all(&mut self, slots: impl IntoIterator<Item = Slot>) {
        for slot in slots {
            self.push(slot);
        }
    }

    /// What kind of slot lies `index` below the top, if one exists there yet.
    pub(crate) fn peek(&self, index: usize) -> Option<&SlotKind> {
        self.stacks.peek(self.stack).nth(index).map(|slot| &slot.kind)
    }

    /// Whether the stacks hold the same types, and the same compile-time values.
    pub(crate) fn agree(&mut self, mut first: Stack, mut second: Stack) -> bool {
        if self.stacks.is_unknown(first) || self.stacks.is_unknown(second) {
            return true;
        }
        if self.stacks.depth(first) != self.stacks.depth(second) {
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
