//! Puts the copies that were found into words.

use super::{Copying, Use};
use crate::diagnostics::{Hint, Label};
use crate::ir::Position;
use crate::source::{FileId, SourceMap, Span};
use crate::syntax::lexer::Lexer;

/// One for each word that copies, in the order of the source.
pub(crate) fn hints(copies: &[Copying], sources: &SourceMap) -> Vec<Hint> {
    let mut copies = copies.to_vec();
    copies.sort_by_key(|Copying { change, .. }| (change.file, change.line, change.column));
    copies.dedup_by_key(|copying| copying.change);
    let hints = copies.into_iter().map(|copying| hint(copying, sources));
    // `format` may append to its first value, but what it means is a new text.
    hints.filter(|hint| sources.text(hint.span) != "format").collect()
}

fn hint(Copying { change, later, is_held }: Copying, sources: &SourceMap) -> Hint {
    let (Use::Word(position) | Use::Result(position)) = later;
    let (span, later_span) = (token_at(change, sources), token_at(position, sources));
    let (word, user) = (sources.text(span), sources.text(later_span));
    let reason = match later {
        Use::Word(_) if position == change => "it uses again in a later round".to_owned(),
        Use::Word(_) => format!("`{user}` uses later"),
        Use::Result(_) if user == "lambda" || user == "{" => "the lambda gives as a result".to_owned(),
        Use::Result(_) => format!("`{}` gives as a result", user.trim_start_matches("::")),
    };
    let held = if is_held { " that is still in a container, which" } else { " that" };
    let message = format!("`{word}` copies a value{held} {reason}");
    Hint { span, message, cause: Label { span: later_span, text: "the later use".into() } }
}

fn token_at(Position { file, line, column, .. }: Position, sources: &SourceMap) -> Span {
    let (id, source) = (FileId(file), sources.file(FileId(file)));
    let line = source.line_range(line as usize - 1);
    let offset = source.text[line.clone()].char_indices().nth(column as usize - 1).map(|(offset, _)| offset);
    let start = offset.map_or(line.end, |offset| line.start + offset);
    let length = Lexer::new(&source.text[start..line.end], id).next().map_or(0, |(_, token)| token.end as usize);
    Span::new(id, start..start + length)
}
