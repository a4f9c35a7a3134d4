//! Which of several matching impls is the most specific.

use std::cmp::Ordering;

use crate::check::Checker;
use crate::check::definitions::{Bound, Function, FunctionId, Param};
use crate::check::scope::ModuleId;
use crate::check::types::{Ty, TyKind};

/// Types of an impl's signature, with the parameters that they mention.
#[derive(Clone, Copy)]
struct Patterns<'a>(&'a [Ty], &'a [Param]);

impl Checker {
    /// The overloads that no other one beats. More than one is a tie.
    pub(in crate::check) fn most_specific(&self, overloads: &[FunctionId]) -> Vec<FunctionId> {
        let is_beaten = |id| overloads.iter().any(|&other| other != id && self.beats(other, id));
        let best: Vec<FunctionId> = overloads.iter().copied().filter(|&id| !is_beaten(id)).collect();
        if best.is_empty() { overloads.to_vec() } else { best }
    }

    /// Whether only their results can tell the overloads apart.
    pub(in crate::check) fn differ_by_result(&self, first: FunctionId, second: FunctionId) -> bool {
        let [first, second] = [first, second].map(|id| &self.definitions[id].scheme);
        self.compare_all(Patterns(&first.inputs, &first.params), Patterns(&second.inputs, &second.params))
            == Some(Ordering::Equal)
            && self.show_types(&first.outputs, &[]) != self.show_types(&second.outputs, &[])
    }

    /// Whether the overloads are for exactly the same operands.
    pub(in crate::check) fn are_twins(&self, first: FunctionId, second: FunctionId) -> bool {
        // Most pairs differ at a glance.
        let heads = |id: FunctionId| self.definitions[id].scheme.inputs.iter().map(|&ty| self.types.head(ty));
        if heads(first).ne(heads(second)) {
            return false;
        }
        let [first, second] = [first, second].map(|id| {
            let function = &self.definitions[id];
            let types = [function.scheme.inputs.as_slice(), &function.scheme.outputs].concat();
            let mut renumbered = Vec::new();
            let shape: Vec<Ty> = types.into_iter().map(|ty| self.renumber(ty, &mut renumbered)).collect();
            let bounds =
                |index: u32| function.scheme.params[index as usize].bounds.iter().map(|bound| bound.id).collect();
            (shape, renumbered.into_iter().map(bounds).collect::<Vec<Vec<_>>>())
        });
        first == second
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
        let parts: [fn(&Function) -> &[Ty]; 3] = [
            |function| &function.scheme.inputs,
            |function| &function.scheme.outputs,
            |function| function.overload().map_or(&[], |overload| std::slice::from_ref(&overload.target)),
        ];
        let compare = |part: fn(&Function) -> &[Ty]| {
            self.compare_all(Patterns(part(first), &first.scheme.params), Patterns(part(second), &second.scheme.params))
        };
        let by_author = (first.module != ModuleId::LIBRARY).cmp(&(second.module != ModuleId::LIBRARY));
        let order = match compare(parts[0]) {
            None => by_author,
            Some(by_inputs) => {
                let by_rest =
                    || parts[1..].iter().filter_map(|&part| compare(part)).fold(Ordering::Equal, Ordering::then);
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
