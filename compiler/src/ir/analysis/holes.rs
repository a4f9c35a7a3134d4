//! Which places in each version of an array have been emptied by `ArrayTake`, and not yet set again.

use rustc_hash::FxHashMap;

use super::{Cfg, Dominators, Expressions, def_blocks};
use crate::ir::{BlockId, Edge, Function, Inst, Op, Value, Values};

/// The analysis iterates to a fixed point. Each level of loops that carries a hole may need one more iteration.
const MOST_ITERATIONS: usize = 8;

#[derive(Clone, PartialEq)]
struct Hole {
    field: u32,
    /// The values that are known to equal its index. If there are none, no store can be shown to fill it.
    indices: Values,
    /// It is empty on every path, and nothing that may alias it has been set.
    is_certain: bool,
}

pub(crate) struct Holes {
    expressions: Expressions,
    /// Only the arrays that have any.
    of: FxHashMap<Value, Vec<Hole>>,
}

impl Holes {
    pub(crate) fn new(function: &Function, cfg: &Cfg, dominators: &Dominators) -> Holes {
        let mut holes = Holes { expressions: Expressions::new(function), of: FxHashMap::default() };
        let def_blocks = def_blocks(function, cfg);
        for iteration in 0..MOST_ITERATIONS {
            let before = holes.of.clone();
            for &id in &cfg.order {
                // At first nothing is known of the edges that close loops.
                let sources =
                    cfg.predecessors(id).iter().filter(|&&from| iteration > 0 || cfg.rank(from) < cfg.rank(id));
                let edges = sources.flat_map(|&from| function.block(from).terminator.edges());
                let is_in_scope = |value: Value| def_blocks[value] != id && dominators.dominates(def_blocks[value], id);
                holes.enter(function, id, edges.filter(|edge| edge.target == id), is_in_scope);
                function.block(id).insts.iter().for_each(|inst| holes.step(inst));
            }
            if holes.of == before {
                break;
            }
        }
        holes
    }

    pub(crate) fn any_in(&self, array: Value) -> bool {
        self.of.contains_key(&array)
    }

    pub(crate) fn may_be_empty(&self, array: Value, index: Value, field: u32) -> bool {
        self.in_array(array).iter().any(|hole| self.may_be_at(hole, index, field))
    }

    pub(crate) fn is_surely_empty(&self, array: Value, index: Value, field: u32) -> bool {
        self.in_array(array).iter().any(|hole| hole.is_certain && self.is_at(hole, index, field))
    }

    fn in_array(&self, array: Value) -> &[Hole] {
        self.of.get(&array).map_or(&[], Vec::as_slice)
    }

    fn is_at(&self, hole: &Hole, index: Value, field: u32) -> bool {
        hole.field == field && hole.indices.iter().any(|&known| self.expressions.are_equal(known, index))
    }

    fn may_be_at(&self, hole: &Hole, index: Value, field: u32) -> bool {
        hole.field == field && !hole.indices.iter().any(|&known| self.expressions.are_distinct(known, index))
    }

    fn record(&mut self, array: Value, holes: Vec<Hole>) {
        _ = if holes.is_empty() { self.of.remove(&array) } else { self.of.insert(array, holes) };
    }

    fn step(&mut self, inst: &Inst) {
        if !inst.op.changes_array() && !matches!(inst.op, Op::Copy | Op::MakeUnique) {
            return;
        }
        let mut holes = self.in_array(inst.args[0]).to_vec();
        if let Op::ArrayTake(field) | Op::ArraySet(field) | Op::ArrayRestore(field) = inst.op {
            let index = inst.args[1];
            holes.retain(|hole| !self.is_at(hole, index, field));
            if inst.op == Op::ArrayTake(field) {
                holes.push(Hole { field, indices: Values::from_slice(&[index]), is_certain: true });
            } else {
                holes.iter_mut().for_each(|hole| hole.is_certain &= !self.may_be_at(hole, index, field));
            }
        }
        self.record(inst.results[0], holes);
    }

    /// Gives each parameter of a block the holes that arrive by any edge.
    fn enter<'f>(
        &mut self,
        function: &Function,
        id: BlockId,
        edges: impl Iterator<Item = &'f Edge> + Clone,
        is_in_scope: impl Fn(Value) -> bool,
    ) {
        let params = &function.block(id).params;
        for (position, &param) in params.iter().enumerate().filter(|&(_, &param)| function.type_of(param).is_counted())
        {
            let arriving = |edge: &Edge| {
                let mut holes = self.in_array(edge.args[position]).to_vec();
                for hole in &mut holes {
                    // In the target, the index is known by any name that is still in scope, and as each parameter that
                    // it is passed to.
                    let passed = params.iter().zip(&edge.args).filter(|&(_, &arg)| self.is_at(hole, arg, hole.field));
                    let passed: Values = passed.map(|(&param, _)| param).collect();
                    hole.indices.retain(|&mut index| is_in_scope(index) || self.expressions.integer(index).is_some());
                    hole.indices.extend(passed);
                }
                holes
            };
            let holes = edges.clone().map(arriving).reduce(|a, b| self.join(a, b));
            self.record(param, holes.unwrap_or_default());
        }
    }

    /// Merges the holes of two paths. Two are the same hole if they have an index in common. Any other becomes
    /// uncertain.
    fn join(&self, mut holes: Vec<Hole>, mut others: Vec<Hole>) -> Vec<Hole> {
        for hole in &mut holes {
            let common = |other: &Hole| -> Values {
                hole.indices.iter().copied().filter(|&index| self.is_at(other, index, hole.field)).collect()
            };
            match others.iter().position(|other| other == hole || !common(other).is_empty()) {
                Some(position) => {
                    let other = others.remove(position);
                    (hole.indices, hole.is_certain) = (common(&other), hole.is_certain && other.is_certain);
                }
                None => hole.is_certain = false,
            }
        }
        holes.extend(others.into_iter().map(|other| Hole { is_certain: false, ..other }));
        holes
    }
}
