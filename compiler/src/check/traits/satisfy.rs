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
    Opaque(Vec<Bound>),
}

/// Whether an impl of `Into<i64>` meets the bound `Into<f64>`, in a question and in all that it leads to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Arguments {
    /// It does. This is enough for code to be accepted: a use of a method that is then missing is reported there.
    Ignored,
    /// It does not. This decides between impls.
    Compared,
}

/// How many traits of one type a question may reach with their arguments. Impls could lead to ever larger ones.
const MOST_GOALS: usize = 256;

/// Shared, so that the verdicts on a type can be added to while those on its arguments are looked up.
pub(super) type Memo = Rc<RefCell<Verdicts>>;

/// One question, with all those that it leads to.
struct Query<'a> {
    solver: Solver<'a>,
    infer: &'a Inference,
    arguments: Arguments,
    /// For types that are no [`Subject`], such as `Array<T>`.
    memos: FxHashMap<Ty, Memo>,
}

impl Solver<'_> {
    pub(crate) fn satisfies(&self, infer: &Inference, ty: Ty, id: TraitId) -> Verdict {
        self.meets(infer, ty, &Bound::open(id), Arguments::Ignored)
    }

    pub(super) fn meets(&self, infer: &Inference, ty: Ty, bound: &Bound, arguments: Arguments) -> Verdict {
        let mut query = Query { solver: *self, infer, arguments, memos: FxHashMap::default() };
        query.judge(infer.resolve(ty), &query.goal(bound))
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
    /// What is asked for a bound: its arguments are left open unless they are to be compared, and are known.
    fn goal(&self, bound: &Bound) -> Bound {
        if self.arguments == Arguments::Ignored || !self.solver.gives_arguments(bound) {
            return Bound::open(bound.id);
        }
        let is_known = self.infer.open_vars(&bound.arguments).iter().all(|&(ty, _)| self.infer.is_opaque(ty));
        let arguments = bound.arguments.iter().filter(|_| is_known).map(|&ty| self.infer.resolve(ty));
        Bound { id: bound.id, arguments: arguments.collect() }
    }

    fn judge(&mut self, ty: Ty, goal: &Bound) -> Verdict {
        let is_concrete = |bound: &Bound| bound.arguments.iter().all(|&ty| self.solver.types.is_concrete(ty));
        match self.infer.open(ty) {
            _ if ty == Ty::ERROR => Verdict::Yes,
            Some((_, VarKind::General)) => Verdict::Maybe,
            Some((_, kind @ (VarKind::Literal | VarKind::Integer | VarKind::Float))) => {
                let integers = Ty::INTEGERS.iter().filter(|_| kind != VarKind::Float);
                let floats = Ty::FLOATS.iter().filter(|_| kind != VarKind::Integer);
                let possible = integers.chain(floats).any(|&ty| self.judge(ty, goal) == Verdict::Yes);
                if possible { Verdict::Maybe } else { Verdict::No }
            }
            _ if self.infer.is_opaque(ty) => {
                let assumed: Vec<Bound> = bounds_on(self.infer, ty).map(|bound| self.goal(bound)).collect();
                let (memo, subject) = if is_concrete(goal) && assumed.iter().all(is_concrete) {
                    (self.kept_memo(Subject::Opaque(assumed)), self.solver.types.param(0))
                } else {
                    (self.assuming(ty, &assumed), ty)
                };
                match self.settle(&mut memo.borrow_mut(), subject, goal) {
                    Verdict::Yes => Verdict::Yes,
                    _ => Verdict::Needs(ty, goal.id),
                }
            }
            _ => {
                let memo = if self.solver.types.is_concrete(ty) && is_concrete(goal) {
                    self.kept_memo(Subject::Concrete(ty))
                } else {
                    self.memos.entry(ty).or_default().clone()
                };
                self.settle(&mut memo.borrow_mut(), ty, goal)
            }
        }
    }

    fn kept_memo(&self, subject: Subject) -> Memo {
        let assume = |(subject, _): &(Subject, Arguments)| match subject {
            Subject::Opaque(bounds) => self.assuming(self.solver.types.param(0), bounds),
            Subject::Concrete(_) => Memo::default(),
        };
        self.solver.cache.borrow_mut().satisfied.entry((subject, self.arguments)).or_insert_with_key(assume).clone()
    }

    /// The verdicts that follow from the bounds of the opaque type `ty` by inheritance alone.
    fn assuming(&self, ty: Ty, bounds: &[Bound]) -> Memo {
        let inherited = bounds.iter().flat_map(|bound| self.solver.elaborate(ty, bound));
        let goals = inherited.flat_map(|bound| [Bound::open(bound.id), self.goal(&bound)]);
        Rc::new(RefCell::new(goals.map(|goal| (goal, Verdict::Yes)).collect()))
    }

    /// Judges `goal`, and every other trait of `ty` on which that depends.
    fn settle(&mut self, verdicts: &mut Verdicts, ty: Ty, goal: &Bound) -> Verdict {
        if let Some(&known) = verdicts.get(goal) {
            return known;
        }
        let (mut rules, mut reached, mut waiting) = (Vec::new(), FxHashSet::default(), vec![goal.clone()]);
        while let Some(next) = waiting.pop() {
            if !verdicts.contains_key(&next) && reached.insert(next.clone()) {
                let mut found = self.rules_for(verdicts, ty, &next);
                if reached.len() > MOST_GOALS {
                    found.iter_mut().flat_map(|rule| &mut rule.premises).for_each(|premise| premise.arguments.clear());
                }
                waiting.extend(found.iter().flat_map(|rule| rule.premises.iter().cloned()));
                rules.extend(found);
            }
        }
        horn::solve(&rules, verdicts);
        for unsupported in reached {
            verdicts.entry(unsupported).or_insert(Verdict::No);
        }
        verdicts[goal]
    }

    /// The ways in which `ty` could have the trait, or just one if that is certain.
    fn rules_for(&mut self, verdicts: &Verdicts, ty: Ty, goal: &Bound) -> Vec<Rule> {
        let solver = self.solver;
        let given = |premises| Rule { conclusion: goal.clone(), premises, proviso: Verdict::Yes };
        if solver.has_by_nature(ty, goal.id) {
            return vec![given(Vec::new())];
        }
        let mut rules = Vec::new();
        if solver.is_composite(goal.id) {
            let definition = &solver.definitions[goal.id];
            let mut known = [&[ty], goal.arguments.as_slice()].concat();
            known.resize(known.len().max(definition.params.len()), Ty::ERROR);
            let parents = definition.parents.iter().map(|parent| self.goal(&parent.substitute(solver.types, &known)));
            rules.push(given(parents.collect()));
        }
        for header in solver.impls_for(self.infer, goal.id, ty) {
            let rule = self.rule_of(header, ty, goal);
            let holds = |premise| verdicts.get(premise) == Some(&Verdict::Yes);
            match rule.proviso {
                Verdict::No => {}
                Verdict::Yes if rule.premises.iter().all(holds) => return vec![rule],
                _ => rules.push(rule),
            }
        }
        rules
    }

    fn rule_of(&mut self, header: &Impl, ty: Ty, goal: &Bound) -> Rule {
        let mut arguments = vec![None; header.params.len()];
        // Arguments that either side leaves open fit anything.
        let pairs = [(&header.target, &ty)].into_iter().chain(header.arguments.iter().zip(&goal.arguments));
        let mut proviso = Verdict::all(
            pairs.map(|(&pattern, &ty)| self.solver.match_target(self.infer, pattern, ty, &mut arguments)),
        );
        let known: Vec<Ty> = arguments.iter().map(|argument| argument.unwrap_or(Ty::ERROR)).collect();
        let mut premises = Vec::new();
        for (param, argument) in header.params.iter().zip(arguments) {
            for bound in &param.bounds {
                let Some(argument) = argument.filter(|_| proviso != Verdict::No) else { continue };
                let needed = self.goal(&bound.substitute(self.solver.types, &known));
                if argument == ty {
                    premises.push(needed);
                } else if self.solver.types.mentions(ty, argument) {
                    proviso = Verdict::all([proviso, self.judge(argument, &needed)]);
                }
            }
        }
        Rule { conclusion: goal.clone(), premises, proviso }
    }
}
