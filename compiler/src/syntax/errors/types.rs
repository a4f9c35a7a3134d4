//! Faulty signatures, types and bounds.

use super::{describe, needless_colons};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::Ident;
use crate::syntax::tree::{Tree, TreeKind};

const SIGNATURE: Code = Code::Error(122);
const TYPE: Code = Code::Error(123);

pub(crate) fn no_divider(tuple: Span, arrow: Option<Span>) -> Diagnostic {
    let fault = |span| Diagnostic::new(SIGNATURE, span, "this type tuple has no `--`");
    match arrow {
        Some(arrow) => fault(arrow).help("write `--` between the inputs and the outputs").fix(arrow, "--"),
        None => fault(tuple)
            .note("parentheses hold types; they do not group code or pass arguments")
            .help("write `(inputs -- outputs)`; either side may be empty, as in `(i64 --)`"),
    }
}

pub(crate) fn second_divider(span: Span, first: Span) -> Diagnostic {
    Diagnostic::new(SIGNATURE, span, "this type tuple has more than one `--`")
        .label(first, "the inputs end here")
        .help("a function type has parentheses of its own: `(T (T -- T) -- T)`")
}

pub(crate) fn not_a_type(tree: &Tree) -> Diagnostic {
    let fault = Diagnostic::new(TYPE, tree.span, format!("expected a type, found {}", describe(tree)));
    match (&tree.kind, needless_colons(tree)) {
        (TreeKind::Identifier(_), Some(colons)) => fault.help("write the type without `::`").fix(colons, ""),
        (TreeKind::Label(_), _) => fault
            .note("a signature lists types only")
            .help("name the inputs in the body, with `{ a b } let`; give bounds after the name, as in `::f<T:Number>`"),
        (TreeKind::List(_), _) => fault.help("the type of an array is written `Array<i64>`"),
        _ => fault.help("types are written like `i64`, `Array<String>` or `(i64 -- bool)`"),
    }
}

pub(crate) fn not_a_parameter(tree: &Tree) -> Diagnostic {
    Diagnostic::new(TYPE, tree.span, format!("expected a type parameter, found {}", describe(tree)))
        .help("parameters are names, each with any bounds: `<T U:Number V:Addable+Orderable>`")
}

pub(crate) fn missing_bound(name: &Ident) -> Diagnostic {
    Diagnostic::new(TYPE, name.span, format!("the bounds of `{}` end without a trait", name.name))
        .help(format!("name one, as in `{}:Number`", name.name))
}

pub(crate) fn not_a_trait(tree: &Tree) -> Diagnostic {
    Diagnostic::new(TYPE, tree.span, format!("expected a trait, found {}", describe(tree)))
        .help("traits are listed like `[ ::Addable ::Orderable ]`")
}
