//! The fields that can follow `.` and `::`, and the names that can stand in a placeholder.

use super::{Completion, Rank, qualifiers};
use crate::check::definitions::Meaning;
use crate::check::scope::{Binding, Namespace};
use crate::check::types::Ty;
use crate::editor::Analysis;
use crate::editor::names::is_valid_name;
use crate::editor::symbols::Kind;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::tree::TreeKind;

impl Analysis {
    /// If `typed` ends in a field, the part of it after the dot and the fields of the value before that.
    pub(super) fn after_dot(&self, typed: Span) -> Option<(Span, Vec<Completion>)> {
        let (path, field) = self.checked.sources.text(typed).rsplit_once('.')?;
        let span = Span { start: typed.end - field.len() as u32, ..typed };
        if !path.is_empty() && !path.strip_prefix('.').unwrap_or(path).split('.').all(is_path) {
            // The dot of a number, of `..` or of an operator must not bring up a list.
            return field.is_empty().then(|| (span, Vec::new()));
        }
        let tree = self.tree_at(span.start - 1)?;
        let change = self.checked.observations.stacks.get(&tree.span);
        // A dot that follows a name without a field is one faulty token with it, which a sketch has run as that name.
        let stack = change.and_then(|change| {
            if matches!(tree.kind, TreeKind::Error) { &change.after } else { &change.before }.as_ref()
        });
        Some((span, self.fields(stack.and_then(|stack| stack.types.last().copied()), "", Rank::Fits)))
    }

    /// If `typed` starts a placeholder, the last part of it and what could replace that.
    pub(super) fn in_placeholder(&self, typed: Span) -> Option<(Span, Vec<Completion>)> {
        let braces = self.source().text[..typed.start as usize].bytes().rev().take_while(|&byte| byte == b'{').count();
        let literal = self.tree_at(typed.start.checked_sub(1)?).map(|tree| self.checked.sources.text(tree.span));
        let text = self.checked.sources.text(typed);
        if braces % 2 == 0 || !literal?.starts_with('"') || text.replace("::", "").contains(':') {
            return None;
        }
        let Some((path, field)) = text.rsplit_once('.') else {
            let is_value = |_, binding: &Binding| self.kind_of(&binding.meaning) == Kind::Constant;
            let names = self.locals(typed).chain(self.globals(text, "", None, is_value));
            return Some((typed, names.filter(|name| name.text.starts_with(qualifiers(text))).collect()));
        };
        let mut parts = path.split('.');
        let named = self.type_of_name(parts.next()?, typed);
        let ty = parts.fold(named, |ty, part| {
            Some(self.checked.fields_of(ty?, self.module).iter().find(|each| each.0 == part)?.1)
        });
        Some((Span { start: typed.end - field.len() as u32, ..typed }, self.fields(ty, "", Rank::Fits)))
    }

    /// The fields of all structs. Those of a struct among the top two values come first, as for `get` and `set`.
    pub(super) fn field_identifiers(&self, stack: &[Ty]) -> Vec<Completion> {
        let at_hand = stack.iter().rev().take(2).filter(|&&ty| ty != Ty::ERROR);
        at_hand
            .flat_map(|&ty| self.fields(Some(ty), "::", Rank::Fits))
            .chain(self.fields(None, "::", Rank::Other))
            .collect()
    }

    /// Those of `subject`, or of all structs if that is not known.
    fn fields(&self, subject: Option<Ty>, prefix: &str, rank: Rank) -> Vec<Completion> {
        let fields = match subject.filter(|&ty| ty != Ty::ERROR) {
            Some(ty) => self.checked.fields_of(ty, self.module),
            None => self.checked.all_fields(self.module),
        };
        let completion = |(name, ty): (Name, Ty)| Completion {
            detail: Some(self.checked.show_type(ty, &[])),
            ..Completion::new(format!("{prefix}{name}"), Kind::Field, rank)
        };
        fields.into_iter().map(completion).collect()
    }

    /// The type of the `let` name or the constant `name`.
    fn type_of_name(&self, name: &str, at: Span) -> Option<Ty> {
        if let Some((_, ty, _)) = self.names_in_scope(at).find(|local| local.0 == name) {
            return Some(ty);
        }
        let Meaning::Const(id) = self.checked.scopes.find(self.module, &[Namespace::Word], &name.into())?.meaning
        else {
            return None;
        };
        let last = self.checked.definitions[id].code.as_ref()?.trees.last()?;
        self.checked.observations.stacks.get(&last.span)?.after.as_ref()?.types.last().copied()
    }
}

fn is_path(text: &str) -> bool {
    text.split("::").all(is_valid_name)
}
