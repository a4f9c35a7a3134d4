//! Uses of trait methods. Each becomes an obligation, which infers its types and selects its impl.

use crate::check::body::decisions::Decision;
use crate::check::body::obligations::{Operation, Purpose};
use crate::check::body::stack::{Known, Slot, SlotKind, Stack, is_block};
use crate::check::body::{Machine, Outcome};
use crate::check::definitions::{Bound, Meaning, MethodId};
use crate::check::errors::comptime::Wanted;
use crate::check::errors::{self, Use};
use crate::check::infer::{Inference, VarKind};
use crate::check::scope::{ModuleId, Namespace};
use crate::check::traits::{Choice, Operands};
use crate::check::typed::{CalleeId, Op, Var, Vars};
use crate::check::types::{Head, Ty};

impl Machine<'_> {
    pub(crate) fn operator(&mut self, at: &Use, method: MethodId) -> Outcome {
        let definitions = &self.checker.program.definitions;
        let (name, scheme) = (definitions[method].name.name.clone(), definitions[method].scheme.clone());
        let standard =
            if definitions[definitions[method].owner].module == ModuleId::LIBRARY { name.as_str() } else { "" };
        let mut subject = None;
        let mut target = None;
        match standard {
            "<" | "<=" | ">" | ">=" | "==" | "!="
                if self.is_followed_by(&["if"]) && (0..2).all(|index| self.peek(index).is_some_and(is_block)) =>
            {
                return self.late_comparison(at, method);
            }
            "and" | "or" if self.has_lazy_operand(method) => {
                return self.run_standard(at, &format!("_lazy_{standard}"));
            }
            "and" | "or" => self.warn_of_two_blocks(at),
            "as" if self.follows_str() => return Ok(()),
            "as" => target = self.take_target(at)?,
            "parse" | "try_parse" => subject = Some(self.take_type(at)?),
            _ => {}
        }
        let Some((slots, beneath)) = self.split_off(self.stack, scheme.inputs.len()) else {
            return Err(self.underflow(at, scheme.inputs.len(), Some(self.checker.program.show_scheme(&scheme))));
        };
        self.stack = beneath;
        let outputs = match (subject, target) {
            (Some(ty), _) => self.types.substitute_all(&scheme.outputs, &[ty]),
            (_, Some(ty)) => vec![ty],
            _ => self.infer.fresh_list(scheme.outputs.len()),
        };
        let results = self.apply_operator(at, method, &slots, &outputs, None);
        let known =
            if let [left, right] = slots.as_slice() { self.fold(standard, left, right) } else { Known::Nothing };
        self.push_all(results.into_iter().map(|var| Slot::new(SlotKind::Value(var, known.clone()), at.span)));
        Ok(())
    }

    /// Whether `and` or `or` is to run the code on top for its second operand. The code is a plain operand instead if
    /// the first is code too, or if the program has an impl that takes code.
    fn has_lazy_operand(&mut self, method: MethodId) -> bool {
        let is_function = |machine: &mut Self, slot: &Slot| {
            let ty = machine.type_of(slot);
            slot.is_block()
                || matches!(machine.infer.head(ty), Some(Head::Function(_)))
                || machine.is_deferred_lambda(ty)
        };
        let Some((slots, _)) = self.split_off(self.stack, 2) else { return false };
        let subject = self.type_of(&slots[0]);
        if !is_function(self, &slots[1])
            || is_function(self, &slots[0])
            || !slots[1].is_block() && self.infer.is_unknown(subject)
        {
            return false;
        }
        let definitions = &self.checker.program.definitions;
        !definitions[method].overloads.iter().any(|&id| match definitions[id].scheme.inputs[..] {
            [own, other] => self.types.effect(other).is_some() && self.types.head(own) == self.infer.head(subject),
            _ => false,
        })
    }

    /// `{ a } { b } and` runs neither block, and gives one of them as a lambda.
    fn warn_of_two_blocks(&mut self, at: &Use) {
        let blocks: Vec<&Slot> = self.stacks.peek(self.stack).take(2).filter(|slot| slot.is_block()).collect();
        if let [_, first] = blocks[..] {
            self.warn(errors::flow::first_operand_is_block(at, first.origin));
        }
    }

    /// `a b { } { } < if`, which the language's draft has in one example.
    fn late_comparison(&mut self, at: &Use, method: MethodId) -> Outcome {
        let blocks = self.take(at, 2)?;
        self.warn(errors::flow::late_comparison(at, blocks[0].origin));
        self.following = None;
        let outcome = self.operator(at, method);
        if outcome.is_err() {
            self.stack = Stack::UNKNOWN;
        }
        self.push_all(blocks);
        Ok(())
    }

    /// Whether `str` pushed the top value. In `3.14 str as`, that leaves `as` nothing to do.
    fn follows_str(&self) -> bool {
        let top = self.stacks.peek(self.stack).next();
        top.is_some_and(|slot| slot.var().is_some() && self.checker.program.sources.text(slot.origin) == "str")
    }

    /// Leaves a value of the type `Type` for `as`, and gives the type if it is known.
    fn take_target(&mut self, at: &Use) -> Outcome<Option<Ty>> {
        if matches!(self.peek(0), Some(&SlotKind::Value(var, _)) if self.body.type_of(var) == Ty::TYPE) {
            return Ok(None);
        }
        let ty = self.take_type(at)?;
        self.perform(Op::TypeValue, &[], &[Ty::TYPE], at.span);
        Ok(Some(ty))
    }

    fn take_type(&mut self, at: &Use) -> Outcome<Ty> {
        let [slot] = self.take_exactly(at)?;
        match &slot.kind {
            &SlotKind::Type(ty) => Ok(ty),
            SlotKind::Value(_, Known::Identifier(word)) => Ok(self.named_type(word, &self.scope.clone())),
            _ => Err(self.not_known(at, Wanted::Type, &slot)),
        }
    }

    pub(crate) fn test_truth(&mut self, at: &Use, slot: &Slot) -> Var {
        self.apply_standard_test(at, "truthy", std::slice::from_ref(slot), Purpose::Condition)
    }

    pub(crate) fn test_equality(&mut self, at: &Use, slots: &[Slot; 2]) -> Var {
        self.apply_standard_test(at, "==", slots, Purpose::Call)
    }

    fn apply_standard_test(&mut self, at: &Use, name: &str, slots: &[Slot], purpose: fn(CalleeId) -> Purpose) -> Var {
        match self.checker.program.standard(Namespace::Word, name) {
            Meaning::Method(method) => self.apply_operator(at, method, slots, &[Ty::BOOL], Some(purpose))[0],
            _ => Var::ERROR,
        }
    }

    fn apply_operator(
        &mut self,
        at: &Use,
        method: MethodId,
        slots: &[Slot],
        outputs: &[Ty],
        test: Option<fn(CalleeId) -> Purpose>,
    ) -> Vars {
        let declared = self.checker.program.definitions[method].scheme.clone();
        // A block stays a block for now, with a variable for its type. It becomes a lambda once the impl has given that
        // type.
        let mut slots = slots.to_vec();
        let mut inputs = Vec::new();
        for (slot, &wanted) in slots.iter_mut().zip(&declared.inputs) {
            inputs.push(match (slot.is_block(), self.types.effect(wanted)) {
                (true, Some((takes, gives))) => {
                    self.types.function(&self.infer.fresh_list(takes.len()), &self.infer.fresh_list(gives.len()))
                }
                (true, None) => self.infer.fresh(VarKind::General),
                (false, _) => {
                    *slot = self.materialise(slot, Some(wanted).filter(|&ty| ty == Ty::TYPE));
                    self.type_of(slot)
                }
            });
        }
        let callee = self.new_callee();
        let operands =
            Operands { method, inputs: inputs.clone(), outputs: outputs.to_vec(), in_library: !self.in_program() };
        // An instance can do without a test that the generic check needed, so tests are not recorded.
        if test.is_none() {
            self.keep_operands(&operands);
        }
        let origins = slots.iter().map(|slot| slot.origin).collect();
        self.require_operation(at, Operation { operands, origins, purpose: test.unwrap_or(Purpose::Call)(callee) });
        let args = match slots.iter().map(Slot::var).collect() {
            Some(vars) => vars,
            None => self.pass(at, &slots, &inputs, outputs, None),
        };
        self.emit(Op::Call(callee), &args, outputs, at.span)
    }

    /// Gives an operator the types that it had in the generic check. That is how the arguments of a bound, as in
    /// `A:Into<f64>`, choose among the impls for one type.
    fn keep_operands(&mut self, operands: &Operands) {
        let place = self.decisions.next_place();
        self.decisions.record(place, || Decision::Operands(operands.all().into()));
        let Some(Decision::Operands(kept)) = self.decisions.replay(place) else { return };
        let types = operands.all();
        if types.iter().all(|&ty| self.types.is_concrete(ty)) {
            return;
        }
        let kept: Vec<Ty> = kept.iter().map(|&ty| self.instantiate(ty)).collect();
        // An impl may have other types than its trait declares, and then there is nothing to keep.
        let solver = self.checker.program.solver();
        let fits = |infer: &mut Inference| {
            infer.unify_all(&types, &kept) && !matches!(solver.choose(infer, operands), Choice::None)
        };
        if self.infer.trial(fits) {
            self.infer.unify_all(&types, &kept);
        }
    }

    /// Learns the arguments of a function's `bound` from the methods that `ty` has for it.
    pub(super) fn infer_trait_arguments(&mut self, at: &Use, ty: Ty, bound: &Bound) {
        for operands in self.inquiries(ty, bound) {
            self.keep_operands(&operands);
            self.inquire(at, operands, 0);
        }
    }
}
