//! Text that is no token: the habits of other languages, and what word processors do to code.

use super::{Lexer, Token, continues_name, starts_name};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::errors::tokens as errors;
use crate::syntax::tree::TreeKind;

const DOUBLE_QUOTES: [char; 6] = ['“', '”', '„', '‟', '«', '»'];
const SINGLE_QUOTES: [char; 4] = ['‘', '’', '‚', '‛'];

pub(super) fn is_typographic_quote(character: char) -> bool {
    DOUBLE_QUOTES.contains(&character) || SINGLE_QUOTES.contains(&character)
}

impl Lexer<'_> {
    /// Reports what stands here and skips it. `None` if the code most likely means the same without it.
    pub(super) fn stray(&mut self) -> Option<Token> {
        let start = self.at;
        let first = self.rest().chars().next()?;
        self.skip_char();
        match first {
            ',' | ';' => self.separator(start, first),
            '#' | '\\' => {
                self.report(errors::foreign_comment(self.since(start), true));
                self.skip_line();
            }
            '/' => {
                self.at += 1;
                self.report(errors::foreign_comment(self.since(start), false));
                self.at += self.rest().find("*/").map_or(self.rest().len(), |length| length + 2);
            }
            ':' if self.is_at_separator() && self.skip_forth_definition() => {
                return Some(Token::Leaf(self.fail(errors::forth_definition(self.since(start)))));
            }
            _ if is_typographic_quote(first) => return Some(Token::Leaf(self.typographic_quotes(start, first))),
            _ => {
                self.skip_token();
                let fault = self.foreign_character(start);
                let fault = fault
                    .unwrap_or_else(|| errors::unexpected_character(Span::new(self.file, start..start + 1), first));
                return Some(Token::Leaf(self.fail(fault)));
            }
        }
        None
    }

    /// Skips to the `;` that ends this line, if there is one and no bracket is in the way.
    fn skip_forth_definition(&mut self) -> bool {
        let line = self.rest().split(['\n', '{', '}', '[', ']']).next().unwrap_or("").trim_end();
        let is_definition = line.ends_with(" ;");
        self.at += if is_definition { line.len() } else { 0 };
        is_definition
    }

    /// At the `<` of `Option<i64>::Some`, which began at `start`: takes the rest, and gives its fault.
    pub(super) fn path_after_arguments(&mut self, start: usize) -> Option<Diagnostic> {
        if self.angles > 0 {
            return None;
        }
        let mut depth = 0;
        let mut line = self.rest().bytes().take_while(|byte| !matches!(byte, b'\n' | b'{' | b'}' | b'"' | b'/'));
        let closer = line.position(|byte| {
            depth += i32::from(byte == b'<') - i32::from(byte == b'>');
            depth == 0
        })?;
        let (owner, (arguments, after)) = (&self.text[start..self.at], self.rest().split_at(closer + 1));
        after.strip_prefix("::")?.bytes().next().filter(|&first| starts_name(first))?;
        self.at += arguments.len() + "::".len();
        let member = self.at;
        self.skip_while(continues_name);
        Some(errors::arguments_inside_path(self.since(start), owner, arguments, &self.text[member..self.at]))
    }

    /// The separators of one line are one fault.
    fn separator(&mut self, start: usize, separator: char) {
        let span = self.since(start);
        let fault = errors::separator(span, separator, self.is_at_separator());
        match self.faults.last_mut() {
            Some(last)
                if last.message == fault.message
                    && last.fixes.last().is_some_and(|fix| !self.text[fix.span.end as usize..start].contains('\n')) =>
            {
                last.fixes.extend(fault.fixes);
            }
            _ => self.report(fault),
        }
    }

    fn typographic_quotes(&mut self, start: usize, opener: char) -> TreeKind {
        let (plain, family) =
            if DOUBLE_QUOTES.contains(&opener) { ('"', &DOUBLE_QUOTES[..]) } else { ('\'', &SINGLE_QUOTES[..]) };
        let mut quotes = vec![self.since(start)];
        let end = self.rest().match_indices(|next| next == '\n' || next == plain || family.contains(&next)).next();
        if let Some((length, closer)) = end.filter(|&(_, closer)| closer != "\n") {
            self.at += length + closer.len();
            quotes.push(self.since(self.at - closer.len()));
        }
        self.fail(errors::typographic_quote(&quotes, opener, plain))
    }

    /// The fault of the first character that is not plain ASCII, between `start` and here.
    pub(super) fn foreign_character(&self, start: usize) -> Option<Diagnostic> {
        let token = &self.text[start..self.at];
        let (offset, character) = token.char_indices().find(|(_, character)| !character.is_ascii_graphic())?;
        let span = Span::new(self.file, start + offset..start + offset + character.len_utf8());
        Some(match character {
            '\u{2010}'..='\u{2015}' | '\u{2212}' => {
                errors::typographic_dash(span, character, token.len() == character.len_utf8())
            }
            _ => errors::unexpected_character(span, character),
        })
    }
}
