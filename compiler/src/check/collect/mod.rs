//! Turns a module's items into definitions: names first, then types, traits, signatures and impls.

mod complete;
mod consts;
mod data;
mod declare;
mod functions;
mod impls;
pub(super) mod resolve;
mod traits;

use std::rc::Rc;

use super::Checker;
use super::builtins::BUILTINS;
use super::definitions::{ConstId, DataId, FunctionId, Meaning, TraitId};
use super::scope::{Binding, Module, ModuleId, Namespace};
use super::types::BUILT_IN;
use crate::diagnostics::Diagnostic;
use crate::syntax::ast;
use crate::syntax::tree::Group;

/// One module on its way in. Each list pairs a definition with the item that it is still to be filled from.
struct Collector<'a> {
    checker: &'a mut Checker,
    module: ModuleId,
    data: Vec<(DataId, &'a ast::ItemKind)>,
    traits: Vec<(TraitId, &'a ast::Trait)>,
    functions: Vec<(FunctionId, &'a ast::Function)>,
    consts: Vec<(ConstId, &'a ast::Const)>,
}

pub(super) fn library(checker: &mut Checker, source: &ast::Module) {
    let mut module = Module { is_whole: true, ..Module::default() };
    let words = BUILTINS.iter().map(|&(name, builtin)| (Namespace::Word, name, Meaning::Builtin(builtin)));
    let types = BUILT_IN.iter().map(|&(head, name, _)| (Namespace::Type, name, Meaning::Type(head)));
    for (namespace, name, meaning) in words.chain(types) {
        module.names.insert((namespace, name.into()), Binding { meaning, span: None, effect: None, doc: None });
    }
    let id = checker.program.scopes.add(module);
    collect(checker, id, source, &[]);
}

pub(super) fn program(checker: &mut Checker, sources: &[ast::Module], outer: ModuleId) -> ModuleId {
    checker.program.scopes.start_batch();
    let mut loaded = Vec::new();
    let mut promises = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        let is_root = index + 1 == sources.len();
        let outer = Some(if is_root { outer } else { ModuleId::LIBRARY });
        let id = checker.program.scopes.add(Module { outer, is_whole: source.is_whole, ..Module::default() });
        promises.extend(collect(checker, id, source, &loaded));
        if !is_root && let Some(code) = checker.program.scopes.module_mut(id).code.take() {
            checker
                .program
                .diagnostics
                .extend(super::errors::names::code_in_import(&code.trees).filter(|_| source.is_whole));
        }
        loaded.push(id);
    }
    if !promises.is_empty() {
        checker.queue.forget();
    }
    if sources.iter().all(|source| source.is_whole) {
        complete::check(checker, &promises);
    }
    loaded.last().copied().unwrap_or(outer)
}

fn collect(
    checker: &mut Checker,
    module: ModuleId,
    source: &ast::Module,
    loaded: &[ModuleId],
) -> Vec<complete::Promise> {
    let mut collector =
        Collector { checker, module, data: Vec::new(), traits: Vec::new(), functions: Vec::new(), consts: Vec::new() };
    for import in &source.imports {
        collector.import(import, loaded);
    }
    collector.declare(source);
    collector.count_data_params();
    collector.define_traits(&source.items);
    collector.define_data();
    collector.define_methods();
    collector.define_functions();
    let promises = collector.define_impls(&source.items);
    if !promises.is_empty() {
        collector.checker.program.solver_cache.take();
    }
    let trees = collector.define_consts(&source.code);
    checker.program.scopes.module_mut(module).code = Some(Rc::new(Group { trees, span: source.span, is_whole: true }));
    promises
}

impl Collector<'_> {
    fn report(&mut self, diagnostic: Diagnostic) {
        self.checker.program.diagnostics.push(diagnostic);
    }

    fn is_library(&self) -> bool {
        self.module == ModuleId::LIBRARY
    }

    fn resolver(&mut self) -> resolve::Resolver<'_> {
        resolve::Resolver::new(self.checker, self.module)
    }
}
