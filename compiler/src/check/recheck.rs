//! Checks one body again, perhaps with other code, and leaves the program as it was.
//!
//! Every definition stays fixed, that of the body's own function too. The bodies that it calls are not looked into,
//! unless only they can tell the types of their outputs. So the cost is that of the one body.

use std::mem;
use std::rc::Rc;

use super::definitions::{Body, FunctionId, Role};
use super::{Checker, InstanceId, ModuleId, Options, body, errors};
use crate::diagnostics::Diagnostic;
use crate::source::{FileId, Span};
use crate::syntax::tree::Group;

pub(crate) struct Rechecked {
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// False also if the body rests on a faulty definition, which has no diagnostic here.
    pub(crate) is_sound: bool,
}

/// All that the check of a body can change. What it adds to the caches and to the table of types changes no answer.
pub(super) struct Savepoint {
    options: Options,
    diagnostics: Vec<Diagnostic>,
    pub(super) next_file: FileId,
    next_instance: InstanceId,
    eval_requests: usize,
    used: usize,
    fuel: u64,
    has_unrepresentable: bool,
}

impl Checker {
    /// Checks `code` as the body of `function`, which has been checked before. `draft` is as in [`Options`].
    ///
    /// The trees may be any: those of the body, edited ones, or those of another file. A fault in a text that the
    /// code evaluates is placed at the `eval`.
    pub(crate) fn recheck(&mut self, function: FunctionId, code: &Rc<Group>, draft: bool) -> Rechecked {
        let savepoint = self.save();
        self.program.options = Options { draft, observe: false, probe: false };
        self.refuel();
        let checked = self.check_again(function, code);
        // Those that the program has now are from instances whose outputs were needed.
        let mut diagnostics = [checked.diagnostics, self.take_diagnostics()].concat();
        diagnostics.iter_mut().for_each(|diagnostic| self.leave_files(savepoint.next_file, diagnostic, code.span));
        self.roll_back(savepoint);
        Rechecked { diagnostics, is_sound: checked.is_sound }
    }

    /// Checks a body as an instance of its own if it has no variables, and otherwise with them opaque.
    pub(super) fn check_again(&mut self, function: FunctionId, code: &Rc<Group>) -> body::Checked {
        let definition = &self.program.definitions[function];
        let is_concrete = definition.scheme.params.is_empty() && !matches!(definition.role, Role::Const(_));
        let instance = is_concrete.then(|| self.scratch_instance(function));
        body::check(self, function, code, instance)
    }

    /// Where a faulty method among `functions` would be sound under `--draft`, has its first error say so.
    pub(super) fn suggest_draft(&mut self, functions: impl Iterator<Item = FunctionId>) {
        if self.program.options.draft || self.fuel == 0 || !self.program.has_errors() {
            return;
        }
        for id in functions {
            let function = &self.program.definitions[id];
            let (Role::Method(_), Body::Code(code)) = (&function.role, function.body.clone()) else { continue };
            let extent = function.scheme.span.to(code.span);
            let is_in_it = |fault: &Diagnostic| fault.is_error() && extent.contains(fault.primary.span);
            // An error that stands in the method may be that of a generic function which it calls.
            if function.module != ModuleId::LIBRARY
                && let Some(first) = self.program.diagnostics.iter().position(is_in_it)
                && self.recheck(id, &code, true).is_sound
                && self.recheck(id, &code, false).diagnostics.iter().any(Diagnostic::is_error)
            {
                self.program.diagnostics[first].notes.push(errors::stack::DRAFT_NOTE.into());
            }
        }
    }

    pub(super) fn save(&mut self) -> Savepoint {
        Savepoint {
            options: self.program.options,
            diagnostics: self.take_diagnostics(),
            next_file: FileId(self.program.sources.files().len() as u32),
            next_instance: self.program.instances.next_key(),
            eval_requests: self.program.eval_requests.len(),
            used: self.used.len(),
            fuel: self.fuel,
            has_unrepresentable: mem::take(&mut self.representable.has_failed),
        }
    }

    pub(super) fn roll_back(&mut self, savepoint: Savepoint) {
        self.program.options = savepoint.options;
        self.program.diagnostics = savepoint.diagnostics;
        self.program.sources.remove_from(savepoint.next_file);
        self.queue.roll_back(&mut self.program.instances, savepoint.next_instance);
        self.program.eval_requests.truncate(savepoint.eval_requests);
        self.used.truncate(savepoint.used);
        self.fuel = savepoint.fuel;
        self.representable.has_failed = savepoint.has_unrepresentable;
    }

    /// Makes `diagnostic` point into none of the files from `first` on, which are about to go.
    pub(super) fn leave_files(&self, first: FileId, diagnostic: &mut Diagnostic, body: Span) {
        let stays = |span: &Span| span.file < first;
        let span = diagnostic.primary.span;
        diagnostic.primary.span = [span, self.program.sources.as_written(span)].into_iter().find(stays).unwrap_or(body);
        diagnostic.secondary.retain(|label| stays(&label.span));
        if !diagnostic.fixes.iter().all(|fix| stays(&fix.span)) {
            diagnostic.fixes.clear();
        }
    }
}
