//! Names that another file keeps to itself, or that several files define.

use super::{Use, error, suggest};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::Ident;

const EXPORT_FORM: &str = "at the top level of a file, list the names that it shows: `[ ::area ::Circle ] export`";

pub(crate) fn not_in_module<'a>(name: &Ident, module: &str, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    suggest(error(504, name.span, format!("the module `{module}` has no `{}`", name.name)), &name.name, known)
}

pub(crate) fn needs_qualifier(name: &Ident, qualifier: &str) -> Diagnostic {
    let full = format!("{qualifier}::{}", name.name);
    error(501, name.span, format!("`{}` is not imported under its bare name", name.name))
        .help(format!("write `{full}`"))
        .fix(name.span.before(), format!("{qualifier}::"))
}

/// Each rival comes with where it is defined, and with a qualified name for it, if it has one to itself.
pub(crate) fn ambiguous(name: &Ident, rivals: &[(Option<Span>, Option<&str>)]) -> Diagnostic {
    let offers: Vec<String> = rivals.iter().filter_map(|rival| Some(format!("`{}`", rival.1?))).collect();
    let are_all_named = offers.len() == rivals.len();
    let mut message = format!("`{}` is ambiguous", name.name);
    if are_all_named {
        message += &format!(": it could be {}", offers.join(" or "));
    }
    let mut fault = error(511, name.span, message).here("more than one import defines this");
    for &(span, offer) in rivals {
        let text = offer.map_or("one is defined here".into(), |offer| format!("this is `{offer}`"));
        fault = span.into_iter().fold(fault, |fault, span| fault.label(span, text.clone()));
    }
    if are_all_named {
        fault.note("the qualified name says which one is meant")
    } else {
        fault.note("files of one name need qualifiers of their own, as in `\"old/util.stk\" ::old import`")
    }
}

pub(crate) fn private(name: &str, used: Span, module: &str, defined: Option<Span>) -> Diagnostic {
    let fault = error(512, used, format!("`{name}` is private to the module `{module}`"));
    let fault = defined.into_iter().fold(fault, |fault, span| fault.label(span, "defined here"));
    fault.note(format!("`{module}` shows only what its `export` lists"))
}

pub(crate) fn private_field(used: Span, field: &Ident, owner: &str) -> Diagnostic {
    error(512, used, format!("the field `{}` of `{owner}` is private", field.name))
        .label(field.span, "defined here")
        .note("a file with an `export` keeps its fields that start with `_` to itself")
}

pub(crate) fn private_parts(at: &Use, field: &Ident) -> Diagnostic {
    error(512, at.span, format!("the constructor and the pattern of `{}` are private", at.name))
        .label(field.span, "because this field is")
        .note("other files make and read such a struct through the functions that its own file exports")
}

pub(crate) fn stray_export(at: &Use) -> Diagnostic {
    error(513, at.span, "`export` does not follow a list of names at the top level").note(EXPORT_FORM)
}

/// `is_word` says that `::` before it would make it one.
pub(crate) fn export_of_no_identifier(span: Span, is_word: bool) -> Diagnostic {
    let fault = error(513, span, "`export` lists identifiers such as `::area`, and nothing else");
    if is_word { fault.help("put `::` before the name").fix(span.before(), "::") } else { fault.note(EXPORT_FORM) }
}

pub(crate) fn export_of_unknown<'a>(name: &Ident, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let message = format!("`{}` cannot be exported: this file neither defines nor imports it", name.name);
    suggest(error(513, name.span, message), &name.name, known)
}

pub(crate) fn export_of_variant(name: &Ident, owner: &str) -> Diagnostic {
    error(513, name.span, format!("`{}` cannot be exported on its own", name.name))
        .note(format!("the variants of `{owner}` are exported with it"))
}

pub(crate) fn exported_twice(name: &Ident, bare: &str) -> Diagnostic {
    error(513, name.span, format!("this file already exports something else as `{bare}`"))
}
