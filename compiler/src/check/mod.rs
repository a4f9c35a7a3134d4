//! Type checking: runs code on a stack of types, and makes a [`CheckedProgram`] of it.
//!
//! [`collect`] resolves the definitions, and [`traits`] answers questions about their impls. [`body`] checks each
//! generic body once with its variables opaque, and every body once for each set of concrete types that it is used
//! with. Only those [`instances`] go on to the next stage, as [`typed`] bodies.

mod aliases;
mod body;
mod builtins;
mod cells;
mod collect;
pub(crate) mod definitions;
mod derive;
mod display;
mod errors;
pub(crate) mod fragments;
mod host;
pub(crate) mod incremental;
mod infer;
mod instances;
pub(crate) mod intrinsics;
mod limits;
pub(crate) mod observe;
pub(crate) mod probes;
mod program;
mod purity;
mod queries;
mod recheck;
mod representable;
pub(crate) mod scope;
#[cfg(test)]
mod tests;
mod traits;
pub(crate) mod trial;
pub(crate) mod typed;
pub(crate) mod types;
mod visibility;

pub(crate) use display::{MOST_SLOTS, show_stack};
pub(crate) use instances::InstanceId;
pub(crate) use program::{CheckedProgram, EvalRequest};
pub(crate) use scope::ModuleId;

use std::path::Path;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::diagnostics::Diagnostic;
use crate::source::{FileKind, Span};
use crate::syntax::ast::{self, Ident};
use crate::syntax::tree::Group;
use crate::syntax::{self, Files};
use definitions::{Body, ConstId, Function, FunctionId, GenericCheck, Role, Scheme, keys_from};
use instances::InstanceQueue;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    /// `pick` counts from 1, and untouched inputs beneath a body's results are dropped.
    pub(crate) draft: bool,
    /// Fill [`CheckedProgram::observations`].
    pub(crate) observe: bool,
    /// Instrument the program's own code, for [`Checker::take_probes`].
    pub(crate) probe: bool,
}

/// Builds a [`CheckedProgram`], and can go on adding to it: for the REPL, and for text that is evaluated at run time.
pub(crate) struct Checker {
    program: CheckedProgram,
    queue: InstanceQueue,
    representable: representable::Representable,
    probes: probes::Probes,
    /// A new impl may change what a constant gives, so these are forgotten whenever definitions are added.
    summaries: FxHashMap<ConstId, Rc<body::Summary>>,
    /// The program's functions that something else calls.
    used: IndexSet<FunctionId, FxBuildHasher>,
    /// The first function and the first constant that have not been checked on their own.
    unchecked: (FunctionId, ConstId),
    /// How many more words may be checked. At 0 a limit has been reported, and all checking stops.
    fuel: u64,
    /// How many pieces of code are running within each other, across bodies.
    nesting: usize,
    /// Only an editor's checker has one.
    ledger: Option<incremental::Ledger>,
    /// How many words have been checked in all.
    words: u64,
    /// Set in a trial that ends at its first error.
    halts: bool,
    /// The library as it was parsed, for a checker that starts afresh.
    library: Rc<ast::Module>,
}

impl Checker {
    /// A checker that knows the standard library.
    pub(crate) fn new(options: Options) -> Checker {
        let mut program = CheckedProgram { options, ..CheckedProgram::default() };
        let library = syntax::load_library(&mut program.sources, &mut program.diagnostics);
        Checker::with_library(program, Rc::new(library))
    }

    /// `program` has only the sources of `library`.
    fn with_library(program: CheckedProgram, library: Rc<ast::Module>) -> Checker {
        let mut checker = Checker {
            unchecked: program.definitions.next_ids(),
            program,
            queue: InstanceQueue::default(),
            representable: representable::Representable::default(),
            probes: probes::Probes::default(),
            summaries: FxHashMap::default(),
            used: IndexSet::default(),
            fuel: 0,
            nesting: 0,
            ledger: None,
            words: 0,
            halts: false,
            library: library.clone(),
        };
        collect::library(&mut checker, &library);
        // The library's bodies are checked when something uses them.
        checker.unchecked = checker.program.definitions.next_ids();
        checker
    }

