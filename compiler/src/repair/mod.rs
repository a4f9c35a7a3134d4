//! Finds the slip behind an error, and the edit that undoes it.
//!
//! In a stack language a forgotten word shows far from where it was forgotten. So for each error this stage lines up
//! the [`suspects`], makes small [`edits`] to them, and ranks those by how likely each slip is. The [`search`] tries
//! them on the [`bench`], cheapest first. The best that passes is shown as the cause, and the errors that it cures are
//! dropped.
//! Edits that earlier stages have thought of go through the same trials, as [`proposals`]. No other edit is ever shown.
//!
//! All work is counted in steps, so the results are the same on every run. A program without diagnostics costs none.

mod bench;
mod codes;
mod edits;
mod mend;
mod proposals;
mod search;
mod suspects;
#[cfg(test)]
mod tests;
mod text;
mod tokens;
mod unit;
mod usage;
mod whole;
mod wording;

pub(crate) use proposals::{accept_proposals, with_proposals};
pub(crate) use text::{are_apart, edit_saved, mended_lines};

use std::path::Path;

use rustc_hash::FxHashSet;

use crate::check::definitions::Role;
use crate::check::{Checker, ModuleId};
use crate::diagnostics::Diagnostic;
use crate::syntax::Files;
use bench::{Bench, Fault};
use suspects::Outlines;
use whole::{EntryCheck, Whole};

/// The usual budget. A step is the check of one word.
pub(crate) const STEPS: u64 = 160_000;

/// How unlikely something is: ten times the negative natural logarithm of its chance. So costs add, and 23 more is ten
/// times less likely.
type Cost = i32;

struct Review<'a> {
    bench: Bench<'a>,
    outlines: Outlines,
    /// In the order in which they were found.
    diagnostics: Vec<Diagnostic>,
    /// One for each of those.
    faults: Vec<Fault>,
    /// The diagnostics that only follow from another.
    consequences: FxHashSet<usize>,
}

/// Adds repairs to the diagnostics of the program whose main file is at `path`, within a budget of `steps`.
pub(crate) fn review(checker: &mut Checker, root: ModuleId, files: &dyn Files, path: &Path, steps: u64) {
    if !is_worth_reviewing(&checker.program().diagnostics) {
        return;
    }
    if checker.program().has_errors() {
        checker.reopen_instances();
    }
    let (diagnostics, whole) = (checker.take_diagnostics(), Whole::new(&checker.program().sources, files, path, None));
    let reviewed = Review::run(Bench::new(checker, root, whole, &diagnostics, steps), diagnostics);
    checker.set_diagnostics(reviewed);
}

/// Adds repairs to the `diagnostics` of the REPL entry at `path`, which `checker` has just refused.
pub(crate) fn review_entry(
    checker: &mut Checker,
    files: &dyn Files,
    path: &Path,
    diagnostics: Vec<Diagnostic>,
    check: EntryCheck,
) -> Vec<Diagnostic> {
    let mut functions = checker.program().definitions.functions.values();
    let root = functions.rfind(|function| matches!(function.role, Role::Entry(_))).map(|entry| entry.module);
    let Some(root) = root.filter(|_| is_worth_reviewing(&diagnostics)) else { return diagnostics };
    let whole = Whole::new(&checker.program().sources, files, path, Some(check));
    Review::run(Bench::new(checker, root, whole, &diagnostics, STEPS), diagnostics)
}

/// Whether a review could change `diagnostics`.
pub(crate) fn is_worth_reviewing(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|each| each.is_error() || !each.fixes.is_empty())
        && !diagnostics.iter().any(|each| codes::forbids_trials(each.code))
}

impl Review<'_> {
    fn run(bench: Bench, diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let faults = diagnostics.iter().map(|each| Fault::of(each, bench.sources())).collect();
        let mut review =
            Review { bench, outlines: Outlines::default(), diagnostics, faults, consequences: FxHashSet::default() };
        review.confirm_together();
        review.mend_all();
        review.confirm_each();
        let Review { diagnostics, consequences, .. } = review;
        let kept = diagnostics.into_iter().enumerate().filter(|(index, _)| !consequences.contains(index));
        kept.map(|(_, diagnostic)| diagnostic).collect()
    }

    /// Whether the diagnostic at `index` has been neither repaired nor explained by another.
    fn is_open(&self, index: usize) -> bool {
        self.diagnostics[index].repairs.is_empty() && !self.consequences.contains(&index)
    }

    /// Drops the diagnostics of the `cured` faults, but for the `causes`.
    fn dismiss(&mut self, cured: &[Fault], causes: &[usize]) {
        let cured: FxHashSet<&Fault> = cured.iter().collect();
        let is_consequence = |&index: &usize| cured.contains(&self.faults[index]) && !causes.contains(&index);
        self.consequences.extend((0..self.faults.len()).filter(is_consequence));
    }
}
