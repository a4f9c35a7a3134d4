//! Decides which neighbours on a line have a space between them.

use crate::source::Span;
use crate::syntax::lexer::{Bracket, Token};
use crate::syntax::tree::TreeKind;

pub(super) struct Spacing<'a> {
    tokens: &'a [(Token, Span)],
    text: &'a str,
    /// For each token, the index of the innermost opener around it. A closer counts as inside its brackets.
    openers: Vec<Option<usize>>,
    /// For each token, whether it opens a group with a `--` of its own.
    opens_signature: Vec<bool>,
}

impl<'a> Spacing<'a> {
    pub(super) fn new(tokens: &'a [(Token, Span)], text: &'a str) -> Spacing<'a> {
        let mut spacing = Spacing { tokens, text, openers: Vec::new(), opens_signature: vec![false; tokens.len()] };
        let mut open = Vec::new();
        for (index, (token, span)) in tokens.iter().enumerate() {
            spacing.openers.push(open.last().copied());
            match (token, open.last()) {
                (Token::Open(_), _) => open.push(index),
                (Token::Close(_), _) => _ = open.pop(),
                (_, Some(&opener)) if &text[span.range()] == "--" => spacing.opens_signature[opener] = true,
                _ => {}
            }
        }
        spacing
    }

    /// For any token but the first.
    pub(super) fn has_space_before(&self, index: usize) -> bool {
        let opener = self.openers[index];
        let is_in_arguments = opener.is_some_and(|at| matches!(self.tokens[at].0, Token::Open(Bracket::Angle)));
        match (&self.tokens[index - 1].0, &self.tokens[index].0) {
            // Without the space these would be an arrow.
            (_, Token::Close(Bracket::Angle)) => self.written(index - 1) == "-",
            (Token::Open(_), _) | (_, Token::Close(_)) => opener.is_some_and(|at| self.is_padded(at)),
            (_, Token::Open(Bracket::Angle)) => false,
            // The author chooses between `p.x` and `p .x`.
            (Token::Path(_) | Token::Leaf(TreeKind::Field(_)), Token::Leaf(TreeKind::Field(_))) => {
                self.tokens[index - 1].1.end < self.tokens[index].1.start
            }
            (Token::Path(_), Token::Open(Bracket::Round)) => self.opens_signature[index] || !self.is_name(index - 1),
            (Token::Leaf(TreeKind::Label(_)), _) if is_in_arguments => !self.is_name(index),
            _ => !(is_in_arguments && (self.joins_bounds(index) || self.joins_bounds(index - 1))),
        }
    }

    /// Blocks and lists of identifiers have a space inside each bracket.
    fn is_padded(&self, opener: usize) -> bool {
        match &self.tokens[opener..] {
            [(Token::Open(Bracket::Square), _), (Token::Path(first), _), ..] => first.is_identifier,
            rest => matches!(rest, [(Token::Open(Bracket::Brace), _), ..]),
        }
    }

    /// The `+` of `<T:A+B>`.
    fn joins_bounds(&self, index: usize) -> bool {
        self.written(index) == "+" && self.is_name(index - 1) && self.is_name(index + 1)
    }

    fn is_name(&self, index: usize) -> bool {
        self.written(index).starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
    }

    fn written(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |(_, span)| &self.text[span.range()])
    }
}
