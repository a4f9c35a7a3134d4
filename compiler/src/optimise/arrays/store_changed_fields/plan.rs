//! Works out where the stores go that replace one `ArraySet`, by following what the field holds from its read onwards.

use std::iter;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::analysis::Expression;
use crate::ir::{BlockId, Edge, Inst, Op, Value};
use crate::optimise::arrays::element_loop::Analyses;
use crate::optimise::arrays::live_range::live_in;

/// Bounds the search from a store back to the read, in blocks and in changes to other fields.
const MOST_STEPS: usize = 64;

/// A block, and the index of an edge out of it.
pub(super) type EdgeId = (BlockId, usize);

/// Its instructions assign to values that are already defined, so `restore_ssa` must follow.
pub(super) struct Move {
    /// The result of the store that goes.
    pub(super) replaced: Value,
    pub(super) stores: Vec<(EdgeId, Inst)>,
    /// Copies of the read, for the start of the blocks that use it on the way to a store.
    pub(super) reads: Vec<(BlockId, Inst)>,
}

/// The code from the read of a field to the store that puts it back.
struct Region<'a> {
    analyses: &'a Analyses<'a>,
    start: BlockId,
    read: Value,
    /// In reverse postorder, from just after `start` up to the store's block.
    blocks: &'a [BlockId],
}

impl Move {
    pub(super) fn plan(analyses: &Analyses, end: BlockId, set: &Inst) -> Option<Move> {
        let Analyses { function, nest, uses, expressions, .. } = analyses;
        let (&Op::ArraySet(field), index) = (&set.op, set.args[1]) else { return None };
        // The versions of the array that hold the same in this field, latest first.
        let earlier = |&version: &Value| match expressions.of(version) {
            Expression::Changed { array, field: other, .. } if other != field => Some(array),
            _ => None,
        };
        let versions: Vec<_> = iter::successors(Some(set.args[0]), earlier).take(MOST_STEPS).collect();
        let (start, read) =
            versions.iter().flat_map(|&version| uses.of(function, version)).find_map(|(at, inst)| {
                let read = inst.filter(|inst| inst.op == Op::ArrayGet(field) && inst.args[1] == index)?;
                (at != end && nest.dominators.dominates(at, end)).then_some((at, read))
            })?;
        let blocks = &nest.cfg.order[nest.cfg.rank(start) as usize + 1..=nest.cfg.rank(end) as usize];
        let region = Region { analyses, start, read: read.results[0], blocks };

        // The new stores go before the changes that follow the read's block, so those must lead here and nowhere else.
        let late = versions.iter().position(|&version| nest.dominators.dominates(nest.def_blocks[version], start))?;
        let array = versions[late];
        let first_change = versions[..late].last().copied().unwrap_or(set.results[0]);
        let fits = blocks.len() <= MOST_STEPS
            && versions[..late].iter().all(|&it| nest.def_blocks[it] == end && uses.of(function, it).count() == 1)
            && region.is_in_same_loop(end)
            && region.is_in_same_loop(nest.def_blocks[array]);
        let joins = fits.then(|| region.joins(set.args[2]))?;
        let (held, stored) = region.follow(&joins);

        let needs_old = |inst: &Inst| match inst.op {
            Op::ArrayGet(other) => other == field,
            _ => inst.op != Op::ArrayLength && inst.results.first() != Some(&first_change),
        };
        let old_users = uses.of(function, array).filter(|(_, inst)| inst.is_none_or(needs_old));
        let needed = live_in(nest, array, old_users.map(|(at, _)| at));
        // An edge's arguments are passed after the store that it gains.
        let passes_old = |&((from, index), _): &(EdgeId, Value)| {
            function.block(from).terminator.edges().nth(index).is_some_and(|edge| edge.args.contains(&array))
        };
        let is_old_needed = joins.keys().any(|join| needed.contains(join)) || stored.iter().any(passes_old);
        (held.get(&end) == Some(&set.args[2]) && !is_old_needed).then_some(())?;

        let can_read_again = |at: &BlockId| {
            *at != start
                && region.is_in_same_loop(*at)
                && held.get(at) == Some(&region.read)
                && stored.iter().any(|&((from, _), _)| nest.dominators.dominates(*at, from))
        };
        let readers = uses.of(function, region.read).filter_map(|(at, inst)| inst.and(Some(at))).filter(can_read_again);
        let store = |value| Inst::new(set.op.clone(), &[array, index, value], &[array], set.position);
        Some(Move {
            replaced: set.results[0],
            reads: readers.map(|at| (at, Inst { args: [array, index][..].into(), ..read.clone() })).collect(),
            stores: stored.iter().map(|&(edge, value)| (edge, store(value))).collect(),
        })
    }
}

