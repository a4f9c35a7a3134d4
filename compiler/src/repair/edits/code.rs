//! Edits of code: a word put in, taken out, replaced or moved.

use std::ops::Range;

use super::words::{self, CONFUSED, FORGOTTEN, Place};
use super::{Clues, Edit, Slip, in_tuple};
use crate::repair::Cost;
use crate::repair::tokens::{Reading, Shape, Tokens};
use crate::repair::unit::names_in;
use crate::repair::usage::{Sentence, Symbol, USAGE};
use crate::source::Span;
use crate::syntax::Name;

const DOUBLED: Cost = 30;
const EXCHANGED: Cost = 40;
/// A word that was written before its operands.
const MOVED: Cost = 60;
/// A block that looks like names is seldom anything else.
const LET_AFTER_NAMES: Cost = -40;
const STRAY_WORD: Cost = 95;
const STRAY_VALUE: Cost = 120;
const WRONG_FORM: Cost = 45;
const UNUSED_NAME_LEFT_OUT: Cost = 30;
const NAME_LEFT_OUT: Cost = 85;
const WRONG_NAME: Cost = 80;
/// A rare word that the type on top of the stack calls for is not much more surprising than this.
const MOST_SURPRISE: Cost = 25;
/// Of the names in scope, the latest so many are tried.
const MOST_NAMES: usize = 8;

