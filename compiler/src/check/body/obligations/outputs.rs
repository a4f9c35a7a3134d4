//! Outputs that are written as a trait, as in `(Number -- Number)`.
//!
//! Their types are whatever the callee's body gives, so its instance is checked as soon as its inputs are known.

use super::Progress;
use crate::check::body::Machine;
use crate::check::definitions::{FunctionId, ParamKind};
use crate::check::errors::{self, Use};
use crate::check::infer::VarKind;
use crate::check::instances::{Caller, Outputs};
use crate::check::traits::Verdict;
use crate::check::types::Ty;

impl Machine<'_> {
    /// The arguments of `function` that its caller decides.
    pub(super) fn given_arguments(&mut self, function: FunctionId, arguments: &[Ty]) -> Vec<Ty> {
        let by_body = self.checker.given_by_body(function);
        arguments.iter().enumerate().filter(|(index, _)| !by_body.contains(index)).map(|(_, &ty)| ty).collect()
    }

    pub(super) fn ask_for_outputs(&mut self, at: &Use, function: FunctionId, arguments: &[Ty]) -> Progress {
        let given = self.given_arguments(function, arguments);
        if self.infer.open_vars(&given).iter().any(|&(_, kind)| matches!(kind, VarKind::General | VarKind::Abstract(_)))
        {
            return Progress::Waiting(given);
        }
        self.infer.apply_defaults(&given, |_| true);
        let scheme = self.checker.program.definitions[function].scheme.clone();
        let outputs = self.types.substitute_all(&scheme.outputs, arguments);
        let concrete: Vec<Ty> = arguments.iter().map(|&ty| self.infer.resolve_finally(ty)).collect();
        if concrete.iter().any(|&ty| self.types.contents(ty).params) {
            return Progress::Done;
        }
        let inputs = scheme.params.iter().zip(&concrete).filter(|(param, _)| param.kind != ParamKind::Output);
        let mut bounds = inputs.flat_map(|(param, &ty)| param.bounds.iter().map(move |bound| (ty, bound.id)));
        let is_allowed =
            bounds.all(|(ty, id)| self.checker.program.solver().satisfies(&self.infer, ty, id) == Verdict::Yes);
        if !is_allowed || given.iter().any(|&ty| self.has_errors(ty)) || self.blamed.contains(&at.span) {
            self.poison(&outputs);
            return Progress::Done;
        }
        let instance = self.checker.request(function, &concrete, Caller { instance: self.instance, span: at.span });
        match self.checker.outputs_of(instance) {
            Outputs::Known(found) if !self.infer.unify_all(&outputs, &found) => {
                let name = self.checker.program.instance_name(instance);
                self.report(
                    at,
                    errors::types::output_not_inferred(
                        at.span,
                        &name,
                        &self.show_all(&found),
                        &self.show_all(&outputs),
                    ),
                );
            }
            Outputs::Known(_) | Outputs::Recursive => {}
            Outputs::Faulty => {
                self.give_up();
                self.poison(&outputs);
            }
        }
        Progress::Done
    }
}
