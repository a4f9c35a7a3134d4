//! Edits of the parts of a definition, and of their order.

use super::{Editor, WRONG_FORM};
use crate::repair::Cost;
use crate::repair::edits::{Clues, Edit, Slip, in_tuple};
use crate::repair::tokens::{Shape, Tokens};
use crate::syntax::Keyword;

/// The words that end a definition, and how rarely each is the one that was forgotten.
const KEYWORDS: [(&str, Cost); 7] =
    [("fn", 0), ("const", 5), ("struct", 10), ("union", 20), ("enum", 20), ("trait", 30), ("impl", 30)];
const OUT_OF_ORDER: Cost = 20;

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
                editor.edits.extend(KEYWORDS.map(|(word, rarity)| Edit::after(tokens, index, word, rarity)));
            }
            (Shape::Local | Shape::Standard, Some(parent)) if is_faulted && tokens.is(parent, "{") => {
                editor.label_all(parent);
            }
            _ => {}
        }
        if token.parent.is_none() {
            editor.reorder(index);
        }
    }
    editor.edits.extend(editor.in_order());
    editor.edits
}

impl Editor<'_> {
    /// Gives each name in the block at `open` the colon of a label.
    fn label_all(&mut self, open: usize) {
        let tokens = self.tokens;
        let parts = &tokens.row[open..=tokens.row[open].partner];
        let mut text = String::from("{");
        for pair in parts.windows(2) {
            text += self.text(pair[0].span.after().to(pair[1].span.before()));
            text += pair[1].text.trim_end_matches([':', ',']);
            text += if pair[1].shape == Shape::Close { "" } else { ":" };
        }
        self.edits.push(Edit::new(Slip::Wrong, tokens.tree(open), text, WRONG_FORM));
    }

    /// The effect, the block, the name and the keyword in that order, if the code is just those.
    fn in_order(&self) -> Option<Edit> {
        let tokens = self.tokens;
        let trees = std::iter::successors((!tokens.row.is_empty()).then_some(0), |&tree| tokens.next_tree(tree));
        let mut parts = [None; 4];
        for tree in trees {
            let place = match tokens.row[tree].text.as_str() {
                "(" => 0,
                "{" => 1,
                word if Keyword::named(word).is_none() => 2,
                _ => 3,
            };
            if parts[place].replace(self.text(tokens.tree(tree))).is_some() {
                return None;
            }
        }
        let [Some(effect), Some(block), Some(name), Some(keyword)] = parts else { return None };
        let whole = tokens.row[0].span.to(tokens.row.last()?.span);
        let text = format!("{effect} {block} ::{} {keyword}", name.trim_start_matches(':'));
        Some(Edit::new(Slip::Misplaced, whole, text, OUT_OF_ORDER).because("a definition ends with its name"))
    }
}
