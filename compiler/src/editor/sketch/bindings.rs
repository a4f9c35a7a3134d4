//! Tells the names of a `let` from a block of code, before that word has been typed.

use crate::check::scope::Namespace;
use crate::editor::{Analysis, contents};
use crate::syntax::Name;
use crate::syntax::tree::{Group, Tree, TreeKind};

impl Analysis {
    /// Whether `block`, which comes before the `later` trees of its group, is meant for `let`.
    pub(in crate::editor) fn is_for_let(&self, block: &Group, later: &[Tree]) -> bool {
        let Some(names) = names_in(block) else { return false };
        let Some((last, earlier)) = names.split_last() else { return false };
        // The last name may be the start of any word, so that it is new proves nothing.
        later.first().is_some_and(|next| self.is_start_of("let", next, block.span.end))
            || !earlier.is_empty() && earlier.iter().all(|name| self.is_new(name, block))
            || self.is_new(last, block) && mentions(later, last)
    }

    /// Whether `block` holds nothing but names, of which one is not defined.
    pub(in crate::editor) fn has_new_names(&self, block: &Group) -> bool {
        names_in(block).is_some_and(|names| names.iter().any(|name| self.is_new(name, block)))
    }

    fn is_new(&self, name: &Name, block: &Group) -> bool {
        self.checked.scopes.find(self.module, &Namespace::ALL, name).is_none()
            && self.names_in_scope(block.span.before()).all(|(local, ..)| local != name)
    }
}

/// The names that `patterns` would bind. `None` if it holds anything else.
fn names_in(patterns: &Group) -> Option<Vec<&Name>> {
    let mut names = Vec::new();
    for (index, tree) in patterns.trees.iter().enumerate() {
        let payload = patterns.trees.get(index + 1).filter(|next| matches!(next.kind, TreeKind::Tuple(_)));
        match &tree.kind {
            TreeKind::Word(_) if payload.is_some_and(|payload| payload.span.start == tree.span.end) => {}
            TreeKind::Tuple(inner) | TreeKind::List(inner) => names.extend(names_in(inner)?),
            TreeKind::Rest(rest) => names.push(&rest.name),
            _ => names.push(&tree.plain_name().filter(|name| !name.name.starts_with(char::is_uppercase))?.name),
        }
    }
    Some(names)
}

fn mentions(code: &[Tree], name: &str) -> bool {
    code.iter().any(|tree| tree.is_word(name) || contents(tree).is_some_and(|inner| mentions(&inner.trees, name)))
}
