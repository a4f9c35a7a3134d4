//! Patterns and paths of fields, which follow the form of any type.

use std::iter;

use smol_str::{SmolStr, format_smolstr};

use super::literals::spell;
use super::{Exit, Generator};
use crate::generated::code::Node;
use crate::generated::program::Shape;
use crate::generated::types::Type;

const DEEPEST: usize = 3;

/// What a pattern may hold.
#[derive(Clone, Copy, PartialEq)]
enum Freedom {
    /// Only what cannot fail, as `let` needs.
    Certain,
    /// No names, so that it can be one of several alternatives.
    Nameless,
    Full,
}

impl Generator {
    /// A `match` on any value. Its arms overlap and may have guards, and the last takes what is left.
    pub(super) fn sift(&mut self, ty: &Type, size: usize, exits: &[Exit]) -> Option<Vec<Node>> {
        let subject_type = self.choose_where(|generator, ty| !generator.cases(ty).is_empty() || ty.name == "Array")?;
        let subject = self.produce("value", &subject_type, size / 3, &[])?;
        let mut arms = Vec::new();
        for left in (0..2 + self.random.below(3)).rev() {
            let outer = self.scope.len();
            if left == 0 {
                arms.extend(self.pattern(&subject_type, 1, Freedom::Certain));
            } else {
                arms.extend(self.pattern(&subject_type, DEEPEST, Freedom::Full));
                if self.random.percent(40) {
                    let guard = self.walled(|generator| generator.produce("noisy", &Type::named("bool"), 1, &[]))?;
                    arms.push(Node::Block(vec![guard]));
                }
            }
            arms.extend([Node::word("=>"), Node::Block(vec![self.produce("value", ty, size / 3, exits)?])]);
            self.scope.truncate(outer);
        }
        Some(vec![subject, Node::Block(arms), Node::word("match")])
    }

    /// Values, and a `let` that takes them apart.
    pub(super) fn unpack(&mut self, size: usize) -> Option<Vec<Node>> {
        let record = self.choose_where(|generator, ty| !generator.fields(ty).is_empty());
        let record = record.unwrap_or_else(|| Type::new("Pair", [self.any_of_class('T'), self.any_of_class('T')]));
        let mut types = vec![record];
        if self.random.percent(50) {
            types.insert(self.random.below(2), self.any_of_class('T'));
        }
        let values = self.each(&types, size)?;
        let patterns = types.iter().flat_map(|ty| self.pattern(ty, DEEPEST, Freedom::Certain)).collect();
        Some([values, vec![Node::Block(patterns), Node::word("let")]].concat())
    }

    /// A name in scope, and the fields that lead from it to a `ty`: `v1.f0.left`.
    pub(super) fn path(&mut self, ty: &Type) -> Option<Node> {
        let (mut paths, mut found) = (self.scope.clone(), Vec::new());
        for _ in 0..DEEPEST {
            let longer = |(path, owner): (SmolStr, Type)| {
                self.fields(&owner).into_iter().map(move |(field, ty)| (format_smolstr!("{path}.{field}"), ty))
            };
            paths = paths.into_iter().flat_map(longer).collect();
            found.extend(paths.iter().filter(|(_, end)| end == ty).map(|(path, _)| path.clone()));
        }
        self.random.pick_any(&found).map(Node::Word)
    }

    /// Several nodes if it has alternatives. Its names come into scope.
    fn pattern(&mut self, ty: &Type, depth: usize, freedom: Freedom) -> Vec<Node> {
        let can_fail = freedom != Freedom::Certain;
        let cases = if can_fail || !self.fields(ty).is_empty() { self.cases(ty) } else { Vec::new() };
        if depth > 0 && (depth == DEEPEST || self.random.percent(55)) {
            if can_fail && self.random.percent(15) {
                let [first, second] = [(); 2].map(|()| self.pattern(ty, depth, Freedom::Nameless));
                return [first, vec![Node::word("|")], second].concat();
            }
            if can_fail && ty.name == "Array" {
                return vec![self.array_pattern(ty, depth, freedom)];
            }
            if let Some((name, parts)) = self.random.pick_any(&cases) {
                let inner: Vec<_> = parts.iter().flat_map(|part| self.pattern(part, depth - 1, freedom)).collect();
                return vec![if inner.is_empty() { Node::Word(name) } else { Node::Tuple(name, inner) }];
            }
        }
        if freedom == Freedom::Nameless || self.random.percent(20) { vec![Node::word("_")] } else { self.bind(ty) }
    }

    fn array_pattern(&mut self, ty: &Type, depth: usize, freedom: Freedom) -> Node {
        let count = self.random.pick(&[0, 1, 1, 2, 2, 3]);
        let mut parts: Vec<_> = (0..count).map(|_| self.pattern(&ty.arguments[0], depth - 1, freedom)).collect();
        if self.random.percent(65) {
            let is_named = freedom == Freedom::Full && self.random.percent(60);
            let name = if is_named { self.bind_one(ty) } else { SmolStr::default() };
            parts.insert(self.random.below(count + 1), vec![Node::word(format_args!("..{name}"))]);
        }
        Node::Array(parts.concat())
    }

    /// What a pattern for `ty` can start with, each with the types of its parts. A literal has none.
    fn cases(&self, ty: &Type) -> Vec<(SmolStr, Vec<Type>)> {
        let case = |name: &str, parts: &[&Type]| (name.into(), parts.iter().copied().cloned().collect());
        let literals = |words: &[&str]| words.iter().map(|word| case(word, &[])).collect();
        match (ty.name.as_str(), ty.arguments.as_slice()) {
            ("Option", [value]) => vec![case("Some", &[value]), case("None", &[])],
            ("Result", [value, error]) => vec![case("Ok", &[value]), case("Err", &[error])],
            ("Pair", [left, right]) => vec![case("Pair", &[left, right])],
            ("List", [value]) => vec![case("Cons", &[value, ty]), case("Nil", &[])],
            ("Tree", [value]) => vec![case("Fork", &[ty, value, ty]), case("Leaf", &[value])],
            ("bool", _) => literals(&["true", "false"]),
            ("char", _) => literals(&["'a'", "'b'", "'é'"]),
            ("String", _) => literals(&["\"\"", "\"a\"", "\"é\""]),
            _ if ty.integer().is_some() => (-1..4).map(|number| (spell(number, ty), Vec::new())).collect(),
            _ => match self.program.shape(ty).map(|shape| shape.into_owned()) {
                Some(Shape::Struct(fields)) => vec![(ty.name.clone(), fields)],
                Some(Shape::Union(variants)) => (0..).map(|case| format_smolstr!("Case{case}")).zip(variants).collect(),
                None => Vec::new(),
            },
        }
    }

    /// The names and types of the fields, if `ty` is a struct.
    fn fields(&self, ty: &Type) -> Vec<(SmolStr, Type)> {
        match self.program.shape(ty).as_deref() {
            Some(Shape::Struct(fields)) => (0..).map(|index| format_smolstr!("f{index}")).zip(fields.clone()).collect(),
            _ if ty.name == "Pair" => iter::zip(["left", "right"].map(SmolStr::new), ty.arguments.clone()).collect(),
            _ => Vec::new(),
        }
    }
}
