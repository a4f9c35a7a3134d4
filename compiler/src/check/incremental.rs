//! What the checker does for an editor alone: it skips bodies that are known to be flawless, checks them later if asked,
//! and runs code that is not part of the program.
//!
//! A body is *flawless* if its check is sound and gives no diagnostic. All that the rest of the program needs of such a
//! check is which functions it calls. Any other body is checked every time, so no diagnostic is ever carried over.

use std::mem;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{Body, Function, FunctionId, GenericCheck};
use super::observe::Observations;
use super::{Checker, ModuleId, body};
use crate::diagnostics::Diagnostic;
use crate::source::{FileId, Span};
use crate::syntax::Name;
use crate::syntax::tree::Group;

/// A flawless body by the span of its code, with the program's functions that it calls.
pub(crate) type Flawless = FxHashMap<Span, Callees>;

/// Each by its file and its name, which an edit elsewhere does not change.
pub(crate) type Callees = Rc<[(FileId, Name)]>;

pub(super) struct Ledger {
    skipped: FxHashSet<Span>,
    flawless: Flawless,
    /// Whether there was a fault in an instance that bodies may share. Only the first to ask for it hears of that, so
    /// the others may be less flawless than they seem.
    has_shared_fault: bool,
}

impl Checker {
    /// Has the check of the program skip these bodies, and note which of the others are flawless.
    pub(crate) fn skip_bodies(&mut self, skipped: &Flawless) {
        let called: FxHashSet<_> = skipped.values().flat_map(|callees| callees.iter()).collect();
        let functions = self.program.definitions.functions.iter();
        self.used.extend(functions.filter(|(_, function)| called.contains(&callee(function))).map(|(id, _)| id));
        let skipped = skipped.keys().copied().collect();
        self.ledger = Some(Ledger { skipped, flawless: Flawless::default(), has_shared_fault: false });
    }

    /// The bodies that the check of the program has found flawless.
    pub(crate) fn take_flawless(&mut self) -> Flawless {
        let ledger = self.ledger.take().filter(|ledger| !ledger.has_shared_fault && self.fuel > 0);
        ledger.map(|ledger| ledger.flawless).unwrap_or_default()
    }

    /// Checks a body that was skipped, for what can be observed in it.
    pub(crate) fn look_into(&mut self, function: FunctionId) {
        self.aside(|checker| checker.check_skipped(function));
    }

    /// Runs `code` as if it were the body of `function`, and gives its faults and what was observed.
    pub(crate) fn try_out(&mut self, function: FunctionId, code: &Rc<Group>) -> (Vec<Diagnostic>, Observations) {
        let earlier = mem::take(&mut self.program.observations);
        let (checked, _) = self.aside(|checker| body::check(checker, function, code, None));
        (checked.diagnostics, mem::replace(&mut self.program.observations, earlier))
    }

    pub(crate) fn observations_mut(&mut self) -> &mut Observations {
        &mut self.program.observations
    }

    /// Does some work whose diagnostics are not the program's, and gives them.
    pub(super) fn aside<R>(&mut self, work: impl FnOnce(&mut Checker) -> R) -> (R, Vec<Diagnostic>) {
        let diagnostics = self.take_diagnostics();
        self.refuel();
        (work(self), mem::replace(&mut self.program.diagnostics, diagnostics))
    }

    pub(super) fn check_or_skip(&mut self, id: FunctionId) {
        let function = &self.program.definitions[id];
        let (Some(ledger), Body::Code(code)) = (&self.ledger, &function.body) else { return self.check_definition(id) };
        let span = code.span;
        if ledger.skipped.contains(&span) {
            return self.skip(id);
        }
        // A caller may have needed the generic check already, and then it cannot be told what came of it.
        let is_due = matches!(function.generic_check, GenericCheck::Pending);
        let (reported, used) = (self.program.diagnostics.len(), mem::take(&mut self.used));
        self.check_definition(id);
        let callees = mem::replace(&mut self.used, used);
        if is_due
            && self.program.diagnostics.len() == reported
            && self.has_passed(id)
            && let Some(ledger) = &mut self.ledger
        {
            let own =
                callees.iter().map(|&id| &self.program.definitions[id]).filter(|each| each.module != ModuleId::LIBRARY);
            ledger.flawless.insert(span, own.map(callee).collect());
        }
        self.used.extend(callees);
    }

    pub(super) fn has_skipped(&self) -> bool {
        self.ledger.as_ref().is_some_and(|ledger| !ledger.skipped.is_empty())
    }

    pub(super) fn note_shared_fault(&mut self) {
        if let Some(ledger) = &mut self.ledger {
            ledger.has_shared_fault = true;
        }
    }
}

fn callee(function: &Function) -> (FileId, Name) {
    (function.name.span.file, function.name.name.clone())
}
