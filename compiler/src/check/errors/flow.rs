//! Branches, loops and blocks that do not agree about the stack.

use super::{Picture, Shown, Use, a, conversion, counted, error, table, warning, with_origins};
use crate::diagnostics::Diagnostic;
use crate::source::Span;

pub(super) const KEEP_TESTED: &str = "the condition uses up a value: `dup` it first, so that the next round has it too";

/// What `break` and `return` cannot get past.
pub(crate) enum Barrier {
    Word(Use),
    Constant(Use),
    Lambda(Span),
}

/// Each branch comes with the stack that it leaves.
pub(crate) fn branches_differ(at: &Use, first: (Span, Picture), other: (Span, Picture)) -> Diagnostic {
    let name = at.name.as_str();
    if let ("when" | "unless", Some(block)) = (name, at.block) {
        let (after, before) = if name == "when" { (first.1, other.1) } else { (other.1, first.1) };
        return error(204, block, format!("the block of `{name}` changes the stack"))
            .here(format!("leaves {after}"))
            .note(table(&[("if it is skipped", before.to_string()), ("if it runs", after.to_string())]))
            .help("leave the types that were there, or use `if` with a block for each case");
    }
    let (message, places) = match name {
        "match" => ("the arms of `match` leave different stacks".into(), ["the first arm", "the other"]),
        "return" => ("this lambda ends with different stacks".into(), ["the first place", "the other"]),
        _ => (format!("the branches of `{name}` leave different stacks"), ["the first branch", "the second"]),
    };
    let mut fault = error(204, first.0, message).here(format!("leaves {}", first.1));
    if first.0 != other.0 {
        fault = fault.label(other.0, format!("leaves {}", other.1));
    } else {
        fault = fault.note(table(&[("one leaves", first.1.to_string()), ("another", other.1.to_string())]));
    }
    let (long, short, longer, shorter) = match first.1.depth.cmp(&other.1.depth) {
        std::cmp::Ordering::Greater => {
            (&first.1, &other.1, "first", if name == "match" { "the other arm" } else { "the second branch" })
        }
        std::cmp::Ordering::Less => (&other.1, &first.1, places[1].trim_start_matches("the "), places[0]),
        std::cmp::Ordering::Equal => return with_difference(fault, &other.1, &first.1),
    };
    let extra = long.depth - short.depth;
    let (what, it) =
        if let [only] = long.top(extra) { (only.described(), "it") } else { (counted(extra, "more value"), "them") };
    fault.help(format!("push {what} in {shorter} too, or use {it} up in the {longer}"))
}

/// For a branch that ends in a call of `name`, which never comes back.
pub(crate) fn with_endless_call(mut fault: Diagnostic, name: &str) -> Diagnostic {
    fault.help = vec![format!(
        "`{name}` never comes back, but its effect does not say so: declare an output `T`, which fits any type"
    )];
    fault
}

/// Offers a conversion for the topmost value in which `found` differs from `wanted`.
fn with_difference(fault: Diagnostic, found: &Picture, wanted: &Picture) -> Diagnostic {
    let Some((found, wanted)) =
        found.slots.iter().rev().zip(wanted.slots.iter().rev()).find(|(a, b)| a.ty != b.ty && b.ty != "_")
    else {
        let has_block = found.slots.iter().any(|slot| slot.ty == Shown::BLOCK);
        return if has_block {
            fault.help("a block exists only at compile time: make it a value with `lambda`")
        } else {
            fault
        };
    };
    let words = conversion(&found.ty, &wanted.ty).map(|words| (words, found, wanted));
    let back = conversion(&wanted.ty, &found.ty).map(|words| (words, wanted, found));
    // Nothing is lost in turning a value into text.
    match [back.clone().filter(|(words, ..)| words == "str" || words == "to_f64"), words, back]
        .into_iter()
        .flatten()
        .next()
    {
        Some((words, from, to)) => fault.help(format!("`{words}` turns {} into {}", a(&from.ty), a(&to.ty))),
        None => fault,
    }
}

pub(crate) fn one_branch(at: &Use, found: &Picture) -> Diagnostic {
    let fault =
        error(202, at.span, format!("`{}` needs two blocks, but finds one", at.name)).here(format!("finds {found}"));
    with_origins(fault, found.top(2))
        .help("add an empty block for the other case, `{ }`, or use `when`")
        .fix(at.span, "when")
}

