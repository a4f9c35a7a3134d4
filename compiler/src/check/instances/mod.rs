//! Instances: a function with one set of concrete type arguments, and the typed body that it has for those.
//!
//! [`queue`] knows which have been asked for, [`check`] checks them, and [`generic`] makes the one check of a generic
//! body that comes before its instances.

mod check;
mod generic;
mod queue;
mod skipping;

pub(super) use check::Outputs;
pub(super) use queue::InstanceQueue;

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};

use super::definitions::FunctionId;
use super::errors::{self, instances::Call};
use super::types::Ty;
use super::{CheckedProgram, ModuleId, typed};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct InstanceId(u32);
entity_impl!(InstanceId);

pub(super) type Instances = PrimaryMap<InstanceId, Instance>;

pub(crate) struct Instance {
    pub(crate) function: FunctionId,
    /// [`Ty::ANY`] stands for an output whose type the body gives.
    pub(crate) arguments: Rc<[Ty]>,
    /// For a REPL entry, the names whose values are the last outputs.
    pub(crate) bound_names: Vec<Name>,
    state: State,
    /// The first call that asked for it.
    caller: Option<Caller>,
}

#[derive(Clone, Copy)]
pub(crate) struct Caller {
    /// `None` in a generic check.
    pub(super) instance: Option<InstanceId>,
    pub(super) span: Span,
}

enum State {
    Waiting,
    Running,
    Checked(typed::Body),
    Failed,
    /// An editor knows from an earlier check that it has no fault.
    Skipped,
}

impl Instance {
    fn new(function: FunctionId, arguments: Rc<[Ty]>, caller: Option<Caller>) -> Instance {
        Instance { function, arguments, bound_names: Vec::new(), state: State::Waiting, caller }
    }

    /// The body, if it was checked without errors.
    pub(crate) fn body(&self) -> Option<&typed::Body> {
        match &self.state {
            State::Checked(body) => Some(body),
            _ => None,
        }
    }

    pub(super) fn body_mut(&mut self) -> &mut typed::Body {
        match &mut self.state {
            State::Checked(body) => body,
            _ => unreachable!("only a sound instance is changed"),
        }
    }
}

impl CheckedProgram {
    /// `id` and the instances that led to it, each with the call that asked for it.
    fn callers(&self, id: InstanceId) -> impl Iterator<Item = (InstanceId, Caller)> {
        let step = |id: InstanceId| self.instance(id).caller.map(|caller| (id, caller));
        std::iter::successors(step(id), move |(_, caller)| step(caller.instance?))
    }

    fn is_recursive(&self, id: InstanceId) -> bool {
        self.callers(id).skip(1).any(|(caller, _)| self.instance(caller).function == self.instance(id).function)
    }

    /// Moves a fault in an instance to the call that gave it its types.
    fn with_calls(&self, fault: Diagnostic, id: InstanceId) -> Diagnostic {
        let depends_on_caller = |&(id, _): &(InstanceId, Caller)| {
            let instance = self.instance(id);
            !instance.arguments.is_empty() || self.definitions[instance.function].module == ModuleId::LIBRARY
        };
        let calls = self.callers(id).take_while(depends_on_caller);
        let calls: Vec<Call> =
            calls.map(|(id, caller)| Call { callee: self.instance_name(id), span: caller.span }).collect();
        errors::instances::through_calls(fault, &calls, &self.sources)
    }
}
