//! Calls of functions, and the bounds on their type arguments.

use super::Call;
use crate::check::body::obligations::Obligation;
use crate::check::body::stack::Slot;
use crate::check::body::{Machine, Outcome};
use crate::check::definitions::{Body, Bound, FunctionId, Meaning, Param, ParamKind, Scheme};
use crate::check::errors::{self, Use};
use crate::check::scope::{ModuleId, Namespace};
use crate::check::typed::{Op, Var};
use crate::check::types::Ty;
use crate::syntax;
use crate::syntax::ast::TypeExprKind;
use crate::syntax::tree::{Literal, Word};

impl Machine<'_> {
    /// `written` is the word, if it has type arguments.
    pub(crate) fn call(&mut self, at: &Use, id: FunctionId, written: Option<&Word>) -> Outcome {
        if id != self.function && self.in_program() {
            self.checker.used.insert(id);
        }
        let function = &self.checker.program.definitions[id];
        let (scheme, body, is_library) =
            (function.scheme.clone(), function.body.clone(), function.module == ModuleId::LIBRARY);
        let arguments = self.infer.fresh_list(scheme.params.len());
        if let Some(word) = written {
            self.apply_written_arguments(at, word, &scheme.params, &arguments);
        }
        self.apply_ties(id, &arguments);
        let [mut inputs, outputs] =
            [&scheme.inputs, &scheme.outputs].map(|types| self.types.substitute_all(types, &arguments));
        self.admit_cell(at, &body, &mut inputs)?;
        let operands: Vec<Slot> = self.stacks.peek(self.stack).take(inputs.len()).cloned().collect();
        let args = self.take_operands(at, &inputs, &outputs, Some(scheme.span))?;
        self.require_bounds(at, &scheme, &arguments, &operands);
        self.pin_results(&scheme, &arguments, is_library);
        let op = match body {
            Body::Intrinsic(intrinsic) => Op::Intrinsic(intrinsic),
            Body::Extern => Op::Extern(id),
            Body::HasOwn(operator) if self.types.is_concrete(self.infer.resolve(inputs[0])) => {
                let answer = self.has_own(operator, self.infer.resolve(inputs[0]));
                self.push_literal(&Literal::Bool(answer), at.span);
                return Ok(());
            }
            Body::Faulty => {
                self.give_up();
                Op::TypeValue
            }
            Body::Code(_) | Body::Derived(_) | Body::HasOwn(_) => {
                let callee = self.new_callee();
                self.infer_outputs(at, id, &arguments);
                self.calls.pending.push(Call { at: at.clone(), function: id, arguments, callee });
                Op::Call(callee)
            }
        };
        self.perform(op, &args, &outputs, at.span);
        Ok(())
    }

    /// Gives the value of a constant's `function` from its instance for the type `ty`.
    pub(crate) fn call_constant(&mut self, at: &Use, function: FunctionId, ty: Ty) -> Var {
        let callee = self.new_callee();
        self.calls.pending.push(Call { at: at.clone(), function, arguments: vec![ty], callee });
        self.emit(Op::Call(callee), &[], &[ty], at.span)[0]
    }

    pub(super) fn has_own(&self, operator: &str, ty: Ty) -> bool {
        let program = &self.checker.program;
        matches!(program.standard(Namespace::Word, operator), Meaning::Method(id) if program.solver().has_own(id, ty))
    }

    /// Unifies the types in the `<…>` of `word` with the `arguments` of the named `params`.
    pub(crate) fn apply_written_arguments(&mut self, at: &Use, word: &Word, params: &[Param], arguments: &[Ty]) {
        let last = Word { qualifiers: Vec::new(), name: word.name.clone(), arguments: word.arguments.clone() };
        let TypeExprKind::Named(name, written) = syntax::parse_type(&last, &mut self.diagnostics).kind else {
            return self.is_sound = false;
        };
        let types = self.resolve_types(&self.scope.clone(), |resolver| resolver.types(&written));
        let (named, open): (Vec<Param>, Vec<Ty>) =
            params.iter().cloned().zip(arguments).filter(|(param, _)| param.kind == ParamKind::Named).unzip();
        if !self.infer.unify_all(&open, &types) {
            self.report(at, errors::types::argument_count(at.span, &name.name, &named, types.len()));
        }
    }

    /// Where the function's body makes a parameter equal to another type, makes the argument so too.
    pub(crate) fn apply_ties(&mut self, id: FunctionId, arguments: &[Ty]) {
        let Some(ties) = self.measurement.is_none().then(|| self.checker.ties_of(id)).flatten() else { return };
        for (&argument, tie) in arguments.iter().zip(ties.iter()) {
            if let Some(tie) = *tie {
                self.infer.unify(argument, self.types.substitute(tie, arguments));
            }
        }
    }

    /// If some outputs are written as a trait, registers the obligation that infers them from the callee's body.
    pub(crate) fn infer_outputs(&mut self, at: &Use, function: FunctionId, arguments: &[Ty]) {
        if !arguments.is_empty() && self.measurement.is_none() && !self.checker.given_by_body(function).is_empty() {
            self.register(at, Obligation::Outputs { function, arguments: arguments.to_vec() });
        }
    }

    /// Keeps an integer that a generic function gives from becoming a float, as the function may have done arithmetic.
    /// One of the library's can do so only on a parameter that has a bound.
    fn pin_results(&mut self, scheme: &Scheme, arguments: &[Ty], is_library: bool) {
        for (index, (param, &ty)) in scheme.params.iter().zip(arguments).enumerate() {
            let is_result = scheme.outputs.iter().any(|&output| self.types.mentions(output, self.types.param(index)));
            if is_result && !(is_library && param.bounds.is_empty()) {
                self.infer.pin_integers(ty);
            }
        }
    }

    /// Requires `arguments` to meet the bounds of `scheme`. `operands` are top first, and only used in diagnostics.
    pub(crate) fn require_bounds(&mut self, at: &Use, scheme: &Scheme, arguments: &[Ty], operands: &[Slot]) {
        for (index, param) in scheme.params.iter().enumerate().filter(|(_, param)| param.kind != ParamKind::Output) {
            let holds_it = |ty: &Ty| self.types.mentions(*ty, self.types.param(index));
            let origin = scheme
                .inputs
                .iter()
                .rev()
                .position(holds_it)
                .and_then(|position| operands.get(position))
                .map(|slot| slot.origin);
            for bound in &param.bounds {
                self.require_bound(at, arguments[index], bound.id, origin);
                let bound = self.with_implied_arguments(bound, scheme).substitute(&self.types, arguments);
                self.infer_trait_arguments(at, arguments[index], &bound);
            }
        }
    }

    /// Fills in a bound's left-out arguments by name: in `(Container -- T)`, `T` can only be that of `Container<T>`.
    fn with_implied_arguments(&self, bound: &Bound, scheme: &Scheme) -> Bound {
        let is_undetermined =
            |index: usize| !scheme.inputs.iter().any(|&ty| self.types.mentions(ty, self.types.param(index)));
        let implied = self.checker.program.definitions[bound.id].params.iter().skip(1).map(|wanted| {
            let index = scheme.params.iter().position(|param| param.name.name == wanted.name.name)?;
            is_undetermined(index).then(|| self.types.param(index))
        });
        let is_own = self.checker.program.definitions[bound.id].module != ModuleId::LIBRARY
            || !self.checker.program.sources.is_library(scheme.span);
        match implied.collect() {
            Some(arguments) if bound.arguments.is_empty() && is_own => Bound { id: bound.id, arguments },
            _ => bound.clone(),
        }
    }
}
