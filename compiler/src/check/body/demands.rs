//! Questions that may have to wait until more types are known.
//!
//! A demand is tried when it is made, and again whenever one of the variables that it waits for changes.

use rustc_hash::FxHashMap;

use super::Machine;
use super::lambdas::Lambda;
use super::matching::Match;
use super::operators::Operation;
use crate::check::definitions::Bound;
use crate::check::definitions::{FunctionId, ParamKind, TraitId};
use crate::check::errors::traits::Lack;
use crate::check::errors::{self, Use};
use crate::check::infer::VarKind;
use crate::check::instances::{Caller, Outputs};
use crate::check::scope::{self, ModuleId};
use crate::check::traits::Verdict;
use crate::check::typed::Var;
use crate::check::types::{Head, Ty, TyKind};
use crate::source::Span;
use crate::syntax::ast::Ident;

#[derive(Clone)]
pub(super) enum Demand {
    /// An index into [`Demands::operations`].
    Operation(usize),
    /// The outputs that the body of `function` gives for these arguments.
    Outputs { function: FunctionId, arguments: Vec<Ty> },
    /// `subject` has a field `name` of type `ty`.
    Field { subject: Ty, origin: Span, name: Ident, ty: Ty },
    /// The body of a lambda whose inputs are not known yet.
    Lambda(Lambda),
}

pub(super) enum Progress {
    Done,
    /// For the open variables in these types.
    Waiting(Vec<Ty>),
}

pub(super) struct Call {
    pub(super) at: Use,
    pub(super) function: FunctionId,
    pub(super) arguments: Vec<Ty>,
    pub(super) callee: u32,
}

pub(super) struct Requirement {
    pub(super) at: Use,
    pub(super) ty: Ty,
    pub(super) id: TraitId,
    pub(super) origin: Option<Span>,
}

/// All that is left to do for the code that has run.
#[derive(Default)]
pub(super) struct Demands {
    /// `None` once it is settled.
    pub(super) waiting: Vec<Option<(Use, Demand)>>,
    /// The indices in `waiting` for each variable.
    watchers: FxHashMap<u32, Vec<usize>>,
    pub(super) bounds: Vec<Requirement>,
    pub(super) operations: Vec<(Use, Operation)>,
    pub(super) calls: Vec<Call>,
    /// The calls and operators whose function and types are settled.
    pub(super) resolved: Vec<Call>,
    pub(super) matches: Vec<Match>,
    /// Loop parameters that turned out to be a value from before the loop.
    pub(super) aliases: FxHashMap<Var, Var>,
    /// Indices into the checker's requests for run-time `eval`, each with its effect.
    pub(super) evals: Vec<(usize, Ty)>,
}

