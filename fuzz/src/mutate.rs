//! Changes a program a token at a time. A change of bytes seldom gets past the lexer; these reach the checker.

use std::ops::Range;
use std::sync::LazyLock;

use crate::exercise::WORDS;
use crate::reference::Reference;
use crate::source::FileId;
use crate::syntax::lexer::{Lexer, Token};

static LIBRARY: LazyLock<Reference> = LazyLock::new(Reference::load);

/// `None` leaves this mutation to libFuzzer.
pub(crate) fn tokens(bytes: &[u8], seed: u32) -> Option<String> {
    let mut random = fastrand::Rng::with_seed(seed.into());
    let text = str::from_utf8(bytes).ok()?;
    let words =
        Lexer::new(text, FileId::default()).filter(|(token, _)| matches!(token, Token::Leaf(_) | Token::Path(_)));
    let words: Vec<Range<usize>> = words.map(|(_, span)| span.range()).collect();
    let (at, other) = (random.choice(&words)?.clone(), random.choice(&words)?.clone());
    let (old, other) = (&text[at.clone()], &text[other]);
    let word = match random.u8(..3) {
        0 => other,
        1 => random.choice(WORDS.split_whitespace().collect::<Vec<_>>())?,
        _ => &random.choice(LIBRARY.entries().collect::<Vec<_>>())?.name,
    };
    let new = match random.u8(..10) {
        0 => String::new(),
        1 | 2 => word.to_owned(),
        3 | 4 => format!("{old} {word}"),
        5 => format!("{{ {old} {other} }} {word}"),
        6 => format!("[{old} {word}]"),
        7 => format!("{old} {}\n", random.choice(text.lines().collect::<Vec<_>>())?),
        _ => return None,
    };
    Some([&text[..at.start], &new, &text[at.end..]].concat())
}
