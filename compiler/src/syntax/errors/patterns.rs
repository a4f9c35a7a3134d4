//! Faulty token strings for `match`, `cond` and `let`.

use super::{describe, needless_colons};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::Ident;
use crate::syntax::tree::{Tree, TreeKind};

const ARM: Code = Code::Error(127);
const NAMES: Code = Code::Error(128);

/// Whose arms are being read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arms {
    Match,
    Cond,
}

impl Arms {
    /// What stands before an arrow.
    fn head(self) -> &'static str {
        if self == Arms::Match { "pattern" } else { "test" }
    }

    fn form(self) -> &'static str {
        match self {
            Arms::Match => "each arm is `pattern => { code }`",
            Arms::Cond => "each arm is `{ test } => { code }`, and the last may be `_ => { code }`",
        }
    }
}

pub(crate) fn not_a_pattern(tree: &Tree) -> Diagnostic {
    let fault = Diagnostic::new(ARM, tree.span, format!("expected a pattern, found {}", describe(tree)));
    match needless_colons(tree) {
        Some(colons) if matches!(tree.kind, TreeKind::Identifier(_)) => {
            fault.help("write it without `::`").fix(colons, "")
        }
        Some(colon) => fault.help(Arms::Match.form()).fix(colon, " =>"),
        None if matches!(tree.kind, TreeKind::Block(_)) => fault
            .note("a guard follows a pattern, as in `n { n 0 > } => { code }`; arms with tests alone are for `cond`"),
        None => fault
            .note("a pattern is a variant such as `Some(x)`, an array such as `[a b]`, a literal, a name or `_`")
            .help(Arms::Match.form()),
    }
}

pub(crate) fn not_a_test(tree: &Tree) -> Diagnostic {
    Diagnostic::new(ARM, tree.span, format!("expected a test in braces, found {}", describe(tree)))
        .help(Arms::Cond.form())
}

pub(crate) fn missing_arrow(arms: Arms, head: Span, found: Option<&Tree>) -> Diagnostic {
    let Some(found) = found else {
        return Diagnostic::new(ARM, head, format!("expected `=>` and a block after this {}", arms.head()))
            .help(arms.form());
    };
    let fault = Diagnostic::new(ARM, found.span, format!("expected `=>`, found {}", describe(found)))
        .label(head, format!("after this {}", arms.head()))
        .help(arms.form());
    match found.plain_word().map(|word| word.as_str()) {
        Some("->" | "=" | "--") => fault.fix(found.span, "=>"),
        Some("if" | "when") if arms == Arms::Match => fault.note("a guard is a block: `n { n 0 > } => { code }`"),
        _ if matches!(found.kind, TreeKind::Block(_)) => fault.fix(head.after(), " =>"),
        _ => fault,
    }
}

pub(crate) fn missing_arm_body(arms: Arms, arrow: Span, found: Option<&Tree>) -> Diagnostic {
    Diagnostic::new(ARM, found.map_or(arrow, |found| found.span), "expected a block after `=>`").help(arms.form())
}

pub(crate) fn missing_alternative(bar: Span) -> Diagnostic {
    Diagnostic::new(ARM, bar, "expected a pattern after `|`")
}

pub(crate) fn rest_outside_array(span: Span) -> Diagnostic {
    Diagnostic::new(ARM, span, "`..` stands only in an array pattern, as in `[head ..others]`")
        .note("a struct or variant has one pattern for each of its values, which may be `_`")
}

pub(crate) fn second_rest(span: Span, first: Span) -> Diagnostic {
    Diagnostic::new(ARM, span, "an array pattern has one `..` at most")
        .label(first, "this one already takes the elements that are left over")
}

pub(crate) fn not_a_name(tree: &Tree) -> Diagnostic {
    let fault = Diagnostic::new(NAMES, tree.span, format!("`let` expects names, but found {}", describe(tree)));
    match needless_colons(tree) {
        Some(colons) => fault.help("write the bare name: `{ a b } let`").fix(colons, ""),
        None => fault.help("the values come first, then their names: `1 2 { a b } let`"),
    }
}

pub(crate) fn name_repeated(name: &Ident, earlier: Span) -> Diagnostic {
    Diagnostic::new(NAMES, name.span, format!("this `let` names `{}` twice", name.name))
        .label(earlier, "first here")
        .help("give each value its own name, or `_` to drop it")
}
