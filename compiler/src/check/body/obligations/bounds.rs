//! That a type must have a trait, and what to say if it has not.

use crate::check::body::Machine;
use crate::check::definitions::{Bound, ParamKind, TraitId};
use crate::check::errors::traits::Lack;
use crate::check::errors::{self, Use};
use crate::check::scope::{self, ModuleId};
use crate::check::traits::Verdict;
use crate::check::types::{Head, Ty, TyKind};
use crate::source::Span;

pub(super) struct BoundObligation {
    pub(super) at: Use,
    pub(super) ty: Ty,
    pub(super) id: TraitId,
    pub(super) origin: Option<Span>,
}

impl Machine<'_> {
    /// `origin` is where the value of that type comes from.
    pub(crate) fn require_bound(&mut self, at: &Use, ty: Ty, id: TraitId, origin: Option<Span>) {
        let obligation = BoundObligation { at: at.clone(), ty, id, origin };
        if !self.check_bound(&obligation) {
            self.obligations.bounds.push(obligation);
        }
    }

    /// Judges the bounds that were left open.
    pub(crate) fn check_remaining_bounds(&mut self, may_fall_back: bool) {
        let mut bounds = std::mem::take(&mut self.obligations.bounds);
        bounds.retain(|bound| !self.check_bound(bound));
        for bound in bounds {
            if let Some(types) = self.settled(&[bound.ty], may_fall_back) {
                self.check_bound(&BoundObligation { ty: types[0], ..bound });
            }
        }
    }

    /// Says whether the question is settled.
    pub(super) fn check_bound(&mut self, &BoundObligation { ref at, ty, id, origin }: &BoundObligation) -> bool {
        self.checker.program.solver().narrow_literal(&mut self.infer, ty, id);
        match self.checker.program.solver().satisfies(&self.infer, ty, id) {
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
        self.infer.assumptions.push((opaque, [needed].into_iter().chain(id).map(Bound::open).collect()));
        let (Some(id), TyKind::Param(index)) = (id, self.types.kind(self.infer.resolve_finally(opaque))) else {
            return;
        };
        let function = &self.checker.program.definitions[self.function];
        let (param, needed) = (&self.params[index as usize], &self.checker.program.definitions[id].name.name);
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

    /// The trait to name in a message: `id`, or if that is private to the library, the widest public trait that implies
    /// it.
    fn public_trait(&self, id: TraitId) -> Option<TraitId> {
        let definitions = &self.checker.program.definitions;
        let is_public = |id: &TraitId| {
            definitions[*id].module != ModuleId::LIBRARY || !scope::is_private(&definitions[*id].name.name)
        };
        let givers = definitions[id].impls.iter().filter(|header| self.types.head(header.target).is_none());
        let givers: Vec<&Bound> = givers
            .filter_map(|header| header.params.first()?.bounds.first())
            .filter(|bound| is_public(&bound.id))
            .collect();
        let widest = givers
            .iter()
            .min_by_key(|bound| self.checker.program.solver().with_ancestors(bound).len())
            .map(|bound| bound.id);
        Some(id).filter(is_public).or(widest)
    }

    /// Describes how `ty` fails to have the trait `id`.
    pub(super) fn lack(&self, ty: Ty, id: TraitId, origin: Option<Span>) -> Lack {
        let definitions = &self.checker.program.definitions;
        let concrete = self.infer.resolve_finally(ty);
        let name = |id: TraitId| definitions[id].name.name.to_string();
        let is_missing = |&id: &TraitId| {
            !self.checker.program.solver().is_composite(id)
                && self.checker.program.solver().satisfies(&self.infer, concrete, id) == Verdict::No
        };
        let public = self.public_trait(id);
        let head = self.types.head(concrete);
        let is_own_type = matches!(head, Some(Head::Data(data)) if definitions[data].module != ModuleId::LIBRARY);
        let targets = definitions[id].impls.iter().filter(|header| self.types.head(header.target).is_some());
        let mut implemented_for: Vec<String> =
            targets.map(|header| self.checker.program.show_type(header.target, &header.params)).collect();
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
                .filter(|&id| self.checker.program.solver().is_composite(id))
                .into_iter()
                .flat_map(|id| self.checker.program.solver().ancestors(id))
                .filter(is_missing)
                .map(name)
                .collect(),
            implemented_for,
            can_be_implemented: public == Some(id) && (is_own_type || definitions[id].module != ModuleId::LIBRARY),
        }
    }
}
