//! Comparing, searching and hashing strings.

use core::ffi::{c_int, c_void};

use super::char_of;
use crate::heap::{Borrowed, Text};

/// Up to this length a needle is tried wherever its first byte stands. Longer ones repay a linear algorithm's set-up.
const LONGEST_SIMPLE_NEEDLE: usize = 16;

unsafe extern "C" {
    fn memchr(bytes: *const c_void, wanted: c_int, size: usize) -> *const c_void;
}

entries! {
    /// Negative, zero or positive, as `left` comes before, with or after `right`. UTF-8 sorts as its chars do.
    Pure fn compare_text(left: Borrowed<Text>, right: Borrowed<Text>) -> i64 {
        match (left.as_bytes(), right.as_bytes()) {
            ([left, ..], [right, ..]) if left != right => i64::from(*left) - i64::from(*right),
            (left, right) => left.cmp(right) as i64,
        }
    }

    /// Whether `part` stands at an offset.
    Pure fn holds_text(text: Borrowed<Text>, part: Borrowed<Text>, offset: usize) -> i64 {
        let there = text.as_bytes().get(offset..).and_then(|rest| rest.get(..part.len()));
        i64::from(there.is_some_and(|there| are_equal(there, part.as_bytes())))
    }

    /// The first offset from `start` on at which `needle` stands, or -1.
    Pure fn find_text(text: Borrowed<Text>, needle: Borrowed<Text>, start: usize) -> i64 {
        text.get(start..).and_then(|rest| find(rest, &needle)).map_or(-1, |offset| (start + offset) as i64)
    }

    /// Where a piece that starts at an offset ends: at the next separator, or at the end of the text. With an empty
    /// separator, each char is a piece.
    Pure fn piece_end(text: Borrowed<Text>, separator: Borrowed<Text>, start: usize) -> usize {
        let rest = text.get(start..).unwrap_or_default();
        let length = if separator.is_empty() { rest.chars().next().map(char::len_utf8) } else { find(rest, &separator) };
        length.map_or(text.len(), |length| start + length)
    }

    /// The first offset at which a char stands, or -1.
    Pure fn find_char(text: Borrowed<Text>, code: u64) -> i64 {
        find(&text, char_of(code).encode_utf8(&mut [0; 4])).map_or(-1, |offset| offset as i64)
    }

    /// The first offset from `start` on at which there is no white space, or the end.
    Pure fn skip_spaces(text: Borrowed<Text>, start: usize) -> usize {
        skip(&text, start, true)
    }

    /// The first offset from `start` on at which there is white space, or the end.
    Pure fn skip_word(text: Borrowed<Text>, start: usize) -> usize {
        // Most words are printable ASCII, and end within a word of memory.
        let mut offset = start;
        while let Some(word) = word_at(text.as_bytes(), offset) {
            let others = (word.wrapping_sub(LOW_BITS * u64::from(b'!')) | word) & HIGH_BITS;
            offset += others.trailing_zeros() as usize / 8;
            if others != 0 {
                break;
            }
        }
        skip(&text, offset, false)
    }

    /// The offset at which the white space that ends the text starts.
    Pure fn trimmed_end(text: Borrowed<Text>) -> usize {
        text.trim_end().len()
    }

    /// The first eight bytes as a number. Strings whose numbers differ are ordered as these are.
    Pure fn text_prefix(text: Borrowed<Text>) -> u64 {
        text.bytes().zip((0..8).rev()).fold(0, |prefix, (byte, place)| prefix | u64::from(byte) << (place * 8))
    }

    Pure fn hash_text(text: Borrowed<Text>) -> u64 {
        hash(text.as_bytes())
    }
}

const LOW_BITS: u64 = u64::MAX / 0xFF;
const HIGH_BITS: u64 = LOW_BITS << 7;

