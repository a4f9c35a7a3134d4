//! Records the stack around each word, for editors and `--show-stack`.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::check::body::Machine;
use crate::check::body::stack::{Slot, Stack};
use crate::check::display::MOST_SLOTS;
use crate::check::observe::{SeenStack, StackChange};
use crate::check::types::Ty;
use crate::source::Span;

/// The stack before and after a tree.
pub(super) struct Snapshot(Span, Stack, Option<Stack>);

/// The types that a picture shows, top first.
type Top = SmallVec<[Ty; MOST_SLOTS + 1]>;

/// A body passes through few different stacks, so each is drawn once.
type Drawn = FxHashMap<Top, Rc<SeenStack>>;

impl Machine<'_> {
    pub(crate) fn snapshot(&mut self, span: Span, before: Stack) {
        if self.checker.program.options.observe
            && self.in_program()
            && self.scope.site.is_none()
            && !self.flow.is_dead()
        {
            self.recorder.snapshots.push(Snapshot(span, before, self.block.map(|_| self.stack)));
        }
    }

    pub(crate) fn record_snapshots(&mut self) {
        let mut drawn = Drawn::default();
        // The stack before a word is usually the one after the last word, so the last snapshot is reused.
        let mut last = (Stack::UNKNOWN, None);
        let mut see = |machine: &Self, stack| {
            if last.0 != stack {
                last = (stack, machine.seen(stack, &mut drawn));
            }
            last.1.clone()
        };
        for Snapshot(span, before, after) in std::mem::take(&mut self.recorder.snapshots) {
            if !self.checker.program.observations.stacks.contains_key(&span) {
                let change = StackChange { before: see(self, before), after: after.and_then(|after| see(self, after)) };
                self.checker.program.observations.stacks.insert(span, change);
            }
        }
    }

    pub(crate) fn seen_type(&self, slot: &Slot) -> Ty {
        self.known_parts(self.presumed(self.type_of(slot)))
    }

    /// `ty` with the error type for whatever means nothing outside this body.
    fn known_parts(&self, ty: Ty) -> Ty {
        match self.types.head(ty) {
            _ if self.types.is_concrete(ty) => ty,
            Some(head) => {
                let arguments: Vec<Ty> = self.types.arguments(ty).iter().map(|&ty| self.known_parts(ty)).collect();
                self.types.known(head, &arguments)
            }
            None => Ty::ERROR,
        }
    }

    fn seen(&self, stack: Stack, drawn: &mut Drawn) -> Option<Rc<SeenStack>> {
        if self.stacks.is_unknown(stack) {
            return None;
        }
        let top = self.stacks.peek(stack).take(MOST_SLOTS + 1).map(|slot| self.presumed(self.type_of(slot)));
        let draw = |top: &Top| {
            let types = top.iter().rev().map(|&ty| self.known_parts(ty));
            Rc::new(SeenStack { types: types.collect(), shown: self.picture(stack).types() })
        };
        Some(drawn.entry(top.collect()).or_insert_with_key(draw).clone())
    }
}
