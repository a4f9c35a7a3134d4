//! Picks the types that nothing determines, such that the code has a meaning.

use super::Machine;
use super::demands::{Demand, Requirement};
use super::operators::Operation;
use crate::check::definitions::FunctionId;
use crate::check::errors::{self, Use};
use crate::check::infer::{Inference, VarKind};
use crate::check::traits::{Operands, Verdict};
use crate::check::types::Ty;

impl Machine<'_> {
    pub(super) fn guess_types(&mut self) {
        for index in 0..self.demands.waiting.len() {
            if let Some((_, Demand::Field { subject, name, .. })) = self.demands.waiting[index].clone() {
                self.guess_struct(subject, &name);
                self.retry_demands();
            }
        }
        for index in 0..self.demands.bounds.len() {
            let Requirement { ty, id, .. } = self.demands.bounds[index];
            self.checker.narrow_literal(&mut self.infer, ty, id);
        }
        let (mut operation, mut waiting) = (0, 0);
        while operation < self.demands.operations.len() || waiting < self.demands.waiting.len() {
            // In the order of the code, since a later demand often waits for the outputs of an earlier one.
            match self.demands.waiting.get(waiting).cloned() {
                Some(None) => waiting += 1,
                Some(Some((_, Demand::Operation(index)))) if index >= operation => {
                    self.guess_operands(operation);
                    operation += 1;
                }
                Some(Some((at, demand))) => {
                    self.force(waiting, &at, &demand);
                    waiting += 1;
                }
                None => {
                    self.guess_operands(operation);
                    operation += 1;
                }
            }
            self.retry_demands();
        }
        for index in 0..self.demands.bounds.len() {
            let Requirement { ty, id, .. } = self.demands.bounds[index];
            if self.infer.is_unknown(ty) {
                let targets = self.checker.definitions[id]
                    .impls
                    .iter()
                    .map(|header| header.target)
                    .filter(|&ty| self.types.is_concrete(ty));
                let mut candidates = [Ty::I64, Ty::F64, Ty::STRING].into_iter().chain(targets);
                if let Some(candidate) =
                    candidates.find(|&ty| self.checker.satisfies(&self.infer, ty, id) == Verdict::Yes)
                {
                    self.infer.unify(ty, candidate);
                }
            }
        }
    }

    fn guess_operands(&mut self, index: usize) {
        let has_unknown =
            |machine: &Self, types: &[Ty]| machine.infer.open_vars(types).iter().any(|var| var.1 == VarKind::General);
        let operands = &self.demands.operations[index].1.operands;
        if !operands.inputs.iter().chain(&operands.outputs).any(|&ty| has_unknown(self, &[ty])) {
            return;
        }
        let (at, Operation { operands, .. }) = self.demands.operations[index].clone();
        if has_unknown(self, &operands.inputs) {
            if !self.assume_if_viable(&operands, true)
                && let Some(&first) = self.checker.viable(&mut self.infer, &operands).first()
            {
                self.use_overload(&at, first, &operands);
            }
            self.retry_demands();
        }
        let unknown: Vec<Ty> = operands.outputs.iter().copied().filter(|&ty| self.infer.is_unknown(ty)).collect();
        if !unknown.is_empty() && self.best_impls(&operands).len() > 1 {
            // The operator that takes the result may tell, as in `weigh 2.0 +`.
            let takes_it = |later: &Operands| later.inputs.iter().any(|ty| unknown.contains(ty));
            let mut later = self.demands.operations[index + 1..].iter().map(|(_, operation)| &operation.operands);
            if let Some(later) = later.find(|later| takes_it(later)).cloned() {
                self.assume_if_viable(&later, false);
                self.retry_demands();
            }
        }
        if unknown.iter().any(|&ty| self.infer.is_unknown(ty)) {
            match *self.best_impls(&operands) {
                [only] => _ = self.use_overload(&at, only, &operands),
                [] => {}
                ref tied => _ = self.report_tie(&at, &operands, tied),
            }
        }
    }

    fn best_impls(&mut self, operands: &Operands) -> Vec<FunctionId> {
        self.checker.most_specific(&self.checker.viable(&mut self.infer, operands))
    }

    /// Gives one type to the inputs that the trait declares as `Self`, and if `may_default` an `i64` to those still
    /// unknown. Does nothing unless an impl fits the result.
    fn assume_if_viable(&mut self, operands: &Operands, may_default: bool) -> bool {
        let checker = &*self.checker;
        let mut alike = checker.subjects(&self.infer, operands);
        alike.retain(|ty| operands.inputs.contains(ty));
        let assume = |infer: &mut Inference| {
            alike.windows(2).for_each(|pair| _ = infer.unify(pair[0], pair[1]));
            if may_default {
                infer.apply_defaults(&operands.inputs, |kind| kind == VarKind::General);
            }
            !checker.viable(infer, operands).is_empty()
        };
        self.infer.trial(assume) && assume(&mut self.infer)
    }

    /// Settles a demand that no more knowledge will come for.
    fn force(&mut self, index: usize, at: &Use, demand: &Demand) {
        let open = match demand {
            Demand::Operation(operation) => self.demands.operations[*operation].1.operands.all(),
            Demand::Outputs { function, arguments } => self.given_arguments(*function, arguments),
            Demand::Lambda(_) => unreachable!("every lambda is checked before any type is guessed"),
            Demand::Field { name, ty, .. } => {
                self.poison(&[*ty]);
                self.report(at, errors::types::struct_not_inferred(at, &name.name));
                return;
            }
        };
        self.infer.apply_defaults(&open, |_| true);
        self.retry(index);
    }
}
