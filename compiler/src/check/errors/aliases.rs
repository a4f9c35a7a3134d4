//! Constants that are used as types.

use super::{Use, a, error, warning};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::Ident;

pub(crate) fn cycle(name: &Ident, used: Span) -> Diagnostic {
    error(514, used, format!("the alias `{}` contains itself", name.name))
        .label(name.span, "defined here")
        .note("an alias only abbreviates a type; one that contains itself is a `struct` or a `union`")
}

pub(crate) fn not_a_type(name: &Ident, defined: Span) -> Diagnostic {
    error(514, name.span, format!("the constant `{}` is a value, not a type", name.name))
        .label(defined, "defined here")
        .note("an alias is a type alone on its line before the name: `Array<i64> ::Row const`")
}

pub(crate) fn variant_as_type(name: &Ident, owner: &str) -> Diagnostic {
    error(514, name.span, format!("`{}` is a variant, not a type", name.name))
        .note(format!("every variant has the type `{owner}`"))
}

pub(crate) fn other_type(at: &Use, found: &str, alias: &Ident, ty: &str) -> Diagnostic {
    error(514, at.span, format!("`{}` gives {} here, but `{}` stands for {ty}", at.name, a(found), alias.name))
}

/// `meaning` is what the name is in effects.
pub(crate) fn ignored(name: &Ident, defined: Span, meaning: &str) -> Diagnostic {
    warning(13, name.span, format!("`{}` is {meaning} here, and not the alias", name.name))
        .label(defined, "to be used in effects, this needs another name")
}
