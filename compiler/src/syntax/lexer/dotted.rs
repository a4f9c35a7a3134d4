//! Names after dots: the field `.x`, and the `..others` of an array pattern.

use std::rc::Rc;

use super::{Lexer, starts_name};
use crate::syntax::tree::{TreeKind, Word};

impl Lexer<'_> {
    /// A field needs no space before it if it follows a name or another field.
    pub(super) fn is_at_field(&self) -> bool {
        self.byte(0) == Some(b'.') && self.byte(1).is_some_and(starts_name)
    }

    pub(super) fn field(&mut self) -> TreeKind {
        let start = self.at;
        self.at += ".".len();
        let name = self.name();
        if self.is_at_boundary() || self.is_at_field() {
            TreeKind::Field(Rc::new(Word::plain(name)))
        } else {
            self.run_together(start)
        }
    }

    pub(super) fn named_rest(&mut self) -> TreeKind {
        let start = self.at;
        self.at += "..".len();
        let name = self.name();
        if self.is_at_boundary() { TreeKind::Rest(name) } else { self.run_together(start) }
    }
}
