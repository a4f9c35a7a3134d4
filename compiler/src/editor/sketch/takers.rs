//! Finds the blocks and templates that no word has taken, and guesses from the stack which word will.

use super::{has_arms, is_block};
use crate::check::ModuleId;
use crate::check::scope::Namespace;
use crate::check::types::{Head, Ty};
use crate::editor::{Analysis, contents, is_word};
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::tree::{Group, Literal, Tree, TreeKind};

impl Analysis {
    pub(in crate::editor) fn has_run(&self, code: &Group) -> bool {
        let stacks = &self.checked.observations.stacks;
        let has_run =
            |tree: &Tree| stacks.contains_key(&tree.span) || contents(tree).is_some_and(|inner| self.has_run(inner));
        stacks.contains_key(&code.span.before()) && code.trees.is_empty() || code.trees.iter().any(has_run)
    }

    /// Adds the blocks in `code` that were pushed but did not run, each with the word that probably takes it.
    pub(super) fn find_idle_blocks<'a>(&self, code: &'a Group, found: &mut Vec<(&'a Group, Option<&'static str>)>) {
        let idle = |index: usize| match &code.trees.get(index)?.kind {
            TreeKind::Block(block) if !is_word(code.trees.get(index + 1), "let") => Some(&**block)
                .filter(|block| self.checked.observations.stacks.contains_key(&block.span) && !self.has_run(block)),
            _ => None,
        };
        for (index, tree) in code.trees.iter().enumerate() {
            match idle(index) {
                None => contents(tree).into_iter().for_each(|inner| self.find_idle_blocks(inner, found)),
                Some(block) if has_arms(block, code.trees.get(index + 1)) => {
                    let has_word = ["match", "cond"].iter().any(|word| is_word(code.trees.get(index + 1), word));
                    let word = if is_block(&block.trees[0]) { "cond" } else { "match" };
                    found.push((block, (!has_word).then_some(word)));
                }
                Some(block) if self.is_for_let(block, &code.trees[index + 1..]) => found.push((block, Some("let"))),
                Some(_) if idle(index + 1).is_some() || is_word(code.trees.get(index + 1), "match") => {}
                Some(block) => {
                    let first = index.checked_sub(1).filter(|&previous| idle(previous).is_some()).unwrap_or(index);
                    found.push((block, Some(self.likely_taker(&code.trees[..first], &code.trees[first..=index]))));
                }
            }
        }
    }

    /// Adds the strings in `code` with placeholders that nothing has read, where `format` may be about to be typed.
    pub(super) fn find_idle_templates(&self, code: &Group, found: &mut Vec<Span>) {
        for (index, tree) in code.trees.iter().enumerate() {
            let is_unfinished = |next: &Tree| {
                !self.are_on_one_line(tree.span.end, next.span.start)
                    || ["format", "printf"].iter().any(|word| self.is_start_of(word, next, tree.span.end))
            };
            let is_read = || self.checked.observations.references.range(tree.span..tree.span.after()).next().is_some();
            match &tree.kind {
                TreeKind::Block(inner) => self.find_idle_templates(inner, found),
                TreeKind::Literal(Literal::Text(text))
                    if text.contains('{') && code.trees.get(index + 1).is_none_or(is_unfinished) && !is_read() =>
                {
                    found.push(tree.span);
                }
                _ => {}
            }
        }
    }

    /// The word that probably takes one or two `blocks`, which follow the code `before`.
    fn likely_taker(&self, before: &[Tree], blocks: &[Tree]) -> &'static str {
        let stack = self.stack_before(&blocks[0]).map_or(&[][..], |stack| &stack.types);
        let at = |depth: usize| stack.iter().rev().nth(depth).copied().filter(|&ty| ty != Ty::ERROR);
        let takes = |word: &str, depth: usize| {
            let found = self.checked.scopes.find(ModuleId::LIBRARY, &[Namespace::Word], &Name::new(word));
            found
                .zip(at(depth))
                .is_some_and(|(word, ty)| self.checked.fit(&word.meaning, &[ty, Ty::TOKEN_STRING]).is_some())
        };
        // A number that was pushed on another line is more likely the state of a `while` than a count.
        let is_count = |depth: usize| {
            let operand = before.iter().rev().nth(depth);
            at(depth).and_then(|ty| self.checked.types.head(ty)).is_some_and(Head::is_integer)
                && operand.is_some_and(|operand| self.are_on_one_line(operand.span.end, blocks[0].span.start))
        };
        match before.last().map(|tree| &tree.kind) {
            _ if blocks.len() == 2 && at(0) == Some(Ty::BOOL) => "if",
            _ if blocks.len() == 2 => "while",
            Some(TreeKind::Tuple(_)) => "lambda",
            Some(TreeKind::Identifier(_)) => "update",
            _ if at(0).and_then(|ty| self.checked.types.head(ty)) == Some(Head::Shared) => "modify",
            _ if at(0) == Some(Ty::BOOL) => "when",
            Some(TreeKind::Literal(_)) if takes("each", 1) && at(1) != Some(Ty::STRING) => "reduce",
            _ if takes("each", 0) => "each",
            _ if takes("map", 0) => "map",
            _ if is_count(0) && is_count(1) => "for",
            _ if is_count(0) => "times",
            _ => "call",
        }
    }
}
