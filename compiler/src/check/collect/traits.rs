//! Defines traits: their parameters, parents and method signatures.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Collector;
use super::resolve::Resolver;
use crate::check::definitions::{Bound, Meaning, Param, ParamKind, TraitId};
use crate::check::errors::{names, traits};
use crate::check::scope::Namespace;
use crate::source::Span;
use crate::syntax::ast::{self, Ident, ItemKind, TypeExprKind};

/// The traits that are still to be defined, each with its `inher`.
type Waiting<'a> = FxHashMap<TraitId, (&'a ast::Trait, Option<&'a ast::Inherit>)>;

impl<'a> Collector<'a> {
    pub(super) fn define_traits(&mut self, items: &'a [ast::Item]) {
        let mut waiting: Waiting = self.traits.iter().map(|&(id, source)| (id, (source, None))).collect();
        for item in items {
            let ItemKind::Inherit(inherit) = &item.kind else { continue };
            let name = &inherit.head.name;
            let found = self.checker.program.scopes.find_here(self.module, &[Namespace::Trait], &name.name);
            match found.map(|binding| &binding.meaning) {
                Some(Meaning::Trait(id)) if let Some((source, slot)) = waiting.get_mut(id) => {
                    if let Some(earlier) = slot.replace(inherit) {
                        self.report(names::defined_twice(name, Some(earlier.head.name.span)));
                    } else if self.comes_before(source.head.name.span, name.span) {
                        self.report(traits::inher_after_trait(name, source.head.name.span));
                    }
                }
                // A standard trait keeps its parents when it is restated.
                Some(_) => drop(self.resolver().bounds(&inherit.parents)),
                None if self.checker.program.scopes.module(self.module).is_whole => {
                    self.report(traits::inher_without_trait(name))
                }
                None => {}
            }
        }
        for (id, _) in self.traits.clone() {
            self.define_trait(id, &mut waiting);
        }
    }

    /// Whether `first` is earlier than `second` in one of the program's files. In the library, order does not matter.
    pub(super) fn comes_before(&self, first: Span, second: Span) -> bool {
        !self.is_library() && first.file == second.file && first.start < second.start
    }

    fn define_trait(&mut self, id: TraitId, waiting: &mut Waiting<'a>) {
        let Some((source, inherit)) = waiting.remove(&id) else { return };
        let written = inherit.map_or(&[][..], |inherit| &inherit.parents);
        let declared = [&source.head.parameters[..], inherit.map_or(&[], |inherit| &inherit.head.parameters)];
        self.checker.program.definitions[id].declares_params = declared.iter().any(|params| !params.is_empty());
        let mut params = self.own_params(source, declared.into_iter().find(|params| !params.is_empty()).unwrap_or(&[]));
        let mut parents = Vec::new();
        for parent in written {
            if let TypeExprKind::Named(name, _) = &parent.kind
                && let Some(binding) = self.checker.program.scopes.find(self.module, &[Namespace::Trait], &name.name)
                && let Meaning::Trait(parent) = binding.meaning
            {
                self.define_trait(parent, waiting);
            }
            let mut resolver = self.resolver();
            resolver.params = params;
            let bound = resolver.bound(parent);
            params = resolver.params;
            match bound {
                // A parent that has no parameters yet, not even `Self`, is still being defined: this is a cycle.
                Some(bound) if self.checker.program.definitions[bound.id].params.is_empty() => {
                    self.report(traits::inheritance_cycle(
                        parent.span,
                        &source.head.name,
                        &self.checker.program.definitions[bound.id].name,
                    ));
                }
                Some(bound) if bound.arguments.is_empty() => {
                    parents.push(self.pass_params(id, bound.id, &mut params, parent.span))
                }
                bound => parents.extend(bound),
            }
        }
        let definition = &mut self.checker.program.definitions[id];
        (definition.params, definition.parents) = (params, parents);
    }

    /// `Self`, and the declared parameters or else the variables that the methods use.
    fn own_params(&mut self, source: &ast::Trait, declared: &[ast::TypeParameter]) -> Vec<Param> {
        let mut resolver = self.resolver();
        resolver.add_param(Ident { name: "Self".into(), span: source.head.name.span }, Vec::new(), ParamKind::Named);
        resolver.declare(declared);
        if declared.is_empty() {
            resolver.is_survey = true;
            for method in &source.methods {
                resolver.function(&method.signature);
            }
            resolver.params.retain(|param| param.kind == ParamKind::Named);
        }
        resolver.params
    }

    /// Gives a parent that is named without arguments those of the child.
    fn pass_params(&mut self, child: TraitId, parent: TraitId, params: &mut Vec<Param>, span: Span) -> Bound {
        let (child, definition) = (&self.checker.program.definitions[child], &self.checker.program.definitions[parent]);
        let is_missing = definition.declares_params && params.len() == 1 && definition.module == self.module;
        let fault = (is_missing && !self.is_library()).then(|| traits::parent_needs_arguments(span, child, definition));
        let mut arguments = Vec::new();
        for (position, inherited) in definition.params.iter().enumerate().skip(1) {
            let by_name = params.iter().position(|param| param.name.name == inherited.name.name);
            let index = by_name
                .or((child.declares_params && position < params.len()).then_some(position))
                .unwrap_or_else(|| {
                    params.push(Param { bounds: Vec::new(), ..inherited.clone() });
                    params.len() - 1
                });
            arguments.push(self.checker.program.types.param(index));
        }
        self.checker.program.diagnostics.extend(fault);
        Bound { id: parent, arguments }
    }

    pub(super) fn define_methods(&mut self) {
        for (id, source) in self.traits.clone() {
            for (method, declared) in
                self.checker.program.definitions[id].methods.clone().into_iter().zip(&source.methods)
            {
                let params = self.checker.program.definitions[id].params.clone();
                let mut resolver = Resolver::new(self.checker, self.module);
                resolver.params = params;
                self.checker.program.definitions[method].scheme = Rc::new(resolver.scheme(&declared.signature, &[], 0));
            }
        }
    }
}
