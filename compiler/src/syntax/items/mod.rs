//! Splits the top level of a file into definitions, imports and code.
//!
//! Trees pile up as code until a keyword takes its operands back off the end.

mod constants;
mod definition;
mod docs;
mod eval;
mod imports;
mod keyword;
mod members;
mod recover;
pub(super) mod unfinished;

use std::path::Path;
use std::rc::Rc;

use super::ast::{ConstValue, Item, ItemKind, Module};
use super::load::Loader;
use super::tree::{Group, Tree, TreeKind};
use super::{Name, limits};
use crate::source::Span;
use constants::{Constants, Known};
use definition::Operands;
pub(crate) use keyword::Keyword;

/// The constants that a module gives to the `eval`s of those that import it.
pub(super) type Exports = Vec<(Name, Known)>;

pub(super) struct Splitter<'a, 'b> {
    loader: &'a mut Loader<'b>,
    /// What imports are relative to.
    folder: &'a Path,
    module: Module,
    /// The code before this index was there before the last definition, so it is no operand.
    floor: usize,
    /// How many keywords have been seen.
    definitions: usize,
    constants: Constants,
    /// The `eval`s being expanded, outermost first.
    evals: Vec<Span>,
    /// `None` once it has run out.
    eval_budget: Option<usize>,
}

impl<'a, 'b> Splitter<'a, 'b> {
    pub(super) fn new(loader: &'a mut Loader<'b>, folder: &'a Path, name: Name, file: &Rc<Group>) -> Splitter<'a, 'b> {
        let (file, span) = (file.clone(), file.span);
        let (imports, items, code, faulty_names) = Default::default();
        Splitter {
            loader,
            folder,
            module: Module { name, imports, items, code, file, span, is_whole: true, faulty_names },
            floor: 0,
            definitions: 0,
            constants: Constants::default(),
            evals: Vec::new(),
            eval_budget: Some(limits::EVAL_SIZE + span.range().len()),
        }
    }

    pub(super) fn finish(mut self) -> (Module, Exports) {
        let exports = self.constants.export(&self.module.code);
        (self.module, exports)
    }

    pub(super) fn split(&mut self, code: &Rc<Group>) {
        let keyword_named =
            if self.loader.sources.is_library(code.span) { Keyword::named_in_library } else { Keyword::named };
        let (first_tree, first_item) = (self.module.code.len(), self.module.items.len());
        self.constants.survey(code);
        let mut next = 0;
        while let Some(tree) = code.trees.get(next) {
            next += 1;
            match tree.plain_word().map(|word| (keyword_named(word), word)) {
                Some((Some(Keyword::Union), _)) if !self.defines_union(code, next - 1) => {
                    self.module.code.push(tree.clone())
                }
                Some((Some(keyword), _)) => next += self.define(keyword, code, next - 1),
                Some((None, word)) if word == "eval" => self.eval(tree),
                _ => self.module.code.push(tree.clone()),
            }
        }
        if !code.is_whole {
            self.discard_code(first_tree, first_item, code.span);
        }
    }

    /// Whether the `union` at `index` is meant as a definition, be it a faulty one. Otherwise it is the word for sets.
    fn defines_union(&self, code: &Group, index: usize) -> bool {
        let is_block = |tree: &Tree| matches!(tree.kind, TreeKind::Block(_));
        match &code.trees[..index] {
            [.., Tree { kind: TreeKind::Identifier(_) | TreeKind::Block(_) | TreeKind::Error, .. }] => true,
            [.., Tree { kind: TreeKind::Tuple(_), .. }, variants, _] if is_block(variants) => true,
            // `union Shape { … }`, as other languages have it.
            _ => {
                let is_type = |tree: &Tree| tree.plain_word().is_some_and(|word| word.starts_with(char::is_uppercase));
                matches!(&code.trees[index + 1..], [name, variants, ..] if is_type(name) && is_block(variants))
                    && code.trees[..index]
                        .last()
                        .is_none_or(|before| definition::starts_line(self.loader.sources, before, &code.trees[index]))
            }
        }
    }

    /// Takes in the definition whose keyword is at `index`, and gives how many trees after it to skip.
    fn define(&mut self, keyword: Keyword, code: &Group, index: usize) -> usize {
        self.definitions += 1;
        let mut pile = std::mem::take(&mut self.module.code);
        let all = &pile[self.floor..];
        let mut operands = Operands { keyword, keyword_tree: &code.trees[index], rest: all, name: None };
        let outcome = match keyword {
            Keyword::Import | Keyword::Use => self.import(&mut operands),
            _ => operands.item(self.floor, self.loader.sources, self.loader.diagnostics).map(|kind| {
                let span = operands.span(all);
                let doc = self.doc(&kind, &code.trees[..index], code.span, all.len() - operands.rest.len());
                self.module.items.push(Item { kind, doc, span });
            }),
        };
        let (kept, name) = (self.floor + operands.rest.len(), operands.name);
        pile.truncate(kept);
        self.module.code = pile;
        let skipped = outcome.err().map_or(0, |fault| self.recover(fault, keyword, name, code, index));
        self.floor = self.module.code.len();
        skipped
    }

    /// The documentation of the item whose `taken` operands end `before`.
    fn doc(&self, kind: &ItemKind, before: &[Tree], within: Span, taken: usize) -> Option<Rc<str>> {
        let text = &self.loader.sources.file(within.file).text;
        let gap = |index: usize| {
            let start = index.checked_sub(1).map_or(within.start, |previous| before[previous].span.end);
            &text[start as usize..before[index].span.start as usize]
        };
        let mut first = before.len().checked_sub(taken)?;
        if matches!(kind, ItemKind::Const(constant) if matches!(constant.value, ConstValue::EndsAt(_))) {
            // Where the value starts is not known yet; the start of its line will do.
            let is_keyword = |tree: &Tree| tree.plain_word().is_some_and(|word| Keyword::named(word).is_some());
            while first > 0 && !gap(first).contains('\n') && !is_keyword(&before[first - 1]) {
                first -= 1;
            }
        }
        docs::at_end_of(gap(first))
    }

    /// From here on neither the stack nor the set of names is certain.
    fn lose_track(&mut self, span: Span) {
        self.module.is_whole = false;
        self.module.code.push(Tree { kind: TreeKind::Error, span });
    }
}
