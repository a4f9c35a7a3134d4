//! Infers the types that an operator gives, as soon as its operands allow.
//!
//! The impl itself is left to [`selection`](super::selection).

use super::{Obligation, Progress};
use crate::check::body::Machine;
use crate::check::definitions::{FunctionId, ParamKind};
use crate::check::errors::Use;
use crate::check::infer::VarKind;
use crate::check::scope::ModuleId;
use crate::check::traits::{Choice, Operands, Verdict};
use crate::check::typed::CalleeId;
use crate::check::types::{Head, Ty};
use crate::source::Span;

/// One use of an operator, from when it is met until its impl is chosen.
#[derive(Clone)]
pub(crate) struct Operation {
    pub(crate) operands: Operands,
    pub(crate) origins: smallvec::SmallVec<[Span; 2]>,
    pub(crate) purpose: Purpose,
}

#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Call(CalleeId),
    /// `truthy`, called for `if` or `while`.
    Condition(CalleeId),
    /// Nothing is called. The impl is only consulted to infer the arguments of a bound.
    Inquiry,
}

impl Machine<'_> {
    pub(crate) fn require_operation(&mut self, at: &Use, operation: Operation) {
        self.obligations.operations.push((at.clone(), operation));
        self.register(at, Obligation::Operation(self.obligations.operations.len() - 1));
    }

    pub(super) fn type_operation(&mut self, at: &Use, operation: &Operation) -> Progress {
        let operands = &operation.operands;
        if operands.inputs.iter().chain(&operands.outputs).any(|&ty| self.has_errors(ty)) {
            self.poison(&operands.all());
            return Progress::Done;
        }
        let subjects = self.checker.program.solver().subjects(&self.infer, operands);
        let opaque = subjects.iter().copied().find(|&ty| self.infer.is_opaque(ty));
        let mut choice = Choice::None;
        if opaque.is_none() || subjects.iter().any(|&ty| self.infer.head(ty).is_some()) {
            self.infer.rigid = true;
            choice = self.checker.program.solver().choose(&mut self.infer, operands);
            self.infer.rigid = false;
        }
        if matches!(choice, Choice::None) && opaque.is_none() && self.instance.is_none() {
            choice = self.checker.program.solver().choose(&mut self.infer, operands);
        }
        let fits = match (choice, opaque) {
            (Choice::None, Some(subject)) => self.assume_operator(at, operands, subject),
            (Choice::None, None) => false,
            (Choice::Declared, _) => self.apply_declared(operands).is_some(),
            (Choice::Overload(id), _) => self.use_overload(at, id, operands),
            (Choice::Ambiguous(tied), _) => {
                self.report_ambiguity(at, operands, &tied);
                true
            }
            (Choice::Unclear(viable), _) => {
                self.apply_common_outputs(operands, &viable);
                return Progress::Waiting(operands.all());
            }
        };
        if !fits {
            self.report_no_impl(at, operation);
        }
        self.pin_arithmetic(operands);
        Progress::Done
    }

    /// Gives the operands the types that the trait declares, and returns the trait's arguments.
    pub(super) fn apply_declared(&mut self, operands: &Operands) -> Option<Vec<Ty>> {
        let scheme = self.checker.program.definitions[operands.method].scheme.clone();
        let arguments = self.infer.fresh_list(scheme.params.len());
        let declared = self.types.substitute_all(&[scheme.inputs.as_slice(), &scheme.outputs].concat(), &arguments);
        self.infer.unify_all(&declared, &operands.all()).then_some(arguments)
    }

    pub(super) fn use_overload(&mut self, at: &Use, id: FunctionId, operands: &Operands) -> bool {
        let Some(arguments) = self.checker.program.solver().match_overload(&mut self.infer, id, operands) else {
            return false;
        };
        self.apply_ties(id, &arguments);
        let scheme = self.checker.program.definitions[id].scheme.clone();
        for (param, &ty) in scheme.params.iter().zip(&arguments).filter(|(param, _)| param.kind != ParamKind::Output) {
            for bound in &param.bounds {
                self.checker.program.solver().narrow_literal(&mut self.infer, ty, bound.id);
                if self.instance.is_none()
                    && let Verdict::Needs(opaque, needed) =
                        self.checker.program.solver().satisfies(&self.infer, ty, bound.id)
                {
                    self.warn_of_missing_bound(at, opaque, needed);
                }
            }
        }
        self.infer_outputs(at, id, &arguments);
        true
    }

    fn apply_common_outputs(&mut self, operands: &Operands, viable: &[FunctionId]) {
        for (position, &output) in operands.outputs.iter().enumerate() {
            let mut declared = viable.iter().map(|&id| self.checker.program.definitions[id].scheme.outputs[position]);
            let first =
                declared.next().filter(|&first| self.types.is_concrete(first) && declared.all(|other| other == first));
            if let Some(common) = first {
                self.infer.unify(output, common);
            }
        }
    }

    /// Keeps the result of arithmetic on integers from becoming a float. Any impl of the program counts as arithmetic.
    fn pin_arithmetic(&mut self, operands: &Operands) {
        let definitions = &self.checker.program.definitions;
        let method = &definitions[operands.method];
        let is_own =
            |ty: Ty| matches!(self.infer.head(ty), Some(Head::Data(id)) if definitions[id].module != ModuleId::LIBRARY);
        let is_programs =
            definitions[method.owner].module != ModuleId::LIBRARY || operands.inputs.iter().any(|&ty| is_own(ty));
        for (&declared, &ty) in method.scheme.outputs.iter().zip(&operands.outputs) {
            if is_programs || declared == self.types.param(0) && self.infer.head(ty).is_none() {
                self.infer.pin_integers(ty);
            }
        }
    }

    /// Gives an operator on the opaque type `subject` the types that its trait declares, and says whether they fit.
    fn assume_operator(&mut self, at: &Use, operands: &Operands, subject: Ty) -> bool {
        let definitions = &self.checker.program.definitions;
        let method = &definitions[operands.method];
        let (scheme, owner) = (method.scheme.clone(), method.owner);
        let overloads = || method.overloads.iter().filter_map(|&id| Some((id, definitions[id].overload()?)));
        let outputs_vary = overloads().any(|(_, overload)| overload.declared_inputs && !overload.declared_outputs);
        let others: Vec<FunctionId> = overloads()
            .filter(|&(id, overload)| !overload.declared_inputs && definitions[id].module != ModuleId::LIBRARY)
            .map(|(id, _)| id)
            .collect();

        let mut arguments = self.infer.fresh_list(scheme.params.len());
        arguments[0] = subject;
        let assumed = self.assumed_arguments(operands, subject);
        for (argument, given) in arguments[1..].iter_mut().zip(assumed) {
            *argument = given;
        }
        let inputs = self.types.substitute_all(&scheme.inputs, &arguments);
        let has_known_rival = self
            .checker
            .program
            .solver()
            .subjects(&self.infer, operands)
            .iter()
            .any(|&ty| self.infer.head(ty).is_some());
        let may_be_mixed = others.iter().any(|&id| self.could_fit(id, operands));
        if (may_be_mixed && has_known_rival) || !self.infer.unify_all(&inputs, &operands.inputs) {
            // The program has impls for operands of two types, such as `(Self i64)`. Only an instance can tell if one
            // fits.
            return may_be_mixed;
        }
        for (&declared, &ty) in scheme.outputs.iter().zip(&operands.outputs) {
            let is_trait_argument =
                (1..arguments.len()).any(|index| self.types.mentions(declared, self.types.param(index)));
            if (is_trait_argument || !outputs_vary)
                && !self.infer.unify(self.types.substitute(declared, &arguments), ty)
            {
                return false;
            }
        }
        self.require_bound(at, subject, owner, None);
        for (param, &ty) in scheme.params.iter().zip(&arguments).filter(|(param, _)| param.kind == ParamKind::Input) {
            for bound in &param.bounds {
                self.require_bound(at, ty, bound.id, None);
            }
        }
        true
    }

    /// The arguments that the bounds of `subject` give to the operator's trait. Empty if several bounds fit the
    /// operands, as `Into<f64>` and `Into<i64>` do: the use of the result then decides.
    fn assumed_arguments(&mut self, operands: &Operands, subject: Ty) -> Vec<Ty> {
        let method = &self.checker.program.definitions[operands.method];
        let mut bounds = self.checker.program.solver().assumed_of(&self.infer, subject);
        bounds.retain(|bound| bound.id == method.owner && !bound.arguments.is_empty());
        let Some(first) = bounds.first().cloned() else { return Vec::new() };
        let declared = [method.scheme.inputs.as_slice(), &method.scheme.outputs].concat();
        bounds.retain(|bound| {
            self.infer.trial(|infer| {
                let mut arguments = [&[subject], bound.arguments.as_slice()].concat();
                arguments.extend(infer.fresh_list(method.scheme.params.len().saturating_sub(arguments.len())));
                infer.unify_all(&self.types.substitute_all(&declared, &arguments), &operands.all())
            })
        });
        match bounds.as_slice() {
            [] => first.arguments,
            [only, rest @ ..] if rest.iter().all(|other| other == only) => only.arguments.clone(),
            _ => Vec::new(),
        }
    }

    /// Whether the overload fits the operands for some choice of their opaque types.
    fn could_fit(&mut self, id: FunctionId, operands: &Operands) -> bool {
        let solver = self.checker.program.solver();
        self.infer.trial(|infer| {
            let inputs = operands
                .inputs
                .iter()
                .map(|&ty| if infer.is_opaque(ty) { infer.fresh(VarKind::General) } else { ty })
                .collect();
            solver.match_overload(infer, id, &Operands { inputs, ..operands.clone() }).is_some()
        })
    }
}