/// `path` is the body, or the `break` or `continue` that ends it.
/// `tested` is the stack after the condition of a `while`, if that changes its height.
pub(crate) fn loop_changes_stack(
    at: &Use,
    path: Span,
    before: &Picture,
    tested: Option<Picture>,
    after: &Picture,
) -> Diagnostic {
    let path = if path == at.span { at.block.unwrap_or(path) } else { path };
    let mut fault = error(205, path, format!("a round of `{}` must leave the stack as it found it", at.name));
    fault = fault.here(format!("leaves {after}")).label(at.span, format!("starts each round with {before}"));
    let mut rows = vec![("before", before.to_string()), ("after", after.to_string())];
    rows.splice(1..1, tested.iter().map(|tested| ("after the condition", tested.to_string())));
    fault = fault.note(table(&rows));
    match after.depth.checked_sub(before.depth) {
        None if tested.is_some_and(|tested| tested.depth < before.depth) => fault.help(KEEP_TESTED),
        Some(0) => with_difference(fault, after, before),
        Some(1) if at.name == "for" => {
            fault.help("use up or `drop` the extra value: only the counter itself may stay on top")
        }
        Some(extra) => fault.help(format!(
            "the stack grows by {} each round: `drop` what is not needed, or gather it in an array",
            counted(extra, "value")
        )),
        None => fault.help(format!(
            "each round uses up {}: `dup` what the next one needs",
            counted(before.depth - after.depth, "value")
        )),
    }
}

pub(crate) fn loop_test(at: &Use, test: Span, before: &Picture, after: &Picture) -> Diagnostic {
    error(205, test, format!("the condition of `{}` must leave a value to test, above what the loop leaves", at.name))
        .here(format!("leaves {after}"))
        .note(table(&[("before", before.to_string()), ("after", after.to_string())]))
}

pub(crate) fn block_effect(at: &Use, block: Span, before: &Picture, wanted: &Picture, after: &Picture) -> Diagnostic {
    let mut fault =
        error(206, block, format!("the code given to `{}` must leave {wanted}, but leaves {after}", at.name));
    fault = fault.here(format!("leaves {after}"));
    fault = fault.note(table(&[
        ("it starts with", before.to_string()),
        ("it must leave", wanted.to_string()),
        ("it leaves", after.to_string()),
    ]));
    if wanted.slots.iter().any(|slot| slot.ty == "_") {
        fault = fault.note("`_` stands for a value of any type");
    }
    match after.depth.checked_sub(wanted.depth) {
        Some(0) => with_difference(fault, after, wanted),
        Some(extra) if at.name == "each" => {
            fault.help(format!("`drop` {}; to gather results, use `map`", counted(extra, "value")))
        }
        Some(extra) => fault.help(format!("`drop` {}", counted(extra, "value"))),
        None if at.name == "map" => {
            fault.help("leave the new element; to run a block for its effect alone, use `each`")
        }
        None => fault.help(format!("leave {} more", counted(wanted.depth - after.depth, "value"))),
    }
}

pub(crate) fn no_loop(at: &Use, barrier: Option<Barrier>) -> Diagnostic {
    let fault = error(207, at.span, format!("`{}` has no loop that it can reach", at.name));
    let fault = fault.help(format!("`{}` works in the loops `while`, `for`, `times` and `each`", at.name));
    match barrier {
        Some(barrier) => with_barrier(fault, barrier),
        None => fault.here("not inside a loop"),
    }
}

pub(crate) fn no_return(at: &Use, barrier: Option<Barrier>) -> Diagnostic {
    let fault = error(207, at.span, format!("`{}` has no function that it can reach", at.name));
    let fault = match barrier {
        Some(Barrier::Lambda(span)) => fault
            .note("it leaves blocks that are given to the library's words, but this one runs in another function")
            .help("add `lambda`, so that it leaves the block alone")
            .fix(span.after(), " lambda"),
        _ => fault,
    };
    barrier.into_iter().fold(fault, with_barrier)
}

fn with_barrier(fault: Diagnostic, barrier: Barrier) -> Diagnostic {
    match barrier {
        Barrier::Word(at) if at.name == "[" => fault.label(at.span, "it cannot leave an array literal"),
        Barrier::Constant(at) => fault.label(at.span, "it cannot leave the code of this constant"),
        Barrier::Word(at) if at.name == "match" => fault.label(at.span, "it cannot leave a guard"),
        Barrier::Word(at) => fault.label(at.span, format!("it cannot leave a block given to `{}`", at.name)),
        Barrier::Lambda(span) => fault.label(span, "it cannot leave this block, which is a lambda"),
    }
}

pub(crate) fn unreachable(code: Span, cause: Span) -> Diagnostic {
    warning(3, code, "unreachable code").here("never runs").label(cause, "nothing comes back from this")
}

pub(crate) fn always_true(at: &Use, origin: Span, ty: &str) -> Diagnostic {
    let fault = warning(7, at.span, format!("the condition of `{}` is always true", at.name));
    let fault = with_origins(fault, &[Shown { ty: ty.into(), origin }]).note(format!("every {ty} is truthy"));
    if ty == "String" || ty.starts_with("Array<") {
        fault.help("to test for elements, use `is_empty not`")
    } else {
        fault
    }
}

pub(crate) fn late_comparison(at: &Use, first_block: Span) -> Diagnostic {
    let name = &at.name;
    warning(8, at.span, format!("`{name}` stands between the blocks and `if`"))
        .here("taken as if it came before the blocks")
        .help(format!("write `{name} {{ … }} {{ … }} if`"))
        .fix(Span { end: first_block.start, ..first_block }, format!("{name} "))
        .fix(at.span, "")
}
