//! Lambdas, and blocks that become lambdas.
//!
//! What code means can depend on the types of its inputs, and a lambda need not declare them. So its body is
//! *deferred* until a use says what it takes: it is called on some stack, or is given where a function type is wanted.
//! Until then its type is a variable. One that nothing uses is checked last, and takes whatever its code needs.

use std::rc::Rc;

use super::routines::{Kind, Routine};
use crate::check::body::obligations::{Obligation, ObligationId, Progress};
use crate::check::body::stack::{Quotation, Slot, SlotKind, Stack};
use crate::check::body::{Machine, Outcome};
use crate::check::definitions::ConstId;
use crate::check::errors::comptime::Wanted;
use crate::check::errors::{self, Use};
use crate::check::infer::VarKind;
use crate::check::typed::{Op, RoutineId, Var};
use crate::check::types::Ty;
use crate::source::Span;

/// A lambda whose body is yet to be checked.
#[derive(Clone)]
pub(crate) struct Lambda {
    block: Rc<Quotation>,
    ty: Ty,
    routine: RoutineId,
    kind: Kind,
    /// The tuple that declares its effect.
    signature: Option<Span>,
    /// The constants whose code it is part of. To use one of them would be a cycle.
    open_consts: Vec<ConstId>,
}

#[derive(Default)]
pub(super) struct Lambdas {
    pub(super) are_eager: bool,
    /// The obligations that have been made for deferred bodies, oldest first.
    pub(super) deferred: Vec<ObligationId>,
    pub(super) has_deferred: bool,
    pub(super) has_assumed: bool,
}

