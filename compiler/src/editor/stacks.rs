//! The stack at a point, and at the end of each line.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use unicode_width::UnicodeWidthStr;

use super::{Analysis, contents};
use crate::check::observe::SeenStack;
use crate::check::show_stack;
use crate::diagnostics::printable;
use crate::syntax::tree::Tree;

/// Lines wider than this do not push the column of stacks further out.
const WIDEST_ALIGNED: usize = 72;

/// An offset, and the stack there if it is known.
pub(super) type Mark = (u32, Option<Rc<SeenStack>>);

impl Analysis {
    /// The stack that a word would find if it started at `offset`.
    pub(super) fn stack_at(&self, offset: u32) -> Option<&SeenStack> {
        let trees = self.trees_around(offset);
        let (earlier, later) = trees.split_at(trees.partition_point(|tree| tree.span.end <= offset));
        let before = match earlier.last() {
            Some(previous) => previous.span,
            None => self.groups_around(offset).last().map_or(self.trees.span, |group| group.span).before(),
        };
        let after_previous = || self.checked.observations.stacks.get(&before)?.after.as_deref();
        later.first().and_then(|next| self.stack_before(next)).or_else(after_previous)
    }

    pub(super) fn stack_before(&self, tree: &Tree) -> Option<&SeenStack> {
        self.checked.observations.stacks.get(&tree.span)?.before.as_deref()
    }

    /// Each line between these offsets on which code runs, counted from 0, with the stack after the last of that code.
    pub(crate) fn line_stacks(&self, range: Range<u32>) -> impl Iterator<Item = (usize, String)> {
        let mut marks = Vec::new();
        self.trees.trees.iter().for_each(|tree| self.mark_stacks(tree, &range, &mut marks));
        let marks = marks.into_iter().filter(|(offset, _)| (range.start..=range.end).contains(offset));
        let lines: BTreeMap<_, _> = marks.map(|(offset, stack)| (self.source().line_of(offset), stack)).collect();
        lines.into_iter().filter_map(|(line, stack)| Some((line, show_stack(&stack?.shown))))
    }

    /// Goes through `tree` in order, and keeps only the last mark of each line.
    pub(super) fn mark_stacks(&self, tree: &Tree, range: &Range<u32>, marks: &mut Vec<Mark>) {
        if tree.span.end < range.start || range.end < tree.span.start {
            return;
        } else if let Some(appearance) = self.remembered.get(&tree.span) {
            return marks.extend(appearance.marks(tree.span));
        }
        let (stacks, text) = (&self.checked.observations.stacks, &self.source().text);
        let add = |marks: &mut Vec<Mark>, offset: u32, stack: &Option<Rc<SeenStack>>| {
            marks.pop_if(|(last, _)| !text.as_bytes()[*last as usize..offset as usize].contains(&b'\n'));
            marks.push((offset, stack.clone()));
        };
        if let Some(inner) = contents(tree) {
            if let Some(change) = stacks.get(&inner.trees.first().map_or(tree.span.before(), |first| first.span)) {
                add(marks, tree.span.start, &change.before);
            }
            inner.trees.iter().for_each(|tree| self.mark_stacks(tree, range, marks));
        }
        if let Some(change) = stacks.get(&tree.span).filter(|_| contents(tree).is_none_or(|inner| inner.is_whole)) {
            add(marks, tree.span.end, &change.after);
        }
    }

    /// The source with a column of stacks beside it.
    pub(crate) fn listing(&self) -> String {
        let lines: Vec<String> = self
            .source()
            .text
            .lines()
            .map(|line| line.trim_end().replace('\t', "    ").chars().map(printable).collect())
            .collect();
        let stacks: BTreeMap<_, _> = self.line_stacks(0..u32::MAX).collect();
        let widths = stacks.keys().filter_map(|&line| lines.get(line)).map(|line| line.width());
        let column = widths.filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
        let beside = |(index, line): (usize, &String)| match stacks.get(&index) {
            Some(stack) => format!("{line}{}  │ {stack}\n", " ".repeat(column.saturating_sub(line.width()))),
            None => format!("{line}\n"),
        };
        lines.iter().enumerate().map(beside).collect()
    }
}
