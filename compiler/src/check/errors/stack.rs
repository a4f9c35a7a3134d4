//! Words that do not find what they need on the stack, and bodies that leave the wrong thing.

use super::super::display::show_stack;
use super::{INTEGER_RESULT, Picture, Shown, Use, a, counted, error, table, warning, with_origins};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::Name;

pub(crate) const DRAFT_NOTE: &str =
    "this compiles as it is under `--draft`, where `pick` counts from 1 and untouched inputs are dropped";

/// What keeps code from seeing more values.
pub(crate) enum Edge {
    None,
    Signature(Span),
    List,
    /// A block that is given for a function type.
    Block,
    /// The condition of the loop has taken a value away.
    Tested,
}

pub(crate) fn underflow(at: &Use, needed: usize, found: &Picture, effect: Option<String>, edge: Edge) -> Diagnostic {
    let (name, wanted) = (&at.name, counted(needed, "value"));
    let message = match edge {
        Edge::Signature(span)
            if name == "let" && found.depth > 0 && found.slots.iter().all(|slot| span.contains(slot.origin)) =>
        {
            format!("`let` names {wanted}, but the effect gives it only {}", counted(found.depth, "input"))
        }
        _ => format!("`{name}` needs {wanted}, but the stack {}", holds(found)),
    };
    let mut fault = with_origins(error(201, at.span, message).here(format!("finds {found}")), &found.slots);
    if let Some(effect) = effect {
        fault = fault.note(format!("the effect of `{name}` is {effect}"));
    }
    fault.help.extend(form_of(name).map(|form| format!("`{name}` comes after its operands: `{form}`")));
    match edge {
        Edge::None => fault,
        Edge::Tested => fault.note(super::flow::KEEP_TESTED),
        Edge::Signature(span) => {
            fault.secondary.retain(|label| !span.contains(label.span));
            fault.label(span, "the body sees only the inputs declared here")
        }
        Edge::List => fault.help("the code in `[ ]` starts on an empty stack, and sees outer values only by name"),
        Edge::Block => {
            fault.help("a block given to a function starts with its inputs, and sees outer values only by name")
        }
    }
}

fn holds(found: &Picture) -> String {
    if found.depth == 0 { "is empty".into() } else { format!("has only {}", found.depth) }
}

/// How a word is written whose effect does not show the order of its operands.
fn form_of(name: &str) -> Option<String> {
    Some(match name {
        "if" => "condition { then } { else } if".into(),
        "while" => "{ condition } { body } while".into(),
        "for" => "start end { body } for".into(),
        "match" => "value { pattern => { body } } match".into(),
        "when" | "unless" => format!("condition {{ body }} {name}"),
        "reduce" | "foldr" | "scan" => format!("array start {{ step }} {name}"),
        _ => return None,
    })
}

pub(crate) fn pick_too_deep(at: &Use, index: usize, first: usize, found: &Picture) -> Diagnostic {
    let message =
        format!("`{} pick` needs {}, but the stack {}", index + first, counted(index + 1, "value"), holds(found));
    let fault = error(201, at.span, message).here(format!("finds {found}"));
    if first == 0 && index == found.depth && index > 0 { fault.note("`pick` counts from 0") } else { fault }
}

pub(crate) fn too_few_for_template(at: &Use, text: Span, needed: usize, found: &Picture) -> Diagnostic {
    let message =
        format!("`{}` needs {} beneath its text, but finds {}", at.name, counted(needed, "value"), found.depth);
    let fault = error(201, at.span, message)
        .here(format!("finds {found}"))
        .label(text, format!("has {}", counted(needed, "placeholder")));
    fault.help(format!("the values come first: `a b \"{{}} {{}}\" {}`", at.name))
}

pub(crate) struct Operand {
    pub(crate) found: Vec<Shown>,
    pub(crate) expected: Vec<String>,
    /// The one that does not fit.
    pub(crate) index: usize,
    pub(crate) is_integer_result: bool,
    pub(crate) declared: Option<Span>,
}

pub(crate) fn wrong_operand(at: &Use, operand: &Operand) -> Diagnostic {
    let (found, wanted) = (&operand.found[operand.index], &operand.expected[operand.index]);
    let mut fault = error(202, at.span, format!("`{}` needs {}, but finds {}", at.name, a(wanted), found.described()));
    fault = with_origins(fault.here(format!("takes {}", show_stack(&operand.expected))), &operand.found);
    if let Some(span) = operand.declared.filter(|span| operand.found.iter().all(|value| value.origin != *span)) {
        fault = fault.label(span, "declared here");
    }
    let types: Vec<String> = operand.found.iter().map(|value| value.ty.clone()).collect();
    fault = fault.note(table(&[("expected", show_stack(&operand.expected)), ("found", show_stack(&types))]));
    if operand.is_integer_result && wanted.starts_with('f') {
        fault = fault.note(INTEGER_RESULT);
    }
    if matches!(at.name.as_str(), "deref" | "store")
        && operand.declared.is_none()
        && !found.ty.starts_with("ptr<")
        && wanted.starts_with("ptr<")
    {
        fault = fault.note("the top operand is a pointer or a `Shared` cell");
    }
    fault
}

