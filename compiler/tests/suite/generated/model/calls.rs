//! Calls, and the choice of an impl.
//!
//! Nothing is specialised. A generic function is told what its parameters stand for, and keeps that among its names.

use super::value::{Names, Value};
use super::{Machine, Step, Stop};
use crate::generated::code::Node;
use crate::generated::program::Function;
use crate::generated::types::{Substitution, Type};

const DEEPEST_CALL: usize = 100;

impl<'p> Machine<'p> {
    /// Calls the function or method `name` that has `effect`, which is in terms of the caller's parameters.
    pub(super) fn call(&mut self, name: &'p str, effect: &Type, names: &Names<'p>) -> Step {
        self.word = name;
        let meaning = |parameter: &Type| match names.iter().find(|(name, _)| *name == parameter.name) {
            Some((_, Value::Type(ty))) => Ok((parameter.name.clone(), Type::clone(ty))),
            _ => Err(self.faulty()),
        };
        let known = effect.parameters().into_iter().map(meaning).collect::<Step<Substitution>>()?;
        let Type { arguments: sides, .. } = effect.substitute(&known);
        let instance = |callee: &'p Function| {
            let found = callee.inputs.fit(&sides[0])?;
            (callee.outputs.substitute(&found) == sides[1]).then_some((callee, found))
        };
        let candidates = self.program.functions.iter().filter(|callee| callee.name == name).filter_map(instance);
        let (callee, found) = candidates.min_by_key(|(callee, _)| generality(callee)).ok_or_else(|| self.faulty())?;
        let parameters = callee.inputs.parameters().into_iter().map(|parameter| parameter.name.as_str());
        let types = found.into_iter().map(|(_, ty)| Value::Type(ty.into()));
        self.enter(&callee.body, parameters.zip(types).collect(), effect)
    }

    /// Runs the body of a function or a lambda. If it is left early, what it has half built is dropped.
    pub(super) fn enter(&mut self, body: &'p [Node], mut names: Names<'p>, effect: &Type) -> Step {
        let [inputs, outputs] = [0, 1].map(|side| effect.arguments[side].items().len());
        let floor = self.stack.len().checked_sub(inputs).ok_or_else(|| self.faulty())?;
        if self.depth == DEEPEST_CALL {
            return Err(Stop::Undecided);
        }
        self.depth += 1;
        let result = self.run(body, &mut names);
        self.depth -= 1;
        let from_top = match result {
            Err(Stop::Return) => outputs,
            Err(Stop::PassOn) => 1,
            _ => return result,
        };
        if from_top > outputs || self.stack.len() < floor + outputs {
            return Err(self.faulty());
        }
        self.stack.drain(floor + outputs - from_top..self.stack.len() - from_top);
        Ok(())
    }
}

/// An impl for one type wins over one for a generic type, and that over one for every type.
fn generality(function: &Function) -> (bool, bool) {
    let receiver = function.inputs.items().first();
    (receiver.is_some_and(Type::is_parameter), receiver.is_some_and(|ty| !ty.parameters().is_empty()))
}
