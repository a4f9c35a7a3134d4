//! Turns a module's items into definitions: names first, then types, traits, signatures and impls.

mod aliases;
mod complete;
mod consts;
mod data;
mod declare;
mod exports;
mod functions;
mod impls;
mod imports;
mod namesakes;
pub(super) mod resolve;
mod traits;
mod unfinished;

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
    let mut module = Module { name: source.name.clone(), is_whole: true, ..Module::default() };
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
    let first_data = checker.program.definitions.data.next_key();
    for (index, source) in sources.iter().enumerate() {
        let is_root = index + 1 == sources.len();
        let outer = Some(if is_root { outer } else { ModuleId::LIBRARY });
        let (name, file, is_whole) = (source.name.clone(), Some(source.span.file), source.is_whole);
        let id = checker.program.scopes.add(Module { name, file, outer, is_whole, ..Module::default() });
        promises.extend(collect(checker, id, source, &loaded));
        if !is_root && let Some(code) = checker.program.scopes.module_mut(id).code.take() {
            checker
                .program
                .diagnostics
                .extend(super::errors::names::code_in_import(&code.trees).filter(|_| source.is_whole));
        }
        loaded.push(id);
    }
    if let Some(&root) = loaded.last() {
        namesakes::qualify(&mut checker.program, first_data, root);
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
    collector.declare(source);
    collector.import(&source.imports, loaded);
    let export_trees = collector.export(&source.code);
    collector.find_aliases(&source.code);
    collector.count_data_params();
    collector.define_traits(&source.items);
    collector.define_data();
    collector.define_methods();
    collector.define_functions();
    let promises = collector.define_impls(&source.items);
    if !promises.is_empty() {
        collector.checker.program.solver_cache.take();
    }
    collector.expand_aliases();
    let trees = collector.define_consts(&source.code, &export_trees);
    checker.program.scopes.module_mut(module).code = Some(Rc::new(Group { trees, ..*source.file }));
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
