//! Infers the types that an operator gives, as soon as its operands allow.
//!
//! The impl itself is left to [`selection`](super::selection).

use super::{Obligation, Progress};
use crate::check::body::Machine;
use crate::check::definitions::{Bound, FunctionId, ParamKind};
use crate::check::errors::Use;
use crate::check::infer::VarKind;
use crate::check::limits;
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
    /// Nothing is called. The impl is only consulted to infer the arguments of a bound, which is this many impls deep.
    Inquiry(u8),
}

impl Machine<'_> {
    pub(crate) fn require_operation(&mut self, at: &Use, operation: Operation) {
        self.obligations.operations.push((at.clone(), operation));
        self.register(at, Obligation::Operation(self.obligations.operations.len() - 1));
    }

    /// The uses of methods whose types show the arguments with which `ty` has `bound` and its ancestors.
    pub(crate) fn inquiries(&mut self, ty: Ty, bound: &Bound) -> Vec<Operands> {
        let (solver, definitions) = (self.checker.program.solver(), &self.checker.program.definitions);
        if bound.arguments.is_empty() && definitions[bound.id].module == ModuleId::LIBRARY {
            return Vec::new();
        }
        let mut found = Vec::new();
        for ancestor in solver.with_ancestors(bound).iter().filter(|ancestor| solver.gives_arguments(ancestor)) {
            let methods =
                definitions[ancestor.id].methods.iter().filter(|&&method| solver.shows_arguments(method, ancestor));
            found.extend(methods.map(|&method| solver.operands_for(&mut self.infer, ty, ancestor, method)));
        }
        found
    }

    pub(crate) fn inquire(&mut self, at: &Use, operands: Operands, depth: u8) {
        let origins = operands.inputs.iter().map(|_| at.span).collect();
        self.require_operation(at, Operation { operands, origins, purpose: Purpose::Inquiry(depth) });
    }

    pub(super) fn type_operation(&mut self, at: &Use, operation: &Operation) -> Progress {
        let operands = &operation.operands;
        if operands.inputs.iter().chain(&operands.outputs).any(|&ty| self.has_errors(ty)) {
            self.poison(&operands.all());
            return Progress::Done;
        }
        let subjects = self.checker.program.solver().subjects(&self.infer, operands);
        let opaque = subjects.iter().copied().find(|&ty| self.infer.is_opaque(ty));
        if self.may_give_opaque_type(operands, &subjects) {
            return Progress::Waiting(operands.all());
        }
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
            (Choice::None, Some(subject)) => self.assume_operator(at, operation, subject),
            (Choice::None, None) => false,
            (Choice::Declared, _) => self.apply_declared(operands).is_some(),
            (Choice::Overload(id), _) => self.use_overload(at, id, operation),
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

    /// Whether only the result of an operator can tell what `Self` is, and a bound says that it may be an opaque type.
    fn may_give_opaque_type(&self, operands: &Operands, subjects: &[Ty]) -> bool {
        let (solver, method) = (self.checker.program.solver(), &self.checker.program.definitions[operands.method]);
        let mut assumed = self.infer.assumptions.iter().flat_map(|(_, bounds)| bounds);
        subjects.iter().any(|&ty| self.infer.is_unknown(ty))
            && !method.scheme.inputs.iter().any(|&ty| self.types.mentions(ty, self.types.param(0)))
            && assumed.any(|bound| solver.ancestors(bound.id).any(|id| id == method.owner))
    }

    /// Gives the operands the types that the trait declares, and returns the trait's arguments.
    pub(super) fn apply_declared(&mut self, operands: &Operands) -> Option<Vec<Ty>> {
        let scheme = self.checker.program.definitions[operands.method].scheme.clone();
        let arguments = self.infer.fresh_list(scheme.params.len());
        let declared = self.types.substitute_all(&[scheme.inputs.as_slice(), &scheme.outputs].concat(), &arguments);
        self.infer.unify_all(&declared, &operands.all()).then_some(arguments)
    }

    pub(super) fn use_overload(&mut self, at: &Use, id: FunctionId, operation: &Operation) -> bool {
        let Some(arguments) = self.checker.program.solver().match_overload(&mut self.infer, id, &operation.operands)
        else {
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
                self.infer_open_arguments(at, ty, &bound.substitute(&self.types, &arguments), operation);
            }
        }
        self.infer_outputs(at, id, &arguments);
        true
    }

    /// Infers what is still unknown in an impl's `bound` on `ty`, such as `U` in `Array<T:Into<U>>`.
    fn infer_open_arguments(&mut self, at: &Use, ty: Ty, bound: &Bound, operation: &Operation) {
        let depth = if let Purpose::Inquiry(depth) = operation.purpose { depth + 1 } else { 0 };
        let is_open = self.infer.open_vars(&bound.arguments).iter().any(|&(_, kind)| kind == VarKind::General);
        if is_open && depth < limits::BOUND_DEPTH {
            self.inquiries(ty, bound).into_iter().for_each(|operands| self.inquire(at, operands, depth));
        }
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
    fn assume_operator(&mut self, at: &Use, operation: &Operation, subject: Ty) -> bool {
        let operands = &operation.operands;
        let definitions = &self.checker.program.definitions;
        let method = &definitions[operands.method];
        let (scheme, owner) = (method.scheme.clone(), method.owner);
        let overloads = || method.overloads.iter().filter_map(|&id| Some((id, definitions[id].overload()?)));
        let varies = |index: usize| overloads().any(|(_, own)| own.declared_inputs && !own.declared_outputs[index]);
        let outputs_vary: Vec<bool> = (0..scheme.outputs.len()).map(varies).collect();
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
        for ((&declared, &ty), varies) in scheme.outputs.iter().zip(&operands.outputs).zip(outputs_vary) {
            let is_trait_argument =
                (1..arguments.len()).any(|index| self.types.mentions(declared, self.types.param(index)));
            if (is_trait_argument || !varies) && !self.infer.unify(self.types.substitute(declared, &arguments), ty) {
                return false;
            }
        }
        // With no bound of this trait, its arguments can only come from an impl for a trait that `subject` does have.
        let solver = self.checker.program.solver();
        if self.checker.program.definitions[owner].params.len() > 1
            && solver.assumed_of(&self.infer, subject).iter().all(|bound| bound.id != owner)
            && solver.satisfies(&self.infer, subject, owner) == Verdict::Yes
        {
            self.infer.rigid = true;
            let best = solver.most_specific(&solver.viable(&mut self.infer, operands));
            self.infer.rigid = false;
            if let [only] = *best {
                self.use_overload(at, only, operation);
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
