//! Types and stacks as diagnostics draw them.

use crate::check::body::Machine;
use crate::check::body::stack::{Slot, SlotKind, Stack};
use crate::check::display::MOST_SLOTS;
use crate::check::errors::{Picture, Shown};
use crate::check::infer::VarKind;
use crate::check::types::Ty;
use crate::source::Span;

/// A longer trail shows only its end.
const MOST_ROWS: usize = 16;

const MOST_CODE: usize = 40;

impl Machine<'_> {
    pub(crate) fn show(&self, ty: Ty) -> String {
        self.checker.program.show_type(self.presumed(ty), &self.params)
    }

    pub(crate) fn show_all(&self, types: &[Ty]) -> Vec<String> {
        types.iter().map(|&ty| self.show(ty)).collect()
    }

    /// `ty` with numbers at their default types.
    pub(super) fn presumed(&self, ty: Ty) -> Ty {
        self.infer.resolve_with(ty, &|kind| (kind != VarKind::General).then(|| self.infer.default_of(kind)))
    }

    pub(crate) fn shown(&self, slot: &Slot) -> Shown {
        let ty = match slot.kind {
            SlotKind::Block(_) => Shown::BLOCK.into(),
            _ => self.show(self.type_of(slot)),
        };
        Shown { ty, origin: slot.origin }
    }

    pub(crate) fn picture(&self, stack: Stack) -> Picture {
        let mut slots: Vec<Shown> = self.stacks.peek(stack).take(MOST_SLOTS + 1).map(|slot| self.shown(slot)).collect();
        slots.reverse();
        Picture { depth: self.stacks.depth(stack).max(slots.len() as i64) as usize, slots }
    }

    /// The code and the stack after it, for each line of a body, or each word if it has one line.
    pub(crate) fn show_trail(&self, trail: &[(Span, Stack)]) -> Vec<(String, Picture)> {
        let Some(((_, start), steps)) = trail.split_first().filter(|(_, steps)| !steps.is_empty()) else {
            return Vec::new();
        };
        let file = self.checker.program.sources.file(steps[0].0.file);
        let share_line = |a: &(Span, Stack), b: &(Span, Stack)| {
            a.0.file == b.0.file && file.line_of(a.0.end) == file.line_of(b.0.start)
        };
        let is_by_word = steps.chunk_by(share_line).nth(1).is_none();
        let rows: Vec<_> = steps.chunk_by(|a, b| !is_by_word && share_line(a, b)).collect();
        let hidden = rows.len().saturating_sub(MOST_ROWS);
        let first = match hidden.checked_sub(1) {
            Some(last_hidden) => ("…".into(), self.picture(rows[last_hidden][rows[last_hidden].len() - 1].1)),
            None => (String::new(), self.picture(*start)),
        };
        let describe = |row: &&[(Span, Stack)]| {
            let (last, stack) = row[row.len() - 1];
            (abridge(self.checker.program.sources.text(row[0].0.to(last))), self.picture(stack))
        };
        std::iter::once(first).chain(rows[hidden..].iter().map(describe)).collect()
    }
}

/// `code` on one line, with its middle left out if it is long.
fn abridge(code: &str) -> String {
    let chars: Vec<char> = code.split_whitespace().collect::<Vec<_>>().join(" ").chars().collect();
    if chars.len() <= MOST_CODE {
        return chars.into_iter().collect();
    }
    chars[..MOST_CODE / 2].iter().chain(&['…']).chain(&chars[chars.len() - MOST_CODE / 2 + 1..]).collect()
}