impl Machine<'_> {
    pub(super) fn demand(&mut self, at: &Use, demand: Demand) {
        if let Progress::Waiting(types) = self.attempt(at, &demand) {
            self.demands.waiting.push(Some((at.clone(), demand)));
            self.watch(self.demands.waiting.len() - 1, &types);
        }
    }

    pub(super) fn retry_demands(&mut self) {
        loop {
            let watchers = &mut self.demands.watchers;
            let mut woken: Vec<usize> =
                self.infer.drain_changes().filter_map(|var| watchers.remove(&var)).flatten().collect();
            if woken.is_empty() {
                return;
            }
            woken.sort_unstable();
            woken.dedup();
            for index in woken {
                self.retry(index);
            }
        }
    }

    pub(super) fn retry(&mut self, index: usize) {
        let Some((at, demand)) = self.demands.waiting[index].take() else { return };
        if self.spend(1, at.span).is_ok()
            && let Progress::Waiting(types) = self.attempt(&at, &demand)
        {
            self.demands.waiting[index] = Some((at, demand));
            self.watch(index, &types);
        }
    }

    /// The demands that wait for the variable `ty`, each with its index.
    pub(super) fn waiting_for(&self, ty: Ty) -> impl Iterator<Item = (usize, &Demand)> {
        let watchers = self.infer.open(ty).and_then(|(var, _)| self.demands.watchers.get(&var));
        watchers.into_iter().flatten().filter_map(|&index| Some((index, &self.demands.waiting[index].as_ref()?.1)))
    }

    fn watch(&mut self, index: usize, types: &[Ty]) {
        for (ty, _) in self.infer.open_vars(types) {
            if let Some((var, _)) = self.infer.open(ty) {
                self.demands.watchers.entry(var).or_default().push(index);
            }
        }
    }

    fn attempt(&mut self, at: &Use, demand: &Demand) -> Progress {
        match demand {
            Demand::Operation(index) => self.type_operation(at, &self.demands.operations[*index].1.clone()),
            Demand::Outputs { function, arguments } => self.ask_for_outputs(at, *function, arguments),
            Demand::Field { subject, origin, name, ty } => self.type_field(at, (*subject, *origin), name, *ty),
            Demand::Lambda(lambda) => self.attempt_lambda(at, lambda),
        }
    }

    /// The arguments of `function` that its caller decides.
    pub(super) fn given_arguments(&mut self, function: FunctionId, arguments: &[Ty]) -> Vec<Ty> {
        let by_body = self.checker.given_by_body(function);
        arguments.iter().enumerate().filter(|(index, _)| !by_body.contains(index)).map(|(_, &ty)| ty).collect()
    }

    fn ask_for_outputs(&mut self, at: &Use, function: FunctionId, arguments: &[Ty]) -> Progress {
        let given = self.given_arguments(function, arguments);
        if self.infer.open_vars(&given).iter().any(|&(_, kind)| matches!(kind, VarKind::General | VarKind::Abstract(_)))
        {
            return Progress::Waiting(given);
        }
        self.infer.apply_defaults(&given, |_| true);
        let scheme = self.checker.definitions[function].scheme.clone();
        let outputs = self.types.substitute_all(&scheme.outputs, arguments);
        let concrete: Vec<Ty> = arguments.iter().map(|&ty| self.infer.resolve_finally(ty)).collect();
        if concrete.iter().any(|&ty| self.types.contents(ty).params) {
            return Progress::Done;
        }
        let inputs = scheme.params.iter().zip(&concrete).filter(|(param, _)| param.kind != ParamKind::Output);
        let mut demands = inputs.flat_map(|(param, &ty)| param.bounds.iter().map(move |bound| (ty, bound.id)));
        let is_allowed = demands.all(|(ty, id)| self.checker.satisfies(&self.infer, ty, id) == Verdict::Yes);
        if !is_allowed || given.iter().any(|&ty| self.has_errors(ty)) || self.blamed.contains(&at.span) {
            self.poison(&outputs);
            return Progress::Done;
        }
        let instance = self.checker.request(function, &concrete, Caller { instance: self.instance, span: at.span });
        match self.checker.outputs_of(instance) {
            Outputs::Known(found) if !self.infer.unify_all(&outputs, &found) => {
                let name = self.checker.instance_name(instance);
                self.report(
                    at,
                    errors::types::output_not_inferred(
                        at.span,
                        &name,
                        &self.show_all(&found),
                        &self.show_all(&outputs),
                    ),
                );
            }
            Outputs::Known(_) | Outputs::Recursive => {}
            Outputs::Faulty => {
                self.give_up();
                self.poison(&outputs);
            }
        }
        Progress::Done
    }

    /// `origin` is where the value of that type comes from.
    pub(super) fn require_bound(&mut self, at: &Use, ty: Ty, id: TraitId, origin: Option<Span>) {
        let requirement = Requirement { at: at.clone(), ty, id, origin };
        if !self.check_bound(&requirement) {
            self.demands.bounds.push(requirement);
        }
    }

    /// Says whether the question is settled.
    pub(super) fn check_bound(&mut self, &Requirement { ref at, ty, id, origin }: &Requirement) -> bool {
        self.checker.narrow_literal(&mut self.infer, ty, id);
        match self.checker.satisfies(&self.infer, ty, id) {
            Verdict::Maybe => return false,
            Verdict::Yes => {}
            Verdict::Needs(opaque, needed) => self.warn_of_missing_bound(at, opaque, needed),
            Verdict::No => drop(self.report(at, errors::traits::missing(at, &self.lack(ty, id, origin), None))),
        }
        true
    }

    /// Warns once for each type and trait.
    pub(super) fn warn_of_missing_bound(&mut self, at: &Use, opaque: Ty, needed: TraitId) {
        let id = self.public_trait(needed);
        self.infer
            .assumptions
            .push((opaque, [needed].into_iter().chain(id).map(|id| Bound { id, arguments: Vec::new() }).collect()));
        let (Some(id), TyKind::Param(index)) = (id, self.types.kind(self.infer.resolve_finally(opaque))) else {
            return;
        };
        let function = &self.checker.definitions[self.function];
        let (param, needed) = (&self.params[index as usize], &self.checker.definitions[id].name.name);
        let owner = match function.overload() {
            Some(_) => errors::traits::Owner::Method,
            None => errors::traits::Owner::Function(&function.name.name),
        };
        let is_only_variable = self.params.iter().filter(|param| param.kind == ParamKind::Named).count() == 1;
        let is_fixable =
            is_only_variable && param.kind == ParamKind::Named && param.bounds.is_empty() && param.name.name != "Self";
        self.warn(errors::traits::missing_bound(
            at,
            &param.name,
            needed,
            owner,
            is_fixable.then_some(function.scheme.span),
        ));
    }

    /// `id`, or if that is private to the library, the widest trait that a program can name and that gives it.
    fn public_trait(&self, id: TraitId) -> Option<TraitId> {
        let definitions = &self.checker.definitions;
        let is_public = |id: &TraitId| {
            definitions[*id].module != ModuleId::LIBRARY || !scope::is_private(&definitions[*id].name.name)
        };
        let givers = definitions[id].impls.iter().filter(|header| self.types.head(header.target).is_none());
        let givers: Vec<&Bound> = givers
            .filter_map(|header| header.params.first()?.bounds.first())
            .filter(|bound| is_public(&bound.id))
            .collect();
        let widest = givers.iter().min_by_key(|bound| self.checker.with_ancestors(bound).len()).map(|bound| bound.id);
        Some(id).filter(is_public).or(widest)
    }

    /// Describes how `ty` fails to have the trait `id`.
    pub(super) fn lack(&self, ty: Ty, id: TraitId, origin: Option<Span>) -> Lack {
        let definitions = &self.checker.definitions;
        let concrete = self.infer.resolve_finally(ty);
        let name = |id: TraitId| definitions[id].name.name.to_string();
        let is_missing = |&id: &TraitId| {
            !self.checker.is_composite(id) && self.checker.satisfies(&self.infer, concrete, id) == Verdict::No
        };
        let public = self.public_trait(id);
        let is_own_type = matches!(self.types.head(concrete), Some(Head::Data(data)) if definitions[data].module != ModuleId::LIBRARY);
        let targets = definitions[id].impls.iter().filter(|header| self.types.head(header.target).is_some());
        let mut implemented_for: Vec<String> =
            targets.map(|header| self.checker.show_type(header.target, &header.params)).collect();
        implemented_for.retain(|name| !scope::is_private(name));
        implemented_for.dedup();
        if public.is_some() && definitions[id].module == ModuleId::LIBRARY {
            implemented_for.clear();
        }
        Lack {
            ty: self.show(ty),
            origin,
            name: public.map(name),
            missing_parents: public
                .filter(|&id| self.checker.is_composite(id))
                .into_iter()
                .flat_map(|id| self.checker.ancestors(id))
                .filter(is_missing)
                .map(name)
                .collect(),
            implemented_for,
            can_be_implemented: public == Some(id) && (is_own_type || definitions[id].module != ModuleId::LIBRARY),
        }
    }
}