/// Eight bytes, of which the first is the lowest.
#[inline(always)]
fn word_at(bytes: &[u8], offset: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

#[inline]
pub(crate) fn find_byte(bytes: &[u8], wanted: u8) -> Option<usize> {
    // Separators are often close together, and then a call would cost more than the search.
    let Some(word) = word_at(bytes, 0) else { return bytes.iter().position(|&byte| byte == wanted) };
    let differences = word ^ (LOW_BITS * u64::from(wanted));
    let matches = differences.wrapping_sub(LOW_BITS) & !differences & HIGH_BITS;
    if matches != 0 {
        return Some(matches.trailing_zeros() as usize / 8);
    }
    // SAFETY: the bytes are readable for their length.
    let found = unsafe { memchr(bytes.as_ptr().cast(), c_int::from(wanted), bytes.len()) };
    (!found.is_null()).then(|| found.addr() - bytes.as_ptr().addr())
}

/// Compares bytes of one length. Short ones, as most keys are, take two overlapping reads and no call.
#[inline(always)]
fn are_equal(left: &[u8], right: &[u8]) -> bool {
    fn ends_match<const N: usize>(left: &[u8], right: &[u8]) -> bool {
        (left.first_chunk::<N>() == right.first_chunk()) & (left.last_chunk::<N>() == right.last_chunk())
    }
    match left.len() {
        0..2 => ends_match::<1>(left, right),
        2..4 => ends_match::<2>(left, right),
        4..8 => ends_match::<4>(left, right),
        8..=16 => ends_match::<8>(left, right),
        17..=32 => ends_match::<16>(left, right),
        _ => left == right,
    }
}

#[inline(always)]
fn skip(text: &str, start: usize, spaces: bool) -> usize {
    // Plain spaces and printable ASCII need no decoding. Usually one of the other kind ends them, too.
    let is_plainly = |spaces, byte| if spaces { byte == b' ' } else { matches!(byte, b'!'..=b'~') };
    let mut offset = start;
    while let Some(&byte) = text.as_bytes().get(offset) {
        if is_plainly(spaces, byte) {
            offset += 1;
        } else if is_plainly(!spaces, byte) {
            return offset;
        } else {
            return skip_any_chars(text, offset, spaces);
        }
    }
    text.len()
}

#[inline(never)]
fn skip_any_chars(text: &str, start: usize, spaces: bool) -> usize {
    let found = text.get(start..).and_then(|rest| rest.find(|char: char| char.is_whitespace() != spaces));
    found.map_or(text.len(), |offset| start + offset)
}

#[inline(always)]
fn find(text: &str, needle: &str) -> Option<usize> {
    match needle.as_bytes() {
        &[only] => find_byte(text.as_bytes(), only),
        _ => find_several(text, needle),
    }
}

#[inline(never)]
fn find_several(text: &str, needle: &str) -> Option<usize> {
    let Some((&first, rest)) = needle.as_bytes().split_first() else { return Some(0) };
    if needle.len() > LONGEST_SIMPLE_NEEDLE {
        return text.find(needle);
    }
    let (bytes, mut after) = (text.as_bytes(), 0);
    loop {
        after += find_byte(&bytes[after..], first)? + 1;
        if rest.iter().eq(bytes.get(after..after + rest.len())?) {
            return Some(after - 1);
        }
    }
}

/// Reads whole words, the last of which may overlap the one before. The result is the same on every target.
fn hash(bytes: &[u8]) -> u64 {
    const SEED: u64 = 0x1319_8A2E_0370_7344;
    const MULTIPLIER: u64 = 0xA409_3822_299F_31D1;
    let mix = |state: u64, word: u64| {
        let product = u128::from(state ^ word) * u128::from(MULTIPLIER);
        product as u64 ^ (product >> 64) as u64
    };
    let state = SEED.wrapping_mul(bytes.len() as u64 + 1);
    if let Some(last) = bytes.last_chunk() {
        let (words, _) = bytes[..bytes.len() - 1].as_chunks();
        words.iter().chain([last]).fold(state, |state, &word| mix(state, u64::from_le_bytes(word)))
    } else if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        mix(state, u64::from(u32::from_le_bytes(first)) << 32 | u64::from(u32::from_le_bytes(last)))
    } else if let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) {
        mix(state, u64::from(u32::from_le_bytes([first, bytes[bytes.len() / 2], last, 0])))
    } else {
        state
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::string::String;
    use std::vec::Vec;

    use super::*;

    /// Every string of `a` and `é` up to a length.
    fn strings(longest: usize) -> impl Iterator<Item = String> {
        let spell = |length, bits: usize| (0..length).map(|place| ['a', 'é'][bits >> place & 1]).collect();
        (0..=longest).flat_map(move |length| (0..1 << length).map(move |bits| spell(length, bits)))
    }

    #[test]
    fn finding_agrees_with_rust() {
        for text in strings(7) {
            for needle in strings(4) {
                assert_eq!(find(&text, &needle), text.find(&needle), "{needle} in {text}");
            }
        }
    }

    #[test]
    fn equality_sees_every_byte() {
        for length in 0..40 {
            let plain = std::vec![b'a'; length];
            assert!(are_equal(&plain, &plain));
            for place in 0..length {
                let mut changed = plain.clone();
                changed[place] = b'b';
                assert!(!are_equal(&plain, &changed));
            }
        }
    }

    #[test]
    fn similar_strings_hash_apart() {
        let hashes: Vec<u64> = strings(13).map(|text| hash(text.as_bytes())).collect();
        assert_eq!(hashes.iter().collect::<HashSet<_>>().len(), hashes.len());
    }
}
