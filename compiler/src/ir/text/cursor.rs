//! Reads the pieces of one line of the IR's text: words, numbers, lists, types and constants.

use std::str::FromStr;

use crate::ir::{Constant, HeapId, Lane, Type};

pub(super) type Parsed<T> = Result<T, String>;

const SCALARS: [Type; 12] = {
    use Type::*;
    [I8, I16, I32, I64, U8, U16, U32, U64, F32, F64, Bool, Pointer]
};

/// What is left of the line. Each method skips the spaces before what it reads.
pub(super) struct Cursor<'t>(pub(super) &'t str);

impl<'t> Cursor<'t> {
    pub(super) fn rest(&self) -> &'t str {
        self.0.trim_start()
    }

    /// Reads `text` if it comes next.
    pub(super) fn eat(&mut self, text: &str) -> bool {
        self.rest().strip_prefix(text).inspect(|rest| self.0 = rest).is_some()
    }

    pub(super) fn expect(&mut self, text: &str) -> Parsed<()> {
        self.eat(text).then_some(()).ok_or_else(|| format!("expected `{text}` at `{}`", self.rest()))
    }

    /// A name or a number.
    pub(super) fn word(&mut self) -> Parsed<&'t str> {
        let text = self.rest();
        let length = text.find(|c: char| c.is_whitespace() || "()[],:".contains(c)).unwrap_or(text.len());
        self.0 = &text[length..];
        Some(&text[..length]).filter(|word| !word.is_empty()).ok_or_else(|| format!("expected a word at `{text}`"))
    }

    pub(super) fn number<T: FromStr>(&mut self) -> Parsed<T> {
        let word = self.word()?;
        word.parse().map_err(|_| format!("expected a number, not `{word}`"))
    }

    /// The number of a block, a heap type or a record, which follows its letter.
    pub(super) fn numbered(&mut self, letter: &str) -> Parsed<u32> {
        self.expect(letter)?;
        self.number()
    }

    /// The name and the number in `name#number`. A name may hold anything, even `#`.
    pub(super) fn function(&mut self) -> Parsed<(&'t str, u32)> {
        let (name, rest) = self.rest().rsplit_once('#').ok_or("expected a function, such as `main#0`")?;
        self.0 = rest;
        Ok((name, self.number()?))
    }

    /// Items with commas between them, up to and including `end`.
    pub(super) fn items<T>(&mut self, end: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(end) {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Items in round brackets.
    pub(super) fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        self.items(")", item)
    }

    pub(super) fn ty(&mut self) -> Parsed<Type> {
        if self.rest().starts_with('h') {
            return Ok(Type::Ref(HeapId::from_u32(self.numbered("h")?)));
        }
        let word = self.word()?;
        let vectors = SCALARS.into_iter().filter_map(Lane::holding).map(Type::Vector);
        SCALARS
            .into_iter()
            .chain(vectors)
            .find(|ty| ty.to_string() == word)
            .ok_or_else(|| format!("no type is `{word}`"))
    }

    pub(super) fn constant(&mut self) -> Parsed<Constant> {
        if self.eat("\"") {
            return Ok(Constant::Text(self.text()?.into()));
        }
        if self.eat("[") {
            return Ok(Constant::Array(self.items("]", Cursor::constant)?.into()));
        }
        match self.word()? {
            "empty" => Ok(Constant::Empty),
            word if let Ok(integer) = word.parse() => Ok(Constant::Integer(integer)),
            word if let Ok(float) = word.parse::<f64>() => Ok(Constant::Float(float.to_bits())),
            word => Err(format!("`{word}` is neither an operation nor a constant")),
        }
    }

    /// What follows an opening quote. Escapes are as in Rust.
    fn text(&mut self) -> Parsed<String> {
        let (mut text, mut chars) = (String::new(), self.0.chars());
        loop {
            let next = match chars.next().ok_or("a string does not end")? {
                '"' => break,
                '\\' => match chars.next() {
                    Some('n') => Some('\n'),
                    Some('r') => Some('\r'),
                    Some('t') => Some('\t'),
                    Some('0') => Some('\0'),
                    Some('u') => {
                        let digits: String = chars.by_ref().skip(1).take_while(|&c| c != '}').collect();
                        u32::from_str_radix(&digits, 16).ok().and_then(char::from_u32)
                    }
                    other => other.filter(|c| matches!(c, '\\' | '"')),
                },
                plain => Some(plain),
            };
            text.push(next.ok_or("a string has an unknown escape")?);
        }
        self.0 = chars.as_str();
        Ok(text)
    }
}
