//! Gives the type variables of rules their types.

use super::Generator;
use crate::generated::program::Shape;
use crate::generated::types::Type;

pub(super) type Bindings = Vec<(char, Type)>;

impl Generator {
    /// Whether a variable may stand for a type. `grammar/core.txt` lists the classes.
    pub(super) fn is_of_class(&self, variable: char, ty: &Type) -> bool {
        let is_bound_by = |name| ty.bound().is_some_and(|bound| bound.name == name);
        let shape = || self.program.declaration(&ty.name).map(|declared| &declared.shape);
        match variable {
            'I' | 'J' => ty.integer().is_some(),
            'F' => ty.is_float(),
            'N' | 'M' => ty.integer().is_some() || ty.is_float(),
            'G' => self.is_of_class('N', ty) || is_bound_by("Number"),
            'K' if ty.name == "Array" || ty.name == "Pair" => ty.arguments.iter().all(|it| self.is_of_class('K', it)),
            'K' => ty.integer().is_some() || ty.name == "char" || ty.name == "String" || is_bound_by("Comparable"),
            'H' if ty.name == "Set" || ty.is_float() => false,
            'H' if ty.is_parameter() => is_bound_by("Comparable"),
            'H' => self.is_printable(ty) && self.all_parts(ty, |part| self.is_of_class('H', part)),
            'P' => self.is_printable(ty),
            'E' if ty.name == "Fn" || ty.name == "Row" || ty.is_parameter() => self.is_printable(ty),
            'E' => self.all_parts(ty, |part| self.is_of_class('E', part)),
            'S' => matches!(shape(), Some(Shape::Struct(_))),
            'D' => matches!(shape(), Some(Shape::Union(_))),
            'C' => {
                let is_flat = |part: &Type| part.arguments.is_empty() && part.name.starts_with(char::is_lowercase);
                let has_places = ty.name == "Array" || ty.name == "Map" || self.is_of_class('S', ty);
                has_places && self.is_printable(ty) && !self.all_parts(ty, is_flat)
            }
            'V' => !self.traits_of(ty).is_empty(),
            'Q' | 'R' => true,
            _ => ty.name != "Row",
        }
    }

    /// Such a type has `==` too.
    pub(super) fn is_printable(&self, ty: &Type) -> bool {
        match ty.name.as_str() {
            "Fn" | "Row" | "Shared" | "Weak" => false,
            _ if ty.is_parameter() => ty.bound().is_some_and(|bound| self.program.trait_of(bound).is_none()),
            _ => self.all_parts(ty, |part| self.is_printable(part)),
        }
    }

    /// Whether the arguments of `ty` pass `test`, and the other types that it directly holds.
    fn all_parts(&self, ty: &Type, test: impl Fn(&Type) -> bool) -> bool {
        ty.arguments.iter().all(&test)
            && self.program.shape(ty).is_none_or(|shape| shape.parts().all(|part| part == ty || test(part)))
    }

    pub(super) fn any_of_class(&mut self, variable: char) -> Type {
        self.choose(variable).expect("every palette has an `i64`")
    }

    fn choose(&mut self, variable: char) -> Option<Type> {
        if matches!(variable, 'Q' | 'R') {
            let count = self.random.pick(&[0, 1, 1, 1, 2, 2, 3, 5]);
            return Some(Type::row(&(0..count).map(|_| self.any_of_class('T')).collect::<Vec<_>>()));
        }
        self.choose_where(|generator, ty| generator.is_of_class(variable, ty))
    }

    /// The type of a name in scope, or one from the palette.
    pub(super) fn choose_where(&mut self, is_fit: impl Fn(&Self, &Type) -> bool) -> Option<Type> {
        if self.random.percent(50) {
            let in_scope: Vec<_> = self.scope.iter().map(|(_, ty)| ty).filter(|ty| is_fit(self, ty)).collect();
            if let Some(ty) = self.random.pick_late(&in_scope) {
                return Some(ty.clone());
            }
        }
        let options: Vec<_> = self.palette.iter().filter(|ty| is_fit(self, ty)).collect();
        self.random.pick_any(&options).cloned()
    }

    /// Whether `ty` fits `pattern`, whose variables this binds.
    pub(super) fn unify(&self, pattern: &Type, ty: &Type, bindings: &mut Bindings) -> bool {
        let Some(variable) = pattern.variable() else {
            let mut pairs = pattern.arguments.iter().zip(&ty.arguments);
            return (&pattern.name, pattern.arguments.len()) == (&ty.name, ty.arguments.len())
                && pairs.all(|(pattern, ty)| self.unify(pattern, ty, bindings));
        };
        if let Some(known) = bound(bindings, variable) {
            return known == ty;
        }
        bindings.push((variable, ty.clone()));
        self.is_of_class(variable, ty)
    }

    /// The type that `pattern` stands for. Variables that are still free get their types here.
    pub(super) fn resolve(&mut self, pattern: &Type, bindings: &mut Bindings) -> Option<Type> {
        let Some(variable) = pattern.variable() else {
            let arguments: Option<Vec<_>> = pattern.arguments.iter().map(|it| self.resolve(it, bindings)).collect();
            return Some(if pattern.name == "Row" {
                Type::row(&arguments?)
            } else {
                Type::new(&pattern.name, arguments?)
            });
        };
        if bound(bindings, variable).is_none() {
            match variable {
                'X' => _ = self.choose_field(bindings)?,
                _ => bindings.push((variable, self.choose(variable)?)),
            }
        }
        bound(bindings, variable).cloned()
    }

    /// The number of a field of `S` that has the type `X`.
    pub(super) fn choose_field(&mut self, bindings: &mut Bindings) -> Option<usize> {
        let record = self.resolve(&Type::named("S"), bindings)?;
        let Shape::Struct(fields) = &*self.program.shape(&record)? else { return None };
        let suits = |(_, field): &(usize, Type)| bound(bindings, 'X').is_none_or(|wanted| wanted == field);
        let options: Vec<_> = fields.iter().cloned().enumerate().filter(suits).collect();
        let (index, field) = self.random.pick_any(&options)?;
        bindings.push(('X', field));
        Some(index)
    }
}

pub(super) fn bound(bindings: &Bindings, variable: char) -> Option<&Type> {
    bindings.iter().find(|(known, _)| *known == variable).map(|(_, ty)| ty)
}
