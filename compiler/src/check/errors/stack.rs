//! Words that do not find what they need on the stack, and bodies that leave the wrong thing.

use super::super::display::show_stack;
use super::{
    INTEGER_RESULT, Picture, Shown, Use, a, conversion, counted, error, offer_conversion, offer_swap, table, warning,
    with_origins,
};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::tree::{Tree, TreeKind};

pub(crate) const DRAFT_HELP: &str =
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

/// `following` is the next tree, with its text.
pub(crate) fn underflow(
    at: &Use,
    needed: usize,
    found: &Picture,
    effect: Option<String>,
    edge: Edge,
    following: Option<(&Tree, &str)>,
) -> Diagnostic {
    let name = &at.name;
    let holds = if found.depth == 0 { "is empty".into() } else { format!("has only {}", found.depth) };
    let mut fault = error(201, at.span, format!("`{name}` needs {}, but the stack {holds}", counted(needed, "value")));
    fault = with_origins(fault.here(format!("finds {found}")), &found.slots);
    if let Some(effect) = effect {
        fault = fault.note(format!("the effect of `{name}` is {effect}"));
    }
    let is_symbol = !name.contains(char::is_alphabetic) || matches!(name.as_str(), "and" | "or");
    match following.map(|(tree, text)| (&tree.kind, tree.span, text)) {
        Some((TreeKind::Block(_), ..)) => return fault.help(postfix_help(name)),
        Some((TreeKind::Literal(_) | TreeKind::Word(_) | TreeKind::List(_), span, text))
            if is_symbol && needed == 2 && found.depth == 1 && text.len() < 30 && !is_sink(text) =>
        {
            return fault
                .help(format!("an operator comes after both of its operands: write `{text} {name}`"))
                .fix(at.span.to(span), format!("{text} {name}"));
        }
        Some((TreeKind::Literal(_) | TreeKind::List(_), span, text))
            if needed == found.depth + 1 && text.len() < 30 =>
        {
            return fault
                .help(format!("a word comes after its operands: write `{text} {name}`"))
                .fix(at.span.to(span), format!("{text} {name}"));
        }
        Some((TreeKind::Tuple(_), ..)) => {
            return fault.help(format!("a word comes after its operands, without brackets: `a b {name}`"));
        }
        _ => {}
    }
    if matches!(name.as_str(), "reduce" | "foldr" | "scan") && found.depth == 2 {
        return fault
            .help(format!("the starting value goes between the array and the block: `[1 2 3] 0 {{ + }} {name}`"));
    }
    match edge {
        Edge::None => fault,
        Edge::Tested => fault.help(super::flow::KEEP_TESTED),
        Edge::Signature(span) => {
            fault.secondary.retain(|label| !span.contains(label.span));
            fault.label(span, "the body sees only the inputs declared here")
        }
        Edge::List => {
            fault.help("the code in `[ ]` starts on an empty stack: name outer values with `let` to use them there")
        }
        Edge::Block => fault.help(
            "a block given to a function sees only its own inputs: name outer values with `let` to use them there",
        ),
    }
}

fn is_sink(word: &str) -> bool {
    matches!(word, "print" | "emit" | "drop" | "if")
}

/// For a word that was written before its block.
pub(super) fn postfix_help(name: &str) -> String {
    let form = match name {
        "if" => "condition { then } { else } if".into(),
        "while" => "{ condition } { body } while".into(),
        "for" => "start end { body } for".into(),
        "match" => "value { pattern => { body } } match".into(),
        "let" => "value { name } let".into(),
        "when" | "unless" => format!("condition {{ body }} {name}"),
        _ => format!("{{ … }} {name}"),
    };
    format!("`{name}` comes after its blocks: `{form}`")
}

pub(crate) fn pick_too_deep(
    at: &Use,
    index: usize,
    first: usize,
    literal: Option<Span>,
    found: &Picture,
) -> Diagnostic {
    let holds = if found.depth == 0 { "is empty".into() } else { format!("has only {}", found.depth) };
    let message = format!("`{} pick` needs {}, but the stack {holds}", index + first, counted(index + 1, "value"));
    let fault = error(201, at.span, message).here(format!("finds {found}"));
    if first != 0 || index != found.depth || index == 0 {
        return fault;
    }
    let mut fault = fault.help(format!("`pick` counts from 0, so the deepest value is `{} pick`", index - 1));
    if let Some(span) = literal {
        fault = fault.fix(span, (index - 1).to_string());
    }
    fault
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
    pub(crate) is_reversed: bool,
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
    if operand.is_reversed {
        return offer_swap(fault, at);
    }
    if operand.is_integer_result && wanted.starts_with('f') {
        fault = fault.note(INTEGER_RESULT);
    }
    offer_conversion(
        fault,
        found,
        wanted,
        operand.index + 1 == types.len() && !matches!(at.name.as_str(), "for" | "set" | "call" | "eval"),
    )
}

