//! Fits values into the columns and rows that are available.

use super::text::{Look, Row, columns, head, padded, shortened, wrapped};
use crate::stepper::recorder::Moment;
use crate::stepper::subject::{Item, Subject};
use crate::stepper::values::Summary;

/// How much of a stack is shown on one line.
const MOST_IN_LINE: usize = 12;
const COLUMNS_IN_LINE: usize = 60;

/// `( 1 "two" )`, the top last.
pub(in crate::stepper) fn stack_in_line(subject: &Subject, moment: &Moment) -> String {
    let items = subject.stack(moment);
    let left_out = items.len().saturating_sub(MOST_IN_LINE);
    let values: String = items[left_out..].iter().map(|item| value_in_line(item) + " ").collect();
    format!("( {}{values})", if left_out + subject.point(moment).hidden > 0 { "… " } else { "" })
}

pub(super) fn value_in_line(item: &Item) -> String {
    within(&item.summary, COLUMNS_IN_LINE)
}

/// If a container must be cut short, its length is given instead.
fn within(summary: &Summary, width: usize) -> String {
    let Summary { text, is_whole, length, .. } = summary;
    match length.map(|length| format!("… (length {length})")) {
        Some(note) if (!is_whole || columns(text) > width) && columns(&note) < width => {
            format!("{}{note}", head(text.trim_end_matches('…'), width - columns(&note)))
        }
        _ => shortened(text, width),
    }
}

/// The label, type and value of each item, in columns. A value may take `rows` rows.
pub(super) fn table(items: &[(String, Item)], width: usize, rows: usize) -> Vec<Row> {
    let widest = |text: &dyn Fn(&(String, Item)) -> usize| items.iter().map(text).max().unwrap_or(0);
    let label_width = widest(&|(label, _)| columns(label)).min(width / 4);
    let type_width = widest(&|(_, item)| columns(item.type_name)).min(width / 3);
    let room = width.saturating_sub(label_width + type_width + 3).max(2);
    let mut table = Vec::new();
    for (label, item) in items {
        let (mut label, mut type_name) = (label.as_str(), item.type_name);
        for piece in wrapped(&within(&item.summary, room * rows), room).into_iter().take(rows) {
            let row = Row::of(Look::Strong, padded(&shortened(label, label_width), label_width + 1))
                .with(Look::Type, padded(&shortened(type_name, type_width), type_width + 2));
            table.push(row.with(Look::Plain, piece));
            (label, type_name) = ("", "");
        }
    }
    table
}
