//! Edits that translate what was written as in another language: `a * b + c`, `if c { … } else { … }`, `x = 1`.
//!
//! What such code means depends on which language that was, so each translation is only a guess.

use super::Editor;
use crate::repair::Cost;
use crate::repair::edits::{Edit, Slip};
use crate::repair::tokens::{Reading, Shape};

/// Such code, where it is faulted, has hardly any other explanation.
const HABIT: Cost = 15;

/// Those that bind least tightly come first.
const OPERATORS: [&[&str]; 6] =
    [&["or"], &["and"], &["==", "!=", "<", "<=", ">", ">="], &["+", "-"], &["*", "/", "%"], &["^"]];

/// A longer expression is left alone.
const MOST_TOKENS: usize = 60;

/// Code in postfix order, and the index of the token after those that it stands for.
type Translation = (String, usize);

impl Editor<'_> {
    /// Translates the code that starts at `index`, if the fault lies in it.
    pub(super) fn translate(&mut self, index: usize) {
        let tokens = self.tokens;
        if tokens.reading_at(index) != Reading::Code {
            return;
        }
        // One operator without brackets is an exchange of neighbours.
        let infix = self.expression(index, 0, index + MOST_TOKENS).filter(|&(_, end)| end > index + 3);
        let infix = infix.filter(|&(_, end)| !self.continues_infix(end));
        let translations = [
            (infix, "an operator comes after its operands"),
            (self.control(index), "a word comes after its blocks"),
            (self.assignment(index), "a value is named with `let`"),
            (self.bare_names(index), "the names of `let` stand in braces"),
        ];
        for (translation, reason) in translations {
            let Some((text, end)) = translation else { continue };
            let span = tokens.row[index].span.to(tokens.row[end - 1].span);
            if span.contains(self.clues.fault.primary.span) && text != self.text(span) {
                self.edits.push(Edit { is_guess: true, ..Edit::new(Slip::Wrong, span, text, HABIT).because(reason) });
            }
        }
    }

    /// Whether an infix expression goes on at `index`, on whatever line.
    pub(super) fn continues_infix(&self, index: usize) -> bool {
        let is_operator = |text: &str| OPERATORS.iter().any(|row| row.contains(&text));
        self.tokens.row.get(index).is_some_and(|token| is_operator(&token.text))
            && self.operand(index + 1, index + MOST_TOKENS).is_some()
    }

    /// Reads infix code on one line, up to the token `limit` or an operator that binds less tightly than `least`.
    fn expression(&self, start: usize, least: usize, limit: usize) -> Option<Translation> {
        let row = &self.tokens.row;
        let (mut text, mut next) = self.operand(start, limit)?;
        while let Some([operator, operand]) = row.get(next..next + 2)
            && !operator.starts_line
            && !operand.starts_line
            && let Some(level) = OPERATORS.iter().position(|row| row.contains(&operator.text.as_str()))
            && level >= least
            && let Some((right, end)) = self.expression(next + 1, level + usize::from(operator.text != "^"), limit)
        {
            let is_lazy = matches!(operator.text.as_str(), "and" | "or");
            let right = if is_lazy { format!("{{ {right} }}") } else { right };
            (text, next) = (format!("{text} {right} {}", operator.text), end);
        }
        Some((text, next))
    }

    /// A literal, a name with its fields, or an expression in round brackets.
    fn operand(&self, start: usize, limit: usize) -> Option<Translation> {
        let row = &self.tokens.row;
        let first = row.get(start).filter(|_| start < limit)?;
        if first.text == "(" {
            let (text, end) = self.expression(start + 1, 0, limit)?;
            return (end == first.partner).then_some((text, end + 1));
        }
        let fields = row[start + 1..].iter().take_while(|token| token.text.starts_with('.')).count();
        let text = self.text(first.span.to(row[start + fields].span));
        matches!(first.shape, Shape::Literal | Shape::Local | Shape::Own).then(|| (text.into(), start + fields + 1))
    }

    /// The tokens from `start` up to `end`, in postfix order if they are in infix.
    fn postfix(&self, start: usize, end: usize) -> String {
        match self.expression(start, 0, end.min(start + MOST_TOKENS)) {
            Some((text, read)) if read == end => text,
            _ => self.text(self.tokens.row[start].span.to(self.tokens.row[end - 1].span)).into(),
        }
    }

    /// The start of each later tree in the same line and group.
    fn rest_of_line(&self, index: usize) -> impl Iterator<Item = usize> {
        let later = std::iter::successors(self.tokens.next_tree(index), |&tree| self.tokens.next_tree(tree));
        later.take_while(|&tree| !self.tokens.row[tree].starts_line)
    }

    /// `if condition { … } else { … }` and `while condition { … }`. The condition of `if` may have come before it.
    fn control(&self, index: usize) -> Option<Translation> {
        let (tokens, word) = (self.tokens, self.tokens.row[index].text.as_str());
        if !matches!(word, "if" | "while") {
            return None;
        }
        let open = self.rest_of_line(index).find(|&tree| tokens.is(tree, "{"))?;
        let (block, next) = (self.text(tokens.tree(open)), tokens.row[open].partner + 1);
        let condition = if open > index + 1 { self.postfix(index + 1, open) + " " } else { String::new() };
        if word == "while" {
            return (open > index + 1).then(|| (format!("{{ {condition}}} {block} while"), next));
        }
        if tokens.is(next, "else") && tokens.is(next + 1, "{") {
            let otherwise = self.text(tokens.tree(next + 1));
            return Some((format!("{condition}{block} {otherwise} if"), tokens.row[next + 1].partner + 1));
        }
        (!tokens.is(next, "{")).then(|| (format!("{condition}{block} when"), next))
    }

    /// `name = value` or `let name = value`, up to the end of the line. A name that is bound already cannot be assigned
    /// to, and a second `let` would only hide it.
    fn assignment(&self, index: usize) -> Option<Translation> {
        let row = &self.tokens.row;
        let name = index + usize::from(self.tokens.is(index, "let"));
        let begins = row[index].starts_line || row[index - 1].shape == Shape::Open;
        if !begins
            || !self.tokens.is(name + 1, "=")
            || row[name].shape != Shape::Local
            || self.is_bound(&row[name].text)
        {
            return None;
        }
        let end = row[self.rest_of_line(name + 1).last()?].partner + 1;
        Some((format!("{} {{ {} }} let", self.postfix(name + 2, end), row[name].text), end))
    }

    /// `a b let`, where the names are not defined.
    fn bare_names(&self, index: usize) -> Option<Translation> {
        let row = &self.tokens.row;
        let is_new = |&at: &usize| row[at].shape == Shape::Local && !self.is_bound(&row[at].text);
        let end = (index..row.len()).take(MOST_TOKENS).take_while(is_new).last()? + 1;
        let names = self.text(row[index].span.to(row[end - 1].span));
        self.tokens.is(end, "let").then(|| (format!("{{ {names} }} let"), end + 1))
    }
}
