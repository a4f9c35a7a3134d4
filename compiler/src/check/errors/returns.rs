//! An `or_return` whose function cannot return what it has.

use super::{Picture, Use, a, error};
use crate::check::display::show_stack;
use crate::diagnostics::Diagnostic;
use crate::source::Span;

/// `failure` is the type of the `None` or the `Err`. `last` is the function's last output, which `effect` declares.
pub(crate) fn wrong_failure(at: &Use, failure: &str, last: Option<&str>, effect: Option<Span>) -> Diagnostic {
    let is_option = head_of(failure) == Some("Option");
    let what = if is_option { "`None`".into() } else { a(failure) };
    let instead = last.map_or("the function has no output".into(), |last| format!("the function gives {}", a(last)));
    let fault = error(210, at.span, format!("`{}` would return {what}, but {instead}", at.name));
    let fault = effect.into_iter().fold(fault, |fault, span| fault.label(span, "declared here"));
    fault.note(match last.and_then(head_of) {
        Some("Result") if is_option => "`error ok_or` turns an Option into a Result",
        Some("Result") => "the types of the errors differ; `{ … } map_err` turns one into another",
        Some("Option") => "an Option has no place for an error; `match` can drop it",
        _ => "it works in a function whose last output is a Result or an Option",
    })
}

/// `wanted` are the outputs beneath the last.
pub(crate) fn missing_outputs(at: &Use, wanted: &[String], found: &Picture, effect: Option<Span>) -> Diagnostic {
    let message = format!("`{}` needs {} at the bottom of the stack", at.name, show_stack(wanted));
    let fault = error(210, at.span, message).here(format!("finds {found} beneath its operand"));
    let fault = effect.into_iter().fold(fault, |fault, span| fault.label(span, "declared here"));
    fault.note("it takes the function's other outputs from there; a value in a name does not count")
}

/// `Result` for `Result<i64 String>`, also where a type of the program's makes that `std::Result`.
fn head_of(ty: &str) -> Option<&str> {
    ty.split_once('<').map(|(head, _)| head.trim_start_matches("std::"))
}
