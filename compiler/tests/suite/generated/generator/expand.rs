//! Fills in the template of a rule.

use smol_str::SmolStr;

use super::literals::spell;
use super::rules::{Rule, hole};
use super::typing::{Bindings, bound};
use super::{Exit, Generator};
use crate::generated::code::{Node, Source};
use crate::generated::program::Function;
use crate::generated::types::Type;

/// What the template calls a function, its real name, and its effect.
type Callee = (SmolStr, SmolStr, Type);

/// One use of a rule.
pub(super) struct Expansion<'g> {
    generator: &'g mut Generator,
    bindings: Bindings,
    /// What the template's own names have become. One that names a row becomes several.
    names: Vec<(SmolStr, Vec<Node>)>,
    /// Likewise for its functions, each with the effect that it has where the template calls it.
    functions: Vec<Callee>,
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
        let (names, functions, exits) = (Vec::new(), Vec::new(), exits.to_vec());
        Expansion { generator, bindings, names, functions, exits, share }.code(&rule.template)
    }

    fn code(&mut self, template: &[Node]) -> Option<Vec<Node>> {
        let outer = self.generator.fallible.clone();
        let code = self.nodes(template);
        self.generator.fallible = outer;
        code
    }

    fn nodes(&mut self, mut template: &[Node]) -> Option<Vec<Node>> {
        let outer = self.generator.scope.len();
        let mut code = Vec::new();
        while let [first, rest @ ..] = template {
            if first.is("fn") && self.functions.is_empty() {
                self.declare_functions(template)?;
            }
            template = rest;
            match (first, rest) {
                (_, [Node::Word(head), Node::Tuple(_, effect), Node::Block(body), rest @ ..]) if first.is("fn") => {
                    self.define(&Type::parse(head), effect, body)?;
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
                (Node::Block(body), [Node::Word(next), ..]) if next == "=>" || next.starts_with("lambda") => {
                    let fallible = self.generator.fallible.take();
                    code.push(Node::Block(self.scoped(body)?));
                    self.generator.fallible = fallible;
                }
                (Node::Block(body), _) => code.push(Node::Block(self.scoped(body)?)),
                // It may be a pattern, whose names stay in scope.
                (Node::Array(items), _) => code.push(Node::Array(self.code(items)?)),
                (Node::Tuple(name, effect), _) if name.is_empty() => {
                    let effect = self.effect(effect)?;
                    let sides = effect.arguments.iter().map(|side| self.generator.program.abbreviated(side));
                    code.push(Node::effect(&Type::new("Fn", sides.collect::<Vec<_>>())));
                }
                (Node::Tuple(name, patterns), _) => code.push(Node::Tuple(name.clone(), self.code(patterns)?)),
                _ if first.is("|") => code.push(first.clone()),
                (Node::Word(choices), _) => {
                    let word = self.generator.random.pick(&choices.split('|').collect::<Vec<_>>());
                    code.extend(self.word(word)?);
                }
                (Node::Part(..) | Node::Call(..), _) => unreachable!("templates are read from text"),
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
        if let Some(pattern) = word.strip_prefix('?') {
            self.generator.fallible = Some(self.resolve(pattern)?);
            return Some(Vec::new());
        }
        // Leaving before the `free` would leak.
        if word == "alloc" {
            self.generator.fallible = None;
        }
        let node = match word.split_once(':') {
            Some(("lambda", effect)) => Node::Call("lambda".into(), self.resolve(effect)?),
            _ if word.starts_with('"') => Node::word(self.placeholders(word)?),
            _ if let Some(name) = word.strip_prefix("..").filter(|name| !name.is_empty()) => {
                Node::word(format_args!("..{}", Source(&self.word(name)?)))
            }
            None if word.split('.').nth(1).is_some_and(|field| field.starts_with(char::is_alphabetic)) => {
                Node::word(self.path(word)?)
            }
            _ if let Some((_, name, effect)) = self.functions.iter().find(|(known, ..)| known == word) => {
                Node::Call(name.clone(), effect.clone())
            }
            _ if word == "::X" => Node::word(format_args!("::f{}", self.generator.choose_field(&mut self.bindings)?)),
            _ if let Some(pattern) = word.strip_prefix('&') => self.existing_name(&Type::parse(pattern))?,
            _ if let Some(ty) = word.strip_prefix("to_") => Node::word(format_args!("to_{}", self.resolve(ty)?)),
            Some((number, ty)) if let Ok(number) = number.parse() => Node::Word(spell(number, &self.resolve(ty)?)),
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

    /// Such as `p.left.X` or `.X`, with the real names of the value and the field.
    fn path(&mut self, template: &str) -> Option<String> {
        let step = |step: &str| match self.names.iter().rfind(|(name, _)| name == step) {
            Some((_, name)) => Some(Source(name).to_string()),
            None if step == "X" => Some(format!("f{}", self.generator.choose_field(&mut self.bindings)?)),
            None => Some(step.to_owned()),
        };
        Some(template.split('.').map(step).collect::<Option<Vec<_>>>()?.join("."))
    }

    /// A string, with the real names in its placeholders.
    fn placeholders(&mut self, template: &str) -> Option<String> {
        let mut pieces = template.split('{');
        let mut text = pieces.next()?.to_owned();
        for piece in pieces {
            let (path, rest) = piece.split_at(piece.find([':', '}'])?);
            text += &format!("{{{}{rest}", self.path(path)?);
        }
        Some(text)
    }

    fn resolve(&mut self, pattern: &str) -> Option<Type> {
        let ty = self.generator.resolve(&Type::parse(pattern), &mut self.bindings)?;
        self.if_nameable(ty)
    }

    /// Refuses a type that mentions a parameter of some other function than the one being made.
    fn if_nameable(&self, ty: Type) -> Option<Type> {
        ty.parameters().iter().all(|parameter| self.generator.parameters.contains(parameter)).then_some(ty)
    }

    fn fill(&mut self, sigil: u8, kind: &str, pattern: &str) -> Option<Node> {
        let ty = self.resolve(pattern)?;
        let mut exits = if sigil == b'$' { Vec::new() } else { self.exits.clone() };
        if sigil != b'^' {
            exits.retain(|exit| exit.word == "return");
        }
        if sigil == b'@' {
            exits.extend(["break", "continue"].map(|word| Exit { word, leaves: ty.clone() }));
        }
        let most = if matches!(sigil, b'$' | b'~') { 2 * self.share + 10 } else { 3 * self.share + 15 };
        let size = self.generator.random.below(most) / 10;
        self.generator.produce(kind, &ty, size, &exits)
    }

    fn existing_name(&mut self, pattern: &Type) -> Option<Node> {
        let known = self.bindings.len();
        let fitting = self.generator.scope.iter().filter_map(|(name, ty)| {
            let is_fit = self.generator.unify(pattern, ty, &mut self.bindings);
            self.bindings.truncate(known);
            is_fit.then_some((name, ty))
        });
        let fitting: Vec<_> = fitting.collect();
        let (name, ty) = self.generator.random.pick_late(&fitting)?;
        self.generator.unify(pattern, ty, &mut self.bindings);
        Some(Node::Word(name.clone()))
    }

    fn effect(&mut self, effect: &[Node]) -> Option<Type> {
        let effect = self.generator.resolve(&effect_pattern(effect), &mut self.bindings)?;
        self.if_nameable(effect)
    }

    /// All are declared before any is defined, since they may call one another.
    fn declare_functions(&mut self, template: &[Node]) -> Option<()> {
        for nodes in template.windows(3).filter(|nodes| nodes[0].is("fn")) {
            let [_, Node::Word(head), Node::Tuple(_, effect)] = nodes else { return None };
            let (name, effect) = (Type::parse(head).name, self.effect(effect)?);
            self.functions.push((name.clone(), self.generator.fresh_global(&name), effect));
        }
        Some(())
    }

    /// `head` is the function's name, with the variables that become parameters inside it.
    fn define(&mut self, head: &Type, effect: &[Node], body: &[Node]) -> Option<()> {
        let mut bindings = self.bindings.clone();
        for variable in head.arguments.iter().filter_map(Type::variable) {
            let parameter = self.generator.generalise(variable, bound(&bindings, variable)?)?;
            bindings.insert(0, (variable, parameter));
        }
        let effect = self.generator.resolve(&effect_pattern(effect), &mut bindings)?;
        let [inputs, outputs]: [Type; 2] = effect.arguments.clone().try_into().ok()?;
        // A call could not say what a parameter stands for that no input has.
        (effect.parameters() == inputs.parameters()).then_some(())?;
        let mut functions = self.functions.clone();
        let (_, name, own_effect) = functions.iter_mut().find(|(known, ..)| *known == head.name)?;
        *own_effect = effect;
        let (name, share) = (name.clone(), self.share);
        let exits = vec![Exit { word: "return", leaves: outputs.clone() }];
        let body = self.generator.in_function(&inputs, |generator| {
            Expansion { generator, bindings, names: Vec::new(), functions, exits, share }.code(body)
        })?;
        self.generator.program.functions.push(Function { name, inputs, outputs, body, implements: None });
        Some(())
    }
}

/// Reads `(A B -- C)` as the type of a lambda.
fn effect_pattern(effect: &[Node]) -> Type {
    let pattern = |node: &Node| if let Node::Word(word) = node { Some(Type::parse(word)) } else { None };
    let side = |nodes: &[Node]| Type::new("Row", nodes.iter().filter_map(pattern).collect::<Vec<_>>());
    Type::new("Fn", effect.split(|node| node.is("--")).map(side).collect::<Vec<_>>())
}
