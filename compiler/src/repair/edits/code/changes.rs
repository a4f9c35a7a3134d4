//! Edits that take out, replace or move what is written.

use super::{Editor, WRONG_FORM};
use crate::repair::Cost;
use crate::repair::edits::words::{self, CONFUSED};
use crate::repair::edits::{Edit, Slip, in_tuple};
use crate::repair::tokens::{Reading, Shape};
use crate::repair::usage::USAGE;
use crate::source::Span;
use crate::syntax::Name;

const DOUBLED: Cost = 30;
const EXCHANGED: Cost = 40;
/// A word that was written before its operands.
const MOVED: Cost = 60;
const STRAY_WORD: Cost = 95;
const STRAY_VALUE: Cost = 120;
const WRONG_NAME: Cost = 80;
/// Words that are confused as rarely as this do different things, as `filter` and `map` do.
const UNLIKE_WORDS: Cost = 50;
/// How much more usual the code can be said to get by losing a word that does work.
const MOST_RELIEF: Cost = 30;
/// The most that it costs to exchange two operands which the fault points at.
const OPERANDS_EXCHANGED: Cost = 10;

impl Editor<'_> {
    /// Removes, replaces or moves the tree that starts at `index`.
    pub(super) fn change(&mut self, index: usize) {
        let (tokens, token) = (self.tokens, &self.tokens.row[index]);
        match (tokens.reading_at(index), token.shape) {
            (Reading::Code, Shape::Open) => self.change_group(index),
            (Reading::Code, _) => self.change_word(index),
            (Reading::Names | Reading::Payload, _) if token.text == ".." && tokens.next_tree(index).is_some() => {
                let name = &tokens.row[index + 1];
                let edit = Edit::new(Slip::Wrong, token.span.to(name.span), format!("..{}", name.text), WRONG_FORM);
                self.edits.push(edit.because("the name of the rest follows its dots without a space"));
            }
            (Reading::Names | Reading::Payload, Shape::Open) | (Reading::Types, _) => return,
            (Reading::Names | Reading::Payload, _) => self.edits.push(Edit::without(tokens, index, STRAY_WORD)),
            (Reading::Arms, shape) => {
                if shape == Shape::Own && tokens.is(index + 1, "=>") {
                    for payload in ["(_)", "(_ _)", "(_ _ _)", "(_ _ _ _)"] {
                        let edit = Edit::new(Slip::LeftOutAfter, token.span.after(), payload, 20).at(token.span);
                        self.edits.push(edit.because("a bare pattern pushes what its variant holds"));
                    }
                }
                return;
            }
        }
        self.reorder(index);
    }

    fn remove(&mut self, index: usize) {
        let (tokens, token) = (self.tokens, &self.tokens.row[index]);
        let written = token.text.as_str();
        let is_doubled = index > 0 && tokens.is(index - 1, written);
        let is_shuffle = token.shape == Shape::Standard && words::is_shuffle(written);
        let is_conversion = token.shape == Shape::Standard && words::is_conversion(written);
        let rarity = match token.shape {
            _ if tokens.is(index + 1, written) => return,
            _ if is_doubled && (is_shuffle || is_conversion) => DOUBLED,
            _ if is_doubled => DOUBLED + 30,
            _ if is_shuffle || is_conversion => STRAY_WORD,
            Shape::Literal => STRAY_VALUE,
            Shape::Local if self.is_bound(written) => STRAY_VALUE,
            _ => return,
        };
        let (edit, surprise) = (Edit::without(tokens, index, rarity), self.sentence.change(token.symbols.clone(), &[]));
        // The author wrote such a word for its result, however rare it is, and the program may compute something else
        // without it.
        let does_work = !is_doubled && !is_shuffle;
        let surprise = if does_work { surprise.max(-MOST_RELIEF) } else { surprise };
        self.edits.push(Edit { is_guess: does_work, ..edit.plus(surprise) });
    }

    fn change_word(&mut self, index: usize) {
        let (tokens, token) = (self.tokens, &self.tokens.row[index]);
        let (written, old) = (token.text.as_str(), token.symbols.clone());
        self.remove(index);
        let replace =
            |text: &str, rarity| Edit::new(Slip::Wrong, token.span, text, rarity).because(words::reason(written, text));
        match token.shape {
            Shape::Standard => {
                let mut tried = vec![written];
                for &(rarity, row) in CONFUSED.iter().filter(|(_, row)| row.contains(&written)) {
                    for &meant in row {
                        if !tried.contains(&meant) {
                            tried.push(meant);
                            let surprise = self.sentence.change(old.clone(), &[USAGE.symbol(meant)]);
                            // That this very word is faulted says more than its neighbours do.
                            let surprise =
                                if self.is_faulty_word(index) { surprise.min(surprise / 4) } else { surprise };
                            let is_guess = words::drops_a_failure(written, meant) || rarity >= UNLIKE_WORDS;
                            self.edits.push(Edit { is_guess, ..replace(meant, rarity).plus(surprise) });
                        }
                    }
                }
            }
            Shape::Local if self.is_bound(written) => {
                let others = self.names_at(index).into_iter().filter(|(name, _)| *name != written);
                let edits =
                    others.map(|(name, is_unused)| replace(name, if is_unused { WRONG_FORM } else { WRONG_NAME + 20 }));
                self.edits.extend(edits);
            }
            Shape::Identifier if tokens.is(index + 1, "get") && tokens.row[index + 1].shape == Shape::Own => {
                let (span, field) = (token.span.to(tokens.row[index + 1].span), format!(".{}", &written[2..]));
                self.edits.push(
                    Edit::new(Slip::Wrong, span, field, WRONG_FORM).because("the program has a `get` of its own"),
                );
            }
            Shape::Other if let Some(name) = written.strip_prefix('.') => {
                let space = if index > 0 && tokens.row[index - 1].span.end == token.span.start { " " } else { "" };
                let respelt =
                    |marks: &str| Edit::new(Slip::Wrong, token.span, [space, marks, name].concat(), WRONG_FORM);
                if self.is_faulty_word(index) {
                    self.edits.push(respelt("").because("a dot reads a field, and a word needs none"));
                }
                let mut later = std::iter::successors(tokens.next_tree(index), |&tree| tokens.next_tree(tree)).take(2);
                if later.any(|tree| tokens.is(tree, "set") || tokens.is(tree, "update")) {
                    self.edits.push(respelt("::").because("a dot reads a field, and `::` names one to change"));
                }
            }
            Shape::Literal => self
                .edits
                .extend(respelt(written, tokens.is(index + 1, "pick")).map(|text| replace(&text, WRONG_FORM).plus(40))),
            _ => {}
        }
        // A condition that should have been a block, as that of `while` is.
        if tokens.is(index + 1, "{") && tokens.is(tokens.row[index + 1].partner + 1, "while") {
            let line = (0..=index).rev().take_while(|&start| tokens.row[start].parent == token.parent).take(6);
            let spans = line
                .filter(|&start| tokens.row[start].shape != Shape::Close)
                .map(|start| tokens.row[start].span.to(token.span));
            for span in spans.filter(|&span| !self.clues.program.sources.text(span).contains('\n')) {
                self.edits.push(Edit::new(Slip::Wrong, span, format!("{{ {} }}", self.text(span)), WRONG_FORM));
            }
        }
    }

    fn change_group(&mut self, open: usize) {
        let (tokens, token) = (self.tokens, &self.tokens.row[open]);
        let (close, whole) = (token.partner, tokens.tree(open));
        let inside = self.text(token.span.after().to(tokens.row[close].span.before())).trim();
        let is_effect = token.text == "(" && (open..close).any(|index| tokens.is(index, "--"));
        if is_effect {
            self.edits.extend(in_tuple(tokens, open, self.clues, true));
        }
        if token.reading == Reading::Names && close == open + 3 {
            let edit = Edit::new(Slip::Wrong, whole, format!("{{ Pair({inside}) }}"), WRONG_FORM);
            self.edits.push(edit.because("a pair is one value, which a pattern takes apart"));
        }
        if is_effect || inside.contains('\n') || inside.is_empty() || token.reading == Reading::Names {
            return;
        }
        if token.text == "("
            && open > 0
            && tokens.row[open - 1].span.end == whole.start
            && tokens.row[open - 1].shape != Shape::Open
        {
            let word = &tokens.row[open - 1];
            let edit = Edit::new(Slip::Misplaced, word.span.to(whole), format!("{inside} {}", word.text), 20);
            self.edits.push(edit.because("a word comes after its operands, without brackets"));
        } else if token.text == "(" {
            self.edits.push(Edit::new(Slip::Wrong, whole, inside, 20).because("round brackets do not group code"));
        } else if token.text == "{" && tokens.is(close + 1, "{") {
            self.edits
                .push(Edit::new(Slip::Wrong, whole, inside, WRONG_FORM).because("a condition is a value, not a block"));
        }
    }

    /// Moves the tree at `index` past the next one, or a word past the next few, which may be its operands.
    pub(super) fn reorder(&mut self, index: usize) {
        let (tokens, row) = (self.tokens, &self.tokens.row);
        let (moved, end) = (tokens.tree(index), row[index].partner);
        let is_word = matches!(row[index].shape, Shape::Standard | Shape::Own);
        let later = std::iter::successors(tokens.next_tree(index), |&tree| tokens.next_tree(tree));
        let later = later.take_while(|&tree| !row[tree].starts_line && row[tree - 1].span.end < row[tree].span.start);
        let mut passes_word = false;
        for (count, tree) in later.take(if is_word { 3 } else { 1 }).enumerate() {
            let passed = row[end + 1].span.to(tokens.tree(tree));
            passes_word |= row[tree].shape == Shape::Standard;
            if self.text(moved) == self.text(passed) || count > 0 && passes_word {
                return;
            }
            let is_plain = count == 0 && end == index && row[tree].shape != Shape::Open;
            let text = Name::from_iter([self.text(passed), " ", self.text(moved)]);
            let mut edit = Edit::new(Slip::Misplaced, moved.to(passed), text, if is_plain { EXCHANGED } else { MOVED });
            if is_word && !passes_word && row[index].span == self.clues.fault.primary.span {
                edit = edit.because("a word comes after its operands");
            }
            // In a longer infix expression, the word may have been meant to wait for more.
            edit.is_guess = is_word && self.continues_infix(row[tree].partner + 1);
            let (start, middle, stop) =
                (row[index].symbols.start, row[end].symbols.end, row[row[tree].partner].symbols.end);
            let symbols = [&self.sentence.symbols[middle..stop], &self.sentence.symbols[start..middle]].concat();
            edit = edit.plus(self.sentence.change(start..stop, &symbols));
            let is_labelled = |span: Span| self.clues.fault.secondary.iter().any(|label| label.span == span);
            let is_operand = |index: usize| matches!(row[index].shape, Shape::Local | Shape::Literal);
            if is_operand(index) && is_operand(tree) && is_labelled(moved) && is_labelled(passed) {
                edit.cost = edit.cost.min(OPERANDS_EXCHANGED);
            }
            self.edits.push(edit);
        }
    }
}

/// A literal as one of a kindred type, or a count as one less.
fn respelt(literal: &str, is_count: bool) -> Option<String> {
    let quoted = |quote: char| literal.strip_prefix(quote)?.strip_suffix(quote);
    match (quoted('\''), quoted('"'), literal.parse::<i64>()) {
        (Some(text), ..) => Some(format!("\"{text}\"")),
        (_, Some(text), _) => (text.trim_start_matches('\\').chars().count() == 1).then(|| format!("'{text}'")),
        (.., Ok(count)) if is_count => Some(count.saturating_sub(1).to_string()),
        _ => literal.strip_suffix(".0").map(str::to_owned),
    }
}
