//! Types and stacks as diagnostics and editors show them.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Machine;
use super::slot::{Slot, SlotKind};
use super::stack::Stack;
use crate::check::display::MOST_SLOTS;
use crate::check::errors::{Picture, Shown};
use crate::check::infer::VarKind;
use crate::check::observe::{SeenStack, StackChange};
use crate::check::types::Ty;
use crate::source::Span;

/// A longer trail shows only its end.
const MOST_ROWS: usize = 16;
const MOST_CODE: usize = 40;

/// The stack before and after a tree.
pub(super) struct Sighting(Span, Stack, Option<Stack>);

/// The types that a picture shows, top first.
type Top = SmallVec<[Ty; MOST_SLOTS + 1]>;
/// A body passes through few different stacks, so each is drawn once.
type Drawn = FxHashMap<Top, Rc<SeenStack>>;

impl Machine<'_> {
    pub(super) fn show(&self, ty: Ty) -> String {
        self.checker.show_type(self.presumed(ty), &self.params)
    }

    pub(super) fn show_all(&self, types: &[Ty]) -> Vec<String> {
        types.iter().map(|&ty| self.show(ty)).collect()
    }

    /// `ty` with numbers at their default types.
    fn presumed(&self, ty: Ty) -> Ty {
        self.infer.resolve_with(ty, &|kind| (kind != VarKind::General).then(|| self.infer.default_of(kind)))
    }

    pub(super) fn shown(&self, slot: &Slot) -> Shown {
        let ty = match slot.kind {
            SlotKind::Block(_) => Shown::BLOCK.into(),
            _ => self.show(self.type_of(slot)),
        };
        Shown { ty, origin: slot.origin }
    }

    pub(super) fn picture(&self, stack: Stack) -> Picture {
        let mut slots: Vec<Shown> =
            self.nodes.glance(stack).take(MOST_SLOTS + 1).map(|slot| self.shown(slot)).collect();
        slots.reverse();
        Picture { depth: self.nodes.depth(stack).max(slots.len() as i64) as usize, slots }
    }

    /// The code and the stack after it, for each line of a body, or each word if it has one line.
    pub(super) fn show_trail(&self, trail: &[(Span, Stack)]) -> Vec<(String, Picture)> {
        let Some(((_, start), steps)) = trail.split_first().filter(|(_, steps)| !steps.is_empty()) else {
            return Vec::new();
        };
        let file = self.checker.sources.file(steps[0].0.file);
        let share_line = |a: &(Span, Stack), b: &(Span, Stack)| {
            a.0.file == b.0.file && file.line_of(a.0.end) == file.line_of(b.0.start)
        };
        let is_by_word = steps.chunk_by(share_line).nth(1).is_none();
        let rows: Vec<_> = steps.chunk_by(|a, b| !is_by_word && share_line(a, b)).collect();
        let hidden = rows.len().saturating_sub(MOST_ROWS);
        let first = match hidden.checked_sub(1) {
            Some(last_hidden) => ("…".into(), self.picture(rows[last_hidden][rows[last_hidden].len() - 1].1)),
            None => (String::new(), self.picture(*start)),
        };
        let describe = |row: &&[(Span, Stack)]| {
            let (last, stack) = row[row.len() - 1];
            (abridge(self.checker.sources.text(row[0].0.to(last))), self.picture(stack))
        };
        std::iter::once(first).chain(rows[hidden..].iter().map(describe)).collect()
    }

    pub(super) fn sight(&mut self, span: Span, before: Stack) {
        if self.checker.options.observe && self.in_program() && self.scope.site.is_none() && !self.is_dead {
            self.sightings.push(Sighting(span, before, self.block.map(|_| self.stack)));
        }
    }

    pub(super) fn record_sightings(&mut self) {
        let mut drawn = Drawn::default();
        // A word mostly finds the stack that the last one left.
        let mut last = (Stack::UNKNOWN, None);
        let mut see = |machine: &Self, stack| {
            if last.0 != stack {
                last = (stack, machine.seen(stack, &mut drawn));
            }
            last.1.clone()
        };
        for Sighting(span, before, after) in std::mem::take(&mut self.sightings) {
            if !self.checker.observations.stacks.contains_key(&span) {
                let change = StackChange { before: see(self, before), after: after.and_then(|after| see(self, after)) };
                self.checker.observations.stacks.insert(span, change);
            }
        }
    }

    fn seen(&self, stack: Stack, drawn: &mut Drawn) -> Option<Rc<SeenStack>> {
        if self.nodes.is_unknown(stack) {
            return None;
        }
        let top = self.nodes.glance(stack).take(MOST_SLOTS + 1).map(|slot| self.presumed(self.type_of(slot)));
        let draw = |top: &Top| {
            let types = top.iter().rev().map(|&ty| if self.types.is_concrete(ty) { ty } else { Ty::ERROR });
            Rc::new(SeenStack { types: types.collect(), shown: self.picture(stack).types() })
        };
        Some(drawn.entry(top.collect()).or_insert_with_key(draw).clone())
    }
}

/// `code` on one line, with its middle left out if it is long.
fn abridge(code: &str) -> String {
    let chars: Vec<char> = code.split_whitespace().collect::<Vec<_>>().join(" ").chars().collect();
    if chars.len() <= MOST_CODE {
        return chars.into_iter().collect();
    }
    chars[..MOST_CODE / 2].iter().chain(&['…']).chain(&chars[chars.len() - MOST_CODE / 2 + 1..]).collect()
}
