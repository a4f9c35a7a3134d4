//! Numbers as text, and fractions as floats.

pub(crate) mod float;
pub(crate) mod integer;
pub(crate) mod ratio;

use core::fmt::LowerExp;

use crate::heap::Text;
use crate::text::build::appended;

/// No number has a non-zero digit this far after the point. `core::fmt` refuses much larger precisions.
const LONGEST_FRACTION: usize = 1100;

fn push_zeros_beyond_longest(text: &mut Text, digits: usize) {
    text.reserve(digits.saturating_sub(LONGEST_FRACTION));
    (LONGEST_FRACTION..digits).for_each(|_| text.push('0'));
}

/// A number as `1.5e3`, with this many digits after the point, or as many as it needs if that is negative.
fn in_exponent_form(number: impl LowerExp, digits: i64) -> Text {
    let Ok(digits) = usize::try_from(digits) else { return appended(Text::default(), format_args!("{number:e}")) };
    let text = appended(Text::default(), format_args!("{number:.*e}", digits.min(LONGEST_FRACTION)));
    let Some((mantissa, exponent)) = text.split_once('e') else { return text };
    let mut padded = Text::from(mantissa);
    push_zeros_beyond_longest(&mut padded, digits);
    appended(padded, format_args!("e{exponent}"))
}
