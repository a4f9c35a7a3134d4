//! Liveness of places: whether anything can still see what a field of an element, behind a pointer or in a cell holds.
//!
//! A place is *dead* at a point if on every path from there it is overwritten or dropped before it may be read. It can
//! then be emptied, which leaves a *hole* and gives up the container's reference to the value. `clear-places` asks
//! where that may be done, and the verifier asks again of every hole, after every pass.
//!
//! Arrays are values, so a place in one is seen only through that value and the versions that are made from it. `trace`
//! follows those within a function, and this file across calls. `pointers` has the places that any pointer or cell may
//! reach.

mod body;
mod pointers;
mod trace;

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Point;
use crate::ir::{BlockId, FunctionId, Program, Value};
pub(crate) use body::Body;
use body::Place;
pub(crate) use pointers::MutableField;
use trace::{Fate, Trace};

pub(crate) struct Places<'p> {
    program: &'p Program,
    bodies: FxHashMap<FunctionId, Rc<Body<'p>>>,
    /// What a function does with a place in one of its parameters. Only those that were asked for are here.
    summaries: IndexMap<(FunctionId, Place), Summary, FxBuildHasher>,
    /// The summaries that are yet to be worked out, or to be worked out again.
    unsettled: Vec<usize>,
    /// Whether a function, or any that it calls, may read a field through a pointer or a cell, or free it.
    loaders: FxHashMap<(FunctionId, MutableField), bool>,
    /// Whether a `Hold` counts as reading. It does no harm to a hole, but making one early could free a cell.
    holds_read: bool,
}

struct Summary {
    fate: Fate,
    /// The summaries that were worked out from this one.
    dependents: Vec<usize>,
}

impl<'p> Places<'p> {
    pub(crate) fn new(program: &'p Program) -> Places<'p> {
        let (bodies, summaries, loaders) = Default::default();
        Places { program, bodies, summaries, unsettled: Vec::new(), loaders, holds_read: true }
    }

    /// For asking whether a hole that is there already is safe.
    pub(crate) fn ignoring_holds(self) -> Places<'p> {
        Places { holds_read: false, ..self }
    }

    pub(crate) fn body(&mut self, id: FunctionId) -> Rc<Body<'p>> {
        Rc::clone(self.bodies.entry(id).or_insert_with(|| Rc::new(Body::new(self.program.function(id)))))
    }

    /// Whether a field of an element is dead at a point, where the array and the index must be available.
    pub(crate) fn is_dead(&mut self, body: &Body, array: Value, index: Value, field: u32, point: Point) -> bool {
        let place = body.place(array, index, field);
        loop {
            let fate = self.fate(body, &place, point, None);
            if self.unsettled.is_empty() {
                return fate == Fate::GONE;
            }
            self.settle();
        }
    }

    /// Uses the summaries as they stand. A new one starts from the best case, which suits recursion.
    fn fate(&mut self, body: &Body, place: &Place, start: Point, asker: Option<usize>) -> Fate {
        let mut summarise = |callee, args: &[Value], position, place: &Place| {
            let params = self.program.function(callee).params();
            let entry = self.summaries.entry((callee, body.passed(place, args, params, params[position])));
            let number = entry.index();
            let summary = entry.or_insert_with(|| {
                self.unsettled.push(number);
                Summary { fate: Fate::GONE, dependents: Vec::new() }
            });
            summary.dependents.extend(asker.filter(|asker| !summary.dependents.contains(asker)));
            summary.fate
        };
        Trace::new(body, &mut summarise, self.holds_read).follow(place, start)
    }

    /// Iterates to the least fixed point.
    fn settle(&mut self) {
        while let Some(number) = self.unsettled.pop() {
            let (id, place) = self.summaries.get_index(number).expect("summaries are never removed").0.clone();
            let body = self.body(id);
            let fate = self.fate(&body, &place, Point::start_of(BlockId::ENTRY), Some(number));
            let summary = &mut self.summaries[number];
            if summary.fate.or(fate) != summary.fate {
                summary.fate = summary.fate.or(fate);
                self.unsettled.extend(&summary.dependents);
            }
        }
    }
}
