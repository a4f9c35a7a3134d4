//! The names that can be written at a point, those that fit the stack first.

mod bindings;
mod fields;
mod imports;
mod patterns;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::symbols::Kind;
use super::{Analysis, is_word};
use crate::check::definitions::Meaning;
use crate::check::observe::Referent;
use crate::check::scope::{Binding, Namespace};
use crate::check::types::Ty;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::lexer::is_space;
use crate::syntax::tree::{Literal, TreeKind};
pub(crate) use imports::Folders;

pub(crate) struct Completion {
    pub(crate) text: String,
    pub(crate) kind: Kind,
    pub(crate) detail: Option<String>,
    pub(crate) doc: Option<Rc<str>>,
    rank: Rank,
}

/// Best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// A variant that a `match` has no arm for, a path in an import, or `let` after names.
    Wanted,
    /// It takes the values on the stack, and is particular about their types, unlike `dup` or `print`.
    Fits,
    Local,
    FitsAnything,
    Other,
}

impl Completion {
    fn new(text: String, kind: Kind, rank: Rank) -> Completion {
        Completion { text, kind, detail: None, doc: None, rank }
    }
}

impl Analysis {
    /// The part of a word that has been typed before `offset`, and what could replace it, best first.
    pub(crate) fn completions(&self, offset: u32, folders: &dyn Folders) -> (Span, Vec<Completion>) {
        let before = &self.source().text[..offset as usize];
        let typed = before.rsplit(|next| is_space(next) || "{}()[]<\"".contains(next)).next().unwrap_or("");
        let typed = Span { file: self.file, start: offset - typed.len() as u32, end: offset };
        let (span, mut found) = match self.is_in_text_or_comment(offset) {
            true => {
                self.in_placeholder(typed).or_else(|| self.import_paths(offset, folders)).unwrap_or((typed, Vec::new()))
            }
            false => self.after_dot(typed).unwrap_or_else(|| (typed, self.in_code(typed, folders))),
        };
        let mut seen = FxHashSet::default();
        found.retain(|completion| seen.insert(completion.text.clone()));
        found.sort_by_key(|completion| completion.rank);
        (span, found)
    }

    fn in_code(&self, typed: Span, folders: &dyn Folders) -> Vec<Completion> {
        let (mut found, is_certain) = self
            .use_paths(typed, folders)
            .or_else(|| self.in_bindings(typed))
            .or_else(|| self.patterns(typed))
            .unwrap_or_default();
        let (text, group) = (self.checked.sources.text(typed), self.groups_around(typed.end).last());
        let stack = self.stack_at(typed.start).map_or(&[][..], |stack| &stack.types);
        let wants_type = group.is_some_and(|tree| matches!(tree.kind, TreeKind::Tuple(_)))
            || self.source().text[..typed.start as usize].ends_with('<');
        let is_exported = group.is_some_and(|list| {
            let trees = &self.trees.trees;
            trees
                .iter()
                .position(|tree| tree.span == list.span)
                .is_some_and(|index| is_word(trees.get(index + 1), "export"))
        });
        let is_type = |namespace, binding: &Binding| match binding.meaning {
            Meaning::Const(id) => self.checked.aliased_at(id).is_some(),
            _ => namespace != Namespace::Word,
        };
        let is_own = |_, binding: &Binding| binding.span.is_some_and(|span| !self.checked.sources.is_library(span));
        match (text.starts_with(':'), wants_type) {
            _ if is_certain => {}
            _ if is_exported => found.extend(self.globals(text, "::", None, is_own)),
            (true, _) => {
                found.extend(self.field_identifiers(stack).into_iter().chain(self.globals(text, "::", None, is_type)))
            }
            (false, true) => found.extend(self.globals(text, "", None, is_type)),
            (false, false) => {
                found.extend(self.locals(typed));
                found.extend(self.globals(text, "", Some(stack), |namespace, _| namespace != Namespace::Trait));
                let variants = self.checked.variant_words(self.module);
                let variants = variants.filter(|name| text.contains("::") || name.matches("::").count() == 1);
                found.extend(variants.map(|name| Completion::new(name.into(), Kind::Variant, Rank::Other)));
            }
        }
        found.retain(|completion| completion.text.starts_with(qualifiers(text)));
        found
    }

