//! Each program keeps to a small palette of types, so that its values often meet.

use super::Generator;
use crate::generated::program::{Declaration, Shape};
use crate::generated::types::{FLOATS, INTEGERS, Type};

impl Generator {
    pub(super) fn choose_palette(&mut self) {
        let numbers = ["i64", self.random.pick(&INTEGERS), self.random.pick(&INTEGERS), self.random.pick(&FLOATS)];
        self.palette.extend(numbers.map(Type::named));
        let array = Type::new("Array", [self.random.pick(&self.palette)]);
        self.palette.extend([array.clone(), Type::named(self.random.pick(&["String", "String", "bool", "char"]))]);
        self.add_container(&array);
        for _ in 0..2 + self.random.below(4) {
            let [a, b] = [(); 2].map(|()| self.random.pick_late(&self.palette).unwrap());
            let ty = match self.random.below(22) {
                0..3 => self.declare(Self::some_struct, &a),
                3..6 => self.declare(Self::some_union, &a),
                6..10 => Type::new("Array", [a]),
                10..12 => Type::new(self.random.pick(&["Option", "List", "Tree"]), [a]),
                12 => Type::new("Result", [a, b]),
                13..15 => Type::new("Map", [self.any_of_class('H'), a]),
                15 => Type::new("Set", [self.any_of_class('H')]),
                16 if let Some(other) = self.other_instance(&a) => other,
                17 => Type::new("Pair", [a, b]),
                18 => Type::new(self.random.pick(&["Pair", "Result"]), [Type::named("Unit"), a]),
                19..21 => Type::new("Shared", [self.any_of_class('E')]),
                _ => Type::new("Fn", [a, b]),
            };
            self.palette.insert(self.random.below(self.palette.len() + 1), ty);
        }
        for _ in 0..self.random.below(3) {
            let alias = (self.fresh_global("Alias"), self.random.pick(&self.palette));
            self.program.aliases.push(alias);
        }
    }

    /// Arrays or strings inside one or two other values. Changing them in place is where ownership is hardest.
    fn add_container(&mut self, array: &Type) {
        let mut ty = if self.random.percent(75) { array.clone() } else { Type::named("String") };
        for _ in 0..self.random.pick(&[1, 1, 2]) {
            ty = match self.random.below(6) {
                0 => Type::new("Map", [self.any_of_class('H'), ty]),
                1 => self.declare(Self::some_struct, &ty),
                _ => Type::new("Array", [ty]),
            };
            self.palette.push(ty.clone());
        }
    }

    /// A new struct or union that holds a `part`. It may be generic in that.
    fn declare(&mut self, make: fn(&mut Self, &[Type], &[Type]) -> Declaration, part: &Type) -> Type {
        let declaration = if self.random.percent(40) {
            let parameter = self.fresh_parameter(None);
            let parts = [parameter.clone(), Type::new("Array", [parameter.clone()])];
            make(self, &[parameter], &parts)
        } else {
            make(self, &[], std::slice::from_ref(part))
        };
        let ty = Type::new(&declaration.ty.name, vec![part.clone(); declaration.ty.arguments.len()]);
        self.program.types.push(declaration);
        ty
    }

    fn some_struct(&mut self, parameters: &[Type], favoured: &[Type]) -> Declaration {
        let mut fields: Vec<_> = (0..self.random.below(4)).map(|_| self.some_part(favoured)).collect();
        fields.insert(self.random.below(fields.len() + 1), self.random.pick(favoured));
        Declaration { ty: Type::new(&self.fresh_global("Record"), parameters), shape: Shape::Struct(fields) }
    }

    fn some_union(&mut self, parameters: &[Type], favoured: &[Type]) -> Declaration {
        let ty = Type::new(&self.fresh_global("Choice"), parameters);
        let mut variants = Vec::new();
        for index in 0..2 + self.random.below(3) {
            let count = self.random.below(4);
            let value = |_| if index > 0 && self.random.percent(20) { ty.clone() } else { self.some_part(favoured) };
            variants.push((0..count).map(value).collect());
        }
        Declaration { ty, shape: Shape::Union(variants) }
    }

    fn some_part(&mut self, favoured: &[Type]) -> Type {
        if self.random.percent(30) { self.random.pick(favoured) } else { self.random.pick(&self.palette) }
    }

    /// One of the program's generic structs or unions, of `argument`.
    pub(super) fn other_instance(&mut self, argument: &Type) -> Option<Type> {
        let generic: Vec<_> = self.program.types.iter().filter(|declared| !declared.ty.arguments.is_empty()).collect();
        Some(Type::new(&self.random.pick_any(&generic)?.ty.name, [argument.clone()]))
    }

    /// The palette for the body of a function that is generic in `parameters`.
    pub(super) fn palette_with(&mut self, parameters: &[Type]) -> Vec<Type> {
        let mut palette: Vec<_> = self.palette.iter().filter(|ty| ty.parameters().is_empty()).cloned().collect();
        for parameter in parameters {
            palette.extend([parameter.clone(), parameter.clone(), Type::new("Array", [parameter.clone()])]);
            palette.extend(self.other_instance(parameter));
        }
        palette
    }
}
