//! Tries edits, cheapest first, until none that is left could rival the best that has passed.
//!
//! An edit that gets the checker further, but not to the end, may become the first of two or three.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Cost;
use super::bench::{Bench, Fault, Outcome};
use super::codes::{UNUSED_NAME, VALUES_LEFT};
use super::edits::{Clues, Edit, Slip};
use super::suspects::{Lineup, Outlines, Suspect};
use super::text::{are_apart, keeps_comments, line_of};
use super::tokens::Tokens;
use super::unit::Unit;
use crate::check::trial::Manner;
use crate::diagnostics::{Diagnostic, Fix};

/// A repair is a rival if it is at least a twentieth as likely as the best.
const MARGIN: Cost = 30;
const MOST_REPAIRS: usize = 3;
/// Nothing that costs more is tried or offered: it would make the program check, but hardly be what was meant.
const CEILING: Cost = 150;
/// The same for a repair of several edits. It is higher, since several are less likely to pass by chance.
const CEILING_IF_SEVERAL: Cost = 190;
/// The same for a repair that supposes a rare slip. Beyond this it is only ever a rival.
const CEILING_IF_RARE: Cost = 85;
/// A slip counts as rare if its rarity is above the first of these, and its whole cost above the second.
const RAREST_COMMON: Cost = 60;
const PLAINLY_USUAL: Cost = 30;

/// For each further slip that a repair supposes, whether it mends that or leaves it.
const ANOTHER_SLIP: Cost = 60;
const MOST_EDITS: usize = 3;
/// How much of the budget may go on finding further edits to try, so that enough is left for single ones.
const STEPS_FOR_EXTENDING: u64 = 20_000;
/// What is left behind by code that is sound, but hardly what was meant.
const COST_OF_AN_UNUSED_NAME: Cost = 40;
const COST_OF_A_WARNING: Cost = 60;
const COST_OF_A_WASTED_VALUE: Cost = 35;

/// Making and ranking so many edits takes as long as a step.
const EDITS_IN_A_STEP: u64 = 2;

pub(super) struct Found {
    pub(super) edits: Vec<Edit>,
    cost: Cost,
    /// The cost without that of unused names, which the code may have had anyway.
    pub(super) strain: Cost,
    /// The faults that it makes vanish.
    pub(super) cured: Vec<Fault>,
    fingerprint: Option<u64>,
    /// Whether it has passed a check of the whole program, and so needs no other.
    is_verified: bool,
}

impl Found {
    /// Whether it supposes a rare slip, without making the code so much more usual that this hardly matters.
    pub(super) fn is_rare(&self) -> bool {
        self.edits.iter().any(|edit| edit.rarity > RAREST_COMMON && edit.cost > PLAINLY_USUAL)
    }
}

#[derive(Default)]
pub(super) struct Findings {
    /// Verified, the best first.
    pub(super) repairs: Vec<Found>,
    /// Whether the budget ran out while there might still have been rivals.
    pub(super) is_cut_short: bool,
}

/// The body whose check has the fault.
pub(super) struct Home {
    /// It may be an excerpt.
    pub(super) unit: Rc<Unit>,
    pub(super) tokens: Tokens,
    /// The repairs of its earlier faults.
    pub(super) mended: Vec<Fix>,
    /// The [`reach`] of the fault.
    pub(super) progress: u32,
}

enum Task {
    /// Try an edit of a suspect, after the earlier edits of the same repair.
    Try { suspect: Rc<Suspect>, edit: usize, earlier: Rc<[Edit]>, progress: u32 },
    /// Look for an edit that mends the fault which these edits lead to.
    Extend { edits: Rc<[Edit]>, fault: Box<Diagnostic>, progress: u32 },
}

pub(super) struct Search<'a, 'b> {
    bench: &'a mut Bench<'b>,
    target: Fault,
    home: Option<&'a Home>,
    tasks: Vec<Option<Task>>,
    /// Costs and indices of `tasks`.
    queue: BinaryHeap<Reverse<(Cost, usize)>>,
    passed: Vec<Found>,
    spent_on_extending: u64,
}

impl<'a, 'b> Search<'a, 'b> {
    pub(super) fn new(bench: &'a mut Bench<'b>, target: Fault, home: Option<&'a Home>) -> Search<'a, 'b> {
        Search {
            bench,
            target,
            home,
            tasks: Vec::new(),
            queue: BinaryHeap::new(),
            passed: Vec::new(),
            spent_on_extending: 0,
        }
    }

    /// Leaves a quarter of the budget, for verifying what it finds and for other faults.
    pub(super) fn run(mut self, suspects: Vec<Suspect>) -> Findings {
        let reserve = self.bench.steps / 4;
        let progress = self.home.map_or(0, |home| home.progress);
        suspects.into_iter().for_each(|suspect| self.enqueue(suspect, Rc::default(), None, progress));
        loop {
            let is_cut_short = !self.explore(reserve);
            let mut findings = self.verify();
            findings.is_cut_short |= is_cut_short;
            if !findings.repairs.is_empty() || findings.is_cut_short || self.queue.is_empty() {
                return findings;
            }
        }
    }