    fn is_in_text_or_comment(&self, offset: u32) -> bool {
        let trees = self.trees_around(offset);
        let last = trees[..trees.partition_point(|tree| tree.span.start < offset)].last();
        match last.map(|tree| (&tree.kind, tree.span)) {
            Some((TreeKind::Error, span)) if offset <= span.end => self.checked.sources.text(span).starts_with('"'),
            Some((kind, span)) if offset < span.end => {
                matches!(kind, TreeKind::Literal(Literal::Text(_) | Literal::Char(_)))
            }
            _ => {
                let opener = self.groups_around(offset).last().map_or(0, |tree| tree.span.start);
                let gap = &self.source().text[last.map_or(opener, |tree| tree.span.end) as usize..offset as usize];
                gap.rsplit('\n').next().is_some_and(|line| line.contains("//"))
            }
        }
    }

    /// The `let` names that are in scope, innermost first, with their types and how those are shown.
    pub(in crate::editor) fn names_in_scope(&self, at: Span) -> impl Iterator<Item = (&Name, Ty, &String)> {
        let earlier = self.checked.observations.references.range(Span::new(self.file, 0..0)..at.before());
        earlier.rev().filter_map(move |(span, referent)| match referent {
            Referent::Local { name, definition, scope, ty, shown_type } if span == definition && scope.contains(at) => {
                let is_in_other_body = || self.is_in_definition(at) && !self.is_in_definition(*span);
                (!is_in_other_body()).then_some((name, *ty, shown_type))
            }
            _ => None,
        })
    }

    fn locals(&self, at: Span) -> impl Iterator<Item = Completion> {
        self.names_in_scope(at).map(|(name, _, shown_type)| Completion {
            detail: Some(shown_type.clone()),
            ..Completion::new(name.to_string(), Kind::Local, Rank::Local)
        })
    }

    /// The names that are `wanted`, each after `prefix`. A qualified one is left out if it can be written bare, unless
    /// a qualifier has been `typed`.
    fn globals(
        &self,
        typed: &str,
        prefix: &str,
        stack: Option<&[Ty]>,
        wanted: impl Fn(Namespace, &Binding) -> bool,
    ) -> Vec<Completion> {
        let scopes = &self.checked.scopes;
        let qualified = scopes.qualified(self.module).filter(|&(namespace, name, binding)| {
            let bare = name.split_once("::").and_then(|(_, bare)| scopes.find(self.module, &[namespace], &bare.into()));
            !qualifiers(typed).is_empty() || bare != Some(binding)
        });
        let is_offered = |&(namespace, _, binding): &(_, _, &Binding)| {
            wanted(namespace, binding) && !matches!(binding.meaning, Meaning::Ambiguous(_))
        };
        let completions =
            scopes.visible(self.module).chain(qualified).filter(is_offered).map(|(_, name, binding)| Completion {
                text: format!("{prefix}{name}"),
                kind: self.kind_of(&binding.meaning),
                detail: self.effects(binding).first().map(|&effect| effect.into()),
                doc: binding.doc.clone(),
                rank: stack.map_or(Rank::Other, |stack| self.rank(&binding.meaning, stack)),
            });
        completions.collect()
    }

    fn rank(&self, meaning: &Meaning, stack: &[Ty]) -> Rank {
        let Some(taken) = self.checked.fit(meaning, stack) else { return Rank::Other };
        let takes_all_of = |ty| self.checked.fit(meaning, &vec![ty; taken]).is_some();
        if taken == 0 || takes_all_of(Ty::BOOL) && takes_all_of(Ty::STRING) { Rank::FitsAnything } else { Rank::Fits }
    }
}

/// The `shapes::` of `shapes::ar`.
fn qualifiers(typed: &str) -> &str {
    &typed[..typed.rfind("::").filter(|&at| at > 0).map_or(0, |at| at + 2)]
}