impl<'a> Region<'a> {
    fn is_in_same_loop(&self, block: BlockId) -> bool {
        self.analyses.nest.loops.innermost(block) == self.analyses.nest.loops.innermost(self.start)
    }

    /// The edges into a block, other than the back edges of an inner loop, which gets no new store.
    fn incoming(&self, to: BlockId) -> impl Iterator<Item = (EdgeId, &'a Edge)> {
        let Analyses { function, nest, .. } = self.analyses;
        let sources = nest.cfg.predecessors(to).iter().filter(move |&&from| nest.cfg.rank(from) < nest.cfg.rank(to));
        let edges = sources.flat_map(|&from| {
            function.block(from).terminator.edges().enumerate().map(move |(index, edge)| ((from, index), edge))
        });
        edges.filter(move |(_, edge)| edge.target == to)
    }

    /// Each join by which the value that was read may become the one stored, with the position of that parameter.
    fn joins(&self, stored: Value) -> FxHashMap<BlockId, usize> {
        let Analyses { function, nest, .. } = self.analyses;
        let mut positions = FxHashMap::default();
        let is_inside = |&&at: &&BlockId| self.is_in_same_loop(at) && nest.dominators.dominates(self.start, at);
        for &at in self.blocks.iter().filter(is_inside) {
            for (position, &param) in function.block(at).params.iter().enumerate() {
                let mut args = self.incoming(at).map(|(_, edge)| edge.args[position]);
                if args.any(|arg| arg == self.read || positions.contains_key(&arg)) {
                    positions.insert(param, position);
                }
            }
        }
        let (mut joins, mut seen, mut pending) = (FxHashMap::default(), FxHashSet::default(), vec![stored]);
        while let Some(value) = pending.pop() {
            if let Some(&position) = positions.get(&value).filter(|_| seen.insert(nest.def_blocks[value])) {
                joins.insert(nest.def_blocks[value], position);
                pending.extend(self.incoming(nest.def_blocks[value]).map(|(_, edge)| edge.args[position]));
            }
        }
        joins
    }

    /// Gives what the field holds in each block, where that is known, and what must be stored on which edges for it to
    /// hold the parameter at each join.
    fn follow(&self, joins: &FxHashMap<BlockId, usize>) -> (FxHashMap<BlockId, Value>, Vec<(EdgeId, Value)>) {
        let (mut held, mut stored) = (FxHashMap::from_iter([(self.start, self.read)]), Vec::new());
        for &at in self.blocks {
            if let Some(&position) = joins.get(&at) {
                let passed = self.incoming(at).map(|(id, edge)| (id, edge.args[position]));
                stored.extend(passed.filter(|((from, _), value)| held.get(from) != Some(value)));
                held.insert(at, self.analyses.function.block(at).params[position]);
            } else {
                let arriving: Vec<_> = self.incoming(at).map(|((from, _), _)| held.get(&from).copied()).collect();
                let agreed = arriving[0].filter(|_| arriving.iter().all(|&other| other == arriving[0]));
                held.extend(agreed.map(|value| (at, value)));
            }
        }
        (held, stored)
    }
}
