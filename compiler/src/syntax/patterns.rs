//! Reads the token strings of `match`, `cond` and `let`.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ast::{Arm, Clause, Pattern, PatternKind, Rest};
use super::errors::patterns as errors;
use super::tree::{Group, Tree, TreeKind};
use super::{Fault, Parsed, contents};
use crate::source::Span;

pub(super) fn arms(group: &Group) -> Parsed<Vec<Arm>> {
    each(group, |rest| {
        let pattern = pattern(rest)?;
        let guard = match *rest {
            [Tree { kind: TreeKind::Block(guard), .. }, arrow, ..] if arrow.is_word("=>") => {
                *rest = &rest[1..];
                Some(guard.clone())
            }
            _ => None,
        };
        Ok(Arm { body: body(rest, pattern.span, errors::Arms::Match)?, pattern, guard })
    })
}

pub(super) fn clauses(group: &Group) -> Parsed<Vec<Clause>> {
    each(group, |rest| {
        let first = take_first(rest);
        let test = match &first.kind {
            TreeKind::Block(test) => Some(test.clone()),
            _ if first.is_word("_") => None,
            _ => return Err(errors::not_a_test(first).into()),
        };
        Ok(Clause { test, span: first.span, body: body(rest, first.span, errors::Arms::Cond)? })
    })
}

/// One pattern for each value that a `let` takes.
pub(super) fn bindings(group: &Group) -> Parsed<Vec<Pattern>> {
    let mut seen = FxHashMap::default();
    each(group, |rest| {
        let first = &rest[0];
        let goes_on = rest.get(1).is_some_and(|next| next.is_word("|") || matches!(next.kind, TreeKind::Tuple(_)));
        match (&first.kind, first.plain_name()) {
            (_, Some(name)) if !goes_on => {
                if let Some(earlier) = seen.insert(&name.name, name.span).filter(|_| name.name != "_") {
                    return Err(errors::name_repeated(name, earlier).into());
                }
                Ok(Pattern { kind: PatternKind::Binding(name.clone()), span: take_first(rest).span })
            }
            (TreeKind::Word(word), _) if word.is_name() => pattern(rest),
            (TreeKind::List(_), _) => pattern(rest),
            _ => Err(errors::not_a_name(first).into()),
        }
    })
}

/// Calls `read` until it has taken all the trees of `group`. It is never given an empty slice.
fn each<'g, T>(group: &'g Group, mut read: impl FnMut(&mut &'g [Tree]) -> Parsed<T>) -> Parsed<Vec<T>> {
    let mut rest = contents(group)?;
    std::iter::from_fn(|| (!rest.is_empty()).then(|| read(&mut rest))).collect()
}

fn take_first<'g>(rest: &mut &'g [Tree]) -> &'g Tree {
    let first = &rest[0];
    *rest = &rest[1..];
    first
}

/// Takes `=> { … }`, which comes after `head`.
fn body(rest: &mut &[Tree], head: Span, arms: errors::Arms) -> Parsed<Rc<Group>> {
    let arrow = match rest.split_off_first() {
        Some(arrow) if arrow.is_word("=>") => arrow,
        other => return Err(errors::missing_arrow(arms, head, other).into()),
    };
    match rest.split_off_first() {
        Some(Tree { kind: TreeKind::Block(body), .. }) => Ok(body.clone()),
        other => Err(errors::missing_arm_body(arms, arrow.span, other).into()),
    }
}

/// Takes a pattern with all its alternatives.
fn pattern(rest: &mut &[Tree]) -> Parsed<Pattern> {
    let mut all = vec![alternative(rest)?];
    while rest.first().is_some_and(|bar| bar.is_word("|")) {
        let bar = take_first(rest);
        if rest.is_empty() {
            return Err(errors::missing_alternative(bar.span).into());
        }
        all.push(alternative(rest)?);
    }
    let span = all[0].span.to(all[all.len() - 1].span);
    Ok(if all.len() == 1 { all.remove(0) } else { Pattern { kind: PatternKind::Alternatives(all), span } })
}

fn alternative(rest: &mut &[Tree]) -> Parsed<Pattern> {
    let first = take_first(rest);
    let mut span = first.span;
    let kind = match &first.kind {
        TreeKind::Literal(literal) => PatternKind::Literal(literal.clone()),
        TreeKind::List(list) => array(list)?,
        _ if first.is_word("_") => PatternKind::Wildcard,
        _ if is_rest(first) => return Err(errors::rest_outside_array(span).into()),
        TreeKind::Word(word) if word.is_name() && word.arguments.is_none() => {
            let mut payload = None;
            if let Some(TreeKind::Tuple(tuple)) = rest.first().map(|next| &next.kind) {
                span = span.to(take_first(rest).span);
                payload = Some(each(tuple, pattern)?);
            }
            PatternKind::Named { qualifier: word.owner(), name: word.name.clone(), payload }
        }
        _ => return Err(Fault::at(first, errors::not_a_pattern(first))),
    };
    Ok(Pattern { kind, span })
}

fn array(list: &Group) -> Parsed<PatternKind> {
    let (mut elements, mut found) = (Vec::new(), None);
    each(list, |rest| {
        if !is_rest(&rest[0]) {
            elements.push(pattern(rest)?);
            return Ok(());
        }
        let dots = take_first(rest);
        let name = if let TreeKind::Rest(name) = &dots.kind { Some(name.clone()) } else { None };
        match found.replace((Rest { position: elements.len(), name }, dots.span)) {
            Some((_, first)) => Err(errors::second_rest(dots.span, first).into()),
            None => Ok(()),
        }
    })?;
    Ok(PatternKind::Array { elements, rest: found.map(|(rest, _)| rest) })
}

fn is_rest(tree: &Tree) -> bool {
    tree.is_word("..") || matches!(tree.kind, TreeKind::Rest(_))
}
