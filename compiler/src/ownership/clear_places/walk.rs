//! Goes from a read towards the changes of its value, and finds the points at which to empty its place.
//!
//! A dead place stays dead, so the last moment before a change is the best. The names that the array and the index have
//! by then are only suggestions: `Places` decides whether the place that they name is dead.

use std::collections::BTreeMap;

use super::{Clear, Home, Read};
use crate::ir::analysis::{Body, Places, Point};
use crate::ir::{BlockId, Edge, Inst, Op, Value};

/// How many names for the place are followed at once. The oldest are forgotten.
const MOST_NAMES: usize = 8;

type Names = Vec<Home>;

pub(super) fn clears(places: &mut Places, body: &Body, read: Read, sites: &[Point]) -> Vec<Clear> {
    let Body { function, points, .. } = body;
    let start = read.point.next();
    let ahead = points.leading_to(sites.iter().copied(), start.block);
    let mut clears = Vec::new();
    let mut try_at = |point, names: &Names| {
        let before = clears.len();
        let dead = names.iter().filter(|&&home| is_worth_clearing(places, body, home, point));
        clears.extend(dead.map(|&home| Clear { point, home, read }));
        clears.len() > before
    };
    let mut pending = BTreeMap::from([(points.cfg.rank(start.block), (start, vec![read.home]))]);
    'paths: while let Some((rank, (from, mut names))) = pending.pop_first() {
        for (point, inst) in function.insts_in(from.block).skip(from.index) {
            if sites.contains(&point) && try_at(point, &names) {
                continue 'paths;
            }
            step(body, inst, &mut names);
        }
        let onward = |edge: &&Edge| ahead.contains(&edge.target) && points.cfg.rank(edge.target) > rank;
        let edges = function.block(from.block).terminator.edges().filter(onward);
        if edges.clone().any(|edge| repeats_any(body, edge.target, sites))
            && try_at(function.end_of(from.block), &names)
        {
            continue;
        }
        for edge in edges {
            let arrival = (Point::start_of(edge.target), Names::new());
            let (_, there) = pending.entry(points.cfg.rank(edge.target)).or_insert(arrival);
            names.iter().flat_map(|&home| names_across(body, edge, home)).for_each(|home| add(there, home));
        }
    }
    clears
}

fn is_worth_clearing(places: &mut Places, body: &Body, home: Home, point: Point) -> bool {
    let Body { function, points, .. } = body;
    match home {
        Home::Element { array, index, field } => {
            !points.source(function, array).is_some_and(Inst::is_immortal)
                && !points.uses_after(function, array, point).is_empty()
                && places.is_dead(body, array, index, field, point)
        }
        Home::Behind(pointer, place) => {
            points.is_available(pointer, point) && places.is_dead_behind(body, pointer, place, point)
        }
    }
}

/// Whether a block is the header of a loop with one of the sites in it.
fn repeats_any(body: &Body, header: BlockId, sites: &[Point]) -> bool {
    let Body { function, points, .. } = body;
    let latches = points.cfg.predecessors(header).iter().filter(|&&from| points.dominators.dominates(header, from));
    let inside = points.leading_to(latches.map(|&latch| function.end_of(latch)), header);
    points.cfg.is_loop_header(header) && sites.iter().any(|site| site.block == header || inside.contains(&site.block))
}

/// Adds the versions that an instruction makes, unless it overwrites the place.
fn step(body: &Body, inst: &Inst, names: &mut Names) {
    for home in names.clone() {
        match home {
            Home::Element { array, index, field } => {
                let operands = match inst.op {
                    Op::ArraySet(set) | Op::ArrayTake(set) if set == field && inst.args[1] == index => continue,
                    Op::Call(_) => &inst.args[..],
                    ref op if op.changes_array() => &inst.args[..1],
                    _ => continue,
                };
                let is_version = |result: &&Value| body.function.type_of(**result) == body.function.type_of(array);
                if let Some(&array) = inst.results.iter().find(is_version).filter(|_| operands.contains(&array)) {
                    add(names, Home::Element { array, index, field });
                }
            }
            Home::Behind(pointer, place) => {
                if inst.op == place.store() && inst.args[0] == pointer {
                    names.retain(|&other| other != home);
                }
            }
        }
    }
}

/// The names that a place has at the end of an edge.
fn names_across(body: &Body, edge: &Edge, home: Home) -> Names {
    let names = |value: Value| {
        let pairs = body.function.block(edge.target).params.iter().zip(&edge.args);
        let passed = pairs.filter(move |&(_, &arg)| arg == value).map(|(&param, _)| param);
        passed.chain(body.points.is_available(value, Point::start_of(edge.target)).then_some(value))
    };
    match home {
        Home::Element { array, index, field } => names(array)
            .flat_map(|array| names(index).map(move |index| Home::Element { array, index, field }))
            .collect(),
        Home::Behind(..) => vec![home],
    }
}

fn add(names: &mut Names, home: Home) {
    if !names.contains(&home) {
        names.push(home);
        names.drain(..names.len().saturating_sub(MOST_NAMES));
    }
}
