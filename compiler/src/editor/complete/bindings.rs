//! What can be written among the names of a `let`, and after them.

use super::{Completion, Rank};
use crate::check::definitions::DataKind;
use crate::check::scope::Binding;
use crate::editor::sketch::is_block;
use crate::editor::symbols::Kind;
use crate::editor::{Analysis, contents, is_word};
use crate::source::Span;

impl Analysis {
    /// What could replace `typed` if it is among or after such names, and whether nothing else could.
    pub(super) fn in_bindings(&self, typed: Span) -> Option<(Vec<Completion>, bool)> {
        if self.is_among_bindings(typed) {
            // A name is the author's to choose, so only the struct of a pattern can be completed.
            let text = self.checked.sources.text(typed);
            let is_struct = |_, binding: &Binding| {
                self.checked.data_named(&binding.meaning).is_some_and(|data| data.kind == DataKind::Struct)
            };
            let is_pattern = text.starts_with(char::is_uppercase) || text.contains("::");
            return Some((if is_pattern { self.globals(text, "", None, is_struct) } else { Vec::new() }, true));
        }
        let trees = self.trees_around(typed.start);
        let previous = trees[..trees.partition_point(|tree| tree.span.end <= typed.start)].last()?;
        (is_block(previous) && self.has_new_names(contents(previous)?))
            .then(|| (vec![Completion::new("let".into(), Kind::Keyword, Rank::Wanted)], false))
    }

    fn is_among_bindings(&self, typed: Span) -> bool {
        let Some(block) = self.groups_around(typed.end).filter(|tree| is_block(tree)).last() else { return false };
        let siblings = self.trees_around(block.span.start);
        let later = &siblings[siblings.partition_point(|tree| tree.span.start <= block.span.start)..];
        let Some(names) = contents(block) else { return false };
        let is_taken = later.first().is_some_and(|next| self.are_on_one_line(block.span.end, next.span.start));
        let follows_first = matches!(&names.trees[..], [first] if first.span.end < typed.start);
        // A block that has run is code, unless a sketch ran it for want of a second name.
        is_word(later.first(), "let")
            || !self.has_run(names) && self.is_for_let(names, later)
            || !is_taken && follows_first && self.has_new_names(names)
    }
}
