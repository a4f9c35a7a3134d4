//! Works out the operand of a top-level `eval` or `import`, before any name is resolved.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::ast::{Bare, Import};
use crate::syntax::tree::{Group, Literal, Tree, TreeKind};
use crate::syntax::{Name, export_lists, limits};

#[derive(Clone)]
pub(in crate::syntax) enum Known {
    Text(Rc<str>),
    Block(Rc<Group>),
}

impl Known {
    fn is_same(&self, other: &Known) -> bool {
        match (self, other) {
            (Known::Text(a), Known::Text(b)) => Rc::ptr_eq(a, b),
            (Known::Block(a), Known::Block(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }
}

/// The constants of one file that are text or token strings.
#[derive(Default)]
pub(in crate::syntax) struct Constants {
    /// The code before each `::NAME const` that has not been asked for yet.
    written: FxHashMap<Name, (Rc<Group>, usize)>,
    known: FxHashMap<Name, Known>,
    /// `None` for a name that two imports define.
    imported: FxHashMap<Name, Option<Known>>,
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

    pub(super) fn import(&mut self, exported: &[(Name, Known)], import: &Import) {
        for (name, value) in exported {
            self.add_imported(format!("{}::{name}", import.qualifier).into(), value);
            match &import.bare {
                Bare::All => self.add_imported(name.clone(), value),
                Bare::One(only) if only.name == *name => _ = self.imported.insert(name.clone(), Some(value.clone())),
                Bare::One(_) | Bare::None => {}
            }
        }
    }

    fn add_imported(&mut self, name: Name, value: &Known) {
        let entry = self.imported.entry(name).or_insert_with(|| Some(value.clone()));
        entry.take_if(|earlier| !earlier.is_same(value));
    }

    /// Those that the file shows. Its top-level `code` has the lists of `export`, if there are any.
    pub(super) fn export(&mut self, code: &[Tree]) -> Vec<(Name, Known)> {
        let lists: Vec<&Group> = export_lists(code).map(|(_, list)| list).collect();
        let names: FxHashSet<Name> = if lists.is_empty() {
            self.written.keys().chain(self.known.keys()).chain(self.imported.keys()).cloned().collect()
        } else {
            let name =
                |tree: &Tree| if let TreeKind::Identifier(word) = &tree.kind { Some(word.joined().name) } else { None };
            lists.iter().flat_map(|list| &list.trees).filter_map(name).collect()
        };
        let show = |name: Name| match name.split_once("::").filter(|_| self.imported.contains_key(&name)) {
            None => Some((name.clone(), self.named(&name, 0)?)),
            Some(_) if lists.is_empty() => None,
            // `[ ::shapes::AREA ] export` shows it as `AREA`.
            Some((_, bare)) => Some((bare.into(), self.named(&name, 0)?)),
        };
        names.into_iter().filter_map(show).collect()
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
        self.known.get(name).or_else(|| self.imported.get(name)?.as_ref()).cloned()
    }
}
