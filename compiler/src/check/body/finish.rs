//! Settles what the code left open: picks the last types, then the impl and the instance behind every call.

use rustc_hash::FxHashMap;

use super::demands::{Call, Requirement};
use super::operators::{Operation, Purpose};
use super::{Checked, Machine};
use crate::check::definitions::{Body, FunctionId, Param, ParamKind};
use crate::check::errors::{self, Use};
use crate::check::instances::Caller;
use crate::check::scope::ModuleId;
use crate::check::traits::{Operands, Selection};
use crate::check::typed::{Callee, Op};
use crate::check::types::Ty;

impl Machine<'_> {
    /// Finds the last faults of the body. Nothing outside the machine learns of it until [`Machine::commit`].
    pub(super) fn settle(&mut self) {
        self.retry_demands();
        self.force_lambdas();
        self.check_coverage();
        self.is_sound &= self.faults().count() == 0;
        self.ties = self.find_ties();
        // After a fault, or with variables opaque, a type is unknown for good reason. Guessing it would invent faults.
        let may_guess = self.is_sound && self.instance.is_some();
        if may_guess {
            self.guess_types();
        }
        let bounds = std::mem::take(&mut self.demands.bounds);
        for requirement in bounds.iter().filter(|requirement| !self.check_bound(requirement)).collect::<Vec<_>>() {
            if let Some(types) = self.settled(&[requirement.ty], may_guess) {
                self.check_bound(&Requirement { at: requirement.at.clone(), ty: types[0], ..*requirement });
            }
        }
        self.check_numbers();
        for (at, operation) in std::mem::take(&mut self.demands.operations) {
            self.select_impl(&at, &operation, may_guess);
        }
        for Call { at, function, arguments, callee } in std::mem::take(&mut self.demands.calls) {
            if let Some(arguments) = self.settled(&arguments, may_guess) {
                self.demands.resolved.push(Call { at, function, arguments, callee });
            }
        }
    }

    /// Asks for the instances that the body calls, and tells the checker what was seen in it.
    pub(super) fn commit(mut self) -> Checked {
        for Call { at, function, arguments, callee } in std::mem::take(&mut self.demands.resolved) {
            self.link(&at, function, &arguments, callee);
        }
        for &id in &self.cyclic_consts {
            self.checker.definitions[id].code = None;
        }
        self.review_locals();
        self.record_sightings();
        if self.is_sound && self.instance.is_some() {
            self.complete_body();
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
            bound_names: self.bound_names,
        }
    }

    fn find_ties(&self) -> Vec<Option<Ty>> {
        let tie = |(index, (param, &ty)): (usize, (&Param, &Ty))| {
            let ty = self.infer.resolve_to_params(ty);
            let contents = self.types.contents(ty);
            (param.kind != ParamKind::Named && !contents.vars && !contents.errors && ty != self.types.param(index))
                .then_some(ty)
        };
        self.params.iter().zip(&self.arguments).enumerate().map(tie).collect()
    }

    /// `types` as they turned out, if they are concrete. Unknown ones count only if they may be guessed.
    fn settled(&self, types: &[Ty], may_guess: bool) -> Option<Vec<Ty>> {
        // A number's type, too, may have been left open by a fault, or depend on the instance.
        if !may_guess && !self.infer.open_vars(types).is_empty() {
            return None;
        }
        types.iter().map(|&ty| Some(self.infer.resolve_finally(ty)).filter(|&ty| self.types.is_concrete(ty))).collect()
    }

    fn select_impl(&mut self, at: &Use, operation: &Operation, may_guess: bool) {
        let (Purpose::Call(callee) | Purpose::Condition(callee)) = operation.purpose else { return };
        let Operands { inputs, outputs, .. } = &operation.operands;
        let (Some(inputs), Some(outputs)) = (self.settled(inputs, may_guess), self.settled(outputs, may_guess)) else {
            return;
        };
        let operands = Operands { inputs, outputs, ..operation.operands };
        match self.checker.select(&operands) {
            Selection::None => self.report_no_impl(at, &Operation { operands, ..operation.clone() }),
            Selection::Tie(tied) => drop(self.report_tie(at, &operands, &tied)),
            Selection::One(id, arguments) => {
                let function = &self.checker.definitions[id];
                let is_for_everything = function.scheme.inputs.first() == Some(&self.types.param(0))
                    && function.scheme.params[0].bounds.is_empty();
                if matches!(operation.purpose, Purpose::Condition(_))
                    && function.module == ModuleId::LIBRARY
                    && is_for_everything
                {
                    self.warn(errors::flow::always_true(at, operation.origins[0], &self.show(operands.inputs[0])));
                }
                self.demands.resolved.push(Call {
                    at: at.clone(),
                    function: id,
                    arguments: arguments.to_vec(),
                    callee,
                });
            }
        }
    }

    /// Fills in the instance that a call goes to.
    fn link(&mut self, at: &Use, function: FunctionId, arguments: &[Ty], callee: u32) {
        if self.instance.is_none() || self.blamed.contains(&at.span) {
            return;
        }
        let definition = &self.checker.definitions[function];
        let outputs = self.types.substitute_all(&definition.scheme.outputs, arguments);
        self.body.callees[callee as usize] = if let Body::HasOwn(operator) = definition.body {
            Callee::Answer(self.has_own(operator, arguments[0]))
        } else {
            let caller = Caller { instance: self.instance, span: at.span };
            let instance = self.checker.request(function, arguments, caller);
            self.checker.expect_outputs(instance, outputs, caller);
            Callee::Instance(instance)
        };
    }

    fn complete_body(&mut self) {
        let mut resolved = FxHashMap::default();
        let mut resolve = |ty: &mut Ty| *ty = *resolved.entry(*ty).or_insert_with(|| self.infer.resolve_finally(*ty));
        self.body.var_types.iter_mut().for_each(&mut resolve);
        self.body.routines.iter_mut().flat_map(|routine| &mut routine.outputs).for_each(&mut resolve);
        for &(index, effect) in &self.demands.evals {
            self.checker.eval_requests[index].effect = self.infer.resolve_finally(effect);
        }
        let aliases = &self.demands.aliases;

        for block in &mut self.body.blocks {
            for var in block.steps.iter_mut().flat_map(|step| &mut step.args).chain(block.exit.vars_mut()) {
                while let Some(&original) = aliases.get(var) {
                    *var = original;
                }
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
                        matches!(step.op, Op::Call(callee) if matches!(body.callees[callee as usize], Callee::Unknown));
                    let types = step.args.iter().chain(&step.results).map(|&var| body.type_of(var));
                    uses.extend(types.chain(is_unlinked.then_some(Ty::ERROR)).map(|ty| (ty, step.span)));
                }
            }
        }
        for (ty, span) in uses {
            let outcome = match self.types.is_concrete(ty) {
                true => self.checker.check_shape(ty, span),
                false => Err((!self.checker.has_errors()).then(|| errors::types::not_inferred(span).into())),
            };
            if let Err(fault) = outcome {
                self.diagnostics.extend(fault.map(|fault| *fault));
                self.is_sound = false;
                return;
            }
        }
    }
}
