//! The set of files that one compilation has read.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use super::{FileId, Span};

/// Who wrote a file. Faults are reported in the program's code, never in the library's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Program,
    Library,
}

pub(crate) struct SourceFile {
    /// The name that messages show.
    pub(crate) name: String,
    pub(crate) text: Rc<str>,
    pub(crate) kind: FileKind,
    /// The `eval` in a file that this is the text of, directly or through other `eval`s.
    evaluated_at: Option<Span>,
    line_starts: OnceCell<Vec<u32>>,
}

impl SourceFile {
    /// The byte offset of each line.
    pub(crate) fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_line_ends = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(after_line_ends).collect()
        })
    }

    /// The line, counted from 0, that holds the byte at `offset`.
    pub(crate) fn line_of(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line, without its line end.
    pub(crate) fn line_range(&self, line: usize) -> Range<usize> {
        let starts = self.line_starts();
        starts[line] as usize..starts.get(line + 1).map_or(self.text.len(), |&next| next as usize - 1)
    }

    /// The line and column of `offset`, counted from 1. Columns count characters.
    pub(crate) fn position(&self, offset: u32) -> (u32, u32) {
        let line = self.line_of(offset);
        let before = &self.text[self.line_starts()[line] as usize..offset as usize];
        (line as u32 + 1, before.chars().count() as u32 + 1)
    }
}

#[derive(Default)]
pub(crate) struct SourceMap {
    files: Vec<SourceFile>,
    program_bytes: usize,
}

impl SourceMap {
    pub(crate) fn add(&mut self, name: impl Into<String>, text: impl Into<Rc<str>>, kind: FileKind) -> FileId {
        let text = text.into();
        self.program_bytes += if kind == FileKind::Program { text.len() } else { 0 };
        self.files.push(SourceFile { name: name.into(), text, kind, evaluated_at: None, line_starts: OnceCell::new() });
        FileId(self.files.len() as u32 - 1)
    }

    /// Adds the text that the `eval` at `word` is given.
    pub(crate) fn add_evaluated(&mut self, text: impl Into<Rc<str>>, word: Span) -> FileId {
        let word = self.as_written(word);
        let id = self.add(format!("<eval at {}>", self.describe(word)), text, FileKind::Program);
        self.files[id.0 as usize].evaluated_at = Some(word);
        id
    }

    /// Takes back `first` and all the files that were added after it.
    pub(crate) fn remove_from(&mut self, first: FileId) {
        let removed = self.files.drain(first.0 as usize..).filter(|file| file.kind == FileKind::Program);
        self.program_bytes -= removed.map(|file| file.text.len()).sum::<usize>();
    }

    /// `span` itself, or the `eval` whose text it is in.
    pub(crate) fn as_written(&self, span: Span) -> Span {
        self.file(span.file).evaluated_at.unwrap_or(span)
    }

    pub(crate) fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    pub(crate) fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// The size of all that is not the library's.
    pub(crate) fn program_bytes(&self) -> usize {
        self.program_bytes
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.range()]
    }

    pub(crate) fn is_library(&self, span: Span) -> bool {
        self.file(span.file).kind == FileKind::Library
    }

    /// `file:line:column` of the start of `span`.
    pub(crate) fn describe(&self, span: Span) -> String {
        let file = self.file(span.file);
        let (line, column) = file.position(span.start);
        format!("{}:{line}:{column}", file.name)
    }
}
