//! Reads what stands between the braces of a type, trait or impl.

use super::docs;
use crate::diagnostics::Diagnostic;
use crate::syntax::ast::{Ident, Method, MethodDeclaration, Signature, TypeExpr};
use crate::syntax::errors::items as errors;
use crate::syntax::tree::{Group, Tree, TreeKind};
use crate::syntax::{Fault, Parsed, contents, types};

/// The tuple of a struct or union, which has no outputs.
pub(super) fn listed_types(tuple: &Group) -> Parsed<Vec<TypeExpr>> {
    let Signature { inputs, outputs, .. } = types::signature(tuple)?;
    match (outputs.first(), outputs.last()) {
        (Some(first), Some(last)) => Err(errors::type_with_outputs(first.span.to(last.span)).into()),
        _ => Ok(inputs),
    }
}

pub(super) fn fields(tuple: &Group, block: &Group) -> Parsed<Vec<(Ident, TypeExpr)>> {
    let field = |tree: &Tree| tree.label().ok_or_else(|| errors::not_a_field(tree).into());
    let names = contents(block)?.iter().map(field).collect::<Parsed<Vec<_>>>()?;
    let types = listed_types(tuple)?;
    if names.len() != types.len() {
        return Err(errors::field_count(block.span, names.len(), tuple.span, types.len()).into());
    }
    Ok(names.into_iter().zip(types).collect())
}

pub(super) fn union_variants(block: &Group) -> Parsed<Vec<(Ident, Vec<TypeExpr>)>> {
    let mut rest = contents(block)?;
    let mut variants = Vec::new();
    while let Some(tree) = rest.split_off_first() {
        let name = tree.plain_name().ok_or_else(|| errors::not_a_union_variant(tree))?;
        let mut payload = Vec::new();
        if let [Tree { kind: TreeKind::Tuple(tuple), .. }, after @ ..] = rest {
            (payload, rest) = (types::types(contents(tuple)?)?, after);
        }
        variants.push((name.clone(), payload));
    }
    Ok(variants)
}

pub(super) fn enum_variants(block: &Group) -> Parsed<Vec<(Ident, Option<i128>)>> {
    let mut rest = contents(block)?;
    let mut variants = Vec::new();
    while let Some(tree) = rest.split_off_first() {
        match (tree.label(), tree.plain_name(), rest) {
            (Some(name), ..) => variants.push((name, None)),
            (_, Some(name), [Tree { kind: TreeKind::NumberLabel(value), .. }, after @ ..]) => {
                variants.push((name.clone(), Some(*value)));
                rest = after;
            }
            _ => return Err(errors::not_an_enum_variant(tree, rest.first()).into()),
        }
    }
    Ok(variants)
}

/// `text` is that of the file that `block` stands in.
pub(super) fn declarations(block: &Group, text: &str) -> Parsed<Vec<MethodDeclaration>> {
    let mut previous_end = block.span.start + 1;
    let mut declaration = |trees: &[Tree]| match (trees, trees.last().and_then(Tree::label)) {
        ([Tree { kind: TreeKind::Tuple(tuple), .. }, label], Some(name)) => {
            let gap = std::mem::replace(&mut previous_end, label.span.end) as usize..tuple.span.start as usize;
            Ok(MethodDeclaration { name, signature: types::signature(tuple)?, doc: docs::at_end_of(&text[gap]) })
        }
        _ => Err(errors::bad_declaration(trees).into()),
    };
    split_after_labels(contents(block)?).map(&mut declaration).collect()
}

/// The methods that could be read, and whether those are all.
pub(super) fn methods(block: &Group, diagnostics: &mut Vec<Diagnostic>) -> (Vec<Method>, bool) {
    let (mut methods, mut is_whole) = (Vec::new(), block.is_whole);
    for trees in split_after_labels(&block.trees) {
        let read = Fault::report(
            method(trees).map_err(|fault| if block.is_whole { fault } else { Fault::Reported }),
            diagnostics,
        );
        is_whole &= read.is_some();
        // A method that has no name yet does not hide the one after it.
        let last = || method(&trees[trees.iter().rposition(|tree| matches!(tree.kind, TreeKind::Tuple(_)))?..]).ok();
        methods.extend(read.or_else(last));
    }
    (methods, is_whole)
}

fn method(trees: &[Tree]) -> Parsed<Method> {
    match (trees, trees.last().and_then(Tree::label)) {
        (
            [Tree { kind: TreeKind::Tuple(tuple), .. }, bounds @ .., Tree { kind: TreeKind::Block(body), .. }, _],
            Some(name),
        ) if bounds.iter().all(is_bound) => {
            Ok(Method { name, signature: types::signature(tuple)?, bounds: all_bounds(bounds)?, body: body.clone() })
        }
        _ if trees.iter().any(|tree| matches!(tree.kind, TreeKind::Error)) => Err(Fault::Reported),
        _ => Err(errors::bad_method(trees).into()),
    }
}

pub(super) fn is_bound(tree: &Tree) -> bool {
    matches!(tree.kind, TreeKind::Identifier(_) | TreeKind::List(_))
}

pub(super) fn all_bounds(trees: &[Tree]) -> Parsed<Vec<TypeExpr>> {
    Ok(trees.iter().map(types::bounds).collect::<Parsed<Vec<_>>>()?.concat())
}

fn split_after_labels(trees: &[Tree]) -> impl Iterator<Item = &[Tree]> {
    trees.split_inclusive(|tree| matches!(tree.kind, TreeKind::Label(_)))
}
