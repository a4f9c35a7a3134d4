//! Misuses of `Shared` and `Weak`.

use super::{Shown, Use, a, error, with_origins};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::Ident;

pub(crate) fn const_makes_cell(name: &Ident, span: Span) -> Diagnostic {
    error(520, span, format!("the constant `{}` cannot make a shared cell", name.name))
        .here("this makes a cell")
        .note("every use of the constant would get the same cell, and could change it")
        .help(format!("write `{{ {} }} let`, and pass the cell to the functions that need it", name.name))
}

pub(crate) fn not_upgraded(at: &Use, found: &Shown) -> Diagnostic {
    let fault = error(521, at.span, format!("`{}` cannot look inside {}", at.name, found.described()));
    with_origins(fault, std::slice::from_ref(found))
        .note("its cell may have been freed")
        .help("`upgrade` gives an `Option` of the cell: `match` on that, or write `upgrade unwrap`")
}

pub(crate) fn wrong_referent(at: &Use, found: &Shown, wanted: &str) -> Diagnostic {
    let fault = error(202, at.span, format!("`{}` needs {}, but finds {}", at.name, a(wanted), found.described()));
    with_origins(fault, std::slice::from_ref(found))
}
