//! What is kept of a file's flawless bodies from one edit to the next.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Analysis;
use super::fingerprint::{Fingerprint, Fingerprints, pieces};
use super::stacks::Mark;
use super::symbols::Kind;
use crate::check::incremental::{Callees, Flawless};
use crate::source::Span;

/// For how many edits a body is kept once it is gone. Half-typed code often hides a definition for a while.
const LIFETIME: u64 = 100;

#[derive(Default)]
pub(crate) struct Memory {
    bodies: FxHashMap<Fingerprint, Remembered>,
    edits: u64,
}

struct Remembered {
    callees: Callees,
    /// One for each of its [`pieces`].
    appearances: Vec<Rc<Appearance>>,
    last_seen: u64,
}

/// What an editor shows of a piece of code without being asked, so that this needs no check.
pub(super) struct Appearance {
    /// Where the piece started then.
    start: u32,
    names: Vec<(Span, Kind)>,
    marks: Vec<Mark>,
}

impl Appearance {
    /// The names, for the same code at `now`.
    pub(super) fn names(&self, now: Span) -> impl Iterator<Item = (Span, Kind)> {
        let moved = move |offset| offset - self.start + now.start;
        self.names
            .iter()
            .map(move |&(span, kind)| (Span { start: moved(span.start), end: moved(span.end), ..now }, kind))
    }

    pub(super) fn marks(&self, now: Span) -> impl Iterator<Item = Mark> {
        self.marks.iter().map(move |(offset, stack)| (offset - self.start + now.start, stack.clone()))
    }
}

impl Memory {
    /// Those of `bodies` that need no check.
    pub(super) fn flawless(&self, bodies: &Fingerprints) -> Flawless {
        bodies.iter().filter_map(|(code, print)| Some((code.span, self.bodies.get(print)?.callees.clone()))).collect()
    }
}

impl Analysis {
    /// Takes the appearance of the skipped bodies from `memory`, and adds those that were found `flawless` to it.
    pub(super) fn recall_and_memorise(&mut self, memory: &mut Memory, bodies: &Fingerprints, mut flawless: Flawless) {
        memory.edits += 1;
        let mut learnt = Vec::new();
        for (code, print) in bodies {
            let pieces = if code.span.file == self.file { pieces(code, self.trees.span) } else { Vec::new() };
            if let Some(body) = memory.bodies.get_mut(print) {
                body.last_seen = memory.edits;
                self.remembered.extend(pieces.into_iter().zip(body.appearances.iter().cloned()));
            } else if let Some(callees) = flawless.remove(&code.span) {
                let appearances = pieces.into_iter().map(|piece| Rc::new(self.appearance(piece))).collect();
                learnt.push((*print, Remembered { callees, appearances, last_seen: memory.edits }));
            }
        }
        memory.bodies.retain(|_, body| memory.edits - body.last_seen < LIFETIME);
        memory.bodies.extend(learnt);
    }

    fn appearance(&self, piece: Span) -> Appearance {
        let mut marks = Vec::new();
        if let Some(tree) = self.tree_at(piece.start) {
            self.mark_stacks(tree, &(0..u32::MAX), &mut marks);
        }
        Appearance { start: piece.start, names: self.observed_names(piece).collect(), marks }
    }
}
