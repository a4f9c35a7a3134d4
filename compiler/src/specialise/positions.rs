//! Turns spans into lines and columns, and numbers the files that they are in.

use indexmap::IndexSet;

use crate::ir::Position;
use crate::source::{FileId, SourceMap, Span};

pub(super) struct Positions<'a> {
    sources: &'a SourceMap,
    /// `None` if files keep the numbers that they have in `sources`.
    files: Option<IndexSet<FileId, rustc_hash::FxBuildHasher>>,
    /// The last answer. Counting on from it keeps a very long line from taking quadratic time.
    last: (Span, Position),
}

impl<'a> Positions<'a> {
    pub(super) fn new(sources: &'a SourceMap, renumbers: bool) -> Positions<'a> {
        Positions { sources, files: renumbers.then(IndexSet::default), last: Default::default() }
    }

    /// The library's code has no position.
    pub(super) fn of(&mut self, span: Span) -> Position {
        if self.sources.is_library(span) {
            return Position::default();
        }
        let source = self.sources.file(span.file);
        let (last_span, last) = self.last;
        let line = source.line_of(span.start) as u32 + 1;
        let column = if (last_span.file, last.line) == (span.file, line) {
            let (from, to) = (last_span.start.min(span.start), last_span.start.max(span.start));
            let distance = source.text[from as usize..to as usize].chars().count() as u32;
            if last_span.start <= span.start { last.column + distance } else { last.column - distance }
        } else {
            source.position(span.start).1
        };
        let file = self.files.as_mut().map_or(span.file.0, |files| files.insert_full(span.file).0 as u32);
        self.last = (span, Position { file, line, column, scope: None });
        self.last.1
    }

    pub(super) fn finish(self) -> Vec<String> {
        self.files.iter().flatten().map(|&file| self.sources.file(file).name.clone()).collect()
    }
}
