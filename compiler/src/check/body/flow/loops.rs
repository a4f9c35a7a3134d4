//! `while`, `for` and `__repeat`, with `break` and `continue`.
//!
//! A value from before the loop becomes a parameter of its header when the loop first touches it: it is loop-carried.
//! If every iteration leaves it unchanged, it is invariant, and the parameter is dropped again.

use cranelift_entity::entity_impl;
use rustc_hash::FxHashMap;

use super::branches::Path;
use super::routines::Frame;
use crate::check::body::stack::{Known, Slot, Stack};
use crate::check::body::{Lost, Machine, Outcome};
use crate::check::definitions::Meaning;
use crate::check::errors::{self, Use};
use crate::check::infer::VarKind;
use crate::check::intrinsics::Intrinsic;
use crate::check::scope::Namespace;
use crate::check::typed::{BlockId, Exit, Var, Vars};
use crate::check::types::Ty;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct LoopId(u32);
entity_impl!(LoopId);

/// Where a path through the body goes: to the next iteration, or out of the loop.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Jump {
    Continue,
    Break,
}

pub(super) struct Loop {
    at: Use,
    /// The block that jumps to the header first.
    entry: BlockId,
    header: BlockId,
    /// The stack at the header.
    start: Stack,
    /// The stack at the exits. Only the condition of a `while` can make it differ from `start`.
    end: Stack,
    /// The slots that the loop has touched, top first: as they were before it, and as the header has them.
    carried: Vec<(Slot, Slot)>,
    /// The stack from before the loop, without those.
    untouched: Stack,
    /// The counter of a `for`, which its body may leave.
    spare: Option<Var>,
    paths: Vec<(Jump, Path)>,
    has_failed: bool,
    pub(super) has_ended: bool,
}

/// How a counted loop goes on.
struct Counter {
    first: Var,
    current: Var,
    /// If this is given, the loop ends after the iteration for it.
    last: Option<Var>,
    /// The path that skips such a loop.
    bypass: Option<BlockId>,
}

