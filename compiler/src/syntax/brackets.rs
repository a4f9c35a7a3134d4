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

#[derive(Clone, Copy, Default)]
struct Guess {
    /// Indentation and definition words tell where groups end.
    trusts_layout: bool,
    /// A closer of the wrong kind was meant to close the innermost group.
    closer_is_mistyped: bool,
    strings_end_with_line: bool,
}

/// Later ones win ties.
const GUESSES: [Guess; 4] = [
    Guess { trusts_layout: false, closer_is_mistyped: true, strings_end_with_line: false },
    Guess { trusts_layout: true, closer_is_mistyped: false, strings_end_with_line: false },
    Guess { trusts_layout: true, closer_is_mistyped: true, strings_end_with_line: false },
    Guess { trusts_layout: true, closer_is_mistyped: false, strings_end_with_line: true },
];

pub(super) fn read(text: &str, file: FileId, diagnostics: &mut Vec<Diagnostic>) -> Group {
    let mut best = Matcher::read(text, file, Guess::default());
    if !best.0.is_whole && !best.0.trees.is_empty() {
        for guess in GUESSES {
            let reading = Matcher::read(text, file, guess);
            if (1..=best.1.len()).contains(&reading.1.len()) {
                best = reading;
            }
        }
    }
    diagnostics.append(&mut best.1);
    best.0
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
    faults: Vec<Diagnostic>,
}

impl Matcher<'_> {
    fn read(text: &str, file: FileId, guess: Guess) -> (Group, Vec<Diagnostic>) {
        let whole = Span::new(file, 0..text.len());
        let mut lexer = Lexer::new(text, file);
        lexer.strings_end_with_line = guess.strings_end_with_line;
        let (trees, open, faults) = (Vec::new(), Vec::new(), Vec::new());
        let mut matcher = Matcher { text, guess, trees, open, indentation: 0, early_closer: None, faults };
        let mut previous = whole.before();
        for (token, span) in &mut lexer {
            if matcher.open.len() == limits::NESTING && matches!(token, Token::Open(_)) {
                return (Group { trees: Vec::new(), span: whole, is_whole: false }, vec![errors::too_deep(span)]);
            }
            if matcher.faults.len() >= limits::FAULTS {
                break;
            }
            matcher.take(token, span, previous);
            previous = span;
        }
        matcher.abandon(0, previous.after(), None);
        let Matcher { trees, mut faults, .. } = matcher;
        // What an unclosed string has swallowed explains any bracket that is missing.
        let is_cut_short = lexer.has_unclosed_string || lexer.has_given_up();
        let is_whole = faults.is_empty() && !is_cut_short;
        faults.retain(|_| !is_cut_short);
        faults.append(&mut lexer.faults);
        (Group { trees, span: whole, is_whole }, faults)
    }

    fn take(&mut self, token: Token, span: Span, previous: Span) {
        let mut starts_line = false;
        if self.guess.trusts_layout {
            let gap = &self.text[previous.end as usize..span.start as usize];
            if let Some((_, indentation)) = gap.rsplit_once('\n') {
                (self.indentation, starts_line) = (indentation.chars().count(), true);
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
            Token::Close(bracket) => self.take_closer(bracket, span, previous, starts_line),
            Token::ArgumentsCutOff => {
                let outermost = self.open.iter().position(|open| open.bracket == Bracket::Angle);
                self.abandon(outermost.unwrap_or(self.open.len()), previous.after(), None);
            }
        }
    }

    fn take_closer(&mut self, bracket: Bracket, span: Span, previous: Span, starts_line: bool) {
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
        self.abandon(matched + 1, previous.after(), Some(span));
        self.close(span);
    }

    /// Ends the open groups past the first `kept`, which lack their closers.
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
        let group = Rc::new(Group { trees: self.trees.drain(open.first..).collect(), span, is_whole: open.is_whole });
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