/// An inline word, none of whose `effects` fits.
pub(crate) fn no_form_fits(at: &Use, found: &[Shown], effects: &[String]) -> Diagnostic {
    let subjects: Option<Vec<String>> = effects.iter().map(|effect| subject_of(effect).map(a)).collect();
    let message = match (found, subjects.as_deref()) {
        ([subject, block], Some([others @ .., last])) if block.ty == Shown::BLOCK && !others.is_empty() => {
            format!("`{}` needs {} or {last}, but finds {}", at.name, others.join(", "), subject.described())
        }
        _ => {
            let types: Vec<String> = found.iter().map(|value| value.ty.clone()).collect();
            format!("`{}` cannot take {}", at.name, show_stack(&types))
        }
    };
    let mut rows: Vec<(&str, String)> =
        effects.iter().map(|effect| ("or", effect.replace("TokenString", Shown::BLOCK))).collect();
    rows[0].0 = "its effect";
    with_origins(error(202, at.span, message), found).note(table(&rows))
}

/// The first input of an effect that takes just one value and then code: `Array<T>` in `(Array<T> (T -- U) -- …)`.
fn subject_of(effect: &str) -> Option<&str> {
    let (subject, _) = effect.strip_prefix('(')?.split_once(" (")?;
    let name = subject.split_once('<').filter(|_| subject.ends_with('>')).map_or(subject, |(name, _)| name);
    (!name.contains(' ')).then_some(subject)
}

#[derive(Clone, Copy)]
pub(crate) enum Ending {
    Body(Span),
    Return(Span),
}

pub(crate) struct Mismatch<'a> {
    /// `None` for a lambda.
    pub(crate) name: Option<&'a Name>,
    pub(crate) signature: Option<Span>,
    pub(crate) ending: Ending,
    pub(crate) expected: Vec<String>,
    pub(crate) found: Picture,
    /// Each piece of the body with the stack after it.
    pub(crate) trail: Vec<(String, Picture)>,
}

pub(crate) fn wrong_outputs(mismatch: &Mismatch) -> Diagnostic {
    let Mismatch { name, signature, ending, ref expected, ref found, .. } = *mismatch;
    let wanted = show_stack(expected);
    let subject = name.map_or("this block".into(), |name| format!("`{name}`"));
    let message = |verb: &str| format!("{subject} must leave {wanted}, but {verb} {found}");
    let mut fault = match (ending, signature) {
        (Ending::Return(span), _) => {
            let fault = error(203, span, message("returns with")).here(format!("leaves {found}"));
            signature.into_iter().fold(fault, |fault, span| fault.label(span, format!("declares {wanted}")))
        }
        (Ending::Body(body), Some(signature)) if body != signature => {
            let closing_brace = Span { start: body.end.saturating_sub(1).max(body.start), ..body };
            error(203, signature, message("leaves"))
                .here(format!("declares {wanted}"))
                .label(closing_brace, format!("ends with {found}"))
        }
        (Ending::Body(body), _) => error(203, body, message("leaves")).here(format!("leaves {found}")),
    };
    let differs = |&(index, value): &(usize, &Shown)| {
        found.depth != expected.len() || expected.iter().rev().nth(index) != Some(&value.ty)
    };
    let mut culprits: Vec<Shown> =
        found.slots.iter().rev().enumerate().filter(differs).map(|(_, value)| value.clone()).collect();
    culprits.reverse();
    let has_trail = mismatch.trail.len() > 1;
    let (beneath, top) = found.slots.split_at(found.slots.len().saturating_sub(expected.len()));
    if !expected.is_empty() && !beneath.is_empty() && top.iter().map(|value| &value.ty).eq(expected) {
        let what = if let [only] = beneath { only.described() + " is" } else { "other values are".into() };
        let results = if top.len() == 1 { "result" } else { "results" };
        fault = with_origins(fault, beneath).note(format!("{what} still beneath the {results}"));
    } else if !has_trail || culprits.len() == 1 {
        fault = with_origins(fault, &culprits);
    }
    if has_trail {
        let rows: Vec<(&str, String)> =
            mismatch.trail.iter().map(|(code, stack)| (code.as_str(), stack.to_string())).collect();
        fault = fault.note(format!("the stack through the body:\n{}", table(&rows)));
    }
    fault
}

pub(crate) fn mixed_array(first: &Shown, other: &Shown) -> Diagnostic {
    let fault =
        error(208, other.origin, format!("an array holds one type, but this one has {} and {}", first.ty, other.ty));
    with_origins(fault.here(other.ty.clone()), std::slice::from_ref(first))
        .help("a union can hold values of several types")
}

pub(crate) fn values_left(found: &Picture) -> Diagnostic {
    let top = &found.top(1)[0];
    let verb = if found.depth == 1 { "is" } else { "are" };
    let fault =
        warning(5, top.origin, format!("{} {verb} left on the stack at the end", counted(found.depth, "value")));
    let fault = with_origins(fault.here(top.described()), &found.slots).note(format!("the stack ends as {found}"));
    let has_block = found.slots.iter().any(|slot| slot.ty == Shown::BLOCK);
    fault.help(if has_block {
        "a block runs only when a word such as `call` or `if` takes it"
    } else {
        "a value stays until a word such as `print` or `drop` takes it"
    })
}

/// A test that leaves values, as if they were its verdict. `end` is just after its last word.
pub(crate) fn values_left_by_test(found: &Picture, end: Span) -> Diagnostic {
    let top = &found.top(1)[0];
    if found.slots.iter().any(|slot| slot.ty == Shown::BLOCK) {
        return values_left(found);
    }
    let mut fault = values_left(found).note("a test passes unless it fails at run time, whatever it leaves");
    fault.help.clear();
    if top.ty != "bool" {
        return fault.help("a test checks a value with `assert_eq` or `assert`");
    }
    fault.message = "this test leaves a bool, and passes even if it is false: `assert` it".into();
    fault.help("write `assert` after the condition").fix(end, " assert")
}