/// An inline word, none of whose `effects` fits. `following` is given if the word takes a block.
pub(crate) fn no_form_fits(at: &Use, found: &[Shown], effects: &[String], following: Option<&Tree>) -> Diagnostic {
    let types = show_stack(&found.iter().map(|value| value.ty.clone()).collect::<Vec<_>>());
    let fault = error(202, at.span, format!("`{}` cannot take {types}", at.name));
    let mut rows: Vec<(&str, String)> =
        effects.iter().map(|effect| ("", effect.replace("TokenString", Shown::BLOCK))).collect();
    rows[0].0 = "its effect";
    rows.iter_mut().skip(1).for_each(|row| row.0 = "or");
    let fault = with_origins(fault, found).note(table(&rows));
    match following.map(|tree| &tree.kind) {
        Some(TreeKind::Block(_)) => fault.help(postfix_help(&at.name)),
        _ if found.len() > 1
            && found[found.len() - 2].ty == Shown::BLOCK
            && found[found.len() - 1].ty != Shown::BLOCK =>
        {
            offer_swap(fault, at)
        }
        _ => fault,
    }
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
    /// How many values too many are inputs that lie where they were.
    pub(crate) untouched_inputs: usize,
    pub(crate) is_reversed: bool,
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
    if !has_trail || culprits.len() == 1 {
        fault = with_origins(fault, &culprits);
    }
    if has_trail {
        let rows: Vec<(&str, String)> =
            mismatch.trail.iter().map(|(code, stack)| (code.as_str(), stack.to_string())).collect();
        fault = fault.note(format!("the stack through the body:\n{}", table(&rows)));
    }
    match (found.depth.cmp(&expected.len()), culprits.as_slice()) {
        _ if mismatch.is_reversed => fault.help("the top two values are the wrong way round: end with `swap`"),
        _ if mismatch.untouched_inputs > 0 && !expected.is_empty() => fault.help(format!(
            "{} still beneath the results: use `nip`, or name the inputs with `let`, which takes them off the stack",
            if mismatch.untouched_inputs == 1 {
                "an input is".into()
            } else {
                format!("{} inputs are", mismatch.untouched_inputs)
            },
        )),
        (std::cmp::Ordering::Greater, _) => {
            fault.help(format!("`drop` {}, or declare more outputs", counted(found.depth - expected.len(), "value")))
        }
        (std::cmp::Ordering::Less, _) => fault
            .help(format!("push {} more, or declare fewer outputs", counted(expected.len() - found.depth, "value"))),
        (_, [only]) => {
            let wanted =
                found.slots.iter().rev().zip(expected.iter().rev()).find(|(value, _)| *value == only).map(|(_, ty)| ty);
            match wanted.and_then(|wanted| Some((wanted, conversion(&only.ty, wanted)?))) {
                Some((wanted, words)) => fault.help(format!("`{words}` turns {} into {}", a(&only.ty), a(wanted))),
                None => fault,
            }
        }
        _ => fault,
    }
}

pub(crate) fn mixed_array(first: &Shown, other: &Shown) -> Diagnostic {
    let fault =
        error(208, other.origin, format!("an array holds one type, but this one has {} and {}", first.ty, other.ty));
    let fault = with_origins(fault.here(other.ty.clone()), std::slice::from_ref(first));
    match conversion(&other.ty, &first.ty).filter(|words| words.starts_with("to_")) {
        Some(words) => fault.help(format!("`{words}` turns {} into {}", a(&other.ty), a(&first.ty))),
        None => fault.help("a union can hold values of several types"),
    }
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
        "`print` or `drop` what is left"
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
        return fault.help("check what is left with `assert_eq` or `assert`, or `drop` it");
    }
    fault.message = "this test leaves a bool, and passes even if it is false: `assert` it".into();
    fault.help("write `assert` after the condition").fix(end, " assert")
}
