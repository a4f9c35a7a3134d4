//! Generic functions: their parameters, the bounds of those, and the types that they are called with.

use std::mem;

use super::Generator;
use crate::generated::types::{Substitution, Type};

/// The library's traits that serve as bounds, each with the class of the types that have it.
const BOUNDS: [(&str, char); 3] = [("Equatable", 'P'), ("Comparable", 'K'), ("Number", 'G')];

impl Generator {
    pub(super) fn fresh_parameter(&mut self, bound: Option<Type>) -> Type {
        self.names_made += 1;
        Type::parameter(self.names_made, bound)
    }

    /// A parameter that `ty` can be given for, and that is itself of the class of `variable`.
    pub(super) fn generalise(&mut self, variable: char, ty: &Type) -> Option<Type> {
        let bound = match variable {
            'V' => Some(self.random.pick_any(&self.traits_of(ty))?),
            _ => BOUNDS.iter().find(|&&(_, class)| class == variable).map(|(name, _)| Type::named(name)),
        };
        Some(self.fresh_parameter(bound))
    }

    /// A type for each parameter in `ty`, within its bound.
    pub(super) fn instantiate(&mut self, ty: &Type) -> Option<Substitution> {
        let argument = |parameter: &Type| {
            let chosen = self.choose_where(|generator, ty| generator.can_stand_for(ty, parameter))?;
            Some((parameter.name.clone(), chosen))
        };
        ty.parameters().into_iter().map(argument).collect()
    }

    pub(super) fn can_stand_for(&self, ty: &Type, parameter: &Type) -> bool {
        parameter.bound().is_none_or(|bound| match BOUNDS.iter().find(|(name, _)| bound.name == *name) {
            Some(&(_, class)) => self.is_of_class(class, ty),
            None => self.has_trait(ty, bound),
        })
    }

    /// Runs `make` for the body of a function with these inputs, which sees no names or parameters but its own.
    pub(super) fn in_function<T>(&mut self, inputs: &Type, make: impl FnOnce(&mut Self) -> T) -> T {
        let parameters: Vec<_> = inputs.parameters().into_iter().cloned().collect();
        let palette = self.palette_with(&parameters);
        let outer = (
            mem::take(&mut self.scope),
            mem::replace(&mut self.palette, palette),
            mem::replace(&mut self.parameters, parameters),
        );
        let made = self.walled(make);
        (self.scope, self.palette, self.parameters) = outer;
        made
    }
}
