//! Chooses among the forms of an inline word that is defined several times: the first that fits the stack.

use std::rc::Rc;

use crate::check::body::decisions::{Decision, Place};
use crate::check::body::stack::Stack;
use crate::check::body::{Machine, Outcome};
use crate::check::definitions::{FunctionId, ParamKind, Scheme};
use crate::check::errors::{self, Use};
use crate::check::traits::Verdict;
use crate::check::types::{Ty, TyKind};

/// How readily operands of open type are taken to fit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Leniency {
    /// Only types that are known already.
    None,
    /// An unknown type becomes what the word wants.
    Unknown,
    /// So does a parameter that is written as a trait.
    Abstract,
    /// The bounds of named parameters are left for later, where one that fails gets an error of its own.
    Unbounded,
}

impl Machine<'_> {
    /// The form that the generic check chose at `place`, or else the one that fits.
    pub(super) fn decide_form(&mut self, at: &Use, overloads: &[FunctionId], place: Place) -> Outcome<FunctionId> {
        if let [_] = overloads {
            return self.choose_form(at, overloads);
        }
        let mut candidates = overloads.to_vec();
        match self.decisions.replay(place) {
            // It does not fit if the type lacks a bound that the generic check had to assume, and has warned of.
            Some(Decision::Form(id)) if overloads.contains(&id) && self.fits_form(id) => return Ok(id),
            Some(Decision::Arity(arity)) if overloads.iter().any(|&id| self.scheme_of(id).inputs.len() == arity) => {
                candidates.retain(|&id| self.scheme_of(id).inputs.len() == arity);
            }
            _ => {}
        }
        let id = self.choose_form(at, &candidates)?;
        let arity = self.scheme_of(id).inputs.len();
        let mut schemes = overloads.iter().map(|&id| self.scheme_of(id));
        let is_open = schemes.any(|scheme| scheme.inputs.len() == arity && self.constrains_unknown(&scheme));
        self.decisions.record(place, || if is_open { Decision::Arity(arity) } else { Decision::Form(id) });
        Ok(id)
    }

    fn scheme_of(&self, id: FunctionId) -> Rc<Scheme> {
        self.checker.program.definitions[id].scheme.clone()
    }

    /// Whether `scheme` asks for a shape or a bound of an operand whose type is unknown.
    fn constrains_unknown(&self, scheme: &Scheme) -> bool {
        scheme.inputs.iter().rev().zip(self.stacks.peek(self.stack)).any(|(&declared, slot)| {
            let constrains = match self.types.kind(declared) {
                TyKind::Param(index) => !scheme.params[index as usize].bounds.is_empty(),
                _ => declared != Ty::ANY && !self.takes_code(declared),
            };
            constrains && self.infer.is_unknown(self.type_of(slot))
        })
    }

    fn choose_form(&mut self, at: &Use, overloads: &[FunctionId]) -> Outcome<FunctionId> {
        let schemes: Vec<Rc<Scheme>> = overloads.iter().map(|&id| self.scheme_of(id)).collect();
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
            let Some(first) = schemes.iter().position(|scheme| self.fits_scheme(scheme, leniency)) else { continue };
            // Rather than assume something of an unknown type, take a later form that has no need to. So
            // `::x { } update` is for a struct, unless its subject is known to be a map.
            let is_safer = |&index: &usize| {
                schemes[index].inputs.len() == schemes[first].inputs.len()
                    && !self.constrains_unknown(&schemes[index])
                    && (index == first || self.fits_scheme(&schemes[index], leniency))
            };
            return Ok(overloads[(first..schemes.len()).find(is_safer).unwrap_or(first)]);
        }
        if let [only] = overloads
            && self.fits_scheme(&schemes[0], Leniency::Unbounded)
        {
            return Ok(*only);
        }
        let count = self.stacks.peek(self.stack).take(most).count();
        let found = self.take(at, count)?;
        if found.iter().any(|slot| self.is_error(slot)) {
            return Err(self.give_up());
        }
        let effects: Vec<String> = schemes.iter().map(|scheme| self.checker.program.show_scheme(scheme)).collect();
        let found: Vec<_> = found.iter().map(|slot| self.shown(slot)).collect();
        Err(self.report(at, errors::stack::no_form_fits(at, &found, &effects)))
    }

    fn fits_form(&mut self, id: FunctionId) -> bool {
        self.fits_scheme(&self.scheme_of(id), Leniency::Unknown)
    }

    fn fits_scheme(&mut self, scheme: &Scheme, leniency: Leniency) -> bool {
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
                .filter(|(param, _)| leniency < Leniency::Unbounded || param.kind != ParamKind::Named)
                .flat_map(|(param, &ty)| param.bounds.iter().map(move |bound| (ty, bound.id)));
            pairs.iter().all(|&(declared, ty)| infer.unify(types.substitute(declared, &arguments), ty))
                && bounds.all(|(ty, id)| solver.satisfies(infer, ty, id) != Verdict::No)
        });
        self.infer.rigid = false;
        fits
    }
}
