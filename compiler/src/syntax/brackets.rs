//! Matches brackets, making trees of tokens.
//!
//! Where they do not match, the bracket that is left over is seldom the one at fault. So a faulty file is read
//! again under several guesses at what was meant, and the reading with the fewest faults is kept.

use std::rc::Rc;

use super::errors::brackets as errors;
use super::items::Keyword;
use super::lexer::{Bracket, Lexer, Path, Token};
use super::limits;
use super::tree::{Group, Tree, TreeKind, Word};
use crate::diagnostics::Diagnostic;
use crate::source::{FileId, Span};

#[derive(Clone, Copy)]
struct Guess {
    /// Indentation and definition words tell which group a closer ends.
    trusts_layout: bool,
    /// A group without a closer ends where the code is no longer indented.
    ends_at_dedent: bool,
    /// A closer of the wrong kind was meant to close the innermost group.
    closer_is_mistyped: bool,
    strings_end_with_line: bool,
}

const AS_WRITTEN: Guess =
    Guess { trusts_layout: false, ends_at_dedent: false, closer_is_mistyped: false, strings_end_with_line: false };
const BY_LAYOUT: Guess = Guess { trusts_layout: true, ends_at_dedent: true, ..AS_WRITTEN };

/// Earlier ones win ties.
const GUESSES: [Guess; 5] = [
    Guess { strings_end_with_line: true, ..BY_LAYOUT },
    Guess { closer_is_mistyped: true, ..BY_LAYOUT },
    BY_LAYOUT,
    Guess { ends_at_dedent: false, ..BY_LAYOUT },
    Guess { closer_is_mistyped: true, ..AS_WRITTEN },
];

struct Reading {
    file: Group,
    faults: Vec<Diagnostic>,
    /// The openers that were left over at the end.
    unclosed: Vec<Span>,
    /// Whether it has no more faults than any reading must have.
    is_optimal: bool,
}

pub(super) fn read(text: &str, file: FileId, diagnostics: &mut Vec<Diagnostic>) -> Group {
    let mut best = Matcher::read(text, file, AS_WRITTEN, &[]);
    if !best.file.is_whole && !best.file.trees.is_empty() {
        let (suspects, mut most_faults) = (std::mem::take(&mut best.unclosed), best.faults.len());
        for guess in GUESSES {
            let reading = Matcher::read(text, file, guess, &suspects);
            if (1..=most_faults).contains(&reading.faults.len()) {
                (most_faults, best) = (reading.faults.len() - 1, reading);
                if best.is_optimal {
                    break;
                }
            }
        }
    }
    diagnostics.append(&mut best.faults);
    best.file
}

struct Open {
    bracket: Bracket,
    span: Span,
    /// Where its contents start in [`Matcher::trees`].
    first: usize,
    /// Of the line that it stands on.
    indentation: usize,
    is_whole: bool,
}

struct Matcher<'a> {
    text: &'a str,
    guess: Guess,
    /// The contents of the file and of every open group, end to end.
    trees: Vec<Tree>,
    open: Vec<Open>,
    indentation: usize,
    /// The last closer that ended a group of several lines from the middle of a line.
    early_closer: Option<(Span, Span)>,
    /// Whether the outermost open group seems to lack a closer. Elsewhere, odd indentation means nothing.
    is_in_suspect: bool,
    faults: Vec<Diagnostic>,
}

