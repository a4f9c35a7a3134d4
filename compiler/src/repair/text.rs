//! Applies edits to text, and finds the way back from the edited text to the original.

use std::ops::Range;

use crate::diagnostics::Fix;
use crate::source::{self, FileId, SourceMap, Span};

/// Parts of one file, in order, that are read as one text with a line end after each.
pub(super) struct Passage {
    pub(super) file: FileId,
    pub(super) parts: Vec<Range<u32>>,
}

pub(super) struct Edited {
    pub(super) text: String,
    file: FileId,
    /// For each piece of `text`, where it starts there, and the original text that it stands for.
    pieces: Vec<(u32, Range<u32>)>,
}

/// The whole lines that some edits touch.
pub(crate) struct Lines {
    /// Of the first, counted from 1.
    pub(crate) number: usize,
    pub(crate) before: String,
    pub(crate) after: String,
    /// Where the first edit starts in both.
    pub(super) offset: usize,
}

impl Passage {
    pub(super) fn of(span: Span) -> Passage {
        Passage { file: span.file, parts: std::iter::once(span.start..span.end).collect() }
    }

    pub(super) fn bytes(&self) -> usize {
        self.parts.iter().map(|part| part.len()).sum()
    }

    pub(super) fn contains(&self, span: Span) -> bool {
        let part = self.parts.get(self.parts.partition_point(|part| part.end < span.start));
        span.file == self.file && part.is_some_and(|part| part.start <= span.start && span.end <= part.end)
    }

    /// `None` if an edit is not within a part, or overlaps another.
    pub(super) fn with<'a>(&self, sources: &SourceMap, edits: impl IntoIterator<Item = &'a Fix>) -> Option<Edited> {
        let mut edits: Vec<&Fix> = edits.into_iter().collect();
        edits.sort_by_key(|edit| edit.span);
        let (original, mut edits) = (&sources.file(self.file).text, edits.into_iter().peekable());
        let mut edited = Edited { text: String::new(), file: self.file, pieces: Vec::new() };
        for part in &self.parts {
            let mut from = part.start;
            while let Some(Fix { span, replacement }) = edits.next_if(|edit| edit.span.end <= part.end) {
                let kept = original.get(from as usize..span.start as usize).filter(|_| span.file == self.file)?;
                edited.push(kept, from..span.start);
                edited.push(replacement, span.start..span.end);
                from = span.end;
            }
            edited.push(original.get(from as usize..part.end as usize)?, from..part.end);
            edited.text.push('\n');
        }
        edits.next().is_none().then_some(edited)
    }
}

impl Edited {
    fn push(&mut self, text: &str, original: Range<u32>) {
        self.pieces.push((self.text.len() as u32, original));
        self.text.push_str(text);
    }

    /// Where `span` of this text comes from. It is good for comparing places, but may split a character.
    pub(super) fn origin(&self, span: Span) -> Span {
        let [start, end] = [span.start, span.end].map(|offset| {
            let piece = self.pieces[..self.pieces.partition_point(|piece| piece.0 <= offset)].last();
            piece.map_or(0, |(start, original)| (original.start + offset - start).min(original.end))
        });
        Span { file: self.file, start, end }
    }
}

/// Whether no edit of one list overlaps or touches one of the other.
pub(crate) fn are_apart(some: &[Fix], others: &[Fix]) -> bool {
    let is_apart = |a: Span, b: Span| a.file != b.file || a.end < b.start || b.end < a.start;
    some.iter().all(|one| others.iter().all(|other| is_apart(one.span, other.span)))
}

/// The file and the line in which `span` starts.
pub(super) fn line_of(sources: &SourceMap, span: Span) -> (FileId, usize) {
    (span.file, sources.file(span.file).line_of(span.start))
}

pub(super) fn keeps_comments(sources: &SourceMap, edit: &Fix) -> bool {
    let replaced = sources.file(edit.span.file).text.get(edit.span.range()).unwrap_or_default();
    replaced.matches("//").count() <= edit.replacement.matches("//").count()
}

pub(crate) fn mended_lines(sources: &SourceMap, edits: &[Fix]) -> Vec<Lines> {
    let mut edits: Vec<&Fix> = edits.iter().collect();
    edits.sort_by_key(|edit| edit.span);
    let mend = |group: &[&Fix]| {
        let (first, last) = (group[0].span, group[group.len() - 1].span);
        let (file, number) = (sources.file(first.file), line_of(sources, first).1);
        let whole = Span::new(first.file, file.line_range(number).start..file.line_range(file.line_of(last.end)).end);
        let after = Passage::of(whole).with(sources, group.iter().copied())?.text.trim_end().to_owned();
        let offset = (first.start - whole.start) as usize;
        Some(Lines { number: number + 1, before: sources.text(whole).into(), after, offset })
    };
    edits.chunk_by(|a, b| line_of(sources, a.span.after()) == line_of(sources, b.span)).filter_map(mend).collect()
}

/// Edits the bytes of a file as it was saved. All else stays as it is, even line ends of several kinds.
pub(crate) fn edit_saved(bytes: &[u8], mut edits: Vec<Fix>) -> Option<Vec<u8>> {
    let (text, encoding) = source::decode(bytes).ok()?;
    let mark = encoding.encode("").len();
    let encode = |text: &str| encoding.encode(text).split_off(mark);
    // `encode` may turn a line feed into CRLF, so its bytes are made from those of a carriage return.
    let carriage_return = encode("\r");
    let line_feed = carriage_return.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte });
    let both: Vec<u8> = carriage_return.iter().copied().chain(line_feed).collect();
    // A place in the text, and the same place in the bytes.
    let mut cursor = (0, mark);
    let mut advance = |to: u32| {
        for (index, line) in text.get(cursor.0..to as usize)?.split('\n').enumerate() {
            if index > 0 {
                cursor.1 += if bytes[cursor.1..].starts_with(&both) { both.len() } else { carriage_return.len() };
            }
            cursor.1 += encode(line).len();
        }
        cursor.0 = to as usize;
        Some(cursor.1)
    };
    edits.sort_by_key(|edit| edit.span);
    let (mut saved, mut from) = (Vec::new(), 0);
    for Fix { span, replacement } in edits {
        saved.extend(&bytes[from..advance(span.start)?]);
        saved.extend(encode(&replacement));
        from = advance(span.end)?;
    }
    saved.extend(&bytes[from..]);
    Some(saved)
}
