//! Edits that put in a bracket that was forgotten, or take out one too many.
//!
//! Each needs a check of the whole program, so only the few that best fit the [`layout`] and the usage are given.

mod layout;

use std::ops::Range;

use super::{Edit, Slip};
use crate::repair::Cost;
use crate::repair::usage::{Sentence, Symbol, USAGE};
use crate::source::{SourceFile, SourceMap, Span};
use crate::syntax::Name;
use crate::syntax::lexer::Bracket;
use layout::{Placed, Side};

const LEFT_OUT: Cost = 15;
const EXTRA_CLOSER: Cost = 35;
const EXTRA_OPENER: Cost = 65;
const MOST_EDITS: usize = 12;
/// Beyond so many tokens from the fault, a paragraph ends at any line that is not indented.
const NEARBY_TOKENS: usize = 100;
/// The work grows with the square of the number of tokens, so a longer paragraph is left alone.
const MOST_TOKENS: usize = 1_000;

/// The lines around the fault, from one definition or blank line to the next.
struct Paragraph<'a> {
    source: &'a SourceFile,
    tokens: &'a [Placed<'a>],
    sentence: Sentence,
    /// For each token, the index of its symbol.
    places: Vec<usize>,
}

/// An edit, and the cost of the layout that it gives.
type Candidate = (Edit, Cost);

/// For the bracket at `fault`, which has no partner.
pub(crate) fn in_brackets(sources: &SourceMap, fault: Span) -> Vec<Edit> {
    let source = sources.file(fault.file);
    let tokens = layout::read(source, fault.file);
    let tokens = &tokens[paragraph_around(&tokens, fault)];
    if tokens.len() > MOST_TOKENS {
        return Vec::new();
    }
    let paragraph = Paragraph::new(source, tokens);
    let mut candidates = Vec::new();
    for bracket in [Bracket::Brace, Bracket::Round, Bracket::Square] {
        let count = |side| tokens.iter().filter(|token| token.bracket == Some((side, bracket))).count() as isize;
        let (spare, lacking) = match count(Side::Open) - count(Side::Close) {
            1 => (Side::Open, Side::Close),
            -1 => (Side::Close, Side::Open),
            _ => continue,
        };
        candidates.extend((0..=tokens.len()).filter_map(|gap| paragraph.insertion(gap, lacking, bracket)));
        let spares = (0..tokens.len()).filter(|&index| tokens[index].bracket == Some((spare, bracket)));
        candidates.extend(spares.filter_map(|index| paragraph.removal(index)));
    }
    // What every edit leaves odd is the author's style.
    let style = candidates.iter().map(|(edit, layout)| edit.cost - edit.rarity + layout).min().unwrap_or(0);
    let mut edits: Vec<Edit> = candidates.into_iter().map(|(edit, layout)| edit.plus(layout - style)).collect();
    edits.sort_by_key(|edit| edit.cost);
    edits.truncate(MOST_EDITS);
    edits
}

fn paragraph_around(tokens: &[Placed], fault: Span) -> Range<usize> {
    let faulty = tokens.partition_point(|token| token.span.start < fault.start);
    let begins = |&index: &usize| {
        let (previous, token) = (&tokens[index - 1], &tokens[index]);
        let is_apart = token.line > previous.line + 1
            || token.bracket == Some((Side::Open, Bracket::Round))
            || index.abs_diff(faulty) > NEARBY_TOKENS;
        let is_closer = matches!(token.bracket, Some((Side::Close, _)));
        token.line > previous.line && token.indentation == Some(0) && is_apart && !is_closer
    };
    let start = (1..tokens.len().min(faulty + 1)).rfind(begins).unwrap_or(0);
    start..(faulty + 1..tokens.len()).find(begins).unwrap_or(tokens.len())
}

