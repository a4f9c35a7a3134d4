//! Lays source out in the one style. Only space changes: tokens, comments and line breaks stay as written.

mod lines;
mod spacing;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::diagnostics::Diagnostic;
use crate::source::{self, FileId, SourceMap};
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::{self, NoFiles};
use lines::Lines;
use spacing::Spacing;

const INDENTATION: usize = 2;

/// The formatted contents of a file, in the encoding that it had, or the faults in its syntax.
pub(crate) fn file(path: &Path, bytes: &[u8], sources: &mut SourceMap) -> Result<Vec<u8>, Vec<Diagnostic>> {
    let own = FileId(sources.files().len() as u32);
    let mut faults = Vec::new();
    syntax::load_bytes(&NoFiles, path, bytes, sources, &mut faults);
    faults.retain(|fault| fault.primary.span.file == own && !syntax::is_failed_import(fault));
    match source::decode(bytes) {
        Ok((text, encoding)) if faults.is_empty() => Ok(encoding.encode(&lay_out(&text))),
        _ => Err(faults),
    }
}

/// The brackets of `text` match.
fn lay_out(text: &str) -> String {
    let tokens: Vec<_> = Lexer::new(text, FileId::default()).collect();
    let spacing = Spacing::new(&tokens, text);
    let mut lines = Lines::default();
    // For each open bracket, the indentation that its closer gets at the start of a line.
    let mut open: Vec<usize> = Vec::new();
    let mut indentation = 0;
    let mut end = 0;
    for (index, (token, span)) in tokens.iter().enumerate() {
        let inner = open.last().map_or(0, |outer| outer + INDENTATION);
        let starts_line = lines.gap(&text[end..span.start as usize], inner);
        if starts_line {
            indentation = inner;
        }
        match token {
            Token::Open(_) => open.push(indentation),
            Token::Close(_) => indentation = open.pop().unwrap_or(0),
            _ => {}
        }
        let spaces = if starts_line { indentation } else { usize::from(spacing.has_space_before(index)) };
        lines.token(spaces, &text[span.range()]);
        end = span.end as usize;
    }
    lines.gap(&text[end..], 0);
    lines.finish()
}
