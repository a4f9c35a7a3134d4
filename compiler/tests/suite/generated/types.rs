//! The types of generated code, and the patterns by which rules name them.

use std::fmt::{self, Display, Formatter};
use std::slice;

use smol_str::SmolStr;

pub(super) const INTEGERS: [&str; 8] = ["i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64"];
pub(super) const FLOATS: [&str; 2] = ["f32", "f64"];

/// What some parameters stand for, by their names.
pub(super) type Substitution = Vec<(SmolStr, Type)>;

/// A name and its arguments. `Fn<A,B>` is a lambda, and `Row<…>` is any number of values but one.
///
/// A *parameter* of generic code is called `A1`, `A2` and so on, and its argument is its bound. A *variable* is a
/// single letter, and stands in a rule for any type, parameters included.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Type {
    pub(super) name: SmolStr,
    pub(super) arguments: Vec<Type>,
}

impl Type {
    pub(super) fn new(name: &str, arguments: impl Into<Vec<Type>>) -> Type {
        Type { name: name.into(), arguments: arguments.into() }
    }

    pub(super) fn named(name: &str) -> Type {
        Type::new(name, [])
    }

    pub(super) fn row(types: &[Type]) -> Type {
        match types.iter().flat_map(Type::items).cloned().collect::<Vec<_>>() {
            items if items.len() == 1 => items[0].clone(),
            items => Type::new("Row", items),
        }
    }

    /// Reads the form that rules use, such as `Map<K,Array<T>>`.
    pub(super) fn parse(text: &str) -> Type {
        let Some((name, inside)) = text.strip_suffix('>').and_then(|text| text.split_once('<')) else {
            return Type::named(text);
        };
        let mut depth = 0;
        let arguments = inside.split(|c| {
            depth += i32::from(c == '<') - i32::from(c == '>');
            c == ',' && depth == 0
        });
        Type::new(name, arguments.map(Type::parse).collect::<Vec<_>>())
    }

    /// The type of each value that this puts on the stack.
    pub(super) fn items(&self) -> &[Type] {
        if self.name == "Row" { &self.arguments } else { slice::from_ref(self) }
    }

    pub(super) fn variable(&self) -> Option<char> {
        self.name.chars().next().filter(|_| self.name.len() == 1)
    }

    pub(super) fn parameter(number: usize, bound: Option<Type>) -> Type {
        Type::new(&format!("A{number}"), Vec::from_iter(bound))
    }

    pub(super) fn is_parameter(&self) -> bool {
        matches!(self.name.as_bytes(), [b'A', b'0'..=b'9', ..])
    }

    pub(super) fn bound(&self) -> Option<&Type> {
        self.arguments.first().filter(|_| self.is_parameter())
    }

    /// The parameters that this mentions, each once, from left to right.
    pub(super) fn parameters(&self) -> Vec<&Type> {
        if self.is_parameter() {
            return vec![self];
        }
        let mut found = Vec::new();
        for parameter in self.arguments.iter().flat_map(Type::parameters) {
            if !found.contains(&parameter) {
                found.push(parameter);
            }
        }
        found
    }

    pub(super) fn substitute(&self, substitution: &Substitution) -> Type {
        if let Some((_, ty)) = substitution.iter().find(|(name, _)| *name == self.name) {
            return ty.clone();
        }
        Type {
            name: self.name.clone(),
            arguments: self.arguments.iter().map(|it| it.substitute(substitution)).collect(),
        }
    }

    /// What each of [`Type::parameters`] must be for this to become `ty`, whatever their bounds.
    pub(super) fn fit(&self, ty: &Type) -> Option<Substitution> {
        let mut found = Vec::new();
        self.fits(ty, &mut found).then_some(found)
    }

    fn fits(&self, ty: &Type, found: &mut Substitution) -> bool {
        if !self.is_parameter() {
            return (&self.name, self.arguments.len()) == (&ty.name, ty.arguments.len())
                && self.arguments.iter().zip(&ty.arguments).all(|(part, ty)| part.fits(ty, found));
        }
        if let Some((_, known)) = found.iter().find(|(name, _)| *name == self.name) {
            return known == ty;
        }
        found.push((self.name.clone(), ty.clone()));
        true
    }

    pub(super) fn is_float(&self) -> bool {
        FLOATS.contains(&self.name.as_str())
    }

    pub(super) fn integer(&self) -> Option<Integer> {
        Integer::named(&self.name)
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let arguments: Vec<_> = self.arguments.iter().map(Type::to_string).collect();
        match self.name.as_str() {
            "Row" => f.write_str(&arguments.join(" ")),
            "Fn" => write!(f, "({})", arguments.join(" -- ")),
            name if arguments.is_empty() || self.is_parameter() => f.write_str(name),
            name => write!(f, "{name}<{}>", arguments.join(" ")),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Integer {
    pub(super) bits: u32,
    is_signed: bool,
}

impl Integer {
    pub(super) const I64: Integer = Integer { bits: 64, is_signed: true };

    pub(super) fn named(name: &str) -> Option<Integer> {
        let index = INTEGERS.iter().position(|&known| known == name)?;
        Some(Integer { bits: 8 << (index % 4), is_signed: index < 4 })
    }

    pub(super) fn least(self) -> i128 {
        if self.is_signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    pub(super) fn greatest(self) -> i128 {
        self.least() + (1 << self.bits) - 1
    }

    pub(super) fn wrap(self, number: i128) -> i128 {
        number.wrapping_sub(self.least()).rem_euclid(1 << self.bits) + self.least()
    }
}
