//! Fractions as decimals and as floats. Each is found by long division, and rounded once, with ties to even.

use super::integer::Digits;
use crate::heap::Text;
use crate::text::build::appended;

/// The digits after the point in the exponent form of a decimal without end: 17 in all, as many as an `f64` can need.
const ENDLESS_DIGITS: usize = 16;

/// A decimal that ends has no more digits than this: 19 before the point, and one after it for each bit of the divisor.
const LONGEST_DECIMAL: usize = 19 + 63;

entries! {
    /// A fraction with this many digits after the point.
    Pure fn format_fixed_ratio(top: i64, bottom: i64, digits: usize) -> Text {
        let mut expansion = Expansion::of(top, bottom);
        let rounded = expansion.take_rounded(digits.saturating_add(expansion.whole.as_str().len()));
        with_point(top < 0, rounded.split_at(rounded.len() - digits))
    }

    /// A fraction as `1.5e3`, with this many digits after the point, or as many as it needs if that is negative.
    Pure fn format_exponent_ratio(top: i64, bottom: i64, digits: i64) -> Text {
        let significant = || {
            let mut expansion = Expansion::of(top, bottom);
            let exponent = expansion.skip_zeros();
            (expansion, exponent)
        };
        let digits = usize::try_from(digits).unwrap_or_else(|_| significant().0.digits_needed());
        let (mut expansion, exponent) = significant();
        let rounded = expansion.take_rounded(digits + 1);
        let has_carried = rounded.len() > digits + 1;
        let mantissa = with_point(top < 0, rounded[..=digits].split_at(1));
        appended(mantissa, format_args!("e{}", exponent + i64::from(has_carried)))
    }

    Pure fn ratio_to_f32(top: i64, bottom: i64) -> f32 {
        let (bits, scale) = leading_bits(top, bottom);
        bits as f32 * scale as f32
    }

    Pure fn ratio_to_f64(top: i64, bottom: i64) -> f64 {
        const EXACT: u64 = 1 << f64::MANTISSA_DIGITS;
        if top.unsigned_abs() <= EXACT && bottom.unsigned_abs() <= EXACT {
            return top as f64 / bottom as f64;
        }
        let (bits, scale) = leading_bits(top, bottom);
        bits as f64 * scale
    }
}

/// The first 60 or more bits of a fraction, and the signed power of two to multiply them by. The last bit is set if
/// any later one is, so that they round to a float just as the whole fraction would.
fn leading_bits(top: i64, bottom: i64) -> (u64, f64) {
    let (size, bottom) = (top.unsigned_abs(), bottom.max(1) as u64);
    let (mut bits, mut remainder, mut scale) = (size / bottom, size % bottom, if top < 0 { -1.0 } else { 1.0 });
    while remainder != 0 && bits < 1 << 59 {
        let doubled = remainder * 2;
        (bits, scale) = (bits * 2 + u64::from(doubled >= bottom), scale / 2.0);
        remainder = doubled.checked_sub(bottom).unwrap_or(doubled);
    }
    (bits | u64::from(remainder != 0), scale)
}

fn with_point(is_negative: bool, (whole, fraction): (&str, &str)) -> Text {
    let mut text = Text::with_capacity(whole.len() + fraction.len() + "-.".len());
    let (sign, point) = (if is_negative { "-" } else { "" }, if fraction.is_empty() { "" } else { "." });
    [sign, whole, point, fraction].into_iter().for_each(|part| text.push_ascii(part));
    text
}

/// The decimal digits of a fraction's size, from the first of its whole part on.
struct Expansion {
    whole: Digits,
    /// How many digits have been taken.
    taken: usize,
    remainder: u64,
    bottom: u64,
}

impl Expansion {
    fn of(top: i64, bottom: i64) -> Expansion {
        // The optimiser may call a pure entry ahead of the checks that guard it, so any divisor must be harmless.
        let (size, bottom) = (top.unsigned_abs(), bottom.max(1) as u64);
        Expansion { whole: Digits::unsigned(size / bottom), taken: 0, remainder: size % bottom, bottom }
    }

