//! Tokens with their places in lines, and how well their brackets agree with their indentation.

use crate::repair::Cost;
use crate::repair::usage::USAGE;
use crate::source::{FileId, SourceFile, Span};
use crate::syntax::lexer::{Bracket, Lexer, Token};
use crate::syntax::tree::{Literal, TreeKind};

/// For a line or a closer that is not indented as its group is.
const ODD_INDENTATION: Cost = 25;
/// For a group that begins in the middle of a line, and goes on in the next.
const RUN_ON: Cost = 15;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Open,
    Close,
}

#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub(super) span: Span,
    /// Those of type arguments do not count.
    pub(super) bracket: Option<(Side, Bracket)>,
    /// Its symbol in [`usage`](crate::repair::usage), as far as that can be told without scopes.
    pub(super) symbol: &'a str,
    pub(super) line: usize,
    /// Of its line. `None` suits any group.
    pub(super) indentation: Option<usize>,
}

pub(super) fn read(source: &SourceFile, file: FileId) -> Vec<Placed<'_>> {
    let mut placed: Vec<Placed> = Vec::new();
    for (token, span) in Lexer::new(&source.text, file) {
        let text = &source.text[span.range()];
        let (bracket, symbol) = match token {
            Token::Open(bracket) if bracket != Bracket::Angle => (Some((Side::Open, bracket)), text),
            Token::Close(bracket) if bracket != Bracket::Angle => (Some((Side::Close, bracket)), text),
            Token::Path(path) if path.is_identifier => (None, "<id>"),
            // The table has no braces for the names of `let`. It follows a block as this word does.
            Token::Path(_) if text == "let" => (None, "each"),
            _ if USAGE.symbol(text) != 0 => (None, text),
            Token::Leaf(TreeKind::Literal(Literal::Text(_))) => (None, "<text>"),
            Token::Leaf(TreeKind::Literal(_)) => (None, "<number>"),
            _ => (None, "<name>"),
        };
        let line = source.line_of(span.start);
        let indentation = match placed.last() {
            Some(last) if last.line == line => last.indentation,
            _ => Some(source.text[source.line_range(line)].chars().take_while(|next| next.is_whitespace()).count()),
        };
        placed.push(Placed { span, bracket, symbol, line, indentation });
    }
    placed
}

/// How unusual the layout of `tokens` is, and the opener that the one at `closer` matches. `None` if some do not match.
pub(super) fn judge(tokens: &[Placed], closer: usize) -> Option<(Cost, Option<usize>)> {
    // For each open group, its opener and the indentation of its first line.
    let mut open: Vec<(usize, Option<usize>)> = Vec::new();
    let (mut cost, mut partner) = (0, None);
    for (index, token) in tokens.iter().enumerate() {
        let starts_line = index == 0 || tokens[index - 1].line != token.line;
        let is_odd = match (token.bracket, open.last_mut()) {
            (Some((Side::Close, bracket)), _) => {
                let (opener, _) = open.pop().filter(|&(at, _)| tokens[at].bracket == Some((Side::Open, bracket)))?;
                partner = partner.or((index == closer).then_some(opener));
                let hangs = tokens[opener + 1].line != tokens[opener].line;
                cost += if !hangs && token.line != tokens[opener].line { RUN_ON } else { 0 };
                match starts_line {
                    true => token.indentation.is_some() && token.indentation != tokens[opener].indentation,
                    false => hangs,
                }
            }
            _ if !starts_line => false,
            (_, Some((opener, first))) => {
                *first = first.or(token.indentation);
                token.indentation <= tokens[*opener].indentation || token.indentation != *first
            }
            (_, None) => token.indentation > Some(0),
        };
        cost += if is_odd { ODD_INDENTATION } else { 0 };
        if let Some((Side::Open, _)) = token.bracket {
            open.push((index, None));
        }
    }
    open.is_empty().then_some((cost, partner))
}
