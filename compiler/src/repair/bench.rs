//! The bench on which edits are tried, and the budget that the trials draw on.
//!
//! Every trial edits the text and reads it again, so what passes here passes once the edit is saved.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::text::Passage;
use super::unit::Unit;
use super::whole::Whole;
use crate::check::definitions::Role;
use crate::check::trial::{Dataflow, Manner, Top};
use crate::check::{CheckedProgram, Checker, ModuleId};
use crate::diagnostics::{Code, Diagnostic, Fix};
use crate::source::{SourceMap, Span};

/// A step is the check of one word. Other work is counted as the steps that take as long.
const STEPS_FOR_A_TRIAL: u64 = 25;
const STEPS_FOR_THE_LIBRARY: u64 = 4_000;
const BYTES_READ_IN_A_STEP: u64 = 12;
const BYTES_SCANNED_IN_A_STEP: u64 = 200;
const BYTES_IN_A_WORD: u64 = 4;
/// A search is set up only if the budget allows this many checks of the body.
const CHECKS_TO_START: u64 = 5;

/// How many sound callers are checked in a trial. The rest wait for the check of the whole program.
pub(super) const MOST_USERS: usize = 3;

/// What tells one diagnostic from another, before and after an edit.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Fault {
    pub(super) code: Code,
    pub(super) place: Span,
}

/// What the checker says of an edited program, in the places of the original.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) faults: Vec<Fault>,
    pub(super) first_error: Option<Diagnostic>,
    /// The known faults that were looked for, and are gone.
    pub(super) cured: Vec<Fault>,
    /// Whether some body rests on a faulty definition, so that it would have passed whatever it did.
    pub(super) is_blind: bool,
    pub(super) dataflow: Option<Dataflow>,
    pub(super) tops: FxHashMap<u32, [Option<Top>; 2]>,
}

pub(super) struct Bench<'a> {
    pub(super) checker: &'a mut Checker,
    pub(super) root: ModuleId,
    pub(super) units: Vec<Rc<Unit>>,
    /// The faults of the program as it is.
    pub(super) known: FxHashSet<Fault>,
    /// How many steps are left.
    pub(super) steps: u64,
    whole: Whole<'a>,
    /// What a check of the whole program takes.
    whole_steps: u64,
    has_overdrawn: bool,
}

impl Fault {
    pub(super) fn of(diagnostic: &Diagnostic, sources: &SourceMap) -> Fault {
        Fault { code: diagnostic.code, place: sources.as_written(diagnostic.primary.span).before() }
    }

    pub(super) fn is_error(&self) -> bool {
        matches!(self.code, Code::Error(_))
    }
}

