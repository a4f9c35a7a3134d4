//! Adds each impl's methods to the overloads of its trait.

use std::rc::Rc;

use super::Collector;
use super::complete::Promise;
use crate::check::definitions::{Bound, FunctionId, Impl, Meaning, MethodId, Overload, ParamKind, Role, Scheme};
use crate::check::errors::traits;
use crate::check::infer::Inference;
use crate::check::scope::{ModuleId, Namespace};
use crate::check::traits::Verdict;
use crate::check::types::{Ty, TyKind};
use crate::syntax::Name;
use crate::syntax::ast::{self, Ident, ItemKind, TypeExprKind};

/// The traits whose types the compiler and the library's intrinsics count on.
const SEALED_TRAITS: [&str; 5] = ["Size", "Float", "Primitive", "Stackable", "Implementable"];

impl Collector<'_> {
    pub(super) fn define_impls(&mut self, items: &[ast::Item]) -> Vec<Promise> {
        let mut promises = Vec::new();
        for item in items {
            let ItemKind::Impl(source) = &item.kind else { continue };
            let Some(mut promise) = self.read_header(source) else { continue };
            self.checker.program.definitions[promise.id].impls.push(promise.header.clone());
            for method in &source.methods {
                promise.is_whole &= self.define_method(&mut promise, method).is_some();
            }
            promises.push(promise);
        }
        promises
    }

    pub(super) fn read_header(&mut self, source: &ast::Impl) -> Option<Promise> {
        let (TypeExprKind::Named(trait_name, _), TypeExprKind::Named(target_name, _)) =
            (&source.implemented.kind, &source.target.kind)
        else {
            return None;
        };
        let is =
            |namespace, name: &Ident| self.checker.program.scopes.find(self.module, &[namespace], &name.name).is_some();
        // Is the impl written the wrong way round? `String` is both a type and a trait, so for it the methods tell.
        let is_targets = |method: &ast::Method| {
            let found = self.checker.program.scopes.find(self.module, &[Namespace::Word], &method.name.name);
            let Some(&Meaning::Method(id)) = found.map(|binding| &binding.meaning) else { return false };
            let owner = &self.checker.program.definitions[self.checker.program.definitions[id].owner].name.name;
            *owner == target_name.name && *owner != trait_name.name
        };
        let starts_with_type = !is(Namespace::Trait, trait_name)
            || is(Namespace::Type, trait_name) && source.methods.iter().any(is_targets);
        if starts_with_type && is(Namespace::Trait, target_name) {
            let [first, second] = [&source.implemented, &source.target]
                .map(|part| (part.span, self.checker.program.sources.text(part.span)));
            self.report(traits::impl_reversed(first, second));
            return None;
        }
        let mut resolver = self.resolver();
        resolver.declare(&source.bounded);
        let is_for_everything =
            trait_name.name == target_name.name && matches!(resolver.meaning(target_name), Some(Meaning::Trait(_)));
        let target = if is_for_everything {
            resolver.add_param(target_name.clone(), Vec::new(), ParamKind::Input)
        } else {
            resolver.ty(&source.target)
        };
        let implemented = resolver.bound(&source.implemented)?;
        let mut params = resolver.params;
        for (index, param) in params.iter_mut().enumerate() {
            // A target that is a trait becomes `Self`, which no method may tie to another type. They may still tie a
            // target's left-out arguments.
            if target == self.checker.program.types.param(index) && param.kind == ParamKind::Input {
                (param.name.name, param.kind) = ("Self".into(), ParamKind::Named);
            }
        }
        let definition = &self.checker.program.definitions[implemented.id];
        if self.checker.program.types.contents(target).errors {
            return None;
        }
        if !self.is_library()
            && definition.module == ModuleId::LIBRARY
            && SEALED_TRAITS.contains(&definition.name.name.as_str())
        {
            let holds = self.checker.program.solver().satisfies(
                &Inference::new(self.checker.program.types.clone()),
                target,
                implemented.id,
            );
            if holds != Verdict::Yes || !source.methods.is_empty() {
                self.report(traits::sealed(trait_name));
            }
            return None;
        }
        if self.comes_before(trait_name.span, definition.name.span) {
            self.report(traits::impl_before_trait(trait_name, definition.name.span));
        }
        Some(Promise {
            id: implemented.id,
            header: Rc::new(Impl { params, target, arguments: implemented.arguments, module: self.module }),
            parents: Vec::new(),
            methods: Vec::new(),
            span: source.implemented.span,
            target_span: source.target.span,
            is_whole: source.is_whole,
        })
    }

    fn define_method(&mut self, promise: &mut Promise, source: &ast::Method) -> Option<()> {
        let (owner, method) = self.find_method(promise, &source.name)?;
        self.refer_to_method(method, &source.name);
        let header = promise.header.clone();
        let target = header.target;
        let trait_params =
            self.checker.program.definitions[owner.id].params.iter().map(|param| param.name.name.clone());
        let aliases: Vec<(Name, Ty)> = trait_params.zip([target].into_iter().chain(owner.arguments.clone())).collect();
        let mut resolver = self.resolver();
        (resolver.params, resolver.aliases) = (header.params.clone(), aliases.clone());
        let first_bound = usize::from(header.params.first().is_some_and(|param| param.name.name == "Self"));
        let mut scheme = resolver.scheme(&source.signature, &source.bounds, first_bound);
        let declared = self.checker.program.definitions[method].scheme.clone();
        if (scheme.inputs.len(), scheme.outputs.len()) != (declared.inputs.len(), declared.outputs.len()) {
            let shown = self.checker.program.show_scheme(&declared);
            self.report(traits::method_arity(&source.name, source.signature.span, &shown, &declared));
            return None;
        }
        self.tie_target(&header, &mut scheme);
        self.note_parent(promise, owner);
        if source.body.trees.is_empty() && self.has_native(method, target) {
            return Some(());
        }
        let conforms = |(&wanted, &ty): (&Ty, &Ty)| self.conforms(wanted, &declared, ty, &scheme, target);
        let declared_inputs = declared.inputs.iter().zip(&scheme.inputs).all(conforms);
        let declared_outputs = declared.outputs.iter().zip(&scheme.outputs).map(conforms).collect();
        let overload = Overload { method, target, aliases, declared_inputs, declared_outputs };
        let role = Role::Method(Rc::new(overload));
        let id = self.checker.add_code(source.name.clone(), self.module, source.body.clone(), scheme, role);
        self.add_overload(method, id);
        promise.methods.push(method);
        Some(())
    }

    /// A method of the implemented trait or of one that it inherits.
    fn find_method(&mut self, promise: &Promise, name: &Ident) -> Option<(Bound, MethodId)> {
        let definitions = &self.checker.program.definitions;
        let owners = self.checker.program.solver().with_ancestors(&promise.bound());
        let methods =
            || owners.iter().flat_map(|owner| definitions[owner.id].methods.iter().map(move |&method| (owner, method)));
        if let Some((owner, method)) = methods().find(|&(_, method)| definitions[method].name.name == name.name) {
            return Some((owner.clone(), method));
        }
        let known = methods().map(|(_, method)| definitions[method].name.name.as_str());
        let elsewhere = definitions.methods.values().rfind(|method| method.name.name == name.name);
        let elsewhere = elsewhere.map(|method| definitions[method.owner].name.name.as_str());
        self.report(traits::not_a_method(name, &definitions[promise.id].name.name, known.collect(), elsewhere));
        None
    }

    fn refer_to_method(&mut self, method: MethodId, name: &Ident) {
        let module = self.checker.program.definitions[self.checker.program.definitions[method].owner].module;
        if let Some(binding) =
            self.checker.program.scopes.find_here(module, &[Namespace::Word], &name.name).filter(|_| !self.is_library())
        {
            self.checker.program.observations.refer(self.checker.program.options, name.span, binding);
        }
    }

    /// An impl that gives a method of an inherited trait is an impl of that trait too.
    fn note_parent(&mut self, promise: &mut Promise, owner: Bound) {
        if !promise.implements(owner.id) {
            promise.parents.push(owner.id);
            let Impl { ref params, target, module, .. } = *promise.header;
            let header = Impl { params: params.clone(), target, arguments: owner.arguments, module };
            self.checker.program.definitions[owner.id].impls.push(Rc::new(header));
        }
    }

    /// Drops the bounds of the target's parameters that the method's own types do not mention, as nothing can
    /// determine those.
    fn tie_target(&self, header: &Impl, scheme: &mut Scheme) {
        let types = &self.checker.program.types;
        for index in 0..header.params.len() {
            if !scheme.inputs.iter().chain(&scheme.outputs).any(|&ty| types.mentions(ty, types.param(index))) {
                scheme.params[index].bounds.clear();
            }
        }
    }

    /// Whether an empty body for `target` asks for the library's own operation.
    fn has_native(&self, method: MethodId, target: Ty) -> bool {
        let owner = self.checker.program.definitions[method].owner;
        !self.is_library()
            && self.checker.program.definitions[owner].module == ModuleId::LIBRARY
            && self.checker.program.types.head(target).is_some_and(|head| head.is_primitive() || target == Ty::STRING)
    }

    /// Whether `ty` is what the trait's `wanted` comes to for this target.
    fn conforms(&self, wanted: Ty, declared: &Scheme, ty: Ty, scheme: &Scheme, target: Ty) -> bool {
        match (self.checker.program.types.kind(wanted), self.checker.program.types.kind(ty)) {
            (TyKind::Param(0), _) => ty == target,
            (TyKind::Param(wanted), TyKind::Param(index)) => {
                let (wanted, param) = (&declared.params[wanted as usize], &scheme.params[index as usize]);
                wanted.kind == ParamKind::Input && param.kind == ParamKind::Input && wanted.bounds == param.bounds
            }
            (TyKind::Known(wanted, patterns), TyKind::Known(head, arguments)) => {
                let mut pairs = patterns.iter().zip(arguments.iter());
                wanted == head && pairs.all(|(&wanted, &ty)| self.conforms(wanted, declared, ty, scheme, target))
            }
            _ => false,
        }
    }

    fn add_overload(&mut self, method: MethodId, id: FunctionId) {
        let twin = if self.is_library() { None } else { self.checker.program.solver().find_twin(method, id) };
        let overloads = &mut self.checker.program.definitions[method].overloads;
        let Some(position) = twin else { return overloads.push(id) };
        let earlier = overloads[position];
        let earlier = &self.checker.program.definitions[earlier];
        if self.checker.program.scopes.is_of_earlier_entry(earlier.module) {
            self.checker.program.definitions[method].overloads[position] = id;
        } else {
            let function = &self.checker.program.definitions[id];
            self.report(traits::implemented_twice(
                &function.name,
                earlier.name.span,
                &self.checker.program.show_scheme(&function.scheme),
            ));
        }
    }
}
