//! Uses of functions, inline words and operators.

mod forms;
mod functions;
mod inline;
mod link;
mod operators;

use crate::check::definitions::FunctionId;
use crate::check::errors::Use;
use crate::check::typed::CalleeId;
use crate::check::types::Ty;

pub(crate) struct Call {
    pub(super) at: Use,
    pub(super) function: FunctionId,
    pub(super) arguments: Vec<Ty>,
    pub(super) callee: CalleeId,
}

#[derive(Default)]
pub(crate) struct Calls {
    /// Calls of functions, whose type arguments may still be open.
    pending: Vec<Call>,
    /// Calls of functions and of impls, whose type arguments are concrete.
    resolved: Vec<Call>,
}

impl Calls {
    pub(crate) fn add_resolved(&mut self, call: Call) {
        self.resolved.push(call);
    }
}
