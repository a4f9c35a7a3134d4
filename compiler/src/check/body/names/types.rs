//! Types that are written in code.

use super::Scope;
use crate::check::body::decisions::Decision;
use crate::check::body::stack::{Quotation, Slot, SlotKind};
use crate::check::body::{Machine, Outcome};
use crate::check::collect::resolve::Resolver;
use crate::check::definitions::{DataId, DataKind, Meaning, Param};
use crate::check::errors::{self, Use};
use crate::check::scope::Namespace;
use crate::check::types::{Head, Ty};
use crate::syntax;
use crate::syntax::tree::Word;

/// The words that take a type from the stack.
const TYPE_TAKERS: [&str; 3] = ["as", "parse", "try_parse"];

impl Machine<'_> {
    /// `Self` or `T`.
    pub(crate) fn type_variable(&mut self, at: &Use, word: &Word, ty: Ty) -> Outcome {
        let place = self.decisions.next_place();
        match (self.decisions.replay(place), self.infer.head(ty)) {
            (None, Some(head @ Head::Data(_))) if word.name.name == "Self" => self.type_word(at, head, word),
            _ => {
                self.decisions.record(place, || Decision::NoConstructor);
                self.push_type(at, word)
            }
        }
    }

    /// A struct's name builds one, unless the next word wants a type.
    pub(crate) fn type_word(&mut self, at: &Use, head: Head, word: &Word) -> Outcome {
        match head {
            Head::Data(id) if self.builds(id) => {
                let written = word.arguments.is_some().then(|| self.named_type(word, &self.scope.clone()));
                self.construct(at, id, 0, written)
            }
            _ => self.push_type(at, word),
        }
    }

    /// Whether the name of `id` builds a value here.
    pub(super) fn builds(&self, id: DataId) -> bool {
        self.checker.program.definitions[id].kind == DataKind::Struct && !self.is_followed_by(&TYPE_TAKERS)
    }

    pub(crate) fn trait_word(&mut self, at: &Use, word: &Word) -> Outcome {
        // `String` is the type even where the program restates the trait.
        if matches!(
            self.checker.program.standard(Namespace::Type, &word.name.name),
            Meaning::Type(Head::String | Head::Identifier)
        ) {
            return self.push_type(at, word);
        }
        Err(self.report(at, errors::names::trait_in_code(at)))
    }

    fn push_type(&mut self, at: &Use, word: &Word) -> Outcome {
        let ty = self.named_type(word, &self.scope.clone());
        self.push(Slot::new(SlotKind::Type(ty), at.span));
        Ok(())
    }

    pub(crate) fn named_type(&mut self, word: &Word, scope: &Scope) -> Ty {
        let written = syntax::parse_type(word, &mut self.diagnostics);
        self.resolve_types(scope, |resolver| vec![resolver.ty(&written)])[0]
    }

    /// The function type that a tuple spells.
    pub(crate) fn effect_of(&mut self, tuple: &Quotation) -> Ty {
        let signature = syntax::parse_signature(&tuple.code, &mut self.diagnostics);
        self.resolve_types(&tuple.scope, |resolver| vec![resolver.function(&signature)])[0]
    }

    /// Reads types that are written in code. Variables that `scope` does not know are left to inference.
    pub(crate) fn resolve_types(&mut self, scope: &Scope, read: impl FnOnce(&mut Resolver) -> Vec<Ty>) -> Vec<Ty> {
        let reported = self.checker.program.diagnostics.len();
        let types = self.types.clone();
        let mut resolver = Resolver::new(self.checker, scope.module);
        // The resolver knows no inference variables, so a parameter stands in for each type in scope. A type with
        // arguments keeps its head, which `Self<T>` needs, and gets a stand-in for each argument.
        let mut known = Vec::new();
        for (name, ty) in scope.type_names.iter() {
            let mut stand_in = |ty: Ty| {
                resolver.params.push(Param::unnamed(scope.span));
                known.push(ty);
                types.param(known.len() - 1)
            };
            let alias = match types.head(*ty) {
                Some(head) => {
                    types.known(head, &types.arguments(*ty).iter().map(|&inner| stand_in(inner)).collect::<Vec<_>>())
                }
                None => stand_in(*ty),
            };
            resolver.aliases.push((name.clone(), alias));
        }
        let resolved = read(&mut resolver);
        let unknown = resolver.params.len() - known.len();
        known.extend(self.infer.fresh_list(unknown));
        self.diagnostics.extend(self.checker.program.diagnostics.drain(reported..));
        self.is_sound &= resolved.iter().all(|&ty| !types.contents(ty).errors);
        types.substitute_all(&resolved, &known)
    }
}
