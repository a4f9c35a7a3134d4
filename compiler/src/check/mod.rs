//! Runs code on a stack of types.
//!
//! [`collect`] resolves the definitions. [`body`] then checks each generic body once with its variables opaque,
//! and every body once for each set of concrete types that it is used with. Only those [`instances`] go on to
//! the next stage, as [`typed`] bodies.

mod body;
mod builtins;
mod collect;
pub(crate) mod definitions;
mod derive;
mod display;
mod errors;
pub(crate) mod fragments;
mod host;
mod infer;
mod instances;
pub(crate) mod intrinsics;
mod limits;
pub(crate) mod observe;
pub(crate) mod probes;
mod purity;
pub(crate) mod scope;
mod shapes;
mod traits;
pub(crate) mod typed;
pub(crate) mod types;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::diagnostics::Diagnostic;
use crate::source::{SourceMap, Span};
use crate::syntax::ast::{self, Ident};
use crate::syntax::tree::Group;
use crate::syntax::{self, Name};
use definitions::{Body, ConstId, Definitions, Function, FunctionId, GenericCheck, Meaning, Role, Scheme};
pub(crate) use display::show_stack;
pub(crate) use instances::InstanceId;
use instances::Instances;
use observe::Observations;
pub(crate) use scope::ModuleId;
use scope::{Namespace, Scopes};
use types::{Ty, Types};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    /// `pick` counts from 1, and untouched inputs beneath a body's results are dropped.
    pub(crate) draft: bool,
    /// Fill [`Checker::observations`].
    pub(crate) observe: bool,
    /// Instrument the program's own code, for [`Checker::take_probes`].
    pub(crate) probe: bool,
}

pub(crate) struct Checker {
    pub(crate) sources: SourceMap,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) observations: Observations,
    /// Each use of `eval` on text known only at run time. Compiled code passes its index.
    pub(crate) eval_requests: Vec<EvalRequest>,
    pub(crate) types: Rc<Types>,
    pub(crate) definitions: Definitions,
    pub(crate) scopes: Scopes,
    pub(crate) options: Options,
    probes: probes::Probes,
    instances: Instances,
    trait_cache: RefCell<traits::Cache>,
    shapes: shapes::Shapes,
    /// The program's functions that something else calls.
    used: FxHashSet<FunctionId>,
    /// How many of the functions and constants have been checked on their own.
    checked: (usize, usize),
    /// How many more words may be checked. At 0 a limit has been reported, and all checking stops.
    fuel: u64,
    /// How many pieces of code are running within each other, across bodies.
    nesting: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct EvalRequest {
    /// The module whose names the text sees.
    pub(crate) module: ModuleId,
    /// A function type.
    pub(crate) effect: Ty,
    pub(crate) span: Span,
}

impl Checker {
    /// A checker that knows the standard library.
    pub(crate) fn new(mut sources: SourceMap, options: Options) -> Checker {
        let mut diagnostics = Vec::new();
        let library = syntax::load_library(&mut sources, &mut diagnostics);
        let mut checker = Checker {
            sources,
            diagnostics,
            observations: Observations::default(),
            eval_requests: Vec::new(),
            types: Rc::new(Types::new()),
            definitions: Definitions::default(),
            scopes: Scopes::default(),
            options,
            probes: probes::Probes::default(),
            instances: Instances::default(),
            trait_cache: RefCell::default(),
            shapes: shapes::Shapes::default(),
            used: FxHashSet::default(),
            checked: (0, 0),
            fuel: 0,
            nesting: 0,
        };
        collect::library(&mut checker, &library);
        // The library's bodies are checked when something uses them.
        checker.checked = (checker.definitions.functions.len(), checker.definitions.consts.len());
        checker
    }

    /// Takes in modules that were loaded together, and gives the last, which is the root.
    pub(crate) fn add_modules(&mut self, modules: Vec<ast::Module>) -> ModuleId {
        self.add_modules_over(modules, ModuleId::LIBRARY)
    }

    /// The same, with the root seeing and shadowing the names of `outer`.
    pub(crate) fn add_modules_over(&mut self, modules: Vec<ast::Module>, outer: ModuleId) -> ModuleId {
        collect::program(self, &modules, outer)
    }

    /// Checks every definition and the root's top-level code. The instance is valid if there are no errors.
    pub(crate) fn check_program(&mut self, root: ModuleId) -> InstanceId {
        let main = self.check_main(root);
        if self.has_errors() {
            // The use of a name may be what a fault hides.
            self.diagnostics.retain(|diagnostic| diagnostic.code != errors::names::UNUSED_NAME);
        } else {
            self.warn_of_unused_functions(root);
        }
        main
    }

