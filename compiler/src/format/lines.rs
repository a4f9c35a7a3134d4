//! Gathers the formatted lines, with their comments and the blank lines between them.

use unicode_width::UnicodeWidthStr;

use crate::syntax::lexer::is_space;

#[derive(Default)]
pub(super) struct Lines<'a> {
    finished: Vec<Line<'a>>,
    current: Line<'a>,
}

#[derive(Default)]
struct Line<'a> {
    /// It spans several lines if a string in it does.
    code: String,
    /// A comment after code.
    comment: Option<&'a str>,
    /// Whether the author set that comment off by more than one space.
    is_padded: bool,
}

impl<'a> Lines<'a> {
    pub(super) fn token(&mut self, spaces: usize, text: &str) {
        self.current.code.extend(std::iter::repeat_n(' ', spaces));
        self.current.code.push_str(text);
    }

    /// Takes the space and comments between two tokens, and tells whether the next one starts a line.
    pub(super) fn gap(&mut self, gap: &'a str, indentation: usize) -> bool {
        for piece in gap.split_inclusive('\n') {
            let comment = piece.trim_matches(is_space);
            if !comment.is_empty() && self.current.code.is_empty() {
                self.token(indentation, comment);
            } else if !comment.is_empty() {
                self.current.comment = Some(comment);
                self.current.is_padded = piece.starts_with('\t') || piece.chars().take(2).all(is_space);
            }
            if piece.ends_with('\n') {
                self.end_line();
            }
        }
        self.current.code.is_empty()
    }

    fn end_line(&mut self) {
        let line = std::mem::take(&mut self.current);
        if !line.code.is_empty() || self.finished.last().is_some_and(|last| !last.code.is_empty()) {
            self.finished.push(line);
        }
    }

    pub(super) fn finish(mut self) -> String {
        self.end_line();
        self.finished.pop_if(|last| last.code.is_empty());
        let width = |line: &Line| line.code.rsplit('\n').next().unwrap_or("").width();
        let mut text = String::new();
        for run in self.finished.chunk_by(|a, b| a.comment.is_some() && b.comment.is_some()) {
            let column = run.iter().any(|line| line.is_padded).then(|| run.iter().map(width).max()).flatten();
            for line in run {
                text.push_str(&line.code);
                if let Some(comment) = line.comment {
                    text.extend(std::iter::repeat_n(' ', column.map_or(0, |column| column - width(line)) + 1));
                    text.push_str(comment);
                }
                text.push('\n');
            }
        }
        text
    }
}