impl<'a> Paragraph<'a> {
    fn new(source: &'a SourceFile, tokens: &'a [Placed<'a>]) -> Paragraph<'a> {
        let (mut symbols, mut places) = (vec![Name::new("<line>"); 2], Vec::new());
        for line in tokens.chunk_by(|a, b| a.line == b.line) {
            places.extend(symbols.len()..symbols.len() + line.len());
            symbols.extend(line.iter().map(|token| token.symbol).chain(["<line>"]).map(Name::new));
        }
        Paragraph { source, tokens, sentence: Sentence::new(&symbols), places }
    }

    /// The best way to put a bracket before the token `gap`: on the line before, on that token's, or on one of its own.
    fn insertion(&self, gap: usize, side: Side, bracket: Bracket) -> Option<Candidate> {
        let (previous, next) = (gap.checked_sub(1).map(|index| &self.tokens[index]), self.tokens.get(gap));
        let is_within_line = previous.zip(next).is_some_and(|(previous, next)| previous.line == next.line);
        // Before a bracket like it, it would give the same code as it does after that.
        if is_within_line && next?.bracket == Some((side, bracket)) {
            return None;
        }
        let text = if side == Side::Open { bracket.opener() } else { bracket.closer() }.to_string();
        let (symbol, line_end) = (USAGE.symbol(&text), USAGE.symbol("<line>"));
        let pad = if bracket == Bracket::Brace { " " } else { "" };
        let judge = |like: Placed| {
            let added = [Placed { bracket: Some((side, bracket)), ..like }];
            layout::judge(&[&self.tokens[..gap], &added, &self.tokens[gap..]].concat(), gap)
        };
        let edit = |slip, span, text: String, anchor: &Placed, at: usize, symbols: &[Symbol]| {
            Edit::new(slip, span, text, LEFT_OUT).at(anchor.span).plus(self.surprise(at..at, symbols, bracket))
        };
        let after = || {
            let previous = previous.filter(|_| side == Side::Close || !is_within_line)?;
            let text = format!("{}{text}", if side == Side::Open { " " } else { pad });
            let at = self.places[gap - 1] + 1;
            Some((edit(Slip::LeftOutAfter, previous.span.after(), text, previous, at, &[symbol]), judge(*previous)?.0))
        };
        let before = || {
            let next = next.filter(|_| side == Side::Open || !is_within_line)?;
            let text = format!("{text}{}", if side == Side::Close { " " } else { pad });
            Some((
                edit(Slip::LeftOutBefore, next.span.before(), text, next, self.places[gap], &[symbol]),
                judge(*next)?.0,
            ))
        };
        let alone = || {
            let previous = previous.filter(|_| side == Side::Close && !is_within_line)?;
            let (layout, opener) = judge(Placed { line: usize::MAX, indentation: None, ..*previous })?;
            let opening = &self.source.text[self.source.line_range(self.tokens[opener?].line)];
            let text = format!("\n{}{text}", &opening[..opening.len() - opening.trim_start().len()]);
            // The line may end in a comment, or in the middle of a string.
            let end = self.source.line_range(self.source.line_of(previous.span.end)).end;
            let (span, at) = (Span::new(previous.span.file, end..end), self.places[gap - 1] + 1);
            Some((edit(Slip::LeftOutAfter, span, text, previous, at, &[line_end, symbol]), layout))
        };
        [after(), before(), alone()].into_iter().flatten().min_by_key(|(edit, layout)| (*layout, edit.cost))
    }

    /// Takes out the bracket at `index` with the space on one side, or with its line if it is alone there.
    fn removal(&self, index: usize) -> Option<Candidate> {
        let token = &self.tokens[index];
        let beside = |index: Option<usize>| self.tokens.get(index?).filter(|other| other.line == token.line);
        let (previous, next) = (beside(index.checked_sub(1)), beside(Some(index + 1)));
        if next.is_some_and(|next| next.bracket == token.bracket) {
            return None;
        }
        let (layout, _) = layout::judge(&[&self.tokens[..index], &self.tokens[index + 1..]].concat(), usize::MAX)?;
        let line = self.source.line_range(token.line);
        let span = match (previous, next) {
            (Some(previous), _) if next.is_none_or(|next| token.span.end < next.span.start) => {
                previous.span.after().to(token.span)
            }
            (None, Some(next)) => token.span.to(next.span.before()),
            (None, None) if self.source.text[line.clone()].trim().len() == 1 => {
                Span::new(token.span.file, line.start.saturating_sub(1)..line.end)
            }
            _ => token.span,
        };
        let (side, bracket) = token.bracket?;
        let surprise = self.surprise(self.places[index]..self.places[index] + 1, &[], bracket);
        // An opener is more often the start of code that is still to be written.
        let (rarity, is_guess) = if side == Side::Open { (EXTRA_OPENER, true) } else { (EXTRA_CLOSER, false) };
        Some((Edit { is_guess, ..Edit::new(Slip::Extra, span, "", rarity).at(token.span).plus(surprise) }, layout))
    }

    /// The table of usage has no round brackets.
    fn surprise(&self, old: Range<usize>, new: &[Symbol], bracket: Bracket) -> Cost {
        if bracket == Bracket::Round { 0 } else { self.sentence.change(old, new) }
    }
}
