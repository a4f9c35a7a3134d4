//! Finds the functions and methods that are still being written: an effect and a body, but no name yet.

use std::rc::Rc;

use super::members;
use crate::source::Span;
use crate::syntax::ast::{Impl, Signature, TypeExpr};
use crate::syntax::tree::{Group, Tree, TreeKind};
use crate::syntax::{parse_signature, types};

pub(crate) struct Unfinished {
    pub(crate) signature: Signature,
    pub(crate) bounds: Vec<TypeExpr>,
    /// It may lack its closer.
    pub(crate) body: Rc<Group>,
    /// The impl that it stands in, without any methods.
    pub(crate) owner: Option<Impl>,
    /// Whether it lacks nothing but its name, so that a fault in it is one that its author wants to hear of.
    pub(crate) only_lacks_name: bool,
}

impl Unfinished {
    /// Those of `file`, in order. `is_taken` tells the blocks that are part of a definition.
    pub(crate) fn all_in(file: &Group, is_taken: impl Fn(Span) -> bool) -> Vec<Unfinished> {
        let mut found = Vec::new();
        for (index, block) in blocks(file).filter(|(_, block)| !is_taken(block.span)) {
            if let Some(function) = Unfinished::at(file, index, block) {
                found.push(function);
                continue;
            }
            for (inner, body) in blocks(block).filter(|(_, body)| !is_taken(body.span)) {
                let Some(owner) = header_around(file, index) else { break };
                let method = Unfinished::at(block, inner, body);
                found.extend(method.map(|method| Unfinished { owner: Some(owner), ..method }));
            }
        }
        found
    }

    /// From its effect to the end of its body.
    pub(crate) fn span(&self) -> Span {
        self.signature.span.to(self.body.span)
    }

    /// The one whose `body` is the tree at `index` of `group`.
    fn at(group: &Group, index: usize, body: &Rc<Group>) -> Option<Unfinished> {
        let (before, next) = (&group.trees[..index], group.trees.get(index + 1));
        let first_bound = before.iter().rposition(|tree| !members::is_bound(tree))? + 1;
        let TreeKind::Tuple(tuple) = &before[first_bound - 1].kind else { return None };
        let is_operand = next.and_then(Tree::plain_word).is_some_and(|word| word == "lambda" || word == "let");
        if is_operand || body.trees.first().and_then(Tree::label).is_some() {
            return None;
        }
        let mut faults = Vec::new();
        let signature = parse_signature(tuple, &mut faults);
        let bounds = members::all_bounds(&before[first_bound..]).ok();
        let is_capitalised = |name: &str| name.starts_with(char::is_uppercase);
        let may_be_union = signature.outputs.is_empty()
            && members::union_variants(body).is_ok_and(|all| all.iter().all(|(name, _)| is_capitalised(&name.name)));
        let is_readable = body.is_whole && faults.is_empty() && bounds.is_some();
        let only_lacks_name = is_readable && !may_be_union && next.and_then(Tree::label).is_none();
        Some(Unfinished {
            signature,
            bounds: bounds.unwrap_or_default(),
            body: body.clone(),
            owner: None,
            only_lacks_name,
        })
    }
}

fn blocks(group: &Group) -> impl Iterator<Item = (usize, &Rc<Group>)> {
    group.trees.iter().enumerate().filter_map(|(index, tree)| match &tree.kind {
        TreeKind::Block(block) => Some((index, block)),
        _ => None,
    })
}

/// The trait before the block at `index`, and the type after it. Until that is written, the impl is for every type.
fn header_around(file: &Group, index: usize) -> Option<Impl> {
    let identifier = |index: usize| match &file.trees.get(index)?.kind {
        TreeKind::Identifier(word) => Some(word),
        _ => None,
    };
    let implemented = types::named(identifier(index.checked_sub(1)?)?, None).ok()?;
    let mut bounded = Vec::new();
    let target = identifier(index + 1).and_then(|word| types::named(word, Some(&mut bounded)).ok());
    let target = target.unwrap_or_else(|| implemented.clone());
    Some(Impl { implemented, methods: Vec::new(), target, bounded, is_whole: false })
}
