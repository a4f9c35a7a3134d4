//! The library's inline words, whose bodies are checked anew on the user's stack. `stdlib/README.md` has the rules.

use std::rc::Rc;

use crate::check::body::decisions::Decision;
use crate::check::body::names::Scope;
use crate::check::body::stack::{Slot, Stack};
use crate::check::body::{Lost, Machine, Outcome};
use crate::check::definitions::{Body, FunctionId, Scheme};
use crate::check::errors::{self, Use};
use crate::check::traits::Verdict;
use crate::check::types::Ty;

/// How readily operands of open type are taken to fit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Leniency {
    /// Only types that are known already.
    None,
    /// An unknown type becomes what the word wants.
    Unknown,
    /// So does a parameter that is written as a trait.
    Abstract,
}

impl Machine<'_> {
    pub(crate) fn inline(&mut self, at: &Use, overloads: &[FunctionId]) -> Outcome {
        let place = self.decisions.next_place();
        let id = match self.decisions.replay(place) {
            // It may not fit if the generic check had to assume a type, such as that of an `ArrayOf`'s elements.
            Some(Decision::Form(id)) if overloads.contains(&id) && self.fits_form(id) => id,
            _ => self.choose_inline(at, overloads)?,
        };
        if overloads.len() > 1 {
            self.decisions.record(place, || Decision::Form(id));
        }
        let function = &self.checker.program.definitions[id];
        let (scheme, Body::Code(code)) = (function.scheme.clone(), function.body.clone()) else {
            return Err(self.give_up());
        };
        let arguments = self.infer.fresh_list(scheme.params.len());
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

    fn takes_as_it_is(&self, declared: Ty) -> bool {
        declared == Ty::ANY || self.takes_code(declared)
    }

    fn takes_code(&self, declared: Ty) -> bool {
        declared == Ty::TOKEN_STRING || self.types.effect(declared).is_some()
    }

    fn choose_inline(&mut self, at: &Use, overloads: &[FunctionId]) -> Outcome<FunctionId> {
        let schemes: Vec<Rc<Scheme>> =
            overloads.iter().map(|&id| self.checker.program.definitions[id].scheme.clone()).collect();
        let fewest = schemes.iter().map(|scheme| scheme.inputs.len()).min().unwrap_or(0);
        let most = schemes.iter().map(|scheme| scheme.inputs.len()).max().unwrap_or(0);
        let Some((operands, _)) = self.split_off(self.stack, fewest) else {
            return Err(self.underflow(at, fewest, Some(self.checker.program.show_scheme(&schemes[0]))));
        };
        // If an operand is faulty, there is no telling which form is meant, nor how many values it takes.
        if fewest != most && (operands.iter().any(|slot| self.is_error(slot)) || self.stack == Stack::UNKNOWN) {
            return Err(self.give_up());
        }
        for leniency in [Leniency::None, Leniency::Unknown, Leniency::Abstract] {
            if leniency == Leniency::None && fewest == most {
                continue;
            }
            if let Some(index) = schemes.iter().position(|scheme| self.fits_inline(scheme, leniency)) {
                return Ok(overloads[index]);
            }
        }
        let count = self.stacks.peek(self.stack).take(most).count();
        let found = self.take(at, count)?;
        if found.iter().any(|slot| self.is_error(slot)) {
            return Err(self.give_up());
        }
        let effects: Vec<String> = schemes.iter().map(|scheme| self.checker.program.show_scheme(scheme)).collect();
        let found: Vec<_> = found.iter().map(|slot| self.shown(slot)).collect();
        let wants_block = schemes.iter().all(|scheme| scheme.inputs.last().is_some_and(|&ty| self.takes_code(ty)));
        let following = self.following.as_ref().filter(|_| wants_block && self.scope.site.is_none());
        Err(self.report(at, errors::stack::no_form_fits(at, &found, &effects, following)))
    }

    fn fits_form(&mut self, id: FunctionId) -> bool {
        self.fits_inline(&self.checker.program.definitions[id].scheme.clone(), Leniency::Unknown)
    }

    fn fits_inline(&mut self, scheme: &Scheme, leniency: Leniency) -> bool {
        let mut stack = self.stack;
        let mut pairs = Vec::new();
        for &declared in scheme.inputs.iter().rev() {
            let Some((slot, below)) = self.split(stack) else { return false };
            stack = below;
            let ty = self.type_of(&slot);
            let wants_shape = self.types.head(declared).is_some();
            let fits = match declared {
                Ty::ANY => true,
                _ if self.takes_code(declared) => self.is_code(&slot),
                _ if slot.var().is_none() => !wants_shape,
                _ => {
                    if wants_shape && leniency > Leniency::None {
                        self.require_type(ty);
                    }
                    pairs.push((declared, ty));
                    let clashes = self.types.head(declared).zip(self.infer.head(ty)).is_some_and(|(a, b)| a != b);
                    let is_assumed = wants_shape && self.infer.is_unknown(ty);
                    !clashes && (!is_assumed || leniency > Leniency::None)
                }
            };
            if !fits {
                return false;
            }
        }
        let (solver, types) = (self.checker.program.solver(), &self.types);
        self.infer.rigid = leniency < Leniency::Abstract;
        let fits = self.infer.trial(|infer| {
            let arguments = infer.fresh_list(scheme.params.len());
            let mut bounds = scheme
                .params
                .iter()
                .zip(&arguments)
                .flat_map(|(param, &ty)| param.bounds.iter().map(move |bound| (ty, bound.id)));
            pairs.iter().all(|&(declared, ty)| infer.unify(types.substitute(declared, &arguments), ty))
                && bounds.all(|(ty, id)| solver.satisfies(infer, ty, id) != Verdict::No)
        });
        self.infer.rigid = false;
        fits
    }
}
