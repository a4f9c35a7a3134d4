//! Faulty patterns, and matches that miss a value.

use super::{Shown, Use, a, counted, error, quoted, warning, with_origins};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::Ident;

/// `last_arm` is the body of the last arm.
pub(crate) fn not_exhaustive(at: &Use, subject: &Shown, missing: &[String], last_arm: Option<Span>) -> Diagnostic {
    let fault = match missing {
        [only] if only == "_" => error(701, at.span, format!("this `match` does not cover every {}", subject.ty))
            .help("a last arm `_ => { … }` takes all the rest"),
        _ => error(701, at.span, format!("this `match` does not cover {}", quoted(missing)))
            .help("each case needs an arm, unless a last arm `_ => { … }` takes all the rest"),
    };
    let arms: String = missing.iter().map(|pattern| format!(" {pattern} => {{ \"unhandled\" panic }}")).collect();
    let help = format!("add {} for {}", if missing.len() == 1 { "an arm" } else { "arms" }, quoted(missing));
    let fault = last_arm.into_iter().fold(fault, |fault, span| fault.help(&help).guess(span.after(), &arms));
    with_origins(fault, std::slice::from_ref(subject))
}

pub(crate) fn wrong_pattern(span: Span, ty: &str, subject: &Shown) -> Diagnostic {
    let fault = error(702, span, format!("this pattern is for {}, but the value is {}", a(ty), subject.described()));
    with_origins(fault, std::slice::from_ref(subject))
}

pub(crate) fn not_a_variant(name: &Ident, subject: &str) -> Diagnostic {
    error(702, name.span, format!("`{}` is not a variant of {subject}", name.name))
        .help("a name to bind starts with a small letter")
}

pub(crate) fn payload_count(span: Span, name: &str, fields: &[String], given: usize) -> Diagnostic {
    let fault =
        error(703, span, format!("`{name}` holds {}, but the pattern has {given}", counted(fields.len(), "value")));
    if fields.is_empty() {
        return fault.help(format!("write just `{name}`")).fix(span, name);
    }
    fault
        .note(format!("it is declared as {name}({})", fields.join(" ")))
        .help("`_` stands for a value that is not needed")
}

pub(crate) fn unreachable_arm(span: Span) -> Diagnostic {
    warning(4, span, "unreachable arm").here("earlier arms match all that this does")
}
