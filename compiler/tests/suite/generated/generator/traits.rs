//! The program's own traits, their impls, and calls of their methods.
//!
//! All impls are made before the first step. One may use the traits that were finished before its own, and its own only
//! on its parameter, so no generic code can ask for ever larger instances.

use std::iter;

use super::{ATTEMPTS, Exit, Generator, MOST_TRIES};
use crate::generated::code::{Node, parse};
use crate::generated::program::{Function, Trait};
use crate::generated::types::Type;

const LARGEST_METHOD: usize = 3;

impl Generator {
    pub(super) fn declare_traits(&mut self) {
        for _ in 0..self.random.pick(&[0, 1, 1, 2]) {
            let declared = self.some_trait();
            self.program.traits.push(declared.clone());
            let mut bounds = vec![declared.ty.clone()];
            if !declared.ty.arguments.is_empty() {
                bounds = (0..2).map(|_| Type::new(&declared.ty.name, [self.any_of_class('P')])).collect();
                bounds.dedup();
            }
            let receivers = self.some_receivers(&declared);
            bounds.iter().for_each(|bound| self.implement_for_all(&declared, bound, &receivers));
            self.bounds.extend(bounds);
        }
    }

    fn some_trait(&mut self) -> Trait {
        let mut some = |counts: &[usize], class| -> Vec<_> {
            (0..self.random.pick(counts)).map(|_| self.any_of_class(class)).collect()
        };
        let (mut operands, mut outputs) = (some(&[0, 0, 1, 2], 'T'), some(&[0, 1, 1, 2], 'P'));
        let parameter = self.random.percent(40).then(|| self.fresh_parameter(None));
        operands.extend(parameter.clone().filter(|_| self.random.percent(40)));
        outputs.extend(parameter.clone());
        Trait {
            ty: Type::new(&self.fresh_global("Trait"), Vec::from_iter(parameter)),
            parent: self.random.pick_any(&self.bounds).filter(|_| self.random.percent(50)),
            method: self.fresh_global("method"),
            operands: Type::row(&operands),
            outputs: Type::row(&outputs),
        }
    }

    /// Distinct types without parameters, that have the trait's parent.
    fn some_receivers(&mut self, declared: &Trait) -> Vec<Type> {
        let is_fit = |generator: &Self, ty: &Type| {
            generator.is_printable(ty) && declared.parent.iter().all(|parent| generator.has_trait(ty, parent))
        };
        let mut receivers = Vec::new();
        for _ in 0..2 {
            let chosen = self.choose_where(|generator, ty| is_fit(generator, ty) && !receivers.contains(ty));
            receivers.extend(chosen);
        }
        receivers
    }

    /// Besides `receivers`, it may give the trait to a generic type and to every type, which the others then override.
    fn implement_for_all(&mut self, declared: &Trait, bound: &Type, receivers: &[Type]) {
        let mut receivers = receivers.to_vec();
        if declared.parent.is_none() && self.random.percent(60) {
            let inner_bound = Some(bound.clone()).filter(|_| self.random.percent(70));
            let parameter = self.fresh_parameter(inner_bound);
            let own = self.other_instance(&parameter).filter(|_| self.random.percent(50));
            receivers.push(own.unwrap_or_else(|| Type::new("Array", [parameter])));
        }
        if declared.parent.is_none() && bound.arguments.is_empty() && self.random.percent(25) {
            receivers.push(self.fresh_parameter(None));
        }
        for receiver in receivers {
            let method = (0..ATTEMPTS).find_map(|_| self.implement(declared, bound, &receiver));
            self.program.functions.extend(method);
            self.program.remove_unused_functions();
        }
    }

    fn implement(&mut self, declared: &Trait, bound: &Type, receiver: &Type) -> Option<Function> {
        let (operands, outputs) = declared.effect_for(bound);
        let inputs = Type::row(&[receiver.clone(), operands.clone()]);
        self.tries_left = MOST_TRIES;
        // An impl for every type has no name for its parameter, so it must leave `Self` alone.
        let seen = if receiver.is_parameter() { &operands } else { &inputs };
        let body = self.in_function(seen, |generator| {
            let mut body = generator.name_all(seen.items());
            if receiver.is_parameter() {
                body.push(Node::word("drop"));
            }
            body.extend(generator.produce("visit", receiver, 0, &[]));
            let size = generator.random.below(LARGEST_METHOD);
            body.push(generator.produce(
                "value",
                &outputs,
                size,
                &[Exit { word: "return", leaves: outputs.clone() }],
            )?);
            Some(body)
        })?;
        // Each impl prints its own mark, so that a call of the wrong one shows whatever they return.
        let mark = Node::Part(Type::row(&[]), parse(&format!("\"{}\" print", self.fresh_name())));
        let body = iter::once(mark).chain(body).collect();
        Some(Function { name: declared.method.clone(), inputs, outputs, body, implements: Some(bound.clone()) })
    }

    /// The program's traits that `ty` has, with their arguments.
    pub(super) fn traits_of(&self, ty: &Type) -> Vec<Type> {
        if ty.is_parameter() {
            let own = ty.bound().filter(|bound| self.program.trait_of(bound).is_some());
            return iter::successors(own, |bound| self.program.trait_of(bound)?.parent.as_ref()).cloned().collect();
        }
        self.bounds.iter().filter(|bound| self.has_trait(ty, bound)).cloned().collect()
    }

    /// A type such as `Array<A1>` counts as having none, since the impl that fits it best depends on the instance.
    pub(super) fn has_trait(&self, ty: &Type, bound: &Type) -> bool {
        if ty.is_parameter() {
            return self.traits_of(ty).contains(bound);
        }
        let applies = |method: &Function| {
            let (receiver, is_within) = (method.receiver(), |(it, (_, ty)): (_, &(_, _))| self.can_stand_for(ty, it));
            receiver.fit(ty).is_some_and(|found| receiver.parameters().into_iter().zip(&found).all(is_within))
        };
        let mut methods = self.program.functions.iter().filter(|method| method.implements.as_ref() == Some(bound));
        self.bounds.contains(bound) && ty.parameters().is_empty() && methods.any(applies)
    }

    /// A call of a method on a `receiver`, with a name for each result.
    pub(super) fn call_method(&mut self, receiver: &Type, size: usize) -> Option<Vec<Node>> {
        let bounds = self.traits_of(receiver);
        let bound = self.random.pick_any(&bounds)?;
        let declared = self.program.trait_of(&bound)?.clone();
        // Only an operand or a bound can choose between the arguments of one trait.
        let has_rival = bounds.iter().any(|other| other.name == bound.name && *other != bound);
        if has_rival && declared.operands.parameters().is_empty() {
            return None;
        }
        let (operands, outputs) = declared.effect_for(&bound);
        self.call(declared.method, Type::row(&[receiver.clone(), operands]), outputs, size)
    }
}

impl Trait {
    /// The operands and the outputs of the method, with the argument of `bound` put in.
    fn effect_for(&self, bound: &Type) -> (Type, Type) {
        let substitution = self.ty.fit(bound).expect("the bound names this trait");
        (self.operands.substitute(&substitution), self.outputs.substitute(&substitution))
    }
}
