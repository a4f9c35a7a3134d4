//! The generic check: a body is checked once with its variables opaque, before any of its instances.
//!
//! It finds the faults that no types would mend, and what callers and instances need to know of the body.

use std::rc::Rc;

use crate::check::body::{self, Checked};
use crate::check::definitions::{Body, FunctionId, GenericCheck, ParamKind};
use crate::check::types::Ty;
use crate::check::{Checker, ModuleId};

impl Checker {
    pub(super) fn check_generic(&mut self, id: FunctionId) {
        let function = &mut self.program.definitions[id];
        let (GenericCheck::Pending, Body::Code(code)) = (&function.generic_check, function.body.clone()) else {
            return;
        };
        function.generic_check = GenericCheck::Running;
        let Checked { diagnostics, ties, decisions, is_sound, .. } = body::check(self, id, &code, None);
        let is_library = self.program.definitions[id].module == ModuleId::LIBRARY;
        // The library's bodies are sound unless a program's impls break them. The instance finds that fault again, and
        // can report it at the program's call.
        if !is_library || self.fuel == 0 {
            self.program.diagnostics.extend(diagnostics);
        }
        self.program.definitions[id].generic_check = match is_sound {
            true => GenericCheck::Passed { ties: ties.into(), decisions: Rc::new(decisions) },
            false if !is_library => GenericCheck::Failed,
            false if self.fuel == 0 => GenericCheck::Pending,
            false => GenericCheck::trivial(ties.len()),
        };
    }

    /// For each parameter that is written as a trait, the type that the body makes it equal to. In `(Number -- Number)
    /// { dup * }`, the output is tied to the input.
    pub(crate) fn ties_of(&mut self, id: FunctionId) -> Option<Rc<[Option<Ty>]>> {
        if self.program.definitions[id].scheme.params.iter().all(|param| param.kind == ParamKind::Named) {
            return None;
        }
        self.check_generic(id);
        match &self.program.definitions[id].generic_check {
            GenericCheck::Passed { ties, .. } => Some(ties.clone()),
            _ => None,
        }
    }

    /// The outputs that are written as a trait and tied to nothing, so that only an instance's body gives their types.
    pub(crate) fn given_by_body(&mut self, function: FunctionId) -> Vec<usize> {
        let ties = self.ties_of(function);
        let definition = &self.program.definitions[function];
        let is_given = |&index: &usize| {
            definition.scheme.params[index].kind == ParamKind::Output
                && ties.as_ref().is_none_or(|ties| ties[index].is_none())
        };
        (0..definition.scheme.params.len())
            .filter(is_given)
            .filter(|_| matches!(definition.body, Body::Code(_)))
            .collect()
    }
}