impl Machine<'_> {
    pub(crate) fn while_loop(&mut self, at: &Use) -> Outcome {
        let [test, body] = self.take_exactly(at)?;
        self.require_code(at, &body)?;
        if !self.is_code(&test) {
            return Err(self.not_known(at, errors::comptime::Wanted::LoopTest, &test));
        }
        let index = self.open_loop(at);
        self.within(Frame::Loop(index), |machine| {
            machine.run_branch(at, &test);
            if machine.block.is_some() && machine.test_loop(at, index, test.origin).is_err() {
                machine.flow.loops[index].has_failed = true;
                machine.stack = machine.flow.loops[index].start;
            }
            if machine.block.is_some() {
                machine.run_branch(at, &body);
                machine.end_path(index, Jump::Continue, body.origin);
            }
        });
        self.close_loop(index, None)
    }

    /// Leaves the loop unless the value on top is truthy.
    fn test_loop(&mut self, at: &Use, index: LoopId, span: Span) -> Outcome {
        let start = self.flow.loops[index].start;
        let has_exits = self.flow.loops[index].paths.iter().any(|(jump, _)| *jump == Jump::Break);
        let Some((condition, beneath)) =
            self.split(self.stack).filter(|&(_, end)| !has_exits || self.agree(start, end))
        else {
            return Err(
                self.report(at, errors::flow::loop_test(at, span, &self.picture(start), &self.picture(self.stack)))
            );
        };
        self.stack = if self.stacks.is_unknown(beneath) { start } else { beneath };
        self.flow.loops[index].end = self.stack;
        if !matches!(condition.known(), Known::Bool(true)) {
            let condition = self.condition(at, &condition)?;
            self.leave_unless(condition, index, span);
        }
        Ok(())
    }

    /// Whether this is the body of a `while` whose condition has left less than it found.
    pub(super) fn follows_shrinking_test(&self) -> bool {
        let Some(&Frame::Loop(index)) = self.flow.routine.frames.last() else { return false };
        self.stacks.depth(self.flow.loops[index].end) < self.stacks.depth(self.flow.loops[index].start)
    }

    pub(crate) fn for_loop(&mut self, at: &Use) -> Outcome {
        let [first, last, body] = self.take_exactly(at)?;
        self.require_code(at, &body)?;
        let (ty, origin) = (self.infer.fresh(VarKind::General), first.origin);
        let bounds = self.pass(at, &[first, last], &[ty, ty], &[], None);
        if let Meaning::Trait(size) = self.checker.program.standard(Namespace::Trait, "Size") {
            self.require_bound(at, ty, size, Some(origin));
        }
        let is_entered = self.emit_intrinsic(Intrinsic::Le, &bounds, Ty::BOOL, at.span);
        let [enter, bypass] = self.branch(is_entered);
        self.block = Some(enter);
        let index = self.open_loop(at);
        let current = self.add_param(self.flow.loops[index].header, ty);
        self.flow.loops[index].spare = Some(current);
        self.run_iteration(at, index, current, &body);
        self.close_loop(index, Some(Counter { first: bounds[0], current, last: Some(bounds[1]), bypass: Some(bypass) }))
    }

    pub(crate) fn repeat_loop(&mut self, at: &Use) -> Outcome {
        let [count, body] = self.take_exactly(at)?;
        let count = self.pass(at, &[count], &[Ty::I64], &[], None)[0];
        let first = self.emit_integer(0, Ty::I64, at.span);
        let index = self.open_loop(at);
        let current = self.add_param(self.flow.loops[index].header, Ty::I64);
        let has_more = self.emit_intrinsic(Intrinsic::Lt, &[current, count], Ty::BOOL, at.span);
        self.leave_unless(has_more, index, at.span);
        self.run_iteration(at, index, current, &body);
        self.close_loop(index, Some(Counter { first, current, last: None, bypass: None }))
    }

    /// `break` and `continue`.
    pub(crate) fn leave_iteration(&mut self, at: &Use, jump: Jump) -> Outcome {
        match self.flow.routine.frames.last() {
            Some(&Frame::Loop(index)) => self.end_path(index, jump, at.span),
            _ => {
                let fault = errors::flow::no_loop(at, self.flow.routine.barrier());
                return Err(self.report(at, fault));
            }
        }
        Ok(())
    }

    /// Makes `slot` loop-carried, and gives it as the loop sees it. `untouched` is what lies beneath it.
    pub(crate) fn carry(&mut self, index: LoopId, slot: Slot, untouched: Stack) -> Slot {
        let inner = match slot.var() {
            Some(var) => {
                Slot::value(self.add_param(self.flow.loops[index].header, self.body.type_of(var)), slot.origin)
            }
            None => slot.clone(),
        };
        self.flow.loops[index].carried.push((slot, inner.clone()));
        self.flow.loops[index].untouched = untouched;
        inner
    }

    fn open_loop(&mut self, at: &Use) -> LoopId {
        let (index, header, untouched) = (self.flow.loops.next_key(), self.new_block(), self.stack);
        let entry = self.block.replace(header).unwrap_or(header);
        self.stack = self.stacks.carried(untouched, index);
        let (carried, paths) = (Vec::new(), Vec::new());
        self.flow.loops.push(Loop {
            at: at.clone(),
            entry,
            header,
            start: self.stack,
            end: self.stack,
            carried,
            untouched,
            spare: None,
            paths,
            has_failed: false,
            has_ended: false,
        });
        index
    }

    fn leave_unless(&mut self, condition: Var, index: LoopId, span: Span) {
        let [stay, block] = self.branch(condition);
        self.flow.loops[index].paths.push((Jump::Break, Path { block, stack: self.stack, span }));
        self.block = Some(stay);
    }

    fn run_iteration(&mut self, at: &Use, index: LoopId, counter: Var, body: &Slot) {
        self.push(Slot::value(counter, at.span));
        self.within(Frame::Loop(index), |machine| machine.run_branch(at, body));
        self.end_path(index, Jump::Continue, body.origin);
    }

    fn end_path(&mut self, index: LoopId, jump: Jump, span: Span) {
        let Some(mut path) = self.pause(span) else { return };
        let Loop { start, end, spare, .. } = self.flow.loops[index];
        let start = if jump == Jump::Continue { start } else { end };
        if self.stacks.is_unknown(path.stack) {
            // The code is dead or faulty. After a fault the loop may still end this way, so the path is kept.
            if self.flow.is_dead && !self.stacks.is_unknown(start) {
                return;
            }
            path.stack = start;
        } else if self.stacks.depth(path.stack) == self.stacks.depth(start) + 1
            && let Some((top, beneath)) = self.split(path.stack)
            && spare.is_some_and(|spare| top.var() == Some(spare))
        {
            path.stack = beneath;
        }
        if self.agree(start, path.stack) {
            return self.flow.loops[index].paths.push((jump, path));
        }
        let at = self.flow.loops[index].at.clone();
        let tested =
            (jump == Jump::Continue && self.stacks.depth(start) != self.stacks.depth(end)).then(|| self.picture(end));
        let fault =
            errors::flow::loop_changes_stack(&at, span, &self.picture(start), tested, &self.picture(path.stack));
        self.report(&at, fault);
        self.flow.loops[index].has_failed = true;
    }

    fn close_loop(&mut self, index: LoopId, counter: Option<Counter>) -> Outcome {
        self.flow.loops[index].has_ended = true;
        let Loop { entry, header, start, end, untouched, has_failed, at: Use { span, .. }, .. } =
            self.flow.loops[index];
        if has_failed || self.stacks.is_unknown(untouched) {
            self.block = Some(self.new_block());
            return Err(if has_failed { Lost } else { self.give_up() });
        }
        let mut carried = std::mem::take(&mut self.flow.loops[index].carried);
        carried.reverse();
        let (mut back_edges, mut exits) = (Vec::new(), Vec::new());
        let exit_width = (carried.len() as i64 + self.stacks.depth(end) - self.stacks.depth(start)) as usize;
        for (jump, path) in std::mem::take(&mut self.flow.loops[index].paths) {
            let (paths, width) =
                if jump == Jump::Continue { (&mut back_edges, carried.len()) } else { (&mut exits, exit_width) };
            let slots = self.split_off(path.stack, width).map(|(slots, _)| slots).unwrap_or_default();
            paths.push((path.block, slots));
        }

        // What the back edges pass for each carried slot.
        let again = self.merge_paths(back_edges, carried.len());
        let is_invariant = |position: usize| again.get(position).is_none_or(|slot| slot.is_same(&carried[position].1));
        let varying: Vec<usize> = (0..carried.len()).filter(|&position| !is_invariant(position)).collect();
        let mut params: Vars = counter.iter().map(|counter| counter.current).collect();
        let mut first_args: Vars = counter.iter().map(|counter| counter.first).collect();
        let mut next_args = Vars::new();
        if let Some(counter) = &counter {
            exits.extend(counter.bypass.map(|block| (block, carried.iter().map(|(outer, _)| outer.clone()).collect())));
            if let (Some(last), Some(_)) = (counter.last, self.block) {
                // The counter is tested before it is incremented, so `last` may be the greatest value of its type.
                let has_more = self.emit_intrinsic(Intrinsic::Ne, &[counter.current, last], Ty::BOOL, span);
                let [more, done] = self.branch(has_more);
                exits.push((done, again.clone()));
                self.block = Some(more);
            }
            let ty = self.body.type_of(counter.current);
            let one = self.emit_integer(1, ty, span);
            next_args.push(self.emit_intrinsic(Intrinsic::WrappingAdd, &[counter.current, one], ty, span));
        }
        let var = |slot: &Slot| slot.var().unwrap_or(Var::ERROR);
        params.extend(varying.iter().map(|&position| var(&carried[position].1)));
        first_args.extend(varying.iter().map(|&position| var(&carried[position].0)));
        next_args.extend(varying.iter().map(|&position| var(&again[position])));
        self.leave(Exit::Jump(header, next_args));
        self.body.blocks[entry].exit = Exit::Jump(header, first_args);
        self.body.blocks[header].params = params;

        let invariant = carried.iter().enumerate().filter(|&(position, _)| is_invariant(position));
        let invariant: FxHashMap<Var, &Slot> =
            invariant.filter_map(|(_, (outer, inner))| Some((inner.var()?, outer))).collect();
        self.flow.aliases.extend(invariant.iter().map(|(&inner, outer)| (inner, var(outer))));
        for slot in exits.iter_mut().flat_map(|(_, slots)| slots) {
            if let Some(&outer) = slot.var().and_then(|inner| invariant.get(&inner)) {
                *slot = outer.clone();
            }
        }
        let slots = self.merge_paths(exits, exit_width);
        self.stack = untouched;
        self.push_all(slots);
        Ok(())
    }

    fn merge_paths(&mut self, paths: Vec<(BlockId, Vec<Slot>)>, width: usize) -> Vec<Slot> {
        let rows = (0..width).map(|position| paths.iter().map(|(_, slots)| slots[position].clone()).collect());
        self.merge(&paths.iter().map(|path| path.0).collect::<Vec<_>>(), rows.collect())
    }
}
