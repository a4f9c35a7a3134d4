//! Checks that each impl, taken with all the others, has every method and inherited trait.
//!
//! What the impl's type lacks outright is an error. What it lacks only for some type arguments, or with the arguments
//! that the trait asks for, is a warning: the program is sound, since a use of what is missing is an error of its own.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::check::definitions::{Bound, FunctionId, Impl, MethodId, TraitId};
use crate::check::display::with_arguments;
use crate::check::errors::traits::{self, Gaps, MissingBound};
use crate::check::infer::Inference;
use crate::check::traits::Verdict;
use crate::check::types::{Head, Ty, TyKind};
use crate::check::{CheckedProgram, Checker, scope};
use crate::diagnostics::Diagnostic;
use crate::source::Span;

/// One `impl`'s claim that its types have a trait.
pub(super) struct Promise {
    pub(super) id: TraitId,
    pub(super) header: Rc<Impl>,
    /// The inherited traits of which it gives methods.
    pub(super) parents: Vec<TraitId>,
    /// The methods of which it adds overloads.
    pub(super) methods: Vec<MethodId>,
    pub(super) span: Span,
    pub(super) target_span: Span,
    /// False if one of its methods was faulty.
    pub(super) is_whole: bool,
}

impl Promise {
    pub(super) fn bound(&self) -> Bound {
        Bound { id: self.id, arguments: self.header.arguments.clone() }
    }

    pub(super) fn implements(&self, id: TraitId) -> bool {
        id == self.id || self.parents.contains(&id)
    }
}

