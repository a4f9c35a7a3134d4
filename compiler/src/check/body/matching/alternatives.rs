//! Splits the pattern of an arm into the rows that are tried one after another.
//!
//! A guard is tried with each alternative that fits, so there even those within other patterns get rows of their own.
//! Alternatives that bind nothing are all the same to a guard, and stay together.

use super::Case;
use super::patterns::Pattern;
use crate::source::Span;

/// Each row has a copy of its guard.
const MOST_GUARDED_ROWS: usize = 256;

impl Case {
    /// Each row with where it is written. `None` if there are too many.
    pub(super) fn rows(&self) -> Option<Vec<(Pattern, Span)>> {
        match &self.pattern {
            _ if self.is_guarded => expand(&self.pattern, self.span),
            Pattern::Alternatives(all) => Some(all.clone()),
            pattern => Some(vec![(pattern.clone(), self.span)]),
        }
    }
}

fn expand(pattern: &Pattern, span: Span) -> Option<Vec<(Pattern, Span)>> {
    let mut rows = vec![(pattern.clone(), span)];
    if let Pattern::Alternatives(all) = pattern {
        if binds(pattern) {
            rows = all.iter().map(|(each, span)| expand(each, *span)).collect::<Option<Vec<_>>>()?.concat();
        }
        return (rows.len() <= MOST_GUARDED_ROWS).then_some(rows);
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

fn binds(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Any(name) => name.is_some(),
        Pattern::Array { rest: Some(rest), .. } if rest.name.is_some() => true,
        _ => parts(pattern).into_iter().any(binds),
    }
}

/// The patterns directly within `pattern`.
fn parts(pattern: &Pattern) -> Vec<&Pattern> {
    match pattern {
        Pattern::Variant { fields, .. } => fields.iter().map(|(field, _)| field).collect(),
        Pattern::Array { elements, .. } => elements.iter().collect(),
        Pattern::Alternatives(all) => all.iter().map(|(each, _)| each).collect(),
        Pattern::Any(_) | Pattern::Pushed(_) | Pattern::Literal(..) => Vec::new(),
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
