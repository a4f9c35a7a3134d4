//! `return`, and the early end of a routine that `or_return` makes.
//!
//! Both reach out through the library's words and through array literals. What those had half built is simply not
//! among the results, so it is freed as any value is after its last use.

use super::asides::{self, Aside};
use super::branches::Path;
use super::routines::{Apart, Frame, Kind};
use crate::check::body::stack::{Slot, Stack};
use crate::check::body::{Machine, Outcome};
use crate::check::errors::flow::Barrier;
use crate::check::errors::stack::Ending;
use crate::check::errors::{self, Use};
use crate::check::typed::{Exit, RoutineId, Vars};
use crate::check::types::Ty;

/// A path on which `or_return` has met a `None` or an `Err`.
pub(super) struct Failure {
    at: Use,
    /// Its stack is the routine's own, and has the other outputs at its bottom.
    path: Path,
    asides: Vec<Aside>,
    value: Slot,
}

impl Machine<'_> {
    pub(crate) fn return_word(&mut self, at: &Use) -> Outcome {
        if let Some(outer) = self.way_out(at)? {
            self.leave_literal(at, outer)?;
        }
        self.restore_asides(at)?;
        if self.flow.is_dead {
            self.block = None;
        }
        self.end_path_of_routine(at, Ending::Return(at.span));
        Ok(())
    }

    /// Returns the top value as the last output.
    pub(crate) fn return_failure(&mut self, at: &Use) -> Outcome {
        let outer = self.way_out(at)?;
        let [value] = self.take_exactly(at)?;
        self.stack = outer.unwrap_or(self.stack);
        let Some(path) = self.pause(at.span).filter(|_| !self.flow.is_dead) else { return Ok(()) };
        let failure = Failure { at: at.clone(), path, asides: self.flow.routine.asides.clone(), value };
        match self.flow.routine.outputs.clone() {
            Some(outputs) => self.end_failure(failure, &outputs, 0),
            None => self.flow.routine.failures.push(failure),
        }
        Ok(())
    }

    /// Ends the paths that have waited for the outputs of the lambda `index`. Those are known if another path ends it.
    pub(super) fn end_failures(&mut self, index: RoutineId, knows_outputs: bool) {
        let failures = std::mem::take(&mut self.flow.routine.failures);
        if let Some(first) = failures.first().filter(|_| !knows_outputs) {
            self.body.routines[index].outputs = vec![self.type_of(&first.value)];
        }
        for failure in failures {
            let routine = &self.body.routines[index];
            self.end_failure(failure, &routine.outputs.clone(), self.body.block(routine.entry).params.len());
        }
    }

    /// `inputs` is how many values a lambda with an inferred effect takes. They lie beneath the depth 0.
    fn end_failure(&mut self, Failure { at, path, asides, value }: Failure, outputs: &[Ty], inputs: usize) {
        let (ty, effect) = (self.type_of(&value), self.flow.routine.signature);
        let Some((_, others)) = outputs.split_last().filter(|(last, _)| self.infer.unify(ty, **last)) else {
            let last = outputs.last().map(|&last| self.show(last));
            self.report(&at, errors::returns::wrong_failure(&at, &self.show(ty), last.as_deref(), effect));
            return;
        };
        if self.stacks.is_unknown(path.stack) {
            return self.poison(others);
        }
        self.block = Some(path.block);
        let height = if others.is_empty() { 0 } else { self.stacks.depth(path.stack) + inputs as i64 };
        let (mut slots, _) = self.split_off(path.stack, height as usize).unwrap_or((Vec::new(), path.stack));
        asides::put_back(&mut slots, -(inputs as i64), &asides);
        let mut vars: Vars = slots.iter().zip(others).map(|(slot, &ty)| self.var_of(slot, Some(ty))).collect();
        let types: Vec<Ty> = vars.iter().map(|&var| self.body.type_of(var)).collect();
        if types.len() < others.len() || !self.infer.unify_all(&types, others) {
            self.report(
                &at,
                errors::returns::missing_outputs(&at, &self.show_all(others), &self.picture(path.stack), effect),
            );
        }
        vars.push(self.var_of(&value, None));
        self.leave(Exit::Return(vars));
    }

    /// Makes sure that `at` can leave the routine. Gives the routine's stack, if the running code has another.
    fn way_out(&mut self, at: &Use) -> Outcome<Option<Stack>> {
        let routine = &self.flow.routine;
        let mut aparts = routine.frames.iter().filter_map(|frame| match frame {
            Frame::Apart(apart, outer) => Some((apart, *outer)),
            _ => None,
        });
        let constant = aparts.clone().find_map(|(apart, _)| match apart {
            Apart::Constant(at) => Some(Barrier::Constant(at.clone())),
            _ => None,
        });
        let barrier = match routine.kind {
            _ if constant.is_some() => constant,
            Kind::Block(span) => Some(Barrier::Lambda(span)),
            Kind::Wrapper(span) => Some(Barrier::Lambda(match routine.frames.first() {
                Some(Frame::Barrier(Use { block: Some(block), .. })) => *block,
                _ => span,
            })),
            Kind::Fragment => None,
            _ => return Ok(aparts.next().map(|(_, outer)| outer)),
        };
        Err(self.report(at, errors::flow::no_return(at, barrier)))
    }

    /// Goes back to the routine's stack `outer`, with those values from within an array literal or a guard that are
    /// meant as results: as many as the outputs still lack, and all that the block with the `return` has pushed.
    fn leave_literal(&mut self, at: &Use, outer: Stack) -> Outcome {
        if self.stacks.is_unknown(self.stack) {
            return Ok(());
        }
        let lacking = self.flow.routine.outputs.as_ref().map_or(0, |all| all.len() as i64 - self.stacks.depth(outer));
        // The values that are set aside can make up all but the last.
        let lacking = (lacking - self.flow.routine.asides.len() as i64).max(lacking.min(1));
        let is_in_block = self.checker.program.sources.text(self.scope.span).starts_with('{');
        let is_pushed_here = |slot: &&Slot| is_in_block && self.scope.span.contains(slot.origin);
        let pushed = self.stacks.peek(self.stack).take_while(is_pushed_here).count();
        let results = self.take(at, pushed.max(lacking.clamp(0, self.stacks.depth(self.stack)) as usize))?;
        self.stack = outer;
        self.push_all(results);
        Ok(())
    }
}
