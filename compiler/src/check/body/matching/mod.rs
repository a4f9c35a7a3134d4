//! `match`, and the patterns that it shares with `let`.
//!
//! [`patterns`] reads them against a type, [`dispatch`] jumps to the first that can apply, [`testing`] takes the
//! subject apart, and [`coverage`] judges at the end of the body whether every value is matched.

mod alternatives;
mod bindings;
mod coverage;
mod dispatch;
mod owners;
mod parts;
mod patterns;
mod testing;

use std::rc::Rc;

use super::flow::Apart;
use super::stack::{Quotation, Slot, SlotKind, Stack};
use super::{Lost, Machine, Outcome};
use crate::check::errors::comptime::Wanted;
use crate::check::errors::{self, Use};
use crate::check::typed::{BlockId, Exit, Var};
use crate::diagnostics::Code;
use crate::source::Span;
use crate::syntax;
use crate::syntax::ast::{self, Arm, PatternKind};
use crate::syntax::tree::Group;
use patterns::Pattern;

#[derive(Default)]
pub(crate) struct Matches(Vec<Match>);

/// A `match` or a `let` whose coverage is judged last, when the types of its numbers are known.
struct Match {
    at: Use,
    subject: Slot,
    cases: Rc<[Case]>,
    /// The body of the last arm, if there are arms.
    last_arm: Option<Span>,
    is_let: bool,
}

/// What an arm applies to.
struct Case {
    pattern: Pattern,
    span: Span,
    is_guarded: bool,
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
        let read = |arm: &Arm| {
            let pattern = self.read_pattern(&arm.pattern, &column, (ty, subject.origin))?;
            Ok(Case { pattern, span: arm.pattern.span, is_guarded: arm.guard.is_some() })
        };
        let cases: Vec<Outcome<Case>> = arms.iter().map(read).collect();
        let Ok(cases) = cases.into_iter().collect::<Outcome<Rc<[Case]>>>() else {
            return Err(self.run_faulty_arms(arms, block));
        };
        let Some(rows) = cases.iter().map(Case::rows).collect::<Option<Vec<_>>>() else {
            self.report(at, errors::limits::match_too_complex(at.span));
            return Err(self.run_faulty_arms(arms, block));
        };
        let last_arm = arms.last().map(|arm| arm.body.span);
        self.judge_later(Match {
            at: at.clone(),
            subject: subject.clone(),
            cases: cases.clone(),
            last_arm,
            is_let: false,
        });
        let before = self.stack;
        let mut paths = Vec::new();
        for (arm, rows) in arms.iter().zip(self.dispatch(at, var, &rows)) {
            (self.stack, self.scope) = (before, block.scope.clone());
            self.scope.span = arm.guard.as_ref().map_or(arm.body.span, |guard| guard.span.to(arm.body.span));
            let parts = self.test_rows(at, &rows, var, arm.guard.as_deref());
            self.bind_parts(parts);
            self.run_in(&arm.body, self.scope.clone());
            paths.extend(self.pause(self.blame(arm.body.span)));
        }
        self.join(at, &paths)
    }

    /// Goes on where the guard passes, and else to `on_failure`.
    fn test_guard(&mut self, at: &Use, guard: &Group, on_failure: BlockId) {
        let reported = self.diagnostics.len();
        let left = self.run_apart(Apart::Guard(at.clone()), |machine| machine.run_in(guard, machine.scope.clone()));
        for fault in self.diagnostics[reported..].iter_mut().filter(|fault| fault.code == Code::Error(201)) {
            fault.notes.push(errors::arms::GUARD_STACK.into());
        }
        if self.block.is_none() {
            // The arm is never entered, but is still checked.
            self.block = Some(self.new_block());
            return;
        }
        if self.stacks.is_unknown(left) {
            return;
        }
        let Some((result, _)) = self.split(left).filter(|_| self.stacks.depth(left) == 1) else {
            let span = self.blame(guard.span);
            self.report_at(span, errors::arms::bad_guard(span, &self.picture(left)));
            return;
        };
        let condition = self.condition(at, &result).unwrap_or(Var::ERROR);
        self.go_on_if(condition, on_failure);
    }

    fn go_on_if(&mut self, condition: Var, otherwise: BlockId) {
        let then = self.new_block();
        self.leave(Exit::Branch { condition, then, otherwise });
        self.block = Some(then);
    }

    /// Looks for faults in the arms' code that have nothing to do with the patterns.
    fn run_faulty_arms(&mut self, arms: &[Arm], block: &Quotation) -> Lost {
        let first_local = self.names.next_local();
        for arm in arms {
            self.scope = block.scope.clone();
            self.bind_faulty(&arm.pattern);
            for code in arm.guard.iter().chain([&arm.body]) {
                (self.block, self.stack) = (Some(self.new_block()), Stack::UNKNOWN);
                self.run_in(code, self.scope.clone());
            }
        }
        self.names.excuse_from(first_local);
        self.block = Some(self.new_block());
        Lost
    }

    /// Binds whatever looks like a name in a faulty pattern, so that its uses cause no more errors.
    fn bind_faulty(&mut self, pattern: &ast::Pattern) {
        let (name, inner) = match &pattern.kind {
            PatternKind::Named { payload: Some(inner), .. } | PatternKind::Alternatives(inner) => (None, &inner[..]),
            PatternKind::Array { elements, rest } => (rest.as_ref().and_then(|rest| rest.name.as_ref()), &elements[..]),
            PatternKind::Named { name, .. } if name.name.starts_with(char::is_uppercase) => return,
            PatternKind::Named { name, .. } | PatternKind::Binding(name) => (Some(name), &[][..]),
            PatternKind::Wildcard | PatternKind::Literal(_) => return,
        };
        name.into_iter().for_each(|name| self.bind(name, Slot::value(Var::ERROR, name.span)));
        inner.iter().for_each(|inner| self.bind_faulty(inner));
    }

    fn judge_later(&mut self, matched: Match) {
        if self.in_program() || self.instance.is_none() {
            self.matches.0.push(matched);
        }
    }

    /// Reports the values that each `match` or `let` of the body misses, and the patterns that none reaches.
    pub(crate) fn check_coverage(&mut self) {
        for Match { at, subject, cases, last_arm, is_let } in std::mem::take(&mut self.matches.0) {
            if self.has_errors(self.type_of(&subject)) {
                continue;
            }
            let Some(coverage) = coverage::analyse(&self.checker.program.definitions, &self.infer, &cases) else {
                // With an arm that takes everything, only warnings are lost.
                if !cases.iter().any(|case| !case.is_guarded && matches!(case.pattern, Pattern::Any(_))) {
                    self.report(&at, errors::limits::match_too_complex(at.span));
                }
                continue;
            };
            for span in coverage.unreachable_arms {
                self.warn(errors::matching::unreachable_arm(span));
            }
            for span in coverage.unreachable_alternatives {
                self.warn(errors::arms::unreachable_alternative(span));
            }
            if coverage.missing.is_empty() {
                continue;
            }
            if is_let {
                let span = cases[0].span;
                self.report_at(span, errors::arms::let_can_fail(span, &self.shown(&subject), &coverage.missing));
                continue;
            }
            let mut fault = errors::matching::not_exhaustive(&at, &self.shown(&subject), &coverage.missing, last_arm);
            if cases.iter().any(|case| case.is_guarded) {
                fault = fault.note("an arm with a guard does not count, since the guard may fail");
            }
            self.report(&at, fault);
        }
    }
}
