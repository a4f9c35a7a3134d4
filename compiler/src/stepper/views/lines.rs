//! The debugger as plain lines, for a script, a pipe or a terminal that cannot do more.

use super::panes::{self, Room};
use super::text::{Row, columns, printable};
use super::values::{stack_in_line, value_in_line};
use super::{ending, heading, progress};
use crate::stepper::commands::MANUAL;
use crate::stepper::debugger::{Debugger, Status};

const LINE_COLUMNS: usize = 100;

/// Wide enough for all that is known of a value.
const LISTING: Room = Room { width: 1000, height: 50 };

const SOURCE_LINES: usize = 11;

const QUESTIONS: [(&str, &str, &str); 4] = [
    ("", "stack", "list the stack with its types, top first"),
    ("", "names", "list the names with their types"),
    ("", "calls", "list the calls, innermost first"),
    ("", "source", "list the lines around this one"),
];

/// What to print at a stop: its reason, its place, and the values there.
pub(crate) fn stop(debugger: &Debugger) -> String {
    let (subject, moment) = (debugger.subject, debugger.focus());
    let mut lines: Vec<String> = debugger.notice.iter().cloned().collect();
    lines.extend(ending(debugger).iter().flat_map(|ending| ending.lines()).map(String::from));
    if debugger.behind > 0 || !matches!(debugger.status, Status::Exited(_)) {
        let number = (debugger.cursor().1 + 1).to_string();
        let [before, word, after] = panes::current_line(debugger, LINE_COLUMNS);
        let (indent, carets) = (" ".repeat(columns(&before)), "^".repeat(columns(&word).max(1)));
        lines.push(format!("{}: {}", progress(debugger), heading(debugger)));
        lines.push(format!("  {number} | {before}{word}{after}"));
        lines.push(format!("  {} | {indent}{carets}", " ".repeat(number.len())));
        lines.push(format!("  stack: {}", stack_in_line(subject, moment)));
        let names = subject.names(moment);
        let names: Vec<String> = names.iter().map(|(name, item)| format!("{name} = {}", value_in_line(item))).collect();
        lines.extend((!names.is_empty()).then(|| format!("  names: {}", names.join(", "))));
    }
    lines.iter().map(|line| printable(line) + "\n").collect()
}

/// The debugger's answer to the last command, if it had one.
pub(crate) fn notice(debugger: &Debugger) -> String {
    debugger.notice.iter().map(|notice| printable(notice) + "\n").collect()
}

/// The output of `line`, if it is a command that only shows something.
pub(crate) fn answer(debugger: &Debugger, line: &str) -> Option<String> {
    let (rows, if_none) = match line.trim() {
        "stack" => (panes::stack(debugger, LISTING), "the stack is empty\n"),
        "names" => (panes::names(debugger, LISTING), "there are no names\n"),
        "calls" | "bt" => (panes::calls(debugger, LISTING), ""),
        "source" => {
            let mut first = debugger.cursor().1.saturating_sub(SOURCE_LINES / 2);
            (panes::source(debugger, Room { height: SOURCE_LINES, ..LISTING }, &mut first), "")
        }
        "help" | "?" => {
            let line = |(key, name, meaning): &(&str, &str, &str)| format!("  {key:2}{name:16}{meaning}\n");
            return Some(MANUAL.iter().chain(&QUESTIONS).map(line).collect());
        }
        _ => return None,
    };
    let text = |row: &Row| format!("  {}\n", row.text());
    Some(if rows.is_empty() { if_none.into() } else { rows.iter().map(text).collect() })
}
