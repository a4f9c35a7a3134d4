//! Brackets that do not match.

use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::lexer::Bracket;
use crate::syntax::limits;

/// `outer_closer` ends the group around it, if the file does not end first.
pub(crate) fn unclosed(bracket: Bracket, span: Span, outer_closer: Option<Span>) -> Diagnostic {
    let (opener, closer) = (bracket.opener(), bracket.closer());
    let mut fault =
        Diagnostic::new(Code::Error(110), span, format!("this `{opener}` is never closed")).here("opened here");
    if let Some(outer) = outer_closer {
        fault = fault.label(outer, format!("expected `{closer}` before this, which closes an outer bracket"));
    }
    match bracket {
        Bracket::Angle => fault
            .note("`<` directly after a name starts type arguments, which end with `>` on the same line")
            .help("add the `>`; or, to compare two values, put spaces around the operator: `a b <`"),
        _ => fault.help(format!("add the missing `{closer}`")),
    }
}

/// For a group that is [`unclosed`], and seems to end before `word`.
pub(crate) fn ended_by_layout(fault: Diagnostic, word: Span) -> Diagnostic {
    fault.label(word, "by its indentation, this is outside")
}

/// `early` is an opener and the closer that ended it sooner than its indentation suggests.
pub(crate) fn stray_closer(bracket: Bracket, span: Span, early: Option<(Span, Span)>) -> Diagnostic {
    let (opener, closer) = (bracket.opener(), bracket.closer());
    let fault = Diagnostic::new(Code::Error(111), span, format!("this `{closer}` closes nothing"))
        .here(format!("no `{opener}` is open here"));
    match early {
        Some((opened, closed)) => fault
            .label(opened, format!("this `{opener}`…"))
            .label(closed, "…is already closed here")
            .help(format!("remove one `{closer}`, or add the missing `{opener}`")),
        None => fault.help(format!("remove it, or add the missing `{opener}`")),
    }
}

pub(crate) fn wrong_closer(open: Bracket, opened: Span, found: Bracket, span: Span) -> Diagnostic {
    Diagnostic::new(Code::Error(112), span, format!("`{}` is closed by `{}`", open.opener(), found.closer()))
        .here(format!("expected `{}`", open.closer()))
        .label(opened, "opened here")
        .help(format!("write `{}`", open.closer()))
        .fix(span, open.closer())
}

pub(crate) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(Code::Error(900), span, format!("brackets nest more than {} deep", limits::NESTING))
        .here("one too many")
        .help("move the inner code into functions of its own")
}
