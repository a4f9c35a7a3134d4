//! Reads the text given to `format` and `printf`.

use crate::check::errors::comptime::TemplateFault;

/// Larger widths and precisions are refused, as in Rust.
const WIDEST: i64 = 65_535;

pub(super) enum Piece {
    Text(String),
    /// A value from the stack.
    Value(Placeholder),
    Named(Path, Placeholder),
}

/// `p.age` or `limits::MOST`, in a placeholder.
pub(super) struct Path {
    pub(super) text: String,
    /// Where it starts in the template.
    pub(super) offset: usize,
}

/// `{:[[fill]alignment][+][#][0][width][.precision][style]}`
#[derive(Default, PartialEq)]
pub(super) struct Placeholder {
    pub(super) fill: Option<char>,
    pub(super) alignment: Option<char>,
    pub(super) plus: bool,
    pub(super) prefixed: bool,
    pub(super) zeros: bool,
    pub(super) width: Option<i64>,
    pub(super) precision: Option<i64>,
    pub(super) style: Option<char>,
}

pub(crate) fn count(pieces: &[Piece]) -> usize {
    pieces.iter().filter(|piece| matches!(piece, Piece::Value(_))).count()
}

pub(crate) fn parse(template: &str) -> Result<Vec<Piece>, TemplateFault> {
    let mut rest = template;
    let (mut pieces, mut text) = (Vec::new(), String::new());
    while let Some(at) = rest.find(['{', '}']) {
        text.push_str(&rest[..at]);
        rest = &rest[at..];
        if rest.starts_with("{{") || rest.starts_with("}}") {
            text.push_str(&rest[..1]);
            rest = &rest[2..];
            continue;
        }
        if rest.starts_with('}') {
            return Err(TemplateFault::Unopened);
        }
        let end = rest.find('}').ok_or(TemplateFault::Unclosed)?;
        if !text.is_empty() {
            pieces.push(Piece::Text(std::mem::take(&mut text)));
        }
        let (path, options) = split_path(&rest[1..end])?;
        let placeholder = placeholder(options).ok_or_else(|| TemplateFault::Options(rest[..=end].into()))?;
        pieces.push(match path {
            "" => Piece::Value(placeholder),
            _ => Piece::Named(Path { text: path.into(), offset: template.len() - rest.len() + 1 }, placeholder),
        });
        rest = &rest[end + 1..];
    }
    text.push_str(rest);
    pieces.extend((!text.is_empty()).then_some(Piece::Text(text)));
    Ok(pieces)
}

/// What stands before the colon of a placeholder, and what after.
fn split_path(inside: &str) -> Result<(&str, &str), TemplateFault> {
    let starts_name = |text: &str| text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
    let is_name =
        |text: &str| starts_name(text) && text.chars().all(|next| next.is_ascii_alphanumeric() || next == '_');
    let mut end = 0;
    while let Some(colon) = inside[end..].find(':').map(|colon| end + colon) {
        if colon > 0 && inside[colon..].strip_prefix("::").is_some_and(starts_name) {
            end = colon + "::".len();
        } else {
            break;
        }
    }
    let (path, options) = inside.split_at(inside[end..].find(':').map_or(inside.len(), |colon| end + colon));
    let mut parts = path.split('.');
    if path.is_empty() || parts.next().is_some_and(|name| name.split("::").all(is_name)) && parts.all(is_name) {
        Ok((path, options.strip_prefix(':').unwrap_or(options)))
    } else {
        Err(TemplateFault::Named(path.into()))
    }
}

fn placeholder(mut rest: &str) -> Option<Placeholder> {
    let mut found = Placeholder::default();
    let mut chars = rest.chars();
    match (chars.next(), chars.next()) {
        (fill, alignment @ Some('<' | '^' | '>')) => {
            (found.fill, found.alignment, rest) = (fill, alignment, chars.as_str())
        }
        (alignment @ Some('<' | '^' | '>'), _) => (found.alignment, rest) = (alignment, &rest[1..]),
        _ => {}
    }
    (found.plus, found.prefixed, found.zeros) = (eat(&mut rest, '+'), eat(&mut rest, '#'), eat(&mut rest, '0'));
    found.width = number(&mut rest)?;
    if eat(&mut rest, '.') {
        found.precision = Some(number(&mut rest)??);
    }
    found.style = ['x', 'X', 'o', 'b', 'e', 'E', '?'].into_iter().find(|&style| eat(&mut rest, style));
    rest.is_empty().then_some(found)
}

fn eat(rest: &mut &str, wanted: char) -> bool {
    rest.strip_prefix(wanted).inspect(|after| *rest = after).is_some()
}

/// `Some(None)` if there are no digits, and `None` if there are too many.
fn number(rest: &mut &str) -> Option<Option<i64>> {
    let (digits, after) = rest.split_at(rest.find(|next: char| !next.is_ascii_digit()).unwrap_or(rest.len()));
    *rest = after;
    if digits.is_empty() { Some(None) } else { digits.parse().ok().filter(|&number| number <= WIDEST).map(Some) }
}
