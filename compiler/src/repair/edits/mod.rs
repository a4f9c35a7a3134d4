//! The edits that are worth trying, each with the cost of supposing that it undoes the slip.
//!
//! By Bayes' rule that cost has two parts: how rare such a slip is, and how much less [usual](super::usage) the edited
//! code is than the code as it stands. A third, for the distance from the fault, mostly decides what is tried first.

mod brackets;
mod code;
mod types;
mod words;

pub(super) use brackets::in_brackets;
pub(super) use code::{in_code, in_definitions};
pub(super) use types::in_tuple;

use rustc_hash::FxHashMap;

use super::Cost;
use super::tokens::{Shape, Tokens};
use crate::check::CheckedProgram;
use crate::check::trial::Top;
use crate::diagnostics::{Diagnostic, Fix};
use crate::source::Span;
use crate::syntax::Name;

/// No edit is tried more tokens than this away from a label of the fault.
const REACH: usize = 250;
/// For a place that the checker had not come to when it found the fault. Only code that runs out of order can be to
/// blame.
const COST_OF_BEING_LATER: Cost = 60;
const PROPOSED: Cost = 0;
const GUESSED: Cost = 55;

/// What the author seems to have done.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slip {
    LeftOutAfter,
    LeftOutBefore,
    LeftOutWithin,
    Extra,
    Wrong,
    Misplaced,
    /// A definition has the name of a library word that is needed.
    Hiding,
}

#[derive(Clone)]
pub(super) struct Edit {
    pub(super) slip: Slip,
    /// What is replaced, and with what.
    pub(super) span: Span,
    pub(super) text: Name,
    /// The code that a message points at.
    pub(super) anchor: Span,
    /// The rule that was broken, or nothing.
    pub(super) reason: &'static str,
    /// How rare this kind of slip is. It is part of `cost`.
    pub(super) rarity: Cost,
    pub(super) cost: Cost,
    /// Whether the code would check, but might quietly do less than was meant.
    pub(super) is_guess: bool,
}

/// What is known of the fault that the edits are for.
pub(super) struct Clues<'a> {
    pub(super) program: &'a CheckedProgram,
    pub(super) fault: &'a Diagnostic,
    /// The top of the stack before and after each tree, by where it starts.
    pub(super) tops: &'a FxHashMap<u32, [Option<Top>; 2]>,
}

impl Edit {
    pub(super) fn new(slip: Slip, span: Span, text: impl Into<Name>, rarity: Cost) -> Edit {
        Edit { slip, span, text: text.into(), anchor: span, reason: "", rarity, cost: rarity, is_guess: false }
    }

    /// The edit that `fault` proposes for itself, if that is one replacement.
    pub(super) fn proposed_by(fault: &Diagnostic) -> Option<Edit> {
        let [Fix { span, replacement }] = &fault.fixes[..] else { return None };
        let rarity = if fault.is_guess { GUESSED } else { PROPOSED };
        let edit = Edit { is_guess: fault.is_guess, ..Edit::new(Slip::Wrong, *span, replacement, rarity) };
        (span.start < span.end && !replacement.is_empty()).then_some(edit)
    }

    pub(super) fn fix(&self) -> Fix {
        Fix { span: self.span, replacement: self.text.to_string() }
    }

    pub(super) fn because(self, reason: &'static str) -> Edit {
        Edit { reason, ..self }
    }

    pub(super) fn plus(self, cost: Cost) -> Edit {
        Edit { cost: self.cost + cost, ..self }
    }

    pub(super) fn at(self, anchor: Span) -> Edit {
        Edit { anchor, ..self }
    }

    fn after(tokens: &Tokens, index: usize, word: &str, rarity: Cost) -> Edit {
        let text = Name::from_iter([" ", word]);
        Edit::new(Slip::LeftOutAfter, tokens.row[index].span.after(), text, rarity).at(tokens.row[index].span)
    }

    fn before(tokens: &Tokens, index: usize, word: &str, rarity: Cost) -> Edit {
        let text = Name::from_iter([word, " "]);
        Edit::new(Slip::LeftOutBefore, tokens.row[index].span.before(), text, rarity).at(tokens.row[index].span)
    }

    /// Removes a token that is no bracket, with the space on one side of it.
    fn without(tokens: &Tokens, index: usize, rarity: Cost) -> Edit {
        let token = &tokens.row[index];
        let span = match tokens.row.get(index + 1).filter(|next| !next.starts_line) {
            Some(next) if next.shape != Shape::Close || token.starts_line => token.span.to(next.span.before()),
            _ if token.starts_line => token.span,
            _ => tokens.row[index - 1].span.after().to(token.span),
        };
        Edit::new(Slip::Extra, span, "", rarity).at(token.span)
    }
}

impl Clues<'_> {
    fn labels(&self) -> impl Iterator<Item = Span> {
        self.fault.secondary.iter().chain([&self.fault.primary]).map(|label| label.span)
    }

    /// Whether the diagnostic speaks of `ty`.
    fn names_type(&self, ty: &str) -> bool {
        self.labels_type(ty) || self.fault.notes.iter().chain([&self.fault.message]).any(|text| text.contains(ty))
    }

    fn labels_type(&self, ty: &str) -> bool {
        self.fault.secondary.iter().chain([&self.fault.primary]).any(|label| label.text.contains(ty))
    }

    /// For each token, the cost of its distance from the fault. `None` if it is out of reach.
    pub(super) fn distances(&self, tokens: &Tokens) -> Vec<Option<Cost>> {
        let (Some(first), Some(last)) = (tokens.row.first(), tokens.row.last()) else { return Vec::new() };
        let is_here = |span: &Span| first.span.to(last.span).contains(span.before());
        let ends = |span: Span| [tokens.at(span.start), tokens.at(span.end.saturating_sub(1).max(span.start))];
        let mut marks: Vec<usize> = self.labels().filter(is_here).flat_map(ends).collect();
        let reached = marks.iter().copied().max().unwrap_or(tokens.row.len() - 1);
        // A block runs when a later word takes it, so the words after the blocks around the fault have been reached
        // too.
        let mut takers = Vec::new();
        for tree in std::iter::successors(Some(reached), |&index| tokens.row[index].parent) {
            let mut later = std::iter::successors(tokens.next_tree(tree), |&index| tokens.next_tree(index));
            let word = later.find(|&index| tokens.row[index].shape != Shape::Open);
            let end = tokens.row[tree].partner.max(tree);
            takers.extend([end, end + 1].into_iter().chain(word.into_iter().flat_map(|word| word - 1..=word + 1)));
        }
        marks.extend(takers.iter().chain([&reached]));
        let cost = |index: usize| {
            let distance = marks.iter().map(|mark| mark.abs_diff(index)).min().filter(|&distance| distance <= REACH)?;
            let is_later = index > reached && !takers.contains(&index);
            Some((4.0 * (distance as f64).ln_1p()).round() as Cost + if is_later { COST_OF_BEING_LATER } else { 0 })
        };
        (0..tokens.row.len()).map(cost).collect()
    }
}
