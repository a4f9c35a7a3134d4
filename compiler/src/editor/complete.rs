//! The names that can be written at a point, those that fit the stack first.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Analysis;
use super::symbols::Kind;
use crate::check::definitions::{Data, DataKind, Meaning};
use crate::check::observe::Referent;
use crate::check::scope::Namespace;
use crate::check::types::{Head, Ty};
use crate::source::Span;
use crate::syntax::lexer::is_space;
use crate::syntax::tree::{Literal, TreeKind};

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
    /// Whether `offset` is in a block without code, where the checker has seen no stack.
    pub(crate) fn is_in_empty_block(&self, offset: u32) -> bool {
        self.groups_around(offset)
            .last()
            .is_some_and(|tree| matches!(&tree.kind, TreeKind::Block(block) if block.trees.is_empty()))
    }

    /// The part of a word that has been typed before `offset`, and what could replace it, best first.
    pub(crate) fn completions(&self, offset: u32) -> (Span, Vec<Completion>) {
        let before = &self.source().text[..offset as usize];
        let typed = before.rsplit(|next| is_space(next) || "{}()[]<\"".contains(next)).next().unwrap_or("");
        let span = Span { file: self.file, start: offset - typed.len() as u32, end: offset };
        if self.is_in_text_or_comment(offset) {
            return (span, Vec::new());
        }
        let stack = self.stack_at(span.start).map_or(&[][..], |stack| &stack.types);
        let is_in_tuple = self.groups_around(offset).last().is_some_and(|tree| matches!(tree.kind, TreeKind::Tuple(_)));
        let wants_type = is_in_tuple || before[..span.start as usize].ends_with('<');
        let mut found = match (typed.starts_with(':'), wants_type) {
            (true, _) => [self.fields(stack), self.globals("::", None)].into_iter().flatten().collect(),
            (false, true) => self.globals("", None),
            (false, false) => {
                [self.locals(span), self.globals("", Some(stack)), self.variants()].into_iter().flatten().collect()
            }
        };
        let mut seen = FxHashSet::default();
        found.retain(|completion: &Completion| seen.insert(completion.text.clone()));
        found.sort_by_key(|completion| completion.rank);
        (span, found)
    }

    fn is_in_text_or_comment(&self, offset: u32) -> bool {
        let trees = self.trees_around(offset);
        let last = trees[..trees.partition_point(|tree| tree.span.start < offset)].last();
        if let Some(tree) = last.filter(|tree| offset < tree.span.end) {
            return matches!(tree.kind, TreeKind::Literal(Literal::Text(_) | Literal::Char(_)));
        }
        let opener = self.groups_around(offset).last().map_or(0, |tree| tree.span.start);
        let gap = &self.source().text[last.map_or(opener, |tree| tree.span.end) as usize..offset as usize];
        gap.rsplit('\n').next().is_some_and(|line| line.contains("//"))
    }

    /// The `let` names that are in scope, innermost first.
    fn locals(&self, at: Span) -> Vec<Completion> {
        let earlier = self.checked.observations.references.range(Span::new(self.file, 0..0)..at.before());
        let locals = earlier.rev().filter_map(|(span, referent)| match referent {
            Referent::Local { name, definition, scope, shown_type } if span == definition && scope.contains(at) => {
                Some(Completion {
                    detail: Some(shown_type.clone()),
                    ..Completion::new(name.to_string(), Kind::Local, Rank::Local)
                })
            }
            _ => None,
        });
        locals.collect()
    }

    /// Given a stack, the words and types that can stand in code. Otherwise, the types and traits.
    fn globals(&self, prefix: &str, stack: Option<&[Ty]>) -> Vec<Completion> {
        let unwanted = if stack.is_some() { Namespace::Trait } else { Namespace::Word };
        let visible = self.checked.scopes.visible(self.module).filter(|&(namespace, ..)| namespace != unwanted);
        let completions = visible.map(|(_, name, binding)| Completion {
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

    fn variants(&self) -> Vec<Completion> {
        let types = self.data_types().filter(|(_, data)| data.kind != DataKind::Struct);
        let names = types.flat_map(|(_, data)| {
            data.variants.iter().map(|variant| format!("{}::{}", data.name.name, variant.name.name))
        });
        names.map(|name| Completion::new(name, Kind::Variant, Rank::Other)).collect()
    }

    /// The fields of all structs. Those of a struct among the top two values come first, as for `get` and `set`.
    fn fields(&self, stack: &[Ty]) -> Vec<Completion> {
        let mut found = Vec::new();
        for (head, data) in self.data_types().filter(|(_, data)| data.kind == DataKind::Struct) {
            let is_at_hand = stack.iter().rev().take(2).any(|&ty| self.checked.types.head(ty) == Some(head));
            let fields = data.variants.iter().flat_map(|variant| variant.field_names.iter().zip(&variant.fields));
            for (name, &ty) in
                fields.filter(|(name, _)| !name.name.starts_with('_') || !self.checked.sources.is_library(name.span))
            {
                let field = Completion::new(
                    format!("::{}", name.name),
                    Kind::Field,
                    if is_at_hand { Rank::Fits } else { Rank::Other },
                );
                found.push(Completion { detail: Some(self.checked.show_type(ty, &data.params)), ..field });
            }
        }
        found.sort_by_key(|field| field.rank);
        found
    }

    fn data_types(&self) -> impl Iterator<Item = (Head, &Data)> {
        self.checked.scopes.visible(self.module).filter_map(|(_, _, binding)| match binding.meaning {
            Meaning::Type(head @ Head::Data(id)) => Some((head, &self.checked.definitions[id])),
            _ => None,
        })
    }
}
