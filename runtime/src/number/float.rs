//! Floats to and from text, exactly and the same way on every target.

use super::integer::Digits;
use super::{LONGEST_FRACTION, in_exponent_form, push_zeros_beyond_longest};
use crate::heap::{Borrowed, Text};
use crate::text::build::appended;

/// Enough for most floats, so that the pieces of one need no further allocation.
const USUAL_BYTES: usize = 23;

entries! {
    /// Appends the shortest text that reads back the same.
    Pure fn append_f32(text: Text, number: f32) -> Text {
        appended(with_room(text), format_args!("{number:?}"))
    }

    /// Appends the shortest text that reads back the same.
    Pure fn append_f64(text: Text, number: f64) -> Text {
        appended(with_room(text), format_args!("{number:?}"))
    }

    /// A float with this many digits after the point.
    Pure fn format_fixed(number: f64, digits: usize) -> Text {
        in_fixed_form(number, digits)
    }

    Pure fn format_exponent_f32(number: f32, digits: i64) -> Text {
        in_exponent_form(number, digits)
    }

    Pure fn format_exponent_f64(number: f64, digits: i64) -> Text {
        in_exponent_form(number, digits)
    }

    /// Gives NaN for text that is no number.
    Pure fn parse_f32(text: Borrowed<Text>) -> f32 {
        text.trim().parse().unwrap_or(f32::NAN)
    }

    /// Gives NaN for text that is no number.
    Pure fn parse_f64(text: Borrowed<Text>) -> f64 {
        text.trim().parse().unwrap_or(f64::NAN)
    }
}

fn in_fixed_form(number: f64, digits: usize) -> Text {
    let mut text = Text::with_capacity(USUAL_BYTES);
    let Some(scaled) = scale(number, digits) else {
        text = appended(text, format_args!("{number:.*}", digits.min(LONGEST_FRACTION)));
        if number.is_finite() {
            push_zeros_beyond_longest(&mut text, digits);
        }
        return text;
    };
    let scaled = Digits::unsigned(scaled);
    let (whole, fraction) = scaled.as_str().split_at(scaled.as_str().len().saturating_sub(digits));
    if number.is_sign_negative() {
        text.push('-');
    }
    text.push_ascii(if whole.is_empty() { "0" } else { whole });
    if digits > 0 {
        text.push('.');
        (fraction.len()..digits).for_each(|_| text.push('0'));
        text.push_ascii(fraction);
    }
    text
}

/// The size of `number` times ten to the power `digits`, rounded exactly with ties to even, if 128 bits suffice.
/// They do for everyday numbers, and this is several times as fast as `core`.
fn scale(number: f64, digits: usize) -> Option<u64> {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const EXPONENT_BIAS: u64 = 1023;
    if number == 0.0 {
        return (digits <= LONGEST_FRACTION).then_some(0);
    }
    let bits = number.abs().to_bits();
    let mantissa = bits % (1 << FRACTION_BITS) + (1 << FRACTION_BITS);
    let shift = (EXPONENT_BIAS + u64::from(FRACTION_BITS)).checked_sub(bits >> FRACTION_BITS)?;
    if !(1..128).contains(&shift) {
        return None;
    }
    let product = u128::from(mantissa) * u128::from(10u64.checked_pow(u32::try_from(digits).ok()?)?);
    let is_odd = product >> shift & 1;
    u64::try_from((product + (1 << (shift - 1)) - 1 + is_odd) >> shift).ok()
}

fn with_room(mut text: Text) -> Text {
    text.reserve(USUAL_BYTES);
    text
}

#[cfg(test)]
mod tests {
    use std::format;

    use super::*;
    use crate::global::exclusive;

    #[test]
    fn the_fixed_form_agrees_with_rust() {
        let _alone = exclusive();
        let ties = (-64..64).map(|sixteenths| f64::from(sixteenths) / 16.0);
        let all_sizes = (-400..400).map(|power| 1.17f64.powi(power));
        let edges = [-0.0, 0.05, 9.995, 4503599627370495.5, 5e-324, f64::MAX, f64::NEG_INFINITY, f64::NAN];
        for number in ties.chain(all_sizes).chain(edges) {
            for digits in 0..22 {
                assert_eq!(in_fixed_form(number, digits).as_str(), format!("{number:.digits$}"));
            }
        }
    }
}
