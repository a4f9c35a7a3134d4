//! Splits text into tokens. Space and brackets separate them; comments are the gaps between their spans.

mod dotted;
mod numbers;
mod quoted;
mod strays;

use super::ast::Ident;
use super::errors::tokens as errors;
use super::tree::{Literal, TreeKind};
use super::{Name, limits};
use crate::diagnostics::Diagnostic;
use crate::source::{FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bracket {
    Brace,
    Round,
    Square,
    /// Around type arguments.
    Angle,
}

impl Bracket {
    pub(crate) fn opener(self) -> char {
        ['{', '(', '[', '<'][self as usize]
    }

    pub(crate) fn closer(self) -> char {
        ['}', ')', ']', '>'][self as usize]
    }
}

#[derive(Debug)]
pub(crate) enum Token {
    /// A literal, a label, a name after dots, or faulty text.
    Leaf(TreeKind),
    Path(Path),
    /// An [`Angle`](Bracket::Angle) opens only directly after a path.
    Open(Bracket),
    Close(Bracket),
    /// The end of a line, or a brace, where type arguments are still open.
    ArgumentsCutOff,
}

/// A word or identifier without its type arguments.
#[derive(Debug)]
pub(crate) struct Path {
    pub(crate) is_identifier: bool,
    pub(crate) qualifiers: Vec<Ident>,
    pub(crate) name: Ident,
}

pub(crate) struct Lexer<'a> {
    text: &'a str,
    file: FileId,
    at: usize,
    /// How many `<` of type arguments are open.
    angles: usize,
    /// Where the last name ended, if type arguments follow it.
    arguments_at: Option<usize>,
    /// A guess at what was meant when a quote is missing.
    pub(super) strings_end_with_line: bool,
    pub(super) has_unclosed_string: bool,
    pub(super) faults: Vec<Diagnostic>,
}

