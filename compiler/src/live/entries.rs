//! Checks a REPL entry against the values that the REPL holds.
//!
//! An entry is first checked against only the top of the stack and the names that it mentions, so that its cost does
//! not grow with the session. If that fails, it is checked again against everything.

use std::path::Path;
use std::rc::Rc;

use indexmap::IndexMap;

use super::repl_state::{ReplState, Value};
use crate::check::Checker;
use crate::check::fragments::{Carried, Context, Entry, Output};
use crate::check::types::{Ty, Types};
use crate::diagnostics::Diagnostic;
use crate::repair;
use crate::source::FileId;
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::{Files, Name};

/// How many values count as the top of the stack. Only those can still have an open type settled by an entry.
const TOP: usize = 32;

/// An entry without errors, with the values that it was checked against.
pub(crate) struct CheckedEntry {
    pub(super) entry: Entry,
    /// How many values at the bottom of the stack it was not checked against.
    pub(super) beneath: usize,
    /// The rest of the stack, and then named values.
    pub(super) values: Vec<Rc<Value>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Near,
    Everything,
}

impl ReplState {
    /// Checks an entry, whose name in messages is `path`. With `will_run` its definitions are kept, and it must be
    /// given to [`ReplState::run`] next. The errors of a faulty one come with their repairs.
    pub(crate) fn check(
        &self,
        files: &dyn Files,
        path: &Path,
        text: &[u8],
        will_run: bool,
    ) -> (Option<CheckedEntry>, Vec<Diagnostic>) {
        let checker = &mut *self.session().checker_mut();
        let (entry, diagnostics) = self.check_with(checker, files, path, text, will_run);
        if entry.is_some() {
            return (entry, diagnostics);
        }
        let again = |checker: &mut Checker, files: &dyn Files, text: &[u8]| {
            self.check_with(checker, files, path, text, false).1
        };
        (None, repair::review_entry(checker, files, path, diagnostics, &again))
    }

    fn check_with(
        &self,
        checker: &mut Checker,
        files: &dyn Files,
        path: &Path,
        text: &[u8],
        will_run: bool,
    ) -> (Option<CheckedEntry>, Vec<Diagnostic>) {
        let first_file = FileId(checker.program().sources.files().len() as u32);
        let mut reach = Reach::Near;
        loop {
            let modules = checker.load(files, path, text);
            let root = modules.last().map_or("", |root| checker.program().sources.text(root.span));
            let (beneath, names) = match reach {
                Reach::Near => (self.stack().len().saturating_sub(TOP), self.names_in(root)),
                Reach::Everything => (0, self.names().clone()),
            };
            let is_partial = beneath > 0 || names.len() < self.names().len();
            let values: Vec<Rc<Value>> = self.stack()[beneath..].iter().chain(names.values()).cloned().collect();
            let mut carried: Vec<Carried> = values.iter().map(|value| value.carried.clone()).collect();
            carried.iter_mut().rev().skip(names.len() + TOP).for_each(|value| value.recipe = None);
            let context = Context { values: carried, names: names.into_keys().collect(), hides_values: beneath > 0 };
            let entry = checker.check_entry(modules, self.scope(), context, will_run);
            let mut diagnostics = checker.take_diagnostics();
            if entry.is_some() || !is_partial {
                // Earlier functions are checked again after an `impl`, and have had their warnings.
                diagnostics.retain(|diagnostic| diagnostic.is_error() || diagnostic.primary.span.file >= first_file);
                return (entry.map(|entry| CheckedEntry { entry, beneath, values }), diagnostics);
            }
            reach = Reach::Everything;
        }
    }

    /// The entry's stack effect, as a function type. Values that it neither takes nor reads are left out.
    pub(crate) fn effect_of(&self, checked: &CheckedEntry, types: &Types) -> Ty {
        let CheckedEntry { entry, beneath, values } = checked;
        let before = &values[..self.stack().len() - beneath];
        let after = &entry.outputs[..entry.outputs.len() - entry.names.len()];
        let is_untouched = |&index: &usize| {
            matches!(after.get(index), Some(&Output::Kept(kept)) if kept == index) && entry.deepest_read != Some(index)
        };
        let untouched = (0..before.len()).take_while(is_untouched).count();
        let type_of = |output: &Output| match output {
            Output::Kept(index) => values[*index].ty(),
            Output::Made(carried) => carried.ty,
        };
        let inputs: Vec<Ty> = before[untouched..].iter().map(|value| value.ty()).collect();
        types.function(&inputs, &after[untouched..].iter().map(type_of).collect::<Vec<_>>())
    }

    /// The names that `text` may use. With `eval`, or a word that fills placeholders, that is any.
    fn names_in(&self, text: &str) -> IndexMap<Name, Rc<Value>> {
        let word = |(token, _)| if let Token::Path(path) = token { Some(path.name.name) } else { None };
        let words: Vec<Name> = Lexer::new(text, FileId::default()).filter_map(word).collect();
        if words.iter().any(|word| matches!(word.as_str(), "eval" | "format" | "printf")) {
            return self.names().clone();
        }
        words.into_iter().filter_map(|word| self.names().get(&word).map(|value| (word, value.clone()))).collect()
    }
}
