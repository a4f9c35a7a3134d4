//! The library's inline words, whose bodies are checked anew on the user's stack. `stdlib/README.md` has the rules.

use std::rc::Rc;

use crate::check::body::names::Scope;
use crate::check::body::stack::Slot;
use crate::check::body::{Lost, Machine, Outcome};
use crate::check::definitions::{Body, FunctionId, ParamKind};
use crate::check::errors::{self, Use};
use crate::check::types::Ty;
use crate::syntax::tree::Word;

impl Machine<'_> {
    /// `written` is the word, if it has type arguments.
    pub(crate) fn inline(&mut self, at: &Use, overloads: &[FunctionId], written: Option<&Word>) -> Outcome {
        if written.is_some() && !self.takes_type_arguments(overloads) {
            return Err(self.report(at, errors::types::takes_no_arguments(at)));
        }
        let place = self.decisions.next_place();
        let id = self.decide_form(at, overloads, place)?;
        let function = &self.checker.program.definitions[id];
        let (scheme, Body::Code(code)) = (function.scheme.clone(), function.body.clone()) else {
            return Err(self.give_up());
        };
        let arguments = self.infer.fresh_list(scheme.params.len());
        if let Some(word) = written {
            self.apply_written_arguments(at, word, &scheme.params, &arguments);
        }
        let inputs = self.types.substitute_all(&scheme.inputs, &arguments);
        let mut slots = self.take(at, inputs.len())?;
        let block = at.block.or(slots.iter().rfind(|slot| slot.is_block()).map(|slot| slot.origin));
        let site = Rc::new(Use { block, ..at.clone() });
        for ((slot, &declared), &ty) in slots.iter_mut().zip(&scheme.inputs).zip(&inputs) {
            if self.types.effect(declared).is_some() {
                match &slot.expected {
                    Some(earlier) => drop(self.infer.unify(earlier.0, ty)),
                    None => slot.expected = Some(Rc::new((ty, (*site).clone()))),
                }
            }
        }
        let as_they_are: Vec<bool> = scheme.inputs.iter().map(|&declared| self.takes_as_it_is(declared)).collect();
        let coerced = self.coerce(&slots, |index| (!as_they_are[index]).then_some(inputs[index]));
        for (slot, value) in slots.iter_mut().zip(coerced.values) {
            *slot = value.unwrap_or_else(|| slot.clone());
        }
        if let Some(index) = coerced.misfit {
            slots[index] = self.materialise(&slots[index], None);
            self.wrong_operand(at, &slots, &inputs, index, None);
            return Err(Lost);
        }
        let top_first: Vec<Slot> = slots.iter().rev().cloned().collect();
        self.require_bounds(at, &scheme, &arguments, &top_first);
        self.push_all(slots);
        let scope = Scope::of(&self.checker.program.definitions[id], &arguments, &self.types, Some(site));
        self.run_in(&code, Scope { expansion: place, ..scope });
        let is_plain = scheme.inputs.iter().chain(&scheme.outputs).all(|&ty| ty != Ty::ANY && ty != Ty::TOKEN_STRING);
        if is_plain && self.block.is_some() && !self.stacks.is_unknown(self.stack) {
            let outputs = self.types.substitute_all(&scheme.outputs, &arguments);
            let results = self.take(at, outputs.len())?;
            let vars = self.pass(at, &results, &outputs, &[], None);
            self.push_all(vars.into_iter().map(|var| Slot::value(var, at.span)));
        }
        Ok(())
    }

    /// The forms of a word have different variables, so only a word with one form does.
    fn takes_type_arguments(&self, overloads: &[FunctionId]) -> bool {
        let &[only] = overloads else { return false };
        self.checker.program.definitions[only].scheme.params.iter().any(|param| param.kind == ParamKind::Named)
    }

    fn takes_as_it_is(&self, declared: Ty) -> bool {
        declared == Ty::ANY || self.takes_code(declared)
    }

    pub(super) fn takes_code(&self, declared: Ty) -> bool {
        declared == Ty::TOKEN_STRING || self.types.effect(declared).is_some()
    }
}
