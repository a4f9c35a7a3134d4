//! Replacements of values by others, gathered during a pass and applied at its end.

use std::mem;

use cranelift_entity::PrimaryMap;

use crate::ir::{Function, Value};

pub(crate) struct Substitution(PrimaryMap<Value, Value>);

impl Substitution {
    pub(crate) fn new(function: &Function) -> Substitution {
        Substitution(function.value_types.keys().collect())
    }

    pub(crate) fn replace(&mut self, old: Value, new: Value) {
        while !self.0.is_valid(old) {
            self.0.push(self.0.next_key());
        }
        self.0[old] = new;
    }

    pub(crate) fn replace_all(&mut self, old: &[Value], new: &[Value]) {
        old.iter().zip(new).for_each(|(&old, &new)| self.replace(old, new));
    }

    /// Follows a chain of replacements to its end, and shortens it.
    pub(crate) fn resolve(&mut self, mut value: Value) -> Value {
        let mut end = value;
        while let Some(&next) = self.0.get(end).filter(|&&next| next != end) {
            end = next;
        }
        while value != end {
            value = mem::replace(&mut self.0[value], end);
        }
        end
    }

    pub(crate) fn apply(mut self, function: &mut Function) {
        function.blocks.values_mut().for_each(|block| block.replace_uses(|value| self.resolve(value)));
    }
}
