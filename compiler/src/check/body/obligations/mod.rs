//! Obligations: what must hold of types that may not be known yet.
//!
//! An obligation is attempted when it is registered, and again whenever a variable that it waits for changes. At the
//! end of the body, [`fallback`] picks the types that nothing has determined.

mod bounds;
mod fallback;
mod operators;
mod outputs;
mod selection;

pub(super) use operators::{Operation, Purpose};

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::Machine;
use super::flow::Lambda;
use crate::check::definitions::{FunctionId, TraitId};
use crate::check::errors::Use;
use crate::check::types::Ty;
use crate::source::Span;
use crate::syntax::ast::Ident;
use bounds::BoundObligation;

#[derive(Clone)]
pub(crate) enum Obligation {
    /// An index into [`Obligations::operations`].
    Operation(usize),
    /// The outputs that the body of `function` gives for these arguments.
    Outputs { function: FunctionId, arguments: Vec<Ty> },
    /// `subject` has a field `name` of type `ty`.
    Field { subject: Ty, origin: Span, name: Ident, ty: Ty },
    /// `subject` is a pointer to a `ty`, or a cell that holds one.
    Referent { subject: Ty, origin: Span, ty: Ty },
    /// The body of a lambda whose inputs are not known yet.
    Lambda(Lambda),
}

pub(crate) enum Progress {
    Done,
    /// It waits for the open variables in these types.
    Waiting(Vec<Ty>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ObligationId(u32);
entity_impl!(ObligationId);

#[derive(Default)]
pub(crate) struct Obligations {
    /// Those that had to wait, in the order of the code. `None` once one is met.
    waiting: PrimaryMap<ObligationId, Option<(Use, Obligation)>>,
    /// Who waits for each inference variable.
    watchers: FxHashMap<u32, Vec<ObligationId>>,
    /// The bounds that could not be judged at once. They infer nothing, so they are tried again only at the end.
    bounds: Vec<BoundObligation>,
    /// Every use of an operator.
    operations: Vec<(Use, Operation)>,
}

/// A point in the check of a body, by how many obligations it had made. The default is its start.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    waiting: usize,
    bounds: usize,
}

impl Obligations {
    pub(crate) fn mark(&self) -> Mark {
        Mark { waiting: self.waiting.len(), bounds: self.bounds.len() }
    }

    /// The bounds since `mark` that are yet to be judged. `None` if another kind of obligation since then is waiting.
    pub(crate) fn bounds_since(&self, mark: Mark) -> Option<impl Iterator<Item = (Ty, TraitId)>> {
        let are_met = self.waiting.values().skip(mark.waiting).all(Option::is_none);
        are_met.then(|| self.bounds[mark.bounds..].iter().map(|bound| (bound.ty, bound.id)))
    }

    /// Takes an obligation that is still waiting, for the caller to meet.
    pub(crate) fn take(&mut self, id: ObligationId) -> Option<(Use, Obligation)> {
        self.waiting[id].take()
    }
}

impl Machine<'_> {
    /// Attempts an obligation, and gives its id if it has to wait.
    pub(crate) fn register(&mut self, at: &Use, obligation: Obligation) -> Option<ObligationId> {
        let Progress::Waiting(types) = self.attempt(at, &obligation) else { return None };
        let id = self.obligations.waiting.push(Some((at.clone(), obligation)));
        self.watch(id, &types);
        Some(id)
    }

    pub(crate) fn retry_obligations(&mut self) {
        loop {
            let watchers = &mut self.obligations.watchers;
            let mut woken: Vec<ObligationId> =
                self.infer.drain_changes().filter_map(|var| watchers.remove(&var)).flatten().collect();
            if woken.is_empty() {
                return;
            }
            woken.sort_unstable();
            woken.dedup();
            for index in woken {
                self.retry(index);
            }
        }
    }

    fn retry(&mut self, index: ObligationId) {
        let Some((at, obligation)) = self.obligations.waiting[index].take() else { return };
        if self.spend(1, at.span).is_ok()
            && let Progress::Waiting(types) = self.attempt(&at, &obligation)
        {
            self.obligations.waiting[index] = Some((at, obligation));
            self.watch(index, &types);
        }
    }

    /// The obligations that wait for the variable `ty`, each with its id.
    pub(crate) fn waiting_for(&self, ty: Ty) -> impl Iterator<Item = (ObligationId, &Obligation)> {
        let watchers = self.infer.open(ty).and_then(|(var, _)| self.obligations.watchers.get(&var));
        watchers.into_iter().flatten().filter_map(|&index| Some((index, &self.obligations.waiting[index].as_ref()?.1)))
    }

    fn watch(&mut self, index: ObligationId, types: &[Ty]) {
        for (ty, _) in self.infer.open_vars(types) {
            if let Some((var, _)) = self.infer.open(ty) {
                self.obligations.watchers.entry(var).or_default().push(index);
            }
        }
    }

    fn attempt(&mut self, at: &Use, obligation: &Obligation) -> Progress {
        match obligation {
            Obligation::Operation(index) => self.type_operation(at, &self.obligations.operations[*index].1.clone()),
            Obligation::Outputs { function, arguments } => self.ask_for_outputs(at, *function, arguments),
            Obligation::Field { subject, origin, name, ty } => self.type_field(at, (*subject, *origin), name, *ty),
            &Obligation::Referent { subject, origin, ty } => self.type_referent(at, (subject, origin), ty),
            Obligation::Lambda(lambda) => self.attempt_lambda(at, lambda),
        }
    }
}
