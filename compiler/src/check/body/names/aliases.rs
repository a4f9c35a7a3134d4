//! Uses of an [alias](crate::check::aliases) in code.

use crate::check::body::stack::{Slot, SlotKind};
use crate::check::body::{Machine, Outcome};
use crate::check::definitions::ConstId;
use crate::check::errors::{self, Use};
use crate::check::scope::{self, Binding, ModuleId, Namespace};
use crate::check::types::{BUILT_IN, Head, Ty};
use crate::syntax;
use crate::syntax::ast::{Ident, TypeExprKind};
use crate::syntax::tree::Word;

impl Machine<'_> {
    /// An alias does what the name of its type would.
    pub(crate) fn alias_word(&mut self, at: &Use, id: ConstId, word: &Word) -> Outcome {
        let ty = self.alias_type(id, &word.joined(), Some(word));
        match self.types.head(ty) {
            None => Err(self.give_up()),
            Some(Head::Data(data)) if self.builds(data) => self.construct(at, data, 0, Some(ty)),
            Some(_) => {
                self.push(Slot::new(SlotKind::Type(ty), at.span));
                Ok(())
            }
        }
    }

    /// The type that `name` is an alias of, unless a type has that name itself. Any arguments are those of `word`.
    pub(crate) fn aliased_type(&mut self, name: &Ident, word: Option<&Word>) -> Option<Ty> {
        let program = &mut self.checker.program;
        let (id, binding) = program.alias_named(self.scope.module, &name.name)?;
        if program.scopes.find(self.scope.module, &[Namespace::Type], &name.name).is_some() {
            return None;
        }
        program.observations.refer(program.options, name.last_part(), &binding);
        Some(self.alias_type(id, name, word))
    }

    fn alias_type(&mut self, id: ConstId, name: &Ident, word: Option<&Word>) -> Ty {
        let arguments = match word.map(|word| syntax::parse_type(word, &mut self.diagnostics).kind) {
            Some(TypeExprKind::Named(_, arguments)) => arguments,
            Some(_) => return Ty::ERROR,
            None => Vec::new(),
        };
        self.resolve_types(&self.scope.clone(), |resolver| vec![resolver.apply_alias(id, name, &arguments, name.span)])
            [0]
    }

    /// The function `Type::member` that the module of `ty` shows to the running code.
    pub(crate) fn function_of_type(&self, ty: Ty, member: &Ident) -> Option<Binding> {
        let program = &self.checker.program;
        let (home, owner) = match self.types.head(ty)? {
            Head::Data(id) => (program.definitions[id].module, program.definitions[id].name.name.as_str()),
            head => (ModuleId::LIBRARY, BUILT_IN.iter().find(|entry| entry.0 == head)?.1),
        };
        let module = program.scopes.module(home);
        let names = if home == self.scope.module { &module.names } else { module.shown() };
        scope::find_in(names, &[Namespace::Word], &format!("{owner}::{}", member.name).into()).cloned()
    }

    /// Gives the result of a function such as `Stock::new` the type arguments of its `alias`, which stands for `ty`.
    /// The result may also be wrapped, as in an `Option` or a `Result`.
    pub(crate) fn require_aliased(&mut self, at: &Use, alias: &Ident, ty: Ty) -> Outcome {
        let Some(top) = self.stacks.peek(self.stack).next().filter(|top| top.origin == at.span) else { return Ok(()) };
        let top = self.infer.shallow(self.type_of(top));
        let inner = self.types.head(top).and_then(|_| self.types.arguments(top).first().copied());
        match [top].into_iter().chain(inner).find(|&found| self.infer.head(found) == self.types.head(ty)) {
            Some(found) if !self.infer.unify(found, ty) => {
                Err(self.report(at, errors::aliases::other_type(at, &self.show(found), alias, &self.show(ty))))
            }
            _ => Ok(()),
        }
    }
}
