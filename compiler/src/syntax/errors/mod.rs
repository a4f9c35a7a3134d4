//! The wording of every fault in files and their syntax.

pub(super) mod brackets;
pub(super) mod files;
pub(super) mod items;
pub(super) mod patterns;
pub(super) mod tokens;
pub(super) mod types;

use super::tree::{Literal, Tree, TreeKind};
use crate::source::Span;

/// What a message calls a tree that it did not expect.
fn describe(tree: &Tree) -> String {
    match &tree.kind {
        TreeKind::Literal(Literal::Integer { .. } | Literal::Float { .. }) => "a number".into(),
        TreeKind::Literal(Literal::Bool(value)) => format!("`{value}`"),
        TreeKind::Literal(Literal::Char(_)) => "a character".into(),
        TreeKind::Literal(Literal::Text(_)) => "a string".into(),
        TreeKind::Word(word) => format!("`{}`", word.joined().name),
        TreeKind::Identifier(word) => format!("`::{}`", word.joined().name),
        TreeKind::Field(word) => format!("`.{}`", word.name.name),
        TreeKind::Rest(name) => format!("`..{}`", name.name),
        TreeKind::Label(name) => format!("`{name}:`"),
        TreeKind::NumberLabel(value) => format!("`{value}:`"),
        TreeKind::Block(_) => "a block".into(),
        TreeKind::Tuple(_) => "a type tuple".into(),
        TreeKind::List(_) => "an array".into(),
        TreeKind::Error => "faulty text".into(),
    }
}

/// The `::` of an identifier or the `:` of a label, if `tree` would be a plain word without it.
fn needless_colons(tree: &Tree) -> Option<Span> {
    match tree.kind {
        TreeKind::Identifier(_) => Some(Span { end: tree.span.start + 2, ..tree.span }),
        TreeKind::Label(_) => Some(Span { start: tree.span.end - 1, ..tree.span }),
        _ => None,
    }
}
