//! Whether a type has a trait.

use crate::check::Checker;
use crate::check::definitions::{Bound, DataKind, Impl, TraitId};
use crate::check::infer::{Inference, VarKind};
use crate::check::scope::ModuleId;
use crate::check::types::{Head, Ty, TyKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    No,
    /// It would, if this opaque type had this trait.
    Needs(Ty, TraitId),
    /// It depends on types that are not inferred yet.
    Maybe,
    Yes,
}

impl Verdict {
    fn strength(self) -> u8 {
        match self {
            Verdict::No => 0,
            Verdict::Needs(..) => 1,
            Verdict::Maybe => 2,
            Verdict::Yes => 3,
        }
    }

    pub(crate) fn all(verdicts: impl IntoIterator<Item = Verdict>) -> Verdict {
        verdicts.into_iter().min_by_key(|verdict| verdict.strength()).unwrap_or(Verdict::Yes)
    }

    fn or(self, other: Verdict) -> Verdict {
        if other.strength() > self.strength() { other } else { self }
    }
}

/// The questions that are being answered, so that impls for traits cannot go round in a circle.
type Path = Vec<(Ty, TraitId)>;

impl Checker {
    pub(in crate::check) fn satisfies(&self, infer: &Inference, ty: Ty, id: TraitId) -> Verdict {
        let ty = infer.resolve(ty);
        match infer.open(ty) {
            Some((_, VarKind::General)) => return Verdict::Maybe,
            Some((_, kind @ (VarKind::Literal | VarKind::Integer | VarKind::Float))) => {
                let integers = Ty::INTEGERS.iter().filter(|_| kind != VarKind::Float);
                let floats = Ty::FLOATS.iter().filter(|_| kind != VarKind::Integer);
                let possible = integers.chain(floats).any(|&ty| self.satisfies(infer, ty, id) == Verdict::Yes);
                return if possible { Verdict::Maybe } else { Verdict::No };
            }
            _ => {}
        }
        if let Some(&known) = self.trait_cache.borrow().satisfied.get(&(ty, id)) {
            return if known { Verdict::Yes } else { Verdict::No };
        }
        let verdict = self.judge(infer, ty, id, &mut Path::new());
        if self.types.is_concrete(ty) {
            self.trait_cache.borrow_mut().satisfied.insert((ty, id), verdict == Verdict::Yes);
        }
        verdict
    }

    /// Whether every type that has all of `bounds` has the trait `id`.
    pub(in crate::check) fn implies(&self, bounds: &[Bound], id: TraitId) -> bool {
        let mut infer = Inference::new(self.types.clone());
        let opaque = self.types.param(0);
        infer.assumptions.push((opaque, bounds.to_vec()));
        self.satisfies(&infer, opaque, id) == Verdict::Yes
    }

    /// All that a generic check assumes of the opaque type `ty`, inherited traits included.
    pub(in crate::check) fn assumed_of(&self, infer: &Inference, ty: Ty) -> Vec<Bound> {
        let about_it = infer.assumptions.iter().filter(|(opaque, _)| infer.shallow(*opaque) == infer.shallow(ty));
        about_it.flat_map(|(_, bounds)| bounds).flat_map(|bound| self.with_ancestors(bound)).collect()
    }

    /// Whether the trait only combines its parents, so that it needs no impl.
    pub(in crate::check) fn is_composite(&self, id: TraitId) -> bool {
        let definition = &self.definitions[id];
        definition.methods.is_empty()
            && !definition.parents.is_empty()
            && definition.impls.iter().all(|header| header.module != ModuleId::LIBRARY)
    }

    fn judge(&self, infer: &Inference, ty: Ty, id: TraitId, path: &mut Path) -> Verdict {
        let is_opaque = infer.is_opaque(ty);
        if !is_opaque && infer.open(ty).is_some() {
            return self.satisfies(infer, ty, id);
        }
        if ty == Ty::ERROR
            || self.has_by_nature(ty, id)
            || is_opaque && self.assumed_of(infer, ty).iter().any(|bound| bound.id == id)
        {
            return Verdict::Yes;
        }
        if path.contains(&(ty, id)) {
            return Verdict::No;
        }
        path.push((ty, id));
        let definition = &self.definitions[id];
        let mut verdict = Verdict::No;
        if self.is_composite(id) {
            verdict = Verdict::all(definition.parents.iter().map(|parent| self.judge(infer, ty, parent.id, path)));
        }
        for header in &definition.impls {
            if verdict != Verdict::Yes {
                verdict = verdict.or(self.judge_impl(infer, header, ty, path));
            }
        }
        path.pop();
        if is_opaque && verdict != Verdict::Yes { Verdict::Needs(ty, id) } else { verdict }
    }

    fn has_by_nature(&self, ty: Ty, id: TraitId) -> bool {
        let definition = &self.definitions[id];
        let is_enum = |data| self.definitions.data[data as usize].kind == DataKind::Enum;
        definition.module == ModuleId::LIBRARY
            && match (definition.name.name.as_str(), self.types.head(ty)) {
                ("Stackable", _) | ("_Function", Some(Head::Function(_))) => true,
                ("_Enum", Some(Head::Data(data))) => is_enum(data.0),
                ("_Record", Some(Head::Data(data))) => !is_enum(data.0),
                _ => false,
            }
    }

    fn judge_impl(&self, infer: &Inference, header: &Impl, ty: Ty, path: &mut Path) -> Verdict {
        let mut arguments = vec![None; header.params.len()];
        let mut verdict = self.match_target(infer, header.target, ty, &mut arguments);
        for (param, argument) in header.params.iter().zip(arguments) {
            for bound in &param.bounds {
                if let (Some(argument), true) = (argument, verdict != Verdict::No) {
                    verdict = Verdict::all([verdict, self.judge(infer, argument, bound.id, path)]);
                }
            }
        }
        verdict
    }

    fn match_target(&self, infer: &Inference, pattern: Ty, ty: Ty, arguments: &mut [Option<Ty>]) -> Verdict {
        match (self.types.kind(pattern), self.types.kind(ty)) {
            (TyKind::Param(index), _) => match arguments[index as usize].replace(ty) {
                Some(earlier) if earlier != ty && infer.open_vars(&[earlier, ty]).is_empty() => Verdict::No,
                Some(earlier) if earlier != ty => Verdict::Maybe,
                _ => Verdict::Yes,
            },
            (TyKind::Known(wanted, patterns), TyKind::Known(head, inner))
                if wanted == head && patterns.len() == inner.len() =>
            {
                let pairs = patterns.iter().zip(inner.iter());
                Verdict::all(pairs.map(|(&pattern, &ty)| self.match_target(infer, pattern, ty, arguments)))
            }
            (_, TyKind::Error) => Verdict::Yes,
            (_, TyKind::Var(_)) if !infer.is_opaque(ty) => Verdict::Maybe,
            _ => Verdict::No,
        }
    }
}
