//! The values that `dip` and `keep` set aside. If their block returns early, these can still be among the outputs.

use super::routines::Frame;
use crate::check::body::decisions::Decision;
use crate::check::body::stack::Slot;
use crate::check::body::{Machine, Outcome};
use crate::check::errors::Use;
use crate::check::types::Ty;

#[derive(Clone)]
pub(super) struct Aside {
    slot: Slot,
    /// The depth of the stack beneath it.
    depth: i64,
}

/// Puts `asides`, which are outermost first, back among `slots`. The first of those is at the depth `base`.
pub(super) fn put_back(slots: &mut Vec<Slot>, base: i64, asides: &[Aside]) {
    for aside in asides.iter().rev() {
        slots.insert((aside.depth - base).clamp(0, slots.len() as i64) as usize, aside.slot.clone());
    }
}

impl Machine<'_> {
    pub(crate) fn call_without(&mut self, at: &Use) -> Outcome {
        let [slot, code] = self.take_exactly(at)?;
        let (depth, routine) = (self.stacks.depth(self.stack), &mut self.flow.routine);
        let count = routine.asides.len();
        // A value from an array literal or a guard was never on the routine's stack.
        if !routine.frames.iter().any(|frame| matches!(frame, Frame::Apart(..))) {
            routine.asides.push(Aside { slot, depth });
        }
        let outcome = self.call_code(at, &code);
        self.flow.routine.asides.truncate(count);
        outcome
    }

    /// Makes up the outputs that the stack lacks at a `return`, from the values that were set aside last.
    pub(super) fn restore_asides(&mut self, at: &Use) -> Outcome {
        let (routine, depth) = (&self.flow.routine, self.stacks.depth(self.stack));
        let Some(outputs @ [.., last]) = routine.outputs.as_deref() else { return Ok(()) };
        let lacking = (outputs.len() as i64 - depth).clamp(0, routine.asides.len() as i64) as usize;
        if lacking == 0 || self.stacks.is_unknown(self.stack) {
            return Ok(());
        }
        let (asides, last) = (routine.asides[routine.asides.len() - lacking..].to_vec(), *last);
        let mut own = self.take(at, depth as usize)?;
        let mut all = own.clone();
        put_back(&mut all, 0, &asides);
        if !own.is_empty() && !self.can_be_last_output(&all[all.len() - 1], last) {
            // As in `{ "empty" Err return } dip`: the block's result belongs above the values that are set aside.
            let result = own.pop();
            put_back(&mut own, 0, &asides);
            all = own.into_iter().chain(result).collect();
        }
        self.push_all(all);
        Ok(())
    }

    fn can_be_last_output(&mut self, slot: &Slot, output: Ty) -> bool {
        let (place, ty) = (self.decisions.next_place(), self.type_of(slot));
        let fits = match self.decisions.replay(place) {
            Some(Decision::IsLastOutput(fits)) => fits,
            _ => self.infer.trial(|infer| infer.unify(ty, output)),
        };
        self.decisions.record(place, || Decision::IsLastOutput(fits));
        fits
    }
}
