//! Finds `///` comments in the gaps between trees.

use std::rc::Rc;

/// The documentation that `gap`, which holds only space and comments, gives to what follows it.
pub(super) fn at_end_of(gap: &str) -> Option<Rc<str>> {
    let mut doc = String::new();
    for line in gap.lines().map(str::trim) {
        if let Some(text) = line.strip_prefix("///").filter(|text| !text.starts_with('/')) {
            doc.reserve(gap.len().saturating_sub(doc.len()));
            doc.push_str(text.strip_prefix(' ').unwrap_or(text));
            doc.push('\n');
        }
    }
    doc.strip_suffix('\n').map(Rc::from)
}