struct Editor<'a> {
    tokens: &'a Tokens,
    clues: &'a Clues<'a>,
    sentence: Sentence,
    /// The words that may have been forgotten, with their symbols.
    forgotten: Vec<(Cost, Place, &'static str, Vec<Symbol>)>,
    /// The names that are bound, each with its token, and whether it is unused.
    names: Vec<(&'a Name, usize, bool)>,
    edits: Vec<Edit>,
}

/// For a body. `is_braced` says that the first and last of `tokens` are its braces.
pub(crate) fn in_code(tokens: &Tokens, is_braced: bool, clues: &Clues) -> Vec<Edit> {
    let mut editor = Editor::new(tokens, clues);
    let count = tokens.row.len();
    for (index, distance) in clues.distances(tokens).into_iter().enumerate() {
        let Some(distance) = distance else { continue };
        let first = editor.edits.len();
        if !is_braced || index > 0 {
            editor.fill_gap(index);
        }
        if !is_braced && index + 1 == count {
            editor.fill_gap(count);
        }
        if tokens.row[index].shape != Shape::Close && (!is_braced || index > 0) {
            editor.change(index);
        }
        editor.edits[first..].iter_mut().for_each(|edit| edit.cost += distance);
    }
    editor.edits
}

/// For lines of the top level that hold, or should hold, a definition.
pub(crate) fn in_definitions(tokens: &Tokens, clues: &Clues) -> Vec<Edit> {
    let mut editor = Editor::new(tokens, clues);
    for (index, token) in tokens.row.iter().enumerate().filter(|(_, token)| token.shape != Shape::Close) {
        let is_faulted = clues.labels().any(|label| label.contains(token.span) || token.span.contains(label));
        match (token.shape, token.parent) {
            (Shape::Open, _) if token.text == "(" && is_faulted => {
                editor.edits.extend(in_tuple(tokens, index, clues, false))
            }
            (Shape::Identifier, None) if tokens.is(index + 1, "const") => {
                let text = format!("{{ {} }} let", &token.text[2..]);
                let edit = Edit::new(Slip::Wrong, token.span.to(tokens.row[index + 1].span), text, WRONG_FORM);
                editor.edits.push(edit.because("a value that is made at run time is named with `let`"));
            }
            (Shape::Identifier, None) if tokens.row.get(index + 1).is_none_or(|next| next.starts_line) => {
                let keywords =
                    [("fn", 0), ("const", 5), ("struct", 10), ("union", 20), ("enum", 20), ("trait", 30), ("impl", 30)];
                editor.edits.extend(keywords.map(|(word, rarity)| Edit::after(tokens, index, word, rarity)));
            }
            (Shape::Local | Shape::Standard, Some(parent)) if is_faulted && tokens.is(parent, "{") => {
                let block = tokens.tree(parent);
                let names = tokens.row[parent + 1..tokens.row[parent].partner].iter();
                let labels: String =
                    names.map(|name| format!("{}: ", name.text.trim_end_matches([':', ',']))).collect();
                editor.edits.push(Edit::new(Slip::Wrong, block, format!("{{ {labels}}}"), WRONG_FORM));
            }
            _ => {}
        }
        if token.parent.is_none() {
            editor.reorder(index);
        }
    }
    editor.edits
}

impl<'a> Editor<'a> {
    fn new(tokens: &'a Tokens, clues: &'a Clues) -> Editor<'a> {
        let is_in_play = |ty: &str| {
            clues.names_type(ty)
                || ty == "i64"
                || clues.tops.values().flatten().flatten().any(|top| top.ty.contains(ty))
        };
        let mut forgotten = Vec::new();
        for &(rarity, place, words) in FORGOTTEN {
            let rarity = match place {
                Place::Towards(ty, _) if !is_in_play(ty) => continue,
                Place::Towards(ty, _) if !clues.names_type(ty) => rarity + 15,
                _ => rarity,
            };
            let symbol = |part: &str| USAGE.symbol(if part.contains("::") { "<make>" } else { part });
            forgotten.extend(words.iter().map(|&word| (rarity, place, word, word.split(' ').map(symbol).collect())));
        }
        let mut last_mentions = rustc_hash::FxHashMap::default();
        for (index, token) in tokens.row.iter().enumerate().filter(|(_, token)| token.shape != Shape::Identifier) {
            last_mentions.extend(names_in(&token.text).map(|name| (name, index)));
        }
        let names =
            tokens.bound.iter().map(|(name, index)| (name, *index, last_mentions.get(name.as_str()) == Some(index)));
        Editor {
            tokens,
            clues,
            sentence: Sentence::new(&tokens.symbols),
            forgotten,
            names: names.collect(),
            edits: Vec::new(),
        }
    }

    /// Adds `edit`, by which the symbols `old` become `new`.
    fn add(&mut self, edit: Edit, old: Range<usize>, new: &[Symbol]) {
        self.edits.push(edit.plus(self.sentence.change(old, new)));
    }

    /// The names that code at `index` can use, and whether each is unused.
    fn names_at(&self, index: usize) -> Vec<(&'a Name, bool)> {
        let row = &self.tokens.row;
        let is_in_scope = |binder: usize| {
            let block = row[binder].parent.and_then(|names| row[names].parent);
            block.is_none_or(|block| index <= row[block].partner)
        };
        let earlier = self.names[..self.names.partition_point(|name| name.1 < index)].iter().rev();
        earlier.filter(|name| is_in_scope(name.1)).take(MOST_NAMES).map(|name| (name.0, name.2)).collect()
    }

    /// Puts words into the gap before the token `next`.
    fn fill_gap(&mut self, next: usize) {
        let tokens = self.tokens;
        let previous = next.checked_sub(1).map(|index| &tokens.row[index]);
        let is_joined = previous
            .zip(tokens.row.get(next))
            .is_some_and(|(a, b)| a.span.end == b.span.start && a.shape != Shape::Open && b.shape != Shape::Close);
        match previous.map_or(Reading::Code, |previous| previous.reading) {
            Reading::Code if !is_joined => {}
            Reading::Names | Reading::Payload if !is_joined => return self.add_name(next),
            _ => return,
        }
        if previous
            .is_some_and(|close| close.shape == Shape::Close && tokens.row[close.partner].reading == Reading::Names)
        {
            if !tokens.is(next, "let") {
                let edit = Edit::after(tokens, next - 1, "let", 0).at(tokens.tree(next - 1));
                self.edits.push(edit.because(words::reason("", "let")).plus(LET_AFTER_NAMES));
            }
            return;
        }
        let tops = self.clues.tops;
        let before = tokens.row.get(next).and_then(|token| tops.get(&token.span.start)?[0].as_ref());
        let top = before.or_else(|| tops.get(&tokens.tree(next.checked_sub(1)?).start)?[1].as_ref());
        let top = top.map_or("_", |top| top.ty.as_str());
        let is_on = |starts: &[&str]| top == "_" || starts.iter().any(|start| top.starts_with(start));
        let follows_block = previous.is_some_and(|previous| previous.text == "}");
        let forgotten = std::mem::take(&mut self.forgotten);
        for &(mut rarity, place, word, ref symbols) in &forgotten {
            let fits = match place {
                Place::Anywhere => true,
                Place::AfterIdentifier => previous.is_some_and(|previous| previous.shape == Shape::Identifier),
                Place::AfterBlock => follows_block,
                Place::AfterTemplate => {
                    previous.is_some_and(|text| text.shape == Shape::Literal && text.text.contains('{'))
                }
                Place::OnCode => is_on(&["TokenString", "("]),
                Place::On(starts) => is_on(starts),
                Place::Towards(ty, starts) => is_on(starts) && top != ty,
            };
            if word == "call" && (follows_block || top == "_") {
                rarity += 30;
            } else if word == "to_i64" && top.starts_with('f') {
                // It loses the fraction, so making the other operand a float is likelier.
                rarity += 15;
            }
            // After the same word, it would give the same code as it does before that.
            if fits && previous.is_none_or(|previous| previous.text != word) {
                let is_called_for = match place {
                    Place::OnCode | Place::On(_) | Place::Towards(..) => top != "_",
                    _ => word == "swap" && self.is_faulty_word(next),
                };
                let Some(mut edit) = self.insertion(next, word, symbols, rarity, place == Place::Anywhere) else {
                    continue;
                };
                if is_called_for {
                    edit.cost = edit.cost.min(rarity + MOST_SURPRISE + (edit.cost - rarity) / 4);
                }
                self.edits.push(edit);
            }
        }
        self.forgotten = forgotten;
        for (name, is_unused) in self.names_at(next) {
            let rarity = if is_unused { UNUSED_NAME_LEFT_OUT } else { NAME_LEFT_OUT };
            self.edits.extend(self.insertion(next, name, &[USAGE.symbol("<name>")], rarity, true));
        }
        // Patterns, and names that shadow others, do not look like names.
        let inside =
            previous.filter(|_| follows_block).map_or(&[][..], |close| &tokens.row[close.partner + 1..next - 1]);
        if !inside.is_empty() && inside.iter().all(|part| part.shape != Shape::Literal && part.text != "{") {
            self.edits.push(
                Edit::after(tokens, next - 1, "let", 0).at(tokens.tree(next - 1)).because(words::reason("", "let")),
            );
        }
    }

    /// Whether the token at `index` is the word of the fault, or the field that it reads.
    fn is_faulty_word(&self, index: usize) -> bool {
        let is_field = self.tokens.row.get(index).is_some_and(|token| token.shape == Shape::Identifier);
        self.tokens
            .row
            .get(index + usize::from(is_field))
            .is_some_and(|token| token.span == self.clues.fault.primary.span)
    }

    /// A word that `leads` is shown with the one after it. At a line end, it goes on the line where it is more usual.
    fn insertion(&self, next: usize, word: &str, symbols: &[Symbol], rarity: Cost, leads: bool) -> Option<Edit> {
        let (tokens, row) = (self.tokens, &self.tokens.row);
        let after = next.checked_sub(1).map(|previous| (true, row[previous].symbols.end));
        let before = row.get(next).map(|token| (false, token.symbols.start));
        let prefers_before = row.get(next).is_some_and(|token| !token.starts_line)
            && (row[next - 1].shape == Shape::Open || leads && row[next].shape != Shape::Close);
        let sides = match row.get(next) {
            Some(token) if token.starts_line => [after, before],
            _ => [if prefers_before { before } else { after }, None],
        };
        let costs = sides.into_iter().flatten().map(|(is_after, at)| (self.sentence.change(at..at, symbols), is_after));
        let (cost, is_after) = costs.min()?;
        let edit = match is_after {
            true => Edit::after(tokens, next - 1, word, rarity),
            false if row[next].shape == Shape::Identifier && tokens.is(next + 1, "get") => {
                Edit::before(tokens, next, word, rarity).at(row[next].span.to(row[next + 1].span))
            }
            false => Edit::before(tokens, next, word, rarity),
        };
        Some(edit.because(words::reason("", word)).plus(cost))
    }

    /// Adds `_` to the names of `let` or a pattern, or the name that is not defined.
    fn add_name(&mut self, next: usize) {
        let tokens = self.tokens;
        let fault =
            tokens.row.get(tokens.at(self.clues.fault.primary.span.start)).filter(|word| word.shape == Shape::Local);
        let unknown = fault.filter(|word| self.names.iter().all(|name| *name.0 != word.text));
        for (name, rarity) in
            unknown.map(|word| (word.text.as_str(), WRONG_FORM)).into_iter().chain([("_", NAME_LEFT_OUT)])
        {
            self.edits.push(match tokens.row[next - 1].shape {
                Shape::Open => Edit::before(tokens, next, name, rarity),
                _ => Edit::after(tokens, next - 1, name, rarity),
            });
        }
    }

    /// Removes, replaces or moves the tree that starts at `index`.
    fn change(&mut self, index: usize) {
        let (tokens, token) = (self.tokens, &self.tokens.row[index]);
        match (tokens.reading_at(index), token.shape) {
            (Reading::Code, Shape::Open) => self.change_group(index),
            (Reading::Code, _) => self.change_word(index),
            (Reading::Names | Reading::Payload, Shape::Open) | (Reading::Types, _) => return,
            (Reading::Names | Reading::Payload, _) => self.edits.push(Edit::without(tokens, index, STRAY_WORD)),
            (Reading::Arms, shape) => {
                if shape == Shape::Own && tokens.is(index + 1, "=>") {
                    let edit = Edit::new(Slip::LeftOutAfter, token.span.after(), "(_)", 20).at(token.span);
                    self.edits.push(edit.because("a bare pattern pushes what its variant holds"));
                }
                return;
            }
        }
        self.reorder(index);
    }

    fn change_word(&mut self, index: usize) {
        let (tokens, token) = (self.tokens, &self.tokens.row[index]);
        let (written, old) = (token.text.as_str(), token.symbols.clone());
        let is_doubled = index > 0 && tokens.is(index - 1, written);
        let removal = match token.shape {
            _ if tokens.is(index + 1, written) => None,
            Shape::Standard if is_doubled && words::is_plumbing(written) => Some(DOUBLED),
            _ if is_doubled => Some(DOUBLED + 30),
            Shape::Standard if words::is_plumbing(written) => Some(STRAY_WORD),
            Shape::Literal => Some(STRAY_VALUE),
            Shape::Local if self.names.iter().any(|name| name.0 == written) => Some(STRAY_VALUE),
            _ => None,
        };
        if let Some(rarity) = removal {
            self.add(Edit::without(tokens, index, rarity), old.clone(), &[]);
        }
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
                            self.edits.push(replace(meant, rarity).plus(surprise));
                        }
                    }
                }
            }
            Shape::Local if self.names.iter().any(|name| name.0 == written) => {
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
            for span in spans.filter(|&span| !self.clues.sources.text(span).contains('\n')) {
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
    fn reorder(&mut self, index: usize) {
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
            let (start, middle, stop) =
                (row[index].symbols.start, row[end].symbols.end, row[row[tree].partner].symbols.end);
            let symbols = [&self.sentence.symbols[middle..stop], &self.sentence.symbols[start..middle]].concat();
            self.add(edit, start..stop, &symbols);
        }
    }

    fn text(&self, span: Span) -> &'a str {
        self.clues.sources.text(span)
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
