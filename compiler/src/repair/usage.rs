//! Which sequences are usual in Stack code: a trigram model with absolute discounting.
//!
//! Its symbols are the library's words, brackets, and classes such as `<name>` and `<line>`, as [`tokens`](super::tokens)
//! gives them. `usage.txt` has a line for each context: its symbols, how often it occurs, and the counts of what follows.

use std::ops::Range;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::Cost;
use crate::syntax::Name;

/// What each count gives up to the shorter context.
const DISCOUNT: f64 = 0.9;
/// About how many symbols there are. Those that were never seen share what is left.
const SYMBOLS: f64 = 300.0;

/// Pairs that undo each other, or could be shorter. They are rarer than the counts can show.
const IDLE: &[(&str, &[&str])] = &[
    ("swap", &["swap", "+", "*", "==", "!=", "and", "or", "drop2", "min", "max"]),
    ("dup", &["drop", "swap", "nip", "drop2", "over", "=="]),
    ("over", &["drop", "drop2"]),
    ("<name>", &["drop"]),
    ("<number>", &["drop"]),
    ("<text>", &["drop"]),
    ("<char>", &["drop"]),
    ("<bool>", &["drop"]),
    ("0", &["drop"]),
    ("1", &["drop"]),
    ("<id>", &["drop", "nip", "swap"]),
    ("<template>", &["drop", "nip"]),
];
const COST_OF_IDLING: Cost = 30;

pub(super) static USAGE: LazyLock<Usage> = LazyLock::new(|| Usage::read(include_str!("usage.txt")));

/// A symbol's index. 0 is any that was never seen.
pub(super) type Symbol = u16;

/// Fills the front of a context that has fewer than two symbols.
const ANY: Symbol = Symbol::MAX;

#[derive(Default)]
pub(super) struct Usage {
    symbols: FxHashMap<Name, Symbol>,
    /// The part of a symbol's probability that its own count gives, after a context.
    shares: FxHashMap<[Symbol; 3], f64>,
    /// The part that a context leaves to the shorter one.
    rests: FxHashMap<[Symbol; 2], f64>,
    idle: Vec<[Symbol; 2]>,
}

impl Usage {
    pub(super) fn read(table: &str) -> Usage {
        let mut usage = Usage::default();
        for line in table.lines() {
            let [context, total, followers] = line.split('\t').collect::<Vec<_>>()[..] else { continue };
            let [first, second] = context
                .split(' ')
                .fold([ANY; 2], |[_, last], next| if next.is_empty() { [ANY; 2] } else { [last, usage.intern(next)] });
            let (total, mut rest) = (total.parse().unwrap_or(f64::MAX), 1.0);
            let mut parts = followers.split(' ');
            while let (Some(symbol), Some(Ok(count))) = (parts.next(), parts.next().map(str::parse::<f64>)) {
                let (symbol, share) = (usage.intern(symbol), (count - DISCOUNT) / total);
                usage.shares.insert([first, second, symbol], share);
                rest -= share;
            }
            usage.rests.insert([first, second], rest);
        }
        for (first, seconds) in IDLE {
            for second in *seconds {
                let pair = [usage.intern(first), usage.intern(second)];
                usage.idle.push(pair);
            }
        }
        usage.idle.sort_unstable();
        usage
    }

    fn intern(&mut self, text: &str) -> Symbol {
        let next = self.symbols.len() as Symbol + 1;
        *self.symbols.entry(text.into()).or_insert(next)
    }

    pub(super) fn symbol(&self, text: &str) -> Symbol {
        self.symbols.get(text).copied().unwrap_or(0)
    }

    /// How surprising the last of three symbols is.
    pub(super) fn cost(&self, [first, second, last]: [Symbol; 3]) -> Cost {
        let mut chance = 1.0 / SYMBOLS;
        for [a, b] in [[ANY, ANY], [ANY, second], [first, second]] {
            let Some(rest) = self.rests.get(&[a, b]) else { break };
            chance = chance * rest + self.shares.get(&[a, b, last]).unwrap_or(&0.0);
        }
        let idling = if self.idle.binary_search(&[second, last]).is_ok() { COST_OF_IDLING } else { 0 };
        (-10.0 * chance.ln()).round() as Cost + idling
    }
}

/// The symbols of some code, which starts with two line ends.
pub(super) struct Sentence {
    pub(super) symbols: Vec<Symbol>,
    /// Of each symbol from the third on.
    costs: Vec<Cost>,
}

impl Sentence {
    pub(super) fn new(symbols: &[Name]) -> Sentence {
        let symbols: Vec<Symbol> = symbols.iter().map(|text| USAGE.symbol(text)).collect();
        Sentence {
            costs: symbols.windows(3).map(|three| USAGE.cost([three[0], three[1], three[2]])).collect(),
            symbols,
        }
    }

    /// How much more surprising the code is with `new` in place of `old`.
    pub(super) fn change(&self, old: Range<usize>, new: &[Symbol]) -> Cost {
        let end = self.symbols.len().min(old.end + 2);
        let (mut context, mut cost) = ([self.symbols[old.start - 2], self.symbols[old.start - 1]], 0);
        for &next in new.iter().chain(&self.symbols[old.end..end]) {
            cost += USAGE.cost([context[0], context[1], next]);
            context = [context[1], next];
        }
        cost - self.costs[old.start - 2..end - 2].iter().sum::<Cost>()
    }
}
