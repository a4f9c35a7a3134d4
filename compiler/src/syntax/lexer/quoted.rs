//! String and character literals, and their escapes.

use super::Lexer;
use crate::syntax::errors::tokens::{self as errors, EscapeFault};
use crate::syntax::tree::{Literal, TreeKind};

impl Lexer<'_> {
    pub(super) fn string(&mut self) -> TreeKind {
        let start = self.at;
        self.at += 1;
        let quote = self.since(start);
        let Some(length) = quoted_length(self.rest(), b'"', self.strings_end_with_line) else {
            self.has_unclosed_string = true;
            self.skip_line();
            return self.fail(errors::unclosed_string(quote));
        };
        match self.unescape(length).map(String::from_utf8) {
            Some(Ok(text)) => TreeKind::Literal(Literal::Text(text.into())),
            Some(Err(_)) => self.fail(errors::escapes_not_utf8(self.since(start))),
            None => TreeKind::Error,
        }
    }

    pub(super) fn character(&mut self) -> TreeKind {
        let start = self.at;
        self.at += 1;
        if self.rest().starts_with("''") {
            self.at += 2;
            return self.fail(errors::unescaped_apostrophe(self.since(start)));
        }
        let Some(length) = quoted_length(self.rest(), b'\'', true) else {
            self.skip_token();
            return self.fail(errors::unclosed_character(self.since(start)));
        };
        let written = &self.rest()[..length];
        let text = match self.unescape(length).map(String::from_utf8) {
            Some(Ok(text)) => text,
            Some(Err(_)) => return self.fail(errors::escapes_not_utf8(self.since(start))),
            None => return TreeKind::Error,
        };
        match text.parse() {
            Ok(character) => TreeKind::Literal(Literal::Char(character)),
            Err(_) => self.fail(errors::not_one_character(self.since(start), written, text.chars().count())),
        }
    }

    /// Takes `length` bytes and the closing quote. `None` if an escape is faulty.
    fn unescape(&mut self, length: usize) -> Option<Vec<u8>> {
        let end = self.at + length;
        let mut bytes = Vec::with_capacity(length);
        let mut is_sound = true;
        while let Some(plain) = self.text[self.at..end].find('\\') {
            bytes.extend_from_slice(&self.rest().as_bytes()[..plain]);
            let start = self.at + plain;
            self.at = start + 1;
            if let Err(fault) = self.escape(end, &mut bytes) {
                // One is enough: a Windows path or a regular expression is full of them.
                if std::mem::take(&mut is_sound) {
                    self.report(errors::bad_escape(self.since(start), &self.text[start..self.at], fault));
                }
            }
        }
        bytes.extend_from_slice(&self.text.as_bytes()[self.at..end]);
        self.at = end + 1;
        is_sound.then_some(bytes)
    }

    /// Reads what follows a backslash, before `end`.
    fn escape(&mut self, end: usize, bytes: &mut Vec<u8>) -> Result<(), EscapeFault> {
        let rest = &self.text[self.at..end];
        self.skip_char();
        let hexadecimal = |text: &str| text.bytes().take_while(u8::is_ascii_hexdigit).count();
        let byte = match rest.as_bytes() {
            [b'n', ..] => b'\n',
            [b'r', ..] => b'\r',
            [b't', ..] => b'\t',
            [b'0', ..] => 0,
            [same @ (b'\\' | b'"' | b'\''), ..] => *same,
            [b'x', ..] => {
                let digits = rest.get(1..3).filter(|digits| hexadecimal(digits) == 2).ok_or(EscapeFault::Byte)?;
                self.at += 2;
                u8::from_str_radix(digits, 16).or(Err(EscapeFault::Byte))?
            }
            [b'u', b'{', ..] => {
                let (digits, after) = rest[2..].split_at(hexadecimal(&rest[2..]));
                if digits.is_empty() || !after.starts_with('}') {
                    return Err(EscapeFault::Unicode);
                }
                self.at += digits.len() + 2;
                let character = u32::from_str_radix(digits, 16).ok().and_then(char::from_u32);
                bytes.extend(character.ok_or(EscapeFault::NoSuchCharacter)?.encode_utf8(&mut [0; 4]).bytes());
                return Ok(());
            }
            [b'u', ..] => return Err(EscapeFault::Unicode),
            _ => return Err(EscapeFault::Unknown),
        };
        bytes.push(byte);
        Ok(())
    }
}

/// How many bytes come before the closing quote.
fn quoted_length(text: &str, quote: u8, within_line: bool) -> Option<usize> {
    let mut is_escaped = false;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'\n' if within_line => break,
            _ if byte == quote && !is_escaped => return Some(at),
            _ => is_escaped = byte == b'\\' && !is_escaped,
        }
    }
    None
}
