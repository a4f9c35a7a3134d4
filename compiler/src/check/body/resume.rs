//! Starts a REPL entry from the values that earlier entries have left.

use super::Machine;
use super::slot::Slot;
use crate::check::definitions::Role;
use crate::check::errors::Use;
use crate::check::fragments::{Context, Recipe};
use crate::check::typed::Op;
use crate::check::types::Head;
use crate::syntax::ast::Ident;

impl Machine<'_> {
    pub(super) fn has_hidden_values(&self) -> bool {
        matches!(&self.checker.definitions[self.function].role, Role::Entry(context) if context.hides_values)
    }

    /// The values of `context` are on the stack.
    pub(super) fn resume(&mut self, at: &Use, context: &Context) {
        for (slot, value) in self.take(at, context.values.len()).unwrap_or_default().into_iter().zip(&context.values) {
            let slot = Slot { origin: at.span, ..slot };
            // A recipe takes no operands, so it cannot fail.
            match value.recipe {
                None => self.push(slot),
                Some(Recipe::Literal(ref literal)) => self.push_literal(literal, at.span),
                Some(Recipe::Variant(id, variant)) => _ = self.construct(at, id, variant as usize, None),
                Some(Recipe::Call(function)) => _ = self.call(at, function, None),
                Some(Recipe::Array) => {
                    let ty = self.types.known(Head::Array, &self.infer.fresh_list(1));
                    self.perform(Op::Array, &[], &[ty], at.span);
                }
            }
        }
        for (name, slot) in context.names.iter().zip(self.take(at, context.names.len()).unwrap_or_default()) {
            self.bind(&Ident { name: name.clone(), span: at.span }, slot);
        }
    }
}
