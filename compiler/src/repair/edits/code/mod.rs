//! Edits of code: a word put in, taken out, replaced or moved.

mod changes;
mod definitions;
mod habits;
mod insertions;

pub(crate) use definitions::in_definitions;

use super::words::Place;
use super::{Clues, Edit};
use crate::repair::Cost;
use crate::repair::tokens::{Shape, Tokens};
use crate::repair::unit::names_in;
use crate::repair::usage::{Sentence, Symbol};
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
    forgotten: Vec<(Cost, Place, &'a str, Vec<Symbol>)>,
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
            editor.translate(index);
        }
        editor.edits[first..].iter_mut().for_each(|edit| edit.cost += distance);
    }
    editor.edits
}

impl<'a> Editor<'a> {
    fn new(tokens: &'a Tokens, clues: &'a Clues) -> Editor<'a> {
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
            forgotten: insertions::forgotten(tokens, clues),
            names: names.collect(),
            edits: Vec::new(),
        }
    }

    fn is_bound(&self, name: &str) -> bool {
        self.names.iter().any(|bound| bound.0 == name)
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
        self.clues.program.sources.text(span)
    }
}