impl Matcher<'_> {
    /// `suspects` are the openers that are never closed if the text is taken as written.
    fn read(text: &str, file: FileId, guess: Guess, suspects: &[Span]) -> Reading {
        let whole = Span::new(file, 0..text.len());
        let mut lexer = Lexer::new(text, file);
        lexer.strings_end_with_line = guess.strings_end_with_line;
        let (trees, open, faults) = (Vec::new(), Vec::new(), Vec::new());
        let mut matcher =
            Matcher { text, guess, trees, open, indentation: 0, early_closer: None, is_in_suspect: false, faults };
        let (mut previous, mut surplus) = (whole.before(), 0isize);
        while let Some((token, span)) = lexer.next() {
            if matcher.open.len() == limits::NESTING && matches!(token, Token::Open(_)) {
                let file = Group { trees: Vec::new(), span: whole, is_whole: false };
                return Reading { file, faults: vec![errors::too_deep(span)], unclosed: Vec::new(), is_optimal: false };
            }
            if matcher.faults.len() >= limits::FAULTS {
                break;
            }
            surplus += isize::from(matches!(token, Token::Open(_))) - isize::from(matches!(token, Token::Close(_)));
            // A string without its end takes the closers on its line with it.
            let is_suspect = |open: &Open| lexer.has_unclosed_string || suspects.binary_search(&open.span).is_ok();
            matcher.is_in_suspect = guess.ends_at_dedent && matcher.open.first().is_some_and(is_suspect);
            matcher.take(token, span, previous);
            previous = span;
        }
        let unclosed = matcher.open.iter().map(|open| open.span).collect();
        matcher.abandon(0, whole.after(), None);
        let Matcher { trees, mut faults, .. } = matcher;
        // What an unclosed string has swallowed explains any bracket that is missing.
        let is_cut_short = lexer.has_unclosed_string || lexer.has_given_up();
        let is_whole = faults.is_empty() && !is_cut_short;
        let only_lacks_brackets = !is_cut_short && faults.len() <= surplus.unsigned_abs();
        faults.retain(|_| !is_cut_short);
        faults.append(&mut lexer.faults);
        let is_optimal = only_lacks_brackets || faults.len() == 1;
        Reading { file: Group { trees, span: whole, is_whole }, faults, unclosed, is_optimal }
    }

    fn take(&mut self, token: Token, span: Span, previous: Span) {
        let mut starts_line = false;
        if self.guess.trusts_layout {
            let gap = Span { start: previous.end, end: span.start, ..span };
            if let Some(line_end) = self.text[gap.range()].bytes().rposition(|byte| byte == b'\n') {
                let indentation = self.text[gap.range()][line_end + 1..].chars().count();
                if self.is_in_suspect && !matches!(token, Token::Close(_)) {
                    self.end_groups_by_layout(gap, indentation);
                }
                (self.indentation, starts_line) = (indentation, true);
            }
        }
        match token {
            Token::Leaf(kind) => self.trees.push(Tree { kind, span }),
            Token::Path(Path { is_identifier, qualifiers, name }) => {
                let word = Rc::new(Word { qualifiers, name, arguments: None });
                let kind = if is_identifier { TreeKind::Identifier(word) } else { TreeKind::Word(word) };
                self.trees.push(Tree { kind, span });
            }
            Token::Open(bracket) => {
                self.open.push(Open {
                    bracket,
                    span,
                    first: self.trees.len(),
                    indentation: self.indentation,
                    is_whole: true,
                });
            }
            Token::Close(bracket) => self.take_closer(bracket, span, starts_line),
            Token::ArgumentsCutOff => {
                let outermost = self.open.iter().position(|open| open.bracket == Bracket::Angle);
                self.abandon(outermost.unwrap_or(self.open.len()), previous.after(), None);
            }
        }
    }

    /// Ends the groups that the line after `gap` is not indented within. Code that is not indented at all stays in its
    /// group up to a blank line or a definition.
    fn end_groups_by_layout(&mut self, gap: Span, indentation: usize) {
        let Some(kept) = self.open.iter().position(|open| open.indentation >= indentation) else { return };
        let between = &self.text[gap.range()];
        let line = self.text[gap.end as usize..].lines().next().unwrap_or("");
        let follows_blank = between.split('\n').skip(1).filter(|line| !line.contains("//")).count() > 1;
        let defines = line.starts_with('(') || line.split_whitespace().any(|word| Keyword::named(word).is_some());
        if indentation < self.indentation || follows_blank || defines {
            // Documentation belongs to what follows.
            let length = between[..between.find("///").unwrap_or(between.len())].rfind('\n').unwrap_or(0);
            let reported = self.faults.len();
            self.abandon(kept, Span { end: gap.start + length as u32, ..gap }, None);
            let first_word = Span { start: gap.end, end: gap.end + line.find(' ').unwrap_or(line.len()) as u32, ..gap };
            let faults = self.faults.split_off(reported);
            self.faults.extend(faults.into_iter().map(|fault| errors::ended_by_layout(fault, first_word)));
        }
    }

    fn take_closer(&mut self, bracket: Bracket, span: Span, starts_line: bool) {
        let innermost = self.open.iter().rposition(|open| open.bracket == bracket);
        if self.guess.closer_is_mistyped
            && let Some(open) =
                self.open.last_mut().filter(|open| open.bracket != bracket && open.bracket != Bracket::Angle)
            && (innermost.is_none() || !self.guess.trusts_layout)
        {
            open.is_whole = false;
            self.faults.push(errors::wrong_closer(open.bracket, open.span, bracket, span));
            return self.close(span);
        }
        let Some(innermost) = innermost else {
            let early =
                self.early_closer.take().filter(|(_, closer)| self.text[closer.range()] == self.text[span.range()]);
            self.faults.push(errors::stray_closer(bracket, span, early));
            self.open.last_mut().into_iter().for_each(|open| open.is_whole = false);
            return self.trees.push(Tree { kind: TreeKind::Error, span });
        };
        let mut matched = innermost;
        if self.guess.trusts_layout {
            let mut candidates = (0..=innermost).filter(|&index| self.open[index].bracket == bracket);
            if bracket == Bracket::Brace && ends_definition(&self.text[span.end as usize..]) {
                matched = candidates.next().unwrap_or(innermost);
            } else if starts_line {
                matched =
                    candidates.rfind(|&index| self.open[index].indentation <= self.indentation).unwrap_or(innermost);
            } else if self.indentation > self.open[matched].indentation {
                self.early_closer = Some((self.open[matched].span, span));
            }
        }
        self.abandon(matched + 1, span.before(), Some(span));
        self.close(span);
    }

    /// Ends the open groups past the first `kept`, which lack their closers. They take in the space up to `end`, since
    /// that is where their author is typing.
    fn abandon(&mut self, kept: usize, end: Span, outer_closer: Option<Span>) {
        while let Some(open) = self.open[kept..].last_mut() {
            open.is_whole = false;
            if self.faults.len() < limits::FAULTS {
                self.faults.push(errors::unclosed(open.bracket, open.span, outer_closer));
            }
            self.close(end);
        }
    }

    fn close(&mut self, closer: Span) {
        let Some(open) = self.open.pop() else { return };
        if let Some(outer) = self.open.last_mut() {
            outer.is_whole &= open.is_whole;
        }
        let span = open.span.to(closer);
        let group = Rc::new(Group { trees: self.trees.split_off(open.first), span, is_whole: open.is_whole });
        let kind = match open.bracket {
            Bracket::Brace => TreeKind::Block(group),
            Bracket::Round => TreeKind::Tuple(group),
            Bracket::Square => TreeKind::List(group),
            Bracket::Angle => return self.attach_arguments(group),
        };
        self.trees.push(Tree { kind, span });
    }

    fn attach_arguments(&mut self, arguments: Rc<Group>) {
        let Some(tree) = self.trees.last_mut() else { return };
        tree.span = tree.span.to(arguments.span);
        match &mut tree.kind {
            TreeKind::Word(word) | TreeKind::Identifier(word) if arguments.is_whole => {
                Rc::get_mut(word).expect("nothing shares a tree while it is read").arguments = Some(arguments);
            }
            kind => *kind = TreeKind::Error,
        }
    }
}

/// Whether `rest` starts like ` ::name fn`.
fn ends_definition(rest: &str) -> bool {
    let Some(named) = rest.trim_start().strip_prefix("::") else { return false };
    let mut tokens = Lexer::new(named, FileId::default()).map(|(token, _)| token).skip(1).peekable();
    let mut depth = 0usize;
    while let Some(token) = tokens.next_if(|token| depth > 0 || matches!(token, Token::Open(Bracket::Angle))) {
        match token {
            Token::Open(Bracket::Angle) => depth += 1,
            Token::Close(Bracket::Angle) => depth -= 1,
            Token::ArgumentsCutOff => return false,
            _ => {}
        }
    }
    matches!(tokens.next(), Some(Token::Path(path)) if !path.is_identifier && Keyword::named(&path.name.name).is_some())
}