    /// The program as far as it has been checked.
    pub(crate) fn program(&self) -> &CheckedProgram {
        &self.program
    }

    /// The diagnostics so far, which the program then no longer has.
    pub(crate) fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.program.diagnostics)
    }

    /// Parses the file at `path`, which holds `contents`, and all that it imports. It comes last.
    pub(crate) fn load(&mut self, files: &dyn Files, path: &Path, contents: &[u8]) -> Vec<ast::Module> {
        syntax::load_bytes(files, path, contents, &mut self.program.sources, &mut self.program.diagnostics)
    }

    /// Reads `text` as code without definitions. Messages call it `name`.
    pub(crate) fn read_code(&mut self, name: &str, text: &str, kind: FileKind) -> Rc<Group> {
        let file = self.program.sources.add(name, text, kind);
        syntax::read_trees(&self.program.sources, file, &mut self.program.diagnostics)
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
        if self.program.has_errors() {
            // A fault may have hidden the use of a name.
            self.program.diagnostics.retain(|diagnostic| diagnostic.code != errors::names::UNUSED_NAME);
        } else {
            self.warn_of_unused_functions(root);
        }
        main
    }

    /// The same for a program whose functions are called from outside too, so that none is unused.
    pub(crate) fn check_main(&mut self, root: ModuleId) -> InstanceId {
        self.check_code("main", root, self.program.code_of(root), Scheme::default(), Role::Main)
    }

    /// The `test` blocks of a checked program and of its imports, in order.
    pub(crate) fn tests(&mut self) -> Vec<(Ident, InstanceId)> {
        let ids = self.program.definitions.functions.keys();
        let tests: Vec<FunctionId> =
            ids.filter(|&id| matches!(self.program.definitions[id].role, Role::Test)).collect();
        tests.into_iter().map(|id| (self.program.definitions[id].name.clone(), self.root_instance(id))).collect()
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
        self.fuel = limits::WORDS + limits::WORDS_PER_BYTE * self.program.sources.program_bytes() as u64;
    }

    fn add_code(&mut self, name: Ident, module: ModuleId, code: Rc<Group>, scheme: Scheme, role: Role) -> FunctionId {
        let (scheme, body) = (Rc::new(scheme), Body::Code(code));
        let function =
            Function { name, module, scheme, body, role, is_inline: false, generic_check: GenericCheck::Pending };
        self.program.definitions.functions.push(function)
    }

    fn check_new_definitions(&mut self) {
        self.summaries.clear();
        let functions = keys_from(&self.program.definitions.functions, self.unchecked.0);
        let consts = keys_from(&self.program.definitions.consts, self.unchecked.1);
        functions.clone().for_each(|id| self.reserve_instance(id));
        let computed: Vec<FunctionId> = consts.filter_map(|id| self.check_const(id)).collect();
        self.check_waiting();
        functions.clone().for_each(|id| self.check_or_skip(id));
        self.check_skipped_callees(&computed);
        // Judging purity checks each constant a second time, which must not count against the program's limit.
        if self.fuel > 0 {
            self.refuel();
        }
        self.check_purity(&computed);
        self.suggest_draft(functions);
        self.unchecked = self.program.definitions.next_ids();
    }

    fn warn_of_unused_functions(&mut self, root: ModuleId) {
        // Text evaluated at run time may call anything.
        if !self.program.eval_requests.is_empty() {
            return;
        }
        let has_code = !self.program.code_of(root).trees.is_empty();
        for (id, function) in &self.program.definitions.functions {
            let is_hidden = match &self.program.scopes.module(function.module).exports {
                Some(exports) => !exports.contains_key(&(scope::Namespace::Word, function.name.name.clone())),
                // A file without code is there to be imported.
                None => function.module == root && has_code,
            };
            let is_candidate = is_hidden && matches!(function.role, Role::Word);
            if is_candidate && !self.used.contains(&id) && !scope::is_private(&function.name.name) {
                self.program.diagnostics.push(errors::names::unused_function(&function.name));
            }
        }
    }
}
