//! A remark on sound code, which is made only on request. It has no code, and fails no command.

use super::{Format, Label, json, render};
use crate::source::{SourceMap, Span};

pub(crate) struct Hint {
    pub(crate) span: Span,
    pub(crate) message: String,
    /// The other place that the message ends by speaking of.
    pub(crate) cause: Label,
}

impl Hint {
    /// One line, in any format.
    pub(crate) fn render(&self, sources: &SourceMap, format: Format) -> String {
        let [place, cause] = [self.span, self.cause.span].map(|span| sources.describe(span));
        let line = render::tidy(&format!("{place}: {}, at {cause}", self.message).replace('\n', " ")) + "\n";
        if format == Format::Json { json::hint_line(self, sources, line) } else { line }
    }
}
