//! Resolves the name of a constant that is an [alias](crate::check::aliases) of a type.

use super::{Resolver, is_variable};
use crate::check::definitions::{ConstId, Meaning};
use crate::check::errors::aliases;
use crate::check::scope::Namespace;
use crate::check::types::Ty;
use crate::source::Span;
use crate::syntax::ast::{Ident, TypeExpr};

impl Resolver<'_> {
    /// The alias that `name` stands for, unless the name means something in an effect even without it.
    pub(super) fn alias_named(&mut self, name: &Ident, has_arguments: bool) -> Option<ConstId> {
        let program = &mut self.checker.program;
        let (id, binding) = program.alias_named(self.module, &name.name)?;
        let other = match program.scopes.find(self.module, &[Namespace::Type, Namespace::Trait], &name.name) {
            // After `Result<Value Fault> ::Result const`, the library's is still there to take arguments.
            Some(found) if matches!(found.meaning, Meaning::Type(_)) => {
                if has_arguments || self.expanding == Some(id) {
                    return None;
                }
                None
            }
            Some(_) => Some("a trait"),
            None => is_variable(&name.name).then_some("a type variable"),
        };
        if let Some(other) = other {
            let defined = program.definitions[id].name.span;
            let is_news =
                program.diagnostics.iter().all(|said| said.secondary.iter().all(|label| label.span != defined));
            if is_news {
                self.report(aliases::ignored(name, defined, other));
            }
            return None;
        }
        program.observations.refer(program.options, name.last_part(), &binding);
        Some(id)
    }

    pub(crate) fn apply_alias(&mut self, id: ConstId, name: &Ident, written: &[TypeExpr], span: Span) -> Ty {
        let arguments = self.types(written);
        if self.is_survey {
            return Ty::ERROR;
        }
        let Some(expansion) = self.checker.expand_alias(id, name.span) else { return Ty::ERROR };
        // The whole of another alias may be this name, and yet both may turn out to be values.
        let definitions = &mut self.checker.program.definitions;
        let is_settled = |outer: ConstId| {
            definitions[outer].alias.as_ref().is_some_and(|alias| alias.is_certain || alias.tree.span != span)
        };
        if self.expanding.is_none_or(is_settled) {
            definitions[id].alias.iter_mut().for_each(|alias| alias.is_certain = true);
        }
        let arguments = self.complete_arguments(arguments, &expansion.params, name, span);
        arguments.map_or(Ty::ERROR, |arguments| self.checker.program.types.substitute(expansion.ty, &arguments))
    }
}