impl Iterator for Lexer<'_> {
    type Item = (Token, Span);

    fn next(&mut self) -> Option<(Token, Span)> {
        while !self.has_given_up() {
            self.skip_space();
            let start = self.at;
            if self.angles > 0 && matches!(self.byte(0), None | Some(b'\n' | b'{' | b'}')) {
                self.angles = 0;
                return Some((Token::ArgumentsCutOff, self.since(start)));
            }
            if let Some(token) = self.token(self.byte(0)?) {
                return Some((token, self.since(start)));
            }
        }
        None
    }
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a str, file: FileId) -> Lexer<'a> {
        let mut lexer = Lexer {
            text,
            file,
            at: 0,
            angles: 0,
            arguments_at: None,
            strings_end_with_line: false,
            has_unclosed_string: false,
            faults: Vec::new(),
        };
        if text.starts_with("#!") {
            lexer.skip_line();
        }
        lexer
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.faults.len() >= limits::FAULTS
    }

    /// `None` for faulty text that is best read as space.
    fn token(&mut self, first: u8) -> Option<Token> {
        let bracket = match first {
            b'{' => Token::Open(Bracket::Brace),
            b'(' => Token::Open(Bracket::Round),
            b'[' => Token::Open(Bracket::Square),
            b'}' => Token::Close(Bracket::Brace),
            b')' => Token::Close(Bracket::Round),
            b']' => Token::Close(Bracket::Square),
            b'<' if self.arguments_at == Some(self.at) => {
                self.angles += 1;
                Token::Open(Bracket::Angle)
            }
            b'>' if self.angles > 0 => {
                self.angles -= 1;
                Token::Close(Bracket::Angle)
            }
            _ => return self.unbracketed(first),
        };
        self.at += 1;
        Some(bracket)
    }

    fn unbracketed(&mut self, first: u8) -> Option<Token> {
        Some(match (first, self.byte(1)) {
            _ if starts_name(first) => self.path(false),
            (b':', Some(b':')) => self.path(true),
            (b'0'..=b'9', _) | (b'-' | b'+' | b'.', Some(b'0'..=b'9')) => Token::Leaf(self.number()),
            _ if self.is_at_field() => Token::Leaf(self.field()),
            (b'.', Some(b'.')) if self.byte(2).is_some_and(starts_name) => Token::Leaf(self.named_rest()),
            (b'"', _) => Token::Leaf(self.string()),
            (b'\'', _) => Token::Leaf(self.character()),
            (b'/', Some(b'*')) => return self.stray(),
            _ if is_symbol(first) => self.path(false),
            _ => return self.stray(),
        })
    }

    /// A word, an identifier, a label, `true` or `false`.
    fn path(&mut self, is_identifier: bool) -> Token {
        let start = self.at;
        self.at += if is_identifier { 2 } else { 0 };
        let is_operator = self.byte(0).is_some_and(is_symbol);
        let mut name = if is_operator { self.operator() } else { self.name() };
        if name.name.is_empty() {
            return Token::Leaf(self.run_together(start));
        }
        let mut qualifiers = Vec::new();
        while !is_operator && self.rest().starts_with("::") && self.byte(2).is_some_and(starts_name) {
            self.at += 2;
            qualifiers.push(std::mem::replace(&mut name, self.name()));
        }
        let is_plain = !is_identifier && qualifiers.is_empty();
        let stands_alone = matches!(name.name.as_str(), "--" | "=>" | "|") || (is_operator && self.angles > 0);
        match (self.byte(0), self.byte(1)) {
            (Some(b':'), next) if is_plain && (next != Some(b':') || self.byte(2) == Some(b':')) => {
                self.at += 1;
                return Token::Leaf(TreeKind::Label(name.name));
            }
            (Some(b'<'), Some(next)) if starts_name(next) || matches!(next, b'(' | b':' | b'>' | b'[') => {
                if let Some(fault) = self.path_after_arguments(start) {
                    return Token::Leaf(self.fail(fault));
                }
                self.arguments_at = Some(self.at);
            }
            _ if !is_identifier && self.is_at_field() && !is_operator => {}
            _ if !stands_alone && !self.is_at_boundary() => return Token::Leaf(self.run_together(start)),
            _ if is_plain && matches!(name.name.as_str(), "true" | "false") => {
                return Token::Leaf(TreeKind::Literal(Literal::Bool(name.name == "true")));
            }
            _ => {}
        }
        Token::Path(Path { is_identifier, qualifiers, name })
    }

    fn name(&mut self) -> Ident {
        let start = self.at;
        if self.byte(0).is_some_and(starts_name) {
            self.skip_while(continues_name);
        }
        self.ident(start)
    }

    fn operator(&mut self) -> Ident {
        let start = self.at;
        while self.byte(0).is_some_and(is_symbol) && !self.rest().starts_with("//") {
            self.at += 1;
            let closes_arguments = self.angles > 0 && self.byte(0) == Some(b'>');
            // In the pattern `1|-2`, the sign belongs to the number.
            let precedes_sign = self.byte(0) == Some(b'-') && self.byte(1).is_some_and(|next| next.is_ascii_digit());
            if closes_arguments && &self.text[start..self.at] != "-"
                || precedes_sign && &self.text[start..self.at] == "|"
            {
                break;
            }
        }
        self.ident(start)
    }

    fn ident(&self, start: usize) -> Ident {
        Ident { name: Name::new(&self.text[start..self.at]), span: self.since(start) }
    }

    /// Whether a name or number may end here.
    fn is_at_boundary(&self) -> bool {
        match (self.byte(0), self.byte(1)) {
            (Some(b'=' | b'-'), Some(b'>')) | (Some(b'-'), Some(b'-')) | (Some(b'|'), _) => true,
            (Some(b'>' | b'+'), _) if self.angles > 0 => true,
            _ => self.is_at_separator(),
        }
    }

    fn is_at_separator(&self) -> bool {
        match self.byte(0) {
            None | Some(b' ' | b'\n' | b'{' | b'}' | b'(' | b')' | b'[' | b']' | b'"' | b',' | b';') => true,
            Some(b'/') => self.byte(1) == Some(b'/'),
            Some(_) => self.rest().starts_with(|next| is_space(next) || strays::is_typographic_quote(next)),
        }
    }

    /// Takes the rest of a faulty token.
    fn skip_token(&mut self) {
        while !self.is_at_separator() && (self.angles == 0 || self.byte(0) != Some(b'>')) {
            self.skip_char();
        }
    }

    fn run_together(&mut self, start: usize) -> TreeKind {
        let joint = self.at;
        self.skip_token();
        let fault = self.foreign_character(joint).unwrap_or_else(|| {
            errors::run_together(self.since(start), &self.text[start..joint], &self.text[joint..self.at])
        });
        self.fail(fault)
    }

    fn fail(&mut self, fault: Diagnostic) -> TreeKind {
        self.report(fault);
        TreeKind::Error
    }

    fn report(&mut self, fault: Diagnostic) {
        if !self.has_given_up() {
            self.faults.push(fault);
        }
    }

    fn skip_space(&mut self) {
        loop {
            match self.byte(0) {
                Some(b'\n') if self.angles > 0 => return,
                Some(b' ' | b'\t'..=b'\r') => self.at += 1,
                Some(b'/') if self.byte(1) == Some(b'/') => self.skip_line(),
                Some(0x80..) if self.rest().starts_with(is_space) => self.skip_char(),
                _ => return,
            }
        }
    }

    fn skip_line(&mut self) {
        self.at += self.rest().find('\n').unwrap_or(self.rest().len());
    }

    fn skip_char(&mut self) {
        self.at += self.rest().chars().next().map_or(0, char::len_utf8);
    }

    fn skip_while(&mut self, belongs: impl Fn(u8) -> bool) {
        while self.byte(0).is_some_and(&belongs) {
            self.at += 1;
        }
    }

    fn byte(&self, ahead: usize) -> Option<u8> {
        self.text.as_bytes().get(self.at + ahead).copied()
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn since(&self, start: usize) -> Span {
        Span::new(self.file, start..self.at)
    }
}

/// Joining two files leaves the second one's byte order mark in the middle.
pub(crate) fn is_space(character: char) -> bool {
    character.is_whitespace() || character == '\u{FEFF}'
}

fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

fn continues_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// What operators are made of.
fn is_symbol(byte: u8) -> bool {
    matches!(
        byte,
        b'+' | b'-' | b'*' | b'/' | b'%' | b'^' | b'<' | b'>' | b'=' | b'!' | b'.' | b'&' | b'|' | b'~' | b'?'
    )
}
