//! Integers to and from text. Decimal is written by hand, since printing spends most of its time there.

use core::mem::MaybeUninit;

use super::in_exponent_form;
use crate::heap::{Borrowed, Text};

entries! {
    Pure fn append_signed(text: Text, number: i64) -> Text {
        with_digits(text, number < 0, number.unsigned_abs())
    }

    Pure fn append_unsigned(text: Text, number: u64) -> Text {
        with_digits(text, false, number)
    }

    /// The radix is 2, 8 or 16.
    Pure fn format_radix(number: u64, radix: u64, is_upper_case: u64) -> Text {
        let alphabet = if is_upper_case != 0 { b"0123456789ABCDEF" } else { b"0123456789abcdef" };
        let bits = radix.clamp(2, 16).ilog2();
        let count = number.checked_ilog2().unwrap_or(0) / bits + 1;
        let mut text = Text::with_capacity(count as usize);
        for place in (0..count).rev() {
            text.push(char::from(alphabet[(number >> (place * bits)) as usize % (1 << bits)]));
        }
        text
    }

    Pure fn format_exponent_integer(number: u64, digits: i64) -> Text {
        in_exponent_form(number, digits)
    }

    /// The bits of the integer that the text spells, or 0 if it spells none of the type with this width and sign.
    Pure fn parse_integer(text: Borrowed<Text>, bits: u64, is_signed: u64) -> u64 {
        parse(&text, bits, is_signed != 0).unwrap_or(0)
    }

    /// Tells the two meanings of that 0 apart.
    Pure fn is_integer(text: Borrowed<Text>, bits: u64, is_signed: u64) -> i64 {
        i64::from(parse(&text, bits, is_signed != 0).is_some())
    }
}

fn parse(text: &str, bits: u64, is_signed: bool) -> Option<u64> {
    let read = |text: &str| if is_signed { text.parse().map(i64::cast_unsigned).ok() } else { text.parse().ok() };
    // Most text has no space around it, and looking for that would take as long as reading it.
    let number = read(text).or_else(|| read(text.trim()))?;
    let spare = 64 - bits.clamp(1, 64);
    let narrowed = if is_signed { ((number << spare) as i64 >> spare) as u64 } else { number << spare >> spare };
    (narrowed == number).then_some(number)
}

/// The two digits of each number below 100.
static PAIRS: [[u8; 2]; 100] = {
    let mut pairs = [[0; 2]; 100];
    let mut number = 0;
    while number < 100 {
        pairs[number as usize] = [b'0' + number / 10, b'0' + number % 10];
        number += 1;
    }
    pairs
};

/// The digits go straight into the text. Copying them from a buffer would stall on the stores that had just filled it.
#[inline(always)]
fn with_digits(mut text: Text, is_negative: bool, mut magnitude: u64) -> Text {
    let length = (magnitude | 1).ilog10() as usize + 1 + usize::from(is_negative);
    let write = |bytes: &mut [MaybeUninit<u8>]| {
        bytes[0].write(b'-');
        let (first, pairs) = bytes[usize::from(is_negative)..].as_rchunks_mut();
        for pair in pairs.iter_mut().rev() {
            *pair = PAIRS[(magnitude % 100) as usize].map(MaybeUninit::new);
            magnitude /= 100;
        }
        first.fill(MaybeUninit::new(b'0' + magnitude as u8));
    };
    // SAFETY: the sign, the first digit and the pairs are all the bytes.
    unsafe { text.push_ascii_with(length, write) };
    text
}

/// An integer in decimal, at the end of a buffer that fits `u64::MAX` and `i64::MIN`.
pub(crate) struct Digits {
    pairs: [[u8; 2]; 10],
    start: usize,
}

impl Digits {
    #[inline]
    pub(crate) fn unsigned(mut number: u64) -> Digits {
        let mut digits = Digits { pairs: [[0; 2]; 10], start: 0 };
        for (index, pair) in digits.pairs.iter_mut().enumerate().rev() {
            if number < 100 {
                *pair = PAIRS[number as usize];
                digits.start = index * 2 + usize::from(number < 10);
                break;
            }
            *pair = PAIRS[(number % 100) as usize];
            number /= 100;
        }
        digits
    }

    #[inline]
    pub(crate) fn signed(number: i64) -> Digits {
        let mut digits = Digits::unsigned(number.unsigned_abs());
        if number < 0 {
            digits.start -= 1;
            digits.pairs.as_flattened_mut()[digits.start] = b'-';
        }
        digits
    }

    #[inline]
    pub(crate) fn as_str(&self) -> &str {
        // SAFETY: the buffer holds only ASCII.
        unsafe { str::from_utf8_unchecked(&self.pairs.as_flattened()[self.start..]) }
    }
}

#[cfg(test)]
mod tests {
    use std::string::ToString;

    use super::*;

    #[test]
    fn digits_agree_with_rust() {
        let _alone = crate::global::exclusive();
        let near_powers = (0..20).map(|power| 10u64.pow(power)).flat_map(|power| [power - 1, power, power + 1]);
        for number in near_powers.chain([u64::MAX, 1 << 63]) {
            assert_eq!(Digits::unsigned(number).as_str(), number.to_string());
            for number in [number as i64, (number as i64).wrapping_neg()] {
                assert_eq!(Digits::signed(number).as_str(), number.to_string());
                assert_eq!(append_signed(Text::default(), number).as_str(), number.to_string());
            }
        }
    }
}
