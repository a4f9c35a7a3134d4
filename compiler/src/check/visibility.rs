//! What one module may see of another, and why a name that it uses is out of its reach.

use super::CheckedProgram;
use super::definitions::{Data, DataId};
use super::errors::modules as errors;
use super::scope::{self, Binding, ModuleId, Namespace, find_in};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::ast::Ident;

impl CheckedProgram {
    /// Whether the field `name` of `data` is hidden from the code at `span`.
    ///
    /// The place counts, and not the running code: `update` reaches a field from the library, on behalf of its user.
    pub(crate) fn hides_field(&self, data: &Data, name: &str, span: Span) -> bool {
        if !scope::is_private(name) || self.sources.is_library(span) {
            return false;
        }
        match self.scopes.of_file(self.sources.as_written(span).file) {
            Some(from) => !self.scopes.sees_private_fields(from, data.module),
            None => data.module == ModuleId::LIBRARY || self.scopes.module(data.module).exports.is_some(),
        }
    }

    /// A field that keeps the code of `from` from building the struct `data`, or taking it apart.
    pub(super) fn hidden_field<'a>(&self, data: &'a Data, from: ModuleId) -> Option<&'a Ident> {
        let private = data.field_names().iter().find(|field| scope::is_private(&field.name));
        private.filter(|_| !self.scopes.sees_private_fields(from, data.module))
    }

    /// The error for a pattern at `used`, if it looks inside a type that its module keeps from the code of `from`.
    pub(super) fn private_type(&self, id: DataId, from: ModuleId, used: Span) -> Option<Diagnostic> {
        let data = &self.definitions[id];
        let module = self.scopes.module(data.module);
        let is_it =
            |binding: &Binding| self.data_named(&binding.meaning).is_some_and(|it| it.name.span == data.name.span);
        let is_shown = from == ModuleId::LIBRARY
            || self.scopes.chain(from).any(|outer| outer == data.module)
            || module.exports.as_ref()?.values().any(is_it);
        (!is_shown).then(|| errors::private(&data.name.name, used, &module.name, Some(data.name.span)))
    }

    /// The error for a use of `name`, which each of `rivals` defines.
    pub(super) fn ambiguity(&self, from: ModuleId, name: &Ident, rivals: &[Binding]) -> Diagnostic {
        let offer = |rival: &Binding| {
            let found = self.scopes.qualified(from).find(|(.., binding)| binding.meaning == rival.meaning);
            (rival.span, found.map(|(_, name, _)| name.as_str()))
        };
        errors::ambiguous(name, &rivals.iter().map(offer).collect::<Vec<_>>())
    }

    /// The error for `name`, which `from` cannot see, if the reason lies with an import.
    pub(super) fn absence(&self, from: ModuleId, name: &Ident) -> Option<Diagnostic> {
        let imports = || self.scopes.chain(from).flat_map(|id| &self.scopes.module(id).imports);
        if let Some((qualifier, member)) = name.name.split_once("::")
            && let Some(&(_, module)) = imports().find(|(known, _)| known == qualifier)
        {
            let start = (name.span.start + (qualifier.len() + "::".len()) as u32).min(name.span.end);
            return self.not_shown(module, &Ident { name: member.into(), span: Span { start, ..name.span } });
        }
        // `Shape::Circle` is out of reach if `Shape` is.
        let first = Name::new(name.name.split("::").next()?);
        let is_known = self.scopes.find(from, &Namespace::ALL, &first).is_some();
        let sought = [&name.name, &first].into_iter().take(if is_known { 1 } else { 2 });
        sought.flat_map(|sought| imports().map(move |import| (sought, import))).find_map(|(sought, (qualifier, id))| {
            let module = self.scopes.module(*id);
            let binding = find_in(&module.names, &Namespace::ALL, sought)?;
            Some(match find_in(module.shown(), &Namespace::ALL, sought) {
                Some(_) => errors::needs_qualifier(name, qualifier),
                None => errors::private(sought, name.span, &module.name, binding.span),
            })
        })
    }

    /// The error for `name`, if `module` does not show it.
    pub(super) fn not_shown(&self, module: ModuleId, name: &Ident) -> Option<Diagnostic> {
        let module = self.scopes.module(module);
        if find_in(module.shown(), &Namespace::ALL, &name.name).is_some() {
            return None;
        }
        let first = Name::new(name.name.split("::").next()?);
        let hidden = [&name.name, &first].into_iter().find_map(|sought| {
            let is_shown = find_in(module.shown(), &Namespace::ALL, sought).is_some();
            Some((sought, find_in(&module.names, &Namespace::ALL, sought).filter(|_| !is_shown)?))
        });
        Some(match hidden {
            Some((sought, binding)) => errors::private(sought, name.span, &module.name, binding.span),
            None => errors::not_in_module(name, &module.name, module.shown().keys().map(|(_, name)| name.as_str())),
        })
    }
}
