//! `format` and `printf`, which become one library call for each piece of their text.

use super::template::{self, Piece, Placeholder};
use crate::check::body::stack::{Known, Slot};
use crate::check::body::{Machine, Outcome};
use crate::check::errors::comptime::Wanted;
use crate::check::errors::{self, Use};
use crate::source::Span;
use crate::syntax::tree::Literal;

impl Machine<'_> {
    pub(crate) fn format(&mut self, at: &Use) -> Outcome {
        let (mut pieces, values, written) = self.take_template(at)?;
        let start = match pieces.first_mut() {
            Some(Piece::Text(text)) => std::mem::take(text),
            _ => String::new(),
        };
        self.push_text(at, &start);
        self.write_pieces(at, &pieces[usize::from(!start.is_empty())..], values, written, "_append")
    }

    pub(crate) fn printf(&mut self, at: &Use) -> Outcome {
        let (pieces, values, written) = self.take_template(at)?;
        self.write_pieces(at, &pieces, values, written, "emit")
    }

    /// The pieces of the text, the values that it takes from the stack, and where it is written.
    fn take_template(&mut self, at: &Use) -> Outcome<(Vec<Piece>, Vec<Slot>, Span)> {
        let [text] = self.take_exactly(at)?;
        let &Known::Text(id) = text.known() else { return Err(self.not_known(at, Wanted::Template, &text)) };
        let pieces = template::parse(&self.values.texts.read(id))
            .map_err(|fault| self.report(at, errors::comptime::bad_template(text.origin, fault)))?;
        let count = template::count(&pieces);
        self.spend(pieces.len(), at.span)?;
        let Some((values, beneath)) = self.split_off(self.stack, count) else {
            return Err(
                self.report(at, errors::stack::too_few_for_template(at, text.origin, count, &self.picture(self.stack)))
            );
        };
        self.stack = beneath;
        Ok((pieces, values, text.origin))
    }

    fn write_pieces(&mut self, at: &Use, pieces: &[Piece], values: Vec<Slot>, written: Span, writer: &str) -> Outcome {
        let mut values = values.into_iter();
        for piece in pieces {
            match piece {
                Piece::Text(text) => self.push_text(at, text),
                Piece::Value(placeholder) => {
                    let value = values.next().ok_or_else(|| self.give_up())?;
                    let value = self.materialise(&value, None);
                    self.push_formatted(at, value, placeholder)?;
                }
                Piece::Named(path, placeholder) => {
                    let value = self.value_of_path(at, path, written);
                    self.push_formatted(at, value, placeholder)?;
                }
            }
            self.run_standard(at, writer)?;
        }
        Ok(())
    }

    /// Pushes something that prints as the placeholder asks.
    fn push_formatted(&mut self, at: &Use, value: Slot, placeholder: &Placeholder) -> Outcome {
        let Placeholder { fill, alignment, plus, prefixed, zeros, width, precision, style } = *placeholder;
        let is_padded = plus || prefixed || width.is_some();
        self.push_all(std::iter::repeat_n(value, 1 + usize::from(is_padded)));
        let (radix, prefix) = match style {
            Some('x' | 'X') => (Some(16), "0x"),
            Some('o') => (Some(8), "0o"),
            Some('b') => (Some(2), "0b"),
            _ => (None, ""),
        };
        match (radix, style, precision) {
            (Some(number), Some(style), _) => self.render(at, "_format_radix", number, Some(style))?,
            (_, Some(style @ ('e' | 'E')), _) => {
                self.render(at, "_format_exponent", precision.unwrap_or(-1), Some(style))?
            }
            (_, _, Some(digits)) => self.render(at, "_format_precision", digits, None)?,
            (_, Some(_), _) => self.run_standard(at, "_shown")?,
            _ if is_padded => self.run_standard(at, "str")?,
            _ => {}
        }
        if !is_padded {
            return Ok(());
        }
        self.push_text(at, if prefixed { prefix } else { "" });
        self.push_i64(width.unwrap_or(0), at.span);
        for literal in [fill, alignment]
            .map(|mark| Literal::Char(mark.unwrap_or(' ')))
            .into_iter()
            .chain([zeros, plus].map(Literal::Bool))
        {
            self.push_literal(&literal, at.span);
        }
        self.run_standard(at, "_format_pad")
    }

    fn render(&mut self, at: &Use, word: &str, number: i64, style: Option<char>) -> Outcome {
        self.push_i64(number, at.span);
        if let Some(style) = style {
            self.push_literal(&Literal::Bool(style.is_uppercase()), at.span);
        }
        self.run_standard(at, word)
    }

    fn push_text(&mut self, at: &Use, text: &str) {
        self.push_literal(&Literal::Text(text.into()), at.span);
    }
}
