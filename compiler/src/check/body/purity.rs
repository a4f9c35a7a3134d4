//! Finds the words that keep a constant from being one: those that read or change the world.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use stackc_runtime::abi::Effect;

use crate::check::Checker;
use crate::check::builtins::Builtin;
use crate::check::definitions::{Body, FunctionId, Meaning};
use crate::check::intrinsics::Intrinsic;
use crate::check::scope::ModuleId;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::tree::{Group, Tree, TreeKind};

/// The first word of a constant's `code` that may have an effect. Types are not consulted.
pub(super) fn first_effect(checker: &Checker, module: ModuleId, code: &Rc<Group>) -> Option<Span> {
    let mut search = Search { checker, seen: FxHashSet::default(), waiting: Vec::new() };
    let is_deferred = |index: usize| {
        let is_kept =
            code.trees.get(index + 1).is_none_or(|next| next.plain_word().is_some_and(|word| word == "lambda"));
        is_kept && matches!(code.trees[index].kind, TreeKind::Block(_))
    };
    let mut running = code.trees.iter().enumerate().filter(|&(index, _)| !is_deferred(index));
    running.find(|(_, tree)| search.has_effect(module, tree)).map(|(_, tree)| tree.span)
}

struct Search<'a> {
    checker: &'a Checker,
    seen: FxHashSet<FunctionId>,
    waiting: Vec<FunctionId>,
}

impl Search<'_> {
    fn has_effect(&mut self, module: ModuleId, tree: &Tree) -> bool {
        let mut found = self.scan(module, std::slice::from_ref(tree), &mut Vec::new());
        while !found && let Some(id) = self.waiting.pop() {
            let function = &self.checker.definitions[id];
            found = match &function.body {
                Body::Code(code) => self.scan(function.module, &code.trees, &mut Vec::new()),
                Body::Extern | Body::Intrinsic(Intrinsic::Alloc | Intrinsic::Host(_)) => true,
                Body::Intrinsic(Intrinsic::Runtime(entry)) => entry.describe().effect == Effect::World,
                _ => false,
            };
        }
        found
    }

    /// Queues what `trees` call, and says whether they have an effect themselves.
    fn scan(&mut self, module: ModuleId, trees: &[Tree], locals: &mut Vec<Name>) -> bool {
        let definitions = &self.checker.definitions;
        trees.iter().enumerate().any(|(index, tree)| match &tree.kind {
            TreeKind::Block(names)
                if trees.get(index + 1).and_then(Tree::plain_word).is_some_and(|word| word == "let") =>
            {
                locals.extend(names.trees.iter().filter_map(Tree::plain_word).cloned());
                false
            }
            TreeKind::Block(code) | TreeKind::List(code) => self.scan(module, &code.trees, locals),
            TreeKind::Word(word) if !locals.contains(&word.name.name) => {
                let callees = match self.checker.scopes.find_word(module, word).map(|binding| &binding.meaning) {
                    Some(Meaning::Builtin(Builtin::Printf)) => return true,
                    Some(Meaning::Function(id)) => std::slice::from_ref(id),
                    Some(Meaning::Inline(ids)) => ids,
                    Some(&Meaning::Method(id)) => &definitions[id].overloads[..],
                    _ => &[],
                };
                // A program's impl of a standard operator would otherwise taint every use of it.
                let is_relevant = |&id: &FunctionId| {
                    let function = &definitions[id];
                    let owner =
                        function.overload().map(|overload| definitions[definitions[overload.method].owner].module);
                    owner != Some(ModuleId::LIBRARY) || function.module == ModuleId::LIBRARY
                };
                self.waiting.extend(callees.iter().copied().filter(is_relevant).filter(|&id| self.seen.insert(id)));
                false
            }
            _ => false,
        })
    }
}
