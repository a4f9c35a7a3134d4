//! Whether a type has a trait.
//!
//! An impl asks for traits of the type's arguments, which are smaller and so can be judged first. An impl for a trait
//! asks for another trait of the same type, which may lead in a circle: those go to [`horn`] together.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Solver;
use super::horn::{self, Rule, Verdicts};
use crate::check::definitions::{Bound, DataId, DataKind, Impl, TraitId};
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
    pub(super) fn strength(self) -> u8 {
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
}

/// A type whose traits are the same in every body, so that the verdicts on it can be kept.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Subject {
    Concrete(Ty),
    /// Any opaque type with these bounds.
    Opaque(Vec<TraitId>),
}

/// Shared, so that the verdicts on a type can be added to while those on its arguments are looked up.
pub(super) type Memo = Rc<RefCell<Verdicts>>;

/// One question, with all those that it leads to.
struct Query<'a> {
    solver: Solver<'a>,
    infer: &'a Inference,
    /// For types that are no [`Subject`], such as `Array<T>`.
    memos: FxHashMap<Ty, Memo>,
}

impl Solver<'_> {
    pub(crate) fn satisfies(&self, infer: &Inference, ty: Ty, id: TraitId) -> Verdict {
        Query { solver: *self, infer, memos: FxHashMap::default() }.judge(infer.resolve(ty), id)
    }

    /// Whether every type that has all of `bounds` has the trait `id`.
    pub(crate) fn implies(&self, bounds: &[Bound], id: TraitId) -> bool {
        let mut infer = Inference::new(self.types.clone());
        let opaque = self.types.param(0);
        infer.assumptions.push((opaque, bounds.to_vec()));
        self.satisfies(&infer, opaque, id) == Verdict::Yes
    }

    /// All that a generic check assumes of the opaque type `ty`, inherited traits included.
    pub(crate) fn assumed_of(&self, infer: &Inference, ty: Ty) -> Vec<Bound> {
        bounds_on(infer, ty).flat_map(|bound| self.elaborate(ty, bound)).collect()
    }

    /// Whether the trait only combines its parents, so that it needs no impl. The library's impls, which come first,
    /// limit a trait to their types.
    pub(crate) fn is_composite(&self, id: TraitId) -> bool {
        let definition = &self.definitions[id];
        definition.methods.is_empty()
            && !definition.parents.is_empty()
            && definition.impls.first().is_none_or(|header| header.module != ModuleId::LIBRARY)
    }

    fn has_by_nature(&self, ty: Ty, id: TraitId) -> bool {
        let definition = &self.definitions[id];
        let is_enum = |data: DataId| self.definitions[data].kind == DataKind::Enum;
        definition.module == ModuleId::LIBRARY
            && match (definition.name.name.as_str(), self.types.head(ty)) {
                ("Stackable", _) | ("_Function", Some(Head::Function(_))) => true,
                ("_Enum", Some(Head::Data(data))) => is_enum(data),
                ("_Record", Some(Head::Data(data))) => !is_enum(data),
                _ => false,
            }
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

/// The bounds that are assumed of the opaque type `ty`, without their ancestors.
pub(super) fn bounds_on(infer: &Inference, ty: Ty) -> impl Iterator<Item = &Bound> {
    let about_it = infer.assumptions.iter().filter(move |(opaque, _)| infer.shallow(*opaque) == infer.shallow(ty));
    about_it.flat_map(|(_, bounds)| bounds)
}

impl Query<'_> {
    fn judge(&mut self, ty: Ty, id: TraitId) -> Verdict {
        match self.infer.open(ty) {
            _ if ty == Ty::ERROR => Verdict::Yes,
            Some((_, VarKind::General)) => Verdict::Maybe,
            Some((_, kind @ (VarKind::Literal | VarKind::Integer | VarKind::Float))) => {
                let integers = Ty::INTEGERS.iter().filter(|_| kind != VarKind::Float);
                let floats = Ty::FLOATS.iter().filter(|_| kind != VarKind::Integer);
                let possible = integers.chain(floats).any(|&ty| self.judge(ty, id) == Verdict::Yes);
                if possible { Verdict::Maybe } else { Verdict::No }
            }
            _ if self.infer.is_opaque(ty) => {
                let memo = self.kept_memo(Subject::Opaque(bounds_on(self.infer, ty).map(|bound| bound.id).collect()));
                match self.settle(&mut memo.borrow_mut(), self.solver.types.param(0), id) {
                    Verdict::Yes => Verdict::Yes,
                    _ => Verdict::Needs(ty, id),
                }
            }
            _ => {
                let memo = if self.solver.types.is_concrete(ty) {
                    self.kept_memo(Subject::Concrete(ty))
                } else {
                    self.memos.entry(ty).or_default().clone()
                };
                self.settle(&mut memo.borrow_mut(), ty, id)
            }
        }
    }

    fn kept_memo(&self, subject: Subject) -> Memo {
        let assume = |subject: &Subject| {
            let bounds = if let Subject::Opaque(bounds) = subject { bounds.as_slice() } else { &[] };
            let assumed = bounds.iter().flat_map(|&id| self.solver.ancestors(id));
            Rc::new(RefCell::new(assumed.map(|id| (id, Verdict::Yes)).collect()))
        };
        self.solver.cache.borrow_mut().satisfied.entry(subject).or_insert_with_key(assume).clone()
    }

    /// Judges `goal`, and every other trait of `ty` on which that depends.
    fn settle(&mut self, verdicts: &mut Verdicts, ty: Ty, goal: TraitId) -> Verdict {
        if let Some(&known) = verdicts.get(&goal) {
            return known;
        }
        let (mut rules, mut reached, mut waiting) = (Vec::new(), FxHashSet::default(), vec![goal]);
        while let Some(id) = waiting.pop() {
            if !verdicts.contains_key(&id) && reached.insert(id) {
                let found = self.rules_for(verdicts, ty, id);
                waiting.extend(found.iter().flat_map(|rule| &rule.premises));
                rules.extend(found);
            }
        }
        horn::solve(&rules, verdicts);
        for id in reached {
            verdicts.entry(id).or_insert(Verdict::No);
        }
        verdicts[&goal]
    }

    /// The ways in which `ty` could have the trait, or just one if that is certain.
    fn rules_for(&mut self, verdicts: &Verdicts, ty: Ty, id: TraitId) -> Vec<Rule> {
        let solver = self.solver;
        let given = |premises| Rule { conclusion: id, premises, proviso: Verdict::Yes };
        if solver.has_by_nature(ty, id) {
            return vec![given(Vec::new())];
        }
        let mut rules = Vec::new();
        if solver.is_composite(id) {
            rules.push(given(solver.definitions[id].parents.iter().map(|parent| parent.id).collect()));
        }
        for header in solver.impls_for(self.infer, id, ty) {
            let rule = self.rule_of(header, ty, id);
            let holds = |premise| verdicts.get(premise) == Some(&Verdict::Yes);
            match rule.proviso {
                Verdict::No => {}
                Verdict::Yes if rule.premises.iter().all(holds) => return vec![rule],
                _ => rules.push(rule),
            }
        }
        rules
    }

    fn rule_of(&mut self, header: &Impl, ty: Ty, conclusion: TraitId) -> Rule {
        let mut arguments = vec![None; header.params.len()];
        let mut proviso = self.solver.match_target(self.infer, header.target, ty, &mut arguments);
        let mut premises = Vec::new();
        for (param, argument) in header.params.iter().zip(arguments) {
            for bound in &param.bounds {
                match argument.filter(|_| proviso != Verdict::No) {
                    Some(argument) if argument == ty => premises.push(bound.id),
                    Some(argument) => proviso = Verdict::all([proviso, self.judge(argument, bound.id)]),
                    None => {}
                }
            }
        }
        Rule { conclusion, premises, proviso }
    }
}
