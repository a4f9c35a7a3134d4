//! The stack words. They only move slots, so they emit no code.

use super::nodes::Floor;
use super::slot::{Known, Slot};
use crate::check::body::{Machine, Outcome};
use crate::check::errors::comptime::Wanted;
use crate::check::errors::{self, Use};
use crate::check::limits;
use crate::check::typed::Var;
use crate::syntax::tree::Literal;

impl Machine<'_> {
    pub(crate) fn shuffle(&mut self, at: &Use, takes: usize, order: &[usize]) -> Outcome {
        let slots = self.take(at, takes)?;
        self.push_all(order.iter().map(|&index| slots[index].clone()));
        Ok(())
    }

    pub(crate) fn pick(&mut self, at: &Use) -> Outcome {
        let [operand] = self.take_exactly(at)?;
        let first = i64::from(self.checker.program.options.draft && self.in_program());
        let index = self.count(at, &operand, first)? - first as usize;
        if !self.reaches(index + 1) {
            let fault = errors::stack::pick_too_deep(at, index, first as usize, &self.picture(self.stack));
            return Err(self.report(at, fault));
        }
        let mut stack = self.stack;
        for _ in 0..index {
            stack = self.split(stack).map_or(stack, |(_, below)| below);
        }
        let picked = self.split(stack).map(|(slot, _)| slot);
        self.push_all(picked);
        Ok(())
    }

    pub(crate) fn roll(&mut self, at: &Use) -> Outcome {
        let [count, times] = self.take_exactly(at)?;
        let (count, times) = (self.count(at, &count, 0)?, self.count(at, &times, 0)?);
        if !self.reaches(count) {
            return Err(self.underflow(at, count, None));
        }
        self.spend(count / 16, at.span)?;
        let mut slots = self.take(at, count)?;
        slots.rotate_left(times % count.max(1));
        self.push_all(slots);
        Ok(())
    }

    pub(crate) fn depth(&mut self, at: &Use) -> Outcome {
        match self.stacks.floor(self.stack) {
            Floor::Closed if !self.has_hidden_values() => self
                .push_literal(&Literal::Integer { value: self.stacks.depth(self.stack).into(), suffix: None }, at.span),
            Floor::Closed | Floor::Open => return Err(self.report(at, errors::types::effect_not_inferred(at))),
            Floor::Unknown => self.push(Slot::value(Var::ERROR, at.span)),
        }
        Ok(())
    }

    fn reaches(&mut self, count: usize) -> bool {
        let depth = self.stacks.depth(self.stack);
        match self.stacks.floor(self.stack) {
            // Looking for the values lets a watched floor know that they are wanted.
            Floor::Closed => count as i64 <= depth || self.split_off(self.stack, count).is_some(),
            Floor::Open | Floor::Unknown => count as i64 <= depth + i64::from(limits::TYPE_SIZE),
        }
    }

    fn count(&mut self, at: &Use, slot: &Slot, least: i64) -> Outcome<usize> {
        match *slot.known() {
            Known::Integer(count) if count < least => {
                Err(self.report(at, errors::comptime::count_too_small(at, slot.origin, count, least)))
            }
            Known::Integer(count) if !self.infer.head(self.type_of(slot)).is_some_and(|head| head.is_float()) => {
                Ok(count.min(i64::from(i32::MAX)) as usize)
            }
            _ => Err(self.not_known(at, Wanted::Count, slot)),
        }
    }
}
