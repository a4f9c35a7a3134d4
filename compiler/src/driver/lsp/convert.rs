//! Between byte offsets and the protocol's positions, whose columns count UTF-16 units.

use lsp_types::{Position, Range};

use crate::source::{SourceFile, SourceMap, Span};

pub(super) fn width(text: &str) -> u32 {
    text.encode_utf16().count() as u32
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
        let Some(end) = rest.bytes().position(|byte| matches!(byte, b'\n' | b'\r')) else { return text.len() };
        rest = rest[end..].strip_prefix("\r\n").unwrap_or(&rest[end + 1..]);
    }
    let mut units = 0;
    let is_past = |character: char| {
        units += character.len_utf16();
        units > position.character as usize || matches!(character, '\n' | '\r')
    };
    text.len() - rest.len() + rest.find(is_past).unwrap_or(rest.len())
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
}
