//! Empties the place of a value that is read, changed and put back, so that changing it needs no copy.
//!
//! This makes `grid i grid i at j x put put` cost what `grid i { j x put } update` does, wherever its three steps
//! stand. The read is never matched with a store. `changes` finds the reads whose values are changed, `walk` goes from
//! each to its changes, and the place is emptied before the first of them at which it is dead.
//!
//! Needs: simplified code, in which equal indices are the same value. `simplify` must not follow.
//! Proves: the place is dead, as `ir::analysis::Places` defines it.
//!
//! ```text
//! row = ArrayGet t i        row = ArrayGet t i; u = ArrayClear t i
//! new = Call grow row       new = Call grow row
//! Branch fits b2 b3         Branch fits b2 b3
//! b2: v = ArraySet t i new  b2: v = ArraySet u i new
//! ```

mod changes;
mod walk;

use std::cmp::Reverse;

use crate::ir::analysis::{Body, MutableField, Places, Point};
use crate::ir::edit::restore_ssa;
use crate::ir::{BlockId, Function, Inst, Op, Pass, Program, Run, Value};
use changes::Changes;

pub(crate) static PASS: Pass = Pass {
    name: "clear-places",
    summary: "empties the place of a value that is read, changed and put back",
    run: Run::OnProgram(run),
};

#[derive(Clone, Copy, PartialEq)]
enum Home {
    Element {
        array: Value,
        index: Value,
        field: u32,
    },
    /// With the pointer or the cell.
    Behind(Value, MutableField),
}

/// A value, and a place that holds it just after some instruction. That is a read, or else a store: `simplify` drops a
/// read of what was just stored.
#[derive(Clone, Copy)]
struct Read {
    value: Value,
    home: Home,
    point: Point,
}

/// A place that is dead at a point. It may have other names there than at the read.
struct Clear {
    point: Point,
    home: Home,
    read: Read,
}

fn run(program: &mut Program) -> bool {
    let stores_reference = |function: &Function| {
        let mut stores = function
            .insts()
            .filter(|inst| matches!(inst.op, Op::ArraySet(_) | Op::PointerStore(..) | Op::SharedStore(_)));
        stores.any(|store| store.args.last().is_some_and(|&value| function.type_of(value).is_counted()))
    };
    if !program.functions.values().any(stores_reference) {
        return false;
    }
    let (changes, mut places) = (Changes::new(program), Places::new(program));
    let mut plans = Vec::new();
    for (id, function) in &program.functions {
        if !function
            .block_ids()
            .any(|block| function.insts_in(block).any(|(at, inst)| !changes.reads(id, at, inst).is_empty()))
        {
            continue;
        }
        let body = places.body(id);
        let mut clears: Vec<Clear> = Vec::new();
        // A container is read before what is in it, so nested places are emptied from the outside in.
        for read in body.points.insts(function).flat_map(|(point, inst)| changes.reads(id, point, inst)) {
            if body.points.source(function, read.value).is_some_and(Inst::is_immortal) {
                continue;
            }
            for clear in walk::clears(&mut places, &body, read, &changes.sites(id, &body, read.value)) {
                if clears.iter().all(|other| (other.point, other.home) != (clear.point, clear.home)) {
                    clears.push(clear);
                }
            }
        }
        if !clears.is_empty() {
            plans.push((id, instructions(&body, &clears)));
        }
    }
    let changed = !plans.is_empty();
    for (id, mut insts) in plans {
        let function = &mut program.functions[id];
        insts.reverse();
        insts.sort_by_key(|&(point, _)| Reverse(point));
        insts.into_iter().for_each(|(point, inst)| function.block_mut(point.block).insts.insert(point.index, inst));
        if function.block(BlockId::ENTRY).insts.iter().any(|inst| !inst.is_immortal()) {
            function.split_entry();
        }
        restore_ssa(function);
    }
    changed
}

/// These assign to the array as if it were a variable, so that all its later uses get the version with the hole.
fn instructions(body: &Body, clears: &[Clear]) -> Vec<(Point, Inst)> {
    let is_certain: Vec<_> = clears.iter().map(|clear| is_filled_in_block(body, clear)).collect();
    let instruction = |(number, clear): (usize, &Clear)| {
        let position = body.function.inst_at(clear.point).map(|inst| inst.position).unwrap_or_default();
        let inst = match clear.home {
            Home::Behind(pointer, place) => Inst::new(place.clear(), &[pointer], &[], position),
            Home::Element { array, index, field } => {
                // An array that is filled again in its block is dead after it.
                let may_precede = |&(other, earlier): &(usize, &Clear)| match earlier.point.block == clear.point.block {
                    true => (earlier.point, other) < (clear.point, number),
                    false => !is_certain[other],
                };
                let may_be_same = |(_, other): (usize, &Clear)| {
                    matches!(other.home, Home::Element { array: a, index: i, field: f }
                        if (a, f) == (array, field) && !body.expressions.are_distinct(i, index))
                };
                // Taking saves a count and two tests, but must find the value still there.
                if is_certain[number] && !clears.iter().enumerate().filter(may_precede).any(may_be_same) {
                    Inst::new(Op::ArrayTake(field), &[array, index], &[array, clear.read.value], position)
                } else {
                    Inst::new(Op::ArrayClear(field), &[array, index], &[array], position)
                }
            }
        };
        (clear.point, inst)
    };
    clears.iter().enumerate().map(instruction).collect()
}

/// Whether the place is just the one that was read, and the same block overwrites it and is then done with the array.
/// The index is then in range, and the array would be made unique anyway.
fn is_filled_in_block(body: &Body, clear: &Clear) -> bool {
    let Body { function, points, .. } = body;
    let Home::Element { array, index, field } = clear.home else { return false };
    let is_guess = function.inst_at(clear.read.point).is_some_and(|read| matches!(read.op, Op::Call(_)));
    if is_guess || clear.home != clear.read.home || !points.dominates(clear.read.point.next(), clear.point) {
        return false;
    }
    let mut latest = array;
    let mut later = function.block(clear.point.block).insts[clear.point.index..].iter();
    let is_filled = later.any(|inst| {
        let is_step = matches!(inst.op, Op::ArraySet(_)) && inst.args[0] == latest;
        latest = if is_step { inst.results[0] } else { latest };
        is_step && inst.op == Op::ArraySet(field) && inst.args[1] == index
    });
    is_filled && points.uses_after(function, array, function.end_of(clear.point.block)).is_empty()
}
