//! What goes in each part of the debugger's view, given the room for it.

use super::shows_failure;
use super::text::{Look, Row, columns, head, printable, tail, wrapped};
use super::values::table;
use crate::source::SourceFile;
use crate::stepper::breakpoints::Breakpoint;
use crate::stepper::debugger::Debugger;
use crate::stepper::subject::Item;

/// The most rows that one value takes, where there are rows to spare.
const MOST_VALUE_ROWS: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct Room {
    pub(super) width: usize,
    pub(super) height: usize,
}

/// The lines around the cursor. `first` is the top line, which scrolls only when the cursor comes near an edge.
pub(super) fn source(debugger: &Debugger, Room { width, height }: Room, first: &mut usize) -> Vec<Row> {
    let (id, cursor) = debugger.cursor();
    let (file, span) = (debugger.subject.sources.file(id), debugger.subject.point(debugger.focus()).span);
    let current = file.line_of(span.start);
    let count = file.line_of(file.text.len().saturating_sub(1) as u32).max(current) + 1;
    let margin = height / 5;
    if !(*first + margin..*first + height - margin).contains(&cursor) {
        let is_near = (first.saturating_sub(1)..=*first + height).contains(&cursor) && height > 0;
        let nearest = || (*first).clamp((cursor + margin + 1).saturating_sub(height), cursor.saturating_sub(margin));
        *first = if is_near { nearest() } else { cursor.saturating_sub(height / 2) };
    }
    *first = (*first).min(count.saturating_sub(height));
    let digits = count.to_string().len();
    let row = |line: usize| {
        let has_breakpoint = debugger.breakpoints.contains(&Breakpoint::Line(id, line));
        let marker = match line {
            _ if line == current => " ▶ ",
            _ if line == cursor => " > ",
            _ => "   ",
        };
        let gutter = Row::of(Look::Alarm, if has_breakpoint { "●" } else { " " })
            .with(if line == cursor { Look::Strong } else { Look::Faint }, format!("{:>digits$}", line + 1))
            .with(Look::Strong, marker);
        let room = width.saturating_sub(gutter.columns());
        if line != current {
            return gutter.with(Look::Plain, head(line_text(file, line), room + 2));
        }
        let [before, word, after] = current_line(debugger, room);
        let look = if shows_failure(debugger) { Look::Culprit } else { Look::Current };
        gutter.with(Look::Plain, before).with(look, word).with(Look::Plain, after)
    };
    (*first..count).take(height).map(row).collect()
}

/// The line of the word in view, split around it. The start is left out if the word would not fit otherwise.
pub(super) fn current_line(debugger: &Debugger, width: usize) -> [String; 3] {
    let span = debugger.subject.point(debugger.focus()).span;
    let file = debugger.subject.sources.file(span.file);
    let line = file.line_of(span.start);
    let (text, start) = (line_text(file, line), file.line_starts()[line] as usize);
    let [from, to] = [span.start, span.end].map(|offset| (offset as usize - start).min(text.len()));
    let [mut before, word, after] =
        [tail(&text[..from], width), head(&text[from..to], width), head(&text[to..], width)].map(printable);
    let room = width.saturating_sub(columns(&word) + columns(&after).min(width / 4)).max(width / 4);
    if columns(&before) > room {
        before = format!("…{}", tail(&before, room.saturating_sub(1)));
    }
    [before, word, after]
}

fn line_text(file: &SourceFile, line: usize) -> &str {
    let starts = file.line_starts();
    let end = starts.get(line + 1).map_or(file.text.len(), |&next| next as usize);
    file.text[starts[line] as usize..end].trim_end_matches(['\r', '\n'])
}

/// The stack from its top down, numbered as `pick` counts.
pub(super) fn stack(debugger: &Debugger, room: Room) -> Vec<Row> {
    let (subject, moment) = (debugger.subject, debugger.focus());
    let items = subject.stack(moment).into_iter().rev().enumerate().map(|(index, item)| (index.to_string(), item));
    items_within(items.collect(), subject.point(moment).hidden, room)
}

/// The `let` names, the one that was bound last first.
pub(super) fn names(debugger: &Debugger, room: Room) -> Vec<Row> {
    let items = debugger.subject.names(debugger.focus()).into_iter().rev();
    items_within(items.map(|(name, item)| (name.to_string(), item)).collect(), 0, room)
}

fn items_within(mut items: Vec<(String, Item)>, hidden: usize, Room { width, height }: Room) -> Vec<Row> {
    let all = items.len() + hidden;
    items.truncate(if all > height { height.saturating_sub(1).max(1) } else { all });
    let more = (items.len() < all).then(|| Row::of(Look::Faint, format!("… {} more", all - items.len())));
    let tables = (1..=MOST_VALUE_ROWS).rev().map(|rows| table(&items, width, rows));
    let mut fitting = tables.filter(|rows| rows.len() + usize::from(more.is_some()) <= height);
    fitting.next().unwrap_or_else(|| table(&items, width, 1)).into_iter().chain(more).collect()
}

/// The calls from the innermost outwards, scrolled so that the call in view is among them.
pub(super) fn calls(debugger: &Debugger, Room { height, .. }: Room) -> Vec<Row> {
    let (subject, innermost) = (debugger.subject, debugger.innermost());
    let all = innermost.depth as usize + 1;
    let listed = if all > height { height.saturating_sub(1).max(1) } else { all };
    let skipped = (debugger.up + 1).saturating_sub(listed);
    let mut rows = Vec::new();
    for (index, moment) in innermost.chain().enumerate().skip(skipped).take(listed) {
        let (look, marker) = if index == debugger.up { (Look::Strong, "▶") } else { (Look::Plain, " ") };
        // Only the file's name is shown, or the line number might not fit.
        let place = subject.sources.describe(subject.point(moment).span);
        let place = place.rsplit(std::path::is_separator).next().filter(|_| !place.starts_with('<')).unwrap_or(&place);
        rows.push(Row::of(look, format!("{marker} {}  ", subject.routine(moment).title)).with(Look::Faint, place));
    }
    let more = all - skipped - listed;
    rows.extend((more > 0).then(|| Row::of(Look::Faint, format!("  … {more} more"))));
    rows
}

/// The end of what had been written at the step in view.
pub(super) fn output(debugger: &Debugger, Room { width, height }: Room) -> Vec<Row> {
    let bytes = debugger.transcript.tail(debugger.written(), (width + 2) * (height + 1) * char::MAX_LEN_UTF8);
    let lines: Vec<String> = String::from_utf8_lossy(bytes).lines().map(printable).collect();
    let rows: Vec<&str> = lines.iter().flat_map(|line| wrapped(line, width)).collect();
    rows[rows.len().saturating_sub(height)..].iter().map(|text| Row::of(Look::Plain, text)).collect()
}
