//! Emits the tests of a pattern.

use super::dispatch::Row;
use super::parts::Parts;
use super::patterns::Pattern;
use crate::check::body::Machine;
use crate::check::body::stack::{Slot, Stack};
use crate::check::errors::Use;
use crate::check::intrinsics::Intrinsic;
use crate::check::typed::{BlockId, Op, Var};
use crate::check::types::Ty;
use crate::syntax::ast::Rest;
use crate::syntax::tree::Group;

impl Machine<'_> {
    /// Goes on where one of `rows` has matched, and any guard has passed with its names.
    pub(super) fn test_rows(&mut self, at: &Use, rows: &[Row], subject: Var, guard: Option<&Group>) -> Parts {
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
        let first = (&ends[0].1, ends[0].2);
        if !ends[1..].iter().all(|(_, other, span)| self.alternatives_agree(first, (other, *span))) {
            (self.block, self.stack) = (Some(ends[0].0), Stack::UNKNOWN);
            return Parts::faulty(ends.into_iter().map(|(_, parts, _)| parts));
        }
        if let Some(guard) = guard {
            // Each row's names are bound as the first row writes them, so that they count as one.
            let (names, scope) = (first.0.names(), self.scope.clone());
            for ((block, parts, _), row) in ends.iter_mut().zip(rows) {
                self.block = Some(*block);
                for (name, slot) in names.iter().filter_map(|name| Some((name, parts.value_of(name)?))) {
                    self.bind(name, slot);
                }
                self.test_guard(at, guard, row.on_failure);
                (*block, self.scope) = (self.block.unwrap_or(*block), scope.clone());
            }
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
                parts.append(self.test_rows(at, &rows, subject, None));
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
}