impl<'a> Bench<'a> {
    pub(super) fn new(
        checker: &'a mut Checker,
        root: ModuleId,
        whole: Whole<'a>,
        diagnostics: &[Diagnostic],
        steps: u64,
    ) -> Bench<'a> {
        let sources = &checker.program().sources;
        let known = diagnostics.iter().map(|diagnostic| Fault::of(diagnostic, sources)).collect();
        // A session's checker has counted the words of all its entries.
        let words = if whole.is_entry() { whole.bytes() / BYTES_IN_A_WORD } else { checker.words() };
        let whole_steps = STEPS_FOR_THE_LIBRARY + words + whole.bytes() / BYTES_READ_IN_A_STEP;
        let units = Unit::all(checker.program(), whole.first);
        // One check of the whole is set aside, for `grant` to give at the end.
        let steps = steps.saturating_sub(whole_steps).max(steps / 3);
        Bench { checker, root, units, known, steps, whole, whole_steps, has_overdrawn: false }
    }

    pub(super) fn program(&self) -> &CheckedProgram {
        self.checker.program()
    }

    pub(super) fn sources(&self) -> &SourceMap {
        &self.checker.program().sources
    }

    pub(super) fn spend(&mut self, steps: u64) {
        self.steps = self.steps.saturating_sub(steps);
    }

    /// For going through the program's text or its units once.
    pub(super) fn spend_on_scanning(&mut self) {
        self.spend(self.whole.bytes() / BYTES_SCANNED_IN_A_STEP);
    }

    /// For splitting the program's text into tokens.
    pub(super) fn spend_on_reading(&mut self) {
        self.spend(self.whole.bytes() / BYTES_READ_IN_A_STEP);
    }

    pub(super) fn can_search(&self, unit: &Unit) -> bool {
        self.steps_for(unit) * CHECKS_TO_START <= self.steps
    }

    /// About what a trial of `unit` takes.
    fn steps_for(&self, unit: &Unit) -> u64 {
        (self.whole_steps - STEPS_FOR_THE_LIBRARY) * unit.passage.bytes() as u64 / self.whole.bytes().max(1)
    }

    /// Whether a trial of so many steps may be made. One may overdraw the budget, so that any program can get a repair.
    fn grant(&mut self, steps: u64) -> bool {
        steps <= self.steps || !std::mem::replace(&mut self.has_overdrawn, true)
    }

    pub(super) fn unit_at(&self, span: Span) -> Option<Rc<Unit>> {
        self.units.iter().find(|unit| unit.holds(span)).cloned()
    }

    pub(super) fn faults_in(&self, unit: &Unit) -> impl Iterator<Item = Fault> {
        self.known.iter().copied().filter(|fault| unit.holds(fault.place))
    }

    /// The code of a constant that is a block is only checked where it is run, so a trial of it needs a few users.
    pub(super) fn users_that_show(&self, unit: &Unit) -> Vec<Rc<Unit>> {
        let is_user = |user: &&Rc<Unit>| user.function != unit.function && user.mentions(self.sources(), &unit.name);
        let count = if matches!(unit.role, Role::Const(_)) { MOST_USERS } else { 0 };
        self.units.iter().filter(is_user).take(count).cloned().collect()
    }

    pub(super) fn has_new_error(&self, outcome: &Outcome) -> bool {
        outcome.faults.iter().any(|fault| fault.is_error() && !self.known.contains(fault))
    }

    /// Checks `unit` with `edits` in its code or effect, and then its `users`, until one has a new error.
    pub(super) fn try_unit(
        &mut self,
        unit: &Unit,
        users: &[Rc<Unit>],
        edits: &[Fix],
        manner: Manner,
    ) -> Option<Outcome> {
        let is_in_effect = |edit: &&Fix| unit.effect.is_some_and(|effect| effect.contains(edit.span));
        let code = unit.passage.with(self.sources(), edits.iter().filter(|edit| !is_in_effect(edit)))?;
        let effect = match unit.effect.filter(|_| edits.iter().any(|edit| is_in_effect(&edit))) {
            Some(span) => Some(Passage::of(span).with(self.sources(), edits.iter().filter(is_in_effect))?),
            None => None,
        };
        // A trial may overdraw the budget by one check of the program, but a runaway one goes no further.
        let (known, limit, start) = (&self.known, self.steps + self.whole_steps, self.checker.words());
        let mut outcome = Outcome::default();
        let effect_text = effect.as_ref().map(|effect| effect.text.as_str());
        self.checker.supposing(unit.function, effect_text, &code.text, |checker, mut supposed| {
            let origin = |span: Span| match &effect {
                _ if span.file == supposed.code.span.file => code.origin(span),
                Some(effect) if Some(span.file) == supposed.effect => effect.origin(span),
                _ => span,
            };
            let users = users.iter().map(|user| (&**user, &user.code));
            for (index, (body, trees)) in std::iter::once((unit, &supposed.code)).chain(users).enumerate() {
                let tried = checker.try_body(body.function, trees, manner, limit);
                let earlier = outcome.faults.len();
                for mut diagnostic in supposed.diagnostics.drain(..).chain(tried.diagnostics) {
                    let labels = diagnostic.secondary.iter_mut().chain([&mut diagnostic.primary]);
                    labels.for_each(|label| label.span = origin(label.span));
                    diagnostic.fixes.iter_mut().for_each(|fix| fix.span = origin(fix.span));
                    outcome.faults.push(Fault::of(&diagnostic, &checker.program().sources));
                    if diagnostic.is_error() {
                        outcome.first_error.get_or_insert(diagnostic);
                    }
                }
                let found = &outcome.faults[earlier..];
                let has_error = found.iter().any(Fault::is_error);
                if !has_error || manner != Manner::Halting {
                    outcome
                        .cured
                        .extend(known.iter().filter(|fault| body.holds(fault.place) && !found.contains(fault)));
                }
                if index == 0 {
                    (outcome.is_blind, outcome.dataflow) = (!tried.is_sound && !has_error, tried.dataflow);
                    outcome.tops = tried.tops.into_iter().map(|(span, tops)| (origin(span).start, tops)).collect();
                }
                if found.iter().any(|fault| fault.is_error() && !known.contains(fault)) {
                    break;
                }
            }
        });
        let words = self.checker.words() - start;
        self.spend(STEPS_FOR_A_TRIAL + words + code.text.len() as u64 / BYTES_READ_IN_A_STEP);
        Some(outcome)
    }

    /// Checks the whole program afresh with `edits`. `None` if the budget does not allow it.
    pub(super) fn try_program(&mut self, edits: &[Fix]) -> Option<Outcome> {
        if !self.grant(self.whole_steps) {
            return None;
        }
        let faults = self.whole.faults_with(self.checker, edits)?;
        let left: FxHashSet<&Fault> = faults.iter().collect();
        let cured = self.known.iter().filter(|fault| !left.contains(fault)).copied().collect();
        self.spend(self.whole_steps);
        Some(Outcome { faults, cured, ..Outcome::default() })
    }

    /// The final check of `edits` for the fault at `place`: of their unit if nothing else depends on it, or else of the
    /// whole.
    pub(super) fn verify(&mut self, edits: &[Fix], place: Span) -> Option<Outcome> {
        match self.unit_enough_for(edits, place) {
            Some(unit) if self.grant(self.steps_for(&unit)) => self.try_unit(&unit, &[], edits, Manner::Thorough),
            Some(_) => None,
            None => self.try_program(edits),
        }
    }

    pub(super) fn unit_enough_for(&self, edits: &[Fix], place: Span) -> Option<Rc<Unit>> {
        // A faulty entry has been taken back with its impls, so a trial of one unit is no proof there.
        let unit = self.unit_at(place).filter(|_| !self.whole.is_entry())?;
        (unit.stands_alone && edits.iter().all(|edit| unit.passage.contains(edit.span))).then_some(unit)
    }
}
