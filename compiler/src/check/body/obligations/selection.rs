//! Selects the impl of each operator, at the end of the body, when every type is known.

use super::operators::{Operation, Purpose};
use crate::check::body::calls::Call;
use crate::check::body::{Lost, Machine};
use crate::check::definitions::FunctionId;
use crate::check::errors::{self, Shown, Use};
use crate::check::scope::{self, ModuleId};
use crate::check::traits::{Operands, Selection, Verdict};
use crate::check::types::{Ty, TyKind};

impl Machine<'_> {
    pub(crate) fn select_impls(&mut self, may_fall_back: bool) {
        for (at, operation) in std::mem::take(&mut self.obligations.operations) {
            self.select_impl(&at, &operation, may_fall_back);
        }
    }

    fn select_impl(&mut self, at: &Use, operation: &Operation, may_fall_back: bool) {
        let (Purpose::Call(callee) | Purpose::Condition(callee)) = operation.purpose else { return };
        let Operands { inputs, outputs, .. } = &operation.operands;
        let (Some(inputs), Some(outputs)) = (self.settled(inputs, may_fall_back), self.settled(outputs, may_fall_back))
        else {
            return;
        };
        let operands = Operands { inputs, outputs, ..operation.operands };
        match self.checker.program.solver().select(&operands) {
            Selection::None => self.report_no_impl(at, &Operation { operands, ..operation.clone() }),
            Selection::Ambiguous(tied) => drop(self.report_ambiguity(at, &operands, &tied)),
            Selection::One(id, arguments) => {
                let function = &self.checker.program.definitions[id];
                let is_for_everything = function.scheme.inputs.first() == Some(&self.types.param(0))
                    && function.scheme.params[0].bounds.is_empty();
                if matches!(operation.purpose, Purpose::Condition(_))
                    && function.module == ModuleId::LIBRARY
                    && is_for_everything
                {
                    self.warn(errors::flow::always_true(at, operation.origins[0], &self.show(operands.inputs[0])));
                }
                self.calls.add_resolved(Call { at: at.clone(), function: id, arguments: arguments.to_vec(), callee });
            }
        }
    }

    pub(super) fn report_ambiguity(&mut self, at: &Use, operands: &Operands, tied: &[FunctionId]) -> Lost {
        let describe = |&id: &FunctionId| {
            let function = &self.checker.program.definitions[id];
            (
                Some(function.name.span).filter(|&span| !self.checker.program.sources.is_library(span)),
                self.show_overload(id),
            )
        };
        let by_result = self.checker.program.solver().differ_by_result(tied[0], tied[1]);
        // The tie may be among the impls for a bound of the word at fault.
        let method = match self.is_private_operator(tied[0]) {
            true => at.clone(),
            false => Use::new(self.checker.program.definitions[tied[0]].name.name.clone(), at.span),
        };
        let fault = errors::traits::tie(
            &method,
            &self.show_all(&operands.inputs),
            tied.iter().map(describe).collect(),
            by_result,
        );
        self.poison(&operands.outputs);
        self.report(at, fault)
    }

    /// Whether the overload `id` is of an operator that only the library can use.
    pub(super) fn is_private_operator(&self, id: FunctionId) -> bool {
        let function = &self.checker.program.definitions[id];
        function.module == ModuleId::LIBRARY && scope::is_private(&function.name.name)
    }

    pub(super) fn report_no_impl(&mut self, at: &Use, operation: &Operation) {
        let operands = &operation.operands;
        let method = &self.checker.program.definitions[operands.method];
        let (name, owner, overloads) = (method.name.name.clone(), method.owner, method.overloads.clone());
        let found: Vec<Shown> = operands
            .inputs
            .iter()
            .zip(&operation.origins)
            .map(|(&ty, &origin)| Shown { ty: self.show(ty), origin })
            .collect();
        let subjects = self.checker.program.solver().subjects(&self.infer, operands);
        let lacks = |&ty: &Ty| {
            self.checker.program.solver().satisfies(&self.infer, self.infer.resolve_finally(ty), owner) == Verdict::No
                && !self.infer.is_unknown(ty)
        };
        let lacking = subjects.first().copied().filter(lacks);
        let mut swapped = operands.clone();
        if let [.., second, top] = swapped.inputs.as_mut_slice() {
            std::mem::swap(second, top);
        }
        let is_reversed =
            found.len() > 1 && !self.checker.program.solver().viable(&mut self.infer, &swapped).is_empty();
        let fault = match lacking {
            _ if name == "as" && self.checker.program.definitions[owner].module == ModuleId::LIBRARY => {
                errors::traits::no_conversion(at, &found[0], &self.show(operands.outputs[0]))
            }
            Some(ty) if !is_reversed => {
                let origin =
                    operands.inputs.iter().position(|&input| input == ty).map(|position| operation.origins[position]);
                errors::traits::missing(at, &self.lack(ty, owner, origin), Some(&name))
            }
            _ => {
                let subject = subjects.first().and_then(|&ty| self.infer.head(self.infer.resolve_finally(ty)));
                let is_near = |&&id: &&FunctionId| {
                    let function = &self.checker.program.definitions[id];
                    function
                        .overload()
                        .and_then(|overload| self.types.head(overload.target))
                        .is_some_and(|head| Some(head) == subject)
                };
                let mut forms: Vec<String> =
                    overloads.iter().filter(is_near).map(|&id| self.show_overload(id)).collect();
                let declared = &self.checker.program.definitions[operands.method].scheme;
                let wants_alike =
                    forms.len() <= 1 && declared.inputs == [self.types.param(0); 2] && found[0].ty != found[1].ty;
                if forms.is_empty() {
                    forms.push(self.checker.program.show_scheme(declared));
                }
                let is_integer_result = operands.inputs.iter().any(|&ty| self.is_integer_result(ty));
                errors::traits::no_overload(
                    at,
                    &errors::traits::NoOverload { name: &name, found, forms, wants_alike, is_integer_result },
                )
            }
        };
        self.poison(&operands.outputs);
        self.report(at, fault);
    }

    /// An overload's effect. In an impl for a trait, `Self` is shown as that trait.
    fn show_overload(&self, id: FunctionId) -> String {
        let mut scheme = (*self.checker.program.definitions[id].scheme).clone();
        let target = self.checker.program.definitions[id].overload().map(|overload| self.types.kind(overload.target));
        if let Some(TyKind::Param(index)) = target
            && let Some(bound) = scheme.params[index as usize].bounds.first()
            && !scope::is_private(&self.checker.program.definitions[bound.id].name.name)
        {
            scheme.params[index as usize].name = self.checker.program.definitions[bound.id].name.clone();
        }
        self.checker.program.show_scheme(&scheme)
    }
}
