//! The end of a body's check, in two steps: to settle what the code left open, and to commit to the result.
//!
//! A body that has only been settled can be thrown away, and checked again under another reading.

use rustc_hash::FxHashMap;

use super::{Checked, Machine};
use crate::check::definitions::{Param, ParamKind};
use crate::check::errors;
use crate::check::typed::{Callee, Op};
use crate::check::types::Ty;

impl Machine<'_> {
    /// Decides the last types and the impl behind every operator, and so finds the last faults.
    pub(super) fn settle(&mut self) {
        self.retry_obligations();
        self.force_lambdas();
        self.check_coverage();
        self.is_sound &= self.faults().count() == 0;
        self.ties = self.find_ties();
        // After a fault, or with variables opaque, a type is unknown for good reason. Fallback would invent faults.
        let may_fall_back = self.is_sound && self.instance.is_some();
        if may_fall_back {
            self.apply_fallback();
        }
        self.check_remaining_bounds(may_fall_back);
        self.check_numbers();
        self.select_impls(may_fall_back);
        self.resolve_calls(may_fall_back);
    }

    /// Asks for the instances that the body calls, and tells the checker what was seen in it.
    pub(super) fn commit(mut self) -> Checked {
        self.link_calls();
        self.disable_cyclic_consts();
        self.review_locals();
        self.record_snapshots();
        if self.is_sound && self.instance.is_some() {
            self.complete_body();
            self.complete_eval_requests();
            self.check_layouts();
            self.place_probes();
        }
        Checked {
            decisions: self.take_decisions(),
            departure: None,
            diagnostics: self.diagnostics,
            ties: self.ties,
            is_sound: self.is_sound,
            body: (self.is_sound && self.instance.is_some()).then_some(self.body),
            bound_names: self.names.into_exported(),
        }
    }

    /// For each parameter that is written as a trait, the type that the body has made it equal to.
    fn find_ties(&self) -> Vec<Option<Ty>> {
        let tie = |(index, (param, &ty)): (usize, (&Param, &Ty))| {
            let ty = self.infer.resolve_to_params(ty);
            let contents = self.types.contents(ty);
            (param.kind != ParamKind::Named && !contents.vars && !contents.errors && ty != self.types.param(index))
                .then_some(ty)
        };
        self.params.iter().zip(&self.arguments).enumerate().map(tie).collect()
    }

    /// `types` as they turned out, if they are concrete. Open variables take their defaults, if `may_fall_back`.
    pub(super) fn settled(&self, types: &[Ty], may_fall_back: bool) -> Option<Vec<Ty>> {
        // Not even a number gets its default then: a fault may have left its type open, or it may depend on the
        // instance.
        if !may_fall_back && !self.infer.open_vars(types).is_empty() {
            return None;
        }
        types.iter().map(|&ty| Some(self.infer.resolve_finally(ty)).filter(|&ty| self.types.is_concrete(ty))).collect()
    }

    /// Gives the typed body its final types and variables.
    fn complete_body(&mut self) {
        let mut resolved = FxHashMap::default();
        let mut resolve = |ty: &mut Ty| *ty = *resolved.entry(*ty).or_insert_with(|| self.infer.resolve_finally(*ty));
        self.body.var_types.values_mut().for_each(&mut resolve);
        self.body.routines.values_mut().flat_map(|routine| &mut routine.outputs).for_each(&mut resolve);

        for block in self.body.blocks.values_mut() {
            let of_steps = block.steps.iter_mut().flat_map(|step| step.args.iter_mut().chain(&mut step.taken));
            for var in of_steps.chain(&mut block.taken).chain(block.exit.vars_mut()) {
                *var = self.flow.original(*var);
            }
        }
    }

    /// Makes sure that every value of the code that can run has a type that can be laid out.
    fn check_layouts(&mut self) {
        let body = &self.body;
        let mut uses = Vec::new();
        for routine in body.running_routines() {
            uses.extend(routine.outputs.iter().map(|&ty| (ty, routine.span)));
            for block in body.reachable(routine).into_iter().map(|id| body.block(id)) {
                uses.extend(block.params.iter().chain(block.exit.vars()).map(|&var| (body.type_of(var), routine.span)));
                for step in &block.steps {
                    let is_unlinked =
                        matches!(step.op, Op::Call(callee) if matches!(body.callees[callee], Callee::Unknown));
                    let types = step.args.iter().chain(&step.results).map(|&var| body.type_of(var));
                    uses.extend(types.chain(is_unlinked.then_some(Ty::ERROR)).map(|ty| (ty, step.span)));
                }
            }
        }
        for (ty, span) in uses {
            let outcome = match self.types.is_concrete(ty) {
                true => self.checker.check_representable(ty, span),
                false => Err((!self.checker.program.has_errors()).then(|| errors::types::not_inferred(span).into())),
            };
            if let Err(fault) = outcome {
                self.diagnostics.extend(fault.map(|fault| *fault));
                self.is_sound = false;
                return;
            }
        }
    }
}
