//! Observes code that is too unfinished for the checker, by checking a *sketch*: what that code will probably become.
//!
//! A sketch has its brackets closed. It lacks half-written arms, and the dot before a field that is still to come. A
//! block does not run until a word takes it, and that word is typed last, so the sketch puts in the likeliest of the
//! [`takers`]: `[1 2] { dup` is read as `[1 2] { dup } each`. Only its stacks and names are kept, and never its faults.

mod takers;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bodies::{Body, State};
use super::names::is_valid_name;
use super::{Analysis, contents};
use crate::check::definitions::FunctionId;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax;
use crate::syntax::ast::Ident;
use crate::syntax::tree::{Group, Tree, TreeKind, Word};

/// Each round reaches one more level of blocks that no word takes.
const MOST_ROUNDS: usize = 12;

/// The word to put after each block that did not run. `None` if it has its word, and only its arms were at fault.
type Takers = FxHashMap<Span, Option<&'static str>>;

impl Analysis {
    pub(super) fn sketch(&mut self, body: &Body) {
        if body.code.span.file != self.file {
            return;
        }
        let is_top_level = self.is_top_level(body);
        let own = body.code.trees.iter().filter(|tree| !is_top_level || !self.is_unfinished(tree.span));
        let code = Group { trees: own.cloned().collect(), ..*body.code };
        let mut takers = Takers::default();
        if body.state == State::Unchecked
            || !code.is_whole
            || code.trees.len() < body.code.trees.len()
            || self.has_stray_dot(&code)
        {
            self.observe(body.function, &self.completed(&code, &takers), true);
        }
        for _ in 0..MOST_ROUNDS {
            let mut idle = Vec::new();
            self.find_idle_blocks(&code, &mut idle);
            idle.retain(|(block, _)| !takers.contains_key(&block.span));
            // The code after a closed block is shown as it is written, for the word that takes it is still to come.
            let replaces = idle.iter().any(|(block, _)| !block.is_whole);
            idle.retain(|(block, _)| !replaces || !block.is_whole);
            if idle.is_empty() {
                break;
            }
            takers.extend(idle.into_iter().map(|(block, taker)| (block.span, taker)));
            self.observe(body.function, &self.completed(&code, &takers), replaces);
        }
    }

    /// Runs `code` as the body of `function`, and gives its faults. Unless it `replaces` them, earlier observations stay.
    pub(super) fn observe(&mut self, function: FunctionId, code: &Rc<Group>, replaces: bool) -> Vec<Diagnostic> {
        let (faults, seen) = self.checked.0.try_out(function, code);
        let known = self.checked.0.observations_mut();
        let is_own = |span: &Span| replaces && code.span.contains(*span);
        for (span, change) in seen.stacks {
            if is_own(&span) || !known.stacks.contains_key(&span) {
                known.stacks.insert(span, change);
            }
        }
        // The words that were put in have empty spans.
        for (span, referent) in seen.references.into_iter().filter(|(span, _)| span.start < span.end) {
            if is_own(&span) || !known.references.contains_key(&span) {
                known.references.insert(span, referent);
            }
        }
        faults
    }

    /// `code` with every group whole, and each block of `takers` followed by its word.
    fn completed(&self, code: &Group, takers: &Takers) -> Rc<Group> {
        let mut trees = Vec::with_capacity(code.trees.len());
        for tree in &code.trees {
            let kind = match &tree.kind {
                TreeKind::Block(block) if has_arms(block) => {
                    TreeKind::Block(finished_arms(&self.completed(block, takers)))
                }
                TreeKind::Block(block) => TreeKind::Block(self.completed(block, takers)),
                TreeKind::List(list) => TreeKind::List(self.completed(list, takers)),
                kind => self.without_dot(tree).unwrap_or_else(|| kind.clone()),
            };
            trees.push(Tree { kind, span: tree.span });
            if let Some(&Some(word)) = takers.get(&tree.span) {
                let word = Word::plain(Ident { name: word.into(), span: tree.span.after() });
                trees.push(Tree { kind: TreeKind::Word(Rc::new(word)), span: tree.span.after() });
            }
        }
        Rc::new(Group { trees, span: code.span, is_whole: true })
    }

    /// The word or field of a faulty token such as `p.` or `.x.`.
    fn without_dot(&self, tree: &Tree) -> Option<TreeKind> {
        let TreeKind::Error = tree.kind else { return None };
        let text = self.checked.sources.text(tree.span).strip_suffix('.')?;
        let name = text.strip_prefix('.').unwrap_or(text);
        let end = tree.span.end - 1;
        let word = Rc::new(Word::plain(Ident {
            name: name.into(),
            span: Span { start: end - name.len() as u32, end, ..tree.span },
        }));
        name.split("::")
            .all(is_valid_name)
            .then(|| if name == text { TreeKind::Word(word) } else { TreeKind::Field(word) })
    }

    fn has_stray_dot(&self, code: &Group) -> bool {
        code.trees.iter().any(|tree| {
            contents(tree).map_or_else(|| self.without_dot(tree).is_some(), |inner| self.has_stray_dot(inner))
        })
    }
}

pub(super) fn has_arms(block: &Group) -> bool {
    block.trees.iter().any(|tree| tree.is_word("=>"))
}

/// The arms of `block` that can be read, without whatever stands between them.
pub(super) fn finished_arms(block: &Group) -> Rc<Group> {
    let group = |trees: &[Tree]| Group { trees: trees.to_vec(), span: block.span, is_whole: true };
    let is_arm = |trees: &&[Tree]| match trees {
        [Tree { kind: TreeKind::Block(_), .. }, _, _] => true,
        _ => syntax::parse_arms(&group(trees), &mut Vec::new()).is_some(),
    };
    let (mut kept, mut start) = (Vec::new(), 0);
    for (arrow, pair) in block.trees.windows(2).enumerate() {
        if pair[0].is_word("=>") && matches!(pair[1].kind, TreeKind::Block(_)) {
            let mut tails = (start..arrow).map(|first| &block.trees[first..arrow + 2]);
            kept.extend_from_slice(tails.find(is_arm).unwrap_or_default());
            start = arrow + 2;
        }
    }
    Rc::new(group(&kept))
}
