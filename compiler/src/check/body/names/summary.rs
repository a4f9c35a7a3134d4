//! What the code of a constant gives, kept so that a use need not run that code on types again.
//!
//! Without this, each of a chain of constants would run all those before it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::check::body::Machine;
use crate::check::body::decisions::{Decision, Place};
use crate::check::body::obligations::Mark;
use crate::check::body::stack::{Known, Slot};
use crate::check::definitions::{ConstId, TraitId};
use crate::check::errors::Use;
use crate::check::infer::VarKind;
use crate::check::types::Ty;

/// A type scheme. Its parameters are the types of numbers that each use decides for itself.
pub(crate) struct Summary {
    pub(crate) ty: Ty,
    params: Vec<VarKind>,
    bounds: Vec<(Ty, TraitId)>,
    known: Known,
    /// The text itself, since that of `known` belongs to one body.
    text: Option<Rc<str>>,
}

impl Machine<'_> {
    /// The code of `id` has run since `mark`, and left `value`. Keeps a summary, if one can say all that a use would
    /// learn from that code.
    pub(crate) fn summarise(&mut self, id: ConstId, value: &Slot, mark: Mark) {
        let is_certain = self.is_sound
            && !(self.flow.is_dead() || self.flow.has_eager_lambdas() || self.flow.has_assumed_a_type())
            && self.measurement.as_ref().is_none_or(|measurement| measurement.unknown_consts.is_empty());
        let ty = self.type_of(value);
        let (vars, params): (Vec<Ty>, Vec<VarKind>) = self.infer.open_vars(&[ty]).into_iter().unzip();
        // Fallback may have to search for a type that is not even known to be a number.
        if !is_certain || value.var().is_none() || self.has_errors(ty) || params.contains(&VarKind::General) {
            return;
        }
        let Some(bounds) = self.obligations.bounds_since(mark) else { return };
        let stand_ins: Vec<Ty> = (0..vars.len()).map(|index| self.types.param(index)).collect();
        let (ty, mut bounds): (Ty, Vec<(Ty, TraitId)>) = self.infer.trial(|infer| {
            infer.unify_all(&vars, &stand_ins);
            (infer.resolve(ty), bounds.map(|(ty, id)| (infer.resolve_finally(ty), id)).collect())
        });
        let mut seen = FxHashSet::default();
        bounds.retain(|&bound| self.types.contents(bound.0).params && seen.insert(bound));
        let summary = Summary { ty, params, bounds, known: value.known().clone(), text: self.known_text(value) };
        self.checker.summaries.insert(id, Rc::new(summary));
    }

    /// The type of the constant at this use, and what is known of its value, if it has a summary.
    pub(super) fn apply_summary(&mut self, at: &Use, id: ConstId, place: Place) -> Option<(Ty, Known)> {
        let summary = self.checker.summaries.get(&id)?.clone();
        let unpinned = |&kind: &VarKind| if kind == VarKind::Integer { VarKind::Literal } else { kind };
        let arguments: Vec<Ty> = summary.params.iter().map(|kind| self.infer.fresh(unpinned(kind))).collect();
        let ty = self.types.substitute(summary.ty, &arguments);
        // Arithmetic on integers gives a float only where the generic check found it to give a type parameter.
        if summary.params.contains(&VarKind::Integer) {
            self.decisions.record(place, || Decision::Operands([ty].into()));
            if let Some(Decision::Operands(kept)) = self.decisions.replay(place) {
                let kept = self.instantiate(kept[0]);
                self.infer.unify(ty, kept);
            }
        }
        for (&argument, _) in arguments.iter().zip(&summary.params).filter(|(_, kind)| **kind == VarKind::Integer) {
            self.infer.pin_integers(argument);
        }
        for &(ty, id) in &summary.bounds {
            self.require_bound(at, self.types.substitute(ty, &arguments), id, None);
        }
        Some((ty, summary.text.clone().map_or_else(|| summary.known.clone(), |text| self.know_text(text))))
    }
}
