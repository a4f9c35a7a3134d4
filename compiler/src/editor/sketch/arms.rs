//! The arms of a `match` or a `cond`, of which some may be half written.

use std::rc::Rc;

use super::word_after;
use crate::editor::is_word;
use crate::syntax;
use crate::syntax::tree::{Group, Literal, Tree, TreeKind};

/// Whether `block`, which stands before `next`, holds arms. The first may have got only as far as its guard.
pub(in crate::editor) fn has_arms(block: &Group, next: Option<&Tree>) -> bool {
    let starts_with_pattern = matches!(&block.trees[..], [variant, payload, ..]
        if matches!(payload.kind, TreeKind::Tuple(_)) && variant.span.end == payload.span.start);
    block.trees.iter().any(|tree| tree.is_word("=>"))
        || (starts_with_pattern || is_word(next, "match")) && block.trees.iter().any(is_block)
}

/// The arms of `block` that can be read, without whatever stands between them.
pub(in crate::editor) fn finished_arms(block: &Group) -> Rc<Group> {
    let group = |trees: &[Tree]| Group { trees: trees.to_vec(), span: block.span, is_whole: true };
    let is_arm = |trees: &&[Tree]| match trees {
        [test, _, _] if is_block(test) => true,
        _ => syntax::parse_arms(&group(trees), &mut Vec::new()).is_some(),
    };
    let (trees, mut kept, mut start) = (with_bodies(&block.trees), Vec::new(), 0);
    for (arrow, pair) in trees.windows(2).enumerate() {
        if pair[0].is_word("=>") && is_block(&pair[1]) {
            let mut tails = (start..arrow).map(|first| &trees[first..arrow + 2]);
            kept.extend_from_slice(tails.find(is_arm).unwrap_or_default());
            start = arrow + 2;
        }
    }
    Rc::new(group(&kept))
}

/// `arms` with `=> { "" panic }` after each guard or test that has no body yet. That fits any other arm.
fn with_bodies(arms: &[Tree]) -> Vec<Tree> {
    let is_cond = arms.first().is_some_and(is_block);
    let mut trees: Vec<Tree> = Vec::with_capacity(arms.len());
    for (index, tree) in arms.iter().enumerate() {
        let is_guard =
            is_block(tree) && trees.last().is_none_or(|last| !last.is_word("=>") && (is_cond || !is_block(last)));
        let has_body = is_word(arms.get(index + 1), "=>") && arms.get(index + 2).is_some_and(is_block);
        trees.push(tree.clone());
        if is_guard && !has_body {
            let span = tree.span.after();
            let code =
                vec![Tree { kind: TreeKind::Literal(Literal::Text("".into())), span }, word_after(tree, "panic")];
            let body = TreeKind::Block(Rc::new(Group { trees: code, span, is_whole: true }));
            trees.extend([word_after(tree, "=>"), Tree { kind: body, span }]);
        }
    }
    trees
}

pub(in crate::editor) fn is_block(tree: &Tree) -> bool {
    matches!(tree.kind, TreeKind::Block(_))
}