pub(super) fn check(checker: &mut Checker, promises: &[Promise]) {
    let key = |promise: &Promise| (promise.id, promise.header.target);
    let mut faulty: FxHashSet<_> = promises.iter().filter(|promise| !promise.is_whole).map(key).collect();
    let (mut seen, mut warned) = (FxHashSet::default(), FxHashSet::default());
    for promise in promises {
        if faulty.contains(&key(promise)) {
            continue;
        }
        // Only the first impl of a trait for one form of type can be an error: later ones may merely add to it.
        if seen.insert(key(promise))
            && let Some(error) = Audit::new(&checker.program, promise, Rigour::Outright).run()
        {
            faulty.insert(key(promise));
            checker.program.diagnostics.push(error);
        } else if let Some(warning) = Audit::new(&checker.program, promise, Rigour::Exact).run()
            && warned.insert(warning.message.clone())
        {
            checker.program.diagnostics.push(warning);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Rigour {
    /// Passes over the arguments of traits, and the bounds on the arguments of the type.
    Outright,
    Exact,
}

/// The search for what one impl lacks.
struct Audit<'a> {
    program: &'a CheckedProgram,
    promise: &'a Promise,
    rigour: Rigour,
    infer: Inference,
    gaps: Gaps,
}

impl<'a> Audit<'a> {
    fn new(program: &'a CheckedProgram, promise: &'a Promise, rigour: Rigour) -> Audit<'a> {
        let mut infer = Inference::new(program.types.clone());
        let params = promise.header.params.iter().enumerate();
        infer.assumptions = params.map(|(index, param)| (program.types.param(index), param.bounds.clone())).collect();
        let mut audit = Audit { program, promise, rigour, infer, gaps: Gaps::default() };
        audit.assume_well_formed(promise.header.target);
        audit
    }

    /// If `Box` is declared as `Box<T:Number>`, an impl for `Box<T>` need not say so again.
    fn assume_well_formed(&mut self, ty: Ty) {
        let TyKind::Known(head, arguments) = self.program.types.kind(ty) else { return };
        if let Head::Data(id) = head {
            for (param, &argument) in self.program.definitions[id].params.iter().zip(arguments.iter()) {
                let bounds = param.bounds.iter().map(|bound| Bound { id: bound.id, arguments: Vec::new() });
                self.infer.assumptions.push((argument, bounds.collect()));
            }
        }
        arguments.iter().for_each(|&argument| self.assume_well_formed(argument));
    }

    fn run(mut self) -> Option<Diagnostic> {
        let Audit { program, promise, rigour, .. } = self;
        let mut met = FxHashSet::default();
        for bound in program.solver().elaborate(promise.header.target, &promise.bound()) {
            // Where a trait is inherited with several lists of arguments, the impl's methods are for the first.
            let is_first = met.insert(bound.id);
            if is_first && promise.implements(bound.id) {
                self.check_methods(&bound);
            } else if (is_first || rigour == Rigour::Exact) && !program.solver().is_composite(bound.id) {
                self.check_parent(&bound);
            }
        }
        if self.gaps.methods.is_empty() && self.gaps.parents.is_empty() {
            return None;
        }
        let target = (promise.target_span, program.sources.text(promise.target_span));
        let report = if rigour == Rigour::Outright { traits::incomplete_impl } else { traits::partial_impl };
        Some(report(promise.span, target, &self.show(&promise.bound()), &self.gaps))
    }

    fn check_methods(&mut self, bound: &Bound) {
        let Audit { program, promise, rigour, .. } = *self;
        let target = promise.header.target;
        for &method in program.definitions[bound.id].methods.iter().filter(|method| !promise.methods.contains(method)) {
            let overloads = program.solver().overloads_on(&self.infer, method, target);
            let mut refusals = Vec::new();
            let is_covered = overloads.into_iter().any(|id| {
                let verdict = self.covers(id);
                refusals.push(verdict);
                self.accepts(verdict)
            });
            if is_covered
                && (rigour == Rigour::Outright
                    || program.solver().has_method_for(&mut self.infer, target, bound, method))
            {
                continue;
            }
            refusals.into_iter().filter(|_| !is_covered).for_each(|verdict| self.note_bound(verdict));
            let definition = &program.definitions[method];
            self.gaps.methods.push((definition.name.name.to_string(), program.show_scheme(&definition.scheme)));
        }
    }

    /// The parent's own impl is checked for its methods.
    fn check_parent(&mut self, bound: &Bound) {
        let target = self.promise.header.target;
        let verdict = self.program.solver().satisfies(&self.infer, target, bound.id);
        let holds = self.accepts(verdict)
            && (self.rigour == Rigour::Outright || self.program.solver().has_arguments(&mut self.infer, target, bound));
        if !holds {
            self.note_bound(verdict);
            self.gaps.parents.push(self.show(bound));
        }
    }

    /// Whether the impl from which the overload comes is for all of this impl's types.
    fn covers(&mut self, id: FunctionId) -> Verdict {
        let (program, target) = (self.program, self.promise.header.target);
        let function = &program.definitions[id];
        self.infer.trial(|infer| {
            let arguments = infer.fresh_list(function.scheme.params.len());
            let covered = function.overload().map(|overload| program.types.substitute(overload.target, &arguments));
            if !covered.is_some_and(|covered| infer.unify(covered, target)) {
                return Verdict::No;
            }
            let params = function.scheme.params.iter().zip(arguments);
            let bounds = params.flat_map(|(param, ty)| param.bounds.iter().map(move |bound| (ty, bound.id)));
            Verdict::all(bounds.map(|(ty, id)| program.solver().satisfies(infer, ty, id)))
        })
    }

    fn accepts(&self, verdict: Verdict) -> bool {
        match verdict {
            Verdict::No => false,
            Verdict::Needs(opaque, _) => self.rigour == Rigour::Outright && opaque != self.promise.header.target,
            Verdict::Maybe | Verdict::Yes => true,
        }
    }

    /// Keeps the first bound on a type argument that would close a gap, if a program can write it.
    fn note_bound(&mut self, verdict: Verdict) {
        if let Verdict::Needs(opaque, id) = verdict
            && opaque != self.promise.header.target
            && let TyKind::Param(index) = self.program.types.kind(opaque)
            && let needed = &self.program.definitions[id].name.name
            && !scope::is_private(needed)
        {
            let variable = self.promise.header.params[index as usize].name.name.to_string();
            self.gaps.bound.get_or_insert(MissingBound { variable, needed: needed.to_string() });
        }
    }

    fn show(&self, bound: &Bound) -> String {
        let arguments = if self.program.solver().gives_arguments(bound) { bound.arguments.as_slice() } else { &[] };
        let arguments = self.program.show_types(arguments, &self.promise.header.params);
        with_arguments(&self.program.definitions[bound.id].name.name, &arguments)
    }
}
