//! Splits the pattern of an arm into the rows that are tried one after another.
//!
//! A guard is tried with each alternative that fits. So in a guarded arm, the alternatives inside other patterns get
//! rows of their own too, unless no value can fit two of them.

use super::Case;
use super::patterns::Pattern;
use crate::source::Span;
use crate::syntax::tree::Literal;

/// Each row has a copy of its guard.
const MOST_GUARDED_ROWS: usize = 256;
/// Up to this many outermost alternatives get a row each even if they are disjoint, so that one switch can choose.
const FEW: usize = 8;

impl Case {
    /// Each row with where it is written. `None` if there are too many.
    pub(super) fn rows(&self) -> Option<Vec<(Pattern, Span)>> {
        let rows = match &self.pattern {
            Pattern::Alternatives(all) if self.is_guarded && all.len() <= FEW => expand_each(all),
            _ if self.is_guarded => expand(&self.pattern, self.span),
            Pattern::Alternatives(all) => Some(all.clone()),
            pattern => Some(vec![(pattern.clone(), self.span)]),
        };
        rows.filter(|rows| !self.is_guarded || rows.len() <= MOST_GUARDED_ROWS)
    }
}

fn expand(pattern: &Pattern, span: Span) -> Option<Vec<(Pattern, Span)>> {
    let mut rows = vec![(pattern.clone(), span)];
    if let Pattern::Alternatives(all) = pattern {
        let each = expand_each(all)?;
        let is_apart = |index: usize| all[..index].iter().all(|(other, _)| are_disjoint(&all[index].0, other));
        return Some(if each.len() == all.len() && (0..all.len()).all(is_apart) { rows } else { each });
    }
    for (index, part) in parts(pattern).into_iter().enumerate() {
        let choices = expand(part, span)?;
        if rows.len() * choices.len() > MOST_GUARDED_ROWS {
            return None;
        }
        if choices.len() > 1 {
            let with_each = |(row, _): &(Pattern, Span)| -> Vec<_> {
                choices.iter().map(|(choice, span)| (with_part(row, index, choice), *span)).collect()
            };
            rows = rows.iter().flat_map(with_each).collect();
        }
    }
    Some(rows)
}

fn expand_each(all: &[(Pattern, Span)]) -> Option<Vec<(Pattern, Span)>> {
    Some(all.iter().map(|(each, span)| expand(each, *span)).collect::<Option<Vec<_>>>()?.concat())
}

/// Whether it is plain that no value fits both.
fn are_disjoint(a: &Pattern, b: &Pattern) -> bool {
    match (a, b) {
        (Pattern::Variant { index: a, .. }, Pattern::Variant { index: b, .. }) => a != b,
        (Pattern::Literal(a, ..), Pattern::Literal(b, ..)) => match (a, b) {
            (Literal::Integer { value: a, .. }, Literal::Integer { value: b, .. }) => a != b,
            (Literal::Bool(_) | Literal::Char(_) | Literal::Text(_), _) => a != b,
            _ => false,
        },
        _ => false,
    }
}

/// The patterns for the fields or the elements of what `pattern` fits.
fn parts(pattern: &Pattern) -> Vec<&Pattern> {
    match pattern {
        Pattern::Variant { fields, .. } => fields.iter().map(|(field, _)| field).collect(),
        Pattern::Array { elements, .. } => elements.iter().collect(),
        _ => Vec::new(),
    }
}

fn with_part(pattern: &Pattern, index: usize, part: &Pattern) -> Pattern {
    let mut pattern = pattern.clone();
    match &mut pattern {
        Pattern::Variant { fields, .. } => fields[index].0 = part.clone(),
        Pattern::Array { elements, .. } => elements[index] = part.clone(),
        _ => {}
    }
    pattern
}
