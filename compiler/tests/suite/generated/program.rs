//! A generated program: its types, traits and functions.

use std::borrow::Cow;

use smol_str::SmolStr;

use super::code::{Node, descendants};
use super::types::{Substitution, Type};

/// The constructors of the prelude and the library, with how many values each takes.
const CONSTRUCTORS: [(&str, usize); 14] = [
    ("List::Nil", 0),
    ("List::Cons", 2),
    ("Tree::Leaf", 1),
    ("Tree::Fork", 3),
    ("Option::None", 0),
    ("Option::Some", 1),
    ("Result::Ok", 1),
    ("Result::Err", 1),
    ("None", 0),
    ("Some", 1),
    ("Ok", 1),
    ("Err", 1),
    ("Pair", 2),
    ("Unit", 0),
];

#[derive(Clone)]
pub(super) struct Program {
    pub(super) seed: u64,
    pub(super) checks_overflow: bool,
    pub(super) types: Vec<Declaration>,
    /// Other names for some types, which effects and declarations use in their place.
    pub(super) aliases: Vec<(SmolStr, Type)>,
    pub(super) traits: Vec<Trait>,
    /// The first is the entry. It takes a *twist*, a number that shifts some lengths, limits and indices.
    pub(super) functions: Vec<Function>,
}

/// It is generic in the parameters that its inputs mention.
#[derive(Clone)]
pub(super) struct Function {
    pub(super) name: SmolStr,
    pub(super) inputs: Type,
    pub(super) outputs: Type,
    pub(super) body: Vec<Node>,
    /// If this is a method: the trait, with its argument, that it gives to the type of its first input.
    pub(super) implements: Option<Type>,
}

#[derive(Clone)]
pub(super) struct Declaration {
    /// The name, with the parameters if it is generic.
    pub(super) ty: Type,
    pub(super) shape: Shape,
}

#[derive(Clone)]
pub(super) enum Shape {
    /// The fields are called `f0`, `f1` and so on.
    Struct(Vec<Type>),
    /// The variants are called `Case0`, `Case1` and so on. The first is not recursive.
    Union(Vec<Vec<Type>>),
}

/// A trait with one method.
#[derive(Clone)]
pub(super) struct Trait {
    /// The name, with the parameter if it has one.
    pub(super) ty: Type,
    pub(super) parent: Option<Type>,
    pub(super) method: SmolStr,
    /// The inputs of the method that follow `Self`.
    pub(super) operands: Type,
    pub(super) outputs: Type,
}

impl Function {
    pub(super) fn effect(&self) -> Type {
        Type::new("Fn", [self.inputs.clone(), self.outputs.clone()])
    }

    /// The type that a method is for.
    pub(super) fn receiver(&self) -> &Type {
        &self.inputs.items()[0]
    }
}

impl Shape {
    pub(super) fn parts(&self) -> impl Iterator<Item = &Type> {
        let groups = match self {
            Shape::Struct(fields) => std::slice::from_ref(fields),
            Shape::Union(variants) => variants,
        };
        groups.iter().flatten()
    }

    fn substitute(&self, substitution: &Substitution) -> Shape {
        let each = |types: &Vec<Type>| types.iter().map(|ty| ty.substitute(substitution)).collect();
        match self {
            Shape::Struct(fields) => Shape::Struct(each(fields)),
            Shape::Union(variants) => Shape::Union(variants.iter().map(each).collect()),
        }
    }
}

impl Program {
    pub(super) fn declaration(&self, name: &str) -> Option<&Declaration> {
        self.types.iter().find(|declared| declared.ty.name == name)
    }

    /// The parts of a struct or a union, with the arguments of `ty` put in.
    pub(super) fn shape(&self, ty: &Type) -> Option<Cow<'_, Shape>> {
        let Declaration { ty: declared, shape } = self.declaration(&ty.name)?;
        Some(if declared == ty { Cow::Borrowed(shape) } else { Cow::Owned(shape.substitute(&declared.fit(ty)?)) })
    }

    /// `ty` as it is written, with an alias for each part that has one.
    pub(super) fn abbreviated(&self, ty: &Type) -> Type {
        match self.aliases.iter().find(|(_, meaning)| meaning == ty) {
            Some((alias, _)) => Type::named(alias),
            None => Type::new(&ty.name, ty.arguments.iter().map(|part| self.abbreviated(part)).collect::<Vec<_>>()),
        }
    }

    /// The trait that `bound` names, if it is the program's own.
    pub(super) fn trait_of(&self, bound: &Type) -> Option<&Trait> {
        self.traits.iter().find(|declared| declared.ty.name == bound.name)
    }

    /// How many values `word` takes, if it makes a struct or a union.
    pub(super) fn constructor(&self, word: &str) -> Option<usize> {
        let (name, case) = word.split_once("::Case").unwrap_or((word, ""));
        match self.declaration(name).map(|declared| &declared.shape) {
            Some(Shape::Struct(fields)) => Some(fields.len()),
            Some(Shape::Union(variants)) => Some(variants[case.parse::<usize>().ok()?].len()),
            None => CONSTRUCTORS.iter().find(|(known, _)| *known == word).map(|&(_, count)| count),
        }
    }

    /// Whether `function` takes nothing, gives one value, and leads to no word that has an effect.
    pub(super) fn can_be_constant(&self, function: &Function) -> bool {
        let has_effect = |node: &&Node| ["print", "alloc", "share", "opaque"].iter().any(|word| node.is(word));
        let is_pure = || {
            let reached = self.reached_from(vec![function.name.clone()]);
            let mut callees = self.functions.iter().filter(|callee| reached.contains(&callee.name));
            !callees.any(|callee| descendants(&callee.body).iter().any(has_effect))
        };
        function.inputs.items().is_empty() && function.outputs.items().len() == 1 && is_pure()
    }

    /// Keeps the entry, the impls and what they call.
    pub(super) fn remove_unused_functions(&mut self) {
        let methods = self.traits.iter().map(|declared| declared.method.clone());
        self.keep_reachable(methods.collect());
    }

    /// Keeps what the entry needs.
    pub(super) fn remove_unused_definitions(&mut self) {
        let used = self.keep_reachable(Vec::new());
        self.traits.retain(|declared| used.contains(&declared.method));
    }

    /// Keeps the functions that the entry and `used` lead to, and gives their names.
    fn keep_reachable(&mut self, mut used: Vec<SmolStr>) -> Vec<SmolStr> {
        used.push(self.functions[0].name.clone());
        let used = self.reached_from(used);
        self.functions.retain(|function| used.contains(&function.name));
        used
    }

    /// These names, and those of the functions that they lead to. A trait goes by its method.
    fn reached_from(&self, mut used: Vec<SmolStr>) -> Vec<SmolStr> {
        let mut visited = 0;
        while let Some(name) = used.get(visited).cloned() {
            let mut bounds: Vec<_> =
                self.traits.iter().filter(|it| it.method == name).filter_map(|it| it.parent.as_ref()).collect();
            let mut mentions = Vec::new();
            for caller in self.functions.iter().filter(|function| function.name == name) {
                bounds.extend(caller.inputs.parameters().into_iter().filter_map(Type::bound));
                mentions.extend(descendants(&caller.body).into_iter().filter_map(Node::callee));
            }
            mentions.extend(bounds.into_iter().filter_map(|bound| Some(&self.trait_of(bound)?.method)));
            for name in mentions {
                if !used.contains(name) {
                    used.push(name.clone());
                }
            }
            visited += 1;
        }
        used
    }
}
