//! Checks definitions, and then the instances that their calls ask for.

use std::rc::Rc;

use super::queue::Expectation;
use super::{Caller, Instance, InstanceId, State};
use crate::check::definitions::{Body, ConstId, FunctionId, GenericCheck, Role, Scheme};
use crate::check::typed::RoutineId;
use crate::check::types::{Head, Ty};
use crate::check::{Checker, ModuleId, body, derive, errors, limits};
use crate::diagnostics::Diagnostic;
use crate::source::FileKind;

use crate::syntax::tree::{Group, TreeKind};

/// The outputs of an instance whose caller cannot wait for its turn in the queue.
pub(crate) enum Outputs {
    Known(Vec<Ty>),
    /// It is being checked further up.
    Recursive,
    Faulty,
}

impl Checker {
    pub(crate) fn check_definition(&mut self, id: FunctionId) {
        let function = &self.program.definitions[id];
        if function.is_inline || matches!(function.role, Role::Const(_)) || !matches!(function.body, Body::Code(_)) {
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
    pub(crate) fn check_const(&mut self, id: ConstId) -> Option<FunctionId> {
        let code = self.program.definitions[id].code.clone()?;
        let function = self.function_of_const(id, &code);
        let checked = body::check(self, function, &code, None);
        if checked.diagnostics.iter().any(Diagnostic::is_error) {
            self.program.definitions[id].code = None;
        }
        self.program.diagnostics.extend(checked.diagnostics);
        self.program.definitions[function].generic_check =
            GenericCheck::Passed { ties: Rc::default(), decisions: Rc::new(checked.decisions) };
        let may_call = code
            .trees
            .iter()
            .any(|tree| matches!(tree.kind, TreeKind::Word(_) | TreeKind::Field(_) | TreeKind::List(_)));
        (checked.is_sound && may_call).then_some(function)
    }

    /// The constant `id`, whose code is `code`, as a function.
    pub(crate) fn function_of_const(&mut self, id: ConstId, code: &Rc<Group>) -> FunctionId {
        let constant = &self.program.definitions[id];
        if let Some(function) = constant.function {
            return function;
        }
        let scheme = Scheme { span: code.span, ..Scheme::default() };
        let function = self.add_code(constant.name.clone(), constant.module, code.clone(), scheme, Role::Const(id));
        self.program.definitions[function].generic_check = GenericCheck::trivial(0);
        *self.program.definitions[id].function.insert(function)
    }

    /// Checks a function without parameters, and all that it calls.
    pub(crate) fn root_instance(&mut self, function: FunctionId) -> InstanceId {
        let id = self.queue.request(&mut self.program.instances, function, Rc::default(), None);
        self.check_instance(id);
        self.check_waiting();
        id
    }

    /// An instance of a function without parameters, that no call leads to and that the caller is to check.
    pub(crate) fn scratch_instance(&mut self, function: FunctionId) -> InstanceId {
        self.program.instances.push(Instance { state: State::Running, ..Instance::new(function, Rc::default(), None) })
    }

    /// The instance for a call. `arguments` are concrete, except for the outputs that the body gives.
    pub(crate) fn request(&mut self, function: FunctionId, arguments: &[Ty], caller: Caller) -> InstanceId {
        let given = self.given_by_body(function);
        let arguments =
            arguments.iter().enumerate().map(|(index, &ty)| if given.contains(&index) { Ty::ANY } else { ty });
        let next = self.program.instances.next_key();
        let id = self.queue.request(&mut self.program.instances, function, arguments.collect(), Some(caller));
        if id == next && self.fuel > 0 && !self.program.instance(id).arguments.is_empty() {
            self.limit_instantiation(id, caller);
        }
        id
    }

    /// Stops all checking if the new instance `id` shows that there would be no end of them.
    fn limit_instantiation(&mut self, id: InstanceId, caller: Caller) {
        let instance = self.program.instance(id);
        // Well short of the limits on types, whose errors would not show the chain of calls.
        let is_huge = (instance.arguments.iter().map(|&ty| self.program.types.contents(ty)))
            .any(|contents| contents.depth > limits::TYPE_DEPTH / 2 || contents.size > limits::TYPE_SIZE / 4);
        if is_huge && self.program.is_recursive(id) || self.queue.generic_count() > limits::INSTANCES {
            let name = &self.program.definitions[instance.function].name.name;
            let fault = errors::limits::endless_instantiation(caller.span, name, is_huge);
            self.report_at_call(fault, caller);
            self.fuel = 0;
        }
    }

    fn report_at_call(&mut self, fault: Diagnostic, caller: Caller) {
        let fault = caller.instance.into_iter().fold(fault, |fault, instance| self.program.with_calls(fault, instance));
        self.program.diagnostics.push(fault);
        self.note_shared_fault();
    }

    pub(crate) fn outputs_of(&mut self, id: InstanceId) -> Outputs {
        self.check_instance(id);
        match &self.program.instance(id).state {
            State::Checked(body) => Outputs::Known(body.routines[RoutineId::OWN].outputs.clone()),
            State::Running => Outputs::Recursive,
            State::Waiting | State::Failed | State::Skipped => Outputs::Faulty,
        }
    }

    pub(crate) fn expect_outputs(&mut self, id: InstanceId, outputs: Vec<Ty>, caller: Caller) {
        if self.program.instance(id).arguments.contains(&Ty::ANY) {
            self.queue.expect(Expectation { callee: id, outputs, caller });
        }
    }

    pub(crate) fn check_waiting(&mut self) {
        while let Some(id) = self.queue.next_waiting() {
            self.check_instance(id);
        }
        for Expectation { callee: id, outputs: expected, caller } in self.queue.take_expectations() {
            if let Outputs::Known(outputs) = self.outputs_of(id)
                && outputs != expected
            {
                let [given, expected] = [outputs, expected].map(|types| self.program.show_types(&types, &[]));
                let fault =
                    errors::types::output_not_inferred(caller.span, &self.program.instance_name(id), &given, &expected);
                self.report_at_call(fault, caller);
            }
        }
    }

    fn check_instance(&mut self, id: InstanceId) {
        let instance = &mut self.program.instances[id];
        if !matches!(instance.state, State::Waiting) {
            return;
        }
        instance.state = State::Running;
        let (function, is_generic) = (instance.function, !instance.arguments.is_empty());
        let mut state = State::Failed;
        if let Some(code) = self.code_for(id) {
            let checked = body::check(self, function, &code, Some(id));
            let is_library = self.program.definitions[function].module == ModuleId::LIBRARY;
            if (is_generic || is_library) && (!checked.is_sound || checked.departure.is_some()) {
                self.note_shared_fault();
            }
            for diagnostic in checked.diagnostics {
                if !is_generic && !is_library {
                    self.program.diagnostics.push(diagnostic);
                } else if diagnostic.is_error() {
                    self.program.diagnostics.push(self.program.with_calls(diagnostic, id));
                }
            }
            if let Some(warning) = checked.departure.filter(|_| !is_library) {
                self.program.diagnostics.push(self.program.with_calls(warning, id));
            }
            self.program.instances[id].bound_names = checked.bound_names;
            state = checked.body.map_or(State::Failed, State::Checked);
        }
        self.program.instances[id].state = state;
    }

    fn code_for(&mut self, id: InstanceId) -> Option<Rc<Group>> {
        let Instance { function, ref arguments, .. } = *self.program.instance(id);
        let subject = arguments.first().and_then(|&ty| self.program.types.head(ty));
        if !arguments.is_empty() {
            self.check_generic(function);
        }
        let function = &self.program.definitions[function];
        match (&function.body, subject) {
            _ if self.fuel == 0 || matches!(function.generic_check, GenericCheck::Failed) => None,
            (Body::Code(code), _) => Some(code.clone()),
            (&Body::Derived(operation), Some(Head::Data(data))) => {
                let data = &self.program.definitions[data];
                let (name, text) = (format!("<parts of {}>", data.name.name), derive::source(operation, data));
                Some(self.read_code(&name, &text, FileKind::Library))
            }
            _ => None,
        }
    }
}