impl Machine<'_> {
    pub(crate) fn lambda_word(&mut self, at: &Use) -> Outcome {
        let [code] = self.take_exactly(at)?;
        if !self.is_code(&code) {
            return Err(self.not_known(at, Wanted::Code, &code));
        }
        let mut effect = None;
        if let Some(SlotKind::Tuple(tuple)) = self.peek(0).cloned() {
            self.take(at, 1)?;
            effect = Some((self.effect_of(&tuple), Some(tuple.code.span)));
        }
        let var = match (&code.kind, effect) {
            (SlotKind::Block(block), _) => self.lambda(block, effect, code.origin, true),
            (_, Some((ty, declared))) => self.pass(at, &[code], &[ty], &[ty], declared)[0],
            (_, None) => self.var_of(&code, None),
        };
        self.push(Slot::value(var, at.span));
        Ok(())
    }

    /// Makes `block` a routine of its own. `effect` comes with the tuple that declares it, if there is one.
    pub(crate) fn lambda(
        &mut self,
        block: &Rc<Quotation>,
        effect: Option<(Ty, Option<Span>)>,
        span: Span,
        is_explicit: bool,
    ) -> Var {
        let kind = match is_explicit {
            true if !self.in_program() && self.scope.site.is_some() => Kind::Wrapper(span),
            true => Kind::Lambda(span),
            false => Kind::Block(span),
        };
        let lambda = self.new_lambda(block, effect, kind, span);
        let (routine, mut ty) = (lambda.routine, lambda.ty);
        if self.flow.lambdas.are_eager || self.flow.is_dead || self.knows_inputs(ty) {
            ty = self.check_lambda(&lambda, None);
        } else {
            self.defer(lambda, span);
        }
        self.emit(Op::Lambda(routine), &[], &[ty], span)[0]
    }

    /// The type that a lambda's input has, when the lambda is called on `given`.
    pub(crate) fn input_like(&mut self, given: &Slot) -> Ty {
        match &given.kind {
            SlotKind::Value(..) => self.type_of(given),
            // The call will make a lambda of the block. This stand-in only finds out its effect.
            SlotKind::Block(block) => {
                let stand_in = self.new_lambda(block, None, Kind::Block(given.origin), given.origin);
                let ty = stand_in.ty;
                self.defer(stand_in, given.origin);
                ty
            }
            SlotKind::Tuple(_) | SlotKind::Type(_) => self.infer.fresh(VarKind::General),
        }
    }

    /// Checks a deferred body if its inputs have become known.
    pub(crate) fn attempt_lambda(&mut self, at: &Use, lambda: &Lambda) -> Progress {
        if !self.knows_inputs(lambda.ty) {
            return Progress::Waiting(vec![lambda.ty]);
        }
        self.check_deferred(at, lambda, None);
        Progress::Done
    }

    /// Whether `ty` is unknown only because it is that of a deferred lambda.
    pub(crate) fn is_deferred_lambda(&mut self, ty: Ty) -> bool {
        self.deferred_of_type(ty).is_some()
    }

    /// A value of the type `ty` is about to be called on the stack. If it is a deferred lambda, that gives its inputs.
    pub(super) fn prepare_call(&mut self, ty: Ty) {
        if let Some((index, _)) = self.deferred_of_type(ty) {
            self.force_lambda(index, Some(self.stack));
        }
    }

    /// To be called where the meaning of code depends on `ty`. If that is unknown, checks the deferred lambdas that may
    /// determine it.
    pub(crate) fn require_type(&mut self, ty: Ty) {
        for (index, _) in self.deferred_on(ty) {
            self.force_lambda(index, None);
        }
        self.flow.lambdas.has_assumed |= self.infer.is_unknown(ty);
    }

    /// Checks the bodies that are still deferred. The latest goes first, since it may call earlier ones.
    pub(crate) fn force_lambdas(&mut self) {
        while let Some(index) = self.flow.lambdas.deferred.pop() {
            self.force_lambda(index, None);
        }
    }

    fn new_lambda(
        &mut self,
        block: &Rc<Quotation>,
        effect: Option<(Ty, Option<Span>)>,
        kind: Kind,
        span: Span,
    ) -> Lambda {
        let (ty, signature) = effect.unwrap_or_else(|| (self.infer.fresh(VarKind::General), None));
        let (block, open_consts) = (block.clone(), self.names.open_consts().clone());
        Lambda { block, ty, routine: self.new_routine(span), kind, signature, open_consts }
    }

    /// Whether a lambda of the type `ty` can be checked now: its inputs are known, or `ty` is no function at all.
    fn knows_inputs(&self, ty: Ty) -> bool {
        match self.types.effect(self.infer.shallow(ty)) {
            Some((inputs, _)) => !inputs.iter().any(|&input| self.infer.is_unknown(input)),
            None => !self.infer.is_unknown(ty),
        }
    }

    fn defer(&mut self, lambda: Lambda, span: Span) {
        self.flow.lambdas.has_deferred = true;
        let waiting = self.register(&Use::new("lambda".into(), span), Obligation::Lambda(lambda));
        self.flow.lambdas.deferred.extend(waiting);
    }

    /// If `ty` is unknown, the obligation and the type of each deferred lambda whose type mentions it.
    fn deferred_on(&mut self, ty: Ty) -> Vec<(ObligationId, Ty)> {
        if !self.flow.lambdas.has_deferred || !self.infer.is_unknown(ty) {
            return Vec::new();
        }
        self.retry_obligations();
        let lambdas = self.waiting_for(ty).filter_map(|(index, obligation)| match obligation {
            Obligation::Lambda(lambda) => Some((index, lambda.ty)),
            _ => None,
        });
        lambdas.collect()
    }

    fn deferred_of_type(&mut self, ty: Ty) -> Option<(ObligationId, Ty)> {
        self.deferred_on(ty).into_iter().find(|&(_, own)| self.infer.shallow(own) == self.infer.shallow(ty))
    }

    fn force_lambda(&mut self, index: ObligationId, called_on: Option<Stack>) {
        if let Some((at, Obligation::Lambda(lambda))) = self.obligations.take(index) {
            self.check_deferred(&at, &lambda, called_on);
            self.retry_obligations();
        }
    }

    fn check_deferred(&mut self, at: &Use, lambda: &Lambda, called_on: Option<Stack>) {
        let open_consts = std::mem::replace(self.names.open_consts(), lambda.open_consts.clone());
        let (following, is_dead) = (self.following.take(), std::mem::take(&mut self.flow.is_dead));
        let ty = self.check_lambda(lambda, called_on);
        (*self.names.open_consts(), self.following, self.flow.is_dead) = (open_consts, following, is_dead);
        if !self.infer.unify(lambda.ty, ty) {
            self.report(at, errors::types::lambda_used_as(at.span, &self.show(ty), &self.show(lambda.ty)));
            self.poison(&[lambda.ty]);
        }
    }

    /// Runs the body as a routine, and gives its type.
    fn check_lambda(&mut self, lambda: &Lambda, called_on: Option<Stack>) -> Ty {
        let &Lambda { ref block, routine: index, kind, signature, .. } = lambda;
        let span = self.body.routines[index].span;
        let (inputs, outputs) = self.types.effect(self.infer.shallow(lambda.ty)).unzip();
        let routine = std::mem::replace(&mut self.flow.routine, Routine::new(kind, outputs, signature));
        let scope = std::mem::replace(&mut self.scope, block.scope.clone());
        let (outer_block, outer_stack) = (self.block, self.stack);
        let entry = self.start_routine(index, inputs.as_deref().unwrap_or_default(), &[], signature.unwrap_or(span));
        if inputs.is_none() {
            self.stack = self.stacks.open(entry, span, called_on);
        }
        self.run_outermost(&block.code);
        let is_known = self.end_routine(&Use::new("lambda".into(), span), index, span);
        if inputs.is_none() {
            // They were found top first.
            self.body.blocks[entry].params.reverse();
        }
        (self.flow.routine, self.scope, self.block, self.stack) = (routine, scope, outer_block, outer_stack);
        let routine = &self.body.routines[index];
        if is_known { self.types.function(&self.body.inputs(routine), &routine.outputs) } else { Ty::ERROR }
    }
}
