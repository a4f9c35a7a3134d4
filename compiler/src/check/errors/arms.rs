//! Faults in the tests of `cond`, in guards, in alternatives, and in the patterns of `let`.

use super::{Picture, Shown, Use, a, error, quoted, table, warning, with_origins};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::Ident;

pub(crate) const GUARD_STACK: &str = "a guard runs on an empty stack, and has only the names of its pattern to go by";

pub(crate) fn no_clauses(at: &Use, found: &Shown) -> Diagnostic {
    let fault = error(601, at.span, format!("`cond` needs a block of arms, but finds {}", found.described()));
    with_origins(fault, std::slice::from_ref(found)).note("it is written `{ { test } => { … } _ => { … } } cond`")
}

pub(crate) fn bad_test(test: Span, before: &Picture, after: &Picture) -> Diagnostic {
    let fault = error(209, test, "a test of `cond` must add one value, and leave the rest of the stack as it is")
        .here(format!("leaves {after}"))
        .note(table(&[("before", before.to_string()), ("after", after.to_string())]));
    if after.depth <= before.depth && before.depth > 0 {
        fault.note("the later tests and the arms get the same values, so a test works on copies: `{ dup 0 < }`")
    } else {
        fault
    }
}

pub(crate) fn bad_guard(guard: Span, after: &Picture) -> Diagnostic {
    error(209, guard, "a guard must leave one value").here(format!("leaves {after}")).note(GUARD_STACK)
}

pub(crate) fn no_default(at: &Use, arm: Span, before: &Picture, after: &Picture) -> Diagnostic {
    error(204, arm, "this arm changes the stack, but its `cond` has no `_` arm")
        .here(format!("leaves {after}"))
        .label(at.span, format!("leaves {before} if no test passes"))
        .note("without a last arm `_ => { … }`, each arm must leave the types that it found")
}

pub(crate) fn after_default(span: Span) -> Diagnostic {
    warning(4, span, "unreachable arm").here("the `_` before it takes every case")
}

pub(crate) fn unreachable_alternative(span: Span) -> Diagnostic {
    warning(4, span, "unreachable alternative").here("earlier patterns match all that this does")
}

pub(crate) fn let_can_fail(span: Span, subject: &Shown, missing: &[String]) -> Diagnostic {
    let cases = if missing == ["_"] { format!("every {}", subject.ty) } else { quoted(missing) };
    let fault = error(704, span, format!("a pattern in `let` must not fail, but this one does not cover {cases}"));
    with_origins(fault, std::slice::from_ref(subject))
        .note("`match` takes a pattern that can fail, with arms for the rest")
}

pub(crate) fn name_missing(name: &Ident, alternative: Span) -> Diagnostic {
    error(705, alternative, format!("this alternative does not bind `{}`", name.name))
        .label(name.span, "bound here")
        .note("all alternatives bind the same names")
}

pub(crate) fn name_differs(name: &Ident, ty: &str, first: Span, first_ty: &str) -> Diagnostic {
    error(705, name.span, format!("`{}` has different types in the alternatives", name.name))
        .here(a(ty))
        .label(first, a(first_ty))
}

pub(crate) fn pushes_differ(alternative: (Span, &Picture), first: (Span, &Picture)) -> Diagnostic {
    error(705, alternative.0, "the alternatives push different values")
        .here(format!("pushes {}", alternative.1))
        .label(first.0, format!("pushes {}", first.1))
        .note("a variant without `( )` pushes what it holds; with `_` for each value, it pushes nothing")
}

pub(crate) fn not_an_array(span: Span, subject: &Shown) -> Diagnostic {
    let fault = error(702, span, format!("this pattern is for an array, but the value is {}", subject.described()));
    let fault = with_origins(fault, std::slice::from_ref(subject));
    if subject.ty == "String" { fault.note("the `chars` of a string are an array") } else { fault }
}

pub(crate) fn rest_in_code(span: Span) -> Diagnostic {
    error(509, span, "`..` with a name belongs in an array pattern").note("in code, arrays are joined with `concat`")
}

pub(crate) fn no_pattern(name: &Ident) -> Diagnostic {
    error(702, name.span, format!("`{}` cannot be a pattern", name.name))
        .note("a name in a pattern is a struct, a variant, or a constant that is a literal and has a capital")
}
