//! Checks the edits that diagnostics propose for themselves, such as the right spelling of a name.

use std::path::Path;

use indexmap::IndexMap;

use super::bench::Fault;
use super::codes::{VALUES_LEFT, is_syntax};
use super::text::{Passage, keeps_comments, line_of};
use super::{Review, wording};
use crate::diagnostics::{Diagnostic, Fix};
use crate::source::{SourceMap, Span};

/// Later proposals are not checked, and so not shown.
const MOST_PROPOSALS: usize = 500;

impl Review<'_> {
    /// One trial for all the proposals of a body, and one for all the rest. They must leave the body without errors.
    pub(super) fn confirm_together(&mut self) {
        let mut groups: IndexMap<_, Vec<usize>> = IndexMap::new();
        for index in self.with_proposals() {
            let diagnostic = &self.diagnostics[index];
            let unit = self.bench.unit_enough_for(&diagnostic.fixes, self.faults[index].place);
            groups.entry((!diagnostic.is_error(), unit.map(|unit| unit.function))).or_default().push(index);
        }
        groups.sort_keys();
        groups.values().for_each(|group| self.confirm(group, true));
    }

    /// A trial for each proposal that is left. It must remove its fault, and bring no new one.
    pub(super) fn confirm_each(&mut self) {
        for index in self.with_proposals() {
            if self.is_open(index) {
                self.confirm(&[index], false);
            }
        }
    }

    fn with_proposals(&self) -> Vec<usize> {
        let has_one = |&index: &usize| self.is_open(index) && !self.diagnostics[index].fixes.is_empty();
        (0..self.diagnostics.len()).filter(has_one).take(MOST_PROPOSALS).collect()
    }

    fn confirm(&mut self, group: &[usize], must_complete: bool) {
        let edits = edits_of(group.iter().map(|&index| &self.diagnostics[index]));
        let Some(outcome) = self.bench.verify(&edits, self.faults[group[0]].place) else { return };
        if !group.iter().all(|&index| outcome.cured.contains(&self.faults[index])) {
            return;
        }
        if self.bench.has_new_error(&outcome) {
            // A fault of syntax may have hidden others. The advice holds, though the edit does not mend the program.
            for &index in group.iter().filter(|&&index| is_syntax(self.faults[index].code)) {
                let diagnostic = &mut self.diagnostics[index];
                let advice = diagnostic.fix_help.clone().filter(|advice| !diagnostic.help.contains(advice));
                diagnostic.help.extend(advice);
            }
            return;
        }
        let mut new = outcome.faults.iter().filter(|fault| !self.bench.known.contains(fault));
        let is_error = self.faults[group[0]].is_error();
        let units: Vec<_> = group.iter().filter_map(|&index| self.bench.unit_at(self.faults[index].place)).collect();
        let leaves_error =
            outcome.faults.iter().any(|fault| fault.is_error() && units.iter().any(|unit| unit.holds(fault.place)));
        if must_complete && is_error && (leaves_error || new.any(|fault| fault.code == VALUES_LEFT)) {
            return;
        }
        let sources = self.bench.sources();
        for &index in group {
            let (place, diagnostic) = (self.faults[index].place, &mut self.diagnostics[index]);
            // After an error the checker accepts nearly anything, so the trial says little of an edit just beyond one.
            let precedes =
                |fault: &Fault| fault.place < place && line_of(sources, fault.place) == line_of(sources, place);
            diagnostic.is_guess |= outcome.faults.iter().any(|fault| fault.is_error() && precedes(fault))
                || !diagnostic.fixes.iter().all(|fix| keeps_comments(sources, fix));
            wording::accept_proposal(diagnostic);
        }
        if is_error {
            self.dismiss(&outcome.cured, group);
        }
    }
}

/// For a file that is only read, as by the formatter: its text with all that its errors propose. If that can be read,
/// they can be [accepted](accept_proposals).
pub(crate) fn with_proposals(diagnostics: &[Diagnostic], sources: &SourceMap, path: &Path) -> Option<String> {
    let edits = edits_of(diagnostics.iter().filter(|diagnostic| diagnostic.is_error()));
    let file = edits.first()?.span.file;
    let source = Some(sources.file(file)).filter(|source| source.name == path.to_string_lossy())?;
    Some(Passage::of(Span::new(file, 0..source.text.len())).with(sources, &edits)?.text)
}

pub(crate) fn accept_proposals(diagnostics: &mut [Diagnostic]) {
    diagnostics.iter_mut().filter(|each| each.is_error() && !each.fixes.is_empty()).for_each(wording::accept_proposal);
}

/// Two diagnostics may propose the same edit.
fn edits_of<'a>(diagnostics: impl Iterator<Item = &'a Diagnostic>) -> Vec<Fix> {
    let mut edits: Vec<Fix> = diagnostics.flat_map(|diagnostic| diagnostic.fixes.clone()).collect();
    edits.sort_by_key(|edit| edit.span);
    edits.dedup();
    edits
}
