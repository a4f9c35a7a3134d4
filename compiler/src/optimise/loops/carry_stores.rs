//! Store-to-load forwarding round a loop: passes on the element that one iteration stores and the next reads.
//!
//! Recurrences are the usual case, such as a row of a table in dynamic programming. Each step would otherwise wait for
//! the last one to go through memory.
//!
//! Needs: an innermost loop that is given the array as a parameter. It comes after `peel-edges`, which looks for the
//! read.
//! Proves: on every way round, the last change to that field is a store at the index that the next iteration reads, or
//! a push where that reads the last element.
//!
//! ```text
//! b1(a, i): x = Add (ArrayGet a (Add i -1)) i    b1(a, i, before): x = Add before i
//!           Jump b1(ArraySet a i x, Add i 1)                       Jump b1(ArraySet a i x, Add i 1, x)
//! ```

use super::carrying::{Source, carry, small_loops};
use crate::ir::analysis::{Context, Expression, Expressions};
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BinaryOp, Function, Inst, Op, Pass, Run, Type, Value};

pub(crate) static PASS: Pass = Pass {
    name: "carry-stores",
    summary: "passes the element that one iteration stores to the next, which reads it",
    run: Run::OnFunction(run),
};

/// How many joins may lie between the store and the next iteration.
const MOST_JOINS: u32 = 3;

fn run(function: &mut Function, _: &Context) -> bool {
    let has = |is_wanted: fn(&Op) -> bool| function.insts().any(|inst| is_wanted(&inst.op));
    if !has(|op| matches!(op, Op::ArraySet(_) | Op::ArrayPush)) || !has(|op| matches!(op, Op::ArrayGet(_))) {
        return false;
    }
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let expressions = Expressions::new(function);
    let plan = |id| {
        let search = Search { function, nest: &nest, expressions: &expressions, id };
        search.insts().find_map(|read| search.plan(read))
    };
    let plans: Vec<_> = small_loops(function, &nest).filter_map(plan).collect();
    plans.iter().for_each(|plan| plan.carry_out(function, &nest));
    !plans.is_empty()
}

/// An index, as a sum of these parts.
#[derive(Clone, Copy, PartialEq)]
struct Sum {
    /// A parameter of the loop.
    counter: Value,
    /// Such as the start of a row.
    invariant: Option<Value>,
    offset: i64,
}

#[derive(Clone, Copy)]
enum Place {
    Last,
    /// With the index that the next iteration reads, in this one's terms.
    Stepping {
        now: Sum,
        next: Sum,
    },
}

struct Plan {
    id: LoopId,
    read: Inst,
    place: Place,
    source: Source,
}

struct Search<'a> {
    function: &'a Function,
    nest: &'a LoopNest,
    expressions: &'a Expressions,
    id: LoopId,
}

impl<'a> Search<'a> {
    fn insts(&self) -> impl Iterator<Item = &'a Inst> + use<'a> {
        let function = self.function;
        self.nest.loops.all[self.id].blocks.iter().flat_map(|&block| &function.block(block).insts)
    }

    fn plan(&self, read: &Inst) -> Option<Plan> {
        let Search { function, nest, expressions, id } = *self;
        let (&Op::ArrayGet(field), &[array, index]) = (&read.op, read.args.as_slice()) else { return None };
        let (_, next_array) =
            nest.passed_to(function, id, array).filter(|_| !function.type_of(read.results[0]).is_counted())?;
        let place = match expressions.split_offset(index) {
            (length, -1) if expressions.of(length) == Expression::Length(array) => Place::Last,
            _ => {
                let now = self.sum(index)?;
                let (counter, step) = expressions.split_offset(nest.passed_to(function, id, now.counter)?.1);
                let next = Sum { offset: now.offset.wrapping_add(step), ..now };
                (counter == now.counter).then_some(Place::Stepping { now, next })?
            }
        };
        Some(Plan { id, read: read.clone(), place, source: self.stored(next_array, field, place, MOST_JOINS)? })
    }

    fn sum(&self, index: Value) -> Option<Sum> {
        let (base, offset) = self.expressions.split_offset(index);
        let is_counter = |value| self.function.block(self.nest.header(self.id)).params.contains(&value);
        if is_counter(base) {
            return Some(Sum { counter: base, invariant: None, offset });
        }
        let Expression::Binary(BinaryOp::Add, a, b) = self.expressions.of(base) else { return None };
        let [a, b] = [a, b].map(|part| self.expressions.split_offset(part));
        let offset = offset.wrapping_add(a.1).wrapping_add(b.1);
        let (counter, invariant) = if is_counter(a.0) { (a.0, b.0) } else { (b.0, a.0) };
        let fits = is_counter(counter) && self.nest.is_invariant(self.id, invariant);
        fits.then_some(Sum { counter, invariant: Some(invariant), offset })
    }

    /// What this version of the array was last given in that field, if that was at the place.
    fn stored(&self, mut array: Value, field: u32, place: Place, joins: u32) -> Option<Source> {
        while let Expression::Changed { array: before, index, field: changed, value } = self.expressions.of(array) {
            if changed == field {
                let is_there = matches!(place, Place::Stepping { next, .. } if self.sum(index) == Some(next));
                return value.filter(|_| is_there).map(Source::Known);
            }
            array = before;
        }
        if let Some(push) = self.insts().find(|inst| inst.op == Op::ArrayPush && inst.results[0] == array) {
            return matches!(place, Place::Last).then(|| Source::Known(push.args[1 + field as usize]));
        }
        let joins = joins.checked_sub(1)?;
        Source::at_join(self.function, self.nest, self.id, array, |array, _| self.stored(array, field, place, joins))
    }
}

impl Plan {
    fn carry_out(&self, function: &mut Function, nest: &LoopNest) {
        let preheader = nest.preheader(self.id);
        let start = |function: &Function, param| nest.passed_to(function, self.id, param).expect("it is a parameter").0;
        let array = start(function, self.read.args[0]);
        let (first, invariant, offset) = match self.place {
            Place::Last => (function.append(preheader, Op::ArrayLength, &[array], Type::I64), None, -1),
            Place::Stepping { now, .. } => (start(function, now.counter), now.invariant, now.offset),
        };
        let parts = invariant.into_iter().chain([function.integer(Type::I64, offset)]);
        let index = parts
            .fold(first, |sum, part| function.append(preheader, Op::Binary(BinaryOp::Add), &[sum, part], Type::I64));
        carry(function, nest, self.id, &self.read, [array, index], &self.source);
    }
}
