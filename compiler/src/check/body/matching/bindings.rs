//! `let`.

use super::parts::Parts;
use super::{Case, Match};
use crate::check::body::stack::{Slot, SlotKind};
use crate::check::body::{Lost, Machine, Outcome};
use crate::check::builtins::Builtin;
use crate::check::errors::Use;
use crate::check::errors::comptime::Wanted;
use crate::check::typed::Var;
use crate::syntax;
use crate::syntax::ast::{self, PatternKind};
use crate::syntax::tree::{Tree, TreeKind};

impl Machine<'_> {
    pub(crate) fn let_word(&mut self, at: &Use) -> Outcome {
        let [operand] = self.take_exactly(at)?;
        let SlotKind::Block(block) = &operand.kind else { return Err(self.not_known(at, Wanted::Names, &operand)) };
        let Some(patterns) = syntax::parse_bindings(&block.code, &mut self.diagnostics) else {
            self.bind_likely_names(&block.code.trees, true);
            self.is_sound = false;
            return Err(Lost);
        };
        let slots = self.take(at, patterns.len()).inspect_err(|_| {
            patterns.iter().for_each(|pattern| self.bind_faulty(pattern));
        })?;
        let mut parts = Parts::default();
        for (pattern, slot) in patterns.iter().zip(slots) {
            if let PatternKind::Binding(name) = &pattern.kind {
                // A name can stand for a block or a type too, and keeps what is known of its value.
                parts.add(name, slot);
            } else if self.take_apart(at, pattern, &slot, &mut parts).is_err() {
                self.bind_faulty(pattern);
            }
        }
        self.bind_parts(parts);
        Ok(())
    }

    fn take_apart(&mut self, at: &Use, written: &ast::Pattern, subject: &Slot, parts: &mut Parts) -> Outcome {
        let subject = self.materialise(subject, None);
        let pattern = self.read_pattern(written, &|| vec![written], (self.type_of(&subject), subject.origin))?;
        // Nothing leads here, unless the pattern is refused.
        let on_failure = self.new_block();
        self.test_pattern(at, &pattern, subject.var().unwrap_or(Var::ERROR), on_failure, parts);
        let cases = [Case { pattern, span: self.blame(written.span), is_guarded: false }].into();
        self.judge_later(Match { at: at.clone(), subject, cases, last_arm: None, is_let: true });
        Ok(())
    }

    /// Binds whatever looks like a name in a block that cannot be read, so that its uses cause no more errors.
    fn bind_likely_names(&mut self, trees: &[Tree], is_outermost: bool) {
        for tree in trees {
            let name = match &tree.kind {
                TreeKind::Rest(name) => Some(name),
                TreeKind::Tuple(inner) | TreeKind::List(inner) => {
                    self.bind_likely_names(&inner.trees, false);
                    None
                }
                _ => tree.plain_name().filter(|name| is_outermost || !name.name.starts_with(char::is_uppercase)),
            };
            if let Some(name) = name.filter(|name| !Builtin::named(&name.name).is_some_and(Builtin::is_reserved)) {
                self.bind(name, Slot::value(Var::ERROR, name.span));
            }
        }
    }
}