    fn next_digit(&mut self) -> u8 {
        self.taken += 1;
        if let Some(digit) = self.whole.as_str().as_bytes().get(self.taken - 1) {
            return digit - b'0';
        }
        // By subtraction, since dividing a `u128` needs a helper that the runtime is not linked with.
        let (mut tenfold, mut digit) = (u128::from(self.remainder) * 10, 0);
        while let Some(less) = tenfold.checked_sub(self.bottom.into()) {
            (tenfold, digit) = (less, digit + 1);
        }
        self.remainder = tenfold as u64;
        digit
    }

    /// Whether only zeros are left.
    fn has_ended(&self) -> bool {
        self.remainder == 0 && self.whole.as_str().bytes().skip(self.taken).all(|digit| digit == b'0')
    }

    /// Goes on to the first digit that is not zero, if there is one, and gives its power of ten.
    fn skip_zeros(&mut self) -> i64 {
        if self.whole.as_str() == "0" && self.remainder != 0 {
            self.taken = 1;
            while u128::from(self.remainder) * 10 < self.bottom.into() {
                self.next_digit();
            }
        }
        self.whole.as_str().len() as i64 - 1 - self.taken as i64
    }

    /// How many digits must follow the next one.
    fn digits_needed(mut self) -> usize {
        let ends_here = |_: &usize| {
            self.next_digit();
            self.has_ended()
        };
        (0..LONGEST_DECIMAL).find(ends_here).unwrap_or(ENDLESS_DIGITS)
    }

    /// The next `count` digits, rounded by those after them. There is one more if rounding carries out of the first.
    fn take_rounded(&mut self, count: usize) -> Text {
        let (mut digits, mut last) = (Text::with_capacity(count), 0);
        for _ in 0..count {
            last = self.next_digit();
            digits.push(char::from(b'0' + last));
        }
        let next = self.next_digit();
        if next < 5 || next == 5 && self.has_ended() && last % 2 == 0 {
            return digits;
        }
        let before_nines = digits.trim_end_matches('9').len();
        let raised = digits.as_bytes()[..before_nines].last().map_or(b'1', |digit| digit + 1);
        digits.truncate(before_nines.saturating_sub(1));
        digits.push(char::from(raised));
        (before_nines..count).for_each(|_| digits.push('0'));
        digits
    }
}

#[cfg(test)]
mod tests {
    use std::format;

    use super::*;
    use crate::global::exclusive;

    /// A float holds these fractions exactly, so Rust's digits for it are the right ones.
    #[test]
    fn digits_agree_with_those_of_an_equal_float() {
        let _alone = exclusive();
        for top in (-130..130).chain([999, 1999, 99_950, (1 << 53) - 1, i64::MIN]) {
            for bottom in [1, 2, 8, 128, 1 << 30, 1 << 62] {
                let float = top as f64 / bottom as f64;
                for digits in [0, 1, 2, 3, 7, 70] {
                    assert_eq!(format_fixed_ratio(top, bottom, digits).as_str(), format!("{float:.digits$}"));
                    assert_eq!(
                        format_exponent_ratio(top, bottom, digits as i64).as_str(),
                        format!("{float:.digits$e}")
                    );
                }
            }
        }
    }

    /// Rust rounds a decimal text correctly, and no fraction lies within 150 digits of a tie without being one.
    #[test]
    fn floats_are_the_nearest() {
        let _alone = exclusive();
        let near_powers =
            [0, 2, 24, 25, 53, 54, 62].into_iter().flat_map(|power| (0..4).map(move |n| (1 << power) + n));
        let terms = near_powers.chain([i64::MAX, (1 << 60) + (1 << 36) + 1, 6_700_417_000_000_000_001]);
        for top in terms.clone().flat_map(|term| [term, -term]).chain([0, i64::MIN]) {
            for bottom in terms.clone() {
                let decimal = format_fixed_ratio(top, bottom, 150);
                assert_eq!(Ok(ratio_to_f32(top, bottom)), decimal.parse(), "{top}/{bottom}");
                assert_eq!(Ok(ratio_to_f64(top, bottom)), decimal.parse(), "{top}/{bottom}");
            }
        }
    }
}