    /// `base` is the cost of the `earlier` edits, if there are any.
    fn enqueue(&mut self, suspect: Suspect, earlier: Rc<[Edit]>, base: Option<Cost>, progress: u32) {
        self.bench.spend(suspect.edits.len() as u64 / EDITS_IN_A_STEP);
        let suspect = Rc::new(suspect);
        for (index, edit) in suspect.edits.iter().enumerate() {
            let cost = base.map_or(edit.cost, |base| base + edit.cost.max(0)) - bonus(suspect.hopes);
            self.push(cost, Task::Try { suspect: suspect.clone(), edit: index, earlier: earlier.clone(), progress });
        }
    }

    fn push(&mut self, cost: Cost, task: Task) {
        let is_first = matches!(&task, Task::Try { earlier, .. } if earlier.is_empty());
        if cost <= if is_first { CEILING } else { CEILING_IF_SEVERAL } {
            self.queue.push(Reverse((cost, self.tasks.len())));
            self.tasks.push(Some(task));
        }
    }

    /// Says whether it came to its end before the budget was down to `reserve`.
    fn explore(&mut self, reserve: u64) -> bool {
        while let Some(&Reverse((cost, index))) = self.queue.peek() {
            if self.passed.iter().any(|found| found.cost + MARGIN < cost) {
                break;
            }
            if self.bench.steps <= reserve {
                return false;
            }
            self.queue.pop();
            match self.tasks[index].take() {
                Some(Task::Try { suspect, edit, earlier, progress }) => {
                    let edits = earlier.iter().chain([&suspect.edits[edit]]).cloned().collect();
                    self.attempt(&suspect, edits, cost + bonus(suspect.hopes), progress);
                }
                Some(Task::Extend { edits, fault, progress }) => self.extend(edits, &fault, cost, progress),
                None => {}
            }
        }
        true
    }

    /// `edits`, with the repairs of earlier faults. `None` if the last of them loses a comment, or touches another. It
    /// may add a word after a replacement of the same repair.
    fn fixes(&self, edits: &[Edit]) -> Option<Vec<Fix>> {
        let (last, others) = edits.split_last()?;
        let is_continued = |other: &Edit| {
            (other.slip, last.slip) == (Slip::Wrong, Slip::LeftOutAfter)
                && other.span == last.anchor
                && !other.text.is_empty()
        };
        let (continued, apart): (Vec<_>, Vec<_>) = others.iter().partition(|other| is_continued(other));
        let earlier = self.home.into_iter().flat_map(|home| &home.mended).cloned();
        let mut fixes: Vec<Fix> = earlier.chain(apart.into_iter().map(Edit::fix)).collect();
        if !are_apart(&fixes, &[last.fix()]) || !keeps_comments(self.bench.sources(), &last.fix()) {
            return None;
        }
        fixes.extend(continued.into_iter().chain([last]).map(Edit::fix));
        Some(fixes)
    }

    fn attempt(&mut self, suspect: &Suspect, edits: Vec<Edit>, cost: Cost, progress: u32) -> Option<()> {
        let fixes = self.fixes(&edits)?;
        let outcome = match &suspect.unit {
            Some(unit) => self.bench.try_unit(unit, &suspect.users, &fixes, Manner::Halting)?,
            None => self.bench.try_program(&fixes)?,
        };
        let is_at_home =
            self.home.zip(suspect.unit.as_ref()).is_some_and(|(home, unit)| home.unit.function == unit.function);
        // Whatever else an edit to another definition cures, that definition must then be sound.
        if let Some(other) = suspect.unit.as_ref().filter(|_| !is_at_home)
            && outcome.faults.iter().any(|fault| fault.is_error() && other.holds(fault.place))
        {
            return None;
        }
        if self.passes(&outcome) {
            let strain =
                cost + self.aftermath(&outcome, &fixes)? - bonus(self.others_cured(&outcome).min(suspect.hopes));
            let fingerprint = outcome.dataflow.filter(|_| is_at_home).map(|dataflow| dataflow.fingerprint);
            let (cost, is_verified) = (strain + self.unused_names(&outcome), suspect.unit.is_none());
            let ceiling = if edits.len() == 1 { CEILING } else { CEILING_IF_SEVERAL };
            let found = Found { edits, cost, strain, cured: outcome.cured, fingerprint, is_verified };
            self.passed.extend((strain <= ceiling).then_some(found));
        } else if is_at_home && edits.len() < MOST_EDITS && self.is_in_body(&fixes) {
            let fault = Box::new(outcome.first_error?);
            let progress = Some(reach(&self.home?.unit, &fault)).filter(|&reach| reach > progress)?;
            self.push(
                cost.max(-ANOTHER_SLIP / 3) + ANOTHER_SLIP,
                Task::Extend { edits: edits.into(), fault, progress },
            );
        }
        Some(())
    }

