//! A discrimination tree: finds the patterns that may match some types, without looking at the others.
//!
//! A pattern is a list of types whose parameters stand for anything. Its path from the root spells its heads from
//! left to right, so `Array<T> i64` is found under `Array`, anything, `i64`.

use rustc_hash::FxHashMap;

use crate::check::infer::{Inference, VarKind};
use crate::check::types::{Head, Ty, TyKind, Types};

/// A longer pattern is filed under its start, which bounds the depth of a search.
const LONGEST_PATH: usize = 64;

#[derive(Default)]
pub(super) struct Tree {
    /// The numbers of the patterns whose paths end here.
    patterns: Vec<usize>,
    /// By head and number of arguments.
    known: FxHashMap<(Head, usize), Tree>,
    anything: Option<Box<Tree>>,
}

impl Tree {
    pub(super) fn insert(&mut self, types: &Types, pattern: &[Ty], number: usize) {
        let mut rest: Vec<Ty> = pattern.iter().rev().copied().collect();
        let mut node = self;
        for _ in 0..LONGEST_PATH {
            node = match rest.pop().map(|ty| types.kind(ty)) {
                None => break,
                Some(TyKind::Known(head, arguments)) => {
                    rest.extend(arguments.iter().rev());
                    node.known.entry((head, arguments.len())).or_default()
                }
                Some(_) => node.anything.get_or_insert_default(),
            };
        }
        node.patterns.push(number);
    }

    /// The numbers, in order, of all the patterns that unify with `wanted`, and perhaps of some that do not.
    pub(super) fn find(&self, types: &Types, infer: &Inference, wanted: &[Ty]) -> Vec<usize> {
        let mut search = Search { types, infer, rest: wanted.iter().rev().copied().collect(), found: Vec::new() };
        search.visit(self);
        search.found.sort_unstable();
        search.found
    }
}

struct Search<'a> {
    types: &'a Types,
    infer: &'a Inference,
    /// The types that are still to be matched, the next one last.
    rest: Vec<Ty>,
    found: Vec<usize>,
}

impl Search<'_> {
    fn visit(&mut self, node: &Tree) {
        self.found.extend(&node.patterns);
        let Some(ty) = self.rest.pop() else { return };
        self.descend(node.anything.as_deref(), &[]);
        match (self.types.kind(self.infer.shallow(ty)), self.infer.open(ty)) {
            (TyKind::Known(head, arguments), _) => self.descend(node.known.get(&(head, arguments.len())), &arguments),
            (TyKind::Param(_), _) => {}
            (_, Some((_, VarKind::Abstract(_)))) if self.infer.rigid => {}
            (_, Some((_, VarKind::Literal | VarKind::Integer | VarKind::Float))) => {
                for &number in Ty::INTEGERS.iter().chain(&Ty::FLOATS) {
                    self.descend(self.types.head(number).and_then(|head| node.known.get(&(head, 0))), &[]);
                }
            }
            // Nothing is known of the type, nor of its arguments: the error type agrees with every pattern.
            _ => {
                for (&(_, count), child) in &node.known {
                    self.descend(Some(child), &vec![Ty::ERROR; count]);
                }
            }
        }
        self.rest.push(ty);
    }

    fn descend(&mut self, child: Option<&Tree>, arguments: &[Ty]) {
        let Some(child) = child else { return };
        self.rest.extend(arguments.iter().rev());
        self.visit(child);
        self.rest.truncate(self.rest.len() - arguments.len());
    }
}
