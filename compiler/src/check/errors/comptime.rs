//! Values that must be known at compile time, and those that exist only then.

use super::{Shown, Use, counted, error, warning, with_origins};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::Ident;

pub(super) const NO_GLOBAL_STATE: &str = "there is no global state: a value that is made at run time is named with `let`, and a function takes it as an input";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Count,
    Shape,
    Names,
    Arms,
    Code,
    CodeOrText,
    Condition,
    LoopTest,
    Type,
    Field,
    Template,
}

pub(crate) enum TemplateFault {
    Unopened,
    Unclosed,
    Named(String),
    Options(String),
}

pub(crate) fn not_known(at: &Use, wanted: Wanted, found: &Shown) -> Diagnostic {
    let name = &at.name;
    let (what, help) = match wanted {
        Wanted::Count => (
            "a count that is known at compile time",
            "it is a literal or a constant; to choose at run time, put the values in an array".into(),
        ),
        Wanted::Shape => {
            ("a shape that is written out", "the number of lengths decides the type, so write them as `[2 3 4]`".into())
        }
        Wanted::Names => ("a block of names", "the form is `value { name } let`".into()),
        Wanted::Arms => ("a block of arms", "the form is `value { pattern => { … } } match`".into()),
        Wanted::Code if found.ty == "TokenString" => {
            ("a block or a lambda", "declare the input with its effect, as in `((i64 -- i64) --)`".into())
        }
        Wanted::Code => ("a block or a lambda", "a block is code in braces: `{ … }`".into()),
        Wanted::CodeOrText => ("a block, a lambda or text", "code stands in braces or quotes".into()),
        Wanted::Condition => {
            ("a condition beneath its blocks", "the condition is a value, not a block: `a b < { … } { … } if`".into())
        }
        Wanted::LoopTest => (
            "its condition as a block",
            "it runs before each round, so it goes in braces: `{ dup 10 < } { … } while`".into(),
        ),
        Wanted::Type => ("a type", format!("name the type first, as in `i64 {name}` or `::Point {name}`")),
        Wanted::Field => ("the name of a field", format!("it has two colons, as in `::x {name}`")),
        Wanted::Template => (
            "text that is known at compile time",
            format!("the text fixes how many values are taken, so it comes last: `value \"{{}}\" {name}`"),
        ),
    };
    let is_right_type =
        matches!((wanted, found.ty.as_str()), (Wanted::Template, "String") | (Wanted::Field, "Identifier"))
            || wanted == Wanted::Count && found.ty.starts_with(['i', 'u'])
            || wanted == Wanted::Shape;
    let instead = if is_right_type { "one that is known only at run time".into() } else { found.described() };
    let fault = with_origins(
        error(601, at.span, format!("`{name}` needs {what}, but finds {instead}")),
        std::slice::from_ref(found),
    );
    fault.help(help)
}

pub(crate) fn not_a_value(found: &Shown) -> Diagnostic {
    let fault = error(602, found.origin, format!("{} exists only at compile time", found.described()))
        .here("used here as a run-time value");
    fault.help(match found.ty.as_str() {
        Shown::BLOCK => "to take code, a function declares its effect, as in `((i64 -- i64) --)`",
        "Type" => "a type name goes before `as` or `parse`; a variant is written `Type::Variant`",
        _ => "round brackets declare an effect; they do not group code",
    })
}

/// `culprit` is the last word, if it leaves too much.
pub(crate) fn const_without_value(name: &Ident, culprit: Option<Span>) -> Diagnostic {
    let fault = error(603, name.span, format!("the constant `{}` has no value", name.name));
    let fault = culprit.into_iter().fold(fault, |fault, span| fault.label(span, "this leaves more than one value"));
    fault.help(format!("the code just before the name must give one value: `2 5 * ::{} const`", name.name))
}

pub(crate) fn const_cycle(name: &Ident, used: Span) -> Diagnostic {
    error(603, used, format!("the constant `{}` depends on itself", name.name)).label(name.span, "defined here")
}

pub(crate) fn const_has_effect(name: &Ident, span: Span) -> Diagnostic {
    error(603, span, format!("the constant `{}` is not known at compile time", name.name))
        .here("this reads or changes the world")
        .note(NO_GLOBAL_STATE)
}

pub(crate) fn const_hides_effect(name: &Ident, span: Span) -> Diagnostic {
    warning(12, span, format!("the constant `{}` reads or changes the world", name.name))
        .here("this runs code that has an effect")
        .note("a constant is worked out only once, so its later uses do not repeat the effect")
        .note(NO_GLOBAL_STATE)
}

pub(crate) fn count_too_small(at: &Use, origin: Span, count: i64, least: i64) -> Diagnostic {
    let fault = error(604, at.span, format!("`{}` cannot take the count {count}", at.name));
    with_origins(fault, &[Shown { ty: format!("must be at least {least}"), origin }])
}

pub(crate) fn bad_template(span: Span, fault: TemplateFault) -> Diagnostic {
    let (message, help) = match fault {
        TemplateFault::Unopened => {
            ("this format has a `}` without a `{`".into(), "`}}` stands for the brace itself".into())
        }
        TemplateFault::Unclosed => {
            ("this format has a `{` without a `}`".into(), "`{{` stands for the brace itself".into())
        }
        TemplateFault::Named(name) => (
            format!("a placeholder holds a name and its fields, but this one holds `{name}`"),
            "`{}` takes a value from the stack, and `{{` stands for a brace".into(),
        ),
        TemplateFault::Options(written) => (
            format!("`{written}` is not a placeholder"),
            String::from(
                "placeholders look like `{}`, `{:.3}`, `{:>8}`, `{:<8}`, `{:^8}`, `{:08x}`, `{:+e}` and `{:?}`",
            ),
        ),
    };
    error(605, span, message).help(help)
}

pub(crate) fn unformatted(text: Span, name: &str) -> Diagnostic {
    warning(14, text, format!("this text is used as it stands, and does not show the value of `{name}`"))
        .help("`format` fills its placeholders")
        .fix(text.after(), " format")
}

pub(crate) fn word_in_placeholder(name: &Ident) -> Diagnostic {
    error(605, name.span, format!("`{}` is neither a name from `let` or a pattern, nor a constant", name.name))
        .note("a placeholder runs no code; `{}` takes a value from the stack")
}

pub(crate) fn eval_needs_effect(at: &Use, text: Span) -> Diagnostic {
    let name = &at.name;
    error(606, at.span, format!("`{name}` needs the effect of text that is compiled at run time"))
        .label(text, "the compiler cannot tell what this does to the stack")
        .help(format!("the effect goes before the word, as in `(i64 -- i64) {name}`"))
}

pub(crate) fn try_eval_outputs(tuple: Span, count: usize) -> Diagnostic {
    error(606, tuple, format!("`try_eval` needs an effect with one output, but this has {}", counted(count, "output")))
        .help("the output becomes the `Ok` of a `Result`; gather several in a struct or an array")
}
