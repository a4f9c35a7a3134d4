//! The source that one diagnostic shows: only the lines near its labels, with very long ones cut down.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use codespan_reporting::files::{Error, Files};

use crate::source::{FileId, SourceFile, SourceMap, Span};

/// Lines on each side of a label's ends that codespan may draw.
const NEARBY_LINES: usize = 4;
/// A line of more bytes than this is cut down to [`MARGIN`] bytes on each side of every label's ends.
const LONG_LINE: usize = 200;
const MARGIN: usize = 40;

pub(super) struct Excerpts<'a> {
    files: BTreeMap<FileId, Excerpt<'a>>,
}

struct Excerpt<'a> {
    file: &'a SourceFile,
    text: String,
    /// Where each kept line of the file is in `text`.
    lines: BTreeMap<usize, Range<usize>>,
    /// Where each end of a label is in `text`, by its offset in the file.
    anchors: BTreeMap<usize, usize>,
}

impl<'a> Excerpts<'a> {
    pub(super) fn new(sources: &'a SourceMap, spans: impl Iterator<Item = Span>) -> Excerpts<'a> {
        let mut ends: BTreeMap<FileId, BTreeSet<usize>> = BTreeMap::new();
        for span in spans {
            ends.entry(span.file).or_default().extend([span.start as usize, span.end as usize]);
        }
        Excerpts { files: ends.into_iter().map(|(id, ends)| (id, Excerpt::new(sources.file(id), &ends))).collect() }
    }

    /// Where one of the spans is in its excerpt.
    pub(super) fn range(&self, span: Span) -> Range<usize> {
        let anchors = &self.files[&span.file].anchors;
        anchors[&(span.start as usize)]..anchors[&(span.end as usize)]
    }
}

impl<'a> Excerpt<'a> {
    fn new(file: &'a SourceFile, ends: &BTreeSet<usize>) -> Excerpt<'a> {
        let last = file.line_starts().len() - 1;
        let nearby = |line: usize| line.saturating_sub(NEARBY_LINES)..=last.min(line + NEARBY_LINES);
        let kept: BTreeSet<usize> = ends.iter().flat_map(|&end| nearby(file.line_of(end as u32))).collect();
        let mut excerpt = Excerpt { file, text: String::new(), lines: BTreeMap::new(), anchors: BTreeMap::new() };
        for line in kept {
            let (range, start) = (file.line_range(line), excerpt.text.len());
            let is_long = range.len() > LONG_LINE;
            let mut from = range.start;
            for &end in ends.range(range.start..=range.end) {
                excerpt.copy(from..end, is_long, from > range.start, true);
                excerpt.anchors.insert(end, excerpt.text.len());
                from = end;
            }
            excerpt.copy(from..range.end, is_long, true, false);
            excerpt.text.push('\n');
            excerpt.lines.insert(line, start..excerpt.text.len());
        }
        excerpt
    }

    fn copy(&mut self, range: Range<usize>, is_long: bool, keeps_start: bool, keeps_end: bool) {
        let part = &self.file.text[range];
        if !is_long || part.len() <= 2 * MARGIN {
            return self.text.extend(part.chars().map(printable));
        }
        let start = if keeps_start { &part[..part.floor_char_boundary(MARGIN)] } else { "" };
        let end = if keeps_end { &part[part.ceil_char_boundary(part.len() - MARGIN)..] } else { "" };
        self.text.extend(start.chars().chain(['…']).chain(end.chars()).map(printable));
    }

    /// The offset in the file of a label's end.
    fn original(&self, offset: usize) -> u32 {
        self.anchors.iter().find(|&(_, &anchor)| anchor == offset).map_or(0, |(&original, _)| original as u32)
    }
}

impl<'a> Files<'a> for Excerpts<'_> {
    type FileId = FileId;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, id: FileId) -> Result<String, Error> {
        Ok(self.files[&id].file.name.chars().map(printable).collect())
    }

    fn source(&'a self, id: FileId) -> Result<&'a str, Error> {
        Ok(&self.files[&id].text)
    }

    fn line_index(&'a self, id: FileId, offset: usize) -> Result<usize, Error> {
        let excerpt = &self.files[&id];
        Ok(excerpt.file.line_of(excerpt.original(offset)))
    }

    fn column_number(&'a self, id: FileId, _line: usize, offset: usize) -> Result<usize, Error> {
        let excerpt = &self.files[&id];
        Ok(excerpt.file.position(excerpt.original(offset)).1 as usize)
    }

    fn line_range(&'a self, id: FileId, line: usize) -> Result<Range<usize>, Error> {
        Ok(self.files[&id].lines.get(&line).cloned().unwrap_or_default())
    }
}

/// Replaces what would move the cursor, reorder the line or not show at all.
pub(crate) fn printable(character: char) -> char {
    match character {
        '\t' => character,
        '\u{200B}' | '\u{AD}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}
