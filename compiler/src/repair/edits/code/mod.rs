//! Edits of code: a word put in, taken out, replaced or moved.

mod changes;
mod insertions;

use std::ops::Range;

use super::words::{FORGOTTEN, Place};
use super::{Clues, Edit, Slip, in_tuple};
use crate::repair::Cost;
use crate::repair::tokens::{Shape, Tokens};
use crate::repair::unit::names_in;
use crate::repair::usage::{Sentence, Symbol, USAGE};
use crate::source::Span;
use crate::syntax::Name;

const WRONG_FORM: Cost = 45;
/// Of the names in scope, the latest so many are tried.
const MOST_NAMES: usize = 8;

struct Editor<'a> {
    tokens: &'a Tokens,
    clues: &'a Clues<'a>,
    sentence: Sentence,
    /// The words that may have been forgotten, with their symbols.
    forgotten: Vec<(Cost, Place, &'static str, Vec<Symbol>)>,
    /// The names that are bound, each with its token, and whether it is unused.
    names: Vec<(&'a Name, usize, bool)>,
    edits: Vec<Edit>,
}

/// For a body. `is_braced` says that the first and last of `tokens` are its braces.
pub(crate) fn in_code(tokens: &Tokens, is_braced: bool, clues: &Clues) -> Vec<Edit> {
    let mut editor = Editor::new(tokens, clues);
    let count = tokens.row.len();
    for (index, distance) in clues.distances(tokens).into_iter().enumerate() {
        let Some(distance) = distance else { continue };
        let first = editor.edits.len();
        if !is_braced || index > 0 {
            editor.fill_gap(index);
        }
        if !is_braced && index + 1 == count {
            editor.fill_gap(count);
        }
        if tokens.row[index].shape != Shape::Close && (!is_braced || index > 0) {
            editor.change(index);
        }
        editor.edits[first..].iter_mut().for_each(|edit| edit.cost += distance);
    }
    editor.edits
}

/// For lines of the top level that hold, or should hold, a definition.
pub(crate) fn in_definitions(tokens: &Tokens, clues: &Clues) -> Vec<Edit> {
    let mut editor = Editor::new(tokens, clues);
    for (index, token) in tokens.row.iter().enumerate().filter(|(_, token)| token.shape != Shape::Close) {
        let is_faulted = clues.labels().any(|label| label.contains(token.span) || token.span.contains(label));
        match (token.shape, token.parent) {
            (Shape::Open, _) if token.text == "(" && is_faulted => {
                editor.edits.extend(in_tuple(tokens, index, clues, false))
            }
            (Shape::Identifier, None) if tokens.is(index + 1, "const") => {
                let text = format!("{{ {} }} let", &token.text[2..]);
                let edit = Edit::new(Slip::Wrong, token.span.to(tokens.row[index + 1].span), text, WRONG_FORM);
                editor.edits.push(edit.because("a value that is made at run time is named with `let`"));
            }
            (Shape::Identifier, None) if tokens.row.get(index + 1).is_none_or(|next| next.starts_line) => {
                let keywords =
                    [("fn", 0), ("const", 5), ("struct", 10), ("union", 20), ("enum", 20), ("trait", 30), ("impl", 30)];
                editor.edits.extend(keywords.map(|(word, rarity)| Edit::after(tokens, index, word, rarity)));
            }
            (Shape::Local | Shape::Standard, Some(parent)) if is_faulted && tokens.is(parent, "{") => {
                let block = tokens.tree(parent);
                let names = tokens.row[parent + 1..tokens.row[parent].partner].iter();
                let labels: String =
                    names.map(|name| format!("{}: ", name.text.trim_end_matches([':', ',']))).collect();
                editor.edits.push(Edit::new(Slip::Wrong, block, format!("{{ {labels}}}"), WRONG_FORM));
            }
            _ => {}
        }
        if token.parent.is_none() {
            editor.reorder(index);
        }
    }
    editor.edits
}

impl<'a> Editor<'a> {
    fn new(tokens: &'a Tokens, clues: &'a Clues) -> Editor<'a> {
        let is_in_play = |ty: &str| {
            clues.names_type(ty)
                || ty == "i64"
                || clues.tops.values().flatten().flatten().any(|top| top.ty.contains(ty))
        };
        let mut forgotten = Vec::new();
        for &(rarity, place, words) in FORGOTTEN {
            let rarity = match place {
                Place::Towards(ty, _) if !is_in_play(ty) => continue,
                Place::Towards(ty, _) if !clues.names_type(ty) => rarity + 15,
                _ => rarity,
            };
            let symbol = |part: &str| USAGE.symbol(if part.starts_with(char::is_uppercase) { "<make>" } else { part });
            forgotten.extend(words.iter().map(|&word| (rarity, place, word, word.split(' ').map(symbol).collect())));
        }
        let mut last_mentions = rustc_hash::FxHashMap::default();
        for (index, token) in tokens.row.iter().enumerate().filter(|(_, token)| token.shape != Shape::Identifier) {
            last_mentions.extend(names_in(&token.text).map(|name| (name, index)));
        }
        let names =
            tokens.bound.iter().map(|(name, index)| (name, *index, last_mentions.get(name.as_str()) == Some(index)));
        Editor {
            tokens,
            clues,
            sentence: Sentence::new(&tokens.symbols),
            forgotten,
            names: names.collect(),
            edits: Vec::new(),
        }
    }

    /// Adds `edit`, by which the symbols `old` become `new`.
    fn add(&mut self, edit: Edit, old: Range<usize>, new: &[Symbol]) {
        self.edits.push(edit.plus(self.sentence.change(old, new)));
    }

    /// The names that code at `index` can use, and whether each is unused.
    fn names_at(&self, index: usize) -> Vec<(&'a Name, bool)> {
        let row = &self.tokens.row;
        let is_in_scope = |binder: usize| {
            let block = row[binder].parent.and_then(|names| row[names].parent);
            block.is_none_or(|block| index <= row[block].partner)
        };
        let earlier = self.names[..self.names.partition_point(|name| name.1 < index)].iter().rev();
        earlier.filter(|name| is_in_scope(name.1)).take(MOST_NAMES).map(|name| (name.0, name.2)).collect()
    }

    /// Whether the token at `index` is the word of the fault, or the field that it reads.
    fn is_faulty_word(&self, index: usize) -> bool {
        let is_field = self.tokens.row.get(index).is_some_and(|token| token.shape == Shape::Identifier);
        self.tokens
            .row
            .get(index + usize::from(is_field))
            .is_some_and(|token| token.span == self.clues.fault.primary.span)
    }

    fn text(&self, span: Span) -> &'a str {
        self.clues.sources.text(span)
    }
}
