//! Fallback: picks the types that nothing determines, such that the code has a meaning.

use super::bounds::BoundObligation;
use super::{Obligation, ObligationId};
use crate::check::body::Machine;
use crate::check::definitions::FunctionId;
use crate::check::errors::{self, Use};
use crate::check::infer::{Inference, VarKind};
use crate::check::traits::{Operands, Verdict};
use crate::check::types::Ty;

impl Machine<'_> {
    pub(crate) fn apply_fallback(&mut self) {
        for index in self.obligations.waiting.keys() {
            match self.obligations.waiting[index].clone() {
                Some((_, Obligation::Field { subject, name, .. })) => self.fall_back_to_struct(subject, &name),
                Some((_, Obligation::Referent { subject, ty, .. })) => self.fall_back_to_pointer(subject, ty),
                _ => continue,
            }
            self.retry_obligations();
        }
        for index in 0..self.obligations.bounds.len() {
            let BoundObligation { ty, id, .. } = self.obligations.bounds[index];
            self.checker.program.solver().narrow_literal(&mut self.infer, ty, id);
        }
        self.fall_back_in_order();
        self.fall_back_bounded_types();
    }

    /// Goes through the operators and the waiting obligations in the order of the code, since a later one often waits
    /// for the outputs of an earlier one.
    fn fall_back_in_order(&mut self) {
        let (mut operation, mut waiting) = (0, 0);
        while operation < self.obligations.operations.len() || (waiting as usize) < self.obligations.waiting.len() {
            match self.obligations.waiting.get(ObligationId::from_u32(waiting)).cloned() {
                Some(None) => waiting += 1,
                Some(Some((_, Obligation::Operation(index)))) if index >= operation => {
                    self.fall_back_operands(operation);
                    operation += 1;
                }
                Some(Some((at, obligation))) => {
                    self.force(ObligationId::from_u32(waiting), &at, &obligation);
                    waiting += 1;
                }
                None => {
                    self.fall_back_operands(operation);
                    operation += 1;
                }
            }
            self.retry_obligations();
        }
    }

    /// Gives each unknown type that has a bound the first type that meets it.
    fn fall_back_bounded_types(&mut self) {
        for index in 0..self.obligations.bounds.len() {
            let BoundObligation { ty, id, .. } = self.obligations.bounds[index];
            if self.infer.is_unknown(ty) {
                let targets = self.checker.program.definitions[id]
                    .impls
                    .iter()
                    .map(|header| header.target)
                    .filter(|&ty| self.types.is_concrete(ty));
                let mut candidates = [Ty::I64, Ty::F64, Ty::STRING].into_iter().chain(targets);
                if let Some(candidate) =
                    candidates.find(|&ty| self.checker.program.solver().satisfies(&self.infer, ty, id) == Verdict::Yes)
                {
                    self.infer.unify(ty, candidate);
                }
            }
        }
    }

    fn fall_back_operands(&mut self, index: usize) {
        let has_unknown =
            |machine: &Self, types: &[Ty]| machine.infer.open_vars(types).iter().any(|var| var.1 == VarKind::General);
        let operands = &self.obligations.operations[index].1.operands;
        if !operands.inputs.iter().chain(&operands.outputs).any(|&ty| has_unknown(self, &[ty])) {
            return;
        }
        let (at, operation) = self.obligations.operations[index].clone();
        let operands = operation.operands.clone();
        if has_unknown(self, &operands.inputs) {
            if !self.assume_if_viable(&operands, true)
                && let Some(&first) = self.checker.program.solver().viable(&mut self.infer, &operands).first()
            {
                self.use_overload(&at, first, &operation);
            }
            self.retry_obligations();
        }
        let unknown: Vec<Ty> = operands.outputs.iter().copied().filter(|&ty| self.infer.is_unknown(ty)).collect();
        if !unknown.is_empty() && self.best_impls(&operands).len() > 1 {
            // Several impls differ in their result. The operator that takes the result may decide, as `+` does in
            // `weigh 2.0 +`.
            let takes_it = |later: &Operands| later.inputs.iter().any(|ty| unknown.contains(ty));
            let mut later = self.obligations.operations[index + 1..].iter().map(|(_, operation)| &operation.operands);
            if let Some(later) = later.find(|later| takes_it(later)).cloned() {
                self.assume_if_viable(&later, false);
                self.retry_obligations();
            }
        }
        if unknown.iter().any(|&ty| self.infer.is_unknown(ty)) {
            match *self.best_impls(&operands) {
                [only] => _ = self.use_overload(&at, only, &operation),
                [] => {}
                // The program cannot name the operator, so it cannot be asked to choose.
                [first, ..] if self.is_private_operator(first) => _ = self.use_overload(&at, first, &operation),
                ref tied => _ = self.report_ambiguity(&at, &operands, tied),
            }
        }
    }

    fn best_impls(&mut self, operands: &Operands) -> Vec<FunctionId> {
        self.checker.program.solver().most_specific(&self.checker.program.solver().viable(&mut self.infer, operands))
    }

    /// Gives one type to the inputs that the trait declares as `Self`, and if `may_default` an `i64` to those still
    /// unknown. Does nothing unless an impl fits the result.
    fn assume_if_viable(&mut self, operands: &Operands, may_default: bool) -> bool {
        let solver = self.checker.program.solver();
        let mut alike = solver.subjects(&self.infer, operands);
        alike.retain(|ty| operands.inputs.contains(ty));
        let assume = |infer: &mut Inference| {
            alike.windows(2).for_each(|pair| _ = infer.unify(pair[0], pair[1]));
            if may_default {
                infer.apply_defaults(&operands.inputs, |kind| kind == VarKind::General);
            }
            !solver.viable(infer, operands).is_empty()
        };
        self.infer.trial(assume) && assume(&mut self.infer)
    }

    /// Meets an obligation that is still waiting, by giving its open types their defaults.
    fn force(&mut self, index: ObligationId, at: &Use, obligation: &Obligation) {
        let open = match obligation {
            Obligation::Operation(operation) => self.obligations.operations[*operation].1.operands.all(),
            Obligation::Outputs { function, arguments } => self.given_arguments(*function, arguments),
            &Obligation::Referent { subject, ty, .. } => return self.fall_back_to_pointer(subject, ty),
            Obligation::Lambda(_) => unreachable!("every lambda is checked before fallback"),
            Obligation::Field { name, ty, .. } => {
                self.poison(&[*ty]);
                self.report(at, errors::types::struct_not_inferred(at, &name.name));
                return;
            }
        };
        self.infer.apply_defaults(&open, |_| true);
        self.retry(index);
    }
}
