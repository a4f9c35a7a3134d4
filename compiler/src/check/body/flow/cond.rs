//! `cond`, which is a chain of `if`.

use super::branches::Path;
use crate::check::body::stack::{Quotation, SlotKind, Stack};
use crate::check::body::{Lost, Machine, Outcome};
use crate::check::errors::{self, Use};
use crate::check::typed::Var;
use crate::syntax;
use crate::syntax::tree::Group;

impl Machine<'_> {
    pub(crate) fn cond_word(&mut self, at: &Use) -> Outcome {
        let [operand] = self.take_exactly(at)?;
        let block = match &operand.kind {
            SlotKind::Block(block) => block,
            _ if self.is_error(&operand) => return Err(self.give_up()),
            _ => return Err(self.report(at, errors::arms::no_clauses(at, &self.shown(&operand)))),
        };
        let Some(clauses) = syntax::parse_clauses(&block.code, &mut self.diagnostics) else {
            self.is_sound = false;
            return Err(Lost);
        };
        let (mut paths, mut has_default) = (Vec::new(), false);
        for clause in &clauses {
            if has_default {
                self.warn(errors::arms::after_default(clause.span));
            }
            // An arm that nothing leads to is still checked.
            let is_reached = self.block.is_some();
            self.block = self.block.or_else(|| Some(self.new_block()));
            let mut next = None;
            match clause.test.as_ref().map(|test| self.run_test(at, test, block)) {
                Some(Some(condition)) => {
                    let [then, otherwise] = self.branch(condition);
                    (self.block, next) = (Some(then), Some(otherwise).filter(|_| is_reached));
                }
                Some(None) => {}
                None => has_default = true,
            }
            let before = self.stack;
            self.run_in(&clause.body, block.scope.clone());
            paths.extend(self.pause(self.blame(clause.body.span)).filter(|_| is_reached));
            (self.block, self.stack) = (next, before);
        }
        if let Some(skipped) = self.pause(at.span) {
            self.require_unchanged(at, &paths, skipped).inspect_err(|_| self.block = Some(skipped.block))?;
            paths.push(skipped);
        }
        self.join(at, &paths)
    }

    /// Runs a test, and takes its result off the stack. `None` if it does not come back.
    fn run_test(&mut self, at: &Use, test: &Group, block: &Quotation) -> Option<Var> {
        let before = self.stack;
        self.run_in(test, block.scope.clone());
        let after = std::mem::replace(&mut self.stack, before);
        self.block?;
        let adds_one = self.stacks.depth(after) == self.stacks.depth(before) + 1;
        let result = match self.split(after) {
            _ if self.stacks.is_unknown(after) => Err(self.give_up()),
            Some((result, beneath)) if adds_one && self.agree(before, beneath) => {
                self.stack = beneath;
                self.condition(at, &result)
            }
            _ => {
                let span = self.blame(test.span);
                Err(self.report_at(span, errors::arms::bad_test(span, &self.picture(before), &self.picture(after))))
            }
        };
        Some(result.unwrap_or(Var::ERROR))
    }

    /// Holds the arms to the stack of the path on which none of them runs.
    fn require_unchanged(&mut self, at: &Use, arms: &[Path], skipped: Path) -> Outcome {
        let Some(odd) = arms.iter().find(|arm| !self.agree(skipped.stack, arm.stack)) else { return Ok(()) };
        let [before, after] = [skipped.stack, odd.stack].map(|stack: Stack| self.picture(stack));
        Err(self.report(at, errors::arms::no_default(at, odd.span, &before, &after)))
    }
}
