//! Completes words, fields, commands and the paths of `:load`.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use super::commands::{self, COMMANDS};
use crate::check::types::Ty;
use crate::live::ReplState;
use crate::syntax::Name;

/// The fields of a generic struct may lead to ever new types.
const MOST_TYPES: usize = 1000;

/// All that an entry could use.
pub(super) struct Completions {
    words: Vec<Name>,
    /// The type of each name that `let` has bound. That of the top of the stack has the empty name.
    values: FxHashMap<Name, Ty>,
    /// The fields of those types, and of the types of those fields in turn.
    fields: FxHashMap<Ty, Vec<(Name, Ty)>>,
    /// For a value whose type is not known.
    all_fields: Vec<(Name, Ty)>,
}

impl Completions {
    pub(super) fn of(state: &ReplState) -> Completions {
        let (checked, scope) = (state.session().checked(), state.scope());
        let globals = checked.scopes.visible(scope).chain(checked.scopes.qualified(scope)).map(|(_, name, _)| name);
        let words = state.names().keys().chain(globals).cloned().chain(checked.variant_words(scope)).collect();
        let named = state.names().iter().map(|(name, value)| (name.clone(), value.ty()));
        let values: FxHashMap<Name, Ty> =
            named.chain(state.stack().last().map(|top| (Name::default(), top.ty()))).collect();
        let (mut fields, mut waiting) = (FxHashMap::default(), VecDeque::from_iter(values.values().copied()));
        while let Some(ty) = waiting.pop_front().filter(|_| fields.len() < MOST_TYPES) {
            fields.entry(ty).or_insert_with(|| {
                let own = checked.fields_of(ty, scope);
                waiting.extend(own.iter().map(|field| field.1));
                own
            });
        }
        Completions { words, values, fields, all_fields: checked.all_fields(scope) }
    }

    /// The fields of the value that `code` leaves, if it ends in a name and any fields, or has only fields.
    fn fields_after(&self, code: &str) -> Option<&Vec<(Name, Ty)>> {
        let code = code.trim_end();
        let start = code.trim_end_matches(|next: char| next.is_ascii_alphanumeric() || next == '_');
        match start.strip_suffix('.') {
            Some(earlier) => {
                let (_, ty) = self.fields_after(earlier)?.iter().find(|field| field.0 == code[start.len()..])?;
                self.fields.get(ty)
            }
            None if start == code && !code.is_empty() => None,
            None => self.fields.get(self.values.get(&code[start.len()..])?),
        }
    }
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || "{}[]()<\"".contains(character)
}

impl Completer for Completions {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, context: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        if before.trim_start().starts_with(":load ") {
            return FilenameCompleter::new().complete(line, cursor, context);
        }
        let word = before.rsplit(is_separator).next().unwrap_or_default();
        let mut word = word.strip_prefix("::").unwrap_or(word);
        let known: BTreeSet<&str> = if commands::is_command(before) && word == before.trim_start() {
            COMMANDS.iter().map(|command| command.name).collect()
        } else if let Some((path, field)) = word.rsplit_once('.')
            && path.chars().next().is_none_or(|first| first.is_ascii_alphabetic() || "_.".contains(first))
        {
            word = field;
            let fields = self.fields_after(&before[..cursor - field.len() - 1]).unwrap_or(&self.all_fields);
            fields.iter().map(|(name, _)| name.as_str()).collect()
        } else {
            self.words.iter().map(Name::as_str).collect()
        };
        let matches = known.into_iter().filter(|known| known.starts_with(word));
        Ok((cursor - word.len(), matches.map(|text| Pair { display: text.into(), replacement: text.into() }).collect()))
    }
}

impl Helper for Completions {}

impl Highlighter for Completions {}

impl Validator for Completions {}

impl Hinter for Completions {
    type Hint = String;
}
