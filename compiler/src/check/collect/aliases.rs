//! Finds the constants that are types, before any effect is read.
//!
//! `Point ::P const` names the struct, but `1 2 Point ::P const` builds one, and only stack effects can tell the two apart.
//! So a struct's name that stands alone is taken for an alias for now. A use as a type settles that it is one, and so
//! does the [search for constants](super::consts), if that finds no operands for it.

use rustc_hash::FxHashMap;

use super::Collector;
use crate::check::aliases::Alias;
use crate::check::definitions::{ConstId, DataKind, Meaning};
use crate::check::scope::{Namespace, full_name};
use crate::check::types::Head;
use crate::syntax::ast::{self, ConstValue};
use crate::syntax::tree::{Tree, TreeKind};

/// What the last word of a constant turns out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Value,
    /// The name of a struct, which may take operands.
    Struct,
    Type,
}

impl Collector<'_> {
    pub(super) fn find_aliases(&mut self, code: &[Tree]) {
        let last_trees: FxHashMap<ConstId, (&Tree, &ast::Const)> = self
            .consts
            .iter()
            .filter_map(|&(id, source)| match &source.value {
                ConstValue::Tree(tree) => Some((id, (tree, source))),
                ConstValue::EndsAt(end) => Some((id, (code.get(end.checked_sub(1)?)?, source))),
            })
            .collect();
        let mut endings = FxHashMap::default();
        for (&id, &(tree, source)) in &last_trees {
            if self.ending(id, &last_trees, &mut endings) != Ending::Value {
                self.checker.program.definitions[id].alias = Some(Alias::new(tree.clone(), source.parameters.clone()));
            }
        }
    }

    /// Follows `id` through the constants that its last word names in turn, and notes the result for each of them.
    fn ending(
        &self,
        mut id: ConstId,
        last_trees: &FxHashMap<ConstId, (&Tree, &ast::Const)>,
        endings: &mut FxHashMap<ConstId, Ending>,
    ) -> Ending {
        let program = &self.checker.program;
        let of_head = |head| match head {
            Some(Head::Data(data)) if program.definitions[data].kind == DataKind::Struct => Ending::Struct,
            _ => Ending::Type,
        };
        let mut chain = Vec::new();
        let mut ending = loop {
            if let Some(&known) = endings.get(&id) {
                break known;
            }
            let Some(&(tree, source)) = last_trees.get(&id) else {
                let imported = program.definitions[id].alias.as_ref().and_then(Alias::expansion);
                break imported.map_or(Ending::Value, |expansion| of_head(program.types.head(expansion.ty)));
            };
            // This is the answer for a cycle, which is reported as one of values.
            endings.insert(id, Ending::Value);
            chain.push((id, source));
            let word = match &tree.kind {
                TreeKind::Word(word) if word.arguments.is_none() || source.parameters.is_empty() => word,
                TreeKind::Word(_) | TreeKind::Tuple(_) => break Ending::Type,
                _ => break Ending::Value,
            };
            let name = full_name(word);
            // In `Set<i64> ::Set const`, the first is the library's.
            let namespaces = if name == source.name.name { &[Namespace::Type][..] } else { &Namespace::ALL };
            match program.scopes.find(self.module, namespaces, &name).map(|binding| &binding.meaning) {
                Some(&Meaning::Type(head)) => break of_head(Some(head)),
                Some(&Meaning::Const(next)) => id = next,
                // An unknown or ambiguous type is best reported as one.
                Some(Meaning::Ambiguous(_)) | None if source.stands_alone && word.arguments.is_some() => {
                    break Ending::Type;
                }
                _ => break Ending::Value,
            }
        };
        for (id, source) in chain.into_iter().rev() {
            if ending == Ending::Struct && !source.stands_alone {
                ending = Ending::Value;
            }
            endings.insert(id, ending);
        }
        ending
    }

    /// Expands the aliases that no definition has used.
    pub(super) fn expand_aliases(&mut self) {
        for (id, source) in self.consts.clone() {
            let reported = self.checker.program.diagnostics.len();
            self.checker.expand_alias(id, source.name.span);
            // A tuple that is no type can still be a constant: nothing reads it until a word takes it.
            if matches!(source.value, ConstValue::Tree(_))
                && self.checker.program.diagnostics.drain(reported..).count() > 0
            {
                self.checker.program.definitions[id].alias = None;
            }
        }
    }
}
