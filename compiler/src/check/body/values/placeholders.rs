//! Finds the value that a placeholder names, as in `"{p.age}" format`.

use std::rc::Rc;

use super::template::{self, Path, Piece};
use crate::check::body::stack::{Slot, Stack};
use crate::check::body::{Machine, Outcome};
use crate::check::definitions::Meaning;
use crate::check::errors::{self, Use};
use crate::check::scope::Namespace;
use crate::check::typed::Var;
use crate::source::Span;
use crate::syntax::ast::Ident;
use crate::syntax::tree::{Literal, Word};

impl Machine<'_> {
    /// `template` is the word that pushed the text.
    pub(super) fn value_of_path(&mut self, at: &Use, path: &Path, template: Span) -> Slot {
        let literal = self.checker.program.sources.text(template);
        let start = written_offset(literal, path.offset).filter(|&start| literal[start..].starts_with(&path.text));
        // If the text comes from elsewhere, its names have no place of their own that an editor could be told.
        let options = self.checker.program.options;
        self.checker.program.options.observe &= start.is_some();
        let place = |part: &str| match start {
            Some(start) => {
                let start = template.start as usize + start + (part.as_ptr().addr() - path.text.as_ptr().addr());
                Span::new(template.file, start..start + part.len())
            }
            None => template,
        };
        let (outer, following) = (std::mem::replace(&mut self.stack, Stack::EMPTY), self.following.take());
        let outcome = self.push_path(&path.text, place).and_then(|()| self.take_exactly(at));
        (self.stack, self.following, self.checker.program.options) = (outer, following, options);
        outcome.map_or(Slot::value(Var::ERROR, template), |[value]| self.materialise(&value, None))
    }

    /// `place` says where a part of `path` is written.
    fn push_path(&mut self, path: &str, place: impl Fn(&str) -> Span) -> Outcome {
        let ident = |part: &str| Ident { name: part.into(), span: place(part) };
        let mut parts = path.split('.');
        let mut qualifiers: Vec<Ident> = parts.next().unwrap_or(path).split("::").map(ident).collect();
        let name = qualifiers.pop().unwrap_or_else(|| ident(path));
        let word = Word { qualifiers, name, arguments: None };
        let name = word.joined();
        let found = self.checker.program.scopes.find(self.scope.module, &Namespace::ALL, &name.name);
        let is_value = |meaning: &Meaning| match meaning {
            Meaning::Const(id) => !self.checker.program.definitions[*id].is_type(),
            _ => matches!(meaning, Meaning::Ambiguous(_) | Meaning::Faulty),
        };
        let is_variant = found.is_none() && word.owner().is_some_and(|owner| self.names_a_type(&owner));
        if !self.scope.locals.contains_key(&name.name)
            && (is_variant || found.is_some_and(|found| !is_value(&found.meaning)))
        {
            return Err(self.report_at(name.span, errors::comptime::word_in_placeholder(&name)));
        }
        self.word(&word, name.span)?;
        parts.try_for_each(|field| self.read_field(&Rc::new(Word::plain(ident(field))), place(field)))
    }

    /// Warns of text that is printed as it stands, although it has a placeholder for a name in scope.
    pub(crate) fn warn_if_unformatted(&mut self, literal: &Literal, span: Span) {
        let Literal::Text(text) = literal else { return };
        if self.scope.site.is_some() || !self.is_followed_by(&["print", "emit", "eprint", "panic"]) {
            return;
        }
        for piece in template::parse(text).unwrap_or_default() {
            if let Piece::Named(path, _) = piece
                && let Some(name) = path.text.split('.').next().filter(|name| self.scope.locals.contains_key(*name))
            {
                self.names.excuse(self.scope.locals[name]);
                return self.warn(errors::comptime::unformatted(span, name));
            }
        }
    }

    fn names_a_type(&self, name: &Ident) -> bool {
        self.checker.program.scopes.find(self.scope.module, &[Namespace::Type], &name.name).is_some()
    }
}

/// Where the byte at `offset` of a string is written in its `literal`, whose escapes are longer than what they mean.
fn written_offset(literal: &str, offset: usize) -> Option<usize> {
    let mut rest = literal.strip_prefix('"')?;
    let mut left = offset;
    while let Some(plain) = rest.find('\\').filter(|&plain| plain < left) {
        let escape = &rest[plain..];
        let (written, meant) = match escape.as_bytes().get(1)? {
            b'x' => (4, 1),
            b'u' => {
                let end = escape.find('}')?;
                (end + 1, char::from_u32(u32::from_str_radix(escape.get(3..end)?, 16).ok()?)?.len_utf8())
            }
            _ => (2, 1),
        };
        (rest, left) = (escape.get(written..)?, left.checked_sub(plain + meant)?);
    }
    Some(literal.len() - rest.get(left..)?.len())
}
