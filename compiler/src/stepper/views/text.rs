//! Styled rows of text, measured in the columns of a terminal.

use unicode_width::UnicodeWidthChar;

/// What a piece of text is, which the driver turns into colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Look {
    Plain,
    Faint,
    Strong,
    Type,
    /// The word that is about to run.
    Current,
    /// The word that has failed.
    Culprit,
    Alarm,
}

/// A line of styled text. It holds no control characters.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Row {
    pub(crate) pieces: Vec<(Look, String)>,
}

impl Row {
    pub(super) fn of(look: Look, text: impl AsRef<str>) -> Row {
        Row::default().with(look, text)
    }

    pub(super) fn with(mut self, look: Look, text: impl AsRef<str>) -> Row {
        self.pieces.push((look, printable(text.as_ref())));
        self
    }

    pub(super) fn then(mut self, other: Row) -> Row {
        self.pieces.extend(other.pieces);
        self
    }

    pub(crate) fn columns(&self) -> usize {
        self.pieces.iter().map(|piece| columns(&piece.1)).sum()
    }

    /// Cut short or filled out to exactly this width.
    pub(super) fn fitted(mut self, width: usize) -> Row {
        if self.columns() > width {
            let mut room = width.saturating_sub(1);
            for (_, text) in &mut self.pieces {
                let whole = columns(text);
                text.truncate(head(text, room).len());
                room = room.saturating_sub(whole);
            }
            self = self.with(Look::Faint, if width > 0 { "…" } else { "" });
        }
        let spare = width - self.columns();
        self.with(Look::Plain, " ".repeat(spare))
    }

    pub(super) fn text(&self) -> String {
        self.pieces.iter().map(|piece| piece.1.as_str()).collect::<String>().trim_end().into()
    }
}

/// `text` with spaces for tabs, and a visible mark for every other control character.
pub(in crate::stepper) fn printable(text: &str) -> String {
    let reorders = |char| matches!(char, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace('\t', "    ").replace(|char: char| char.is_control() || reorders(char), "\u{fffd}")
}

pub(super) fn columns(text: &str) -> usize {
    text.chars().map(|char| char.width().unwrap_or(1)).sum()
}

/// The longest start of `text` that fits.
pub(super) fn head(text: &str, width: usize) -> &str {
    &text[..fitting_bytes(text.chars(), width)]
}

/// The longest end of `text` that fits.
pub(super) fn tail(text: &str, width: usize) -> &str {
    &text[text.len() - fitting_bytes(text.chars().rev(), width)..]
}

fn fitting_bytes(chars: impl Iterator<Item = char>, width: usize) -> usize {
    let mut used = 0;
    let fits = |char: &char| {
        used += char.width().unwrap_or(1);
        used <= width
    };
    chars.take_while(fits).map(char::len_utf8).sum()
}

/// `text` with `…` for what does not fit.
pub(super) fn shortened(text: &str, width: usize) -> String {
    if head(text, width).len() == text.len() {
        text.into()
    } else {
        format!("{}…", head(text, width.saturating_sub(1)))
    }
}

/// `text` with spaces after it, if it is narrower than `width`.
pub(in crate::stepper) fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(columns(text))))
}

/// `text` in pieces that fit, at least one.
pub(super) fn wrapped(mut text: &str, width: usize) -> Vec<&str> {
    let mut pieces = Vec::new();
    while pieces.is_empty() || !text.is_empty() {
        let (piece, rest) = text.split_at(head(text, width.max(2)).len());
        pieces.push(piece);
        text = rest;
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_is_fitted_in_columns_and_not_in_bytes() {
        let row = Row::of(Look::Plain, "a日本").with(Look::Strong, "b語");
        for width in 0..12 {
            assert_eq!(row.clone().fitted(width).columns(), width);
        }
        assert_eq!(row.clone().fitted(5).text(), "a日…");
        assert_eq!(row.fitted(8).text(), "a日本b語");
    }

    #[test]
    fn nothing_steers_the_terminal() {
        assert_eq!(Row::of(Look::Plain, "\x1b[2J\t\u{9b}\u{202e}").text(), "\u{fffd}[2J    \u{fffd}\u{fffd}");
    }
}
