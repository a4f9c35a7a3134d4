//! The words that make and read values: literals, arrays, structs, formatted text and evaluated text.

mod cells;
mod data;
mod eval;
mod fields;
mod format;
mod known;
mod literals;
mod placeholders;
mod template;

pub(super) use known::TextId;

use crate::check::types::Ty;
use known::Texts;
use literals::Number;

#[derive(Default)]
pub(crate) struct Values {
    texts: Texts,
    /// The number literals, whose ranges are checked at the end.
    numbers: Vec<Number>,
    /// Indices into the program's requests for run-time `eval`, each with its effect.
    evals: Vec<(usize, Ty)>,
}
