//! Points between instructions: which dominate which, and which lead to which.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::{Cfg, Dominators, Groups};
use crate::ir::{BlockId, Function, Inst, Value};

/// Just before the instruction with this index. The terminator's index is one past the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Point {
    pub(crate) block: BlockId,
    pub(crate) index: usize,
}

impl Point {
    pub(crate) fn start_of(block: BlockId) -> Point {
        Point { block, index: 0 }
    }

    pub(crate) fn next(self) -> Point {
        Point { index: self.index + 1, ..self }
    }
}

impl Function {
    /// `None` at a terminator.
    pub(crate) fn inst_at(&self, point: Point) -> Option<&Inst> {
        self.block(point.block).insts.get(point.index)
    }

    pub(crate) fn end_of(&self, block: BlockId) -> Point {
        Point { block, index: self.block(block).insts.len() }
    }

    pub(crate) fn insts_in(&self, block: BlockId) -> impl DoubleEndedIterator<Item = (Point, &Inst)> {
        self.block(block).insts.iter().enumerate().map(move |(index, inst)| (Point { block, index }, inst))
    }
}

/// Where the reachable code of a function defines and uses each value.
pub(crate) struct Points {
    pub(crate) cfg: Cfg,
    pub(crate) dominators: Dominators,
    /// The first point at which each value exists.
    definitions: SecondaryMap<Value, Point>,
    /// Sorted. A point that uses a value twice is there twice.
    uses: Groups<Value, Point>,
}

impl Points {
    pub(crate) fn new(function: &Function) -> Points {
        let cfg = Cfg::new(function);
        let mut definitions = function.per_value(Point::start_of(BlockId::ENTRY));
        let mut uses = Vec::with_capacity(2 * function.value_types.len());
        for id in function.block_ids().filter(|&id| cfg.is_reachable(id)) {
            function.block(id).params.iter().for_each(|&param| definitions[param] = Point::start_of(id));
            for (point, inst) in function.insts_in(id) {
                uses.extend(inst.args.iter().map(|&arg| (arg, point)));
                inst.results.iter().for_each(|&result| definitions[result] = point.next());
            }
            let end = function.end_of(id);
            function.block(id).terminator.uses().for_each(|value| uses.push((value, end)));
        }
        let uses = Groups::new(function.value_types.len(), &uses);
        Points { dominators: Dominators::new(function, &cfg), cfg, definitions, uses }
    }

    /// Every instruction, with definitions before their uses.
    pub(crate) fn insts<'f>(&self, function: &'f Function) -> impl DoubleEndedIterator<Item = (Point, &'f Inst)> {
        self.cfg.order.iter().flat_map(|&block| function.insts_in(block))
    }

    pub(crate) fn definition(&self, value: Value) -> Point {
        self.definitions[value]
    }

    /// The instruction that gives a value, unless that is a parameter.
    pub(crate) fn source<'f>(&self, function: &'f Function, value: Value) -> Option<&'f Inst> {
        let Point { block, index } = self.definitions[value];
        function.block(block).insts.get(index.checked_sub(1)?)
    }

    pub(crate) fn uses(&self, value: Value) -> impl Iterator<Item = Point> + Clone {
        without_repeats(&self.uses[value])
    }

    /// The uses from a point to the end of its block.
    pub(crate) fn uses_from(&self, value: Value, start: Point) -> impl Iterator<Item = Point> {
        let uses = &self.uses[value];
        without_repeats(&uses[uses.partition_point(|&at| at < start)..]).take_while(move |at| at.block == start.block)
    }

    /// A point dominates itself.
    pub(crate) fn dominates(&self, above: Point, below: Point) -> bool {
        if above.block == below.block {
            above.index <= below.index
        } else {
            self.dominators.dominates(above.block, below.block)
        }
    }

    pub(crate) fn is_available(&self, value: Value, point: Point) -> bool {
        self.dominates(self.definitions[value], point)
    }

    /// The latest point that dominates both.
    pub(crate) fn common_dominator(&self, function: &Function, mut a: Point, b: Point) -> Point {
        while !self.dominators.dominates(a.block, b.block) {
            a = function.end_of(self.dominators.parent(a.block));
        }
        if a.block == b.block { a.min(b) } else { a }
    }

    /// The blocks from whose start a path leads to one of the targets without entering `barrier`.
    pub(crate) fn leading_to(&self, targets: impl Iterator<Item = Point>, barrier: BlockId) -> FxHashSet<BlockId> {
        let mut blocks = FxHashSet::default();
        let mut pending: Vec<_> = targets.map(|target| target.block).filter(|&block| block != barrier).collect();
        while let Some(block) = pending.pop() {
            if block != barrier && blocks.insert(block) {
                pending.extend(self.cfg.predecessors(block));
            }
        }
        blocks
    }

    /// Those of the targets to which a path leads from `start` without entering `barrier`.
    pub(crate) fn reached(
        &self,
        function: &Function,
        start: Point,
        targets: impl Iterator<Item = Point> + Clone,
        barrier: BlockId,
    ) -> Vec<Point> {
        let mut ahead = self.leading_to(targets.clone(), barrier);
        let mut pending = vec![start.block];
        while let Some(block) = pending.pop() {
            let successors = function.block(block).terminator.edges().map(|edge| edge.target);
            pending.extend(successors.filter(|successor| ahead.remove(successor)));
        }
        let is_entered = |block| block != barrier && !ahead.contains(&block);
        targets.filter(|to| is_entered(to.block) || (to.block == start.block && to.index >= start.index)).collect()
    }

    /// The uses that may come after a point, before the value is defined anew. With none, the value is dead there.
    pub(crate) fn uses_after(&self, function: &Function, value: Value, start: Point) -> Vec<Point> {
        self.reached(function, start, self.uses(value), self.definitions[value].block)
    }
}

fn without_repeats(points: &[Point]) -> impl Iterator<Item = Point> + Clone {
    points.chunk_by(|a, b| a == b).map(|repeats| repeats[0])
}
