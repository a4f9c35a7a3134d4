//! Gives the type variables of rules their types.
//!
//! Each program keeps to a small palette of types, so that its values often meet.

use super::Generator;
use crate::generated::program::{Declaration, Shape};
use crate::generated::types::{FLOATS, INTEGERS, Type};

pub(super) type Bindings = Vec<(char, Type)>;

impl Generator {
    pub(super) fn choose_palette(&mut self) {
        let numbers = ["i64", self.random.pick(&INTEGERS), self.random.pick(&INTEGERS), self.random.pick(&FLOATS)];
        self.palette.extend(numbers.map(Type::named));
        let array = Type::new("Array", [self.random.pick(&self.palette)]);
        self.palette.extend([array, Type::named(self.random.pick(&["String", "String", "bool", "char"]))]);
        for _ in 0..2 + self.random.below(4) {
            let [a, b] = [(); 2].map(|()| self.random.pick_late(&self.palette).unwrap());
            let ty = match self.random.below(14) {
                0..3 => self.declare_struct(),
                3..5 => self.declare_union(),
                5..9 => Type::new("Array", [a]),
                9..11 => Type::new(self.random.pick(&["Option", "List", "Tree"]), [a]),
                11 => Type::new("Result", [a, b]),
                12 => Type::new("Map", [self.any_of_class('K'), a]),
                _ => Type::new("Fn", [a, b]),
            };
            self.palette.insert(self.random.below(self.palette.len() + 1), ty);
        }
    }

    fn declare_struct(&mut self) -> Type {
        let fields = (0..=self.random.below(4)).map(|_| self.random.pick(&self.palette)).collect();
        let name = self.fresh_global("Record");
        self.program.types.push(Declaration { name: name.clone(), shape: Shape::Struct(fields) });
        Type::named(&name)
    }

    fn declare_union(&mut self) -> Type {
        let ty = Type::named(&self.fresh_global("Choice"));
        let mut variants = Vec::new();
        for index in 0..2 + self.random.below(3) {
            let count = self.random.below(4);
            let value =
                |_| if index > 0 && self.random.percent(20) { ty.clone() } else { self.random.pick(&self.palette) };
            variants.push((0..count).map(value).collect());
        }
        self.program.types.push(Declaration { name: ty.name.clone(), shape: Shape::Union(variants) });
        ty
    }

    /// Whether a variable may stand for a type. `rules.txt` lists the classes.
    fn is_of_class(&self, variable: char, ty: &Type) -> bool {
        match variable {
            'I' | 'J' => ty.integer().is_some(),
            'F' => ty.is_float(),
            'N' | 'M' => ty.integer().is_some() || ty.is_float(),
            'K' if ty.name == "Array" => self.is_of_class('K', &ty.arguments[0]),
            'K' => ty.integer().is_some() || ty.name == "char" || ty.name == "String",
            'P' => self.is_printable(ty),
            'S' => matches!(self.program.shape(&ty.name), Some(Shape::Struct(_))),
            'D' => matches!(self.program.shape(&ty.name), Some(Shape::Union(_))),
            'Q' | 'R' => true,
            _ => ty.name != "Row",
        }
    }

    pub(super) fn is_printable(&self, ty: &Type) -> bool {
        let parts = match self.program.shape(&ty.name) {
            Some(Shape::Struct(fields)) => fields.clone(),
            Some(Shape::Union(variants)) => variants.concat(),
            None => ty.arguments.clone(),
        };
        !["Fn", "Map", "Row"].contains(&ty.name.as_str()) && parts.iter().all(|it| it == ty || self.is_printable(it))
    }

    fn any_of_class(&mut self, variable: char) -> Type {
        self.choose(variable).expect("every palette has an `i64`")
    }

    fn choose(&mut self, variable: char) -> Option<Type> {
        if matches!(variable, 'Q' | 'R') {
            let count = self.random.pick(&[0, 1, 1, 1, 2, 2, 3, 5]);
            return Some(Type::row(&(0..count).map(|_| self.any_of_class('T')).collect::<Vec<_>>()));
        }
        let in_scope = self.scope.iter().map(|(_, ty)| ty).filter(|ty| self.is_of_class(variable, ty));
        let in_scope: Vec<_> = in_scope.cloned().collect();
        if !in_scope.is_empty() && self.random.percent(50) {
            return self.random.pick_late(&in_scope);
        }
        let options: Vec<_> = self.palette.iter().filter(|ty| self.is_of_class(variable, ty)).cloned().collect();
        (!options.is_empty()).then(|| self.random.pick(&options))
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
        let Some(Shape::Struct(fields)) = self.program.shape(&record.name) else { return None };
        let suits = |(_, field): &(usize, Type)| bound(bindings, 'X').is_none_or(|wanted| wanted == field);
        let options: Vec<_> = fields.iter().cloned().enumerate().filter(suits).collect();
        let (index, field) = (!options.is_empty()).then(|| self.random.pick(&options))?;
        bindings.push(('X', field));
        Some(index)
    }
}

fn bound(bindings: &Bindings, variable: char) -> Option<&Type> {
    bindings.iter().find(|(known, _)| *known == variable).map(|(_, ty)| ty)
}
