//! Faulty token strings for `match` and `let`.

use super::{describe, needless_colons};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::Ident;
use crate::syntax::tree::{Tree, TreeKind};

const ARM: Code = Code::Error(127);
const NAMES: Code = Code::Error(128);
const ARM_FORM: &str = "each arm is `pattern => { code }`";

pub(crate) fn not_a_pattern(tree: &Tree) -> Diagnostic {
    let fault = Diagnostic::new(ARM, tree.span, format!("expected a pattern, found {}", describe(tree)));
    match needless_colons(tree) {
        Some(colons) if matches!(tree.kind, TreeKind::Identifier(_)) => {
            fault.help("write it without `::`").fix(colons, "")
        }
        Some(colon) => fault.help(ARM_FORM).fix(colon, " =>"),
        None => fault.note("a pattern is a variant such as `Some(x)`, a literal, a name or `_`").help(ARM_FORM),
    }
}

pub(crate) fn missing_arrow(pattern: Span, found: Option<&Tree>) -> Diagnostic {
    let Some(found) = found else {
        return Diagnostic::new(ARM, pattern, "expected `=>` and a block after this pattern").help(ARM_FORM);
    };
    let fault = Diagnostic::new(ARM, found.span, format!("expected `=>`, found {}", describe(found)))
        .label(pattern, "after this pattern")
        .help(ARM_FORM);
    match found.plain_word().map(|word| word.as_str()) {
        Some("->" | "=" | "--") => fault.fix(found.span, "=>"),
        Some("|") => fault.note("an arm has one pattern; write an arm for each"),
        Some("if") => fault.note("an arm has no guard; use `if` inside its block"),
        _ if matches!(found.kind, TreeKind::Block(_)) => fault.fix(pattern.after(), " =>"),
        _ => fault,
    }
}

pub(crate) fn missing_arm_body(arrow: Span, found: Option<&Tree>) -> Diagnostic {
    Diagnostic::new(ARM, found.map_or(arrow, |found| found.span), "expected a block after `=>`")
        .help("put the arm's code in braces: `pattern => { code }`")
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
