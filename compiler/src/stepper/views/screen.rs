//! Lays the debugger out on a terminal of any size.

use super::panes::{self, Room};
use super::text::{Look, Row, columns, padded, printable, tail, wrapped};
use super::{ending, heading, progress, shows_failure};
use crate::stepper::commands::MANUAL;
use crate::stepper::debugger::{Debugger, Status};

/// From this width on, the values stand beside the source.
const WIDE: usize = 120;

/// Below this height only the source and the values have room.
const LOW: usize = 14;

const MOST_STATUS_ROWS: usize = 3;

const KEYS: [(&str, &str); 9] = [
    ("s", "step"),
    ("n", "over"),
    ("o", "out"),
    ("c", "continue"),
    ("p", "back"),
    ("b", "break"),
    ("r", "restart"),
    ("q", "quit"),
    ("?", "help"),
];

const SCREEN_MANUAL: [(&str, &str); 6] = [
    ("→ ←", "step, and go back"),
    ("↑ ↓ PgUp PgDn", "move the cursor through the source"),
    ("b", "set or take away a breakpoint at the cursor"),
    ("B", "type where to set one"),
    (":", "type any of the commands above"),
    ("Tab", "fill the screen with each pane in turn; Esc shows them all"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pane {
    Source,
    Stack,
    Names,
    Calls,
    Output,
    Help,
}

/// What the user has chosen to see, apart from the debugger's own state.
#[derive(Default)]
pub(crate) struct Screen {
    /// The pane that fills the screen.
    pub(crate) zoom: Option<Pane>,
    /// A message about the user's input, shown in place of the debugger's notice.
    pub(crate) complaint: Option<String>,
    /// The prompt and what has been typed after it, while a line is being typed.
    pub(crate) typing: Option<(&'static str, String)>,
    first_line: usize,
}

impl Screen {
    pub(crate) fn zoom_to_next(&mut self) {
        let mut order = [Pane::Stack, Pane::Names, Pane::Calls, Pane::Output, Pane::Source].into_iter();
        if let Some(current) = self.zoom {
            order.find(|&pane| pane == current);
        }
        self.zoom = order.next();
    }

    /// Exactly `height` rows. The last is as long as its text, and all others are `width` wide.
    pub(crate) fn draw(&mut self, debugger: &Debugger, width: usize, height: usize) -> Vec<Row> {
        let status = self.status(debugger, width);
        let mut rows = self.panes(debugger, Room { width, height: height.saturating_sub(status.len() + 1) });
        rows.extend(status.into_iter().map(|row| row.fitted(width)));
        rows.push(self.last_row(width.saturating_sub(1)));
        rows.split_off(rows.len() - height)
    }

    fn panes(&mut self, debugger: &Debugger, Room { width, height }: Room) -> Vec<Row> {
        let zoom = self.zoom;
        let mut pane = |pane, width, height| self.pane(debugger, pane, Room { width, height });
        if let Some(zoom) = zoom {
            return pane(zoom, width, height);
        }
        if width >= WIDE && height >= LOW {
            let (right, low) = (width * 2 / 5, height / 4);
            let (left, names) = (width - right - 1, (height - low) * 2 / 5);
            let stack = height - low - names;
            let code = [pane(Pane::Source, left, height - low), pane(Pane::Output, left, low)];
            let state = [(Pane::Stack, stack), (Pane::Names, names), (Pane::Calls, low)];
            return beside(code.concat(), state.map(|(which, height)| pane(which, right, height)).concat());
        }
        let (left, right) = (width / 2, width.saturating_sub(width / 2 + 1));
        let (middle, low) = if height < LOW { (height / 2, 0) } else { (height / 3, height / 4) };
        let source = pane(Pane::Source, width, height - middle - low);
        let values = beside(pane(Pane::Stack, left, middle), pane(Pane::Names, right, middle));
        [source, values, beside(pane(Pane::Calls, left, low), pane(Pane::Output, right, low))].concat()
    }

    /// Draws a pane to fill exactly this size: a horizontal line with the title, and then the contents.
    fn pane(&mut self, debugger: &Debugger, pane: Pane, Room { width, height }: Room) -> Vec<Row> {
        let inside = Room { width: width.saturating_sub(2), height: height.saturating_sub(1) };
        let (title, rows) = match pane {
            Pane::Source => (heading(debugger), panes::source(debugger, inside, &mut self.first_line)),
            Pane::Stack => ("Stack, top first".into(), panes::stack(debugger, inside)),
            Pane::Names => ("Names".into(), panes::names(debugger, inside)),
            Pane::Calls => ("Calls".into(), panes::calls(debugger, inside)),
            Pane::Output => ("Output".into(), panes::output(debugger, inside)),
            Pane::Help => ("Keys and commands".into(), help()),
        };
        // A long path loses its start, since its end says more.
        let room = width.saturating_sub(4);
        let title = if columns(&title) > room { format!("…{}", tail(&title, room.saturating_sub(1))) } else { title };
        let rule = Row::of(Look::Faint, "─ ").with(Look::Strong, title).with(Look::Plain, " ");
        let rest = "─".repeat(width.saturating_sub(rule.columns()));
        let rows = rows.into_iter().map(|row| Row::of(Look::Plain, " ").then(row));
        let all = std::iter::once(rule.with(Look::Faint, rest)).chain(rows).chain(std::iter::repeat(Row::default()));
        all.take(height).map(|row| row.fitted(width)).collect()
    }

    /// The status line: the latest message on the left, on several rows if need be, and the step's number on the right.
    fn status(&self, debugger: &Debugger, width: usize) -> Vec<Row> {
        let (look, news) = match (&self.complaint, &debugger.notice, &debugger.status) {
            (Some(complaint), ..) => (Look::Alarm, complaint.clone()),
            (.., Status::Running) => (Look::Strong, "running; Ctrl-C stops".into()),
            (.., Status::Reading) => {
                (Look::Strong, "the program wants a line; Ctrl-D ends its input, Esc waits".into())
            }
            (_, Some(notice), _) => (Look::Strong, notice.clone()),
            _ => {
                (if shows_failure(debugger) { Look::Alarm } else { Look::Strong }, ending(debugger).unwrap_or_default())
            }
        };
        let (progress, news) = (progress(debugger), printable(&news.replace('\n', " ")));
        let room = width.saturating_sub(progress.len() + 4);
        let pieces = wrapped(&news, room).into_iter().take(MOST_STATUS_ROWS);
        let mut rows: Vec<Row> = pieces.map(|text| Row::of(look, format!(" {}  ", padded(text, room)))).collect();
        rows[0].pieces.push((Look::Faint, progress));
        rows
    }

    fn last_row(&self, width: usize) -> Row {
        let row = match &self.typing {
            Some((prompt, text)) => Row::of(Look::Strong, format!(" {prompt}"))
                .with(Look::Plain, tail(&printable(text), width.saturating_sub(columns(prompt) + 1))),
            None => KEYS.iter().fold(Row::default(), |row, (key, meaning)| {
                row.with(Look::Strong, format!(" {key}")).with(Look::Faint, format!(" {meaning} "))
            }),
        };
        let width = row.columns().min(width);
        row.fitted(width)
    }
}

/// Sets two columns side by side, with a vertical line that joins up with their horizontal ones.
fn beside(left: Vec<Row>, right: Vec<Row>) -> Vec<Row> {
    let is_rule = |row: &Row| row.pieces.first().is_some_and(|piece| piece.0 == Look::Faint);
    let join = |(index, (left, right)): (usize, (Row, Row))| {
        let joint = match (is_rule(&left), is_rule(&right)) {
            (true, true) if index == 0 => "┬",
            (true, true) => "┼",
            (true, false) => "┤",
            (false, true) => "├",
            (false, false) => "│",
        };
        left.with(Look::Faint, joint).then(right)
    };
    left.into_iter().zip(right).enumerate().map(join).collect()
}

fn help() -> Vec<Row> {
    let row = |keys: String, meaning: &str| Row::of(Look::Strong, padded(&keys, 18)).with(Look::Plain, meaning);
    // On the full screen the key `b` toggles a breakpoint, so it is not listed as short for a command.
    let commands = MANUAL.map(|(key, name, meaning)| row(format!("{:2}{name}", key.replace('b', "")), meaning));
    let keys = SCREEN_MANUAL.map(|(keys, meaning)| row(keys.into(), meaning));
    commands.into_iter().chain([Row::default()]).chain(keys).collect()
}
