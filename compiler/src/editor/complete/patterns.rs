//! The variants that can stand in a pattern, first those that the `match` has no arm for.

use super::{Completion, Rank, qualifiers};
use crate::check::definitions::{Data, DataKind};
use crate::check::scope::Namespace;
use crate::check::types::{Head, Ty};
use crate::editor::sketch::{finished_arms, has_arms, is_block};
use crate::editor::symbols::Kind;
use crate::editor::{Analysis, contents, is_word};
use crate::source::Span;
use crate::syntax::tree::{Group, Tree, TreeKind};

impl Analysis {
    /// The patterns that could replace `typed`, if it may be in one, and whether it certainly is.
    pub(super) fn patterns(&self, typed: Span) -> Option<(Vec<Completion>, bool)> {
        let groups: Vec<&Tree> = self.groups_around(typed.end).collect();
        let depth = groups.iter().rposition(|tree| is_block(tree))?;
        let (block, payloads) = (groups[depth], &groups[depth + 1..]);
        let TreeKind::Block(arms) = &block.kind else { return None };
        let siblings = self.trees_around(block.span.start);
        let next = siblings.get(siblings.partition_point(|tree| tree.span.start <= block.span.start));
        if is_word(next, "cond") || arms.trees.first().is_some_and(is_block) {
            return None;
        }
        let is_certain = is_word(next, "match") || has_arms(arms, next);
        // `match` is typed last, so any block that has just been begun after a union may be meant for it.
        let is_begun = arms.trees.first().is_none_or(|first| typed.start <= first.span.start || !payloads.is_empty());
        if !is_certain && (!is_begun || self.is_taken(next, block)) {
            return None;
        }
        let mut subject = *self.stack_before(block)?.types.last()?;
        for (outer, payload) in groups[depth..].iter().zip(payloads) {
            subject = self.field_at(subject, contents(outer)?, payload, typed.start)?;
        }
        let data = self.data_of(subject).filter(|data| is_certain || data.kind != DataKind::Struct)?;
        // A variant may be qualified by its type, but a module alone is not enough.
        let qualifier = qualifiers(self.checked.sources.text(typed));
        if let Some(owner) = qualifier.strip_suffix("::") {
            let named = self.checked.scopes.find(self.module, &Namespace::ALL, &owner.into());
            named.and_then(|binding| self.checked.data_named(&binding.meaning))?;
        }
        let finished = finished_arms(arms);
        let variants = data.variants.iter().zip(self.checked.variant_fields(subject)).map(|(variant, fields)| {
            let is_covered = payloads.is_empty() && covers(&finished.trees, &variant.name.name, typed);
            let rank = if is_covered { Rank::Other } else { Rank::Wanted };
            let detail = (!fields.is_empty()).then(|| format!("({})", self.checked.show_types(&fields, &[]).join(" ")));
            Completion { detail, ..Completion::new(format!("{qualifier}{}", variant.name.name), Kind::Variant, rank) }
        });
        let wildcard = is_certain.then(|| Completion::new("_".into(), Kind::Keyword, Rank::FitsAnything));
        Some((variants.chain(wildcard).collect(), is_certain))
    }

    /// Whether `block` has its word already, or is the body of a definition.
    fn is_taken(&self, next: Option<&Tree>, block: &Tree) -> bool {
        next.is_some_and(|next| self.are_on_one_line(block.span.end, next.span.start))
    }

    /// The type of the field at `offset` in `payload`, which follows a variant of `subject` in `outer` or is the
    /// pattern of an array.
    fn field_at(&self, subject: Ty, outer: &Group, payload: &Tree, offset: u32) -> Option<Ty> {
        if matches!(payload.kind, TreeKind::List(_)) {
            return (self.checked.types.head(subject)? == Head::Array)
                .then(|| self.checked.types.arguments(subject)[0]);
        }
        let TreeKind::Word(word) = &outer.trees.iter().rfind(|tree| tree.span.start < payload.span.start)?.kind else {
            return None;
        };
        let variant = self.data_of(subject)?.variants.iter().position(|each| each.name.name == word.name.name)?;
        let trees = &contents(payload)?.trees;
        let begun = trees.iter().filter(|tree| tree.span.start < offset && !matches!(tree.kind, TreeKind::Tuple(_)));
        let is_within_last = trees.iter().any(|tree| tree.span.start < offset && offset < tree.span.end);
        self.checked.variant_fields(subject)[variant].get(begun.count().checked_sub(is_within_last.into())?).copied()
    }

    fn data_of(&self, ty: Ty) -> Option<&Data> {
        let Head::Data(id) = self.checked.types.head(ty)? else { return None };
        Some(&self.checked.definitions[id])
    }
}

/// Whether one of `arms`, other than the one that is being `typed`, takes every value of `variant`.
fn covers(arms: &[Tree], variant: &str, typed: Span) -> bool {
    let binds = |tree: &Tree| tree.plain_name().is_some_and(|name| !name.name.starts_with(char::is_uppercase));
    let takes_all = |alternative: &[Tree]| match alternative {
        [Tree { kind: TreeKind::Word(word), span }, payload @ ..]
            if word.name.name == variant && !span.contains(typed) =>
        {
            payload.iter().all(|tree| matches!(&tree.kind, TreeKind::Tuple(fields) if fields.trees.iter().all(binds)))
        }
        _ => false,
    };
    let mut heads = arms.split(|tree| tree.is_word("=>")).enumerate();
    heads.any(|(index, trees)| {
        // Each but the first starts with the body of the arm before it. Any other block is a guard.
        let pattern = &trees[index.min(1)..];
        !pattern.iter().any(is_block) && pattern.split(|tree| tree.is_word("|")).any(takes_all)
    })
}
