//! Branches, loops and blocks that do not agree about the stack.

use super::{Picture, Shown, Use, error, table, warning, with_origins};
use crate::diagnostics::Diagnostic;
use crate::source::Span;

pub(super) const KEEP_TESTED: &str = "the condition uses up a value, so the rest of the round does not have it";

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
            .help(format!("a block that `{name}` may skip must leave the types that were there"));
    }
    let message = match name {
        "match" => "the arms of `match` leave different stacks".into(),
        "return" => "this lambda ends with different stacks".into(),
        _ => format!("the branches of `{name}` leave different stacks"),
    };
    let mut fault = error(204, first.0, message).here(format!("leaves {}", first.1));
    if first.0 != other.0 {
        fault = fault.label(other.0, format!("leaves {}", other.1));
    } else {
        fault = fault.note(table(&[("one leaves", first.1.to_string()), ("another", other.1.to_string())]));
    }
    with_block_rule(fault, &other.1)
}

/// For a branch that ends in a call of `name`, which never comes back.
pub(crate) fn with_endless_call(fault: Diagnostic, name: &str) -> Diagnostic {
    fault.note(format!("`{name}` never comes back, but its effect does not say so, as an output `T` would"))
}

/// Two blocks look alike in a picture of the stack, so a difference between them needs explaining.
fn with_block_rule(fault: Diagnostic, found: &Picture) -> Diagnostic {
    match found.slots.iter().any(|slot| slot.ty == Shown::BLOCK) {
        true => fault.note("a block exists only at compile time; `lambda` makes a value of it"),
        false => fault,
    }
}

pub(crate) fn one_branch(at: &Use, found: &Picture) -> Diagnostic {
    let fault =
        error(202, at.span, format!("`{}` needs two blocks, but finds one", at.name)).here(format!("finds {found}"));
    with_origins(fault, found.top(2)).help("`if` has a block for each case, and `when` has one for the first alone")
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
        None if tested.is_some_and(|tested| tested.depth < before.depth) => fault.note(KEEP_TESTED),
        Some(0) => with_block_rule(fault, after),
        Some(1) if at.name == "for" => fault.note("only the counter itself may stay on top"),
        _ => fault,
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
    let wants_any_value = wanted.top(1).iter().any(|slot| slot.ty == "_");
    if wants_any_value && after.depth < wanted.depth {
        fault = fault.help(format!(
            "the block of `{}` must leave a value of its own, and keep what is beneath; \
             `each`, `each_index` and `reduce` are the words for effects and for folding",
            at.name
        ));
    }
    fault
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

pub(crate) fn first_operand_is_block(at: &Use, block: Span) -> Diagnostic {
    warning(7, at.span, format!("the first operand of `{}` is a block, which is always true", at.name))
        .label(block, "this does not run")
        .help(format!("only the second operand goes in braces: `a {{ b }} {}`", at.name))
}

pub(crate) fn always_true(at: &Use, origin: Span, ty: &str) -> Diagnostic {
    let fault = warning(7, at.span, format!("the condition of `{}` is always true", at.name));
    let fault = with_origins(fault, &[Shown { ty: ty.into(), origin }]).note(format!("every {ty} is truthy"));
    if at.name == "when" && ty.starts_with('(') {
        fault.help("`when` has one block, and `if` has two: write `if`").fix(at.span, "if")
    } else if ty == "String" || ty.starts_with("Array<") {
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
