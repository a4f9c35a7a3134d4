//! Sets up a search for each error, and records what it finds.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bench::{Fault, Outcome};
use super::codes::{self, NOT_A_STRUCT, UNDERFLOW, WRONG_OUTPUTS};
use super::edits::{Clues, Edit, in_brackets};
use super::search::{Findings, Home, Search, reach};
use super::suspects::{Lineup, Suspect};
use super::tokens::{Shape, Tokens};
use super::unit::Unit;
use super::{Review, wording};
use crate::check::trial::Manner;
use crate::diagnostics::{Fix, Label};
use crate::source::Span;

/// Top-level code of more bytes than this is searched in an excerpt.
const LONG_CODE: usize = 2_000;
/// How many lines of context an excerpt is tried with.
const CONTEXTS: [usize; 4] = [0, 1, 3, 8];
/// Below this many steps a search would not get far enough to be worth setting up.
const FEWEST_STEPS: u64 = 2_000;

impl Review<'_> {
    /// Mends brackets and definitions first, and then each body, since a repair there may do away with the faults that
    /// come later.
    pub(super) fn mend_all(&mut self) {
        let errors: Vec<usize> = (0..self.diagnostics.len()).filter(|&index| self.faults[index].is_error()).collect();
        for &index in &errors {
            let code = self.faults[index].code;
            if (codes::is_of_brackets(code) || codes::is_of_definition(code))
                && self.is_open(index)
                && self.bench.steps >= FEWEST_STEPS
            {
                self.mend_definition(index);
            }
        }
        for unit in self.bench.units.clone() {
            if self.bench.steps < FEWEST_STEPS {
                break;
            }
            let own: Vec<usize> =
                errors.iter().copied().filter(|&index| unit.holds(self.faults[index].place)).collect();
            if own.iter().any(|&index| self.is_open(index)) {
                self.mend_unit(&unit, &own);
            }
        }
    }

    fn mend_definition(&mut self, index: usize) {
        let (target, tops) = (self.faults[index], FxHashMap::default());
        let clues = Clues { program: self.bench.program(), fault: &self.diagnostics[index], tops: &tops };
        let mut lineup = Lineup { bench: &self.bench, outlines: &mut self.outlines, clues: &clues };
        let suspect = if codes::is_of_brackets(target.code) {
            let suspect = Suspect::of_program(in_brackets(self.bench.sources(), target.place));
            self.bench.spend_on_reading();
            suspect
        } else {
            let suspect = lineup.definitions(target.place);
            self.bench.spend_on_scanning();
            suspect
        };
        let findings = Search::new(&mut self.bench, target, None).run(vec![suspect]);
        self.record(index, &findings);
    }

    /// Takes the unit's `errors` in the order in which the checker meets them, each with the earlier ones mended.
    fn mend_unit(&mut self, unit: &Rc<Unit>, errors: &[usize]) {
        let mut mended: Vec<Fix> = Vec::new();
        while let Some(&index) = errors.iter().find(|&&index| self.is_open(index)) {
            let Some((index, home, outcome)) = self.reproduce(unit, index, errors, &mended) else { return };
            let findings = self.search(index, &home, &outcome);
            // A repair that adds something explains the lack of a value better than this label does.
            if findings.repairs.first().is_none_or(|best| best.edits[0].text.is_empty()) {
                self.diagnostics[index].secondary.extend(consumer(&home.tokens, &outcome, self.faults[index]));
            }
            self.record(index, &findings);
            let Some(best) = findings.repairs.first() else {
                // After an error that nothing explains, what the body ends with proves nothing.
                let later = errors.iter().filter(|&&other| other > index).map(|&other| self.faults[other]);
                let doubtful: Vec<Fault> = later.filter(|fault| fault.code == WRONG_OUTPUTS).collect();
                return self.dismiss(&doubtful, &[index]);
            };
            mended.extend(best.edits.iter().map(Edit::fix));
        }
    }

    /// Finds the first of `errors` again in a trial, in as short an excerpt as shows it. `first` is probably that
    /// error.
    fn reproduce(
        &mut self,
        unit: &Rc<Unit>,
        first: usize,
        errors: &[usize],
        mended: &[Fix],
    ) -> Option<(usize, Home, Outcome)> {
        let place = self.faults[first].place;
        let is_long = unit.passage.bytes() > LONG_CODE;
        self.bench.spend_on_scanning();
        for context in CONTEXTS.map(Some).into_iter().filter(|_| is_long).chain([None]) {
            let unit = match context {
                Some(context) => match unit.excerpt(self.bench.sources(), place, context) {
                    Some(excerpt) => Rc::new(excerpt),
                    None => continue,
                },
                None if self.bench.can_search(unit) => unit.clone(),
                None => break,
            };
            let mended: Vec<Fix> =
                mended.iter().filter(|edit| !unit.is_excerpt || unit.holds(edit.span)).cloned().collect();
            let users = self.bench.users_that_show(&unit);
            let halted = self.bench.try_unit(&unit, &users, &mended, Manner::Halting)?;
            let Some(error) = &halted.first_error else { continue };
            let fault = Fault::of(error, self.bench.sources());
            let is_it = |&&index: &&usize| {
                self.faults[index] == fault && (!unit.is_excerpt || self.diagnostics[index].message == error.message)
            };
            let Some(&index) = errors.iter().find(is_it) else { continue };
            if !self.is_open(index) || self.bench.steps < FEWEST_STEPS {
                return None;
            }
            let observed = self.bench.try_unit(&unit, &[], &mended, Manner::Observing)?;
            let progress = reach(&unit, error);
            let tokens = Tokens::of_unit(self.bench.program(), &unit);
            self.bench.spend(tokens.row.len() as u64 * 2);
            return Some((index, Home { unit, tokens, mended, progress }, observed));
        }
        None
    }

    fn search(&mut self, index: usize, home: &Home, observed: &Outcome) -> Findings {
        let target = self.faults[index];
        if !codes::is_of_code(target.code) {
            return Findings::default();
        }
        let clues = Clues { program: self.bench.program(), fault: &self.diagnostics[index], tops: &observed.tops };
        let mut lineup = Lineup { bench: &self.bench, outlines: &mut self.outlines, clues: &clues };
        let mut suspects = vec![lineup.body(&home.unit, &home.tokens)];
        if home.mended.is_empty() {
            suspects.extend(lineup.around(&home.unit, &home.tokens));
        }
        let hiding = lineup.hiding_name(home.unit.module);
        self.bench.spend_on_scanning();
        let findings = Search::new(&mut self.bench, target, Some(home)).run(suspects);
        let is_labelled = |&name: &Span| findings.repairs.first().is_some_and(|best| best.edits[0].span == name);
        let label = hiding.filter(|name| !is_labelled(name)).map(|span| Label { span, text: wording::HIDING.into() });
        self.diagnostics[index].secondary.extend(label);
        findings
    }

    fn record(&mut self, index: usize, findings: &Findings) {
        if let Some(best) = findings.repairs.first() {
            wording::explain(&mut self.diagnostics[index], findings, self.bench.sources());
            let repaired: Vec<usize> =
                (0..self.diagnostics.len()).filter(|&other| !self.diagnostics[other].repairs.is_empty()).collect();
            self.dismiss(&best.cured, &repaired);
        }
    }
}

/// A label for the last word before `fault` that took a value and left none of its type on top.
fn consumer(tokens: &Tokens, observed: &Outcome, fault: Fault) -> Option<Label> {
    let mut index = tokens.at(fault.place.start);
    while let Some(previous) = index.checked_sub(1).filter(|_| matches!(fault.code, UNDERFLOW | NOT_A_STRUCT)) {
        // The code of an earlier block is passed over, but not that before a block around the fault.
        index = tokens.row[previous].partner.min(previous);
        let token = &tokens.row[index];
        if let Some([Some(before), Some(after)]) = observed.tops.get(&token.span.start)
            && matches!(token.shape, Shape::Standard | Shape::Own)
            && after.depth <= before.depth
            && !["", "_", "TokenString", "Identifier", &after.ty].contains(&before.ty.as_str())
            && (fault.code == UNDERFLOW || before.ty.starts_with(char::is_uppercase))
            && token.text != "swap"
            && token.text != "rot"
        {
            return Some(Label {
                span: token.span,
                text: format!("this uses up the {}; `dup` keeps a copy", before.ty),
            });
        }
    }
    None
}
