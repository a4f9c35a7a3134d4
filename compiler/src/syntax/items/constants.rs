//! Works out the operand of a top-level `eval` or `import`, before any name is resolved.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::syntax::tree::{Group, Literal, Tree, TreeKind};
use crate::syntax::{Name, limits};

#[derive(Clone)]
pub(in crate::syntax) enum Known {
    Text(Rc<str>),
    Block(Rc<Group>),
}

/// The constants of one file that are text or token strings.
#[derive(Default)]
pub(in crate::syntax) struct Constants {
    /// The code before each `::NAME const` that has not been asked for yet.
    written: FxHashMap<Name, (Rc<Group>, usize)>,
    known: FxHashMap<Name, Known>,
    /// Bytes that `concat` has made.
    joined: usize,
}

impl Constants {
    /// Notes the constants that `code` defines.
    pub(super) fn survey(&mut self, code: &Rc<Group>) {
        for (index, pair) in code.trees.windows(2).enumerate() {
            if let TreeKind::Identifier(word) = &pair[0].kind
                && pair[1].plain_word().is_some_and(|word| word == "const")
            {
                self.written.entry(word.joined().name).or_insert_with(|| (code.clone(), index));
            }
        }
    }

    pub(super) fn import(&mut self, exported: &[(Name, Known)], only: Option<&Name>) {
        self.known.extend(exported.iter().filter(|(name, _)| only.is_none_or(|only| only == name)).cloned());
    }

    pub(super) fn export(&mut self) -> Vec<(Name, Known)> {
        for name in self.written.keys().cloned().collect::<Vec<_>>() {
            self.named(&name, 0);
        }
        self.known.drain().collect()
    }

    /// The value that the end of `code` leaves, and where its code starts.
    pub(super) fn value_ending(&mut self, code: &[Tree], depth: usize) -> Option<(usize, Known)> {
        let mut parts = Vec::new();
        let mut needed = 1;
        for (index, tree) in code.iter().enumerate().rev() {
            if tree.plain_word().is_some_and(|word| word == "concat") {
                needed += 1;
                continue;
            }
            match self.single(tree, depth)? {
                only if parts.is_empty() && needed == 1 => return Some((index, only)),
                Known::Text(text) => parts.push(text),
                Known::Block(_) => return None,
            }
            needed -= 1;
            if needed == 0 {
                self.joined += parts.iter().map(|part| part.len()).sum::<usize>();
                let join = || Known::Text(parts.iter().rev().map(|part| &**part).collect::<String>().into());
                return (self.joined <= limits::EVAL_SIZE).then(|| (index, join()));
            }
        }
        None
    }

    fn single(&mut self, tree: &Tree, depth: usize) -> Option<Known> {
        match &tree.kind {
            TreeKind::Literal(Literal::Text(text)) => Some(Known::Text(text.clone())),
            TreeKind::Block(block) => Some(Known::Block(block.clone())),
            TreeKind::Word(word) => self.named(&word.joined().name, depth),
            _ => None,
        }
    }

    fn named(&mut self, name: &Name, depth: usize) -> Option<Known> {
        // Taking the entry out ends any cycle, which the checker reports.
        if depth < limits::EVAL_DEPTH
            && let Some((code, end)) = self.written.remove(name)
            && let Some((_, value)) = self.value_ending(&code.trees[..end], depth + 1)
        {
            self.known.insert(name.clone(), value);
        }
        self.known.get(name).cloned()
    }
}
