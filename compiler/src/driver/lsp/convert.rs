//! Between byte offsets and the protocol's positions, whose columns count UTF-16 units.

use lsp_types::{Position, Range};

use crate::source::{SourceFile, SourceMap, Span};

pub(super) fn width(text: &str) -> u32 {
    (if text.is_ascii() { text.len() } else { text.encode_utf16().count() }) as u32
}

pub(super) fn position(file: &SourceFile, offset: u32) -> Position {
    let line = file.line_of(offset);
    Position::new(line as u32, width(&file.text[file.line_range(line).start..offset as usize]))
}

pub(super) fn range(sources: &SourceMap, span: Span) -> Range {
    let file = sources.file(span.file);
    Range::new(position(file, span.start), position(file, span.end))
}

/// `text` may have any line ends. A position past the end of its line, or of the text, means that end.
pub(super) fn offset(text: &str, position: Position) -> usize {
    let mut rest = text;
    for _ in 0..position.line {
        let Some(end) = memchr::memchr2(b'\n', b'\r', rest.as_bytes()) else { return text.len() };
        rest = rest[end..].strip_prefix("\r\n").unwrap_or(&rest[end + 1..]);
    }
    let mut units = 0;
    let is_past = |character: char| {
        units += character.len_utf16();
        units > position.character as usize || matches!(character, '\n' | '\r')
    };
    text.len() - rest.len() + rest.find(is_past).unwrap_or(rest.len())
}

/// Applies one of the client's edits.
pub(super) fn replace(text: &mut String, range: Range, replacement: &str) {
    split_pair(text, range.start);
    split_pair(text, range.end);
    let [start, end] = [range.start, range.end].map(|position| offset(text, position));
    text.replace_range(start.min(end)..end.max(start), replacement);
}

/// An edit between the two UTF-16 units of a character leaves the client with lone surrogates. U+FFFD stands for each.
fn split_pair(text: &mut String, position: Position) {
    let start = offset(text, position);
    let line_start = text[..start].rfind(['\n', '\r']).map_or(0, |line_end| line_end + 1);
    let is_short = width(&text[line_start..start]) < position.character;
    if let Some(pair) = text[start..].chars().next().filter(|next| is_short && next.len_utf16() == 2) {
        text.replace_range(start..start + pair.len_utf8(), "\u{FFFD}\u{FFFD}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units_and_stop_at_the_line_end() {
        let text = "a\r\n😀é x\rb\n";
        let offsets = [(0, 9), (1, 0), (1, 1), (1, 2), (1, 4), (2, 0), (3, 0), (9, 0)];
        assert_eq!(
            offsets.map(|(line, column)| offset(text, Position::new(line, column))),
            [1, 3, 3, 7, 10, 12, 14, 14]
        );
    }

    #[test]
    fn an_edit_may_take_half_of_a_character() {
        let mut text = String::from("a\n😀😀b");
        replace(&mut text, Range::new(Position::new(1, 2), Position::new(1, 3)), "x");
        assert_eq!(text, "a\n😀x\u{FFFD}b");
    }
}
