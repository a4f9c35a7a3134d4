//! The list of bodies to check: one instance for each function and set of concrete type arguments.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::body::{self, Checked};
use super::definitions::{Body, ConstId, FunctionId, GenericCheck, ParamKind, Role, Scheme};
use super::display::with_arguments;
use super::errors::{self, instances::Call};
use super::scope::ModuleId;
use super::types::{Head, Ty};
use super::{Checker, derive, limits, typed};
use crate::diagnostics::Diagnostic;
use crate::source::{FileKind, Span};
use crate::syntax::tree::{Group, TreeKind};
use crate::syntax::{self, Name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct InstanceId(u32);

pub(crate) struct Instance {
    pub(crate) function: FunctionId,
    /// [`Ty::ANY`] stands for an output whose type the body gives.
    pub(crate) arguments: Rc<[Ty]>,
    /// For [`Role::Entry`], the names whose values are the last outputs.
    pub(crate) bound_names: Vec<Name>,
    state: State,
    /// The first call that asked for it.
    caller: Option<Caller>,
}

#[derive(Clone, Copy)]
pub(super) struct Caller {
    /// `None` in a generic check.
    pub(super) instance: Option<InstanceId>,
    pub(super) span: Span,
}

enum State {
    Waiting,
    Running,
    Checked(typed::Body),
    Failed,
}

/// What asking for an instance's outputs ahead of its turn gives.
pub(super) enum Outputs {
    Known(Vec<Ty>),
    /// It is being checked further up.
    Recursive,
    Faulty,
}

#[derive(Default)]
pub(super) struct Instances {
    list: Vec<Instance>,
    ids: FxHashMap<(FunctionId, Rc<[Ty]>), InstanceId>,
    /// Taken from the end, so that a chain of calls without end meets a limit before it can fan out.
    waiting: Vec<InstanceId>,
    /// Calls that counted on outputs which the callee's body has yet to confirm.
    expectations: Vec<(InstanceId, Vec<Ty>, Caller)>,
    generic_count: usize,
}

impl Instances {
    /// Has later calls checked anew, since more impls may give them another meaning.
    pub(super) fn forget(&mut self) {
        self.ids.clear();
        self.generic_count = 0;
    }

    pub(super) fn count(&self) -> usize {
        self.list.len()
    }

    /// Takes back all but the first `count`, none of which calls a later one.
    pub(super) fn truncate(&mut self, count: usize) {
        for Instance { function, arguments, .. } in self.list.drain(count..) {
            self.generic_count = self.generic_count.saturating_sub(usize::from(!arguments.is_empty()));
            self.ids.remove(&(function, arguments));
        }
    }

    pub(super) fn body_mut(&mut self, id: InstanceId) -> &mut typed::Body {
        match &mut self.list[id.0 as usize].state {
            State::Checked(body) => body,
            _ => unreachable!("only a sound instance is changed"),
        }
    }
}

impl Instance {
    /// The body, if it was checked without errors.
    pub(crate) fn body(&self) -> Option<&typed::Body> {
        match &self.state {
            State::Checked(body) => Some(body),
            _ => None,
        }
    }
}

impl Checker {
    pub(crate) fn instance(&self, id: InstanceId) -> &Instance {
        &self.instances.list[id.0 as usize]
    }

    /// `square<f64>`
    pub(crate) fn instance_name(&self, id: InstanceId) -> String {
        let instance = self.instance(id);
        let given: Vec<Ty> = instance.arguments.iter().copied().filter(|&ty| ty != Ty::ANY).collect();
        let function = &self.definitions[instance.function];
        let shown = match function.overload() {
            Some(overload) => vec![self.types.substitute(overload.target, &instance.arguments)],
            None => given,
        };
        with_arguments(&function.name.name, &self.show_types(&shown, &[]))
    }

    pub(super) fn check_definition(&mut self, id: FunctionId) {
        let function = &self.definitions[id];
        if function.is_inline || !matches!(function.body, Body::Code(_)) {
            return;
        }
        if function.scheme.params.is_empty() {
            self.root_instance(id);
        } else {
            self.check_generic(id);
            self.check_waiting();
        }
    }

    /// Gives the constant's code as a function, if it is sound and may call something.
    pub(super) fn check_const(&mut self, id: ConstId) -> Option<FunctionId> {
        let constant = &self.definitions[id];
        let code = constant.code.clone()?;
        let scheme = Scheme { span: code.span, ..Scheme::default() };
        let function = self.add_code(constant.name.clone(), constant.module, code.clone(), scheme, Role::Const);
        let checked = body::check(self, function, &code, None);
        if self.keep(checked.diagnostics) {
            self.definitions[id].code = None;
        }
        let may_call = code.trees.iter().any(|tree| matches!(tree.kind, TreeKind::Word(_) | TreeKind::List(_)));
        (checked.is_sound && may_call).then_some(function)
    }

    /// Checks a function without parameters, and all that it calls.
    pub(super) fn root_instance(&mut self, function: FunctionId) -> InstanceId {
        let id = self.add_instance(function, Rc::default(), None);
        self.check_instance(id);
        self.check_waiting();
        id
    }

    /// What the body ties the function's unnamed parameters to, as far as that is known.
    pub(super) fn ties_of(&mut self, id: FunctionId) -> Option<Rc<[Option<Ty>]>> {
        if self.definitions[id].scheme.params.iter().all(|param| param.kind == ParamKind::Named) {
            return None;
        }
        self.check_generic(id);
        match &self.definitions[id].generic_check {
            GenericCheck::Passed { ties, .. } => Some(ties.clone()),
            _ => None,
        }
    }

    fn check_generic(&mut self, id: FunctionId) {
        let function = &mut self.definitions[id];
        let (GenericCheck::Pending, Body::Code(code)) = (&function.generic_check, function.body.clone()) else {
            return;
        };
        function.generic_check = GenericCheck::Running;
        let Checked { diagnostics, ties, decisions, is_sound, .. } = body::check(self, id, &code, None);
        // Only a program's impls can upset the library. An instance reports that better, at the program's call.
        let is_reported = self.definitions[id].module != ModuleId::LIBRARY || self.fuel == 0;
        if is_reported {
            self.keep(diagnostics);
        }
        self.definitions[id].generic_check = match (is_sound, is_reported) {
            (true, _) => GenericCheck::Passed { ties: ties.into(), decisions: Rc::new(decisions) },
            (false, true) => GenericCheck::Failed,
            (false, false) => GenericCheck::trivial(ties.len()),
        };
    }

    /// Keeps a body's diagnostics, and says whether there was an error among them.
    fn keep(&mut self, diagnostics: Vec<Diagnostic>) -> bool {
        let failed = diagnostics.iter().any(Diagnostic::is_error);
        self.diagnostics.extend(diagnostics);
        failed
    }

    /// The instance for a call. `arguments` are concrete but for outputs that the body gives.
    pub(super) fn request(&mut self, function: FunctionId, arguments: &[Ty], caller: Caller) -> InstanceId {
        let given = self.given_by_body(function);
        let arguments =
            arguments.iter().enumerate().map(|(index, &ty)| if given.contains(&index) { Ty::ANY } else { ty });
        let known = self.instances.list.len();
        let id = self.add_instance(function, arguments.collect(), Some(caller));
        if id.0 as usize >= known && !self.instance(id).arguments.is_empty() {
            self.instances.generic_count += 1;
            let mut contents = self.instance(id).arguments.iter().map(|&ty| self.types.contents(ty));
            // Well short of the limits on types, which would otherwise be reported without the calls.
            let is_endless = contents
                .any(|contents| contents.depth > limits::TYPE_DEPTH / 2 || contents.size > limits::TYPE_SIZE / 4);
            if self.fuel > 0
                && (is_endless && self.is_recursive(id) || self.instances.generic_count > limits::INSTANCES)
            {
                self.fuel = 0;
                let name = &self.definitions[function].name.name;
                let fault = errors::limits::endless_instantiation(caller.span, name, is_endless);
                let fault = match caller.instance {
                    Some(instance) => self.with_calls(fault, instance),
                    None => fault,
                };
                self.diagnostics.push(fault);
            }
        }
        id
    }

    fn is_recursive(&self, id: InstanceId) -> bool {
        self.callers(id).skip(1).any(|(caller, _)| self.instance(caller).function == self.instance(id).function)
    }

    /// The parameters whose types only an instance's body can tell.
    pub(super) fn given_by_body(&mut self, function: FunctionId) -> Vec<usize> {
        let ties = self.ties_of(function);
        let definition = &self.definitions[function];
        let is_given = |&index: &usize| {
            definition.scheme.params[index].kind == ParamKind::Output
                && ties.as_ref().is_none_or(|ties| ties[index].is_none())
        };
        (0..definition.scheme.params.len())
            .filter(is_given)
            .filter(|_| matches!(definition.body, Body::Code(_)))
            .collect()
    }

    pub(super) fn outputs_of(&mut self, id: InstanceId) -> Outputs {
        self.check_instance(id);
        match &self.instance(id).state {
            State::Checked(body) => Outputs::Known(body.routines[0].outputs.clone()),
            State::Running => Outputs::Recursive,
            State::Waiting | State::Failed => Outputs::Faulty,
        }
    }

    pub(super) fn expect_outputs(&mut self, id: InstanceId, outputs: Vec<Ty>, caller: Caller) {
        if self.instance(id).arguments.contains(&Ty::ANY) {
            self.instances.expectations.push((id, outputs, caller));
        }
    }

    fn add_instance(&mut self, function: FunctionId, arguments: Rc<[Ty]>, caller: Option<Caller>) -> InstanceId {
        let Instances { list, ids, waiting, .. } = &mut self.instances;
        *ids.entry((function, arguments.clone())).or_insert_with(|| {
            list.push(Instance { function, arguments, bound_names: Vec::new(), state: State::Waiting, caller });
            waiting.push(InstanceId(list.len() as u32 - 1));
            InstanceId(list.len() as u32 - 1)
        })
    }

    pub(super) fn check_waiting(&mut self) {
        while let Some(id) = self.instances.waiting.pop() {
            self.check_instance(id);
        }
        for (id, expected, caller) in std::mem::take(&mut self.instances.expectations) {
            if let Outputs::Known(outputs) = self.outputs_of(id)
                && outputs != expected
            {
                let [given, expected] = [outputs, expected].map(|types| self.show_types(&types, &[]));
                let fault = errors::types::output_not_inferred(caller.span, &self.instance_name(id), &given, &expected);
                let fault = caller.instance.into_iter().fold(fault, |fault, instance| self.with_calls(fault, instance));
                self.diagnostics.push(fault);
            }
        }
    }

    fn check_instance(&mut self, id: InstanceId) {
        let instance = &mut self.instances.list[id.0 as usize];
        if !matches!(instance.state, State::Waiting) {
            return;
        }
        instance.state = State::Running;
        let (function, is_generic) = (instance.function, !instance.arguments.is_empty());
        let mut state = State::Failed;
        if let Some(code) = self.code_for(id) {
            let checked = body::check(self, function, &code, Some(id));
            let is_library = self.definitions[function].module == ModuleId::LIBRARY;
            for diagnostic in checked.diagnostics {
                if !is_generic && !is_library {
                    self.diagnostics.push(diagnostic);
                } else if diagnostic.is_error() {
                    self.diagnostics.push(self.with_calls(diagnostic, id));
                }
            }
            if let Some(warning) = checked.departure.filter(|_| !is_library) {
                self.diagnostics.push(self.with_calls(warning, id));
            }
            self.instances.list[id.0 as usize].bound_names = checked.bound_names;
            state = checked.body.map_or(State::Failed, State::Checked);
        }
        self.instances.list[id.0 as usize].state = state;
    }

    fn code_for(&mut self, id: InstanceId) -> Option<Rc<Group>> {
        let Instance { function, ref arguments, .. } = *self.instance(id);
        let subject = arguments.first().and_then(|&ty| self.types.head(ty));
        if !arguments.is_empty() {
            self.check_generic(function);
        }
        let function = &self.definitions[function];
        match (&function.body, subject) {
            _ if self.fuel == 0 || matches!(function.generic_check, GenericCheck::Failed) => None,
            (Body::Code(code), _) => Some(code.clone()),
            (&Body::Derived(operation), Some(Head::Data(data))) => {
                let data = &self.definitions[data];
                let file = self.sources.add(
                    format!("<parts of {}>", data.name.name),
                    derive::source(operation, data),
                    FileKind::Library,
                );
                Some(syntax::read_trees(&self.sources, file, &mut self.diagnostics))
            }
            _ => None,
        }
    }

    /// `id` and the instances that led to it, each with the call that asked for it.
    fn callers(&self, id: InstanceId) -> impl Iterator<Item = (InstanceId, Caller)> {
        let step = |id: InstanceId| self.instance(id).caller.map(|caller| (id, caller));
        std::iter::successors(step(id), move |(_, caller)| step(caller.instance?))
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