    /// The same for a program whose functions are called from outside too, so that none is unused.
    pub(crate) fn check_main(&mut self, root: ModuleId) -> InstanceId {
        self.check_code("main", root, self.code_of(root), Scheme::default(), Role::Main)
    }

    /// A module's top-level code, without its definitions.
    pub(crate) fn code_of(&self, module: ModuleId) -> Rc<Group> {
        let empty = || Rc::new(Group { trees: Vec::new(), span: Span::default(), is_whole: true });
        self.scopes.module(module).code.clone().unwrap_or_else(empty)
    }

    /// The `test` blocks of a checked program and of its imports, in order.
    pub(crate) fn tests(&mut self) -> Vec<(Ident, InstanceId)> {
        let ids = (0..self.definitions.functions.len() as u32).map(FunctionId);
        let tests: Vec<FunctionId> = ids.filter(|&id| matches!(self.definitions[id].role, Role::Test)).collect();
        tests.into_iter().map(|id| (self.definitions[id].name.clone(), self.root_instance(id))).collect()
    }

    /// The C functions that the program declares.
    pub(crate) fn externs(&self) -> impl Iterator<Item = &Ident> {
        let functions = self.definitions.functions.iter();
        functions.filter(|function| matches!(function.body, Body::Extern)).map(|function| &function.name)
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    fn check_code(&mut self, name: &str, module: ModuleId, code: Rc<Group>, scheme: Scheme, role: Role) -> InstanceId {
        self.refuel();
        let name = Ident { name: name.into(), span: Span { end: code.span.start, ..code.span } };
        let main = self.add_code(name, module, code, scheme, role);
        self.used.insert(main);
        self.check_new_definitions();
        self.root_instance(main)
    }

    fn refuel(&mut self) {
        self.fuel = limits::WORDS + limits::WORDS_PER_BYTE * self.sources.program_bytes() as u64;
    }

    fn add_code(&mut self, name: Ident, module: ModuleId, code: Rc<Group>, scheme: Scheme, role: Role) -> FunctionId {
        let (scheme, body) = (Rc::new(scheme), Body::Code(code));
        Function { name, module, scheme, body, role, is_inline: false, generic_check: GenericCheck::Pending }
            .add_to(&mut self.definitions)
    }

    fn check_new_definitions(&mut self) {
        let (functions, consts) = (self.definitions.functions.len(), self.definitions.consts.len());
        let computed: Vec<FunctionId> =
            (self.checked.1..consts).filter_map(|id| self.check_const(ConstId(id as u32))).collect();
        for id in self.checked.0..functions {
            self.check_definition(FunctionId(id as u32));
        }
        self.check_waiting();
        computed.into_iter().for_each(|constant| self.check_purity(constant));
        self.checked = (self.definitions.functions.len(), consts);
    }

    fn warn_of_unused_functions(&mut self, root: ModuleId) {
        // Text evaluated at run time may call anything, and a file without code is there to be imported.
        let code = self.code_of(root);
        if !self.eval_requests.is_empty() || code.trees.is_empty() {
            return;
        }
        for (index, function) in self.definitions.functions.iter().enumerate() {
            let is_candidate = function.module == root && matches!(function.role, Role::Word);
            if is_candidate && !self.used.contains(&FunctionId(index as u32)) && !scope::is_private(&function.name.name)
            {
                self.diagnostics.push(errors::names::unused_function(&function.name));
            }
        }
    }

    /// What the library means by `name`.
    fn standard(&self, namespace: Namespace, name: &str) -> Meaning {
        let found = self.scopes.find_here(ModuleId::LIBRARY, &[namespace], &Name::new(name));
        found.map_or(Meaning::Faulty, |binding| binding.meaning.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_library_body_checks_with_its_variables_opaque() {
        let mut checker = Checker::new(SourceMap::default(), Options::default());
        checker.checked = (0, 0);
        checker.fuel = u64::MAX;
        // The checker keeps quiet about the library's generic checks, so they are made here.
        for id in (0..checker.definitions.functions.len() as u32).map(FunctionId) {
            let function = &checker.definitions[id];
            if let (Body::Code(code), false) = (function.body.clone(), function.is_inline) {
                let checked = body::check(&mut checker, id, &code, None);
                checker.diagnostics.extend(checked.diagnostics);
            }
        }
        checker.check_new_definitions();
        let describe = |fault: &Diagnostic| {
            let place = checker.sources.describe(fault.primary.span);
            format!("{place}: {}: {}\n{}\n", fault.message, fault.primary.text, fault.notes.join("\n"))
        };
        let faults: String = checker.diagnostics.iter().map(describe).collect();
        assert!(faults.is_empty(), "{faults}");
    }
}
