//! Edits that put in a word or a name that was forgotten.

use super::{Editor, WRONG_FORM};
use crate::check::definitions::DataKind;
use crate::repair::Cost;
use crate::repair::edits::words::{self, FORGOTTEN, Place};
use crate::repair::edits::{Clues, Edit};
use crate::repair::tokens::{Reading, Shape, Tokens};
use crate::repair::unit::{is_written, names_in};
use crate::repair::usage::{Symbol, USAGE};

/// A block that looks like names is seldom anything else.
const LET_AFTER_NAMES: Cost = -40;
const UNUSED_NAME_LEFT_OUT: Cost = 30;
const NAME_LEFT_OUT: Cost = 85;
const CONSTRUCTOR_LEFT_OUT: Cost = 35;
/// A rare word that the type on top of the stack calls for is not much more surprising than this.
const MOST_SURPRISE: Cost = 25;

/// The words that may have been forgotten before the fault, with their symbols.
pub(super) fn forgotten<'a>(tokens: &Tokens, clues: &Clues<'a>) -> Vec<(Cost, Place, &'a str, Vec<Symbol>)> {
    let faulty = tokens.row.get(tokens.at(clues.fault.primary.span.start));
    // The message about a word of the library lists all the types that it takes, most of which are far-fetched.
    let lists_types = faulty.is_some_and(|token| token.shape == Shape::Standard);
    let is_in_play = |ty: &str| {
        let is_named =
            if lists_types && ty.starts_with(char::is_uppercase) { Clues::labels_type } else { Clues::names_type };
        is_named(clues, ty) || ty == "i64" || clues.tops.values().flatten().flatten().any(|top| top.ty.contains(ty))
    };
    let mut forgotten = Vec::new();
    for &(rarity, place, words) in FORGOTTEN {
        let rarity = match place {
            Place::Towards(ty, _) if !is_in_play(ty) => continue,
            Place::Towards(ty, _) if !clues.names_type(ty) => rarity + 15,
            _ => rarity,
        };
        let symbol = |part: &str| USAGE.symbol(if part.starts_with(char::is_uppercase) { "<make>" } else { part });
        forgotten.extend(words.iter().map(|&word| (rarity, place, word, word.split(' ').map(symbol).collect())));
    }
    for data in clues.program.definitions.data.values().filter(|data| data.kind == DataKind::Struct) {
        let name = data.name.name.as_str();
        if is_written(&clues.program.sources, data.name.span) && names_in(&clues.fault.message).any(|word| word == name)
        {
            forgotten.push((CONSTRUCTOR_LEFT_OUT, Place::AfterValues, name, vec![USAGE.symbol("<make>")]));
        }
    }
    forgotten
}

impl Editor<'_> {
    /// Puts words into the gap before the token `next`.
    pub(super) fn fill_gap(&mut self, next: usize) {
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
                Place::Before(word) => tokens.is(next, word),
                Place::AfterValues => !top.is_empty() && top != word,
                Place::OnCode => is_on(&["TokenString", "("]),
                Place::On(starts) => is_on(starts),
                Place::Towards(ty, starts) => is_on(starts) && top != ty,
            };
            if word == "call" && (follows_block || top == "_") {
                rarity += 30;
            } else if word == "to_i64" && top.starts_with('f') {
                // It loses the fraction, so making the other operand a float is likelier.
                rarity += 15;
            } else if word.starts_with("to_") && top == "bool" {
                // A wrong effect is likelier than a truth that was meant as a number.
                rarity += 45;
            }
            // After the same word, it would give the same code as it does before that.
            let is_pointless = previous
                .is_some_and(|previous| previous.text == word || words::undoes(&previous.text, word))
                || tokens.row.get(next).is_some_and(|next| words::undoes(word, &next.text));
            if fits && !is_pointless {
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
                if word.starts_with("to_f") && previous.is_some_and(|previous| previous.text == "/") {
                    edit = Edit {
                        is_guess: true,
                        ..edit.because("integers divide without a fraction, unless both are converted first")
                    };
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
        let unknown = fault.filter(|word| !self.is_bound(&word.text));
        for (name, rarity) in
            unknown.map(|word| (word.text.as_str(), WRONG_FORM)).into_iter().chain([("_", NAME_LEFT_OUT)])
        {
            self.edits.push(match tokens.row[next - 1].shape {
                Shape::Open => Edit::before(tokens, next, name, rarity),
                _ => Edit::after(tokens, next - 1, name, rarity),
            });
        }
    }
}
