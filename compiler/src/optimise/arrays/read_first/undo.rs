//! Gets an old version back by reversing the stores, on a path that needs it and is done with the new one.
//!
//! This is for a move that is tried and then rejected, and for an error message that shows the array as it was.

use std::cmp::Reverse;
use std::iter;

use crate::ir::analysis::{Context, Point, Points};
use crate::ir::{Function, Inst, Op, Type, Value};

/// How many stores in a row may be reversed.
const MOST_STORES: usize = 8;

struct Plan {
    /// Each changes the result of the one before.
    stores: Vec<(Point, Inst)>,
    /// Where the stores are reversed. No path passes two of these.
    firsts: Vec<Point>,
    /// The later uses of the old version, each with the one of those that dominates it.
    uses: Vec<(Point, Point)>,
}

pub(super) fn run(function: &mut Function, points: &Points, _: &Context) -> bool {
    let plans: Vec<_> = points.insts(function).filter_map(|(point, _)| plan(function, points, point)).collect();
    let mut added = Vec::new();
    plans.iter().for_each(|plan| plan.carry_out(function, &mut added));
    added.reverse();
    added.sort_by_key(|&(point, _)| Reverse(point));
    added.into_iter().for_each(|(point, inst)| function.block_mut(point.block).insts.insert(point.index, inst));
    !plans.is_empty()
}

fn plan(function: &Function, points: &Points, start: Point) -> Option<Plan> {
    let store_at = |point| function.inst_at(point).filter(|inst| matches!(inst.op, Op::ArraySet(_) | Op::ArrayPush));
    let mut stores = vec![(start, store_at(start)?.clone())];
    let (old, mut new) = (stores[0].1.args[0], stores[0].1.results[0]);
    let late = points.uses_after(function, old, start.next());
    if late.is_empty() || points.source(function, old).is_some_and(Inst::is_immortal) {
        return None;
    }
    let next_store = |new| {
        let mut stores = points.uses(new).filter_map(|point| Some((point, store_at(point)?.clone())));
        stores.find(|(point, store)| point.block == start.block && store.args[0] == new)
    };
    while let Some(next) = next_store(new).filter(|_| stores.len() < MOST_STORES) {
        new = next.1.results[0];
        stores.push(next);
    }

    // Going up as far as the new version is dead gets out of the loops that read the old one.
    let is_spare =
        |point: &Point| points.is_available(new, *point) && points.uses_after(function, new, *point).is_empty();
    let above = |point: &Point| {
        Some(function.end_of(points.dominators.parent(point.block))).filter(|above| above.block != point.block)
    };
    let highest = |&user: &Point| iter::successors(Some(user), above).take_while(is_spare).last();
    let mut firsts: Vec<_> = late.iter().map(highest).collect::<Option<_>>()?;
    firsts.sort_unstable();
    firsts.dedup();
    let all = firsts.clone();
    firsts.retain(|&first| !all.iter().any(|&other| other != first && points.dominates(other, first)));
    let reaches_first =
        |from: Point| !points.reached(function, from.next(), firsts.iter().copied(), start.block).is_empty();
    // Reversing a version that has been stored somewhere would copy it after all.
    let keeps_new = |&user: &Point| match function.inst_at(user) {
        Some(inst) => {
            inst.results.iter().any(|&result| function.type_of(result).is_counted())
                && inst.args.iter().enumerate().any(|(index, &arg)| arg == new && inst.op.consumes(index))
        }
        None => true,
    };
    if points.uses(new).filter(keeps_new).chain(firsts.iter().copied()).any(reaches_first) {
        return None;
    }
    let first_for = |user| firsts.iter().copied().find(|&first| points.dominates(first, user));
    let uses = late.iter().map(|&user| Some((user, first_for(user)?))).collect::<Option<_>>()?;
    Some(Plan { stores, firsts, uses })
}

impl Plan {
    /// `added` gets the new instructions, each with the point that it goes to.
    fn carry_out(&self, function: &mut Function, added: &mut Vec<(Point, Inst)>) {
        let mut add = |function: &mut Function, point, op, args: &[Value], ty| {
            let result = function.new_value(ty);
            added.push((point, Inst::new(op, args, &[result], self.stores[0].1.position)));
            result
        };
        // For each store, the operation that reverses it and its arguments after the array.
        let mut inverses = Vec::new();
        for (point, Inst { op, args, .. }) in &self.stores {
            inverses.push(match *op {
                Op::ArraySet(field) => {
                    let ty = function.type_of(args[2]);
                    (op.clone(), vec![args[1], add(function, *point, Op::ArrayGet(field), &args[..2], ty)])
                }
                _ => (Op::ArrayTruncate, vec![add(function, *point, Op::ArrayLength, &args[..1], Type::I64)]),
            });
        }
        let (old, new) = (self.stores[0].1.args[0], self.stores[self.stores.len() - 1].1.results[0]);
        for &first in &self.firsts {
            let restored = inverses.iter().rev().fold(new, |array, (op, args)| {
                let ty = function.type_of(old);
                add(function, first, op.clone(), &[&[array], &args[..]].concat(), ty)
            });
            let rename = |value| if value == old { restored } else { value };
            for &(user, _) in self.uses.iter().filter(|&&(_, leader)| leader == first) {
                let block = function.block_mut(user.block);
                match block.insts.get_mut(user.index) {
                    Some(inst) => inst.args.iter_mut().for_each(|arg| *arg = rename(*arg)),
                    None => block.terminator.replace_uses(rename),
                }
            }
        }
    }
}
