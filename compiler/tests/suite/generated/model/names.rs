//! Names with their fields, in code and in the placeholders of `format`.

use super::value::{Names, Value, field_index};
use super::{Machine, Step};

impl<'p> Machine<'p> {
    /// The value of `name`, of `name.field…`, or of `.field…` on the top of the stack. Nothing if `word` is none of these.
    pub(super) fn follow(&mut self, word: &str, names: &Names<'p>) -> Step<Option<Value<'p>>> {
        let mut path = word.split('.');
        let start = match path.next() {
            Some("") => self.pop()?,
            head => match names.iter().find(|(name, _)| Some(*name) == head) {
                Some((_, value)) => value.clone(),
                None => return Ok(None),
            },
        };
        path.try_fold(start, |owner, field| self.field(&owner, field_index(field).ok_or_else(|| self.faulty())?))
            .map(Some)
    }

    pub(super) fn field(&self, owner: &Value<'p>, index: usize) -> Step<Value<'p>> {
        match owner {
            Value::Struct(_, fields) if index < fields.len() => Ok(fields[index].clone()),
            Value::Cell(cell) => self.field(&cell.borrow().read()?, index),
            _ => Err(self.faulty()),
        }
    }

    /// The rules use no `{{`, and of the options only `?`, or an alignment with a width.
    pub(super) fn format(&mut self, names: &Names<'p>) -> Step {
        let template = self.pop()?.to_string();
        let mut unnamed = self.pop_several(template.matches("{}").count())?.into_iter();
        let mut text = String::new();
        for (index, piece) in template.split(['{', '}']).enumerate() {
            if index % 2 == 0 {
                text += piece;
                continue;
            }
            let (path, options) = piece.split_once(':').unwrap_or((piece, ""));
            let value = if path.is_empty() { unnamed.next() } else { self.follow(path, names)? };
            let value = value.ok_or_else(|| self.faulty())?;
            let width = options.get(1..).and_then(|digits| digits.parse().ok()).unwrap_or(0);
            text += &match options.chars().next() {
                Some('?') => format!("{value:#}"),
                Some('>') => format!("{:>width$}", value.to_string()),
                _ => format!("{:<width$}", value.to_string()),
            };
        }
        self.give(Value::Text(text.into()))
    }
}
