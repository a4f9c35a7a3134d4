//! The parts of a subject that a pattern names or pushes, which all its alternatives must agree on.

use rustc_hash::FxHashMap;

use crate::check::body::Machine;
use crate::check::body::stack::Slot;
use crate::check::errors::{self, Picture};
use crate::check::typed::{BlockId, Var};
use crate::source::Span;
use crate::syntax::ast::Ident;

/// What a pattern that has matched gives to the code after it.
#[derive(Default)]
pub(super) struct Parts {
    named: Vec<Named>,
    pub(super) pushed: Vec<Slot>,
}

struct Named {
    name: Ident,
    slot: Slot,
    /// Where later alternatives bind it.
    elsewhere: Vec<Span>,
}

impl Parts {
    pub(super) fn add(&mut self, name: &Ident, slot: Slot) {
        if name.name != "_" {
            self.named.push(Named { name: name.clone(), slot, elsewhere: Vec::new() });
        }
    }

    /// Every name of alternatives that do not agree, with a value that causes no more errors.
    pub(super) fn faulty(all: impl Iterator<Item = Parts>) -> Parts {
        let mut parts = Parts::default();
        for Named { name, .. } in all.flat_map(|each| each.named) {
            if parts.find(&name).is_none() {
                parts.add(&name, Slot::value(Var::ERROR, name.span));
            }
        }
        parts
    }

    pub(super) fn append(&mut self, other: Parts) {
        self.named.extend(other.named);
        self.pushed.extend(other.pushed);
    }

    pub(super) fn names(&self) -> Vec<Ident> {
        self.named.iter().map(|named| named.name.clone()).collect()
    }

    pub(super) fn value_of(&self, name: &Ident) -> Option<Slot> {
        self.find(name).map(|named| named.slot.clone())
    }

    fn find(&self, name: &Ident) -> Option<&Named> {
        self.named.iter().find(|named| named.name.name == name.name)
    }
}

impl Machine<'_> {
    pub(super) fn bind_parts(&mut self, parts: Parts) {
        let mut seen = FxHashMap::default();
        for Named { name, slot, elsewhere } in parts.named {
            if let Some(earlier) = seen.insert(name.name.clone(), name.span) {
                self.report_at(name.span, errors::names::defined_twice(&name, Some(earlier)));
            }
            self.bind(&name, slot);
            self.mention(&name.name, &elsewhere);
        }
        self.push_all(parts.pushed);
    }

    /// Goes on from where the alternatives meet. Each comes with its last block, its parts and where it is written.
    pub(super) fn join_alternatives(&mut self, mut ends: Vec<(BlockId, Parts, Span)>) -> Parts {
        let (block, mut first, _) = ends.remove(0);
        let mut rows: Vec<Vec<Slot>> = Vec::new();
        for named in &mut first.named {
            let others: Vec<&Named> = ends.iter().filter_map(|(_, parts, _)| parts.find(&named.name)).collect();
            rows.push([&*named].iter().chain(&others).map(|each| each.slot.clone()).collect());
            named.elsewhere.extend(others.iter().flat_map(|other| other.elsewhere.iter().chain([&other.name.span])));
        }
        for (index, slot) in first.pushed.iter().enumerate() {
            rows.push(
                [slot].into_iter().chain(ends.iter().map(|(_, parts, _)| &parts.pushed[index])).cloned().collect(),
            );
        }
        let blocks: Vec<BlockId> = [block].into_iter().chain(ends.iter().map(|end| end.0)).collect();
        let slots = first.named.iter_mut().map(|named| &mut named.slot).chain(&mut first.pushed);
        slots.zip(self.merge(&blocks, rows)).for_each(|(slot, merged)| *slot = merged);
        first
    }

    /// Whether both bind the same names and push the same values, by their types. If not, reports how they differ.
    pub(super) fn alternatives_agree(
        &mut self,
        (first, first_span): (&Parts, Span),
        (other, span): (&Parts, Span),
    ) -> bool {
        for (has, lacks, place) in [(first, other, span), (other, first, first_span)] {
            if let Some(named) = has.named.iter().find(|named| lacks.find(&named.name).is_none()) {
                self.report_at(place, errors::arms::name_missing(&named.name, place));
                return false;
            }
        }
        for (index, named) in other.named.iter().enumerate() {
            let (name, ty) = (&named.name, self.type_of(&named.slot));
            if let Some(earlier) = other.named[..index].iter().find(|earlier| earlier.name.name == name.name) {
                self.report_at(name.span, errors::names::defined_twice(name, Some(earlier.name.span)));
                return false;
            }
            if let Some(twin) = first.find(name).filter(|twin| !self.infer.unify(self.type_of(&twin.slot), ty)) {
                let fault =
                    errors::arms::name_differs(name, &self.show(ty), twin.name.span, &self.shown(&twin.slot).ty);
                self.report_at(name.span, fault);
                return false;
            }
        }
        let [wanted, found] =
            [first, other].map(|parts| parts.pushed.iter().map(|slot| self.type_of(slot)).collect::<Vec<_>>());
        if wanted.len() == found.len() && self.infer.unify_all(&wanted, &found) {
            return true;
        }
        let [wanted, found] =
            [wanted, found].map(|types| Picture { slots: Vec::new(), depth: 0 }.with(self.show_all(&types), span));
        self.report_at(span, errors::arms::pushes_differ((span, &found), (first_span, &wanted)));
        false
    }
}
