//! Reads types, signatures and bounds.

use super::ast::{Ident, Signature, TypeExpr, TypeExprKind, TypeParameter};
use super::errors::types as errors;
use super::tree::{Group, Tree, TreeKind, Word};
use super::{Fault, Parsed, contents};

pub(super) fn signature(tuple: &Group) -> Parsed<Signature> {
    let trees = contents(tuple)?;
    let mut dividers = (0..trees.len()).filter(|&index| trees[index].is_word("--"));
    let Some(divider) = dividers.next() else {
        let arrow = trees.iter().find(|tree| ["->", "=>", "-", "---", "-->"].iter().any(|arrow| tree.is_word(arrow)));
        return Err(errors::no_divider(tuple.span, arrow.map(|tree| tree.span)).into());
    };
    if let Some(second) = dividers.next() {
        return Err(errors::second_divider(trees[second].span, trees[divider].span).into());
    }
    Ok(Signature { inputs: types(&trees[..divider])?, outputs: types(&trees[divider + 1..])?, span: tuple.span })
}

pub(super) fn types(trees: &[Tree]) -> Parsed<Vec<TypeExpr>> {
    trees.iter().map(|tree| ty(tree, None)).collect()
}

/// With `bounded`, type arguments may have bounds, and those that do are added to it.
pub(super) fn ty(tree: &Tree, bounded: Option<&mut Vec<TypeParameter>>) -> Parsed<TypeExpr> {
    match &tree.kind {
        TreeKind::Word(word) if word.is_name() => named(word, bounded),
        TreeKind::Tuple(tuple) => Ok(TypeExpr { kind: TypeExprKind::Function(signature(tuple)?), span: tree.span }),
        _ => Err(Fault::at(tree, errors::not_a_type(tree))),
    }
}

pub(super) fn named(word: &Word, mut bounded: Option<&mut Vec<TypeParameter>>) -> Parsed<TypeExpr> {
    let name = word.joined();
    let mut span = name.span;
    let mut arguments = Vec::new();
    if let Some(group) = &word.arguments {
        span = span.to(group.span);
        let mut rest = contents(group)?;
        while let Some(tree) = rest.first() {
            if let (TreeKind::Label(_), Some(bounded)) = (&tree.kind, bounded.as_deref_mut()) {
                let parameter = parameter(&mut rest)?;
                arguments.push(bare(parameter.name.clone()));
                bounded.push(parameter);
            } else {
                arguments.push(ty(tree, bounded.as_deref_mut())?);
                rest = &rest[1..];
            }
        }
    }
    Ok(TypeExpr { kind: TypeExprKind::Named(name, arguments), span })
}

/// What stands in the `<…>` of a name that is being defined.
pub(super) fn parameters(group: &Group) -> Parsed<Vec<TypeParameter>> {
    let mut rest = contents(group)?;
    std::iter::from_fn(|| (!rest.is_empty()).then(|| parameter(&mut rest))).collect()
}

/// Takes `T`, `T:A`, `T:A+B`, `T:A:B` or `T:[::A ::B]` off the front of `rest`, which is not empty.
fn parameter(rest: &mut &[Tree]) -> Parsed<TypeParameter> {
    let first = &rest[0];
    *rest = &rest[1..];
    let Some(name) = first.label() else {
        let name = first.plain_name().ok_or_else(|| Fault::at(first, errors::not_a_parameter(first)))?;
        return Ok(TypeParameter { name: name.clone(), bounds: Vec::new() });
    };
    let mut all = Vec::new();
    loop {
        let tree = rest.split_off_first().ok_or_else(|| errors::missing_bound(&name))?;
        if let Some(bound) = tree.label() {
            all.push(bare(bound));
            continue;
        }
        all.extend(bounds(tree)?);
        if rest.first().and_then(Tree::plain_word).is_none_or(|word| word != "+") {
            return Ok(TypeParameter { name, bounds: all });
        }
        *rest = &rest[1..];
    }
}

/// `::Trait` or `[ ::A ::B ]`.
pub(super) fn bounds(tree: &Tree) -> Parsed<Vec<TypeExpr>> {
    let trees = if let TreeKind::List(list) = &tree.kind { contents(list)? } else { std::slice::from_ref(tree) };
    let bound = |tree: &Tree| match &tree.kind {
        TreeKind::Identifier(word) | TreeKind::Word(word) if word.is_name() => named(word, None),
        _ => Err(Fault::at(tree, errors::not_a_trait(tree))),
    };
    trees.iter().map(bound).collect()
}

fn bare(name: Ident) -> TypeExpr {
    TypeExpr { span: name.span, kind: TypeExprKind::Named(name, Vec::new()) }
}
