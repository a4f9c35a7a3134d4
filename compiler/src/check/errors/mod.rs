//! The wording of every diagnostic of the checker, one function each. They take text and spans, not the checker.
//!
//! They state facts and rules, and do not guess at the slip: the `repair` stage searches for that. An edit that only the
//! checker can think of, such as a name that is spelt alike, is proposed with [`Diagnostic::fix`].

pub(super) mod aliases;
pub(super) mod arms;
pub(super) mod cells;
pub(super) mod comptime;
pub(super) mod flow;
pub(super) mod instances;
pub(super) mod limits;
pub(super) mod matching;
pub(super) mod modules;
pub(super) mod names;
pub(super) mod returns;
pub(super) mod stack;
pub(super) mod traits;
pub(super) mod types;

use std::fmt;

use super::display::show_stack;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::Name;

/// After this many diagnostics in one run, similar names are no longer looked for.
pub(super) const MOST_SUGGESTIONS: usize = 100;

/// The word that a fault is blamed on. Within an inline word it is the program's use of that.
#[derive(Clone)]
pub(super) struct Use {
    pub(super) name: Name,
    pub(super) span: Span,
    /// The block that the program gave to an inline word.
    pub(super) block: Option<Span>,
}

/// A value on the stack.
#[derive(Clone, PartialEq)]
pub(super) struct Shown {
    pub(super) ty: String,
    pub(super) origin: Span,
}

/// The top of a stack, bottom first.
pub(super) struct Picture {
    pub(super) slots: Vec<Shown>,
    pub(super) depth: usize,
}

impl Use {
    pub(super) fn new(name: Name, span: Span) -> Use {
        Use { name, span, block: None }
    }
}

impl Shown {
    pub(super) const BLOCK: &str = "{…}";

    /// `an i64`, `a block`
    fn described(&self) -> String {
        match self.ty.as_str() {
            Shown::BLOCK => "a block".into(),
            "TypeTuple" => "a type tuple".into(),
            "Type" => "a type name".into(),
            ty => a(ty),
        }
    }
}

impl Picture {
    pub(super) fn types(&self) -> Vec<String> {
        self.slots.iter().map(|slot| slot.ty.clone()).collect()
    }

    pub(super) fn with(mut self, types: Vec<String>, origin: Span) -> Picture {
        self.depth += types.len();
        self.slots.extend(types.into_iter().map(|ty| Shown { ty, origin }));
        self
    }

    fn top(&self, count: usize) -> &[Shown] {
        &self.slots[self.slots.len().saturating_sub(count)..]
    }
}

impl fmt::Display for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&show_stack(&self.types()))
    }
}

fn error(number: u16, span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::Error(number), span, message)
}

fn warning(number: u16, span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::Warning(number), span, message)
}

/// Labels the words that pushed `values`.
fn with_origins(mut diagnostic: Diagnostic, values: &[Shown]) -> Diagnostic {
    let values = &values[values.len().saturating_sub(4)..];
    for group in values.chunk_by(|a, b| a.origin == b.origin) {
        let origin = group[0].origin;
        let is_labelled =
            diagnostic.secondary.iter().any(|label| label.span == origin) || diagnostic.primary.span.contains(origin);
        if !is_labelled && !origin.contains(diagnostic.primary.span) {
            let names: Vec<String> = group
                .iter()
                .map(|value| if value.ty == Shown::BLOCK { value.described() } else { value.ty.clone() })
                .collect();
            diagnostic = diagnostic.label(origin, names.join(" "));
        }
    }
    diagnostic
}

/// Rows of a heading and a stack, with the stacks beneath each other.
fn table(rows: &[(&str, String)]) -> String {
    let width = rows.iter().map(|row| row.0.chars().count()).max().unwrap_or(0);
    rows.iter().map(|(heading, stack)| format!("{heading:width$}  {stack}")).collect::<Vec<_>>().join("\n")
}

