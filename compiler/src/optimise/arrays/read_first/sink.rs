//! Moves a change down to just before its result is needed, if it then passes a use of an older version.
//!
//! A change that has no effect may stand at any point that dominates its uses, but never moves into a loop. One that
//! may fail or print stays in its block, and passes nothing else that may.

use std::{iter, mem};

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Loads, changed_operands, is_part};
use crate::ir::analysis::{Context, Point, Points, Purity};
use crate::ir::loops::Loops;
use crate::ir::{BlockId, Function, Inst, Op, Value};

/// How many later uses of its family are looked at for each change.
const MOST_USES: usize = 64;

pub(super) fn stores(function: &mut Function, points: &Points, context: &Context) -> bool {
    sink(function, points, context, is_store)
}

pub(super) fn all(function: &mut Function, points: &Points, context: &Context) -> bool {
    sink(function, points, context, |op| {
        is_store(op) || matches!(op, Op::ArrayExtend | Op::Call(_) | Op::CallClosure | Op::CallRuntime(_))
    })
}

/// These surely change their array, and read no other.
fn is_store(op: &Op) -> bool {
    matches!(op, Op::ArraySet(_) | Op::ArrayPush | Op::ArrayReserve | Op::ArrayTruncate)
}

fn sink(function: &mut Function, points: &Points, context: &Context, may_move: fn(&Op) -> bool) -> bool {
    let (families, loops) = (Families::new(function, points), Loops::new(function, &points.cfg, &points.dominators));
    // Users are placed first, so that a chain of changes moves together.
    let mut moved: FxHashMap<Point, Point> = FxHashMap::default();
    let mut order = Vec::new();
    for &block in points.cfg.order.iter().rev() {
        let mut next_effect = function.end_of(block);
        for (point, inst) in function.insts_in(block).rev() {
            let is_total = context.purity(&inst.op) == Purity::Total;
            let uses = inst.results.iter().flat_map(|&result| points.uses(result));
            let uses = uses.map(|user| moved.get(&user).copied().unwrap_or(user));
            if may_move(&inst.op)
                && changed_operands(function, inst).next().is_some()
                && let Some(mut target) = uses.reduce(|a, b| points.common_dominator(function, a, b))
            {
                if !is_total {
                    target = points.common_dominator(function, target, next_effect);
                }
                while loops.innermost(target.block).is_some_and(|id| !loops.contains(id, block)) {
                    target = function.end_of(points.dominators.parent(target.block));
                }
                let passed = inst.args.iter().flat_map(|&arg| families.uses_after(points, arg, point));
                let passed = passed.filter(|&user| !points.dominates(target, user) && !moved.contains_key(&user));
                if pays(function, points, point, target, passed.collect()) {
                    moved.insert(point, target);
                    order.push(point);
                }
            }
            if !is_total {
                next_effect = moved.get(&point).copied().unwrap_or(point);
            }
        }
    }
    move_all(function, &moved, &order);
    !moved.is_empty()
}

/// A call may turn out only to read its argument. If it passed a change, that would then have to copy.
fn pays(function: &Function, points: &Points, from: Point, to: Point, passed: Vec<Point>) -> bool {
    let is_on_the_way = |&user: &Point| !points.reached(function, user, iter::once(to), from.block).is_empty();
    let may_change = |&user: &Point| match function.inst_at(user) {
        Some(user) => changed_operands(function, user).next().is_some(),
        None => function.block(user.block).terminator.edges().next().is_some(),
    };
    !passed.is_empty()
        && (function.inst_at(from).is_some_and(|inst| is_store(&inst.op))
            || !passed.iter().any(|user| may_change(user) && is_on_the_way(user)))
}

/// `order` has the instructions that move, last first.
fn move_all(function: &mut Function, moved: &FxHashMap<Point, Point>, order: &[Point]) {
    let mut arriving: FxHashMap<Point, Vec<Inst>> = FxHashMap::default();
    for point in order.iter().rev() {
        arriving.entry(moved[point]).or_default().extend(function.inst_at(*point).cloned());
    }
    let blocks: FxHashSet<_> = moved.iter().flat_map(|(from, to)| [from.block, to.block]).collect();
    for block in blocks {
        let insts = &mut function.block_mut(block).insts;
        for (index, inst) in mem::take(insts).into_iter().map(Some).chain([None]).enumerate() {
            insts.extend(arriving.remove(&Point { block, index }).unwrap_or_default());
            insts.extend(inst.filter(|_| !moved.contains_key(&Point { block, index })));
        }
    }
}

/// A *family* is a value with its later versions and all their parts. Any two of those may share an object.
struct Families {
    founders: FxHashMap<Value, Value>,
    /// The position of each block in a preorder walk of the dominator tree.
    ranks: SecondaryMap<BlockId, usize>,
    /// For each founder, the uses of its family in that order.
    uses: FxHashMap<Value, Vec<Point>>,
}

impl Families {
    fn new(function: &Function, points: &Points) -> Families {
        let (founders, uses) = Default::default();
        let mut families = Families { founders, ranks: function.per_block(0), uses };
        let mut loads = Loads::default();
        for (rank, block) in points.dominators.preorder(&points.cfg).into_iter().enumerate() {
            families.ranks[block] = rank;
            for (point, inst) in function.insts_in(block) {
                inst.args.iter().for_each(|&arg| families.note_use(function, points, arg, point));
                for &result in inst.results.iter().filter(|&&result| function.type_of(result).is_counted()) {
                    let parent = match is_part(inst) || inst.op.changes_array() {
                        true => Some(inst.args[0]),
                        false if let Some(first) = loads.first_like(inst) => Some(first),
                        false => changed_operands(function, inst)
                            .find(|&arg| function.type_of(arg) == function.type_of(result)),
                    };
                    families.founders.insert(result, parent.map_or(result, |parent| families.founder(parent)));
                }
            }
            let terminator = &function.block(block).terminator;
            terminator.uses().for_each(|value| families.note_use(function, points, value, function.end_of(block)));
            for edge in terminator.edges().filter(|edge| !points.cfg.is_loop_header(edge.target)) {
                for (&param, arg) in function.block(edge.target).params.iter().zip(&edge.args) {
                    if let Some(&founder) = families.founders.get(arg).filter(|&founder| founder != arg) {
                        families.founders.entry(param).or_insert(founder);
                    }
                }
            }
        }
        families
    }

    fn founder(&self, value: Value) -> Value {
        self.founders.get(&value).copied().unwrap_or(value)
    }

    fn note_use(&mut self, function: &Function, points: &Points, value: Value, point: Point) {
        if function.type_of(value).is_counted() && !points.source(function, value).is_some_and(Inst::is_immortal) {
            self.uses.entry(self.founder(value)).or_default().push(point);
        }
    }

    /// The first uses of a value's family that an instruction dominates.
    fn uses_after(&self, points: &Points, value: Value, point: Point) -> impl Iterator<Item = Point> {
        let uses = self.uses.get(&self.founder(value)).map_or(&[][..], Vec::as_slice);
        let key = |point: Point| (self.ranks[point.block], point.index);
        let later = uses[uses.partition_point(|&user| key(user) <= key(point))..].iter().copied();
        later.take(MOST_USES).take_while(move |&user| points.dominates(point, user))
    }
}
