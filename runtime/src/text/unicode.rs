//! Chars: where they lie in a string, what kind they are, and their case.

use super::case_ignorable::is_case_ignorable;
use super::char_of;
use crate::heap::{Borrowed, Text};

entries! {
    /// The offset of the char with an index.
    Pure fn char_offset(text: Borrowed<Text>, index: usize) -> usize {
        text.byte_offset(index)
    }

    /// The index of the char at an offset.
    Pure fn chars_before(text: Borrowed<Text>, offset: usize) -> usize {
        if text.is_char_boundary(offset) { text.char_index(offset) } else { 0 }
    }

    /// The code of the char at an offset.
    Pure fn decode_char(text: Borrowed<Text>, offset: usize) -> u64 {
        text.get(offset..).and_then(|rest| rest.chars().next()).map_or(0, u64::from)
    }

    /// The code of the char with an index.
    Pure fn char_at(text: Borrowed<Text>, index: usize) -> u64 {
        let offset = text.byte_offset(index);
        decode_char(text, offset)
    }

    Pure fn is_alphabetic(code: u64) -> i64 { i64::from(char_of(code).is_alphabetic()) }
    Pure fn is_whitespace(code: u64) -> i64 { i64::from(char_of(code).is_whitespace()) }
    Pure fn is_uppercase(code: u64) -> i64 { i64::from(char_of(code).is_uppercase()) }
    Pure fn is_lowercase(code: u64) -> i64 { i64::from(char_of(code).is_lowercase()) }

    Pure fn upper_char(code: u64) -> u64 {
        only(char_of(code).to_uppercase()).unwrap_or(code)
    }

    Pure fn lower_char(code: u64) -> u64 {
        only(char_of(code).to_lowercase()).unwrap_or(code)
    }

    Pure fn upper_text(text: Text) -> Text {
        change_case(text, u8::is_ascii_lowercase, |text, upper| {
            text.chars().flat_map(char::to_uppercase).for_each(|char| upper.push(char));
        })
    }

    Pure fn lower_text(text: Text) -> Text {
        change_case(text, u8::is_ascii_uppercase, |text, lower| {
            for (offset, char) in text.char_indices() {
                if char == 'Σ' && ends_word(text.split_at(offset)) {
                    lower.push('ς');
                } else {
                    char.to_lowercase().for_each(|char| lower.push(char));
                }
            }
        })
    }
}

fn only(mut chars: impl ExactSizeIterator<Item = char>) -> Option<u64> {
    if chars.len() == 1 { chars.next().map(u64::from) } else { None }
}

fn change_case(mut text: Text, must_change: impl Fn(&u8) -> bool, in_general: impl Fn(&str, &mut Text)) -> Text {
    const CASE_BIT: u8 = b'a' ^ b'A';
    if text.bytes().all(|byte| byte.is_ascii() && !must_change(&byte)) {
        return text;
    }
    if let Some(ascii) = text.as_mut_ascii() {
        // SAFETY: ASCII letters stay ASCII letters.
        let bytes = unsafe { ascii.as_bytes_mut() };
        bytes.iter_mut().for_each(|byte| *byte ^= if must_change(byte) { CASE_BIT } else { 0 });
        return text;
    }
    let mut changed = Text::with_capacity(text.len());
    in_general(&text, &mut changed);
    changed
}

/// Whether the letter that starts `from` is the last of a word of several, where Greek writes its sigma differently.
/// This is the condition `Final_Sigma` of the Unicode standard.
fn ends_word((before, from): (&str, &str)) -> bool {
    fn starts_with_letter(mut chars: impl Iterator<Item = char>) -> bool {
        chars.find(|&char| !is_case_ignorable(char)).is_some_and(is_cased)
    }
    starts_with_letter(before.chars().rev()) && !starts_with_letter(from.chars().skip(1))
}

/// A letter in title case, such as `ǅ`, is in neither case, but has a lower-case form.
fn is_cased(char: char) -> bool {
    char.is_lowercase() || char.is_uppercase() || char.to_lowercase().ne([char])
}

#[cfg(test)]
mod tests {
    use std::format;

    use super::*;

    #[test]
    fn final_sigma_agrees_with_rust() {
        for char in '\0'..='\u{2fff}' {
            for (before, from) in [(format!("{char}"), "Σ".into()), (format!("Α{char}"), format!("Σ{char}"))] {
                let lower = format!("{before}{from}").to_lowercase();
                let is_final = lower[before.to_lowercase().len()..].starts_with('ς');
                assert_eq!(ends_word((&before, &from)), is_final, "{before}{from}");
            }
        }
    }
}
