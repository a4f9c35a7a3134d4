//! Splices in the code of a top-level `eval` that defines things. Any other `eval` is left to the checker.

use std::rc::Rc;

use super::constants::Known;
use super::{Keyword, Splitter};
use crate::syntax::errors::files as errors;
use crate::syntax::tree::{Group, Tree, TreeKind};
use crate::syntax::{brackets, limits};

/// What reading one more piece of code costs beyond its length, in the units of [`limits::EVAL_SIZE`].
const COST_OF_EXPANSION: usize = 32;

impl Splitter<'_, '_> {
    pub(super) fn eval(&mut self, word: &Tree) {
        if !self.expand(word) {
            self.module.code.push(word.clone());
        }
    }

    /// Whether the `eval` and its operand have been replaced.
    fn expand(&mut self, word: &Tree) -> bool {
        // With a declared effect, the operand is still spliced: the effect of definitions is `(--)`.
        let operands = match &self.module.code[self.floor..] {
            [operands @ .., Tree { kind: TreeKind::Tuple(effect), .. }] if effect.trees.len() == 1 => operands,
            operands => operands,
        };
        let Some((start, value)) = self.constants.value_ending(operands, 0) else { return false };
        let size = match &value {
            Known::Text(text) if text.split(|next: char| !next.is_ascii_lowercase()).any(may_define) => text.len(),
            Known::Block(block) if has_word_that_may_define(block) => block.span.range().len(),
            _ => return false,
        };
        let operand = self.module.code.split_off(self.floor + start);
        match self.eval_budget.and_then(|budget| budget.checked_sub(size + COST_OF_EXPANSION)) {
            Some(left) if self.evals.len() < limits::EVAL_DEPTH => self.eval_budget = Some(left),
            _ => {
                if self.eval_budget.take().is_some() {
                    self.loader.diagnostics.push(errors::eval_without_end(*self.evals.first().unwrap_or(&word.span)));
                }
                self.lose_track(word.span);
                return true;
            }
        }
        let before = (self.module.code.len(), self.floor, self.definitions, self.loader.diagnostics.len());
        let code = self.read_code(value, word);
        self.floor = self.module.code.len();
        self.evals.push(word.span);
        self.split(&code);
        self.evals.pop();
        if self.definitions > before.2 {
            self.floor = self.module.code.len();
            return true;
        }
        self.module.code.truncate(before.0);
        self.floor = before.1;
        if self.eval_budget.is_none() {
            self.lose_track(word.span);
            return true;
        }
        self.module.code.extend(operand);
        self.loader.diagnostics.truncate(before.3);
        false
    }

    fn read_code(&mut self, value: Known, word: &Tree) -> Rc<Group> {
        match value {
            Known::Block(block) => block,
            Known::Text(text) => {
                let file = self.loader.sources.add_evaluated(text.clone(), word.span);
                Rc::new(brackets::read(&text, file, self.loader.diagnostics))
            }
        }
    }
}

fn has_word_that_may_define(code: &Group) -> bool {
    code.trees.iter().filter_map(Tree::plain_word).any(|word| may_define(word))
}

fn may_define(word: &str) -> bool {
    word == "eval" || Keyword::named(word).is_some()
}
