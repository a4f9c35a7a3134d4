//! Fills in the template of a rule.

use std::mem;

use smol_str::SmolStr;

use super::literals::spell;
use super::rules::{Rule, hole};
use super::typing::Bindings;
use super::{Exit, Generator};
use crate::generated::code::Node;
use crate::generated::program::Function;
use crate::generated::types::Type;

/// One use of a rule.
pub(super) struct Expansion<'g> {
    generator: &'g mut Generator,
    bindings: Bindings,
    /// What the template's own names have become. One that names a row becomes several.
    names: Vec<(SmolStr, Vec<Node>)>,
    exits: Vec<Exit>,
    /// The mean size of a hole, in tenths.
    share: usize,
}

impl Expansion<'_> {
    /// Gives nothing if the rule needs a type or a name that is not there.
    pub(super) fn of(
        generator: &mut Generator,
        rule: &Rule,
        bindings: Bindings,
        size: usize,
        exits: &[Exit],
    ) -> Option<Vec<Node>> {
        let share = size.saturating_sub(1) * 10 / rule.holes;
        Expansion { generator, bindings, names: Vec::new(), exits: exits.to_vec(), share }.code(&rule.template)
    }

    fn code(&mut self, mut template: &[Node]) -> Option<Vec<Node>> {
        let outer = self.generator.scope.len();
        let mut code = Vec::new();
        while let [first, rest @ ..] = template {
            template = rest;
            match (first, rest) {
                (_, [Node::Word(name), Node::Tuple(_, effect), Node::Block(body), rest @ ..]) if first.is("fn") => {
                    self.define(name, effect, body)?;
                    template = rest;
                }
                (_, [Node::Block(body), rest @ ..]) if first.is("=>") => {
                    code.extend([first.clone(), Node::Block(self.code(body)?)]);
                    self.generator.scope.truncate(outer);
                    template = rest;
                }
                (Node::Block(names), [next, ..]) if next.is("let") => match self.code(names)? {
                    names if names.is_empty() => template = &rest[1..],
                    names => code.push(Node::Block(names)),
                },
                (Node::Block(body), _) => code.push(Node::Block(self.scoped(body)?)),
                (Node::Array(items), _) => code.push(Node::Array(self.scoped(items)?)),
                (Node::Tuple(name, effect), _) if name.is_empty() => {
                    code.push(Node::Tuple(
                        name.clone(),
                        vec![Node::word(self.effect(effect)?.map(|it| it.to_string()).join(" -- "))],
                    ));
                }
                (Node::Tuple(name, patterns), _) => code.push(Node::Tuple(name.clone(), self.code(patterns)?)),
                (Node::Word(choices), _) => {
                    let word = self.generator.random.pick(&choices.split('|').collect::<Vec<_>>());
                    code.extend(self.word(word)?);
                }
                (Node::Part(..), _) => unreachable!("templates are read from text"),
            }
        }
        Some(code)
    }

    fn scoped(&mut self, template: &[Node]) -> Option<Vec<Node>> {
        let outer = self.generator.scope.len();
        let code = self.code(template);
        self.generator.scope.truncate(outer);
        code
    }

    fn word(&mut self, word: &str) -> Option<Vec<Node>> {
        if let Some((_, code)) = self.names.iter().rfind(|(name, _)| name == word) {
            return Some(code.clone());
        }
        if let Some((kind, ty)) = hole(word) {
            return self.fill(word.as_bytes()[0], kind, ty).map(|part| vec![part]);
        }
        let node = match word.split_once(':') {
            _ if word == "f" || word == "g" => Node::Word(self.name_function(word)),
            _ if word == "::X" => Node::word(format_args!("::f{}", self.generator.choose_field(&mut self.bindings)?)),
            _ if let Some(pattern) = word.strip_prefix('&') => self.existing_name(&Type::parse(pattern))?,
            _ if let Some(ty) = word.strip_prefix("to_") => Node::word(format_args!("to_{}", self.resolve(ty)?)),
            Some((number, ty)) if let Ok(number) = number.parse() => spell(number, &self.resolve(ty)?),
            Some((name, ty)) if name.starts_with(char::is_lowercase) => {
                let names = match ty {
                    "" => vec![Node::Word(self.generator.fresh_name())],
                    _ => self.resolve(ty).map(|ty| self.generator.bind(&ty))?,
                };
                self.names.push((name.into(), names.clone()));
                return Some(names);
            }
            _ => Node::word(word),
        };
        Some(vec![node])
    }

    fn resolve(&mut self, pattern: &str) -> Option<Type> {
        self.generator.resolve(&Type::parse(pattern), &mut self.bindings)
    }

    fn fill(&mut self, sigil: u8, kind: &str, pattern: &str) -> Option<Node> {
        let ty = self.resolve(pattern)?;
        let mut exits = if sigil == b'$' { Vec::new() } else { self.exits.clone() };
        if sigil == b'@' {
            exits.retain(|exit| exit.word == "return");
            exits.extend(["break", "continue"].map(|word| Exit { word, leaves: ty.clone() }));
        }
        let most = if sigil == b'$' { 2 * self.share + 10 } else { 3 * self.share + 15 };
        let size = self.generator.random.below(most) / 10;
        self.generator.produce(kind, &ty, size, &exits)
    }

    fn existing_name(&mut self, pattern: &Type) -> Option<Node> {
        let fitting = self.generator.scope.iter().filter_map(|(name, ty)| {
            let mut bindings = self.bindings.clone();
            self.generator.unify(pattern, ty, &mut bindings).then(|| (name.clone(), bindings))
        });
        let fitting: Vec<_> = fitting.collect();
        let name;
        (name, self.bindings) = self.generator.random.pick_late(&fitting)?;
        Some(Node::Word(name))
    }

    /// The inputs and the outputs.
    fn effect(&mut self, effect: &[Node]) -> Option<[Type; 2]> {
        let mut sides = [Vec::new(), Vec::new()];
        for (side, patterns) in sides.iter_mut().zip(effect.split(|node| node.is("--"))) {
            for pattern in patterns {
                let Node::Word(pattern) = pattern else { return None };
                side.push(self.resolve(pattern)?);
            }
        }
        Some(sides.map(|types| Type::row(&types)))
    }

    fn name_function(&mut self, word: &str) -> SmolStr {
        if let Some((_, code)) = self.names.iter().find(|(name, _)| name == word)
            && let [Node::Word(name)] = code.as_slice()
        {
            return name.clone();
        }
        let name = self.generator.fresh_global(word);
        self.names.push((word.into(), vec![Node::Word(name.clone())]));
        name
    }

    fn define(&mut self, name: &str, effect: &[Node], body: &[Node]) -> Option<()> {
        let [inputs, outputs] = self.effect(effect)?;
        let name = self.name_function(name);
        let scope = mem::take(&mut self.generator.scope);
        let exits = mem::replace(&mut self.exits, vec![Exit { word: "return", leaves: outputs.clone() }]);
        let body = self.code(body);
        (self.generator.scope, self.exits) = (scope, exits);
        self.generator.program.functions.push(Function { name, inputs, outputs, body: body? });
        Some(())
    }
}
