//! Which of several matching impls is the most specific.

use std::cmp::Ordering;

use indexmap::IndexMap;

use super::Solver;
use crate::check::definitions::{Bound, Function, FunctionId, Param, TraitId};
use crate::check::scope::ModuleId;
use crate::check::types::{Ty, TyKind};

/// Types of an impl's signature, with the parameters that they mention.
#[derive(Clone, Copy)]
struct Patterns<'a>(&'a [Ty], &'a [Param]);

/// An overload's types and the bounds of their parameters, written alike however the parameters were named.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Signature(Vec<Ty>, Vec<Vec<Bound>>);

/// As much of one name in a type as bears on its rank.
#[derive(PartialEq, Eq, Hash)]
enum Outline {
    /// With its number of arguments.
    Known(usize),
    Param(Vec<TraitId>),
    Faulty,
}

/// The types of an overload that are compared, from the most weighty to the least.
const PARTS: [fn(&Function) -> &[Ty]; 3] = [
    |function| &function.scheme.inputs,
    |function| &function.scheme.outputs,
    |function| function.overload().map_or(&[], |overload| std::slice::from_ref(&overload.target)),
];

impl Solver<'_> {
    /// The overloads that no other one beats. More than one is a tie.
    pub(crate) fn most_specific(&self, overloads: &[FunctionId]) -> Vec<FunctionId> {
        if overloads.len() < 2 {
            return overloads.to_vec();
        }
        // Overloads with one outline rank alike, so only the first of each is compared with the others.
        let mut firsts = IndexMap::new();
        let mut class_of = |id| {
            let entry = firsts.entry(self.rank_outline(id));
            let class = entry.index();
            entry.or_insert(id);
            class
        };
        let classes: Vec<usize> = overloads.iter().map(|&id| class_of(id)).collect();
        let is_beaten: Vec<bool> =
            firsts.values().map(|&id| firsts.values().any(|&other| other != id && self.beats(other, id))).collect();
        let best: Vec<FunctionId> =
            overloads.iter().zip(classes).filter(|&(_, class)| !is_beaten[class]).map(|(&id, _)| id).collect();
        if best.is_empty() { overloads.to_vec() } else { best }
    }

    /// Whether the overload is the library's, and the outline of its types.
    fn rank_outline(&self, id: FunctionId) -> (bool, Vec<Outline>) {
        let function = &self.definitions[id];
        let mut waiting: Vec<Ty> = PARTS.iter().flat_map(|part| part(function)).copied().collect();
        let mut outline = Vec::new();
        while let Some(ty) = waiting.pop() {
            outline.push(match self.types.kind(ty) {
                TyKind::Known(_, arguments) => {
                    waiting.extend(arguments.iter());
                    Outline::Known(arguments.len())
                }
                TyKind::Param(index) => Outline::Param(bounding_traits(function, index)),
                TyKind::Var(_) | TyKind::Error => Outline::Faulty,
            });
        }
        (function.module == ModuleId::LIBRARY, outline)
    }

    /// Whether only their results can tell the overloads apart.
    pub(crate) fn differ_by_result(&self, first: FunctionId, second: FunctionId) -> bool {
        let [first, second] = [first, second].map(|id| &self.definitions[id].scheme);
        self.compare_all(Patterns(&first.inputs, &first.params), Patterns(&second.inputs, &second.params))
            == Some(Ordering::Equal)
            && !first.outputs.iter().zip(&second.outputs).all(|(&a, &b)| self.are_alike(a, b))
    }

    /// Whether the types are the same, if all parameters count as one.
    fn are_alike(&self, a: Ty, b: Ty) -> bool {
        let (left, right) = (self.types.arguments(a), self.types.arguments(b));
        self.types.head(a) == self.types.head(b)
            && left.len() == right.len()
            && left.iter().zip(right.iter()).all(|(&a, &b)| self.are_alike(a, b))
    }

    pub(super) fn signature(&self, id: FunctionId) -> Signature {
        let function = &self.definitions[id];
        let mut params = Vec::new();
        let types = function.scheme.inputs.iter().chain(&function.scheme.outputs);
        let types = types.map(|&ty| self.renumber(ty, &mut params)).collect();
        // The arguments of a bound may bring in further parameters.
        let mut bounds = Vec::new();
        while let Some(&index) = params.get(bounds.len()) {
            let renumbered = function.scheme.params[index as usize].bounds.iter().map(|bound| {
                let arguments = bound.arguments.iter().map(|&ty| self.renumber(ty, &mut params));
                Bound { id: bound.id, arguments: arguments.collect() }
            });
            bounds.push(renumbered.collect());
        }
        Signature(types, bounds)
    }

    /// `ty` with its parameters numbered in the order in which they appear.
    fn renumber(&self, ty: Ty, seen: &mut Vec<u32>) -> Ty {
        match self.types.kind(ty) {
            TyKind::Param(index) => {
                self.types.param(seen.iter().position(|&other| other == index).unwrap_or_else(|| {
                    seen.push(index);
                    seen.len() - 1
                }))
            }
            TyKind::Known(head, inner) => {
                self.types.known(head, &inner.iter().map(|&ty| self.renumber(ty, seen)).collect::<Vec<_>>())
            }
            TyKind::Var(_) | TyKind::Error => ty,
        }
    }

    fn beats(&self, first: FunctionId, second: FunctionId) -> bool {
        let (first, second) = (&self.definitions[first], &self.definitions[second]);
        let compare = |part: fn(&Function) -> &[Ty]| {
            self.compare_all(Patterns(part(first), &first.scheme.params), Patterns(part(second), &second.scheme.params))
        };
        let by_author = (first.module != ModuleId::LIBRARY).cmp(&(second.module != ModuleId::LIBRARY));
        let order = match compare(PARTS[0]) {
            None => by_author,
            Some(by_inputs) => {
                let by_rest =
                    || PARTS[1..].iter().filter_map(|&part| compare(part)).fold(Ordering::Equal, Ordering::then);
                by_inputs.then(by_author).then_with(by_rest)
            }
        };
        order == Ordering::Greater
    }

    /// `None` if each side is the more specific somewhere.
    fn compare_all(&self, left: Patterns, right: Patterns) -> Option<Ordering> {
        let mut overall = Ordering::Equal;
        for (&a, &b) in left.0.iter().zip(right.0) {
            let order = self.compare(a, left.1, b, right.1)?;
            if order != Ordering::Equal && order == overall.reverse() {
                return None;
            }
            overall = overall.then(order);
        }
        Some(overall)
    }

    fn compare(&self, a: Ty, a_params: &[Param], b: Ty, b_params: &[Param]) -> Option<Ordering> {
        match (self.types.kind(a), self.types.kind(b)) {
            (TyKind::Known(_, left), TyKind::Known(_, right)) => {
                self.compare_all(Patterns(&left, a_params), Patterns(&right, b_params))
            }
            (TyKind::Known(..), _) => Some(Ordering::Greater),
            (_, TyKind::Known(..)) => Some(Ordering::Less),
            (TyKind::Param(a), TyKind::Param(b)) => {
                let (a, b) = (&a_params[a as usize].bounds, &b_params[b as usize].bounds);
                let covers = |own: &[Bound], other: &[Bound]| other.iter().all(|bound| self.implies(own, bound.id));
                Some(covers(a, b).cmp(&covers(b, a)).then((!a.is_empty()).cmp(&!b.is_empty())))
            }
            _ => Some(Ordering::Equal),
        }
    }
}

fn bounding_traits(function: &Function, param: u32) -> Vec<TraitId> {
    function.scheme.params[param as usize].bounds.iter().map(|bound| bound.id).collect()
}
