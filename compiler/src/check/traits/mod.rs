//! Which types have which traits, and which impl an operator uses.

mod choose;
mod rank;
mod satisfy;
mod select;

pub(super) use choose::Choice;
pub(super) use satisfy::Verdict;
pub(super) use select::{Operands, Selection};

use rustc_hash::FxHashMap;

use super::Checker;
use super::definitions::{Bound, MethodId, TraitId};
use super::types::Ty;

/// Answers about concrete types. They hold until more impls are added.
#[derive(Default)]
pub(super) struct Cache {
    satisfied: FxHashMap<(Ty, TraitId), bool>,
    selected: FxHashMap<(MethodId, Vec<Ty>, bool), Selection>,
    chosen: FxHashMap<(MethodId, Vec<Ty>, bool), Choice>,
}

impl Checker {
    /// `bound` and all that it inherits, each once, with arguments as far as they are known.
    pub(super) fn with_ancestors(&self, bound: &Bound) -> Vec<Bound> {
        let mut found = vec![bound.clone()];
        let mut next = 0;
        while let Some(child) = found.get(next).cloned() {
            next += 1;
            // `Self` has no place in a bound's arguments.
            let known = [&[Ty::ERROR], child.arguments.as_slice()].concat();
            for parent in &self.definitions[child.id].parents {
                let is_known =
                    !child.arguments.is_empty() || parent.arguments.iter().all(|&ty| self.types.is_concrete(ty));
                let arguments =
                    if is_known { self.types.substitute_all(&parent.arguments, &known) } else { Vec::new() };
                if found.iter().all(|seen| seen.id != parent.id) {
                    found.push(Bound { id: parent.id, arguments });
                }
            }
        }
        found
    }

    pub(super) fn ancestors(&self, id: TraitId) -> impl Iterator<Item = TraitId> + use<> {
        self.with_ancestors(&Bound { id, arguments: Vec::new() }).into_iter().map(|bound| bound.id)
    }
}
