//! A solver for the analyses of the whole program: it spreads facts along implications, in time linear in their number.

use rustc_hash::{FxHashMap, FxHashSet};

use std::hash::Hash;

/// Facts, and rules of the form "if this holds, so does that".
pub(super) struct Flow<Fact> {
    given: Vec<Fact>,
    consequences: FxHashMap<Fact, Vec<Fact>>,
}

impl<Fact: Copy + Eq + Hash> Flow<Fact> {
    pub(super) fn new() -> Self {
        Flow { given: Vec::new(), consequences: FxHashMap::default() }
    }

    pub(super) fn holds(&mut self, fact: Fact) {
        self.given.push(fact);
    }

    pub(super) fn implies(&mut self, cause: Fact, consequence: Fact) {
        self.consequences.entry(cause).or_default().push(consequence);
    }

    /// Everything that holds.
    pub(super) fn solve(mut self) -> FxHashSet<Fact> {
        let mut known = FxHashSet::default();
        while let Some(fact) = self.given.pop() {
            if known.insert(fact) {
                self.given.extend(self.consequences.remove(&fact).unwrap_or_default());
            }
        }
        known
    }
}
