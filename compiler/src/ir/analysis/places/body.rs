//! Names for places in arrays, and what a function shows about them: which are the same, which differ, and which do not
//! exist.

use std::ptr;

use smallvec::SmallVec;

use crate::ir::analysis::{Expression, Expressions, Points};
use crate::ir::{BlockId, Comparison, Edge, Function, Terminator, Type, Value};

/// Through how many joins the outcome of a test is followed back.
const MOST_JOINS: usize = 3;

/// A value plus a constant, or a constant alone.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Index {
    base: Option<Value>,
    offset: i64,
}

/// A field of one element, in one version of an array.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub(super) array: Value,
    field: u32,
    /// All that its index is known to equal. With none, it may be any element.
    pub(super) indices: SmallVec<[Index; 2]>,
}

/// A function, with what is needed to follow places through it.
pub(crate) struct Body<'f> {
    pub(crate) function: &'f Function,
    pub(crate) points: Points,
    pub(crate) expressions: Expressions,
}

impl<'f> Body<'f> {
    pub(crate) fn new(function: &'f Function) -> Body<'f> {
        Body { function, points: Points::new(function), expressions: Expressions::new(function) }
    }

    pub(super) fn place(&self, array: Value, index: Value, field: u32) -> Place {
        Place { array, field, indices: SmallVec::from_slice(&[self.index(index)]) }
    }

    /// The place as it is known in `array`, where `args` have become `params` and no other value is in scope.
    pub(super) fn passed(&self, place: &Place, args: &[Value], params: &[Value], array: Value) -> Place {
        let named = params.iter().zip(args).filter(|&(_, &arg)| place.indices.contains(&self.index(arg)));
        let named = named.map(|(&param, _)| Index { base: Some(param), offset: 0 });
        let constants = place.indices.iter().copied().filter(|index| index.base.is_none());
        Place { array, field: place.field, indices: constants.chain(named).collect() }
    }

    /// The place as it is known in `array` at the end of an edge. An index whose value a loop will compute anew is
    /// forgotten, since it would then name another element.
    pub(super) fn across(&self, place: &Place, edge: &Edge, array: Value) -> Place {
        let stays = |index: &&Index| {
            let home = index.base.map(|base| self.points.definition(base).block);
            home.is_some_and(|home| home != edge.target && self.points.dominators.dominates(home, edge.target))
        };
        let mut passed = self.passed(place, &edge.args, &self.function.block(edge.target).params, array);
        passed.indices.extend(place.indices.iter().filter(stays).copied());
        passed
    }

    fn index(&self, value: Value) -> Index {
        let (mut base, mut offset) = (value, 0i64);
        while let (inner, step) = self.expressions.split_offset(base)
            && inner != base
        {
            (base, offset) = (inner, offset.wrapping_add(step));
        }
        match self.expressions.integer(base) {
            Some(integer) => Index { base: None, offset: integer.wrapping_add(offset) },
            None => Index { base: Some(base), offset },
        }
    }

    /// Whether this edge out of a block may be taken with an index that is not negative. If not, there is no such place.
    pub(super) fn may_exist(&self, place: &Place, block: BlockId, edge: &Edge) -> bool {
        let Terminator::Branch { condition, then, .. } = &self.function.block(block).terminator else { return true };
        !self.negative_if(*condition, ptr::eq(then, edge), MOST_JOINS).iter().any(|index| place.indices.contains(index))
    }

    /// The indices that are negative if a condition has this outcome.
    fn negative_if(&self, condition: Value, outcome: bool, joins: usize) -> Vec<Index> {
        let Expression::Compare(comparison, a, b) = self.expressions.of(condition) else {
            return self.negative_params(condition, outcome, joins);
        };
        let comparison = if outcome { comparison } else { comparison.negated() };
        let tests = [(a, comparison, b), (b, comparison.swapped(), a)].into_iter();
        let shows_negative = |&(subject, comparison, limit): &(Value, Comparison, Value)| {
            self.function.type_of(subject).is_signed()
                && match (comparison, self.expressions.integer(limit)) {
                    (Comparison::Lt, Some(limit)) => limit <= 0,
                    (Comparison::Le | Comparison::Eq, Some(limit)) => limit < 0,
                    _ => false,
                }
        };
        tests.filter(shows_negative).map(|(subject, ..)| self.index(subject)).collect()
    }

    /// `jump-threading` may leave an index and the outcome of its test as two parameters of one block.
    fn negative_params(&self, condition: Value, outcome: bool, joins: usize) -> Vec<Index> {
        let join = self.points.definition(condition).block;
        let params = &self.function.block(join).params;
        let flag = params.iter().position(|&param| param == condition);
        let Some(flag) = flag.filter(|_| joins > 0 && join != BlockId::ENTRY) else { return Vec::new() };
        let mut positions: Vec<_> =
            (0..params.len()).filter(|&at| self.function.type_of(params[at]) == Type::I64).collect();
        for &from in self.points.cfg.predecessors(join) {
            let edges = self.function.block(from).terminator.edges().filter(|edge| edge.target == join);
            for edge in edges.filter(|edge| self.expressions.integer(edge.args[flag]) != Some((!outcome).into())) {
                let shown = self.negative_if(edge.args[flag], outcome, joins - 1);
                let is_negative = |index: Index| (index.base.is_none() && index.offset < 0) || shown.contains(&index);
                positions.retain(|&position| is_negative(self.index(edge.args[position])));
            }
        }
        positions.into_iter().map(|position| self.index(params[position])).collect()
    }

    pub(super) fn is_at(&self, place: &Place, index: Value, field: u32) -> bool {
        place.field == field && place.indices.contains(&self.index(index))
    }

    pub(super) fn may_be_at(&self, place: &Place, index: Value, field: u32) -> bool {
        let index = self.index(index);
        let differs = |known: &Index| known.base == index.base && known.offset != index.offset;
        place.field == field && !place.indices.iter().any(differs)
    }
}
