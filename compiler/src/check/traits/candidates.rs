//! The impls and overloads that are worth trying for given types, so that a question need not visit them all.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::discrimination::Tree;
use super::rank::Signature;
use super::{Operands, Solver};
use crate::check::definitions::{FunctionId, Impl, MethodId, TraitId};
use crate::check::infer::Inference;
use crate::check::scope::ModuleId;
use crate::check::types::Ty;

/// Positions in the lists of each trait's impls and each method's overloads.
#[derive(Default)]
pub(super) struct Indexes {
    impls: FxHashMap<TraitId, Index<Tree>>,
    overloads_by_operands: FxHashMap<MethodId, Index<Tree>>,
    overloads_by_target: FxHashMap<MethodId, Index<Tree>>,
    /// Only the program's overloads.
    overloads_by_signature: FxHashMap<MethodId, Index<FxHashMap<Signature, usize>>>,
}

/// An index of a list that grows. It is brought up to date when it is used, so most of the library is never indexed.
#[derive(Default)]
struct Index<T> {
    table: T,
    covered: usize,
}

impl<T> Index<T> {
    fn updated<E>(&mut self, list: &[E], add: impl Fn(&mut T, &E, usize)) -> &T {
        for (position, entry) in list.iter().enumerate().skip(self.covered) {
            add(&mut self.table, entry, position);
        }
        self.covered = list.len();
        &self.table
    }
}

impl<'a> Solver<'a> {
    /// The impls of a trait whose targets may match `ty`.
    pub(crate) fn impls_for(&self, infer: &Inference, id: TraitId, ty: Ty) -> Vec<&'a Rc<Impl>> {
        let impls = &self.definitions[id].impls;
        let mut cache = self.cache.borrow_mut();
        let index = cache.indexes.impls.entry(id).or_default();
        let tree = index.updated(impls, |tree, header, position| tree.insert(self.types, &[header.target], position));
        tree.find(self.types, infer, &[ty]).into_iter().map(|position| &impls[position]).collect()
    }

    /// The overloads whose effects may match the operands.
    pub(super) fn overloads_for(&self, infer: &Inference, operands: &Operands) -> Vec<FunctionId> {
        let overloads = &self.definitions[operands.method].overloads;
        let mut cache = self.cache.borrow_mut();
        let index = cache.indexes.overloads_by_operands.entry(operands.method).or_default();
        let tree = index.updated(overloads, |tree, &id, position| {
            let scheme = &self.definitions[id].scheme;
            tree.insert(self.types, &[scheme.inputs.as_slice(), &scheme.outputs].concat(), position);
        });
        tree.find(self.types, infer, &operands.all()).into_iter().map(|position| overloads[position]).collect()
    }

    /// The overloads that come from impls whose targets may match `ty`.
    pub(crate) fn overloads_on(&self, infer: &Inference, method: MethodId, ty: Ty) -> Vec<FunctionId> {
        let overloads = &self.definitions[method].overloads;
        let mut cache = self.cache.borrow_mut();
        let index = cache.indexes.overloads_by_target.entry(method).or_default();
        let tree = index.updated(overloads, |tree, &id, position| {
            if let Some(overload) = self.definitions[id].overload() {
                tree.insert(self.types, &[overload.target], position);
            }
        });
        tree.find(self.types, infer, &[ty]).into_iter().map(|position| overloads[position]).collect()
    }

    /// The position of the program's overload that has exactly the signature of `id`.
    pub(crate) fn find_twin(&self, method: MethodId, id: FunctionId) -> Option<usize> {
        let mut cache = self.cache.borrow_mut();
        let index = cache.indexes.overloads_by_signature.entry(method).or_default();
        let positions = index.updated(&self.definitions[method].overloads, |positions, &other, position| {
            if self.definitions[other].module != ModuleId::LIBRARY {
                positions.insert(self.signature(other), position);
            }
        });
        positions.get(&self.signature(id)).copied()
    }
}
