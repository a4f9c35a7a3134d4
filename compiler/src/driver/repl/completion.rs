//! Completes words, commands and the paths of `:load`.

use std::collections::BTreeSet;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use super::commands::{self, COMMANDS};
use crate::check::definitions::{DataKind, Meaning};
use crate::check::types::Head;
use crate::live::ReplState;
use crate::syntax::Name;

/// Every word that an entry could use.
pub(super) struct Completions(Vec<Name>);

impl Completions {
    pub(super) fn of(state: &ReplState) -> Completions {
        let checked = state.session().checked();
        let mut words: Vec<Name> = state.names().keys().cloned().collect();
        for (_, name, binding) in checked.scopes.visible(state.scope()) {
            words.push(name.clone());
            if let Meaning::Type(Head::Data(id)) = binding.meaning
                && checked.definitions[id].kind != DataKind::Struct
            {
                let variants = checked.definitions[id].variants.iter();
                words.extend(variants.map(|variant| format!("{name}::{}", variant.name.name).into()));
            }
        }
        Completions(words)
    }
}

impl Completer for Completions {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, context: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        if before.trim_start().starts_with(":load ") {
            return FilenameCompleter::new().complete(line, cursor, context);
        }
        let word = before.rsplit(|c: char| c.is_whitespace() || "{}[]()<".contains(c)).next().unwrap_or_default();
        let word = word.strip_prefix("::").unwrap_or(word);
        let known: BTreeSet<&str> = if commands::is_command(before) && word == before.trim_start() {
            COMMANDS.iter().map(|command| command.name).collect()
        } else {
            self.0.iter().map(Name::as_str).collect()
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
