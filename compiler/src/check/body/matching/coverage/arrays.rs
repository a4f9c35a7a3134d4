//! Splits a column of array patterns by length.
//!
//! From some length on, all arrays look alike to the patterns: none without `..` is that long, and the elements that
//! they name at the front and at the back do not overlap. So that length stands for all the greater ones too.

use super::{Analysis, MOST_MISSING, Missing, Row, refutable};
use crate::check::body::matching::patterns::Pattern;

impl Analysis<'_> {
    pub(super) fn split_by_length(&mut self, rows: Vec<Row>, width: usize) -> Option<Missing> {
        let (mut beyond_fixed, mut front, mut back) = (0, 0, 0);
        for row in &rows {
            match row.columns.last().copied().flatten() {
                Some(Pattern::Array { elements, rest: None, .. }) => {
                    beyond_fixed = beyond_fixed.max(elements.len() + 1)
                }
                Some(Pattern::Array { elements, rest: Some(rest), .. }) => {
                    (front, back) = (front.max(rest.position), back.max(elements.len() - rest.position))
                }
                _ => {}
            }
        }
        let longest = beyond_fixed.max(front + back);
        let mut missing = Missing::new();
        for length in 0..=longest {
            let group = rows.iter().filter_map(|row| with_length(row, length)).collect();
            self.spend(rows.len())?;
            for mut row in self.explore(group, width - 1 + length)?.into_iter().take(MOST_MISSING - missing.len()) {
                let mut elements: Vec<String> = row.drain(width - 1..).rev().collect();
                if length == longest {
                    elements.insert(length - back, "..".into());
                }
                row.push(format!("[{}]", elements.join(" ")));
                missing.push(row);
            }
        }
        Some(missing)
    }
}

/// `row` with a column for each element in place of its first, if it applies to arrays of this length.
fn with_length<'a>(row: &Row<'a>, length: usize) -> Option<Row<'a>> {
    let (elements, position) = match row.columns.last()? {
        Some(Pattern::Array { elements, rest: None, .. }) if elements.len() == length => (&elements[..], 0),
        Some(Pattern::Array { elements, rest: Some(rest), .. }) if elements.len() <= length => {
            (&elements[..], rest.position)
        }
        Some(_) => return None,
        None => (&[][..], 0),
    };
    let mut row = row.clone();
    row.columns.pop();
    let (front, back) = elements.split_at(position);
    let between = std::iter::repeat_n(None, length - elements.len());
    row.columns.extend(front.iter().map(refutable).chain(between).chain(back.iter().map(refutable)).rev());
    Some(row)
}
