//! Connects each call to the instance that it runs, once its types are settled.

use super::Call;
use crate::check::body::Machine;
use crate::check::definitions::{Body, FunctionId, Role};
use crate::check::errors::Use;
use crate::check::instances::Caller;
use crate::check::typed::{Callee, CalleeId};
use crate::check::types::Ty;

impl Machine<'_> {
    /// Finds out for which calls of functions all types are known.
    pub(crate) fn resolve_calls(&mut self, may_fall_back: bool) {
        for call in std::mem::take(&mut self.calls.pending) {
            if let Some(arguments) = self.settled(&call.arguments, may_fall_back) {
                self.calls.add_resolved(Call { arguments, ..call });
            }
        }
    }

    /// Asks for the instance behind each resolved call.
    pub(crate) fn link_calls(&mut self) {
        for Call { at, function, arguments, callee } in std::mem::take(&mut self.calls.resolved) {
            self.link(&at, function, &arguments, callee);
        }
    }

    /// Fills in the instance that a call goes to.
    fn link(&mut self, at: &Use, function: FunctionId, arguments: &[Ty], callee: CalleeId) {
        let definition = &self.checker.program.definitions[function];
        // The fault may be in the constant's code, where its instance would find it again.
        let may_repeat_fault = !self.is_sound && matches!(definition.role, Role::Const(_));
        if self.instance.is_none() || self.blamed.contains(&at.span) || may_repeat_fault {
            return;
        }
        let outputs = self.types.substitute_all(&definition.scheme.outputs, arguments);
        self.body.callees[callee] = if let Body::HasOwn(operator) = definition.body {
            Callee::Answer(self.has_own(operator, arguments[0]))
        } else {
            let caller = Caller { instance: self.instance, span: at.span };
            let instance = self.checker.request(function, arguments, caller);
            self.checker.expect_outputs(instance, outputs, caller);
            Callee::Instance(instance)
        };
    }
}
