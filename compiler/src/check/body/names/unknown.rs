//! Finds the most helpful thing to say about a word that is not defined.

use crate::check::body::{Lost, Machine};
use crate::check::definitions::Role;
use crate::check::errors::{self, Use};
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::ast::Ident;
use crate::syntax::tree::{Tree, TreeKind};

impl Machine<'_> {
    pub(crate) fn unknown_word(&mut self, at: &Use, name: &str) -> Lost {
        let module = self.scope.module;
        if !self.checker.program.scopes.module(module).is_whole {
            return self.give_up();
        }
        let fault =
            if let Some(fault) = self.checker.program.absence(module, &Ident { name: name.into(), span: at.span }) {
                fault
            } else if let Some(owner) = self.types_with(|data| data.variant_named(name).is_some()).first() {
                errors::names::bare_variant(at.span, name, &self.checker.program.definitions[*owner].name.name)
            } else if self.checker.halts
                || self.diagnostics.len() + self.checker.program.diagnostics.len() > errors::MOST_SUGGESTIONS
            {
                errors::names::unknown_word(at.span, name, [].into_iter())
            } else if let Some(local) =
                self.names.locals.values().rfind(|local| local.name.name == name && local.scope.is_some())
            {
                errors::names::out_of_scope(at.span, &local.name)
            } else if let Some((bound, alone)) = self.top_level_binding(name) {
                errors::names::top_level_name(at.span, name, bound, alone)
            } else {
                let globals = self.checker.program.scopes.visible(module).map(|(_, name, _)| name.as_str());
                errors::names::unknown_word(at.span, name, self.scope.locals.keys().map(Name::as_str).chain(globals))
            };
        self.report(at, fault)
    }

    /// Where the module's top-level code binds `name`, if the running code is in a function. With it comes the whole
    /// `{ name } let`, if that binds nothing else.
    fn top_level_binding(&self, name: &str) -> Option<(Span, Option<Span>)> {
        let is = |tree: &Tree, wanted: &str| tree.plain_word().is_some_and(|word| word == wanted);
        let code = self.checker.program.code_of(self.scope.module);
        let bound = code.trees.windows(2).find_map(|pair| match &pair[0].kind {
            TreeKind::Block(names) if is(&pair[1], "let") => {
                let alone = (names.trees.len() == 1).then(|| pair[0].span.to(pair[1].span));
                Some((names.trees.iter().find(|tree| is(tree, name))?.span, alone))
            }
            _ => None,
        });
        bound.filter(|_| !matches!(self.checker.program.definitions[self.function].role, Role::Main))
    }
}
