//! Gives operands the types that a word wants, and makes run-time values of them.

use super::slot::{Known, Slot, SlotKind};
use crate::check::body::{Machine, Outcome};
use crate::check::errors::{self, Use};
use crate::check::infer::VarKind;
use crate::check::typed::{Op, Var, Vars};
use crate::check::types::{Head, Ty};
use crate::source::Span;

/// What [`Machine::coerce`] made of some slots.
pub(crate) struct Coerced {
    /// The run-time value of each slot that it got to.
    pub(crate) values: Vec<Option<Slot>>,
    /// The index of the slot that does not fit. It went no further.
    pub(crate) misfit: Option<usize>,
}

impl Coerced {
    pub(crate) fn vars(&self) -> Vars {
        self.values.iter().map(|value| value.as_ref().and_then(Slot::var).unwrap_or(Var::ERROR)).collect()
    }
}

impl Machine<'_> {
    /// Pops the operands of an effect and gives them its input types. `declared` is where the effect is written.
    pub(crate) fn take_operands(
        &mut self,
        at: &Use,
        inputs: &[Ty],
        outputs: &[Ty],
        declared: Option<Span>,
    ) -> Outcome<Vars> {
        let Some((slots, beneath)) = self.split_off(self.stack, inputs.len()) else {
            let effect =
                declared.map(|span| self.checker.program.sources.text(span)).filter(|text| text.starts_with('('));
            let effect = effect.map_or_else(|| self.show(self.types.function(inputs, outputs)), str::to_owned);
            return Err(self.underflow(at, inputs.len(), Some(effect)));
        };
        self.stack = beneath;
        Ok(self.pass(at, &slots, inputs, outputs, declared))
    }

    /// Gives `slots` the types `wanted`, or else reports the one that does not fit and poisons `outputs`.
    pub(crate) fn pass(
        &mut self,
        at: &Use,
        slots: &[Slot],
        wanted: &[Ty],
        outputs: &[Ty],
        declared: Option<Span>,
    ) -> Vars {
        let coerced = self.coerce(slots, |index| Some(wanted[index]));
        if let Some(index) = coerced.misfit {
            self.wrong_operand(at, slots, wanted, index, declared);
            self.poison(&[wanted, outputs].concat());
        }
        coerced.vars()
    }

    /// Makes each slot a value of the type that is `wanted` for its index, if one is.
    ///
    /// Blocks go after all other slots. Those may settle the type of the lambda that a block has to become.
    pub(crate) fn coerce(&mut self, slots: &[Slot], wanted: impl Fn(usize) -> Option<Ty>) -> Coerced {
        let mut values = vec![None; slots.len()];
        let those_with = |is_block| (0..slots.len()).filter(move |&index| slots[index].is_block() == is_block);
        let misfit = those_with(false).chain(those_with(true)).find(|&index| {
            let Some(ty) = wanted(index) else { return false };
            if slots[index].is_block() && !self.takes_block(ty) {
                return true;
            }
            let value = values[index].insert(self.materialise(&slots[index], Some(ty)));
            !self.infer.unify(self.type_of(value), ty)
        });
        Coerced { values, misfit }
    }

    /// `slot` as a run-time value. A block becomes a lambda, of the type `wanted` if that is a function type.
    pub(crate) fn materialise(&mut self, slot: &Slot, wanted: Option<Ty>) -> Slot {
        let wanted = wanted.map(|ty| self.infer.shallow(ty));
        let var = match &slot.kind {
            SlotKind::Value(..) => return Slot { expected: None, ..slot.clone() },
            SlotKind::Type(_) if wanted == Some(Ty::TYPE) => self.emit(Op::TypeValue, &[], &[Ty::TYPE], slot.origin)[0],
            _ if wanted == Some(Ty::ERROR) => Var::ERROR,
            SlotKind::Block(block) if wanted != Some(Ty::TOKEN_STRING) => {
                let effect = wanted.filter(|&ty| matches!(self.types.head(ty), Some(Head::Function(_))));
                self.lambda(block, effect.map(|effect| (effect, None)), slot.origin, false)
            }
            _ => {
                self.report_at(slot.origin, errors::comptime::not_a_value(&self.shown(slot)));
                Var::ERROR
            }
        };
        Slot::value(var, slot.origin)
    }

    pub(crate) fn var_of(&mut self, slot: &Slot, wanted: Option<Ty>) -> Var {
        self.materialise(slot, wanted).var().unwrap_or(Var::ERROR)
    }

    fn takes_block(&self, ty: Ty) -> bool {
        let ty = self.infer.shallow(ty);
        self.infer.is_unknown(ty) || self.types.effect(ty).is_some() || ty == Ty::ERROR || ty == Ty::TOKEN_STRING
    }

    pub(crate) fn wrong_operand(
        &mut self,
        at: &Use,
        slots: &[Slot],
        wanted: &[Ty],
        index: usize,
        declared: Option<Span>,
    ) {
        let is_literal = matches!(slots[index].known(), Known::Integer(_));
        let operand = errors::stack::Operand {
            found: slots.iter().map(|slot| self.shown(slot)).collect(),
            expected: self.show_all(wanted),
            index,
            is_integer_result: self.is_integer_result(self.type_of(&slots[index])) && !is_literal,
            declared: declared.filter(|&span| !self.checker.program.sources.is_library(span)),
        };
        self.report(at, errors::stack::wrong_operand(at, &operand));
    }

    pub(crate) fn is_integer_result(&self, ty: Ty) -> bool {
        matches!(self.infer.open(ty), Some((_, VarKind::Integer)))
    }
}
