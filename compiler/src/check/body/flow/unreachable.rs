//! Code after a word that does not come back.
//!
//! It is still checked for faults of its own, but on an unknown stack, so that it cannot decide any type.

use crate::check::body::Machine;
use crate::check::body::stack::Stack;
use crate::check::errors;
use crate::syntax::tree::Tree;

impl Machine<'_> {
    /// `trees` starts with the word that does not come back.
    pub(crate) fn run_unreachable(&mut self, trees: &[Tree]) {
        if self.scope.site.is_some() || !self.in_program() {
            return;
        }
        if !self.flow.is_dead && self.is_sound {
            self.warn(errors::flow::unreachable(trees[1].span.to(trees[trees.len() - 1].span), trees[0].span));
        }
        let was_dead = std::mem::replace(&mut self.flow.is_dead, true);
        for (index, tree) in trees.iter().enumerate().skip(1) {
            if self.block.is_none() {
                (self.block, self.stack) = (Some(self.new_block()), Stack::UNKNOWN);
            }
            self.step(tree, trees.get(index + 1));
        }
        (self.flow.is_dead, self.block) = (was_dead, None);
    }
}
