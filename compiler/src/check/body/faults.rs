//! Reports faults, and keeps each from causing more.

use super::{Lost, Machine};
use crate::check::errors::{self, Use};
use crate::check::types::Ty;
use crate::diagnostics::Diagnostic;
use crate::source::Span;

impl Machine<'_> {
    pub(super) fn faults(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error())
    }

    /// Reports an error, unless `at` has had one.
    pub(super) fn report(&mut self, at: &Use, fault: Diagnostic) -> Lost {
        self.report_at(at.span, fault)
    }

    pub(super) fn report_at(&mut self, span: Span, fault: Diagnostic) -> Lost {
        self.is_sound = false;
        if self.blamed.insert(span) {
            // A type that outgrows the limit fails to unify, which looks like any other mismatch.
            let is_too_large = std::mem::take(&mut self.infer.overflowed);
            self.diagnostics.push(if is_too_large { errors::limits::type_too_large(span) } else { fault });
        }
        // A trial needs only the first error, unless another reading of the body may yet do without it.
        if self.checker.halts && !self.flow.has_deferred_lambdas() && !self.decisions.has_replayed {
            self.checker.fuel = 0;
        }
        Lost
    }

    pub(super) fn warn(&mut self, warning: Diagnostic) {
        if !self.checker.program.sources.is_library(warning.primary.span) || self.instance.is_none() {
            self.diagnostics.push(warning);
        }
    }

    /// Marks the body as unsound for a fault that was reported elsewhere.
    pub(super) fn give_up(&mut self) -> Lost {
        self.is_sound &= self.flow.is_dead();
        Lost
    }

    /// Makes the open variables in `types` the error type, so that nothing more is reported about them.
    pub(super) fn poison(&mut self, types: &[Ty]) {
        for &ty in types {
            self.infer.unify(ty, Ty::ERROR);
        }
    }

    pub(super) fn has_errors(&self, ty: Ty) -> bool {
        self.types.contents(self.infer.resolve(ty)).errors
    }

    /// Where to report a fault in the code at `span`: within an inline word or a constant, at its use.
    pub(super) fn blame(&self, span: Span) -> Span {
        self.scope.site.as_ref().map_or(span, |site| site.span)
    }
}
