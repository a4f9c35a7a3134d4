//! Draws values with their types.

use unicode_width::UnicodeWidthStr;

use crate::live::{ReplState, Value};

/// How much of the stack is shown after an entry.
pub(super) const MOST_VALUES: usize = 20;

/// A stack that is wider takes a line for each value.
const WIDTH: usize = 80;

/// `( 1:i64 "a":String )`, with the top last.
pub(super) fn stack(state: &ReplState, most: usize, has_colour: bool) -> String {
    let hidden = state.stack().len().saturating_sub(most);
    let values = &state.stack()[hidden..];
    let draw = |has_colour| -> Vec<String> {
        let beneath = (hidden > 0).then(|| format!("…{hidden} more"));
        beneath.into_iter().chain(values.iter().map(|each| value(state, each, has_colour))).collect()
    };
    let width: usize = draw(false).iter().map(|part| part.width() + 1).sum();
    let parts = draw(has_colour);
    if width + "( )".len() <= WIDTH || parts.len() == 1 {
        format!("( {})\n", parts.iter().map(|part| format!("{part} ")).collect::<String>())
    } else {
        format!("( {} )\n", parts.join("\n  "))
    }
}

pub(super) fn value(state: &ReplState, value: &Value, has_colour: bool) -> String {
    let (shown, ty) = (state.show(value), state.type_name(value));
    if has_colour { format!("{shown}\x1b[36m:{ty}\x1b[0m") } else { format!("{shown}:{ty}") }
}
