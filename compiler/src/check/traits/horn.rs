//! Solves rules of the form "a type has this trait if it has all of those", which may go round in circles.
//!
//! The rules are Horn clauses, and the answer is their least model: a trait that only a circle supports does not hold.
//! A rule fires once, when the last of its premises is settled. The strongest verdicts are settled first, as in
//! Dijkstra's algorithm, so none has to be revised.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Verdict;
use crate::check::definitions::Bound;

/// The verdicts on one type.
pub(super) type Verdicts = FxHashMap<Bound, Verdict>;

pub(super) struct Rule {
    pub(super) conclusion: Bound,
    /// Other traits of the same type.
    pub(super) premises: Vec<Bound>,
    /// The verdict on all else that the rule asks for.
    pub(super) proviso: Verdict,
}

/// Adds a verdict for each conclusion that the rules support. Of equally strong rules, the first decides.
pub(super) fn solve(rules: &[Rule], verdicts: &mut Verdicts) {
    let verdict_of = |rule: &Rule, verdicts: &Verdicts| {
        Verdict::all(std::iter::once(rule.proviso).chain(rule.premises.iter().map(|premise| verdicts[premise])))
    };
    let mut waiting_for: FxHashMap<&Bound, Vec<usize>> = FxHashMap::default();
    let mut unsettled = vec![0; rules.len()];
    let mut ready = BinaryHeap::new();
    for (index, rule) in rules.iter().enumerate() {
        for premise in rule.premises.iter().filter(|premise| !verdicts.contains_key(premise)) {
            waiting_for.entry(premise).or_default().push(index);
            unsettled[index] += 1;
        }
        if unsettled[index] == 0 {
            ready.push((verdict_of(rule, verdicts).strength(), Reverse(index)));
        }
    }
    while let Some((_, Reverse(index))) = ready.pop() {
        let rule = &rules[index];
        if verdicts.contains_key(&rule.conclusion) {
            continue;
        }
        verdicts.insert(rule.conclusion.clone(), verdict_of(rule, verdicts));
        for index in waiting_for.remove(&rule.conclusion).unwrap_or_default() {
            unsettled[index] -= 1;
            if unsettled[index] == 0 {
                ready.push((verdict_of(&rules[index], verdicts).strength(), Reverse(index)));
            }
        }
    }
}
