//! Reads the token strings of `match` and `let`.

use rustc_hash::FxHashMap;

use super::ast::{Arm, Ident, Pattern, PatternKind};
use super::errors::patterns as errors;
use super::tree::{Group, Tree, TreeKind};
use super::{Fault, Parsed, contents};

pub(super) fn arms(group: &Group) -> Parsed<Vec<Arm>> {
    let mut rest = contents(group)?;
    let mut arms = Vec::new();
    while !rest.is_empty() {
        let pattern = pattern(&mut rest)?;
        let arrow = match rest.split_off_first() {
            Some(arrow) if arrow.plain_word().is_some_and(|word| word == "=>") => arrow,
            other => return Err(errors::missing_arrow(pattern.span, other).into()),
        };
        match rest.split_off_first() {
            Some(Tree { kind: TreeKind::Block(body), .. }) => arms.push(Arm { pattern, body: body.clone() }),
            other => return Err(errors::missing_arm_body(arrow.span, other).into()),
        }
    }
    Ok(arms)
}

/// Takes one pattern off the front of `rest`, which is not empty.
fn pattern(rest: &mut &[Tree]) -> Parsed<Pattern> {
    let first = &rest[0];
    *rest = &rest[1..];
    let mut span = first.span;
    let kind = match &first.kind {
        TreeKind::Literal(literal) => PatternKind::Literal(literal.clone()),
        _ if first.plain_word().is_some_and(|word| word == "_") => PatternKind::Wildcard,
        TreeKind::Word(word) if word.is_name() && word.qualifiers.len() <= 1 && word.arguments.is_none() => {
            let mut payload = None;
            if let [Tree { kind: TreeKind::Tuple(tuple), .. }, after @ ..] = *rest {
                (*rest, span) = (after, span.to(tuple.span));
                let mut inner = contents(tuple)?;
                payload = Some(
                    std::iter::from_fn(|| (!inner.is_empty()).then(|| pattern(&mut inner))).collect::<Parsed<_>>()?,
                );
            }
            PatternKind::Named { qualifier: word.qualifiers.first().cloned(), name: word.name.clone(), payload }
        }
        _ => return Err(Fault::at(first, errors::not_a_pattern(first))),
    };
    Ok(Pattern { kind, span })
}

pub(super) fn names(group: &Group) -> Parsed<Vec<Ident>> {
    let mut seen = FxHashMap::default();
    let mut names = Vec::with_capacity(group.trees.len());
    for tree in contents(group)? {
        let name = tree.plain_name().ok_or_else(|| errors::not_a_name(tree))?;
        if let Some(earlier) = seen.insert(&name.name, name.span).filter(|_| name.name != "_") {
            return Err(errors::name_repeated(name, earlier).into());
        }
        names.push(name.clone());
    }
    Ok(names)
}