/// A type with its article.
fn a(ty: &str) -> String {
    let is_vowel = ty.starts_with(['A', 'E', 'I', 'O', 'a', 'e', 'i', 'o']) || matches!(ty, "f32" | "f64");
    match ty {
        "_" => "a value".into(),
        _ if ty.starts_with('(') => format!("a lambda {ty}"),
        _ => format!("{} {ty}", if is_vowel { "an" } else { "a" }),
    }
}

/// `no values`, `1 value`, `2 values`
fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

/// `a, b and c`
fn listed<T: AsRef<str>>(items: &[T]) -> String {
    const MOST: usize = 10;
    let mut items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    if items.len() > MOST {
        items.splice(MOST - 1.., ["others"]);
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// The same, each in backticks.
fn quoted<T: AsRef<str>>(items: &[T]) -> String {
    listed(&items.iter().map(|item| format!("`{}`", item.as_ref())).collect::<Vec<_>>())
}

/// `its fields are …`, `its only field is …`
fn members(noun: &str, names: &[&str]) -> String {
    match names {
        [] => format!("it has no {noun}s"),
        [only] => format!("its only {noun} is `{only}`"),
        _ => format!("its {noun}s are {}", quoted(names)),
    }
}

/// The name among `known` that `name` is most likely a slip for.
fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let (lowered, length) = (name.to_lowercase(), name.chars().count());
    let is_wordy = |name: &str| name.contains(char::is_alphabetic);
    let close = known.filter(|other| {
        other.len().abs_diff(name.len()) <= 3 && length <= 64 && is_wordy(other) == is_wordy(name) && *other != name
    });
    let scored = close
        .map(|other| (strsim::osa_distance(&lowered, &other.to_lowercase()), strsim::osa_distance(name, other), other));
    // Letters are swapped or doubled more often than changed.
    let strangers = |a: &str, b: &str| a.chars().filter(|&letter| !b.contains(letter)).count();
    let best = scored
        .min_by_key(|&(folded, exact, other)| (folded, exact, strangers(name, other) + strangers(other, name)))?;
    (best.0 <= (length / 3).max(1) && best.0 < length).then_some(best.2)
}

/// Offers the nearest of `known` in place of the `name` that ends `span`.
fn suggest<'a>(diagnostic: Diagnostic, name: &str, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let span = diagnostic.primary.span;
    let Some(near) = nearest(name, known) else { return diagnostic };
    let diagnostic = diagnostic.help(format!("the nearest name is `{near}`"));
    let start = span.end.saturating_sub(name.len() as u32).max(span.start);
    let (diagnostic, span) = (diagnostic.help(format!("did you mean `{near}`?")), Span { start, ..span });
    if is_mistyped(name, near) { diagnostic.fix(span, near) } else { diagnostic.guess(span, near) }
}

/// Whether `written` is `meant` with a slip of the fingers, and not another word that happens to be near, as `cosh` is to
/// `cos` or `max_x` to `max_y`. Such a slip exchanges or repeats letters, or is well inside the name.
fn is_mistyped(written: &str, meant: &str) -> bool {
    let [written, meant] = [written, meant].map(str::to_lowercase);
    let letters = |name: &str| name.chars().collect::<std::collections::BTreeSet<char>>();
    let ends = |name: &str| (name.chars().next(), name.chars().next_back());
    let is_long = meant.split('_').all(|part| part.len() > 3);
    letters(&written) == letters(&meant)
        || is_long && ends(&written) == ends(&meant) && strsim::osa_distance(&written, &meant) == 1
}

/// Offers `ours` in place of what another language calls it.
fn translate(diagnostic: Diagnostic, ours: &str) -> Diagnostic {
    let span = diagnostic.primary.span;
    diagnostic.note(format!("Stack calls it `{ours}`")).help(format!("write `{ours}`")).fix(span, ours)
}

fn is_number(ty: &str) -> bool {
    super::types::BUILT_IN.iter().any(|entry| entry.1 == ty && entry.0.is_number())
}

const INTEGER_RESULT: &str =
    "the result of arithmetic on integers is an integer: only a literal itself can become a float";
