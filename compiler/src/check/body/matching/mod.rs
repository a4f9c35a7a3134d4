//! `match`.
//!
//! One switch on the subject picks the first arm that can apply. An arm whose inner patterns fail goes on to the
//! next one that can.

mod coverage;
mod patterns;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::stack::{Quotation, Slot, SlotKind, Stack};
use super::{Lost, Machine, Outcome};
use crate::check::definitions::DataKind;
use crate::check::errors::comptime::Wanted;
use crate::check::errors::{self, Use};
use crate::check::infer::VarKind;
use crate::check::typed::{BlockId, Exit, Op, Var};
use crate::check::types::{Head, Ty};
use crate::source::Span;
use crate::syntax::ast::{self, Arm, PatternKind};
use crate::syntax::tree::Literal;
use crate::syntax::{self, Name};
use patterns::Pattern;

#[derive(Default)]
pub(crate) struct Matches(Vec<Match>);

/// A `match` whose coverage is judged last, when the types of its numbers are known.
struct Match {
    at: Use,
    subject: Slot,
    patterns: Rc<[Pattern]>,
    spans: Vec<Span>,
    /// The body of the last arm.
    last_arm: Option<Span>,
}

impl Machine<'_> {
    pub(crate) fn match_word(&mut self, at: &Use) -> Outcome {
        let [subject, arms] = self.take_exactly(at)?;
        let SlotKind::Block(block) = &arms.kind else { return Err(self.not_known(at, Wanted::Arms, &arms)) };
        let arms = syntax::parse_arms(&block.code, &mut self.diagnostics).ok_or_else(|| {
            self.is_sound = false;
            Lost
        })?;
        let subject = self.materialise(&subject, None);
        let outer = std::mem::replace(&mut self.scope, block.scope.clone());
        let outcome = self.run_arms(at, &subject, &arms, block);
        self.scope = outer;
        outcome
    }

    fn run_arms(&mut self, at: &Use, subject: &Slot, arms: &[Arm], block: &Rc<Quotation>) -> Outcome {
        let (var, ty) = (subject.var().unwrap_or(Var::ERROR), self.type_of(subject));
        let column = || arms.iter().map(|arm| &arm.pattern).collect();
        let patterns: Vec<_> =
            arms.iter().map(|arm| self.read_pattern(&arm.pattern, &column, (ty, subject.origin))).collect();
        let Ok(patterns) = patterns.into_iter().collect::<Outcome<Vec<Pattern>>>() else {
            return Err(self.run_faulty_arms(arms, block));
        };
        let patterns: Rc<[Pattern]> = patterns.into();
        if self.in_program() || self.instance.is_none() {
            let spans = arms.iter().map(|arm| arm.pattern.span).collect();
            let last_arm = arms.last().map(|arm| arm.body.span);
            let (at, subject, patterns) = (at.clone(), subject.clone(), patterns.clone());
            self.matches.0.push(Match { at, subject, patterns, spans, last_arm });
        }
        let entries: Vec<BlockId> = arms.iter().map(|_| self.new_block()).collect();
        let on_failure = self.dispatch(at, var, &patterns, &entries);
        let before = self.stack;
        let mut paths = Vec::new();
        for (index, (arm, pattern)) in arms.iter().zip(patterns.iter()).enumerate() {
            (self.block, self.stack, self.scope) = (Some(entries[index]), before, block.scope.clone());
            self.scope.span = arm.body.span;
            let is_selected = self.case_of(pattern, var).is_some();
            self.test_pattern(at, pattern, var, is_selected, on_failure[index], &mut FxHashSet::default());
            self.run_in(&arm.body, self.scope.clone());
            paths.extend(self.pause(self.blame(arm.body.span)));
        }
        self.join(at, &paths)
    }

    /// Looks for faults in the arms' code that have nothing to do with the patterns.
    fn run_faulty_arms(&mut self, arms: &[Arm], block: &Quotation) -> Lost {
        fn bind_all(machine: &mut Machine, pattern: &ast::Pattern) {
            match &pattern.kind {
                PatternKind::Named { payload: Some(inner), .. } => {
                    inner.iter().for_each(|inner| bind_all(machine, inner))
                }
                PatternKind::Named { name, .. } => machine.bind(name, Slot::value(Var::ERROR, name.span)),
                PatternKind::Wildcard | PatternKind::Literal(_) => {}
            }
        }
        let first_local = self.names.next_local();
        for arm in arms {
            (self.block, self.stack, self.scope) = (Some(self.new_block()), Stack::UNKNOWN, block.scope.clone());
            bind_all(self, &arm.pattern);
            self.run_in(&arm.body, self.scope.clone());
        }
        self.names.excuse_from(first_local);
        self.block = Some(self.new_block());
        Lost
    }

    /// Reports the values that each `match` of the body misses, and the arms that none reaches.
    pub(crate) fn check_coverage(&mut self) {
        for Match { at, subject, patterns, spans, last_arm } in std::mem::take(&mut self.matches.0) {
            if self.has_errors(self.type_of(&subject)) {
                continue;
            }
            let Some(coverage) = coverage::analyse(&self.checker.program.definitions, &self.infer, &patterns) else {
                self.report(&at, errors::limits::match_too_complex(at.span));
                continue;
            };
            for index in coverage.unreachable {
                self.warn(errors::matching::unreachable_arm(spans[index]));
            }
            if !coverage.missing.is_empty() {
                self.report(
                    &at,
                    errors::matching::not_exhaustive(&at, &self.shown(&subject), &coverage.missing, last_arm),
                );
            }
        }
    }

    /// Ends the current block with the jump to the first arm, and gives where each arm goes if it does not match.
    fn dispatch(&mut self, at: &Use, subject: Var, patterns: &[Pattern], entries: &[BlockId]) -> Vec<BlockId> {
        let mut default = self.new_block();
        let mut cases = FxHashMap::default();
        let mut on_failure = vec![default; patterns.len()];
        for (index, pattern) in patterns.iter().enumerate().rev() {
            on_failure[index] = match self.case_of(pattern, subject) {
                Some(case) => cases.insert(case, entries[index]).unwrap_or(default),
                None => {
                    cases.clear();
                    std::mem::replace(&mut default, entries[index])
                }
            };
        }
        let mut cases: Vec<(i128, BlockId)> = cases.into_iter().collect();
        cases.sort_unstable_by_key(|case| case.0);
        if cases.is_empty() {
            self.leave(Exit::Jump(default, [].into_iter().collect()));
        } else {
            self.switch(at, subject, cases, default);
        }
        on_failure
    }

    fn switch(&mut self, at: &Use, mut subject: Var, cases: Vec<(i128, BlockId)>, default: BlockId) {
        if let Some(Head::Data(id)) = self.infer.head(self.body.type_of(subject))
            && self.checker.program.definitions[id].kind == DataKind::Union
        {
            subject = self.emit(Op::Tag, &[subject], &[Ty::U32], at.span)[0];
        }
        self.leave(Exit::Switch { subject, cases: cases.into(), default });
    }

    /// The value by which a switch on `subject` selects `pattern`, if one can.
    fn case_of(&self, pattern: &Pattern, subject: Var) -> Option<i128> {
        let ty = self.body.type_of(subject);
        let is_integer = self.infer.head(ty).is_some_and(Head::is_integer)
            || matches!(self.infer.open(ty), Some((_, VarKind::Integer)));
        match *pattern {
            Pattern::Literal(Literal::Integer { value, .. }, ..) if is_integer => Some(value),
            Pattern::Literal(Literal::Bool(value), ..) => Some(value.into()),
            Pattern::Literal(Literal::Char(value), ..) => Some(u32::from(value).into()),
            Pattern::Variant { data, index, .. } => {
                let data = &self.checker.program.definitions[data];
                (data.kind != DataKind::Struct).then(|| data.variants[index].value.into())
            }
            _ => None,
        }
    }

    /// Goes on where `subject` matches, with the pattern's names bound, and else to `on_failure`.
    fn test_pattern(
        &mut self,
        at: &Use,
        pattern: &Pattern,
        subject: Var,
        is_selected: bool,
        on_failure: BlockId,
        bound: &mut FxHashSet<Name>,
    ) {
        let case = self.case_of(pattern, subject);
        if let Some(case) = case.filter(|_| !is_selected) {
            let matched = self.new_block();
            self.switch(at, subject, vec![(case, matched)], on_failure);
            self.block = Some(matched);
        }
        match pattern {
            Pattern::Any(Some(name)) if !bound.insert(name.name.clone()) => {
                self.report_at(name.span, errors::names::defined_twice(name, None, None));
            }
            Pattern::Any(name) => {
                name.iter().for_each(|name| self.bind(name, Slot::value(subject, self.blame(name.span))))
            }
            Pattern::Pushed(span) => self.push(Slot::value(subject, self.blame(*span))),
            Pattern::Literal(literal, _, span) if case.is_none() => {
                let wanted = self.emit(Op::Literal(literal.clone()), &[], &[self.body.type_of(subject)], at.span)[0];
                let condition = self.test_equality(at, &[subject, wanted].map(|var| Slot::value(var, *span)));
                let then = self.new_block();
                self.leave(Exit::Branch { condition, then, otherwise: on_failure });
                self.block = Some(then);
            }
            Pattern::Variant { index, fields, .. } if !fields.is_empty() => {
                let types: Vec<Ty> = fields.iter().map(|field| field.1).collect();
                for ((field, _), var) in
                    fields.iter().zip(self.emit(Op::Payload(*index as u32), &[subject], &types, at.span))
                {
                    self.test_pattern(at, field, var, false, on_failure, bound);
                }
            }
            Pattern::Literal(..) | Pattern::Variant { .. } => {}
        }
    }
}
