//! Keeps the checks of the program's functions apart, so that leaving one out changes nothing for the others.

use rustc_hash::FxHashSet;

use super::{InstanceId, State};
use crate::check::Checker;
use crate::check::definitions::{Body, FunctionId, GenericCheck, Role};
use crate::check::typed::Callee;
use crate::diagnostics::Diagnostic;

impl Checker {
    /// Has a function without parameters checked in the order of the definitions, and not when it is first called.
    pub(crate) fn reserve_instance(&mut self, id: FunctionId) {
        self.only_instance(id);
    }

    pub(crate) fn skip(&mut self, id: FunctionId) {
        if let Some(instance) = self.only_instance(id) {
            self.program.instances[instance].state = State::Skipped;
        }
    }

    /// Checks a function that was skipped, unless that has been done.
    pub(crate) fn check_skipped(&mut self, id: FunctionId) {
        if let Some(instance) = self.only_instance(id)
            && let state @ State::Skipped = &mut self.program.instances[instance].state
        {
            *state = State::Waiting;
        }
        self.check_definition(id);
    }

    pub(crate) fn has_passed(&mut self, id: FunctionId) -> bool {
        match self.only_instance(id) {
            Some(instance) => self.program.instance(instance).body().is_some(),
            None => matches!(self.program.definitions[id].generic_check, GenericCheck::Passed { .. }),
        }
    }

    /// Checks the skipped functions that these constants may run, since their purity is judged from all that code.
    pub(crate) fn check_skipped_callees(&mut self, constants: &[FunctionId]) {
        if !self.has_skipped() {
            return;
        }
        let mut seen = FxHashSet::default();
        for &constant in constants {
            let (first, reported) = (self.program.instances.next_key(), self.program.diagnostics.len());
            let root = self.root_instance(constant);
            let mut skipped = self.skipped_callees(root, &mut seen);
            // As where purity is judged: the constant's numbers had their default types, so a fault proves nothing.
            if self.fuel == 0 {
                return;
            } else if self.program.diagnostics.drain(reported..).as_slice().iter().any(Diagnostic::is_error) {
                self.queue.roll_back(&mut self.program.instances, first);
                seen.retain(|&id| id < first);
            }
            while let Some(id) = skipped.pop() {
                self.check_skipped(self.program.instance(id).function);
                seen.remove(&id);
                skipped.extend(self.skipped_callees(id, &mut seen));
            }
        }
    }

    /// The skipped instances at which the calls from `root` come to an end.
    fn skipped_callees(&self, root: InstanceId, seen: &mut FxHashSet<InstanceId>) -> Vec<InstanceId> {
        let (mut waiting, mut found) = (vec![root], Vec::new());
        while let Some(id) = waiting.pop() {
            match &self.program.instance(id).state {
                _ if !seen.insert(id) => {}
                State::Skipped => found.push(id),
                State::Checked(body) => waiting.extend(body.callees.values().filter_map(|callee| match *callee {
                    Callee::Instance(callee) => Some(callee),
                    _ => None,
                })),
                _ => {}
            }
        }
        found
    }

    /// The instance of a function that has just one.
    fn only_instance(&mut self, id: FunctionId) -> Option<InstanceId> {
        let function = &self.program.definitions[id];
        let has_code = matches!(function.body, Body::Code(_)) && !function.is_inline;
        let is_plain = has_code && function.scheme.params.is_empty() && !matches!(function.role, Role::Const(_));
        is_plain.then(|| self.queue.reserve(&mut self.program.instances, id))
    }
}
