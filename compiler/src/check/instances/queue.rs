//! Which instances have been asked for, and which of them are yet to be checked.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Caller, Instance, InstanceId, Instances};
use crate::check::definitions::{FunctionId, truncate};
use crate::check::types::Ty;

#[derive(Default)]
pub(crate) struct InstanceQueue {
    ids: FxHashMap<(FunctionId, Rc<[Ty]>), InstanceId>,
    /// Taken from the end, so that an endless chain of calls meets a limit before it can fan out.
    waiting: Vec<InstanceId>,
    expectations: Vec<Expectation>,
    /// How many of `ids` have type arguments.
    generic_count: usize,
}

/// A call that counted on outputs which the callee's body has yet to confirm.
pub(super) struct Expectation {
    pub(super) callee: InstanceId,
    pub(super) outputs: Vec<Ty>,
    pub(super) caller: Caller,
}

impl InstanceQueue {
    /// The instance for these arguments. A new one is added to `instances`, and waits for its check.
    pub(super) fn request(
        &mut self,
        instances: &mut Instances,
        function: FunctionId,
        arguments: Rc<[Ty]>,
        caller: Option<Caller>,
    ) -> InstanceId {
        *self.ids.entry((function, arguments.clone())).or_insert_with(|| {
            self.generic_count += usize::from(!arguments.is_empty());
            let id = instances.push(Instance::new(function, arguments, caller));
            self.waiting.push(id);
            id
        })
    }

    /// The instance of a function without parameters. No call makes it wait here, so the caller is to check it.
    pub(super) fn reserve(&mut self, instances: &mut Instances, function: FunctionId) -> InstanceId {
        let new = || instances.push(Instance::new(function, Rc::default(), None));
        *self.ids.entry((function, Rc::default())).or_insert_with(new)
    }

    pub(super) fn next_waiting(&mut self) -> Option<InstanceId> {
        self.waiting.pop()
    }

    pub(super) fn expect(&mut self, expectation: Expectation) {
        self.expectations.push(expectation);
    }

    pub(super) fn take_expectations(&mut self) -> Vec<Expectation> {
        std::mem::take(&mut self.expectations)
    }

    pub(super) fn generic_count(&self) -> usize {
        self.generic_count
    }

    /// Makes later calls get new instances. That is needed when impls are added, which may change what a body calls.
    pub(crate) fn forget(&mut self) {
        self.ids.clear();
        self.generic_count = 0;
    }

    /// Makes later calls get new instances in place of the generic ones that are `stale`.
    pub(crate) fn forget_generic(&mut self, stale: impl Fn(InstanceId) -> bool) {
        self.ids.retain(|(_, arguments), id| arguments.is_empty() || !stale(*id));
        self.generic_count = self.ids.keys().filter(|(_, arguments)| !arguments.is_empty()).count();
    }

    /// Takes back `first` and all later instances. The queue must have been empty when `first` was the next id.
    pub(crate) fn roll_back(&mut self, instances: &mut Instances, first: InstanceId) {
        self.waiting.clear();
        self.expectations.clear();
        for (id, instance) in (first.as_u32()..).map(InstanceId).zip(truncate(instances, first)) {
            let key = (instance.function, instance.arguments);
            if self.ids.get(&key) == Some(&id) {
                self.generic_count -= usize::from(!key.1.is_empty());
                self.ids.remove(&key);
            }
        }
    }
}
