//! What can be said of an operator while the types of its operands are partly open.

use super::{Operands, Solver};
use crate::check::definitions::FunctionId;
use crate::check::infer::{Inference, VarKind};
use crate::check::types::{Ty, TyKind};

#[derive(Clone)]
pub(crate) enum Choice {
    /// No impl fits.
    None,
    /// Every impl that may fit has the effect that the trait declares.
    Declared,
    /// The effect is that of this impl.
    Overload(FunctionId),
    Ambiguous(Vec<FunctionId>),
    /// It depends on types that are still unknown. These impls may fit.
    Unclear(Vec<FunctionId>),
}

impl Solver<'_> {
    /// The types that stand where the trait declares `Self`.
    pub(crate) fn subjects(&self, infer: &Inference, operands: &Operands) -> Vec<Ty> {
        let scheme = &self.definitions[operands.method].scheme;
        let mut found = Vec::new();
        for (&declared, &ty) in
            scheme.inputs.iter().zip(&operands.inputs).chain(scheme.outputs.iter().zip(&operands.outputs))
        {
            self.find_subjects(infer, declared, ty, &mut found);
        }
        found
    }

    fn find_subjects(&self, infer: &Inference, declared: Ty, ty: Ty, found: &mut Vec<Ty>) {
        match self.types.kind(declared) {
            TyKind::Param(0) => found.push(ty),
            TyKind::Known(head, inner) if infer.head(ty) == Some(head) => {
                for (&declared, &ty) in inner.iter().zip(self.types.arguments(infer.shallow(ty)).iter()) {
                    self.find_subjects(infer, declared, ty, found);
                }
            }
            _ => {}
        }
    }

    pub(crate) fn choose(&self, infer: &mut Inference, operands: &Operands) -> Choice {
        let Some(key) = self.canonicalise(infer, operands).map(|types| (operands.method, types, operands.in_library))
        else {
            return self.choose_anew(infer, operands);
        };
        if let Some(known) = self.cache.borrow().chosen.get(&key) {
            return known.clone();
        }
        let choice = self.choose_anew(infer, operands);
        self.cache.borrow_mut().chosen.insert(key, choice.clone());
        choice
    }

    /// The operands in a form that is the same in every body, as a key for the cache: a variable becomes its kind and
    /// its first position. `None` if a variable lies within another type, or is opaque.
    fn canonicalise(&self, infer: &Inference, operands: &Operands) -> Option<Vec<Ty>> {
        let types: Vec<Ty> = operands.inputs.iter().chain(&operands.outputs).map(|&ty| infer.resolve(ty)).collect();
        let reduce = |&ty: &Ty| {
            let kind = match infer.open(ty) {
                None => return self.types.is_concrete(ty).then_some(ty),
                Some((_, VarKind::Abstract(_))) => return None,
                Some((_, VarKind::General)) => 0,
                Some((_, VarKind::Literal)) => 1,
                Some((_, VarKind::Integer)) => 2,
                Some((_, VarKind::Float)) => 3,
            };
            Some(self.types.param(types.iter().position(|&other| other == ty)? * 4 + kind))
        };
        types.iter().map(reduce).collect()
    }

    fn choose_anew(&self, infer: &mut Inference, operands: &Operands) -> Choice {
        let viable = self.viable(infer, operands);
        let has_subject = self.subjects(infer, operands).iter().any(|&ty| !infer.is_unknown(ty));
        let conforms = |&id: &FunctionId| {
            self.definitions[id]
                .overload()
                .is_some_and(|own| own.declared_inputs && !own.declared_outputs.contains(&false))
        };
        match *viable.as_slice() {
            [] => return Choice::None,
            [only] if has_subject => return Choice::Overload(only),
            _ if viable.iter().all(conforms) => return Choice::Declared,
            _ if !has_subject || operands.inputs.iter().any(|&ty| infer.is_unknown(ty)) => {
                return Choice::Unclear(viable);
            }
            _ => {}
        }
        // Open numbers are taken to have their default types, unless no impl would fit those.
        let likely = infer.trial(|infer| {
            infer.apply_defaults(&operands.inputs, |kind| kind != VarKind::General);
            self.viable(infer, operands)
        });
        let best = self.most_specific(if likely.is_empty() { &viable } else { &likely });
        let unknown: Vec<Ty> = infer
            .open_vars(&operands.inputs)
            .into_iter()
            .filter(|var| var.1 == VarKind::General)
            .map(|var| var.0)
            .collect();
        let mut leaves_unknown = |id| {
            infer.trial(|infer| {
                self.match_overload(infer, id, operands).is_some() && unknown.iter().all(|&ty| infer.is_unknown(ty))
            })
        };
        match *best.as_slice() {
            [only] if leaves_unknown(only) => Choice::Overload(only),
            [first, second, ..] if unknown.is_empty() && !self.differ_by_result(first, second) => {
                Choice::Ambiguous(best)
            }
            _ => Choice::Unclear(viable),
        }
    }
}
