//! The stack at a point, and at the end of each line.

use std::collections::BTreeMap;

use unicode_width::UnicodeWidthStr;

use super::{Analysis, contents};
use crate::check::observe::SeenStack;
use crate::check::show_stack;
use crate::diagnostics::printable;
use crate::syntax::tree::Group;

/// Lines wider than this do not push the column of stacks further out.
const WIDEST_ALIGNED: usize = 72;

impl Analysis {
    /// The stack that a word would find if it started at `offset`.
    pub(super) fn stack_at(&self, offset: u32) -> Option<&SeenStack> {
        let trees = self.trees_around(offset);
        let (earlier, later) = trees.split_at(trees.partition_point(|tree| tree.span.end <= offset));
        let stacks = &self.checked.observations.stacks;
        let before_next = || stacks.get(&later.first()?.span)?.before.as_deref();
        before_next().or_else(|| stacks.get(&earlier.last()?.span)?.after.as_deref())
    }

    /// Each line on which code runs, counted from 0, with the stack after the last of that code.
    pub(crate) fn line_stacks(&self) -> impl Iterator<Item = (usize, String)> {
        let mut lines = BTreeMap::new();
        self.note_stacks(self.trees(), &mut lines);
        lines.into_iter().filter_map(|(line, stack)| Some((line, show_stack(&stack?.shown))))
    }

    /// Goes through the source in order, so that the last stack noted for a line is the one at its end.
    fn note_stacks<'a>(&'a self, group: &Group, lines: &mut BTreeMap<usize, Option<&'a SeenStack>>) {
        let stacks = &self.checked.observations.stacks;
        for tree in &group.trees {
            if let Some(inner) = contents(tree) {
                if let Some(change) = inner.trees.first().and_then(|first| stacks.get(&first.span)) {
                    lines.insert(self.source().line_of(tree.span.start), change.before.as_deref());
                }
                self.note_stacks(inner, lines);
            }
            if let Some(change) = stacks.get(&tree.span) {
                lines.insert(self.source().line_of(tree.span.end), change.after.as_deref());
            }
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
        let stacks: BTreeMap<_, _> = self.line_stacks().collect();
        let widths = stacks.keys().filter_map(|&line| lines.get(line)).map(|line| line.width());
        let column = widths.filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
        let beside = |(index, line): (usize, &String)| match stacks.get(&index) {
            Some(stack) => format!("{line}{}  │ {stack}\n", " ".repeat(column.saturating_sub(line.width()))),
            None => format!("{line}\n"),
        };
        lines.iter().enumerate().map(beside).collect()
    }
}
