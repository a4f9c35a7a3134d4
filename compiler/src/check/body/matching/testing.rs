//! Emits the tests of a pattern, and gathers the parts of the subject that it names or pushes.

use rustc_hash::FxHashMap;

use super::dispatch::Row;
use super::patterns::Pattern;
use crate::check::body::Machine;
use crate::check::body::stack::{Slot, Stack};
use crate::check::errors::{self, Picture, Use};
use crate::check::intrinsics::Intrinsic;
use crate::check::typed::{BlockId, Op, Var};
use crate::check::types::Ty;
use crate::source::Span;
use crate::syntax::ast::{Ident, Rest};

/// What a pattern that has matched gives to the code after it.
#[derive(Default)]
pub(super) struct Parts {
    named: Vec<Named>,
    pushed: Vec<Slot>,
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

    fn find(&self, name: &Ident) -> Option<&Named> {
        self.named.iter().find(|named| named.name.name == name.name)
    }
}

impl Machine<'_> {
    pub(super) fn bind_parts(&mut self, parts: Parts) {
        let mut seen = FxHashMap::default();
        for Named { name, slot, elsewhere } in parts.named {
            if let Some(earlier) = seen.insert(name.name.clone(), name.span) {
                self.report_at(name.span, errors::names::defined_twice(&name, Some(earlier), None));
            }
            self.bind(&name, slot);
            self.mention(&name.name, &elsewhere);
        }
        self.push_all(parts.pushed);
    }

    /// Goes on where one of `rows` has matched.
    pub(super) fn test_rows(&mut self, at: &Use, rows: &[Row], subject: Var) -> Parts {
        let mut ends = Vec::new();
        for row in rows {
            self.block = Some(row.entry);
            let mut parts = Parts::default();
            if row.is_selected {
                self.test_inside(at, row.pattern, subject, row.on_failure, &mut parts);
            } else {
                self.test_pattern(at, row.pattern, subject, row.on_failure, &mut parts);
            }
            ends.push((self.block.unwrap_or(row.entry), parts, row.span));
        }
        self.join_alternatives(ends)
    }

    /// Goes on where `subject` matches, and else to `on_failure`.
    pub(super) fn test_pattern(
        &mut self,
        at: &Use,
        pattern: &Pattern,
        subject: Var,
        on_failure: BlockId,
        parts: &mut Parts,
    ) {
        if let Some(key) = self.switch_key(pattern, subject) {
            let matched = self.new_block();
            self.switch(at, subject, vec![(key, matched)], on_failure);
            self.block = Some(matched);
        }
        self.test_inside(at, pattern, subject, on_failure, parts);
    }

    /// The tests that are left once a switch has selected `pattern`, if one can.
    fn test_inside(&mut self, at: &Use, pattern: &Pattern, subject: Var, on_failure: BlockId, parts: &mut Parts) {
        match pattern {
            Pattern::Any(name) => {
                name.iter().for_each(|name| parts.add(name, Slot::value(subject, self.blame(name.span))))
            }
            Pattern::Pushed(span) => parts.pushed.push(Slot::value(subject, self.blame(*span))),
            Pattern::Literal(literal, _, span) if self.switch_key(pattern, subject).is_none() => {
                let wanted = self.emit(Op::Literal(literal.clone()), &[], &[self.body.type_of(subject)], at.span)[0];
                let condition = self.test_equality(at, &[subject, wanted].map(|var| Slot::value(var, *span)));
                self.go_on_if(condition, on_failure);
            }
            Pattern::Variant { index, fields, .. } if !fields.is_empty() => {
                let types: Vec<Ty> = fields.iter().map(|field| field.1).collect();
                let vars = self.emit(Op::Payload(*index as u32), &[subject], &types, at.span);
                for ((field, _), var) in fields.iter().zip(vars) {
                    self.test_pattern(at, field, var, on_failure, parts);
                }
            }
            Pattern::Literal(..) | Pattern::Variant { .. } => {}
            Pattern::Array { elements, rest, element } => {
                self.test_array(at, (elements, rest.as_ref(), *element), subject, on_failure, parts)
            }
            Pattern::Alternatives(all) => {
                let (mut rows, mut entry) = (Vec::new(), self.block.unwrap_or(on_failure));
                for (index, (pattern, span)) in all.iter().enumerate() {
                    let on_failure = if index + 1 == all.len() { on_failure } else { self.new_block() };
                    rows.push(Row { pattern, span: *span, entry, is_selected: false, on_failure });
                    entry = on_failure;
                }
                let joined = self.test_rows(at, &rows, subject);
                parts.named.extend(joined.named);
                parts.pushed.extend(joined.pushed);
            }
        }
    }

    fn test_array(
        &mut self,
        at: &Use,
        (elements, rest, element): (&[Pattern], Option<&Rest>, Ty),
        subject: Var,
        on_failure: BlockId,
        parts: &mut Parts,
    ) {
        let integer = |machine: &mut Self, value: usize| machine.emit_integer(value as i128, Ty::I64, at.span);
        let length = self.emit_intrinsic(Intrinsic::Length, &[subject], Ty::I64, at.span);
        let from_end = |machine: &mut Self, count: usize| {
            let count = integer(machine, count);
            machine.emit_intrinsic(Intrinsic::WrappingSub, &[length, count], Ty::I64, at.span)
        };
        let least = integer(self, elements.len());
        let comparison = if rest.is_some() { Intrinsic::Ge } else { Intrinsic::Eq };
        let fits = self.emit_intrinsic(comparison, &[length, least], Ty::BOOL, at.span);
        self.go_on_if(fits, on_failure);
        let before = rest.map_or(elements.len(), |rest| rest.position);
        for (position, pattern) in
            elements.iter().enumerate().filter(|(_, pattern)| !matches!(pattern, Pattern::Any(None)))
        {
            let index =
                if position < before { integer(self, position) } else { from_end(self, elements.len() - position) };
            let var = self.emit_intrinsic(Intrinsic::Get, &[subject, index], element, at.span);
            self.test_pattern(at, pattern, var, on_failure, parts);
        }
        // The slice comes last, so that it can take over an array that is not needed again.
        if let Some(name) = rest.and_then(|rest| rest.name.as_ref()) {
            let range = [subject, integer(self, before), from_end(self, elements.len())];
            let slice = self.emit_intrinsic(Intrinsic::Slice, &range, self.body.type_of(subject), at.span);
            parts.add(name, Slot::value(slice, self.blame(name.span)));
        }
    }

    /// Goes on from where the alternatives meet. Each comes with its last block, its parts and where it is written.
    fn join_alternatives(&mut self, mut ends: Vec<(BlockId, Parts, Span)>) -> Parts {
        let (block, mut first, first_span) = ends.remove(0);
        if ends.is_empty() {
            return first;
        }
        let agree = ends.iter().all(|(_, other, span)| self.alternatives_agree((&first, first_span), (other, *span)));
        if !agree {
            self.block = Some(block);
            let others = ends.into_iter().flat_map(|(_, parts, _)| parts.named);
            others.for_each(|other| first.named.extend(first.find(&other.name).is_none().then_some(other)));
            let slots = first.named.iter_mut().map(|named| &mut named.slot).chain(&mut first.pushed);
            slots.for_each(|slot| *slot = Slot::value(Var::ERROR, slot.origin));
            self.stack = Stack::UNKNOWN;
            return first;
        }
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
    fn alternatives_agree(&mut self, (first, first_span): (&Parts, Span), (other, span): (&Parts, Span)) -> bool {
        for (has, lacks, place) in [(first, other, span), (other, first, first_span)] {
            if let Some(named) = has.named.iter().find(|named| lacks.find(&named.name).is_none()) {
                self.report_at(place, errors::arms::name_missing(&named.name, place));
                return false;
            }
        }
        for (index, named) in other.named.iter().enumerate() {
            let (name, ty) = (&named.name, self.type_of(&named.slot));
            if let Some(earlier) = other.named[..index].iter().find(|earlier| earlier.name.name == name.name) {
                self.report_at(name.span, errors::names::defined_twice(name, Some(earlier.name.span), None));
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