    fn extend(&mut self, edits: Rc<[Edit]>, fault: &Diagnostic, cost: Cost, progress: u32) {
        let Some(home) = self.home.filter(|_| self.spent_on_extending < STEPS_FOR_EXTENDING) else { return };
        let steps = self.bench.steps;
        let observed =
            self.fixes(&edits).and_then(|fixes| self.bench.try_unit(&home.unit, &[], &fixes, Manner::Observing));
        let tops = observed.map_or_else(FxHashMap::default, |outcome| outcome.tops);
        let clues = Clues { program: self.bench.program(), fault, tops: &tops };
        let suspect = Lineup { bench: self.bench, outlines: &mut Outlines::default(), clues: &clues }
            .body(&home.unit, &home.tokens);
        self.enqueue(suspect, edits, Some(cost), progress);
        self.spent_on_extending += steps - self.bench.steps;
    }

    fn is_in_body(&self, fixes: &[Fix]) -> bool {
        self.home.is_some_and(|home| fixes.iter().all(|fix| home.unit.passage.contains(fix.span)))
    }

    fn passes(&self, outcome: &Outcome) -> bool {
        !outcome.is_blind && !outcome.faults.contains(&self.target) && !self.bench.has_new_error(outcome)
    }

    /// The cost of what an edit leaves amiss. `None` if an error follows so soon that the edit has hardly been checked.
    fn aftermath(&self, outcome: &Outcome, fixes: &[Fix]) -> Option<Cost> {
        let Some(home) = self.home else {
            let is_new = |fault: &Fault| fault.code == VALUES_LEFT && !self.bench.known.contains(fault);
            return Some(if outcome.faults.iter().any(is_new) { COST_OF_A_WARNING } else { 0 });
        };
        let mut cost = outcome.dataflow.map_or(0, |dataflow| dataflow.wasted as Cost * COST_OF_A_WASTED_VALUE);
        let line = |fault: &Fault| line_of(self.bench.sources(), fault.place).1;
        let edited = Fault { place: fixes[fixes.len() - 1].span, ..self.target };
        let is_at_home = |fault: &&Fault| home.unit.holds(fault.place);
        if let Some(error) = outcome.faults.iter().filter(is_at_home).find(|fault| fault.is_error()) {
            if line(error) <= line(&edited).max(line(&self.target)) {
                return None;
            }
            cost += ANOTHER_SLIP;
        }
        for warning in outcome.faults.iter().filter(|fault| !fault.is_error() && !self.bench.known.contains(fault)) {
            cost += match warning.code {
                UNUSED_NAME => 0,
                VALUES_LEFT if home.unit.is_excerpt => 0,
                VALUES_LEFT => COST_OF_A_WARNING,
                _ if is_at_home(&warning) => COST_OF_A_WARNING,
                _ => 0,
            };
        }
        Some(cost)
    }

    /// An excerpt lacks the code that would use them, so there they cost nothing.
    fn unused_names(&self, outcome: &Outcome) -> Cost {
        let is_at_home =
            |fault: &Fault| self.home.is_some_and(|home| !home.unit.is_excerpt && home.unit.holds(fault.place));
        let count = outcome.faults.iter().filter(|fault| fault.code == UNUSED_NAME && is_at_home(fault)).count();
        count as Cost * COST_OF_AN_UNUSED_NAME
    }

    /// How many faults outside the home an edit cures.
    fn others_cured(&self, outcome: &Outcome) -> usize {
        outcome.cured.iter().filter(|fault| self.home.is_some_and(|home| !home.unit.holds(fault.place))).count()
    }

    /// Takes the best of those that have passed. Of repairs that make the code do the same, only one counts.
    fn verify(&mut self) -> Findings {
        let mut passed = std::mem::take(&mut self.passed);
        passed.sort_by_key(|found| found.cost);
        let mut findings = Findings::default();
        for mut found in passed {
            let repairs = &findings.repairs;
            if repairs.len() == MOST_REPAIRS || repairs.first().is_some_and(|best| best.cost + MARGIN < found.cost) {
                break;
            }
            let is_alike = |other: &Found| {
                found.fingerprint.is_some() && other.fingerprint == found.fingerprint
                    || other.edits.iter().map(Edit::fix).eq(found.edits.iter().map(Edit::fix))
            };
            if repairs.iter().any(is_alike) || repairs.is_empty() && found.is_rare() && found.strain > CEILING_IF_RARE {
                continue;
            }
            if !found.is_verified {
                let Some(outcome) =
                    self.fixes(&found.edits).and_then(|fixes| self.bench.verify(&fixes, self.target.place))
                else {
                    findings.is_cut_short = true;
                    continue;
                };
                if !self.passes(&outcome) {
                    continue;
                }
                found.cured = outcome.cured;
            }
            findings.repairs.push(found);
        }
        findings
    }
}

/// How far into `unit` the checker had come when it found `fault`, as an offset.
pub(super) fn reach(unit: &Unit, fault: &Diagnostic) -> u32 {
    let spans = fault.secondary.iter().chain([&fault.primary]).map(|label| label.span);
    spans.filter(|&span| unit.holds(span)).map(|span| span.end).max().unwrap_or(0)
}

/// One slip that explains the faults of several bodies is likelier than a slip in each.
fn bonus(cured: usize) -> Cost {
    cured.min(2) as Cost * ANOTHER_SLIP
}
