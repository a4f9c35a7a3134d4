//! Settles what the code left open: picks the last types, then the impl and the instance behind every call.

use rustc_hash::FxHashMap;

use super::Machine;
use super::demands::{Call, Demand, Requirement};
use super::operators::{Operation, Purpose};
use crate::check::definitions::{Body, FunctionId, ParamKind};
use crate::check::errors::{self, Use};
use crate::check::infer::{Inference, VarKind};
use crate::check::instances::Caller;
use crate::check::scope::ModuleId;
use crate::check::traits::{Operands, Selection, Verdict};
use crate::check::typed::Callee;
use crate::check::types::Ty;

impl Machine<'_> {
    /// Gives the ties of the function's parameters.
    pub(super) fn finish(&mut self) -> Vec<Option<Ty>> {
        self.retry_demands();
        self.is_sound &= !self.diagnostics.iter().any(|fault| fault.is_error());
        let ties = self.ties();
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
                self.link(&at, function, &arguments, callee);
            }
        }
        self.review_locals();
        self.record_sightings();
        if self.is_sound && self.instance.is_some() {
            self.complete_body();
            self.place_probes();
        }
        ties
    }

    fn ties(&self) -> Vec<Option<Ty>> {
        let name_abstract =
            |kind| if let VarKind::Abstract(index) = kind { Some(self.types.param(index as usize)) } else { None };
        let tie = |(index, (param, &ty)): (usize, (&crate::check::definitions::Param, &Ty))| {
            let ty = self.infer.resolve_with(ty, &name_abstract);
            let contents = self.types.contents(ty);
            (param.kind != ParamKind::Named && !contents.vars && !contents.errors && ty != self.types.param(index))
                .then_some(ty)
        };
        self.params.iter().zip(&self.arguments).enumerate().map(tie).collect()
    }

    /// Picks the types that nothing determines, such that the code has a meaning.
    fn guess_types(&mut self) {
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
                self.commit(&at, first, &operands);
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
                [only] => _ = self.commit(&at, only, &operands),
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
            Demand::Field { name, ty, .. } => {
                self.poison(&[*ty]);
                self.report(at, errors::types::struct_not_inferred(at, &name.name));
                return;
            }
        };
        self.infer.apply_defaults(&open, |_| true);
        self.retry(index);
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
                self.link(at, id, &arguments, callee);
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
        for &index in &self.demands.evals {
            resolve(&mut self.checker.eval_requests[index].effect);
        }
        let aliases = &self.demands.aliases;
        let mut made = Vec::new();
        for block in &mut self.body.blocks {
            made.extend(block.steps.iter().flat_map(|step| step.results.iter().map(|&var| (var, step.span))));
            for var in block.steps.iter_mut().flat_map(|step| &mut step.args).chain(block.exit.vars_mut()) {
                while let Some(&original) = aliases.get(var) {
                    *var = original;
                }
            }
        }
        let span = self.body.routines[0].span;
        let declared = self
            .body
            .routines
            .iter()
            .flat_map(|routine| [self.body.inputs(routine), routine.outputs.clone()])
            .flatten();
        let types =
            made.into_iter().map(|(var, span)| (self.body.type_of(var), span)).chain(declared.map(|ty| (ty, span)));
        if let Some(fault) = types.into_iter().find_map(|(ty, span)| self.checker.check_shape(ty, span).err()) {
            self.diagnostics.extend(fault);
            self.is_sound = false;
        }
    }
}
