//! Names that are unknown, taken or unused.

use super::{Use, error, members, suggest, translate, warning};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::Ident;
use crate::syntax::tree::{Tree, TreeKind};

pub(crate) const UNUSED_NAME: Code = Code::Warning(2);

/// What other languages call a word.
const ELSEWHERE: &[(&[&str], &str)] = &[
    (&["=", "==="], "=="),
    (&["<>"], "!="),
    (&["&&"], "and"),
    (&["||"], "or"),
    (&["!"], "not"),
    (&["&"], "bitand"),
    (&["|"], "bitor"),
    (&["xor"], "bitxor"),
    (&["<<"], "shl"),
    (&[">>"], "shr"),
    (&["**", "pow"], "^"),
    (&["mod", "rem"], "%"),
    (&[".", "println", "puts"], "print"),
    (&["len", "size"], "length"),
    (&["fold"], "reduce"),
    (&["foreach", "for_each"], "each"),
    (&["append"], "push"),
    (&["nth"], "at"),
    (&["negate"], "neg"),
    (&["to_string", "to_str"], "str"),
    (&["apply"], "call"),
];

pub(crate) fn unknown_word<'a>(span: Span, name: &str, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let fault = error(501, span, format!("unknown word `{name}`")).here("not defined");
    if let Some((_, ours)) = ELSEWHERE.iter().find(|(theirs, _)| theirs.contains(&name)) {
        return translate(fault, ours);
    }
    match name {
        "else" | "then" | "elif" => fault.help("a conditional is written `condition { then } { else } if`"),
        "i" | "I" | "it" => {
            fault.help(format!("a loop pushes its counter or element, which has no name until `{{ {name} }} let`"))
        }
        "loop" | "do" => fault.help("an endless loop is written `{ true } { body } while`"),
        "," | ";" => fault.help("words and elements are separated by spaces alone").fix(span, ""),
        "--" => fault.help("`--` belongs in an effect, `(inputs -- outputs)`; a comment starts with `//`"),
        "=>" => fault.help("`=>` belongs between a pattern and its block, in the arms of `match`"),
        _ => suggest(fault, name, known),
    }
}

pub(crate) fn bare_variant(span: Span, name: &str, owner: &str) -> Diagnostic {
    let full = format!("{owner}::{name}");
    error(501, span, format!("unknown word `{name}`"))
        .here("not defined")
        .help(format!("outside patterns, a variant is written with its type: `{full}`"))
        .fix(span, full)
}

pub(crate) fn out_of_scope(span: Span, bound: &Ident) -> Diagnostic {
    error(501, span, format!("unknown word `{}`", bound.name))
        .here("not defined here")
        .label(bound.span, "this name ends with the block that it is in")
        .help("only what a block leaves on the stack outlasts it")
}

/// `alone` is the whole `{ name } let`, if that binds nothing else.
pub(crate) fn top_level_name(span: Span, name: &str, bound: Span, alone: Option<Span>) -> Diagnostic {
    let fault = error(501, span, format!("unknown word `{name}`"))
        .here("not defined here")
        .label(bound, "definitions cannot see this name")
        .note(super::comptime::NO_GLOBAL_STATE);
    let constant = format!("::{name} const");
    alone
        .into_iter()
        .fold(fault, |fault, span| fault.help(format!("make it a constant: `{constant}`")).fix(span, &constant))
}

pub(crate) fn defined_twice(name: &Ident, earlier: Option<Span>) -> Diagnostic {
    let fault = error(502, name.span, format!("`{}` is defined twice", name.name)).here("defined again here");
    earlier.into_iter().fold(fault, |fault, span| fault.label(span, "first defined here")).help("rename one of them")
}

pub(crate) fn function_named_as_operator(name: &Ident, owner: &str, declared: Option<Span>) -> Diagnostic {
    let fault =
        error(503, name.span, format!("a function cannot be named `{}`, which is an operator of `{owner}`", name.name));
    let fault = declared.into_iter().fold(fault, |fault, span| fault.label(span, "the operator is declared here"));
    fault.help(format!("choose another name, or give your type the operator with `::{owner} {{ … }} ::Type impl`"))
}

pub(crate) fn code_in_import(code: &[Tree]) -> Option<Diagnostic> {
    let first = code.iter().find(|tree| !matches!(tree.kind, TreeKind::Error))?;
    let fault = error(505, first.span, "an imported file holds definitions only").here("code outside any definition");
    Some(fault.help("move this code into a function, or into the main file"))
}

pub(crate) fn reserved(name: &Ident) -> Diagnostic {
    error(506, name.span, format!("`{}` cannot be used as a name", name.name))
        .help("a name may shadow any word but the control and definition words")
}

pub(crate) fn private_constructor(at: &Use) -> Diagnostic {
    let fault = error(507, at.span, format!("the parts of `{}` belong to the library", at.name));
    match at.name.as_str() {
        "Ratio" => fault.help("make one with `ratio`"),
        "Map" | "Set" | "Random" => fault.help(format!("make one with `{}::new`", at.name)),
        _ => fault,
    }
}

pub(crate) fn unknown_variant(span: Span, name: &str, owner: &str, known: Vec<&str>) -> Diagnostic {
    let fault = error(508, span, format!("`{owner}` has no variant `{name}`")).note(members("variant", &known));
    suggest(fault, name, known.into_iter())
}

pub(crate) fn trait_in_code(at: &Use) -> Diagnostic {
    error(509, at.span, format!("`{}` is a trait, not a word", at.name))
        .help(format!("in a bound or an impl it is written `::{}`", at.name))
}

pub(crate) fn label_in_code(span: Span, text: &str) -> Diagnostic {
    let fault = error(509, span, format!("`{text}` is a label, not a word")).note("labels belong in definitions");
    let read = format!(".{}", text.trim_end_matches(':'));
    fault.help(format!("to read a field, write `{read}`")).fix(span, read)
}

pub(crate) fn definition_in_code(at: &Use) -> Diagnostic {
    error(510, at.span, format!("`{}` can only stand at top level", at.name))
        .help("definitions are read before any code runs, so their parts must be written out just before the word")
}

pub(crate) fn unused_function(name: &Ident) -> Diagnostic {
    warning(1, name.span, format!("the function `{}` is never used", name.name))
        .help("a function whose name starts with `_` may be unused")
}

/// `hides` is a name of an outer block that it shadows.
pub(crate) fn unused_name(name: &Ident, hides: Option<Span>) -> Diagnostic {
    let fault = Diagnostic::new(UNUSED_NAME, name.span, format!("the name `{}` is never used", name.name));
    match hides {
        Some(outer) => fault.label(outer, "this one keeps its value").help(
            "`let` does not assign: it makes a new name until the block ends. Keep a changing value on the stack",
        ),
        None => fault.help("write `_` to drop the value").guess(name.span, "_"),
    }
}
