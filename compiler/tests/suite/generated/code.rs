//! Stack code as token trees, which the generator builds, the model runs and the compiler reads as text.

use std::fmt::{self, Display, Formatter};
use std::iter::Peekable;
use std::str::Chars;

use smol_str::SmolStr;

use super::types::Type;

#[derive(Clone, Debug)]
pub(super) enum Node {
    /// A name or a literal.
    Word(SmolStr),
    /// A use of a function or a method, with its effect there. Only the model sees that, and chooses the impl by it.
    /// The word `lambda` has this form too, with the effect of a lambda that may be left early.
    Call(SmolStr, Type),
    Block(Vec<Node>),
    Array(Vec<Node>),
    /// Parentheses and the name just before them: a pattern such as `Some(x)`, or with no name an effect.
    Tuple(SmolStr, Vec<Node>),
    /// Code that adds values of this type to the stack. Only the shrinker sees where it starts and ends.
    Part(Type, Vec<Node>),
}

impl Node {
    pub(super) fn word(text: impl Display) -> Node {
        Node::Word(text.to_string().into())
    }

    /// The effect of a lambda of this type.
    pub(super) fn effect(ty: &Type) -> Node {
        Node::Tuple(SmolStr::default(), vec![Node::word(format_args!("{} -- {}", ty.arguments[0], ty.arguments[1]))])
    }

    pub(super) fn is(&self, text: &str) -> bool {
        matches!(self, Node::Word(word) if word == text)
    }

    pub(super) fn callee(&self) -> Option<&SmolStr> {
        if let Node::Call(name, _) = self { Some(name) } else { None }
    }

    pub(super) fn children(&self) -> &[Node] {
        match self {
            Node::Word(_) | Node::Call(..) => &[],
            Node::Block(code) | Node::Array(code) | Node::Tuple(_, code) | Node::Part(_, code) => code,
        }
    }

    pub(super) fn children_mut(&mut self) -> &mut [Node] {
        match self {
            Node::Word(_) | Node::Call(..) => &mut [],
            Node::Block(code) | Node::Array(code) | Node::Tuple(_, code) | Node::Part(_, code) => code,
        }
    }
}

/// Every node of `code`, each before those inside it.
pub(super) fn descendants(code: &[Node]) -> Vec<&Node> {
    let mut found = Vec::new();
    let mut pending: Vec<_> = code.iter().rev().collect();
    while let Some(node) = pending.pop() {
        found.push(node);
        pending.extend(node.children().iter().rev());
    }
    found
}

/// Reads text whose strings have no escapes.
pub(super) fn parse(text: &str) -> Vec<Node> {
    parse_group(&mut text.chars().peekable())
}

fn parse_group(text: &mut Peekable<Chars>) -> Vec<Node> {
    let mut code = Vec::new();
    while let Some(first) = text.next() {
        code.push(match first {
            ' ' => continue,
            '}' | ']' | ')' => break,
            '{' => Node::Block(parse_group(text)),
            '[' => Node::Array(parse_group(text)),
            '(' => Node::Tuple(SmolStr::default(), parse_group(text)),
            '"' => Node::word(format_args!("\"{}\"", text.take_while(|&c| c != '"').collect::<String>())),
            _ => {
                let mut word = String::from(first);
                word.extend(std::iter::from_fn(|| text.next_if(|&c| !" {}[]()".contains(c))));
                match text.next_if_eq(&'(') {
                    Some(_) => Node::Tuple(word.into(), parse_group(text)),
                    None => Node::Word(word.into()),
                }
            }
        });
    }
    code
}

/// Shows code as source text, with a line for each step.
pub(super) struct Source<'a>(pub(super) &'a [Node]);

impl Display for Source<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut separator = "";
        for node in self.0.iter().filter(|node| !matches!(node, Node::Part(_, code) if code.is_empty())) {
            f.write_str(separator)?;
            match node {
                Node::Word(word) | Node::Call(word, _) => f.write_str(word)?,
                Node::Block(code) => write!(f, "{{ {} }}", Source(code))?,
                Node::Array(code) => write!(f, "[{}]", Source(code))?,
                Node::Tuple(name, code) => write!(f, "{name}({})", Source(code))?,
                Node::Part(_, code) => Source(code).fmt(f)?,
            }
            let last = if let Node::Part(_, code) = node { code.last() } else { None };
            separator = if last.is_some_and(|last| last.is("let") || last.is("print")) { "\n  " } else { " " };
        }
        Ok(())
    }
}
