//! Finds the pushes that are sure of room: those that fill a new array or follow a `pop`, and those of a loop that can
//! reserve it first.

use rustc_hash::{FxHashMap, FxHashSet};

use super::counted_loop::CountedLoop;
use super::plan::keeps_length;
use crate::ir::analysis::{Expression, Expressions};
use crate::ir::edit::Substitution;
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{Function, Inst, Op, Value};

/// In one iteration. It keeps the total from overflowing.
const MOST_PUSHES: i64 = 256;

#[derive(Default)]
pub(super) struct Room {
    /// The results of the pushes that need no test.
    pub(super) pushes: FxHashSet<Value>,
    /// Parameters of loop headers, each with the loop's counter where that is the array's length too.
    pub(super) counters: FxHashMap<Value, Value>,
    /// Arrays whose length an instruction sets without giving a new value. Theirs is always read from memory.
    pub(super) pinned: FxHashSet<Value>,
}

pub(super) fn make(function: &mut Function, nest: &LoopNest, expressions: &Expressions) -> Room {
    let mut room = Room::default();
    for inst in function.insts() {
        match inst.op {
            Op::ArraySetLength => _ = room.pinned.insert(inst.args[0]),
            Op::ArrayRecycle => room.pinned.extend(&inst.args[1..]),
            _ => {}
        }
    }
    room.count_spare_room(function, nest, expressions);
    for id in nest.loops.ids() {
        if let Some(counted) = CountedLoop::new(function, nest, expressions, id) {
            for position in 0..function.block(nest.header(id)).params.len() {
                room.reserve(function, nest, expressions, &counted, position);
            }
        }
    }
    room
}

/// Whether the first result is the first argument, in the same memory and as long.
fn keeps_room(op: &Op) -> bool {
    keeps_length(op) && *op != Op::MakeUnique
}

impl Room {
    fn count_spare_room(&mut self, function: &Function, nest: &LoopNest, expressions: &Expressions) {
        let mut spare: FxHashMap<Value, i64> = FxHashMap::default();
        // The earliest version of each array that is as long.
        let mut origins = Substitution::new(function);
        for inst in nest.cfg.order.iter().flat_map(|&block| &function.block(block).insts) {
            if keeps_length(&inst.op) {
                origins.replace(inst.results[0], inst.args[0]);
            }
            let left = match inst.op {
                Op::ArrayNew => expressions.integer(inst.args[0]),
                Op::ArrayReserve => expressions.integer(inst.args[1]),
                Op::ArrayTruncate => {
                    let (length, offset) = expressions.split_offset(inst.args[1]);
                    let is_pop = offset == -1
                        && matches!(expressions.of(length),
                        Expression::Length(array) if origins.resolve(array) == origins.resolve(inst.args[0]));
                    is_pop.then(|| spare.get(&inst.args[0]).map_or(1, |left| left.saturating_add(1)))
                }
                Op::ArrayPush => spare.get(&inst.args[0]).map(|left| left - 1).filter(|&left| left >= 0),
                ref op if keeps_room(op) => spare.get(&inst.args[0]).copied(),
                _ => None,
            };
            if let Some(left) = left.filter(|_| !self.pinned.contains(&inst.results[0])) {
                spare.insert(inst.results[0], left);
                self.pushes.extend((inst.op == Op::ArrayPush).then_some(inst.results[0]));
            }
        }
    }

    /// Makes room before a loop for all that it pushes onto one of its parameters.
    fn reserve(
        &mut self,
        function: &mut Function,
        nest: &LoopNest,
        expressions: &Expressions,
        counted: &CountedLoop,
        position: usize,
    ) -> Option<()> {
        let (&CountedLoop { id, counter, .. }, preheader) = (counted, nest.preheader(counted.id));
        let array = function.block(nest.header(id)).params[position];
        function.type_of(array).heap()?;
        let pushed = count_pushes(function, nest, id, array);
        let each = *pushed.get(&nest.back_edge(function, id).args[position])?;
        let start = function.block(preheader).jump().args[position];
        let is_from_zero = counter.step == 1 && expressions.integer(counter.start) == Some(0);
        let is_new = !self.pinned.contains(&start);
        let is_asked_for =
            is_from_zero && is_new && expressions.of(start) == Expression::EmptyArray(Some(counter.limit));
        let is_small = counted.constant_count(expressions).is_some();
        let is_as_long_as_another = each == 1 && counted.spans_array(expressions);
        // A failure must not turn into a lack of memory for elements that would never have been pushed.
        let is_safe = !counted.may_fail || is_small || is_as_long_as_another || (is_asked_for && each == 1);
        (is_safe && (1..=MOST_PUSHES).contains(&each)).then_some(())?;

        let position_of_push = {
            let insts = nest.loops.all[id].blocks.iter().flat_map(|&block| &function.block(block).insts);
            let has_room = |result| pushed.get(result).is_some_and(|&count| count <= each);
            let pushes: Vec<_> = insts.filter(|inst| inst.op == Op::ArrayPush && has_room(&inst.results[0])).collect();
            self.pushes.extend(pushes.iter().map(|push| push.results[0]));
            pushes[0].position
        };
        if !(is_asked_for && each == 1 && counted.runs_to_limit(function, nest, expressions)) {
            let extra = counted.total(function, expressions, preheader, each);
            let reserved = function.new_value(function.type_of(array));
            let block = function.block_mut(preheader);
            block.insts.push(Inst::new(Op::ArrayReserve, &[start, extra], &[reserved], position_of_push));
            block.terminator.edges_mut().for_each(|edge| edge.args[position] = reserved);
        }
        let is_empty = matches!(expressions.of(start), Expression::EmptyArray(_)) && is_new;
        if is_from_zero && each == 1 && is_empty {
            self.counters.insert(array, counter.value);
        }
        Some(())
    }
}

/// The versions of a header's parameter that are a known number of pushes on from it, on every path.
fn count_pushes(function: &Function, nest: &LoopNest, id: LoopId, array: Value) -> FxHashMap<Value, i64> {
    let mut pushed = FxHashMap::from_iter([(array, 0)]);
    for &block in &nest.loops.all[id].blocks {
        let params = function.block(block).params.iter().enumerate();
        for (position, &param) in params.filter(|&(_, &param)| function.type_of(param) == function.type_of(array)) {
            let edges = nest.cfg.predecessors(block).iter().flat_map(|&from| function.block(from).terminator.edges());
            let mut counts = edges.filter(|edge| edge.target == block).map(|edge| pushed.get(&edge.args[position]));
            let agreed = counts.next().flatten().filter(|&first| counts.all(|other| other == Some(first))).copied();
            drop(counts);
            pushed.extend(agreed.map(|count| (param, count)));
        }
        for inst in function.block(block).insts.iter().filter(|inst| inst.op == Op::ArrayPush || keeps_room(&inst.op)) {
            if let Some(&count) = pushed.get(&inst.args[0]) {
                pushed.insert(inst.results[0], count + i64::from(inst.op == Op::ArrayPush));
            }
        }
    }
    pushed
}
