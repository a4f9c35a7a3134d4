//! Checks that each impl, taken with all the others, has every method and inherited trait.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::check::Checker;
use crate::check::definitions::{Impl, MethodId, TraitId};
use crate::check::errors::traits;
use crate::check::infer::Inference;
use crate::check::traits::Verdict;
use crate::source::Span;

/// One `impl`'s claim that its types have a trait.
pub(super) struct Promise {
    pub(super) id: TraitId,
    pub(super) types: Rc<Impl>,
    pub(super) span: Span,
    pub(super) target_span: Span,
    /// False if one of its methods was faulty.
    pub(super) is_whole: bool,
}

pub(super) fn check(checker: &mut Checker, promises: &[Promise]) {
    let key = |promise: &Promise| (promise.id, promise.types.target);
    let mut settled: FxHashSet<_> = promises.iter().filter(|promise| !promise.is_whole).map(key).collect();
    for promise in promises.iter().filter(|promise| settled.insert(key(promise))) {
        let mut infer = Inference::new(checker.types.clone());
        let params = promise.types.params.iter().enumerate();
        infer.assumptions = params.map(|(index, param)| (checker.types.param(index), param.bounds.clone())).collect();
        let definitions = &checker.definitions;
        let (mut methods, mut parents) = (Vec::new(), Vec::new());
        for id in checker.ancestors(promise.id) {
            // Another impl's promise is checked on its own.
            let is_own = definitions[id].impls.iter().any(|types| Rc::ptr_eq(types, &promise.types));
            if is_own {
                methods.extend(
                    definitions[id]
                        .methods
                        .iter()
                        .filter(|&&method| !is_supplied(checker, &mut infer, method, promise)),
                );
            } else if !checker.is_composite(id) && lacks(checker, &infer, id, promise) {
                parents.push(definitions[id].name.name.as_str());
            }
        }
        let describe =
            |&id: &MethodId| (definitions[id].name.name.as_str(), checker.show_scheme(&definitions[id].scheme));
        let methods: Vec<_> = methods.iter().map(describe).collect();
        if !methods.is_empty() || !parents.is_empty() {
            let (name, target) = (&definitions[promise.id].name.name, checker.sources.text(promise.target_span));
            let fault = traits::incomplete_impl(promise.span, (promise.target_span, target), name, &methods, &parents);
            checker.diagnostics.push(fault);
        }
    }
}

fn lacks(checker: &Checker, infer: &Inference, id: TraitId, promise: &Promise) -> bool {
    match checker.satisfies(infer, promise.types.target, id) {
        Verdict::No => true,
        Verdict::Needs(ty, _) => ty == promise.types.target,
        Verdict::Maybe | Verdict::Yes => false,
    }
}

fn is_supplied(checker: &Checker, infer: &mut Inference, method: MethodId, promise: &Promise) -> bool {
    let target = promise.types.target;
    checker.definitions[method].overloads.iter().any(|&id| {
        let function = &checker.definitions[id];
        infer.trial(|infer| {
            let arguments = infer.fresh_list(function.scheme.params.len());
            let covered = function.overload().map(|overload| checker.types.substitute(overload.target, &arguments));
            let mut demands = function
                .scheme
                .params
                .iter()
                .zip(&arguments)
                .flat_map(|(param, &ty)| param.bounds.iter().map(move |bound| (ty, bound.id)));
            covered.is_some_and(|covered| infer.unify(covered, target))
                && demands.all(|(ty, id)| match checker.satisfies(infer, ty, id) {
                    Verdict::No => false,
                    Verdict::Needs(opaque, _) => opaque != target,
                    Verdict::Maybe | Verdict::Yes => true,
                })
        })
    })
}
