//! Takes the branches out of a loop's body. Where paths join, selects choose between what each of them computed. A way
//! out of the loop becomes a limit on the number of iterations, or else a condition that the vector loop tests.

use smallvec::{SmallVec, smallvec};

use super::{Limit, Reader, Written};
use crate::ir::analysis::Expression;
use crate::ir::{BlockId, Comparison, Edge, Op, Terminator, Type, Value};
use crate::vectorise::graph::NodeId;

/// A block that has been read.
pub(super) struct Finished {
    block: BlockId,
    /// For each edge but the last, the condition on which it is taken.
    tests: SmallVec<[NodeId; 1]>,
    written: Written,
}

impl Reader<'_> {
    pub(super) fn finish_block(&mut self, block: BlockId) -> Option<()> {
        let tests = match &self.function.block(block).terminator {
            Terminator::Jump(_) => SmallVec::new(),
            Terminator::Branch { condition, then, otherwise } => {
                let [stays_if, stays_unless] = [then, otherwise].map(|edge| self.stays(edge));
                if self.is_certain
                    && stays_if != stays_unless
                    && let Some(limit) = self.limit(*condition, stays_if)
                {
                    self.kernel.limits.push(limit);
                    smallvec![self.kernel.graph.integer(Type::Bool, stays_if.into())]
                } else {
                    smallvec![self.node(*condition)]
                }
            }
            Terminator::Switch { subject, cases, .. } => {
                let (ty, subject) = (self.function.type_of(*subject), self.node(*subject));
                let graph = &mut self.kernel.graph;
                let test = |&(case, _): &(i64, Edge)| {
                    let case = graph.integer(ty, case);
                    graph.op(Op::Compare(Comparison::Eq), &[subject, case], Type::Bool)
                };
                cases.iter().map(test).collect()
            }
            _ => return None,
        };
        self.finished.push(Finished { block, tests, written: self.written.clone() });
        Some(())
    }

    fn stays(&self, edge: &Edge) -> bool {
        self.kernel.blocks.contains(&edge.target)
    }

    /// The limit that a test of a counter sets, if the loop goes on while the test has this outcome.
    fn limit(&self, condition: Value, outcome: bool) -> Option<Limit> {
        use Comparison::{Ge, Gt, Le, Lt, Ne};
        let Expression::Compare(comparison, a, b) = self.expressions.of(condition) else { return None };
        let ((a, step_a), (b, step_b)) = (self.scalar(a)?, self.scalar(b)?);
        match (if outcome { comparison } else { comparison.negated() }, (step_a, step_b)) {
            (Lt | Le | Ne, (1, 0) | (0, -1)) => Some(Limit { low: a, high: b, speed: 1 }),
            (Gt | Ge | Ne, (-1, 0) | (0, 1)) => Some(Limit { low: b, high: a, speed: 1 }),
            (Lt | Le, (1, -1)) => Some(Limit { low: a, high: b, speed: 2 }),
            (Gt | Ge, (-1, 1)) => Some(Limit { low: b, high: a, speed: 2 }),
            _ => None,
        }
    }

    /// Merges what the paths to a block have written, and gives what they pass to its parameters.
    pub(super) fn join(&mut self, target: BlockId) -> Option<SmallVec<[NodeId; 4]>> {
        // In a cycle with two ways in, which is no natural loop, some path has not been read yet.
        let unread = &self.kernel.blocks[self.finished.len()..];
        if self.nest.cfg.predecessors(target).iter().any(|from| unread.contains(from)) {
            return None;
        }
        self.written.clear();
        for stream in 0..self.kernel.streams.len() {
            let written = |reader: &Self, from: usize| reader.finished[from].written.get(stream).copied().flatten();
            let old = self.old_element(stream);
            let merged = self
                .choose(|reader, from, edge| (edge.target == target).then(|| written(reader, from).unwrap_or(old)))?;
            if merged != old && self.kernel.streams[stream].index.is_none() {
                // Every path must push, or none.
                let mut sources = self.finished.iter().enumerate();
                let leads_here = |block| self.function.block(block).terminator.edges().any(|it| it.target == target);
                if sources.any(|(from, finished)| leads_here(finished.block) && written(self, from).is_none()) {
                    return None;
                }
            }
            self.written.push((merged != old).then_some(merged));
        }
        let count = self.function.block(target).params.len();
        let passed =
            |index| self.choose(|reader, _, edge| (edge.target == target).then(|| reader.node(edge.args[index])));
        (0..count).map(passed).collect()
    }

    /// Selects the value that `outcome` gives for the first edge on the iteration's path for which it gives one.
    fn choose(&mut self, mut outcome: impl FnMut(&mut Self, usize, &Edge) -> Option<NodeId>) -> Option<NodeId> {
        let mut onward: SmallVec<[Option<NodeId>; 8]> = smallvec![None; self.finished.len()];
        for from in (0..self.finished.len()).rev() {
            let edges: SmallVec<[_; 2]> = self.function.block(self.finished[from].block).terminator.edges().collect();
            for (index, edge) in edges.into_iter().enumerate().rev() {
                let later = (from + 1..self.finished.len()).find(|&later| self.finished[later].block == edge.target);
                let taken = outcome(self, from, edge).or_else(|| onward[later?]);
                onward[from] = match (taken, onward[from]) {
                    (Some(a), Some(b)) => Some(self.kernel.graph.select(self.finished[from].tests[index], a, b)),
                    (a, b) => a.or(b),
                };
            }
        }
        onward[0]
    }

    pub(super) fn find_early_exits(&mut self) -> Option<()> {
        let &Limit { low, high, .. } = self.kernel.limits.first()?;
        let [low, high] = [low, high].map(|value| self.constant_at_start(value));
        self.kernel.known_iterations = low.zip(high).map(|(low, high)| i128::from(high) - i128::from(low) + 1);

        let [stays, leaves] = [0, 1].map(|bit| self.kernel.graph.integer(Type::Bool, bit));
        let mut exits = |is_wanted: fn(&Self, &Edge) -> bool| {
            self.choose(|reader, _, edge| match edge.target {
                target if target == reader.kernel.header => Some(stays),
                _ if reader.stays(edge) => None,
                _ => Some(if is_wanted(reader, edge) { leaves } else { stays }),
            })
        };
        let any = exits(|_, _| true)?;
        let goes_on = exits(|reader, edge| !reader.function.block(edge.target).is_dead_end())?;
        self.kernel.leaves = Some(any).filter(|&any| any != stays);
        // A search that starts in the middle, as a lexer's or an insertion sort's does, tends to be over at once.
        (goes_on == stays || low.is_some()).then_some(())
    }

    /// What a value holds in the first iteration, if that is a constant.
    fn constant_at_start(&self, value: Value) -> Option<i64> {
        let (base, offset) = self.expressions.split_offset(value);
        let mut entries = self.edges_to_header(false);
        let start = match self.params().iter().position(|&param| param == base) {
            Some(index) => entries.next().filter(|_| entries.next().is_none())?.args[index],
            None => base,
        };
        self.expressions.integer(start)?.checked_add(offset)
    }
}
