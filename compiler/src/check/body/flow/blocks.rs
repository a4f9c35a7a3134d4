//! Running a block or a lambda that is on the stack.

use super::routines::{Apart, Frame};
use crate::check::body::stack::{Slot, SlotKind, Stack};
use crate::check::body::{Machine, Outcome};
use crate::check::errors::comptime::Wanted;
use crate::check::errors::{self, Use};
use crate::check::typed::{Op, Var};
use crate::check::types::{Head, Ty};

impl Machine<'_> {
    pub(crate) fn call_word(&mut self, at: &Use) -> Outcome {
        let [code] = self.take_exactly(at)?;
        self.call_code(at, &code)
    }

    pub(super) fn call_code(&mut self, at: &Use, code: &Slot) -> Outcome {
        self.require_code(at, code)?;
        // A library word that calls the program's block has work left after it, which `break` would skip.
        let is_foreign = matches!(&code.kind, SlotKind::Block(block) if block.scope.module != self.scope.module);
        if self.in_program() || !is_foreign {
            return self.run_code(at, code);
        }
        let barrier = Frame::Barrier(Use { block: Some(code.origin), ..at.clone() });
        self.within(barrier, |machine| machine.run_code(at, code))
    }

    pub(crate) fn splice(&mut self, at: &Use) -> Outcome {
        let [code] = self.take_exactly(at)?;
        self.run_code(at, &code)
    }

    /// Whether `slot` is, or may turn out to be, something that can run.
    pub(crate) fn is_code(&self, slot: &Slot) -> bool {
        let ty = self.type_of(slot);
        slot.is_block()
            || self.is_error(slot)
            || self.infer.is_unknown(ty)
            || matches!(self.infer.head(ty), Some(Head::Function(_)))
    }

    pub(super) fn require_code(&mut self, at: &Use, slot: &Slot) -> Outcome {
        if self.is_code(slot) { Ok(()) } else { Err(self.not_known(at, Wanted::Code, slot)) }
    }

    /// Runs a block in place or calls a lambda, and holds it to the effect that is expected of it.
    pub(crate) fn run_code(&mut self, at: &Use, code: &Slot) -> Outcome {
        self.prepare_call(self.type_of(code));
        let before = self.stack;
        let expected = code
            .expected
            .as_ref()
            .and_then(|expected| Some((self.types.effect(self.infer.shallow(expected.0))?, expected)));
        match &code.kind {
            SlotKind::Block(block) => self.run_in(&block.code, block.scope.clone()),
            _ => {
                if let Some((_, expected)) = expected.as_ref().filter(|_| self.infer.is_unknown(self.type_of(code))) {
                    self.infer.unify(self.type_of(code), expected.0);
                }
                self.call_lambda(at, code)?;
            }
        }
        match expected {
            Some(((inputs, outputs), expected)) if self.block.is_some() => {
                self.check_effect(&expected.1, code, before, inputs.len(), &outputs)
            }
            _ => Ok(()),
        }
    }

    /// Like [`Machine::run_code`], for callers that go on after a fault.
    pub(super) fn run_branch(&mut self, at: &Use, code: &Slot) {
        if self.run_code(at, code).is_err() {
            self.stack = Stack::UNKNOWN;
        }
    }

    fn check_effect(&mut self, at: &Use, code: &Slot, before: Stack, inputs: usize, outputs: &[Ty]) -> Outcome {
        let Some((_, beneath)) = self.split_off(before, inputs) else { return Err(self.underflow(at, inputs, None)) };
        let after = self.stack;
        let has_room = self.stacks.depth(after) == self.stacks.depth(beneath) + outputs.len() as i64;
        let mut results = None;
        if self.stacks.is_unknown(after) || self.stacks.is_unknown(before) {
            self.poison(outputs);
        } else {
            results = has_room.then(|| self.split_off(after, outputs.len())).flatten();
            results = results.and_then(|(slots, rest)| {
                let slots: Vec<Slot> =
                    slots.iter().zip(outputs).map(|(slot, &ty)| self.materialise(slot, Some(ty))).collect();
                let types: Vec<Ty> = slots.iter().map(|slot| self.type_of(slot)).collect();
                (self.agree(beneath, rest) && self.infer.unify_all(&types, outputs)).then_some((slots, rest))
            });
            if results.is_none() {
                let wanted = self.picture(beneath).with(self.show_all(outputs), code.origin);
                let fault =
                    errors::flow::block_effect(at, code.origin, &self.picture(before), &wanted, &self.picture(after));
                self.report(at, fault);
                return Err(self.give_up());
            }
        }
        // After a fault in the block, its declared effect stands in for what it does.
        let (slots, rest) =
            results.unwrap_or_else(|| (vec![Slot::value(Var::ERROR, code.origin); outputs.len()], beneath));
        self.stack = rest;
        self.push_all(slots);
        Ok(())
    }

    pub(crate) fn call_lambda(&mut self, at: &Use, lambda: &Slot) -> Outcome {
        let ty = self.infer.shallow(self.type_of(lambda));
        let Some((var, (inputs, outputs))) = lambda.var().zip(self.types.effect(ty)) else {
            if self.infer.is_unknown(ty) {
                return Err(self.report(at, errors::types::effect_not_inferred(at)));
            }
            return Err(self.not_known(at, Wanted::Code, lambda));
        };
        let mut args = self.take_operands(at, &inputs, &outputs, Some(lambda.origin))?;
        args.insert(0, var);
        self.perform(Op::CallLambda, &args, &outputs, at.span);
        Ok(())
    }

    /// Runs `code` on an empty stack, and gives what it leaves.
    pub(crate) fn run_apart(&mut self, apart: Apart, code: impl FnOnce(&mut Self)) -> Stack {
        let outer = std::mem::replace(&mut self.stack, Stack::EMPTY);
        self.within(Frame::Apart(apart, outer), code);
        std::mem::replace(&mut self.stack, outer)
    }
}
