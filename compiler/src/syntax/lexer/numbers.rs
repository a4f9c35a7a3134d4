//! Integer and float literals.

use super::{Lexer, continues_name, starts_name};
use crate::syntax::errors::tokens::{self as errors, NumberFault};
use crate::syntax::tree::{Literal, TreeKind};

impl Lexer<'_> {
    pub(super) fn number(&mut self) -> TreeKind {
        let start = self.at;
        self.skip_digits();
        let written = &self.text[start..self.at];
        let mut literal = match read_number(written) {
            Ok(literal) => literal,
            Err(fault) => {
                self.skip_token();
                return self.fail(errors::bad_number(self.since(start), &self.text[start..self.at], fault));
            }
        };
        match (self.byte(0), self.byte(1), &mut literal) {
            (Some(b':'), Some(next), Literal::Integer { suffix, .. } | Literal::Float { suffix, .. })
                if starts_name(next) =>
            {
                self.at += 1;
                *suffix = Some(self.name().name);
            }
            (Some(b':'), next, Literal::Integer { value, .. }) if next != Some(b':') => {
                self.at += 1;
                return TreeKind::NumberLabel(*value);
            }
            _ => {}
        }
        if self.is_at_boundary() { TreeKind::Literal(literal) } else { self.run_together(start) }
    }

    /// Takes everything that looks like part of the number, so that a fault can be judged as a whole.
    fn skip_digits(&mut self) {
        let is_hexadecimal = matches!(self.rest().as_bytes(), [b'0', b'x', ..] | [_, b'0', b'x', ..]);
        self.at += 1;
        loop {
            self.skip_while(|byte| continues_name(byte) || byte == b'.');
            let follows_exponent = !is_hexadecimal && self.text[..self.at].ends_with(['e', 'E']);
            match (self.byte(0), self.byte(1)) {
                (Some(b'+' | b'-'), Some(b'0'..=b'9')) if follows_exponent => self.at += 1,
                _ => return,
            }
        }
    }
}

fn read_number(written: &str) -> Result<Literal, NumberFault> {
    let magnitude = written.strip_prefix('-').unwrap_or(written);
    let (radix, digits) = match magnitude.as_bytes() {
        [b'+', ..] => return Err(NumberFault::Respell(written[1..].into())),
        [b'.', ..] => return Err(NumberFault::Respell(format!("0{written}"))),
        [b'0', b'X' | b'O' | b'B', ..] => return Err(NumberFault::Respell(written.to_ascii_lowercase())),
        [b'0', b'x', ..] => (16, &magnitude[2..]),
        [b'0', b'o', ..] => (8, &magnitude[2..]),
        [b'0', b'b', ..] => (2, &magnitude[2..]),
        _ => (10, magnitude),
    };
    if let Some(at) =
        digits.find(['i', 'u', 'f']).filter(|&at| at > 0 && !digits[at..].starts_with(|c: char| c.is_digit(radix)))
        && matches!(&digits[at + 1..], "8" | "16" | "32" | "64")
    {
        let (number, suffix) = written.split_at(written.len() - (digits.len() - at));
        return Err(NumberFault::Respell(format!("{}:{suffix}", number.trim_end_matches('_'))));
    }
    match digits.chars().find(|&digit| digit != '_' && !digit.is_digit(radix)) {
        None => read_integer(digits, radix, magnitude.len() < written.len()),
        Some('.' | 'e' | 'E') if radix == 10 => read_float(written),
        Some(digit) => Err(NumberFault::Digit(digit, radix)),
    }
}

fn read_integer(digits: &str, radix: u32, is_negative: bool) -> Result<Literal, NumberFault> {
    let mut digits = digits.chars().filter_map(|digit| digit.to_digit(radix)).map(i128::from);
    let first = digits.next().ok_or(NumberFault::NoDigits)?;
    let magnitude = digits.try_fold(first, |value, digit| value.checked_mul(radix.into())?.checked_add(digit));
    let magnitude = magnitude.ok_or(NumberFault::IntegerTooLarge)?;
    Ok(Literal::Integer { value: if is_negative { -magnitude } else { magnitude }, suffix: None })
}

fn read_float(written: &str) -> Result<Literal, NumberFault> {
    let plain = written.replace('_', "");
    let (Ok(wide), Ok(narrow)) = (plain.parse::<f64>(), plain.parse::<f32>()) else {
        return Err(if plain.contains("..") { NumberFault::Range } else { NumberFault::Float });
    };
    if plain.split_once('.').is_some_and(|(_, fraction)| !fraction.starts_with(|digit: char| digit.is_ascii_digit())) {
        return Err(NumberFault::Respell(written.replace('.', ".0")));
    }
    if wide.is_infinite() {
        return Err(NumberFault::FloatTooLarge);
    }
    Ok(Literal::Float { wide, narrow, suffix: None })
}
