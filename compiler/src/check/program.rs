//! The result of checking: all that later stages and tools may know of a program.

use std::cell::RefCell;
use std::rc::Rc;

use super::Options;
use super::definitions::{Body, Const, Definitions, Meaning, Role};
use super::display::with_arguments;
use super::instances::{Instance, InstanceId, Instances};
use super::observe::Observations;
use super::scope::{ModuleId, Namespace, Scopes};
use super::traits::{self, Solver};
use super::types::{Head, Ty, Types};
use crate::diagnostics::Diagnostic;
use crate::source::{SourceMap, Span};
use crate::syntax::Name;
use crate::syntax::ast::Ident;
use crate::syntax::tree::Group;

/// Only its [`Checker`](super::Checker) changes it, and lends it out read-only between checks.
///
/// Editors use it even if it has errors. It can be compiled only if it has none.
#[derive(Default)]
pub(crate) struct CheckedProgram {
    pub(crate) options: Options,
    pub(crate) sources: SourceMap,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) types: Rc<Types>,
    pub(crate) definitions: Definitions,
    pub(crate) scopes: Scopes,
    pub(crate) observations: Observations,
    /// Each use of `eval` on text known only at run time. Compiled code passes its index.
    pub(crate) eval_requests: Vec<EvalRequest>,
    pub(super) instances: Instances,
    pub(super) solver_cache: RefCell<traits::Cache>,
}

#[derive(Clone, Copy)]
pub(crate) struct EvalRequest {
    /// The module whose names the text sees.
    pub(crate) module: ModuleId,
    /// A function type.
    pub(crate) effect: Ty,
    pub(crate) span: Span,
}

impl CheckedProgram {
    pub(crate) fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub(crate) fn instance(&self, id: InstanceId) -> &Instance {
        &self.instances[id]
    }

    /// The constant whose code this instance is, if any.
    pub(crate) fn constant_of(&self, id: InstanceId) -> Option<&Const> {
        let Role::Const(constant) = self.definitions[self.instance(id).function].role else { return None };
        Some(&self.definitions[constant])
    }

    /// The functions, methods and tests of a module that are not generic, each of which has one instance.
    pub(crate) fn plain_functions(&self, module: ModuleId) -> impl Iterator<Item = InstanceId> {
        self.instances.iter().filter_map(move |(id, instance)| {
            let function = &self.definitions[instance.function];
            let is_function = matches!(function.role, Role::Word | Role::Method(_) | Role::Test);
            let is_plain = instance.arguments.is_empty() && instance.body().is_some();
            (function.module == module && is_function && is_plain).then_some(id)
        })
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

    /// A module's top-level code, without its definitions.
    pub(crate) fn code_of(&self, module: ModuleId) -> Rc<Group> {
        let empty = || Rc::new(Group { trees: Vec::new(), span: Span::default(), is_whole: true });
        self.scopes.module(module).code.clone().unwrap_or_else(empty)
    }

    /// The C functions that the program declares.
    pub(crate) fn externs(&self) -> impl Iterator<Item = &Ident> {
        let functions = self.definitions.functions.values();
        functions.filter(|function| matches!(function.body, Body::Extern)).map(|function| &function.name)
    }

    /// The fields of each variant of a concrete struct, union or enum.
    pub(crate) fn variant_fields(&self, ty: Ty) -> Vec<Vec<Ty>> {
        let Some(Head::Data(id)) = self.types.head(ty) else { return Vec::new() };
        let arguments = self.types.arguments(ty);
        self.definitions[id]
            .variants
            .iter()
            .map(|variant| self.types.substitute_all(&variant.fields, &arguments))
            .collect()
    }

    /// What the library means by `name`.
    pub(super) fn standard(&self, namespace: Namespace, name: &str) -> Meaning {
        let found = self.scopes.find_here(ModuleId::LIBRARY, &[namespace], &Name::new(name));
        found.map_or(Meaning::Faulty, |binding| binding.meaning.clone())
    }

    pub(super) fn solver(&self) -> Solver<'_> {
        Solver::new(&self.types, &self.definitions, &self.solver_cache)
    }
}
