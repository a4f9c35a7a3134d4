//! Observes code that is too unfinished for the checker, by checking a *sketch*: what that code will probably become.
//!
//! A sketch has its brackets closed. It lacks half-written [`arms`], and the dot before a field that is still to come.
//! A block does not run until a word takes it, and that word is typed last, so the sketch puts in the likeliest of the
//! [`takers`]: `[1 2] { dup` is read as `[1 2] { dup } each`. So it does for the [`bindings`] of `let`, and for a
//! string with placeholders. Only its stacks and names are kept, and never its faults.

mod arms;
mod bindings;
mod takers;

pub(super) use arms::{finished_arms, has_arms, is_block};

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bodies::{Body, State};
use super::names::is_valid_name;
use super::{Analysis, contents};
use crate::check::definitions::FunctionId;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::Ident;
use crate::syntax::tree::{Group, Tree, TreeKind, Word};

/// Each round reaches one more level of blocks that no word takes.
const MOST_ROUNDS: usize = 12;

/// The word to put after each block or string that lacks one. `None` if it has its word, and only its arms were at
/// fault.
type Takers = FxHashMap<Span, Option<&'static str>>;

impl Analysis {
    pub(super) fn sketch(&mut self, body: &Body) {
        if body.code.span.file != self.file {
            return;
        }
        let is_top_level = self.is_top_level(body);
        let own = body.code.trees.iter().filter(|tree| !is_top_level || !self.is_unfinished(tree.span));
        let code = Group { trees: own.cloned().collect(), ..*body.code };
        let mut takers = Takers::default();
        if body.state == State::Unchecked
            || !code.is_whole
            || code.trees.len() < body.code.trees.len()
            || self.has_stray_dot(&code)
        {
            self.observe(body.function, &self.completed(&code, &takers), true);
        }
        for _ in 0..MOST_ROUNDS {
            let mut idle = Vec::new();
            self.find_idle_blocks(&code, &mut idle);
            idle.retain(|(block, _)| !takers.contains_key(&block.span));
            // The code after a closed block is shown as it is written, for the word that takes it is still to come.
            // That after names makes no sense without their `let`.
            let is_needed = |&(block, taker): &(&Group, _)| !block.is_whole || taker == Some("let");
            let replaces = idle.iter().any(is_needed);
            idle.retain(|idle| !replaces || is_needed(idle));
            if idle.is_empty() {
                break;
            }
            takers.extend(idle.into_iter().map(|(block, taker)| (block.span, taker)));
            self.observe(body.function, &self.completed(&code, &takers), replaces);
        }
        let mut templates = Vec::new();
        self.find_idle_templates(&code, &mut templates);
        if !templates.is_empty() {
            takers.extend(templates.into_iter().map(|template| (template, Some("format"))));
            self.observe(body.function, &self.completed(&code, &takers), false);
        }
    }

    /// Runs `code` as the body of `function`, and gives its faults. Unless it `replaces` them, earlier observations
    /// stay.
    pub(super) fn observe(&mut self, function: FunctionId, code: &Rc<Group>, replaces: bool) -> Vec<Diagnostic> {
        let (faults, seen) = self.checked.0.try_out(function, code);
        let known = self.checked.0.observations_mut();
        let is_own = |span: &Span| replaces && code.span.contains(*span);
        for (span, change) in seen.stacks {
            if is_own(&span) || !known.stacks.contains_key(&span) {
                known.stacks.insert(span, change);
            }
        }
        // The words that were put in have empty spans.
        for (span, referent) in seen.references.into_iter().filter(|(span, _)| span.start < span.end) {
            if is_own(&span) || !known.references.contains_key(&span) {
                known.references.insert(span, referent);
            }
        }
        faults
    }

    /// `code` with every group whole, and each tree of `takers` followed by its word in full.
    fn completed(&self, code: &Group, takers: &Takers) -> Rc<Group> {
        let mut trees = Vec::with_capacity(code.trees.len());
        let mut rest = code.trees.iter().peekable();
        while let Some(tree) = rest.next() {
            let kind = match &tree.kind {
                TreeKind::Block(block) if has_arms(block, rest.peek().copied()) => {
                    TreeKind::Block(finished_arms(&self.completed(block, takers)))
                }
                TreeKind::Block(block) => TreeKind::Block(self.completed(block, takers)),
                TreeKind::List(list) => TreeKind::List(self.completed(list, takers)),
                kind => self.without_dot(tree).unwrap_or_else(|| kind.clone()),
            };
            trees.push(Tree { kind, span: tree.span });
            if let Some(&Some(word)) = takers.get(&tree.span) {
                trees.push(word_after(tree, word));
                rest.next_if(|next| self.is_start_of(word, next, tree.span.end));
            }
        }
        Rc::new(Group { trees, span: code.span, is_whole: true })
    }

    /// Whether `tree` is `word` as far as it has been typed, on the line of the offset `before`.
    fn is_start_of(&self, word: &str, tree: &Tree, before: u32) -> bool {
        tree.plain_word().is_some_and(|typed| word.starts_with(typed.as_str()))
            && self.are_on_one_line(before, tree.span.start)
    }

    /// The word or field of a faulty token such as `p.` or `.x.`.
    fn without_dot(&self, tree: &Tree) -> Option<TreeKind> {
        let TreeKind::Error = tree.kind else { return None };
        let text = self.checked.sources.text(tree.span).strip_suffix('.')?;
        let name = text.strip_prefix('.').unwrap_or(text);
        let end = tree.span.end - 1;
        let word = Rc::new(Word::plain(Ident {
            name: name.into(),
            span: Span { start: end - name.len() as u32, end, ..tree.span },
        }));
        name.split("::")
            .all(is_valid_name)
            .then(|| if name == text { TreeKind::Word(word) } else { TreeKind::Field(word) })
    }

    fn has_stray_dot(&self, code: &Group) -> bool {
        code.trees.iter().any(|tree| {
            contents(tree).map_or_else(|| self.without_dot(tree).is_some(), |inner| self.has_stray_dot(inner))
        })
    }
}

/// A word that is put in after `tree`. Its span is empty.
fn word_after(tree: &Tree, name: &str) -> Tree {
    let span = tree.span.after();
    Tree { kind: TreeKind::Word(Rc::new(Word::plain(Ident { name: name.into(), span }))), span }
}
